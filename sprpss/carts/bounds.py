"""Lengths that no plan is under. Each holds for carts that have all of the stock to themselves, and so for real ones.

Where a workload allows few carts, each of them is solved, and the set-partitioning model chooses among them all. Its
optimum is a plan's length only if the carts, which compete for stock, come to it.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, groupby, islice, pairwise, permutations, product
from typing import NamedTuple

import numpy as np

from sprpss.carts.assignment import loads_are_exact
from sprpss.carts.effort import Budget
from sprpss.carts.partitioning import CartList, Division, all_carts, best_division
from sprpss.carts.suitability import has_exact_lengths, solving_steps
from sprpss.carts.walker import Walker, meets
from sprpss.carts.workload import Cart, Orders, Rank, Workload, unwalked
from sprpss.geometry.floor import floor_of
from sprpss.stock.ledger import Demand, total

# So many carts are all solved, if that takes no more steps than the search of about 25 orders.
_MOST_CARTS, _MOST_STEPS = 512, 10_000_000
# Of up to so many orders, all divisions are ranked where dates or deadlines call for it, and up to so many are walked.
_FEW_ORDERS, _MOST_SEQUENCES = 8, 400
# The carts of one kind are tried in so many sequences, which is all those of four carts.
_SEQUENCES_OF_A_KIND = 24


class SolvedCarts(NamedTuple):
    # For every possible cart, a length that it is not under.
    lengths: Mapping[Orders, float]
    best: Division


def solve_every_cart(workload: Workload, walker: Walker, budget: Budget) -> SolvedCarts | None:
    """None where the carts are too many for the budget, or where the search has a quicker way to their lengths."""
    singles: list[Orders] = [(order,) for order in range(len(workload.orders))]
    demands = _widest_demands(workload)
    if len(workload.by_kind()) == len(singles):  # No two orders may share a cart.
        lengths = walker.least_lengths(workload, demands)
        return SolvedCarts(dict(zip(singles, lengths, strict=True)), Division(singles, lengths, sum(lengths)))
    if len(singles) > _MOST_CARTS or not loads_are_exact(workload):
        return None
    if has_exact_lengths(workload) and not (workload.dues and len(singles) <= _FEW_ORDERS):
        return None
    if (listed := all_carts(workload, _MOST_CARTS)) is None:
        return None
    orders, starts = listed
    carts = [tuple(orders[start:stop].tolist()) for start, stop in pairwise(starts)]
    of_carts = [total(demands[order] for order in cart) for cart in carts]
    if sum(map(solving_steps, of_carts)) > _MOST_STEPS:
        return None
    half = budget.timer.remaining() / 2
    lengths = walker.least_lengths(workload, of_carts, until=lambda: budget.timer.remaining() < half) if half else []
    if len(lengths) < len(carts):
        return None
    by_cart, arrival = dict(zip(carts, lengths, strict=True)), workload.in_order_of_arrival
    best = best_division(
        CartList(orders, starts, np.array(lengths, np.float64)),
        Division(arrival, [by_cart[cart] for cart in arrival]),
        workload.fewest_carts,
        most=_MOST_CARTS,
        seconds=budget.timer.remaining(),
        solver=walker.solver,
    )
    return SolvedCarts(by_cart, best)


def _widest_demands(workload: Workload) -> list[Demand]:
    """Each order's lines, with all the layers that they might be filled from in some plan."""
    ledger, with_lots = workload.ledger, {line.rows for order in workload.orders for line in order if line.lot}
    demands: list[Demand] = []
    for wave in workload.by_wave():
        shares = total(workload.shares[order] for order in wave)
        reached = {
            line: line if line.rows in with_lots else ledger.reach(line, shares) for line in workload.lines(wave)
        }
        demands += [{reached[line]: units for line, units in workload.orders[order].items()} for order in wave]
    return demands


def best_walked(
    workload: Workload, walker: Walker, solved: SolvedCarts, budget: Budget
) -> tuple[list[Cart], Rank | None]:
    """The shortest listed division, walked. Others are walked too, where it is late or the sequence decides the dates.

    With deadlines, that gives a rank which no plan is under, since a cart that takes longer makes no order earlier.
    """
    best = walker.in_turn(workload, solved.best.carts)
    if len(workload.orders) > _FEW_ORDERS or not (workload.crosses_layers or workload.lateness(best)):
        return best, None
    divisions = _all_divisions(range(len(workload.orders)), solved.lengths)
    ranked = sorted(
        (workload.rank(unwalked(carts, map(solved.lengths.__getitem__, carts))), carts) for carts in divisions
    )
    for least, rival in islice(_rivals(workload, ranked), _MOST_SEQUENCES):
        late, length = workload.rank(best)
        cannot_win = late < least.lateness or (late == least.lateness and meets(length, least.length))
        if cannot_win or not budget.timer.remaining():
            break
        best = workload.best_of(best, walker.in_turn(workload, rival))
    return best, ranked[0][0] if workload.dues else None


def _rivals(workload: Workload, ranked: Sequence[tuple[Rank, list[Orders]]]) -> Iterator[tuple[Rank, list[Orders]]]:
    """Each division with the rank that it is not under, in each sequence that may matter."""
    most = _SEQUENCES_OF_A_KIND if workload.crosses_layers or workload.contested else 1
    for least, division in ranked:
        by_kind = [list(carts) for _, carts in groupby(division, lambda cart: workload.kinds[cart[0]])]
        for sequences in product(*(islice(permutations(carts), most) for carts in by_kind)):
            yield least, list(chain(*sequences))


def _all_divisions(orders: Sequence[int], carts: Mapping[Orders, float]) -> Iterator[list[Orders]]:
    """Every way to put ascending `orders` on some of these carts."""
    if not orders:
        yield []
        return
    for cart in carts:
        if cart[0] == orders[0] and set(cart) <= set(orders):
            for rest in _all_divisions([order for order in orders if order not in cart], carts):
                yield [cart, *rest]


def farthest_bins_bound(workload: Workload) -> float:
    """A bound without a solver. A cart goes at least to the nearest bin of its farthest line, and back.

    Take the orders from the farthest on. The one that overflows k carts is on no earlier cart than number k + 1.
    """
    floor, ledger = floor_of(workload.layout), workload.ledger
    lines = total(workload.orders)
    rows = sorted({row for line in lines for row in ledger.unclaimed(line)})
    there_and_back = dict(zip(rows, floor.round_trips([ledger.rows[row] for row in rows]).tolist(), strict=True))
    nearest = {line: min(there_and_back[row] for row in ledger.unclaimed(line)) for line in lines}
    least = [max(nearest[line] for line in order) for order in workload.orders]
    bound = workload.least_bin_costs
    for kind in workload.by_kind():
        held, carts = np.zeros(len(workload.capacity), object), 0
        for order in sorted(kind, key=lambda order: -least[order]):
            held += workload.loads[order]
            if not carts or any(load > carts * most for load, most in zip(held, workload.capacity, strict=True)):
                bound, carts = bound + least[order] + workload.tour_cost, carts + 1
    return bound
