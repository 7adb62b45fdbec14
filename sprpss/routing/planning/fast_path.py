"""Many small orders in one compiled call.

The shortest tour of a few lines takes less time to find than its order takes to pass through an `Offer`, an `Instance`
and `solve_instance`. So one kernel routes order after order on the ledger's columns, and Python verifies the tours.
"""

from array import array
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, pairwise, repeat
from typing import Any, NamedTuple, TypeVar

import numpy as np

from sprpss.backends.native.few.insertion import Needs
from sprpss.backends.native.few.stubs import avoidable_costs
from sprpss.basics.errors import SolverError
from sprpss.basics.fields import as_records, tidy
from sprpss.basics.jit import Floats, Ints
from sprpss.geometry.floor import floor_of
from sprpss.geometry.floor_base import AtlasWithPaths
from sprpss.problem.instance import Stock, place_of
from sprpss.problem.layout import AisleLayout, Closed, Layout, Terminal
from sprpss.problem.solution import Tour
from sprpss.routing.planning.fast_kernel import (
    MOST_CANDIDATES,
    MOST_VISITS,
    LedgerArrays,
    LineArrays,
    TourArrays,
    route_until_unusual,
)
from sprpss.routing.warehouse.orders import Order
from sprpss.stock.ledger import Batch, Ledger
from sprpss.stock.timing import Times, Timing

# A call ends within half a second, even if each search takes all its steps.
_ORDERS_PER_CALL = 200
_Items = TypeVar("_Items", bound=Sequence[Any])


class FastTours(NamedTuple):
    """Shortest tours that fill some orders in a row. They are not verified yet, and their claims are not taken."""

    tours: list[Tour]
    # On a graph, the numbers of each tour's nodes.
    nodes: Sequence[Ints | None]
    baselines: list[float]
    batches: list[tuple[Batch, ...]]
    candidates: Sequence[Sequence[int]]
    # The claims of all the tours, as rows of the ledger and their units, and where those of each tour begin.
    rows: Ints
    units: Ints
    first_pick: Ints
    # With times, by order: the cost that no tour is under, and that of the usual practice.
    least_costs: Floats | None = None
    usual_costs: Floats | None = None


def fast_tours(
    layout: Layout, ledger: Ledger, orders: Sequence[Order], *, draw_down: bool, singly: bool = False
) -> Iterator[tuple[Sequence[Order], FastTours | None]]:
    """The orders in stretches: many with their tours, or one that is out of the ordinary with None.

    Take the claims of one stretch before asking for the next. `singly` makes each order a stretch of its own.
    """
    floor = floor_of(layout)
    survey = floor.survey(ledger.rows) if ledger.rows and orders else None
    if survey is None:
        yield from (([order], None) for order in orders)
        return
    most = 1 if singly else min(len(orders), _ORDERS_PER_CALL)
    stock, lines, found, start = _rows(ledger), _lines(ledger, orders), _room_for(most), 0
    while start < len(orders):
        done = route_until_unusual(survey.atlas, not layout.ends, stock, lines, start, draw_down, found)
        if done:
            yield orders[start : start + done], _tours(ledger, survey, floor.offset, found, done)
        start += done
        if done < most and start < len(orders):
            yield [orders[start]], None
            start += 1


def _rows(ledger: Ledger) -> LedgerArrays:
    places = list(map(place_of, ledger.rows))
    number = {place: at for at, place in enumerate(sorted(set(places)))}
    place = np.array(list(map(number.__getitem__, places)), np.int64)
    bins, costs = (ledger.timing.bin, ledger.timing.bin_cost) if ledger.timing else (np.zeros(0, np.int64), np.zeros(0))
    return LedgerArrays(layer=ledger.layer, rank=ledger.rank, left=ledger.left, place=place, bin=bins, bin_cost=costs)


def _lines(ledger: Ledger, orders: Sequence[Order]) -> LineArrays:
    """An order that names a lot gets no rows here, which leaves it to the ledger."""
    sizes = [len(order.demand) for order in orders]
    owners = None if orders[0].owner is None else [order.name for order in orders for _ in order.demand]
    start, stop = ledger.accounts(chain.from_iterable(order.demand for order in orders), owners)
    return LineArrays(
        first=np.array([0, *accumulate(sizes)], np.int64),
        start=start,
        stop=np.where(np.repeat([bool(order.lots) for order in orders], sizes), start, stop),
        units=np.fromiter(chain.from_iterable(order.demand.values() for order in orders), np.int64),
    )


def _room_for(orders: int) -> TourArrays:
    return TourArrays(
        length=np.zeros(orders, np.float64),
        baseline=np.zeros(orders, np.float64),
        cost=np.zeros(orders, np.float64),
        usual_cost=np.zeros(orders, np.float64),
        first_candidate=np.zeros(orders + 1, np.int64),
        first_visit=np.zeros(orders + 1, np.int64),
        candidates=np.zeros(orders * MOST_CANDIDATES, np.int64),
        visits=np.zeros(orders * MOST_VISITS, np.int64),
        units=np.zeros(orders * MOST_VISITS, np.int64),
    )


def _tours(ledger: Ledger, survey: AtlasWithPaths, offset: float, found: TourArrays, count: int) -> FastTours:
    first_visit, first_candidate = found.first_visit[: count + 1], found.first_candidate[: count + 1]
    visits, units = found.visits[: first_visit[-1]], found.units[: first_visit[-1]]
    is_pick = units != 0
    rows, taken = visits[is_pick].tolist(), units[is_pick].tolist()
    first_pick = np.append(0, is_pick.cumsum())[first_visit]
    paths, nodes = zip(*survey.paths(visits, first_visit), strict=True)
    lengths, baselines = (list(map(tidy, (legs[:count] + offset).tolist())) for legs in (found.length, found.baseline))
    picks = _cut(ledger.picks_of(rows, taken), first_pick)
    fast = FastTours(
        tours=list(as_records(Tour, zip(lengths, picks, paths, repeat(()), strict=False))),
        nodes=nodes,
        baselines=baselines,
        batches=_cut(tuple(map(ledger.batches.__getitem__, rows)), first_pick),
        candidates=_cut(array("q", found.candidates[: first_candidate[-1]].tobytes()), first_candidate),
        rows=visits[is_pick],
        units=units[is_pick],
        first_pick=first_pick,
    )
    if ledger.timing is None:
        return fast
    fixed = offset + ledger.timing.tour_cost
    return fast._replace(least_costs=found.cost[:count] + fixed, usual_costs=found.usual_cost[:count] + fixed)


def seconds_of(fast: FastTours, timing: Timing) -> tuple[list[float], list[float]]:
    """Those of each tour, from its walk and its picks, and those of the usual practice."""
    assert fast.least_costs is not None
    assert fast.usual_costs is not None
    first, lengths = fast.first_pick[:-1], np.array([tour.length for tour in fast.tours])
    costs = lengths + timing.tour_cost + np.add.reduceat(timing.bin_cost[fast.rows], first)
    if not np.allclose(costs, fast.least_costs, rtol=1e-9, atol=1e-9):
        raise SolverError("a tour fails verification: it does not take the time that was proved")
    for_units = np.add.reduceat(timing.unit_seconds[fast.rows] * fast.units, first)
    ours, usual = ((some / timing.times.speed + for_units).tolist() for some in (costs, fast.usual_costs))
    return list(map(tidy, ours)), list(map(tidy, usual))


def _cut(items: _Items, first: Ints) -> list[_Items]:
    return [items[start:stop] for start, stop in pairwise(first.tolist())]  # type: ignore[misc]


def run_every_kernel() -> None:
    """On one tiny order and two kinds of floor, for `sprpss compile`."""
    order = Order(name="1", demand={"a": 1}, lots={}, kept={})
    ledger = Ledger([(Stock("a", 1, 1, 1), Batch())], times=Times(speed=1, tour=0, pick=1, unit=0, level={}))
    for closed in ((), (Closed(aisle=0),)):
        layout = AisleLayout((0, 1), (0, 3), Terminal(0), closed=closed)
        list(fast_tours(layout, ledger, [order], draw_down=True))
    # A kernel that is loaded as a part of another is not yet there for Python to call.
    one = np.ones(1, np.int64)
    avoidable_costs(Needs(sku=one - 1, supply=one, demand=one), np.ones(1), np.zeros(1, np.bool_))
