"""The exact way to find sets S whose border a point crosses too little: minimum cuts, by maximum flows.

The sets are returned as in sets.py.
"""

from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Flags, Floats, Ints, helper, kernel
from sprpss.formulations.gtsp.problem import Clusters
from sprpss.formulations.gtsp.support import VIOLATION, Support

# Which nodes to leave out of a cluster with a demand above one node's supply is a knapsack problem. Its search is
# complete for up to eight nodes in the support, and stops after this many flows.
_FLOWS_PER_CLUSTER = 512
_UNDECIDED, _INSIDE, _OUTSIDE = range(3)


class _Flow(NamedTuple):
    """Room for a maximum flow from the `targets` to the `roots`."""

    targets: Flags
    roots: Flags
    reached: Flags
    spare: Floats
    queue: Ints
    by: Ints


@kernel
def minimum_cuts(support: Support, clusters: Clusters, root: int, single_nodes: bool) -> Flags:
    """Exact separation among the sets that leave out the cluster `root`.

    For each other cluster: a set with less than 2 on its border that a tour must enter for that cluster's sake. With
    `single_nodes`, also for each node i: a set around i with less than 2 y_i on its border.
    """
    nodes, count = len(support.y), 0
    flow = _Flow(
        np.zeros(nodes, np.bool_), np.zeros(nodes, np.bool_), np.zeros(nodes, np.bool_),
        np.zeros(len(support.ends), np.float64), np.zeros(nodes, np.int64), np.zeros(nodes, np.int64),
    )  # fmt: skip
    for entry in range(clusters.starts[root], clusters.starts[root + 1]):
        flow.roots[clusters.node[entry]] = True
    sets, settled = np.zeros((2 * nodes, nodes), np.bool_), np.zeros(nodes, np.bool_)
    sides, trail = np.zeros(len(clusters.node), np.int64), np.zeros(nodes, np.int64)
    for cluster in range(len(clusters.demand)):
        if cluster != root and count < nodes and _cuts_off(support, clusters, cluster, flow, sides, trail):
            count = _record(flow.reached, sets, count, settled)
    for node in range(nodes if single_nodes else 0):
        if support.y[node] > 0 and not settled[node] and not flow.roots[node]:
            flow.targets[node] = True
            if _is_cut(support, flow, 2 * support.y[node] - VIOLATION):
                count = _record(flow.reached, sets, count, settled)
            flow.targets[node] = False
    return sets[:count]


@helper
def _record(inside: Flags, sets: Flags, count: int, settled: Flags) -> int:
    for node in range(len(inside)):
        sets[count, node] = inside[node]
        settled[node] |= inside[node]
    return count + 1


@helper
def _cuts_off(support: Support, clusters: Clusters, cluster: int, flow: _Flow, sides: Ints, trail: Ints) -> bool:
    """Whether some weak cut leaves too little of a cluster's supply on the root's side.

    Nodes that would alone complete the supply outside must be inside. If the minimum cut around them still leaves
    enough outside, branch on one more node. With unit demand every node must be inside, and one flow decides.
    """
    first, last, demand = clusters.starts[cluster], clusters.starts[cluster + 1], clusters.demand[cluster]
    depth, outside, found = 0, 0, False
    for _ in range(_FLOWS_PER_CLUSTER):
        for entry in range(first, last):
            needed = sides[entry] == _UNDECIDED and outside + clusters.supply[entry] >= demand
            flow.targets[clusters.node[entry]] = needed or sides[entry] == _INSIDE
        if _is_cut(support, flow, 2 - VIOLATION):
            left, branch = 0, -1
            for entry in range(first, last):
                node = clusters.node[entry]
                if support.y[node] > 0 and not flow.reached[node]:
                    left += clusters.supply[entry]
                    if sides[entry] == _UNDECIDED and (branch < 0 or clusters.supply[entry] > clusters.supply[branch]):
                        branch = entry
            if left < demand:
                found = True
                break
            sides[branch], trail[depth], depth = _INSIDE, branch, depth + 1
            continue
        while depth > 0 and sides[trail[depth - 1]] == _OUTSIDE:
            depth -= 1
            sides[trail[depth]], outside = _UNDECIDED, outside - clusters.supply[trail[depth]]
        if depth == 0:
            break
        sides[trail[depth - 1]], outside = _OUTSIDE, outside + clusters.supply[trail[depth - 1]]
    for entry in range(first, last):
        flow.targets[clusters.node[entry]] = False
    return found


@helper
def _is_cut(support: Support, flow: _Flow, limit: float) -> bool:
    """Whether the maximum flow is under `limit`; then `reached` is the smallest minimum cut. By Edmonds and Karp."""
    for half in range(len(flow.spare)):
        flow.spare[half] = support.x[half // 2]
    while limit > 0:
        root = _search_path(support, flow)
        if root < 0:
            return True
        amount, node = limit, root
        while not flow.targets[node]:
            amount, node = min(amount, flow.spare[flow.by[node]]), support.ends[flow.by[node] ^ 1]
        limit, node = limit - amount, root
        while not flow.targets[node]:
            flow.spare[flow.by[node]] -= amount
            flow.spare[flow.by[node] ^ 1] += amount
            node = support.ends[flow.by[node] ^ 1]
    return False


@helper
def _search_path(support: Support, flow: _Flow) -> int:
    """Search breadth first from the targets. Returns the root that was reached, or -1."""
    done = count = 0
    for node in range(len(flow.targets)):
        flow.reached[node] = flow.targets[node]
        if flow.targets[node]:
            flow.queue[count], count = node, count + 1
    while done < count:
        node, done = flow.queue[done], done + 1
        if flow.roots[node]:
            return int(node)
        for at in range(support.starts[node], support.starts[node + 1]):
            half = support.halves[at]
            if flow.spare[half] > 1e-12 and not flow.reached[support.ends[half]]:
                end = support.ends[half]
                flow.reached[end], flow.by[end], flow.queue[count], count = True, half, end, count + 1
    return -1
