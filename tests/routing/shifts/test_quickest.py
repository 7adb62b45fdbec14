"""With times in the layout, each tour is the quickest."""

import random
from functools import cache

import pytest

import sprpss
from tests.brute_force import shortest_graph_tour
from tests.cases import random_case
from tests.floors import as_graph, random_closed, random_graph
from tests.routing.shifts.oracle import bin_of, demand_of, handling, quickest, random_shift, random_times
from tests.routing.small import FLOOR, NAMED, picked, route

COLUMNS = {"level": "level", "seconds": "extra"}
LEVELS = NAMED | {"locations": NAMED["locations"] | {"pattern": "{aisle}-{cell}-{level}"}}
TIMES = {"speed": 2, "tour": 60, "pick": 8, "unit": 1, "level": {"4": 30}}


@pytest.fixture(params=["fast path", "few stops", "stubs"])
def way(request, monkeypatch):
    """The options for each of the three ways to a quickest tour."""
    if request.param == "few stops":
        monkeypatch.setattr("sprpss.routing.planning.tours.Router.is_free", False)
    return {"solver": "native"} if request.param == "stubs" else {}


@pytest.mark.filterwarnings("ignore:.*(no walkway|no bin is on a level)")
@pytest.mark.parametrize("kind", [random_case, random_closed, random_graph])
def test_on_every_floor_the_tour_is_the_quickest_of_all(kind, way):
    for seed in range(12):
        data, rng = kind(seed, ends=seed % 2 == 1), random.Random(seed)
        times, order = random_times(rng), {sku: units for sku, units in data["order"].items() if units}
        stock = [row | {"level": rng.randint(1, 3), "extra": rng.choice([0, 3.5])} for row in data["stock"]]

        @cache
        def length_through(bins, data=data, stock=stock):
            rows = [row | {"sku": repr(bin_of(row)), "quantity": 1} for row in stock if bin_of(row) in bins]
            forced = data | {"stock": rows, "order": dict.fromkeys(map(repr, bins), 1)}
            return shortest_graph_tour(forced if "nodes" in data["layout"] else as_graph(forced))

        lines = [{"order": "1", "sku": sku, "quantity": units} for sku, units in order.items()]
        (tour,) = route(stock, lines, data["layout"] | {"times": times}, columns=COLUMNS, **way).tours
        if (best := quickest(times, stock, order, length_through)) is None:
            assert tour.status == "infeasible"
        else:
            assert (tour.status, tour.seconds, tour.bound) == ("optimal", pytest.approx(best), None), seed
            assert tour.bound_seconds == tour.seconds <= tour.baseline_seconds + 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_with_dates_and_fractions_each_tour_is_the_quickest_in_the_stock_that_is_left(seed, way):
    rng, (times, stock, lines) = random.Random(seed), random_shift(seed, 4, plenty=False, bins=3)
    # Some bins hold two dates, and are still one pick.
    stock = [row | {"expiry": f"204{year}-01-01"} for row in stock for year in rng.sample(range(3), rng.randint(1, 2))]
    stock = list({(bin_of(row), row["expiry"]): row for row in stock}.values())
    for row in stock + lines:
        row["quantity"] /= 4 if row["sku"] == "a" else 1
    routes = route(stock, lines, FLOOR | {"times": times}, columns=COLUMNS | {"due": None}, **way)
    for tour in routes.tours:
        demand = demand_of(lines, [tour.order])
        assert tour.seconds == pytest.approx(quickest(times, stock, demand))
        picks = [pick for pick in routes.picks() if pick["order"] == tour.order]
        bins = [bin_of(pick | {"aisle": int(pick["aisle"]), "location": None}) for pick in picks]
        for pick, key in zip(picks, bins, strict=True):
            (row,) = (row for row in stock if (bin_of(row), row["expiry"]) == (key, pick["date"]))
            row["quantity"] -= pick["quantity"]
            assert row["quantity"] >= 0
        if picks:
            walk = tour.length / times["speed"]
            assert tour.seconds == pytest.approx(walk + handling(times, stock, set(bins)) + 1.5 * demand.total())


def test_one_bin_at_hand_height_beats_nearer_ones_at_the_top(way):
    """B-9 is 24 away and back: 12 + 60 + 8 + 2. The usual two bins: 2 + 60 + 2 * 38 + 2."""
    stock = "sku,location,quantity a,A-1-04,1 a,A-2-4,1 a,B-9-1,5"
    routes = route(stock, "order,sku,quantity 1,a,2", LEVELS | {"times": TIMES}, **way)
    assert picked(routes) == [("1", "B-9-1", "a", 2)]
    (row,) = routes.summary()
    assert (routes.seconds, routes.length, row["bound"], row["bound_seconds"]) == (82, 24, None, 82)
    assert (row["baseline_seconds"], row["baseline"]) == (140, 4)
    assert "0:02:20  0:00:58 (41.4%)" in str(routes)


def test_a_named_lot_and_another_line_share_one_pick(way):
    """Both lots from B-2 take 5 + 60 + 8 + 2. With the nearer A-1 for the other line, it is one pick more."""
    stock = "sku,location,quantity,lot a,B-2-1,1,L a,B-2-1,1,M a,A-1-4,5,N"
    routes = route(stock, "order,sku,quantity,lot 1,a,1,L 1,a,1,", LEVELS | {"times": TIMES}, **way)
    assert (routes.seconds, {pick["location"] for pick in routes.picks()}) == (75, {"B-2-1"})


def test_a_large_order_is_proved_on_stubs():
    """Each SKU has a slow bin at A-1 and a quick one further up that aisle, so the tour goes to A-19 and back."""
    stock = [{"sku": sku, "location": "A-1-4", "quantity": 1} for sku in range(38)]
    stock += [{"sku": sku, "location": f"A-{1 + sku // 2}-1", "quantity": 1} for sku in range(38)]
    (tour,) = route(
        stock, [{"order": 1, "sku": sku, "quantity": 1} for sku in range(38)], LEVELS | {"times": TIMES}
    ).tours
    assert (tour.status, tour.seconds) == ("optimal", 19 + 60 + 38 * 9)


def test_the_table_of_locations_may_give_levels_and_seconds(saved):
    table = saved("location,aisle,position,level,ladder\nP,A,1,4,\nQ,A,2,1,50\nR,A,9,1,\n", "bins.csv")
    layout = NAMED | {"locations": {"table": str(table)}, "times": TIMES}
    stock = "sku,location,quantity a,P,1 a,Q,1 a,R,1"
    routes = route(stock, "order,sku,quantity 1,a,1 2,a,1 3,a,1", layout, columns={"seconds": "ladder"})
    assert [tour.seconds for tour in routes.tours] == [69 + 9, 69 + 1 + 30, 69 + 2 + 50]


def test_without_times_there_are_no_seconds():
    routes = route("sku,location,quantity a,A-1,1", "order,sku,quantity 1,a,1")
    assert (routes.seconds, routes.tours[0].seconds, list(routes.summary()[0])[-1]) == (None, None, "missing")


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ({"speed": 0}, {}, "times.speed: at 0 lengths a second nobody arrives"),
        ({"speed": -1}, {}, "times.speed: -1 is negative"),
        ({"pick": 3}, {}, "times: the key 'speed' is missing"),
        ({"speed": 1, "pick": "slow"}, {}, "times.pick: expected a number"),
        ({"speed": 1, "level": {"4": -1}}, {}, "times.level.4: -1 is negative"),
        ({"speed": 1, "level": {"4": 1}}, {}, "no bin has a level"),
        ({"speed": 1}, {"columns": {"seconds": "extra"}}, "row 1, column 'extra': a bin takes from 0"),
        ({"speed": 1}, {"policy": "return"}, "each tour is the quickest"),
        ({"speed": 1}, {"pickers": 0}, "pickers: 0 is below"),
        ({"speed": 1}, {"pickers": 1, "start": "2030-01-31"}, "expected a time such as 06:00"),
        ({"speed": 1}, {"pickers": 1, "start": "25:00"}, "expected a time such as 06:00"),
        ({"speed": 1}, {"pickers": 1, "columns": {"due": "by"}}, "is a date, so say when the pickers start"),
        ({"speed": 1}, {"columns": {"seconds": "by"}}, "the seconds of a bin must be here"),
        (None, {"columns": {"zone": "by"}}, "the zone of a bin must be here"),
        (None, {"pickers": 2}, "it needs times in the layout"),
        (None, {"columns": {"seconds": "extra"}}, "it needs times in the layout"),
        (None, {"split": True, "cart_orders": 2}, "it divides what is too large"),
        (None, {"urgent": "Rush"}, "no column is the urgency"),
        (None, {"columns": {"urgency": "by"}}, "has the words '2030-01-31'; rank them"),
    ],
)
def test_bad_times_get_a_clear_error(times, options, message):
    stock, orders = "sku,location,quantity,extra a,A-1,1,-2", "order,sku,quantity,by 1,a,1,2030-01-31"
    with pytest.raises(sprpss.InputError, match=message):
        route(stock, orders, NAMED | {"times": times}, **options)
