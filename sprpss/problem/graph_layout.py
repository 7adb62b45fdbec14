"""A layout of any shape, as a graph of walkways."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sprpss.basics import fields, limits
from sprpss.basics.errors import InputError
from sprpss.problem.points import Place, Point, point_from


class Edges(NamedTuple):
    """Two-way edges between numbered nodes."""

    tail: NDArray[np.int64]
    head: NDArray[np.int64]
    length: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class GraphLayout:
    """Named points joined by two-way walkways `(a, b, length)`. An edge given without a length is a straight line."""

    nodes: Mapping[str, Point]
    edges: tuple[tuple[str, str, float], ...]
    depot: str
    ends: tuple[str, ...] = ()
    # For compiled code, nodes are numbered in the order of their names. `names` and `points` go by that number.
    names: tuple[str, ...] = field(init=False, repr=False)
    numbers: Mapping[str, int] = field(init=False, repr=False)
    points: tuple[Point, ...] = field(init=False, repr=False)
    # The edges between those numbers: only the shortest between two nodes, and no loops.
    joins: Edges = field(init=False, repr=False)
    # A graph has no aisles, and its depot and ends lie on it.
    cross_aisle_count: ClassVar[int] = 0
    sub_aisle_length: ClassVar[float] = 0
    offset: ClassVar[float] = 0

    def __post_init__(self) -> None:
        keep = object.__setattr__  # The class is frozen.
        nodes = fields.named(self.nodes, "layout.nodes", limits.GRAPH_NODES)
        points = {node: point_from(at, f"layout.nodes[{fields.shown(node)}]") for node, at in nodes.items()}
        keep(self, "nodes", MappingProxyType(points))
        edges = fields.items(self.edges, "layout.edges", limits.GRAPH_EDGES)
        keep(self, "edges", tuple(self._edge(edge, f"layout.edges[{i}]") for i, edge in enumerate(edges)))
        keep(self, "depot", self.node(self.depot, "layout.depot"))
        ends = fields.items(self.ends, "layout.ends", limits.ENDS)
        keep(self, "ends", tuple(self.node(end, f"layout.ends[{i}]") for i, end in enumerate(ends)))
        numbers = {node: number for number, node in enumerate(sorted(points))}
        keep(self, "names", tuple(numbers))
        keep(self, "numbers", MappingProxyType(numbers))
        keep(self, "points", tuple(points[node] for node in numbers))
        keep(self, "joins", self._numbered_edges())

    def _numbered_edges(self) -> Edges:
        shortest: dict[tuple[str, str], float] = {}
        for a, b, length in self.edges:
            if a != b:
                pair = (a, b) if a < b else (b, a)
                shortest[pair] = min(length, shortest.get(pair, length))
        return Edges(
            tail=np.array([self.numbers[a] for a, _ in shortest], np.int64),
            head=np.array([self.numbers[b] for _, b in shortest], np.int64),
            length=np.array(list(shortest.values()), np.float64),
        )

    @cached_property
    def graph(self) -> Any:
        """The floor as a frozen networkx graph on the names. An edge's `weight` is the least that it was given."""
        import networkx as nx

        graph = nx.empty_graph(self.nodes)
        for a, b, length in self.edges:
            if not graph.has_edge(a, b) or length < graph[a][b]["weight"]:
                graph.add_edge(a, b, weight=length)
        return nx.freeze(graph)

    @cached_property
    def lengths(self) -> Mapping[tuple[str, str], float]:
        """The shortest edge between two nodes, under both orders of their names."""
        edges = self.graph.edges(data="weight")
        return MappingProxyType({pair: length for a, b, length in edges for pair in ((a, b), (b, a))})

    @cached_property
    def _sorted_steps(self) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """Every step from a node a to a node b, as the number a * nodes + b, and its length. To stay is a step too."""
        tail, head, length = self.joins
        nodes = np.arange(len(self.names))
        codes = np.concatenate([tail, head, nodes]) * len(nodes) + np.concatenate([head, tail, nodes])
        order = codes.argsort()
        return codes[order], np.concatenate([length, length, np.zeros(len(nodes))])[order]

    def numbered_steps(self, walk: NDArray[np.int64]) -> NDArray[np.float64]:
        """The length of each step from a node to the next. It is infinite where no edge joins them."""
        known, lengths = self._sorted_steps
        codes = walk[:-1] * len(self.names) + walk[1:]
        found = known.searchsorted(codes)
        return np.where(known[found] == codes, lengths[found], math.inf)

    def steps(self, walk: Sequence[str]) -> list[float]:
        """The same for nodes by their names."""
        steps: list[float] = self.numbered_steps(np.array([self.numbers[node] for node in walk], np.int64)).tolist()
        return steps

    @property
    def node_count(self) -> int:
        return len(self.names)

    def staying(self) -> tuple[tuple[Point, ...], tuple[str, ...]]:
        return (self.nodes[self.depot],), (self.depot,)

    def sub_aisle_at(self, x: float, front: float) -> tuple[int | None, int | None]:
        return None, None

    def checked_place(self, aisle: Any, position: Any, node: Any, place: str) -> Place:
        if node is None or aisle is not None or position is not None:
            raise InputError(f"{place}: on a graph layout, stock has a 'node' and no 'aisle' or 'position'")
        return None, None, self.node(node, f"{place}.node")

    def is_place(self, aisle: Any, y: Any, node: Any) -> bool:
        return type(node) is str and node in self.nodes and aisle is None and y is None

    def numbered(self, aisles: Any, positions: Any, nodes: Any) -> tuple[Sequence[int], Sequence[float]]:
        """A node's number stands for the aisle, and the position is 0."""
        return [self.numbers[node] for node in nodes], [0] * len(nodes)

    def node(self, value: Any, place: str) -> str:
        """The name of a node of this layout."""
        if type(value) is str and value in self.nodes:
            return value
        node = fields.name(value, place)
        if node not in self.nodes:
            raise InputError(f"{place}: {fields.shown(node)} is not a node of the layout")
        return node

    def _edge(self, edge: Any, place: str) -> tuple[str, str, float]:
        parts = fields.items(edge, place, limits.GRAPH_EDGES)
        if len(parts) not in (2, 3):
            raise InputError(f"{place}: expected two nodes and an optional length, found {fields.shown(edge)}")
        a, b = self.node(parts[0], place), self.node(parts[1], place)
        if len(parts) == 2:
            return a, b, math.dist(self.nodes[a], self.nodes[b])
        return a, b, fields.number(parts[2], f"{place}[2]", 0)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, GraphLayout):
            return False
        compared = ("depot", "ends", "edges", "names", "points")
        return self is other or all(getattr(self, key) == getattr(other, key) for key in compared)

    def __hash__(self) -> int:
        return hash((len(self.nodes), len(self.edges), self.depot, self.ends))

    def __reduce__(self) -> tuple[Any, ...]:
        return GraphLayout, (dict(self.nodes), self.edges, self.depot, self.ends)

    def to_dict(self) -> dict[str, Any]:
        edges = [
            [a, b] if length == math.dist(self.nodes[a], self.nodes[b]) else [a, b, length]
            for a, b, length in self.edges
        ]
        data = {"nodes": {node: list(at) for node, at in self.nodes.items()}, "edges": edges, "depot": self.depot}
        return {**data, "ends": list(self.ends)} if self.ends else data
