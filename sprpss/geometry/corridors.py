"""The corridors of a graph, and many walks at once through its shortest ways.

A node with more than two edges is a junction. The other nodes form chains between the junctions, the corridors. Most
nodes of a warehouse lie in corridors, so a few searches from the junctions give the ways between all of them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from sprpss.basics.jit import Floats, Ints, helper, int64, kernel
from sprpss.geometry.atlas import DIRECT, Atlas, shortest_leg
from sprpss.problem.layout import Edges

# By node: the one before it on the way from a root, or a negative number.
Tree = NDArray[np.int32]


class Corridors(NamedTuple):
    """By node. A junction is a corridor of its own, and a dead end has the same junction at both ends."""

    corridor: Ints
    # The junctions at the two ends of that corridor, and the node's distance from each.
    ends: Ints
    to_ends: Floats
    # A tree along each corridor, whose root is the node next to the corridor's first end.
    before: Tree


class Trees(NamedTuple):
    """The shortest ways to the stops of an atlas."""

    # Each stop's node.
    node: Ints
    # One tree for each junction of the atlas.
    from_junction: Tree
    # The trees from the depot and from the best ends, and `Corridors.before`.
    from_depot: Tree
    to_end: Tree
    in_corridor: Tree


def corridors_of(nodes: int, edges: Edges, depot: int) -> Corridors:
    # Without its junctions, the graph falls apart into the corridors.
    tail, head = np.append(edges.tail, edges.head), np.append(edges.head, edges.tail)
    length = np.tile(edges.length, 2)
    is_junction = np.bincount(tail, minlength=nodes) > 2
    is_junction[depot] = True  # So that a floor which is one ring has a junction too.
    inside = ~is_junction[tail] & ~is_junction[head]
    chains = csr_array((length[inside], (tail[inside].astype(np.int32), head[inside].astype(np.int32))), (nodes, nodes))
    count, corridor = connected_components(chains, directed=False)

    # The edges that lead from a junction into a corridor. Each corridor has a first and a last one.
    entrances = np.flatnonzero(is_junction[tail] & ~is_junction[head])
    ends = np.repeat(np.arange(nodes), 2).reshape(-1, 2)  # A junction is both its own ends.
    to_ends, trees = np.zeros((nodes, 2)), []
    # One search goes along all corridors from their first entrance, and one from their last.
    for side, listed in enumerate((entrances, entrances[::-1])):
        entered, first = np.unique(corridor[head[listed]], return_index=True)
        entrance = np.full(count, -1)
        entrance[entered] = listed[first]
        along, before, _ = dijkstra(chains, indices=head[listed[first]], min_only=True, return_predecessors=True)
        within = np.flatnonzero(entrance[corridor] >= 0)
        ends[within, side] = tail[entrance[corridor[within]]]
        to_ends[within, side] = length[entrance[corridor[within]]] + along[within]
        trees.append(before)
    return Corridors(corridor=corridor.astype(np.int64), ends=ends, to_ends=to_ends, before=trees[0])


@helper
def _climb(tree: Tree, node: int, way: Ints) -> int:
    """Write the nodes from this one to the root. Returns their number."""
    for count in range(len(way)):
        way[count], node = node, int64(tree[node])
        if node < 0:
            return count + 1
    return len(way)


@helper
def _leg(atlas: Atlas, trees: Trees, a: int, b: int, up: Ints, down: Ints) -> tuple[int, int]:
    """Write the way between two stops in two parts that meet: `up` from the first, and `down` from the second.

    Returns how many nodes each part has.
    """
    _, junction = shortest_leg(atlas, a, b)
    tree = trees.in_corridor if junction == DIRECT else trees.from_junction[junction]
    ups, downs = _climb(tree, trees.node[a], up), _climb(tree, trees.node[b], down)
    # Both ways end at the tree's root. They meet before it, where their common part begins.
    while ups > 1 and downs > 1 and up[ups - 2] == down[downs - 2]:
        ups, downs = ups - 1, downs - 1
    return ups, downs


@kernel
def walks_through(atlas: Atlas, trees: Trees, visits: Ints, first: Ints) -> tuple[Ints, Ints]:
    """All nodes of several tours, and where those of each begin. Tour t goes to visits[first[t] : first[t + 1]]."""
    up, down = np.empty(len(trees.to_end), np.int64), np.empty(len(trees.to_end), np.int64)
    passed, first_passed, count = np.empty(0, np.int64), np.zeros(len(first), np.int64), 0
    for tour in range(len(first) - 1):
        for at in range(first[tour], first[tour + 1] + 1):
            if at == first[tour]:  # From the depot to the first stop.
                ups, downs = 1, _climb(trees.from_depot, trees.node[visits[at]], down) + 1
            elif at == first[tour + 1]:  # To the best end. The tree's root stands for all ends, and is no node.
                ups, downs = _climb(trees.to_end, trees.node[visits[at - 1]], up) - 1, 1
            else:
                ups, downs = _leg(atlas, trees, visits[at - 1], visits[at], up, down)
            if count + ups + downs > len(passed):
                passed = np.concatenate((passed, np.empty(count + ups + downs, np.int64)))
            # The walk has come to the first node of `up` already, and the last of `down` is also the last of `up`.
            for step in range(1, ups):
                passed[count], count = up[step], count + 1
            for step in range(downs - 2, -1, -1):
                passed[count], count = down[step], count + 1
        first_passed[tour + 1] = count
    return passed[:count], first_passed
