"""The check that every solution passes. It knows geometry and stock, and nothing of any solver."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sprpss.basics.errors import InputError, VerificationError
from sprpss.basics.fields import shown
from sprpss.geometry.policies import check_policy, only_corners, policy_path
from sprpss.problem.instance import Bin, Instance, Stock, bin_of
from sprpss.problem.layout import AisleLayout, Closed, GraphLayout, Layout, Point, as_aisles
from sprpss.problem.solution import Solution, Tour

# The nodes that a tour passes on a graph, by their numbers.
Nodes = NDArray[np.int64]
# In place of the next pick, once the path has come to them all.
_NOWHERE = (math.inf, math.inf)
_sku_and_quantity = itemgetter(0, 1)


def verify(instance: Instance, solution: Solution) -> None:
    """Raise a VerificationError unless the solution is a walkable tour of its stated length that fills the order.

    Under a policy, the path must also be the policy's walk. That no shorter tour exists is not checked.
    """
    if solution.length is None or not solution.path:
        raise VerificationError(f"the solution has no tour (its status is {shown(solution.status)})")
    tour = Tour(length=solution.length, picks=solution.picks, path=solution.path, nodes=solution.nodes)
    _check_supply(instance, tour.picks)
    _check_picks(instance.order, tour.picks)
    length = _walked(instance.layout, tour, stays=not instance.order and len(tour.path) == 1)
    value = length if solution.objective is None else solution.objective
    if solution.bound is not None and not solution.bound <= value + 1e-9 * abs(value):
        raise VerificationError(f"the lower bound {solution.bound} exceeds the tour's own {value:.13g}")
    if solution.policy != "optimal":
        _check_policy(instance, solution)


def verify_tour(layout: Layout, order: Mapping[str, int], tour: Tour, walk: Nodes | None = None) -> None:
    """All checks but that of the stock, for a tour with picks. The ledger checks the stock as it takes those.

    On a graph, a `walk` by numbers stands for the tour's nodes, where its path has been made from that.
    """
    _check_picks(order, tour.picks)
    _walked(layout, tour, stays=False, walk=walk)


def _walked(layout: Layout, tour: Tour, stays: bool, walk: Nodes | None = None) -> float:
    """The length of a tour as it is walked, which must be the one that it states.

    The tour of an empty order `stays` at the depot. It walks no offset, and need not reach an end.
    """
    if isinstance(layout, AisleLayout):
        walked = _walk_aisles(layout, tour, stays)
    else:
        walked = _walk_graph(layout, _numbers_of(layout, tour) if walk is None else walk, tour.picks, stays)
    if not math.isclose(walked, tour.length, rel_tol=1e-9):
        raise VerificationError(f"the tour is {walked:.13g} long, not {tour.length}")
    return walked


def _check_supply(instance: Instance, picks: Sequence[Stock]) -> None:
    supply = instance.supply
    taken: dict[Bin, int] = {}
    for pick in picks:
        key = bin_of(pick)
        taken[key] = units = taken.get(key, 0) + pick.quantity
        if units > supply.get(key, 0) and pick.sku in instance.order:
            raise VerificationError(f"the pick {pick.to_dict()} finds only {supply.get(key, 0)} units there")


def _check_picks(order: Mapping[str, int], picks: Sequence[Stock]) -> None:
    if len(picks) == len(order) and dict(map(_sku_and_quantity, picks)) == order:  # One pick fills each line.
        return
    missing = {**order}
    for pick in picks:
        sku, quantity = pick.sku, pick.quantity
        if not quantity > 0 or quantity % 1:
            raise VerificationError(f"the pick {pick.to_dict()} is not a positive whole number of units")
        if sku not in missing:
            raise VerificationError(f"the pick {pick.to_dict()} is of an SKU that the order does not ask for")
        missing[sku] -= quantity
    for sku, units in missing.items():
        if units:
            demand = order[sku]
            raise VerificationError(f"the picks take {demand - units} of {shown(sku)}, but the order asks for {demand}")


class _Walkable(NamedTuple):
    """Where one may walk between parallel aisles."""

    depot: Point
    # By the point where a tour may stop, what it then walks off the cross-aisles.
    offsets: dict[Point, float | None]
    aisle_xs: frozenset[float]
    cross_aisle_ys: frozenset[float]
    left: float
    right: float
    # By the x of an aisle, and by the y of a cross-aisle.
    closed_aisles: dict[float, "_ClosedStretches"]
    closed_cross_aisles: dict[float, "_ClosedStretches"]


class _ClosedStretches(NamedTuple):
    """Where the closed stretches of a walkway start, and how far the first reaches, the first two, and so on."""

    starts: list[float]
    reach: list[float]

    def block(self, a: float, b: float) -> bool:
        """Whether the way from a to b enters one of them."""
        begun = bisect_left(self.starts, max(a, b))
        return a != b and begun > 0 and self.reach[begun - 1] > min(a, b)


@lru_cache(4)
def _walkable(layout: AisleLayout) -> _Walkable:
    depot, ends = layout.point(layout.depot), [layout.point(end) for end in layout.ends]
    xs = [layout.aisles[0], layout.aisles[-1], *[x for x, _ in (depot, *ends)]]
    in_aisles = [(layout.aisles[part.aisle], part) for part in layout.closed if part.aisle is not None]
    across = [(layout.cross_aisles[part.cross_aisle], part) for part in layout.closed if part.cross_aisle is not None]
    return _Walkable(
        depot=depot,
        offsets={end: layout.offsets(end) for end in ends or [depot]},
        aisle_xs=frozenset(layout.aisles),
        cross_aisle_ys=frozenset(layout.cross_aisles),
        left=min(xs),
        right=max(xs),
        closed_aisles=_by_walkway(in_aisles),
        closed_cross_aisles=_by_walkway(across),
    )


def _by_walkway(closed: list[tuple[float, Closed]]) -> dict[float, _ClosedStretches]:
    walkways: dict[float, _ClosedStretches] = {}
    for walkway, part in sorted(closed, key=lambda entry: entry[1].start):
        starts, reach = walkways.setdefault(walkway, _ClosedStretches([], []))
        starts.append(part.start)
        reach.append(max(part.stop, reach[-1]) if reach else part.stop)
    return walkways


def _walk_aisles(layout: AisleLayout, tour: Tour, stays: bool) -> float:
    """Follow the path, which must keep to open walkways and come to the picks in their order. Returns its length."""
    path, picks = tour.path, tour.picks
    depot, offsets, aisle_xs, cross_aisle_ys, left, right, closed_aisles, closed_cross_aisles = _walkable(layout)
    if tuple(path[0]) != depot:
        raise VerificationError(f"the path starts at {path[0]}, not at the depot {depot}")
    length = 0.0 if stays else offsets.get((path[-1][0], path[-1][1]))
    if length is None:
        raise VerificationError(f"the path stops at {path[-1]}, where no tour ends")
    aisles, front, back = layout.aisles, layout.cross_aisles[0], layout.cross_aisles[-1]
    waiting = iter([(aisles[pick.aisle or 0], pick.position or 0) for pick in picks])
    x, y = depot
    next_x, next_y = next(waiting, _NOWHERE)
    met = 0
    for to_x, to_y in path:
        if x == to_x and x in aisle_xs and front <= to_y <= back:
            length += abs(to_y - y)
            blocked = x in closed_aisles and closed_aisles[x].block(y, to_y)
        elif y == to_y and y in cross_aisle_ys and left <= to_x <= right:
            length += abs(to_x - x)
            blocked = y in closed_cross_aisles and closed_cross_aisles[y].block(x, to_x)
        else:
            raise VerificationError(f"no aisle or cross-aisle leads from {(x, y)} to {(to_x, to_y)}")
        if blocked:
            raise VerificationError(f"the way from {(x, y)} to {(to_x, to_y)} leads through a closed stretch")
        # Go on to the next pick for as long as that lies on what is left of this stretch.
        while (x <= next_x <= to_x or to_x <= next_x <= x) and (y <= next_y <= to_y or to_y <= next_y <= y):
            x, y, met = next_x, next_y, met + 1
            next_x, next_y = next(waiting, _NOWHERE)
        x, y = to_x, to_y
    if met < len(picks):
        raise VerificationError(f"the path does not come to the pick {picks[met].to_dict()} in its turn")
    return length


def _numbers_of(layout: GraphLayout, tour: Tour) -> Nodes:
    nodes = tour.nodes or _nodes_at(layout, tour.path)
    points = tuple(map(layout.nodes.get, nodes))
    if points != tour.path and points != tuple(map(tuple, tour.path)):  # A user's points may be lists.
        raise VerificationError("the path's points are not those of its nodes")
    return np.array([layout.numbers[node] for node in nodes], np.int64)


def _walk_graph(layout: GraphLayout, walk: Nodes, picks: Sequence[Stock], stays: bool) -> float:
    """What `_walk_aisles` does, on a graph."""
    first, last = layout.names[walk[0]], layout.names[walk[-1]]
    if first != layout.depot:
        raise VerificationError(f"the path starts at {shown(first)}, not at the depot {shown(layout.depot)}")
    if not stays and last not in (layout.ends or (layout.depot,)):
        raise VerificationError(f"the path stops at {shown(last)}, where no tour ends")
    steps = layout.numbered_steps(walk)
    length = float(steps.sum())
    if length == math.inf:
        at = steps.argmax()
        a, b = layout.names[walk[at]], layout.names[walk[at + 1]]
        raise VerificationError(f"no walkway leads from {shown(a)} to {shown(b)}")
    for pick in picks:
        is_there = walk == layout.numbers.get(pick.node or "", -1)
        at = is_there.argmax()
        if not is_there[at]:
            raise VerificationError(f"the path does not come to the pick {pick.to_dict()} in its turn")
        walk = walk[at:]
    return length


def _nodes_at(layout: GraphLayout, path: Sequence[Point]) -> list[str]:
    """The nodes of a solution that has only their points."""
    names: dict[Point, list[str]] = {}
    for node, point in layout.nodes.items():
        names.setdefault(point, []).append(node)
    for x, y in path:
        if len(names.get((x, y), ())) != 1:
            raise VerificationError(f"the point {(x, y)} is not that of exactly one node, and the solution names none")
    return [names[x, y][0] for x, y in path]


def _check_policy(instance: Instance, solution: Solution) -> None:
    try:
        check_policy(instance.layout, solution.policy)
    except InputError as error:
        raise VerificationError(str(error)) from None
    expected = policy_path(as_aisles(instance.layout), solution.policy, solution.picks)
    if only_corners(solution.path) not in (expected, expected[::-1]):
        raise VerificationError(f"the path is not the walk that the policy {solution.policy!r} takes to these picks")
