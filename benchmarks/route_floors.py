"""Many small orders on each kind of floor, and without a stock table, against the same on the full grid."""

import csv
import json
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from statistics import median
from typing import Any

import click

import sprpss
from benchmarks.harness.drawn_floors import grid_graph
from benchmarks.harness.run import Row, Run, run_options
from benchmarks.harness.tables import table
from benchmarks.route_scale import AISLES, CELLS, write_warehouse
from sprpss.geometry.floor import floor_of

FULL_GRID = "Full grid"
# The layout, the stock and the orders.
Files = tuple[Path, Path | None, Path]


def write_variants(folder: Path, orders: int) -> dict[str, Files]:
    """The warehouse of `route-scale`, and three others with its orders."""
    write_warehouse(folder, orders, blocks=1, seed=0)
    layout, stock, lines = folder / "layout.toml", folder / "stock.csv", folder / "orders.csv"
    (folder / "closed.toml").write_text('closed = [{ aisle = "A20", from = 50.6, to = 51.4 }]\n' + layout.read_text())
    graph = grid_graph(AISLES, cross_aisles=2, cells=CELLS // 2).to_dict() | {"depot": f"{AISLES // 2}-0"}
    (folder / "graph.json").write_text(json.dumps(graph))
    with stock.open() as file:
        rows = list(csv.DictReader(file))
    with (folder / "on_nodes.csv").open("w") as file:
        print("sku,node,quantity", file=file)
        for row in rows:
            aisle, cell, _ = row["location"].removeprefix("A").split("-")
            print(f"{row['sku']},{int(aisle)}-{(int(cell) + 1) // 2},{row['quantity']}", file=file)
    location = {row["sku"]: row["location"] for row in rows}
    with lines.open() as source, (folder / "placed.csv").open("w") as file:
        print("order,sku,quantity,location", file=file)
        for line in csv.DictReader(source):
            print(*line.values(), location[line["sku"]], sep=",", file=file)
    return {
        FULL_GRID: (layout, stock, lines),
        "One closed stretch": (folder / "closed.toml", stock, lines),
        "A graph with a node for each position": (folder / "graph.json", folder / "on_nodes.csv", lines),
        "No stock table": (layout, None, folder / "placed.csv"),
    }


def measure(settings: Mapping[str, Any], orders: int) -> Row:
    """The variants take turns. The first round loads the code, and does not count."""
    with tempfile.TemporaryDirectory() as name:
        variants = write_variants(Path(name), orders)
        seconds: dict[str, list[float]] = {variant: [] for variant in variants}
        for _ in range(1 + settings["repeats"]):
            for variant, files in variants.items():
                floor_of.cache_clear()
                started = time.perf_counter()
                routes = sprpss.route(*files)
                seconds[variant].append(time.perf_counter() - started)
                if any(tour.status not in ("optimal", "infeasible") for tour in routes.tours):
                    return {"outcome": "error", "reason": f"{variant}: a tour is not proved"}
                del routes
    return {"outcome": "proved", "seconds by floor": {variant: median(some[1:]) for variant, some in seconds.items()}}


@click.command()
@click.option("--orders", type=click.IntRange(10), default=5_000, show_default=True)
@click.option("--repeats", type=click.IntRange(1), default=5, show_default=True)
@run_options
def command(run: Run, orders: int, repeats: int) -> int:
    """Time `sprpss.route` in a warm process, from the files to the verified tours, with the floor built anew."""
    rows = run.rows("route_floors", measure, {f"{orders} orders": orders}, {"repeats": repeats})
    seconds = rows[0].get("seconds by floor", {})
    cells = [[variant, taken, taken / seconds[FULL_GRID]] for variant, taken in seconds.items()]
    return run.report("route_floors", rows, table(["Floor", "Seconds", "Times the full grid"], cells))
