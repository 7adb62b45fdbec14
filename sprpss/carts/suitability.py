"""Which way to measure carts suits a workload, and what that will cost."""

from sprpss.carts.bin_choices import MOST_CHOICES, stop_at
from sprpss.carts.bitmap_lengths import is_one_block
from sprpss.carts.swept_lengths import is_narrow
from sprpss.carts.workload import Workload
from sprpss.problem.instance import Stock
from sprpss.stock.ledger import Demand, total

# Off a plain block, exact lengths are so slow that more orders than this are searched on tours first.
_MOST_SWEPT_ORDERS = 60


def places_of(workload: Workload) -> set[Stock]:
    """About the places that the search would offer these orders."""
    return {stop_at(workload.ledger, row) for share in total(workload.shares) for row in share.rows[:MOST_CHOICES]}


def suits_bitmaps(workload: Workload) -> bool:
    """Whether `Bitmaps` are likely to be had, once the bins are chosen. They know no costs of bins."""
    if workload.policy != "optimal" or workload.has_bin_costs:
        return False
    return is_one_block(workload.layout) or is_narrow(workload.layout, list(places_of(workload)))


def has_exact_lengths(workload: Workload) -> bool:
    """Whether `Bitmaps` give the length of any cart, since no order has a choice of places, and soon enough."""
    if len(workload.orders) > _MOST_SWEPT_ORDERS and not is_one_block(workload.layout):
        return False
    for line, units in {(line, units) for order in workload.orders for line, units in order.items()}:
        held = workload.ledger.unclaimed(line)
        if units < sum(held.values()) and len({stop_at(workload.ledger, row) for row in held}) > 1:
            return False
    return suits_bitmaps(workload)


def solving_steps(demand: Demand) -> float:
    """About how many steps of the search take as long as the exact tour for a demand. Choices make it hard."""
    with_a_choice = sum(len(line.rows) > 1 for line in demand)
    return 8_000 + 300 * len(demand) + 6 * with_a_choice**3
