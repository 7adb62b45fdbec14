"""Forming carts on the published order-batching files, against their best known values."""

import time
from collections.abc import Mapping
from fnmatch import fnmatch
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import click

from benchmarks.harness.carts import warm_up_carts
from benchmarks.harness.instances import read_table
from benchmarks.harness.run import Row, Run, run_options
from benchmarks.harness.solves import same_length
from benchmarks.harness.tables import count, grouped, table
from sprpss.basics.errors import SolverError
from sprpss.basics.settings import Settings
from sprpss.carts.planning import solve_wave
from sprpss.carts.workload import Plan, Workload
from sprpss.files.mainz import parse_batching
from sprpss.files.text import naming, read_text


class File(NamedTuple):
    name: str
    text: str
    best_known: float
    proved: bool


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--values", type=Path, metavar="CSV", help="The best known values.  [default: FOLDER/values.csv]")
@click.option("--files", default="*", metavar="GLOB", help="Only these files, as in 'muter*'.")
@click.option("--every", type=click.IntRange(1), default=1, metavar="K", help="Only every Kth of them.")
@click.option("--time-limit", type=click.FloatRange(0), default=10, show_default=True, metavar="SECONDS")
@run_options
def command(folder: Path, values: Path | None, files: str, every: int, time_limit: float, run: Run) -> int:
    """Put the orders of batching files on carts, and compare with the best known values.

    The table of values has the columns file (a path in FOLDER), best_known and proved (true or false).
    """
    known = read_table(values or folder / "values.csv", "file", "best_known", "proved")
    chosen = [name for name in known if fnmatch(name, files)][::every]
    cases = {
        name: File(
            name, read_text(folder / name).text, float(known[name]["best_known"]), known[name]["proved"] == "true"
        )
        for name in chosen
    }
    name = f"batching-{time_limit:g}s"
    rows = run.rows(name, _measure, cases, {"time_limit": time_limit})
    solved = [row for row in rows if row["outcome"] != "error"]
    header = ["Set", "Files", "Proved", "At the best known", "Below it", "Mean % above", "Worst %", "Mean seconds"]
    lines = [_line(label, some) for (label,), some in grouped(solved, "set").items()]
    records = [
        f"- {row['case']}: {row['length']}, where {row['known']} was the best known. Its carts: {row['carts']}"
        for row in solved
        if row["above"] < 0
    ]
    return run.report(name, rows, table(header, lines), "\n".join(records))


def _line(label: str, rows: list[Row]) -> list[object]:
    above = [row["above"] for row in rows]
    matched, below = above.count(0), sum(gap < 0 for gap in above)
    seconds = fmean(row["seconds"] for row in rows)
    return [label, len(rows), count(rows, "proved"), matched, below, fmean(above), max(above), seconds]


def _measure(settings: Mapping[str, Any], file: File) -> Row:
    warm_up_carts()
    with naming(file.name):
        wave = Workload.from_batching(parse_batching(file.text))
    started = time.perf_counter()
    try:
        plan = solve_wave(wave, settings=Settings(time_limit=settings["time_limit"]))
    except SolverError as error:
        return {"outcome": "error", "reason": str(error)}
    fault = _fault(plan, file)
    return {
        "outcome": "wrong" if fault else "proved" if plan.status == "optimal" else "timeout",
        **({"reason": fault} if fault else {}),
        # The two folders of Henn and Wäscher's files are one set.
        "set": file.name.partition("/")[0].removesuffix("-abc").removesuffix("-uniform"),
        "known": file.best_known,
        "length": plan.length,
        "bound": plan.bound,
        "above": 0.0 if same_length(plan.length, file.best_known) else 100 * (plan.length / file.best_known - 1),
        "seconds": time.perf_counter() - started,
        "carts": [list(cart.orders) for cart in plan.carts],
    }


def _fault(plan: Plan, file: File) -> str | None:
    if plan.bound is not None and plan.bound > file.best_known and not same_length(plan.bound, file.best_known):
        return f"the bound {plan.bound} exceeds the known {file.best_known}"
    if file.proved and plan.length < file.best_known and not same_length(plan.length, file.best_known):
        return f"the length {plan.length} is under the proved {file.best_known}"
    return None
