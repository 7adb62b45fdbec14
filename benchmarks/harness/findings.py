"""What Tables EC.3 and EC.4 show, each finding as a ratio of times that is above 1 where the finding holds."""

from collections.abc import Callable, Iterator
from statistics import fmean, geometric_mean
from typing import NamedTuple

from benchmarks.harness.duels import duel
from benchmarks.harness.run import Row
from benchmarks.harness.tables import count, figure, grouped, table

# The proofs within so many seconds are counted apart.
_QUICK = 10


class Cell(NamedTuple):
    """A class with general demand, and a model of it."""

    scatter: int
    aisles: int
    cells: int
    skus: int
    blocks: int
    formulation: str


class Ratio(NamedTuple):
    value: float
    # A time-out went into it.
    distorted: bool


# One solver's runs.
Runs = dict[Cell, list[Row]]


class Finding(NamedTuple):
    claim: str
    measure: str
    ratios: Callable[[Runs], list[Ratio]]
    # Further figures that bear on it, each above 0 where it speaks for the finding, and below 0 where against.
    others: Callable[[Runs], list[float]] = lambda runs: []


def _gs_over_nf(runs: Runs, cell: Cell) -> Ratio | None:
    """The paper's speed-up: the mean of the files' ratios. A file on which both ran out of time says nothing."""
    gs = {row["instance"]: row for row in runs.get(cell._replace(formulation="gs"), [])}
    pairs = [[gs[row["instance"]], row] for row in runs.get(cell, []) if row["instance"] in gs]
    pairs = [pair for pair in pairs if count(pair, "proved")]
    if not pairs:
        return None
    mean = fmean(gs_run["seconds"] / nf_run["seconds"] for gs_run, nf_run in pairs)
    return Ratio(mean, distorted=any(count(pair, "timeout") for pair in pairs))


def _time(runs: Runs, cell: Cell) -> Ratio | None:
    if cell not in runs:
        return None
    return Ratio(fmean(row["seconds"] for row in runs[cell]), distorted=count(runs[cell], "timeout") > 0)


def _one_block(runs: Runs) -> list[Cell]:
    return [cell for cell in runs if cell.blocks == 1 and cell.formulation == "nf"]


def _speed_ups(runs: Runs) -> list[Ratio]:
    return [ratio for cell in _one_block(runs) if (ratio := _gs_over_nf(runs, cell))]


def _proofs_and_total(runs: Runs) -> list[float]:
    """A model that wins most classes is not the faster one if it proves fewer files, or takes longer in total."""
    both = duel([row for rows in runs.values() for row in rows], "nf", "gs")
    return [both.more_proofs, both.speed_up - 1] if both.ours else []


def _growth(
    quantity: Callable[[Runs, Cell], Ratio | None], field: str, before: int, after: int
) -> Callable[[Runs], list[Ratio]]:
    """How a quantity changes from one-block classes to those that differ from them only in `field`."""

    def ratios(runs: Runs) -> list[Ratio]:
        starts = [cell for cell in _one_block(runs) if getattr(cell, field) == before]
        changed = [Cell(**cell._asdict() | {field: after}) for cell in starts]
        pairs = [(quantity(runs, old), quantity(runs, new)) for old, new in zip(starts, changed, strict=True)]
        # With time-outs on both sides, a ratio would measure only the time limit.
        known = [(old, new) for old, new in pairs if old and new and not (old.distorted and new.distorted)]
        return [Ratio(new.value / old.value, old.distorted or new.distorted) for old, new in known]

    return ratios


FINDINGS = (
    Finding("`nf` is faster than `gs`", "gs/nf", _speed_ups, _proofs_and_total),
    Finding("Its lead is larger on short pick lists", "gs/nf at n=3, over n=30", _growth(_gs_over_nf, "skus", 30, 3)),
    Finding("Its lead is larger with many aisles", "gs/nf at m=50, over m=10", _growth(_gs_over_nf, "aisles", 10, 50)),
    Finding("Scatter makes `nf` slower", "Time at scatter 10, over 2", _growth(_time, "scatter", 2, 10)),
    Finding("So does a long pick list", "Time at n=30, over n=3", _growth(_time, "skus", 3, 30)),
    Finding("So does a second block", "Time with two blocks, over one", _growth(_time, "blocks", 1, 2)),
)


def findings_table(rows: list[Row]) -> str:
    """For each finding and solver: whether it holds, the geometric mean of its ratios, and how many are above 1."""
    timed = [row for row in rows if row["outcome"] in ("proved", "timeout")]
    solvers = {solver: _by_cell(some) for (solver,), some in grouped(timed, "solver").items()}
    lines = [
        [
            finding.claim,
            finding.measure,
            *[_verdict(finding.ratios(runs), finding.others(runs)) for runs in solvers.values()],
        ]
        for finding in FINDINGS
    ]
    return table(["Finding", "Ratio", *solvers], lines)


def proofs_table(rows: list[Row]) -> str:
    """How many files each method proves, and in what time."""
    header = [
        "Solver",
        "Model",
        "Blocks",
        "Files",
        "Proved",
        "Time-outs",
        "Limit s",
        f"Within {_QUICK} s",
        "Total s",
        "Worst s",
    ]
    return table(header, _proof_lines(rows))


def _proof_lines(rows: list[Row]) -> Iterator[list[object]]:
    for (*label, limit), some in grouped(rows, "solver", "formulation", "blocks", "time_limit").items():
        seconds = [float(row["seconds"]) for row in some if row["seconds"] is not None]
        outcomes = [count(some, "proved"), count(some, "timeout")]
        quick = sum(row["outcome"] == "proved" and row["seconds"] <= _QUICK for row in some)
        yield [*label, len(some), *outcomes, f"{limit:g}", quick, sum(seconds), max(seconds, default=None)]


def _by_cell(rows: list[Row]) -> Runs:
    return {Cell(*key): some for key, some in grouped(rows, *Cell._fields).items()}


def _verdict(ratios: list[Ratio], others: list[float]) -> str:
    if not ratios:
        return "-"
    mean = geometric_mean(ratio.value for ratio in ratios)
    above = sum(ratio.value > 1 for ratio in ratios)
    # All figures must agree, and a majority counts only from two thirds.
    holds = mean > 1 and 3 * above >= 2 * len(ratios) and all(other >= 0 for other in others)
    fails = mean <= 1 and 3 * above <= len(ratios) and all(other <= 0 for other in others)
    word = "holds" if holds else "fails" if fails else "mixed"
    mark = "~" if any(ratio.distorted for ratio in ratios) else ""
    return f"**{word}**: {mark}{figure(mean)} ({above} of {len(ratios)})"
