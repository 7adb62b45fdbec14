"""The time and memory of a whole `sprpss route`, from its tables to its tables, at two sizes."""

import csv
import random
import tempfile
import time
from collections.abc import Mapping
from itertools import accumulate
from pathlib import Path
from typing import Any

import click

from benchmarks.harness.machine import in_fresh_process, peak_mib
from benchmarks.harness.run import Row, Run, run_options
from benchmarks.harness.tables import table

AISLES, CELLS, LEVELS = 50, 200, 6
BINS_PER_SKU = 4
LAYOUT = """
aisles = {{ {aisles} }}
cross_aisles = {cross_aisles}
depot = {{ x = 73.5, cross_aisle = 0 }}

[locations]
pattern = "{{aisle}}-{{cell}}-{{level}}"
cells = {{ first = 1.5, step = 1, count = {positions} }}
facing = true
"""


def write_warehouse(folder: Path, orders: int, blocks: int, seed: int) -> int:
    """Write a layout, two stock rows for each order, and orders of one to nine lines. Returns the number of lines.

    An SKU lies in one to seven bins anywhere. A fifth of the SKUs get four fifths of the lines, and hold more units.
    """
    chance = random.Random(seed)
    aisles = ", ".join(f"A{aisle:02} = {3 * aisle}" for aisle in range(AISLES))
    cross_aisles = [(CELLS // 2 + 2) * block / blocks for block in range(blocks + 1)]
    (folder / "layout.toml").write_text(LAYOUT.format(aisles=aisles, cross_aisles=cross_aisles, positions=CELLS // 2))
    weights: list[int] = []
    with (folder / "stock.csv").open("w") as file:
        print("sku,location,quantity", file=file)
        left = 2 * orders
        while left:
            weights.append(16 if len(weights) % 5 == 0 else 1)
            bins = min(left, chance.randint(1, 2 * BINS_PER_SKU - 1))
            left -= bins
            for _ in range(bins):
                code = f"A{chance.randrange(AISLES):02}-{chance.randint(1, CELLS):03}-{chance.randint(1, LEVELS)}"
                units = chance.randint(30, 90) * (4 if weights[-1] > 1 else 1) // bins
                print(f"{len(weights):08},{code},{units}", file=file)
    skus, cumulative, lines = range(1, len(weights) + 1), list(accumulate(weights)), 0
    with (folder / "orders.csv").open("w") as file:
        print("order,sku,quantity", file=file)
        for order in range(orders):
            for sku in chance.choices(skus, cum_weights=cumulative, k=chance.randint(1, 9)):
                print(f"SO{order:07},{sku:08},{chance.randint(1, 3)}", file=file)
                lines += 1
    return lines


def _command(arguments: list[str]) -> tuple[int, float, float]:
    from sprpss.cli.process import run

    return run("sprpss.cli.group", "sprpss", ["route", *arguments]), peak_mib(), time.process_time()


def measure(settings: Mapping[str, Any], orders: int) -> Row:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        lines = write_warehouse(folder, orders, settings["blocks"], settings["seed"])
        files = {"layout": "layout.toml", "stock": "stock.csv", "orders": "orders.csv"}
        files |= {"output": "picks.csv", "summary": "summary.csv"}
        in_fresh_process(_command, ["--example"])  # Compiles the solver, where that is still to do.
        started = time.perf_counter()
        status, mib, cpu = in_fresh_process(_command, [f"--{flag}={folder / file}" for flag, file in files.items()])
        seconds = time.perf_counter() - started
        if not (folder / "summary.csv").exists():
            return {"outcome": "error", "reason": f"exit status {status}"}
        with (folder / "summary.csv").open() as file:
            statuses = [row["status"] for row in csv.DictReader(file)]
    proved = statuses.count("optimal")
    outcome = "proved" if proved + statuses.count("infeasible") == orders else "error"
    sizes = {"orders": orders, "lines": lines, "stock rows": 2 * orders, "proved tours": proved}
    costs = {"seconds": seconds, "CPU seconds": cpu, "orders a second": orders / seconds, "peak MiB": mib}
    return {"outcome": outcome, **sizes, **costs}


@click.command()
@click.option("--orders", type=click.IntRange(10), default=100_000, show_default=True, help="The larger size.")
@click.option("--blocks", type=click.IntRange(1, 5), default=1, show_default=True)
@click.option("--seed", type=int, default=0, show_default=True)
@run_options
def command(run: Run, orders: int, blocks: int, seed: int) -> int:
    """Time `sprpss route` in a new process, with the stock drawn down, at a tenth of the size and at the whole."""
    sizes = {str(size): size for size in (orders // 10, orders)}
    rows = run.rows("route_scale", measure, sizes, {"blocks": blocks, "seed": seed})
    done = [row for row in rows if "seconds" in row]
    header = ["orders", "lines", "stock rows", "proved tours", "seconds", "CPU seconds", "orders a second", "peak MiB"]
    cells = [[row[column] for column in header] for row in done]
    growth = (
        f"Ten times the size takes {done[1]['seconds'] / done[0]['seconds']:.1f} times as long." if done[1:] else ""
    )
    return run.report("route_scale", rows, table(header, cells), growth)
