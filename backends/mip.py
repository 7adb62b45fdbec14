"""What every MIP backend does around its solver: compile, scale, check the start, and judge what comes back.

A solver's word is no proof: `optimal` needs a solution that passes our own check, and a bound that meets it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from sprpss.backends.lazy_rows import LazyRows
from sprpss.backends.matrix import TOLERANCE, Floats, Matrix, compile_model
from sprpss.errors import InputError, SolverError
from sprpss.program import Outcome, Program
from sprpss.settings import Settings

# Solvers compare objectives up to about 1e-6, whatever their size. Costs that are not whole are scaled up to this
# size, and an optimum counts only if it is at least _SMALLEST_OPTIMUM then: so it is right to nine digits.
_LARGEST_COST = 2.0**18
_SMALLEST_OPTIMUM = 2.0**11
# To get there, an unused cost is cut down to the first of these, and no other may pass the second.
_LARGEST_UNUSED_COST, _LARGEST_USED_COST = 2.0**32, 2.0**44


class Task(NamedTuple):
    """What a solver is asked. The matrix has no offset, and `start` is a checked solution."""

    matrix: Matrix
    lazy: LazyRows | None
    start: Floats | None
    settings: Settings


@dataclass(frozen=True)
class Result:
    """A solver's answer to a task. The bound of a task without a solution is infinite."""

    values: Floats | None = None
    bound: float = -math.inf
    seconds: float = 0.0
    nodes: int | None = None
    root_bound: float | None = None
    # Other integer points that the solver met, for the cut loop to separate.
    others: tuple[Floats, ...] = ()


def solve_program(
    program: Program, settings: Settings, search: Callable[[Task], Result], trusted: bool, blur: float = 0.0
) -> Outcome:
    """Solve a program by a backend's `search`. Its bounds are dropped unless its options are `trusted`.

    `blur` is the share of the objective that a solver with relative tolerances may overlook.
    """
    matrix = compile_model(program.model)
    if program.relax:
        matrix = matrix.relaxed()
    lazy = LazyRows(program.separator, matrix, settings.observer) if program.separator else None
    best, cost, seconds = _checked_start(program, matrix, lazy), matrix.cost, 0.0
    scale = _scale(cost)
    while True:
        scaled = replace(matrix, cost=_whole(cost * scale), offset=0.0)
        if lazy:
            lazy.scale = scale
        result = _searched(Task(scaled, lazy, best, settings), search)
        result = replace(result, bound=_raised(scaled, result.bound))
        seconds += result.seconds
        best = _better(matrix, best, _checked_solution(matrix, lazy, result.values, trusted))
        if best is not None and _is_free(matrix, best):  # No tolerance of the solver's matters then.
            result = replace(result, bound=0.0)
        closed = best is not None and trusted and meets(scaled, best, result.bound)
        if best is None or not _is_coarse(matrix, scaled, scale, best):
            break
        if not closed or (finer := _finer_costs(matrix, scale, best)) is None:
            closed, result = False, replace(result, bound=result.bound - 100 * TOLERANCE)
            break
        cost, scale = finer
    if closed and best is not None and (cost is not matrix.cost or not has_whole_objective(scaled)):
        # The solver knew neither the constant nor the costs that were lowered.
        objective = matrix.objective(best)
        slack = max(2 * TOLERANCE / scale, 2e-9 * abs(objective), 1e-15 * abs(matrix.offset))
        closed = objective - matrix.offset - result.bound / scale <= slack
    if blur and best is not None and (overlooked := _overlooked(matrix, scaled, scale, best, blur)):
        closed, result = False, replace(result, bound=min(result.bound, scaled.objective(best)) - overlooked)
    statistics = _statistics(replace(result, seconds=seconds), lazy, scale, matrix.offset)
    bound = result.bound / scale + matrix.offset if trusted else -math.inf
    return _outcome(matrix, best, bound, closed, statistics)


def meets(matrix: Matrix, values: Floats, bound: float) -> bool:
    """Whether a bound proves a solution optimal."""
    objective = matrix.objective(values)
    if has_whole_objective(matrix):
        return bound > objective - 0.5
    return bound >= objective - max(2 * TOLERANCE, 1e-9 * abs(objective))


def _raised(matrix: Matrix, bound: float) -> float:
    """The next value that a solution can have, where all are multiples of one step."""
    if not math.isfinite(bound) or not matrix.cost.any() or not has_whole_objective(matrix):
        return bound
    step = int(np.gcd.reduce(matrix.cost.astype(np.int64)))
    return max(bound, step * math.ceil((bound - TOLERANCE * (100 + abs(bound))) / step))


def unbounded(matrix: Matrix) -> Result:
    """The result where a solver says "unbounded", or "unbounded or infeasible"."""
    if np.isfinite(matrix.lower[matrix.cost > 0]).all() and np.isfinite(matrix.upper[matrix.cost < 0]).all():
        return Result(bound=math.inf)
    raise InputError("model: it is unbounded or infeasible; give bounds to the variables of its objective")


def _searched(task: Task, search: Callable[[Task], Result]) -> Result:
    """Cases that solvers answer with an error are answered here."""
    matrix, rows = task.matrix, task.matrix.rows
    lower = np.where(matrix.integer, np.ceil(matrix.lower - TOLERANCE), matrix.lower)
    empty = np.diff(rows.starts) == 0
    broken = (rows.lower > rows.upper) | (empty & ((rows.lower > TOLERANCE) | (rows.upper < -TOLERANCE)))
    if (lower > matrix.upper + TOLERANCE * matrix.integer).any() or broken.any():
        return Result(bound=math.inf)
    if not len(matrix.cost):
        return Result(np.zeros(0), 0.0)
    return search(task) if task.settings.remaining() else Result()


def _holds(matrix: Matrix, lazy: LazyRows | None, values: Floats) -> bool:
    return matrix.accepts(values) and not (lazy and lazy.violated(values[lazy.columns], bool(matrix.integer.any())))


def _checked_start(program: Program, matrix: Matrix, lazy: LazyRows | None) -> Floats | None:
    if not program.start or program.relax:
        return None
    values = np.zeros(len(matrix.cost))
    values[matrix.columns_of([variable for variable, _ in program.start])] = [value for _, value in program.start]
    return values if _holds(matrix, lazy, values) else None


def _checked_solution(matrix: Matrix, lazy: LazyRows | None, values: Floats | None, trusted: bool) -> Floats | None:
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


def _whole(cost: Floats) -> Floats:
    """Costs without their rounding noise, if all are whole but for that; else the same array."""
    rounded = np.rint(cost)
    return rounded if (np.abs(cost - rounded) <= 1e-11 * np.abs(cost).clip(max=1e7)).all() else cost


def has_whole_objective(matrix: Matrix) -> bool:
    return np.array_equal(matrix.cost, np.rint(matrix.cost)) and bool(matrix.integer[matrix.cost != 0].all())


def _scale(cost: Floats) -> float:
    """A factor that makes the costs whole numbers where a few decimals do that, and else of a size that suits."""
    largest = float(np.abs(cost).max(initial=0.0))
    for digits in range(10):
        if (digits == 0 or largest * 10**digits <= 1e7) and _whole(scaled := cost * 10**digits) is not scaled:
            return 10.0**digits
    return 2.0 ** min(1000, math.floor(math.log2(_LARGEST_COST) - math.log2(largest)))


def _size(matrix: Matrix, best: Floats) -> float:
    """What the digits of a proof are counted from: the optimum, with or without its constant, or else one cost."""
    objective = matrix.objective(best)
    least = float(np.abs(matrix.cost[matrix.cost != 0]).min())
    return max(least, min(abs(objective), abs(replace(matrix, offset=0.0).objective(best))))


def _has_one_sign(matrix: Matrix) -> bool:
    return bool((matrix.cost >= 0).all() and (matrix.lower[matrix.cost > 0] >= 0).all())


def _is_free(matrix: Matrix, best: Floats) -> bool:
    """Whether a solution costs nothing, where none can cost less."""
    return _has_one_sign(matrix) and not matrix.cost @ best


def _is_coarse(matrix: Matrix, scaled: Matrix, scale: float, best: Floats) -> bool:
    """Whether huge costs have shrunk those that decide to within a solver's tolerances."""
    if np.array_equal(scaled.cost, np.rint(scaled.cost)) or _is_free(matrix, best):
        return False
    return _size(matrix, best) * scale < _SMALLEST_OPTIMUM


def _overlooked(matrix: Matrix, scaled: Matrix, scale: float, best: Floats, blur: float) -> float:
    """What to take off a blurred bound, if a huge cost or the constant has made the blur large beside the optimum."""
    doubt = blur * max(abs(scaled.objective(best)), float(np.abs(scaled.cost).max(initial=0.0)) / 100)
    harmless = 0.5 if has_whole_objective(scaled) else max(TOLERANCE, 2 * blur * abs(matrix.objective(best)) * scale)
    return 0.0 if doubt <= harmless or _is_free(matrix, best) else doubt


def _finer_costs(matrix: Matrix, scale: float, best: Floats) -> tuple[Floats, float] | None:
    """Costs and their scale for another solve, or None where the costs are too far apart.

    Lowering the cost of a column that is not negative keeps every bound valid. With costs of one sign, it also keeps
    the optimum: a solution as good as `best` takes no whole unit that alone costs more, whatever its price.
    """
    cost = matrix.cost
    if _has_one_sign(matrix):
        cost = np.where(matrix.integer, np.minimum(cost, 2 * float(cost @ best)), cost)
        if _scale(cost) > scale:
            return cost, _scale(cost)
    finer = 2.0 ** min(1000, math.ceil(math.log2(2 * _SMALLEST_OPTIMUM) - math.log2(_size(matrix, best))))
    cost = np.where((matrix.lower >= 0) & (best == 0), np.minimum(cost, _LARGEST_UNUSED_COST / finer), cost)
    return (cost, finer) if scale < finer <= _LARGEST_USED_COST / np.abs(cost).max() else None


def _statistics(result: Result, lazy: LazyRows | None, scale: float, offset: float) -> dict[str, Any]:
    statistics: dict[str, Any] = {"solver_seconds": result.seconds}
    if result.nodes is not None:
        statistics["nodes"] = result.nodes
    if result.root_bound is not None and math.isfinite(result.root_bound):
        statistics["root_bound"] = result.root_bound / scale + offset
    if lazy:
        statistics |= {"cuts": dict(sorted(lazy.counts.items())), **lazy.statistics}
    return statistics


def _outcome(matrix: Matrix, best: Floats | None, bound: float, closed: bool, statistics: dict[str, Any]) -> Outcome:
    finite = bound if math.isfinite(bound) else None
    if best is None:
        return Outcome("infeasible" if bound == math.inf else "unknown", None, finite, statistics)
    objective = matrix.objective(best)
    if bound > objective + 1e-6 * max(1.0, abs(objective)):
        raise SolverError(f"the solver's bound {bound} is above a solution of {objective}")
    matrix.load(best)
    if closed:
        return Outcome("optimal", objective, objective, statistics)
    return Outcome("feasible", objective, None if finite is None else min(finite, objective), statistics)
