"""What a MIP solver is asked, what it answers, and what that answer proves."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from sprpss.backends.mip import scaling
from sprpss.backends.mip.lazy_rows import LazyRows
from sprpss.backends.mip.matrix import TOLERANCE, Floats, Matrix
from sprpss.basics.settings import Settings

TIGHT_TOLERANCE = 1e-9


class MipTask(NamedTuple):
    """What a solver is asked. The matrix has no offset, and `start` is a checked solution."""

    matrix: Matrix
    lazy: LazyRows | None
    start: Floats | None
    settings: Settings
    # Whether the solver is to count a value as whole only within TIGHT_TOLERANCE.
    tight: bool = False
    # Whether the rows' dual values are wanted. The matrix is then an LP.
    wants_duals: bool = False
    # The solver may skip solutions that cost more, and may call the task infeasible if all do.
    cutoff: float = math.inf
    # As in Program.
    pruned: bool = False


@dataclass(frozen=True)
class Result:
    """A solver's answer to a task. The bound is infinite where it says that the task is infeasible or unbounded."""

    values: Floats | None = None
    bound: float = -math.inf
    seconds: float = 0.0
    nodes: int | None = None
    root_bound: float | None = None
    # Other integer points that the solver met, for the cut loop to separate.
    others: tuple[Floats, ...] = ()
    # By row, for an LP.
    duals: Floats | None = None


def meets(matrix: Matrix, values: Floats, bound: float) -> bool:
    """Whether a bound proves a solution optimal."""
    objective = matrix.objective(values)
    if scaling.has_whole_objective(matrix):
        return bound > objective - 0.5
    return bound >= objective - max(2 * TOLERANCE, 1e-9 * abs(objective))
