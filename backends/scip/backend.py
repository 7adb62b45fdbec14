"""SCIP, through PySCIPOpt. Lazy rows go through a constraint handler, so the search is a true branch-and-cut."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt.scip import Expr, ExprCons, Term

from sprpss.backends.mip.driver import solve_program
from sprpss.backends.mip.matrix import Matrix
from sprpss.backends.mip.root import after_root
from sprpss.backends.mip.running import log_file, run
from sprpss.backends.mip.task import TIGHT_TOLERANCE, MipTask, Result
from sprpss.backends.scip.handler import HANDLER_OPTIONS, NEEDED_OPTIONS, LazyHandler
from sprpss.backends.scip.interrupting import interrupt
from sprpss.backends.scip.lp import ScipLp, solve_lp
from sprpss.backends.scip.options import checked_options, parameters
from sprpss.basics.clock import Timer
from sprpss.basics.errors import SolverError
from sprpss.basics.program import Outcome, Program
from sprpss.basics.settings import Settings

# For a model without lazy rows. Its LP is nearly whole, so presolving and further cuts cost more than they save.
DEFAULTS: dict[str, Any] = {
    "presolving/maxrounds": 0,
    "presolving/maxrestarts": 0,
    "propagating/probing/maxprerounds": 0,
    "separating/maxroundsroot": 5,
    "separating/maxrounds": 0,
    "separating/aggregation/freq": -1,
}
_THREADS = ("lp/threads", "parallel/maxnthreads", "presolving/milp/threads")


def solve(program: Program, settings: Settings) -> Outcome:
    chosen, trusted = checked_options(settings.options, lazy=program.separator is not None)
    rooted = partial(after_root, ScipLp, chosen.get("limits/time", math.inf), partial(_search, chosen))
    return solve_program(program, settings, rooted, trusted)


def _search(chosen: dict[str, Any], task: MipTask) -> Result:
    if task.wants_duals:
        return solve_lp(task)
    settings, scip = task.settings, pyscipopt.Model()
    scip.hideOutput()
    variables = _add_matrix(scip, task.matrix)
    handler = LazyHandler(scip, variables, task.lazy) if task.lazy else None
    threads = {name: min(settings.threads, 64) for name in _THREADS if settings.threads and name in parameters()}
    ours = HANDLER_OPTIONS | NEEDED_OPTIONS if handler else DEFAULTS
    tight = {"numerics/feastol": TIGHT_TOLERANCE} if task.tight else {}
    # SCIP's own handler of Ctrl-C would print to standard output and keep the signal from Python.
    scip.setParams(ours | threads | tight | chosen | {"misc/catchctrlc": False})
    if task.cutoff < math.inf:
        scip.setObjlimit(task.cutoff)
    if task.start is not None:
        start = scip.createSol()
        for column in np.flatnonzero(task.start):
            scip.setSolVal(start, variables[column], task.start[column])
        scip.addSol(start)
    scip.setParam("limits/time", min(settings.remaining(), scip.getParam("limits/time")))
    with log_file(settings) as log:
        if log:
            scip.setLogfile(log.name)
        timer = Timer()
        run(partial(_optimize, scip), partial(interrupt, scip), settings.timer, log)
        seconds = timer.elapsed()
        scip.setLogfile(None)
    if handler and handler.error:
        raise handler.error
    result = replace(_result(scip, variables, task.matrix), seconds=seconds)
    # The handler and the model refer to each other, so the search tree would else wait for the garbage collector.
    scip.freeProb()
    return result


def _add_matrix(scip: Any, matrix: Matrix) -> list[Any]:
    binary = matrix.integer & (matrix.lower >= 0) & (matrix.upper <= 1)
    kinds = np.where(binary, "B", np.where(matrix.integer, "I", "C"))
    lower, upper = matrix.lower.clip(min=-scip.infinity()), matrix.upper.clip(max=scip.infinity())
    columns = zip(kinds.tolist(), lower.tolist(), upper.tolist(), matrix.cost.tolist(), strict=True)
    variables = [scip.addVar("", *column) for column in columns]
    terms, rows = [Term(variable) for variable in variables], matrix.rows
    for row, (least, most) in enumerate(zip(rows.lower.tolist(), rows.upper.tolist(), strict=True)):
        if (entries := rows.entries(row)) and (least > -math.inf or most < math.inf):
            body = Expr({terms[column]: coefficient for column, coefficient in entries})
            scip.addCons(ExprCons(body, None if least == -math.inf else least, None if most == math.inf else most))
    return variables


def _optimize(scip: Any) -> None:
    try:
        scip.optimizeNogil()
    except MemoryError:
        raise
    except Exception as error:  # PySCIPOpt raises plain exceptions.
        raise SolverError(f"SCIP failed: {error}") from error


def _result(scip: Any, variables: list[Any], matrix: Matrix) -> Result:
    status, nodes = scip.getStatus(), scip.getNTotalNodes()
    if status in ("infeasible", "unbounded", "inforunbd"):
        return Result(bound=math.inf, nodes=nodes)
    best = scip.getBestSol() if scip.getNSols() else None
    values = None if best is None else np.array([best[variable] for variable in variables])
    bound, root_bound = scip.getDualbound(), scip.getDualboundRoot()
    if abs(bound) >= scip.infinity():
        bound = -math.inf
    if not matrix.integer.any():
        return Result(values if status == "optimal" else None, bound)
    return Result(values, bound, nodes=nodes, root_bound=bound if abs(root_bound) >= scip.infinity() else root_bound)
