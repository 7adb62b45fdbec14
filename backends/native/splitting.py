"""Split: put what is still missing of one SKU into the state, so that every path covers it."""

import numpy as np

from sprpss.backends.native.diagram import Diagram
from sprpss.backends.native.pricing import Prices
from sprpss.jit import kernel


@kernel
def split(diagram: Diagram, prices: Prices, sku: int, cutoff: float, room: int) -> tuple[Diagram, bool]:
    """The diagram of the paths that cover the SKU and may be within the cutoff, and whether it fitted in `room` arcs."""
    demand, multiplier = diagram.demand[sku], prices.multiplier[sku]
    units = np.zeros(len(diagram.sku), np.int64)
    for entry in range(1, len(units)):
        units[entry] = units[diagram.rest[entry]] + (diagram.amount[entry] if diagram.sku[entry] == sku else 0)

    # Divide each group into parts by what its actions supply of the SKU. A part's cost leaves the SKU's price out.
    groups, actions = len(prices.group_cost), len(diagram.cost)
    first_part, part_units = np.zeros(groups + 1, np.uint32), np.empty(actions, np.int64)
    part_cost, part_of = np.empty(actions, np.float64), np.empty(actions, np.uint32)
    first_action, parts = np.zeros(actions + 2, np.uint32), 0
    plain_cost, least, most = np.empty(groups, np.float64), np.empty(groups, np.int64), np.empty(groups, np.int64)
    for group in range(groups):
        plain_cost[group], least[group], most[group] = np.inf, demand, 0
        for action in range(diagram.first_action[group], diagram.first_action[group + 1]):
            supply, part = units[diagram.entry[action]], np.int64(first_part[group])
            while part < parts and part_units[part] != supply:
                part += 1
            if part == parts:
                part_units[part], part_cost[part], parts = supply, np.inf, parts + 1
            cost = diagram.cost[action] - prices.earning[diagram.entry[action]] + multiplier * supply
            part_of[action], part_cost[part], plain_cost[group] = (
                part,
                min(part_cost[part], cost),
                min(plain_cost[group], cost),
            )
            least[group], most[group] = min(least[group], supply), max(most[group], supply)
            first_action[part + 2] += 1
        first_part[group + 1] = parts
    for part in range(parts):
        first_action[part + 2] += first_action[part + 1]
    action_group, number = np.empty(actions, np.uint32), np.empty(actions, np.uint32)
    costs, entries = np.empty(actions, np.float64), np.empty(actions, np.uint32)
    for action in range(actions):
        at = first_action[part_of[action] + 1]
        first_action[part_of[action] + 1] += 1
        action_group[at], number[at] = part_of[action], diagram.action[action]
        costs[at], entries[at] = diagram.cost[action], diagram.entry[action]

    # By node, on the way to the sink: the distance without the SKU's price, and the least and most units collected.
    nodes = len(prices.to_sink)
    plain, sure, possible = np.empty(nodes, np.float64), np.empty(nodes, np.int64), np.zeros(nodes, np.int64)
    for node in range(nodes):
        plain[node], sure[node] = np.inf, demand
    plain[-1], sure[-1] = 0.0, 0
    for back in range(len(diagram.tail)):
        arc = np.uint64(len(diagram.tail) - 1 - back)
        tail, head, group = diagram.tail[arc], diagram.head[arc], diagram.group[arc]
        plain[tail] = min(plain[tail], plain_cost[group] + plain[head])
        sure[tail] = min(sure[tail], least[group] + sure[head])
        possible[tail] = max(possible[tail], most[group] + possible[head])

    stages, widest = len(diagram.first_node) - 2, 1
    for stage in range(stages):
        widest = max(widest, diagram.first_node[stage + 1] - diagram.first_node[stage])
    ways = 2 if demand < 2 else 8
    bucket = np.zeros(widest * ways, np.uint32)
    tails, heads, in_part = np.empty(room, np.uint32), np.empty(room, np.uint32), np.empty(room, np.uint32)
    first_arc, first_node = np.empty(room + 3, np.uint32), np.zeros(stages + 2, np.int64)
    source, missing = np.empty(room + 2, np.uint32), np.empty(room + 2, np.int64)
    reached, chain = np.empty(room + 2, np.float64), np.empty(room + 2, np.uint32)
    source[0], missing[0], reached[0], first_node[1] = 0, demand, 0.0, 1
    limit, count, copies, fits = cutoff - prices.constant + multiplier * demand, 0, 1, True
    for stage in range(stages):
        layer, old_layer = copies, diagram.first_node[stage + 1]
        for copy in range(np.uint64(first_node[stage]), np.uint64(layer)):
            first_arc[copy], node = count, source[copy]
            for arc in range(diagram.first_arc[node], diagram.first_arc[node + np.uint32(1)]):
                head, group = diagram.head[arc], diagram.group[arc]
                for part in range(first_part[group], first_part[group + np.uint32(1)]):
                    left, distance = missing[copy] - part_units[part], reached[copy] + part_cost[part]
                    if left > possible[head]:
                        continue
                    if distance + max(plain[head], prices.to_sink[head] + multiplier * left) > limit:
                        continue
                    if count == room:
                        fits = False
                        break
                    left = left if left > sure[head] else 0
                    slot = np.uint64((head - old_layer) * ways + (left & (ways - 1)))
                    target = bucket[slot]
                    while target >= layer and missing[target] != left:
                        target = chain[target]
                    if target < layer:
                        target = np.uint32(copies)
                        source[target], missing[target], reached[target] = head, left, distance
                        chain[target], bucket[slot] = bucket[slot], target
                        copies += 1
                    reached[target] = min(reached[target], distance)
                    tails[count], heads[count], in_part[count] = copy, target, part
                    count += 1
        first_node[stage + 2] = copies
        if not fits or copies == layer:
            count = 0
            break
    first_arc[copies - 1] = first_arc[copies] = count
    left_over = diagram.demand.copy()
    left_over[sku] = 0
    return Diagram(
        tails[:count], heads[:count], in_part[:count], first_arc[: copies + 1], first_node, first_action[: parts + 1],
        action_group, number, costs, entries, diagram.sku, diagram.amount, diagram.rest, left_over,
    ), fits  # fmt: skip
