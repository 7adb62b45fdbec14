"""From a set to the strongest inequality that it yields.

Each side of a set is worth 1 if every tour must enter it, and else the largest y_i in it. All inequalities then read

    x(δ(S)) >= 2 (worth of S + worth of the rest - 1):

GSEC'' where both sides must be entered, GSEC' where one must, and GSEC where neither must. A side must be entered if
the other side cannot supply some demand; with unit demand, that is where it holds a whole cluster.
"""

import math

import numpy as np

from sprpss.basics.jit import Flags, Floats, Ints, helper, kernel
from sprpss.formulations.gtsp.problem import Clusters
from sprpss.formulations.gtsp.support import Support

# A side's anchor is its node of largest y. A side that must be entered has one of these in its place: it holds a whole
# cluster, or else so much of one that the other side is short.
WHOLE, ENOUGH = -1, -2
# The two sides, as indices of a set's anchors.
_SET, _REST = 0, 1


@kernel
def strengthen(sets: Flags, support: Support, clusters: Clusters) -> tuple[Floats, Ints]:
    """Move nodes so that each side of a set must be entered, wherever that leaves the inequality no less violated.

    Changes `sets` in place. Returns each set's violation, and the anchors of S and of the rest.
    """
    violations, anchors = np.zeros(len(sets), np.float64), np.zeros((len(sets), 2), np.int64)
    moved = np.zeros(len(support.y), np.int64)
    for row in range(len(sets)):
        inside, anchor = sets[row], anchors[row]
        violation = _violation(inside, support, clusters, anchor)
        for side in range(2):
            if anchor[side] >= 0:
                count = _least_move(inside, side == _SET, support.y, clusters, moved)
                _change_sides(inside, moved, count)
                after = _violation(inside, support, clusters, anchor)
                if after < violation - 1e-9:
                    _change_sides(inside, moved, count)  # Back again, and with them the anchors.
                    after = _violation(inside, support, clusters, anchor)
                violation = after
        violations[row] = violation
    return violations, anchors


@helper
def _change_sides(inside: Flags, moved: Ints, count: int) -> None:
    for at in range(count):
        inside[moved[at]] = not inside[moved[at]]


@helper
def _violation(inside: Flags, support: Support, clusters: Clusters, anchor: Ints) -> float:
    """By how much the point violates the inequality of a set. Fills in the `anchor` of each side."""
    y, no_node = support.y, len(support.y)
    anchor[_SET] = anchor[_REST] = no_node
    for node in range(len(y)):
        side = _SET if inside[node] else _REST
        if anchor[side] == no_node or y[node] > y[anchor[side]]:
            anchor[side] = node
    if anchor[_SET] == no_node or anchor[_REST] == no_node:  # With an empty side, there is no inequality.
        anchor[_SET] = anchor[_REST] = WHOLE
        return -math.inf
    for cluster in range(len(clusters.demand)):
        within = without = 0
        for entry in range(clusters.starts[cluster], clusters.starts[cluster + 1]):
            within += clusters.supply[entry] * inside[clusters.node[entry]]
            without += clusters.supply[entry] * (not inside[clusters.node[entry]])
        for side in range(2):
            elsewhere = without if side == _SET else within
            if elsewhere < clusters.demand[cluster] and anchor[side] != WHOLE:
                anchor[side] = ENOUGH if elsewhere else WHOLE
    violation = -2.0
    for side in range(2):
        violation += 2 * (y[anchor[side]] if anchor[side] >= 0 else 1.0)
    for edge in range(len(support.x)):
        if inside[support.ends[2 * edge]] != inside[support.ends[2 * edge + 1]]:
            violation -= support.x[edge]
    return violation


@helper
def _least_move(inside: Flags, inward: bool, y: Floats, clusters: Clusters, moved: Ints) -> int:
    """List in `moved` the nodes of least y whose move leaves their side short of some cluster. Returns how many.

    They move into the set if `inward`, and else out of it.
    """
    best, least = 0, math.inf
    for cluster in range(len(clusters.demand)):
        weight, _ = _move(inside, inward, y, clusters, cluster, moved)
        if weight < least:
            best, least = cluster, weight
    _, count = _move(inside, inward, y, clusters, best, moved)
    return count


@helper
def _move(inside: Flags, inward: bool, y: Floats, clusters: Clusters, cluster: int, moved: Ints) -> tuple[float, int]:
    """List the nodes to move for one cluster, and weigh them. Nodes in the support have the first right to stay."""
    staying, weight, count = 0, 0.0, 0
    for in_support in (True, False):
        for entry in range(clusters.starts[cluster], clusters.starts[cluster + 1]):
            node = clusters.node[entry]
            if inside[node] != inward and (y[node] > 0) == in_support:
                if staying + clusters.supply[entry] < clusters.demand[cluster]:
                    staying += clusters.supply[entry]
                else:
                    moved[count] = node
                    count += 1
                    weight = weight + y[node] + 1e-9  # Of equal weights, fewer nodes are lighter.
    return weight, count


@kernel
def row_of(inside: Flags, i: int, j: int, edge_numbers: Ints, edges: int) -> tuple[Ints, Floats]:
    """The terms of y(S) - x(E(S)) - y_i - y_j, where a negative i or j is left out. All x come before the y."""
    nodes, count = len(inside), 0
    indices, coefficients = np.empty(edges + nodes, np.int64), np.empty(edges + nodes, np.float64)
    for a in range(nodes):
        if not inside[a]:
            continue
        for b in range(a + 1, nodes):
            if inside[b] and edge_numbers[a, b] >= 0:
                indices[count], coefficients[count] = edge_numbers[a, b], -1.0
                count += 1
    for node in range(nodes):
        if (inside[node] and node != i) or node == j:
            indices[count], coefficients[count] = edges + node, -1.0 if node == j else 1.0
            count += 1
    return indices[:count].copy(), coefficients[:count].copy()
