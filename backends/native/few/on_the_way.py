"""What a shortest tour takes from which bin. Of the bins that it can pass at no cost, the smallest go first."""

import numpy as np

from sprpss.backends.native.few.insertion import TOLERANCE, Needs
from sprpss.basics.jit import Floats, Ints, helper, kernel


@helper
def _first_gap(legs: Floats, points: Ints, row: int, tolerance: float) -> int:
    """The first point after which the tour can pass a bin without a detour, or -1."""
    for at in range(len(points) - 1):
        if legs[row, points[at]] + legs[row, points[at + 1]] - legs[points[at], points[at + 1]] <= tolerance:
            return at
    return -1


@helper
def _next_bin(needs: Needs, legs: Floats, points: Ints, sku: int, taken: Ints, tolerance: float) -> tuple[int, int]:
    """An SKU's smallest unused bin on the way, and its gap. Of equal ones, that which the tour comes to first."""
    best, best_gap, least = -1, -1, (np.inf, 0, 0.0)
    for row in range(len(needs.sku)):
        if needs.sku[row] == sku and not taken[row] and needs.supply[row] <= least[0]:
            gap = _first_gap(legs, points, row, tolerance)
            rank = (float(needs.supply[row]), gap, legs[row, points[gap]])
            if gap >= 0 and rank < least:
                best, best_gap, least = row, gap, rank
    return best, best_gap


@kernel
def take_on_the_way(needs: Needs, legs: Floats, stops: Ints, length: float) -> tuple[Ints, Ints]:
    """From the stops of a tour that fills the order, to the bins that it goes to and the units that it takes at each.

    A bin is put in where the tour first comes to it. The stops stay too, with no units, so the length does not change.
    """
    bins, size = len(needs.sku), len(stops) + 2
    points, units, taken = np.empty(size + bins, np.int64), np.zeros(size + bins, np.int64), np.zeros(bins, np.int64)
    points[0], points[size - 1] = bins, bins + 1
    for at in range(len(stops)):
        points[at + 1] = stops[at]
    # A bin goes in before those at the same place, so the last SKU comes first.
    for sku in range(len(needs.demand) - 1, -1, -1):
        missing = needs.demand[sku]
        while missing > 0:
            row, gap = _next_bin(needs, legs, points[:size], sku, taken, TOLERANCE * length)
            for at in range(size, gap + 1, -1):
                points[at], units[at] = points[at - 1], units[at - 1]
            points[gap + 1] = row
            units[gap + 1] = taken[row] = min(missing, needs.supply[row])
            missing, size = missing - taken[row], size + 1
    return points[1 : size - 1], units[1 : size - 1]
