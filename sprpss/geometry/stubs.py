"""Any floor as a graph in which it costs a length to pick at a stop.

A stop with such a cost moves to the end of a stub, a dead end of its own. A tour that picks there walks the stub twice.
"""

from collections.abc import Sequence

from sprpss.geometry.floor import floor_of
from sprpss.geometry.searched_floors import ClosedFloor, SearchedFloor
from sprpss.problem.instance import Stock
from sprpss.problem.layout import AisleLayout, GraphLayout, Layout


def with_stubs(layout: Layout, stops: Sequence[Stock], stubs: Sequence[float]) -> tuple[GraphLayout, list[str]]:
    """The graph, and the node of each stop, for stubs of these lengths. The graph leaves out the layout's `offset`."""
    floor = floor_of(layout)
    if not isinstance(floor, SearchedFloor):
        assert isinstance(layout, AisleLayout)
        floor = ClosedFloor(layout)  # With nothing closed, this is the full grid as a graph.
    walkways, nodes, points = floor.as_graph(stops)
    edges = list(zip(*(column.tolist() for column in walkways.edges), strict=True))

    def add_stub(node: int, length: float) -> str:
        """Add a stub to a node, and return the name of its far end."""
        if not length:
            return str(node)
        edges.append((node, len(points), length))
        points.append(points[node])
        return str(len(points) - 1)

    at_stops = [add_stub(node, stub) for node, stub in zip(nodes, stubs, strict=True)]
    ends = [add_stub(node, offset) for node, offset in walkways.ends.items()] if layout.ends else []
    graph = GraphLayout(
        nodes={str(node): point for node, point in enumerate(points)},
        edges=tuple((str(a), str(b), length) for a, b, length in edges),
        depot=str(walkways.depot),
        ends=tuple(ends),
    )
    return graph, at_stops
