"""What every MIP backend does around its solver: compile, scale, check the start, and judge what comes back.

A solver's word is no proof: `optimal` needs a solution that passes our own check, and a bound that meets it.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from sprpss.backends.mip import scaling
from sprpss.backends.mip.bounds import LARGEST_NUMBER
from sprpss.backends.mip.lazy_rows import LazyRows
from sprpss.backends.mip.matrix import TOLERANCE, Floats, Matrix, compile_model
from sprpss.backends.mip.task import MipTask, Result, meets
from sprpss.basics.errors import InputError, SolverError
from sprpss.basics.program import Outcome, Program
from sprpss.basics.settings import Settings

# A solver may take a variable's bound of this size for none.
_HUGE_BOUND = 1e9
# Beside a larger objective, half a unit is within a solver's relative tolerances.
_LARGEST_CUTOFF = 1e5


def solve_program(
    program: Program, settings: Settings, search: Callable[[MipTask], Result], trusted: bool, blur: float = 0.0
) -> Outcome:
    """Solve a program by a backend's `search`. Its bounds are dropped unless its options are `trusted`.

    `blur` is the share of the objective that a solver with relative tolerances may overlook.
    """
    solve = _Solve(program, settings, search, trusted)
    solve.search()
    while solve.sharpen():
        solve.search()
    return replace(solve.outcome(blur), duals=solve.duals())


class _Solve:
    """One solve. It takes a single search, unless the solver's tolerances prove too coarse for the model's numbers."""

    def __init__(
        self, program: Program, settings: Settings, search: Callable[[MipTask], Result], trusted: bool
    ) -> None:
        self.program, self.settings, self.backend_search, self.trusted = program, settings, search, trusted
        matrix = compile_model(program.model)
        self.matrix = matrix.relaxed() if program.relax else matrix
        self.lazy = LazyRows(program.separator, self.matrix, settings.observer) if program.separator else None
        self.best = _checked_start(program, self.matrix, self.lazy)
        # The time in the solver, and whether it has been asked for its tight tolerance.
        self.seconds, self.tight = 0.0, False
        self.result = Result()
        self._use_costs(matrix.cost, scaling.scale_for(matrix.cost))

    def _use_costs(self, cost: Floats, scale: float) -> None:
        """Set what the solver is given. `bound` is on that scale, so it starts afresh."""
        self.cost, self.scale, self.bound = cost, scale, -math.inf
        self.scaled = replace(self.matrix, cost=scaling.without_noise(cost * scale), offset=0.0)
        if self.lazy:
            self.lazy.scale = scale

    @property
    def _has_lowered_costs(self) -> bool:
        return self.cost is not self.matrix.cost

    def search(self) -> None:
        """Run the backend's search, and keep its bound and its solution where they are better."""
        task = MipTask(
            matrix=self.scaled,
            lazy=self.lazy,
            start=self.best,
            settings=self.settings,
            tight=self.tight,
            wants_duals=bool(self.program.duals_of),
            cutoff=self._scaled_cutoff(),
            pruned=self.program.pruned,
        )
        self.result = _searched(task, self.backend_search)
        self.seconds += self.result.seconds
        if self.result.bound == math.inf and self.trusted and _may_be_unbounded(task.matrix):
            self.result = _infeasible_or_unbounded(task, self.backend_search)
            self.seconds += self.result.seconds
        # Of the solutions past the cutoff, the solver's bound says nothing.
        bound = min(self.result.bound, task.cutoff)
        self.bound = max(self.bound, scaling.raised_bound(self.scaled, bound))
        found = _checked_solution(self.matrix, self.lazy, self.result.values, self.trusted)
        self.best = _better(self.matrix, self.best, found)
        if self.best is not None and scaling.is_free(self.matrix, self.best):
            self.bound = 0.0  # No tolerance of the solver's matters then.

    def _scaled_cutoff(self) -> float:
        """The cutoff goes halfway between two whole objectives, so that no tolerance puts a solution past it."""
        if self.program.cutoff is None or self._has_lowered_costs or not scaling.has_whole_objective(self.scaled):
            return math.inf
        cutoff = (self.program.cutoff - self.matrix.offset) * self.scale
        return math.floor(cutoff + 0.01) + 0.5 if abs(cutoff) < _LARGEST_CUTOFF else math.inf

    def sharpen(self) -> bool:
        """Prepare another search where the tolerances stood in the way of a proof. Says whether there is one."""
        best, found = self.best, self.result.values
        if best is None or not self.trusted:
            return False
        if not meets(self.scaled, best, self.bound):
            # The solver takes 0.9999999 for 1, which beside a cost of millions is a saving that rounding takes back.
            lost_in_rounding = found is not None and meets(self.scaled, found, self.bound)
            if lost_in_rounding and not self.tight:
                self.tight = True
                return True
            return False
        if scaling.is_coarse(self.matrix, self.scaled, self.scale, best):
            finer = scaling.finer_costs(self.matrix, self.scale, best)
            if finer is not None:
                self._use_costs(*finer)
                return True
        return False

    def outcome(self, blur: float) -> Outcome:
        """What is known now. A solution is left in the model's variables."""
        best, statistics = self.best, self._statistics()
        if best is None:
            bound = self._true_bound(self.bound)
            status: Literal["infeasible", "unknown"] = "infeasible" if bound == math.inf else "unknown"
            return Outcome(status, bound=bound if math.isfinite(bound) else None, statistics=statistics)
        proved, scaled_bound = self._judged(best, blur)
        objective, bound = self.matrix.objective(best), self._true_bound(scaled_bound)
        if bound > objective + 1e-6 * max(1.0, abs(objective)):
            raise SolverError(f"the solver's bound {bound} is above a solution of {objective}")
        self.matrix.load(best)
        if proved:
            return Outcome("optimal", objective=objective, bound=objective, statistics=statistics)
        if cause := self._why_unproved():
            statistics["unproved"] = cause
        finite_bound = min(bound, objective) if math.isfinite(bound) else None
        return Outcome("feasible", objective=objective, bound=finite_bound, statistics=statistics)

    def duals(self) -> list[float] | None:
        if not self.program.duals_of or self.result.duals is None:
            return None
        dual_of = dict(zip(map(id, self.matrix.constraints), self.result.duals.tolist(), strict=True))
        return [dual_of[id(row)] / self.scale for row in self.program.duals_of]

    def _judged(self, best: Floats, blur: float) -> tuple[bool, float]:
        """Whether a solution is proved, and the bound without what the solver's tolerances may have added to it."""
        matrix, scaled, scale, bound = self.matrix, self.scaled, self.scale, self.bound
        proved = self.trusted and meets(scaled, best, bound)
        if scaling.is_coarse(matrix, scaled, scale, best):
            proved, bound = False, bound - 100 * TOLERANCE
        if proved and (self._has_lowered_costs or not scaling.has_whole_objective(scaled)):
            # The solver knew neither the constant nor the costs that were lowered.
            objective = matrix.objective(best)
            slack = max(2 * TOLERANCE / scale, 2e-9 * abs(objective), 1e-15 * abs(matrix.offset))
            proved = objective - matrix.offset - bound / scale <= slack
        if blur and (overlooked := scaling.overlooked(matrix, scaled, scale, best, blur)):
            proved, bound = False, min(bound, scaled.objective(best)) - overlooked
        return proved, bound

    def _true_bound(self, bound: float) -> float:
        """From the solver's scale to the model's."""
        return bound / self.scale + self.matrix.offset if self.trusted else -math.inf

    def _why_unproved(self) -> str | None:
        """The cause, where it is not that a limit stopped the solver."""
        if not self.trusted and self.settings.options:
            return "the solver's word is no proof under the options given"
        if not self.trusted:
            return "this solver may stop at a gap, so its word is no proof"
        if self.result.values is None or not self.settings.remaining():
            return None
        objective = self.scaled.objective(self.result.values)
        finished = self.bound >= objective - 2 * TOLERANCE * max(1.0, abs(objective))
        return "the solver's tolerances are too coarse to prove it" if finished else None

    def _statistics(self) -> dict[str, Any]:
        result = self.result
        statistics: dict[str, Any] = {"solver_seconds": self.seconds}
        if result.nodes is not None:
            statistics["nodes"] = result.nodes
        if result.root_bound is not None and math.isfinite(result.root_bound):
            statistics["root_bound"] = result.root_bound / self.scale + self.matrix.offset
        if self.lazy:
            statistics |= {"cuts": dict(sorted(self.lazy.counts.items())), **self.lazy.statistics}
        return statistics


def _searched(task: MipTask, search: Callable[[MipTask], Result]) -> Result:
    """Cases that solvers answer with an error are answered here."""
    matrix, rows = task.matrix, task.matrix.rows
    excludes_zero = (rows.lower > TOLERANCE) | (rows.upper < -TOLERANCE)
    is_empty = np.diff(rows.starts) == 0
    if (matrix.lower > matrix.upper).any() or (rows.lower > rows.upper).any() or (is_empty & excludes_zero).any():
        return Result(bound=math.inf)
    if not len(matrix.cost):
        return Result(values=np.zeros(0), bound=0.0)
    if not task.settings.remaining():
        return Result()
    result = search(task)
    if result.bound == math.inf and not task.settings.remaining():
        return Result(seconds=result.seconds)  # A solver that is cut short may call its unfinished work infeasible.
    return result


def _may_be_unbounded(matrix: Matrix) -> bool:
    """Whether the variables' bounds leave the objective room to fall."""
    costly = matrix.cost != 0
    cheapest = np.where(matrix.cost > 0, matrix.lower, matrix.upper)[costly]
    return bool((np.abs(cheapest) >= _HUGE_BOUND).any() or (matrix.cost[costly] * cheapest <= -LARGEST_NUMBER).any())


def _infeasible_or_unbounded(task: MipTask, search: Callable[[MipTask], Result]) -> Result:
    """Solvers confuse the two. Without its costs a task cannot be unbounded, so any solution of that one decides."""
    if task.start is None:
        without_costs = replace(task.matrix, cost=np.zeros_like(task.matrix.cost))
        result = _searched(task._replace(matrix=without_costs), search)
        if result.values is None:
            return result if result.bound == math.inf else Result(seconds=result.seconds)
    raise InputError(f"model: it is unbounded; give the variables of its objective bounds below {_HUGE_BOUND:g}")


def _holds(matrix: Matrix, lazy: LazyRows | None, values: Floats) -> bool:
    return matrix.accepts(values) and not (lazy and lazy.violated(values[lazy.columns], bool(matrix.integer.any())))


def _checked_start(program: Program, matrix: Matrix, lazy: LazyRows | None) -> Floats | None:
    if not program.start or program.relax:
        return None
    values = np.zeros(len(matrix.cost))
    values[matrix.columns_of([variable for variable, _ in program.start])] = [value for _, value in program.start]
    return values if _holds(matrix, lazy, values) else None


def _checked_solution(matrix: Matrix, lazy: LazyRows | None, values: Floats | None, trusted: bool) -> Floats | None:
    """The solver's values, rounded. Under options that are not trusted, it is no error if they are no solution."""
    if values is None:
        return None
    values = matrix.rounded(values)
    if _holds(matrix, lazy, values):
        return values
    if trusted:
        raise SolverError("the solver's solution breaks a row once it is rounded: the coefficients are too far apart")
    return None


def _better(matrix: Matrix, old: Floats | None, new: Floats | None) -> Floats | None:
    return min((values for values in (new, old) if values is not None), key=matrix.objective, default=None)
