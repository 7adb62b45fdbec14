"""A separator, seen from a matrix. Every solver gets its lazy rows here, so that all count and report them alike."""

from collections import Counter
from collections.abc import Sequence
from copy import copy
from typing import Any

import numpy as np

from sprpss.backends.mip.matrix import TOLERANCE, Floats, Ints, Matrix, SparseRows
from sprpss.basics.errors import SolverError
from sprpss.basics.program import Cut, Separator
from sprpss.basics.settings import Observer


class LazyRows:
    """The rows of a separator. All `values` here are those of the separator's variables, in its order.

    The observer gets an event "round" for each point that a solver wants cut off, with `values`, `cuts` (a list of
    `Cut`, empty where the point holds), `bound` (the objective at the point) and `integral`. The model with the cuts
    of all rounds has the optimum of the model with all rows.
    """

    def __init__(self, separator: Separator, matrix: Matrix, observer: Observer | None) -> None:
        self.separator = separator
        self.observer = observer
        self.columns = matrix.columns_of(separator.variables)
        self.integer = matrix.integer[self.columns]
        self.counts: Counter[str] = Counter()
        # The matrix that the solver sees has the objective (true objective - offset) * scale.
        self.offset, self.scale = matrix.offset, 1.0
        self.statistics: dict[str, Any] = {}
        # Which of the separator's variables the matrix has; the others are 0.
        self._present = np.ones(len(self.columns), np.bool_)

    def restricted(self, columns: Ints) -> "LazyRows":
        """The same rows for a matrix of only these columns, in ascending order. Counts and events are shared."""
        part = copy(self)
        part._present = np.isin(self.columns, columns)
        part.columns, part.integer = np.searchsorted(columns, self.columns[part._present]), self.integer[part._present]
        return part

    def rescaled(self, step: float, shift: float) -> "LazyRows":
        """The same rows for a matrix whose objective, times `step` plus `shift`, is this one's."""
        other = copy(self)
        other.offset, other.scale = self.true_objective(shift), self.scale / step
        return other

    def true_objective(self, objective: float) -> float:
        return objective / self.scale + self.offset

    def violated(self, values: Floats, integral: bool) -> list[Cut]:
        """The rows that a point violates by more than a solver's tolerance: a lesser one would come back forever."""
        return self._narrowed(self._violated(self._widened(values, integral), integral))

    def cuts_to_add(self, values: Floats, integral: bool, objective: float) -> list[Cut]:
        """The violated rows, counted and reported as a round. `objective` is the solver's own value of the point."""
        values = self._widened(values, integral)
        cuts = self._violated(values, integral)
        self.counts.update(cut.kind for cut in cuts)
        if self.observer:
            bound = self.true_objective(objective)
            self.observer("round", {"values": values, "cuts": cuts, "bound": bound, "integral": integral})
        return self._narrowed(cuts)

    def _violated(self, values: Floats, integral: bool) -> list[Cut]:
        found = self.separator.separate(values, integral)
        cuts = [cut for cut in found if _violation(cut, values) > 10 * TOLERANCE * max(1.0, abs(cut.lower))]
        if integral and found and not cuts:
            cuts = [cut for cut in found if _violation(cut, values) > TOLERANCE]
            if not cuts:
                raise SolverError("the separator rejects a solution, but gives no row that it violates")
        return cuts

    def _widened(self, values: Floats, integral: bool) -> Floats:
        """From the values of the variables that the matrix has, to those of all the separator's."""
        whole = np.zeros(len(self._present))
        whole[self._present] = np.where(self.integer, np.rint(values), values) if integral else values
        return whole

    def _narrowed(self, cuts: list[Cut]) -> list[Cut]:
        """The other way: the cuts without the variables that the matrix lacks."""
        if not cuts or len(self.columns) == len(self._present):
            return cuts
        number, terms = np.cumsum(self._present) - 1, [self._present[cut.indices] for cut in cuts]
        return [
            Cut(cut.kind, number[cut.indices[present]], cut.coefficients[present], cut.lower)
            for cut, present in zip(cuts, terms, strict=True)
        ]

    def rows(self, cuts: Sequence[Cut]) -> SparseRows:
        """Cuts as rows of the matrix."""
        return SparseRows.of(
            np.cumsum([0, *(len(cut.indices) for cut in cuts)]),
            np.concatenate([[], *(self.columns[cut.indices] for cut in cuts)]),
            np.concatenate([[], *(cut.coefficients for cut in cuts)]),
            [cut.lower for cut in cuts],
            np.full(len(cuts), np.inf),
        )


def _violation(cut: Cut, values: Floats) -> float:
    return float(cut.lower - cut.coefficients @ values[cut.indices])
