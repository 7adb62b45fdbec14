"""The LP solvers of HiGHS and of SCIP, as the root needs them. Each imports its library only when it is made."""

from itertools import pairwise
from typing import Any

import numpy as np

from sprpss.backends.matrix import Floats
from sprpss.backends.root import Columns
from sprpss.errors import SolverError
from sprpss.settings import Settings

# An LP is solved in spells, so that Python sees Ctrl-C between them. Timed spells would make the result vary.
_PIVOTS_PER_SPELL = 2_000
# A solver may lose its way between spells. After so many, the LP is left to the search.
_SPELLS = 50
# SCIP_PRICING_DEVEX. Steepest edge is slower on these LPs, and starts its weights afresh in each spell.
_DEVEX = 6


class HighsLp:
    def __init__(self, settings: Settings) -> None:
        import highspy

        self.settings, self.library, self.highs = settings, highspy, highspy.Highs()
        self.close()
        for name, value in {"output_flag": False, "presolve": "off", "solver": "simplex", "threads": 1}.items():
            self.highs.setOptionValue(name, value)
        self.highs.setOptionValue("simplex_iteration_limit", _PIVOTS_PER_SPELL)

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Any) -> None:
        self._check(self.highs.addCols(len(cost), cost, lower, upper, *_arrays(entries)))

    def add_rows(self, lower: Floats, upper: Floats, entries: Any) -> None:
        self._check(self.highs.addRows(len(lower), lower, upper, *_arrays(entries)))

    def remove_rows(self, rows: Columns) -> None:
        self._check(self.highs.deleteRows(len(rows), rows.astype(np.int32)))

    def solve(self) -> tuple[Floats, Floats] | None:
        highs, status = self.highs, self.library.HighsModelStatus
        for _ in range(_SPELLS):
            highs.setOptionValue("time_limit", highs.getRunTime() + self.settings.remaining())
            highs.run()
            if highs.getModelStatus() == status.kOptimal:
                solution = highs.getSolution()
                return np.array(solution.col_value), np.array(solution.row_dual)
            if highs.getModelStatus() != status.kIterationLimit:
                break
        return None

    def close(self) -> None:
        # This thread's scheduler fixes the number of threads for as long as it lives.
        self.library.Highs.resetGlobalScheduler(True)

    def _check(self, status: Any) -> None:
        if status == self.library.HighsStatus.kError:
            raise SolverError("HiGHS refused a change to the LP")


class ScipLp:
    def __init__(self, settings: Settings) -> None:
        import pyscipopt

        self.settings, self.parameters, self.lp = settings, pyscipopt.SCIP_LPPARAM, pyscipopt.LP()
        self.lp.setIntParam(self.parameters.PRESOLVING, 0)
        self.lp.setIntParam(self.parameters.LPITLIM, _PIVOTS_PER_SPELL)
        self.lp.setIntParam(self.parameters.PRICING, _DEVEX)
        self.lp.setIntParam(self.parameters.SCALING, 0)

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Any) -> None:
        self.lp.addCols(_pairs(entries), cost.tolist(), *self._finite(lower, upper))

    def add_rows(self, lower: Floats, upper: Floats, entries: Any) -> None:
        self.lp.addRows(_pairs(entries), *self._finite(lower, upper))

    def remove_rows(self, rows: Columns) -> None:
        for run in reversed(np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)):
            self.lp.delRows(int(run[0]), int(run[-1]))

    def solve(self) -> tuple[Floats, Floats] | None:
        for _ in range(_SPELLS):
            self.lp.setRealParam(self.parameters.LPTILIM, min(self.settings.remaining() + 1e-3, 1e9))
            try:
                self.lp.solve()
            except Exception:  # PySCIPOpt raises plain exceptions. The search will meet the LP again, better armed.
                break
            if self.lp.isOptimal():
                return np.array(self.lp.getPrimal()), np.array(self.lp.getDual())
            if self.lp.getNIterations() < _PIVOTS_PER_SPELL:
                break
        return None

    def close(self) -> None:
        self.lp.clear()

    def _finite(self, *sides: Floats) -> list[list[float]]:
        return [side.clip(-self.lp.infinity(), self.lp.infinity()).tolist() for side in sides]


def _arrays(entries: Any) -> tuple[Any, ...]:
    return entries.nnz, entries.indptr[:-1].astype(np.int32), entries.indices.astype(np.int32), entries.data


def _pairs(entries: Any) -> list[list[tuple[int, float]]]:
    pairs = list(zip(entries.indices.tolist(), entries.data.tolist(), strict=True))
    return [pairs[start:stop] for start, stop in pairwise(entries.indptr.tolist())]
