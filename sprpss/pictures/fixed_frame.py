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


class FixedFrame(ABC):
    """A frame that does not give way to labels. They look for free spots instead."""

    width: float
    height: float
    # No label stands higher.
    top: float = 8
    to_scale = True
    cuts: Sequence[float] = ()
    # In which a label may stand from its place, as right and down, best first.
    directions: Sequence[Pixel] = ((1, -1), (1, 1), (-1, -1), (-1, 1), (1, 0), (-1, 0), (0, -1), (0, 1))

    @abstractmethod
    def at(self, point: Point) -> Pixel: ...

    @abstractmethod
    def draw_floor(self, drawing: Drawing) -> None: ...

    def draw_labels(self, drawing: Drawing, labels: Sequence[Label]) -> None:
        """Set each label, badges first, at the spot near its place that hides least of what is drawn already."""
        taken: dict[tuple[int, int], int] = {}
        for pen, lines in sorted(drawing.lines.items()):
            taken |= dict.fromkeys((cell for line in lines for cell in _along(line)), 1 if pen.layer < 4 else 4)
        for label in sorted(labels, key=lambda label: not label.steps):
            place, width = self.at(label.point), label.width
            # A label stays in its own row of a map that is cut.
            row = bisect_right(self.cuts, place[0])
            left, right = [0, *self.cuts, self.width][row : row + 2]
            best = math.inf, place
            for reach, (x, y) in _spots(place, width, self.directions):
                if best[0] <= reach:
                    break
                outside = not (left <= x <= right - width and self.top <= y <= self.height - 8)
                hidden = sum(taken.get(cell, 0) for cell in _beneath(x, y, width))
                if (cost := reach + hidden + 999 * outside) < best[0]:
                    best = cost, (x, y)
            _, (x, y) = best
            taken |= dict.fromkeys(_beneath(x, y, width), 30)
            nearest = min(max(place[0], x + 1), x + width - 1), min(max(place[1], y - 5), y + 5)
            drawing.line(palette.LEADER, place, nearest)
            label.draw(drawing, (x, y))


def _spots(place: Pixel, width: float, directions: Sequence[Pixel]) -> Iterator[tuple[float, Pixel]]:
    """Where a label could begin, nearest first, each with its distance."""
    for reach in (9, 18, 32):
        for across, down in directions:
            yield reach, (place[0] + across * reach + (across - 1) * width / 2, place[1] + down * (reach + 6))


def _beneath(x: float, y: float, width: float) -> list[tuple[int, int]]:
    rows = range(int((y - LINE_HEIGHT / 2) // _CELL), int((y + LINE_HEIGHT / 2) // _CELL) + 1)
    return [(column, row) for column in range(int(x // _CELL), int((x + width) // _CELL) + 1) for row in rows]


def _along(line: Sequence[Pixel]) -> Iterator[tuple[int, int]]:
    for (x0, y0), (x1, y1) in pairwise([*line, line[-1]]):
        steps = int(math.hypot(x1 - x0, y1 - y0) // _CELL) + 1
        for step in range(steps):
            yield int((x0 + (x1 - x0) * step / steps) // _CELL), int((y0 + (y1 - y0) * step / steps) // _CELL)
