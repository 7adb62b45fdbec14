"""A walk on paper. The picker keeps to the right, so a stretch that is walked twice shows as two lines."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

from sprpss.pictures import palette
from sprpss.pictures.drawing import Drawing, Pixel

# In pixels: from the middle of a walkway to its first lane, and from one arrowhead to the next.
LANE = 3.4
_ARROW_SPACING = 170


class Leg(NamedTuple):
    """A straight part of the walk. Its heading is a vector of length 1."""

    start: Pixel
    heading: Pixel
    length: float

    def at(self, distance: float, aside: float = 0) -> Pixel:
        (x, y), (dx, dy) = self.start, self.heading
        return x + dx * distance - dy * aside, y + dy * distance + dx * aside


def draw_walk(drawing: Drawing, corners: Sequence[Pixel], dots: Collection[Pixel] = ()) -> None:
    """Draw the walk with arrowheads, which keep clear of `dots`."""
    legs = _in_lanes(_straight_legs(corners))
    if not legs:
        return
    points = [legs[0].start]
    for before, after in pairwise(legs):
        points += _turn(before, after)
    drawing.line(palette.WALK, *points, legs[-1].at(legs[-1].length))
    _draw_arrowheads(drawing, legs, dots)


def _draw_arrowheads(drawing: Drawing, legs: list[Leg], dots: Collection[Pixel]) -> None:
    """Each leg gets some, but a short one only after a long way without any."""
    # The squares of 8 pixels that hold a dot, and their neighbours.
    near = {(x // 8 + i, y // 8 + j) for x, y in dots for i in (-1, 0, 1) for j in (-1, 0, 1)}
    unmarked = 0.0
    for leg in legs:
        unmarked += leg.length
        if leg.length < 24 and unmarked < _ARROW_SPACING / 2:
            continue
        count, unmarked = int(leg.length // _ARROW_SPACING) + 1, 0
        for i in range(count):
            # Past the middle, so that the arrowheads of two opposite lanes do not meet.
            distances = [leg.length * (i + share) / count for share in (0.64, 0.36, 0.78, 0.22)]
            free = (d for d in distances if (leg.at(d)[0] // 8, leg.at(d)[1] // 8) not in near)
            distance = next(free, distances[0])
            drawing.line(palette.ARROW, leg.at(distance + 4.5), leg.at(distance - 4.5, 4), leg.at(distance - 4.5, -4))


def _straight_legs(corners: Sequence[Pixel]) -> list[Leg]:
    """Steps that go on in the same direction are one leg."""
    straight: list[Leg] = []
    for (x0, y0), (x1, y1) in pairwise(corners):
        if length := math.hypot(x1 - x0, y1 - y0):
            heading = (x1 - x0) / length, (y1 - y0) / length
            if straight and math.dist(straight[-1].heading, heading) < 1e-6:
                straight[-1] = straight[-1]._replace(length=straight[-1].length + length)
            else:
                straight.append(Leg((x0, y0), heading, length))
    return straight


def _in_lanes(straight: list[Leg]) -> list[Leg]:
    """A stretch that is walked again in the same direction takes the next lane out."""
    # By line, which is a heading and a distance from the origin: where each leg on it begins and ends, and its lane.
    used: defaultdict[tuple[int, ...], list[tuple[float, float, int]]] = defaultdict(list)
    legs = []
    for (x, y), (dx, dy), length in straight:
        earlier = used[round(dx * 999), round(dy * 999), round(x * dy - y * dx)]
        begin = x * dx + y * dy
        lanes = {lane for first, last, lane in earlier if first < begin + length - 0.1 and begin < last - 0.1}
        lane = min(set(range(len(lanes) + 1)) - lanes)
        earlier.append((begin, begin + length, lane))
        aside = LANE * (1 + 1.2 * lane)
        legs.append(Leg((x - dy * aside, y + dx * aside), (dx, dy), length))
    return legs


def _turn(before: Leg, after: Leg) -> list[Pixel]:
    """Where two lanes meet, or the end of one and the start of the other if they meet far away or never."""
    end, (ax, ay), (bx, by) = before.at(before.length), before.heading, after.heading
    if abs(sine := ax * by - ay * bx) > 0.05:
        further = ((after.start[0] - end[0]) * by - (after.start[1] - end[1]) * bx) / sine
        if abs(further) < 4 * LANE:
            return [before.at(before.length + further)]
    return [end, after.start]
