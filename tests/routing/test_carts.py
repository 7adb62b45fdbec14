"""`route` with carts. On the small floor, a lone pick in aisle A at cell y costs 2 y."""

import itertools
import random
import signal
from collections import Counter
from functools import cache

import pytest

import sprpss
from sprpss.carts import effort, planning, search
from sprpss.examples.bundled_warehouse import FILES
from tests.brute_force import shortest_graph_tour, shortest_tour
from tests.routing.small import FLOOR, NAMED, route

STOCK = "sku,location,quantity,kg a,A-1,9,0.1 b,A-2,9,0.2 c,A-8,9,1 d,A-9,9,2"
ORDERS = "order,sku,quantity,day 1,a,1,Mo 2,c,1,Mo 3,b,1,Tu 4,d,1,Tu"


@pytest.fixture(autouse=True)
def _little_effort(monkeypatch):
    monkeypatch.setattr(effort, "_STEPS_PER_ORDER", 2_000)


def carts(routes):
    return [(row["orders"], row["length"]) for row in routes.summary()]


def picks(routes, *columns):
    return [tuple(row[column] for column in columns) for row in routes.picks()]


def random_tables(seed, orders, *, dated=False, plenty=False):
    rng = random.Random(seed)
    stock = [
        {"sku": sku, "aisle": rng.randrange(3), "position": rng.randint(1, 19), "location": f"{sku}{at}"}
        | {"quantity": 99 if plenty else rng.randint(1, orders // 3)}
        | ({"expiry": f"2999-01-0{rng.randint(1, 2)}", "lot": rng.choice("KL")} if dated else {})
        for sku in "abcd"
        for at in range(2 if plenty else 3)
    ]
    lines = [
        {"order": f"o{order}", "sku": sku, "quantity": rng.randint(1, 2), "day": ["Mo", "Tu"][order % 2]}
        | ({"lot": rng.choice(["K", "", "", ""])} if dated else {})
        for order in range(orders)
        for sku in rng.sample("abcd", rng.randint(1, 2))
    ]
    return stock, lines


def test_orders_that_lie_alike_share_a_cart_and_each_pick_names_its_tote():
    routes = route(STOCK, ORDERS, cart_orders=2)
    assert (carts(routes), routes.length, routes.filled) == ([("1; 3", 4), ("2; 4", 18)], 22, True)
    assert picks(routes, "cart", "step", "order", "tote", "sku") == [
        (1, 1, "1", 1, "a"),
        (1, 2, "3", 2, "b"),
        (2, 1, "2", 1, "c"),
        (2, 2, "4", 2, "d"),
    ]
    assert list(routes.picks()[0])[-2:] == ["cart", "tote"]
    assert [(tour.cart, tour.orders) for tour in routes.tours] == [(1, ("1", "3")), (2, ("2", "4"))]


def test_the_totals_compare_with_order_of_arrival_and_with_single_orders():
    lines = [" ".join(line.split()) for line in str(route(STOCK, ORDERS, cart_orders=2)).splitlines()]
    assert lines[0] == "4 orders: 4 filled. 2 carts; no other division into carts is shorter."
    for way in ("shortest tours", "usual practice"):
        assert f"carts in order of arrival, {way} 34 12 (35.3%)" in lines
        assert f"single orders, {way} 40 18 (45.0%)" in lines


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"wave": "day"}, [("1; 2", 16), ("3; 4", 18)]),
        ({"wave": "day", "cart_orders": 1}, [("1", 2), ("2", 16), ("3", 4), ("4", 18)]),
        ({"cart_units": 3}, [("1", 2), ("2; 3; 4", 18)]),
        ({"cart_limit": {"kg": 3}}, [("1; 3", 4), ("2; 4", 18)]),
        ({"cart_limit": {"kg": 2}, "cart_orders": 2}, [("1", 2), ("2; 3", 16), ("4", 18)]),
    ],
)
def test_waves_and_limits_decide_what_may_share_a_cart(options, expected):
    assert carts(route(STOCK, ORDERS, **options)) == expected


def test_figures_and_fractional_quantities_add_up_exactly():
    """0.1 + 0.2 fits 0.3, and a line's own figure goes before the stock's."""
    orders = "order,sku,quantity,kg 1,a,1, 2,b,1, 3,d,1.5,0.2"
    assert carts(route(STOCK, orders, cart_limit={"kg": 0.3})) == [("1; 2", 4), ("3", 18)]
    routes = route(STOCK, "order,sku,quantity 1,a,0.1 2,a,0.2 3,a,0.25", cart_units=0.3)
    assert picks(routes, "cart", "order", "quantity") == [(1, "1", 0.1), (1, "2", 0.2), (2, "3", 0.25)]


def test_a_short_order_drops_out_alone_and_the_earlier_order_gets_the_stock():
    stock, orders = "sku,location,quantity a,A-1,3 b,A-5,1", "order,sku,quantity 1,a,2 2,a,2 2,b,1 3,a,1"
    routes = route(stock, orders, cart_orders=3)
    rows = [(row["cart"], row["orders"], row["status"], row["length"], row["missing"]) for row in routes.summary()]
    assert rows == [(1, "1; 3", "optimal", 2, None), (None, "2", "infeasible", None, "1 x a")]
    assert not routes.filled
    in_part = route(stock, orders, cart_orders=3, partial=True)
    assert picks(in_part, "order", "sku", "quantity") == [("1", "a", 2), ("2", "a", 1), ("2", "b", 1)]
    assert "3 orders: 1 filled; 1 short, and picked in part; 1 short, and not picked." in str(in_part)


def test_an_order_that_is_too_large_goes_alone_with_a_warning():
    with pytest.warns(UserWarning, match="1 order is too large for a cart, and goes alone: '2'"):
        routes = route(STOCK, "order,sku,quantity 1,a,1 2,a,5 3,b,1", cart_units=2)
    assert carts(routes) == [("1; 3", 4), ("2", 2)]


def test_a_lot_that_a_later_cart_needs_is_kept_back():
    """Order 3 would rather take the near lot K too, but order 2 was promised it."""
    stock = "sku,location,quantity,lot a,A-1,1,K a,A-9,1,L b,A-2,1, c,C-9,1,"
    routes = route(stock, "order,sku,quantity,lot,day 1,b,1,,Mo 2,a,1,K,Tu 3,a,1,,Mo", wave="day")
    assert sorted(picks(routes, "order", "location")) == [("1", "A-2"), ("2", "A-1"), ("3", "A-9")]


@pytest.mark.parametrize("near", ["A-1", "B-1"])
@pytest.mark.parametrize("far", ["A-9", "C-9"])
def test_a_lot_is_kept_back_in_the_bins_that_the_cart_would_rather_not_visit(near, far):
    """Mo needs two units and may have one of K. Both are in the near bin, wherever that comes in location order."""
    stock = f"sku,location,quantity,lot a,{far},1,K a,{near},1,K a,{near},1,L b,{near},1,"
    routes = route(stock, "order,sku,quantity,lot,day 1,b,1,,Mo 2,a,1,K,Tu 3,a,2,,Mo", wave="day")
    assert (routes.tours[0].status, routes.tours[0].length) == ("optimal", {"A-1": 2, "B-1": 8}[near])
    assert picks(routes, "order", "location", "lot")[-1] == ("2", far, "K")


@pytest.mark.parametrize("seed", range(20))
def test_a_cart_before_promised_lots_has_the_shortest_of_all_picks_that_leave_them(seed):
    """Order 0 only puts Mo first. Order 1 is promised one K and two L, and order 2 takes any three units.

    That is so in order of arrival. The plan itself is the shortest for both days together.
    """
    rng = random.Random(seed)
    places = rng.sample([(aisle, position) for aisle in range(3) for position in range(1, 20)], 7)
    stock = [
        {"sku": "a", "quantity": 1, "aisle": aisle, "position": position, "lot": lot}
        for (aisle, position), lot in zip(places, "KKKLLLM", strict=True)
    ]
    at_the_depot = {"sku": "b", "quantity": 1, "aisle": 0, "position": 0, "lot": ""}
    orders = "order,sku,quantity,lot,day 0,b,1,,Mo 1,a,1,K,Tu 1,a,2,L,Tu 2,a,3,,Mo"
    threes = {rows: [stock[at] for at in rows] for rows in itertools.combinations(range(7), 3)}
    length = {rows: shortest_tour({"layout": FLOOR, "stock": threes[rows], "order": {"a": 3}}) for rows in threes}
    promised = [rows for rows in threes if Counter(row["lot"] for row in threes[rows]) == Counter(K=1, L=2)]
    plans = [(length[first], length[second]) for first in threes for second in promised if not {*first} & {*second}]
    routes = route([*stock, at_the_depot], orders, FLOOR, wave="day")
    assert routes.length == min(map(sum, plans))
    assert [(tour.status, tour.bound) for tour in routes.tours] == [("optimal", tour.length) for tour in routes.tours]
    (in_turn,) = (line.split()[7] for line in str(routes).splitlines() if "arrival, shortest tours" in line)
    assert int(in_turn) in {first + second for first, second in plans if first == min(plans)[0]}


def test_a_lot_is_kept_back_exactly_however_many_ways_there_are():
    """Mo needs B-1 and five of the eight bins in aisle A. Up to A-5 and B-1 is 10 + 8, and Tu then walks 16.

    The other way round, Mo walks 16 + 8 and Tu to A-3: 30 in all.
    """
    stock = "sku,location,quantity,lot b,A-1,1, a,B-1,1,L " + " ".join(f"a,A-{cell},1,K" for cell in range(1, 9))
    routes = route(stock, "order,sku,quantity,lot,day 1,b,1,,Mo 2,a,3,K,Tu 3,a,6,,Mo", wave="day")
    assert [(tour.status, tour.bound) for tour in routes.tours] == [("optimal", 24), ("optimal", 6)]
    assert "carts in order of arrival, shortest tours 34 " in " ".join(str(routes).split())


@pytest.mark.parametrize("own_locations", [False, True])
def test_without_one_stock_each_order_on_a_cart_has_its_own(own_locations):
    if own_locations:
        routes = route(None, "order,sku,quantity,location 1,a,2,A-1 2,a,2,A-4", cart_orders=2)
    else:
        routes = route(
            "sku,location,quantity a,A-1,2", "order,sku,quantity 1,a,2 2,a,2", cart_orders=2, independent=True
        )
    second = "A-4" if own_locations else "A-1"
    assert picks(routes, "order", "sku", "quantity", "location") == [("1", "a", 2, "A-1"), ("2", "a", 2, second)]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_carts_fill_the_same_orders_from_the_same_stock(seed, partial):
    """With dates, lots, waves and too little stock, each order gets its units and lots. No bin gives too many."""
    stock, lines = random_tables(seed, 9 if seed % 2 else 30, dated=True)
    alone = route(stock, lines, FLOOR, partial=partial)
    routes = route(stock, lines, FLOOR, partial=partial, cart_orders=4, wave="day")

    def totals(routes, *columns):
        return Counter(row[:-1] for row in picks(routes, *columns, "quantity") for _ in range(row[-1]))

    assert totals(routes, "order", "sku") == totals(alone, "order", "sku")
    assert totals(routes, "location") <= Counter({(row["location"],): row["quantity"] for row in stock})
    filled = {tour.order for tour in alone.tours if tour.filled}
    for line in (line for line in lines if line["lot"] and line["order"] in filled):
        assert totals(routes, "order", "sku", "lot")[line["order"], line["sku"], "K"] == line["quantity"]
    for tour in (tour for tour in routes.tours if tour.cart):
        assert len(tour.orders) <= 4
        assert len({int(order[1:]) % 2 for order in tour.orders}) == 1


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(8))
def test_no_cart_takes_a_newer_unit_while_an_older_one_is_left(seed):
    stock, lines = random_tables(seed, 24, dated=True)
    routes = route(stock, [line | {"lot": ""} for line in lines], FLOOR, cart_orders=4)
    left = {row["location"]: row["quantity"] for row in stock}
    for tour in routes.tours:
        for pick in tour.picks:
            left[pick.location] -= pick.quantity
        for pick, date in zip(tour.picks, tour.dates, strict=True):
            assert not any(left[row["location"]] for row in stock if row["sku"] == pick.sku and row["expiry"] < date)


def floor_as_graph(wall):
    """FLOOR with a node at each whole position. With a `wall`, aisle 1 is closed between 10 and 11."""
    nodes = {f"{aisle}/{y}": [3 * aisle, y] for aisle in range(3) for y in range(21)}
    edges = [[f"{a}/{y}", f"{a}/{y + 1}"] for a in range(3) for y in range(20) if not (wall and (a, y) == (1, 10))]
    edges += [[f"{aisle}/{y}", f"{aisle + 1}/{y}"] for aisle in range(2) for y in (0, 20)]
    return {"nodes": nodes, "edges": edges, "depot": "0/0"}


@pytest.mark.parametrize("kind", ["aisles", "ends", "closed", "graph"])
@pytest.mark.parametrize("searched", [False, True])
def test_every_kind_of_floor_gets_the_best_of_all_divisions(kind, searched, monkeypatch):
    if searched:
        monkeypatch.setattr("sprpss.carts.bounds._MOST_CARTS", 0)
        monkeypatch.setattr(planning, "farthest_bins_bound", lambda workload: 0)
    stock, lines = random_tables(3, 6, plenty=True)
    on_nodes = [{"sku": row["sku"], "quantity": 99, "node": f"{row['aisle']}/{row['position']}"} for row in stock]
    layout = {
        "aisles": FLOOR,
        "ends": FLOOR | {"ends": [{"aisle": 2, "cross_aisle": 1}]},
        "closed": FLOOR | {"closed": [{"aisle": 1, "from": 10, "to": 11}]},
        "graph": floor_as_graph(wall=True),
    }[kind]

    @cache
    def length(cart):
        order = {line["sku"]: 1 for line in lines if int(line["order"][1:]) in cart}
        if kind in ("aisles", "ends"):
            return shortest_tour({"layout": layout, "stock": stock, "order": order})
        return shortest_graph_tour({"layout": floor_as_graph(wall=True), "stock": on_nodes, "order": order})

    labels = (some for some in itertools.product(range(6), repeat=6) if max(Counter(some).values()) <= 2)
    divisions = {frozenset(frozenset(at for at in range(6) if some[at] == cart) for cart in some) for some in labels}
    routes = route(on_nodes if kind == "graph" else stock, lines, layout, cart_orders=2)
    assert routes.length == min(sum(map(length, division)) for division in divisions)
    assert ("no other division" in str(routes)) is not searched


@pytest.mark.filterwarnings("ignore:.*no walkway")
def test_stock_behind_a_closed_stretch_is_left_alone():
    layout = NAMED | {"closed": [{"aisle": "B", "from": 1, "to": 5}]}
    routes = route(
        "sku,location,quantity a,B-2,9 a,C-9,9", "order,sku,quantity 1,a,1 2,a,1 3,a,1", layout, cart_orders=2
    )
    assert (routes.length, {location for (location,) in picks(routes, "location")}) == (60, {"C-9"})


def test_carts_follow_a_policy_and_compare_the_others():
    """Aisles A and B are each entered up to 19: 82 from the front, and 46 round the back."""
    stock, orders = "sku,location,quantity a,A-19,1 b,B-19,1", "order,sku,quantity 1,a,1 2,b,1"
    (row,) = route(stock, orders, cart_orders=2, wave="quantity", policy="s-shape", compare_policies=True).summary()
    assert (row["length"], row["s-shape"], row["return"], row["optimal"]) == (46, 46, 82, 46)


def test_order_of_arrival_wins_where_the_search_is_worse(monkeypatch):
    def badly_formed(workload, walker, *others):
        return walker.in_turn(workload, [(0, 2), (1, 3)]), None, 0

    monkeypatch.setattr(planning, "_formed", badly_formed)
    routes = route(STOCK, "order,sku,quantity 1,a,1 2,b,1 3,c,1 4,d,1", cart_orders=2)
    assert carts(routes) == [("1; 2", 4), ("3; 4", 18)]


def test_order_of_arrival_wins_where_a_waves_best_carts_harm_the_next():
    """Mo's best carts are {1, 3} to B-1 for 8, and {2, 4} up aisle A for 18. They take the x at A-9, so that Tu must
    go to B-9 for the other: 44. That makes 70.

    In order of arrival, {1, 2} takes the x at B-9 for 24, {3, 4} walks 2 + 8, and Tu finds its x on the way: 20.
    """
    stock = "sku,location,quantity p,B-1,9 q,A-1,9 x,A-9,1 x,B-9,1 z,A-10,1"
    orders = "order,sku,quantity,day 1,p,1,Mo 2,x,1,Mo 3,p,1,Mo 4,q,1,Mo 5,x,1,Tu 5,z,1,Tu"
    assert carts(route(stock, orders, cart_orders=2, wave="day")) == [("1; 2", 24), ("3; 4", 10), ("5", 20)]


def test_processes_give_the_same_plan_as_one(monkeypatch):
    monkeypatch.undo()  # Workers have the usual effort.
    stock, lines = random_tables(1, 8, plenty=True)
    alone, together = (route(stock, lines, FLOOR, cart_orders=2, wave="day", jobs=jobs) for jobs in (1, 2))
    assert alone.picks() == together.picks()
    assert "in sequence, on one core" not in str(together)


def test_a_dask_cluster_gives_the_same_plan():
    distributed = pytest.importorskip("distributed")
    stock, lines = random_tables(1, 8, plenty=True)
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp", **loopback) as cluster:
        together = route(stock, lines, FLOOR, cart_orders=2, wave="day", scheduler=cluster.scheduler_address)
    assert together.picks() == route(stock, lines, FLOOR, cart_orders=2, wave="day").picks()


def test_ctrl_c_stops_the_search_between_two_rounds(monkeypatch):
    rounds = []

    def anneal(*arguments):
        rounds.append(real(*arguments))
        signal.raise_signal(signal.SIGINT)
        return rounds[-1]

    real = search.anneal
    monkeypatch.setattr(search, "anneal", anneal)
    with pytest.raises(KeyboardInterrupt):
        route(*random_tables(2, 40, plenty=True), FLOOR, cart_orders=5, search_time=1000)
    assert len(rounds) == 1


def test_waves_that_share_stock_are_formed_in_sequence_and_say_so():
    stock, orders = "sku,location,quantity a,A-1,1 a,A-9,1", "order,sku,quantity,day 1,a,1,Mo 2,a,1,Tu"
    routes = route(stock, orders, wave="day", jobs=2)
    assert (carts(routes), "in sequence, on one core" in str(routes)) == ([("1", 2), ("2", 18)], True)


@pytest.mark.parametrize("seconds", [0, 0.05])
def test_a_search_time_still_gives_every_order_a_cart(seconds):
    stock, lines = random_tables(2, 40, plenty=True)
    routes = route(stock, lines, FLOOR, cart_orders=5, search_time=seconds)
    assert sorted(order for tour in routes.tours for order in tour.orders) == sorted(f"o{at}" for at in range(40))


@pytest.mark.parametrize(
    ("orders", "options", "message"),
    [
        (ORDERS, {"cart_orders": 0}, "cart orders"),
        (ORDERS, {"cart_units": 0}, "cart units: the amount must be above 0"),
        (ORDERS, {"cart_limit": {"kg": "heavy"}}, "cart limit 'kg': expected a number"),
        (ORDERS, {"cart_limit": {"volume": 1}}, "'volume' was named"),
        (ORDERS, {"wave": "shift"}, "shift"),
        (ORDERS, {"search_time": 1}, "it is for forming carts"),
        ("order,sku,quantity,day 1,a,1,Mo 1,b,1,Tu", {"wave": "day"}, "the order '1' is in two waves, 'Mo' and 'Tu'"),
        ("order,sku,quantity,m3 1,a,1,2 2,b,1,", {"cart_limit": {"m3": 5}}, "the SKU 'b' has no 'm3'"),
        ("order,sku,quantity,m3 1,a,1,-2", {"cart_limit": {"m3": 5}}, "'-2' is negative"),
    ],
)
def test_a_wrong_option_or_figure_is_named(orders, options, message):
    with pytest.raises(sprpss.InputError, match=message):
        route(STOCK, orders, **options)


def test_the_report_has_a_sheet_for_each_cart_and_keeps_text_text(tmp_path):
    route(STOCK, "order,sku,quantity,day <i>,a,1,<u> 2,b,1,<u> 3,x,1,Tu", wave="day").write(report=tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert page.count('<section class="sheet"') == 2
    assert all(
        text in page for text in ("<h3>Cart 1, wave &lt;u&gt;</h3>", "<th>Tote", "&lt;i&gt;", "<h3>Order 3</h3>")
    )
    assert "<i>" not in page


@pytest.mark.filterwarnings("ignore")
def test_the_command_takes_the_options(cli):
    layout, stock, orders = FILES
    flags = [
        "--cart-orders",
        "2",
        "--cart-units",
        "99",
        "--cart-limit",
        "orders.Quantity=999",
        "--wave",
        "Wave",
        "--seed",
        "1",
    ]
    status, out, _ = cli("route", "--example", *flags)
    expected = sprpss.route(layout, stock, orders, cart_orders=2, wave="Wave")
    assert (status, out.splitlines()[0].split(",")[-2:]) == (0, ["cart", "tote"])
    assert len(out.splitlines()) == 1 + len(expected.picks())
    assert cli("route", "--example", "--cart-limit", "kg").status == 2
