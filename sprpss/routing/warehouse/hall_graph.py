"""Halls, their links and the places outside their racks, as one graph of walkways."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from sprpss.basics import limits
from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown, tidy
from sprpss.problem.layout import Closed, GraphLayout, Point
from sprpss.routing.warehouse.hall import Hall, Spot

Edge = tuple[str, str, float]

# The room between two halls on the map, as a share of the largest hall's width or depth.
_APART = 0.25


class Door(NamedTuple):
    """The depot, an end, or one side of a link: `offset` away from a spot on a cross-aisle."""

    spot: Spot
    offset: float


class Link(NamedTuple):
    start: Door
    stop: Door
    length: float


class Joined(NamedTuple):
    layout: GraphLayout
    nodes: Mapping[Spot, str]
    # By hall: what the graph adds to its coordinates, so that the halls lie side by side.
    shifts: Mapping[str, Point]
    links: Sequence[Link]

    def point(self, spot: Spot) -> Point:
        return self.layout.nodes[self.nodes[spot]]


def joined(
    halls: Mapping[str, Hall], depot: Door, ends: Sequence[Door], links: Sequence[Link], places: Iterable[Spot]
) -> Joined:
    """The graph has a node at each crossing, at each cell, and at each of the `places`."""
    _check_links(halls, depot, links)
    _check_size(halls.values())
    doors = [depot, *ends, *(door for link in links for door in (link.start, link.stop))]
    on_cross_aisles, bins = _by_hall(door.spot for door in doors), _by_hall(places)
    nodes: dict[Spot, str] = {}
    edges: list[Edge] = []
    for hall in halls.values():
        for spots, closed in _walkways(hall, on_cross_aisles[hall.name], bins[hall.name]):
            nodes |= {spot: _name(hall, spot) for spot in spots}
            edges += [(nodes[a], nodes[b], _length(a, b)) for a, b in pairwise(spots) if _is_open(a, b, closed)]
    for start, stop, length in links:
        edges.append((nodes[start.spot], nodes[stop.spot], start.offset + length + stop.offset))

    shifts = _side_by_side(halls, nodes)
    points = {node: (spot.x + shifts[spot.hall][0], spot.y + shifts[spot.hall][1]) for spot, node in nodes.items()}
    terminals = []
    for spot, offset in (depot, *ends):
        terminal = node = nodes[spot]
        if offset:  # It is a node of its own, which is drawn at its door.
            terminal = f"{node} +{offset}"
            points[terminal] = points[node]
            edges.append((terminal, node, offset))
        terminals.append(terminal)
    return Joined(GraphLayout(points, tuple(edges), terminals[0], tuple(terminals[1:])), nodes, shifts, links)


def _check_links(halls: Mapping[str, Hall], depot: Door, links: Sequence[Link]) -> None:
    import networkx as nx

    graph = nx.empty_graph(halls)
    graph.add_edges_from((link.start.spot.hall, link.stop.spot.hall) for link in links)
    reached = nx.node_connected_component(graph, depot.spot.hall)
    for name in halls:
        if name not in reached:
            raise InputError(
                f"links: none leads from the depot's hall to {shown(name)}; add one as "
                "{ from = { hall, aisle, cross_aisle }, to = { hall, aisle, cross_aisle }, length }"
            )


def _check_size(halls: Iterable[Hall]) -> None:
    """Before the graph is built, which would take long."""
    count = sum(len(hall.layout.aisles) * len({*hall.layout.cross_aisles, *hall.cells.positions}) for hall in halls)
    if count > limits.GRAPH_NODES:
        raise InputError(
            f"the site has {count:,} positions and crossings, past the limit of {limits.GRAPH_NODES:,} "
            "for one with halls, or with places outside the racks"
        )


def _by_hall(spots: Iterable[Spot]) -> defaultdict[str, set[Spot]]:
    found: defaultdict[str, set[Spot]] = defaultdict(set)
    for spot in spots:
        found[spot.hall].add(spot)
    return found


def _walkways(hall: Hall, doors: set[Spot], bins: set[Spot]) -> Iterator[tuple[list[Spot], list[Closed]]]:
    """Each straight walkway, as the spots along it, with its closed stretches."""
    layout = hall.layout
    in_aisle: defaultdict[float, set[float]] = defaultdict(set)
    # By the point of a cross-aisle at which it starts: the y of the places on one straight way outside the racks.
    on_side_way: defaultdict[Point, set[float]] = defaultdict(set)
    on_cross_aisle = {y: {*layout.aisles, *(door.x for door in doors if door.y == y)} for y in layout.cross_aisles}
    for spot in sorted(bins):
        if hall.in_an_aisle(spot):
            in_aisle[spot.x].add(spot.y)
        else:  # The way to it leaves the nearest cross-aisle at a right angle.
            _, y = min((abs(y - spot.y), y) for y in layout.cross_aisles)
            on_cross_aisle[y].add(spot.x)
            on_side_way[spot.x, y].add(spot.y)
    for (x, start), stops in on_side_way.items():
        yield [Spot(hall.name, x, y) for y in sorted({start, *stops})], []
    closed = defaultdict(list)
    for stretch in layout.closed:
        closed[stretch.aisle, stretch.cross_aisle].append(stretch)
    for number, x in enumerate(layout.aisles):
        ys = sorted({*layout.cross_aisles, *hall.cells.positions, *in_aisle[x]})
        yield [Spot(hall.name, x, y) for y in ys], closed[number, None]
    for number, y in enumerate(layout.cross_aisles):
        yield [Spot(hall.name, x, y) for x in sorted(on_cross_aisle[y])], closed[None, number]


def _length(a: Spot, b: Spot) -> float:
    return tidy(round(abs(b.x - a.x) + abs(b.y - a.y), 9))


def _is_open(a: Spot, b: Spot, closed: list[Closed]) -> bool:
    start, stop = (a.y, b.y) if a.x == b.x else (a.x, b.x)
    return not any(start < stretch.stop and stretch.start < stop for stretch in closed)


def _name(hall: Hall, spot: Spot) -> str:
    """A pick without a code goes by this name. An aisle's name leads, so that the nodes sort as the aisles do."""
    across = hall.aisle_names[hall.aisle_at[spot.x]] + "@" if spot.x in hall.aisle_at else f"{spot.x},"
    return f"{hall.name}: {across}{spot.y}".removeprefix(": ")


def _side_by_side(halls: Mapping[str, Hall], spots: Iterable[Spot]) -> dict[str, Point]:
    """The first hall keeps its coordinates. The others follow on its right, with their fronts in line."""
    inside = _by_hall(spots)
    xs = {hall: [spot.x for spot in inside[hall]] for hall in halls}
    ys = {hall: [spot.y for spot in inside[hall]] for hall in xs}
    apart = _APART * max(max(values) - min(values) for values in (*xs.values(), *ys.values()))
    first = next(iter(xs))
    left, front = min(xs[first]), halls[first].layout.cross_aisles[0]
    shifts = {}
    for hall in xs:
        shifts[hall] = left - min(xs[hall]), front - halls[hall].layout.cross_aisles[0]
        left += max(xs[hall]) - min(xs[hall]) + apart
    return shifts
