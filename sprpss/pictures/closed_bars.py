"""The bars that mark a closed stretch."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import pairwise

from sprpss.pictures import palette
from sprpss.pictures.drawing import Drawing, Pixel
from sprpss.problem.layout import Closed

# In pixels: how far a bar keeps from the ends of its stretch, and the shortest stretch that has room for that.
_CLEARANCE = 7
_SHORTEST_STRETCH = 2 * _CLEARANCE + 5


def marks_on(closed: Closed, coordinates: Sequence[float]) -> list[float]:
    """The two ends of a stretch, within the range of these ascending coordinates, and those that lie between them."""
    start, stop = max(closed.start, coordinates[0]), min(closed.stop, coordinates[-1])
    return [start, *coordinates[bisect_right(coordinates, start) : bisect_left(coordinates, stop)], stop]


def draw_bars(drawing: Drawing, marks: Iterable[Pixel]) -> None:
    """A bar from each mark to the next."""
    for start, stop in pairwise(marks):
        if start != stop:
            drawing.line(palette.CLOSED, *_bar(start, stop))


def _bar(start: Pixel, stop: Pixel) -> tuple[Pixel, Pixel]:
    """The bar for a stretch. It keeps the ends free, since they can be reached.

    A short one lies across its walkway, where a pick or a walk at its ends cannot hide it.
    """
    length = math.dist(start, stop)
    right, down = _CLEARANCE * (stop[0] - start[0]) / length, _CLEARANCE * (stop[1] - start[1]) / length
    if length >= _SHORTEST_STRETCH:
        return (start[0] + right, start[1] + down), (stop[0] - right, stop[1] - down)
    x, y = (start[0] + stop[0]) / 2, (start[1] + stop[1]) / 2
    return (x - down, y + right), (x + down, y - right)
