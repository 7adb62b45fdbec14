"""Quickest tours and best shifts by enumeration, with none of the package's code."""

import itertools
import math
import random
from collections import Counter

from tests.brute_force import shortest_tour
from tests.routing.small import FLOOR


def bin_of(row):
    return (
        row["sku"],
        row.get("aisle"),
        row.get("position"),
        row.get("node") or row.get("location"),
        str(row.get("level", "")),
    )


def handling(times, stock, bins):
    """The seconds for a tour and for these bins."""
    own = {key: max(row.get("extra", 0) for row in stock if bin_of(row) == key) for key in bins}
    by_level = {str(level): seconds for level, seconds in times.get("level", {}).items()}
    return times.get("tour", 0) + sum(times.get("pick", 0) + own[key] + by_level.get(key[-1], 0) for key in bins)


def length_on_floor(bins):
    stock = [{"sku": key, "aisle": key[1], "position": key[2], "quantity": 1} for key in bins]
    return shortest_tour({"layout": FLOOR, "stock": stock, "order": dict.fromkeys(bins, 1)})


def quickest(times, stock, order, length_through=length_on_floor):
    """The least seconds over all sets of bins that fill an order from its oldest units, or None."""
    needs = []
    for sku, missing in order.items():
        for date in sorted({row.get("expiry", "") for row in stock if row["sku"] == sku}):
            rows = [row for row in stock if (row["sku"], row.get("expiry", "")) == (sku, date) and row["quantity"]]
            if units := min(missing, sum(row["quantity"] for row in rows)):
                needs.append((units, rows))
                missing -= units
        if missing:
            return None

    def fills(bins):
        return all(sum(row["quantity"] for row in rows if bin_of(row) in bins) >= units for units, rows in needs)

    every, best = {bin_of(row) for _, rows in needs for row in rows}, math.inf
    for size in range(1, len(every) + 1):
        for bins in map(frozenset, itertools.combinations(every, size)):
            is_least = fills(bins) and not any(fills(bins - {key}) for key in bins)
            if is_least and (length := length_through(bins)) is not None:
                best = min(best, length / times["speed"] + handling(times, stock, bins))
    return None if best == math.inf else best + times.get("unit", 0) * sum(order.values())


def divisions(orders):
    if not orders:
        yield []
        return
    for rest in divisions(orders[1:]):
        yield [orders[:1], *rest]
        for at, cart in enumerate(rest):
            yield [*rest[:at], orders[:1] + cart, *rest[at + 1 :]]


def least_lateness(jobs, pickers):
    """Over every assignment and every sequence. A job is its seconds and its orders' due times."""

    def alone(own):
        return min(
            sum(
                max(0, finish - due)
                for finish, (_, dues) in zip(itertools.accumulate(job[0] for job in turn), turn, strict=True)
                for due in dues
            )
            for turn in itertools.permutations(own)
        )

    return min(
        sum(alone([job for job, who in zip(jobs, whose, strict=True) if who == picker]) for picker in range(pickers))
        for whose in itertools.product(range(pickers), repeat=len(jobs))
    )


def demand_of(lines, orders):
    demand = Counter()
    for line in lines:
        demand[line["sku"]] += line["quantity"] if line["order"] in orders else 0
    return +demand


def random_times(rng):
    level = {2: rng.choice([0, 7, 30]), 3: 45}
    return {
        "speed": rng.choice([0.5, 1, 1.3]),
        "tour": rng.choice([0, 20]),
        "pick": rng.choice([0, 8]),
        "unit": 1.5,
    } | {"level": level}


def random_shift(seed, orders, *, plenty, bins=2):
    """Times, stock on FLOOR with levels and seconds of its own, and order lines with due times."""
    rng = random.Random(f"shift {seed}")
    stock = [
        {"sku": sku, "aisle": rng.randrange(3), "position": rng.choice([2, 9, 17]), "level": rng.randint(1, 3)}
        | {"quantity": 99 if plenty else rng.randint(1, 6), "extra": rng.choice([0, 0, 11])}
        for sku in "abcd"
        for _ in range(rng.randint(1, bins))
    ]
    stock[0]["level"] = 2
    lines = []
    for order in range(orders):
        due = rng.choice([90, 150, 250, 400])
        for sku in rng.sample("abcd", rng.randint(1, 2)):
            lines.append({"order": f"o{order}", "sku": sku, "quantity": rng.randint(1, 4), "due": due})
    return random_times(rng), stock, lines
