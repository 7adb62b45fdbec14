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
    """Room for a maximum flow from the `sources` to the `roots`."""

    sources: Flags
    roots: Flags
    # The nodes that the last search for a path has reached, and the half by which it came to each.
    reached: Flags
    came_by: Ints
    # By half, the capacity that is left.
    spare: Floats
    queue: Ints


@kernel
def minimum_cuts(support: Support, clusters: Clusters, root: int, single_nodes: bool) -> Flags:
    """Exact separation among the sets that leave out the cluster `root`.

    For each other cluster: a set with less than 2 on its border that a tour must enter for that cluster's sake. With
    `single_nodes`, also for each node i: a set around i with less than 2 y_i on its border.
    """
    nodes, count = len(support.y), 0
    flow = _Flow(
        sources=np.zeros(nodes, np.bool_),
        roots=np.zeros(nodes, np.bool_),
        reached=np.zeros(nodes, np.bool_),
        came_by=np.zeros(nodes, np.int64),
        spare=np.zeros(len(support.ends), np.float64),
        queue=np.zeros(nodes, np.int64),
    )
    for entry in range(clusters.starts[root], clusters.starts[root + 1]):
        flow.roots[clusters.node[entry]] = True
    # A node is `settled` once it lies in some set that was found.
    sets, settled = np.zeros((2 * nodes, nodes), np.bool_), np.zeros(nodes, np.bool_)
    sides, decided = np.zeros(len(clusters.node), np.int64), np.zeros(nodes, np.int64)
    for cluster in range(len(clusters.demand)):
        if cluster != root and count < nodes and _cuts_off(support, clusters, cluster, flow, sides, decided):
            count = _record(flow.reached, sets, count, settled)
    for node in range(nodes):
        if single_nodes and support.y[node] > 0 and not settled[node] and not flow.roots[node]:
            flow.sources[node] = True
            if _is_cut(support, flow, 2 * support.y[node] - VIOLATION):
                count = _record(flow.reached, sets, count, settled)
            flow.sources[node] = False
    return sets[:count]


@helper
def _record(inside: Flags, sets: Flags, count: int, settled: Flags) -> int:
    """Add a set to the `count` that there are, and return the new count."""
    for node in range(len(inside)):
        sets[count, node] = inside[node]
        settled[node] |= inside[node]
    return count + 1


@helper
def _cuts_off(support: Support, clusters: Clusters, cluster: int, flow: _Flow, sides: Ints, decided: Ints) -> bool:
    """Whether some cut under 2 leaves too little of a cluster's supply on the root's side; then it is `flow.reached`.

    Nodes that would alone complete the supply outside must be inside. If the minimum cut around them still leaves
    enough outside, branch on one more node: first inside, then outside. With unit demand every node must be inside, and
    one flow decides. `sides` has the side of each entry of the cluster, and `decided` is the stack of the branches.
    """
    first, last, demand = clusters.starts[cluster], clusters.starts[cluster + 1], clusters.demand[cluster]
    depth, supply_outside, found = 0, 0, False
    for _ in range(_FLOWS_PER_CLUSTER):
        for entry in range(first, last):
            forced = sides[entry] == _UNDECIDED and supply_outside + clusters.supply[entry] >= demand
            flow.sources[clusters.node[entry]] = forced or sides[entry] == _INSIDE
        if _is_cut(support, flow, 2 - VIOLATION):
            beyond, branch = _beyond_the_cut(support, clusters, cluster, flow, sides)
            if beyond < demand:
                found = True
                break
            sides[branch], decided[depth] = _INSIDE, branch
            depth += 1
            continue
        # No cut on this branch: go back to the last node that has not been outside yet, and put it there.
        while depth > 0 and sides[decided[depth - 1]] == _OUTSIDE:
            depth -= 1
            sides[decided[depth]] = _UNDECIDED
            supply_outside -= clusters.supply[decided[depth]]
        if depth == 0:
            break
        sides[decided[depth - 1]] = _OUTSIDE
        supply_outside += clusters.supply[decided[depth - 1]]
    for entry in range(first, last):
        flow.sources[clusters.node[entry]] = False
    return found


@helper
def _beyond_the_cut(support: Support, clusters: Clusters, cluster: int, flow: _Flow, sides: Ints) -> tuple[int, int]:
    """A cluster's supply in the support on the root's side of the cut, and its largest undecided entry there."""
    supply, largest = 0, -1
    for entry in range(clusters.starts[cluster], clusters.starts[cluster + 1]):
        node = clusters.node[entry]
        if support.y[node] > 0 and not flow.reached[node]:
            supply += clusters.supply[entry]
            if sides[entry] == _UNDECIDED and (largest < 0 or clusters.supply[entry] > clusters.supply[largest]):
                largest = entry
    return supply, largest


@helper
def _is_cut(support: Support, flow: _Flow, limit: float) -> bool:
    """Whether the maximum flow is under `limit`; then `reached` is the smallest minimum cut. By Edmonds and Karp."""
    for half in range(len(flow.spare)):
        flow.spare[half] = support.x[half // 2]
    while limit > 0:
        root = _search_path(support, flow)
        if root < 0:
            return True
        # Walk the path back twice: to find how much it can carry, and to send that.
        amount, node = limit, root
        while not flow.sources[node]:
            half = flow.came_by[node]
            amount = min(amount, flow.spare[half])
            node = support.ends[half ^ 1]
        node = root
        while not flow.sources[node]:
            half = flow.came_by[node]
            flow.spare[half] -= amount
            flow.spare[half ^ 1] += amount
            node = support.ends[half ^ 1]
        limit -= amount
    return False


@helper
def _search_path(support: Support, flow: _Flow) -> int:
    """Search breadth first from the sources. Returns the root that was reached, or -1."""
    done = queued = 0
    for node in range(len(flow.sources)):
        flow.reached[node] = flow.sources[node]
        if flow.sources[node]:
            flow.queue[queued] = node
            queued += 1
    while done < queued:
        node = flow.queue[done]
        done += 1
        if flow.roots[node]:
            return int(node)
        for at in range(support.starts[node], support.starts[node + 1]):
            half = support.halves[at]
            end = support.ends[half]
            if flow.spare[half] > 1e-12 and not flow.reached[end]:
                flow.reached[end], flow.came_by[end] = True, half
                flow.queue[queued] = end
                queued += 1
    return -1
