"""Parallel aisles that are all open, where a distance is a formula. Points are the rows (x, y) of an array.

Two stops in different aisles are joined by the cross-aisle in front of the first, or by the one behind it. A terminal
lies on a cross-aisle, so the way between it and a stop makes no detour at all.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sprpss.basics.fields import tidy
from sprpss.basics.jit import Floats, Ints, helper, int64, kernel
from sprpss.geometry.atlas import Atlas
from sprpss.geometry.corners import add_corner, paths_of
from sprpss.geometry.floor_base import AtlasWithPaths, Floor, Path, Remaining, no_limit
from sprpss.problem.instance import CandidateColumns, Stock
from sprpss.problem.layout import AisleLayout, Point


class _LayoutArrays(NamedTuple):
    """A layout as arrays."""

    cross_aisles: Floats
    depot: Floats
    # A row (x, y, offset) for each place where a tour may end. That of a closed tour is part of the floor's offset.
    ends: Floats


class AisleFloor(Floor):
    all_in_reach = True

    def __init__(self, layout: AisleLayout) -> None:
        self.layout, self.offset = layout, layout.offset
        self._aisles, depot = np.array(layout.aisles, np.float64), layout.point(layout.depot)
        self._arrays = _LayoutArrays(
            cross_aisles=np.array(layout.cross_aisles, np.float64),
            depot=np.array(depot, np.float64),
            ends=np.array([(*layout.point(end), end.offset) for end in layout.ends] or [(*depot, 0)], np.float64),
        )

    def point(self, stop: Stock) -> Point:
        return self.layout.aisles[stop.aisle or 0], stop.position or 0

    def atlas(self, stops: Sequence[Stock], remaining: Remaining = no_limit, *, many: bool = False) -> Atlas:
        return _atlas_of(self._arrays, np.array([stop.aisle for stop in stops], np.int64), self._points(stops))

    def survey(self, stops: Sequence[Stock]) -> AtlasWithPaths:
        points = self._points(stops)

        def paths(visits: Ints, first: Ints) -> list[Path]:
            corners, first_corner, _ = _walks_through(self._arrays, points[visits], first)
            return paths_of(corners, first_corner)

        return AtlasWithPaths(self.atlas(stops), paths)

    def length(self, stops: Sequence[Stock]) -> float:
        return tidy(self.offset + self._walked(stops)[1]) if stops else 0

    def walk(self, stops: Sequence[Stock], seconds: float = math.inf) -> list[Point]:
        return [(x, y) for x, y in self._walked(stops)[0].tolist()]

    def from_depot(self, stops: Sequence[Stock]) -> Floats:
        distance: Floats = abs(self._points(stops) - self._arrays.depot).sum(axis=1)
        return distance

    def rows_from_depot(self, rows: CandidateColumns) -> Floats:
        x, y = self._arrays.depot
        distance: Floats = abs(self._aisles[rows.aisle] - x) + abs(rows.position - y)
        return distance

    def in_passing(self, stops: Sequence[Stock]) -> list[Stock]:
        return sorted(stops, key=self.point)

    def _points(self, stops: Sequence[Stock]) -> Floats:
        points = np.empty((len(stops), 2), np.float64)
        points[:, 0] = self._aisles[[stop.aisle or 0 for stop in stops]]
        points[:, 1] = [stop.position for stop in stops]
        return points

    def _walked(self, stops: Sequence[Stock]) -> tuple[Floats, float]:
        corners, _, length = _walks_through(self._arrays, self._points(stops), np.array([0, len(stops)], np.int64))
        return corners, length


@helper
def _block_of(cross_aisles: Floats, y: float) -> int:
    block = 0
    while cross_aisles[block + 1] < y:
        block += 1
    return block


@helper
def _by_way_of(cross_aisle: float, y: float, to_y: float) -> float:
    return abs(y - cross_aisle) + abs(to_y - cross_aisle)


@helper
def _best_end(ends: Floats, x: float, y: float) -> tuple[int, float]:
    """Where to end from here, and the way there with its offset."""
    best, least = 0, np.inf
    for end in range(len(ends)):
        length = abs(x - ends[end, 0]) + abs(y - ends[end, 1]) + ends[end, 2]
        if length < least:
            best, least = end, length
    return best, least


@kernel
def _atlas_of(layout: _LayoutArrays, aisle: Ints, stops: Floats) -> Atlas:
    """The corridors are the sub-aisles. Each stop brings its own two junctions."""
    count = len(stops)
    atlas = Atlas(
        corridor=np.empty(count, np.int64),
        junctions=np.empty((count, 2), np.uint32),
        to_junction=np.empty((count, 2), np.float64),
        between=np.empty((0, 0), np.float64),
        points=np.empty((2 * count, 2), np.float64),
        from_depot=np.empty(count, np.float64),
        to_end=np.empty(count, np.float64),
        cost=np.zeros(count, np.float64),
    )
    for stop in range(count):
        x, y = stops[stop, 0], stops[stop, 1]
        block = _block_of(layout.cross_aisles, y)
        atlas.corridor[stop] = aisle[stop] * len(layout.cross_aisles) + block
        for side in range(2):
            junction, cross_aisle = 2 * stop + side, layout.cross_aisles[block + side]
            atlas.junctions[stop, side], atlas.to_junction[stop, side] = junction, abs(y - cross_aisle)
            atlas.points[junction, 0], atlas.points[junction, 1] = x, cross_aisle
        atlas.from_depot[stop] = abs(x - layout.depot[0]) + abs(y - layout.depot[1])
        _, atlas.to_end[stop] = _best_end(layout.ends, x, y)
    return atlas


@helper
def _walk_through(layout: _LayoutArrays, stops: Floats, corners: Floats) -> tuple[int, float]:
    """Write the corners of the tour that goes to the stops in the order given. Returns their number and its length."""
    x, y, length = layout.depot[0], layout.depot[1], 0.0
    kept = add_corner(corners, int64(0), x, y)
    for at in range(len(stops)):
        to_x, to_y = stops[at, 0], stops[at, 1]
        block = _block_of(layout.cross_aisles, y)
        front, back = layout.cross_aisles[block], layout.cross_aisles[block + 1]
        if to_x == x or y == back:
            across_at = y
        else:
            across_at = front if _by_way_of(front, y, to_y) <= _by_way_of(back, y, to_y) else back
        kept = add_corner(corners, kept, x, across_at)
        kept = add_corner(corners, kept, to_x, across_at)
        kept = add_corner(corners, kept, to_x, to_y)
        length += abs(to_x - x) + _by_way_of(across_at, y, to_y)
        x, y = to_x, to_y
    end, last_leg = _best_end(layout.ends, x, y)
    kept = add_corner(corners, kept, x, layout.ends[end, 1])
    kept = add_corner(corners, kept, layout.ends[end, 0], layout.ends[end, 1])
    return kept, length + last_leg


@kernel
def _walks_through(layout: _LayoutArrays, stops: Floats, first: Ints) -> tuple[Floats, Ints, float]:
    """The corners of several tours, where those of each begin, and the length of all their legs.

    Tour t goes to stops[first[t] : first[t + 1]]. Each leg has at most three corners.
    """
    corners = np.empty((3 * (len(stops) + len(first)), 2), np.float64)
    first_corner, total = np.zeros(len(first), np.int64), 0.0
    for tour in range(len(first) - 1):
        kept, length = _walk_through(layout, stops[first[tour] : first[tour + 1]], corners[first_corner[tour] :])
        first_corner[tour + 1] = first_corner[tour] + kept
        total += length
    return corners[: first_corner[-1]], first_corner, total
