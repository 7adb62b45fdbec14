"""From stops in their order to a tour, on any floor."""

import math
from collections.abc import Sequence
from typing import cast

import numpy as np

from sprpss.basics.jit import Floats, Ints
from sprpss.basics.settings import Settings
from sprpss.geometry import picking
from sprpss.geometry.floor import floor_of
from sprpss.geometry.policies import only_corners, policy_path
from sprpss.problem.instance import CandidateColumns, Instance, Stock, place_of
from sprpss.problem.layout import AisleLayout, Point
from sprpss.problem.solution import Tour


def tour_through(
    instance: Instance,
    stops: Sequence[Stock],
    *,
    picks: Sequence[Stock] | None = None,
    settings: Settings | None = None,
) -> Tour:
    """The tour that goes to the stops in the order given. Without `picks`, it may use any bin on its way.

    Once the time limit of `settings` and its grace are over, a leg that was never measured may be a long way round.
    """
    layout = instance.layout
    seconds = math.inf if settings is None else settings.timer.remaining_with_grace()
    walk = floor_of(layout).walk(stops, seconds)
    if isinstance(layout, AisleLayout):
        return picking.tour_along(instance, only_corners(cast(list[Point], walk)), picks)
    nodes = np.array([layout.numbers[node] for node in cast(list[str], walk)], np.int64)
    return picking.tour_over_nodes(instance, nodes, picks)


def hasty_tour(instance: Instance, policy: str, settings: Settings) -> Tour:
    """A tour for when no time is left to look for a good one: to the bins that lie nearest to the depot."""
    floor = floor_of(instance.layout)
    nearest = _nearest_rows(instance.columns, floor.rows_from_depot(instance.columns))
    rows = [instance.candidates[row] for row in nearest.tolist()]
    stops = list({place_of(row): row for row in rows}.values())  # One for each place.
    if policy != "optimal":
        return tour_to(instance, picks_at(instance, stops), policy)
    return tour_through(instance, floor.in_passing(stops), settings=settings)


def tour_to(instance: Instance, picks: Sequence[Stock], policy: str) -> Tour:
    """The tour that takes these picks: in the order given, or else in that of the policy."""
    if policy != "optimal" and isinstance(instance.layout, AisleLayout):
        return picking.tour_along(instance, policy_path(instance.layout, policy, picks), picks)
    return tour_through(instance, picks, picks=picks)


def _nearest_rows(rows: CandidateColumns, distance: Floats) -> Ints:
    """For each SKU, its nearest rows up to the one with which they meet its demand."""
    ranked = np.lexsort((distance, rows.sku))
    sku, supply = rows.sku[ranked], rows.supply[ranked]
    units_before = supply.cumsum() - supply
    of_earlier_skus = units_before[sku.searchsorted(sku)]
    nearest: Ints = ranked[units_before - of_earlier_skus < rows.demand[sku]]
    return nearest


def picks_at(instance: Instance, stops: Sequence[Stock]) -> tuple[Stock, ...]:
    """The picks of a tour that takes from no bin but those at its stops."""
    rows: dict[object, list[int]] = {place_of(stop): [] for stop in stops}
    for number, row in enumerate(instance.candidates):
        if place_of(row) in rows:
            rows[place_of(row)].append(number)
    return picking.allocate(instance, [number for numbers in rows.values() for number in numbers])
