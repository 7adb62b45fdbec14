"""A wave with few possible carts: each of them is solved, and the set-partitioning model chooses among them all.

Carts compete for stock: the bin that is best for one may have been emptied by another. Each cart is solved with all of
the stock here, so the model's optimum is a lower bound. It is a plan's length only if the tours, walked one after the
other, come to it.
"""

from collections.abc import Iterator, Mapping
from itertools import islice, pairwise, permutations

import numpy as np

from sprpss.carts.division import is_exact, whole_loads
from sprpss.carts.effort import Budget
from sprpss.carts.listing import all_carts, all_divisions
from sprpss.carts.partitioning import Columns, Division, best_division
from sprpss.carts.proposals import Proposal, Tools, meets
from sprpss.carts.wave import Orders, Wave

# A wave is small if it allows up to so many carts, with up to so many lines on them all.
_MOST_CARTS, _MOST_LINES = 512, 20_000
# Where the carts of up to so many orders compete, other divisions and sequences are walked too, up to so many.
FEW_ORDERS, _MOST_RIVALS, _MOST_SEQUENCES = 8, 150, 24


def divide_small(wave: Wave, budget: Budget, tools: Tools) -> Proposal | None:
    """The best division over all possible carts, or None where there are too many for the budget."""
    listed = all_carts(*whole_loads(wave), _MOST_CARTS) if len(wave.orders) <= _MOST_CARTS and is_exact(wave) else None
    if listed is None:
        return None
    orders, starts = listed
    if sum(len(wave.orders[order]) for order in orders) > _MOST_LINES:
        return None
    lengths: dict[Orders, float] = {}
    half = budget.timer.remaining() / 2
    for start, stop in pairwise(starts):
        if not half or budget.timer.remaining() < half:
            return None
        cart = tuple(orders[start:stop].tolist())
        lengths[cart] = tools.shortest(wave.instance(cart))
    best = best_division(
        Columns(orders, starts, np.array(list(lengths.values()), np.float64)),
        Division(wave.in_order_of_arrival, [lengths[cart] for cart in wave.in_order_of_arrival]),
        wave.fewest_carts,
        most=_MOST_CARTS,
        seconds=budget.timer.remaining(),
        solver=tools.solver,
    )
    carts, walked = best.carts, tools.walked(best.carts)
    if len(wave.orders) <= FEW_ORDERS and not meets(walked, best.bound):
        for least, rival in islice(_rivals(len(wave.orders), lengths), _MOST_RIVALS):
            if meets(walked, least) or not budget.timer.remaining():
                break
            if (length := tools.walked(rival)) < walked:
                carts, walked = rival, length
    return Proposal(carts, best.bound)


def _rivals(orders: int, lengths: Mapping[Orders, float]) -> Iterator[tuple[float, list[Orders]]]:
    """Each division in several sequences, with the length that it is not under, from the least of these on."""
    divisions = all_divisions(range(orders), lengths)
    for least, division in sorted((sum(lengths[cart] for cart in carts), carts) for carts in divisions):
        for sequence in islice(permutations(division), _MOST_SEQUENCES):
            yield least, list(sequence)
