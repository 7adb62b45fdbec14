"""A server with a token, a layout of its own and tight limits. It too listens only on the loopback address."""

import json
import socket
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing

import pytest
from starlette.datastructures import Headers

from benchmarks.harness.server import HOST, JSON, serving
from sprpss.server.gate import Access
from tests.routing.small import NAMED
from tests.server.calls import LENGTH, ORDERS, SMALL, STOCK, until

TOKEN = {"Authorization": "Bearer sesame"}


@pytest.fixture(scope="module")
def tight(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    (folder / "bins.csv").write_text("location,aisle,position\nA-4,A,4\nC-9,C,9\nB-2,B,2\n")
    (folder / "layout.json").write_text(json.dumps(NAMED | {"locations": {"table": "bins.csv"}}))
    limits = "--workers 1 --max-waiting 1 --max-size 4 --max-time 3 --max-memory 48 --layout layout.json"
    with serving(*limits.split(), environment={"SPRPSS_TOKEN": "sesame"}, folder=folder) as server:
        yield server
        workers = server.workers()
    assert not any(worker.is_running() for worker in workers)
    assert sorted(file.name for file in folder.iterdir()) == ["bins.csv", "layout.json"]


def recovers(server):
    until(lambda: server.call("/v1/route", SMALL, TOKEN)[0] == 200)


def test_the_token_is_needed_for_all_but_the_health_check_and_the_empty_page(tight):
    for headers in (
        {},
        {"Authorization": "Bearer sesam"},
        {"Authorization": "Basic sesame"},
        {"Authorization": "Bearer é"},
    ):
        calls = [("/v1/route", SMALL), ("/office/check", {}), ("/openapi.json", None), ("/healthz", None)]
        assert [tight.call(*call, headers)[0] for call in calls] == [401, 401, 401, 200]
    assert tight.call("/openapi.json", None, TOKEN)[1]["paths"]["/v1/route"]["post"]["security"] == [{"token": []}]


def test_the_servers_own_layout_may_name_a_table(tight):
    assert tight.call("/v1/route", {"stock": STOCK, "orders": ORDERS}, TOKEN)[1]["length"] == LENGTH
    status, answer = tight.call("/office/check", {}, TOKEN)
    assert (status, answer["fixed"], "<svg" in answer["parts"]["map"]) == (200, True, True)


def test_a_request_past_the_size_is_refused_before_it_is_sent_or_as_it_comes(tight):
    with closing(tight.connection()) as connection:
        connection.request("POST", "/v1/route", None, JSON | TOKEN | {"Content-Length": str(4 * 2**20 + 1)})
        assert connection.getresponse().status == 413
    with closing(tight.connection()) as connection:
        connection.request("POST", "/v1/route", iter([b" " * 2**20] * 5), JSON | TOKEN)
        assert connection.getresponse().status == 413


@pytest.mark.skipif(sys.platform != "linux", reason="only there is the memory limited")
def test_a_request_past_the_memory_is_refused(tight):
    # A million objects of 64 bytes.
    status, answer = tight.call("/v1/route", b'{"orders": [' + b"{}," * 10**6 + b"{}]}", TOKEN)
    assert (status, answer["error"]["message"]) == (413, "the request needs more memory than the limit of 48 MiB")
    recovers(tight)


def test_of_three_calls_to_a_stuck_worker_one_is_refused_at_once_and_its_own_times_out(tight):
    (worker,) = tight.workers()
    worker.suspend()
    with ThreadPoolExecutor(3) as threads:
        calls = [threads.submit(tight.call, "/v1/route", SMALL, TOKEN) for _ in range(3)]
        assert next(as_completed(calls)).result()[0] == 503
        assert tight.call("/healthz")[0] == 200
    assert sorted(call.result()[0] for call in calls) == [503, 504, 504]
    recovers(tight)
    assert not worker.is_running()


def test_a_body_that_never_comes_does_not_keep_its_place(tight):
    with closing(tight.connection()) as connection:
        connection.request("POST", "/v1/route", b"{", JSON | TOKEN | {"Content-Length": "9"})
        assert connection.getresponse().status == 408


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.1", "office.test", "localhost.test", "127.0.0.1.test"])
def test_any_other_address_needs_the_token(cli, monkeypatch, host):
    """Nothing is bound or looked up here, even if the rule should fail."""
    monkeypatch.setattr("sprpss.server.running.serve", lambda setup, access, port: print("serves", access.host))
    monkeypatch.delenv("SPRPSS_TOKEN", raising=False)
    status, out, err = cli("serve", "--host", host)
    assert (status, out, "set SPRPSS_TOKEN" in err) == (2, "", True)
    monkeypatch.setenv("SPRPSS_TOKEN", "sesame")
    assert cli("serve", "--host", host) == (0, f"serves {host}\n", "")


@pytest.mark.parametrize(
    ("listens_on", "headers", "status"),
    [
        ("0.0.0.0", {"Host": "office.test:8000", "Origin": "http://office.test:8000", **TOKEN}, None),
        ("0.0.0.0", {"Host": "office.test:8000", "Origin": "http://other.test:8000", **TOKEN}, 403),
        ("0.0.0.0", {"Host": "localhost"}, 401),
        ("::1", {"Host": "[::1]:8000", **TOKEN}, None),
        *[(HOST, {"Host": host, **TOKEN}, 403) for host in ("", "[", "a@localhost", "localhost/x", "localhost.test")],
    ],
)
def test_the_rule_on_headers_without_a_socket(listens_on, headers, status):
    refusal = Access(listens_on, "sesame").refusal("/v1/route", Headers(headers))
    assert (refusal and refusal.status) == status


def test_a_port_in_use_and_a_bad_layout_are_one_line(cli, saved):
    with socket.create_server((HOST, 0)) as taken:
        port = taken.getsockname()[1]
        status, _, err = cli("serve", "--port", port)
        assert (status, f"port {port}: address already in use; try another --port" in err) == (2, True)
        assert "the key 'aisles' is missing" in cli("serve", "--port", port, "--layout", saved({"unit": "m"})).err
