"""The LP solver of SCIP, as the root needs it, and for dual values."""

from contextlib import closing
from itertools import pairwise
from typing import Any

import numpy as np
import pyscipopt
from scipy import sparse

from sprpss.backends.mip.matrix import Floats, Ints
from sprpss.backends.mip.root import PIVOTS_PER_SPELL, SPELLS
from sprpss.backends.mip.task import MipTask, Result
from sprpss.basics.clock import Timer
from sprpss.basics.settings import Settings

# SCIP_PRICING_DEVEX. Steepest edge is slower on these LPs, and starts its weights afresh in each spell.
_DEVEX = 6


class ScipLp:
    """An `Lp`, as mip/root.py describes it."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.parameters, self.lp = settings, pyscipopt.SCIP_LPPARAM, pyscipopt.LP()
        self.lp.setIntParam(self.parameters.PRESOLVING, 0)
        self.lp.setIntParam(self.parameters.LPITLIM, PIVOTS_PER_SPELL)
        self.lp.setIntParam(self.parameters.PRICING, _DEVEX)
        self.lp.setIntParam(self.parameters.SCALING, 0)

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Any) -> None:
        self.lp.addCols(_pairs(entries), cost.tolist(), *self._finite(lower, upper))

    def add_rows(self, lower: Floats, upper: Floats, entries: Any) -> None:
        self.lp.addRows(_pairs(entries), *self._finite(lower, upper))

    def remove_rows(self, rows: Ints) -> None:
        # SCIP deletes one run of consecutive rows at a time.
        for run in reversed(np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)):
            self.lp.delRows(int(run[0]), int(run[-1]))

    def solve(self) -> tuple[Floats, Floats] | None:
        for _ in range(SPELLS):
            self.lp.setRealParam(self.parameters.LPTILIM, min(self.settings.remaining() + 1e-3, 1e9))
            try:
                self.lp.solve()
            except Exception:  # PySCIPOpt raises plain exceptions. The search will meet the LP again, better armed.
                break
            if self.lp.isOptimal():
                return np.array(self.lp.getPrimal()), np.array(self.lp.getDual())
            if self.lp.getNIterations() < PIVOTS_PER_SPELL:
                break
        return None

    def close(self) -> None:
        self.lp.clear()

    def _finite(self, *sides: Floats) -> list[list[float]]:
        return [side.clip(-self.lp.infinity(), self.lp.infinity()).tolist() for side in sides]


def solve_lp(task: MipTask) -> Result:
    """An LP with its dual values. SCIP's search gives those only for the rows that it has kept as they were."""
    matrix, rows, timer = task.matrix, task.matrix.rows, Timer()
    width = len(matrix.cost)
    with closing(ScipLp(task.settings)) as lp:
        lp.add_columns(matrix.cost, matrix.lower, matrix.upper, sparse.csc_array((0, width)))
        lp.add_rows(rows.lower, rows.upper, rows.as_csr(width))
        solved = lp.solve()
    if solved is None:
        return Result(seconds=timer.elapsed())
    values, duals = solved
    return Result(values, bound=matrix.objective(values), seconds=timer.elapsed(), duals=duals)


def _pairs(entries: Any) -> list[list[tuple[int, float]]]:
    """For each row or column of a compressed matrix, its (index, coefficient) pairs."""
    pairs = list(zip(entries.indices.tolist(), entries.data.tolist(), strict=True))
    return [pairs[start:stop] for start, stop in pairwise(entries.indptr.tolist())]
