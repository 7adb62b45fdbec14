"""Any solver that Pyomo finds, as `pyomo:NAME`.

It runs in a worker process. Pyomo's interfaces redirect standard output, share temporary files and may swallow Ctrl-C,
none of which a caller with other threads could live with; and a process can always be stopped.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TextIO

from sprpss.backends.mip import worker
from sprpss.backends.mip.cut_loop import cut_loop
from sprpss.backends.mip.driver import solve_program
from sprpss.backends.mip.matrix import Floats, Matrix, SparseRows
from sprpss.backends.mip.running import log_file
from sprpss.backends.mip.scaling import has_whole_objective
from sprpss.backends.mip.task import MipTask, Result
from sprpss.backends.pyomo import call as pyomo_call
from sprpss.backends.pyomo.call import LONGEST_LIMIT, STOPPED, Reply, Request
from sprpss.backends.pyomo.options import checked_options, family_of
from sprpss.basics.errors import InputError, SolverError
from sprpss.basics.program import Outcome, Program
from sprpss.basics.settings import Settings

# GLPK drops a node whose bound is this close to the best solution, relatively, and has no option to stop that.
_GLPK_TOLERANCE = 1e-7
# How long a solver may overrun its time limit before it is killed, and its solution lost.
_OVERRUN_SECONDS = 2.0
# A bound that Pyomo reads from a solver's log may have been rounded up, to six digits.
_LOG_ROUNDING = 1e-5
_NO_OPTIMUM = ("infeasible", "unbounded", "infeasibleOrUnbounded")


def version(name: str) -> str | None:
    """The version of a solver, or None where Pyomo does not find it."""
    import pyomo.environ as pyo
    from pyomo.common import Executable
    from pyomo.common.log import LoggingIntercept

    # Pyomo takes any other name for a program with AMPL's interface, and warns at length if there is none.
    if name not in pyo.SolverFactory and not Executable(name).available():
        return None
    with suppress(Exception), LoggingIntercept(module="pyomo"):
        solver = pyo.SolverFactory(name)
        if solver.available(exception_flag=False):
            return ".".join(map(str, (solver.version() or ["unknown"])[:3]))
    return None


def load() -> None:
    """Have a worker ready."""
    worker.call(pyomo_call.load)


def solve(name: str, program: Program, settings: Settings) -> Outcome:
    family = family_of(name)
    chosen, harmless = checked_options(family, settings)

    def search(task: MipTask) -> Result:
        # The log is always written, since the cause of an error is read from it.
        with log_file(replace(settings, verbose=True)) as log:
            assert log is not None
            return cut_loop(_PyomoEngine(name, task, chosen, log), task)

    # A solver of no known family keeps its default gap, which only an LP does not have.
    trusted = harmless and (family is not None or program.relax)
    return solve_program(program, settings, search, trusted, blur=_GLPK_TOLERANCE if name == "glpk" else 0.0)


class _PyomoEngine:
    """An `Engine` for the cut loop. It hands the whole matrix to a worker for each solve."""

    def __init__(self, name: str, task: MipTask, chosen: dict[str, Any], log: TextIO) -> None:
        self.name, self.settings, self.chosen, self.log = name, task.settings, chosen, log
        self.matrix = replace(task.matrix, variables=(), constraints=())
        self.wants_duals = task.wants_duals

    def add(self, rows: SparseRows) -> None:
        self.matrix = replace(self.matrix, rows=self.matrix.rows + rows)

    def solve(self, integer: bool, start: Floats | None) -> Result:
        matrix, start = (self.matrix, start) if integer else (self.matrix.relaxed(), None)
        limit = self.settings.remaining()
        reply = self._ask(matrix, start, limit)
        if reply.condition in _NO_OPTIMUM and math.isfinite(limit):
            # CBC says "infeasible" when a limit ends its preprocessing. Only a run without a limit can confirm it.
            again = self._ask(matrix, start, math.inf) if self.settings.remaining() else Reply(STOPPED)
            reply = again._replace(seconds=reply.seconds + again.seconds)
        return self._result(matrix, reply)

    def _ask(self, matrix: Matrix, start: Floats | None, limit: float) -> Reply:
        """One run, whose solver is told of `limit`. Whatever that is, it is killed soon after our own limit."""
        import pyomo.environ as pyo

        family = family_of(self.name)
        own_limit = {family.seconds: limit} if family and family.seconds and limit < LONGEST_LIMIT else {}
        request = Request(
            solver=self.name,
            home=pyo.SolverFactory.get_class(self.name).__module__ if self.name in pyo.SolverFactory else None,
            matrix=matrix,
            start=start,
            options=own_limit | self.chosen,
            seconds=limit,
            log=self.log.name,
            wants_duals=self.wants_duals,
        )
        patience = 1.05 * self.settings.remaining() + _OVERRUN_SECONDS
        reply = worker.call(partial(pyomo_call.answer, request), patience, self.log if self.settings.verbose else None)
        return Reply(STOPPED, seconds=patience) if reply is None else reply

    def _result(self, matrix: Matrix, reply: Reply) -> Result:
        if reply.condition == "error":
            if self.settings.options:
                raise InputError(f"pyomo:{self.name} failed under the options given: {reply.message}")
            raise SolverError(f"pyomo:{self.name} failed: {reply.message}")
        if reply.condition in _NO_OPTIMUM:
            return Result(bound=math.inf, seconds=reply.seconds)
        if reply.values is None:
            return Result(seconds=reply.seconds)
        rounded = matrix.rounded(reply.values)
        # What the solver proved is the objective of its own values, which may be only nearly whole.
        objective = min(matrix.objective(reply.values), matrix.objective(rounded))
        if reply.condition == "optimal":
            hidden = _GLPK_TOLERANCE * abs(objective) if self.name == "glpk" and has_whole_objective(matrix) else 0.0
            return Result(values=reply.values, bound=objective - hidden, seconds=reply.seconds, duals=reply.duals)
        # After a limit, some interfaces pass the solution of an LP for that of the MIP, or its objective for the bound.
        if not matrix.integer.any() or not matrix.accepts(rounded):
            return Result(seconds=reply.seconds)
        bound = reply.bound - _LOG_ROUNDING * abs(reply.bound) if reply.bound < objective - 1e-6 else -math.inf
        return Result(values=reply.values, bound=bound, seconds=reply.seconds)
