"""What it costs to take from a bin, as the way there and back along a stub that leads to nothing else."""

import numpy as np

from sprpss.backends.native.few.insertion import Needs
from sprpss.basics.jit import Flags, Floats, kernel


@kernel
def avoidable_costs(needs: Needs, cost: Floats, shared: Flags) -> tuple[Floats, float]:
    """Each bin's cost without what every tour pays anyway, and the sum of that. The less is left, the less is searched.

    Every tour takes from a bin without which the SKU would be short. Where any one bin fills an SKU, a tour takes from
    one, and so pays at least the cheapest. Neither is counted for an SKU with a bin that is `shared` with another SKU.
    """
    skus = len(needs.demand)
    spare, cheapest = -needs.demand, np.full(skus, np.inf)
    one_fills, shares_a_bin = np.ones(skus, np.bool_), np.zeros(skus, np.bool_)
    for row in range(len(cost)):
        sku = needs.sku[row]
        spare[sku] += needs.supply[row]
        cheapest[sku] = min(cheapest[sku], cost[row])
        one_fills[sku] &= needs.supply[row] >= needs.demand[sku]
        shares_a_bin[sku] |= shared[row]
    avoidable, certain = cost.copy(), 0.0
    for row in range(len(cost)):
        sku = needs.sku[row]
        if shares_a_bin[sku]:
            continue
        if one_fills[sku]:
            avoidable[row] -= cheapest[sku]
        elif needs.supply[row] > spare[sku]:
            avoidable[row], certain = 0.0, certain + cost[row]
    for sku in range(skus):
        if one_fills[sku] and not shares_a_bin[sku]:
            certain += cheapest[sku]
    return avoidable, certain
