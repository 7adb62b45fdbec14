"""The network as the search holds it: a layered diagram whose paths are the tours that are still in question."""

from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Floats, Indices, Ints, helper, int64, kernel
from sprpss.network import Network


class Counts(NamedTuple):
    """What the log says of a diagram."""

    nodes: int
    arcs: int
    actions: int


class Diagram(NamedTuple):
    """Arcs sorted by tail, each pointing to a group of actions of which a tour takes one.

    Node 0 is the origin and the last node is the sink. The fields are flat because Numba passes those fastest.
    """

    tail: Indices
    head: Indices
    group: Indices
    # Node v has arcs first_arc[v] up to first_arc[v + 1], and stage t has nodes first_node[t] up to first_node[t + 1].
    first_arc: Indices
    first_node: Ints
    # Group g has actions first_action[g] up to first_action[g + 1].
    first_action: Indices
    action_group: Indices
    # Each action's number in the network, its cost, and the first entry of its supply.
    action: Indices
    cost: Floats
    entry: Indices
    # The entries, as in Supplies.
    sku: Indices
    amount: Ints
    rest: Indices
    # By SKU, and then by rounded row (see cuts.py). It is 0 once every path is known to cover the SKU.
    demand: Ints

    @property
    def size(self) -> int:
        """What one pass over the diagram costs, and roughly what it holds."""
        return len(self.tail) + len(self.cost) + len(self.sku)

    @property
    def counts(self) -> Counts:
        if len(self.tail) == 0:
            return Counts(nodes=0, arcs=0, actions=0)
        return Counts(nodes=len(self.first_arc) - 1, arcs=len(self.tail), actions=len(self.cost))


@helper
def run_of(first: Indices, item: int) -> range:
    """The arcs of a node, or the actions of a group. Unsigned numbers spare Numba its test for negative indices."""
    at = np.uint64(item)
    return range(np.uint64(first[at]), np.uint64(first[at + np.uint64(1)]))


@helper
def distances_to_sink(diagram: Diagram, group_cost: Floats, to_sink: Floats) -> None:
    """Fill `to_sink` with each node's shortest distance, from the sink back."""
    for node in range(len(to_sink)):
        to_sink[node] = np.inf
    to_sink[-1] = 0.0
    for back in range(len(diagram.tail)):  # A loop over each node's arcs would be slower: its length is hard to guess.
        arc = np.uint64(len(diagram.tail) - 1 - back)
        tail = diagram.tail[arc]
        to_sink[tail] = min(to_sink[tail], group_cost[diagram.group[arc]] + to_sink[diagram.head[arc]])


@helper
def cheapest_arc(diagram: Diagram, node: np.uint32, group_cost: Floats, to_sink: Floats) -> np.uint64:
    """The first arc of a shortest path from a node to the sink. There must be one."""
    arc = np.uint64(diagram.first_arc[node])
    while group_cost[diagram.group[arc]] + to_sink[diagram.head[arc]] > to_sink[node]:
        arc += np.uint64(1)
    return arc


def diagram_of(network: Network) -> Diagram:
    """The diagram of a whole network. It shares the network's arcs and entries, and sorts the actions by group."""
    arcs, actions, supplies = network.arcs, network.actions, network.supplies
    first_arc, first_action, action_group, action, cost, entry = _by_group(
        arcs.tail, network.action_group, actions.cost, actions.entry
    )
    return Diagram(
        tail=arcs.tail,
        head=arcs.head,
        group=arcs.group,
        first_arc=first_arc,
        first_node=arcs.first_node,
        first_action=first_action,
        action_group=action_group,
        action=action,
        cost=cost,
        entry=entry,
        sku=supplies.sku,
        amount=supplies.amount,
        rest=supplies.rest,
        demand=network.positions.demand,
    )


@kernel
def _by_group(
    tail: Indices, groups: Indices, costs: Floats, entries: Indices
) -> tuple[Indices, Indices, Indices, Indices, Floats, Indices]:
    """The fields that a network lacks. Each array that a kernel takes or returns costs time, so the others stay out."""
    first_arc = np.zeros(int64(tail[-1]) + 3, np.uint32)
    for arc in range(len(tail)):  # Every node but the sink has an arc.
        first_arc[tail[arc] + 1] = arc + 1
    first_arc[-1] = len(tail)

    # A counting sort. Slot g + 1 starts as the first place of group g, and ends as that of the next group.
    count, first_action = len(groups), np.zeros(int64(groups.max()) + 3, np.uint32)
    for group in groups:
        first_action[group + 2] += 1
    for slot in range(2, len(first_action)):
        first_action[slot] += first_action[slot - 1]
    action_group, action = np.empty(count, np.uint32), np.empty(count, np.uint32)
    cost, entry = np.empty(count, np.float64), np.empty(count, np.uint32)
    for number, group in enumerate(groups):
        at = first_action[group + 1]
        first_action[group + 1] += 1
        action_group[at], action[at], cost[at], entry[at] = group, number, costs[number], entries[number]
    return first_arc, first_action[:-1], action_group, action, cost, entry
