"""How much searching a job gets: a number of steps, so that every run gives the same plan, or else seconds."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from sprpss.basics.clock import Timer

# Told of each further share of a job that is done.
Progress = Callable[[float], None]

# The default steps for each order. A run of fewer orders than _SMALL_RUN gets more for each, up to _MOST_EXTRA times.
_STEPS_PER_ORDER, _SMALL_RUN, _MOST_EXTRA = 80_000, 1_000, 5
# Each order beyond so many adds only this share of its steps, so that a large run still ends in minutes.
_LARGE_RUN, _LARGE_SHARE = 4_000, 0.25
# Where steps are costly, a small run may get as many as a run of so many orders.
_COSTLY_RUN = 750
# About how long a step takes, and how long the exact tours of a plan may take however short the search is.
STEP_SECONDS, _LEAST_PATIENCE = 1e-7, 4.0
# An annealing has at least so many rounds. Between two, its temperature falls and Python sees Ctrl-C.
_FEWEST_ROUNDS = 60
_MOST_ROUND_STEPS, _MOST_ROUND_SECONDS = 500_000, 0.02


class Effort(NamedTuple):
    """Steps are counted as those in a plain block, which are the cheapest. Given `seconds` overrule them."""

    steps: float
    seconds: float | None
    seed: int
    # By what factor a search with costly steps may exceed `steps`.
    headroom: float = 1

    @classmethod
    def for_run(cls, orders: int, seconds: float | None = None, seed: int = 0) -> "Effort":
        if orders <= _LARGE_RUN:
            counted: float = max(orders, min(_SMALL_RUN, _MOST_EXTRA * orders))
        else:
            counted = _LARGE_RUN + _LARGE_SHARE * (orders - _LARGE_RUN)
        return cls(_STEPS_PER_ORDER * counted, seconds, seed, headroom=max(1, _COSTLY_RUN / max(1, counted)))

    @property
    def patience(self) -> float:
        """The seconds for the exact tours of one plan, which are about those of the search."""
        return max(_LEAST_PATIENCE, self.steps * STEP_SECONDS, self.seconds or 0)

    def times(self, share: float) -> "Effort":
        return self._replace(steps=self.steps * share, seconds=None if self.seconds is None else self.seconds * share)


class Budget:
    """An effort that is being spent. A step that ends early or late changes the seconds of those after it."""

    def __init__(self, effort: Effort, progress: Progress = lambda share: None) -> None:
        self.effort, self.timer, self._progress = effort, Timer(effort.seconds), progress
        self._spent = self._reported = 0.0

    def part(self, share: float) -> "Budget":
        """The budget of the next step, which was planned as this share of the whole."""
        of_the_rest = min(1.0, share / max(1 - self._spent, share))
        self._spent += share
        seconds = None if self.effort.seconds is None else self.timer.remaining() * of_the_rest
        effort = self.effort._replace(steps=self.effort.steps * share, seconds=seconds)
        return Budget(effort, lambda done: self._report(done * share))

    def widen(self, factor: float) -> None:
        """Give a search with costly steps more of them, as far as the run is small."""
        factor = min(max(1, factor), _MOST_EXTRA, self.effort.headroom)
        self.effort = self.effort._replace(steps=self.effort.steps * factor, headroom=1)

    def rounds(self, step_cost: float) -> Iterator[tuple[float, int]]:
        """Spend it on one annealing. For each round: how far that has come, from 0 to 1, and the steps to take now."""
        for done, steps in self._counted_rounds(step_cost) if self.effort.seconds is None else self._timed_rounds():
            yield done, steps
            self._report(done - self._reported)

    def finish(self) -> None:
        self._report(max(0, 1 - self._reported))

    def _counted_rounds(self, step_cost: float) -> Iterator[tuple[float, int]]:
        count = max(_FEWEST_ROUNDS, math.ceil(self.effort.steps / _MOST_ROUND_STEPS))
        for done in range(count):
            yield done / (count - 1), math.ceil(self.effort.steps / step_cost / count)

    def _timed_rounds(self) -> Iterator[tuple[float, int]]:
        timer, steps = self.timer, 100
        wanted = min(_MOST_ROUND_SECONDS, timer.seconds / _FEWEST_ROUNDS)
        while (before := timer.elapsed()) < timer.seconds:
            yield before / timer.seconds, steps
            taken = max(timer.elapsed() - before, wanted / 4)
            steps = math.ceil(steps * wanted / taken)

    def _report(self, share: float) -> None:
        self._reported += share
        self._progress(share)
