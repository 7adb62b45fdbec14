"""Split: put what is still missing of one SKU into the state, so that every path covers it.

A node gets a copy for each amount that some path still misses there, so only reachable amounts cost anything. A copy
is made only if a lower bound on the paths through it is within the cutoff.
"""

from typing import NamedTuple

import numpy as np

from sprpss.backends.native.diagram import Diagram
from sprpss.backends.native.pricing import ROUNDING
from sprpss.backends.native.pruning import MIX
from sprpss.basics.jit import Floats, Indices, Ints, helper, int64, kernel

# A split gives up once it has looked at this many arcs, so that a time limit and Ctrl-C get their turn.
_MOST_LOOKS = 100_000_000
# In place of a number of arcs.
_NO_PATH, _NO_ROOM = 0, -1
# Actions are sorted by their supply one digit at a time, and a digit has this many bits.
_DIGIT_BITS = 5


class _Parts(NamedTuple):
    """The groups, divided by what their actions supply of the SKU. Group g has parts first[g] up to first[g + 1]."""

    first: Indices
    units: Ints
    # The least cost of a part's actions under the multipliers of the other SKUs.
    cost: Floats


class _Ahead(NamedTuple):
    """By node, on the way to the sink: the distance with and without the SKU's price, and the least and most units."""

    priced: Floats
    unpriced: Floats
    sure: Ints
    possible: Ints


class _Copies(NamedTuple):
    """By new node: the node that it copies, the units missing, its distance, and the next copy in its hash bucket."""

    source: Indices
    missing: Ints
    reached: Floats
    chain: Indices


@helper
def _add_up_entries(old: Diagram, multiplier: Floats, sku: int, earning: Floats, units: Ints) -> None:
    """By entry: the units of the SKU in its list, up to the demand, and what all the other SKUs in it earn."""
    earning[0] = units[0] = 0
    for entry in range(1, len(units)):
        own, rest = old.sku[entry] == sku, old.rest[entry]
        units[entry] = min(units[rest] + (old.amount[entry] if own else 0), old.demand[sku])
        earning[entry] = earning[rest] + (0.0 if own else multiplier[old.sku[entry]] * old.amount[entry])


@helper
def _sort_group(entry: Indices, units: Ints, most: int, order: Indices, spare: Indices, by_digit: Ints) -> None:
    """Sort the actions in `order` by their units, of which `most` is the largest. Equal ones keep their sequence.

    This is a radix sort: after each pass, the actions are sorted by one more digit, from the last digit on.
    """
    shift, mask = 0, len(by_digit) - 2
    while most >> shift:
        for digit in range(len(by_digit)):
            by_digit[digit] = 0
        for at in range(len(order)):
            spare[at] = order[at]
            by_digit[((units[entry[order[at]]] >> shift) & mask) + 1] += 1
        for digit in range(min(mask, most >> shift)):
            by_digit[digit + 1] += by_digit[digit]
        for at in range(len(order)):
            digit = (units[entry[spare[at]]] >> shift) & mask
            order[by_digit[digit]] = spare[at]
            by_digit[digit] += 1
        shift += _DIGIT_BITS


@helper
def _divide_groups(
    old: Diagram,
    earning: Floats,
    units: Ints,
    parts: _Parts,
    new: Diagram,
    order: Indices,
    spare: Indices,
    by_digit: Ints,
) -> int:
    """Make the parts the groups of the new diagram, and return their number.

    All actions of a part supply the same units of the SKU, so they lead from one copy of a node to one and the same
    copy of the next. The parts of a group ascend by their units.
    """
    parts.first[0] = count = 0
    for group in range(len(parts.first) - 1):
        start, stop = int64(old.first_action[group]), int64(old.first_action[group + 1])
        ascending, most = True, 0
        for action in range(start, stop):
            order[action] = action
            ascending &= units[old.entry[action]] >= most
            most = max(most, units[old.entry[action]])
        if not ascending:
            _sort_group(old.entry, units, most, order[start:stop], spare, by_digit)
        for at in range(start, stop):
            action = order[at]
            entry = old.entry[action]
            if at == start or units[entry] != parts.units[count - 1]:
                new.first_action[count], parts.units[count], parts.cost[count] = at, units[entry], np.inf
                count += 1
            new.action[at], new.cost[at] = old.action[action], old.cost[action]
            new.entry[at], new.action_group[at] = entry, count - 1
            parts.cost[count - 1] = min(parts.cost[count - 1], old.cost[action] - earning[entry])
        parts.first[group + 1] = count
    new.first_action[count] = len(old.cost)
    return count


@helper
def _look_ahead(old: Diagram, parts: _Parts, price: float, demand: int, ahead: _Ahead, groups: _Ahead) -> None:
    """Fill `ahead`, from the sink back. `groups` is room for the same four figures by group.

    Each figure is the extreme over all paths from the node, so it is true of whichever path a tour takes from there.
    """
    for group in range(len(groups.sure)):
        first, stop = parts.first[group], parts.first[group + 1]
        priced = unpriced = np.inf
        for part in range(first, stop):
            priced = min(priced, parts.cost[part] - price * parts.units[part])
            unpriced = min(unpriced, parts.cost[part])
        groups.priced[group], groups.unpriced[group] = priced, unpriced
        groups.sure[group], groups.possible[group] = parts.units[first], parts.units[stop - 1]
    for node in range(len(ahead.sure)):
        ahead.priced[node] = ahead.unpriced[node] = np.inf
        ahead.sure[node], ahead.possible[node] = demand, 0
    ahead.priced[-1], ahead.unpriced[-1], ahead.sure[-1] = 0.0, 0.0, 0
    for back in range(len(old.tail)):
        arc = np.uint64(len(old.tail) - 1 - back)
        tail, head, group = old.tail[arc], old.head[arc], old.group[arc]
        ahead.priced[tail] = min(ahead.priced[tail], groups.priced[group] + ahead.priced[head])
        ahead.unpriced[tail] = min(ahead.unpriced[tail], groups.unpriced[group] + ahead.unpriced[head])
        ahead.sure[tail] = min(ahead.sure[tail], groups.sure[group] + ahead.sure[head])
        ahead.possible[tail] = max(ahead.possible[tail], groups.possible[group] + ahead.possible[head])


@helper
def _hash(node: int, missing: int) -> np.uint64:
    """Copies of one node that miss fewer than eight units get neighbouring slots, which the processor's cache likes."""
    units, three = np.uint64(missing), np.uint64(3)
    scattered: np.uint64 = np.multiply(units >> three, MIX) >> np.uint64(36)
    return (np.uint64(node) << three) + units + scattered


@helper
def _unfold(
    old: Diagram,
    parts: _Parts,
    ahead: _Ahead,
    price: float,
    limit: float,
    copies: _Copies,
    bucket: Indices,
    new: Diagram,
) -> int:
    """Copy the diagram stage by stage from copy 0. Returns the number of arcs, or _NO_PATH, or _NO_ROOM.

    Every way into a copy leaves exactly its `missing` units to collect, or so few that each way on collects them; that
    counts as 0. `reached` is the least priced distance of these ways, and is final before the copy's own arcs are made.
    An arc is left out only if no way on collects what is missing, or if all that do have a bound above the limit.
    """
    one, mask = np.uint64(1), np.uint64(len(bucket) - 1)
    arcs, nodes, looks = np.uint64(0), one, np.uint64(0)
    new.first_node[0], new.first_node[1] = 0, 1
    for stage in range(len(old.first_node) - 2):
        layer = nodes  # Copies before this one are of earlier stages, so the buckets need no clearing.
        for copy in range(np.uint64(new.first_node[stage]), layer):
            new.first_arc[copy], node = arcs, copies.source[copy]
            if looks > np.uint64(_MOST_LOOKS):
                return _NO_ROOM
            for arc in range(np.uint64(old.first_arc[node]), np.uint64(old.first_arc[node + one])):
                head, group = old.head[arc], old.group[arc]
                first_part, stop_part = np.uint64(parts.first[group]), np.uint64(parts.first[group + one])
                looks += stop_part - first_part
                for part in range(first_part, stop_part):
                    left, distance = copies.missing[copy] - parts.units[part], copies.reached[copy] + parts.cost[part]
                    bound = distance + max(ahead.unpriced[head], ahead.priced[head] + price * left)
                    if (left > ahead.possible[head]) | (bound > limit):
                        continue
                    if arcs == np.uint64(len(new.tail)):
                        return _NO_ROOM
                    left = left if left > ahead.sure[head] else 0

                    # Find the copy of the head that misses these units, or make it.
                    slot = _hash(head, left) & mask
                    target = np.uint64(bucket[slot])
                    while target >= layer and (copies.missing[target] != left or copies.source[target] != head):
                        target = np.uint64(copies.chain[target])
                    if target < layer:
                        target, nodes = nodes, nodes + one
                        copies.source[target], copies.missing[target], copies.reached[target] = head, left, distance
                        copies.chain[target], bucket[slot] = bucket[slot], target
                    copies.reached[target] = min(copies.reached[target], distance)
                    new.tail[arcs], new.head[arcs], new.group[arcs] = copy, target, part
                    arcs += one
        new.first_node[stage + 2] = nodes
        if nodes == layer:
            return _NO_PATH
    new.first_arc[nodes - one] = new.first_arc[nodes] = arcs
    return int64(arcs)


@kernel
def _blank_ahead(count: int) -> _Ahead:
    distances, units = np.empty((2, count), np.float64), np.empty((2, count), np.int64)
    return _Ahead(priced=distances[0], unpriced=distances[1], sure=units[0], possible=units[1])


@kernel
def split(old: Diagram, multiplier: Floats, sku: int, cutoff: float, most_arcs: int) -> tuple[Diagram, bool]:
    """The diagram of the paths that cover the SKU and may be within the cutoff, and whether it fits in `most_arcs`.

    Every tour of the old diagram that fills the order within the cutoff is a path of the new one.
    """
    nodes, groups, actions, entries = len(old.first_arc) - 1, len(old.first_action) - 1, len(old.cost), len(old.sku)
    by_arc, by_action = np.empty((3, most_arcs), np.uint32), np.empty((3, actions), np.uint32)
    room = Diagram(
        tail=by_arc[0],
        head=by_arc[1],
        group=by_arc[2],
        first_arc=np.empty(most_arcs + 2, np.uint32),
        first_node=np.empty(len(old.first_node), np.int64),
        first_action=np.empty(actions + 1, np.uint32),
        action_group=by_action[0],
        action=by_action[1],
        cost=np.empty(actions, np.float64),
        entry=by_action[2],
        sku=old.sku,
        amount=old.amount,
        rest=old.rest,
        demand=np.empty(len(old.demand), np.int64),
    )

    # The limit is for priced distances, which leave out the constant of the prices.
    demand, price, limit = old.demand[sku], multiplier[sku], cutoff
    for other in range(len(old.demand)):
        room.demand[other] = 0 if other == sku else old.demand[other]
        limit -= multiplier[other] * room.demand[other] * (1 - ROUNDING)
    limit += price * demand * ROUNDING

    # Divide each group of actions by what they supply of the SKU.
    earning, units = np.empty(entries, np.float64), np.empty(entries, np.int64)
    _add_up_entries(old, multiplier, sku, earning, units)
    parts = _Parts(
        first=np.empty(groups + 1, np.uint32), units=np.empty(actions, np.int64), cost=np.empty(actions, np.float64)
    )
    order = np.empty((2, actions), np.uint32)
    part_count = _divide_groups(
        old, earning, units, parts, room, order[0], order[1], np.empty(2**_DIGIT_BITS + 1, np.int64)
    )

    by_node, by_group = _blank_ahead(nodes), _blank_ahead(groups)
    _look_ahead(old, parts, price, demand, by_node, by_group)

    # Copy the nodes, once for each amount that a path can miss there.
    slots = 16  # Enough for the copies of the widest layer.
    for stage in range(len(old.first_node) - 1):
        while slots < min(most_arcs, max(8, demand) * (old.first_node[stage + 1] - old.first_node[stage])):
            slots *= 2
    links = np.empty((2, most_arcs + 1), np.uint32)
    missing, reached = np.empty(most_arcs + 1, np.int64), np.empty(most_arcs + 1, np.float64)
    copies = _Copies(source=links[0], missing=missing, reached=reached, chain=links[1])
    copies.source[0], copies.missing[0], copies.reached[0] = 0, demand, 0.0
    written = _unfold(old, parts, by_node, price, limit, copies, np.zeros(slots, np.uint32), room)

    # Cut the arrays to size.
    arcs = max(written, 0)
    copy_count = room.first_node[-1] if arcs else 0
    new = Diagram(
        tail=room.tail[:arcs],
        head=room.head[:arcs],
        group=room.group[:arcs],
        first_arc=room.first_arc[: copy_count + 1],
        first_node=room.first_node,
        first_action=room.first_action[: part_count + 1],
        action_group=room.action_group,
        action=room.action,
        cost=room.cost,
        entry=room.entry,
        sku=room.sku,
        amount=room.amount,
        rest=room.rest,
        demand=room.demand,
    )
    return new, written != _NO_ROOM
