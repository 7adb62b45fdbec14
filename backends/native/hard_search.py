"""The search for a hard order, which the quick rounds have not proved. It adds cuts, branching and dives."""

import math

import numpy as np

from sprpss.backends.native.branching_tree import Tree
from sprpss.backends.native.cuts import with_rounded_rows
from sprpss.backends.native.diagram import Diagram
from sprpss.backends.native.incumbent import NO_TOUR
from sprpss.backends.native.pricing import Prices
from sprpss.backends.native.refinement import Refiner

# Pricing passes over the network with its rounded rows, and the most effort that they may take.
_PASSES, _MOST_PRICING = 40, 10_000_000
# Each trial round should take this many times the effort of the one before.
_GROWTH = 6
# The least and the most by which the gap is multiplied to get there.
_LEAST_WIDENING, _MOST_WIDENING = 0.5, 1.5
# A round that a time limit stops has proved nothing, so after a round of this effort the next ones grow less.
_LONG_ROUND, _LONG_GROWTH = 4_000_000, 3
# The last round starts within so many gaps of the best tour. It then gets so many times the effort of the trial rounds.
_NEAR, _LAST_SHARE = 2, 6
# A last round that is this far ahead may not end at all, so from then on the bound gets as much.
_MOST_LEAD = 80_000_000
# A dive may keep one arc for so much effort of the rounds, and at most so many arcs.
_EFFORT_PER_DIVING_ARC, _MOST_DIVING_ARCS = 200, 150_000
# A smaller first dive than this would find nothing, unless the network itself is as small.
_FIRST_DIVING_ARCS = 3_000
# A long search also dives in single branches, with so many arcs. Between two such dives, the effort of the trial rounds
# grows by this amount, and by this factor.
_BRANCH_DIVING_ARCS, _EFFORT_PER_BRANCH_DIVE, _RARER = 30_000, 4_000_000, 1.03
# The effort of repairs, for each unit of a dive's and of a round's. The paths of a dive make much the better starts.
_DIVING_REPAIRS, _PROVING_REPAIRS = 3.0, 0.1


class HardSearch:
    """Three kinds of work take turns. Dives find short tours, and trial rounds raise the bound.

    The last round looks at all that could beat the best tour, and so ends the search. It starts once the bound is near,
    since a trial round that stops just short of the tour is wasted. Trials go on beside it, so that the bound still
    rises if it proves too long.
    """

    def __init__(self, refiner: Refiner) -> None:
        refiner.check_time()
        self.refiner, self.incumbent = refiner, refiner.incumbent
        if self.incumbent.length == NO_TOUR:
            refiner.find_tour(0)
        self.root, self.prices = _rounded_root(refiner)
        # How far the next trial round looks past the bound.
        self.gap = max((refiner.bound - refiner.root_prices.bound) / 3, (self.incumbent.length - refiner.bound) / 1000)
        # The trial round that is under way, and the last round once it has started.
        self.trial: Tree | None = None
        self.last: Tree | None = None
        # The effort of the trial rounds at which the next dive in a branch is due.
        self.next_branch_dive = 3 * _EFFORT_PER_BRANCH_DIVE
        # The effort of the quick rounds and all trial rounds, and that of the latest one that has ended.
        self.trials_effort, self.latest_effort = refiner.effort, 0
        # The arcs of the latest dive. Each dive has twice as many as the one before.
        self.diving_arcs = min(len(self.root.tail) // 2, _FIRST_DIVING_ARCS) // 2

    def run(self) -> None:
        """Each turn does the first of these that is due: a dive, a dive in a branch, the last round, a trial."""
        refiner = self.refiner
        while not refiner.proved:
            last_effort = self.last.effort if self.last else 0
            trials_effort = self.trials_effort + (self.trial.effort if self.trial else 0)
            arcs = min((trials_effort + last_effort) // _EFFORT_PER_DIVING_ARC, _MOST_DIVING_ARCS, refiner.most_budget)
            gaps_to_go = (self.incumbent.cutoff - refiner.bound) / self.gap
            last_is_due = last_effort < min(_LAST_SHARE * trials_effort, trials_effort + _MOST_LEAD)
            if arcs > 2 * self.diving_arcs:
                self.diving_arcs = arcs
                self._dive(self.root, self.prices, arcs)
            elif self.trial and trials_effort >= self.next_branch_dive:
                self.next_branch_dive = int(_RARER * trials_effort) + _EFFORT_PER_BRANCH_DIVE
                self._dive_in_branch(self.trial)
            elif gaps_to_go <= 1 or (gaps_to_go < _NEAR and last_is_due):
                self.last = self.last or self._new_round(self.incumbent.length - refiner.bound)
                self.last.advance()
            else:
                self._advance_trial()

    def _dive(self, diagram: Diagram, prices: Prices, arcs: int) -> None:
        """Refine only the arcs with the best bounds. What is left at the end is often a very short tour."""
        refiner = self.refiner
        refiner.report("dive", diagram, refiner.bound)
        refiner.repair_share = _DIVING_REPAIRS
        budget = refiner.possible_budget(arcs)
        refiner.run(diagram, prices, self.incumbent.cutoff, whole=False, budget=budget, dive=True)
        refiner.repair_share = _PROVING_REPAIRS

    def _dive_in_branch(self, trial: Tree) -> None:
        """Dives in the whole network are much alike. A trial round comes to ever new branches, with other tours."""
        diagram, multiplier = trial.next_branch_in_full()
        stride = self.incumbent.network.typical_length / 4
        prices = self.incumbent.price_in_spells(diagram, multiplier, stride, _PASSES, self.incumbent.cutoff)
        self._dive(diagram, prices, _BRANCH_DIVING_ARCS)

    def _advance_trial(self) -> None:
        """Go on with the trial round. Once it has ended, set the gap of the next one from the effort that it took."""
        self.trial = trial = self.trial or self._new_round(self.gap)
        trial.advance()
        if trial.waiting:
            return
        if self.latest_effort:  # The effort grows exponentially with the cutoff.
            growth = max(1.1, trial.effort / self.latest_effort)
            wanted = _GROWTH if trial.effort < _LONG_ROUND else _LONG_GROWTH
            self.gap *= min(_MOST_WIDENING, max(_LEAST_WIDENING, math.log(wanted) / math.log(growth)))
        self.trials_effort += trial.effort
        self.trial, self.latest_effort = None, max(1, trial.effort)

    def _new_round(self, gap: float) -> Tree:
        return Tree(self.refiner, self.root, self.prices, self.refiner.start_round(gap))


def _rounded_root(refiner: Refiner) -> tuple[Diagram, Prices]:
    """The root with its rounded rows, priced anew."""
    incumbent, root = refiner.incumbent, refiner.root
    if len(root.sku) <= refiner.most_budget // 4:  # Else the further entries would take too much of the memory.
        root, refiner.sku_of_row = with_rounded_rows(root)
    start = np.zeros(len(root.demand))
    start[: len(refiner.root.demand)] = refiner.root_prices.multiplier
    stride = incumbent.network.typical_length / 4
    passes = max(1, min(_PASSES, _MOST_PRICING // root.size))
    return root, incumbent.price_in_spells(root, start, stride, passes, incumbent.cutoff)
