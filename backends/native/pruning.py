"""Prune: delete what no tour within the cutoff uses, and merge nodes that have the same future."""

import numpy as np

from sprpss.backends.native.diagram import Diagram
from sprpss.backends.native.pricing import Prices
from sprpss.jit import Flags, Floats, Indices, helper, kernel

_GONE = np.uint32(2**32 - 1)
_MIX = np.uint64(0x9E3779B97F4A7C15)


@helper
def _find_slack(diagram: Diagram, prices: Prices, room: float, from_origin: Floats, slack: Floats, keep: Flags) -> None:
    """Mark the arcs on a priced path of at most `room`, and find what an action of each group may cost at most."""
    for node in range(len(from_origin)):
        from_origin[node] = np.inf
    from_origin[0] = 0.0
    for group in range(len(slack)):
        slack[group] = -np.inf
    for arc in range(len(keep)):
        head, group, before = diagram.head[arc], diagram.group[arc], from_origin[diagram.tail[arc]]
        from_origin[head] = min(from_origin[head], before + prices.group_cost[group])
        left = room - before - prices.to_sink[head]
        keep[arc] = prices.group_cost[group] <= left
        slack[group] = max(slack[group], left)


@helper
def _merge(
    diagram: Diagram, keep: Flags, twin: Indices, end: Indices, head: Indices, group: Indices, table: Indices
) -> int:
    """From the sink back, give each node a twin: the last node with the same kept arcs, or _GONE without any.

    Node v that is its own twin gets its arcs written from end[v + 1] up to end[v]. Returns the number of such nodes.
    """
    nodes, mask = len(twin), np.uint64(len(table) - 1)
    twin[nodes - 1], end[nodes - 1], count, distinct = nodes - 1, 0, np.uint32(0), 1
    for back in range(1, nodes):
        node, start, key = np.uint64(nodes - 1 - back), count, np.uint64(0)
        for arc in range(diagram.first_arc[node], diagram.first_arc[node + np.uint64(1)]):
            if keep[arc] and twin[diagram.head[arc]] != _GONE:
                head[count], group[count] = twin[diagram.head[arc]], diagram.group[arc]
                key = (key + (np.uint64(head[count]) << np.uint64(24)) + group[count]) * _MIX
                count += np.uint32(1)
        twin[node] = _GONE if count == start else node
        if count > start:
            slot = key >> np.uint64(32) & mask
            other = table[slot]
            same = other != 0 and end[other] - end[other + 1] == count - start
            for at in range(count - start if same else 0):
                same &= (
                    head[start + at] == head[end[other + 1] + at] and group[start + at] == group[end[other + 1] + at]
                )
            if same:
                twin[node], count = other, start
            else:
                table[slot] = node  # A collision only costs a merge.
                distinct += 1
        end[node] = count
    return distinct


@kernel
def prune(diagram: Diagram, prices: Prices, cutoff: float) -> Diagram:
    """The diagram of the paths whose bound is within the cutoff. It has no arcs where there is no such path."""
    arcs, nodes, groups = len(diagram.tail), len(prices.to_sink), len(prices.group_cost)
    slack, keep = np.empty(groups, np.float64), np.empty(arcs, np.bool_)
    _find_slack(diagram, prices, cutoff - prices.constant, np.empty(nodes, np.float64), slack, keep)
    twin, end = np.empty(nodes, np.uint32), np.empty(nodes, np.uint32)
    heads, in_group = np.empty(arcs, np.uint32), np.empty(arcs, np.uint32)
    slots, widest = 16, 0
    for stage in range(len(diagram.first_node) - 1):
        widest = max(widest, diagram.first_node[stage + 1] - diagram.first_node[stage])
    while slots < 8 * widest:
        slots *= 2
    distinct = _merge(diagram, keep, twin, end, heads, in_group, np.zeros(slots, np.uint32))
    arcs = end[0] if twin[0] == 0 else 0

    new_group = np.zeros(groups, np.uint32)
    for arc in range(arcs):
        new_group[in_group[arc]] = 1
    # An entry of an SKU without demand stands for the rest of its list.
    entries = len(diagram.sku)
    same_as, new_entry = np.zeros(entries, np.uint32), np.zeros(entries, np.uint32)
    for entry in range(1, entries):
        same_as[entry] = entry if diagram.demand[diagram.sku[entry]] else same_as[diagram.rest[entry]]
    room = len(diagram.cost)
    first_action, action_group = np.zeros(groups + 1, np.uint32), np.empty(room, np.uint32)
    number, cost, first_entry = np.empty(room, np.uint32), np.empty(room, np.float64), np.empty(room, np.uint32)
    user = np.zeros(entries, np.uint32)  # The last kept action with this supply, counted from 1.
    actions = kept_groups = 0
    for group in range(groups):
        if not new_group[group]:
            continue
        for action in range(diagram.first_action[group], diagram.first_action[group + 1]):
            if diagram.cost[action] - prices.earning[diagram.entry[action]] > slack[group]:
                continue
            entry = same_as[diagram.entry[action]]
            if user[entry] <= first_action[kept_groups]:
                actions += 1
                user[entry] = actions
            elif cost[user[entry] - 1] <= diagram.cost[action]:
                continue
            at = user[entry] - 1
            number[at], cost[at], first_entry[at] = diagram.action[action], diagram.cost[action], entry
            action_group[at], new_entry[entry] = kept_groups, 1
        new_group[group] = kept_groups
        kept_groups += 1
        first_action[kept_groups] = actions

    kept_entries = 1
    for entry in range(entries - 1, 0, -1):
        if new_entry[entry]:
            new_entry[same_as[diagram.rest[entry]]] = 1
            kept_entries += 1
    sku, amount, rest = (
        np.zeros(kept_entries, np.uint32),
        np.zeros(kept_entries, np.int64),
        np.zeros(kept_entries, np.uint32),
    )
    new_entry[0] = at = 0
    for entry in range(1, entries):
        if new_entry[entry]:
            at += 1
            new_entry[entry], sku[at], amount[at] = at, diagram.sku[entry], diagram.amount[entry]
            rest[at] = new_entry[same_as[diagram.rest[entry]]]
    for action in range(actions):
        first_entry[action] = new_entry[first_entry[action]]

    tail, head, arc_group = np.empty(arcs, np.uint32), np.empty(arcs, np.uint32), np.empty(arcs, np.uint32)
    first_arc, first_node = np.zeros(distinct + 1, np.uint32), np.zeros(len(diagram.first_node), np.int64)
    count = kept_nodes = 0
    for stage in range(len(first_node) - 1 if arcs else 0):
        for node in range(diagram.first_node[stage], diagram.first_node[stage + 1]):
            if twin[node] == node:
                for arc in range(end[node + 1] if node + 1 < nodes else 0, end[node]):
                    tail[count], head[count], arc_group[count] = kept_nodes, heads[arc], new_group[in_group[arc]]
                    count += 1
                twin[node] = kept_nodes
                kept_nodes += 1
                first_arc[kept_nodes] = count
        first_node[stage + 1] = kept_nodes
    for arc in range(arcs):
        head[arc] = twin[head[arc]]
    return Diagram(
        tail, head, arc_group, first_arc, first_node, first_action[: kept_groups + 1], action_group[:actions],
        number[:actions], cost[:actions], first_entry[:actions], sku, amount, rest, diagram.demand,
    )  # fmt: skip
