"""The default solver on every instance of the paper's classes."""

from statistics import fmean, median

import click

from benchmarks.harness.instances import Case, Source, kind_of, source_options
from benchmarks.harness.run import Row, Run, run_options
from benchmarks.harness.tables import count, grouped, table
from benchmarks.harness.trials import Trial, blocks_option, checked_against, run_trials, time_limit_option


@click.command()
@blocks_option(1, 2)
@time_limit_option(60)
@source_options
@run_options
def command(blocks: tuple[int, ...], time_limit: float, source: Source, run: Run) -> int:
    """All 10,560 files against their optima, with the worst times."""
    cases = source.cases()
    trials = [Trial(case, number, "auto", "nf") for number in blocks for case in cases]
    rows = run_trials(run, "mainz", source, trials, time_limit)
    labelled = [row | {"kind": kind_of(row)} for row in rows]
    lines = [[kind, number, *_figures(some)] for (number, kind), some in grouped(labelled, "blocks", "kind").items()]
    header = ["Instances", "Blocks", "Runs", "Proved", "Mean ms", "Median ms", "Worst ms", "Over 1 s"]
    timed = sorted((row for row in rows if row["seconds"] is not None), key=lambda row: -row["seconds"])
    slowest = [[row["instance"], row["blocks"], 1000 * row["seconds"], row["outcome"]] for row in timed[:5]]
    return run.report(
        "mainz",
        rows,
        table(header, [*lines, ["all", None, *_figures(rows)]]),
        table(["Slowest", "Blocks", "ms", "Outcome"], slowest),
        checked_against(rows),
        _against_published(rows, cases),
    )


def _figures(rows: list[Row]) -> list[object]:
    times = [1000 * row["seconds"] for row in rows if row["seconds"] is not None]
    spread = [summary(times) if times else None for summary in (fmean, median, max)]
    return [len(rows), count(rows, "proved"), *spread, sum(ms > 1000 for ms in times)]


def _against_published(rows: list[Row], cases: list[Case]) -> str:
    """Our proved two-block lengths beside the authors' values, which are no oracle.

    See docs/course/published-results.md.
    """
    published = {case.name: case.figure("two_blocks_published") for case in cases}
    compared = [
        {"kind": kind_of(row), "sign": (value > row["length"]) - (value < row["length"])}
        for row in rows
        if row["blocks"] == 2 and row["outcome"] == "proved" and (value := published[row["instance"]]) is not None
    ]
    lines = [
        [kind, *[sum(row["sign"] == sign for row in some) for sign in (-1, 0, 1)]]
        for (kind,), some in grouped(compared, "kind").items()
    ]
    return table(["Published two-block value", "Below ours", "Equal", "Above ours"], lines) if lines else ""
