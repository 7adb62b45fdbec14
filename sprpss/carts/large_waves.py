"""Many orders are searched in parts of orders that lie alike, so that the time grows no faster than their number.

With due times, the parts go the earliest due first, and each finds the pickers as the parts before it leave them. Where
later orders will be late anyway, a part also weighs the delay that its own time passes on to them, its `knock_on`.

The carts of all parts then trade bins, also some at a time.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sprpss.carts.bin_choices import nearest_rows
from sprpss.carts.claims import first_claims, ledger_after
from sprpss.carts.effort import Budget
from sprpss.carts.schedule import ready_after
from sprpss.carts.search import search_bins, search_carts
from sprpss.carts.suitability import has_exact_lengths, places_of
from sprpss.carts.walker import Walker
from sprpss.carts.workload import Cart, Orders, Workload, length_of, renumbered
from sprpss.geometry.floor import floor_of

# The most orders of a part, and the most places where it needs the distances between them all.
_PART_ORDERS, _PART_PLACES = 400, 2_000
# A part keeps at least so many carts, whatever their size. With more places than this, they stay in order of arrival.
_FEWEST_CARTS, _MOST_PLACES = 2, 4_000
# Settled carts trade bins with so many others.
_TRADING_CARTS = 200
# A good search leaves about this share of the time that carts in order of arrival take.
_AFTER_A_GOOD_SEARCH = 0.8


def search_in_parts(
    workload: Workload, walker: Walker, budget: Budget, arrival_seconds: float
) -> tuple[list[Cart], float | None]:
    """Carts and bins, where each wave as a whole takes the oldest units. One part alone may give a lower bound too.

    With due times, `arrival_seconds` is the time that the carts in order of arrival take together.
    """
    ledger = workload.ledger.copy()
    kept_back = [ledger.keep_lots_back(shares) for shares in workload.shares]
    carts, bound, ready = list[Cart](), None, workload.ready
    parts = list(_parts(workload, range(len(workload.orders))))
    surely_late = _surely_late(workload, arrival_seconds) if workload.dues else set()
    for orders in parts:
        for order in orders:
            ledger.give_back(kept_back[order])
        surely_late -= set(orders)
        knock_on = len(surely_late) / len(ready) if surely_late else 0
        part = replace(workload.of(orders), ledger=ledger.copy(), ready=ready, knock_on=knock_on)
        share = len(orders) / len(workload.orders)
        if has_exact_lengths(part) or len(places_of(part)) <= _MOST_PLACES:
            found, bound = search_carts(part, walker, budget.part(share), is_whole=share == 1)
        else:
            found = first_claims(part, part.in_order_of_arrival)
        for cart in found:
            ledger.take(cart.claim)
        # The next part finds the pickers as this one leaves them.
        if part.dues and share < 1 and length_of(found) < math.inf:
            ready = ready_after(part.jobs(found), ready)
        carts += renumbered(sorted(found), [(order,) for order in orders])
    return (carts if workload.crosses_layers else sorted(carts)), bound


def _surely_late(workload: Workload, arrival_seconds: float) -> set[int]:
    """The orders that the pickers would reach too late even after a good search, if all took equally long."""
    apart = _AFTER_A_GOOD_SEARCH * arrival_seconds / len(workload.orders) / len(workload.ready)
    by_due = sorted((min(dues), order) for order, dues in enumerate(workload.dues) if dues)
    return {order for turn, (due, order) in enumerate(by_due, 1) if turn * apart > due}


def _parts(workload: Workload, orders: Sequence[int]) -> Iterator[Sequence[int]]:
    """Halve ascending orders again and again: between two due times, two kinds, or else two carts."""
    part = workload.of(orders)
    if len(orders) <= _PART_ORDERS and (has_exact_lengths(part) or len(places_of(part)) <= _PART_PLACES):
        yield orders
        return
    groups = _earlier_and_later(part) or part.by_kind()
    if len(groups) == 1:
        groups = part.filled_in_turn(_across_the_floor(part))
        if len(groups) < 2 * _FEWEST_CARTS:
            yield orders
            return
    for half in (groups[: len(groups) // 2], groups[len(groups) // 2 :]):
        yield from _parts(workload, sorted(orders[at] for group in half for at in group))


def _earlier_and_later(part: Workload) -> list[Orders]:
    """The orders in two groups by their due times, as even as may be. None where all are due at once."""
    dues = [min(some, default=math.inf) for some in part.dues]
    if len(set(dues)) < 2:
        return []
    if part.dates_by_wave and len(waves := part.by_wave()) > 1:  # The parts take their stock in turn, and for good.
        return waves
    ascending = sorted(dues)
    steps = (at for at in range(1, len(dues)) if ascending[at - 1] < ascending[at])
    cut = ascending[min(steps, key=lambda at: abs(2 * at - len(dues)))]
    return [tuple(at for at, due in enumerate(dues) if (due >= cut) == later) for later in (False, True)]


def _across_the_floor(part: Workload) -> list[int]:
    """The orders by that side of their boxes in which they differ most. A box holds each line's nearest bin."""
    floor, rows = floor_of(part.layout), part.ledger.rows
    nearest = nearest_rows(part, most=1)
    boxes = []
    for shares in part.shares:
        xs, ys = zip(*(floor.point(rows[nearest[share][0]]) for share in shares), strict=True)
        boxes.append((min(xs), max(xs), min(ys), max(ys)))
    sides = np.array(boxes, np.float64)
    order: list[int] = sides[:, sides.std(axis=0).argmax()].argsort(kind="stable").tolist()
    return order


def trade_bins(workload: Workload, carts: Sequence[Cart], budget: Budget) -> list[Cart]:
    """The same carts, with other bins where that shortens them together, whatever their waves and parts."""
    carts = list(carts)
    competing = [
        at
        for at, cart in enumerate(carts)
        if any(line.rows in workload.contested for line in workload.lines(cart.orders))
    ]
    for start in range(0, len(competing), _TRADING_CARTS):
        some = competing[start : start + _TRADING_CARTS]
        traders, ledger = [carts[at] for at in some], ledger_after(workload, carts)
        for cart in traders:
            ledger.give_back(cart.claim)
        parcels = [cart.orders for cart in traders]
        settled = replace(workload.with_settled(parcels, [True] * len(parcels)), ledger=ledger, dues=())
        if len(places_of(settled)) > _MOST_PLACES:
            continue
        traded = search_bins(settled, [cart.claim for cart in traders], budget.part(len(some) / len(competing)))
        if length_of(traded) < length_of(traders) * (1 - 1e-10):
            for at, cart in zip(some, renumbered(sorted(traded), parcels), strict=True):
                carts[at] = cart
    return carts
