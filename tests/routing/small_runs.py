"""Seeded small runs with carts under any mix of options, and their optimum over all divisions, sequences and bins."""

import itertools
import math
import random
from collections import Counter
from functools import cache

from tests.brute_force import policy_length, shortest_tour


def random_run(seed):
    """The layout, the stock, the order lines and the options. The stock fills all orders, with little to spare."""
    rng = random.Random(seed)
    policy = rng.choice(["s-shape", "return", "midpoint", "largest-gap"]) if rng.random() < 0.2 else "optimal"
    blocks = rng.choice([1, 2]) if policy == "optimal" else 1
    layout = {"aisles": [0, 4, 8, 12], "cross_aisles": [0, 12, 24][: blocks + 1]}
    layout["depot"] = {"aisle": rng.randrange(4), "cross_aisle": 0, "offset": rng.choice([0, 0, 2])}
    if policy == "optimal" and rng.random() < 0.25:
        layout["ends"] = [{"aisle": aisle, "cross_aisle": rng.randint(0, blocks)} for aisle in (0, 3)]
    ages, days = rng.choice([None, None, "expiry", "lot"]), rng.choice([1, 1, 2])
    lines = [
        {"order": f"o{order}", "sku": sku, "quantity": rng.choice([1, 1, 2]), "day": day}
        for order, day in enumerate(sorted(rng.randrange(days) for _ in range(rng.randint(3, 5))))
        for sku in rng.sample("abc", rng.randint(1, 2))
    ]
    stock = []
    for sku in sorted({line["sku"] for line in lines}):
        of_sku = [line for line in lines if line["sku"] == sku]
        units = Counter(rng.randrange(3) for _ in range(sum(line["quantity"] for line in of_sku) + rng.randint(0, 2)))
        for at, quantity in sorted(units.items()):
            place = {"aisle": rng.randrange(4), "position": rng.randint(1, 12 * blocks - 1), "location": f"{sku}{at}"}
            stock.append({"sku": sku, "quantity": quantity, **place})
            if ages:
                stock[-1][ages] = rng.choice(["2991-01-01", "2992-01-01"] if ages == "expiry" else "KL")
        # Only an SKU's first line names a lot, so that no earlier order has taken it.
        if ages == "lot" and stock[-1]["quantity"] >= of_sku[0]["quantity"]:
            of_sku[0]["lot"] = stock[-1]["lot"]
    options = rng.choice([{"cart_orders": 2}, {"cart_orders": 2}, {"cart_orders": 3}, {"cart_units": 3}, {}])
    options |= {"wave": "day", "policy": policy, "dates_by_wave": ages == "expiry" and rng.random() < 0.5}
    return layout, stock, [{"lot": ""} | line if ages == "lot" else line for line in lines], options


def best_plan(layout, stock, lines, options, *, one_tour=False):
    """With `one_tour`, a wave may not be divided."""
    day_of = {line["order"]: line["day"] for line in lines}

    @cache
    def length(rows):
        if options["policy"] != "optimal":
            points = [(layout["aisles"][stock[row]["aisle"]], stock[row]["position"]) for row in rows]
            return policy_length(layout, options["policy"], points)
        stops = [stock[row] | {"sku": str(row)} for row in rows]
        return shortest_tour({"layout": layout, "stock": stops, "order": {stop["sku"]: 1 for stop in stops}})

    def fits(cart):
        units = sum(line["quantity"] for line in lines if line["order"] in cart)
        return len(cart) <= options.get("cart_orders", 9) and units <= options.get("cart_units", 99)

    def next_carts(wave):
        """An order that is too large goes alone, after the others."""
        sizes = [len(wave)] if one_tour else range(1, len(wave) + 1)
        carts = [cart for size in sizes for cart in itertools.combinations(wave, size) if fits(cart)]
        return carts or [(wave[0],)]

    def takings(cart, left):
        of_cart, by_sku = [line for line in lines if line["order"] in cart], []
        for sku in sorted({line["sku"] for line in of_cart}):
            rows = [row for row in range(len(stock)) if stock[row]["sku"] == sku for _ in range(left[row])]
            wanted = [line for line in of_cart if line["sku"] == sku for _ in range(line["quantity"])]
            lots = Counter(line["lot"] for line in wanted if line.get("lot"))
            ways = set(itertools.combinations(rows, len(wanted)))
            by_sku.append([way for way in ways if lots <= Counter(stock[row].get("lot") for row in way)])
        return (Counter(itertools.chain(*ways)) for ways in itertools.product(*by_sku))

    def leaves_older(before, left):
        return any(
            left[new] < before[new] and left[old] and stock[old].get("expiry", "") < stock[new].get("expiry", "")
            for old, new in itertools.permutations(range(len(stock)), 2)
            if stock[old]["sku"] == stock[new]["sku"]
        )

    @cache
    def best(waiting, left, before):
        """`before` is the stock since when the oldest units must have gone first."""
        if not waiting:
            return 0
        wave, least = [order for order in waiting if day_of[order] == day_of[waiting[0]]], math.inf
        for cart in next_carts(wave):
            for taken in takings(cart, left):
                after = tuple(units - taken[row] for row, units in enumerate(left))
                is_due = len(cart) == len(wave) or not options["dates_by_wave"]
                if not (is_due and leaves_older(before, after)):
                    rest = tuple(order for order in waiting if order not in cart)
                    least = min(least, length(frozenset(taken)) + best(rest, after, after if is_due else before))
        return least

    full = tuple(row["quantity"] for row in stock)
    return best(tuple(day_of), full, full)
