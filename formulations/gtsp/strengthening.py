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

# In place of a side's best node: it holds a whole cluster, or else so much of one that the other side is short.
WHOLE, ENOUGH = -1, -2


@kernel
def strengthen(sets: Flags, support: Support, clusters: Clusters) -> tuple[Floats, Ints]:
    """Move nodes so that each side of a set must be entered, wherever that leaves the inequality no less violated.

    Changes `sets` in place. Returns each set's violation, and the best node, WHOLE or ENOUGH, for S and for the rest.
    """
    violations, anchors = np.zeros(len(sets), np.float64), np.zeros((len(sets), 2), np.int64)
    moved = np.zeros(len(support.y), np.int64)
    for row in range(len(sets)):
        inside, anchor = sets[row], anchors[row]
        violation = _violation(inside, support, clusters, anchor)
        for side in range(2):
            if anchor[side] >= 0:
                count = _least_move(inside, side == 0, support.y, clusters, moved)
                for attempt in range(2):
                    for at in range(count):
                        inside[moved[at]] = not inside[moved[at]]
                    changed = _violation(inside, support, clusters, anchor)
                    if attempt == 1 or changed >= violation - 1e-9:
                        violation = changed
                        break
        violations[row] = violation
    return violations, anchors


@helper
def _violation(inside: Flags, support: Support, clusters: Clusters, anchor: Ints) -> float:
    """By how much the point violates the inequality of a set. Fills in the `anchor` of each side."""
    y = support.y
    anchor[0] = anchor[1] = len(y)
    for node in range(len(y)):
        side = 0 if inside[node] else 1
        if anchor[side] == len(y) or y[node] > y[anchor[side]]:
            anchor[side] = node
    if anchor[0] == len(y) or anchor[1] == len(y):
        anchor[0] = anchor[1] = WHOLE
        return -math.inf
    for cluster in range(len(clusters.demand)):
        within = without = 0
        for entry in range(clusters.starts[cluster], clusters.starts[cluster + 1]):
            within += clusters.supply[entry] * inside[clusters.node[entry]]
            without += clusters.supply[entry] * (not inside[clusters.node[entry]])
        for side in range(2):
            elsewhere = within if side else without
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
def _least_move(inside: Flags, side: bool, y: Floats, clusters: Clusters, moved: Ints) -> int:
    """List the nodes of least y whose move to `side` leaves the other side short of some cluster. Returns how many."""
    best, least = 0, math.inf
    for cluster in range(len(clusters.demand)):
        weight, _ = _move(inside, side, y, clusters, cluster, moved)
        if weight < least:
            best, least = cluster, weight
    return _move(inside, side, y, clusters, best, moved)[1]


@helper
def _move(inside: Flags, side: bool, y: Floats, clusters: Clusters, cluster: int, moved: Ints) -> tuple[float, int]:
    """List the nodes to move for one cluster, and weigh them. Nodes in the support have the first right to stay."""
    staying, weight, count = 0, 0.0, 0
    for turn in range(2):
        for entry in range(clusters.starts[cluster], clusters.starts[cluster + 1]):
            node = clusters.node[entry]
            if inside[node] != side and (y[node] > 0) == (turn == 0):
                if staying + clusters.supply[entry] < clusters.demand[cluster]:
                    staying += clusters.supply[entry]
                else:
                    moved[count], count, weight = node, count + 1, weight + y[node] + 1e-9
    return weight, count


@kernel
def row_of(inside: Flags, i: int, j: int, edge_numbers: Ints, edges: int) -> tuple[Ints, Floats]:
    """The terms of y(S) - x(E(S)) - y_i - y_j, where a negative i or j is left out. The y follow the `edges` x."""
    nodes, count = len(inside), 0
    indices, coefficients = np.empty(edges + nodes, np.int64), np.empty(edges + nodes, np.float64)
    for a in range(nodes):
        for b in range(a + 1, nodes if inside[a] else 0):
            if inside[b] and edge_numbers[a, b] >= 0:
                indices[count], coefficients[count], count = edge_numbers[a, b], -1.0, count + 1
    for node in range(nodes):
        if (inside[node] and node != i) or node == j:
            indices[count], coefficients[count], count = edges + node, -1.0 if node == j else 1.0, count + 1
    return indices[:count].copy(), coefficients[:count].copy()
