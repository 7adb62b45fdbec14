"""Plans, bounds and claims of `route` with carts, held to brute force under every mix of options."""

import json
import re

import pytest

import sprpss
from sprpss.carts import effort
from tests.routing.small import route
from tests.routing.small_runs import best_plan, random_run

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(autouse=True)
def _little_effort(monkeypatch):
    monkeypatch.setattr(effort, "_STEPS_PER_ORDER", 4_000)


def claimed_bound(routes):
    totals = str(routes)
    if "no other division into carts is shorter" in totals:
        return routes.length
    found = re.search(r"no division is shorter than ([\d.]*\d)", totals)
    return float(found[1]) if found else 0


@pytest.mark.parametrize("first", range(0, 120, 20))
def test_no_claim_is_false_and_nearly_every_plan_is_the_best(first):
    missed = 0
    for seed in range(first, first + 20):
        *inputs, options = random_run(seed)
        routes, least = sprpss.route(*inputs, **options), best_plan(*inputs, options)
        allowed = least if {"cart_orders", "cart_units"} & set(options) else best_plan(*inputs, options, one_tour=True)
        assert routes.filled
        assert claimed_bound(routes) <= least <= allowed <= routes.length, seed
        missed += routes.length > allowed
    assert missed <= 1


def test_one_tour_for_a_wave_is_not_called_the_best_division_where_two_would_be_shorter():
    """Each order lies 1 up an aisle at an end of its own, 10 from the depot. One tour walks 12 + 22, and two 24."""
    ends = [{"aisle": aisle, "cross_aisle": 0} for aisle in (0, 2)]
    layout = {"aisles": [0, 10, 20], "cross_aisles": [0, 30], "depot": {"aisle": 1, "cross_aisle": 0}, "ends": ends}
    routes = route(
        "sku,aisle,position,quantity a,0,1,9 b,2,1,9", "order,sku,quantity,day 1,a,1,Mo 2,b,1,Mo", layout, wave="day"
    )
    assert (routes.length, claimed_bound(routes)) == (34, 0)


@pytest.mark.parametrize("options", [{"wave": "day"}, {"cart_units": 1}])
def test_a_cart_spares_the_bin_that_another_wave_needs_also_if_it_goes_alone(options):
    """Order 1 passes both bins of x on its way to A-19. It takes the far one, so that order 2 walks only 2."""
    orders = "order,sku,quantity,day 1,x,1,Mo 1,y,1,Mo 2,x,1,Tu"
    assert route("sku,location,quantity x,A-1,1 x,A-15,5 y,A-19,1", orders, **options).length == 38 + 2


def test_waves_go_in_the_tables_sequence_even_if_their_first_order_is_short():
    stock = "sku,location,quantity,expiry a,A-1,1,2991-01-01 a,A-9,1,2992-01-01"
    routes = route(stock, "order,sku,quantity,day 1,a,5,Mo 2,a,1,Tu 3,a,1,Mo", wave="day")
    assert [(row["order"], row["location"]) for row in routes.picks()] == [("3", "A-1"), ("2", "A-9")]


def test_with_dates_by_wave_each_cart_may_take_the_older_unit_of_one_sku():
    """Aisle A has the old x and the new y, and aisle C the reverse. In turn, each cart must go to both."""
    old, new = "2991-01-01", "2992-01-01"
    stock = f"sku,location,quantity,expiry x,A-1,1,{old} y,A-1,1,{new} x,C-1,1,{new} y,C-1,1,{old}"
    orders = "order,sku,quantity 1,x,1 1,y,1 2,x,1 2,y,1"
    assert route(stock, orders, cart_orders=1).length == 2 * 16
    assert route(stock, orders, cart_orders=1, dates_by_wave=True).length == 2 + 14
    with pytest.raises(sprpss.InputError, match="dates by wave: it is for carts"):
        route(stock, orders, dates_by_wave=True)


def test_a_cart_whose_proof_runs_out_of_time_keeps_the_tour_of_the_search_and_says_so(monkeypatch):
    def gives_up(instance, solver, formulation, policy, settings):
        return (
            sprpss.Solution("unknown", bound=1)
            if settings.time_limit
            else real(instance, solver, None, policy, settings)
        )

    real = sprpss.carts.walker.solve_instance
    monkeypatch.setattr("sprpss.carts.walker.solve_instance", gives_up)
    routes = route(
        "sku,location,quantity a,A-1,9 a,C-9,9 b,A-8,9", "order,sku,quantity 1,a,1 2,b,1 3,a,1", cart_orders=2
    )
    assert sorted((tour.status, tour.length, tour.bound) for tour in routes.tours) == [
        ("feasible", 2, 1),
        ("feasible", 16, 1),
    ]
    assert "carts in order of arrival, best tours found" in str(routes)


@pytest.mark.parametrize(("name", "length"), [("false-proof", 34), ("named-lot", 74), ("free-choice", 102)])
def test_the_small_outside_cases(shared, name, length):
    case = json.loads((shared / f"data/carts/{name}.json").read_text())
    assert sprpss.route(case["layout"], case["stock"], case["orders"], **case["options"]).length == length
