"""Many small orders in one compiled call.

The shortest tour of a few lines takes less time to find than its order takes to pass through an `Offer`, an `Instance`
and `solve_instance`. So one kernel routes order after order on the ledger's columns, and Python verifies the tours.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, repeat
from typing import NamedTuple

import numpy as np

from sprpss.basics.fields import tidy
from sprpss.geometry.atlas import Survey
from sprpss.geometry.floor import floor_of
from sprpss.problem.instance import Stock
from sprpss.problem.layout import AisleLayout, Closed, Layout, Terminal
from sprpss.routing.planning.fast_kernel import MOST_CANDIDATES, MOST_VISITS, Found, Lines, Rows, route_until_unusual
from sprpss.routing.planning.tours import Walk
from sprpss.routing.warehouse.orders import Order
from sprpss.stock.ledger import Batch, Claim, Ledger

# A call ends within half a second, even if each search takes all its steps.
_ORDERS_PER_CALL = 200


class FastTour(NamedTuple):
    """A shortest tour that fills its order. It is not verified yet, and its claim is not taken."""

    walk: Walk
    claim: Claim
    candidates: Sequence[Stock]


def fast_tours(layout: Layout, ledger: Ledger, orders: Sequence[Order], draw_down: bool) -> Iterator[FastTour | None]:
    """For each order its tour, or None if it is out of the ordinary. Take each claim before asking for the next."""
    floor = floor_of(layout)
    survey = floor.survey(ledger.rows) if ledger.rows else None
    if survey is None:
        yield from repeat(None, len(orders))
        return
    stock, lines, found = _rows(ledger), _lines(ledger, orders), _room_for(min(len(orders), _ORDERS_PER_CALL))
    start = 0
    while start < len(orders):
        done = route_until_unusual(survey.atlas, not layout.ends, stock, lines, start, draw_down, found)
        if done:
            yield from _tours(ledger, survey, floor.offset, found, done)
        start += done
        if done < _ORDERS_PER_CALL and start < len(orders):
            yield None
            start += 1


def _rows(ledger: Ledger) -> Rows:
    places = [row[2:5] for row in ledger.rows]
    number = {place: at for at, place in enumerate(sorted(set(places)))}
    place = np.array([number[place] for place in places], np.int64)
    return Rows(layer=ledger.layer, rank=ledger.rank, left=ledger.left, place=place)


def _lines(ledger: Ledger, orders: Sequence[Order]) -> Lines:
    """An order that names a lot gets no rows here, which leaves it to the ledger."""
    accounts = [
        range(0) if order.lots else ledger.account(sku, order.owner) for order in orders for sku in order.demand
    ]
    return Lines(
        first=np.array([0, *accumulate(len(order.demand) for order in orders)], np.int64),
        start=np.array([rows.start for rows in accounts], np.int64),
        stop=np.array([rows.stop for rows in accounts], np.int64),
        units=np.array([units for order in orders for units in order.demand.values()], np.int64),
    )


def _room_for(orders: int) -> Found:
    return Found(
        length=np.zeros(orders, np.float64),
        baseline=np.zeros(orders, np.float64),
        first_candidate=np.zeros(orders + 1, np.int64),
        first_visit=np.zeros(orders + 1, np.int64),
        candidates=np.zeros(orders * MOST_CANDIDATES, np.int64),
        visits=np.zeros(orders * MOST_VISITS, np.int64),
        units=np.zeros(orders * MOST_VISITS, np.int64),
    )


def _tours(ledger: Ledger, survey: Survey, offset: float, found: Found, count: int) -> Iterator[FastTour]:
    first_visit, first_candidate = found.first_visit[: count + 1], found.first_candidate[: count + 1].tolist()
    visits, units = found.visits[: first_visit[-1]], found.units[: first_visit[-1]]
    paths = survey.paths(visits, first_visit)
    is_pick = units != 0
    first_pick = np.append(0, is_pick.cumsum())[first_visit].tolist()
    picks = list(zip(visits[is_pick].tolist(), units[is_pick].tolist(), strict=True))
    candidates = tuple(map(ledger.rows.__getitem__, found.candidates[: first_candidate[-1]].tolist()))
    lengths, baselines = (list(map(tidy, (legs[:count] + offset).tolist())) for legs in (found.length, found.baseline))
    for at, (path, nodes) in enumerate(paths):
        claim = dict(picks[first_pick[at] : first_pick[at + 1]])
        walk = Walk("optimal", lengths[at], lengths[at], baselines[at], ledger.picks(claim), path, nodes)
        yield FastTour(walk, claim, candidates[first_candidate[at] : first_candidate[at + 1]])


def run_every_kernel() -> None:
    """On one tiny order and two kinds of floor, for `sprpss compile`."""
    order = Order(name="1", demand={"a": 1}, lots={}, kept={})
    for closed in ((), (Closed(aisle=0),)):
        layout = AisleLayout((0, 1), (0, 3), Terminal(0), closed=closed)
        list(fast_tours(layout, Ledger([(Stock("a", 1, 1, 1), Batch())]), [order], draw_down=True))
