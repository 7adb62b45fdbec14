"""Prune: delete what no tour within the cutoff uses, and merge nodes that have the same future.

A path's bound is the constant of the prices plus its priced length. No tour is shorter than the bound of its path.
"""

import numpy as np

from sprpss.backends.native.diagram import Diagram
from sprpss.backends.native.pricing import Prices
from sprpss.basics.jit import Floats, Indices, Ints, helper, int64, kernel

# A number of arcs that no diagram reaches.
NO_BUDGET = 2**62
# The multiplier of Fibonacci hashing, which spreads a key over the high bits.
MIX = np.uint64(0x9E3779B97F4A7C15)
# The bars of the histogram from which a lower cutoff is chosen.
_LEVELS = 64


def pruned_to(diagram: Diagram, prices: Prices, cutoff: float) -> Diagram:
    """`prune` without a budget, so that the cutoff stays as it is."""
    return prune(diagram, prices, cutoff, NO_BUDGET, 0.0)[0]


@helper
def _select_arcs(diagram: Diagram, prices: Prices, cutoff: float, from_origin: Floats, arcs: Indices) -> int:
    """Fill `from_origin`, list the arcs whose best path is within the cutoff, and return their number.

    Arcs come in the order of their tails, so a tail's distance is final when its first arc comes up. That distance,
    the arc and the head's distance to the sink add up to the least bound of all paths through the arc.
    """
    for node in range(len(from_origin)):
        from_origin[node] = np.inf
    from_origin[0], count = prices.constant, np.uint64(0)
    for arc in range(len(diagram.tail)):
        head = diagram.head[arc]
        distance = from_origin[diagram.tail[arc]] + prices.group_cost[diagram.group[arc]]
        from_origin[head] = min(from_origin[head], distance)
        # Every arc is written, and one that is not counted is overwritten by the next. That spares a branch.
        arcs[count] = arc
        count += np.uint64(distance + prices.to_sink[head] <= cutoff)
    return int64(count)


@helper
def _lowered_cutoff(
    diagram: Diagram, prices: Prices, cutoff: float, from_origin: Floats, arcs: Indices, budget: int, histogram: Ints
) -> float:
    """A cutoff above the bound that keeps about `budget` of these arcs, judged from a histogram of a sample.

    A bad guess costs time and nothing else, since the caller learns which cutoff was applied.
    """
    width, every = (cutoff - prices.bound) / _LEVELS, 1 + 2 * (budget // 2000)
    for at in range(0, len(arcs), every):
        arc = arcs[at]
        to_head = from_origin[diagram.tail[arc]] + prices.group_cost[diagram.group[arc]]
        above_bound = to_head + prices.to_sink[diagram.head[arc]] - prices.bound
        histogram[max(0, min(int(above_bound / width), _LEVELS - 1))] += every
    levels, kept = 1, histogram[0]
    while levels < _LEVELS - 1 and kept + histogram[levels] <= budget:
        levels, kept = levels + 1, kept + histogram[levels]
    return prices.bound + levels * width


@helper
def _keep_arcs(old: Diagram, prices: Prices, cutoff: float, from_origin: Floats, arcs: Indices, slack: Floats) -> int:
    """Move the arcs that are within the final cutoff to the front of `arcs`, and return their number.

    A group's `slack` becomes the most that any of its arcs leaves for the action. A dearer action is on no path within
    the cutoff.
    """
    for group in range(len(slack)):
        slack[group] = -np.inf
    kept = 0
    for at in range(len(arcs)):
        arc = arcs[at]
        group = old.group[arc]
        left = cutoff - from_origin[old.tail[arc]] - prices.to_sink[old.head[arc]]
        slack[group] = max(slack[group], left)
        arcs[kept] = arc
        kept += int(prices.group_cost[group] <= left)
    return kept


@helper
def _merge_nodes(old: Diagram, arcs: Indices, twin: Indices, seen: Indices, new: Diagram) -> int:
    """Write these arcs to the end of the new diagram, from the sink back, and return the last node number given.

    An old node's `twin` is the new node with the same paths to the sink, or 0 where no path is left. Heads get their
    twins before tails do, so two nodes have the same paths if their arcs have the same groups and the same twins as
    heads. The hash table `seen` finds such a node. Where it misses one, a merge is lost, but no path.
    """
    one, mask = np.uint64(1), np.uint64(len(seen) - 1)
    node, end, stage = np.uint64(len(new.first_arc) - 2), np.uint64(len(new.tail)), len(old.first_node) - 2
    twin[-1] = node  # The sink, which has a layer of its own and no arcs.
    new.first_node[-2], new.first_node[-1] = node, node + one
    new.first_arc[-2] = new.first_arc[-1] = end

    # The arcs of the node at hand are written from `at` up to `end`, and `key` is their hash.
    at, key = end, np.uint64(0)
    for back in range(len(arcs) - 1, -1, -1):
        arc = arcs[back]
        tail, head, group = old.tail[arc], twin[old.head[arc]], old.group[arc]
        if head:
            at -= one
            new.tail[at], new.head[at], new.group[at] = node - one, head, group
            key = np.multiply(np.add(key, (np.uint64(head) << np.uint64(24)) + group), MIX)
        has_more_arcs = back > 0 and old.tail[arcs[back - 1]] == tail
        if at == end or has_more_arcs:
            continue

        slot = (key >> np.uint64(36)) & mask
        other = seen[slot]
        theirs = np.uint64(new.first_arc[other])
        same = other != 0 and new.head[theirs] == head and new.first_arc[other + one] == theirs + (end - at)
        if same:
            for i in range(end - at):
                same &= (new.head[at + i] == new.head[theirs + i]) & (new.group[at + i] == new.group[theirs + i])
        if same:
            twin[tail], at = other, end
        else:
            node, end = node - one, at
            stage -= int(tail < old.first_node[stage])
            twin[tail] = seen[slot] = new.first_node[stage] = node
            new.first_arc[node] = at
        key = np.uint64(0)
    return int64(node)


@helper
def _copy_actions(
    old: Diagram, prices: Prices, slack: Floats, new: Diagram, groups: Indices, same_as: Indices, user: Indices
) -> int:
    """Copy the groups marked in `groups` with their actions within the slack, and put their new numbers there.

    Of a group's actions with the same supply, only the cheapest stays: it can replace the others in any tour. An entry
    of an SKU without demand is `same_as` the rest of its list, and an entry's `user` is the last new action with that
    supply, counted from 1. Returns the number of groups.
    """
    for entry in range(1, len(same_as)):
        same_as[entry] = entry if old.demand[old.sku[entry]] else same_as[old.rest[entry]]
    new.first_action[0] = actions = kept = 0
    for group in range(len(groups)):
        if not groups[group]:
            continue
        for action in range(old.first_action[group], old.first_action[group + 1]):
            if old.cost[action] - prices.earning[old.entry[action]] > slack[group]:
                continue
            entry = same_as[old.entry[action]]
            is_new_supply = user[entry] <= new.first_action[kept]
            if is_new_supply:
                actions += 1
                user[entry] = actions
            elif new.cost[user[entry] - 1] <= old.cost[action]:
                continue
            at = user[entry] - 1
            new.action[at], new.cost[at] = old.action[action], old.cost[action]
            new.entry[at], new.action_group[at] = entry, kept
        groups[group] = kept
        kept += 1
        new.first_action[kept] = actions
    return kept


@helper
def _copy_entries(old: Diagram, new: Diagram, actions: int, same_as: Indices, user: Indices) -> int:
    """Copy the lists of the entries marked in `user`, and return the number of entries.

    Every entry links to an earlier one. So one pass back marks whole lists, and one pass forward can put each entry's
    new number in `user` before a link to it comes up.
    """
    for entry in range(len(user) - 1, 0, -1):
        user[same_as[old.rest[entry]]] |= user[entry]
    new.sku[0] = new.amount[0] = new.rest[0] = user[0] = count = 0
    for entry in range(1, len(user)):
        if user[entry]:
            count += 1
            user[entry] = count
            new.sku[count], new.amount[count] = old.sku[entry], old.amount[entry]
            new.rest[count] = user[same_as[old.rest[entry]]]
    for action in range(actions):
        new.entry[action] = user[new.entry[action]]
    return count + 1


@kernel
def prune(old: Diagram, prices: Prices, cutoff: float, budget: int, step: float) -> tuple[Diagram, float]:
    """The diagram of the paths whose bound is within the cutoff, which has no arcs where there are none.

    Where more than `budget` arcs would stay, the cutoff is lowered, by a multiple of `step` if that is not 0. The
    cutoff that was applied is returned too. For each old path within it that fills the order, the new diagram has a
    path that fills the order and is no longer.
    """
    nodes, groups, actions, entries = len(prices.to_sink), len(prices.group_cost), len(old.cost), len(old.sku)
    from_origin, slack = np.empty(nodes, np.float64), np.empty(groups, np.float64)
    arcs = np.empty(len(old.tail), np.uint32)

    # Choose the arcs that stay.
    count = _select_arcs(old, prices, cutoff, from_origin, arcs)
    if count > budget and cutoff > prices.bound:
        lower = _lowered_cutoff(old, prices, cutoff, from_origin, arcs[:count], budget, np.zeros(_LEVELS, np.int64))
        cutoff = cutoff - np.ceil((cutoff - lower) / step) * step if step else lower
    kept = _keep_arcs(old, prices, cutoff, from_origin, arcs[:count], slack)

    # Arrays of one length share a block of memory, since on a small diagram to get one takes as long as to fill it.
    by_arc, by_action = np.empty((3, kept), np.uint32), np.empty((3, actions), np.uint32)
    by_entry, by_group = np.zeros((4, entries), np.uint32), np.zeros((2, groups + 1), np.uint32)
    same_as, user, group_number = by_entry[2], by_entry[3], by_group[1][:groups]
    room = Diagram(
        tail=by_arc[0],
        head=by_arc[1],
        group=by_arc[2],
        first_arc=np.empty(min(nodes, kept + 1) + 2, np.uint32),
        first_node=np.empty(len(old.first_node), np.int64),
        first_action=by_group[0],
        action_group=by_action[0],
        action=by_action[1],
        cost=np.empty(actions, np.float64),
        entry=by_action[2],
        sku=by_entry[0],
        amount=np.empty(entries, np.int64),
        rest=by_entry[1],
        demand=old.demand,
    )

    # Copy those arcs, and merge their nodes.
    twin, slots = np.zeros(nodes, np.uint32), 64
    while slots * len(old.first_node) < 32 * kept:
        slots *= 2
    # Nodes and arcs are written from the back, so the room before `origin` and `first` stays unused.
    origin = _merge_nodes(old, arcs[:kept], twin, np.zeros(slots, np.uint32), room)
    has_path = twin[0] != 0
    first = int64(room.first_arc[origin]) if has_path else kept

    # Copy the groups that are still in use, and what their actions supply.
    for arc in range(first, kept):
        group_number[room.group[arc]] = 1
    groups = _copy_actions(old, prices, slack, room, group_number, same_as, user)
    actions = int64(room.first_action[groups])
    entries = _copy_entries(old, room, actions, same_as, user)

    # Cut the arrays to size, and number the nodes and the arcs from 0.
    new = Diagram(
        tail=room.tail[first:],
        head=room.head[first:],
        group=room.group[first:],
        first_arc=room.first_arc[origin:],
        first_node=room.first_node,
        first_action=room.first_action[: groups + 1],
        action_group=room.action_group[:actions],
        action=room.action[:actions],
        cost=room.cost[:actions],
        entry=room.entry[:actions],
        sku=room.sku[:entries],
        amount=room.amount[:entries],
        rest=room.rest[:entries],
        demand=room.demand,
    )
    if has_path:
        for arc in range(len(new.tail)):
            new.tail[arc] -= origin
            new.head[arc] -= origin
            new.group[arc] = group_number[new.group[arc]]
        for node in range(len(new.first_arc)):
            new.first_arc[node] -= first
        for stage in range(len(new.first_node)):
            new.first_node[stage] -= origin
    return new, cutoff
