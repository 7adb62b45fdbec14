"""Cuts: rounded covering rows that every tour meets, but that the LP would not.

Say an order asks for 4 units, and no position holds more than 3. The LP gets by with four thirds of such a position,
but a tour needs two positions. In general, for a divisor d and r = demand mod d, mixed-integer rounding gives

    f(units) = r * (units // d) + min(r, units mod d).

f ascends, and f(a + b) <= f(a) + f(b). So where the amounts that a tour collects add up to the demand, their values
under f add up to f(demand). The search treats that row as one more SKU.
"""

import numpy as np

from sprpss.backends.native.diagram import Diagram
from sprpss.basics.jit import Ints

# An SKU gets a row for each of so many of its largest amounts, where that amount does not divide its demand.
_DIVISORS = 2


def with_rounded_rows(diagram: Diagram) -> tuple[Diagram, Ints]:
    """The same paths with the further rows, and for each row the SKU that it belongs to."""
    own_rows = np.arange(len(diagram.demand))
    divisors = _divisors(diagram)
    sku_of_cut, rank_of_cut = np.nonzero(divisors)
    if len(sku_of_cut) == 0:
        return diagram, own_rows
    row_number = np.zeros_like(divisors)
    row_number[sku_of_cut, rank_of_cut] = len(own_rows) + np.arange(len(sku_of_cut))

    # An entry becomes a run of entries, one for each row of its SKU. Each links to the one before it.
    skus = np.column_stack([diagram.sku, row_number[diagram.sku]])
    rounded = _rounded(diagram.amount[:, None], diagram.demand[diagram.sku, None], divisors[diagram.sku])
    amounts = np.column_stack([diagram.amount, rounded])
    used = amounts > 0
    used[0] = np.arange(1 + _DIVISORS) == 0  # Entry 0 still ends every list.
    last_of_run = np.cumsum(used.sum(axis=1)) - 1
    rest = np.maximum(np.arange(last_of_run[-1] + 1) - 1, 0)
    rest[last_of_run[:-1] + 1] = last_of_run[diagram.rest[1:]]

    demand = diagram.demand[sku_of_cut]
    widened = diagram._replace(
        entry=last_of_run[diagram.entry].astype(np.uint32),
        sku=skus[used].astype(np.uint32),
        amount=amounts[used],
        rest=rest.astype(np.uint32),
        demand=np.concatenate([diagram.demand, _rounded(demand, demand, divisors[sku_of_cut, rank_of_cut])]),
    )
    return widened, np.concatenate([own_rows, sku_of_cut])


def _divisors(diagram: Diagram) -> Ints:
    """By SKU, its largest amounts below the demand; 0 in place of one that would round nothing."""
    divisors = np.zeros((len(diagram.demand), _DIVISORS), np.int64)
    ceiling = diagram.demand
    for rank in range(_DIVISORS):
        largest = np.zeros_like(ceiling)
        np.maximum.at(largest, diagram.sku, np.where(diagram.amount < ceiling[diagram.sku], diagram.amount, 0))
        divisors[:, rank] = np.where(diagram.demand % np.maximum(largest, 1) > 0, largest, 0)
        ceiling = largest
    return divisors


def _rounded(units: Ints, demand: Ints, divisor: Ints) -> Ints:
    """f(units). It is 0 for the divisor 0."""
    divisor = np.maximum(divisor, 1)
    remainder = demand % divisor
    rounded: Ints = remainder * (units // divisor) + np.minimum(remainder, units % divisor)
    return rounded
