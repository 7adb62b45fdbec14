"""Repair: turn a path that falls short into a tour, and improve that by ruin and recreate.

A tour is held as the set of positions that it must reach. The shortest path through them is one pass, and a second
pass gives the exact detour to every other action. The detour that gains most for its length is taken next.
"""

from typing import NamedTuple

import numpy as np

from sprpss.backends.native.diagram import Diagram
from sprpss.jit import Flags, Floats, Ints, helper, int64, kernel
from sprpss.network.actions import ONE_PASS, TWO_PASS, Actions
from sprpss.network.stages import Positions


class _Work(NamedTuple):
    # Whether the tour must reach a position. Before each position: how many such there are, and what the others gain.
    held: Flags
    held_before: Ints
    gain_before: Floats
    # By SKU: the units that the held positions lack, and what one of them is worth.
    missing: Ints
    worth: Floats
    # By action of the diagram: its stage's positions are start up to stop, and it skips skip_from up to skip_to.
    start: Ints
    stop: Ints
    skip_from: Ints
    skip_to: Ints
    # By group: its cheapest action that skips no held position, that cost, and the shortest way around its arcs.
    choice: Ints
    group_cost: Floats
    around: Floats
    from_origin: Floats
    to_sink: Floats
    # The actions of the shortest path, by stage.
    path: Ints
    # Stages.first, and the state of the random numbers.
    first: Ints
    random: Ints


@helper
def _random(work: _Work) -> float:
    """A number in [0, 1) from the Lehmer generator, so that every run is the same."""
    work.random[0] = work.random[0] * 48271 % 2147483647
    return float(work.random[0]) / 2147483647


@helper
def _hold(work: _Work, positions: Positions, start: int, stop: int) -> None:
    """Hold each of these positions that has something missing."""
    for position in range(start, stop):
        rows = range(positions.first[position], positions.first[position + 1])
        if not work.held[position]:
            for row in rows:
                work.held[position] |= work.missing[positions.sku[row]] > 0
            for row in rows:
                work.missing[positions.sku[row]] -= positions.supply[row] * work.held[position]


@helper
def _harvest(work: _Work, positions: Positions, actions: Actions, path: Ints) -> None:
    """Hold what a path of the network passes. Its turning points come last, so that a needless detour is not held."""
    first, shift = work.first, int(_random(work) * len(path))
    for sweep in range(2 * len(path)):
        stage, turns = (sweep + shift) % len(path), sweep >= len(path)
        action = path[stage]
        low, high = actions.low[action], actions.high[action]
        if actions.move[action] == ONE_PASS or actions.move[action] == TWO_PASS:
            low = first[stage + 1] - turns
        for side in range(2):
            if (high if side else low) >= 0:
                start, stop = (high + 1 - turns, first[stage + 1]) if side else (first[stage], low + turns)
                _hold(work, positions, start, stop)


@helper
def _short(work: _Work) -> bool:
    short = False
    for units in work.missing:
        short |= units > 0
    return short


@helper
def _route(diagram: Diagram, work: _Work) -> float:
    """The length of the shortest path through the held positions. Its actions go to `work.path`."""
    for position in range(len(work.held)):
        work.held_before[position + 1] = work.held_before[position] + work.held[position]
    for group in range(len(work.choice)):
        cost = np.inf
        for action in range(diagram.first_action[group], diagram.first_action[group + 1]):
            if (
                diagram.cost[action] < cost
                and work.held_before[work.skip_from[action]] == work.held_before[work.skip_to[action]]
            ):
                cost, work.choice[group] = diagram.cost[action], action
        work.group_cost[group] = cost
    for node in range(len(work.to_sink)):
        work.to_sink[node] = np.inf
    work.to_sink[-1] = 0.0
    for back in range(len(diagram.tail)):
        arc = np.uint64(len(diagram.tail) - 1 - back)
        tail = diagram.tail[arc]
        work.to_sink[tail] = min(
            work.to_sink[tail], work.group_cost[diagram.group[arc]] + work.to_sink[diagram.head[arc]]
        )
    node = 0
    for stage in range(len(work.path) if work.to_sink[0] < np.inf else 0):
        step = int64(diagram.first_arc[node])
        while work.group_cost[diagram.group[step]] + work.to_sink[diagram.head[step]] > work.to_sink[node]:
            step += 1
        work.path[stage], node = diagram.action[work.choice[diagram.group[step]]], diagram.head[step]
    return float(work.to_sink[0])


@helper
def _best_detour(diagram: Diagram, positions: Positions, work: _Work) -> int:
    """After `_route`: the action that lengthens the path least for what it gains, or -1."""
    for position in range(len(work.held)):
        gain = 0.0
        for row in range(positions.first[position], positions.first[position + 1]):
            gain += work.worth[positions.sku[row]] * max(
                0, min(positions.supply[row], work.missing[positions.sku[row]])
            )
        work.gain_before[position + 1] = work.gain_before[position] + (0.0 if work.held[position] else gain)
    for node in range(len(work.from_origin)):
        work.from_origin[node] = np.inf
    for group in range(len(work.around)):
        work.around[group] = np.inf
    work.from_origin[0] = 0.0
    for arc in range(len(diagram.tail)):
        head, group, before = diagram.head[arc], diagram.group[arc], work.from_origin[diagram.tail[arc]]
        work.from_origin[head] = min(work.from_origin[head], before + work.group_cost[group])
        work.around[group] = min(work.around[group], before + work.to_sink[head])
    best, ratio, gained = -1, np.inf, work.gain_before
    for action in range(len(diagram.cost)):
        skip_from, skip_to = work.skip_from[action], work.skip_to[action]
        gain = (gained[skip_from] - gained[work.start[action]]) + (gained[work.stop[action]] - gained[skip_to])
        detour = work.around[diagram.action_group[action]] + diagram.cost[action] - work.to_sink[0] * (1 - 1e-6)
        if detour < ratio * gain and gain > 0 and work.held_before[skip_from] == work.held_before[skip_to]:
            best, ratio = action, detour / gain
    return best


@helper
def _ruin(work: _Work, positions: Positions, kept: Flags, multiplier: Floats) -> None:
    """Hold the `kept` positions but for a random run of them and a few more, and draw the worth of each SKU anew."""
    count, mean = 0, 1e-9
    for held in kept:
        count += held
    for sku in range(len(multiplier)):
        mean += multiplier[sku] * positions.demand[sku] / len(multiplier)
    for sku in range(len(multiplier)):
        work.missing[sku] = positions.demand[sku]
        work.worth[sku] = (multiplier[sku] + 0.1 * mean / max(1, positions.demand[sku])) * (0.6 + 0.8 * _random(work))
    middle, reach, rank = _random(work) * count, 0.5 + _random(work) * min(count / 2, 15), 0
    for position in range(len(kept)):
        work.held[position] = False
        rank += kept[position]
        if kept[position] and abs(rank - 0.5 - middle) > reach and _random(work) > 0.05:
            _hold(work, positions, position, position + 1)


@helper
def _complete(
    diagram: Diagram, actions: Actions, positions: Positions, work: _Work, limit: float, detours: int
) -> float:
    """Add detours until nothing is missing, and return the length; infinity once it is past the limit.

    After `detours` of them, the rest is taken wherever it comes first.
    """
    while True:
        length = _route(diagram, work)
        if length > limit or length == np.inf:
            return np.inf
        if not _short(work):
            return length
        _harvest(work, positions, actions, work.path)
        if _short(work):
            action = _best_detour(diagram, positions, work) if detours > 0 else -1
            detours -= 1
            if action < 0:
                _hold(work, positions, int64(0), len(work.held))
            else:
                _hold(work, positions, work.start[action], work.skip_from[action])
                _hold(work, positions, work.skip_to[action], work.stop[action])


@kernel
def repair(
    diagram: Diagram, actions: Actions, first: Ints, positions: Positions, multiplier: Floats,
    start: Ints, tries: int, detours: int, seed: int, tour: Ints, length: float,
) -> float:  # fmt: skip
    """Complete the path `start` within a diagram that is not split, and make some tries to improve the result.

    `first` is that of Stages. A tour shorter than `length` is written to `tour`, and the new length is returned.
    """
    count, skus, size = len(positions.y), len(multiplier), len(diagram.cost)
    groups, nodes = len(diagram.first_action) - 1, len(diagram.first_arc) - 1
    work = _Work(
        np.zeros(count, np.bool_), np.zeros(count + 1, np.int64), np.empty(count + 1, np.float64),
        np.empty(skus, np.int64), np.empty(skus, np.float64),
        np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64),
        np.empty(groups, np.int64), np.empty(groups, np.float64), np.empty(groups, np.float64),
        np.empty(nodes, np.float64), np.empty(nodes, np.float64), np.empty(len(tour), np.int64),
        first, np.empty(1, np.int64),
    )  # fmt: skip
    work.random[0], work.gain_before[0] = 12345 + 7919 * seed % 2**30, 0.0
    for at in range(size):
        action = diagram.action[at]
        work.start[at], work.stop[at] = first[actions.stage[action]], first[actions.stage[action] + 1]
        work.skip_from[at] = max(work.start[at], actions.low[action] + 1)
        work.skip_to[at] = actions.high[action] if actions.high[action] >= 0 else work.stop[at]
        if actions.move[action] == ONE_PASS or actions.move[action] == TWO_PASS:
            work.skip_from[at] = work.stop[at]
    kept, current = np.zeros(count, np.bool_), np.inf
    for attempt in range(tries + 1):
        _ruin(work, positions, kept, multiplier)
        if attempt == 0:
            _harvest(work, positions, actions, start)
        walked = _complete(diagram, actions, positions, work, current, detours)
        if walked < np.inf:
            current = walked
            for position in range(count):
                kept[position] = work.held[position]
        if walked < length:
            length = walked
            for stage in range(len(tour)):
                tour[stage] = work.path[stage]
    return length
