"""Before a search with lazy rows: cut the LP, and remove the columns that their reduced costs rule out.

The LP holds only a core of the columns and prices the others. Any row prices p give a bound that is valid whatever the
LP solver's tolerances: with d = cost - pA, no solution is under p·b + Σ_j min(d_j lower_j, d_j upper_j). A column that
must be raised by 1 adds its d_j to that, and so can go if the result leaves no room under the starting solution.
"""

import math
import sys
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from sprpss.backends.mip.coarsening import coarsened
from sprpss.backends.mip.lazy_rows import LazyRows
from sprpss.backends.mip.matrix import TOLERANCE, Floats, Ints, Matrix, SparseRows
from sprpss.backends.mip.scaling import has_whole_objective
from sprpss.backends.mip.task import MipTask, Result
from sprpss.basics.clock import Timer
from sprpss.basics.settings import Settings

# A model with no more columns than this starts with all of them; any other with the cheapest few of each row.
_SMALL_MODEL = 400
_CHEAPEST_PER_ROW = 6
# At most so many columns enter the core at once. While there are cuts, they are priced only once in so many rounds.
_COLUMNS_PER_ROUND, _ROUNDS_PER_PRICING = 150, 4
# A cut leaves the LP once it has been slack for so many rounds.
_IDLE_ROUNDS = 4
# Cutting stops when so many rounds have closed less than this share of the gap.
_STALLED_ROUNDS = 20
_STALLED_GAIN = 0.01
# An LP is solved in spells, so that Python sees Ctrl-C between them. Timed spells would make the result vary.
PIVOTS_PER_SPELL = 2_000
# A solver may lose its way between spells. After so many, the LP is left to the search.
SPELLS = 50
# About what it takes to hand a column to the search, and to free it again. No time limit can stop that.
_SECONDS_PER_COLUMN = 2e-5


class Lp(Protocol):
    """An LP solver that keeps its basis. Columns and rows are numbered in the order in which they were added."""

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Any) -> None:
        """`entries` is a SciPy matrix in compressed columns."""

    def add_rows(self, lower: Floats, upper: Floats, entries: Any) -> None:
        """`entries` is a SciPy matrix in compressed rows."""

    def remove_rows(self, rows: Ints) -> None: ...

    def solve(self) -> tuple[Floats, Floats] | None:
        """The optimal values and row prices, or None."""

    def close(self) -> None: ...


def after_root(
    new_lp: Callable[[Settings], Lp], seconds: float, search: Callable[[MipTask], Result], task: MipTask
) -> Result:
    """Run `search` on what the root leaves of a task. That needs lazy rows and a starting solution.

    `seconds` is the time limit among the solver's own options, which covers both.
    """
    if task.lazy is None or task.start is None:
        return search(task)
    settings = task.settings
    if seconds < settings.remaining():
        settings = replace(settings, time_limit=settings.elapsed() + seconds)

    # The root and the search both work on the coarse costs.
    cost, step, shift = coarsened(task.matrix)
    timer = Timer()
    with closing(new_lp(settings)) as lp:
        root = _Root(lp, replace(task.matrix, cost=cost), task.lazy.rescaled(step, shift), task.start, settings)
        root.run()
    values, bound, spent, nodes = root.best, root.proved_bound(), timer.elapsed(), 1

    # Search the columns that are left, unless the root has proved its solution or the time is too short.
    kept = np.flatnonzero(root.alive)
    task.lazy.statistics["columns_after_root"] = len(kept)
    if root.is_open() and len(kept) * _SECONDS_PER_COLUMN < settings.timer.remaining_with_grace():
        if settings.verbose:
            factor, offset = 1 / root.lazy.scale, root.lazy.offset
            _say(f"search on {len(kept)} columns; the objective is {factor:.8g} times the solver's, plus {offset:.8g}")
        smaller = task._replace(matrix=root.reduced(kept), lazy=root.lazy.restricted(kept), start=root.best[kept])
        rest = search(smaller._replace(settings=settings))
        bound, spent, nodes = max(bound, rest.bound), spent + rest.seconds, max(1, rest.nodes or 0)
        if root.is_whole and math.isfinite(bound):
            bound = math.ceil(bound - 0.01)
        if rest.values is not None and cost[kept] @ rest.values < root.best_cost:
            values = np.zeros(len(values))
            values[kept] = rest.values

    root_bound = float(f"{step * root.bound + shift:.11g}")  # Without the margin that was left for rounding.
    return Result(values=values, bound=step * bound + shift, seconds=spent, nodes=nodes, root_bound=root_bound)


class _Root:
    """The LP at the root, with the best solution and the best bound that it has led to."""

    def __init__(self, lp: Lp, matrix: Matrix, lazy: LazyRows, start: Floats, settings: Settings) -> None:
        self.lp, self.matrix, self.lazy, self.settings = lp, matrix, lazy, settings
        self.best, self.best_cost, self.bound = start, matrix.objective(start), -math.inf
        self.is_whole = has_whole_objective(matrix)
        # By column: whether it may be set to 0 for good, and whether that has not happened yet.
        self.removable = matrix.integer & (matrix.lower == 0) & np.isfinite(matrix.upper)
        self.alive = np.ones(len(start), np.bool_)
        # The LP's rows over all columns: the model's, and then the cuts.
        self.entries, self.lower, self.upper = matrix.rows.as_csr(len(start)), matrix.rows.lower, matrix.rows.upper
        # By row, for how many rounds it has been slack.
        self.idle = np.zeros(len(self.lower), np.int64)
        # The columns that the LP holds, in its order.
        self.core = np.flatnonzero(~self.removable | (start != 0) | _cheapest(matrix))
        nothing = sparse.csc_array((0, len(self.core)))
        lp.add_columns(matrix.cost[self.core], matrix.lower[self.core], matrix.upper[self.core], nothing)
        lp.add_rows(self.lower, self.upper, self.entries[:, self.core])

    def cutoff(self) -> float:
        """What a solution that is better than the best costs at most, with room for rounding."""
        return self.best_cost - (max(TOLERANCE, 0.999 - 1e-12 * abs(self.best_cost)) if self.is_whole else TOLERANCE)

    def is_open(self) -> bool:
        return self.bound <= self.cutoff() and self.settings.remaining() > 0

    def proved_bound(self) -> float:
        return self.best_cost if self.bound > self.cutoff() else self.bound

    def run(self) -> None:
        """Add violated rows and columns of negative reduced cost until there are none, or they no longer help."""
        objectives: list[float] = []
        while self.is_open() and (solved := self.lp.solve()) is not None:
            core_values, prices = solved
            values = np.zeros(len(self.best))
            values[self.core] = core_values
            objectives.append(objective := float(self.matrix.cost[self.core] @ core_values))
            cuts = []
            # Past the cutoff, only an observer still cares whether the point holds.
            if (objective <= self.cutoff() or self.lazy.observer) and not self._stalled(objectives):
                cuts = self.lazy.cuts_to_add(values[self.lazy.columns], False, objective)
                if not cuts:
                    self._offer(values)
            priced = not cuts or len(objectives) % _ROUNDS_PER_PRICING == 1
            entering = self._price(prices) if priced else np.zeros(0, np.int64)
            self._log(len(objectives), objective, len(cuts), len(entering))
            if not cuts and not len(entering):
                return
            if len(entering):
                self._add_columns(entering)
            if cuts:
                self._drop_idle_cuts(values)
                self._add_rows(self.lazy.rows(cuts))

    def reduced(self, kept: Ints) -> Matrix:
        """The model on these columns, with the cuts that were tight in the last round."""
        matrix, rows = self.matrix, np.flatnonzero(self.idle == 0)
        entries = self.entries[rows][:, kept]
        return replace(
            matrix,
            cost=matrix.cost[kept],
            lower=matrix.lower[kept],
            upper=matrix.upper[kept],
            integer=matrix.integer[kept],
            rows=SparseRows.of(entries.indptr, entries.indices, entries.data, self.lower[rows], self.upper[rows]),
            variables=(),
            constraints=(),
        )

    def _stalled(self, objectives: list[float]) -> bool:
        if len(objectives) <= 2 * _STALLED_ROUNDS:
            return False
        gain = max(objectives[-_STALLED_ROUNDS:]) - min(objectives[-_STALLED_ROUNDS:])
        return gain <= _STALLED_GAIN * (self.cutoff() - objectives[-1]) or len(objectives) > 100 * _STALLED_ROUNDS

    def _offer(self, values: Floats) -> None:
        """Keep the LP's solution if it is a better solution of the model."""
        rounded = self.matrix.rounded(values)
        if np.abs(rounded - values).max() > TOLERANCE or self.matrix.objective(rounded) >= self.best_cost:
            return
        if self.matrix.accepts(rounded) and not self.lazy.violated(rounded[self.lazy.columns], True):
            self.best, self.best_cost = rounded, self.matrix.objective(rounded)
            self.alive |= rounded != 0

    def _price(self, prices: Floats) -> Ints:
        """Raise the bound and remove columns by these prices. Returns the columns that should enter the core."""
        matrix = self.matrix
        sides = np.where(prices > 0, self.lower, self.upper)
        rows = np.flatnonzero((prices != 0) & np.isfinite(sides))
        reduced = matrix.cost - prices[rows] @ self.entries[rows]
        # A solution without the columns removed so far is all that can still beat the best.
        ends = np.where(reduced > 0, matrix.lower, matrix.upper)
        noise = np.where(np.isfinite(ends), 0, 1e-9)  # Times an infinite end, it would ruin the bound.
        counted = self.alive & (np.abs(reduced) > noise)
        terms = np.concatenate([prices[rows] * sides[rows], reduced[counted] * ends[counted]])
        bound = float(terms.sum()) - 1e-14 * float(np.abs(terms).sum())
        self.bound = max(self.bound, min(bound, self.best_cost))

        too_dear = bound + reduced.clip(min=0) > self.cutoff()
        self.alive[self.removable & too_dear & (self.best == 0)] = False

        wanted = self.alive & (reduced < -TOLERANCE / 10)
        wanted[self.core] = False
        entering = np.flatnonzero(wanted)
        return entering[np.argsort(reduced[entering], kind="stable")[:_COLUMNS_PER_ROUND]]

    def _add_columns(self, columns: Ints) -> None:
        cost, lower, upper = self.matrix.cost[columns], self.matrix.lower[columns], self.matrix.upper[columns]
        self.lp.add_columns(cost, lower, upper, self.entries[:, columns].tocsc())
        self.core = np.append(self.core, columns)

    def _add_rows(self, rows: SparseRows) -> None:
        entries = rows.as_csr(len(self.best))
        self.lp.add_rows(rows.lower, rows.upper, entries[:, self.core])
        self.entries = sparse.vstack([self.entries, entries], format="csr")
        self.lower, self.upper = np.append(self.lower, rows.lower), np.append(self.upper, rows.upper)
        self.idle = np.append(self.idle, np.zeros(len(rows.lower), np.int64))

    def _drop_idle_cuts(self, values: Floats) -> None:
        slack = self.entries @ values > self.lower + 100 * TOLERANCE
        slack[: len(self.matrix.rows.lower)] = False
        self.idle = np.where(slack, self.idle + 1, 0)
        if not (stay := self.idle < _IDLE_ROUNDS).all():
            self.lp.remove_rows(np.flatnonzero(~stay))
            self.entries, self.idle = self.entries[stay], self.idle[stay]
            self.lower, self.upper = self.lower[stay], self.upper[stay]

    def _log(self, number: int, objective: float, cuts: int, entering: int) -> None:
        if self.settings.verbose:
            lp, bound, best = map(self.lazy.true_objective, (objective, self.bound, self.best_cost))
            sizes = f"{len(self.lower)} rows + {cuts}, {len(self.core)} columns + {entering} of {self.alive.sum()}"
            _say(f"root round {number}: LP {lp:.8g}, bound {bound:.8g}, best {best:.8g}; {sizes}")


def _say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def _cheapest(matrix: Matrix) -> NDArray[np.bool_]:
    """The columns that are free, or among the cheapest of some row."""
    chosen: NDArray[np.bool_] = (matrix.cost <= 0) | (len(matrix.cost) <= _SMALL_MODEL)
    for columns in np.split(matrix.rows.columns, matrix.rows.starts[1:-1]):
        if len(columns := columns[matrix.cost[columns] > 0]):
            chosen[columns[np.argsort(matrix.cost[columns], kind="stable")[:_CHEAPEST_PER_ROW]]] = True
    return chosen
