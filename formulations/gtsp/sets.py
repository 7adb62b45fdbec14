"""Quick ways to find sets S whose border a point crosses too little: components, a spanning tree, and fans.

Each returns one row of flags per set. Only the flags of nodes with y > 0 mean anything.
"""

import numpy as np

from sprpss.basics.jit import Flags, Ints, helper, kernel
from sprpss.formulations.gtsp.problem import Clusters
from sprpss.formulations.gtsp.support import VIOLATION, Support


@kernel
def joined_sets(support: Support, every_step: bool) -> Flags:
    """Join the nodes by union-find, heaviest edge first: the components at the end, or the new one of every step.

    The steps are those of Kruskal's maximum spanning tree.
    """
    nodes = len(support.y)
    parent, sets, count = np.arange(nodes), np.zeros((nodes, nodes), np.bool_), 0
    for edge in range(len(support.x)):
        a, b = _find(parent, support.ends[2 * edge]), _find(parent, support.ends[2 * edge + 1])
        parent[a] = b
        if every_step and a != b:
            for node in range(nodes):
                sets[count, node] = _find(parent, node) == b
            count += 1
    for root in range(0 if every_step else nodes):
        if parent[root] == root and support.y[root] > 0:
            for node in range(nodes):
                sets[count, node] = _find(parent, node) == root
            count += 1
    return sets[:count]


@helper
def _find(parent: Ints, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel
def fans(support: Support, clusters: Clusters) -> Flags:
    """Each node with a cluster that it has more than one of its two edges to: the smallest subtours."""
    nodes, count = len(support.y), 0
    sets, toward = np.zeros((nodes, nodes), np.bool_), np.zeros(len(clusters.demand), np.float64)
    for node in range(nodes):
        best, most = -1, support.y[node] + VIOLATION
        for adding in range(1, -1, -1):
            for at in range(support.starts[node], support.starts[node + 1]):
                half = support.halves[at]
                end = support.ends[half]
                for entry in range(clusters.node_starts[end], clusters.node_starts[end + 1]):
                    cluster = clusters.node_cluster[entry]
                    toward[cluster] = adding * (toward[cluster] + support.x[half // 2])
                    if toward[cluster] > most:
                        best, most = cluster, toward[cluster]
        if best >= 0:
            sets[count, node] = True
            for entry in range(clusters.starts[best], clusters.starts[best + 1]):
                sets[count, clusters.node[entry]] = True
            count += 1
    return sets[:count]
