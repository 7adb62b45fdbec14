"""Seeded random waves, and their optima by enumeration. Nothing here uses the package's search or its geometry."""

import itertools
import math
import random
from collections import Counter
from functools import cache
from typing import NamedTuple

from sprpss.carts.workload import Workload
from sprpss.problem.instance import Stock
from sprpss.problem.layout import layout_from_dict
from tests.brute_force import shortest_policy_tour, shortest_tour
from tests.cases import random_case


class Wave(NamedTuple):
    layout: object
    # By SKU.
    bins: dict
    orders: list
    capacity: tuple
    loads: list
    policy: str = "optimal"

    @property
    def workload(self):
        stock = [row for rows in self.bins.values() for row in rows]
        return Workload.of_one_wave(self.layout, stock, self.orders, self.capacity, self.loads, self.policy)


def random_wave(seed, orders, *, bins=2, skus=4, scarce=False, blocks=None, ends=False, policy="optimal"):
    """Each SKU has up to so many bins. Each holds all the demand, unless the stock is `scarce` and just suffices."""
    rng = random.Random(seed)
    layout = layout_from_dict(random_case(seed, blocks=blocks, ends=ends)["layout"])
    names = [f"s{number}" for number in range(skus)]
    demands = [{sku: rng.randint(1, 2) for sku in rng.sample(names, rng.randint(1, 2))} for _ in range(orders)]
    front, back = layout.cross_aisles[0], layout.cross_aisles[-1]
    by_sku = {}
    for sku, units in sum(map(Counter, demands), Counter()).items():
        rows = []
        for number in range(bins):
            position = rng.choice([front, back]) if rng.random() < 0.15 else round(rng.uniform(front, back), 2)
            place = rng.randrange(len(layout.aisles)), min(back, max(front, position))
            rows.append(Stock(sku, math.ceil(units / bins) if scarce else units, *place, location=f"{sku}-{number}"))
        by_sku[sku] = rows
    loads = [(1, sum(demand.values())) for demand in demands]
    return Wave(layout, by_sku, demands, (rng.randint(2, 4), rng.randint(4, 8)), loads, policy)


def tour_length(wave, rows, demand):
    data = {"layout": wave.layout.to_dict(), "stock": [row.to_dict() for row in rows], "order": dict(demand)}
    return shortest_tour(data) if wave.policy == "optimal" else shortest_policy_tour(data, wave.policy)


def demand_of(wave, cart):
    return sum((Counter(wave.orders[order]) for order in cart), Counter())


def length_in_full_stock(wave, cart):
    demand = demand_of(wave, cart)
    return tour_length(wave, [row for sku in demand for row in wave.bins[sku]], demand)


def divisions(wave):
    """Every division of the orders into carts that hold them."""

    def of(orders):
        if not orders:
            yield []
            return
        for rest in of(orders[1:]):
            yield [(orders[0],), *rest]
            for at, cart in enumerate(rest):
                larger = (orders[0], *cart)
                loads = zip(*(wave.loads[order] for order in larger), strict=True)
                if all(sum(load) <= most for load, most in zip(loads, wave.capacity, strict=True)):
                    yield [*rest[:at], larger, *rest[at + 1 :]]

    return of(list(range(len(wave.orders))))


def best_in_full_stock(wave):
    """The optimum where carts do not compete."""
    length = cache(lambda cart: length_in_full_stock(wave, cart))
    return min(sum(map(length, division)) for division in divisions(wave))


def best_in_shared_stock(wave):
    """The optimum over every division and every set of bins for each cart. An SKU has at most two bins."""
    rows = [row for bins in wave.bins.values() for row in bins]

    @cache
    def visiting(bins):
        return tour_length(wave, [row._replace(sku=row.location) for row in bins], {row.location: 1 for row in bins})

    def best(carts, left):
        if not carts:
            return 0
        ways = []
        for sku, units in demand_of(wave, carts[0]).items():
            first, last = wave.bins[sku]
            splits = [{first: some, last: units - some} for some in range(units + 1)]
            ways.append([split for split in splits if all(left[row] >= some for row, some in split.items())])
        takes = (sum(map(Counter, way), Counter()) for way in itertools.product(*ways))
        return min(visiting(frozenset(taken)) + best(carts[1:], left - taken) for taken in takes)

    return min(best(division, Counter({row: row.quantity for row in rows})) for division in divisions(wave))
