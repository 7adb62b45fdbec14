"""From stops in their order to a tour, on any floor."""

import math
from collections.abc import Sequence
from operator import itemgetter
from typing import cast

import numpy as np

from sprpss.basics.jit import Floats, Ints
from sprpss.basics.settings import Settings
from sprpss.geometry import picking
from sprpss.geometry.floor import floor_of
from sprpss.geometry.policies import corners, policy_path
from sprpss.problem.instance import Columns, Instance, Stock
from sprpss.problem.layout import AisleLayout, Point
from sprpss.problem.solution import Tour

_place = itemgetter(2, 3, 4)


def tour_through(
    instance: Instance, stops: Sequence[Stock], *, only_at_stops: bool = False, settings: Settings | None = None
) -> Tour:
    """The tour that goes to the stops in the order given. Unless `only_at_stops`, it may use any bin on its way.

    Well past the time limit of `settings`, it gives up looking for the shortest way from each stop to the next.
    """
    layout = instance.layout
    seconds = math.inf if settings is None else settings.timer.remaining_with_grace()
    walk = floor_of(layout).walk(stops, seconds)
    picks = picking.allocate(instance, _rows_at(instance, stops)) if only_at_stops else None
    if isinstance(layout, AisleLayout):
        return picking.tour_along(instance, corners(cast(list[Point], walk)), picks)
    nodes = np.array([layout.numbers[node] for node in cast(list[str], walk)], np.int64)
    return picking.tour_over_nodes(instance, nodes, picks)


def hasty_tour(instance: Instance, policy: str, settings: Settings) -> Tour:
    """A tour for when no time is left to look for a good one: to the bins that lie nearest to the depot."""
    floor = floor_of(instance.layout)
    nearest = _nearest_rows(instance.columns, floor.rows_from_depot(instance.columns))
    stops = {_place(row): row for row in map(instance.candidates.__getitem__, nearest.tolist())}
    if policy != "optimal" and isinstance(instance.layout, AisleLayout):
        picks = picking.allocate(instance, _rows_at(instance, list(stops.values())))
        return picking.tour_along(instance, policy_path(instance.layout, policy, picks), picks)
    return tour_through(instance, floor.in_passing(list(stops.values())), settings=settings)


def _nearest_rows(rows: Columns, distance: Floats) -> Ints:
    """For each SKU, its nearest rows up to the one with which they meet its demand."""
    ranked = np.lexsort((distance, rows.sku))
    sku, supply = rows.sku[ranked], rows.supply[ranked]
    units_before = supply.cumsum() - supply
    of_earlier_skus = units_before[sku.searchsorted(sku)]
    nearest: Ints = ranked[units_before - of_earlier_skus < rows.demand[sku]]
    return nearest


def _rows_at(instance: Instance, stops: Sequence[Stock]) -> list[int]:
    """The candidates at the stops' places, stop by stop."""
    rows: dict[object, list[int]] = {_place(stop): [] for stop in stops}
    for number, row in enumerate(instance.candidates):
        if _place(row) in rows:
            rows[_place(row)].append(number)
    return [number for numbers in rows.values() for number in numbers]
