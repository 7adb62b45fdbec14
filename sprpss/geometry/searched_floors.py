"""The floors on which a distance takes a search: graphs, and parallel aisles with closed stretches.

Both turn their stops into nodes of some `Walkways`, which does the searching.
"""

import math
from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sprpss.basics.clock import GRACE_SECONDS
from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown, tidy
from sprpss.basics.jit import Flags, Floats, Ints
from sprpss.geometry.atlas import Atlas
from sprpss.geometry.corners import corners_of, paths_of
from sprpss.geometry.corridors import walks_through
from sprpss.geometry.floor_base import AtlasWithPaths, Floor, Path, Remaining, no_limit
from sprpss.geometry.lattice import Lattice, lattice_of
from sprpss.geometry.walkways import Walkways
from sprpss.problem.instance import CandidateColumns, Stock
from sprpss.problem.layout import AisleLayout, Edges, GraphLayout, Point, Terminal

# From the nodes of several walks, and where those of each begin, to their paths.
_Tracer = Callable[[Ints, Ints], list[Path]]


class SearchedFloor(Floor):
    @abstractmethod
    def _locate(self, stops: Sequence[Stock]) -> tuple[Walkways, list[int]]:
        """Walkways on which each stop is a node, and those nodes."""

    @abstractmethod
    def _tracer(self, stops: Sequence[Stock]) -> _Tracer:
        """What turns walks on the walkways of these stops into paths."""

    @abstractmethod
    def as_graph(self, stops: Sequence[Stock]) -> tuple[Walkways, list[int], list[Point]]:
        """What `_locate` gives, and the point of each node of those walkways."""

    def atlas(self, stops: Sequence[Stock], remaining: Remaining = no_limit, *, many: bool = False) -> Atlas:
        walkways, nodes = self._locate(stops)
        return walkways.atlas(np.array(nodes, np.int64), remaining, many=many)

    def survey(self, stops: Sequence[Stock]) -> AtlasWithPaths | None:
        walkways, numbers = self._locate(stops)
        nodes = np.array(numbers, np.int64)
        if (trees := walkways.trees(nodes)) is None:
            return None
        atlas, traced = walkways.atlas(nodes, no_limit, many=True), self._tracer(stops)
        return AtlasWithPaths(atlas, lambda visits, first: traced(*walks_through(atlas, trees, visits, first)))

    def length(self, stops: Sequence[Stock]) -> float:
        if not stops:
            return 0
        walkways, nodes = self._locate(stops)
        length = self.offset + walkways.length(nodes)
        return tidy(length) if length < math.inf else math.inf

    def in_passing(self, stops: Sequence[Stock]) -> list[Stock]:
        walkways, nodes = self._locate(stops)
        return [stops[at] for at in np.argsort(walkways.visiting_ranks(nodes), kind="stable").tolist()]


class GraphFloor(SearchedFloor):
    """A graph of walkways. It keeps the searches from the nodes that were asked for last."""

    def __init__(self, layout: GraphLayout) -> None:
        self.layout, self.names = layout, layout.names
        ends = [layout.numbers[end] for end in layout.ends or (layout.depot,)]
        self.walkways = Walkways(len(self.names), layout.joins, layout.numbers[layout.depot], dict.fromkeys(ends, 0))
        # By node, whether a walkway leads to it from the depot.
        self.in_reach: Flags = np.isfinite(self.walkways.from_depot.distance[: len(self.names)])
        self.all_in_reach = bool(self.in_reach.all())
        if not self.in_reach[ends].any():
            raise InputError(f"layout.ends: no walkway leads from the depot {shown(layout.depot)} to any of the ends")

    def point(self, stop: Stock) -> Point:
        return self.layout.nodes[stop.node or ""]

    def from_depot(self, stops: Sequence[Stock]) -> Floats:
        walkways, nodes = self._locate(stops)
        return walkways.from_depot.distance[nodes]

    def rows_from_depot(self, rows: CandidateColumns) -> Floats:
        return self.walkways.from_depot.distance[rows.aisle]

    def walk(self, stops: Sequence[Stock], seconds: float = math.inf) -> list[str]:
        walkways, nodes = self._locate(stops)
        return [self.names[node] for node in walkways.walk(nodes or [walkways.depot], seconds)]

    def _locate(self, stops: Sequence[Stock]) -> tuple[Walkways, list[int]]:
        return self.walkways, [self.layout.numbers[stop.node or ""] for stop in stops]

    def as_graph(self, stops: Sequence[Stock]) -> tuple[Walkways, list[int], list[Point]]:
        return *self._locate(stops), list(self.layout.points)

    def _tracer(self, stops: Sequence[Stock]) -> _Tracer:
        point_of = np.fromiter(self.layout.points, object)

        def traced(nodes: Ints, first: Ints) -> list[Path]:
            walks = [nodes[start:stop] for start, stop in pairwise(first.tolist())]
            return [(tuple(point_of[walk].tolist()), walk) for walk in walks]

        return traced


class _ToCrossings(NamedTuple):
    """For points in aisles: the crossing at the front of each one's sub-aisle, and how far that and the next one are.

    A crossing that a closed stretch cuts off is infinitely far.
    """

    front: Ints
    ahead: Floats
    behind: Floats


def _open_stretches(lattice: Lattice) -> Edges:
    """The stretches that are open all the way from one crossing to the next."""
    x, y = lattice.x, lattice.cross_aisles
    crossing = np.arange(len(x) * len(y)).reshape(len(x), len(y))
    column, block = np.nonzero(lattice.up_to == y[1:])
    left, cross_aisle = np.nonzero(lattice.leads_on[:-1])
    return Edges(
        tail=np.concatenate([crossing[column, block], crossing[left, cross_aisle]]),
        head=np.concatenate([crossing[column, block + 1], crossing[left + 1, cross_aisle]]),
        length=np.concatenate([np.diff(y)[block], np.diff(x)[left]]),
    )


class ClosedFloor(SearchedFloor):
    """Parallel aisles with closed stretches. Stock may lie anywhere, so each list of stops gets walkways of its own.

    Their first nodes are the crossings, column by column and front first. The stops follow, sorted by their points.
    """

    all_in_reach = False

    def __init__(self, layout: AisleLayout) -> None:
        self.layout, self.offset = layout, layout.offset
        self._lattice = lattice = lattice_of(layout)
        self._columns, self._column_of_aisle = lattice.x.tolist(), np.flatnonzero(lattice.aisle >= 0)
        self._edges = _open_stretches(lattice)
        self._crossing_count, self._depot = len(lattice.x) * len(lattice.cross_aisles), self._crossing(layout.depot)
        # Of two ends at one crossing, the nearer counts.
        farthest_first = sorted(layout.ends, key=lambda end: -end.offset)
        self._ends = {self._crossing(end): end.offset for end in farthest_first} or {self._depot: 0}
        self._kept_walkways = lru_cache(2)(self._walkways)
        # The stops of the latest table of distances.
        self._measured: Sequence[Stock] = ()
        self._depot_to_crossing = self._walkways(()).from_depot.distance
        if np.isinf(self._depot_to_crossing[list(self._ends)]).all():
            raise InputError("layout.ends: closed stretches cut the depot off from all of the ends")

    def point(self, stop: Stock) -> Point:
        return self.layout.aisles[stop.aisle or 0], stop.position or 0

    def rows_from_depot(self, rows: CandidateColumns) -> Floats:
        return self._from_depot(rows.aisle, rows.position)

    def from_depot(self, stops: Sequence[Stock]) -> Floats:
        aisle = np.array([stop.aisle for stop in stops], np.int64)
        return self._from_depot(aisle, np.array([stop.position for stop in stops], np.float64))

    def _from_depot(self, aisle: Ints, y: Floats) -> Floats:
        ways = self._to_crossings(self._column_of_aisle[aisle], y)
        by_front = self._depot_to_crossing[ways.front] + ways.ahead
        shorter: Floats = np.minimum(by_front, self._depot_to_crossing[ways.front + 1] + ways.behind)
        return shorter

    def atlas(self, stops: Sequence[Stock], remaining: Remaining = no_limit, *, many: bool = False) -> Atlas:
        self._measured = stops
        return super().atlas(stops, remaining, many=many)

    def walk(self, stops: Sequence[Stock], seconds: float = math.inf) -> list[Point]:
        # With no time left, only the walkways on which these stops were measured know the shortest ways.
        others = self._measured if seconds < GRACE_SECONDS else ()
        walkways, nodes = self._locate([*stops, *others])
        passed = walkways.walk(nodes[: len(stops)] or [walkways.depot], seconds)
        return [(x, y) for x, y in self._node_points([*stops, *others])[passed].tolist()]

    def _locate(self, stops: Sequence[Stock]) -> tuple[Walkways, list[int]]:
        points = list(map(self.point, stops))
        node = {point: number for number, point in enumerate(sorted(set(points)), self._crossing_count)}
        return self._kept_walkways(tuple(node)), [node[point] for point in points]

    def as_graph(self, stops: Sequence[Stock]) -> tuple[Walkways, list[int], list[Point]]:
        return *self._locate(stops), [(x, y) for x, y in self._node_points(stops).tolist()]

    def _node_points(self, stops: Sequence[Stock]) -> Floats:
        """The x and y of each node, on the walkways of these stops."""
        x, y = self._lattice.x, self._lattice.cross_aisles
        crossings = np.column_stack([np.repeat(x, len(y)), np.tile(y, len(x))])
        return np.vstack([crossings, np.reshape(sorted(set(map(self.point, stops))), (-1, 2))])

    def _tracer(self, stops: Sequence[Stock]) -> _Tracer:
        point_of = self._node_points(stops)
        return lambda nodes, first: paths_of(*corners_of(point_of[nodes], first))

    def _walkways(self, points: tuple[Point, ...]) -> Walkways:
        """Join each of these sorted points to its neighbours in the aisle, points or crossings, where that is open."""
        x, y = np.array(points, np.float64).reshape(-1, 2).T
        node = self._crossing_count + np.arange(len(points))
        front, ahead, behind = self._to_crossings(self._lattice.x.searchsorted(x), y)
        # Two neighbours in a sub-aisle have no closed stretch between them if the way to one leads past the other.
        joined = (front[1:] == front[:-1]) & (np.minimum(ahead[1:], behind[:-1]) < math.inf)
        ahead[1:][joined] = behind[:-1][joined] = math.inf
        to_front = Edges(tail=front, head=node, length=ahead)
        to_back = Edges(tail=front + 1, head=node, length=behind)
        to_next = Edges(tail=node[:-1], head=node[1:], length=np.where(joined, np.diff(y), math.inf))
        parts = self._edges, to_front, to_back, to_next
        length = np.concatenate([part.length for part in parts])
        is_open = length < math.inf
        edges = Edges(
            tail=np.concatenate([part.tail for part in parts])[is_open],
            head=np.concatenate([part.head for part in parts])[is_open],
            length=length[is_open],
        )
        return Walkways(self._crossing_count + len(points), edges, self._depot, self._ends)

    def _to_crossings(self, column: Ints, y: Floats) -> _ToCrossings:
        lattice, cross_aisles = self._lattice, self._lattice.cross_aisles
        block = np.maximum(cross_aisles.searchsorted(y) - 1, 0)
        return _ToCrossings(
            front=column * len(cross_aisles) + block,
            ahead=np.where(y <= lattice.up_to[column, block], y - cross_aisles[block], math.inf),
            behind=np.where(y >= lattice.down_to[column, block], cross_aisles[block + 1] - y, math.inf),
        )

    def _crossing(self, terminal: Terminal) -> int:
        x, _ = self.layout.point(terminal)
        return bisect_left(self._columns, x) * len(self.layout.cross_aisles) + terminal.cross_aisle
