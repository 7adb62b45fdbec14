"""`Walkways`: the shortest ways on a graph of numbered nodes, by SciPy's Dijkstra search, and the searches it keeps."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from sprpss.basics.clock import Timer
from sprpss.basics.jit import Floats, Ints
from sprpss.geometry.atlas import Atlas
from sprpss.geometry.corridors import Corridors, Trees, corridors_of
from sprpss.geometry.floor_base import Remaining
from sprpss.problem.layout import Edges

# For how many nodes the searches are kept from one order to the next. At 12 bytes each, that is 128 MiB.
_KEPT_NODES = 2**27 // 12
# On a floor with more nodes, a single way is looked for near its start first.
_LARGE = 20_000
# Several searches share a call to SciPy, up to this many nodes together. That saves its checks, and takes milliseconds.
_NODES_PER_CALL = 100_000
# By way of how many searched nodes a distance is estimated, once no time is left to search for it.
_MOST_DETOURS = 32


class WaysFrom(NamedTuple):
    """By node: its distance from the source, and the node before it on a shortest way, or a negative number."""

    distance: Floats
    before: NDArray[np.int32]

    def way_back(self, node: int) -> list[int]:
        """The nodes from this one to the source."""
        way = [node]
        while (node := self.before.item(node)) >= 0:
            way.append(node)
        return way


class Walkways:
    """Two-way edges, a depot, and the nodes where a tour may end, each with what it costs to end there."""

    def __init__(self, nodes: int, edges: Edges, depot: int, ends: Mapping[int, float]) -> None:
        self.depot, self.edges, self.ends, self._node_count = depot, edges, ends, nodes
        # One more node leads to every end and is led to by none, so one search from it finds each node's best end.
        self._exit = nodes
        tails = np.concatenate([edges.tail, edges.head, [self._exit] * len(ends)]).astype(np.int32)
        heads = np.concatenate([edges.head, edges.tail, list(ends)]).astype(np.int32)
        lengths = np.concatenate([edges.length, edges.length, list(ends.values())])
        self._matrix = csr_array((lengths, (tails, heads)), shape=(nodes + 1, nodes + 1))
        # By source.
        self._kept: dict[int, WaysFrom] = {}
        # All that were searched from, also where the search is no longer kept.
        self._searched: set[int] = set()
        self.from_depot = self._search(depot)

    @cached_property
    def to_end(self) -> WaysFrom:
        return self._search(self._exit)

    @cached_property
    def _corridors(self) -> Corridors:
        return corridors_of(self._node_count, self.edges, self.depot)

    def atlas(self, nodes: Ints, remaining: Remaining, *, many: bool) -> Atlas:
        """There is a search from each junction. Few stops are their own junctions, and `many` use their corridors'."""
        if many:
            known = self._corridors
            corridor, ends, to_junction = known.corridor[nodes], known.ends[nodes], known.to_ends[nodes]
        else:
            corridor, ends, to_junction = nodes, np.column_stack([nodes, nodes]), np.zeros((len(nodes), 2))
        sources, junctions = np.unique(ends, return_inverse=True)
        return Atlas(
            corridor=corridor,
            junctions=junctions.reshape(-1, 2).astype(np.uint32),
            to_junction=to_junction,
            between=self._between(sources.tolist(), remaining),
            points=np.zeros((0, 2)),
            from_depot=self.from_depot.distance[nodes],
            to_end=self.to_end.distance[nodes],
            cost=np.zeros(len(nodes)),
        )

    def trees(self, nodes: Ints) -> Trees | None:
        """The shortest ways behind the atlas of `many` nodes, or None where they are too many to keep."""
        sources = np.unique(self._corridors.ends[nodes]).tolist()
        if len(sources) * self._node_count > _KEPT_NODES:
            return None
        before = [self._ways_from(sources, at).before for at in range(len(sources))]
        return Trees(
            node=nodes,
            from_junction=np.array(before, np.int32).reshape(-1, self._node_count + 1),
            from_depot=self.from_depot.before,
            to_end=self.to_end.before,
            in_corridor=self._corridors.before,
        )

    def length(self, stops: Sequence[int]) -> float:
        """The length of the tour from the depot through the stops to the best end."""
        between = sum(self._ways_from(stops, at).distance.item(stops[at + 1]) for at in range(len(stops) - 1))
        return self.from_depot.distance.item(stops[0]) + between + self.to_end.distance.item(stops[-1])

    def walk(self, stops: Sequence[int], seconds: float) -> list[int]:
        """Every node that this tour passes. After `seconds`, a leg that was never measured takes no search."""
        timer = Timer(seconds)
        passed = self.from_depot.way_back(stops[0])[::-1]
        for at, (a, b) in enumerate(pairwise(stops)):
            shortest = a in self._searched or b in self._searched or timer.remaining()
            way = self._shortest_way(stops, at) if shortest else self._way_towards_depot(a, b)
            passed += way[1:]
        return passed + self.to_end.way_back(stops[-1])[1:-1]

    def _between(self, nodes: Sequence[int], remaining: Remaining) -> Floats:
        """The distance between each two nodes.

        Once no time is `remaining`, the rest are overestimates: they lead by way of a node that was searched.
        """
        numbers = np.array(nodes, np.int64)
        from_depot = self.from_depot.distance[numbers]
        distances: Floats = np.add.outer(from_depot, from_depot)
        for at in range(len(nodes)):
            if not remaining():
                for row in distances[: min(at, _MOST_DETOURS)]:
                    np.minimum(distances[at:, at:], np.add.outer(row[at:], row[at:]), out=distances[at:, at:])
                break
            distances[at, at:] = distances[at:, at] = self._ways_from(nodes, at).distance[numbers[at:]]
        np.fill_diagonal(distances, 0)
        return distances

    def visiting_ranks(self, nodes: Sequence[int]) -> list[int]:
        """When each node is first met, on a walk around the tree of their shortest ways from the depot."""
        children: dict[int, list[int]] = {}
        in_tree = {self.depot}
        for node in nodes:
            while node not in in_tree:
                in_tree.add(node)
                children.setdefault(before := self.from_depot.before.item(node), []).append(node)
                node = before
        rank: dict[int, int] = {}
        waiting = [self.depot]
        while waiting:
            node = waiting.pop()
            rank[node] = len(rank)
            waiting += children.get(node, ())
        return [rank[node] for node in nodes]

    def _search(self, source: int, radius: float = math.inf) -> WaysFrom:
        return WaysFrom(*dijkstra(self._matrix, indices=source, return_predecessors=True, limit=radius))

    def _ways_from(self, nodes: Sequence[int], at: int) -> WaysFrom:
        """The search from `nodes[at]`. Where that is not kept, those from the next nodes are made along with it."""
        if (search := self._kept.get(nodes[at])) is not None:
            return search
        following = nodes[at + 1 : at + _NODES_PER_CALL // self._node_count]
        sources = list(dict.fromkeys([nodes[at], *(node for node in following if node not in self._kept)]))
        searches = list(map(WaysFrom, *dijkstra(self._matrix, indices=sources, return_predecessors=True)))
        if (len(self._kept) + len(sources)) * self._node_count > _KEPT_NODES:
            self._kept = {}
        self._kept.update(zip(sources, searches, strict=True))
        self._searched.update(sources)
        return searches[0]

    def _shortest_way(self, stops: Sequence[int], at: int) -> list[int]:
        """From `stops[at]` to the next stop."""
        a, b = stops[at : at + 2]
        if self._node_count <= _LARGE or a in self._kept:
            return self._ways_from(stops, at).way_back(b)[::-1]
        # Search ever further. The way by the depot gives the scale, since the shortest is no longer.
        by_depot = self.from_depot.distance[a] + self.from_depot.distance[b]
        for radius in (by_depot / 27, by_depot / 9, by_depot / 3, math.inf):
            search = self._search(a, radius)
            if search.distance[b] < math.inf:
                break
        return search.way_back(b)[::-1]

    def _way_towards_depot(self, a: int, b: int) -> list[int]:
        """Without a search: both nodes take turns to step towards the depot, until one meets the other's way."""
        ways = [a], [b]
        steps_to = {a: 0}, {b: 0}
        side = 0
        while (last := ways[side][-1]) not in steps_to[1 - side]:
            side = 1 - side
            if (before := self.from_depot.before.item(ways[side][-1])) >= 0:
                steps_to[side][before] = len(ways[side])
                ways[side].append(before)
        return ways[0][: steps_to[0][last]] + ways[1][steps_to[1][last] :: -1]
