"""Which edges a shortest tour can do without.

Order the tours by their number of stops, then by length, then by the ranks of their nodes. Each rule below removes an
edge only if every tour that uses it can be changed into one that is earlier in this order and no longer. Such changes
end, so some shortest tour breaks none of the rules. A node's rivals are its substitutes: the nodes that alone supply
all that it has a share in. An edge goes if

- one of its ends is a rival of the other, since the tour then has a stop to spare, or two nodes of one cluster;
- whichever node comes next, a rival does better in place of one of its ends; or
- no tour with it is shorter than the starting tour, whose own edges all stay.
"""

import math

import numpy as np

from sprpss.basics.jit import Flags, Floats, Ints, helper, kernel
from sprpss.basics.settings import Settings
from sprpss.formulations.gtsp.problem import DEPOT, END, Problem, edges_of

_PASSES = 2
_SHARE_OF_TIME = 0.3
# Costs are scaled until the starting tour's length has so many binary digits.
_BITS_OF_A_TOUR = 48


def useful_edges(problem: Problem, start: list[int], settings: Settings) -> Flags:
    """A symmetric matrix of the edges to keep: those of the tour `start`, and of a shortest tour if that is shorter."""
    length, substitutes = problem.cost(start), problem.clusters.substitutes()
    kept = ~(substitutes | substitutes.T) & (_least_length(problem) < length * (1 - 1e-12))
    np.fill_diagonal(kept, False)
    if problem.is_open:
        kept[DEPOT, END] = kept[END, DEPOT] = False
    if kept.any():
        _remove_by_exchange(problem, length, substitutes, kept, settings)
    for i, j in edges_of(start):
        kept[i, j] = kept[j, i] = True
    return kept


def _least_length(problem: Problem) -> Floats:
    """For each edge, a length that no tour with it is under: in a warehouse, the way to the edge, along it and home."""
    costs = problem.costs
    if problem.exactly_one:
        return costs
    through: Floats = costs[DEPOT][:, None] + costs + costs[END if problem.is_open else DEPOT]
    return np.minimum(through, through.T)


def _remove_by_exchange(problem: Problem, length: float, substitutes: Flags, kept: Flags, settings: Settings) -> None:
    """Take out of `kept` the edges at which a rival always does better, for as long as the time allows."""
    # together[a, b] says whether a node may have a as its predecessor and b as its successor.
    together = ~(substitutes | substitutes.T)
    # Only in a tour of two nodes are they the same.
    np.fill_diagonal(together, problem.exactly_one and len(problem.clusters.demand) == 2)
    together[DEPOT, DEPOT] |= not problem.exactly_one and not problem.is_open
    # The costs become whole numbers, whose sums are exact; with rounding, changes could go round in a circle.
    shift = _BITS_OF_A_TOUR - math.frexp(length)[1]
    costs = np.rint(np.ldexp(np.minimum(problem.costs, 2 * length), shift)).astype(np.int64)
    # A tie goes to the node that lies more centrally, since that one wins most comparisons anyway.
    rank = np.argsort(np.argsort(costs.sum(axis=1, dtype=float), kind="stable"))
    timer = settings.timer.share(_SHARE_OF_TIME)
    nodes = [(node, np.flatnonzero(substitutes[node])) for node in np.argsort(-rank) if substitutes[node].any()]
    for node, rivals in nodes * _PASSES:
        if not timer.remaining():
            break
        _remove_at(node, rivals, costs, rank, together, kept)


@kernel
def _remove_at(node: int, rivals: Ints, costs: Ints, rank: Ints, together: Flags, kept: Flags) -> None:
    """Remove the edge {a, node} if, whichever b comes next, the way from a to b is better through some rival."""
    for a in range(len(costs)):
        if kept[node, a]:
            needed = False
            for b in range(len(costs)):
                if kept[node, b] and together[a, b] and not _is_beaten(a, node, b, rivals, costs, rank):
                    needed = True
                    break
            kept[node, a] = kept[a, node] = needed


@helper
def _is_beaten(a: int, node: int, b: int, rivals: Ints, costs: Ints, rank: Ints) -> bool:
    """Whether a rival is better between a and b. It moves to the front, since it is likely to win again."""
    length = costs[node, a] + costs[node, b]
    for at in range(len(rivals)):
        rival = rivals[at]
        wins_a_tie = rank[rival] < rank[node]
        if costs[rival, a] + costs[rival, b] < length + wins_a_tie:
            rivals[at], rivals[0] = rivals[0], rival
            return True
    return False
