"""From what is walked to a `Tour`, with the picks along it.

Between parallel aisles that is either loose stretches (`tour_of_stretches`) or a path (`tour_along`), and on a graph it
is a list of nodes (`tour_over_nodes`). Each finds the candidates that the walk passes, and fills the order from those.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from sprpss.basics.errors import SolverError
from sprpss.basics.fields import tidy
from sprpss.basics.jit import Floats, Ints, helper, int64, kernel
from sprpss.geometry.corners import add_corner, points_of
from sprpss.problem.instance import CandidateColumns, Instance, Stock, place_of
from sprpss.problem.layout import AisleLayout, GraphLayout, Point, as_aisles
from sprpss.problem.solution import Tour


def allocate(instance: Instance, rows: Sequence[int] | Ints) -> tuple[Stock, ...]:
    """Fill the order from these candidates, smallest bin first. The picks keep the order of `rows`."""
    return _picks(instance, _take(instance.columns, np.asarray(rows, np.int64)))


def _picks(instance: Instance, taken: Ints) -> tuple[Stock, ...]:
    """The picks for the rows of `_take`. `_make` is quicker than `_replace`."""
    picks = []
    for row, units in taken.tolist():
        stock = instance.candidates[row]
        picks.append(stock if units == stock.quantity else Stock._make((stock.sku, units, *stock[2:])))
    return tuple(picks)


def tour_of_stretches(instance: Instance, stretches: Floats) -> Tour:
    """The tour that walks each stretch (x, y, x, y) once. Stretches are joined only where their ends are equal."""
    layout = as_aisles(instance.layout)
    x, y = layout.point(layout.depot)
    corners, length, taken = _walk_over(stretches, float(x), float(y), instance.columns, _as_array(layout.aisles))
    if len(corners) == 0:
        raise SolverError("the solver's stretches do not form one walk from the depot")
    return _tour(layout, corners, length, _picks(instance, taken))


def tour_along(instance: Instance, path: Floats | Sequence[Point], picks: Sequence[Stock] | None = None) -> Tour:
    """The tour along a path between parallel aisles. Without `picks`, it takes from the candidates that it passes."""
    layout = as_aisles(instance.layout)
    corners = np.ascontiguousarray(path, np.float64)
    passed, length = _rows_passed(instance.columns, _as_array(layout.aisles), corners)
    if picks is None:
        return _tour(layout, corners, length, allocate(instance, passed))
    turn = {place_of(instance.candidates[row]): at for at, row in enumerate(passed.tolist())}
    return _tour(layout, corners, length, sorted(picks, key=lambda pick: turn[place_of(pick)]))


def _tour(layout: AisleLayout, corners: Floats, length: float, picks: Sequence[Stock]) -> Tour:
    points = points_of(corners)
    offsets = layout.offsets(points[-1])
    if offsets is None:
        raise SolverError(f"the solver's walk stops at {points[-1]}, where no tour ends")
    return Tour(length=tidy(length + offsets), picks=tuple(picks), path=points)


@lru_cache(8)
def _as_array(aisles: tuple[float, ...]) -> Floats:
    return np.array(aisles, np.float64)


def tour_over_nodes(instance: Instance, walk: Ints, picks: Sequence[Stock] | None = None) -> Tour:
    """The tour past these numbered nodes of a graph. Without `picks`, it takes from the candidates that it passes."""
    layout = instance.layout
    assert isinstance(layout, GraphLayout)
    if picks is None:
        never = len(walk)
        first_met = np.full(len(layout.names), never)
        np.minimum.at(first_met, walk, np.arange(len(walk)))
        turn = first_met[instance.columns.aisle]
        picks = allocate(instance, turn.argsort(kind="stable")[: np.count_nonzero(turn < never)])
    numbers, names, points = walk.tolist(), layout.names, layout.points
    nodes = tuple([names[number] for number in numbers])
    length = math.fsum(layout.numbered_steps(walk).tolist())
    return Tour(length=tidy(length), picks=tuple(picks), path=tuple([points[at] for at in numbers]), nodes=nodes)


@kernel
def _take(rows: CandidateColumns, offered: Ints) -> Ints:
    """A row (candidate, units) for each of the offered candidates that `allocate` takes from."""
    missing, supply = rows.demand.copy(), np.empty(len(offered), np.int64)
    for at in range(len(offered)):
        supply[at] = rows.supply[offered[at]]
    taken, count = np.empty((len(offered), 2), np.int64), 0
    # The units of each, from the smallest bin up. Then those that give any are moved to the front.
    for at in np.argsort(supply, kind="mergesort"):
        sku = rows.sku[offered[at]]
        taken[at, 1] = min(supply[at], missing[sku])
        missing[sku] -= taken[at, 1]
    for at in range(len(offered)):
        if taken[at, 1]:
            taken[count, 0], taken[count, 1] = offered[at], taken[at, 1]
            count += 1
    return taken[:count]


@helper
def _number_of_point(points: Floats, x: float, y: float) -> int:
    """A point's row in the hash table `points`, where it is entered if it is new. Free rows are NaN."""
    slot = int(abs(x * 7919.123 + y * 104729.457)) % len(points)
    while not math.isnan(points[slot, 0]) and (points[slot, 0] != x or points[slot, 1] != y):
        slot = slot + 1 if slot + 1 < len(points) else 0
    points[slot, 0], points[slot, 1] = x, y
    return slot


@kernel
def euler_walk(node_of: Ints, nodes: int, source: int) -> Ints:
    """The nodes of a walk from `source` over every edge, by Hierholzer's method; none where there is no such walk.

    Edge e joins the nodes `node_of[2 * e]` and `node_of[2 * e + 1]`, which are its two halves. The stack holds a walk
    from the source. A node that has no unused edge left is final, and the walk is written from its end.
    """
    halves = len(node_of)
    # Each node's unused halves, as a linked list that counts them from 1: its first, and the one after each.
    waiting, later = np.zeros(nodes, np.int64), np.zeros(halves, np.int64)
    for half in range(halves):
        later[half], waiting[node_of[half]] = waiting[node_of[half]], half + 1
    used, stack = np.zeros(halves // 2, np.bool_), np.zeros(halves // 2 + 1, np.int64)
    walk = np.zeros(len(stack), np.int64)
    stack[0], depth, unwritten = source, 1, len(walk)
    for _ in range(halves + len(walk)):
        if depth == 0:
            break
        node = stack[depth - 1]
        half = waiting[node] - 1
        if half < 0:
            depth, unwritten = depth - 1, unwritten - 1
            walk[unwritten] = node
            continue
        waiting[node] = later[half]
        if not used[half // 2]:
            used[half // 2], stack[depth] = True, node_of[half ^ 1]
            depth += 1
    return walk[: 0 if unwritten else len(walk)]  # Edges are left over where they are not connected to the source.


@kernel
def _walk_over(
    stretches: Floats, x: float, y: float, rows: CandidateColumns, aisles: Floats
) -> tuple[Floats, float, Ints]:
    """A walk from (x, y) over every stretch: its corners, its length and what it takes. Without one, no corners."""
    node_of = np.zeros(2 * len(stretches), np.int64)
    points = np.full((2 * len(node_of) + 3, 2), np.nan)
    for half in range(len(node_of)):
        stretch, x_column = half // 2, half % 2 * 2
        node_of[half] = _number_of_point(points, stretches[stretch, x_column], stretches[stretch, x_column + 1])
    walk = euler_walk(node_of, len(points), _number_of_point(points, x, y))
    corners, kept = np.empty((len(walk), 2), np.float64), int64(0)
    for node in walk:
        kept = add_corner(corners, kept, points[node, 0], points[node, 1])
    passed, length = _rows_passed(rows, aisles, corners[:kept])
    return corners[:kept], length, _take(rows, passed)


@kernel
def _rows_passed(rows: CandidateColumns, aisles: Floats, corners: Floats) -> tuple[Ints, float]:
    """The candidates on a path, in the order in which it first meets them, and the path's length."""
    count = len(rows.sku)
    seen, passed, found, length = np.zeros(count, np.bool_), np.zeros(count, np.int64), 0, 0.0
    start = stop = 0  # The rows in the aisles that the current leg touches.
    for leg in range(len(corners)):
        before = max(leg - 1, 0)  # The first leg has no length, so that a path of one point meets what lies there.
        x, y, to_x, to_y = corners[before, 0], corners[before, 1], corners[leg, 0], corners[leg, 1]
        length += abs(to_x - x) + abs(to_y - y)
        while start > 0 and aisles[rows.aisle[start - 1]] >= min(x, to_x):
            start -= 1
        while start < count and aisles[rows.aisle[start]] < min(x, to_x):
            start += 1
        stop = start
        while stop < count and aisles[rows.aisle[stop]] <= max(x, to_x):
            stop += 1
        for at in range(start, stop):
            row = at if to_x >= x and to_y >= y else start + stop - 1 - at  # In the direction of the walk.
            if not seen[row] and min(y, to_y) <= rows.position[row] <= max(y, to_y):
                seen[row], passed[found] = True, row
                found += 1
    return passed[:found], length
