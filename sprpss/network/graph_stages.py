"""The stages on a graph: the corridors that one order needs, and the slots that their junctions take on the border.

The corridors are laid end to end on one list of nodes, the trail. Where the stages of parallel aisles have a y, these
have a place on the trail, and their x is 0.
"""

from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Floats, Ints, helper, int64, kernel
from sprpss.network.stages import TO_Y, Positions, Stages, Y, blank_stages
from sprpss.network.states import BACK, CARRIED, FRONT, LEAVES, MOST_SLOTS, ROLE_BITS
from sprpss.network.sweep import IN_CORE, Sweep

_NONE = -1


class CorridorTrail(NamedTuple):
    # Corridor c has the nodes trail[first[c]] up to trail[first[c + 1]], from its front junction to its back junction.
    first: Ints
    trail: Ints
    # By place on the trail, the length of the edge to the next place in its corridor, or 0.
    onward: Floats


@kernel
def find_corridors(sweep: Sweep, stocked: Ints) -> CorridorTrail:
    """The core, and the ways into its trees that lead to a `stocked` node. No shortest tour enters the rest."""
    in_use, degree, edges = sweep.in_core.copy(), sweep.degree.copy(), 0
    for node in stocked:  # Climb from each to the core, or to an edge that is in use already.
        while sweep.way_in[node] != IN_CORE and not in_use[sweep.way_in[node]]:
            edge = sweep.way_in[node]
            in_use[edge], node = True, sweep.tail[edge]
            degree[sweep.head[edge]] += 1
            degree[node] += 1
    for edge in range(len(in_use)):
        edges += int(in_use[edge])

    # An edge goes on with the corridor before it, unless a junction or a terminal lies between them.
    first, trail = np.zeros(edges + 2, np.int64), np.empty(2 * edges + 2, np.int64)
    onward, count, places = np.zeros(len(trail), np.float64), 0, 0
    for edge in range(len(in_use)):
        if in_use[edge]:
            tail = sweep.tail[edge]
            goes_on = places > 0 and trail[places - 1] == tail and degree[tail] == 2 and sweep.role[tail] == 0
            if not goes_on:
                first[count], trail[places] = places, tail
                count, places = count + 1, places + 1
            onward[places - 1], trail[places] = sweep.length[edge], sweep.head[edge]
            places += 1
    if count == 0:  # All the stock is at the depot. A ring of no length holds it.
        trail[0] = trail[1] = sweep.depot
        count, places = 1, 2
    first[count] = places
    return CorridorTrail(first=first[: count + 1], trail=trail[:places], onward=onward[:places])


@helper
def _slot_of(border: Ints, node: int) -> int:
    """The slot of a junction, or else the first free slot. Free slots hold _NONE, and follow all others."""
    slot = 0
    while border[slot] != node and border[slot] != _NONE:
        slot += 1
    return slot


@helper
def _close_up(border: Ints, pattern: int) -> None:
    """Take the junctions that leave in a stage off the border. The later ones move up."""
    kept = 0
    for slot in range(len(border)):
        node, border[slot] = border[slot], _NONE
        if not pattern >> slot * ROLE_BITS & LEAVES:
            border[kept], kept = node, kept + 1


@helper
def _place_positions(
    corridors: CorridorTrail,
    start: int,
    stop: int,
    position_at: Ints,
    stages: Stages,
    stage: int,
    placed: Ints,
    y: Floats,
) -> None:
    """Give a stage the positions from `start` to `stop` on the trail that no stage has yet."""
    count, ahead, behind = stages.first[stage], 0.0, 0.0
    for place in range(start, stop + 1):
        node = corridors.trail[place]
        if position_at[node] != _NONE:
            placed[count], y[count], stages.ahead[count] = position_at[node], place, ahead
            position_at[node], count = _NONE, count + 1
        ahead += corridors.onward[place]
    stages.first[stage + 1] = count
    for place in range(stop, start - 1, -1):
        behind += corridors.onward[place]
        if count > stages.first[stage] and y[count - 1] == place:
            count -= 1
            stages.behind[count] = behind


@helper
def _set_stretch(stages: Stages, stage: int, slot: int, length: float, start: int, stop: int) -> None:
    stages.length[stage, slot] = length
    stages.line[stage, slot, Y], stages.line[stage, slot, TO_Y] = start, stop


@helper
def _take_slot(border: Ints, node: int, roles: int) -> int:
    """Put a junction on the border, unless it is there, and return the part of a pattern that gives it these roles."""
    slot = _slot_of(border, node)
    border[slot] = node
    return roles << slot * ROLE_BITS


@helper
def _holds_stock(corridors: CorridorTrail, start: int, stop: int, position_at: Ints, waiting: Ints) -> bool:
    """Whether a corridor has a position that no later one can take. The nodes inside a corridor wait for none."""
    holds = False
    for place in range(start, stop + 1):
        holds |= position_at[corridors.trail[place]] != _NONE and waiting[corridors.trail[place]] == 0
    return holds


@kernel
def graph_stages(sweep: Sweep, corridors: CorridorTrail, found: Positions, stocked: Ints) -> tuple[Stages, Positions]:
    """The stages, and the positions at the `stocked` nodes in their order. There are no stages if the slots run out.

    A corridor that holds nothing and only moves a slot on to a new junction is part of a step. Any other is a stage of
    its own. Stock on a junction goes to the first such stage there, at the latest to the junction's last corridor.
    """
    trail, count = corridors.trail, len(corridors.first) - 1
    position_at = np.full(len(sweep.role), _NONE, np.int64)  # By node, its position until a stage has taken that.
    for position in range(len(stocked)):
        position_at[stocked[position]] = position
    waiting = np.zeros(len(sweep.role), np.int64)  # By junction, the ends of corridors that are still to come.
    terminals = 0
    for corridor in range(count):
        for node in (trail[corridors.first[corridor]], trail[corridors.first[corridor + 1] - 1]):
            terminals += int(waiting[node] == 0 and sweep.role[node] != 0)
            waiting[node] += 1

    stages, stage = blank_stages(count + terminals, int64(MOST_SLOTS), len(stocked)), -1
    pattern, first = stages.pattern, stages.first
    placed, y = np.zeros(len(stocked), np.int64), np.zeros(len(stocked), np.float64)
    # By slot, its junction. The spare slots take the two ends of a corridor that overfills it, and one stays free.
    border = np.full(MOST_SLOTS + 3, _NONE, np.int64)
    in_step = False  # Whether the latest stage is a step that can carry more slots.
    for corridor in range(count):
        start, stop = corridors.first[corridor], corridors.first[corridor + 1] - 1
        front, back, length = trail[start], trail[stop], 0.0
        for place in range(start, stop):
            length += corridors.onward[place]
        waiting[front] -= 1
        waiting[back] -= 1
        # A junction leaves with its last corridor, unless it is a terminal.
        front_leaves = LEAVES if waiting[front] == 0 and sweep.role[front] == 0 else 0
        back_leaves = LEAVES if waiting[back] == 0 and sweep.role[back] == 0 else 0
        back_is_new = back != front and border[_slot_of(border, back)] == _NONE
        slot = _slot_of(border, front)
        moves_on = border[slot] == front and waiting[front] == 0 and back_is_new and not back_leaves

        if moves_on and not _holds_stock(corridors, start, stop, position_at, waiting):
            # Part of a step. It starts a new one if the latest has carried this slot already.
            if not in_step or pattern[stage] >> slot * ROLE_BITS & CARRIED:
                stage, in_step = stage + 1, True
                first[stage + 1] = first[stage]
            pattern[stage] |= (CARRIED | int64(sweep.role[front])) << slot * ROLE_BITS
            border[slot] = back
            _set_stretch(stages, stage, slot, length, start, stop)
        else:  # A stage of its own.
            stage, in_step = stage + 1, False
            _place_positions(corridors, start, stop, position_at, stages, stage, placed, y)
            _set_stretch(stages, stage, int64(0), length, start, stop)
            pattern[stage] = _take_slot(border, front, FRONT | front_leaves)
            if back_is_new and back_leaves:  # A dead end, which nobody passes or enters from the back.
                stages.length[stage, 0] = np.inf
                for position in range(first[stage], first[stage + 1]):
                    stages.behind[position] = np.inf
            else:
                pattern[stage] |= _take_slot(border, back, BACK | back_leaves)
            if border[MOST_SLOTS] != _NONE:  # The slots have run out.
                stage = -1
                break
            _close_up(border, pattern[stage])

        # A terminal that is done, and that no step has carried on, leaves in a step of its own.
        for node in (front, back):
            if waiting[node] == 0 and border[_slot_of(border, node)] == node:
                stage, in_step = stage + 1, False
                pattern[stage] = _take_slot(border, node, LEAVES | int64(sweep.role[node]))
                first[stage + 1] = first[stage]
                _close_up(border, pattern[stage])
    return _first_stages(stages, stage + 1), _in_order(found, placed[: first[stage + 1]], y)


@kernel
def _first_stages(stages: Stages, count: int) -> Stages:
    return Stages(
        pattern=stages.pattern[:count],
        table=stages.table[:count],
        first=stages.first[: count + 1],
        length=stages.length[:count],
        line=stages.line[:count],
        end_offset=stages.end_offset[:count],
        ahead=stages.ahead,
        behind=stages.behind,
    )


@kernel
def _in_order(found: Positions, placed: Ints, y: Floats) -> Positions:
    """The positions with the numbers in `placed`, in that order."""
    forced, first = np.zeros(len(placed), np.bool_), np.zeros(len(placed) + 1, np.int64)
    sku, supply, rows = np.zeros(len(found.sku), np.int64), np.zeros(len(found.sku), np.int64), 0
    for at in range(len(placed)):
        position = placed[at]
        for row in range(found.first[position], found.first[position + 1]):
            sku[rows], supply[rows] = found.sku[row], found.supply[row]
            rows += 1
        forced[at], first[at + 1] = found.forced[position], rows
    return Positions(y=y, forced=forced, first=first, sku=sku, supply=supply, demand=found.demand)
