"""Orders that are cut by zones, or by --split."""

import itertools
import random
from collections import Counter

import pytest

from sprpss.basics.errors import InputError
from tests.routing.shifts.oracle import demand_of, random_shift
from tests.routing.small import FLOOR, NAMED, picked, route

ZONES = {"columns": {"zone": "area"}}


@pytest.mark.parametrize("seed", range(15))
def test_each_order_has_the_fewest_parts_that_the_stock_allows(seed):
    rng, (_, stock, _) = random.Random(seed), random_shift(seed, 0, plenty=False, bins=5)
    stock = [row | {"area": rng.choice("PQRST"), "position": 1 + at % 19} for at, row in enumerate(stock)]
    lines = [{"order": order, "sku": sku, "quantity": rng.randint(1, 3)} for order in "123" for sku in "abcd"]
    routes, left = route(stock, lines, FLOOR, **ZONES), Counter()
    for row in stock:
        left[row["area"], row["sku"]] += row["quantity"]
    for order in "123":
        demand, picks = demand_of(lines, [order]), [pick for pick in routes.picks() if pick["order"] == order]
        sets = (zones for size in range(1, 6) for zones in itertools.combinations("PQRST", size))
        fewest = next(
            (len(zones) for zones in sets if all(sum(left[z, s] for z in zones) >= demand[s] for s in demand)), 0
        )
        parts = [(tour.part, tour.parts) for tour in routes.tours if tour.order == order and tour.picks]
        assert parts == [(part, fewest) for part in range(1, fewest + 1)]
        assert demand_of(picks, [order]) == (demand if fewest else {})
        for pick in picks:
            assert pick["zone"] == stock[int(pick["position"]) - 1]["area"]
            left[pick["zone"], pick["sku"]] -= pick["quantity"]
    assert min(left.values()) >= 0
    assert str(routes).startswith("3 orders: ")


def test_oldest_first_goes_before_fewer_parts():
    stock = "sku,location,quantity,expiry,area a,A-1,9,2041-01-01,dry a,B-1,1,2040-01-01,cold b,A-2,9,,dry"
    routes = route(stock, "order,sku,quantity 1,a,2 1,b,1", **ZONES)
    assert sorted(picked(routes)) == [("1", "A-1", "a", 1), ("1", "A-2", "b", 1), ("1", "B-1", "a", 1)]
    assert [(row["zone"], row["part"]) for row in routes.summary()] == [("dry", "1 of 2"), ("cold", "2 of 2")]


def test_a_short_order_gets_no_part_unless_it_is_picked_in_part():
    stock, orders = "sku,location,quantity,area a,A-1,1,dry b,B-1,1,cold", "order,sku,quantity 1,a,1 1,b,1.5"
    assert [(tour.status, tour.missing) for tour in route(stock, orders, **ZONES).tours] == [("infeasible", {"b": 0.5})]
    routes = route(stock, orders, partial=True, cart_orders=2, **ZONES)
    assert (len(routes.picks()), routes.filled) == (2, False)
    assert str(routes).startswith("1 order: 1 short, and picked in part. 1 is cut, into 2 parts. 2 carts")


@pytest.mark.parametrize("stock", ["sku,location,quantity,area a,A-1,9,dry b,B-1,9,cold", None])
def test_each_part_has_its_tote_and_the_sheet_says_so(stock, tmp_path):
    orders = "order,sku,quantity,location,area 1,a,1,A-1,dry 1,b,1,B-1,cold 2,b,1,B-1,cold"
    if stock:
        orders = "order,sku,quantity 1,a,1 1,b,1 2,b,1"
    routes = route(stock, orders, cart_orders=5, **ZONES)
    assert [(tour.zone, tour.orders) for tour in routes.tours] == [("dry", ("1",)), ("cold", ("1", "2"))]
    assert [pick["part"] for pick in routes.picks()] == ["1 of 2", "2 of 2", "1 of 1"]
    routes.write(report=tmp_path / "carts.html")
    page = (tmp_path / "carts.html").read_text()
    assert (page.count(", part 2 of 2"), page.count("Cart 2, zone cold")) == (1, 1)


def test_halls_and_the_table_of_locations_give_zones_too(saved):
    hall = {key: NAMED[key] for key in ("cross_aisles", "locations")}
    doors = [{"hall": name, "aisle": aisle, "cross_aisle": "front"} for name, aisle in (("low", "A"), ("up", "B"))]
    halls = {"low": hall | {"aisles": {"A": 0}}, "up": hall | {"aisles": {"B": 0}}}
    joined = {"halls": halls, "depot": doors[0], "links": [{"from": doors[0], "to": doors[1], "length": 5}]}
    table = saved("location,area\nA-1,low\nB-1,up\n", "bins.csv")
    listed = NAMED | {"locations": NAMED["locations"] | {"table": str(table)}}
    for layout, header in ((joined, "hall"), (listed, "area")):
        stock, orders = "sku,location,quantity a,A-1,1 b,B-1,1", "order,sku,quantity 1,a,1 1,b,1"
        assert [tour.zone for tour in route(stock, orders, layout, columns={"zone": header}).tours] == ["low", "up"]


@pytest.mark.parametrize("independent", [False, True])
def test_a_large_order_is_divided_among_the_fewest_carts(independent):
    stock = "sku,location,quantity a,A-1,6 a,A-9,6 b,B-1,20"
    routes = route(stock, "order,sku,quantity 1,a,12 1,b,11 2,b,2", cart_units=5, split=True, independent=independent)
    assert [row["units"] for row in routes.summary()] == [5] * 5
    taken = Counter()
    for order, location, _, units in picked(routes):
        taken[order, location] += units
    assert taken == {("1", "A-1"): 6, ("1", "A-9"): 6, ("1", "B-1"): 11, ("2", "B-1"): 2}


def test_a_split_keeps_named_lots_and_whole_units():
    stock = "sku,location,quantity,lot,kg a,A-1,2,L,4 a,A-9,9,M,4 rope,B-1,9,,4"
    orders = "order,sku,quantity,lot 1,a,2, 1,a,2,L 1,rope,0.5,"
    routes = route(stock, orders, cart_limit={"kg": 10}, split=True)
    cells = sorted((pick["part"], pick["lot"] or "", pick["quantity"]) for pick in routes.picks())
    assert cells == [("1 of 2", "", 0.5), ("1 of 2", "L", 2), ("2 of 2", "M", 2)]


def test_a_unit_that_fits_no_cart_goes_alone_and_endless_parts_are_refused():
    stock = "sku,location,quantity,kg a,A-1,5000,30"
    with pytest.warns(UserWarning, match="too large for a cart"):
        assert len(route(stock, "order,sku,quantity 1,a,2", cart_limit={"kg": 10}, split=True).tours) == 2
    with pytest.raises(InputError, match="past the limit of 1,000 parts"):
        route(stock, "order,sku,quantity 1,a,5000", cart_units=1, split=True)
