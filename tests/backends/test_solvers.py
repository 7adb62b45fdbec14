"""What every MIP backend promises, on programs that know nothing of warehouses."""

import os
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest

from sprpss.backends.highs import engine as highs_engine
from sprpss.backends.mip import worker
from sprpss.backends.mip.driver import solve_program
from sprpss.backends.mip.task import Result
from sprpss.backends.registry import find_backend
from sprpss.backends.scip import backend as scip
from sprpss.basics.errors import InputError, SolverError
from sprpss.basics.program import Program
from sprpss.basics.settings import Settings
from tests.backends.programs import best_cover, cover, market_split, tsp

OWN = ["highs", "highs in a worker", "scip"]
ALL = [*OWN, "pyomo:glpk", "pyomo:highs", "pyomo:appsi_highs", "pyomo:cbc", "pyomo:appsi_cbc"]
SOME = ALL[:4]


@pytest.fixture
def solve(request, monkeypatch):
    """Solves a model or a program on the backend of the test's parameter."""
    name, _, apart = request.param.partition(" ")
    if apart:
        monkeypatch.setattr(highs_engine, "_MOST_NONZEROS_HERE", 0)
        find_backend("highs").solve(Program(cover([1, 2], [1, 1], 1)), Settings())  # Starts the worker.
    backend = find_backend(name)
    if backend.version() is None:
        pytest.skip(f"{name} is not installed")
    backend.load()
    return lambda task, **settings: backend.solve(
        task if isinstance(task, Program) else Program(task), Settings(**settings)
    )


def on(names):
    return pytest.mark.parametrize("solve", names, indirect=True)


def close_calls(seed, items=12):
    """A covering problem whose best solutions differ by far less than a solver's default gap."""
    rng = random.Random(seed)
    supplies = [rng.randint(300, 900) for _ in range(items)]
    return [100 * supply + rng.randint(0, 9) for supply in supplies], supplies, sum(supplies) // 2


@on(ALL)
def test_the_optimum_is_exact_and_left_in_the_variables(solve):
    for seed in range(2):
        costs, supplies, demand = close_calls(seed)
        model = cover(costs, supplies, demand, constant=0.5)
        outcome = solve(model)
        optimum = best_cover(costs, supplies, demand) + 0.5
        assert (outcome.status, outcome.objective, outcome.bound) == ("optimal", optimum, optimum)
        assert pyo.value(model.cost) == optimum
        assert outcome.statistics["solver_seconds"] > 0


@on(OWN)
def test_a_cutoff_keeps_an_optimum_on_it_and_is_the_bound_of_one_past_it(solve):
    # Two of the three items are needed, and the cheapest two cost 3 + 5.
    assert solve(Program(cover([3, 5, 7], [2, 2, 2], 3), cutoff=8)).objective == 8
    outcome = solve(Program(cover([3, 5, 7], [2, 2, 2], 3), cutoff=6))
    assert outcome.status != "infeasible"
    assert 6 < outcome.bound <= 8


@on(["highs in a worker"])
def test_highs_that_overruns_its_limit_is_killed_and_leaves_its_tour_and_bound(solve, monkeypatch):
    # HiGHS is told of a longer limit than the one at which it is killed.
    call = highs_engine.worker.call
    monkeypatch.setattr(highs_engine.worker, "call", lambda function, seconds, log: call(function, 2, log))
    outcome = solve(market_split(), time_limit=600)
    assert outcome.status == "feasible"
    assert 7 <= outcome.bound < outcome.objective


@on(ALL)
def test_the_relaxation_takes_items_by_price(solve):
    # The second item costs 4/3 a unit, and the third 11/8: all of the one and half of the other make 5 units.
    model = cover([3, 4, 5.5], [2, 3, 4], 5, constant=10)
    assert solve(Program(model, relax=True)).objective == pytest.approx(10 + 4 + 5.5 / 2)
    assert [x.value for x in model.x.values()] == pytest.approx([0, 1, 0.5])


@on(ALL)
def test_a_model_without_a_solution_is_infeasible(solve):
    odd = cover([1, 1], [2, 2], 1)
    odd.half = pyo.Constraint(expr=2 * odd.x[0] + 2 * odd.x[1] == 3)
    misfixed = cover([1, 1], [2, 2], 1)
    misfixed.x[0].fix(0.5, skip_validation=True)
    programs = [odd, misfixed, cover([1, 1], [2, 2], 5), Program(cover([1, 1], [2, 2], 5), relax=True)]
    assert [solve(program).status for program in programs] == ["infeasible"] * 4


@on([*SOME, "pyomo:cbc"])
@pytest.mark.parametrize("limit", ["none", "a bound of 1e30", "a bound of 1e20", "a row with 1e30"])
def test_an_unbounded_model_is_refused(solve, limit):
    model = cover([1, 1], [2, 2], 1)
    model.gift = pyo.Var(bounds=(0, {"a bound of 1e30": 1e30, "a bound of 1e20": 1e20}.get(limit)))
    if limit == "a row with 1e30":
        model.most = pyo.Constraint(expr=model.gift + model.x[0] <= 1e30)
    model.cost.expr -= model.gift
    with pytest.raises(InputError, match="unbounded"):
        solve(model)


@on([*SOME, "pyomo:cbc"])
def test_a_model_without_a_solution_is_infeasible_even_if_its_objective_could_fall_forever(solve):
    model = cover([1, 1], [2, 2], 5)
    model.gift = pyo.Var(domain=pyo.NonNegativeReals)
    model.cost.expr -= model.gift
    assert solve(model).status == "infeasible"


@on(SOME)
@pytest.mark.parametrize(("noise", "status"), [(2e-16, "optimal"), (1e-9, "optimal"), (1e-3, "infeasible")])
def test_a_variable_may_be_fixed_outside_its_bounds_by_noise_but_no_more(solve, noise, status):
    model = cover([3, 4, 6], [2, 3, 4], 5)
    model.low, model.high, model.capped = pyo.Var(bounds=(0, 1)), pyo.Var(bounds=(0, 1)), pyo.Var(bounds=(0, -noise))
    model.low.fix(-noise, skip_validation=True)
    model.high.fix(1 + noise, skip_validation=True)
    model.x[0].fix(1 - noise, skip_validation=True)
    model.least = pyo.Param(mutable=True, initialize=1 + noise)
    model.narrow = pyo.Constraint(expr=(model.least, model.x[1] + model.low + model.capped, 1))
    outcome = solve(model)
    assert (outcome.status, outcome.objective) == (status, 3 + 4 if status == "optimal" else None)


@on([*OWN, "pyomo:highs"])
def test_a_time_limit_returns_the_best_solution_with_its_bound(solve):
    model = market_split()
    # With no item chosen, the slacks take the whole of each right-hand side.
    start = [(model.slack[row, 1], pyo.value(model.split[row + 1].upper)) for row in range(6)]
    outcome = solve(Program(model, start=start), time_limit=0.25)
    assert outcome.status == "feasible"
    assert outcome.bound is None or 7 <= outcome.bound < outcome.objective
    assert pyo.value(model.cost) == outcome.objective <= 7 + sum(value for _, value in start)


@on(["highs", "scip"])
def test_a_start_counts_only_if_it_is_a_solution(solve):
    model = cover([3, 4, 6], [2, 3, 4], 5)
    good, bad = [(model.x[1], 1), (model.x[2], 1)], [(model.x[0], 1)]
    assert solve(Program(model, start=good), time_limit=0).objective == 10
    assert solve(Program(model, start=bad), time_limit=0).status == "unknown"
    assert [solve(Program(model, start=start)).objective for start in (good, bad)] == [7, 7]


@on(ALL)
def test_the_log_goes_to_standard_error_and_only_on_request(solve, capfd):
    solve(cover(*close_calls(0, 6)))
    assert capfd.readouterr() == ("", "")
    solve(cover(*close_calls(0, 6)), verbose=True)
    out, err = capfd.readouterr()
    assert out == ""
    assert "optimal" in err.lower()


@on(["highs", "scip", "pyomo:highs"])
def test_the_threads_may_change_between_solves(solve):
    assert [solve(cover(*close_calls(0, 6)), threads=threads).status for threads in (2, 1)] == ["optimal"] * 2


def test_the_threads_reach_highs_and_scip(monkeypatch):
    seen, run_highs, run_scip = [], highs_engine.HighsEngine._run, scip._optimize
    spy = lambda engine: (seen.append(engine.highs.getOptionValue("threads")[1]), run_highs(engine))  # noqa: E731
    monkeypatch.setattr(highs_engine.HighsEngine, "_run", spy)
    monkeypatch.setattr(scip, "_optimize", lambda model: (seen.append(model.getParam("lp/threads")), run_scip(model)))
    for name in ("highs", "scip"):
        find_backend(name).solve(Program(cover([1, 2], [1, 1], 1)), Settings(threads=3))
    assert seen == [3, 3]


@pytest.mark.parametrize(
    ("solve", "options", "message"),
    [
        ("highs", {"presolv": "off"}, "no option 'presolv'; did you mean presolve"),
        ("highs", {"mip_max_nodes": "1.5"}, "expected a whole number"),
        ("highs", {"mip_allow_restart": "perhaps"}, "expected true or false"),
        ("highs", {"mip_rel_gap": "nan"}, "expected a number"),
        ("highs", {"mip_rel_gap": -1}, "does not accept -1"),
        ("highs", {"presolve": "twice"}, "does not accept 'twice'"),
        ("scip", {"limit/gap": 0}, "did you mean limits/gap"),
        ("scip", {"limits/nodes": True}, "expected a whole number"),
        ("scip", {"limits/gap": "-1"}, "is outside"),
        ("scip", {"lp/pricing": "x"}, "is outside"),
        ("pyomo:highs", {"nonsense": 1}, "no option 'nonsense'"),
        ("pyomo:glpk", {"nonsense": 1}, "Invalid option '--nonsense'"),
    ],
    indirect=["solve"],
)
def test_a_wrong_option_is_an_input_error_and_nothing_else(solve, options, message, capfd):
    with pytest.raises(InputError, match=message):
        solve(cover([1, 2], [1, 1], 1), options=options)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("solve", "options"),
    [
        ("highs", {"mip_rel_gap": "0.5"}),
        ("highs", {"mip_abs_gap": 1e6}),
        ("highs", {"mip_max_improving_sols": "1"}),
        ("highs", {"objective_bound": 10}),
        ("highs", {"objective_target": 1e9}),
        ("highs", {"solve_relaxation": "true"}),
        ("highs", {"mip_feasibility_tolerance": 0.3}),
        ("highs", {"allow_unbounded_or_infeasible": True, "large_matrix_value": 1e30}),
        ("scip", {"lp/fastmip": 0, "misc/scaleobj": False}),
        ("scip", {"numerics/feastol": 1e-10}),
        ("pyomo:highs", {"objective_target": 1e9}),
        ("pyomo:glpk", {"cuts": "--nomip"}),
        ("scip", {"limits/gap": "0.5", "presolving/maxrounds": 0}),
        ("scip", {"limits/solutions": 1}),
        ("scip", {"numerics/feastol": 1e-3}),
        ("pyomo:highs", {"mip_rel_gap": "0.5"}),
        ("pyomo:glpk", {"mipgap": "0.5"}),
        ("pyomo:glpk", {"nomip": ""}),
    ],
    indirect=["solve"],
)
def test_an_option_that_weakens_the_proof_gives_no_proof(solve, options):
    problem = close_calls(3)
    outcome = solve(cover(*problem), options=options)
    assert outcome.status in ("feasible", "unknown")
    assert outcome.bound is None or outcome.bound <= best_cover(*problem)


@pytest.mark.parametrize(
    ("solve", "options"),
    [
        ("highs", {"mip_feasibility_tolerance": "1e-8", "log_to_console": "on", "output_flag": True}),
        ("scip", {"numerics/feastol": "1e-8", "lp/pricing": "s", "misc/catchctrlc": "true"}),
        ("pyomo:glpk", {"cuts": ""}),
    ],
    indirect=["solve"],
)
def test_a_harmless_option_keeps_the_proof_and_standard_output_clean(solve, options, capfd):
    assert solve(cover([3, 4, 6], [2, 3, 4], 5), options=options).status == "optimal"
    assert capfd.readouterr().out == ""


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
@on(SOME)
def test_ctrl_c_reaches_the_caller_and_leaves_no_solver_running(solve, monkeypatch):
    used, take = [], worker._worker
    monkeypatch.setattr(worker, "_worker", lambda: used.append(take()) or used[-1])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    alarm = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    model = market_split()
    try:
        alarm.start()
        with pytest.raises(KeyboardInterrupt):
            solve(model)
    finally:
        alarm.cancel()
        signal.signal(signal.SIGINT, before)
    assert not [thread for thread in threading.enumerate() if thread.name == "sprpss-solver"]
    assert not any(process.is_alive for process in used)


@on(["highs", "scip", "pyomo:glpk"])
def test_several_threads_solve_at_once(solve):
    cases = [tsp(seed, cities=7) for seed in range(4)]
    with ThreadPoolExecutor(2) as pool:
        outcomes = list(pool.map(solve, [program for program, _ in cases]))
    assert [outcome.objective for outcome in outcomes] == pytest.approx([optimum for _, optimum in cases])


@pytest.mark.parametrize(
    ("answer", "message"),
    [(Result(np.array([1.0, 0, 0]), 3.0), "breaks a row"), (Result(np.array([1.0, 1, 0]), 9.0), "above a solution")],
)
def test_a_solver_that_contradicts_the_model_is_not_believed(answer, message):
    with pytest.raises(SolverError, match=message):
        solve_program(Program(cover([3, 4, 6], [2, 3, 4], 5)), Settings(), lambda task: answer, trusted=True)


@on(SOME)
def test_lazy_rows_give_the_optimum_and_are_counted(solve):
    for seed in range(2):
        program, optimum = tsp(seed)
        outcome = solve(program)
        assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(optimum, rel=1e-12))
        assert outcome.statistics["cuts"]["subtour"] >= 1
        assert outcome.statistics["root_bound"] <= optimum + 1e-9
        assert outcome.statistics["nodes"] >= 0


class OnlyIntegerPoints:
    def __init__(self, separator):
        self.separator, self.variables = separator, separator.variables

    def separate(self, values, integral):
        return self.separator.separate(values, integral) if integral else []


@on(SOME)
def test_lazy_rows_hold_even_if_no_fractional_point_is_cut(solve):
    program, optimum = tsp(2)
    assert solve(replace(program, separator=OnlyIntegerPoints(program.separator))).objective == pytest.approx(optimum)


@on(SOME)
def test_the_relaxation_with_lazy_rows_is_that_with_all_of_them_written(solve):
    program, _ = tsp(3, relax=True)
    written, _ = tsp(3)
    written.model.subtours = pyo.ConstraintList()
    for crossing in written.separator.crossing:
        written.model.subtours.add(
            sum(x for x, at in zip(written.separator.variables, crossing, strict=True) if at) >= 2
        )
    assert solve(program).objective == pytest.approx(solve(Program(written.model, relax=True)).objective)


@on(["highs", "scip"])
def test_the_observed_cuts_alone_give_the_optimum(solve):
    program, optimum = tsp(4)
    rounds = []
    solve(program, observer=lambda event, data: rounds.append(data))
    model, variables = program.model, program.separator.variables
    assert rounds[0]["bound"] == pytest.approx(solve(Program(model, relax=True)).objective)
    assert solve(model).objective < optimum - 1
    model.cuts = pyo.ConstraintList()
    for data in rounds:
        for cut in data["cuts"]:
            assert data["values"][cut.indices].sum() < cut.lower
            model.cuts.add(sum(variables[index] for index in cut.indices) >= cut.lower)
    assert solve(model).objective == pytest.approx(optimum)


@on(["highs", "scip"])
def test_an_exception_in_the_separator_reaches_the_caller(solve, capfd):
    program, _ = tsp(0, cities=6)
    program.separator.separate = lambda values, integral: 1 / 0
    with pytest.raises(ZeroDivisionError):
        solve(program)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("said", "status", "bound"), [(10.3, "feasible", 12), (12.00001, "feasible", 12.00001), (12.4, "optimal", 14)]
)
def test_a_bound_rises_to_the_next_multiple_of_the_costs_step(said, status, bound):
    answer = Result(np.array([1.0, 1, 0]), said)
    outcome = solve_program(Program(cover([6, 8, 12], [2, 3, 4], 5)), Settings(), lambda task: answer, trusted=True)
    assert (outcome.status, outcome.bound) == (status, bound)
