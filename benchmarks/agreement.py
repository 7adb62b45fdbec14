"""The MIP solvers against the known optima, on a sample that spans the classes."""

from itertools import product
from statistics import fmean

import click

from benchmarks.harness.instances import Source, source_options
from benchmarks.harness.run import Row, Run, run_options
from benchmarks.harness.tables import count, grouped, table
from benchmarks.harness.trials import (
    Trial,
    blocks_option,
    can_run,
    checked_against,
    run_trials,
    solver_option,
    time_limit_option,
)


@click.command()
@solver_option("highs", "scip")
@click.option(
    "--formulation", "formulations", multiple=True, default=["nf"], show_default=True, help="May be repeated."
)
@blocks_option(1, 2)
@time_limit_option(120)
@source_options
@run_options
def command(
    solvers: tuple[str, ...],
    formulations: tuple[str, ...],
    blocks: tuple[int, ...],
    time_limit: float,
    source: Source,
    run: Run,
) -> int:
    """HiGHS and SCIP against the optima, on seed 0 of every 7th class."""
    cases = source.cases(seeds=1, every=1 if source.classes else 7)
    trials = [
        Trial(case, number, solver, formulation)
        for formulation, number, solver, case in product(formulations, blocks, solvers, cases)
        if can_run(solver, formulation)
    ]
    rows = run_trials(run, "agreement", source, trials, time_limit)
    groups = grouped(rows, "formulation", "blocks", "solver", "scatter")
    header = ["Formulation", "Blocks", "Solver", "Scatter", "Runs", "Proved", "Time-outs", "Refused", "Wrong"]
    lines = [[*label, *_figures(some)] for label, some in groups.items()]
    return run.report("agreement", rows, table([*header, "Mean s", "Worst s"], lines), checked_against(rows))


def _figures(rows: list[Row]) -> list[object]:
    times = [row["seconds"] for row in rows if row["seconds"] is not None]
    outcomes = [count(rows, "proved"), count(rows, "timeout"), count(rows, "refused"), count(rows, "wrong", "error")]
    return [len(rows), *outcomes, fmean(times) if times else None, max(times, default=None)]
