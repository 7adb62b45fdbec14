"""The covering rows, by which the LP is strengthened and the actions are priced."""

from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Ints

_DIVISORS = (2, 3)
# Beside a larger demand, rounding gains next to nothing.
_MOST_ROUNDED = 100


class Covering(NamedTuple):
    """Row r is Σ_a units[a, r] y_a ≥ needed[r], and speaks of the SKU sku[r]. The rows are in the order of the SKUs."""

    units: Ints
    needed: Ints
    sku: Ints


def covering_rows(supply: Ints, demand: Ints) -> Covering:
    """Each SKU's row, and its rounded rows.

    Divide a row by d, and round each supply up: the sum is then whole and at least q / d, so it is at least ⌈q / d⌉.
    Every tour meets that row, but an LP solution need not. With a demand of 3 and bins of 2, it asks for two bins,
    where the plain row is content with one and a half. Only a demand that d does not divide gains from this.
    """
    rows = []
    for s, q in enumerate(demand.tolist()):
        rows.append((s, 1))
        rows += [(s, d) for d in _DIVISORS if d < q <= _MOST_ROUNDED and q % d]
    sku, divisor = np.array(rows).T
    return Covering(units=divided_up(supply[:, sku], divisor), needed=divided_up(demand[sku], divisor), sku=sku)


def divided_up(units: Ints, divisor: Ints | int) -> Ints:
    return (units + divisor - 1) // divisor
