"""The API, on a server that the tests start on the loopback address."""

import base64
import json
import socket
from contextlib import closing
from inspect import Parameter, signature

import jsonschema
import psutil
import pytest

import sprpss
from benchmarks.harness.server import HOST, JSON
from sprpss.server.schema import REFUSED, SAFE
from tests.routing.small import NAMED, records
from tests.server.calls import LENGTH, ORDERS, SMALL, STOCK, large_wave, until


def test_each_keyword_of_route_is_either_safe_or_refused():
    parameters = signature(sprpss.route).parameters.values()
    assert sorted([*SAFE, *REFUSED]) == sorted(p.name for p in parameters if p.kind == Parameter.KEYWORD_ONLY)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "change",
    [
        {},
        {"options": {"cart_orders": 2, "cart_units": 9, "keep": ["location"], "columns": {"date": None}}},
        {"options": {"solver": "native", "as_of": "2030-01-01", "partial": True}},
        {"layout": {**NAMED, "times": {"speed": 1, "pick": 5}}, "options": {"pickers": 2, "start": "2030-01-31 06:00"}},
        {"layout": None},
        {"orders": []},
        {"orders": records("order,sku,quantity 1,a,99")},
        {"stock": None, "orders": records("order,sku,location,quantity 1,a,A-1,1")},
    ],
)
def test_an_answer_is_the_librarys_own_and_fits_the_schema(server, change):
    request = SMALL | change
    routes = sprpss.route(request["layout"], request["stock"], request["orders"], **request.get("options", {}))
    assert server.call("/v1/route", request) == (200, routes.to_dict())
    status, answer = server.call("/v1/route?remaining=true", request)
    assert (status, answer["remaining"]) == (200, routes.remaining())
    _, api = server.call("/openapi.json")
    operation = api["paths"]["/v1/route"]["post"]
    for content, part in (request, operation["requestBody"]), (answer, operation["responses"]["200"]):
        jsonschema.validate(content, part["content"]["application/json"]["schema"] | {"components": api["components"]})


def test_the_schema_types_each_option(server):
    options = server.call("/openapi.json")[1]["components"]["schemas"]["Options"]
    assert (list(options["properties"]), options["additionalProperties"]) == (list(SAFE), False)
    assert options["properties"]["cart_orders"]["anyOf"] == [{"type": "integer"}, {"type": "null"}]


@pytest.mark.parametrize(
    ("request_", "words", "place"),
    [
        (SMALL | {"orders": records("order,sku,quantity 1,a,1 2,a,x")}, "not a number", ("orders", 2, "quantity")),
        (SMALL | {"stock": records("sku,location,quantity a,Z-1,1")}, "skip_unknown=True", ("stock", 1, "location")),
        (SMALL | {"orders": [{"order": [1]}]}, "expected a text", ("orders", 1, "order")),
        (SMALL | {"orders": [*ORDERS, 7]}, "row 3", ("orders", 3, None)),
        (SMALL | {"options": {"cart_orders": "4"}}, "valid integer", (None, None, "cart_orders")),
        (SMALL | {"options": {"carts": 4}}, "no such option", (None, None, "carts")),
        (SMALL | {"options": {"search_time": 601}}, "limit of 600", (None, None, "search_time")),
        (SMALL | {"options": {"memory_limit": 5000}}, "limit of 4,096", (None, None, "memory_limit")),
        (SMALL | {"layout": {"aisles": [0]}}, "is missing", (None, None, None)),
        ({"stock": STOCK}, "required", ("orders", None, None)),
        (SMALL | {"stok": []}, "'stok'", (None, None, None)),
        ([], "expected an object", (None, None, None)),
        (b'{"orders": [', "cut off", (None, None, None)),
        (b"[" * 100_000, "nested too deeply", (None, None, None)),
        (b"\xff", "not valid utf-8", (None, None, None)),
        (b"", "empty", (None, None, None)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_a_422_that_names_its_place(server, request_, words, place):
    status, answer = server.call("/v1/route", request_)
    assert (status, answer["error"].pop("message").count(words)) == (422, 1)
    assert answer == {"error": dict(zip(("table", "row", "field"), place, strict=True))}


def test_every_other_failure_has_the_same_form(server):
    calls = [
        ("/nothing",),
        ("/v1/route",),
        ("/v1/route?remaining=x", SMALL),
        ("/v1/route", SMALL, {"Content-Type": "a/b"}),
    ]
    answers = [server.call(*call) for call in calls]
    assert [(status, len(answer["error"])) for status, answer in answers] == [(404, 4), (405, 4), (422, 4), (415, 4)]


def test_no_request_reads_a_path(server, saved):
    """Each file is sound, so the library alone would have read it."""
    stock, layout = str(saved(STOCK, "stock.json")), str(saved(NAMED, "layout.json"))
    table = str(saved("location,aisle,position\nA-4,A,4\nC-9,C,9\nB-2,B,2\n", "bins.csv"))
    hall = {key: NAMED[key] for key in ("aisles", "cross_aisles", "locations")}
    with_table = {**NAMED["locations"], "table": table}
    site = {"version": 3, "depot": {"hall": "h", **NAMED["depot"]}}
    naming_a_table = [
        NAMED | {"locations": with_table},
        {**{key: NAMED[key] for key in ("aisles", "cross_aisles", "depot")}, " Locations": {"TABLE ": table}},
        {"layout": NAMED | {"locations": with_table}},
        site | {"halls": {"h": hall | {"locations": with_table}}},
        site | {"halls": {"h": hall}, "locations": {"table": table}},
    ]
    orders = {"name": stock, "data": base64.b64encode(json.dumps(ORDERS).encode()).decode()}
    for document in naming_a_table:
        assert sprpss.route(document, STOCK, ORDERS).length == LENGTH
        status, answer = server.call("/v1/route", SMALL | {"layout": document})
        assert (status, "cannot name a file" in answer["error"]["message"]) == (422, True)
        form = {"layout": json.dumps(document), "orders": orders}
        assert "cannot name a file" in server.call("/office/plan", form)[1]["error"]["message"]
        assert "cannot name a file" in server.call("/office/check", form)[1]["parts"]["problems"]
    for change in {"stock": stock}, {"orders": str(saved(ORDERS, "orders.json"))}, {"layout": layout}:
        assert server.call("/v1/route", SMALL | change)[0] == 422
    # An upload's name is no path either.
    form = {"layout": json.dumps(NAMED), "stock": {"name": stock, "data": ""}, "orders": orders}
    assert "the file is empty" in server.call("/office/plan", form)[1]["error"]["message"]


def test_no_request_writes_a_path_starts_a_program_or_reaches_an_address(server, tmp_path):
    program = tmp_path / "solver"
    program.write_text(f"#!/bin/sh\ntouch {tmp_path}/started\n")
    program.chmod(0o755)
    with socket.create_server((HOST, 0)) as listener:
        for options in (
            {"solver": f"pyomo:{program}"},
            {"solver": "highs", "options": {"log_file": str(tmp_path / "log")}},
            {"independent": True, "scheduler": f"tcp://{HOST}:{listener.getsockname()[1]}"},
            {"independent": True, "jobs": 2},
        ):
            status, answer = server.call("/v1/route", SMALL | {"options": options})
            assert (status, answer["error"]["field"]) == (422, list(options)[-1])
            assert server.call("/office/plan", {"options": options})[1]["error"]["field"] == list(options)[-1]
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()
    assert list(tmp_path.iterdir()) == [program]


def test_a_foreign_host_or_origin_is_refused(server):
    own = f"{HOST}:{server.port}"
    for headers in (
        {"Host": "other.test"},
        {"Origin": "http://other.test"},
        {"Origin": "null"},
        {"Origin": f"http://{HOST}:1"},
    ):
        assert [server.call(*call, headers)[0] for call in (("/v1/route", SMALL), ("/", None))] == [403, 403]
    for headers in {"Origin": f"http://{own}"}, {"Host": f"localhost:{server.port}"}:
        assert server.call("/v1/route", SMALL, headers)[0] == 200


def long_plan(server):
    """A connection on which a plan is under way, and the answer so far."""
    files = [{"name": "a.json", "data": base64.b64encode(json.dumps(rows).encode()).decode()} for rows in large_wave()]
    options = {"cart_orders": 6, "search_time": 500}
    connection = server.connection()
    form = {"layout": json.dumps(NAMED), "stock": files[0], "orders": files[1], "options": options}
    connection.request("POST", "/office/plan", json.dumps(form), JSON)
    answer = connection.getresponse()
    while json.loads(answer.readline())["step"] != "forming carts":
        pass
    return connection, answer


def test_a_long_plan_blocks_no_other_call_and_ends_when_its_caller_hangs_up(server):
    until(lambda: len(server.workers()) == 2)
    before = server.workers()
    connection, answer = long_plan(server)
    with closing(connection), answer:
        assert server.call("/healthz") == (200, {"status": "ok"})
        assert server.call("/v1/route", SMALL)[1]["length"] == LENGTH
        assert all(worker.is_running() for worker in before)
    until(lambda: sum(worker.is_running() for worker in before) == 1)


def test_a_worker_that_dies_costs_its_own_request_and_no_other(server):
    connection, answer = long_plan(server)
    with closing(connection):
        assert server.call("/v1/route", SMALL)[0] == 200
        workers = server.workers()
        for worker in workers:  # One is at work, and the other idle.
            worker.kill()
        assert "the worker process died" in json.loads(answer.readlines()[-1])["error"]["message"]
    until(lambda: all(has_ended(worker) for worker in workers))
    assert [server.call("/v1/route", SMALL)[1]["length"] for _ in range(4)] == [LENGTH] * 4


def has_ended(worker):
    try:
        return worker.status() == psutil.STATUS_ZOMBIE and worker.num_threads() == 1
    except psutil.NoSuchProcess:
        return True
