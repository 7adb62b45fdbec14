"""nf-pruned, against brute force. The cases are small, so most tests make it take every step at any size."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest

import sprpss
from sprpss.backends.registry import find_backend
from sprpss.basics.clock import Timer
from sprpss.basics.errors import SolverError
from sprpss.basics.program import Outcome
from sprpss.basics.settings import Settings
from sprpss.formulations.nf_pruned import rounds
from sprpss.formulations.nf_pruned.bounds import priced, probed
from sprpss.formulations.nf_pruned.counting import counting, without_counts
from sprpss.formulations.nf_pruned.lengths import possible_lengths
from sprpss.formulations.nf_pruned.rounds import Rounds, Sizes
from sprpss.formulations.nf_pruned.solver import Solver
from sprpss.formulations.nf_pruned.subnetwork import whole
from sprpss.geometry.policies import POLICIES
from sprpss.network import build_network
from tests.brute_force import shortest_graph_tour, shortest_policy_tour, shortest_tour
from tests.cases import random_case
from tests.floors import as_graph, random_closed, random_graph
from tests.formulations.extremes import EXTREMES, bulk, extreme_case

SOLVERS = ["highs", "scip"]
EVERY_STEP = Sizes(pruning_from=0, counting_from=0, promising=30)
NO_COUNTING = Sizes(pruning_from=0, counting_up_to=0)
FEW_COUNTS = Sizes(pruning_from=0, counting_from=0, counting_up_to=100, counted_mip_up_to=0)
GARBAGE = [0, 1e-9, 0.3, 1, 7, 1e3, 1e9, 1e17, 1e300, -1, -1e9, math.inf, -math.inf, math.nan]


@pytest.fixture
def prove(monkeypatch):
    """Solve a case through the public function, by turns with and without counting, and check it."""
    turns = itertools.cycle([EVERY_STEP, NO_COUNTING, FEW_COUNTS, NO_COUNTING._replace(pruning_from=60), EVERY_STEP])
    monkeypatch.setattr(rounds, "Sizes", lambda: next(turns))

    def check(data, optimum, solver, policy="optimal"):
        solution = sprpss.solve(sprpss.Instance.from_dict(data), solver, "nf-pruned", policy=policy)
        assert (solution.status, solution.length) == ("optimal", pytest.approx(optimum, rel=1e-10, abs=0)), data

    return check


def gap_case(seed):
    """Few SKUs in many bins, with demands that take several of them. About half have a gap above their LP."""
    rng = random.Random(seed)
    unit = rng.choice([1, 1, 0.1, math.pi])
    aisles, cross_aisles = [3 * unit * a for a in range(5)], [12 * unit * c for c in range(2 + seed % 2)]
    stock = []
    for _ in range(9):
        place = {"aisle": rng.randrange(5), "position": unit * rng.randint(1, 12 * (len(cross_aisles) - 1) - 1)}
        stock += [{"sku": sku, **place, "quantity": rng.randint(1, 4)} for sku in rng.sample("abcd", 2)]
    held = {sku: sum(row["quantity"] for row in stock if row["sku"] == sku) for sku in "abcd"}
    layout = {"aisles": aisles, "cross_aisles": cross_aisles, "depot": {"aisle": 2, "cross_aisle": 0}}
    return {"layout": layout, "stock": stock, "order": {sku: (units + 1) // 2 for sku, units in held.items() if units}}


def network_of(data):
    return build_network(sprpss.Instance.from_dict(data))


def all_paths(paths):
    """Each path of a small network, as its arcs and its actions."""
    ways = [(0, [], [])]
    for stage in paths.stages:
        moves = [
            (e, a)
            for e in range(stage.start, stage.stop)
            for a in np.flatnonzero(paths.action_group == paths.arc_group[e])
        ]
        ways = [
            (paths.head[e], [*arcs, e], [*acts, a]) for v, arcs, acts in ways for e, a in moves if paths.tail[e] == v
        ]
    return [(arcs, actions) for _, arcs, actions in ways]


def all_tours(paths):
    return [way for way in all_paths(paths) if (paths.supply[way[1]].sum(axis=0) >= paths.demand).all()]


def listable(seed):
    """A case with so few paths that they can be listed."""
    data = next(
        case for at in itertools.count(100 * seed) if len((case := random_case(at, blocks=1))["layout"]["aisles"]) == 3
    )
    return bulk(data, random.Random(seed)) if seed % 3 == 0 else data


@pytest.mark.parametrize("solver", SOLVERS)
def test_cases_with_a_gap_are_proved(prove, solver):
    for seed in range(18):
        prove(gap_case(seed), shortest_tour(gap_case(seed)), solver)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("ends", [False, True], ids=["closed", "open"])
def test_any_floor_is_proved(prove, solver, ends):
    for seed in range(8):
        data = random_case(seed, blocks=1 + seed % 2, ends=ends, bulk=seed > 4)
        prove(data, shortest_tour(data), solver)
        data = random_graph(seed, ends=ends)
        prove(data, shortest_graph_tour(data), solver)
        data = random_closed(seed, ends=ends, blocks=1 + seed % 2)
        if (optimum := shortest_graph_tour(as_graph(data))) is not None:
            prove(data, optimum, solver)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("policy", [policy for policy in POLICIES if policy != "optimal"])
def test_each_policy_is_proved(prove, solver, policy):
    for seed in range(5):
        data = random_case(seed, blocks=1)
        prove(data, shortest_policy_tour(data, policy), solver, policy)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("extreme", EXTREMES)
def test_extreme_distances_and_quantities_are_proved(prove, solver, extreme):
    for seed in range(9):
        data = extreme_case(extreme, seed)
        prove(data, shortest_tour(data), solver)


@pytest.mark.parametrize("solver", ["pyomo:highs", "pyomo:glpk", "pyomo:cbc"])
def test_solvers_through_pyomo_prove_it(prove, solver):
    if find_backend(solver).version() is None:
        pytest.skip(f"{solver} is not installed")
    for data in (*map(gap_case, range(4)), extreme_case(bulk, 1), random_case(2, blocks=1, ends=True)):
        prove(data, shortest_tour(data), solver)


@pytest.mark.parametrize("solver", [*SOLVERS, "pyomo:highs", "pyomo:glpk"])
def test_the_duals_give_the_bound_of_the_lp(solver):
    # By LP duality, the shortest path under optimal prices is as long as the LP's optimum.
    if find_backend(solver).version() is None:
        pytest.skip(f"{solver} is not installed")
    gains = []
    for seed in range(4):
        paths = whole(network_of(gap_case(seed)))
        optimum, duals = Solver(find_backend(solver).solve, Settings()).lp(paths, penalty=1000)
        unpriced, with_duals = priced(paths, [0 * duals, duals], Timer())
        assert with_duals.overall(paths) == pytest.approx(optimum)
        gains.append(optimum - unpriced.overall(paths))
    assert max(gains) > 1


@pytest.mark.parametrize("seed", range(12))
def test_no_tour_undercuts_the_bounds_of_any_prices(seed):
    paths, rng = whole(network_of(listable(seed))), random.Random(seed)
    shortest_by_arc, shortest_by_action = np.full(len(paths.tail), np.inf), np.full(len(paths.action), np.inf)
    for arcs, actions in all_tours(paths):
        np.minimum.at(shortest_by_arc, arcs, math.fsum(paths.cost[actions]))
        np.minimum.at(shortest_by_action, actions, math.fsum(paths.cost[actions]))
    for _ in range(20):
        prices = np.array([rng.choice(GARBAGE) * rng.random() for _ in paths.rows.needed])
        skus = np.arange(len(paths.demand))
        for bounds in (*priced(paths, [prices], Timer()), *probed(paths, prices, skus, Timer())):
            assert (bounds.arcs <= shortest_by_arc).all()
            assert (bounds.actions <= shortest_by_action).all()


@pytest.mark.parametrize("seed", [1, 2, 4, 5])
def test_a_probe_without_prices_is_the_shortest_path_that_meets_its_demand(seed):
    paths = whole(network_of(listable(seed)))
    skus = np.arange(len(paths.demand))
    for sku, bounds in zip(skus, probed(paths, np.zeros(len(paths.rows.needed)), skus, Timer()), strict=True):
        shortest = np.full(len(paths.action), np.inf)
        for _, actions in all_paths(paths):
            if paths.supply[actions, sku].sum() >= paths.demand[sku]:
                np.minimum.at(shortest, actions, paths.cost[actions].sum())
        assert bounds.actions == pytest.approx(shortest)


@pytest.mark.parametrize("seed", range(6))
def test_counting_keeps_just_the_same_tours(seed):
    def tours(paths):
        return sorted(paths.action[actions].tolist() for _, actions in all_tours(paths))

    paths = counted = whole(network_of(listable(seed)))
    for sku in range(min(2, len(paths.demand))):
        counted = counting(counted, sku)
        assert tours(counted) == tours(paths) == tours(without_counts(counted, paths))


def test_every_path_has_a_possible_length():
    steps = set()
    for seed in range(9):
        paths = whole(network_of(listable(seed)))
        lengths = possible_lengths(paths)
        steps.add(lengths.step)
        for _, actions in all_paths(paths):
            assert lengths.at_least(paths.cost[actions].sum()) == paths.cost[actions].sum()
    assert {0, 2} <= steps


@pytest.mark.parametrize("fault", ["garbage", "none", "error"])
def test_bad_duals_cost_only_time(fault):
    rng, highs = random.Random(0), find_backend("highs").solve

    def solve(program, settings):
        if not program.relax:
            return highs(program, settings)
        if fault == "error":
            raise SolverError("the LP failed")
        duals = [rng.choice(GARBAGE) * rng.random() for _ in program.duals_of] if fault == "garbage" else None
        return Outcome("optimal", objective=rng.uniform(0, 100), duals=duals)

    for seed in range(6):
        outcome = Rounds(network_of(gap_case(seed)), solve, Settings(), EVERY_STEP if seed < 3 else NO_COUNTING).run()
        assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(shortest_tour(gap_case(seed))))


def test_the_bound_is_valid_after_every_step_and_every_step_is_met():
    met = set()
    for seed in range(12):
        optimum, steps = shortest_tour(gap_case(seed)), []
        settings = Settings(observer=lambda _, state, steps=steps: steps.append(state))
        Rounds(
            network_of(gap_case(seed)), find_backend("highs").solve, settings, EVERY_STEP if seed % 2 else NO_COUNTING
        ).run()
        assert all(
            state["bound"] <= optimum * (1 + 1e-12) and state["best"] >= optimum * (1 - 1e-12) for state in steps
        )
        met |= {state["step"] for state in steps} | {state["round"] for state in steps}
    assert {"start", "price", "probe", "guess", "prune", "count", "mip", 2} <= met


def test_a_limit_at_any_step_ends_with_a_tour_and_a_valid_bound():
    data, statuses = gap_case(3), []
    for last_step in range(1, 12):
        settings, steps = Settings(time_limit=1000), itertools.count(1)

        def stop(event, state, last_step=last_step, steps=steps):
            if next(steps) == last_step:
                settings.timer.seconds = -1  # noqa: B023

        settings = replace(settings, observer=stop)
        outcome = Rounds(network_of(data), find_backend("highs").solve, settings, NO_COUNTING).run()
        assert outcome.bound - 1e-9 <= shortest_tour(data) <= outcome.objective + 1e-9
        statuses.append(outcome.status)
    assert set(statuses) <= {"feasible", "optimal"}
    assert statuses[0] == "feasible"


@pytest.mark.parametrize(
    ("solver", "options"), [("highs", {"mip_feasibility_tolerance": 1e-3}), ("scip", {"numerics/feastol": 1e-3})]
)
def test_a_solver_whose_word_is_no_proof_still_gives_its_tour(solver, options):
    solution = sprpss.solve(sprpss.Instance.from_dict(gap_case(0)), solver, "nf-pruned", options=options)
    assert (solution.status, solution.length) == ("feasible", pytest.approx(shortest_tour(gap_case(0))))
    assert "no proof" in solution.statistics["unproved"]


@pytest.mark.parametrize("solver", SOLVERS)
def test_orders_of_the_paper_s_size_agree_with_native(solver):
    for seed in range(3):
        instance = sprpss.generate(
            aisles=15, cells=30, scatter=5, skus=15, blocks=1 + seed % 2, demand="general", seed=seed
        )
        solution = sprpss.solve(instance, solver)
        assert (solution.formulation, solution.status) == ("nf-pruned", "optimal")
        assert solution.length == sprpss.solve(instance, "native").length
        assert solution.statistics["largest_mip"] < solution.statistics["variables"] / 2
        assert solution.statistics["root_bound"] <= solution.length


def test_options_and_models_keep_the_whole_model():
    instance = sprpss.example()
    assert sprpss.solve(instance, "highs", options={"random_seed": 1}).formulation == "nf"
    assert sprpss.build_model(instance).name == "nf"
    assert sprpss.solve(sprpss.build_model(instance, "nf-pruned")).length == 36
    assert sprpss.lp_bound(instance, "nf-pruned") == 34
