"""Price: move the covering rows into the costs, so that a shortest path gives a lower bound."""

from typing import NamedTuple

import numpy as np

from sprpss.backends.native.diagram import Diagram
from sprpss.jit import Floats, Ints, helper, kernel

ROUNDING = 1e-12


class Prices(NamedTuple):
    """A diagram under multipliers."""

    # By SKU: what a unit earns, and the share of the demand that recent shortest paths left uncovered.
    multiplier: Floats
    shortfall: Floats
    # By entry, what its list earns; by group, the cheapest priced action; by node, the priced distance to the sink.
    earning: Floats
    group_cost: Floats
    to_sink: Floats
    # Every tour that fills the order is at least this much longer than its priced path.
    constant: float
    bound: float
    # The gain in the bound that the next step of the multipliers aims at.
    stride: float


@helper
def _evaluate(diagram: Diagram, multiplier: Floats, earning: Floats, group_cost: Floats, to_sink: Floats) -> float:
    """Fill the three arrays for these multipliers, and return the constant."""
    earning[0] = 0.0
    for entry in range(np.uint64(1), np.uint64(len(earning))):
        earning[entry] = earning[diagram.rest[entry]] + multiplier[diagram.sku[entry]] * diagram.amount[entry]
    for group in range(len(group_cost)):
        group_cost[group] = np.inf
    for action in range(len(diagram.cost)):
        group = diagram.action_group[action]
        group_cost[group] = min(group_cost[group], diagram.cost[action] - earning[diagram.entry[action]])
    for node in range(len(to_sink)):
        to_sink[node] = np.inf
    to_sink[-1] = 0.0
    for back in range(len(diagram.tail)):
        arc = np.uint64(len(diagram.tail) - 1 - back)
        tail = diagram.tail[arc]
        to_sink[tail] = min(to_sink[tail], group_cost[diagram.group[arc]] + to_sink[diagram.head[arc]])
    constant = 0.0
    for sku in range(len(multiplier)):
        constant += multiplier[sku] * diagram.demand[sku]
    return constant * (1 - ROUNDING)


@helper
def _trace(diagram: Diagram, earning: Floats, group_cost: Floats, to_sink: Floats, path: Ints, units: Ints) -> float:
    """Write a shortest path's actions to `path` and what it collects to `units`, and return its true length."""
    for sku in range(len(units)):
        units[sku] = 0
    node, length = np.uint32(0), 0.0
    for stage in range(len(path)):
        arc = diagram.first_arc[node]
        while group_cost[diagram.group[arc]] + to_sink[diagram.head[arc]] > to_sink[node]:
            arc += np.uint32(1)
        group, node = diagram.group[arc], diagram.head[arc]
        action = diagram.first_action[group]
        while diagram.cost[action] - earning[diagram.entry[action]] > group_cost[group]:
            action += np.uint32(1)
        path[stage], entry = diagram.action[action], diagram.entry[action]
        length += diagram.cost[action]
        while entry:
            units[diagram.sku[entry]] += diagram.amount[entry]
            entry = diagram.rest[entry]
    return length


@kernel
def price(
    diagram: Diagram, start: Floats, stride: float, passes: int, cutoff: float, tour: Ints, length: float, tune: Floats
) -> tuple[Prices, float]:
    """Improve the multipliers by the volume method, for some passes or until the bound exceeds the cutoff.

    A path that fills the order and is shorter than `length` is written to `tour`. The new length is returned.
    """
    demand, skus = diagram.demand, len(diagram.demand)
    earning = np.empty(len(diagram.sku), np.float64)
    group_cost = np.empty(len(diagram.first_action) - 1, np.float64)
    to_sink = np.empty(len(diagram.first_arc) - 1, np.float64)
    best, trial = np.zeros(skus, np.float64), np.zeros(skus, np.float64)
    direction, shortfall = np.zeros(skus, np.float64), np.zeros(skus, np.float64)
    path, units = np.zeros(len(tour), np.int64), np.zeros(skus, np.int64)
    for sku in range(skus):
        trial[sku] = start[sku] if demand[sku] else 0.0
    bound, constant, turn = -np.inf, 0.0, 0
    while True:
        constant = _evaluate(diagram, trial, earning, group_cost, to_sink)
        value = constant + to_sink[0]
        if turn == passes or value == np.inf:
            bound = value
            break
        walked = _trace(diagram, earning, group_cost, to_sink, path, units)
        filled, gg, gd, dd = True, 0.0, 0.0, 0.0
        for sku in range(skus):
            if demand[sku]:
                lack = 1 - units[sku] / demand[sku]
                filled &= units[sku] >= demand[sku]
                shortfall[sku] += max(1 / (turn + 1), tune[6]) * (max(lack, 0.0) - shortfall[sku])
                if trial[sku] > 0 or lack > 0:
                    gg += lack * lack
                    gd += lack * direction[sku]
                    dd += direction[sku] ** 2
        if filled and walked < length:
            length = walked
            for stage in range(len(tour)):
                tour[stage] = path[stage]
        improved = value > bound
        if improved:
            bound = value
            for sku in range(skus):
                best[sku] = trial[sku]
            if turn > 0 and gd > 0:
                stride *= tune[0]
            if bound > cutoff or (filled and gg == 0):
                break
        else:
            stride *= tune[1]
        weight = min(tune[2], max(tune[3], (dd - gd) / (gg - 2 * gd + dd + 1e-30)))
        weight = max(weight, tune[4] / (turn + tune[4]))
        norm = 1e-30
        for sku in range(skus):
            if demand[sku]:
                direction[sku] += weight * (1 - units[sku] / demand[sku] - direction[sku])
                if best[sku] > 0 or direction[sku] > 0:
                    norm += direction[sku] ** 2
        turn += 1
        if turn == passes and improved:
            break
        step = 0.0 if turn == passes else stride / max(norm, tune[5]) ** 0.5
        for sku in range(skus):
            if demand[sku]:
                trial[sku] = max(0.0, best[sku] + step * direction[sku] / demand[sku])
    return Prices(trial, shortfall, earning, group_cost, to_sink, constant, bound, stride), length
