"""Refine one diagram: run the compiled loop, and look after the clock, the memory and the repairs when it pauses."""

import math
from typing import NamedTuple

import numpy as np

from sprpss.backends.native import sampling
from sprpss.backends.native.diagram import Counts, Diagram, diagram_of
from sprpss.backends.native.incumbent import NO_TOUR, Incumbent
from sprpss.backends.native.length_step import bound_above, cutoff_past
from sprpss.backends.native.log import Log, silent
from sprpss.backends.native.pricing import Prices, first_stride
from sprpss.backends.native.pruning import NO_BUDGET, prune, pruned_to
from sprpss.backends.native.refinement_loop import NO_ROOM, TOO_LARGE, UNPRICED, Limits, Tally, refine
from sprpss.basics.clock import OutOfTimeError
from sprpss.basics.settings import Settings
from sprpss.network import Network

# Pricing passes: over the whole network, after a split, and after one in the first round, where most searches end.
_FIRST_PASSES, _PASSES, _EARLY_PASSES = 24, 9, 5
# The first stride of the first pricing, in typical lengths of a corridor.
_FIRST_STRIDE = 1.5
# What a split may write for each arc of a budget.
_ROOM_PER_ARC = 5


class Refined(NamedTuple):
    """Where a run ended. No tour within the cutoff is left, except in the diagram `left`, which was too large."""

    cutoff: float
    left: Diagram | None
    # The last prices, which may be those of an ancestor of `left`.
    prices: Prices


class Refiner:
    """What the rounds of one search share. `bound` never exceeds the length of a tour shorter than the incumbent."""

    def __init__(self, network: Network, settings: Settings, room: int) -> None:
        """`room` is the most arcs that a split may write."""
        self.settings = settings
        self.incumbent = Incumbent(network, settings)
        self.report = Log(self.incumbent, settings) if settings.verbose or settings.observer else silent
        # The range of the arcs that a prune may keep. A single path must always fit.
        self.least_budget = 4 * len(self.incumbent.tour)
        self.most_budget = max(room // _ROOM_PER_ARC, self.least_budget)
        # The room of a run without a budget. It grows on demand, as large blocks of memory are slow to get.
        self._room = _ROOM_PER_ARC * min(sampling.LARGE, self.most_budget)
        # The sum of the sizes of all diagrams so far, and what the statistics count.
        self.effort = self.rounds = self.splits = self.branches = 0
        # The effort that repairs get for each unit of that.
        self.repair_share = 1.0

        demand = network.positions.demand
        self.root = diagram_of(network)
        # Each SKU has one covering row, until a hard search adds rounded ones.
        self.sku_of_row = np.arange(len(demand))
        self.report("network", self.root, 0.0)
        self.root_prices = self.incumbent.price_in_spells(
            self.root, np.zeros(len(demand)), _FIRST_STRIDE * network.typical_length, _FIRST_PASSES, NO_TOUR
        )
        self.bound = max(0.0, self.root_prices.bound)
        self.report("price", self.root, self.bound, multiplier=self.root_prices.multiplier)

    @property
    def proved(self) -> bool:
        return self.bound > self.incumbent.cutoff

    def run(
        self,
        diagram: Diagram,
        prices: Prices,
        cutoff: float,
        *,
        whole: bool,
        budget: int = NO_BUDGET,
        dive: bool = False,
        most_size: int = NO_BUDGET,
    ) -> Refined:
        """Refine until no path is left, or the diagram is too large.

        A `whole` diagram is no branch and no dive, so its bounds hold for all tours. `Limits` explains the rest.
        """
        incumbent = self.incumbent
        while prices.bound <= (cutoff := min(cutoff, incumbent.cutoff)):
            if whole:
                self.bound = max(self.bound, prices.bound)
            self.check_time()
            limits = Limits(
                budget=budget,
                dive=dive,
                most_size=most_size,
                room=self._room if budget == NO_BUDGET else _ROOM_PER_ARC * budget,
                large=sampling.LARGE,
                passes=_PASSES if self.rounds > 1 else min(_PASSES, _EARLY_PASSES),
                # Whoever watches sees each turn.
                effort=math.ceil(incumbent.patience(self.root) / self.repair_share) if self.report is silent else 0,
            )
            left, tally = refine(
                diagram, prices, self.sku_of_row, cutoff, limits, incumbent.step, incumbent.tour, incumbent.length
            )
            self._account(tally, left, whole)
            cutoff = tally.cutoff
            if left is None:
                break
            diagram, prices = left
            if tally.stop == TOO_LARGE:
                return Refined(cutoff, diagram, prices)
            if tally.stop == UNPRICED:
                self.check_time()
                stride = first_stride(prices.bound, tally.pruned_at)
                prices = sampling.reprice(incumbent, diagram, prices.multiplier, stride, cutoff, budget)
            if tally.stop != NO_ROOM:
                self._after_pricing(diagram, prices, cutoff, whole)
                continue

            # The split did not fit. Without a budget, take more room while there is any. With one, lower the cutoff
            # so that half of the arcs go. Where neither helps, the caller gets the diagram back.
            if budget == NO_BUDGET and self._room < _ROOM_PER_ARC * self.most_budget:
                self._room = min(4 * self._room, _ROOM_PER_ARC * self.most_budget)
            elif budget == NO_BUDGET or dive:
                return Refined(cutoff, pruned_to(diagram, prices, cutoff), prices)
            else:
                lower = prune(diagram, prices, cutoff, tally.arcs // 2, incumbent.step)[1]
                if lower == cutoff or lower - prices.bound < 1e-6 * lower:
                    return Refined(cutoff, diagram, prices)
                cutoff = lower
        return Refined(cutoff, None, prices)

    def start_round(self, gap: float) -> float:
        """Count a round that looks so far past the bound, and return its cutoff."""
        cutoff = min(cutoff_past(self.bound + gap, self.incumbent.step), self.incumbent.cutoff)
        self.rounds += 1
        self.report("round", self.root, self.bound, cutoff=cutoff)
        return cutoff

    def end_round(self, cutoff: float) -> None:
        """Raise the bound, now that no tour within the cutoff is left to find."""
        self.bound = max(self.bound, bound_above(cutoff, self.incumbent.step))

    def possible_budget(self, arcs: int) -> int:
        """The budget nearest to so many arcs that holds a path and fits the memory."""
        return max(min(arcs, self.most_budget), self.least_budget)

    def find_tour(self, tries: int) -> None:
        """Repair the first path. Where a policy leaves no detour, take the path that collects all that it can."""
        root, prices = self.root, self.root_prices
        self.incumbent.repair(root, prices.multiplier, prices.paths[-1], tries)
        if self.incumbent.length == NO_TOUR:
            dear = np.full(len(root.demand), 1 + len(self.incumbent.tour) * root.cost.max())
            self.incumbent.price(root, dear, stride=0.0, passes=1, cutoff=NO_TOUR)

    def check_time(self) -> None:
        """The search can stop with a tour at any time, so it takes no grace."""
        if self.settings.time_limit is not None and not self.settings.remaining():
            raise OutOfTimeError

    def _account(self, tally: Tally, left: tuple[Diagram, Prices] | None, whole: bool) -> None:
        """Log the last turn of the loop, and take over its tour, its counts and its bound."""
        if self.report is not silent:
            self.report("prune", tally.pruned, self.bound, cutoff=tally.pruned_at)
            if tally.splits:
                self.report("split", left[0] if left else Counts(0, 0, 0), self.bound, sku=self.sku_of_row[tally.sku])
        self.incumbent.found(tally.length)
        self.incumbent.credit += tally.effort * self.repair_share
        self.effort += tally.effort
        self.splits += tally.splits
        if whole:
            self.bound = max(self.bound, tally.bound)

    def _after_pricing(self, diagram: Diagram, prices: Prices, cutoff: float, whole: bool) -> None:
        """Log the new prices, and give the repairs their turn."""
        shown = max(self.bound, min(prices.bound, bound_above(cutoff, self.incumbent.step))) if whole else self.bound
        self.report("price", diagram, shown, multiplier=prices.multiplier)
        self.incumbent.improve(self.root, self.root_prices, prices.paths)
        self.report("repair", diagram, shown)
