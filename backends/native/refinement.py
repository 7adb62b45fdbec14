"""Running the refinement loop on one diagram, and doing what it pauses for."""

import math
from typing import NamedTuple

import numpy as np

from sprpss.backends.native import sampling
from sprpss.backends.native.diagram import Counts, Diagram, diagram_of
from sprpss.backends.native.incumbent import NO_TOUR, Incumbent
from sprpss.backends.native.log import Log, silent
from sprpss.backends.native.pricing import Prices, first_stride
from sprpss.backends.native.pruning import NO_BUDGET, prune
from sprpss.backends.native.refinement_loop import NO_ROOM, TOO_LARGE, UNPRICED, Limits, Tally, refine
from sprpss.basics.clock import OutOfTimeError
from sprpss.basics.settings import Settings
from sprpss.network import Network

# Pricing passes: over the whole network, after a split, and after one in the first round, where most searches end.
_FIRST_PASSES, _PASSES, _EARLY_PASSES = 24, 9, 5
# The first step of the first pricing, in corridors.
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
        # A single path must always fit.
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
        # The SKU of each covering row.
        self.family = np.arange(len(demand))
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
        """Refine until no path is left, or the diagram is too large. Only a `whole` diagram's bounds hold for all."""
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
                diagram, prices, self.family, cutoff, limits, incumbent.step, incumbent.tour, incumbent.length
            )
            self._account(tally, left, whole)
            cutoff = tally.cutoff
            if left is None:
                break
            diagram, prices = left
            if tally.stop == TOO_LARGE:
                return Refined(cutoff, diagram, prices)
            if tally.stop != NO_ROOM:
                if tally.stop == UNPRICED:
                    self.check_time()
                    stride = first_stride(prices.bound, tally.level)
                    prices = sampling.reprice(incumbent, diagram, prices.multiplier, stride, cutoff, budget)
                self._after_pricing(diagram, prices, cutoff, whole)
            elif budget == NO_BUDGET and self._room < _ROOM_PER_ARC * self.most_budget:
                self._room = min(4 * self._room, _ROOM_PER_ARC * self.most_budget)
            elif budget == NO_BUDGET or dive:
                return Refined(cutoff, prune(diagram, prices, cutoff, NO_BUDGET, 0.0)[0], prices)
            else:
                lower = prune(diagram, prices, cutoff, tally.arcs // 2, incumbent.step)[1]
                if lower == cutoff or lower - prices.bound < 1e-6 * lower:
                    return Refined(cutoff, diagram, prices)
                cutoff = lower
        return Refined(cutoff, None, prices)

    def start_round(self, gap: float) -> float:
        """The cutoff of a round that looks so far past the bound. It lies just above a multiple of the step."""
        step = self.incumbent.step
        cutoff = (math.floor((self.bound + gap) / step) + 1.001) * step if step else self.bound + gap
        cutoff = min(cutoff, self.incumbent.cutoff)
        self.rounds += 1
        self.report("round", self.root, self.bound, cutoff=cutoff)
        return cutoff

    def find_tour(self, tries: int) -> None:
        """Repair the first path. Where a policy leaves no detour, take the path that collects all that it can."""
        root, prices = self.root, self.root_prices
        self.incumbent.repair(root, prices.multiplier, prices.paths[-1], tries)
        if self.incumbent.length == NO_TOUR:
            dear = np.full(len(root.demand), 1 + len(self.incumbent.tour) * root.cost.max())
            self.incumbent.price(root, dear, 0.0, 1, NO_TOUR)

    def check_time(self) -> None:
        """The search can stop with a tour at any time, so it takes no grace."""
        if self.settings.time_limit is not None and not self.settings.remaining():
            raise OutOfTimeError

    def _account(self, tally: Tally, left: tuple[Diagram, Prices] | None, whole: bool) -> None:
        if self.report is not silent:
            self.report("prune", tally.pruned, self.bound, cutoff=tally.level)
            if tally.splits:
                self.report("split", left[0] if left else Counts(0, 0, 0), self.bound, sku=self.family[tally.sku])
        self.incumbent.found(tally.length)
        self.incumbent.credit += tally.effort * self.repair_share
        self.effort += tally.effort
        self.splits += tally.splits
        if whole:
            self.bound = max(self.bound, tally.bound)

    def _after_pricing(self, diagram: Diagram, prices: Prices, cutoff: float, whole: bool) -> None:
        shown = max(self.bound, min(prices.bound, self.incumbent.above(cutoff))) if whole else self.bound
        self.report("price", diagram, shown, multiplier=prices.multiplier)
        self.incumbent.improve(self.root, self.root_prices, prices.paths)
        self.report("repair", diagram, shown)
