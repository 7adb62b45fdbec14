"""HiGHS as the cut loop's `Engine`: it solves a matrix in this process, or a large MIP in a worker."""

import math
import pickle
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TextIO

import highspy
import numpy as np

from sprpss.backends.mip import worker
from sprpss.backends.mip.matrix import Floats, Matrix, SparseRows
from sprpss.backends.mip.running import log_file, run
from sprpss.backends.mip.task import Result
from sprpss.basics.clock import GRACE_SECONDS, Timer
from sprpss.basics.errors import SolverError
from sprpss.basics.settings import Settings

# Within a MIP, HiGHS cannot be interrupted while it solves an LP. Where that may take a second, it runs in a worker.
_MOST_NONZEROS_HERE = 40_000

_Status = highspy.HighsModelStatus
_STOPPED = (
    *(_Status.kTimeLimit, _Status.kIterationLimit, _Status.kSolutionLimit, _Status.kMemoryLimit),
    *(_Status.kInterrupt, _Status.kObjectiveBound, _Status.kObjectiveTarget),
)


class HighsEngine:
    """A HiGHS instance, which keeps its basis as rows are added. With `collect`, it reports each solution it meets."""

    def __init__(
        self, matrix: Matrix, chosen: dict[str, Any], settings: Settings, log: TextIO | None, collect: bool
    ) -> None:
        self.matrix = replace(matrix, variables=(), constraints=())
        self.chosen, self.settings, self.log, self.collect = chosen, settings, log, collect
        # The seconds of all solves so far, and the time limit among the user's options, which covers them all.
        self.spent = 0.0
        self.own_limit = chosen.get("time_limit", math.inf)
        self.highs = highs = highspy.Highs()
        logging: dict[str, Any] = {"log_to_console": False, "output_flag": bool(log or chosen.get("log_file"))}
        logging |= {"log_file": log.name} if log else {}
        for name, value in (logging | chosen | {"log_to_console": False}).items():
            highs.setOptionValue(name, value)
        highs.HandleUserInterrupt = True
        self.found: list[Floats] = []
        if collect:
            highs.cbMipSolution.subscribe(lambda event: self.found.append(np.array(event.data_out.mip_solution)))
        rows = matrix.rows
        status = highs.passModel(
            *(len(matrix.cost), len(rows.lower), len(rows.columns)),
            *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(matrix.cost, matrix.lower, matrix.upper, rows.lower, rows.upper),
            *(rows.starts, rows.columns, rows.coefficients, np.zeros(len(matrix.cost), np.int32)),
        )
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused the model")

    def add(self, rows: SparseRows) -> None:
        sizes = len(rows.lower), rows.lower, rows.upper, len(rows.columns)
        if self.highs.addRows(*sizes, rows.starts, rows.columns, rows.coefficients) == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused a cut")
        self.matrix = replace(self.matrix, rows=self.matrix.rows + rows)

    def solve(self, integer: bool, start: Floats | None) -> Result:
        left = max(0.0, min(self.settings.remaining(), self.own_limit - self.spent))
        if integer and len(self.matrix.rows.columns) > _MOST_NONZEROS_HERE:
            result = self._solve_in_worker(start, left)
        else:
            result = self.solve_here(integer, start, left)
        self.spent += result.seconds
        return result

    def _solve_in_worker(self, start: Floats | None, seconds: float) -> Result:
        """A worker that overruns its limit is killed, and its last note is the result."""
        with log_file(self.settings) as log, TemporaryDirectory(prefix="sprpss-", ignore_cleanup_errors=True) as folder:
            chosen, note = ({"log_file": log.name} if log else {}) | self.chosen, Path(folder, "note")
            timer = Timer()
            solve = partial(_solve_mip, self.matrix, chosen, self.collect, start, seconds, note)
            result = worker.call(solve, seconds + GRACE_SECONDS, log)
            if result is None:
                result = pickle.loads(note.read_bytes()) if note.exists() else Result()
                result = replace(result, seconds=timer.elapsed())
        return result

    def solve_here(self, integer: bool, start: Floats | None, seconds: float) -> Result:
        highs, count = self.highs, len(self.matrix.cost)
        columns = np.arange(count, dtype=np.int32)
        if integer:
            highs.changeColsIntegrality(count, columns, self.matrix.integer.astype(np.uint8))
            if start is not None:
                highs.setSolution(count, columns, start)
        # HiGHS times a MIP from its own start, and an LP from that of the instance's first solve.
        highs.setOptionValue("time_limit", seconds if integer else highs.getRunTime() + seconds)
        self.found.clear()
        timer = Timer()
        run(self._run, self._stop, self.settings.timer, self.log)
        return replace(self._result(integer), seconds=timer.elapsed())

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
        if status in (_Status.kInfeasible, _Status.kUnbounded, _Status.kUnboundedOrInfeasible):
            return Result(bound=math.inf, nodes=nodes)
        if status != _Status.kOptimal and status not in _STOPPED:
            raise SolverError(f"HiGHS ended with the status '{highs.modelStatusToString(status)}'")
        if not integer:
            if status != _Status.kOptimal:
                return Result()
            solution = highs.getSolution()
            return Result(
                np.array(solution.col_value), info.objective_function_value, duals=np.array(solution.row_dual)
            )
        solved = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
        values = np.array(highs.getSolution().col_value) if solved else None
        # Without a search, as when the limit comes first, the bound is a placeholder.
        bound = info.mip_dual_bound if info.valid and info.mip_node_count >= 0 else -math.inf
        return Result(values, bound if bound < math.inf else -math.inf, nodes=nodes, others=tuple(self.found))


def _solve_mip(
    matrix: Matrix, chosen: dict[str, Any], collect: bool, start: Floats | None, seconds: float, note: Path
) -> Result:
    """What the worker runs."""
    engine = HighsEngine(matrix, chosen, Settings(time_limit=seconds), None, collect)
    if seconds < math.inf:
        notes = _Notes(note)
        engine.highs.cbMipImprovingSolution.subscribe(notes.take_solution)
        engine.highs.cbMipInterrupt.subscribe(notes.take_bound)
    return engine.solve_here(True, start, seconds)


class _Notes:
    """Keeps the best solution and bound of a running search in a file, where they outlast a kill."""

    def __init__(self, path: Path) -> None:
        self.path, self.result = path, Result()

    def take_solution(self, event: Any) -> None:
        self._write(replace(self.result, values=np.array(event.data_out.mip_solution)))

    def take_bound(self, event: Any) -> None:
        if self.result.bound < event.data_out.mip_dual_bound < math.inf:
            self._write(replace(self.result, bound=event.data_out.mip_dual_bound))

    def _write(self, result: Result) -> None:
        self.result, draft = result, self.path.with_suffix(".new")
        draft.write_bytes(pickle.dumps(result))
        draft.replace(self.path)
