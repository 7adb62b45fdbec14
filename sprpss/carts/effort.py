"""How much searching a job gets: a number of steps, so that every run gives the same plan, or else seconds."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from sprpss.basics.clock import Timer

# The default steps for each order. A run of fewer orders than _SMALL_RUN gets more for each, up to _MOST_EXTRA times.
_STEPS_PER_ORDER, _SMALL_RUN, _MOST_EXTRA = 80_000, 1_000, 5
# Each order beyond so many adds only this share of its steps, so that a large run still ends in minutes.
_LARGE_RUN, _LARGE_SHARE = 4_000, 0.25
# An annealing has at least so many rounds. Between two, its temperature falls and Python sees Ctrl-C.
_FEWEST_ROUNDS = 60
_MOST_ROUND_STEPS, _MOST_ROUND_SECONDS = 500_000, 0.02


class Effort(NamedTuple):
    """Steps are counted as those on a `Block`, which are the cheapest. They do not matter where `seconds` are given."""

    steps: float
    seconds: float | None
    seed: int

    @classmethod
    def for_run(cls, orders: int, seconds: float | None = None, seed: int = 0) -> "Effort":
        if orders <= _LARGE_RUN:
            counted: float = max(orders, min(_SMALL_RUN, _MOST_EXTRA * orders))
        else:
            counted = _LARGE_RUN + _LARGE_SHARE * (orders - _LARGE_RUN)
        steps = _STEPS_PER_ORDER * counted
        return cls(steps, None if seconds == math.inf else seconds, seed)

    def times(self, share: float) -> "Effort":
        return Effort(self.steps * share, None if self.seconds is None else self.seconds * share, self.seed)

    def rounds(self, step_cost: float) -> Iterator[tuple[float, int]]:
        """The rounds of one annealing: how far it has come, from 0 to 1, and the steps to take now."""
        if self.seconds is None:
            count = max(_FEWEST_ROUNDS, math.ceil(self.steps / _MOST_ROUND_STEPS))
            for done in range(count):
                yield done / (count - 1), math.ceil(self.steps / step_cost / count)
            return
        timer, steps = Timer(self.seconds), 100
        wanted = min(_MOST_ROUND_SECONDS, self.seconds / _FEWEST_ROUNDS)
        while (before := timer.elapsed()) < self.seconds:
            yield before / self.seconds, steps
            taken = max(timer.elapsed() - before, wanted / 4)
            steps = math.ceil(steps * wanted / taken)


class Budget:
    """An effort that is being spent. A step that ends early or late changes the seconds of those after it."""

    def __init__(self, effort: Effort) -> None:
        self._effort, self._spent, self.timer = effort, 0.0, Timer(effort.seconds)

    def take(self, share: float) -> Effort:
        """The effort for the next step, which was planned as this share of the whole."""
        of_the_rest = min(1.0, share / max(1 - self._spent, share))
        self._spent += share
        seconds = None if self._effort.seconds is None else self.timer.remaining() * of_the_rest
        return Effort(self._effort.steps * share, seconds, self._effort.seed)
