"""What it saves to choose the bins while the carts are formed, against choosing them first."""

import random
import time
from collections.abc import Mapping
from statistics import fmean
from typing import Any

import click

from benchmarks.harness.carts import warm_up_carts
from benchmarks.harness.run import Row, Run, run_options
from benchmarks.harness.tables import table
from sprpss.carts.planning import solve_wave
from sprpss.carts.walker import Walker
from sprpss.carts.workload import Workload, length_of
from sprpss.problem.grid import CellGrid
from sprpss.problem.instance import Stock

AISLES, CELLS, BINS_PER_SKU, CART_ORDERS = 20, 60, 4, 6


def generated_wave(orders: int, blocks: int, seed: int) -> Workload:
    """Each cell holds 4 to 12 units of one SKU. An order has one to five lines, each of one or two units."""
    chance, grid = random.Random(seed), CellGrid(AISLES, CELLS, blocks)
    cells = [(aisle, cell) for aisle in range(AISLES) for cell in range(CELLS)]
    chance.shuffle(cells)
    bins: dict[str, list[Stock]] = {}
    for at, (aisle, cell) in enumerate(cells):
        sku = str(at // BINS_PER_SKU)
        bins.setdefault(sku, []).append(Stock(sku, chance.randint(4, 12), aisle, grid.position(cell)))
    demands = [
        {sku: chance.randint(1, 2) for sku in chance.sample(list(bins), chance.randint(1, 5))} for _ in range(orders)
    ]
    stock = [row for rows in bins.values() for row in rows]
    return Workload.of_one_wave(
        grid.layout(0, depot_at_back=False), stock, demands, capacity=(CART_ORDERS,), loads=[(1,)] * orders
    )


def with_bins_chosen(wave: Workload, walker: Walker) -> Workload:
    """The wave in which each order must take the bins of its own shortest tour. Each pick is an SKU of its own."""
    singles = walker.in_turn(wave, [(order,) for order in range(len(wave.orders))])
    picks = [
        [pick._replace(sku=f"{order}/{at}") for at, pick in enumerate(cart.tour.picks)]
        for order, cart in enumerate(singles)
    ]
    stock, orders = (
        [pick for some in picks for pick in some],
        [{pick.sku: pick.quantity for pick in some} for some in picks],
    )
    return Workload.of_one_wave(wave.layout, stock, orders, wave.capacity, wave.loads)


def measure(settings: Mapping[str, Any], seed: int) -> Row:
    warm_up_carts()
    wave = generated_wave(settings["orders"], settings["blocks"], seed)
    walker = Walker()
    started = time.perf_counter()
    together = solve_wave(wave)
    seconds = time.perf_counter() - started
    batched = solve_wave(with_bins_chosen(wave, walker))
    return {
        "order of arrival": length_of(walker.in_turn(wave, wave.in_order_of_arrival)),
        "bins first": batched.length,
        "bins first, routed again": length_of(walker.in_turn(wave, [cart.orders for cart in batched.carts])),
        "together": together.length,
        "seconds": seconds,
    }


@click.command()
@click.option("--waves", type=click.IntRange(1), default=10, show_default=True)
@click.option("--orders", type=click.IntRange(1, 200), default=120, show_default=True)
@click.option("--blocks", type=click.IntRange(1, 5), default=1, show_default=True)
@run_options
def command(run: Run, waves: int, orders: int, blocks: int) -> int:
    """Form carts of six orders in generated waves with four bins to an SKU, at the default effort."""
    cases = {f"seed {seed}": seed for seed in range(waves)}
    rows = run.rows("scattered_carts", measure, cases, {"orders": orders, "blocks": blocks})
    header = ["order of arrival", "bins first", "bins first, routed again", "together", "seconds"]
    saved = [100 * (1 - row["together"] / row["bins first, routed again"]) for row in rows]
    cells = [[row["case"], *(float(row[key]) for key in header), less] for row, less in zip(rows, saved, strict=True)]
    total = (
        f"Choosing bins and carts together is {fmean(saved):.1f}% shorter on average, and at least {min(saved):.1f}%,"
        " than choosing each order's bins first, forming carts by the same search, and routing each cart again."
    )
    return run.report("scattered_carts", rows, table(["wave", *header, "% saved"], cells), total)
