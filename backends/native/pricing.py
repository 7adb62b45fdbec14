"""Price: move the covering rows into the costs, so that a shortest path gives a lower bound.

For multipliers m >= 0, every tour that fills the order has

    length >= sum(m[s] * demand[s]) + sum(cost[a] - sum(m[s] * supply[a, s]) for its actions a).

The best multipliers give the LP bound of the diagram. The volume method looks for them. In each pass it finds a
shortest path, and then raises the multipliers of the SKUs that the recent paths lacked, and lowers the others. The
size of such a move is the stride.
"""

from typing import NamedTuple

import numpy as np

from sprpss.backends.native.diagram import Diagram, cheapest_arc, distances_to_sink
from sprpss.backends.native.length_step import cutoff_under
from sprpss.basics.jit import Floats, Ints, helper, kernel

# The constant is lowered by this share, so that rounding cannot lift a bound however large the multipliers are.
ROUNDING = 1e-12
# How many of the last shortest paths are kept.
KEPT_PATHS = 8
# The weight of the newest path in the running averages, and what a good and a bad move do to the stride.
_RECENT, _LONGER, _SHORTER = 0.17, 1.4, 0.8
# The actions are read in so many runs at once.
_LANES = 4


class Prices(NamedTuple):
    """A diagram under multipliers."""

    # By SKU, what a unit earns.
    multiplier: Floats
    # By SKU, the price of what the recent shortest paths lacked. It is 0 only without demand. The most urgent SKU is
    # the next to split on.
    urgency: Floats
    # By entry, what its list earns; by group, the cheapest priced action; by node, the priced distance to the sink.
    earning: Floats
    group_cost: Floats
    to_sink: Floats
    # The last shortest paths, as an action of the network for each stage.
    paths: Ints
    # What the whole demand earns. The bound is that plus the priced length of a shortest path.
    constant: float
    bound: float


@helper
def _evaluate(diagram: Diagram, multiplier: Floats, earning: Floats, group_cost: Floats, to_sink: Floats) -> float:
    """Fill the three arrays for these multipliers, and return the constant. Most of a solve's time goes here."""
    earning[0] = 0.0
    for entry in range(np.uint64(1), np.uint64(len(earning))):
        earning[entry] = multiplier[diagram.sku[entry]] * diagram.amount[entry] + earning[diagram.rest[entry]]

    # A group costs the least of its actions. Far-apart lanes take turns, so that no step waits for the one before.
    for group in range(len(group_cost)):
        group_cost[group] = np.inf
    actions = len(diagram.cost)
    lane_length = (actions + _LANES - 1) // _LANES
    for at in range(lane_length):
        for lane in range(_LANES):
            action = np.uint64(min(lane * lane_length + at, actions - 1))
            own = diagram.action_group[action]
            group_cost[own] = min(group_cost[own], diagram.cost[action] - earning[diagram.entry[action]])
    distances_to_sink(diagram, group_cost, to_sink)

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
        arc = cheapest_arc(diagram, node, group_cost, to_sink)
        group, node = diagram.group[arc], diagram.head[arc]
        action = np.uint64(diagram.first_action[group])
        while diagram.cost[action] - earning[diagram.entry[action]] > group_cost[group]:
            action += np.uint64(1)
        path[stage], entry = diagram.action[action], diagram.entry[action]
        length += diagram.cost[action]
        while entry:
            units[diagram.sku[entry]] += diagram.amount[entry]
            entry = diagram.rest[entry]
    return length


@helper
def first_stride(bound: float, cutoff: float) -> float:
    """The first stride from multipliers that gave this bound, where the aim is to lift it past the cutoff."""
    return (cutoff - bound) / 4 + 1e-9 * cutoff


@kernel
def price(
    diagram: Diagram, start: Floats, stride: float, passes: int, cutoff: float, step: float, tour: Ints, length: float
) -> tuple[Prices, float]:
    """Improve the multipliers for some passes, or until the bound exceeds the cutoff. With 0 passes they stay.

    A path that fills the order and is shorter than `length` is written to `tour`. The cutoff then falls to what would
    beat it, by the lengths' `step`. The new length is returned.
    """
    demand, skus = diagram.demand, len(diagram.demand)
    earning = np.empty(len(diagram.sku), np.float64)
    group_cost = np.empty(len(diagram.first_action) - 1, np.float64)
    to_sink = np.empty(len(diagram.first_arc) - 1, np.float64)
    by_sku = np.zeros((4, skus), np.float64)
    # The best multipliers, those to try next, and running averages of what the paths lack, with and without surplus.
    best, trial, direction, shortfall = by_sku[0], by_sku[1], by_sku[2], by_sku[3]
    paths, units = np.empty((KEPT_PATHS, len(tour)), np.int64), np.empty(skus, np.int64)
    for sku in range(skus):
        trial[sku] = start[sku] if demand[sku] else 0.0
    bound, turn = -np.inf, 0
    while True:
        # Find the bound and a shortest path under the trial multipliers.
        constant = _evaluate(diagram, trial, earning, group_cost, to_sink)
        value = constant + to_sink[0]
        if turn == passes or value > cutoff:
            break
        path = paths[turn % KEPT_PATHS]
        walked = _trace(diagram, earning, group_cost, to_sink, path, units)
        turn += 1

        # Rows are scaled to a demand of 1, so the subgradient is the share of each demand that the path lacks.
        filled, agreement, weight = True, 0.0, max(1 / turn, _RECENT)
        for sku in range(skus):
            lack = 1 - units[sku] / demand[sku] if demand[sku] else 0.0
            filled &= units[sku] >= demand[sku]
            shortfall[sku] += weight * (max(lack, 0.0) - shortfall[sku])
            agreement += lack * direction[sku] if trial[sku] > 0 or lack > 0 else 0.0
            direction[sku] += weight * (lack - direction[sku])
        if filled and walked < length:
            length, cutoff = walked, min(cutoff, cutoff_under(walked, step))
            for stage in range(len(tour)):
                tour[stage] = path[stage]

        # Keep the trial if it raised the bound. The stride grows if the path also agrees with the direction so far.
        ends_on_the_best = value > bound and turn == passes
        if value > cutoff or ends_on_the_best:
            break
        if value > bound:
            bound, stride = value, stride * (_LONGER if agreement > 0 else 1.0)
            for sku in range(skus):
                best[sku] = trial[sku]
        else:
            stride *= _SHORTER
        if bound > cutoff:  # A new tour has lowered the cutoff.
            passes = turn

        # The next trial lies one stride from the best multipliers.
        norm = 1e-4
        for sku in range(skus):
            norm += direction[sku] ** 2 if best[sku] > 0 or direction[sku] > 0 else 0.0
        reach = stride / np.sqrt(norm) if turn < passes else 0.0  # The last pass only restores the best prices.
        for sku in range(skus):
            trial[sku] = max(0.0, best[sku] + reach * direction[sku] / max(demand[sku], 1))

    urgency = shortfall
    for sku in range(skus):
        urgency[sku] = (trial[sku] * demand[sku] + 1e-9) * (shortfall[sku] + 1e-9) if demand[sku] else 0.0
    prices = Prices(
        multiplier=trial,
        urgency=urgency,
        earning=earning,
        group_cost=group_cost,
        to_sink=to_sink,
        paths=paths[:turn],
        constant=constant,
        bound=value,
    )
    return prices, length
