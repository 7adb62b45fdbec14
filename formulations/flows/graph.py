"""The network's nodes and arcs as plain Python, for the flow rows to read."""

from collections.abc import Sequence
from typing import NamedTuple

from sprpss.network import Network


class GroupedArc(NamedTuple):
    """An arc of the network. It stands for a group of actions, such as every top(i) of one sub-aisle."""

    tail: int
    head: int
    group: int


class ActionArc(NamedTuple):
    """An arc that stands for one action."""

    tail: int
    head: int
    action: int


class Graph(NamedTuple):
    """Nodes and arcs, both numbered from 0."""

    nodes: range
    arcs: range
    # By node: the arcs out of it, the arcs into it, and how much more flows out than in.
    leaving: Sequence[Sequence[int]]
    entering: Sequence[Sequence[int]]
    balance: Sequence[int]


def grouped_arcs(network: Network) -> list[GroupedArc]:
    """The network's arcs, in stage order."""
    arcs = network.arcs
    return list(map(GroupedArc, arcs.tail.tolist(), arcs.head.tolist(), arcs.group.tolist()))


def graph_of(node_count: int, arcs: Sequence[GroupedArc | ActionArc]) -> Graph:
    """So many nodes with these arcs. The first node is the origin, and the last is the sink."""
    nodes = range(node_count)
    leaving: list[list[int]] = [[] for _ in nodes]
    entering: list[list[int]] = [[] for _ in nodes]
    for number, arc in enumerate(arcs):
        leaving[arc.tail].append(number)
        entering[arc.head].append(number)
    origin, sink = nodes[0], nodes[-1]
    balance = [0] * len(nodes)
    balance[origin], balance[sink] = 1, -1
    return Graph(nodes=nodes, arcs=range(len(arcs)), leaving=leaving, entering=entering, balance=balance)
