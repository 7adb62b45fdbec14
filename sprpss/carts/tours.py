"""The length of a trial cart on any floor, together with the choice of its bins.

Each cart keeps a tour, as a sequence of picks. A trial drops the picks of the orders that leave. It then puts each pick
of the orders that enter at the bin and the point of the tour that add the least. A bin is open to a pick only while it
has the units left, so carts compete for stock here as they do on the floor. The length is that of a real tour, and
therefore an upper bound.

Under a policy the sequence is that of the places, from left to right, and the length is the policy's.
"""

import math
from typing import NamedTuple

from sprpss.basics.chance import below
from sprpss.basics.jit import Floats, Ints, helper
from sprpss.carts.policy_lengths import OPTIMAL, Aisles, policy_length

# The most picks in a row that one rerouting takes out of a tour.
_LONGEST_STRING = 12


class Tours(NamedTuple):
    # Between places. The last place is the depot as a start, and the best end as a finish.
    distance: Floats
    # What a policy needs to know of the places.
    aisles: Aisles
    # By bin: its place, and the units that no pick has taken.
    place: Ints
    left: Ints
    # Order o has the picks from picks_of[o] up to picks_of[o + 1].
    picks_of: Ints
    # By pick: its order, its units, the range of bins that it may take, its bin now, and its bin before the trial.
    order: Ints
    units: Ints
    choices: Ints
    bin: Ints
    kept_bin: Ints
    # Each pick's bin in the best division so far.
    best_bin: Ints
    # By cart: its picks in walking order, their places, and their number. The last two rows hold the trial carts.
    picks: Ints
    stops: Ints
    size: Ints


@helper
def _length(tours: Tours, row: int) -> float:
    if tours.size[row] == 0:
        return 0.0
    if tours.aisles.policy != OPTIMAL:
        return policy_length(tours.aisles, tours.stops, row, tours.size[row])
    depot = len(tours.distance) - 1
    length, here = 0.0, depot
    for at in range(tours.size[row]):
        length += tours.distance[here, tours.stops[row, at]]
        here = tours.stops[row, at]
    return float(length + tours.distance[here, depot])


@helper
def _put(tours: Tours, row: int, at: int, pick: int, place: int) -> None:
    for later in range(tours.size[row], at, -1):
        tours.picks[row, later], tours.stops[row, later] = tours.picks[row, later - 1], tours.stops[row, later - 1]
    tours.picks[row, at], tours.stops[row, at] = pick, place
    tours.size[row] += 1


@helper
def _append(tours: Tours, row: int, cart: int, at: int) -> None:
    _put(tours, row, tours.size[row], tours.picks[cart, at], tours.stops[cart, at])


@helper
def _with_stop(tours: Tours, row: int, place: int, length: float) -> tuple[float, int]:
    """The least length of a tour with one more stop, and where that stop then goes."""
    count, depot = tours.size[row], len(tours.distance) - 1
    if tours.aisles.policy != OPTIMAL:
        at = 0
        while at < count and tours.stops[row, at] < place:
            at += 1
        _put(tours, row, at, 0, place)
        length = _length(tours, row)
        for later in range(at, count):
            tours.picks[row, later], tours.stops[row, later] = tours.picks[row, later + 1], tours.stops[row, later + 1]
        tours.size[row] = count
        return length, at
    least, best, here, to_place = math.inf, 0, depot, tours.distance[depot, place]
    for at in range(count + 1):
        there = tours.stops[row, at] if at < count else depot
        onward = tours.distance[place, there]
        added = to_place + onward - tours.distance[here, there]
        if added < least:
            least, best = added, at
        here, to_place = there, onward
    return length + least, best


@helper
def _take_from(tours: Tours, pick: int, chosen: int) -> None:
    tours.left[tours.bin[pick]] += tours.units[pick]
    tours.left[chosen] -= tours.units[pick]
    tours.bin[pick] = chosen


@helper
def _insert(tours: Tours, row: int, pick: int, length: float) -> float:
    """Add a pick to a tour of this length, from its best bin. Returns the new length."""
    least, best_bin, best_at = math.inf, 0, 0
    for choice in range(tours.choices[pick, 0], tours.choices[pick, 1]):
        if choice == tours.bin[pick] or tours.left[choice] >= tours.units[pick]:
            longer, at = _with_stop(tours, row, tours.place[choice], length)
            if longer < least:
                least, best_bin, best_at = longer, choice, at
    _take_from(tours, pick, best_bin)
    _put(tours, row, best_at, pick, tours.place[best_bin])
    return least


@helper
def start_trial(tours: Tours, side: int, cart: int, leaving: tuple[int, int]) -> float:
    """Make trial cart 0 or 1 a copy of a cart without two orders. Returns its length."""
    row = len(tours.size) - 2 + side
    tours.size[row] = 0
    for at in range(tours.size[cart]):
        order = tours.order[tours.picks[cart, at]]
        if order != leaving[0] and order != leaving[1]:
            _append(tours, row, cart, at)
    return _length(tours, row)


@helper
def extend_trial(tours: Tours, side: int, entering: tuple[int, int], length: float, limit: float) -> float:
    """Add two orders to a trial cart of this length. Returns the new length, or infinity once it is past `limit`."""
    for order in entering:
        for pick in range(tours.picks_of[order], tours.picks_of[order + 1]):
            if length > limit:
                return math.inf
            length = _insert(tours, len(tours.size) - 2 + side, pick, length)
    return length


@helper
def reroute_trial(tours: Tours, cart: int, draw: int) -> float:
    """Make trial cart 0 a copy of a cart in which a random string of picks is inserted anew. Returns its length."""
    row, count = len(tours.size) - 2, tours.size[cart]
    string = 1 + below(draw, min(count, _LONGEST_STRING))
    first, turn = divmod(draw % ((count - string + 1) * string), string)
    tours.size[row] = 0
    for at in range(count):
        if not first <= at < first + string:
            _append(tours, row, cart, at)
    length = _length(tours, row)
    for at in range(string):
        length = _insert(tours, row, tours.picks[cart, first + (turn + at) % string], length)
    return length


@helper
def drop_trial(tours: Tours, cart: int) -> None:
    """Give a cart's picks the bins that they had before the trial."""
    for at in range(tours.size[cart]):
        pick = tours.picks[cart, at]
        if tours.bin[pick] != tours.kept_bin[pick]:
            _take_from(tours, pick, tours.kept_bin[pick])


@helper
def keep_trial(tours: Tours, side: int, cart: int) -> None:
    row = len(tours.size) - 2 + side
    tours.size[cart] = 0
    for at in range(tours.size[row]):
        _append(tours, cart, row, at)
        tours.kept_bin[tours.picks[row, at]] = tours.bin[tours.picks[row, at]]


@helper
def keep_as_best(tours: Tours) -> None:
    for pick in range(len(tours.bin)):
        tours.best_bin[pick] = tours.bin[pick]
