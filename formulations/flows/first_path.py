"""A tour for a time limit to return: the shortest of those that pick nearest to the depot first."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sprpss.formulations.flows.actions import Groups
from sprpss.formulations.flows.graph import grouped_arcs
from sprpss.geometry.floor import graph_floor
from sprpss.network import Network
from sprpss.problem.layout import AisleLayout


class _Way(NamedTuple):
    """A way from the origin to a node, by its length and the arc and action with which it ends."""

    length: float
    arc: int
    action: int


def first_path(network: Network, groups: Groups) -> list[tuple[int, int]]:
    """The (arc, action) pairs of the tour, from the sink backwards. There are none if no such tour exists."""
    stage_of, cost = network.actions.stage.tolist(), network.actions.cost.tolist()
    share = _shares(network, groups)
    cheapest = {}
    for group, actions in groups.items():
        enough = [
            action
            for action, supply in actions.items()
            if all(supply.get(sku, 0) >= units for sku, units in share[stage_of[action]].items())
        ]
        if enough:
            cheapest[group] = min(enough, key=lambda action: cost[action])
    return _shortest_path(network, cheapest)


def _shares(network: Network, groups: Groups) -> list[Counter[int]]:
    """What each stage is to collect: all that it holds and that the stages nearer to the depot leave missing."""
    stage_of = network.actions.stage.tolist()
    # What a stage holds is the supply of its richest action.
    share: list[Counter[int]] = [Counter() for _ in network.stages.table]
    for actions in groups.values():
        for action, supply in actions.items():
            if sum(supply.values()) > share[stage_of[action]].total():
                share[stage_of[action]] = Counter(supply)
    missing = Counter(dict(enumerate(network.instance.order.values())))
    for stage in _nearest_first(network):
        share[stage] &= missing  # Of each SKU, the lesser of the two.
        missing.subtract(share[stage])
    return share


def _nearest_first(network: Network) -> list[int]:
    """The stages by the distance from the depot to their aisle, or to their corridor's front."""
    layout = network.instance.layout
    # Where each stage's first line begins. On a graph, the y is a place in `network.trail`.
    x, y = network.stages.line[:, 0, 0], network.stages.line[:, 0, 1]
    if isinstance(layout, AisleLayout):
        depot_x, _ = layout.point(layout.depot)
        distance = np.abs(x - depot_x)
    else:
        fronts = network.trail[y.astype(np.int64)]
        distance = graph_floor(layout).walkways.from_depot.distance[fronts]
    stages: list[int] = np.argsort(distance, kind="stable").tolist()
    return stages


def _shortest_path(network: Network, action_of_group: Mapping[int, int]) -> list[tuple[int, int]]:
    """Arcs are in stage order, so one pass finds the shortest way to each node."""
    arcs, cost = grouped_arcs(network), network.actions.cost.tolist()
    origin, sink = 0, len(network.node_state) - 1
    shortest = {origin: _Way(length=0.0, arc=-1, action=-1)}
    for number, arc in enumerate(arcs):
        if arc.tail in shortest and arc.group in action_of_group:
            action = action_of_group[arc.group]
            length = shortest[arc.tail].length + cost[action]
            if arc.head not in shortest or length < shortest[arc.head].length:
                shortest[arc.head] = _Way(length=length, arc=number, action=action)
    path, node = [], sink
    while node != origin and node in shortest:
        way = shortest[node]
        path.append((way.arc, way.action))
        node = arcs[way.arc].tail
    return path
