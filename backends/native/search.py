"""The search: quick rounds with rising cutoffs, and then the hard search if they have not proved a tour.

The diagram grows steeply with the cutoff, so each round guesses one. A round without a tour proves it to be a bound.
"""

from contextlib import suppress

from sprpss.backends.native.hard_search import HardSearch
from sprpss.backends.native.incumbent import NO_TOUR
from sprpss.backends.native.refinement import Refiner
from sprpss.basics.clock import OutOfTimeError

# The first round's cutoff above the bound, as a share of it, and the factor by which that gap grows.
_FIRST_GAP, _WIDER = 0.05, 1.5
# Under this size, a further round costs more than too wide a cutoff, so the first gap is up to four times as wide.
_SMALL = 4_000
# The arcs that a quick round may keep. Once the last of these was too few, the search is a hard one.
_BUDGETS: tuple[int, ...] = (2_500, 8_000)
# What may still go into a first good tour once the time is up.
_LAST_TRIES, _LAST_EFFORT = 50, 100_000


def search(refiner: Refiner) -> None:
    """Go on until the incumbent is proved or the time is up. Either way there is a tour afterwards."""
    incumbent = refiner.incumbent
    if not refiner.proved:
        with suppress(OutOfTimeError):
            _quick_rounds(refiner)
            if not refiner.proved:
                HardSearch(refiner).run()
    # A tour from pricing alone is often a poor one.
    if not refiner.proved and (not incumbent.repairs or incumbent.length == NO_TOUR):
        refiner.find_tour(min(_LAST_TRIES, _LAST_EFFORT // refiner.root.size))
    refiner.report("done", refiner.root, incumbent.length if refiner.proved else refiner.bound)


def _quick_rounds(refiner: Refiner) -> None:
    """Rounds that lower their cutoff to stay within a budget of arcs. Nearly every order is proved here."""
    incumbent, root, prices = refiner.incumbent, refiner.root, refiner.root_prices
    scale = max(refiner.bound, incumbent.network.typical_length / 10)
    gap = _FIRST_GAP * scale * min(4, max(1, _SMALL / root.size))
    for arcs in _BUDGETS:
        budget = refiner.possible_budget(arcs)
        while not refiner.proved:
            cutoff = refiner.start_round(gap)
            refined = refiner.run(root, prices, cutoff, whole=True, budget=budget)
            if refined.left is None:
                refiner.end_round(refined.cutoff)
            if refiner.bound <= min(cutoff, incumbent.cutoff):
                break  # The budget kept the round from its cutoff.
            gap *= _WIDER
