"""One solve through a Pyomo interface, as a worker process does it for `pyomo:NAME`."""

import math
import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sprpss.backends.mip.matrix import Floats, Matrix
from sprpss.backends.mip.worker import redirect
from sprpss.basics.clock import Timer

# The condition of a solver that the time limit has stopped.
STOPPED = "maxTimeLimit"
# A solver is not told of a longer limit, in seconds, since some cannot count that far.
LONGEST_LIMIT = 1e6


class Request(NamedTuple):
    solver: str
    # The module that registers the solver with Pyomo.
    home: str | None
    matrix: Matrix
    start: Floats | None
    options: dict[str, Any]
    seconds: float
    # The file for the solver's log. Temporary files go beside it, so that the caller can remove them after a kill.
    log: str
    wants_duals: bool = False


class Reply(NamedTuple):
    # One of Pyomo's termination conditions.
    condition: str
    values: Floats | None = None
    bound: float = -math.inf
    seconds: float = 0.0
    message: str = ""
    # By row, where they were wanted and the solver gives them.
    duals: Floats | None = None


def load() -> None:
    import_module("pyomo.environ")


def answer(request: Request) -> Reply:
    redirect(request.log, "a", 1, 2)
    try:
        return _solve(request)
    except Exception as error:
        return Reply("error", message=_cause(error, request.log))
    finally:
        redirect(os.devnull, "a", 1, 2)
        if highspy := sys.modules.get("highspy"):  # Or the next solve could not have another number of threads.
            highspy.Highs.resetGlobalScheduler(True)


def _cause(error: Exception, log: str) -> str:
    """One line: the exception, and the first complaint of the solver itself."""
    sys.stdout.flush()
    lines = Path(log).read_text(errors="replace").splitlines()
    complaints = [line for line in lines if any(word in line.lower() for word in ("invalid", "unknown", "error"))]
    return " ".join("; ".join([*complaints[:1], str(error) or type(error).__name__]).split())[:300]


def _solve(request: Request) -> Reply:
    import pyomo.environ as pyo
    from pyomo.common.tempfiles import TempfileManager
    from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

    limit = Timer(request.seconds)
    if request.home:
        import_module(request.home)
    TempfileManager.tempdir = os.path.dirname(request.log)
    model, solver = _model(request.matrix), pyo.SolverFactory(request.solver)
    if request.wants_duals:
        model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    arguments: dict[str, Any] = {"tee": True, "load_solutions": False, "options": request.options}
    takes_a_start = hasattr(solver, "warm_start_capable") and solver.warm_start_capable()  # Not all say.
    if request.start is not None and takes_a_start:
        model.x.set_values(dict(enumerate(request.start.tolist())), skip_validation=True)
        arguments["warmstart"] = True
    if isinstance(solver, PersistentSolver):
        solver.set_instance(model)
    solving = Timer()
    if request.seconds < LONGEST_LIMIT:
        left = max(0.01, limit.remaining())
        arguments["timelimit"] = math.ceil(left) if request.solver == "glpk" else left  # GLPK counts whole seconds.
    try:
        results = solver.solve(model, **arguments)
    except subprocess.TimeoutExpired:  # Pyomo kills a solver's program a second after the limit.
        return Reply(STOPPED, seconds=solving.elapsed())
    seconds = solving.elapsed()
    condition, values = results.solver.termination_condition.name, None
    if len(results.solution) and len(results.solution(0).variable):
        results.solver.status = pyo.SolverStatus.ok  # Pyomo loads no solution of a solver that was stopped.
        model.solutions.load_from(results, default_variable_value=0)
        found = np.array([variable.value or 0.0 for variable in model.x.values()], float)
        values = found.clip(request.matrix.lower, request.matrix.upper)
    elif condition in ("error", "internalSolverError", "solverFailure", "licensingProblems", "invalidProblem"):
        raise RuntimeError(f"the solver ended with the status {condition}")
    bound = results.problem.lower_bound
    bound = bound if isinstance(bound, int | float) else -math.inf
    duals = _duals(model, len(request.matrix.rows.lower)) if request.wants_duals and len(model.dual) else None
    return Reply(condition, values=values, bound=bound, seconds=seconds, duals=duals)


def _duals(model: Any, rows: int) -> Floats:
    duals = np.zeros(rows)
    for number, row in model.rows.items():
        duals[number] = model.dual.get(row) or 0.0
    return duals


def _model(matrix: Matrix) -> Any:
    import pyomo.environ as pyo

    def finite(value: Any) -> float | None:
        return float(value) if math.isfinite(value) else None

    model = pyo.ConcreteModel()
    model.x = pyo.Var(
        range(len(matrix.cost)),
        domain=lambda _, column: pyo.Integers if matrix.integer[column] else pyo.Reals,
        bounds=lambda _, column: (finite(matrix.lower[column]), finite(matrix.upper[column])),
    )
    x, rows = list(model.x.values()), matrix.rows
    model.cost = pyo.Objective(expr=pyo.quicksum(cost * x[column] for column, cost in enumerate(matrix.cost.tolist())))
    model.rows = pyo.Constraint(range(len(rows.lower)))
    for row, (lower, upper) in enumerate(zip(map(finite, rows.lower), map(finite, rows.upper), strict=True)):
        if (entries := rows.entries(row)) and (lower, upper) != (None, None):
            body = pyo.quicksum(coefficient * x[column] for column, coefficient in entries)
            model.rows[row] = body == lower if lower == upper else (lower, body, upper)
    return model
