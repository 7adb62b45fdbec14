"""Route orders one after another, each in the stock that those before it leave, until one is out of the ordinary.

An ordinary order needs few stops, names no lot and can be filled. Its tour is the one that `native`'s search over the
stops gives for its `Instance`, from the same kernels. The floor comes as an atlas, so its kind does not matter here.
"""

from typing import NamedTuple

import numpy as np

from sprpss.backends.native.few.insertion import MOST_STOPS, STEPS_PER_SECOND, Needs, shortest_stops
from sprpss.backends.native.few.on_the_way import take_on_the_way
from sprpss.backends.native.few.stubs import avoidable_costs
from sprpss.basics.jit import Floats, Ints, helper, int64, kernel
from sprpss.geometry.atlas import Atlas, legs_between, shortest_leg

# Where the usual practice goes to more bins, or after two milliseconds of search, the state space is the quicker way.
_MOST_USUAL, _MOST_STEPS = 11, STEPS_PER_SECOND // 500
# With times, the other way takes a floor with stubs, so the search may go on for so many times as long.
_WITH_TIMES = 10
MOST_CANDIDATES = 200
MOST_VISITS = MOST_CANDIDATES + MOST_STOPS


class LedgerArrays(NamedTuple):
    """The columns of the ledger, and the number of each row's place among the sorted places."""

    layer: Ints
    rank: Ints
    left: Ints
    place: Ints
    # Those of the ledger's `Timing`. Without times, they are empty.
    bin: Ints
    bin_cost: Floats


class LineArrays(NamedTuple):
    """Order o has the lines first[o] up to first[o + 1]. A line may take from the rows `start` up to `stop`."""

    first: Ints
    start: Ints
    stop: Ints
    units: Ints


class TourArrays(NamedTuple):
    """The results of one call. The candidates and visits of each order follow those of the order before."""

    # By order: the legs of its tour, and those of the usual practice.
    length: Floats
    baseline: Floats
    # With times, the same with the costs of their bins.
    cost: Floats
    usual_cost: Floats
    # By order, and one more for the end: where its candidates and its visits begin.
    first_candidate: Ints
    first_visit: Ints
    # Rows of the ledger, and the units taken at each visit, which may be none.
    candidates: Ints
    visits: Ints
    units: Ints


class _OfferArrays(NamedTuple):
    """Room for the order in hand. As in an `Offer`, each layer that a line draws on is a share."""

    # By candidate, sorted by place as in an `Instance`.
    row: Ints
    share: Ints
    supply: Ints
    # By share.
    demand: Ints
    # The rows of the usual practice, in location order.
    usual: Ints


@helper
def _insert(rows: Ints, count: int, row: int, key: Ints) -> int:
    """Add a row to `count` rows that are sorted by their key. Returns its place."""
    at = count
    while at > 0 and key[rows[at - 1]] > key[row]:
        rows[at] = rows[at - 1]
        at -= 1
    rows[at] = row
    return at


@helper
def _fill_in(
    offer: _OfferArrays, stock: LedgerArrays, lines: LineArrays, order: int, candidates: Ints
) -> tuple[int, int, int]:
    """Write an order's offer, and its `candidates` in the ledger's sequence.

    Returns the numbers of candidates, of shares and of usual bins. All are 0 for an order out of the ordinary.
    """
    count = shares = usual = int64(0)
    for line in range(lines.first[order], lines.first[order + 1]):
        missing, last = lines.units[line], -1
        for row in range(lines.start[line], lines.stop[line]):
            if stock.left[row] == 0:
                continue
            if last < 0 or stock.layer[row] != stock.layer[last]:
                if missing == 0:
                    break
                offer.demand[shares], shares = 0, shares + 1
            elif stock.rank[row] == stock.rank[last]:  # An `Instance` would add up these two batches of one bin.
                return 0, 0, 0
            if count == MOST_CANDIDATES or (missing > 0 and usual == _MOST_USUAL):
                return 0, 0, 0
            at = _insert(offer.row, count, row, stock.place)
            for later in range(count, at, -1):
                offer.share[later], offer.supply[later] = offer.share[later - 1], offer.supply[later - 1]
            offer.share[at], offer.supply[at] = shares - 1, stock.left[row]
            candidates[count], count, last = row, count + 1, row
            if missing > 0:
                _insert(offer.usual, usual, row, stock.rank)
                offer.demand[shares - 1] += min(missing, stock.left[row])
                missing, usual = max(0, missing - stock.left[row]), usual + 1
        if missing > 0:
            return 0, 0, 0
    return count, shares, usual


@helper
def _length_through(atlas: Atlas, rows: Ints) -> float:
    length: float = atlas.from_depot[rows[0]] + atlas.to_end[rows[-1]]
    for at in range(1, len(rows)):
        length += shortest_leg(atlas, rows[at - 1], rows[at])[0]
    return length


@helper
def _has_a_bin_twice(stock: LedgerArrays, rows: Ints) -> bool:
    """Whether two of these rows, which are sorted by place, are batches of one bin."""
    for at in range(len(rows)):
        for earlier in range(at - 1, -1, -1):
            if stock.place[rows[earlier]] != stock.place[rows[at]]:
                break
            if stock.bin[rows[earlier]] == stock.bin[rows[at]]:
                return True
    return False


@kernel
def _set_costs(atlas: Atlas, stock: LedgerArrays, rows: Ints, needs: Needs) -> float:
    """Give these stops of the atlas the costs that a tour can avoid. Returns what it cannot."""
    costs = np.empty(len(rows), np.float64)
    for at in range(len(rows)):
        costs[at] = stock.bin_cost[rows[at]]
    avoidable, certain = avoidable_costs(needs, costs, np.zeros(len(rows), np.bool_))
    for at in range(len(rows)):
        atlas.cost[rows[at]] = avoidable[at]
    return certain


@kernel
def route_until_unusual(
    atlas: Atlas, closed: bool, stock: LedgerArrays, lines: LineArrays, start: int, draw_down: bool, found: TourArrays
) -> int:
    """Route the orders from `start` on, as many as `found` has room for. Returns how many were routed.

    The stock is as it was afterwards: the ledger takes each claim itself, and so checks it.
    """
    room = MOST_CANDIDATES + 1
    offer = _OfferArrays(
        row=np.empty(room, np.int64),
        share=np.empty(room, np.int64),
        supply=np.empty(room, np.int64),
        demand=np.empty(room, np.int64),
        usual=np.empty(room, np.int64),
    )
    stops, done = np.empty(room, np.int64), 0
    timed = len(stock.bin) > 0
    most_steps = _MOST_STEPS * (_WITH_TIMES if timed else 1)
    for order in range(start, min(start + len(found.length), len(lines.first) - 1)):
        count, shares, usual = _fill_in(offer, stock, lines, order, found.candidates[found.first_candidate[done] :])
        if count == 0 or (timed and _has_a_bin_twice(stock, offer.row[:count])):
            break
        needs = Needs(sku=offer.share[:count], supply=offer.supply[:count], demand=offer.demand[:shares])
        certain = _set_costs(atlas, stock, offer.row[:count], needs) if timed else 0.0
        legs = legs_between(atlas, offer.row[:count])
        length, stopped, _ = shortest_stops(needs, legs, closed, int64(most_steps), stops)
        if stopped < 0:
            break
        visits, units = take_on_the_way(needs, legs, stops[:stopped], length)
        first = found.first_visit[done]
        for at in range(len(visits)):
            row = offer.row[visits[at]]
            found.visits[first + at], found.units[first + at] = row, units[at]
            stock.left[row] -= units[at] if draw_down else 0
        found.length[done], found.baseline[done] = length, _length_through(atlas, offer.usual[:usual])
        if timed:
            found.cost[done], found.usual_cost[done] = length + certain, found.baseline[done]
            found.length[done] = _length_through(atlas, found.visits[first : first + len(visits)])
            for at in range(usual):
                found.usual_cost[done] += stock.bin_cost[offer.usual[at]]
        found.first_candidate[done + 1] = found.first_candidate[done] + count
        found.first_visit[done + 1] = first + len(visits)
        done += 1
    for at in range(found.first_visit[done] if draw_down else 0):
        stock.left[found.visits[at]] += found.units[at]
    return done
