"""Ways to push a random case to the limits of a solver's tolerances."""

import random

from tests.cases import random_case


def _moved(data, move_x, move_y, move_offset):
    layout = data["layout"]
    xs = {x: move_x(x) for x in [*layout["aisles"], layout["depot"].get("x", 0)]}
    ys = {y: move_y(y) for y in [*layout["cross_aisles"], *(row["position"] for row in data["stock"])]}
    depot = layout["depot"] | {"offset": move_offset(layout["depot"]["offset"])}
    depot |= {"x": xs[depot["x"]]} if "x" in depot else {}
    moved = {"aisles": [xs[x] for x in layout["aisles"]], "cross_aisles": [ys[y] for y in layout["cross_aisles"]]}
    stock = [row | {"position": ys[row["position"]]} for row in data["stock"]]
    return data | {"layout": moved | {"depot": depot}, "stock": stock}


def tiny(data, rng):
    scale = rng.choice([1e-7, 3.3e-13, 1e-100])
    return _moved(data, *[lambda at: at * scale] * 3)


def huge(data, rng):
    """Whole numbers near the limit, where tours that were equally long now differ by a few units."""
    return _moved(data, *[lambda at: round(at * 10**7) + rng.randrange(4)] * 2, round)


def far_aisle(data, rng):
    """An aisle that no good tour goes to, with costs a trillion times those that decide."""
    data = _moved(data, *[lambda at: at * 1.1e-5] * 3)
    layout = data["layout"]
    far = {"sku": next(iter(data["order"])), "aisle": len(layout["aisles"]), "position": layout["cross_aisles"][0]}
    stock = [*data["stock"], far | {"quantity": 5}]
    return data | {"layout": layout | {"aisles": [*layout["aisles"], 10**9]}, "stock": stock}


def bulk(data, rng):
    """Large quantities, where some bins together meet a demand exactly, or miss it by one unit."""
    most = rng.choice([2 * 10**3, 10**5, 10**7, 10**11])
    stock = [row | {"quantity": rng.randint(most // 2, most)} for row in data["stock"]]
    order = {}
    for sku in data["order"]:
        bins = [row["quantity"] for row in stock if row["sku"] == sku]
        some = sum(rng.sample(bins, rng.randint(1, (len(bins) + 1) // 2)))
        order[sku] = min(some + rng.randint(0, 1), sum(bins), 10**12)
    return data | {"stock": stock, "order": order}


EXTREMES = (tiny, huge, far_aisle, bulk)


def extreme_case(extreme, seed, blocks=1):
    return extreme(random_case(seed, blocks=blocks), random.Random(seed))
