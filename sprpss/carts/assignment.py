"""A division of orders into carts, as the arrays that the search changes."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sprpss.basics.chance import first_draw, new_chance
from sprpss.basics.jit import Floats, Ints, helper
from sprpss.carts.bitmap_lengths import Pair
from sprpss.carts.roster import Roster, lateness, roster_of
from sprpss.carts.schedule import ROUNDING
from sprpss.carts.workload import Orders, Workload

# Loads are whole numbers up to this, so that floats add them up exactly.
_FINEST = 2**40


class Carts(NamedTuple):
    """A division of the orders, and the best one so far in which no cart is overloaded."""

    # [order, figure], in whole numbers; the capacity for each figure; and how much one unit too many counts.
    # A last row stands for no order. It has no load, and its key is 0.
    load: Floats
    capacity: Floats
    weight: Floats
    # By order: a random number, the range of the orders of its kind, and its cart. A cart's key is the XOR of its
    # orders' numbers.
    order_key: Ints
    kin: Ints
    cart_of: Ints
    # By cart: its orders, their number, its key, its load for each figure, its weighted overload, and its length.
    orders: Ints
    size: Ints
    key: Ints
    held: Floats
    excess: Floats
    length: Floats
    # No step leaves fewer carts in use than this.
    fewest: int
    # Room for the orders of one trial cart.
    trial: Ints
    # Of the best division: each order's cart, and each cart's length.
    best_cart_of: Ints
    best_lengths: Floats
    roster: Roster
    # One number each. Of two divisions, the less late is the better, whatever their lengths.
    late: Floats
    best_late: Floats
    best_length: Floats
    # The state of the random numbers.
    draw: Ints


def empty_carts(workload: Workload, seed: int) -> Carts:
    """For orders that each fit a cart."""
    orders, count, (load, capacity) = workload.orders, workload.most_carts, whole_loads(workload)
    return Carts(
        load=np.vstack([load, np.zeros(len(capacity))]),
        capacity=capacity,
        weight=1 / np.maximum(load.mean(axis=0), 1),
        order_key=np.array([*map(first_draw, range(len(orders))), 0], np.int64),
        kin=np.array([(kind[0], kind[-1] + 1) for kind in workload.by_kind() for _ in kind], np.int64),
        cart_of=np.zeros(len(orders), np.int64),
        orders=np.zeros((count, len(orders)), np.int64),
        size=np.zeros(count, np.int64),
        key=np.zeros(count, np.int64),
        held=np.zeros((count, len(capacity))),
        excess=np.zeros(count),
        length=np.zeros(count),
        fewest=workload.fewest_carts,
        trial=np.zeros(len(orders) + 2, np.int64),
        best_cart_of=np.zeros(len(orders), np.int64),
        best_lengths=np.zeros(count),
        roster=roster_of(workload, count),
        late=np.zeros(1),
        best_late=np.array([math.inf]),
        best_length=np.array([math.inf]),
        draw=new_chance(seed),
    )


def with_a_cart_less(workload: Workload, division: Sequence[Orders]) -> list[Orders]:
    """The division without its emptiest spare cart, whose orders overload the emptiest others of their kind."""
    load, capacity = whole_loads(workload)

    def fullness(cart: Sequence[int]) -> float:
        return float((load[list(cart)].sum(axis=0) / capacity).max())

    of_kind = [[cart for cart in division if kind[0] <= cart[0] <= kind[-1]] for kind in workload.by_kind()]
    spare = [carts for carts in of_kind if len(carts) > workload.fewest_carts_for(sum(carts, ()))]
    dropped = min((cart for carts in spare for cart in carts), key=fullness)
    kept = [list(cart) for cart in division if cart != dropped]
    for order in sorted(dropped, key=lambda order: -fullness([order])):
        min((cart for cart in kept if workload.kinds[cart[0]] == workload.kinds[order]), key=fullness).append(order)
    return [tuple(cart) for cart in kept]


def whole_loads(workload: Workload) -> tuple[Floats, Floats]:
    """The loads as [order, figure] and the capacity, in whole numbers. Loads with too many digits are rounded up."""
    load, capacity = np.zeros((len(workload.orders), len(workload.capacity))), np.zeros(len(workload.capacity))
    for figure, most in enumerate(workload.capacity):
        scale = min(_denominator(workload, figure), Fraction(_FINEST) / most)
        load[:, figure] = [math.ceil(loads[figure] * scale) for loads in workload.loads]
        capacity[figure] = math.floor(most * scale)
    return load, capacity


def loads_are_exact(workload: Workload) -> bool:
    """Whether `whole_loads` rounds nothing, so that the carts which fit there are all that fit."""
    return all(most * _denominator(workload, figure) <= _FINEST for figure, most in enumerate(workload.capacity))


def _denominator(workload: Workload, figure: int) -> Fraction:
    return Fraction(math.lcm(*(loads[figure].denominator for loads in workload.loads)))


@helper
def excess_after(carts: Carts, cart: int, leaving: Pair, entering: Pair) -> float:
    """The weighted overload that a cart would have after an exchange."""
    excess = 0.0
    for figure in range(len(carts.capacity)):
        lost = carts.load[leaving[0], figure] + carts.load[leaving[1], figure]
        gained = carts.load[entering[0], figure] + carts.load[entering[1], figure]
        over = carts.held[cart, figure] - lost + gained - carts.capacity[figure]
        excess += carts.weight[figure] * (over if over > 0 else 0.0)
    return excess


@helper
def key_after(carts: Carts, cart: int, leaving: Pair, entering: Pair) -> int:
    keys = carts.order_key
    key: int = carts.key[cart] ^ keys[leaving[0]] ^ keys[leaving[1]] ^ keys[entering[0]] ^ keys[entering[1]]
    return key


@helper
def _list_trial(carts: Carts, cart: int, leaving: Pair, entering: Pair) -> int:
    """Write the orders that a cart would have into `carts.trial`. Returns their number."""
    size = 0
    for at in range(carts.size[cart]):
        carts.trial[size] = order = carts.orders[cart, at]
        size += (order != leaving[0]) & (order != leaving[1])
    for order in entering:
        carts.trial[size] = order
        size += order != len(carts.cart_of)
    return size


@helper
def exchange(carts: Carts, cart: int, leaving: Pair, entering: Pair, length: float) -> None:
    """Change a cart's orders, after which it has this length. `carts.trial` then lists them too."""
    carts.excess[cart] = excess_after(carts, cart, leaving, entering)
    carts.key[cart] = key_after(carts, cart, leaving, entering)
    carts.length[cart] = length
    carts.size[cart] = _list_trial(carts, cart, leaving, entering)
    for figure in range(len(carts.capacity)):
        carts.held[cart, figure] = 0
    for at in range(carts.size[cart]):
        carts.orders[cart, at] = order = carts.trial[at]
        carts.cart_of[order] = cart
        for figure in range(len(carts.capacity)):
            carts.held[cart, figure] += carts.load[order, figure]


@helper
def _tell_roster(carts: Carts) -> None:
    for order in range(len(carts.cart_of)):
        carts.roster.cart_of[order] = carts.cart_of[order]
    for cart in range(len(carts.size)):
        carts.roster.cost[cart] = carts.length[cart]


@helper
def lateness_after(
    carts: Carts, here: int, there: int, going: Pair, coming: Pair, lengths: tuple[float, float]
) -> float:
    """The division's lateness, if two carts exchanged orders and then had these lengths."""
    _tell_roster(carts)
    roster = carts.roster
    for at in range(2):
        roster.cart_of[going[at]], roster.cart_of[coming[at]] = there, here
    roster.cost[here], roster.cost[there] = lengths
    return lateness(roster)


@helper
def tally(carts: Carts) -> tuple[int, int]:
    """Keep the division if it is the best. Returns the numbers of carts that are in use and that are overloaded."""
    used, overloaded, length = 0, 0, 0.0
    for cart in range(len(carts.size)):
        used += carts.size[cart] > 0
        overloaded += carts.excess[cart] > 0
        length += carts.length[cart]
    length *= 1 + 1e-12 * used  # Of two divisions that are equally long, that with fewer carts is the better.
    is_better = length < carts.best_length[0]
    if len(carts.roster.ready):
        _tell_roster(carts)
        carts.late[0] = lateness(carts.roster)
        if abs(carts.late[0] - carts.best_late[0]) > ROUNDING:
            is_better = carts.late[0] < carts.best_late[0]
    if overloaded == 0 and is_better:
        carts.best_late[0], carts.best_length[0] = carts.late[0], length
        for order in range(len(carts.cart_of)):
            carts.best_cart_of[order] = carts.cart_of[order]
        for cart in range(len(carts.size)):
            carts.best_lengths[cart] = carts.length[cart]
    return used, overloaded
