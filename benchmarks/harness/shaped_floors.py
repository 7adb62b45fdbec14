"""Graph floors that are not a full grid. Each has about a thousand nodes."""

import math
import random
from collections.abc import Callable
from itertools import pairwise

from benchmarks.harness.drawn_floors import grid_graph
from sprpss.problem.layout import GraphLayout, Point


def l_shape() -> GraphLayout:
    """25 aisles in three blocks. The right half has only the front block."""
    grid = grid_graph(aisles=25, cross_aisles=4, cells=19)
    nodes = {name: (x, y) for name, (x, y) in grid.nodes.items() if x <= 36 or y <= 20}
    edges = tuple((a, b, length) for a, b, length in grid.edges if a in nodes and b in nodes)
    return GraphLayout(nodes, edges, grid.depot)


def walls() -> GraphLayout:
    """25 aisles in three blocks, with ten gaps in the inner cross-aisles and ten walls across aisles."""
    grid, chance = grid_graph(aisles=25, cross_aisles=4, cells=19), random.Random(0)
    # The front and back cross-aisles stay whole, and no aisle gets two walls, so every node can be reached.
    gaps = [(aisle, chance.choice([20, 40])) for aisle in chance.sample(range(24), 10)]
    dead_ends = [(aisle, chance.randrange(60)) for aisle in chance.sample(range(25), 10)]
    closed = {(f"{aisle}-{y}", f"{aisle + 1}-{y}") for aisle, y in gaps}
    closed |= {(f"{aisle}-{y}", f"{aisle}-{y + 1}") for aisle, y in dead_ends}
    return GraphLayout(grid.nodes, tuple(edge for edge in grid.edges if edge[:2] not in closed), grid.depot)


def fishbone() -> GraphLayout:
    """Two diagonal cross-aisles from the depot. Aisles run from them to the back wall, and to the side walls."""
    size, gap = 36, 3
    walkways = [
        [(0, y) for y in range(size + 1)],
        [(x, size) for x in range(-size, size + 1, gap)],
    ]
    for side in (-1, 1):
        walkways.append([(side * step, step) for step in range(0, size + 1, gap)])
        walkways.append([(side * size, y) for y in range(0, size + 1, gap)])
        walkways += [[(side * step, y) for y in range(step, size + 1)] for step in range(gap, size, gap)]
        walkways += [[(side * x, step) for x in range(step, size + 1)] for step in range(0, size, gap)]
    nodes: dict[str, Point] = {str(point): point for walkway in walkways for point in walkway}
    edges = tuple((str(a), str(b), round(math.dist(a, b), 1)) for walkway in walkways for a, b in pairwise(walkway))
    return GraphLayout(nodes, edges, str((0, 0)))


def halls() -> GraphLayout:
    """Two halls whose aisles lie at right angles, with two doors between them."""
    hall = grid_graph(aisles=12, cross_aisles=2, cells=32)
    nodes: dict[str, Point] = dict(hall.nodes)
    nodes |= {f"east {name}": (37 + y, x) for name, (x, y) in hall.nodes.items()}
    east_edges = [(f"east {a}", f"east {b}", length) for a, b, length in hall.edges]
    doors = [("11-0", "east 0-0", 4), ("11-33", "east 11-0", 4)]
    return GraphLayout(nodes, (*hall.edges, *east_edges, *doors), hall.depot)


FLOORS: dict[str, Callable[[], GraphLayout]] = {
    "L shape": l_shape,
    "walls": walls,
    "fishbone": fishbone,
    "halls": halls,
}
