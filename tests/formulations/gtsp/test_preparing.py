"""Reductions, limits and statistics."""

import itertools

import pytest

import sprpss
from sprpss.basics.clock import Timer
from sprpss.basics.settings import Settings
from sprpss.formulations import gtsp
from sprpss.formulations.gtsp import preparing, start, warehouse
from sprpss.formulations.gtsp.bounds import quick_bound
from sprpss.formulations.gtsp.dominance import useful_edges
from sprpss.formulations.gtsp.problem import edges_of
from sprpss.geometry.aisle_floor import AisleFloor
from sprpss.solving.plain_gtsp import problem_of
from tests.brute_force import shortest_tour
from tests.cases import random_case
from tests.formulations.extremes import bulk, extreme_case
from tests.formulations.gtsp.graphs import gtsp_tours, random_floor, random_gtsp, shortest_cycle, shortest_walk


def medium(seed=0):
    return sprpss.generate(aisles=8, cells=20, scatter=2, skus=12, demand="general", seed=seed)


def test_dominance_removes_edges_but_keeps_a_shortest_tour():
    removed = 0
    for instance in (random_gtsp(seed, nodes=9) for seed in range(60)):
        problem, tours = problem_of(instance), list(gtsp_tours(instance))
        kept = useful_edges(problem, max(tours, key=problem.cost), Settings())
        left = [tour for tour in tours if all(kept[edge] for edge in edges_of(tour))]
        assert min(map(problem.cost, left)) == pytest.approx(min(map(problem.cost, tours)))
        removed += len(tours) - len(left)
    assert removed > 1000


def test_the_quick_bound_is_positive_and_never_above_the_optimum():
    pairs = [(quick_bound(problem_of(case)), shortest_cycle(case)) for case in map(random_gtsp, range(20))]
    for data in (random_case(seed, ends=seed % 2) for seed in range(40)):
        instance = sprpss.Instance.from_dict(data)
        problem = warehouse.problem_of(instance, warehouse.tightened(warehouse.stops_of(instance)), Settings())
        pairs.append((quick_bound(problem), shortest_tour(data)))
    assert all(bound <= optimum + 1e-9 for bound, optimum in pairs)
    assert sum(bound for bound, _ in pairs) > 0.5 * sum(optimum for _, optimum in pairs)


@pytest.mark.parametrize("solver", ["scip", "highs"])
def test_no_time_at_all_still_gives_a_tour_and_a_valid_bound(solver):
    cases = [(data, shortest_walk(data)) for data in map(random_floor, range(15))]
    cases += [(data, shortest_tour(data)) for data in (extreme_case(bulk, seed) for seed in range(15))]
    for data, optimum in cases:
        solution = sprpss.solve(sprpss.Instance.from_dict(data), solver, "gtsp", time_limit=0)
        assert solution.bound - 1e-9 <= optimum <= solution.length + 1e-9
        assert solution.status == "feasible" or solution.bound == pytest.approx(optimum)


def test_a_model_that_there_is_no_time_to_build_proves_nothing(monkeypatch):
    monkeypatch.setattr(preparing, "_SECONDS_PER_EDGE", 1e6)
    solution = sprpss.solve(medium(), "highs", "gtsp", time_limit=600)
    assert solution.status == "feasible"
    assert 0 < solution.bound < sprpss.solve(medium(), "highs", "nf").length <= solution.length


@pytest.mark.parametrize("solver", ["scip", "highs"])
def test_a_limit_at_any_moment_leaves_a_valid_bound(solver, monkeypatch):
    """The clock is replaced by a count of how often it is read."""
    optimum, bounds = sprpss.solve(medium(), "highs", "nf").length, set()
    for readings in range(60, 130, 4):
        clock = itertools.chain([1e3] * readings, itertools.repeat(0.0))
        monkeypatch.setattr(Timer, "remaining", lambda self, clock=clock: next(clock))
        solution = sprpss.solve(medium(), solver, "gtsp", time_limit=1e3)
        assert solution.bound <= optimum <= solution.length
        bounds.add(solution.bound)
    assert len(bounds) > 2


def test_ctrl_c_is_seen_between_the_steps_of_the_starting_tour(monkeypatch):
    calls, anneal = itertools.count(), start._anneal

    def interrupted(*arguments):
        if next(calls) == 5:
            raise KeyboardInterrupt
        anneal(*arguments)

    gtsp.load()
    monkeypatch.setattr(start, "_anneal", interrupted)
    with pytest.raises(KeyboardInterrupt):
        sprpss.solve(medium(), "scip", "gtsp")


def test_a_model_past_the_memory_limit_is_refused_before_its_distances(monkeypatch):
    gtsp.load()
    monkeypatch.setattr(AisleFloor, "distances", None)
    with pytest.raises(sprpss.InputError, match="past the memory limit of 1 MiB; use --formulation nf --solver native"):
        sprpss.solve(medium(), "scip", "gtsp", memory_limit=1)
    tall = sprpss.generate(aisles=8, cells=20, scatter=4, skus=12, blocks=6)
    with pytest.raises(sprpss.InputError, match=r"gtsp alone takes this layout.*--memory-limit"):
        sprpss.solve(tall, formulation="gtsp", memory_limit=1)


@pytest.mark.parametrize("solver", ["scip", "highs"])
def test_a_solution_reports_nodes_root_bound_and_cuts_and_is_the_same_each_time(solver):
    solution = sprpss.solve(medium(), solver, "gtsp")
    known = solution.statistics
    assert known["nodes"] >= 1
    assert 0.9 * solution.length < known["root_bound"] <= solution.length
    assert known["cuts"]["GSEC''"] > 0
    assert known["edges"] > known["edges_after_dominance"] > known["columns_after_root"]
    assert solution == sprpss.solve(medium(), solver, "gtsp")


def test_auto_takes_gtsp_past_five_blocks():
    data = random_case(3, blocks=9)
    solution = sprpss.solve(sprpss.Instance.from_dict(data))
    assert (solution.formulation, solution.solver) == ("gtsp", "native")  # By the search over its few stops.
    assert sprpss.solve(solution.instance, formulation="gtsp").solver == "scip"
    assert solution.length == pytest.approx(shortest_tour(data))


def test_an_editable_model_keeps_every_edge_and_picks_only_where_it_stops():
    layout = {"aisles": [0], "cross_aisles": [0, 10], "depot": {"aisle": 0, "cross_aisle": 0}}
    stock = [{"sku": "a", "aisle": 0, "position": y, "quantity": y} for y in (2, 5, 9)]
    model = sprpss.build_model(sprpss.Instance.from_dict({"layout": layout, "stock": stock, "order": {"a": 1}}), "gtsp")
    assert len(model.x) == 6
    model.y[1].fix(0)
    solution = sprpss.solve(model)
    assert (solution.length, [pick.position for pick in solution.picks]) == (10, [5])


def test_a_place_that_no_tour_can_skip_settles_what_it_supplies():
    # Only place 0 has SKU a, and it has enough of b too. So place 1 adds nothing.
    needs = {"a": (1, {0: 1}), "b": (2, {0: 2, 1: 2}), "c": (3, {0: 1, 2: 2, 3: 2})}
    stops = warehouse.tightened(warehouse.Stops(list("pqrs"), needs, []))
    assert stops == (["p", "r", "s"], {"c": (2, {1: 2, 2: 2})}, [0])
