"""This checkout's default solver against another installation's. The two take turns, file by file."""

import hashlib
import subprocess
import sys
from collections.abc import Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

import click

import sprpss
from benchmarks.harness.instances import Case, Source, source_options
from benchmarks.harness.programs import OTHER, THIS
from benchmarks.harness.run import Row, Run, run_options
from benchmarks.harness.solver_process import SolverProcess, solver_process
from benchmarks.harness.solves import contradiction
from benchmarks.harness.tables import figure, grouped, table
from benchmarks.harness.trials import time_limit_option
from sprpss.basics.errors import InputError
from sprpss.files.text import read_bytes
from sprpss.problem.instance import Instance

Solvers = Mapping[str, SolverProcess]
_SHORT_LIMIT = 1


@click.command()
@click.option("--against", required=True, metavar="PYTHON", help="The Python of the other installation.")
@click.option("--folder", type=click.Path(exists=True, file_okay=False, path_type=Path), help="Of JSON instances.")
@time_limit_option(60)
@source_options
@run_options
def command(against: str, folder: Path | None, time_limit: float, source: Source, run: Run) -> int:
    """Solve times against another installation.

    It runs the paper's classes with one block and two, or else the JSON instances of a folder.
    """
    if not run.executor.serial:
        raise InputError("this benchmark times one solve at a time, so it takes neither --jobs nor --scheduler")
    settings = {"against": against, "time_limit": time_limit}
    with ExitStack() as stack:
        pythons = {THIS: sys.executable, OTHER: against}
        solvers = {side: stack.enter_context(solver_process(python)) for side, python in pythons.items()}
        _warm_up(solvers)
        if folder is None:
            cases = {f"{case.name}/{blocks}": (case, blocks) for case in source.cases() for blocks in (1, 2)}
            rows = run.rows("versus", partial(_measure_class, solvers), cases, settings | source.settings())
            return run.report("versus", rows, _totals(rows))
        paths = sorted(folder.glob("*.json"))
        files = {f"{path.name}/{hashlib.sha256(read_bytes(path)).hexdigest()[:8]}": path for path in paths}
        rows = run.rows("versus-files", partial(_measure_file, solvers), files, settings)
        return run.report("versus-files", rows, *_by_file(rows))


def _warm_up(solvers: Solvers) -> None:
    """Load all kernels, on a hard instance that no benchmark measures."""
    subprocess.run([sys.executable, "-m", "sprpss", "compile"], stdout=subprocess.DEVNULL, check=False)
    design: dict[str, Any] = {"aisles": 50, "cells": 60, "scatter": 10, "demand": "general", "storage": "uniform"}
    for solver in solvers.values():
        for skus in (3, 100):
            solver.solve(sprpss.generate(**design, skus=skus, seed=10**6), time_limit=_SHORT_LIMIT)


def _measure_class(solvers: Solvers, settings: Mapping[str, Any], task: tuple[Case, int]) -> Row:
    case, blocks = task
    if case.seed % 2:  # Whoever goes second finds the processor's caches warmer, so each side does so half of the time.
        solvers = dict(reversed(list(solvers.items())))
    return {"blocks": blocks, **_both(solvers, case.load(blocks), settings["time_limit"])}


def _measure_file(solvers: Solvers, settings: Mapping[str, Any], path: Path) -> Row:
    instance = sprpss.read(path)
    short = _both(solvers, instance, _SHORT_LIMIT)
    full = _both(solvers, instance, settings["time_limit"])
    runs = [row[side] for row in (short, full) for side in solvers]
    return {"file": path.stem, **full, "short": short, **contradiction(runs)}


def _both(solvers: Solvers, instance: Instance, time_limit: float) -> Row:
    runs = {side: solver.solve(instance, time_limit=time_limit) for side, solver in solvers.items()}
    return runs | contradiction(list(runs.values()))


def _totals(rows: list[Row]) -> str:
    def line(name: object, some: list[Row]) -> list[object]:
        cells = [name, len(some), sum(row[THIS]["status"] == "optimal" for row in some)]
        for summary in (sum, max):
            ours, theirs = (summary([row[side]["seconds"] for row in some]) for side in (THIS, OTHER))
            cells += [ours, theirs, ours / theirs]
        return cells

    header = ["Blocks", "Runs", "Proved", "Total s", "Other", "Share", "Worst s", "Other", "Share"]
    by_blocks = [line(blocks, some) for (blocks,), some in grouped(rows, "blocks").items()]
    return table(header, [*by_blocks, line("all", rows)])


def _by_file(rows: list[Row]) -> list[str]:
    def gap(run: Row) -> float:
        return float(100 * (1 - (run["bound"] or 0) / run["length"])) if run["length"] else 0.0

    def excess(row: Row, side: str) -> float:
        """Of the short run's tour over the best that is known."""
        best = min(row[THIS]["length"], row[OTHER]["length"])
        return float(100 * (row["short"][side]["length"] / best - 1)) if best else 0.0

    header, lines = ["File"], [[row["file"]] for row in rows]
    for side in (THIS, OTHER):
        header += [f"Length, {side}", "Seconds", "Gap %", f"Excess % after {_SHORT_LIMIT} s"]
        for line, row in zip(lines, rows, strict=True):
            line += [row[side]["length"], row[side]["seconds"], gap(row[side]), excess(row, side)]
    proved = [row for row in rows if row[THIS]["status"] == "optimal"]
    if not proved:
        return [table(header, lines)]
    ours, theirs = (sum(row[side]["seconds"] for row in proved) for side in (THIS, OTHER))
    our_excess, their_excess = (fmean(excess(row, side) for row in proved) for side in (THIS, OTHER))
    total = (
        f"This proves {len(proved)} files in {figure(ours)} s. The other runs {figure(theirs)} s on them, which is"
        f" {figure(theirs / ours)} times as long. After {_SHORT_LIMIT} s, the tours are {figure(our_excess)}% above"
        f" these optima on average, and the other's {figure(their_excess)}%."
    )
    return [table(header, lines), total]
