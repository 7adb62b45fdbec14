"""`floor_of`, which gives a layout its kind of `Floor`, and the stock that no walkway leads to."""

from functools import lru_cache
from itertools import compress
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import NDArray

from sprpss.basics.clock import loaded
from sprpss.problem.instance import CandidateColumns, Instance, Stock
from sprpss.problem.layout import AisleLayout, GraphLayout, Layout

if TYPE_CHECKING:
    from sprpss.geometry.floor_base import Floor
    from sprpss.geometry.searched_floors import GraphFloor


def is_full_grid(layout: Layout) -> bool:
    """Whether the layout is parallel aisles with nothing closed. Its distances take no search."""
    return isinstance(layout, AisleLayout) and not layout.closed


def load_floor(layout: Layout) -> None:
    """Import what this kind of floor needs. A time limit does not count that."""
    if not is_full_grid(layout):
        loaded("sprpss.geometry.searched_floors")


@lru_cache(4)
def floor_of(layout: Layout) -> "Floor":
    """The floor of a layout, kept for the next order. One on which no end can be reached is an InputError."""
    # The imports wait until here, so that a full grid loads no SciPy.
    if isinstance(layout, AisleLayout) and not layout.closed:
        from sprpss.geometry.aisle_floor import AisleFloor

        return AisleFloor(layout)
    from sprpss.geometry.searched_floors import ClosedFloor, GraphFloor

    return ClosedFloor(layout) if isinstance(layout, AisleLayout) else GraphFloor(layout)


def graph_floor(layout: GraphLayout) -> "GraphFloor":
    """`floor_of`, for a layout that is known to be a graph."""
    return cast("GraphFloor", floor_of(layout))


def unreachable(instance: Instance) -> tuple[Stock, ...]:
    """The candidates that no walkway leads to."""
    reached = _reached_rows(instance)
    return () if reached is None else tuple(compress(instance.candidates, (~reached).tolist()))


def columns_in_reach(instance: Instance) -> CandidateColumns:
    """The instance's columns, without the candidates that no walkway leads to."""
    rows, reached = instance.columns, _reached_rows(instance)
    if reached is None:
        return rows
    kept = CandidateColumns(
        sku=rows.sku[reached],
        supply=rows.supply[reached],
        aisle=rows.aisle[reached],
        position=rows.position[reached],
        demand=rows.demand,
    )
    for column in kept:
        column.setflags(write=False)  # As in an instance, or Numba would compile for a second type.
    return kept


def _reached_rows(instance: Instance) -> NDArray[np.bool_] | None:
    """For each candidate, whether a walkway leads to it. None stands for all of them, on a floor that is all open."""
    if is_full_grid(instance.layout):
        return None
    floor = floor_of(instance.layout)
    return None if floor.all_in_reach else np.isfinite(floor.rows_from_depot(instance.columns))
