"""The step that divides all tour lengths, and the cutoffs and bounds that follow from it.

Where every tour is an even number of metres long, a bound of 99 proves a tour of 100. A cutoff lies a thousandth of a
step above a multiple of the step, so that no rounding error puts a tour of that length past it. A step of 0 means that
the lengths have none.
"""

import math

import numpy as np

from sprpss.basics.jit import Floats, Indices, helper, kernel
from sprpss.network import Network
from sprpss.network.arcs import Arcs

# Lengths are counted in millionths. A float holds every whole number of them up to the second figure.
_PER_UNIT, _MOST_UNITS = 10**6, 2**53
# Without a step, a tour counts as shorter only by more than this share.
_TOLERANCE = 1e-9
# In place of a parity.
_UNKNOWN = -1


def step_of(network: Network) -> float:
    """A length that divides that of every tour, without the offset, or 0 where there is none."""
    return _step(network.actions.cost, network.action_group, network.arcs)


@helper
def cutoff_under(length: float, step: float) -> float:
    """No tour that is shorter than `length` is longer than this."""
    return length - 0.999 * step if step else length * (1 - _TOLERANCE) - 1e-300


def cutoff_past(length: float, step: float) -> float:
    """The cutoff at the first multiple of the step above `length`."""
    return (math.floor(length / step) + 1.001) * step if step else length


def bound_above(cutoff: float, step: float) -> float:
    """A lower bound, once no tour is within the cutoff. It lies just under the next multiple of the step."""
    return cutoff + 0.998 * step if step else math.nextafter(cutoff, math.inf)


def rounded_up(bound: float, step: float) -> float:
    """The least length that a tour can have, given a lower bound."""
    return math.ceil(bound / step - 0.001) * step if step else bound


def cutoff_margin(step: float) -> float:
    """How far a cutoff lies above its multiple of the step."""
    return 0.001 * step


@helper
def _common_divisor(costs: Floats, stages: int) -> float:
    """The greatest number of millionths that divides all costs, or 0 where none stands well clear of rounding errors.

    A cost may miss its multiple only by a tiny share of itself. Two tours of as many steps then differ by less
    than the tolerance, however short they are and however large the floor is.
    """
    divisor, largest, noise = 0.0, 0.0, 0.0
    for cost in costs:
        scaled = cost * _PER_UNIT
        units = np.floor(scaled + 0.5)
        if units > _MOST_UNITS or abs(scaled - units) > _TOLERANCE / 10 * scaled:
            return 0.0
        largest, noise = max(largest, scaled), max(noise, abs(scaled - units))
        if divisor == 0 or np.floor(units / divisor) * divisor != units:
            divisor = float(math.gcd(int(divisor), int(units)))
    # A tour adds up one cost of each stage. Both the costs' errors and those of the sum must stay far below a step.
    return divisor if divisor > stages * max(1e4 * noise, 1e-10 * largest) else 0.0


@kernel
def _step(costs: Floats, action_group: Indices, arcs: Arcs) -> float:
    """A length that divides that of every path: the common divisor of the costs, or twice that.

    It is twice that where each path holds the divisor an even number of times. That is so on most floors, as a closed
    tour walks as far left as right. Then all ways to one node have the same parity, and that of the sink is even.
    """
    divisor = _common_divisor(costs, len(arcs.first_node) - 2)
    if divisor == 0:
        return 0.0
    even = True
    of_group = np.full(len(costs), _UNKNOWN, np.int8)
    for action in range(len(costs)):
        group, parity = action_group[action], int(costs[action] * _PER_UNIT / divisor + 0.5) & 1
        even &= of_group[group] != 1 - parity
        of_group[group] = parity
    of_node = np.full(arcs.first_node[-1], _UNKNOWN, np.int8)
    of_node[0] = 0
    for arc in range(len(arcs.tail)):
        head, parity = arcs.head[arc], of_node[arcs.tail[arc]] ^ of_group[arcs.group[arc]]
        even &= of_node[head] != 1 - parity
        of_node[head] = parity
    return (2 if even and of_node[-1] == 0 else 1) * divisor / _PER_UNIT
