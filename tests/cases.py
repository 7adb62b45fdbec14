"""Seeded random instances, small enough for brute force and awkward on purpose."""

import itertools
import random


def random_case(seed, *, blocks=None, ends=False, places=8, bulk=False):
    """An instance dict whose order can be filled.

    Spacing is uneven, and fractional in one case of three. There may be a single aisle, positions on cross-aisles,
    several SKUs at a position, several bins of one SKU there, and terminals off the aisles or with an offset.
    """
    rng = random.Random(seed)
    decimals = rng.choice([0, 0, 3])

    def between(low, high):
        return min(high, max(low, round(rng.uniform(low, high), decimals)))

    def coordinates(count, widest):
        gaps = [between(1, widest) for _ in range(count - 1)]
        return [round(at, 3) for at in itertools.accumulate(gaps, initial=between(-3, 3))]

    aisles = coordinates(rng.choice([1, 2, 3, 4, 5, 6]), 7)
    cross_aisles = coordinates((blocks or rng.randint(1, 4)) + 1, 20)

    def terminal():
        on_aisle = rng.random() < 0.75
        where = {"aisle": rng.randrange(len(aisles))} if on_aisle else {"x": between(aisles[0] - 4, aisles[-1] + 4)}
        return {**where, "cross_aisle": rng.randrange(len(cross_aisles)), "offset": rng.choice([0, 0, between(0, 5)])}

    def position():
        special = [*cross_aisles, round((cross_aisles[0] + cross_aisles[-1]) / 2, 4)]
        return rng.choice(special) if rng.random() < 0.2 else between(cross_aisles[0], cross_aisles[-1])

    layout = {"aisles": aisles, "cross_aisles": cross_aisles, "depot": terminal()}
    if ends:
        layout["ends"] = [layout["depot"] if rng.random() < 0.2 else terminal() for _ in range(rng.randint(1, 3))]
    skus, most = "abcde"[: rng.randint(1, 5)], 400 if bulk else rng.choice([1, 3, 3])
    stock = []
    for _ in range(rng.randint(1, places) if rng.random() < 0.3 else places):
        place = {"aisle": rng.randrange(len(aisles)), "position": position()}
        for _ in range(rng.choice([1, 1, 1, 2, 3])):
            label = {"location": f"L{len(stock)}"} if rng.random() < 0.3 else {}
            stock.append({"sku": rng.choice(skus), **place, "quantity": rng.randint(1, most), **label})
    held = {sku: sum(row["quantity"] for row in stock if row["sku"] == sku) for sku in skus}
    order = {sku: rng.randint(1, min(units, 2 * most - 1)) for sku, units in held.items() if units}
    return {"version": 1, "layout": layout, "stock": stock, "order": order}
