"""How late the orders of a division are, quickly enough for the annealing to ask at each step.

The carts go by their earliest due time, and then the longest first, each to the picker who is free first. That is one
real schedule, and the first that `schedule` tries. So a division that is on time here is on time there.
"""

import math
from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Floats, Ints, kernel
from sprpss.carts.schedule import delay, hand_out
from sprpss.carts.workload import Workload


class Roster(NamedTuple):
    """All times are seconds. Without deadlines there are no pickers, and nothing here is used."""

    speed: float
    # By order: when it is due, and the time for its units.
    due: Floats
    for_units: Floats
    # By picker, in ascending order; and room for the same as carts are handed out.
    ready: Floats
    free: Floats
    # The division in question: each order's cart, with a last entry for no order, and each cart's cost.
    cart_of: Ints
    cost: Floats
    # Room, by cart; and the carts as they were last sorted.
    cart_due: Floats
    seconds: Floats
    finish: Floats
    sequence: Ints
    # One number: the orders and carts that have been looked at.
    work: Ints


def roster_of(workload: Workload, carts: int) -> Roster:
    timing = workload.ledger.timing if workload.dues else None
    orders, ready = range(len(workload.dues)), sorted(workload.ready)[:carts] if timing else []
    return Roster(
        speed=float(timing.times.speed) if timing else 1.0,
        due=np.array([min(dues, default=math.inf) for dues in workload.dues], np.float64),
        for_units=np.array([workload.job((order,), 0).seconds for order in orders], np.float64),
        ready=np.array(ready, np.float64),
        free=np.zeros(len(ready)),
        cart_of=np.zeros(len(orders) + 1, np.int64),
        cost=np.zeros(carts),
        cart_due=np.zeros(carts),
        seconds=np.zeros(carts),
        finish=np.zeros(carts),
        sequence=np.arange(carts, dtype=np.int64),
        work=np.zeros(1, np.int64),
    )


@kernel
def lateness(roster: Roster) -> float:
    """The orders' total lateness, for the division in `cart_of` and `cost`."""
    cart_due, seconds, sequence = roster.cart_due, roster.seconds, roster.sequence
    roster.work[0] += 3 * len(roster.due) + 12 * len(sequence)
    for cart in range(len(sequence)):
        cart_due[cart], seconds[cart] = math.inf, roster.cost[cart] / roster.speed
    for order in range(len(roster.due)):
        cart = roster.cart_of[order]
        cart_due[cart] = min(cart_due[cart], roster.due[order])
        seconds[cart] += roster.for_units[order]
    for first_unsorted in range(1, len(sequence)):  # A step moves two carts at most, so this has little to do.
        cart, at = sequence[first_unsorted], first_unsorted
        while at and (cart_due[sequence[at - 1]], -seconds[sequence[at - 1]]) > (cart_due[cart], -seconds[cart]):
            sequence[at], at = sequence[at - 1], at - 1
        sequence[at] = cart
    for picker in range(len(roster.free)):
        roster.free[picker] = roster.ready[picker]
    late = 0.0
    for cart in sequence:
        roster.finish[cart] = hand_out(roster.free, seconds[cart])
        late += delay(roster.finish[cart], cart_due[cart])
    if late:  # So far, only each cart's most pressing order was counted.
        late = 0.0
        for order in range(len(roster.due)):
            late += delay(roster.finish[roster.cart_of[order]], roster.due[order])
    return late
