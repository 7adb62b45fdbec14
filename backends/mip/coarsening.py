"""An objective in the largest steps that can be found, so that a solver rounds its bounds up further.

On a grid, edges have any whole length, but every cycle has an even one. Adding some of the model's equations to the
objective shows this: all its coefficients become even.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sprpss.backends.mip.matrix import Floats, Matrix
from sprpss.backends.mip.scaling import has_whole_objective


class Coarse(NamedTuple):
    """At each point that satisfies the equations, the objective is `step * (cost @ values) + shift`."""

    cost: Floats
    step: float = 1.0
    shift: float = 0.0


def coarsened(matrix: Matrix) -> Coarse:
    """Divide whole costs by their common divisor, and by 2 more where adding some equations makes them all even."""
    if not has_whole_objective(matrix) or not matrix.cost.any():
        return Coarse(matrix.cost)
    step = float(np.gcd.reduce(matrix.cost.astype(np.int64)))
    cost, rows = matrix.cost / step, matrix.rows
    entries = rows.as_csr(len(cost))
    equations = np.flatnonzero(rows.lower == rows.upper)
    added = equations[_colours(entries[equations], cost % 2 == 1)]
    even = cost + entries[added].sum(axis=0)
    if (even % 2).any() or even[~matrix.integer].any():
        return Coarse(cost, step)
    return Coarse(even / 2, 2 * step, -step * float(rows.lower[added].sum()))


def _colours(entries: sparse.csr_array, odd: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """A guess at the rows whose sum is `odd` in just those columns. It is right if there are such rows and no column
    has more than two odd entries, for then this is the colouring of a graph.

    Vertex 2r + 2 says that row r is left out and 2r + 3 that it is taken; 0 and 1 say so of a row that is never taken.
    """
    # For each entry, the vertex "left out" of its row. An even entry changes nothing, like a row that is never taken.
    rows, columns = np.where(entries.data % 2 == 1, 2 * entries.tocoo().row + 2, 0), entries.indices
    # For each column, the vertices of its two last odd entries.
    last = np.zeros(len(odd), np.int64)
    np.maximum.at(last, columns, rows)
    first = np.zeros(len(odd), np.int64)
    np.maximum.at(first, columns, np.where(rows == last[columns], 0, rows))
    # Of an odd column's two rows just one is taken, and of an even column's both or neither.
    implied = np.append(first, first + 1), np.append(last + odd, last + ~odd)
    size = 2 * entries.shape[0] + 2
    labels = connected_components(sparse.coo_array((np.ones(2 * len(odd)), implied), (size, size)), directed=False)[1]
    left_out, taken = labels[2::2], labels[3::2]
    return np.asarray(taken < left_out)
