"""The lengths that a tour can have. On a grid they are all even, so a bound of 301 is as good as one of 302."""

import math
from typing import NamedTuple

import numpy as np

from sprpss.formulations.nf_pruned.subnetwork import Subnetwork

# Whole lengths of tours up to here are exact in floating point.
_LARGEST_WHOLE = 2.0**51
# Where lengths are not whole, a bound this close to a tour, relatively, proves it.
_CLOSE = 1e-10


class Lengths(NamedTuple):
    """Each path's length is `base` plus a multiple of `step`. A step of 0 means that nothing of the kind is known."""

    base: float = 0
    step: float = 0

    def at_least(self, bound: float) -> float:
        """The least possible length that is not under the bound."""
        if not self.step or not math.isfinite(bound):
            return bound
        return math.ceil(bound) + (self.base - math.ceil(bound)) % self.step

    def below(self, length: float) -> float:
        """A cutoff that keeps every path that is shorter than a path of this length."""
        return length - self.step

    def proves(self, bound: float, length: float) -> bool:
        """Whether the bound shows that no tour is shorter than this length."""
        return bound >= (length if self.step else length * (1 - _CLOSE))


def possible_lengths(paths: Subnetwork) -> Lengths:
    """The base and the step of the paths' lengths, where all costs are whole.

    Give each node the length of some path to it, as its level. A path's length is then the sink's level, plus what its
    arcs cost beyond the difference of their ends' levels, plus what its actions cost beyond one of their group. So the
    sink's level is the base, and the greatest common divisor of all those excesses is the step.
    """
    if not np.array_equal(paths.cost, np.rint(paths.cost)) or paths.cost.max() * len(paths.stages) > _LARGEST_WHOLE:
        return Lengths()
    cost = paths.cost.astype(np.int64)
    group_cost = np.zeros(paths.groups, np.int64)
    group_cost[paths.action_group] = cost  # Any one action of a group will do.
    arc_cost, level = group_cost[paths.arc_group], np.zeros(paths.nodes, np.int64)
    for stage in paths.stages:
        level[paths.head[stage]] = level[paths.tail[stage]] + arc_cost[stage]
    beyond = np.append(level[paths.tail] + arc_cost - level[paths.head], cost - group_cost[paths.action_group])
    return Lengths(base=int(level[-1]), step=int(np.gcd.reduce(beyond)) or 1)
