"""The search for the shortest tour, in rounds. Each guesses a cutoff, prunes the network to it, and solves a MIP.

**Why it is exact.** Within a round, `paths` holds every tour that is no longer than `cutoff`:

- At first it is the whole network.
- An arc or an action is deleted only if its bound is above the cutoff, and no tour through it undercuts its bound.
- Counting an SKU in the states removes only paths that lack some of it, and those are no tours. Dropping the counts
  again only adds paths.
- The cutoff may fall during a round, but it never rises.

So a tour is either among `paths` or longer than the cutoff. If no tour among `paths` is shorter than b, then no tour at
all is shorter than the lesser of b and the cutoff. That is the only way in which `bound` rises, and a tour is optimal
once `bound` meets it. The guesses, the prices and the choice of an SKU to count decide only how long this takes.
"""

import math
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from sprpss.basics.clock import OutOfTimeError
from sprpss.basics.jit import Floats, Ints
from sprpss.basics.program import Outcome
from sprpss.basics.settings import Settings
from sprpss.formulations.flows.actions import useful_actions
from sprpss.formulations.flows.first_path import first_path
from sprpss.formulations.nf_pruned.bounds import Bounds, priced, probed
from sprpss.formulations.nf_pruned.counting import BYTES_TO_COUNT, MOST_TO_COUNT, counting, without_counts
from sprpss.formulations.nf_pruned.lengths import possible_lengths
from sprpss.formulations.nf_pruned.sifting import sifted_prices
from sprpss.formulations.nf_pruned.solver import SolveProgram, Solver
from sprpss.formulations.nf_pruned.subnetwork import Subnetwork, whole
from sprpss.network import Network

# The first cutoff lies this share above the bound, and with each round the share grows by a factor.
_FIRST_MARGIN, _WIDENING = 0.02, 1.15
# Prices and probes are repeated while they leave less than this share of the network.
_WORTH_REPEATING = 0.6


class Sizes(NamedTuple):
    """The sizes of a network, in arcs and actions, at which each step pays. They have no bearing on the optimum."""

    # A smaller network goes to the MIP as it is.
    pruning_from: int = 500
    # Between these sizes, a network that pruning no longer shrinks gets an SKU counted in its states.
    counting_from: int = 1_500
    counting_up_to: int = 200_000
    # Where counting has not got below this size, the MIP is better off without the counts.
    counted_mip_up_to: int = 5_000
    # The promising part that joins the LP's core at a time, or that is searched for a good tour.
    promising: int = 800


class Rounds:
    """One solve. Lengths are without the depot's offset, which every tour has."""

    def __init__(self, network: Network, solve: SolveProgram, settings: Settings, sizes: Sizes | None = None) -> None:
        self.network, self.settings, self.sizes = network, settings, sizes or Sizes()
        self.solver = Solver(solve, settings)
        self.whole = whole(network)
        self.lengths = possible_lengths(self.whole)
        # The best tour's actions and length. Without one, the length is more than any path has.
        self.tour: list[int] | None = None
        longest_path = len(self.whole.stages) * float(self.whole.cost.max())
        self.length = self.lengths.at_least(2 * longest_path + 1)
        self.bound, self.cutoff = 0.0, math.inf
        self.rounds = 0
        self.unproved: str | None = None
        self._offer([action for _, action in first_path(network, useful_actions(network))])

    def run(self) -> Outcome:
        """Search until the best tour is proved or the time is over."""
        with suppress(OutOfTimeError):
            self._search()
        return self._outcome()

    def _search(self) -> None:
        paths = self.whole
        self._report("start", paths)
        if self._is_proved():
            return
        if paths.size < self.sizes.pruning_from:
            self.rounds, self.cutoff = 1, self.lengths.below(self.length)
            self._solve_mip(paths)
            return
        prices = self._better_prices(paths, np.zeros(len(paths.rows.needed)))
        bounds, _ = self._probe(paths, prices, skus=np.arange(len(paths.demand)))

        margin = _FIRST_MARGIN
        while not self._is_proved():
            # A bound may be 0, and a margin on that would get nowhere.
            guess = self.bound + margin * max(self.bound, self.length / 10)
            self._round(guess, prices, bounds)
            margin *= _WIDENING
            if not self._is_settled():
                # The solver has stopped short of a proof, and more guesses would fare no better.
                if self.cutoff < self.lengths.below(self.length):
                    self._round(math.inf, prices, bounds)
                return

    def _round(self, guess: float, prices: Floats, bounds: Bounds) -> None:
        """Find the shortest tour, or show that it is longer than the guess. `bounds` are those of the whole network."""
        self._check_time()
        self.rounds += 1
        self.cutoff = min(self.lengths.at_least(guess), self.lengths.below(self.length))
        paths = self._pruned(self.whole, bounds, "guess")
        counted: list[int] = []
        # Prune for as long as that pays. Then count one more SKU, which lets pruning go on.
        while paths is not None and paths.size >= self.sizes.pruning_from:
            before = paths
            prices = self._better_prices(before, prices)
            bounds, best_to_count = self._probe(before, prices, skus=_priced_skus(before, prices, but=counted))
            paths = self._pruned(before, bounds, "prune")
            if paths is None or self._is_proved():
                return
            if paths.size < _WORTH_REPEATING * before.size:
                continue
            if best_to_count is None or not self._is_worth_counting(paths):
                break
            self._look_for_a_tour(before, bounds)
            counted.append(best_to_count)
            paths = self._counted(paths, best_to_count, prices)
        if paths is not None and paths.size > self.sizes.counted_mip_up_to:
            paths = without_counts(paths, self.whole)
        if paths is not None and not self._is_settled():
            self._solve_mip(paths)

    def _is_worth_counting(self, paths: Subnetwork) -> bool:
        fits = paths.size * BYTES_TO_COUNT <= self.settings.memory_limit * 2**20
        return fits and self.sizes.counting_from <= paths.size <= self.sizes.counting_up_to

    def _better_prices(self, paths: Subnetwork, prices: Floats) -> Floats:
        """Prices from the LP, in which a missing unit costs as much as a whole tour."""
        self._check_time()
        solve_lp = partial(self.solver.lp, penalty=self.length)
        return sifted_prices(paths, prices, solve_lp, self.sizes.promising, self.cutoff, self.settings.timer)

    def _priced(self, paths: Subnetwork, prices: Floats) -> Bounds:
        (bounds,) = priced(paths, [prices], self.settings.timer)
        self._raise_bound(bounds.overall(paths))
        if not self.rounds:
            self.solver.statistics["root_bound"] = max(0.0, bounds.overall(paths)) + self.network.offset
        self._report("price", paths, prices=prices, bounds=bounds)
        return bounds

    def _probe(self, paths: Subnetwork, prices: Floats, skus: Ints) -> tuple[Bounds, int | None]:
        """The highest bounds from the prices and from probing these SKUs, and the SKU that is best to count.

        That is the one whose probe gives the arcs the highest bounds on average.
        """
        bounds = self._priced(paths, prices)
        least_bound, mean_bound = {}, {}
        for sku, probe in zip(skus.tolist(), probed(paths, prices, skus, self.settings.timer), strict=True):
            bounds = bounds.raised_to(probe)
            least_bound[sku] = probe.overall(paths)
            if paths.demand[sku] <= MOST_TO_COUNT:
                mean_bound[sku] = np.minimum(probe.arcs, self.cutoff).mean()
        self._raise_bound(bounds.overall(paths))
        self._report("probe", paths, probes=least_bound)
        return bounds, max(mean_bound, key=mean_bound.__getitem__, default=None)

    def _pruned(self, paths: Subnetwork, bounds: Bounds, step: str) -> Subnetwork | None:
        """The paths without the arcs and actions whose bound is above the cutoff."""
        left = paths.keeping(bounds.arcs <= self.cutoff, bounds.actions <= self.cutoff)
        if left is None:
            self._raise_bound(math.inf)
        self._report(step, left, before=paths)
        return left

    def _counted(self, paths: Subnetwork, sku: int, prices: Floats) -> Subnetwork | None:
        """The paths with an SKU counted in their states, pruned once more."""
        copies = counting(paths, sku)
        if copies is None:
            self._raise_bound(math.inf)
            return None
        self._report("count", copies, sku=sku)
        return self._pruned(copies, self._priced(copies, prices), "prune")

    def _look_for_a_tour(self, paths: Subnetwork, bounds: Bounds) -> None:
        """Solve the MIP on the most promising part. That proves nothing, but its tour may lower the cutoff."""
        promising = bounds.of_the_best(self.sizes.promising)
        part = paths.keeping(bounds.arcs <= promising, bounds.actions <= promising)
        # Where many bounds tie, the part is not small after all.
        if part is not None and part.size <= 2 * self.sizes.promising:
            self._check_time()
            self._offer(self.solver.mip(part, self.lengths.below(self.length)).tour)
            self.cutoff = min(self.cutoff, self.lengths.below(self.length))

    def _solve_mip(self, paths: Subnetwork) -> None:
        self._check_time()
        answer = self.solver.mip(paths, self.cutoff)
        self._raise_bound(answer.bound)
        self._offer(answer.tour)
        self.unproved = answer.unproved
        self._report("mip", paths)

    def _offer(self, tour: Sequence[int] | Ints | None) -> None:
        """Keep a tour if it is the best so far."""
        if tour is None or not self.whole.is_filled_by(tour):
            return
        length = math.fsum(self.network.actions.cost[tour])
        if length < self.length:
            self.tour, self.length = [int(action) for action in tour], length

    def _raise_bound(self, among_paths: float) -> None:
        """Take in that no tour among the round's paths is shorter than this. All others are longer than the cutoff."""
        past_the_cutoff = math.nextafter(self.cutoff, math.inf)
        self.bound = max(self.bound, self.lengths.at_least(min(among_paths, past_the_cutoff)))

    def _is_proved(self) -> bool:
        return self.lengths.proves(self.bound, self.length)

    def _is_settled(self) -> bool:
        """Whether the round is over: no tour is within the cutoff, or the best one is proved."""
        return self.bound > self.cutoff or self._is_proved()

    def _check_time(self) -> None:
        if not self.settings.remaining():
            raise OutOfTimeError

    def _outcome(self) -> Outcome:
        statistics = self.solver.statistics | {"rounds": self.rounds, "variables": self.whole.size}
        length, bound = self.length + self.network.offset, self.bound + self.network.offset
        if self._is_proved():
            if self.tour is None:
                return Outcome("infeasible", statistics=statistics)
            return Outcome("optimal", objective=length, bound=length, statistics=statistics)
        if self.unproved:
            statistics["unproved"] = self.unproved
        if self.tour is None:
            return Outcome("unknown", bound=bound, statistics=statistics)
        return Outcome("feasible", objective=length, bound=bound, statistics=statistics)

    def _report(self, step: str, paths: Subnetwork | None, **details: object) -> None:
        """Tell the log and the observer how things stand after a step."""
        offset = self.network.offset
        bound, cutoff, best = min(self.bound, self.length) + offset, self.cutoff + offset, self.length + offset
        if self.settings.verbose:
            arcs, actions = (len(paths.tail), len(paths.action)) if paths else (0, 0)
            figures = f"bound {bound:.8g}, cutoff {cutoff:.8g}, best {best:.8g}; {arcs} arcs, {actions} actions"
            print(f"round {self.rounds}, {step}: {figures}", file=sys.stderr, flush=True)
        if self.settings.observer:
            state = {"round": self.rounds, "step": step, "paths": paths, "bound": bound, "cutoff": cutoff, "best": best}
            self.settings.observer("pruning", state | {"offset": offset} | details)


def _priced_skus(paths: Subnetwork, prices: Floats, but: Sequence[int]) -> Ints:
    """The SKUs that have a price. The LP meets the others' demand in passing, so their probes tell little."""
    return np.setdiff1d(paths.rows.sku[prices > 0], np.array(but, np.int64))
