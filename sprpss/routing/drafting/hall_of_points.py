"""A hall from the coordinates of its bins, which lie in the racks and not in the aisles before them."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from statistics import fmean, median_high, median_low

from sprpss.basics.fields import tidy
from sprpss.problem.layout import Point
from sprpss.routing.drafting.draft import HallDraft

# Coordinates that differ by less than this share of the usual gap are one line, measured twice.
_SAME_LINE = 0.1
# A gap below this share of the widest one does not count towards the usual gap.
_NOISE = 0.02
# A line with this many times fewer bins than the typical one is no rack.
_FEWER_IN_A_RACK = 10
# How many times wider than the usual gap one must be to count as an aisle, and as a cross-aisle.
_AISLE, _CROSS_AISLE = 1.3, 1.8


def runs_along_x(points: Mapping[str, Point], rack_of: Mapping[str, str]) -> bool:
    """Whether the aisles do. `rack_of` has the name of the rack or aisle of those codes for which one is known."""
    named = [(rack_of[code], point) for code, point in points.items() if code in rack_of]
    # A rack has many different coordinates along its aisle, and one or two across.
    xs, ys = ({(rack, point[axis]) for rack, point in named} for axis in (0, 1))
    if max(len(xs), len(ys)) > 2 * min(len(xs), len(ys)):
        return len(xs) > len(ys)
    # Otherwise the axis with the wider gaps crosses the aisles. Half of its gaps may be narrow, between two racks.
    gaps = [sorted(_gaps(_lines(point[axis] for point in points.values()))) or [0] for axis in (0, 1)]
    across_x, across_y = (found[len(found) * 7 // 10] for found in gaps)
    return 0 < across_x < across_y


def hall_around(points: Mapping[str, Point], rack_of: Mapping[str, str]) -> tuple[HallDraft, list[str]]:
    """The hall, and the codes that lie in none of its racks."""
    lines = _lines(x for x, _ in points.values())
    near = min(_gaps(lines), default=1) / 4
    in_racks = {code: point for code, point in points.items() if abs(_nearest(lines, point[0]) - point[0]) <= near}
    rows = _lines(y for _, y in (in_racks or points).values())
    step = median_low(_gaps(rows) or [1])
    front, back = rows[0] - step, rows[-1] + step
    in_racks = {code: point for code, point in in_racks.items() if front <= point[1] <= back}
    between = [(a + b) / 2 for a, b in pairwise(rows) if b - a > _CROSS_AISLE * step]
    cross_aisles = {"front": front, **{f"middle{at}": y for at, y in enumerate(between, 1)}, "back": back}
    aisles = _aisles_between(lines)
    guess = "the coordinates are those of the aisles" if aisles == lines else "the aisles between the racks"
    comments = {"aisles": f"GUESS: {guess}", "cross_aisles": "GUESS"}
    keys = {
        "aisles": _named(aisles, in_racks, rack_of),
        "cross_aisles": {name: _round(y) for name, y in cross_aisles.items()},
    }
    return HallDraft(keys, comments), [code for code in points if code not in in_racks]


def _lines(coordinates: Iterable[float]) -> list[float]:
    """The ascending coordinates at which bins stand in a line."""
    every = sorted(coordinates)
    counts = Counter(every)
    values = list(counts)
    # The few outermost bins may lie far away, and say nothing of the usual gaps.
    gaps = _gaps(every[len(every) // 20 : len(every) - len(every) // 20])
    widest = max(gaps, default=0)
    tolerance = _SAME_LINE * median_low([gap for gap in gaps if gap > _NOISE * widest] or [0])
    groups = [[values[0]]]
    for before, value in pairwise(values):
        if value - before > tolerance:
            groups.append([])
        groups[-1].append(value)
    sizes = [sum(counts[value] for value in group) for group in groups]
    least = median_high(sizes) / _FEWER_IN_A_RACK
    return [fmean(group) for group, size in zip(groups, sizes, strict=True) if size >= least]


def _gaps(lines: Sequence[float]) -> list[float]:
    return [b - a for a, b in pairwise(lines)]


def _aisles_between(racks: list[float]) -> list[float]:
    """Racks stand back to back in pairs, and each is picked from its open side. Even lines are aisles themselves."""
    gaps = _gaps(racks)
    # For each gap, whether it lies between the backs of two racks.
    backs = [gap <= _AISLE * min(gaps) for gap in gaps]
    if all(backs) or any(a and b for a, b in pairwise(backs)):
        return racks
    # From a rack to the middle of the aisle before it.
    reach = median_low(gap for gap, back in zip(gaps, backs, strict=True) if not back) / 2
    aisles = [racks[0] - reach] if backs[0] else []
    for (a, b), back in zip(pairwise(racks), backs, strict=True):
        if not back:
            # Across a wide floor, the aisle behind a rack would be nearer than one in the middle.
            aisles += [(a + b) / 2] if (b - a) / 2 < reach + min(gaps) / 2 else [a + reach, b - reach]
    return [*aisles, racks[-1] + reach] if backs[-1] else aisles


def _named(aisles: list[float], points: Mapping[str, Point], rack_of: Mapping[str, str]) -> dict[str, float]:
    """An aisle goes by the names of the racks that are picked from it alone, or else by its x."""
    picked_from: defaultdict[str, set[float]] = defaultdict(set)
    for code in points.keys() & rack_of.keys():
        picked_from[rack_of[code]].add(_nearest(aisles, points[code][0]))
    names: defaultdict[float, list[str]] = defaultdict(list)
    for rack in sorted(picked_from):
        if len(picked_from[rack]) == 1:
            names[picked_from[rack].pop()].append(rack)
    return {name: _round(x) for x in aisles for name in (names[x] if 0 < len(names[x]) <= 2 else [f"x={_round(x)}"])}


def _nearest(lines: list[float], x: float) -> float:
    after = bisect_left(lines, x)
    return min(lines[max(after - 1, 0) : after + 1], key=lambda line: abs(line - x))


def _round(length: float) -> float:
    return tidy(round(length, 6))
