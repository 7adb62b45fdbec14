"""What a formulation hands to a MIP backend, and what comes back. Nothing here knows a warehouse or a solver."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

# What a formulation can offer and a backend can take:
#   network  the state-space network itself
#   mip      a Pyomo model with all of its rows
#   lazy     a Pyomo model with a separator
#   stops    the stops with the distances between them, which only `native` takes
#   duals    a series of Pyomo models, among them LPs whose dual values are wanted
Form = Literal["network", "mip", "lazy", "stops", "duals"]


class Cut(NamedTuple):
    """The row `sum(coefficients * variables[indices]) >= lower`, over a separator's variables."""

    kind: str
    indices: NDArray[np.int64]
    coefficients: NDArray[np.float64]
    lower: float


class Separator(Protocol):
    """Rows too many to write down: values in, violated rows out."""

    @property
    def variables(self) -> Sequence[Any]:
        """The Pyomo variables that the rows speak of."""

    def separate(self, values: NDArray[np.float64], integral: bool) -> list[Cut]:
        """Rows that `values` violate. For an `integral` point, no rows means that the point is feasible."""


@dataclass(frozen=True)
class Program:
    """A Pyomo model to minimise."""

    model: Any
    separator: Separator | None = None
    # A known solution as (variable, value) pairs; variables left out are 0. A backend checks it before it trusts it.
    start: Sequence[tuple[Any, float]] = ()
    # Solve the LP relaxation, with all the separator's rows.
    relax: bool = False
    # With `relax` and no separator: the Pyomo rows whose dual values are wanted.
    duals_of: Sequence[Any] = ()
    # Solutions with a higher objective are of no interest. A backend may skip them, and then report this as its bound.
    cutoff: float | None = None
    # The model is the small, hard core that pruning has left, so other settings of the solver may suit it.
    pruned: bool = False


@dataclass(frozen=True)
class Outcome:
    """A backend's result. With `optimal` or `feasible`, the model's variables hold the solution.

    `optimal` means proved with a gap of zero. `bound` is a valid lower bound on the objective, or None.
    """

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    objective: float | None = None
    bound: float | None = None
    # JSON values. The usual keys: solver_seconds, nodes, root_bound, cuts (a count by kind).
    statistics: Mapping[str, Any] = field(default_factory=dict)
    # For each of the program's `duals_of`, how much the LP's optimum rises with that row's right side. None if unknown.
    duals: Sequence[float] | None = field(default=None, kw_only=True)
