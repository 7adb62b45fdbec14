"""Small instances end before most of the search runs. So these tests shrink its thresholds, or take larger instances
and hold them to HiGHS, which shares no bound or tour with it."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest

import sprpss
from sprpss.backends.native import backend as native
from sprpss.backends.native import branching_tree, hard_search, incumbent, refinement, sampling, search, splitting
from sprpss.basics.settings import Settings
from sprpss.geometry.policies import POLICIES
from sprpss.network import build_network
from sprpss.solving.instances import solve_instance
from tests.brute_force import shortest_graph_tour, shortest_policy_tour, shortest_tour
from tests.cases import random_case
from tests.floors import random_graph
from tests.formulations.extremes import EXTREMES, extreme_case


@cache
def medium(seed):
    """An instance that needs several splits, and its optimum by HiGHS. Odd seeds have lengths on no grid."""
    design = {"aisles": 7, "cells": 20, "scatter": 5, "skus": 10, "blocks": 1 + seed // 2 % 2}
    data = sprpss.generate(**design, demand="general", storage="uniform", seed=seed).to_dict()
    if seed % 2:
        data["layout"]["aisles"] = [x * 2**0.5 for x in data["layout"]["aisles"]]
    instance = sprpss.Instance.from_dict(data)
    reference = sprpss.solve(instance, "highs", "nf-factored")
    assert reference.status == "optimal"
    return instance, reference.length


def no_room(patch):
    patch.setattr(native, "_MOST_ARCS", 0)


def large_diagrams(patch):
    patch.setattr(sampling, "LARGE", 20)
    patch.setattr(sampling, "_SAMPLE_ARCS", 20)
    patch.setattr(incumbent, "_PRICING_EFFORT", 1)


def small_budgets(patch):
    patch.setattr(search, "_BUDGETS", tuple(2**power for power in range(20)))
    patch.setattr(refinement, "_ROOM_PER_ARC", 1)
    patch.setattr(search, "_FIRST_GAP", 2.0)


def poor_prices(patch):
    patch.setattr(refinement, "_FIRST_PASSES", 1)
    patch.setattr(refinement, "_PASSES", 1)


def hard_at_once(patch):
    patch.setattr(search, "_BUDGETS", ())


def small_branches(patch):
    hard_at_once(patch)
    patch.setattr(hard_search, "_EFFORT_PER_DIVING_ARC", 10**9)
    patch.setattr(branching_tree, "_BRANCH_SIZE", 0)
    patch.setattr(branching_tree, "_BRANCH_GROWTH", 0.3)
    patch.setattr(branching_tree, "_FEW_ROWS", 0)


def dives_in_branches(patch):
    small_branches(patch)
    patch.setattr(hard_search, "_EFFORT_PER_BRANCH_DIVE", 1)
    patch.setattr(hard_search, "_BRANCH_DIVING_ARCS", 1)
    patch.setattr(hard_search, "_MOST_LEAD", 0)


def early_repair(patch):
    patch.setattr(incumbent, "_FREE_EFFORT", -10_000)


def as_it_is(patch):
    pass


STRAITS = [
    as_it_is,
    no_room,
    large_diagrams,
    small_budgets,
    poor_prices,
    early_repair,
    hard_at_once,
    small_branches,
    dives_in_branches,
]


@pytest.mark.parametrize("strait", STRAITS)
def test_the_search_matches_brute_force_whatever_its_thresholds(strait, monkeypatch):
    strait(monkeypatch)
    for seed in range(60):
        data = random_case(seed, blocks=1 + seed % 3, ends=seed % 5 == 4, bulk=seed % 2)
        solution = sprpss.solve(sprpss.Instance.from_dict(data), "native")
        assert (solution.status, solution.length) == ("optimal", pytest.approx(shortest_tour(data), rel=1e-9)), data


@pytest.mark.parametrize("strait", STRAITS)
def test_the_search_matches_highs_whatever_its_thresholds(strait, monkeypatch):
    strait(monkeypatch)
    counts = []
    for instance, optimum in map(medium, range(8)):
        solution = sprpss.solve(instance, "native")
        assert (solution.status, solution.length) == ("optimal", pytest.approx(optimum, rel=1e-9))
        assert solution.statistics["root_bound"] <= optimum * (1 + 1e-9)
        counts.append(solution.statistics)
    assert sum(count["splits"] for count in counts) > 8
    assert any(count["branches"] for count in counts) == (strait in (no_room, small_branches, dives_in_branches))


@pytest.mark.parametrize("extreme", EXTREMES)
def test_extreme_distances_and_quantities_give_the_true_optimum(extreme):
    for seed in range(40):
        data = extreme_case(extreme, seed)
        solution = sprpss.solve(sprpss.Instance.from_dict(data), "native")
        assert (solution.status, solution.length) == ("optimal", pytest.approx(shortest_tour(data), rel=1e-9, abs=0))


@pytest.mark.parametrize("strait", [as_it_is, no_room, large_diagrams, small_branches])
@pytest.mark.parametrize("seed", range(4))
def test_a_limit_at_any_moment_leaves_a_tour_and_a_valid_bound(strait, seed, monkeypatch):
    instance, optimum = medium(seed)
    strait(monkeypatch)
    statuses = []
    for looks in (0, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 10**9):
        clock = itertools.count()
        monkeypatch.setattr(Settings, "remaining", lambda _, clock=clock, looks=looks: float(next(clock) < looks))
        solution = sprpss.solve(instance, "native", time_limit=1)
        assert solution.bound <= optimum * (1 + 1e-9)
        assert solution.length >= optimum * (1 - 1e-9)
        assert (solution.status == "optimal") <= (solution.length == pytest.approx(optimum, rel=1e-9))
        statuses.append(solution.status)
    assert (statuses[0], statuses[-1]) == ("feasible", "optimal")


def test_every_bound_that_an_observer_sees_is_valid():
    for instance, optimum in map(medium, range(4)):
        events = []
        solve_instance(
            instance, "native", None, "optimal", Settings(observer=lambda *event, to=events: to.append(event))
        )
        assert (events[0][0], events[-1][0]) == ("network", "done")
        assert max(data["bound"] for _, data in events) == pytest.approx(optimum, rel=1e-9)


def test_threads_and_repeated_runs_give_the_same_tours():
    instances = [medium(seed)[0] for seed in range(8)] * 3
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(sprpss.solve, instances)) == list(map(sprpss.solve, instances))


def test_an_option_is_refused_and_not_ignored():
    with pytest.raises(sprpss.InputError, match="native has none, so 'presolve' is unknown"):
        sprpss.solve(sprpss.example(), "native", options={"presolve": "off"})


def test_a_limit_of_zero_still_gives_tours_near_the_optimum():
    ratios = [sprpss.solve(instance, time_limit=0).length / optimum for instance, optimum in map(medium, range(8))]
    assert sum(ratios) / len(ratios) < 1.1


@pytest.mark.parametrize("strait", [as_it_is, hard_at_once])
def test_a_watched_search_takes_the_same_steps_as_an_unwatched_one(strait, monkeypatch):
    """Watched, the compiled loop pauses after each turn."""
    strait(monkeypatch)
    design = {"aisles": 25, "cells": 30, "scatter": 5, "skus": 15, "demand": "general"}
    for seed in range(40):
        instance = sprpss.generate(**design, blocks=1 + seed % 2, seed=seed)
        watched = solve_instance(instance, "native", None, "optimal", Settings(observer=lambda *event: None))
        unwatched = sprpss.solve(instance)
        assert unwatched == watched
        assert all(unwatched.statistics[key] == watched.statistics[key] for key in ("rounds", "splits"))


@pytest.mark.parametrize("policy", POLICIES)
def test_a_limit_leaves_a_tour_even_where_no_repair_succeeds(policy, monkeypatch):
    monkeypatch.setattr(incumbent, "repair", lambda *arguments: arguments[-1])
    monkeypatch.setattr(refinement, "_FIRST_PASSES", 1)
    for seed in range(40):
        data = random_case(seed, blocks=1, bulk=seed % 2)
        optimum = shortest_tour(data) if policy == "optimal" else shortest_policy_tour(data, policy)
        solution = sprpss.solve(sprpss.Instance.from_dict(data), policy=policy, time_limit=0)
        assert solution.bound - 1e-9 <= optimum <= solution.length + 1e-9


@pytest.mark.parametrize("strait", [no_room, small_branches])
def test_a_divided_search_matches_brute_force_on_graphs_and_under_policies(strait, monkeypatch):
    strait(monkeypatch)
    for seed in range(30):
        graph, aisles = random_graph(seed, ends=seed % 2), random_case(seed, blocks=1, bulk=seed % 2)
        policy = POLICIES[1 + seed % 4]
        on_graph = sprpss.solve(sprpss.Instance.from_dict(graph), "native", "nf")
        by_policy = sprpss.solve(sprpss.Instance.from_dict(aisles), "native", policy=policy)
        assert on_graph.length == pytest.approx(shortest_graph_tour(graph), rel=1e-9), graph
        assert by_policy.length == pytest.approx(shortest_policy_tour(aisles, policy), rel=1e-9), aisles


def test_a_split_that_would_look_at_too_many_arcs_is_given_up(monkeypatch):
    """The limit is part of the compiled code, so this runs the kernels' plain Python."""
    monkeypatch.setattr(splitting, "_MOST_LOOKS", 0)
    stock = [{"sku": "a", "aisle": aisle, "position": 1, "quantity": 1} for aisle in range(2)]
    layout = {"aisles": [0, 3], "cross_aisles": [0, 10], "depot": {"aisle": 0, "cross_aisle": 0}}
    network = build_network(sprpss.Instance.from_dict({"layout": layout, "stock": stock, "order": {"a": 1}}), lean=True)
    root = refinement.Refiner(network, Settings(), 0).root
    assert not splitting.split.py_func(root, np.zeros(1), 0, incumbent.NO_TOUR, 10**4)[1]
