"""nf, nf-factored and gs. tests/solving/test_exactness.py holds them to brute force on ordinary cases."""

import itertools

import pyomo.environ as pyo
import pytest

import sprpss
from sprpss.backends.mip.matrix import compile_model
from sprpss.backends.registry import find_backend
from sprpss.basics.program import Program
from sprpss.basics.settings import Settings
from sprpss.formulations import nf, nf_factored
from sprpss.formulations.carries import add_carries
from sprpss.geometry.policies import POLICIES
from sprpss.network import build_network
from tests.brute_force import shortest_tour
from tests.cases import random_case
from tests.formulations.extremes import EXTREMES, bulk, extreme_case, far_aisle, huge

FORMULATIONS = ("nf", "nf-factored", "gs")


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("extreme", EXTREMES)
def test_extreme_distances_and_quantities_give_the_true_optimum(extreme, solver):
    for seed in range(6):
        data = extreme_case(extreme, seed)
        solution = sprpss.solve(sprpss.Instance.from_dict(data), solver, FORMULATIONS[seed % 3])
        assert (solution.status, solution.length) == ("optimal", pytest.approx(shortest_tour(data), rel=1e-11, abs=0))


@pytest.mark.parametrize("kind", ["in the constant", "in a row", "beside a tour of no length"])
def test_glpk_gives_a_valid_bound_beside_a_huge_cost(kind):
    if find_backend("pyomo:glpk").version() is None:
        pytest.skip("GLPK is not installed")
    data = {
        "in the constant": random_case(48, blocks=1),
        "in a row": random_case(3, blocks=1, places=10),
        "beside a tour of no length": extreme_case(far_aisle, 45),
    }[kind]
    model = sprpss.build_model(sprpss.Instance.from_dict(data), "nf-factored" if "tour" in kind else "nf")
    model.s = pyo.Var(domain=pyo.Binary)
    if kind == "in the constant":
        model.length.expr += 1e9 * (1 - model.s)
    elif kind == "in a row":
        model.never = pyo.Constraint(expr=model.s >= 1 - sum(model.x.values()))
        model.length.expr += 1e12 * model.s
    assert sprpss.solve(model, "pyomo:glpk").bound <= shortest_tour(data) + 1e-9


def test_glpk_claims_no_proof_where_its_tolerance_hides_a_unit():
    if find_backend("pyomo:glpk").version() is None:
        pytest.skip("GLPK is not installed")
    data = extreme_case(huge, 54)
    solution = sprpss.solve(sprpss.Instance.from_dict(data), "pyomo:glpk")
    assert solution.status == "feasible"
    assert solution.bound <= shortest_tour(data) <= solution.length


def test_the_digits_of_a_large_demand_accept_just_the_sets_that_cover_it():
    units, demand = [499_999_999_999, 500_000_000_000, 1, 999], 10**12
    for choice in itertools.product((0, 1), repeat=len(units)):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(range(len(units)), bounds=lambda _, at, choice=choice: (choice[at], choice[at]))
        model.cost = pyo.Objective(expr=model.x[0])
        model.cover = pyo.Constraint(["sand"])
        model.cover["sand"] = sum(unit * model.x[at] for at, unit in enumerate(units)) >= demand
        add_carries(model, {"sand": demand})
        covers = sum(itertools.compress(units, choice)) >= demand
        assert (find_backend("highs").solve(Program(model), Settings()).status == "optimal") == covers
        assert abs(compile_model(model).rows.coefficients).max() <= 1_000


@pytest.mark.parametrize("cross_aisle", [0, 1])
@pytest.mark.parametrize("x", [-2, 0, 4, 6, 11])
def test_gs_takes_a_depot_anywhere_and_positions_on_cross_aisles(x, cross_aisle):
    places = {"a": [(0, 10), (2, 0)], "b": [(1, 9), (3, 2)], "c": [(3, 10)], "d": [(0, 4), (1, 0)]}
    data = {
        "layout": {"aisles": [0, 3, 6, 9], "cross_aisles": [0, 10], "depot": {"x": x, "cross_aisle": cross_aisle}},
        "stock": [{"sku": sku, "aisle": a, "position": y, "quantity": 1} for sku in places for a, y in places[sku]],
        "order": {"a": 1, "b": 1, "c": 1, "d": 2},
    }
    assert sprpss.solve(sprpss.Instance.from_dict(data), "scip", "gs").length == shortest_tour(data)


def test_gs_needs_its_flag_for_two_components():
    # With the flag free to vanish, a loop along the back would float: 2 * 3 there, and 2 * 3 along the front.
    stock = [{"sku": str(aisle), "aisle": aisle, "position": 100, "quantity": 1} for aisle in range(2)]
    layout = {"aisles": [0, 3], "cross_aisles": [0, 100], "depot": {"aisle": 0, "cross_aisle": 0}}
    instance = sprpss.Instance.from_dict({"layout": layout, "stock": stock, "order": {"0": 1, "1": 1}})
    model = sprpss.build_model(instance, "gs")
    assert sprpss.solve(model).length == 206
    model.split_goes_on.deactivate()
    assert find_backend("highs").solve(Program(model), Settings()).objective == 6


@pytest.mark.parametrize("seed", range(6))
def test_factoring_keeps_the_lp_bound(seed):
    data = random_case(seed, blocks=1 + seed % 2, ends=seed > 3)
    instance = sprpss.Instance.from_dict(data)
    bound = sprpss.lp_bound(instance, "nf")
    assert sprpss.lp_bound(instance, "nf-factored", solver="scip") == pytest.approx(bound)
    assert bound <= shortest_tour(data) + 1e-9


def test_of_two_actions_with_one_kind_and_supply_only_the_cheaper_is_kept():
    # gap(1, 8) and gap(2, 9.5) both collect three units of a, for 2 * (1 + 2) and 2 * (2 + 0.5).
    places = [("a", 1), ("a", 2), ("a", 8), ("a", 9.5)]
    stock = [{"sku": sku, "aisle": aisle, "position": y, "quantity": 1} for sku, y in places for aisle in range(3)]
    layout = {"aisles": [0, 3, 6], "cross_aisles": [0, 10], "depot": {"aisle": 0, "cross_aisle": 0}}
    model = sprpss.build_model(sprpss.Instance.from_dict({"layout": layout, "stock": stock, "order": {"a": 4}}))
    gaps = [action for action in model.actions.values() if (action.aisle, action.kind) == (1, "gap")]
    assert [gap.cost for gap in gaps if gap.supply == {"a": 3}] == [5]


@pytest.mark.parametrize("seed", range(8))
def test_no_action_is_kept_twice_and_the_size_is_not_underestimated(seed):
    instance = sprpss.Instance.from_dict(random_case(seed, blocks=1, places=14))
    for name, module in (("nf", nf), ("nf-factored", nf_factored)):
        model = sprpss.build_model(instance, name)
        keys = [(a.stage, a.kind, *a.supply.items()) for a in model.actions.values() if a.kind != "step"]
        assert len(set(keys)) == len(keys)
        matrix, (variables, nonzeros) = compile_model(model), module.size(build_network(instance))
        assert variables >= len(matrix.cost)
        assert nonzeros >= len(matrix.rows.columns)


@pytest.mark.parametrize("formulation", [*FORMULATIONS, "nf-pruned"])
def test_a_model_past_the_memory_limit_is_refused_before_it_is_built(formulation, monkeypatch):
    instance = sprpss.generate(aisles=50, cells=60, scatter=10, skus=30, seed=0)
    monkeypatch.setattr(pyo, "ConcreteModel", lambda name: pytest.fail("the model was begun"))
    message = "memory limit of 16 MiB; raise --memory-limit, or use --formulation nf --solver native"
    with pytest.raises(sprpss.InputError, match=message):
        sprpss.solve(instance, "highs", formulation, memory_limit=16)


@pytest.mark.parametrize("formulation", [*FORMULATIONS, "nf-pruned"])
def test_a_time_limit_always_has_a_tour_to_return(formulation):
    cases = [(extreme_case(bulk, seed), "optimal") for seed in range(6)]
    if formulation != "gs":
        cases += [(random_case(seed, blocks=2, ends=True), "optimal") for seed in range(2)]
        cases += [(random_case(seed, blocks=1), policy) for seed in range(2) for policy in POLICIES]
    for data, policy in cases:
        solution = sprpss.solve(sprpss.Instance.from_dict(data), "highs", formulation, policy=policy, time_limit=0)
        assert solution.status == "feasible"
        assert solution.bound <= shortest_tour(data) <= solution.length + 1e-9
