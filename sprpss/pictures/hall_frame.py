"""Halls of parallel aisles on paper, side by side. Unlike an `AisleFrame`, it is the same under every tour."""

import math
from bisect import bisect_left
from collections.abc import Collection, Sequence
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from sprpss.pictures import palette
from sprpss.pictures.closed_bars import draw_bars, marks_on
from sprpss.pictures.drawing import Drawing, Pen, Pixel, shortened
from sprpss.pictures.fixed_frame import FixedFrame
from sprpss.problem.layout import AisleLayout, Point

_LEFT, _TOP, _BOTTOM = 30, 34, 26
_TITLE_HEIGHT = 18
# The room for an aisle with a badge beside it.
_LEAST_PITCH, _GOOD_PITCH = 28, 42
# A compact map is cut into rows of at most this many times its wanted width.
_OVERRUN, _MOST_ROWS = 1.4, 4
# The longest side of a map to scale, in pixels.
_LARGEST = 20_000


class HallPlan(NamedTuple):
    name: str
    layout: AisleLayout
    aisle_names: Sequence[str]
    # What the picture adds to the hall's coordinates.
    shift: Point = (0, 0)

    @property
    def xs(self) -> list[float]:
        return [x + self.shift[0] for x in self.layout.aisles]

    @property
    def ys(self) -> list[float]:
        return [y + self.shift[1] for y in self.layout.cross_aisles]


class FloorPlan(NamedTuple):
    """The links and the paths have the picture's coordinates."""

    halls: Sequence[HallPlan]
    # Each with its length.
    links: Sequence[tuple[Point, Point, float]] = ()
    # The walkways outside the racks.
    paths: Sequence[tuple[Point, Point]] = ()


class HallFrame(FixedFrame):
    """With `to_scale`, the picture grows until each aisle has room for its name. Without, it is stretched and cut."""

    # Level with its place, a badge is not taken for one of the next aisle.
    directions = ((1, 0), (1, -1), (1, 1), (-1, 0), (-1, -1), (-1, 1))

    def __init__(self, plan: FloorPlan, size: Pixel, *, to_scale: bool = False) -> None:
        self.plan = plan
        points = [point for path in plan.paths for point in path]
        for hall in plan.halls:
            points += [(hall.xs[0], hall.ys[0]), (hall.xs[-1], hall.ys[-1]), *_terminals(hall)]
        xs, ys = zip(*points, strict=True)
        self.left, self.back = min(xs), max(ys)
        wide, deep = max(xs) - self.left, self.back - min(ys)
        # The usual distance from one aisle to the next, and the pixels that it needs for the aisles' names.
        pitch = median_low([b - a for hall in plan.halls for a, b in pairwise(hall.xs)] or [deep / 8])
        self.names = [[shortened(name, 12) for name in hall.aisle_names] for hall in plan.halls]
        needed = max(_LEAST_PITCH, *(palette.NAME.width(name) + 4 for names in self.names for name in names))
        # Pixels for each unit of length, across the aisles and along them.
        fitting = min(size[0] / (wide or pitch), size[1] / deep)
        if to_scale:
            self.across = self.along = min(max(fitting, needed / pitch), _LARGEST / max(wide, deep))
        else:
            roomy = min(_GOOD_PITCH / pitch, size[0] / (wide or pitch))
            self.across = min(max(fitting, roomy, needed / pitch), _MOST_ROWS * _OVERRUN * size[0] / (wide or pitch))
            self.along = max(fitting, 0.5 * size[1] / deep)
        self.pitch, self.to_scale = pitch * self.across, self.across == self.along
        self.top = _TOP + _TITLE_HEIGHT * any(hall.name for hall in plan.halls)
        self.width, self.height = wide * self.across + 2 * _LEFT + 12, deep * self.along + self.top + _BOTTOM
        self.cuts = [] if to_scale else self._cuts(math.ceil(wide * self.across / (_OVERRUN * size[0]) - 1e-9))
        # Where there is no room for all names, each tour names its own aisles.
        self.names_all = to_scale or self.pitch >= needed - 1e-9

    def _cuts(self, rows: int) -> list[float]:
        """Each lies just left of an aisle, since its labels mostly stand on the right."""
        aisles = [self.at((x, 0))[0] for hall in self.plan.halls for x in hall.xs]
        firsts = {min(bisect_left(aisles, row * self.width / rows), len(aisles) - 1) for row in range(1, rows)}
        return [aisles[first] - self.pitch / 2 for first in sorted(firsts)]

    def at(self, point: Point) -> Pixel:
        return _LEFT + (point[0] - self.left) * self.across, self.top + (self.back - point[1]) * self.along

    def draw_floor(self, drawing: Drawing) -> None:
        for hall in self.plan.halls:
            self._draw_hall(drawing, hall)
        for path in self.plan.paths:
            drawing.line(palette.CROSS_AISLE, *map(self.at, path))
        for start, stop, length in self.plan.links:
            (x0, y0), (x1, y1) = self.at(start), self.at(stop)
            drawing.line(palette.LINK, (x0, y0), (x1, y1))
            drawing.text(palette.LINK_NAME, ((x0 + x1) / 2, (y0 + y1) / 2 + 15), f"link, {length:,.10g}")
        if self.names_all:
            self.name_aisles(drawing, {x for hall in self.plan.halls for x in hall.xs})

    def _draw_hall(self, drawing: Drawing, hall: HallPlan) -> None:
        across = [self.at((x, 0))[0] for x in hall.xs]
        down = [self.at((0, y))[1] for y in hall.ys]
        walkway = max(1, min(14, round(0.45 * self.pitch)))
        left, right = across[0] - min(self.pitch / 2, 19), across[-1] + min(self.pitch / 2, 19)
        for front, back in pairwise(down):
            rack = palette.RACK._replace(width=max(1, round(front - back - 10)))
            drawing.line(rack, (left, (front + back) / 2), (right, (front + back) / 2))
        for x in across:
            drawing.line(Pen(1, palette.WHITE, walkway, round=False), (x, down[-1]), (x, down[0]))
        xs = sorted({*hall.xs, *(x for x, _ in _terminals(hall))})
        for y in hall.ys:
            drawing.line(palette.CROSS_AISLE, self.at((xs[0], y)), self.at((xs[-1], y)))
        if hall.name:
            drawing.text(palette.HALL_NAME, (left, down[-1] - _TOP - 6), shortened(hall.name, 24))
        self._draw_closed(drawing, hall, xs)

    def _draw_closed(self, drawing: Drawing, hall: HallPlan, xs: list[float]) -> None:
        dx, dy = hall.shift
        for closed in hall.layout.closed:
            if closed.aisle is not None:
                points = [(hall.xs[closed.aisle], y + dy) for y in marks_on(closed, hall.layout.cross_aisles)]
            else:
                points = [(x + dx, hall.ys[closed.cross_aisle or 0]) for x in marks_on(closed, [x - dx for x in xs])]
            draw_bars(drawing, map(self.at, points))

    def name_aisles(self, drawing: Drawing, xs: Collection[float]) -> None:
        """Behind the aisles at these x. A name without room moves up a line, or else to the right."""
        for hall, names in zip(self.plan.halls, self.names, strict=True):
            # The pixel from which the lower and the upper line of names are still free.
            free_from = [-math.inf, -math.inf]
            for x, name in zip(hall.xs, names, strict=True):
                if x in xs:
                    (middle, back), half = self.at((x, hall.ys[-1])), palette.NAME.width(name) / 2
                    line = int(middle - half < free_from[0] and free_from[1] < free_from[0])
                    middle = max(middle, free_from[line] + half)
                    drawing.text(palette.NAME_IN_USE, (middle, back - 15 - 12 * line), name)
                    free_from[line] = middle + half + 2


def _terminals(hall: HallPlan) -> list[Point]:
    points = map(hall.layout.point, (hall.layout.depot, *hall.layout.ends))
    return [(x + hall.shift[0], y + hall.shift[1]) for x, y in points]
