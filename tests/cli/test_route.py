import io
import json
from pathlib import Path

import pytest

from sprpss.basics import progress

PLAIN = ["--layout", "layout.json", "--stock", "stock.csv", "--orders", "orders.csv"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    layout = {"aisles": [0, 3, 6], "cross_aisles": [0, 16, 32], "depot": {"aisle": 0, "cross_aisle": 0}}
    Path("layout.json").write_text(json.dumps(layout))
    Path("layout.txt").write_text(json.dumps(layout))
    Path("stock.csv").write_text("sku,aisle,position,quantity,location\nbolt,1,4.5,2,B-04\nbolt,2,20,5,\n")
    Path("orders.csv").write_text("order,sku,quantity\nA,bolt,2\nB,bolt,3\n")


def test_the_plainest_form_writes_both_tables(cli):
    status, out, err = cli("route", *PLAIN, "-o", "picks.csv", "--summary", "summary.csv")
    assert (status, out.splitlines()[0], err) == (0, "2 orders: 2 filled.", "")
    assert Path("picks.csv").read_text().splitlines() == [
        "order,step,location,sku,quantity,aisle,position",
        "A,1,B-04,bolt,2,1,4.5",
        "B,1,2@20,bolt,3,2,20",
    ]
    rows = [row.split(",")[:3] for row in Path("summary.csv").read_text().splitlines()]
    assert rows == [["order", "status", "length"], ["A", "optimal", "15"], ["B", "optimal", "52"]]


def test_without_a_file_the_picks_go_to_standard_output_and_a_short_order_gives_status_1(cli):
    Path("orders.csv").write_text("order,sku,quantity\nA,bolt,8\nB,bolt,1\n")
    status, out, err = cli("route", *PLAIN)
    assert (status, out.splitlines()[1:]) == (1, ["B,1,B-04,bolt,1,1,4.5"])
    assert "Order A lacks 1 x bolt" in err


def test_the_solver_options_reach_the_solver(cli):
    status, out, _ = cli("route", *PLAIN, "--solver", "highs", "--formulation", "nf-factored", "--summary", "s.csv")
    assert (status, out.splitlines()[3].split()) == (0, ["sprpss", "67"])
    assert cli("route", *PLAIN, "--solver", "native", "--formulation", "gs").status == 2


def test_columns_and_exclusions_come_from_flags(cli):
    Path("stock.csv").write_text(
        "R,S,aisle,position,quantity,State\nx,L,0,1,1,QC\nx,L,0,2,1,lost\nx,L,0,3,1,\nx,M,0,1,1,\n"
    )
    Path("orders.csv").write_text("Wave,R,S,quantity\nw,x,L,1\n")
    flags = ["--column", "sku=R+S", "--group-by", "wave", "--exclude", "State=qc", "--exclude", "State=lost"]
    assert cli("route", *PLAIN, *flags).out.splitlines()[1:] == ["w,1,0@3,x|L,1,0,3"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([*PLAIN, "-o", "./stock.csv"], "also an input"),
        (["--layout", "layout.txt", *PLAIN[2:], "--report", "layout.txt"], "also an input"),
        ([*PLAIN, "--report", "tours.pdf"], "the report is written as .html, not as .pdf"),
        ([*PLAIN, "--summary", "-"], "Only -o takes -"),
        ([*PLAIN, "-o", "x.csv", "--summary", "x.csv"], "the same file"),
        ([*PLAIN, "-o", "absent/x.csv"], "folder does not exist"),
        ([*PLAIN, "-o", "x.csv", "--column", "sku"], "FIELD=HEADER"),
        ([*PLAIN[:-1], "absent.csv", "-o", "x.csv"], "absent.csv: no such file"),
        ([*PLAIN, "--example"], "brings its own"),
        (["--copy-example", "."], "stock.csv is there already"),
        ([], "try --example"),
    ],
)
def test_a_wrong_call_gets_one_line_and_changes_no_file(cli, flags, message):
    before = {file: file.read_bytes() for file in Path().iterdir()}
    status, out, err = cli("route", *flags)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert {file: file.read_bytes() for file in Path().iterdir()} == before


def test_a_copy_of_the_example_routes_as_the_example_does(cli):
    assert cli("route", "--copy-example", "mine").status == 0
    files = "--layout", "mine/layout.toml", "--stock", "mine/stock.csv", "--orders", "mine/orders.csv"
    copied = cli("route", *files, "--as-of", "2026-12-01")
    assert copied == cli("route", "--example")
    assert (copied.status, copied.err.splitlines()[0]) == (0, "8 orders: 8 filled.")


def test_a_long_run_shows_progress(cli, monkeypatch):
    monkeypatch.setattr(progress, "_LOG_DELAY", 0)
    monkeypatch.setattr(progress, "_LOG_INTERVAL", 0)
    assert "routing: 100%" in cli("route", *PLAIN).err


def test_the_options_for_exports_come_from_flags(cli):
    Path("stock.csv").write_text(
        "sku,aisle,position,quantity,Site,Expiry,Colour\n"
        "x,0,1,1,S,2090-01-02,red\nx,0,2,1,N,2090-01-01,red\nx,0,3,1,N,2090-01-02 09:00,blue\n"
        "x,0,4,1,N,2090-01-02 08:00,red\n"
    )
    Path("orders.csv").write_text("order,sku,quantity,State\nA,x,1,shipped\nB,x,1,open\n")
    flags = "--only Site=N --as-of 2090-01-02 --dates-by-day --keep Colour --exclude orders.State=shipped"
    assert cli("route", *PLAIN, *flags.split()).out.splitlines()[1:] == ["B,1,0@3,x,1,0,3,2090-01-02,blue"]


def test_piped_picks_are_utf8_in_any_locale(cli, monkeypatch):
    Path("orders.csv").write_text("order,sku,quantity\nMüller 注文,bolt,2\n", encoding="utf-8")
    pipe = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr("sys.stdout", pipe)
    assert cli("route", *PLAIN).status == 0
    assert pipe.buffer.getvalue().decode().splitlines()[1] == "Müller 注文,1,B-04,bolt,2,1,4.5"


def test_each_column_that_is_taken_off_may_have_an_option_of_its_own(cli):
    Path("stock.csv").write_text("sku,aisle,position,quantity\nx,0,1,20\n")
    Path("orders.csv").write_text("order,sku,quantity,Cancelled,Refunded\nA,x,9,2,3\n")
    result = cli("route", *PLAIN, "--column", "delivered=Cancelled", "--column", "delivered=Refunded")
    assert result.out.splitlines()[1:] == [f"A,1,0@1,x,{9 - 2 - 3},0,1"]
