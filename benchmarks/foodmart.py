"""Forming carts on a graph floor, against the published optima of the Foodmart files."""

import time
from collections.abc import Mapping
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

import click

import sprpss
from benchmarks.harness.carts import warm_up_carts
from benchmarks.harness.gscop import read_batching
from benchmarks.harness.instances import read_table
from benchmarks.harness.run import Row, Run, run_options
from benchmarks.harness.tables import table

# The optima are published with two decimals.
_ROUNDING = 0.015


def measure(settings: Mapping[str, Any], case: tuple[Path, float]) -> Row:
    warm_up_carts()
    path, optimum = case
    layout, stock, lines, figures = read_batching(path)
    started = time.perf_counter()
    routes = sprpss.route(
        layout, stock, lines, cart_limit={"boxes": figures["K: NbBoxesTrolley"]}, seed=settings["seed"]
    )
    row = {"optimum": optimum, "length": routes.length, "seconds": time.perf_counter() - started}
    if routes.length < optimum - _ROUNDING:
        return row | {"outcome": "wrong", "reason": f"the length {routes.length} is under the optimum {optimum}"}
    return row


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--files", default="*", metavar="GLOB", help="Only these files, as in '*d20*'.")
@click.option("--seed", type=int, default=0, show_default=True)
@run_options
def command(folder: Path, files: str, seed: int, run: Run) -> int:
    """Put the orders of the Foodmart files on carts, at the default effort.

    FOLDER has FoodmartData, and a values.csv with the columns file (a path in FOLDER) and value.
    """
    known = read_table(folder / "values.csv", "file", "value")
    chosen = [name for name in known if name.startswith("Foodmart") and fnmatch(name, files)]
    cases = {Path(name).stem: (folder / name, float(known[name]["value"])) for name in chosen}
    rows = run.rows("foodmart", measure, cases, {"seed": seed})
    cells = [[row["case"], f"{row['optimum']:.2f}", f"{row['length']:.2f}", row["seconds"]] for row in rows]
    reached = sum(row["length"] <= row["optimum"] + _ROUNDING for row in rows)
    total = (
        f"{reached} of {len(rows)} optima are reached, in at most {max(row['seconds'] for row in rows):.1f} s a file."
    )
    return run.report("foodmart", rows, table(["File", "Optimum", "Length", "Seconds"], cells), total)
