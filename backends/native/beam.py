"""Beam search: sweep the priced diagram with the most promising partial tours, and what each still misses."""

import numpy as np

from sprpss.backends.native.diagram import Diagram
from sprpss.backends.native.pricing import Prices
from sprpss.jit import Floats, Ints, helper, kernel


@helper
def _sink(score: Floats, who: Ints, size: int, new_score: float, new_who: int) -> None:
    """Replace the top of a heap whose top is its highest score."""
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1 + (2 * at + 2 < size and score[2 * at + 2] > score[2 * at + 1])
        if score[child] <= new_score:
            break
        score[at], who[at], at = score[child], who[child], child
    score[at], who[at] = new_score, new_who


@kernel
def beam(diagram: Diagram, prices: Prices, width: int, cutoff: float, tour: Ints, length: float) -> tuple[float, float]:
    """Search with at most `width` partial tours a stage. A tour shorter than `length` is written to `tour`.

    Returns the new length, and the least bound of a partial tour within the cutoff that was left out for lack of room.
    No tour within the cutoff is shorter than both.
    """
    stages, nodes, to_sink = len(tour), len(prices.to_sink), prices.to_sink
    # Number the SKUs that have demand from 0; the others share one more number.
    column, skus = np.zeros(len(diagram.demand), np.uint32), 0
    for sku in range(len(column)):
        skus += diagram.demand[sku] > 0
    missing, multiplier = np.zeros((2 * width + 1, skus + 1), np.int64), np.zeros(skus + 1, np.float64)
    at, lacking = 0, 0
    for sku in range(len(column)):
        column[sku] = at if diagram.demand[sku] else skus
        missing[0, column[sku]], multiplier[column[sku]] = diagram.demand[sku], prices.multiplier[sku]
        at += diagram.demand[sku] > 0

    # By group and by node on the way to the sink: the least true cost, and whether anything can be collected.
    groups = len(prices.group_cost)
    plain_cost, supplies = np.empty(groups, np.float64), np.zeros(groups, np.bool_)
    stage_of = np.zeros(groups, np.uint32)
    for group in range(groups):
        plain_cost[group] = np.inf
    for action in range(len(diagram.cost)):
        group = diagram.action_group[action]
        plain_cost[group] = min(plain_cost[group], diagram.cost[action])
        supplies[group] |= diagram.entry[action] != 0
    plain, fertile = np.empty(nodes, np.float64), np.zeros(nodes, np.bool_)
    for node in range(nodes):
        plain[node] = np.inf
    plain[-1] = 0.0
    for back in range(len(diagram.tail)):
        arc = np.uint64(len(diagram.tail) - 1 - back)
        tail, head, group = diagram.tail[arc], diagram.head[arc], diagram.group[arc]
        plain[tail] = min(plain[tail], plain_cost[group] + plain[head])
        fertile[tail] |= supplies[group] | fertile[head]
    for stage in range(stages):
        for arc in range(
            diagram.first_arc[diagram.first_node[stage]], diagram.first_arc[diagram.first_node[stage + 1]]
        ):
            stage_of[diagram.group[arc]] = stage + 1
    # later[t, s]: the most units that the stages from t on can supply.
    later, scratch = np.zeros((stages + 1, skus + 1), np.int64), np.zeros(skus + 1, np.int64)
    for action in range(len(diagram.cost)):
        stage, entry = stage_of[diagram.action_group[action]] - 1, diagram.entry[action]
        while entry and stage >= 0:
            scratch[column[diagram.sku[entry]]] += diagram.amount[entry]
            entry = diagram.rest[entry]
        entry = diagram.entry[action]
        while entry and stage >= 0:
            sku = column[diagram.sku[entry]]
            later[stage, sku], scratch[sku], entry = max(later[stage, sku], scratch[sku]), 0, diagram.rest[entry]
    for stage in range(stages - 1, -1, -1):
        for sku in range(skus):
            later[stage, sku] += later[stage + 1, sku]

    room = 2 * width
    score, who = np.empty(room, np.float64), np.empty(room, np.int64)
    offer_label, offer_action, offer_head = (
        np.empty(room, np.uint32),
        np.empty(room, np.uint32),
        np.empty(room, np.uint32),
    )
    node_of, walked, owed = np.zeros(room, np.uint32), np.zeros(room, np.float64), np.zeros(room, np.float64)
    total, rival = np.zeros(room, np.int64), np.zeros(room, np.uint32)
    parent, taken = np.empty((stages, width), np.uint32), np.empty((stages, width), np.uint32)
    newest, urgent = np.zeros(nodes, np.uint32), np.zeros(skus + 1, np.uint32)
    owed[0], labels, left_out, here, work = prices.constant, 1, np.inf, 0, missing[room]
    for sku in range(skus):
        total[0] += missing[0, sku]
    for stage in range(stages):
        size, limit, urgents = 0, cutoff, 0
        for sku in range(skus):
            if later[stage + 1, sku] < min(later[stage, sku], missing[0, sku] + (1 << 60)):
                urgent[urgents], urgents = sku, urgents + 1
        for label in range(here, here + labels):
            node, left, base = node_of[label], missing[label], walked[label] + owed[label]
            needy = 0
            for at in range(urgents):
                needy += left[urgent[at]] > later[stage + 1, urgent[at]]
            for arc in range(diagram.first_arc[node], diagram.first_arc[node + np.uint32(1)]):
                head, group = diagram.head[arc], diagram.group[arc]
                if base + prices.group_cost[group] + to_sink[head] > limit:
                    continue
                for action in range(diagram.first_action[group], diagram.first_action[group + np.uint32(1)]):
                    entry, cost = diagram.entry[action], diagram.cost[action]
                    if base + cost - prices.earning[entry] + to_sink[head] > limit:
                        continue
                    earned, gained, unmet = 0.0, 0, needy
                    while entry:
                        sku = column[diagram.sku[entry]]
                        still = left[sku] - work[sku]
                        gain = min(still, diagram.amount[entry])
                        unmet -= still > later[stage + 1, sku] >= still - gain
                        earned, gained, entry = earned + multiplier[sku] * gain, gained + gain, diagram.rest[entry]
                        work[sku] += gain
                    entry = diagram.entry[action]
                    while entry:
                        work[column[diagram.sku[entry]]], entry = 0, diagram.rest[entry]
                    value = walked[label] + cost + max(owed[label] - earned + to_sink[head], plain[head])
                    if value > limit or unmet > 0 or (gained < total[label] and not fertile[head]):
                        continue
                    if size < room:
                        slot = at = size
                        size += 1
                        while at > 0 and score[(at - 1) // 2] < value:
                            score[at], who[at], at = score[(at - 1) // 2], who[(at - 1) // 2], (at - 1) // 2
                        score[at], who[at] = value, slot
                    else:
                        slot = who[0]
                        _sink(score, who, size, value, slot)
                    offer_label[slot], offer_action[slot], offer_head[slot] = label, action, head
                    if size == room:
                        limit = score[0]
        if size == room:
            left_out = min(left_out, limit)
        for last in range(size - 1, 0, -1):
            top_score, top = score[0], who[0]
            _sink(score, who, last, score[last], who[last])
            score[last], who[last] = top_score, top

        there, labels = width - here, 0
        for at in range(size):
            if labels == width:
                left_out = min(left_out, score[at])
                break
            label, action, head, new = offer_label[who[at]], offer_action[who[at]], offer_head[who[at]], there + labels
            left, entry = missing[new], diagram.entry[action]
            for sku in range(skus):
                left[sku] = missing[label, sku]
            walked[new], owed[new], total[new] = walked[label] + diagram.cost[action], owed[label], total[label]
            while entry:
                sku = column[diagram.sku[entry]]
                gain = min(left[sku], diagram.amount[entry])
                left[sku] -= gain
                owed[new] -= multiplier[sku] * gain
                total[new] -= gain
                entry = diagram.rest[entry]
            other, dominated, tries = newest[head], False, 0
            while other and not dominated and tries < 200:
                other -= 1
                tries += 1
                if walked[other] <= walked[new] and total[other] <= total[new]:
                    sku = 0
                    while sku < skus and missing[other, sku] <= left[sku]:
                        sku += 1
                    dominated = sku == skus
                other = rival[other]
            if not dominated:
                node_of[new], rival[new], newest[head] = head, newest[head], new + 1
                parent[stage, labels], taken[stage, labels] = label - here, diagram.action[action]
                labels += 1
        here = there
        if labels == 0:
            return length, left_out

    if walked[here] < length:
        length, label = walked[here], 0
        for stage in range(stages - 1, -1, -1):
            tour[stage], label = taken[stage, label], parent[stage, label]
    return length, left_out
