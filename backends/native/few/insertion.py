"""The shortest tour by branch and bound over insertions.

A draft is a tour through some bins, in a fixed order, together with the bins that may still join it. It stands for all
tours that keep its stops in that order and add only such bins. Distances are those of shortest ways, so a further stop
never shortens a tour. Hence:

- A tour of the draft that has some bin is at least as long as the draft plus that bin's cheapest detour from it.
- Take an SKU's bins by ascending detour until they cover what is missing. Without the last of them, or a dearer one,
  the SKU falls short. So the detour of this covering bin is the least by which the draft must still grow.

The search branches on the covering bin with the longest detour: it goes into each gap of the draft in turn, or it stays
out. The farthest stops thus come first, and a draft of a few stops already has most of its final length.
"""

from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Flags, Floats, Indices, Ints, helper, int64, kernel

MOST_STOPS = 30
# The search counts its steps and reads no clock, so that it gives up at the same point on every run.
STEPS_PER_SECOND = 400_000_000
# A tour counts as shorter only by more than this share, or rounding errors would have all equal tours searched.
TOLERANCE = 1e-12
# In place of a bin: the draft fills the order, or none of its tours beats the best one.
_FILLED, _HOPELESS = -1, -2
_NONE = -1


class Needs(NamedTuple):
    # By bin: the number of its SKU, and its units.
    sku: Ints
    supply: Ints
    # By SKU.
    demand: Ints


class _Drafts(NamedTuple):
    """The stack of drafts that wait, with a row for each."""

    # The first `size` of a draft's points: the depot, its stops, and the end.
    points: Indices
    size: Ints
    length: Floats
    # By bin, whether it may still join.
    free: Flags
    # The SKU that it has branched on, or _NONE.
    sku: Ints


class _Desk(NamedTuple):
    """The figures of the draft in hand."""

    # By SKU, the units that it lacks; by bin, the cheapest detour; by gap, its length, and the detour to one bin.
    missing: Ints
    detour: Floats
    gap: Floats
    gap_detour: Floats
    # SKU s has the bins by_sku[first[s]] up to by_sku[first[s + 1]].
    by_sku: Indices
    first: Ints
    # The SKUs in the order in which they are looked at. One that has just made a draft hopeless is likely to again.
    hardest: Indices


@helper
def _group_by_sku(sku_of: Ints, desk: _Desk) -> None:
    count = desk.first[0] = 0
    for sku in range(len(desk.missing)):
        for row in range(len(sku_of)):
            if sku_of[row] == sku:
                desk.by_sku[count] = row
                count += 1
        desk.first[sku + 1], desk.hardest[sku] = count, sku


@helper
def _cheapest_detour(way_to: Floats, points: Indices, gap: Floats) -> float:
    """`way_to` has a bin's distance to each point."""
    least, from_before = np.inf, way_to[points[0]]
    for at in range(len(points) - 1):
        to_next = way_to[points[at + 1]]
        detour = from_before + to_next - gap[at]
        least = detour if detour < least else least
        from_before = to_next
    return least


@helper
def _covering_bin(bins: Indices, supply: Ints, missing: int, detour: Floats) -> tuple[int, float]:
    """The last bin that an SKU needs, and its detour. That is infinite where the free bins fall short."""
    last, least = bins[0], np.inf
    while missing > 0:
        least = np.inf
        for row in bins:
            is_less = detour[row] < least
            last, least = row if is_less else last, detour[row] if is_less else least
        if least == np.inf:
            break
        missing -= supply[last]
        detour[last] = np.inf
    return last, least


@helper
def _next_bin(needs: Needs, legs: Floats, drafts: _Drafts, top: int, slack: float, desk: _Desk) -> int:
    """The bin to branch on. A bin whose detour would use up the `slack` to the best tour is no longer free."""
    points, free = drafts.points[top, : drafts.size[top]], drafts.free[top]
    for at in range(len(desk.missing)):
        desk.missing[at] = needs.demand[at]
    for at in range(1, len(points) - 1):
        desk.missing[needs.sku[points[at]]] -= needs.supply[points[at]]
    for at in range(len(points) - 1):
        desk.gap[at] = legs[points[at], points[at + 1]]

    # A draft that has just barred a bin goes on with the same SKU, whose detour can only have grown.
    is_new = drafts.sku[top] == _NONE
    chosen, longest = _FILLED, -np.inf
    for turn in range(len(desk.missing) if is_new else 1):
        sku = desk.hardest[turn] if is_new else np.uint32(drafts.sku[top])
        if desk.missing[sku] <= 0:
            continue
        bins = desk.by_sku[desk.first[sku] : desk.first[sku + 1]]
        for row in bins:
            detour = _cheapest_detour(legs[row], points, desk.gap) if free[row] else np.inf
            free[row] = detour < slack
            desk.detour[row] = detour
            if detour <= longest and needs.supply[row] >= desk.missing[sku]:
                break  # This SKU is not the one to branch on, whatever its other bins cost.
        else:
            row, detour = _covering_bin(bins, needs.supply, desk.missing[sku], desk.detour)
            if detour >= slack:
                desk.hardest[0], desk.hardest[turn] = desk.hardest[turn], desk.hardest[0]
                return _HOPELESS
            if detour > longest:
                chosen, longest = int64(row), detour
    return chosen


@helper
def _branch(drafts: _Drafts, parent: int, row: int, way_to: Floats, gaps: int, slack: float, desk: _Desk) -> int:
    """Bar the bin from the top draft, and stack a copy with it in each gap, the shortest last. Returns the new top."""
    points, free, size, top = drafts.points[parent], drafts.free[parent], drafts.size[parent], parent
    free[row] = False
    for at in range(gaps):
        desk.gap_detour[at] = way_to[points[at]] + way_to[points[at + 1]] - desk.gap[at]
    while True:
        gap, longest = -1, -np.inf
        for at in range(gaps):
            if longest < desk.gap_detour[at] < slack:
                gap, longest = at, desk.gap_detour[at]
        if gap < 0:
            return top
        desk.gap_detour[gap] = np.inf
        top += 1
        drafts.size[top], drafts.length[top] = size + 1, drafts.length[parent] + longest
        drafts.sku[top] = _NONE
        its_points, its_free = drafts.points[top], drafts.free[top]
        for at in range(size):
            its_points[at + int(at > gap)] = points[at]
        its_points[gap + 1] = row
        for other in range(len(free)):
            its_free[other] = free[other]


@kernel
def shortest_stops(needs: Needs, legs: Floats, closed: bool, most_steps: int, stops: Ints) -> tuple[float, int, int]:
    """Write the rows that a shortest tour stops at to `stops`. Returns its length, their number, and the branches.

    `legs` is the floor's table of distances for the bins, which must fill the order.
    The number is -1 if the search gave up, after `most_steps` or at MOST_STOPS.
    """
    bins, skus = len(needs.sku), len(needs.demand)
    # The stack has at most one draft for each gap of each size of draft.
    most_points = min(bins, MOST_STOPS) + 2
    room = most_points * most_points // 2
    drafts = _Drafts(
        points=np.empty((room, most_points), np.uint32),
        size=np.empty(room, np.int64),
        length=np.empty(room, np.float64),
        free=np.empty((room, bins), np.bool_),
        sku=np.empty(room, np.int64),
    )
    desk = _Desk(
        missing=np.empty(skus, np.int64),
        detour=np.empty(bins, np.float64),
        gap=np.empty(most_points, np.float64),
        gap_detour=np.empty(most_points, np.float64),
        by_sku=np.empty(bins, np.uint32),
        first=np.empty(skus + 1, np.int64),
        hardest=np.empty(skus, np.uint32),
    )
    _group_by_sku(needs.sku, desk)
    depot, end = bins, bins + 1
    drafts.points[0, 0], drafts.points[0, 1], drafts.size[0], drafts.length[0] = depot, end, 2, legs[depot, end]
    drafts.sku[0] = _NONE
    for row in range(bins):
        drafts.free[0, row] = True

    best, count, branches, steps, top = np.inf, -1, 0, 0, int64(0)
    while top >= 0:
        size, slack = drafts.size[top], best * (1 - TOLERANCE) - drafts.length[top]
        row = _next_bin(needs, legs, drafts, top, slack, desk) if slack > 0 else _HOPELESS
        if row == _FILLED:
            best, count = drafts.length[top], size - 2
            for at in range(count):
                stops[at] = drafts.points[top, at + 1]
        if row < 0:
            top -= 1
            continue
        branches, steps = branches + 1, steps + bins * size
        if steps > most_steps or size == most_points:
            return best, -1, branches
        # On a closed tour with one stop, the second gap gives the same tours in reverse.
        gaps = 1 if closed and size == 3 else size - 1
        drafts.sku[top] = needs.sku[row]
        top = _branch(drafts, top, row, legs[row], gaps, slack, desk)
    return best, count, branches
