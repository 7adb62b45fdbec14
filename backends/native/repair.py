"""Repair: turn a path that falls short into a tour, and improve that by ruin and recreate.

A tour is held as the set of positions that it must reach. The shortest path through them is one pass, and a second
pass gives the exact detour to every other action. The detour that gains most for its length is taken next.
"""

from typing import NamedTuple

import numpy as np

from sprpss.backends.native.diagram import Diagram, cheapest_arc, distances_to_sink, run_of
from sprpss.basics.chance import Chance, random_share
from sprpss.basics.jit import Flags, Floats, Indices, Ints, helper, kernel
from sprpss.network.actions import ONE_PASS, TWO_PASS, Actions
from sprpss.network.stages import Positions


class _Holding(NamedTuple):
    """The tour in the making."""

    # By position, whether the tour must reach it; by SKU, the units that those positions lack.
    held: Flags
    missing: Ints


class _Route(NamedTuple):
    """The shortest path through the held positions."""

    # How many are held before each position.
    held_before: Ints
    # By group: its cheapest action that skips no held position, and that cost.
    choice: Ints
    group_cost: Floats
    to_sink: Floats
    # The actions of the network, by stage.
    path: Ints


class _Detours(NamedTuple):
    """The figures from which the next detour is chosen."""

    # By SKU, what a missing unit is worth; before each position, what the positions that are not held would gain.
    worth: Floats
    gain_before: Floats
    # By group, the shortest way around its arcs.
    around: Floats
    from_origin: Floats


# The columns of `spans`, by action of the diagram: its stage's positions, and the run of them that it skips.
_START, _SKIP_FROM, _SKIP_TO, _STOP = range(4)


@helper
def _hold(holding: _Holding, first: Ints, sku: Ints, supply: Ints, start: int, stop: int) -> None:
    """Hold each of these positions that has something missing. The three arrays are those of Positions."""
    held, missing = holding
    for position in range(start, stop):
        rows = range(first[position], first[position + 1])
        if not held[position]:
            for row in rows:
                held[position] |= missing[sku[row]] > 0
            for row in rows:
                missing[sku[row]] -= supply[row] * held[position]


@helper
def _hold_along(
    holding: _Holding, positions: Positions, actions: Actions, first: Ints, path: Ints, shift: float
) -> None:
    """Hold what a path of the network passes. Its turning points come last, so that a needless detour is not held.

    So there are two sweeps over the stages. Each starts at the share `shift` of them, and wraps around.
    """
    for sweep in range(2 * len(path)):
        stage, turns = (sweep + int(shift * len(path))) % len(path), sweep >= len(path)
        action = path[stage]
        low, high, move = actions.low[action], actions.high[action], actions.move[action]
        if (move == ONE_PASS) | (move == TWO_PASS):
            low = first[stage + 1] - turns
        for side in range(2):  # From the front, and from the back.
            if (high if side else low) >= 0:
                start, stop = (high + 1 - turns, first[stage + 1]) if side else (first[stage], low + turns)
                _hold(holding, positions.first, positions.sku, positions.supply, start, stop)


@helper
def _is_short(missing: Ints) -> bool:
    short = False
    for sku in range(len(missing)):
        short |= missing[sku] > 0
    return short


@helper
def _find_route(diagram: Diagram, held: Flags, spans: Ints, route: _Route) -> float:
    """Fill `route`, and return its length."""
    held_before, choice, group_cost, to_sink, path = route
    costs = diagram.cost
    for position in range(len(held)):
        held_before[position + 1] = held_before[position] + held[position]
    for group in range(len(choice)):
        cost = np.inf
        for action in run_of(diagram.first_action, group):
            if costs[action] < cost and held_before[spans[action, _SKIP_FROM]] == held_before[spans[action, _SKIP_TO]]:
                cost, choice[group] = costs[action], action
        group_cost[group] = cost
    distances_to_sink(diagram, group_cost, to_sink)
    if to_sink[0] == np.inf:
        return np.inf
    node = np.uint32(0)
    for stage in range(len(path)):
        arc = cheapest_arc(diagram, node, group_cost, to_sink)
        path[stage], node = diagram.action[choice[diagram.group[arc]]], diagram.head[arc]
    return float(to_sink[0])


@helper
def _add_up_gains(holding: _Holding, positions: Positions, worth: Floats, gain_before: Floats) -> None:
    """Fill `gain_before`. A position gains the worth of the missing units that it has."""
    gain_before[0] = 0.0
    for position in range(len(holding.held)):
        gain = 0.0
        for row in range(positions.first[position], positions.first[position + 1]):
            sku = positions.sku[row]
            gain += worth[sku] * max(0, min(positions.supply[row], holding.missing[sku]))
        gain_before[position + 1] = gain_before[position] + (0.0 if holding.held[position] else gain)


@helper
def _best_detour(diagram: Diagram, spans: Ints, route: _Route, detours: _Detours) -> int:
    """The action that lengthens the route least for what it gains, or -1."""
    held_before, group_cost, to_sink = route.held_before, route.group_cost, route.to_sink
    gained, around, from_origin = detours.gain_before, detours.around, detours.from_origin
    for node in range(len(from_origin)):
        from_origin[node] = np.inf
    for group in range(len(around)):
        around[group] = np.inf
    from_origin[0] = 0.0
    for arc in range(len(diagram.tail)):
        head, group, before = diagram.head[arc], diagram.group[arc], from_origin[diagram.tail[arc]]
        from_origin[head] = min(from_origin[head], before + group_cost[group])
        around[group] = min(around[group], before + to_sink[head])
    best, ratio = -1, np.inf
    for action in range(len(spans)):
        skip_from, skip_to = spans[action, _SKIP_FROM], spans[action, _SKIP_TO]
        gain = (gained[skip_from] - gained[spans[action, _START]]) + (gained[spans[action, _STOP]] - gained[skip_to])
        detour = around[diagram.action_group[action]] + diagram.cost[action] - to_sink[0] * (1 - 1e-6)
        if detour < ratio * gain and gain > 0 and held_before[skip_from] == held_before[skip_to]:
            best, ratio = action, detour / gain
    return best


@helper
def _ruin(
    holding: _Holding, positions: Positions, kept: Flags, multiplier: Floats, worth: Floats, chance: Chance
) -> None:
    """Hold the `kept` positions but for a random run of them and a few more, and draw the worth of each SKU anew."""
    demand, count, mean = positions.demand, 0, 1e-9
    for position in range(len(kept)):
        count += kept[position]
    for sku in range(len(demand)):
        mean += multiplier[sku] * demand[sku] / len(demand)
    for sku in range(len(demand)):
        holding.missing[sku] = demand[sku]
        worth[sku] = (multiplier[sku] + 0.1 * mean / max(1, demand[sku])) * (0.6 + 0.8 * random_share(chance))
    middle, reach, rank = random_share(chance) * count, 0.5 + random_share(chance) * min(count / 2, 15.0), 0
    for position in range(len(kept)):
        holding.held[position] = False
        rank += kept[position]
        if kept[position] and abs(rank - 0.5 - middle) > reach and random_share(chance) > 0.05:
            _hold(holding, positions.first, positions.sku, positions.supply, position, position + 1)


@helper
def _fill_spans(numbers: Indices, actions: Actions, first: Ints, spans: Ints) -> None:
    """Give `spans` a row for each of the network's actions with these numbers."""
    for at in range(len(numbers)):
        action = numbers[at]
        start, stop, move = first[actions.stage[action]], first[actions.stage[action] + 1], actions.move[action]
        passes = (move == ONE_PASS) | (move == TWO_PASS)
        spans[at, _START], spans[at, _STOP] = start, stop
        spans[at, _SKIP_FROM] = stop if passes else max(start, actions.low[action] + 1)
        spans[at, _SKIP_TO] = actions.high[action] if actions.high[action] >= 0 else stop


@kernel
def repair(
    diagram: Diagram,
    actions: Actions,
    first: Ints,
    positions: Positions,
    multiplier: Floats,
    start: Ints,
    tries: int,
    most_detours: int,
    chance: Chance,
    tour: Ints,
    length: float,
) -> float:
    """Complete the path `start` within a diagram that is not split, and make some tries to improve the result.

    `first` is that of Stages. After `most_detours` in one try, the rest is taken wherever it comes first. A tour
    shorter than `length` is written to `tour`, and the new length is returned.
    """
    count, skus = len(positions.forced), len(positions.demand)
    groups, nodes = len(diagram.first_action) - 1, len(diagram.first_arc) - 1
    held, kept, missing = np.zeros(count, np.bool_), np.zeros(count, np.bool_), np.empty(skus, np.int64)
    path = np.empty(len(tour), np.int64)
    worth, gain_before = np.empty(skus, np.float64), np.empty(count + 1, np.float64)
    holding, spans = _Holding(held, missing), np.empty((len(diagram.cost), 4), np.int64)
    route = _Route(
        held_before=np.zeros(count + 1, np.int64),
        choice=np.empty(groups, np.int64),
        group_cost=np.empty(groups, np.float64),
        to_sink=np.empty(nodes, np.float64),
        path=path,
    )
    around, from_origin = np.empty(groups, np.float64), np.empty(nodes, np.float64)
    detours = _Detours(worth=worth, gain_before=gain_before, around=around, from_origin=from_origin)
    _fill_spans(diagram.action, actions, first, spans)

    # `kept` are the positions of this call's best tour. Each try drops some of them, and fills the order again.
    kept_length = np.inf
    for attempt in range(tries + 1):
        _ruin(holding, positions, kept, multiplier, worth, chance)
        if attempt == 0:
            _hold_along(holding, positions, actions, first, start, random_share(chance))
        for turn in range(count + 1):  # Each turn but the last holds a further position.
            walked = _find_route(diagram, held, spans, route)
            if walked > kept_length or walked == np.inf or not _is_short(missing):
                break
            _hold_along(holding, positions, actions, first, path, random_share(chance))
            if _is_short(missing):
                _add_up_gains(holding, positions, worth, gain_before)
                action = _best_detour(diagram, spans, route, detours) if turn < most_detours else -1
                # A detour reaches positions before and after the run that it skips. Without one, take from all.
                for reached_from, reached_to in ((_START, _SKIP_FROM), (_SKIP_TO, _STOP)):
                    begin = spans[action, reached_from] if action >= 0 else 0
                    end = spans[action, reached_to] if action >= 0 else count
                    _hold(holding, positions.first, positions.sku, positions.supply, begin, end)
        if walked <= kept_length and walked < np.inf and not _is_short(missing):
            kept_length = walked
            for position in range(count):
                kept[position] = held[position]
            if walked < length:
                length = walked
                for stage in range(len(tour)):
                    tour[stage] = path[stage]
    return length
