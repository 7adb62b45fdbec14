"""Floors that look the same under every tour, and how labels find room on them."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise

from sprpss.pictures import palette
from sprpss.pictures.drawing import Drawing, Pixel
from sprpss.pictures.labels import LINE_HEIGHT, Label
from sprpss.problem.layout import Point

# Labels look for free cells of a grid with this spacing.
_CELL = 4
# What a spot costs, beside its distance in pixels: for each cell that the label would hide, and for leaving the paper.
_OVER_FLOOR, _OVER_TOUR, _OVER_LABEL, _OFF_THE_PAPER = 1, 4, 30, 999


class FixedFrame(ABC):
    """A frame that does not give way to labels. They look for free spots instead."""

    width: float
    height: float
    # No label stands higher.
    top: float = 8
    to_scale = True
    # The x at which the map is wrapped into rows.
    cuts: Sequence[float] = ()
    # The directions from its place in which a label may stand, as (right, down), best first.
    directions: Sequence[Pixel] = ((1, -1), (1, 1), (-1, -1), (-1, 1), (1, 0), (-1, 0), (0, -1), (0, 1))

    @abstractmethod
    def at(self, point: Point) -> Pixel: ...

    @abstractmethod
    def draw_floor(self, drawing: Drawing) -> None: ...

    def draw_labels(self, drawing: Drawing, labels: Sequence[Label]) -> None:
        """Set each label, badges first, at the spot near its place that hides least of what is drawn already."""
        taken: dict[tuple[int, int], int] = {}
        for pen, lines in sorted(drawing.lines.items()):
            cost = _OVER_FLOOR if pen.layer < palette.WALK.layer else _OVER_TOUR
            taken |= dict.fromkeys((cell for line in lines for cell in _along(line)), cost)
        for label in sorted(labels, key=lambda label: not label.steps):
            place, width = self.at(label.point), label.width
            x, y = self._best_spot(place, width, taken)
            taken |= dict.fromkeys(_beneath(x, y, width), _OVER_LABEL)
            nearest = min(max(place[0], x + 1), x + width - 1), min(max(place[1], y - 5), y + 5)
            drawing.line(palette.LEADER, place, nearest)
            label.draw(drawing, (x, y))

    def _best_spot(self, place: Pixel, width: float, taken: dict[tuple[int, int], int]) -> Pixel:
        # A label stays in its own row of a map that is cut.
        row = bisect_right(self.cuts, place[0])
        left, right = [0, *self.cuts, self.width][row : row + 2]
        least_cost, best = math.inf, place
        for reach, (x, y) in _spots(place, width, self.directions):
            if least_cost <= reach:
                break
            fits = left <= x <= right - width and self.top <= y <= self.height - 8
            hidden = sum(taken.get(cell, 0) for cell in _beneath(x, y, width))
            if (cost := reach + hidden + (0 if fits else _OFF_THE_PAPER)) < least_cost:
                least_cost, best = cost, (x, y)
        return best


def _spots(place: Pixel, width: float, directions: Sequence[Pixel]) -> Iterator[tuple[float, Pixel]]:
    """Where a label could begin, nearest first, each with its distance."""
    for reach in (9, 18, 32):
        for across, down in directions:
            yield reach, (place[0] + across * reach + (across - 1) * width / 2, place[1] + down * (reach + 6))


def _beneath(x: float, y: float, width: float) -> list[tuple[int, int]]:
    """The cells under a label that begins here."""
    rows = range(int((y - LINE_HEIGHT / 2) // _CELL), int((y + LINE_HEIGHT / 2) // _CELL) + 1)
    return [(column, row) for column in range(int(x // _CELL), int((x + width) // _CELL) + 1) for row in rows]


def _along(line: Sequence[Pixel]) -> Iterator[tuple[int, int]]:
    """The cells that a line passes."""
    for (x0, y0), (x1, y1) in pairwise([*line, line[-1]]):
        steps = int(math.hypot(x1 - x0, y1 - y0) // _CELL) + 1
        for step in range(steps):
            yield int((x0 + (x1 - x0) * step / steps) // _CELL), int((y0 + (y1 - y0) * step / steps) // _CELL)
