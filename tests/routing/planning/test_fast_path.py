"""The compiled way through many small orders is held to the usual way, order by order."""

import random

import pytest

import sprpss
from sprpss.routing.planning import fast_path
from sprpss.routing.planning import orders as planning
from sprpss.routing.planning.tours import Router
from tests.brute_force import shortest_graph_tour, shortest_tour
from tests.floors import as_graph, random_closed, random_graph
from tests.routing.small import NAMED, route

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def warehouse(seed, *, plain=False):
    """A layout, stock and orders. Unless `plain`, there are dates, lots and fractions, and many orders fall short."""
    rng = random.Random(seed)
    blocks = 1 + seed % 3

    def terminal():
        where = {"aisle": rng.randrange(5)} if rng.random() < 0.5 else {"x": rng.randrange(-4, 30) / 2}
        return {**where, "cross_aisle": rng.randint(0, blocks), "offset": rng.choice([0, 1.5])}

    layout = {"aisles": [0, 3, 6.5, 9, 12], "cross_aisles": [8 * at for at in range(blocks + 1)], "depot": terminal()}
    layout |= {"ends": [terminal(), terminal()]} if seed % 4 == 3 else {}
    stock = []
    for sku in range(25):
        for _ in range(rng.randint(1, 4)):
            place = {"aisle": rng.randrange(5), "position": rng.randint(0, 16 * blocks) / 2}
            for _ in range(1 if plain else rng.choice([1, 1, 1, 1, 2])):
                row = {"sku": f"s{sku}", **place, "quantity": rng.randint(1, 4 if plain else 20)}
                dated = {"expiry": f"2099-01-0{rng.choice([1, 1, 1, 2])}", "lot": rng.choice("AAAB")}
                stock.append(row if plain else row | dated)
    lines = []
    for order in range(120):
        for sku in rng.sample(range(25 if plain else 26), rng.randint(1, 2 if plain else 5)):
            line = {"order": f"o{order}", "sku": f"s{sku}", "quantity": rng.randint(1, 3)}
            if not plain:
                line |= {"lot": "A" if rng.random() < 0.02 else ""} | ({"quantity": 0.5} if sku == 0 else {})
            lines.append(line)
    return layout, stock, lines


@pytest.fixture
def verified(monkeypatch):
    """The tours that the compiled way has had verified."""
    seen, verify = [], planning.verify_tour
    monkeypatch.setattr(planning, "verify_tour", lambda *given: seen.append(verify(*given)))
    return seen


@pytest.mark.parametrize("options", [{}, {"partial": True}, {"independent": True}])
def test_every_result_is_that_of_the_usual_way_with_the_same_solver(options, verified, monkeypatch):
    monkeypatch.setattr(fast_path, "_ORDERS_PER_CALL", 3)
    options = options | {"solver": "native", "formulation": "gtsp"}
    expected = [sprpss.route(*warehouse(seed), **options).tours for seed in range(12)]
    assert not verified
    monkeypatch.setattr(Router, "is_free", True)
    assert [sprpss.route(*warehouse(seed), **options).tours for seed in range(12)] == expected
    # Both ways have their share of the 12 * 120 orders.
    assert 400 < len(verified) < 1300


def test_lengths_are_those_of_brute_force(verified):
    for seed in range(4):
        layout, stock, lines = warehouse(seed, plain=True)
        for tour in sprpss.route(layout, stock, lines, independent=True).tours[:40]:
            order = {line["sku"]: line["quantity"] for line in lines if line["order"] == tour.order}
            assert tour.length == shortest_tour({"layout": layout, "stock": stock, "order": order})
    assert len(verified) > 300


@pytest.mark.parametrize("make", [random_graph, random_closed])
@pytest.mark.parametrize("ends", [False, True])
def test_a_single_order_on_any_floor_takes_the_fast_path_to_the_optimum(make, ends, verified):
    filled = 0
    for seed in range(60):
        data = make(seed, ends=ends)
        lines = [{"order": "1", "sku": sku, "quantity": units} for sku, units in data["order"].items()]
        optimum = shortest_graph_tour(data if make is random_graph else as_graph(data))
        (tour,) = sprpss.route(data["layout"], data["stock"], lines).tours
        assert tour.length == (None if optimum is None else pytest.approx(optimum))
        filled += optimum is not None
    assert len(verified) > 0.7 * filled > 15


@pytest.mark.parametrize("seed", range(4))
def test_a_run_on_a_graph_or_with_a_closed_stretch_has_the_lengths_of_the_same_open_floor(seed, verified):
    """A stretch of the cross-aisle behind the last aisle is closed, where nobody would walk."""
    layout, stock, lines = warehouse(seed, plain=True)
    layout |= {"depot": {"aisle": 1, "cross_aisle": 0}, "ends": []}
    twin = as_graph({"layout": layout, "stock": stock, "order": {}})
    closed = layout | {"closed": [{"cross_aisle": 0, "from": 12, "to": 13}]}
    runs = [
        sprpss.route(floor, rows, lines, independent=True).tours
        for floor, rows in [(layout, stock), (twin["layout"], twin["stock"]), (closed, stock)]
    ]
    on_grid, on_graph, with_closed = ([tour.length for tour in tours] for tours in runs)
    assert on_graph == on_grid == with_closed
    assert len(verified) > 200


def test_lines_that_name_their_own_bins_take_the_fast_path(verified):
    routes = route(None, "order,sku,quantity,location 1,a,2,A-1 1,a,1,B-2 2,a,2,A-4")
    assert ([(tour.length, len(tour.picks)) for tour in routes.tours], len(verified)) == ([(12, 2), (8, 1)], 2)


def test_comparing_policies_or_more_jobs_change_no_pick():
    inputs = warehouse(0)
    plain, compared = sprpss.route(*inputs), sprpss.route(*inputs, compare_policies=True)
    assert compared.picks() == plain.picks()
    assert all(
        tour.policies["optimal"] == tour.length <= tour.policies["return"] for tour in compared.tours if tour.picks
    )
    assert sprpss.route(*inputs, independent=True, jobs=2).tours == sprpss.route(*inputs, independent=True).tours


@pytest.mark.parametrize("options", [{"solver": "native"}, {"formulation": "nf"}, {"policy": "return"}])
def test_a_run_that_names_its_method_gets_that_one(options, verified):
    assert sprpss.route(*warehouse(0), **options).length > 0
    assert not verified


@pytest.mark.parametrize(("field", "fault"), [("units", "finds only 5 units"), ("length", "is 8 long, not 18")])
def test_a_wrong_result_of_the_kernel_is_an_error(field, fault, monkeypatch):
    def spoiling(*arguments):
        done = kernel(*arguments)
        getattr(arguments[-1], field)[0] += 10
        return done

    kernel = fast_path.route_until_unusual
    monkeypatch.setattr(fast_path, "route_until_unusual", spoiling)
    with pytest.raises(sprpss.SolverError, match=f"order '1': .* fails verification: .*{fault}"):
        route("sku,location,quantity a,B-1,5", "order,sku,quantity 1,a,2", NAMED)
