import csv
import itertools
import random
from collections import Counter
from pathlib import Path

import pytest

import sprpss
from tests.brute_force import shortest_policy_tour, shortest_tour
from tests.cases import random_case
from tests.routing.small import FLOOR, NAMED, picked, route

STOCK = "sku,location,quantity bolt,A-2,3 bolt,C-10,5 nut,B-4,1"
GRAPH = {
    "nodes": {"dock": [0, 0], "a": [0, 5], "b": [4, 8], "exit": [4, 9], "island": [9, 9]},
    "edges": [["dock", "a"], ["a", "b", 5.5], ["b", "exit"]],
    "depot": "dock",
}


def test_orders_draw_the_stock_down_and_a_short_one_takes_nothing():
    routes = route(STOCK, "order,sku,quantity 1,bolt,3 2,bolt,2 3,bolt,4 3,nut,1 4,bolt,3 4,nut,1")
    assert picked(routes)[:2] == [("1", "A-2", "bolt", 3), ("2", "C-10", "bolt", 2)]
    # Order 4 goes 4 into aisle B and 10 into aisle C, at x = 6.
    assert [(row["status"], row["length"], row["missing"]) for row in routes.summary()] == [
        ("optimal", 4, None),
        ("optimal", 32, None),
        ("infeasible", None, "1 x bolt"),
        ("optimal", 2 * (4 + 10 + 6), None),
    ]
    assert (routes.length, routes.filled) == (76, False)


def test_independent_orders_each_have_the_full_stock():
    routes = route(STOCK, "order,sku,quantity 1,bolt,3 2,bolt,3", independent=True)
    assert picked(routes) == [("1", "A-2", "bolt", 3), ("2", "A-2", "bolt", 3)]


def test_a_partial_order_takes_what_there_is():
    routes = route(STOCK, "order,sku,quantity 1,nut,3 1,gear,1 2,nut,1", partial=True)
    assert picked(routes) == [("1", "B-4", "nut", 1)]
    assert [(tour.status, tour.missing) for tour in routes.tours] == [
        ("partial", {"nut": 2, "gear": 1}),
        ("infeasible", {"nut": 1}),
    ]


def test_repeated_rows_add_up_and_an_order_of_zeros_has_an_empty_tour():
    stock = "sku,location,quantity bolt,A-2,1 bolt,a-2,1 bolt,NOWHERE,0"
    routes = route(stock, "order,sku,quantity 1,bolt,1 2,gear,0 1,bolt,1")
    assert picked(routes) == [("1", "A-2", "bolt", 2)]
    assert [(tour.order, tour.status, tour.length) for tour in routes.tours] == [
        ("1", "optimal", 4),
        ("2", "optimal", 0),
    ]


def test_small_bins_on_the_walk_are_emptied_first():
    stock = "sku,location,quantity bolt,A-1,50 bolt,A-2,2 bolt,C-9,1 nut,A-9,1"
    assert picked(route(stock, "order,sku,quantity 1,bolt,3 1,nut,1")) == [
        ("1", "A-1", "bolt", 1),
        ("1", "A-2", "bolt", 2),
        ("1", "A-9", "nut", 1),
    ]


def test_the_baseline_takes_and_visits_bins_in_location_order():
    stock = "sku,location,quantity bolt,A-10,1 bolt,A-9,1 bolt,B-1,1 nut,C-1,1 gear,B-18,1"
    (tour,) = route(stock, "order,sku,quantity 1,nut,1 1,gear,1 1,bolt,1").tours
    # To A-9 and not A-10; by the back to B-18; by the front to C-1; home.
    assert tour.baseline == 9 + (11 + 3 + 2) + (18 + 3 + 1) + (1 + 6)
    assert tour.length == 2 * (18 + 1 + 6)


def test_lines_that_name_their_location_are_picked_there():
    lines = "order,day,sku,location,quantity 1,mon,bolt,A-2,1 1,mon,bolt,B-4,2 2,mon,bolt,A-2,4"
    assert [tour.length for tour in route(None, lines).tours] == [2 * (2 + 4 + 3), 4]
    assert sorted(picked(route(None, lines, group_by="Day"))) == [("mon", "A-2", "bolt", 5), ("mon", "B-4", "bolt", 2)]


def test_a_skipped_line_leaves_its_order_short():
    with pytest.warns(UserWarning, match="left out 1 row at 1 unknown location: 'Z-1'"):
        routes = route(None, "order,sku,location,quantity 1,bolt,A-2,1 1,nut,Z-1,2", skip_unknown=True)
    assert (routes.tours[0].missing, routes.filled) == ({"nut": 2}, False)


def test_unknown_locations_are_listed_unless_skipped():
    stock = "sku,location,quantity bolt,A-2,1 bolt,Z-1,1 nut,A-77,1 nut,DOCK,1"
    with pytest.raises(sprpss.InputError, match=r"stock: row 2: .*no aisle 'z'.*'Z-1', 'A-77', 'DOCK'; skip_unknown"):
        route(stock, "order,sku,quantity 1,bolt,1")
    with pytest.warns(UserWarning, match="3 rows at 3 unknown locations"):
        assert route(stock, "order,sku,quantity 1,bolt,1", skip_unknown=True).length == 4


@pytest.mark.parametrize(
    ("column", "options"),
    [
        ("Blocked Yes no", {}),
        ("Frozen X -", {"exclude": {"frozen": True}}),
        ("Status qc. ok", {"exclude": {"Status": "QC"}}),
    ],
)
def test_blocked_stock_is_left_out(column, options):
    stock = "sku,location,quantity,{} bolt,A-1,1,{} bolt,B-1,1,{}".format(*column.split())
    assert picked(route(stock, "order,sku,quantity 1,bolt,1", **options)) == [("1", "B-1", "bolt", 1)]


def test_an_exclusion_from_a_column_of_blocks_lets_other_words_through_with_a_warning():
    stock = "sku,location,quantity,Blocked bolt,A-1,1,damaged bolt,B-1,1,fine"
    with pytest.warns(UserWarning, match="rows with 'fine' are picked"):
        routes = route(stock, "order,sku,quantity 1,bolt,1", exclude={"Blocked": ["damaged"]})
    assert picked(routes) == [("1", "B-1", "bolt", 1)]


def test_an_exclusion_that_matches_nothing_is_pointed_out():
    with (
        pytest.warns(UserWarning, match="no stock has 'hold' in the column 'status', only 'held'"),
        pytest.warns(UserWarning, match="rows with 'held' are picked"),
    ):
        route("sku,location,quantity,status a,A-1,1,held", "order,sku,quantity 1,a,1", exclude={"status": "hold"})


def _takings(rows, units):
    """Every way to take the units in which no row is touched while an older one has something left."""
    for taken in itertools.product(*(range(row["quantity"] + 1) for row in rows)):
        newest = max((row["expiry"] for row, n in zip(rows, taken, strict=True) if n), default="")
        older_left = any(row["expiry"] < newest and n < row["quantity"] for row, n in zip(rows, taken, strict=True))
        if sum(taken) == units and not older_left:
            yield {(row["aisle"], row["position"]) for row, n in zip(rows, taken, strict=True) if n}


def _through(layout, stops):
    stock = [{"sku": str(stop), "aisle": stop[0], "position": stop[1], "quantity": 1} for stop in stops]
    return shortest_tour({"layout": layout, "stock": stock, "order": {row["sku"]: 1 for row in stock}})


@pytest.mark.parametrize("seed", range(25))
def test_each_tour_is_the_shortest_that_keeps_oldest_first_in_the_stock_that_is_left(seed):
    chance = random.Random(seed)
    case = random_case(seed, blocks=chance.randint(1, 2), ends=seed % 3 == 0, places=6)
    # The second name is the one that the first would get for its older lots.
    skus = ["a", "a (older)"]
    rows = {}
    for sku in skus * 4:
        at = chance.choice(case["stock"])
        row = {
            "sku": sku,
            "aisle": at["aisle"],
            "position": at["position"],
            "expiry": f"2030-0{chance.randint(1, 3)}-01",
        }
        rows[tuple(row.values())] = {**row, "quantity": chance.randint(1, 3)}
    orders = [{"order": n, "sku": sku, "quantity": chance.randint(1, 4)} for n in range(3) for sku in skus]
    routes = sprpss.route(case["layout"], list(rows.values()), orders, decimal=".")
    for tour in routes.tours:
        demand = {line["sku"]: line["quantity"] for line in orders if str(line["order"]) == tour.order}
        ways = [list(_takings([row for row in rows.values() if row["sku"] == sku], demand[sku])) for sku in skus]
        if not all(ways):
            assert (tour.status, tour.picks) == ("infeasible", ())
            continue
        choices = {frozenset(first | second) for first, second in itertools.product(*ways)}
        assert tour.length == pytest.approx(min(_through(case["layout"], stops) for stops in choices))
        assert tour.baseline >= tour.length - 1e-9
        taken = Counter()
        for pick, date in zip(tour.picks, tour.dates, strict=True):
            rows[pick.sku, pick.aisle, pick.position, date]["quantity"] -= pick.quantity
            taken[pick.sku] += pick.quantity
        assert taken == demand
        assert all(row["quantity"] >= 0 for row in rows.values())
        for pick, date in zip(tour.picks, tour.dates, strict=True):
            assert not any(row["quantity"] for row in rows.values() if row["sku"] == pick.sku and row["expiry"] < date)


def test_undated_stock_goes_last_and_dates_can_be_ignored():
    stock, orders = "sku,location,quantity,expiry a,A-1,1, a,B-1,1,2030-01-01", "order,sku,quantity 1,a,1"
    with pytest.warns(UserWarning, match="has no date, and goes last: 'a'"):
        assert route(stock, orders).length == 8
    assert route(stock, orders, columns={"date": None}).length == 2


@pytest.mark.parametrize("seed", range(8))
def test_each_policy_costs_what_brute_force_finds(seed):
    case = random_case(seed, blocks=1, places=6)
    orders = [{"order": 1, "sku": sku, "quantity": units} for sku, units in case["order"].items()]
    routes = sprpss.route(case["layout"], case["stock"], orders, policy="midpoint", compare_policies=True)
    (row,) = routes.summary()
    assert (row["length"], row["optimal"]) == (row["midpoint"], pytest.approx(shortest_tour(case)))
    for policy in ("s-shape", "return", "midpoint", "largest-gap"):
        assert row[policy] == pytest.approx(shortest_policy_tour(case, policy))


@pytest.mark.parametrize("options", [{"policy": "return"}, {"compare_policies": True}])
def test_policies_on_two_blocks_are_refused_before_the_tables_are_read(options):
    with pytest.raises(sprpss.InputError, match="one block"):
        sprpss.route({**FLOOR, "cross_aisles": [0, 9, 20]}, "absent.csv", "absent.csv", **options)


def test_a_tour_and_its_baseline_stop_at_the_best_end():
    layout = {**NAMED, "ends": [{"aisle": "c", "cross_aisle": "back"}, {"x": 7.5, "cross_aisle": "front", "offset": 1}]}
    tours = route(None, "order,sku,location,quantity 1,a,B-18,1 2,a,B-1,1", layout).tours
    assert [(tour.length, tour.baseline, tour.path[-1]) for tour in tours] == [
        (26, 26, (6, 20)),
        (7.5 + 2 + 1, 10.5, (7.5, 0)),
    ]


def test_a_graph_floor_is_routed_and_stock_out_of_reach_is_named():
    stock, orders = "sku,node,quantity bolt,b,3 bolt,island,9", "order,sku,quantity 1,bolt,2 2,bolt,2"
    with pytest.warns(UserWarning, match="no walkway leads to: 'island'"):
        routes = route(stock, orders, GRAPH)
    assert routes.picks() == [{"order": "1", "step": 1, "location": "b", "sku": "bolt", "quantity": 2, "node": "b"}]
    assert [(tour.length, tour.missing) for tour in routes.tours] == [(21, {}), (None, {"bolt": 1})]


def test_codes_lead_to_the_nodes_of_a_graph_with_ends():
    layout = {**GRAPH, "ends": ["exit"], "locations": {"pattern": "{node}/{level}"}}
    routes = route(None, "order,sku,location,quantity 1,bolt,A/3,1", layout)
    assert (routes.length, routes.baseline) == (5 + 5.5 + 1, 11.5)


def test_jobs_leave_draw_down_in_sequence():
    with pytest.warns(UserWarning, match="in sequence"):
        routes = route(STOCK, "order,sku,quantity 1,nut,1 2,nut,1", jobs=2)
    assert [tour.status for tour in routes.tours] == ["optimal", "infeasible"]


def test_the_public_order_lines_are_routed_as_they_are(shared):
    """All picks lie in the front half, so each aisle is entered from the front, as far as its last pick."""
    lines = shared / "data/order-lines/df_lines.csv"
    with lines.open() as file:
        rows = list(csv.DictReader(file))
    faces, depths = {}, {}
    for row in rows:
        x, y = map(float, row["Coord"].strip("[]").split(","))
        faces.setdefault(row["Alley_Number"], set()).add(x)
        day = depths.setdefault(row["DATE"], {})
        day[row["Alley_Number"]] = max(day.get(row["Alley_Number"], 0), y - 5.5)
    expected = [2 * sum(day.values()) + max(sum(faces[aisle]) for aisle in day) for day in depths.values()]
    routes = sprpss.route(Path(__file__).parents[2] / "benchmarks/order_lines.toml", None, lines, group_by="DATE")
    assert [tour.length for tour in routes.tours] == expected
    assert sum(row["quantity"] for row in routes.picks()) == sum(int(row["PCS"]) for row in rows)
