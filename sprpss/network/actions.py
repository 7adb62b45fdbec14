"""The actions of each stage, with their costs and supplies.

Two rules keep the list short. An action is left out where it walks to a position that adds nothing to its supply, and
where the other stages cannot make up what it lacks. One that a closed stretch or a dead end rules out would have an
infinite cost, and is not listed either.
"""

from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Floats, Indices, Ints, helper, int64, kernel
from sprpss.network.space import Tables
from sprpss.network.stages import Positions, Stages
from sprpss.network.states import ANY_FRONT, END_UNIT, FIRST_STEP, Kind

VOID, ONE_PASS, TWO_PASS, TOP, BOTTOM, GAP, FAR_TOP, FAR_BOTTOM = map(int, Kind)


class Actions(NamedTuple):
    """Actions in stage order."""

    stage: Indices
    # The number of a Kind or a Step, as in states.py.
    move: Indices
    cost: Floats
    # The last position reached from the front and the first reached from the back, or -1.
    low: Ints
    high: Ints
    # The first entry of the action's supply.
    entry: Indices


class Supplies(NamedTuple):
    """Linked lists of (SKU, amount). Entry 0 ends a list, and every entry links to an earlier one.

    An action's list goes on into that of a shorter action, so a corridor with n positions needs n² entries and not n³.
    The amounts of one SKU in a list add up to at most its demand.
    """

    sku: Indices
    amount: Ints
    rest: Indices


class Room(NamedTuple):
    """The most actions and entries that may be listed, and the most rows and positions that gaps may be tried at."""

    actions: int
    entries: int
    effort: int


class _Basket(NamedTuple):
    """What the action under construction collects."""

    # By SKU: the units so far, the units that this stage must give, and the supply of all other stages.
    units: Ints
    needed: Ints
    elsewhere: Ints
    # The counters named below.
    tally: Ints


# The units in the basket, capped at the demand, and how many SKUs and forced positions it must still get.
_TOTAL, _LACKING = 0, 1
# The entries and the actions that are listed so far, and the effort that has gone into them.
_ENTRIES, _ACTIONS, _EFFORT = 2, 3, 4


@helper
def _count(basket: _Basket, demand: Ints, sku: int, change: int) -> int:
    """Change the units of an SKU, and return the change within its demand."""
    before, needed = basket.units[sku], basket.needed[sku]
    basket.units[sku] = after = before + change
    basket.tally[_LACKING] += int(after < needed) - int(before < needed)
    gain: int = min(after, demand[sku]) - min(before, demand[sku])
    basket.tally[_TOTAL] += gain
    return gain


@helper
def _take(basket: _Basket, positions: Positions, position: int, supplies: Supplies, entry: int) -> int:
    """Add a position to the basket, and return the list that extends `entry` by what that gains."""
    basket.tally[_LACKING] -= positions.forced[position]
    for row in range(positions.first[position], positions.first[position + 1]):
        gain = _count(basket, positions.demand, positions.sku[row], positions.supply[row])
        if gain > 0:
            new = basket.tally[_ENTRIES]
            supplies.sku[new], supplies.amount[new], supplies.rest[new] = positions.sku[row], gain, entry
            basket.tally[_ENTRIES], entry = new + 1, new
    return entry


@helper
def _put_back(basket: _Basket, positions: Positions, start: int, stop: int) -> None:
    for position in range(start, stop):
        basket.tally[_LACKING] += positions.forced[position]
    for row in range(positions.first[start], positions.first[stop]):
        _count(basket, positions.demand, positions.sku[row], -positions.supply[row])


@helper
def _matters(basket: _Basket, positions: Positions, position: int) -> bool:
    """Whether the basket might be worse without one of its positions."""
    if positions.forced[position]:
        return True
    for row in range(positions.first[position], positions.first[position + 1]):
        sku = positions.sku[row]
        if basket.units[sku] - positions.supply[row] < positions.demand[sku]:
            return True
    return False


@helper
def _emit(tally: Ints, out: Actions, stage: int, move: int, cost: float, low: int, high: int, entry: int) -> None:
    """List an action. If its cost is infinite, the next one overwrites it."""
    new = tally[_ACTIONS]
    out.stage[new], out.move[new], out.cost[new] = stage, move, cost
    out.low[new], out.high[new], out.entry[new] = low, high, entry
    tally[_ACTIONS] = new + int(cost < np.inf)


@helper
def _step_cost(stages: Stages, stage: int, move: int) -> float:
    """The length that a step walks, with the offset of the end that it chooses. `states.move_of` reads it alike."""
    end, digits = (move - FIRST_STEP) // END_UNIT - 1, (move - FIRST_STEP) % END_UNIT
    cost, slot = stages.end_offset[stage, end] if end >= 0 else 0.0, 0
    while digits:
        if digits % 3:
            cost += digits % 3 * stages.length[stage, slot]
        digits, slot = digits // 3, slot + 1
    return float(cost)


@helper
def _room_needed(tables: Tables, stages: Stages, positions: Positions) -> tuple[int, int]:
    """Upper bounds on the number of actions and of entries."""
    actions, entries = 1, 1
    for stage in range(len(stages.table)):
        table, start, stop = stages.table[stage], stages.first[stage], stages.first[stage + 1]
        count, rows = stop - start, positions.first[stop] - positions.first[start]
        actions += tables.first_step[table + 1] - tables.first_step[table] + count * count // 2 + 4 * count + 4
        entries += (count + 4) * rows
    return actions, entries


@helper
def _has_room(tally: Ints, out: Actions, supplies: Supplies, actions: int, entries: int) -> bool:
    return bool(tally[_ACTIONS] + actions <= len(out.cost) and tally[_ENTRIES] + entries <= len(supplies.sku))


@helper
def _enter(basket: _Basket, positions: Positions, start: int, stop: int) -> None:
    """Note what a corridor with these positions must give: its forced positions, and what the others cannot."""
    rows = range(positions.first[start], positions.first[stop])
    for row in rows:
        basket.elsewhere[positions.sku[row]] -= positions.supply[row]
    for row in rows:
        sku = positions.sku[row]
        if basket.needed[sku] == 0 and basket.elsewhere[sku] < positions.demand[sku]:
            basket.needed[sku] = positions.demand[sku] - basket.elsewhere[sku]
            basket.tally[_LACKING] += 1
    for position in range(start, stop):
        basket.tally[_LACKING] += positions.forced[position]


@helper
def _leave(basket: _Basket, positions: Positions, start: int, stop: int) -> None:
    """Empty the basket for the next corridor."""
    for row in range(positions.first[start], positions.first[stop]):
        sku = positions.sku[row]
        basket.elsewhere[sku] += positions.supply[row]
        basket.units[sku] = basket.needed[sku] = 0
    basket.tally[_TOTAL] = basket.tally[_LACKING] = 0


@helper
def _is_split_by(middle: float, low_y: float, high_y: float) -> bool:
    """Whether a gap between these two has the `middle` in it. Where that is NaN, any gap will do."""
    return not (low_y > middle or high_y <= middle)


@helper
def _list_gaps(
    basket: _Basket,
    stages: Stages,
    positions: Positions,
    stage: int,
    low: int,
    bottom: int,
    total: int,
    middle: float,
    out: Actions,
    supplies: Supplies,
) -> tuple[float, int]:
    """List the gaps that begin at `low`, from the widest on. The basket and the list `bottom` reach up to there.

    It stops at a gap that collects the corridor's `total`. That one is not listed: its cost and its `high` are
    returned. The cost is infinite if there is none.
    """
    tally, y, stop = basket.tally, positions.y, stages.first[stage + 1]
    entry, in_use, high, complete_cost = bottom, tally[_ENTRIES], stop, np.inf
    while high - 1 > low and _is_split_by(middle, y[low], y[high - 1]):
        cost = 2 * (stages.ahead[low] + stages.behind[high - 1])
        if cost == np.inf:
            break
        high -= 1
        shorter, entry = entry, _take(basket, positions, high, supplies, entry)
        if not _matters(basket, positions, low):
            break
        if tally[_LACKING] > 0 or (entry == shorter and not positions.forced[high]):
            continue
        if tally[_TOTAL] == total:
            complete_cost = cost
            break
        _emit(tally, out, stage, int64(GAP), cost, low, high, entry)
        in_use = tally[_ENTRIES]
    _put_back(basket, positions, high, stop)
    tally[_ENTRIES] = in_use  # No listed action has the later entries.
    tally[_EFFORT] += stop - high + positions.first[stop] - positions.first[high]
    return complete_cost, high


@helper
def _list_corridor(
    basket: _Basket,
    stages: Stages,
    positions: Positions,
    stage: int,
    middle: float,
    most_effort: int,
    out: Actions,
    supplies: Supplies,
) -> bool:
    """List a corridor's actions, and return whether the room and the effort sufficed.

    The basket always holds what the action at hand passes, and it lacks nothing if the order can still be filled. Each
    walk is the one before it with one more position, so the basket changes by a position at a time.
    """
    tally, y, ahead, behind = basket.tally, positions.y, stages.ahead, stages.behind
    start, stop = stages.first[stage], stages.first[stage + 1]
    rows = positions.first[stop] - positions.first[start]
    none, zero = int64(-1), int64(0)  # Typed, or Numba compiles the helpers once more for each literal.
    if not _has_room(tally, out, supplies, 3 * (stop - start) + 4, 2 * rows):
        return False
    _enter(basket, positions, start, stop)
    if tally[_LACKING] == 0:
        _emit(tally, out, stage, int64(VOID), 0.0, none, none, zero)

    # In from the back, and the passes.
    everything = zero
    for high in range(stop - 1, start - 1, -1):
        shorter, everything = everything, _take(basket, positions, high, supplies, everything)
        if tally[_LACKING] == 0 and (everything != shorter or positions.forced[high]):
            _emit(tally, out, stage, FAR_TOP if y[high] <= middle else TOP, 2 * behind[high], none, high, everything)
    total = tally[_TOTAL]
    _put_back(basket, positions, start, stop)
    _emit(tally, out, stage, int64(ONE_PASS), stages.length[stage, 0], none, none, everything)
    _emit(tally, out, stage, int64(TWO_PASS), 2 * stages.length[stage, 0], none, none, everything)

    # In from the front, and then from the back as well. Of the gaps that collect everything, only the widest is listed.
    widest_cost, widest_low, widest_high, bottom = np.inf, none, none, zero
    for low in range(start, stop):
        if tally[_EFFORT] > most_effort or not _has_room(tally, out, supplies, stop - low + 2, rows):
            return False
        shorter, bottom = bottom, _take(basket, positions, low, supplies, bottom)
        if bottom == shorter and not positions.forced[low]:
            continue
        if tally[_LACKING] == 0:
            _emit(tally, out, stage, FAR_BOTTOM if y[low] > middle else BOTTOM, 2 * ahead[low], low, none, bottom)
        cost, high = np.inf, low + 1
        if rows > 0:
            cost, high = _list_gaps(basket, stages, positions, stage, low, bottom, total, middle, out, supplies)
        elif high < stop and _is_split_by(middle, y[low], y[high]):
            cost = 2 * (ahead[low] + behind[high])  # All positions are forced, so a gap lies between two neighbours.
        if cost < widest_cost:
            widest_cost, widest_low, widest_high = cost, low, high
    if widest_cost < np.inf:
        _emit(tally, out, stage, int64(GAP), widest_cost, widest_low, widest_high, everything)
    _leave(basket, positions, start, stop)
    return True


@kernel
def list_actions(
    tables: Tables, stages: Stages, positions: Positions, middle: float, allowed: Room
) -> tuple[Actions, Supplies, int]:
    """The actions of all stages, their supplies, and the effort. There are no actions where that is more than allowed.

    Under the midpoint policy, positions up to the y `middle` are reached from the front. Under any other it is NaN.
    """
    action_room, entry_room = _room_needed(tables, stages, positions)
    action_room, entry_room = min(action_room, allowed.actions), min(entry_room, allowed.entries)
    out = Actions(
        stage=np.empty(action_room, np.uint32),
        move=np.empty(action_room, np.uint32),
        cost=np.empty(action_room, np.float64),
        low=np.empty(action_room, np.int64),
        high=np.empty(action_room, np.int64),
        entry=np.empty(action_room, np.uint32),
    )
    supplies = Supplies(
        sku=np.empty(entry_room, np.uint32), amount=np.empty(entry_room, np.int64), rest=np.empty(entry_room, np.uint32)
    )
    skus = len(positions.demand)
    basket = _Basket(
        units=np.zeros(skus, np.int64),
        needed=np.zeros(skus, np.int64),
        elsewhere=np.zeros(skus, np.int64),
        tally=np.zeros(5, np.int64),
    )
    for row in range(len(positions.sku)):
        basket.elsewhere[positions.sku[row]] += positions.supply[row]
    tally, fits = basket.tally, True
    supplies.sku[0], supplies.amount[0], supplies.rest[0], tally[_ENTRIES] = 0, 0, 0, 1

    for stage in range(len(stages.table)):
        if stages.pattern[stage] & ANY_FRONT:
            fits = _list_corridor(basket, stages, positions, stage, middle, allowed.effort, out, supplies)
        else:
            first, stop = tables.first_step[stages.table[stage]], tables.first_step[stages.table[stage] + 1]
            fits = _has_room(tally, out, supplies, stop - first, int64(0))
            for step in range(first, stop if fits else first):
                move = tables.steps[step]
                _emit(tally, out, stage, move, _step_cost(stages, stage, move), int64(-1), int64(-1), int64(0))
        if not fits:
            break

    count, used = tally[_ACTIONS] if fits else 0, tally[_ENTRIES]
    listed = Actions(
        stage=out.stage[:count],
        move=out.move[:count],
        cost=out.cost[:count],
        low=out.low[:count],
        high=out.high[:count],
        entry=out.entry[:count],
    )
    entries = Supplies(sku=supplies.sku[:used], amount=supplies.amount[:used], rest=supplies.rest[:used])
    return listed, entries, tally[_EFFORT]
