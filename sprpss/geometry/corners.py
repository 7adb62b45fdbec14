"""A path between parallel aisles is given by its corners: the points where it does not go straight on."""

from itertools import pairwise

import numpy as np

from sprpss.basics.jit import Floats, Ints, helper, int64, kernel
from sprpss.geometry.floor_base import Path
from sprpss.problem.layout import Point


@helper
def add_corner(corners: Floats, kept: int, x: float, y: float) -> int:
    """Extend a path of `kept` corners to a point, and return their new number. Going straight on makes no corner."""
    if kept > 0 and x == corners[kept - 1, 0] and y == corners[kept - 1, 1]:
        return kept
    if kept > 1:
        last_x, last_y = corners[kept - 1, 0], corners[kept - 1, 1]
        # Every stretch runs along x or y, so two whose scalar product is positive have the same direction.
        if (x - last_x) * (last_x - corners[kept - 2, 0]) + (y - last_y) * (last_y - corners[kept - 2, 1]) > 0:
            kept -= 1
    corners[kept, 0], corners[kept, 1] = x, y
    return kept + 1


@kernel
def corners_of(points: Floats, first: Ints) -> tuple[Floats, Ints]:
    """The corners of several walks, and where those of each begin. Walk w passes points[first[w] : first[w + 1]]."""
    corners, first_corner = np.empty((len(points), 2), np.float64), np.zeros(len(first), np.int64)
    for walk in range(len(first) - 1):
        own, kept = corners[first_corner[walk] :], int64(0)
        for at in range(first[walk], first[walk + 1]):
            kept = add_corner(own, kept, points[at, 0], points[at, 1])
        first_corner[walk + 1] = first_corner[walk] + kept
    return corners[: first_corner[-1]], first_corner


class _Points(dict[complex, Point]):
    """A floor has few points to turn at, so the paths of a long run share their tuples.

    The key is x + iy, since an array of points can be read as complex numbers without a copy.
    """

    def __missing__(self, key: complex) -> Point:
        if len(self) > 2**16:
            self.clear()
        x, y = key.real, key.imag
        point = self[key] = x if x % 1 else int(x), y if y % 1 else int(y)
        return point


_points = _Points()


def points_of(corners: Floats) -> tuple[Point, ...]:
    """A path as a solution has it, in which whole coordinates are integers."""
    return tuple(map(_points.__getitem__, corners.view(np.complex128).ravel().tolist()))


def paths_of(corners: Floats, first: Ints) -> list[Path]:
    """The paths of several walks, from what `corners_of` returns."""
    points = points_of(corners)
    return [(points[start:stop], None) for start, stop in pairwise(first.tolist())]
