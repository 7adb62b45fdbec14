"""The branch-and-bound tree of one round: refine, and branch on each diagram that grows too large, depth first.

A round goes on one part at a time, so that other work can take turns with it.
"""

from typing import NamedTuple

import numpy as np

from sprpss.backends.native import sampling
from sprpss.backends.native.branching_rules import Choice, Decision, by_cost, by_extent
from sprpss.backends.native.diagram import Diagram
from sprpss.backends.native.pricing import Prices, first_stride
from sprpss.backends.native.pruning import NO_BUDGET, prune
from sprpss.backends.native.refinement import Refiner
from sprpss.basics.jit import Floats

# A diagram is divided once its size passes both this figure and so many times that of the root.
_PART_SIZE, _PART_GROWTH = 70_000, 2
# Dividing by cost may gain little. Each time, the parts may grow so much larger, so that splits take over in the end.
_LEEWAY = 1.3
# With so few rows left, splitting on them ends sooner than dividing does, however much the diagram grows.
_FEW_ROWS = 8


class _Part(NamedTuple):
    """The tours that agree with some decisions."""

    decisions: tuple[Decision, ...]
    multiplier: Floats
    bound: float
    # With the splits so far. Where memory is short it is None, and is made again from the root.
    diagram: Diagram | None


class Round:
    """The search for the shortest tour within a cutoff. Each such tour is in a waiting part, until it is found."""

    def __init__(self, refiner: Refiner, root: Diagram, prices: Prices, cutoff: float) -> None:
        self.refiner, self.incumbent = refiner, refiner.incumbent
        self.root, self.root_prices, self.cutoff = root, prices, cutoff
        self.waiting = [_Part(decisions=(), multiplier=prices.multiplier, bound=prices.bound, diagram=None)]
        self.effort = 0

    def advance(self) -> None:
        """Finish or divide the next part. After the last one, the cutoff is a bound."""
        refiner, effort_before = self.refiner, self.refiner.effort
        refiner.check_time()
        self.cutoff = cutoff = min(self.cutoff, self.incumbent.cutoff)
        part = self.waiting.pop()
        if part.bound <= cutoff:
            diagram = part.diagram or self._from_root(part.decisions)
            if part.decisions:
                stride = first_stride(part.bound, cutoff)
                prices = sampling.reprice(self.incumbent, diagram, part.multiplier, stride, cutoff, NO_BUDGET)
            else:
                prices = sampling.with_trials(self.incumbent, diagram, self.root_prices, cutoff, len(diagram.tail))
            refiner.effort += diagram.size
            self._refine(part.decisions, diagram, prices, cutoff)
        self.effort += refiner.effort - effort_before
        if not self.waiting:
            refiner.bound = max(refiner.bound, self.incumbent.above(min(cutoff, self.incumbent.cutoff)))

    def next_part_in_full(self) -> tuple[Diagram, Floats]:
        """The next part as it is without this round's cutoff and splits, and its multipliers."""
        part = self.waiting[-1]
        return self._from_root(part.decisions), part.multiplier

    def _refine(self, decisions: tuple[Decision, ...], diagram: Diagram, prices: Prices, cutoff: float) -> None:
        """Refine a part to its end, or let its two halves wait."""
        refiner, whole = self.refiner, not decisions
        choices = sum(isinstance(decision, Choice) for decision in decisions)
        most_size = min(int(max(_PART_SIZE, _PART_GROWTH * self.root.size) * _LEEWAY ** min(choices, 100)), NO_BUDGET)
        cutoff, left, prices = refiner.run(diagram, prices, cutoff, whole=whole, most_size=most_size)
        if left is None:
            return
        pair = self._division(left, prices, decisions) if np.count_nonzero(left.demand) > _FEW_ROWS else None
        if pair is None:  # Split on, for as long as the memory lasts.
            priced = self.incumbent.price(left, prices.multiplier, 0.0, 0, cutoff)
            prices = priced._replace(urgency=prices.urgency, paths=prices.paths)
            cutoff, left, prices = refiner.run(left, prices, cutoff, whole=whole)
            if left is None:
                return
            pair = self._division(left, prices, decisions)
            assert pair is not None, "a split of a single path always fits"

        refiner.branches += 1
        refiner.report("branch", left, refiner.bound)
        held = sum(part.diagram.size for part in self.waiting if part.diagram)
        keep = held + 2 * left.size <= refiner.most_budget // 2  # Two rounds may be under way.
        halves = []
        for decision in pair:
            half = decision.narrow(self.incumbent.network, left)
            priced = self.incumbent.price(half, prices.multiplier, 0.0, 0, cutoff)
            half = prune(half, priced, cutoff, NO_BUDGET, 0.0)[0]
            if len(half.tail):
                halves.append(_Part((*decisions, decision), prices.multiplier, priced.bound, half if keep else None))
        self.waiting += sorted(halves, key=lambda half: half.bound, reverse=True)

    def _division(self, diagram: Diagram, prices: Prices, taken: tuple[Decision, ...]) -> tuple[Decision, ...] | None:
        return by_extent(diagram, taken) or by_cost(self.incumbent.network, diagram, prices.paths)

    def _from_root(self, decisions: tuple[Decision, ...]) -> Diagram:
        diagram = self.root
        for decision in decisions:
            diagram = decision.narrow(self.incumbent.network, diagram)
        return diagram
