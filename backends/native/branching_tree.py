"""The branch-and-bound tree of one round: refine, and branch on each diagram that grows too large, depth first.

A round goes on one branch at a time, so that other work can take turns with it.
"""

from typing import NamedTuple

import numpy as np

from sprpss.backends.native import sampling
from sprpss.backends.native.branching_rules import CostRange, Decision, by_cost, by_extent
from sprpss.backends.native.diagram import Diagram
from sprpss.backends.native.pricing import Prices, first_stride
from sprpss.backends.native.pruning import NO_BUDGET, pruned_to
from sprpss.backends.native.refinement import Refiner
from sprpss.basics.jit import Floats

# The search branches on a diagram once its size passes both this figure and so many times that of the root.
_BRANCH_SIZE, _BRANCH_GROWTH = 70_000, 2
# Branching by cost may gain little. Each time, the diagrams may grow so much larger, so splits take over in the end.
_LEEWAY = 1.3
# With so few rows left, splitting on them ends sooner than branching does, however much the diagram grows.
_FEW_ROWS = 8


class _Branch(NamedTuple):
    """The tours that agree with some decisions."""

    decisions: tuple[Decision, ...]
    multiplier: Floats
    bound: float
    # With the splits so far. Where memory is short it is None, and is made again from the root.
    diagram: Diagram | None


class Tree:
    """One round of a hard search. Each tour within its cutoff is in a waiting branch, until it is found."""

    def __init__(self, refiner: Refiner, root: Diagram, prices: Prices, cutoff: float) -> None:
        self.refiner, self.incumbent = refiner, refiner.incumbent
        self.root, self.root_prices, self.cutoff = root, prices, cutoff
        self.waiting = [_Branch(decisions=(), multiplier=prices.multiplier, bound=prices.bound, diagram=None)]
        self.effort = 0

    def advance(self) -> None:
        """Finish or divide the next branch. After the last one, the cutoff is a bound."""
        refiner, effort_before = self.refiner, self.refiner.effort
        refiner.check_time()
        self.cutoff = cutoff = min(self.cutoff, self.incumbent.cutoff)
        branch = self.waiting.pop()
        if branch.bound <= cutoff:
            diagram = branch.diagram or self._from_root(branch.decisions)
            if branch.decisions:
                stride = first_stride(branch.bound, cutoff)
                prices = sampling.reprice(self.incumbent, diagram, branch.multiplier, stride, cutoff, NO_BUDGET)
            else:
                prices = sampling.with_trials(self.incumbent, diagram, self.root_prices, cutoff, len(diagram.tail))
            refiner.effort += diagram.size
            self._refine(branch.decisions, diagram, prices, cutoff)
        self.effort += refiner.effort - effort_before
        if not self.waiting:
            refiner.end_round(min(cutoff, self.incumbent.cutoff))

    def next_branch_in_full(self) -> tuple[Diagram, Floats]:
        """The next branch as it is without this round's cutoff and splits, and its multipliers."""
        branch = self.waiting[-1]
        return self._from_root(branch.decisions), branch.multiplier

    def _refine(self, decisions: tuple[Decision, ...], diagram: Diagram, prices: Prices, cutoff: float) -> None:
        """Refine a branch to its end, or let its two halves wait."""
        refiner, whole = self.refiner, not decisions
        most_size = self._most_size(decisions)
        cutoff, left, prices = refiner.run(diagram, prices, cutoff, whole=whole, most_size=most_size)
        if left is None:
            return
        pair = self._pair_for(left, prices, decisions) if np.count_nonzero(left.demand) > _FEW_ROWS else None
        if pair is None:  # Split on, for as long as the memory lasts.
            priced = self.incumbent.evaluate(left, prices.multiplier, cutoff)
            prices = priced._replace(urgency=prices.urgency, paths=prices.paths)
            cutoff, left, prices = refiner.run(left, prices, cutoff, whole=whole)
            if left is None:
                return
            pair = self._pair_for(left, prices, decisions)
            assert pair is not None, "a split of a single path always fits"
        self._branch(decisions, pair, left, prices.multiplier, cutoff)

    def _most_size(self, decisions: tuple[Decision, ...]) -> int:
        """The size past which the search branches on the diagram of these decisions."""
        by_costs = sum(isinstance(decision, CostRange) for decision in decisions)
        size = max(_BRANCH_SIZE, _BRANCH_GROWTH * self.root.size) * _LEEWAY ** min(by_costs, 100)
        return min(int(size), NO_BUDGET)

    def _branch(
        self,
        taken: tuple[Decision, ...],
        pair: tuple[Decision, ...],
        diagram: Diagram,
        multiplier: Floats,
        cutoff: float,
    ) -> None:
        """Let the two halves of a diagram wait. The one with the lower bound comes next."""
        refiner = self.refiner
        refiner.branches += 1
        refiner.report("branch", diagram, refiner.bound)
        held = sum(branch.diagram.size for branch in self.waiting if branch.diagram)
        keep = held + 2 * diagram.size <= refiner.most_budget // 2  # Two rounds may be under way.
        halves = []
        for decision in pair:
            half = decision.narrow(self.incumbent.network, diagram)
            priced = self.incumbent.evaluate(half, multiplier, cutoff)
            half = pruned_to(half, priced, cutoff)
            if len(half.tail):
                halves.append(_Branch((*taken, decision), multiplier, priced.bound, half if keep else None))
        self.waiting += sorted(halves, key=lambda half: half.bound, reverse=True)

    def _pair_for(self, diagram: Diagram, prices: Prices, taken: tuple[Decision, ...]) -> tuple[Decision, ...] | None:
        return by_extent(diagram, taken) or by_cost(self.incumbent.network, diagram, prices.paths)

    def _from_root(self, decisions: tuple[Decision, ...]) -> Diagram:
        diagram = self.root
        for decision in decisions:
            diagram = decision.narrow(self.incumbent.network, diagram)
        return diagram
