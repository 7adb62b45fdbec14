"""Any solver that Pyomo finds, as `pyomo:NAME`.

It runs in a worker process. Pyomo's interfaces redirect standard output, share temporary files and may swallow Ctrl-C,
none of which a caller with other threads could live with; and a process can always be stopped.
"""

import atexit
import math
import os
import pickle
import re
import signal
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from typing import Any, NamedTuple, TextIO

from sprpss.backends.cut_loop import cut_loop
from sprpss.backends.matrix import Floats, Rows
from sprpss.backends.mip import Result, Task, solve_program, unbounded
from sprpss.backends.pyomo_worker import Reply, Request
from sprpss.backends.running import log_file, run
from sprpss.errors import InputError, SolverError
from sprpss.program import Outcome, Program
from sprpss.settings import Settings


class _Family(NamedTuple):
    """A solver's own names for its relative gap and its threads."""

    gap: str
    threads: str | None


# A solver of no family here keeps its default gap, so its solutions count as feasible and no more.
_FAMILIES = {
    "cbc": _Family("ratioGap", "threads"),
    "cplex": _Family("mip_tolerances_mipgap", "threads"),
    "glpk": _Family("mipgap", None),
    "gurobi": _Family("MIPGap", "Threads"),
    "highs": _Family("mip_rel_gap", "threads"),
    "mosek": _Family("dparam.mio_tol_rel_gap", "iparam.num_threads"),
    "scip": _Family("limits/gap", "lp/threads"),
    "xpress": _Family("miprelstop", "threads"),
}
# Parts of the names of options that may loosen a proof.
_UNSOUND = re.compile(
    "gap|tol|eps|feas|cutoff|obj|relax|nomip|ratio|allow|^inc|stop|^max|^min$|file|read", re.IGNORECASE
)
# How long a solver may overrun its time limit before it is killed, and its solution lost.
_GRACE_SECONDS = 2.0

# Workers wait here between solves, since starting one costs an import of Pyomo.
_idle: list["subprocess.Popen[bytes]"] = []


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
    _idle.append(_worker())


def solve(name: str, program: Program, settings: Settings) -> Outcome:
    family = next((word for word in name.lower().split("_") if word in _FAMILIES), None)
    chosen, trusted = _checked_options(family, settings)

    def search(task: Task) -> Result:
        with log_file(replace(settings, verbose=True)) as log:
            assert log is not None
            return cut_loop(_Solver(name, task, chosen, log), task)

    return solve_program(program, settings, search, trusted and (family is not None or program.relax))


def _checked_options(family: str | None, settings: Settings) -> tuple[dict[str, Any], bool]:
    """All options to set, and whether the solver's word can be trusted under them."""
    given, sound = {str(name): _parsed(value) for name, value in settings.options.items()}, True
    if given and family in ("highs", "scip"):
        given, sound = import_module(f"sprpss.backends.{family}").checked_options(settings.options)
    ours: dict[str, Any] = {}
    if family:
        gap, threads = _FAMILIES[family]
        ours = {gap: 0.0} | ({threads: settings.threads} if threads and settings.threads else {})
    doubtful = [name for name in given if _UNSOUND.search(name) and not ("gap" in name.lower() and given[name] == 0)]
    return ours | given, sound and not doubtful


def _parsed(value: Any) -> Any:
    for kind in (int, float) if isinstance(value, str) else ():
        with suppress(ValueError):
            return kind(value)
    return value


class _Solver:
    """Hands the whole matrix to a worker for each solve."""

    def __init__(self, name: str, task: Task, chosen: dict[str, Any], log: TextIO) -> None:
        self.name, self.settings, self.chosen, self.log = name, task.settings, chosen, log
        self.matrix = replace(task.matrix, variables=(), constraints=())

    def add(self, rows: Rows) -> None:
        self.matrix = replace(self.matrix, rows=self.matrix.rows + rows)

    def solve(self, integer: bool, start: Floats | None) -> Result:
        import pyomo.environ as pyo

        matrix = self.matrix if integer else self.matrix.relaxed()
        home = pyo.SolverFactory.get_class(self.name).__module__ if self.name in pyo.SolverFactory else None
        left = self.settings.remaining()
        reply = self._ask(
            Request(self.name, home, matrix, start if integer else None, self.chosen, left, self.log.name)
        )
        if reply.condition == "error":
            if self.settings.options:
                raise InputError(f"pyomo:{self.name} failed under the options given: {reply.message}")
            raise SolverError(f"pyomo:{self.name} failed: {reply.message}")
        if reply.condition == "infeasible":
            return Result(bound=math.inf, seconds=reply.seconds)
        if reply.condition in ("unbounded", "infeasibleOrUnbounded"):
            return replace(unbounded(matrix), seconds=reply.seconds)
        if reply.condition == "optimal" and reply.values is not None:
            return Result(reply.values, matrix.objective(matrix.rounded(reply.values)), reply.seconds)
        # After a limit, some interfaces pass the solution of an LP for that of the MIP.
        if integer and reply.values is not None and matrix.accepts(matrix.rounded(reply.values)):
            below = reply.bound < matrix.objective(matrix.rounded(reply.values)) - 1e-6
            return Result(reply.values, reply.bound if below else -math.inf, reply.seconds)
        return Result(seconds=reply.seconds)

    def _ask(self, request: Request) -> Reply:
        worker, replies = _worker(), []

        def exchange() -> None:
            assert worker.stdin is not None
            assert worker.stdout is not None
            with suppress(EOFError, OSError, pickle.UnpicklingError):
                pickle.dump(request, worker.stdin)
                worker.stdin.flush()
                replies.append(pickle.load(worker.stdout))

        patient = Settings(time_limit=1.05 * request.seconds + _GRACE_SECONDS)
        try:
            run(exchange, lambda: _kill(worker), patient, self.log if self.settings.verbose else None)
        finally:
            _idle.append(worker) if replies and worker.poll() is None else _dismiss(worker)
        if not replies and patient.remaining():
            raise SolverError(f"pyomo:{self.name} failed: its process ended without an answer")
        reply: Reply = replies[0] if replies else Reply("maxTimeLimit", seconds=patient.elapsed())
        return reply


def _worker() -> "subprocess.Popen[bytes]":
    with suppress(IndexError):
        while (worker := _idle.pop()).poll() is not None:
            _dismiss(worker)
        return worker
    code = "import sys; sys.path[:] = sys.argv[1:]; from sprpss.backends.pyomo_worker import serve; serve()"
    command = [sys.executable, "-c", code, *map(str, sys.path)]
    worker = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)
    try:
        if not worker.stdout or not worker.stdout.readline():
            raise SolverError("the process for Pyomo's solvers did not start")
    except BaseException:
        _dismiss(worker)
        raise
    return worker


def _kill(worker: "subprocess.Popen[bytes]") -> None:
    """End a worker, and with it the solver's program that it has started."""
    with suppress(OSError):
        if worker.poll() is None:
            os.killpg(worker.pid, signal.SIGKILL) if hasattr(os, "killpg") else worker.kill()


def _dismiss(worker: "subprocess.Popen[bytes]") -> None:
    _kill(worker)
    with suppress(OSError), worker:
        pass


@atexit.register
def _dismiss_idle() -> None:
    while _idle:
        _dismiss(_idle.pop())


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)
