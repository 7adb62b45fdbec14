"""Quick ways to find sets S whose border a point crosses too little: components, a spanning tree, and fans.

Each returns one row of flags per set. Only the flags of nodes with y > 0 mean anything.
"""

import numpy as np

from sprpss.basics.jit import Flags, Floats, Ints, helper, kernel
from sprpss.formulations.gtsp.problem import Clusters
from sprpss.formulations.gtsp.support import VIOLATION, Support


@kernel
def components(support: Support) -> Flags:
    """The connected components, by union-find."""
    nodes, count = len(support.y), 0
    parent, sets = np.arange(nodes), np.zeros((nodes, nodes), np.bool_)
    for edge in range(len(support.x)):
        a, b = _find(parent, support.ends[2 * edge]), _find(parent, support.ends[2 * edge + 1])
        parent[a] = b
    for root in range(nodes):
        if parent[root] == root and support.y[root] > 0:
            _flag_component(parent, root, sets[count])
            count += 1
    return sets[:count]


@kernel
def spanning_tree_sets(support: Support) -> Flags:
    """Each component that arises while Kruskal's method builds a maximum spanning tree, heaviest edge first."""
    nodes, count = len(support.y), 0
    parent, sets = np.arange(nodes), np.zeros((nodes, nodes), np.bool_)
    for edge in range(len(support.x)):
        a, b = _find(parent, support.ends[2 * edge]), _find(parent, support.ends[2 * edge + 1])
        if a != b:
            parent[a] = b
            _flag_component(parent, b, sets[count])
            count += 1
    return sets[:count]


@helper
def _find(parent: Ints, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@helper
def _flag_component(parent: Ints, root: int, inside: Flags) -> None:
    for node in range(len(parent)):
        inside[node] = _find(parent, node) == root


@kernel
def fans(support: Support, clusters: Clusters) -> Flags:
    """The smallest subtours: a node together with a cluster that takes more than one of the node's two edges."""
    nodes, count = len(support.y), 0
    sets, toward = np.zeros((nodes, nodes), np.bool_), np.zeros(len(clusters.demand), np.float64)
    for node in range(nodes):
        cluster = _fan_cluster(support, clusters, node, toward)
        if cluster >= 0:
            sets[count, node] = True
            for entry in range(clusters.starts[cluster], clusters.starts[cluster + 1]):
                sets[count, clusters.node[entry]] = True
            count += 1
    return sets[:count]


@helper
def _fan_cluster(support: Support, clusters: Clusters, node: int, toward: Floats) -> int:
    """The cluster toward which a node's x add up to most, if that is more than its y; or else -1."""
    for cluster in range(len(toward)):
        toward[cluster] = 0.0
    best, most = -1, support.y[node] + VIOLATION
    for at in range(support.starts[node], support.starts[node + 1]):
        half = support.halves[at]
        end = support.ends[half]
        for entry in range(clusters.node_starts[end], clusters.node_starts[end + 1]):
            cluster = clusters.node_cluster[entry]
            toward[cluster] += support.x[half // 2]
            if toward[cluster] > most:
                best, most = cluster, toward[cluster]
    return best
