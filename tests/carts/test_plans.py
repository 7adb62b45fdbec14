"""Whole plans, against brute force over all divisions into carts."""

from collections import Counter
from fractions import Fraction

import pytest

from sprpss.basics.settings import Settings
from sprpss.carts import bounds, effort, large_waves, partitioning, planning, search
from sprpss.carts.walker import Walker
from sprpss.carts.workload import length_of
from sprpss.geometry.policies import POLICIES
from sprpss.problem.instance import Stock
from sprpss.problem.layout import AisleLayout, Terminal
from tests.carts.waves import Wave, best_in_full_stock, best_in_shared_stock, demand_of, random_wave, tour_length

ONE_AISLE = AisleLayout((0,), (0, 100), Terminal(0))


@pytest.fixture(autouse=True)
def _little_effort(monkeypatch):
    monkeypatch.setattr(effort, "_STEPS_PER_ORDER", 4_000)


@pytest.fixture
def search_alone(monkeypatch):
    """No wave is small enough for all its carts to be listed."""
    monkeypatch.setattr(bounds, "_MOST_CARTS", 0)
    monkeypatch.setattr(search, "_MOST_LISTED", 0)
    monkeypatch.setattr(planning, "farthest_bins_bound", lambda workload: 0)


def solve_wave(wave, *arguments, **options):
    return planning.solve_wave(wave.workload, *arguments, **options)


def along_one_aisle(positions, capacity, loads=None):
    rows = [Stock(str(order), 1, 0, position) for order, position in enumerate(positions)]
    loads = [(load,) for load in loads or [1] * len(rows)]
    return Wave(ONE_AISLE, {row.sku: [row] for row in rows}, [{row.sku: 1} for row in rows], (capacity,), loads)


@pytest.mark.parametrize("seed", range(24))
def test_a_small_scattered_wave_is_proved_at_the_best_of_all_divisions(seed):
    wave = random_wave(seed, 6, ends=seed % 3 == 0)
    plan = solve_wave(wave)
    assert (plan.status, plan.length) == ("optimal", pytest.approx(best_in_full_stock(wave)))


@pytest.mark.parametrize("seed", range(24))
def test_a_wave_without_a_choice_of_bins_is_proved_on_one_block(seed):
    wave = random_wave(seed, 7, bins=1, skus=7, blocks=1)
    plan = solve_wave(wave)
    assert (plan.status, plan.length) == ("optimal", pytest.approx(best_in_full_stock(wave)))


@pytest.mark.parametrize("seed", range(12))
def test_cutting_the_list_of_carts_by_the_lp_leaves_a_valid_bound(seed, monkeypatch):
    """With room for four carts the model cannot see the optimum, and the bound must say so."""
    monkeypatch.setattr(partitioning, "_SHORT_LIST", 0)
    wave = random_wave(seed, 7, bins=1, skus=7, blocks=1)
    best, plan = best_in_full_stock(wave), solve_wave(wave)
    assert (plan.status, plan.length) == ("optimal", pytest.approx(best))
    monkeypatch.setattr(search, "_PROVING_CARTS", 4)
    assert solve_wave(wave).bound <= best + 1e-9


@pytest.mark.parametrize("policy", POLICIES[1:])
@pytest.mark.parametrize("seed", range(3))
def test_a_small_wave_is_proved_under_a_policy(seed, policy):
    wave = random_wave(seed, 5, blocks=1, policy=policy)
    plan = solve_wave(wave)
    assert (plan.status, plan.length) == ("optimal", pytest.approx(best_in_full_stock(wave)))


@pytest.mark.parametrize("seed", range(24))
def test_where_carts_compete_the_plan_is_the_best_and_each_tour_is_shortest_in_what_the_others_leave(seed):
    wave = random_wave(seed, 4, skus=3, scarce=True)
    plan, best = solve_wave(wave), best_in_shared_stock(wave)
    assert plan.bound - 1e-9 <= best == pytest.approx(plan.length)
    for cart in plan.carts:
        taken = Counter()
        for pick in (pick for other in plan.carts if other is not cart for pick in other.tour.picks):
            taken[pick.location] += pick.quantity
        demand = demand_of(wave, cart.orders)
        left = [row._replace(quantity=row.quantity - taken[row.location]) for sku in demand for row in wave.bins[sku]]
        assert cart.tour.length == cart.tour.bound == pytest.approx(tour_length(wave, left, demand))


def test_two_carts_that_want_the_same_last_unit_are_not_called_optimal():
    """Each alone walks 2 * 1, but one of them must go to the bin at 50."""
    bins = {"a": [Stock("a", 1, 0, 1), Stock("a", 1, 0, 50)]}
    plan = solve_wave(Wave(ONE_AISLE, bins, [{"a": 1}, {"a": 1}], (1,), [(1,), (1,)]))
    assert (plan.status, plan.length, plan.bound) == ("feasible", 102, 4)


@pytest.mark.usefixtures("search_alone")
@pytest.mark.parametrize("seed", range(20))
def test_the_search_alone_finds_the_best_division_and_claims_no_proof(seed):
    policy = POLICIES[seed % 5]
    plain = policy != "optimal" or seed == 0
    wave = random_wave(seed, 7, blocks=1 if plain else None, ends=not plain and seed % 2, policy=policy)
    plan = solve_wave(wave)
    assert (plan.status, plan.bound, plan.length) == ("feasible", None, pytest.approx(best_in_full_stock(wave)))


@pytest.mark.parametrize("bins", [1, 3])
def test_a_seed_gives_one_plan_that_is_shorter_than_order_of_arrival(bins):
    wave = random_wave(5, 60, bins=bins, skus=40, scarce=True, blocks=1)
    plan = solve_wave(wave, seed=3)
    assert plan == solve_wave(wave, seed=3)
    assert plan.length < length_of(Walker().in_turn(wave.workload, wave.workload.in_order_of_arrival))


def test_a_wave_in_several_parts_keeps_orders_that_lie_alike_together(monkeypatch):
    """The carts of four go to 4, 8, ... 40 and back."""
    monkeypatch.setattr(large_waves, "_PART_ORDERS", 10)
    plan = solve_wave(along_one_aisle([1 + 7 * order % 40 for order in range(40)], 4))
    assert (plan.length, plan.bound) == (2 * sum(range(4, 41, 4)),) * 2


def test_the_parts_of_a_scattered_wave_share_one_stock(monkeypatch):
    monkeypatch.setattr(large_waves, "_PART_ORDERS", 10)
    wave = random_wave(2, 50, bins=3, skus=6, scarce=True)
    taken = Counter(
        pick.location for cart in solve_wave(wave).carts for pick in cart.tour.picks for _ in range(pick.quantity)
    )
    assert taken.total() == demand_of(wave, range(50)).total()
    assert all(taken[row.location] <= row.quantity for rows in wave.bins.values() for row in rows)


def test_an_order_that_is_too_large_goes_alone():
    plan = solve_wave(along_one_aisle([10, 30, 20, 1], 2, [1, 5, 1, 1]))
    assert ([cart.orders for cart in plan.carts], plan.status, plan.length) == ([(0, 2), (3,), (1,)], "optimal", 102)


def test_loads_add_up_exactly():
    plan = solve_wave(along_one_aisle([10, 20, 30, 1], Fraction("0.3"), [Fraction("0.1")] * 4))
    assert (plan.status, plan.length) == ("optimal", 62)


def test_loads_with_too_many_digits_give_a_plan_that_fits_and_no_proof_by_the_model(monkeypatch):
    monkeypatch.setattr(planning, "farthest_bins_bound", lambda workload: 0)
    loads = [Fraction(1, 3), Fraction(2, 3), Fraction(1, 10**15 + 37)]
    assert solve_wave(along_one_aisle([10, 20, 1], 1, loads)).bound is None


def test_two_open_tours_may_be_shorter_than_one_cart():
    """Each order lies at an end of its own, 10 from the depot. One cart walks 10 + 20."""
    layout = AisleLayout((0, 10, 20), (0, 5), Terminal(1), ends=(Terminal(0), Terminal(2)))
    bins = {"a": [Stock("a", 1, 0, 0)], "b": [Stock("b", 1, 2, 0)]}
    wave = Wave(layout, bins, [{"a": 1}, {"b": 1}], (2,), [(1,), (1,)])
    assert solve_wave(wave).length == 20
    assert solve_wave(wave._replace(capacity=(), loads=[(), ()])).length == 30


@pytest.mark.parametrize("bins", [1, 2])
def test_without_any_time_there_is_still_a_plan(bins):
    wave = random_wave(1, 30, bins=bins, skus=20, blocks=1)
    plan = solve_wave(wave, settings=Settings(time_limit=0))
    assert (plan.status, sorted(order for cart in plan.carts for order in cart.orders)) == ("feasible", [*range(30)])


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_the_model_runs_on_each_mip_backend(solver):
    wave = random_wave(4, 7, bins=1, skus=7, blocks=1)
    plan = solve_wave(wave, solver)
    assert (plan.status, plan.length) == ("optimal", pytest.approx(best_in_full_stock(wave)))


def test_the_progress_adds_up_to_the_whole():
    shares = []
    solve_wave(random_wave(5, 80, bins=3, skus=30, blocks=1), progress=shares.append)
    assert sum(shares) == pytest.approx(1)
