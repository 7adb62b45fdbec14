"""The length of a trial cart on any floor, together with the choice of its bins.

Each cart keeps a tour, as a sequence of picks. A trial takes some picks out of two carts, which frees their units. It
then puts each back at the bin and the point of a tour that add the least. A bin is open to a pick only while it has the
units left, so carts compete for stock here as they do on the floor. The length is that of a real tour.

A trial works on copies of its two carts, which are the last two rows of `Tours.picks`. `side` says which, as 0 or 1.
It ends with `keep_trial` or `drop_trial` for each cart.

Under a policy the sequence is that of the places, from left to right, and the length is the policy's.
"""

import math
from typing import NamedTuple

from sprpss.basics.chance import below, next_draw
from sprpss.basics.jit import Floats, Ints, helper, int64
from sprpss.carts.policy_lengths import OPTIMAL, PolicyAisles, policy_length

# The most picks in a row that one rerouting takes out of a tour.
_LONGEST_STRING = 12
# In place of an option: the pick is out of its tour, and its units are free.
_LOOSE = -1


class Tours(NamedTuple):
    # Between the places. The last row but one is the depot, and the last is the best end of a tour.
    distance: Floats
    # What every tour adds to its legs.
    offset: float
    # What a policy needs to know of the places.
    aisles: PolicyAisles
    # By bin: its place, and the units that no pick has taken.
    place: Ints
    left: Ints
    # By share: the units that loose picks must still take of it, so that the oldest units are all taken.
    owed: Ints
    # By option: a bin, and the share that its units count for.
    option_bin: Ints
    option_share: Ints
    # Order o has the picks from picks_of[o] up to picks_of[o + 1].
    picks_of: Ints
    # By pick: its order, its units, the range of its options, and the range in `by_account` of the picks of its SKU.
    order: Ints
    units: Ints
    options: Ints
    rivals: Ints
    by_account: Ints
    # By pick: its option now, before the trial, and in the best division so far.
    taken: Ints
    kept: Ints
    best_taken: Ints
    # The picks of the best division, cart after cart in walking order.
    best_sequence: Ints
    # By cart: its picks in walking order, their places, and their number. The last two rows hold the trial carts.
    picks: Ints
    stops: Ints
    size: Ints
    # One number: the legs that have been looked at.
    work: Ints


@helper
def length_of_tour(tours: Tours, row: int) -> float:
    if tours.size[row] == 0:
        return 0.0
    tours.work[0] += 4 * tours.size[row]  # It has just been copied, too.
    if tours.aisles.policy != OPTIMAL:
        return policy_length(tours.aisles, tours.stops, row, tours.size[row])
    length, here = tours.offset, len(tours.distance) - 2
    for at in range(tours.size[row]):
        length += tours.distance[here, tours.stops[row, at]]
        here = tours.stops[row, at]
    return float(length + tours.distance[here, len(tours.distance) - 1])


@helper
def _put(tours: Tours, row: int, at: int, pick: int, place: int) -> None:
    """Insert a pick into a tour, as its stop number `at`."""
    for later in range(tours.size[row], at, -1):
        tours.picks[row, later], tours.stops[row, later] = tours.picks[row, later - 1], tours.stops[row, later - 1]
    tours.picks[row, at], tours.stops[row, at] = pick, place
    tours.size[row] += 1


@helper
def _append(tours: Tours, row: int, cart: int, at: int) -> None:
    """Copy a cart's stop number `at` to the end of another tour."""
    _put(tours, row, tours.size[row], tours.picks[cart, at], tours.stops[cart, at])


@helper
def _place_in_policy(tours: Tours, row: int, place: int) -> int:
    at = 0
    while at < tours.size[row] and tours.stops[row, at] < place:
        at += 1
    return at


@helper
def _with_stop(tours: Tours, row: int, place: int, length: float) -> tuple[float, int]:
    """The least length of a tour with one more stop, and where that stop then goes."""
    count = tours.size[row]
    tours.work[0] += count + 8
    if tours.aisles.policy != OPTIMAL:
        at = _place_in_policy(tours, row, place)
        _put(tours, row, at, 0, place)
        length = length_of_tour(tours, row)
        for later in range(at, count):
            tours.picks[row, later], tours.stops[row, later] = tours.picks[row, later + 1], tours.stops[row, later + 1]
        tours.size[row] = count
        return length, at
    here, end = len(tours.distance) - 2, len(tours.distance) - 1
    least, best, to_place = math.inf, 0, tours.distance[place, here]
    for at in range(count + 1):
        there = tours.stops[row, at] if at < count else end
        onward = tours.distance[place, there]
        added = to_place + onward - tours.distance[here, there]
        if added < least:
            least, best = added, at
        here, to_place = there, onward
    return (length if count else tours.offset) + least, best


@helper
def _take(tours: Tours, pick: int, option: int) -> None:
    """Move a pick's units to an option, or free them."""
    before = tours.taken[pick]
    if before != _LOOSE:
        tours.left[tours.option_bin[before]] += tours.units[pick]
        tours.owed[tours.option_share[before]] += tours.units[pick]
    if option != _LOOSE:
        tours.left[tours.option_bin[option]] -= tours.units[pick]
        tours.owed[tours.option_share[option]] -= tours.units[pick]
    tours.taken[pick] = option


@helper
def _insert(tours: Tours, row: int, pick: int, length: float, chosen: int) -> float:
    """Add a pick to a tour of this length, from the `chosen` option if that is open, and else from its best one.

    Returns the new length. That is infinite if other picks have taken the units that it could use.
    """
    _take(tours, pick, int64(_LOOSE))
    least, best_option, best_at, units = math.inf, 0, 0, tours.units[pick]
    for option in range(tours.options[pick, 0], tours.options[pick, 1]):
        if tours.left[tours.option_bin[option]] >= units and tours.owed[tours.option_share[option]] >= units:
            longer, at = _with_stop(tours, row, tours.place[tours.option_bin[option]], length)
            if longer < least or option == chosen:
                least, best_option, best_at = longer, option, at
            if option == chosen:
                break
    if least < math.inf:
        _take(tours, pick, best_option)
        _put(tours, row, best_at, pick, tours.place[tours.option_bin[best_option]])
    return least


@helper
def start_trial(tours: Tours, side: int, cart: int, leaving: tuple[int, int]) -> float:
    """Make trial cart 0 or 1 a copy of a cart without two orders. Returns its length."""
    row = len(tours.size) - 2 + side
    tours.size[row] = 0
    for at in range(tours.size[cart]):
        pick = tours.picks[cart, at]
        if tours.order[pick] != leaving[0] and tours.order[pick] != leaving[1]:
            _append(tours, row, cart, at)
        else:
            _take(tours, pick, int64(_LOOSE))
    return length_of_tour(tours, row)


@helper
def extend_trial(tours: Tours, side: int, entering: tuple[int, int], length: float, limit: float) -> float:
    """Add two orders to a trial cart of this length. Returns the new length, or infinity once it is past `limit`."""
    for order in entering:
        for pick in range(tours.picks_of[order], tours.picks_of[order + 1]):
            if not length < math.inf or length > limit:
                return math.inf
            length = _insert(tours, len(tours.size) - 2 + side, pick, length, int64(_LOOSE))
    return length


@helper
def cut_string(tours: Tours, side: int, cart: int, pick: int, draw: int) -> tuple[int, int]:
    """Make trial cart 0 or 1 a copy of a cart without a random string around a pick. Returns the string's range."""
    row, count, middle = len(tours.size) - 2 + side, tours.size[cart], 0
    while tours.picks[cart, middle] != pick:
        middle += 1
    string = 1 + below(draw, min(count, _LONGEST_STRING))
    first = min(max(0, middle - below(next_draw(draw), string)), count - string)
    tours.size[row] = 0
    for at in range(count):
        if first <= at < first + string:
            _take(tours, tours.picks[cart, at], int64(_LOOSE))
        else:
            _append(tours, row, cart, at)
    return first, first + string


@helper
def insert_string(tours: Tours, side: int, cart: int, string: tuple[int, int], draw: int) -> float:
    """Put a string back into its trial cart, from a random pick on. Returns the cart's length.

    Now and then that first pick takes a random bin, so that the others may follow it to another part of the floor.
    """
    row, count = len(tours.size) - 2 + side, string[1] - string[0]
    length, turn = length_of_tour(tours, row), below(draw, count)
    for at in range(count):
        pick, chosen = tours.picks[cart, string[0] + (turn + at) % count], int64(_LOOSE)
        if at == 0 and draw & 3 == 0:
            chosen = tours.options[pick, 0] + below(next_draw(draw), tours.options[pick, 1] - tours.options[pick, 0])
        length = _insert(tours, row, pick, length, chosen)
        if not length < math.inf:
            break
    return length


@helper
def untangle(tours: Tours, cart: int) -> float:
    """Walk stretches of a tour in reverse while that shortens it. Returns its length."""
    count, depot, end = tours.size[cart], len(tours.distance) - 2, len(tours.distance) - 1
    stops, picks, distance = tours.stops[cart], tours.picks[cart], tours.distance
    shortened = tours.aisles.policy == OPTIMAL
    while shortened:
        shortened = False
        for first in range(count - 1):
            before = stops[first - 1] if first else depot
            for last in range(first + 1, count):
                after = stops[last + 1] if last + 1 < count else end
                now = distance[before, stops[first]] + distance[stops[last], after]
                if distance[before, stops[last]] + distance[stops[first], after] < now * (1 - 1e-9):
                    shortened = True
                    for step in range((last - first + 1) // 2):
                        a, b = first + step, last - step
                        stops[a], stops[b], picks[a], picks[b] = stops[b], stops[a], picks[b], picks[a]
    return length_of_tour(tours, cart)


@helper
def drop_trial(tours: Tours, cart: int) -> None:
    """Give a cart's picks the bins that they had before the trial."""
    for at in range(tours.size[cart]):
        pick = tours.picks[cart, at]
        if tours.taken[pick] != tours.kept[pick]:
            _take(tours, pick, tours.kept[pick])


@helper
def keep_trial(tours: Tours, side: int, cart: int) -> None:
    """Make trial cart 0 or 1 the cart's own tour, with the bins that its picks have now."""
    row = len(tours.size) - 2 + side
    tours.size[cart] = 0
    for at in range(tours.size[row]):
        _append(tours, cart, row, at)
        tours.kept[tours.picks[row, at]] = tours.taken[tours.picks[row, at]]


@helper
def keep_as_best(tours: Tours) -> None:
    count = 0
    for cart in range(len(tours.size) - 2):
        for at in range(tours.size[cart]):
            tours.best_sequence[count] = pick = tours.picks[cart, at]
            tours.best_taken[pick], count = tours.taken[pick], count + 1


@helper
def return_to_best(tours: Tours, cart_of: Ints) -> None:
    """Give empty carts the bins and the sequences of the best division."""
    for pick in tours.best_sequence:
        option = tours.best_taken[pick]
        tours.kept[pick] = option
        _take(tours, pick, option)
        cart, place = cart_of[tours.order[pick]], tours.place[tours.option_bin[option]]
        at = tours.size[cart] if tours.aisles.policy == OPTIMAL else _place_in_policy(tours, cart, place)
        _put(tours, cart, at, pick, place)
