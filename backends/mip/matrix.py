"""A Pyomo model as the arrays that solvers take: min cost·x + offset, row_lower <= A x <= row_upper."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sprpss.backends.mip.bounds import LARGEST_NUMBER, column_bounds, settled
from sprpss.backends.mip.bounds import TOLERANCE as TOLERANCE
from sprpss.backends.mip.terms import Terms, objective_of
from sprpss.basics.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


class SparseRows(NamedTuple):
    """Row i has the entries `starts[i]:starts[i + 1]` of `columns` and `coefficients`."""

    starts: NDArray[np.int32]
    columns: NDArray[np.int32]
    coefficients: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, starts: Any, columns: Any, coefficients: Any, lower: Any, upper: Any) -> "SparseRows":
        return cls(
            starts=np.asarray(starts, np.int32),
            columns=np.asarray(columns, np.int32),
            coefficients=np.asarray(coefficients, float),
            lower=np.asarray(lower, float),
            upper=np.asarray(upper, float),
        )

    def __add__(self, other: "SparseRows") -> "SparseRows":  # type: ignore[override]
        return SparseRows.of(
            starts=np.append(self.starts[:-1], other.starts + self.starts[-1]),
            columns=np.append(self.columns, other.columns),
            coefficients=np.append(self.coefficients, other.coefficients),
            lower=np.append(self.lower, other.lower),
            upper=np.append(self.upper, other.upper),
        )

    def owners(self) -> Ints:
        """The row of each entry."""
        return np.repeat(np.arange(len(self.lower)), np.diff(self.starts))

    def entries(self, row: int) -> list[tuple[int, float]]:
        """The (column, coefficient) pairs of a row."""
        part = slice(self.starts[row], self.starts[row + 1])
        return list(zip(self.columns[part].tolist(), self.coefficients[part].tolist(), strict=True))

    def as_csr(self, width: int) -> Any:
        """The coefficients as a SciPy matrix of so many columns."""
        from scipy import sparse

        return sparse.csr_array((self.coefficients, self.columns, self.starts), (len(self.lower), width))

    def violations(self, values: Floats) -> Floats:
        """How far each row is from holding; not positive where it holds."""
        activity = np.bincount(self.owners(), self.coefficients * values[self.columns], len(self.lower))
        return np.maximum(self.lower - activity, activity - self.upper)


@dataclass(frozen=True, eq=False)
class Matrix:
    """A mixed-integer program. A fixed variable is a column with equal bounds."""

    cost: Floats
    offset: float
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    rows: SparseRows
    # The Pyomo variable of each column, and the Pyomo constraint of each row.
    variables: Sequence[Any] = field(default=(), repr=False)
    constraints: Sequence[Any] = field(default=(), repr=False)

    def relaxed(self) -> "Matrix":
        return replace(self, integer=np.zeros_like(self.integer))

    def columns_of(self, variables: Sequence[Any]) -> Ints:
        number = {id(variable): column for column, variable in enumerate(self.variables)}
        if any(id(variable) not in number for variable in variables):
            raise InputError("model: a variable of the formulation was removed; fix it to 0 instead")
        return np.array([number[id(variable)] for variable in variables], np.int64)

    def objective(self, values: Floats) -> float:
        return math.fsum((self.cost * values)[values != 0].tolist()) + self.offset

    def rounded(self, values: Floats) -> Floats:
        return np.where(self.integer, np.rint(values), values) + 0.0  # Adding 0 turns -0 into 0.

    def accepts(self, values: Floats) -> bool:
        """Whether `values` are a solution. Only continuous columns get a tolerance that grows with their terms."""
        rows = self.rows
        loose = np.abs(rows.coefficients * np.where(self.integer, 1e-7 * values, values)[rows.columns])
        slack = 10 * TOLERANCE * (1 + np.bincount(rows.owners(), loose, len(rows.lower)))
        outside = np.maximum(self.lower - values, values - self.upper) > TOLERANCE * (1 + np.abs(values))
        whole = np.array_equal(values, self.rounded(values))
        return whole and not outside.any() and bool((rows.violations(values) <= slack).all())

    def load(self, values: Floats) -> None:
        """Put a solution into the Pyomo variables, without the noise that lies outside their bounds."""
        for variable, value in zip(self.variables, values.clip(self.lower, self.upper).tolist(), strict=True):
            variable.set_value(value, skip_validation=True)


def compile_model(model: Any) -> Matrix:
    """The active part of a linear Pyomo model.

    Pyomo's standard-form compiler does the same, but more slowly (`python -m benchmarks handover`), and it drops the
    fixed and the unused variables, which a separator may speak of.
    """
    from pyomo.common.gc_manager import PauseGC
    from pyomo.core import Constraint, Var

    objective = objective_of(model)
    with PauseGC():
        variables = list(model.component_data_objects(Var, descend_into=True))
        constraints = list(model.component_data_objects(Constraint, active=True))
        terms = Terms(variables)
        starts, sides = [0], []
        for constraint in constraints:
            sides.append(terms.add_row(constraint))
            starts.append(len(terms.columns))
        offset = terms.add_objective(objective)
        lower, upper, integer = column_bounds(variables)
    columns, coefficients = np.array(terms.columns, np.int32), np.array(terms.coefficients, float)
    if not (np.abs(coefficients) < LARGEST_NUMBER).all() or not math.isfinite(offset):
        raise InputError(f"model: a coefficient is not a number below {LARGEST_NUMBER:g}")
    end = starts[-1]  # The terms of the objective follow those of the rows.
    return Matrix(
        cost=np.bincount(columns[end:], coefficients[end:], len(variables)).astype(float),
        offset=offset,
        lower=lower,
        upper=upper,
        integer=integer,
        rows=_merged(SparseRows.of(starts, columns[:end], coefficients[:end], *settled(sides, constraints))),
        variables=variables,
        constraints=constraints,
    )


def _merged(rows: SparseRows) -> SparseRows:
    """The same rows, each with a column at most once, in order, and without zeros."""
    width = int(rows.columns.max(initial=0)) + 1
    cells, cell = np.unique(rows.owners() * width + rows.columns, return_inverse=True)
    sums = np.bincount(cell, rows.coefficients, len(cells))
    owners, columns = np.divmod(cells[sums != 0], width)
    starts = np.searchsorted(owners, np.arange(len(rows.starts)))
    return SparseRows.of(starts, columns, sums[sums != 0], rows.lower, rows.upper)
