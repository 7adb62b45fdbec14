"""Prices for a large diagram, and the SKU to split it on. Both come from a sample, and neither bears on exactness."""

import math

import numpy as np

from sprpss.backends.native.diagram import Diagram
from sprpss.backends.native.incumbent import Incumbent
from sprpss.backends.native.pricing import Prices
from sprpss.backends.native.pruning import prune
from sprpss.backends.native.splitting import split
from sprpss.basics.jit import Floats

# A diagram with more arcs than this is large. Its core is the tenth of its arcs with the best bounds.
LARGE = 8_000
_CORE_PASSES = 15
# A sample has one to four times so many arcs, and a split of it is tried on at most so many SKUs.
_SAMPLE_ARCS, _MOST_TRIALS = 2_500, 16
# A trial that makes the sample more than so many times as large is stopped.
_MOST_GROWTH = 10
# Even a split that adds no arc takes its time.
_LEAST_GROWTH = 0.02


def reprice(incumbent: Incumbent, diagram: Diagram, start: Floats, stride: float, cutoff: float, budget: int) -> Prices:
    """Prices for a diagram that was split or narrowed. `start` are the multipliers from before.

    They are improved on the core alone, and the new ones are kept only if they raise the whole diagram's bound.
    """
    old = incumbent.price(diagram, start, stride=0.0, passes=1, cutoff=cutoff)
    if old.bound > cutoff:
        return old
    core, core_cutoff = prune(diagram, old, cutoff, max(LARGE // 2, len(diagram.tail) // 10), 0.0)
    if len(core.tail) == 0:
        return old
    on_core = incumbent.price_in_spells(core, start, stride, _CORE_PASSES, cutoff)
    new = incumbent.evaluate(diagram, on_core.multiplier, cutoff)
    best = new if new.bound > old.bound else old
    stays_large = core_cutoff < cutoff and budget > LARGE and best.bound <= cutoff
    if stays_large:
        on_core = with_trials(incumbent, core, on_core, core_cutoff, min(budget, len(diagram.tail) // 2))
    return best._replace(urgency=on_core.urgency, paths=on_core.paths)


def with_trials(incumbent: Incumbent, diagram: Diagram, prices: Prices, cutoff: float, arcs: int) -> Prices:
    """Weigh the most urgent SKUs by how much a split on each makes a sample grow. The sample stands for `arcs` arcs.

    Urgency estimates what a split adds to the bound. Growths multiply, so their logarithm is what a split costs.
    """
    sample, cutoff = prune(diagram, prices, cutoff, min(4 * _SAMPLE_ARCS, max(_SAMPLE_ARCS, arcs // 30)), 0.0)
    trials = min(_MOST_TRIALS, 1 + arcs // _SAMPLE_ARCS, int(np.count_nonzero(prices.urgency)))
    if len(sample.tail) == 0 or trials < 2:
        return prices
    urgency = np.zeros_like(prices.urgency)
    for sku in np.argsort(-prices.urgency, kind="stable")[:trials].tolist():
        trial, fits = split(sample, prices.multiplier, sku, cutoff, _MOST_GROWTH * len(sample.tail))
        growth = max(1, len(trial.tail) / len(sample.tail)) if fits else _MOST_GROWTH**2
        urgency[sku] = prices.urgency[sku] / math.log(growth + _LEAST_GROWTH)
        if not incumbent.settings.remaining():
            break
    return prices._replace(urgency=urgency)
