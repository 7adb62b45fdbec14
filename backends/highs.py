"""HiGHS, through highspy. It takes no rows during its search, so lazy rows go through the cut loop."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, TextIO

import highspy
import numpy as np

from sprpss import fields
from sprpss.backends import options
from sprpss.backends.cut_loop import cut_loop
from sprpss.backends.lp import HighsLp
from sprpss.backends.matrix import Floats, Rows
from sprpss.backends.mip import Result, Task, solve_program, unbounded
from sprpss.backends.root import after_root
from sprpss.backends.running import log_file, run
from sprpss.errors import InputError, SolverError
from sprpss.program import Outcome, Program
from sprpss.settings import Settings

# HiGHS stops at a gap of 0.01% unless it is told otherwise.
_PROOF = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
# Chosen by `python -m benchmarks options`.
DEFAULTS: dict[str, Any] = {}
# Options that change the problem or hide solutions, so that HiGHS's bound no longer holds for the model.
_UNSOUND = (
    *("objective_bound", "solve_relaxation", "infinite_cost", "infinite_bound", "small_matrix_value"),
    *("user_objective_scale", "user_bound_scale"),
)

_Status = highspy.HighsModelStatus
_OK = highspy.HighsStatus.kOk
_STOPPED = (
    *(_Status.kTimeLimit, _Status.kIterationLimit, _Status.kSolutionLimit, _Status.kMemoryLimit),
    *(_Status.kInterrupt, _Status.kObjectiveBound, _Status.kObjectiveTarget),
)


def solve(program: Program, settings: Settings) -> Outcome:
    given, trusted = checked_options(settings.options)
    chosen = _PROOF | DEFAULTS | ({"threads": settings.threads} if settings.threads else {}) | given

    def search(task: Task) -> Result:
        with log_file(settings) as log:
            return cut_loop(_Highs(task, chosen, log), task)

    rooted = partial(after_root, HighsLp, given.get("time_limit", math.inf), search)
    return solve_program(program, settings, rooted, trusted)


def checked_options(raw: Mapping[str, Any]) -> tuple[dict[str, Any], bool]:
    """A user's options with their types, and whether HiGHS's bounds can be trusted under them."""
    chosen: dict[str, Any] = {}
    trusted = True
    for name, given in raw.items():
        highs = highspy.Highs()
        highs.setOptionValue("log_to_console", False)
        status, default = highs.getOptionValue(name) if isinstance(name, str) and name.isprintable() else (None, None)
        if status != _OK:
            raise options.unknown("highs", name, dir(highs.getOptions()))
        chosen[name] = value = options.typed("highs", name, given, type(default))
        if (type(value) is int and abs(value) >= 2**31) or highs.setOptionValue(name, value) != _OK:
            raise InputError(f"highs option {name}: HiGHS does not accept {fields.shown(given)}")
        if (name in _UNSOUND and value != default) or (name.endswith("_tolerance") and value > default):
            trusted = False
    return chosen, trusted


class _Highs:
    """One HiGHS instance, which keeps its basis as rows are added."""

    def __init__(self, task: Task, chosen: dict[str, Any], log: TextIO | None) -> None:
        self.matrix, self.settings, self.log = task.matrix, task.settings, log
        self.own_limit = chosen.get("time_limit", math.inf)
        self.highs = highs = highspy.Highs()
        logging: dict[str, Any] = {"log_to_console": False, "output_flag": bool(log or chosen.get("log_file"))}
        logging |= {"log_file": log.name} if log else {}
        for name, value in (logging | chosen | {"log_to_console": False}).items():
            highs.setOptionValue(name, value)
        highs.HandleUserInterrupt = True
        self.found: list[Floats] = []
        if task.lazy:
            highs.cbMipSolution.subscribe(lambda event: self.found.append(np.array(event.data_out.mip_solution)))
        matrix, rows = task.matrix, task.matrix.rows
        status = highs.passModel(
            *(len(matrix.cost), len(rows.lower), len(rows.columns)),
            *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(matrix.cost, matrix.lower, matrix.upper, rows.lower, rows.upper),
            *(rows.starts, rows.columns, rows.coefficients, np.zeros(len(matrix.cost), np.int32)),
        )
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused the model")

    def add(self, rows: Rows) -> None:
        sizes = len(rows.lower), rows.lower, rows.upper, len(rows.columns)
        if self.highs.addRows(*sizes, rows.starts, rows.columns, rows.coefficients) == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused a cut")

    def solve(self, integer: bool, start: Floats | None) -> Result:
        highs, count = self.highs, len(self.matrix.cost)
        columns = np.arange(count, dtype=np.int32)
        if integer:
            highs.changeColsIntegrality(count, columns, self.matrix.integer.astype(np.uint8))
            if start is not None:
                highs.setSolution(count, columns, start)
        # HiGHS times a MIP from its own start, and an LP from that of the instance's first solve.
        spent = highs.getRunTime()
        left = max(0.0, min(self.settings.remaining(), self.own_limit - spent))
        highs.setOptionValue("time_limit", left if integer else spent + left)
        self.found.clear()
        began = time.perf_counter()
        run(self._run, self._stop, self.settings, self.log)
        return replace(self._result(integer), seconds=time.perf_counter() - began)

    def _run(self) -> None:
        try:
            self.highs.run()
        finally:
            # The scheduler belongs to this thread; left alive, it would fix the number of threads.
            highspy.Highs.resetGlobalScheduler(True)

    def _stop(self) -> None:
        self.highs.cancelSolve()
        # Presolve asks no callback, but it reads the time limit.
        self.highs.setOptionValue("time_limit", 0.0)

    def _result(self, integer: bool) -> Result:
        highs = self.highs
        status, info = highs.getModelStatus(), highs.getInfo()
        nodes = max(0, info.mip_node_count) if integer else None
        if status == _Status.kInfeasible:
            return Result(bound=math.inf, nodes=nodes)
        if status in (_Status.kUnbounded, _Status.kUnboundedOrInfeasible):
            return unbounded(self.matrix)
        if status != _Status.kOptimal and status not in _STOPPED:
            raise SolverError(f"HiGHS ended with the status '{highs.modelStatusToString(status)}'")
        if not integer:
            if status != _Status.kOptimal:
                return Result()
            return Result(np.array(highs.getSolution().col_value), info.objective_function_value)
        solved = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
        values = np.array(highs.getSolution().col_value) if solved else None
        # Without a search, as when the limit comes first, the bound is a placeholder.
        bound = info.mip_dual_bound if info.valid and info.mip_node_count >= 0 else -math.inf
        return Result(values, bound if bound < math.inf else -math.inf, nodes=nodes, others=tuple(self.found))
