"""Parallel aisles as arrays: the crossings, and how far each stretch between two of them is open.

This is the form in which the searched floors and the state space read a layout's closed stretches.
"""

from bisect import bisect_left
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Flags, Floats, Ints
from sprpss.problem.layout import AisleLayout, Closed


class Lattice(NamedTuple):
    """The columns are the aisles and each terminal that lies off them, from left to right."""

    x: Floats
    # The column's aisle, or -1.
    aisle: Ints
    cross_aisles: Floats
    # By column and block: the y up to which one can walk from the front, and down to which from the back.
    up_to: Floats
    down_to: Floats
    # By column and cross-aisle: whether one can walk on to the next column.
    leads_on: Flags


def lattice_of(layout: AisleLayout) -> Lattice:
    terminals = {layout.point(terminal)[0] for terminal in (layout.depot, *layout.ends) if terminal.aisle is None}
    return _lattice(layout.aisles, layout.cross_aisles, frozenset(terminals), layout.closed)


@lru_cache(maxsize=32)
def _lattice(
    aisles: tuple[float, ...],
    cross_aisles: tuple[float, ...],
    terminals: frozenset[float],
    stretches: tuple[Closed, ...],
) -> Lattice:
    """Layouts that differ only in the aisles of their terminals share one."""
    columns = sorted({*aisles, *terminals})
    aisle_at = {x: aisle for aisle, x in enumerate(aisles)}
    x, y = np.array(columns, np.float64), np.array(cross_aisles, np.float64)
    aisle = np.array([aisle_at.get(at, -1) for at in columns], np.int64)
    front, back = y[:-1], y[1:]
    up_to, down_to = np.empty((2, len(x), len(front)))
    up_to[:], down_to[:] = back, front
    for at in terminals.difference(aisle_at):  # Nobody walks along a column that is no aisle.
        column = bisect_left(columns, at)
        up_to[column], down_to[column] = front, back
    leads_on = np.ones((len(x), len(y)), np.bool_)

    for closed in stretches:
        if closed.aisle is not None:
            column = bisect_left(columns, aisles[closed.aisle])
            blocks = _overlapped(y, closed.start, closed.stop)
            up_to[column, blocks] = np.minimum(up_to[column, blocks], np.maximum(front[blocks], closed.start))
            down_to[column, blocks] = np.maximum(down_to[column, blocks], np.minimum(back[blocks], closed.stop))
        else:
            leads_on[_overlapped(x, closed.start, closed.stop), closed.cross_aisle] = False
    return Lattice(x=x, aisle=aisle, cross_aisles=y, up_to=up_to, down_to=down_to, leads_on=leads_on)


def _overlapped(coordinates: Floats, start: float, stop: float) -> slice:
    """The stretches between neighbouring coordinates that have a part strictly between `start` and `stop`."""
    first = max(0, int(coordinates.searchsorted(start, "right")) - 1)
    return slice(first, min(int(coordinates.searchsorted(stop, "left")), len(coordinates) - 1))
