"""Parallel aisles on paper. The two axes have their own scales, and aisles and blocks widen to hold their labels."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import accumulate, pairwise

from sprpss.pictures import palette
from sprpss.pictures.closed_bars import draw_bars, marks_on
from sprpss.pictures.drawing import Drawing, Pen, Pixel
from sprpss.pictures.labels import LINE_HEIGHT, Label
from sprpss.problem.layout import AisleLayout, Closed, Point

# Half the width of an aisle or a cross-aisle that is walked.
_HALF = 7
# The most from one aisle to the next, as a share of the wanted depth.
_WIDEST_PITCH = 0.2
_MARGIN = 12
# A map wider than this many times its wanted width is wrapped.
_OVERRUN = 1.4


class AisleFrame:
    """The map of a layout with room for `labels`, for a walk with corners at `walked`, and for dots at `dotted`."""

    def __init__(
        self,
        layout: AisleLayout,
        names: Sequence[str],
        size: Pixel,
        labels: Sequence[Label],
        walked: Collection[Point],
        dotted: Collection[Point],
    ) -> None:
        self.layout, self.names = layout, names
        # By the x of an aisle and the number of a block: the labels beside that sub-aisle.
        self.columns: defaultdict[tuple[float, int], list[Label]] = defaultdict(list)
        for label in labels:
            self.columns[label.point[0], self._block(label.point[1])].append(label)
        # The x of the aisles that are drawn at their full width, and of those that only need room for a dot.
        self.wide = {x for x, _ in walked} | {x for x, _ in self.columns}
        self.dotted = {x for x, _ in dotted}
        self._spread_aisles(*size)
        self._spread_blocks(size[1])

    def _block(self, y: float) -> int:
        return min(bisect_right(self.layout.cross_aisles, y), self.layout.blocks) - 1

    def _spread_aisles(self, wanted: float, depth: float) -> None:
        """Set `pixel_x` for each x that matters, the `width`, and the `cuts` at which a wide map is wrapped."""
        layout = self.layout
        terminals = {layout.point(terminal)[0] for terminal in (layout.depot, *layout.ends)}
        self.xs = xs = sorted({*layout.aisles, *terminals, *self.wide})
        # The room that each x needs on its left and on its right.
        left = dict.fromkeys(xs, 0.0) | dict.fromkeys(self.dotted, 3.5) | dict.fromkeys(terminals, _HALF + 2)
        for x, name in zip(layout.aisles, self.names, strict=True):
            if x in self.wide:
                left[x] = max(_HALF + 3, palette.NAME.width(name) / 2 + 3)
        right = dict(left)
        for (x, _), column in self.columns.items():
            right[x] = max(right[x], _HALF + 4 + max(label.width for label in column))
        needs = [right[a] + left[b] for a, b in pairwise(xs)]
        gaps, self.to_scale = _gaps(xs, needs, min(wanted, max(64, _WIDEST_PITCH * depth) * len(needs)))
        first = _MARGIN + max(left[xs[0]], _HALF + 12)
        self.pixel_x = dict(zip(xs, accumulate(gaps, initial=first), strict=True))
        self.rack_end = self.pixel_x[layout.aisles[-1]] + max(right[layout.aisles[-1]] + 3, _HALF + 12)
        self.width = max(self.rack_end, self.pixel_x[xs[-1]] + _HALF) + _MARGIN
        self.cuts: list[float] = []
        if self.width > _OVERRUN * wanted + 200:
            rows = math.ceil(self.width / (_OVERRUN * wanted))
            for x in xs[1:]:
                if self.pixel_x[x] > (len(self.cuts) + 1) * self.width / rows:
                    self.cuts.append(self.pixel_x[x] - left[x])

    def _spread_blocks(self, wanted: float) -> None:
        """Set `pixel_y` for each cross-aisle, front first, and the `height`."""
        ys = self.layout.cross_aisles
        needs = [4.0 * _HALF + LINE_HEIGHT] * self.layout.blocks
        for (_, block), column in self.columns.items():
            needs[block] = max(needs[block], 2 * _HALF + LINE_HEIGHT * len(column) + 4)
        span = self.xs[-1] - self.xs[0]
        natural = (ys[-1] - ys[0]) * self.width / span if span else wanted
        gaps, to_scale = _gaps(ys, needs, max(0.6 * wanted, min(natural, wanted * (0.6 if self.cuts else 1))))
        self.to_scale &= to_scale
        self.pixel_y = list(accumulate(reversed(gaps), initial=_MARGIN + 2.0))[::-1]
        self.height = self.pixel_y[0] + 32

    def at(self, point: Point) -> Pixel:
        x, y = point
        ys, block = self.layout.cross_aisles, self._block(y)
        front, back = self.pixel_y[block : block + 2]
        if ys[block] < y < ys[block + 1]:
            # A cross-aisle is drawn with a width, and a position beside it belongs among the racks.
            front, back = front - _HALF - 2, back + _HALF + 2
        down = front + (back - front) * (y - ys[block]) / (ys[block + 1] - ys[block])
        if x in self.pixel_x:
            return self.pixel_x[x], down
        after = bisect_left(self.xs, x)
        a, b = self.xs[after - 1], self.xs[after]
        return self.pixel_x[a] + (self.pixel_x[b] - self.pixel_x[a]) * (x - a) / (b - a), down

    def draw_floor(self, drawing: Drawing) -> None:
        aisles = [self.pixel_x[x] for x in self.layout.aisles]
        start, top, bottom = aisles[0] - _HALF - 12, self.pixel_y[-1], self.pixel_y[0]
        for front, back in pairwise(self.pixel_y):
            rack, middle = palette.RACK._replace(width=round(front - back - 2 * _HALF)), (front + back) / 2
            drawing.line(rack, (start, middle), (self.rack_end, middle))
        for y in self.pixel_y:
            drawing.line(palette.CROSS_AISLE, (self.pixel_x[self.xs[0]], y), (self.pixel_x[self.xs[-1]], y))
        self._draw_aisles(drawing, aisles, top, bottom)
        self._name_aisles(drawing, aisles, bottom + 19)
        for closed in self.layout.closed:
            self._draw_closed(drawing, closed)

    def _draw_aisles(self, drawing: Drawing, aisles: list[float], top: float, bottom: float) -> None:
        """As white lines over the racks."""
        last_drawn = -math.inf
        for i, (x, across) in enumerate(zip(self.layout.aisles, aisles, strict=True)):
            # Where aisles lie too close to tell apart, some of them stand for all.
            if x in self.wide or x in self.dotted or across - last_drawn >= 4:
                pitch = min(across - last_drawn, aisles[i + 1] - across if i + 1 < len(aisles) else math.inf)
                width = 2 * _HALF if x in self.wide else max(1, round(min(2 * _HALF, 0.4 * pitch)))
                drawing.line(Pen(1, palette.WHITE, width, round=False), (across, top), (across, bottom))
                last_drawn = across

    def _draw_closed(self, drawing: Drawing, closed: Closed) -> None:
        """Bars along the stretch, with a gap where a cross-aisle, or an aisle of the walk, leads across it."""
        ys = self.layout.cross_aisles
        if closed.aisle is not None:
            points = [(self.layout.aisles[closed.aisle], y) for y in marks_on(closed, ys)]
        else:
            xs = sorted({self.xs[0], *self.wide, self.xs[-1]})
            points = [(x, ys[closed.cross_aisle or 0]) for x in marks_on(closed, xs)]
        draw_bars(drawing, map(self.at, points))

    def _name_aisles(self, drawing: Drawing, aisles: list[float], y: float) -> None:
        """Name each aisle in use, and those others that have room."""
        wide = [i for i, x in enumerate(self.layout.aisles) if x in self.wide]
        # The middle and half the width of what the other names must keep clear of.
        taken = [(aisles[i], palette.NAME.width(self.names[i]) / 2) for i in wide] + [(cut, 0) for cut in self.cuts]
        taken.sort()
        free_from = -10.0
        for x, across, name in zip(self.layout.aisles, aisles, self.names, strict=True):
            if x in self.wide or across > free_from + 10:
                half = palette.NAME.width(name) / 2
                after = bisect_left(taken, (across, 0))
                free_to = taken[after][0] - taken[after][1] if after < len(taken) else self.width + 10
                if x in self.wide or free_from + 10 <= across - half <= across + half <= free_to - 10:
                    drawing.text(palette.NAME_IN_USE if x in self.wide else palette.NAME, (across, y), name)
                    free_from = across + half

    def draw_labels(self, drawing: Drawing) -> None:
        """Set each label on the rack to the right of its place, as near to it as the others allow."""
        for (_, block), column in self.columns.items():
            column.sort(key=lambda label: -label.point[1])
            places = [self.at(label.point) for label in column]
            inset = _HALF + LINE_HEIGHT / 2
            rows = _apart([y for _, y in places], self.pixel_y[block + 1] + inset, self.pixel_y[block] - inset)
            for label, (x, y), row in zip(column, places, rows, strict=True):
                if abs(row - y) > 2:
                    drawing.line(palette.LEADER, (x, y), (x + _HALF + 3, row))
                label.draw(drawing, (x + _HALF + 2, row))


def _gaps(coordinates: Sequence[float], needs: Sequence[float], wanted: float) -> tuple[list[float], bool]:
    """Pixels between neighbouring coordinates, each at least its need, and whether they are in proportion."""
    span = coordinates[-1] - coordinates[0]
    shares = [(b - a) / span for a, b in pairwise(coordinates)]
    if all(need <= share * _OVERRUN * wanted for need, share in zip(needs, shares, strict=True)):
        total = max([wanted, *(need / share for need, share in zip(needs, shares, strict=True) if need)])
        return [share * total for share in shares], True
    total = max(wanted - sum(needs), 0.4 * wanted)
    return [max(need, share * total) for need, share in zip(needs, shares, strict=True)], False


def _apart(wishes: list[float], least: float, most: float) -> list[float]:
    """A y for each label: a line apart, within a range, and as near to its ascending wish as least squares allow."""
    # Take the height of the lines above it off each y. Then the ys need only ascend, which is isotonic regression:
    # neighbours that descend are pooled at their mean. A pool is the sum of its wishes, and their count.
    pools: list[tuple[float, int]] = []
    for i, wish in enumerate(wishes):
        total, count = wish - i * LINE_HEIGHT, 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            before = pools.pop()
            total, count = total + before[0], count + before[1]
        pools.append((total, count))
    most -= (len(wishes) - 1) * LINE_HEIGHT
    firsts = [min(max(total / count, least), most) for total, count in pools for _ in range(count)]
    return [first + i * LINE_HEIGHT for i, first in enumerate(firsts)]
