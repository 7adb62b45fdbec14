"""`to_dict`, `--json`, picks by order line, and the stock that is left."""

import json
import random
from collections import Counter

import pytest

from tests.routing.small import NAMED, picked, records, route, written

STOCK = "sku,location,quantity a,A-1,3 a,B-1,9 b,C-2,1"
BY_LINE = {"columns": {"line": "no"}}


def test_the_object_has_the_tables_what_is_missing_and_what_is_proved(cli, saved):
    orders = "order,sku,quantity 1,a,2 2,b,3"
    routes = route(STOCK, orders)
    assert routes.to_dict() == {
        "version": 1,
        "length": 2,
        "baseline": 2,
        "seconds": None,
        "filled": False,
        "tours_proved": True,
        "proved": True,
        "bound": 2,
        "bound_seconds": None,
        "picks": [{"order": "1", "step": 1, "location": "A-1", "sku": "a", "quantity": 2, "aisle": "A", "position": 1}],
        "summary": routes.summary(),
        "missing": [{"order": "2", "sku": "b", "quantity": 2}],
        "warnings": [],
    }
    files = (
        "--layout",
        saved(NAMED),
        "--stock",
        saved(records(STOCK), "s.json"),
        "--orders",
        saved(records(orders), "o"),
    )
    status, out, _ = cli("route", *files, "--json")
    assert (status, json.loads(out)) == (1, routes.to_dict())
    assert cli("route", *files, "--json", "-o", "-").status == 2


def test_carts_that_only_a_search_has_formed_are_not_called_proved():
    chance = random.Random(0)
    stock = [{"sku": f"s{n}", "location": f"{'ABC'[n % 3]}-{1 + n // 3}", "quantity": 999} for n in range(57)]
    orders = [{"order": n, "sku": f"s{k}", "quantity": 1} for n in range(60) for k in chance.sample(range(57), 2)]
    plan = route(stock, orders, cart_orders=6, search_time=0).to_dict()
    assert (plan["tours_proved"], plan["proved"]) == (True, False)
    assert (plan["bound"] or 0) < plan["length"]


def test_with_times_the_bound_is_in_seconds():
    plan = route(STOCK, "order,sku,quantity 1,b,1", NAMED | {"times": {"speed": 2, "pick": 5}}).to_dict()
    assert [plan[key] for key in ("length", "bound", "seconds", "bound_seconds", "proved")] == [16, None, 13, 13, True]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("options", [{}, {"cart_orders": 2}, BY_LINE, {"layout": None}, {"wave": "day"}])
def test_an_empty_wave_is_an_empty_plan(options, tmp_path):
    routes = route(STOCK, [], **options)
    plan = routes.to_dict()
    assert [plan[key] for key in ("length", "filled", "proved", "picks", "summary")] == [0, True, True, [], []]
    assert [row["quantity"] for row in routes.remaining()] == [3, 9, 1]
    routes.write(tmp_path / "picks.csv", report=tmp_path / "tours.html")


def lines(routes, *further):
    return [tuple(row[key] for key in ("order", "line", "location", "quantity", *further)) for row in routes.picks()]


@pytest.mark.parametrize("carts", [None, 2])
def test_lines_of_one_sku_get_picks_of_their_own_with_their_own_cells(carts, tmp_path):
    orders = "order,no,sku,quantity,note 1,10,a,0.1,x 1,20,a,0.2,y 2,10,a,1,z"
    routes = route(STOCK, orders, keep="note", cart_orders=carts, **BY_LINE)
    assert lines(routes, "note") == [
        ("1", "10", "A-1", 0.1, "x"),
        ("1", "20", "A-1", 0.2, "y"),
        ("2", "10", "A-1", 1, "z"),
    ]
    assert list(routes.picks()[0])[-1] == "line"
    assert routes.remaining()[0]["quantity"] == 1.7
    routes.write(report=tmp_path / "tours.html")
    assert (tmp_path / "tours.html").read_text().count('<input type="checkbox">') == (1 if carts else 2)
    assert "line" not in route(STOCK, orders, keep=["note", "no"]).picks()[0]


def test_a_line_that_names_a_lot_or_a_bin_gets_that_one():
    stock, orders = "sku,location,quantity,lot a,A-1,2,L1 a,A-2,2,L2", "order,no,sku,quantity,lot 1,1,a,2, 1,2,a,2,l1"
    assert sorted(lines(route(stock, orders, **BY_LINE))) == [("1", "1", "A-2", 2), ("1", "2", "A-1", 2)]
    orders = "order,no,sku,location,quantity 1,1,a,A-9,2 1,2,a,A-1,3 1,3,a,A-9,1"
    assert sorted(lines(route(None, orders, **BY_LINE))) == [
        ("1", "1", "A-9", 2),
        ("1", "2", "A-1", 3),
        ("1", "3", "A-9", 1),
    ]


def test_where_stock_is_short_the_later_lines_go_without():
    routes = route(STOCK, "order,no,sku,quantity 1,1,b,0.75 1,2,b,1 1,3,b,1", partial=True, **BY_LINE)
    assert lines(routes) == [("1", "1", "C-2", 0.75), ("1", "2", "C-2", 0.25)]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("zone", [None, "area"])
@pytest.mark.parametrize("options", [{}, {"cart_orders": 3}, {"cart_units": 4, "split": True}])
def test_each_line_gets_its_quantity_and_each_bin_loses_what_is_picked(options, zone):
    chance = random.Random(1)
    stock = [
        {"sku": sku, "location": f"{chance.choice('ABC')}-{chance.randint(1, 3)}", "quantity": 4, "expiry": day}
        for sku in "abcd"
        for day in ["2090-01-01", "2090-01-02"] * 5
    ]
    orders = [
        {"order": n // 4, "no": n, "sku": chance.choice("abc"), "quantity": chance.randint(1, 3)} for n in range(24)
    ]
    stock = [row | {"area": row["location"][0]} for row in stock]
    routes = route(stock, orders, **options, columns={"line": "no", "zone": zone})
    got, held = Counter(), Counter()
    for row in stock:
        held[row["sku"], row["location"], row["expiry"]] += row["quantity"]
    for row in routes.picks():
        got[row["order"], row["line"], row["sku"]] += row["quantity"]
        held[row["sku"], row["location"], row["date"]] -= row["quantity"]
    assert got == {(str(line["order"]), str(line["no"]), line["sku"]): line["quantity"] for line in orders}
    for row in routes.remaining():
        assert row["quantity"] >= 0
        held[row["sku"], row["location"], row["expiry"]] -= row["quantity"]
    assert set(held.values()) == {0}


def test_the_stock_that_is_left_is_the_users_table_and_the_next_wave_reads_it_alike(tmp_path):
    stock = "Ref;Bin;Qty;Held;Blocked / a;A-1;3,5;1;no / a;A-2;50;0;yes / a;B-1;9;0;no / z;DOCK;n/a;0;no"
    options = {"columns": {"sku": "Ref", "reserved": "Held"}}
    first = written(tmp_path, stock, "order;Ref;quantity / 1;a;2,5", **options)
    left = json.loads(json.dumps(first.remaining()))
    assert left[0] == {"Ref": "a", "Bin": "A-1", "Qty": 1, "Held": "1", "Blocked": "no"}
    assert [row["Qty"] for row in left] == [1, 50, 9, "n/a"]
    assert picked(route(left, "order,Ref,quantity 2,a,1", **options)) == [("2", "B-1", "a", 1)]
    assert first.remaining() == left


@pytest.mark.parametrize(
    ("stock", "options"),
    [
        ("sku,location,quantity,per,held a,A-1,3,12,1", {"columns": {"stock.factor": "per", "reserved": "held"}}),
        ("sku,location,quantity,BaseQty a,A-1,2,24", {}),
        ("sku,location,OnHand,Available a,A-1,24,24", {}),
    ],
)
def test_of_24_units_19_are_left_after_5_however_the_table_counts_them(stock, options):
    left = route(stock, "order,sku,quantity 1,a,5", **options).remaining()
    assert picked(route(left, "order,sku,quantity 2,a,99", partial=True, **options)) == [("2", "A-1", "a", 19)]


def test_independent_orders_leave_all_and_without_stock_nothing_is_left():
    left = route(STOCK, "order,sku,quantity 1,a,3 2,a,3", independent=True).remaining()
    assert [row["quantity"] for row in left] == [3, 9, 1]
    assert route(None, "order,sku,location,quantity 1,a,A-1,1").remaining() == []
