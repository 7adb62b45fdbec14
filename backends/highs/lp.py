"""The LP solver of HiGHS, as the root needs it."""

from typing import Any

import highspy
import numpy as np

from sprpss.backends.mip.matrix import Floats, Ints
from sprpss.backends.mip.root import PIVOTS_PER_SPELL, SPELLS
from sprpss.basics.errors import SolverError
from sprpss.basics.settings import Settings


class HighsLp:
    """An `Lp`, as mip/root.py describes it."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.highs = settings, highspy.Highs()
        _reset_scheduler()
        for name, value in {"output_flag": False, "presolve": "off", "solver": "simplex", "threads": 1}.items():
            self.highs.setOptionValue(name, value)
        self.highs.setOptionValue("simplex_iteration_limit", PIVOTS_PER_SPELL)

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Any) -> None:
        self._check(self.highs.addCols(len(cost), cost, lower, upper, *_arrays(entries)))

    def add_rows(self, lower: Floats, upper: Floats, entries: Any) -> None:
        self._check(self.highs.addRows(len(lower), lower, upper, *_arrays(entries)))

    def remove_rows(self, rows: Ints) -> None:
        self._check(self.highs.deleteRows(len(rows), rows.astype(np.int32)))

    def solve(self) -> tuple[Floats, Floats] | None:
        highs, status = self.highs, highspy.HighsModelStatus
        for _ in range(SPELLS):
            highs.setOptionValue("time_limit", highs.getRunTime() + self.settings.remaining())
            highs.run()
            if highs.getModelStatus() == status.kOptimal:
                solution = highs.getSolution()
                return np.array(solution.col_value), np.array(solution.row_dual)
            if highs.getModelStatus() != status.kIterationLimit:
                break
        return None

    def close(self) -> None:
        _reset_scheduler()

    def _check(self, status: Any) -> None:
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused a change to the LP")


def _reset_scheduler() -> None:
    """This thread's scheduler fixes the number of threads for as long as it lives."""
    highspy.Highs.resetGlobalScheduler(True)


def _arrays(entries: Any) -> tuple[Any, ...]:
    return entries.nnz, entries.indptr[:-1].astype(np.int32), entries.indices.astype(np.int32), entries.data
