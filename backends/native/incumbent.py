"""The best tour so far, and the effort that goes into finding a better one."""

from functools import cached_property

import numpy as np

from sprpss.backends.native.diagram import Diagram
from sprpss.backends.native.length_step import cutoff_under, step_of
from sprpss.backends.native.pricing import Prices, price
from sprpss.backends.native.pruning import pruned_to
from sprpss.backends.native.repair import repair
from sprpss.basics.chance import Chance, new_chance
from sprpss.basics.jit import Floats, Ints
from sprpss.basics.settings import Settings
from sprpss.network import Network

# The length of the best tour while there is none.
NO_TOUR = 1e300
# No repair is tried before the search has spent this effort, since most searches end sooner.
_FREE_EFFORT = 150_000
# The most that one call to repair or to price may do, so that a time limit and Ctrl-C get their turn.
_CALL_EFFORT, _PRICING_EFFORT = 3_000_000, 60_000_000
# About how much pricing gets done in a second, and how its stride shrinks with each pass.
_PRICING_PER_SECOND, _STRIDE_DECAY = 1e8, 0.92


class Incumbent:
    """The best tour, as an action for each stage. All pricing goes through here, since it may come upon a tour."""

    def __init__(self, network: Network, settings: Settings) -> None:
        self.network, self.settings = network, settings
        self.tour, self.length = np.zeros(len(network.stages.table), np.int64), NO_TOUR
        # No tour that is shorter than the best one is longer than the cutoff.
        self.cutoff = NO_TOUR / 2
        # With nothing left to cover, the first shortest path is its own proof.
        self.step = step_of(network) if len(network.supplies.sku) > 1 else 0.0
        # The effort that repairs may spend, which the search earns for them, and the number of repairs so far.
        self.credit, self.repairs = float(-_FREE_EFFORT), 0
        # Repairs work on the root as it was pruned for a tour of some length. These are that diagram and that length.
        self._nearby: Diagram | None = None
        self._nearby_length = NO_TOUR

    @cached_property
    def _chance(self) -> Chance:
        return new_chance()

    def found(self, length: float) -> None:
        """Note the length of `tour`, after a kernel that may have written a better one there."""
        if length != self.length:
            self.length, self.cutoff = length, cutoff_under(length, self.step)

    def price(self, diagram: Diagram, multiplier: Floats, stride: float, passes: int, cutoff: float) -> Prices:
        """Price a diagram, and keep any better tour that turns up."""
        prices, length = price(diagram, multiplier, stride, passes, cutoff, self.step, self.tour, self.length)
        self.found(length)
        return prices

    def evaluate(self, diagram: Diagram, multiplier: Floats, cutoff: float) -> Prices:
        """The prices under just these multipliers. They have no paths, and say nothing of urgency."""
        return self.price(diagram, multiplier, stride=0.0, passes=0, cutoff=cutoff)

    def price_in_spells(
        self, diagram: Diagram, multiplier: Floats, stride: float, passes: int, cutoff: float
    ) -> Prices:
        """`price` for a diagram of any size, in calls that are short enough to stop between."""
        while True:
            effort = min(_PRICING_EFFORT, _PRICING_PER_SECOND * self.settings.remaining())
            now = min(passes, max(3, int(effort) // diagram.size))
            prices = self.price(diagram, multiplier, stride, now, cutoff)
            if now == passes or prices.bound > min(cutoff, self.cutoff) or not self.settings.remaining():
                return prices
            multiplier, stride, passes = prices.multiplier, stride * _STRIDE_DECAY**now, passes - now

    def repair(self, diagram: Diagram, multiplier: Floats, path: Ints, tries: int = 0) -> None:
        """Complete a path, try so many times to improve it, and keep the tour if it is better."""
        network, detours = self.network, 10 * _CALL_EFFORT // diagram.size
        self.repairs += 1
        length = repair(
            diagram,
            network.actions,
            network.stages.first,
            network.positions,
            multiplier,
            path,
            tries,
            detours,
            self._chance,
            self.tour,
            self.length,
        )
        self.found(length)

    def patience(self, root: Diagram) -> float:
        """The effort that the search may spend before `improve` does anything."""
        return 4 * (self._nearby or root).size - self.credit

    def improve(self, root: Diagram, prices: Prices, paths: Ints) -> None:
        """Repair `paths` and the tour, in proportion to the effort that the search has spent.

        The paths of a diagram that has been split often lack little, so they make good starts.
        """
        if not len(paths) or self.patience(root) > 0:
            return
        if self._nearby is None:
            self.repair(root, prices.multiplier, paths[-1])
        if self._nearby is None or self._nearby_length > self.length:
            self._nearby, self._nearby_length = pruned_to(root, prices, self.length * 1.001), self.length
        nearby = self._nearby
        tries, self.credit = int(min(self.credit, _CALL_EFFORT)) // nearby.size, 0.0
        starts = [*paths[: 1 + tries // 10], self.tour]
        for path in starts if len(nearby.tail) else ():
            self.repair(nearby, prices.multiplier, path, tries // len(starts))
