import itertools
import random
from collections import Counter

import pytest

import sprpss
from tests.brute_force import shortest_tour
from tests.routing.small import FLOOR


def takings(rows, left, units):
    """Every way to take the units from these rows in which none is touched while one before it has something left."""
    for taken in itertools.product(*(range(left[row] + 1) for row in rows)):
        last = max((row[3:] for row, n in zip(rows, taken, strict=True) if n), default=())
        if sum(taken) == units and all(n == left[row] for row, n in zip(rows, taken, strict=True) if row[3:] < last):
            yield Counter(dict(zip(rows, taken, strict=True)))


def length_through(stops):
    stock = [{"sku": str(stop), "aisle": stop[0], "position": stop[1], "quantity": 1} for stop in stops]
    return shortest_tour({"layout": FLOOR, "stock": stock, "order": {row["sku"]: 1 for row in stock}})


@pytest.mark.parametrize("seed", range(60))
def test_an_order_of_a_lot_and_of_any_lot_gets_the_shortest_tour_that_keeps_dates_and_priorities(seed):
    """The lot's units are taken first, and the others from what is left. Quantities are in tenths."""
    chance = random.Random(seed)
    left = {}
    for _ in range(5):
        place = chance.randrange(3), chance.choice([2, 11, 19])
        turn = chance.choice(["2090-01-01", "2090-01-01", "2091-01-01"]), chance.choice([1, 1, 1, 2])
        left[*place, chance.choice("KL"), *turn] = chance.randint(1, 3)
    left[1, 5, "L", "2091-01-01", 1] = 1
    names = ("aisle", "position", "lot", "expiry", "rank")
    stock = [{"sku": "a", "quantity": n / 10, **dict(zip(names, row, strict=True))} for row, n in left.items()]
    wanted = [(chance.randint(1, 2), chance.randint(1, 3)) for _ in range(2)]
    lines = [
        {"order": order, "sku": "a", "lot": lot, "quantity": n / 10}
        for order, pair in enumerate(wanted)
        for lot, n in zip(("L", ""), pair, strict=True)
    ]
    routes = sprpss.route(FLOOR, stock, lines, columns={"priority": "rank"})
    left = Counter(left)
    for tour, (of_lot, of_any) in zip(routes.tours, wanted, strict=True):
        ways = [
            first + second
            for first in takings([row for row in left if row[2] == "L"], left, of_lot)
            for second in takings(list(left), left - first, of_any)
        ]
        if not ways:
            assert (tour.status, tour.picks) == ("infeasible", ())
            continue
        taken = Counter()
        for pick, batch in zip(tour.picks, tour.batches, strict=True):
            taken[pick.aisle, pick.position, batch.lot, batch.date, batch.priority] += round(pick.quantity * 10)
        assert taken in ways
        assert tour.length == min(map(length_through, {frozenset(row[:2] for row in way) for way in ways}))
        assert tour.length == length_through({row[:2] for row in taken}) <= tour.baseline
        left -= taken
