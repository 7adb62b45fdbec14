"""Prices for the covering rows: the LP's dual values, found without ever building the whole LP.

An LP solution uses few arcs. So the LP is solved on a core of the network, its duals price the whole network, and what
looks best under them joins the core. This is known as sifting. The LP on the core is at least the whole LP's optimum,
and the bound of any prices is at most that. Once the two are close, the prices are nearly the best.
"""

from collections.abc import Callable

import numpy as np

from sprpss.basics.clock import Timer
from sprpss.basics.jit import Floats
from sprpss.formulations.nf_pruned.bounds import priced, usable
from sprpss.formulations.nf_pruned.subnetwork import Subnetwork

# Gives the optimum and the duals of the LP on some paths, or None.
LpSolver = Callable[[Subnetwork], tuple[float, Floats] | None]

_MOST_LPS = 12
_CLOSE_ENOUGH = 0.995
# The duals of a small core swing widely. So prices are also tried part of the way from the best ones so far to them.
_STRIDES = (1, 0.5, 0.25)


def sifted_prices(
    paths: Subnetwork, prices: Floats, solve_lp: LpSolver, batch: int, cutoff: float, timer: Timer
) -> Floats:
    """Prices whose bound is no lower than that of `prices`. Before each LP, `batch` arcs and actions join the core."""
    (bounds,) = priced(paths, [prices], timer)
    best_bound = bounds.overall(paths)
    # Whether each arc and action is in the core.
    arcs, actions = np.zeros(len(paths.tail), bool), np.zeros(len(paths.action), bool)
    for _ in range(_MOST_LPS):
        promising = bounds.of_the_best(batch) if paths.size > 2 * batch else np.inf
        arcs |= bounds.arcs <= promising
        actions |= bounds.actions <= promising
        core = paths.keeping(arcs, actions)
        solved = None if core is None else solve_lp(core)
        if solved is None:
            break
        optimum, duals = solved
        trials = [prices + stride * (usable(duals) - prices) for stride in _STRIDES]
        results = priced(paths, trials, timer)
        winner = int(np.argmax([result.overall(paths) for result in results]))
        bounds = results[winner]
        if bounds.overall(paths) > best_bound:
            prices, best_bound = trials[winner], bounds.overall(paths)
        core_is_whole = arcs.all() and actions.all()
        if best_bound > cutoff or best_bound >= _CLOSE_ENOUGH * optimum or core_is_whole:
            break
    return prices
