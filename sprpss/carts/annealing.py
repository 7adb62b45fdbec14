"""Simulated annealing over the division of orders into carts.

A step takes up to two orders out of one cart and up to two out of another, and exchanges them. A cart may be overloaded
on the way, at a price, since full carts could otherwise exchange only orders of one size. Nearly all the time goes into
the length of a trial cart, so a step is given up at the first sign that it will fail.
With due times, lateness has a price too, which rises as the search cools. The `roster` works it out last, for the few
steps that get so far.

The two carts of a step are `here` and `there`. The orders that are `going` leave here for there, and those that are
`coming` do the reverse. Each is a `Pair`, in which the number of orders stands for `nobody`.

The lengths come from `Bitmaps` or from `Tours`. The other of the two is None, and Numba leaves its code out.
"""

from typing import NamedTuple

import numpy as np

from sprpss.basics.chance import below, leeway, next_draw
from sprpss.basics.jit import Ints, helper, int64, kernel
from sprpss.carts.assignment import Carts, excess_after, exchange, key_after, lateness_after, tally
from sprpss.carts.bitmap_lengths import Bitmaps, Pair, set_cart, trial_length
from sprpss.carts.pool import CartPool, remember
from sprpss.carts.trial_tours import (
    Tours,
    cut_string,
    drop_trial,
    extend_trial,
    insert_string,
    keep_as_best,
    keep_trial,
    length_of_tour,
    return_to_best,
    start_trial,
    untangle,
)

# Of 100 steps: up to the first number, an order moves and none comes back; up to the second, two go for one; up to the
# third, two go for two. In the rest, one goes for one. With `Tours`, those from the last number on reroute a cart.
_MOVE, _TWO_FOR_ONE, _TWO_FOR_TWO, _REROUTE = 5, 40, 60, 85
# So many arcs of a network, or legs of a tour, take about as long as a step in a plain block.
_ARCS_PER_STEP, _LEGS_PER_STEP = 128, 64
# A step whose draw has neither of these bits, which is one in four, may trade length for lateness.
_HASTENING = 3 << 10


class Heat(NamedTuple):
    """What holds for one round of an annealing. The temperature, the prices and the hope are lengths."""

    temperature: float
    # The price of one unit of weighted overload.
    penalty: float
    # A step is not tried if only a gain above this could pay for its overload.
    hope: float
    # No step puts more carts to use than this.
    most_carts: int
    # The price of a second of lateness.
    late_price: float


class _Limit(NamedTuple):
    """What the two carts of a step may come to."""

    length: float
    # With the price of the whole division's lateness.
    with_lateness: float
    late_price: float


@helper
def _is_too_late(
    carts: Carts, here: int, there: int, going: Pair, coming: Pair, lengths: tuple[float, float], limit: _Limit
) -> bool:
    if len(carts.roster.ready) == 0:
        return False
    late = lateness_after(carts, here, there, going, coming, lengths)
    return lengths[0] + lengths[1] + limit.late_price * late > limit.with_lateness


@helper
def _exact_length(carts: Carts, bitmaps: Bitmaps, cart: int, leaving: Pair, entering: Pair) -> float:
    """The length of a cart after an exchange, which is worked out only if it is not remembered."""
    key = key_after(carts, cart, leaving, entering)
    if key == 0:  # The cart is empty.
        return 0.0
    slot = key & (len(bitmaps.known_keys) - 1)
    if bitmaps.known_keys[slot] != key:
        bitmaps.known_keys[slot] = key
        bitmaps.known_lengths[slot] = trial_length(bitmaps, cart, leaving, entering)
    length: float = bitmaps.known_lengths[slot]
    return length


@helper
def _with_companion(carts: Carts, order: int, draw: int) -> Pair:
    """An order, and a random other one of its cart unless the draw falls on the order itself."""
    cart = carts.cart_of[order]
    other = carts.orders[cart, below(draw, carts.size[cart])]
    return order, other if other != order else len(carts.cart_of)


@helper
def _change_on_bitmaps(carts: Carts, bitmaps: Bitmaps, cart: int, leaving: Pair, entering: Pair, length: float) -> None:
    exchange(carts, cart, leaving, entering, length)
    set_cart(bitmaps, cart, carts.trial, 0, carts.size[cart])


@helper
def _try_on_bitmaps(
    carts: Carts, bitmaps: Bitmaps, here: int, there: int, going: Pair, coming: Pair, limit: _Limit
) -> bool:
    """Exchange orders between two carts if their tours are then within the limit together."""
    none = (len(carts.cart_of), len(carts.cart_of))
    new_there = _exact_length(carts, bitmaps, there, coming, going)
    # More orders never make a tour shorter, and the length of those that stay is nearly always known.
    if new_there + _exact_length(carts, bitmaps, here, going, none) > limit.length:
        return False
    new_here = _exact_length(carts, bitmaps, here, going, coming)
    if new_here + new_there > limit.length or _is_too_late(
        carts, here, there, going, coming, (new_here, new_there), limit
    ):
        return False
    _change_on_bitmaps(carts, bitmaps, here, going, coming, new_here)
    _change_on_bitmaps(carts, bitmaps, there, coming, going, new_there)
    return True


@helper
def _try_on_tours(carts: Carts, tours: Tours, here: int, there: int, going: Pair, coming: Pair, limit: _Limit) -> bool:
    """Exchange orders between two carts if their tours are then within the limit together."""
    new_here, new_there = start_trial(tours, 0, here, going), start_trial(tours, 1, there, coming)
    new_there = extend_trial(tours, 1, going, new_there, limit.length - new_here)
    new_here = extend_trial(tours, 0, coming, new_here, limit.length - new_there)
    if new_here + new_there > limit.length or _is_too_late(
        carts, here, there, going, coming, (new_here, new_there), limit
    ):
        drop_trial(tours, here)
        drop_trial(tours, there)
        return False
    keep_trial(tours, 0, here)
    keep_trial(tours, 1, there)
    exchange(carts, here, going, coming, untangle(tours, here))
    exchange(carts, there, coming, going, untangle(tours, there))
    return True


@helper
def _try_rerouting(carts: Carts, tours: Tours, order: int, draw: int, slack: float) -> int:
    """Choose the bins and the sequence anew around one of an order's picks.

    Half of the time, another cart with a pick of the same SKU gives up its bins there too, and chooses last. Returns
    that cart, or else the order's own. Returns -1 if no length has changed.
    """
    pick = tours.picks_of[order] + below(draw, tours.picks_of[order + 1] - tours.picks_of[order])
    draw = next_draw(draw)
    rival = tours.by_account[tours.rivals[pick, 0] + below(draw, tours.rivals[pick, 1] - tours.rivals[pick, 0])]
    here = there = carts.cart_of[order]
    if draw & 1 and tours.options[pick, 1] - tours.options[pick, 0] > 1:
        there = carts.cart_of[tours.order[rival]]
    draw = next_draw(draw)
    own, change = cut_string(tours, 0, here, pick, draw), -carts.length[here]
    if there != here:
        draw = next_draw(next_draw(draw))
        theirs = cut_string(tours, 1, there, rival, draw)
        draw = next_draw(next_draw(draw))
        change += insert_string(tours, 0, here, own, draw) - carts.length[there]
        draw = next_draw(next_draw(draw))
        change += insert_string(tours, 1, there, theirs, draw)
    else:
        change += insert_string(tours, 0, here, own, next_draw(next_draw(draw)))
    if change > slack:
        drop_trial(tours, here)
        drop_trial(tours, there)
        return -1
    for side in range(1 if there == here else 2):
        cart = there if side else here
        keep_trial(tours, side, cart)
        carts.length[cart] = length_of_tour(tours, cart)
    return int(there) if change != 0 else -1


@helper
def _work(carts: Carts, bitmaps: Bitmaps | None, tours: Tours | None) -> int:
    """What the trials so far have taken beyond those in a plain block, in steps."""
    work = 0
    if bitmaps is not None:
        work = bitmaps.swept.work[0] // _ARCS_PER_STEP
    if tours is not None:
        work = tours.work[0] // _LEGS_PER_STEP
    return int(work + carts.roster.work[0] // _LEGS_PER_STEP)


@kernel
def fill(carts: Carts, bitmaps: Bitmaps | None, tours: Tours | None, cart_of: Ints, as_best: bool) -> None:
    """Empty the carts, put each order on the one that `cart_of` gives, and forget the best division.

    `as_best` says that these are the carts of the best division, whose tours then stay as they were.
    """
    nobody = len(cart_of)
    none = (nobody, nobody)
    for cart in range(len(carts.size)):
        carts.size[cart] = carts.key[cart] = 0
        carts.excess[cart] = carts.length[cart] = 0.0
        for figure in range(len(carts.capacity)):
            carts.held[cart, figure] = 0.0
        if bitmaps is not None:
            set_cart(bitmaps, cart, carts.trial, 0, 0)
        if tours is not None:
            tours.size[cart] = 0
    if tours is not None and as_best:
        return_to_best(tours, cart_of)
    for order in range(nobody):
        cart, coming = cart_of[order], (order, nobody)
        if bitmaps is not None:
            _change_on_bitmaps(carts, bitmaps, cart, none, coming, _exact_length(carts, bitmaps, cart, none, coming))
        if tours is not None:
            if not as_best:
                extend_trial(tours, 0, coming, start_trial(tours, 0, cart, none), np.inf)
                keep_trial(tours, 0, cart)
            exchange(carts, cart, none, coming, length_of_tour(tours, cart))
    carts.best_late[0] = carts.best_length[0] = np.inf
    tally(carts)
    if tours is not None:
        keep_as_best(tours)


@kernel
def anneal(
    carts: Carts, bitmaps: Bitmaps | None, tours: Tours | None, pool: CartPool, heat: Heat, steps: int
) -> tuple[float, bool]:
    """Try so many steps, or fewer that are as much work.

    Returns the mean share of carts that were overloaded, and whether at some time none was.
    """
    nobody, draw = len(carts.cart_of), carts.draw[0]
    used, overloaded = tally(carts)
    order, all_overloaded, least_overloaded = below(draw, nobody), 0, overloaded
    tried, work_before = 0, _work(carts, bitmaps, tours)
    for tried in range(1, steps + 1):
        all_overloaded += overloaded
        if tried > 1 and tried + _work(carts, bitmaps, tours) - work_before > steps:
            break
        # Draw a step, for the next order and a random partner of its kind. It may add up to `slack` to the length.
        order = order + 1 if order + 1 < nobody else 0
        draw = next_draw(draw)
        partner = carts.kin[order, 0] + below(draw, carts.kin[order, 1] - carts.kin[order, 0])
        draw = next_draw(draw)
        roll, slack = below(draw, 100), leeway(draw, heat.temperature)
        here, there = carts.cart_of[order], carts.cart_of[partner]
        going, coming = (order, nobody), (partner, nobody)
        if roll < _MOVE:
            if carts.size[here] == 1 and used <= carts.fewest:
                continue
            draw, coming = next_draw(draw), (nobody, nobody)
            any_cart = below(draw, len(carts.size))
            if carts.size[any_cart] == 0 and used < heat.most_carts:
                there = any_cart
        elif roll < _TWO_FOR_TWO:
            draw = next_draw(draw)
            going = _with_companion(carts, order, draw)
            if roll >= _TWO_FOR_ONE:
                draw = next_draw(draw)
                coming = _with_companion(carts, partner, draw)

        # Try it.
        changed = False
        if tours is not None and (roll >= _REROUTE or here == there):
            draw = next_draw(draw)
            there = _try_rerouting(carts, tours, order, draw, slack)
            changed = there >= 0
        elif here != there:
            excess = excess_after(carts, here, going, coming) + excess_after(carts, there, coming, going)
            slack -= heat.penalty * (excess - carts.excess[here] - carts.excess[there])
            if slack < -heat.hope:
                continue
            length = carts.length[here] + carts.length[there] + slack
            with_lateness = length + heat.late_price * carts.late[0]
            # A step may be longer for being less late. It takes long to find out, so only some get the chance.
            limit = _Limit(with_lateness if draw & _HASTENING == 0 else length, with_lateness, heat.late_price)
            if bitmaps is not None:
                changed = _try_on_bitmaps(carts, bitmaps, here, there, going, coming, limit)
            if tours is not None:
                changed = _try_on_tours(carts, tours, here, there, going, coming, limit)

        # If it was taken, note a new best division, and the two carts for recombining.
        if changed:
            record = carts.best_late[0], carts.best_length[0]
            used, overloaded = tally(carts)
            if tours is not None and (carts.best_late[0], carts.best_length[0]) != record:
                keep_as_best(tours)
            least_overloaded = min(least_overloaded, overloaded)
            for cart in (int64(here), int64(there)):
                if carts.excess[cart] == 0 and carts.size[cart] > 0:
                    remember(pool, carts.key[cart], carts.orders, cart, carts.size[cart], carts.length[cart])
    carts.draw[0] = draw
    return all_overloaded / (tried * used), least_overloaded == 0
