"""The floor: parallel aisles, or a graph of walkways. Both check themselves when they are made.

What both have under one name, other code can ask without knowing which kind it has.
"""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sprpss.basics import fields, limits
from sprpss.basics.errors import InputError

Point = tuple[float, float]
# Where stock lies: an aisle and a position, or else a node.
Place = tuple[int | None, float | None, str | None]


class Terminal(NamedTuple):
    """Where a tour starts or ends: on a cross-aisle, either at an `aisle` or at any `x`, and `offset` away from it."""

    aisle: int | None = None
    cross_aisle: int = 0
    offset: float = 0
    x: float | None = None

    @classmethod
    def from_dict(cls, data: Any, place: str) -> "Terminal":
        return cls(**fields.record(data, place, ["cross_aisle"], ["aisle", "x", "offset"]))

    def to_dict(self) -> dict[str, Any]:
        where = {"x": self.x} if self.aisle is None else {"aisle": self.aisle}
        return {**where, "cross_aisle": self.cross_aisle, **({"offset": self.offset} if self.offset else {})}


class Closed(NamedTuple):
    """A stretch of an `aisle`, by y, or of a `cross_aisle`, by x. Nobody walks strictly between `start` and `stop`."""

    aisle: int | None = None
    cross_aisle: int | None = None
    start: float = -math.inf
    stop: float = math.inf

    def to_dict(self) -> dict[str, Any]:
        keys = {"aisle": self.aisle, "cross_aisle": self.cross_aisle, "from": self.start, "to": self.stop}
        return {key: value for key, value in keys.items() if value not in (None, -math.inf, math.inf)}


CLOSED_KEYS = ("aisle", "cross_aisle", "from", "to")


@dataclass(frozen=True)
class AisleLayout:
    """Aisles at the x coordinates `aisles`, joined by cross-aisles at the y coordinates `cross_aisles`, front first.

    A tour starts at the depot. It ends there too, or at the best of `ends` where there are any. It keeps out of
    the stretches that are `closed`.
    """

    aisles: tuple[float, ...]
    cross_aisles: tuple[float, ...]
    depot: Terminal
    ends: tuple[Terminal, ...] = ()
    closed: tuple[Closed, ...] = ()
    # Only a graph has named nodes.
    names: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        keep = object.__setattr__
        keep(self, "aisles", _ascending(self.aisles, "layout.aisles", 1, limits.AISLES))
        if len(fields.items(self.cross_aisles, "layout.cross_aisles", limits.BLOCKS + 1)) == 1:
            raise InputError(
                "layout.cross_aisles: needs at least 2, found 1; where the aisles are dead ends, put a second "
                "cross-aisle at their far end, and list it under 'closed'"
            )
        keep(self, "cross_aisles", _ascending(self.cross_aisles, "layout.cross_aisles", 2, limits.BLOCKS + 1))
        keep(self, "depot", self._checked(self.depot, "layout.depot"))
        ends = fields.items(self.ends, "layout.ends", limits.ENDS)
        keep(self, "ends", tuple(self._checked(end, f"layout.ends[{i}]") for i, end in enumerate(ends)))
        if closed := fields.items(self.closed, "layout.closed", limits.CLOSED_STRETCHES):
            self._check_crossings()
            xs = [self.aisles[0], self.aisles[-1], *(self.point(terminal)[0] for terminal in (self.depot, *self.ends))]
            width = min(xs), max(xs)
            closed = [self._checked_stretch(entry, f"layout.closed[{i}]", width) for i, entry in enumerate(closed)]
        keep(self, "closed", tuple(closed))

    def _check_crossings(self) -> None:
        """With closed stretches, the floor is searched like a graph whose nodes are the crossings."""
        if (crossings := self.node_count) > limits.GRAPH_NODES:
            raise InputError(
                f"layout.closed: the layout has {crossings:,} crossings, "
                f"past the limit of {limits.GRAPH_NODES:,} for one with closed stretches"
            )

    def _checked(self, terminal: Any, place: str) -> Terminal:
        if not isinstance(terminal, Terminal):
            terminal = Terminal.from_dict(terminal, place)
        aisle, cross_aisle, offset, x = terminal
        if (aisle is None) == (x is None):
            raise InputError(f"{place}: give either 'aisle' or 'x'")
        return Terminal(
            None if aisle is None else fields.index(aisle, f"{place}.aisle", len(self.aisles), "aisles"),
            fields.index(cross_aisle, f"{place}.cross_aisle", len(self.cross_aisles), "cross-aisles"),
            fields.number(offset, f"{place}.offset", 0),
            None if x is None else fields.number(x, f"{place}.x"),
        )

    def _checked_stretch(self, entry: Any, place: str, width: tuple[float, float]) -> Closed:
        """`width` is the least and the greatest x of the floor."""
        found = fields.record(entry.to_dict() if isinstance(entry, Closed) else entry, place, [], CLOSED_KEYS)
        if ("aisle" in found) == ("cross_aisle" in found):
            raise InputError(f"{place}: give either 'aisle' or 'cross_aisle'")
        start = fields.number(found["from"], f"{place}.from") if "from" in found else -math.inf
        stop = fields.number(found["to"], f"{place}.to") if "to" in found else math.inf
        if start >= stop:
            raise InputError(f"{place}: 'from' must be less than 'to', but they are {start} and {stop}")
        if "aisle" in found:
            aisle = fields.index(found["aisle"], f"{place}.aisle", len(self.aisles), "aisles")
            closed, extent = Closed(aisle=aisle, start=start, stop=stop), "aisles run from y"
            least, most = self.cross_aisles[0], self.cross_aisles[-1]
        else:
            number = fields.index(found["cross_aisle"], f"{place}.cross_aisle", len(self.cross_aisles), "cross-aisles")
            closed, extent = Closed(cross_aisle=number, start=start, stop=stop), "cross-aisles run from x"
            least, most = width
        if stop < least or start > most:
            raise InputError(f"{place}: the stretch is outside the layout, whose {extent} = {least} to {most}")
        depot_x, _ = self.point(self.depot)
        if closed.cross_aisle == self.depot.cross_aisle and start < depot_x < stop and depot_x not in self.aisles:
            raise InputError(f"{place}: the depot, at x = {depot_x}, lies inside this closed stretch")
        return closed

    def __hash__(self) -> int:
        """Caches ask for it with every order, so it leaves out the long lists."""
        return hash((len(self.aisles), self.aisles[-1], self.cross_aisles[-1], self.depot, len(self.closed)))

    @property
    def blocks(self) -> int:
        return len(self.cross_aisles) - 1

    @property
    def cross_aisle_count(self) -> int:
        return len(self.cross_aisles)

    @property
    def node_count(self) -> int:
        """The crossings."""
        return len(self.aisles) * len(self.cross_aisles)

    @property
    def sub_aisle_length(self) -> float:
        """The mean over the blocks."""
        return (self.cross_aisles[-1] - self.cross_aisles[0]) / self.blocks

    @property
    def offset(self) -> float:
        """What every tour walks off the cross-aisles: the depot's offset, both ways unless there are ends."""
        return self.depot.offset * (1 if self.ends else 2)

    def staying(self) -> tuple[tuple[Point, ...], tuple[str, ...]]:
        """The path and the nodes of the tour that never leaves the depot."""
        return (self.point(self.depot),), ()

    def sub_aisle_at(self, x: float, front: float) -> tuple[int | None, int | None]:
        """The aisle at an x, if there is one, and the block behind the cross-aisle at the y `front`."""
        aisle = bisect_left(self.aisles, x)
        return (aisle if x in self.aisles[aisle : aisle + 1] else None), bisect_left(self.cross_aisles, front)

    def checked_place(self, aisle: Any, position: Any, node: Any, place: str) -> Place:
        if node is not None or aisle is None or position is None:
            raise InputError(f"{place}: between parallel aisles, stock has an 'aisle' and a 'position' and no 'node'")
        aisle = fields.index(aisle, f"{place}.aisle", len(self.aisles), "aisles")
        position = fields.number(position, f"{place}.position")
        front, back = self.cross_aisles[0], self.cross_aisles[-1]
        if not front <= position <= back:
            raise InputError(f"{place}.position: {position} is outside the layout, which runs from {front} to {back}")
        return aisle, position, None

    def is_place(self, aisle: Any, y: Any, node: Any) -> bool:
        """Whether `checked_place` would return these as they are. This is many times faster."""
        in_aisle = type(aisle) is int and 0 <= aisle < len(self.aisles) and node is None
        return in_aisle and (type(y) is float or type(y) is int) and self.cross_aisles[0] <= y <= self.cross_aisles[-1]

    def numbered(self, aisles: Any, positions: Any, nodes: Any) -> tuple[Sequence[int], Sequence[float]]:
        """Many places, as compiled code has them."""
        return aisles, positions

    def point(self, terminal: Terminal) -> Point:
        """Where a terminal meets its cross-aisle."""
        x = self.aisles[terminal.aisle] if terminal.aisle is not None else terminal.x
        assert x is not None
        return x, self.cross_aisles[terminal.cross_aisle]

    def offsets(self, last: Point) -> float | None:
        """What a tour whose path stops at `last` walks off the cross-aisles, or None where no tour may stop there."""
        back = [end.offset for end in self.ends or (self.depot,) if self.point(end) == last]
        return self.depot.offset + min(back) if back else None

    def to_dict(self) -> dict[str, Any]:
        data = {"aisles": list(self.aisles), "cross_aisles": list(self.cross_aisles), "depot": self.depot.to_dict()}
        optional = {"ends": [end.to_dict() for end in self.ends], "closed": [part.to_dict() for part in self.closed]}
        return data | {key: entries for key, entries in optional.items() if entries}


def _ascending(values: Any, place: str, least: int, most: int) -> tuple[float, ...]:
    checked = tuple(fields.number(value, f"{place}[{i}]") for i, value in enumerate(fields.items(values, place, most)))
    if len(checked) < least:
        raise InputError(f"{place}: needs at least {least}, found {len(checked)}")
    for i, (before, after) in enumerate(pairwise(checked), 1):
        if after <= before:
            raise InputError(f"{place}[{i}]: coordinates must ascend, but {after} follows {before}")
    return checked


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
    # For compiled code, nodes are numbered in the order of their names. `joins` has the graph's edges, without loops.
    names: tuple[str, ...] = field(init=False, repr=False)
    numbers: Mapping[str, int] = field(init=False, repr=False)
    points: tuple[Point, ...] = field(init=False, repr=False)
    joins: Edges = field(init=False, repr=False)
    # A graph has no aisles, and its depot and ends lie on it.
    cross_aisle_count: ClassVar[int] = 0
    sub_aisle_length: ClassVar[float] = 0
    offset: ClassVar[float] = 0

    def __post_init__(self) -> None:
        keep = object.__setattr__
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
        (tail, head, length), nodes = self.joins, np.arange(len(self.names))
        codes = np.concatenate([tail, head, nodes]) * len(nodes) + np.concatenate([head, tail, nodes])
        order = codes.argsort()
        return codes[order], np.concatenate([length, length, np.zeros(len(nodes))])[order]

    def numbered_steps(self, walk: NDArray[np.int64]) -> NDArray[np.float64]:
        """The length of each step from a node to the next. It is infinite where no edge joins them."""
        (known, lengths), codes = self._sorted_steps, walk[:-1] * len(self.names) + walk[1:]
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
        return self is other or all(getattr(self, key) == getattr(other, key) for key in _GRAPH_KEYS)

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


_GRAPH_KEYS = ("depot", "ends", "edges", "names", "points")
Layout = AisleLayout | GraphLayout


def as_aisles(layout: Layout) -> AisleLayout:
    """For code that has been chosen because the floor is parallel aisles."""
    assert isinstance(layout, AisleLayout)
    return layout


def point_from(value: Any, place: str) -> Point:
    """A point from its JSON form, [x, y]."""
    pair = fields.items(value, place, limits.GRAPH_NODES)
    if len(pair) != 2:
        raise InputError(f"{place}: expected [x, y], found {fields.shown(value)}")
    return fields.number(pair[0], place), fields.number(pair[1], place)


def layout_from_dict(data: Any) -> Layout:
    """The `layout` object of an instance file."""
    if isinstance(data, Mapping) and any(str(key).strip().lower() in ("nodes", "edges") for key in data):
        return GraphLayout(**fields.record(data, "layout", ["nodes", "edges", "depot"], ["ends"]))
    return AisleLayout(**fields.record(data, "layout", ["aisles", "cross_aisles", "depot"], ["ends", "closed"]))
