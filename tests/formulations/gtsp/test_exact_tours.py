"""The whole method against enumeration. The real starting tour is nearly always optimal, and would hide a cut or a
reduction that loses the optimum, so most of these tests start from a random tour."""

import random

import pytest

import sprpss
from sprpss.backends.mip import root
from sprpss.formulations.gtsp import preparing
from tests.brute_force import shortest_tour
from tests.cases import random_case
from tests.formulations.extremes import EXTREMES, extreme_case
from tests.formulations.gtsp.graphs import random_floor, random_gtsp, shortest_cycle, shortest_walk

both_solvers = pytest.mark.parametrize("solver", ["scip", "highs"])


def random_tour(problem, settings):
    tour = list(range(len(problem.costs)))
    rng = random.Random(len(tour))
    for node in rng.sample(tour, len(tour)):
        if problem.clusters.are_filled_by([other for other in tour if other != node]):
            tour.remove(node)
    stops = tour[1 + problem.is_open :]
    return [tour[0], *rng.sample(stops, len(stops)), *tour[1 : 1 + problem.is_open]]


@pytest.fixture
def poor_start(monkeypatch):
    """A random tour to start from, and an LP that has to price most of its columns."""
    monkeypatch.setattr(preparing, "starting_tour", random_tour)
    monkeypatch.setattr(root, "_SMALL_MODEL", 0)
    monkeypatch.setattr(root, "_CHEAPEST_PER_ROW", 1)


def assert_proves(data, solver, optimum):
    solution = sprpss.solve(sprpss.Instance.from_dict(data), solver, "gtsp")
    assert (solution.status, solution.length) == ("optimal", pytest.approx(optimum, rel=1e-9, abs=0)), data


@both_solvers
@pytest.mark.parametrize("ends", [False, True])
def test_aisles_of_up_to_seven_blocks_match_brute_force(solver, ends, poor_start):
    for seed in range(35):
        data = random_case(seed, blocks=1 + seed % 7, ends=ends)
        assert_proves(data, solver, shortest_tour(data))


@both_solvers
def test_graph_floors_match_a_search_over_all_walks(solver, poor_start):
    for data in map(random_floor, range(40)):
        assert_proves(data, solver, shortest_walk(data))


@both_solvers
@pytest.mark.parametrize("extreme", EXTREMES)
def test_extreme_distances_and_quantities_stay_exact(solver, extreme, poor_start):
    for seed in range(8):
        data = extreme_case(extreme, seed, blocks=2)
        assert_proves(data, solver, shortest_tour(data))


@both_solvers
def test_plain_instances_match_enumeration(solver, poor_start):
    for instance in map(random_gtsp, range(30)):
        solution = sprpss.solve_gtsp(instance, solver)
        assert (solution.status, solution.length) == ("optimal", pytest.approx(shortest_cycle(instance)))


@both_solvers
def test_the_search_is_exact_where_the_root_has_added_no_cut(solver, poor_start, monkeypatch):
    monkeypatch.setattr(root._Root, "_stalled", lambda self, objectives: True)
    cuts = 0
    for seed in range(4):
        instance = sprpss.generate(aisles=6, cells=12, scatter=2, skus=6, blocks=2, demand="general", seed=seed)
        solution = sprpss.solve(instance, solver, "gtsp")
        assert (solution.status, solution.length) == ("optimal", sprpss.solve(instance, "highs", "nf").length)
        cuts += sum(solution.statistics["cuts"].values())
    assert cuts > 0


@both_solvers
def test_the_editable_model_has_the_same_optimum(solver, poor_start):
    for seed in range(12):
        data = random_case(seed, ends=seed % 2, bulk=seed % 3 == 0)
        solution = sprpss.solve(sprpss.build_model(sprpss.Instance.from_dict(data), "gtsp"), solver)
        assert (solution.status, solution.length) == ("optimal", pytest.approx(shortest_tour(data)))


def test_the_starting_tour_is_optimal_on_small_warehouses():
    for seed in range(25):
        data = random_case(seed, ends=seed % 2)
        solution = sprpss.solve(sprpss.Instance.from_dict(data), "highs", "gtsp")
        assert solution.statistics["starting_length"] == pytest.approx(shortest_tour(data))
