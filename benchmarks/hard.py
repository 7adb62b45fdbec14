"""The default solver on instances beyond the paper's sizes."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

import click

from benchmarks.harness.hard_orders import CLASSES
from benchmarks.harness.instance_files import File, class_of, listed_files
from benchmarks.harness.machine import in_fresh_process, peak_mib
from benchmarks.harness.run import FAULTS, Row, Run, run_options
from benchmarks.harness.solves import contradiction, timed_solve
from benchmarks.harness.tables import count, grouped, table
from benchmarks.harness.trials import time_limit_option
from sprpss.basics import limits


@click.command()
@click.argument("folder", required=False, type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--files", default="*", metavar="GLOB", help="Only these files, as in 'mixed-*'.")
@click.option("--count", "seeds", default=3, show_default=True, help="The generated files of each class.")
@time_limit_option(60)
@click.option("--short-limit", default=0.1, show_default=True, metavar="SECONDS", help="For the early tour.")
@click.option("--memory-limit", default=limits.DEFAULT_MEMORY_MIB, show_default=True, metavar="MIB")
@run_options
def command(folder: Path | None, files: str, seeds: int, run: Run, **settings: float) -> int:
    """Time to proof, peak memory and the tour after 0.1 s, on generated orders.

    A FOLDER takes their place. It holds JSON instances, and an optima.csv with the columns file and optimum.
    """
    cases = listed_files(folder, files) if folder else _generated(seeds, files)
    keyed = {f"{file.name}/{hashlib.sha256(repr(file).encode()).hexdigest()[:8]}": file for file in cases}
    rows = run.rows("hard", _measure, keyed, settings)

    classed = [row | {"class": class_of(row["file"])} for row in rows]
    lines = [[name, *_figures(some)] for (name,), some in grouped(classed, "class").items()]
    early = f"Worst excess % after {settings['short_limit']:g} s"
    header = ["Class", "Files", "Proved", "Least s", "Most s", "Worst gap %", "Peak MiB", early]
    legend = (
        "The gap is the share of a tour's length by which the bound falls short of it. The excess is over the best"
        " known tour. The peak is that of a whole fresh process."
    )
    return run.report("hard", rows, table(header, lines), legend)


def _generated(seeds: int, pattern: str) -> Iterator[File]:
    for class_name, make in CLASSES.items():
        for seed in range(seeds):
            name = f"{class_name}-{seed}.json"
            if fnmatch(name, pattern):
                yield File(name, json.dumps(make(seed=seed).to_dict()).encode(), optimum=None)


def _measure(settings: Mapping[str, Any], file: File) -> Row:
    return in_fresh_process(_solve_twice, settings, file)


def _solve_twice(settings: Mapping[str, Any], file: File) -> Row:
    def solve(time_limit: float) -> Row:
        return timed_solve(file.instance(), file.optimum, time_limit=time_limit, memory_limit=settings["memory_limit"])

    short, full = solve(settings["short_limit"]), solve(settings["time_limit"])
    if short["outcome"] in FAULTS:
        fault = {"outcome": short["outcome"], "reason": short["reason"]}
    else:
        fault = contradiction([short, full])
    return {"file": file.name, **full, **fault, "short": short, "peak_mib": peak_mib()}


def _figures(rows: list[Row]) -> list[object]:
    toured = [row for row in rows if row["length"] and row["short"]["length"]]
    seconds = [row["seconds"] for row in toured]
    gaps = [100 * (1 - (row["bound"] or 0) / row["length"]) for row in toured]
    excesses = [100 * (row["short"]["length"] / (row["known"] or row["length"]) - 1) for row in toured]
    return [
        len(rows),
        count(rows, "proved"),
        min(seconds, default=None),
        max(seconds, default=None),
        max(gaps, default=None),
        max(row["peak_mib"] for row in rows),
        max(excesses, default=None),
    ]
