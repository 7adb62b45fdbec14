"""From what the kernel found to verified tours."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from sprpss.basics.errors import SolverError, VerificationError
from sprpss.basics.fields import shown, tidy
from sprpss.geometry.aisle_floor import AisleFloor
from sprpss.geometry.picking import points_of
from sprpss.geometry.verification import verify_tour
from sprpss.problem.instance import Stock, bin_of
from sprpss.problem.layout import AisleLayout, Terminal
from sprpss.problem.solution import Tour
from sprpss.routing.planning.small.kernel import (
    MOST_CANDIDATES,
    MOST_CORNERS,
    UNUSUAL,
    Demands,
    Found,
    route_until_unusual,
)
from sprpss.routing.planning.small.racks import RackedStock
from sprpss.routing.warehouse.inventory import Batch, Inventory
from sprpss.routing.warehouse.orders import Order

# A call ends within half a second, even if each search takes all its steps.
_ORDERS_PER_CALL = 200


class SmallTour(NamedTuple):
    """A shortest tour that fills its order. Its picks are off the shelves already."""

    tour: Tour
    baseline: float
    # One for each pick.
    batches: list[Batch]
    # The stock that the order could choose from.
    candidates: list[Stock]


def small_tours(
    layout: AisleLayout, racked: RackedStock, orders: Sequence[Order], *, draw_down: bool
) -> Iterator[SmallTour | None]:
    """For each order its tour, or None if it is unusual. Take such an order's picks before asking for the next."""
    lines, demands, found = AisleFloor(layout).lines, _demands(racked, orders), _room_for(_ORDERS_PER_CALL)
    start = 0
    while start < len(orders):
        done = route_until_unusual(lines, not layout.ends, racked.racks, demands, start, draw_down, found)
        if done:
            yield from _verified(layout, racked, orders[start : start + done], found, draw_down)
        start += done
        if done < _ORDERS_PER_CALL and start < len(orders):
            yield None
            start += 1


def _demands(racked: RackedStock, orders: Sequence[Order]) -> Demands:
    number = racked.numbers.get
    skus = [UNUSUAL if order.lots else number(sku, UNUSUAL) for order in orders for sku in order.demand]
    return Demands(
        first=np.array([0, *accumulate(len(order.demand) for order in orders)], np.int64),
        sku=np.array(skus, np.int64),
        units=np.array([units for order in orders for units in order.demand.values()], np.int64),
    )


def _room_for(orders: int) -> Found:
    return Found(
        length=np.zeros(orders, np.float64),
        baseline=np.zeros(orders, np.float64),
        first_candidate=np.zeros(orders + 1, np.int64),
        first_pick=np.zeros(orders + 1, np.int64),
        first_corner=np.zeros(orders + 1, np.int64),
        candidates=np.zeros(orders * MOST_CANDIDATES, np.int64),
        picks=np.zeros(orders * MOST_CANDIDATES, np.int64),
        picked_units=np.zeros(orders * MOST_CANDIDATES, np.int64),
        corners=np.zeros((orders * MOST_CORNERS, 2), np.float64),
    )


def _verified(
    layout: AisleLayout, racked: RackedStock, orders: Sequence[Order], found: Found, draw_down: bool
) -> Iterator[SmallTour]:
    """Each tour is checked against `racked.rows`, which the kernel does not touch, and then draws them down."""
    count, rows = len(orders), racked.rows
    first_candidate, first_pick = found.first_candidate[: count + 1].tolist(), found.first_pick[: count + 1].tolist()
    first_corner = found.first_corner[: count + 1].tolist()
    lengths, baselines = found.length[:count].tolist(), found.baseline[:count].tolist()
    all_candidates = found.candidates[: first_candidate[-1]].tolist()
    all_picks, all_units = found.picks[: first_pick[-1]].tolist(), found.picked_units[: first_pick[-1]].tolist()
    points = points_of(found.corners[: first_corner[-1]])

    for number, order in enumerate(orders):
        candidates = [rows[at] for at in all_candidates[first_candidate[number] : first_candidate[number + 1]]]
        picks, batches, supply = [], [], {}
        for pick in range(first_pick[number], first_pick[number + 1]):
            at, units = all_picks[pick], all_units[pick]
            sku, held, aisle, position, node, location = row = rows[at]
            picks.append(Stock(sku, units, aisle, position, node, location))
            batches.append(racked.batches[at])
            supply[bin_of(row)] = held
            if draw_down:
                rows[at] = Stock(sku, held - units, aisle, position, node, location)
        tour = Tour(tidy(lengths[number]), tuple(picks), points[first_corner[number] : first_corner[number + 1]])
        try:
            verify_tour(layout, order.demand, supply, tour)
        except VerificationError as error:
            raise SolverError(f"order {shown(order.name)}: the tour from native fails verification: {error}") from error
        yield SmallTour(tour, tidy(baselines[number]), batches, candidates)


def run_every_kernel() -> None:
    """On one tiny order, for `sprpss compile`."""
    racked = RackedStock(Inventory([(Stock("a", 1, 1, 1), Batch())]))
    order = Order(name="1", demand={"a": 1}, lots={}, bins=None, kept={})
    list(small_tours(AisleLayout((0, 1), (0, 3), Terminal(0)), racked, [order], draw_down=True))
