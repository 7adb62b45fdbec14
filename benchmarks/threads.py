"""How well `native` solves from several threads at once."""

import os
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import click

import sprpss
from benchmarks.harness.run import Row, Run, run_options
from benchmarks.harness.solves import warm_up
from benchmarks.harness.tables import table

# The designs, and how many instances of each are solved.
SIZES: dict[str, tuple[dict[str, Any], int]] = {
    "large": ({"aisles": 50, "cells": 60, "scatter": 10, "skus": 30, "blocks": 2}, 100),
    "small": ({"aisles": 10, "cells": 30, "scatter": 2, "skus": 7, "blocks": 1}, 2000),
}


@click.command()
@click.option("--threads", type=click.IntRange(2), default=max(2, os.cpu_count() or 2), help="One per core by default.")
@click.option("--share", type=click.FloatRange(0.01, 10), default=1.0, help="Solve this share of the instances.")
@run_options
def command(run: Run, **settings: float) -> int:
    """The same generated orders in one thread and in several."""
    rows = run.rows("threads", _measure, SIZES, settings)
    lines = [[row["case"], row["orders"], row["one"], row["several"], row["one"] / row["several"]] for row in rows]
    header = ["Size", "Orders", "1 thread, s", f"{settings['threads']} threads, s", "Speed-up"]
    return run.report("threads", rows, table(header, lines))


def _measure(settings: Mapping[str, Any], size: tuple[dict[str, Any], int]) -> Row:
    design, count = size
    seeds = range(round(count * settings["share"]))
    instances = [sprpss.generate(**design, demand="general", seed=seed) for seed in seeds]
    warm_up("native", None, design["blocks"], "optimal")

    def timed(threads: int) -> tuple[float, list[sprpss.Solution]]:
        with ThreadPoolExecutor(threads) as pool:
            started = time.perf_counter()
            solutions = list(pool.map(sprpss.solve, instances))
            return time.perf_counter() - started, solutions

    (one, alone), (several, together) = timed(1), timed(settings["threads"])
    outcome = {"outcome": "proved"} if alone == together else {"outcome": "wrong", "reason": "the tours differ"}
    return {**outcome, "orders": len(instances), "one": one, "several": several}
