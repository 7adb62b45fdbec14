"""Tables EC.3 and EC.4 on `native` and HiGHS beside the authors' CPLEX, as docs/course/paper-tables.md shows them."""

import os
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import click

from benchmarks.harness import authors
from benchmarks.harness.batches import measure_missing, under_one_limit, unpacked
from benchmarks.harness.duels import duels_table
from benchmarks.harness.findings import findings_table, proofs_table
from benchmarks.harness.instances import Case, Design, Source, class_options, is_general, named
from benchmarks.harness.paper_tables import CPLEX, LEGEND, cplex_rows, solvers_table
from benchmarks.harness.printed import ec4_milliseconds
from benchmarks.harness.profiles import plot_profiles
from benchmarks.harness.run import FAULTS, Row, Run, run_options
from benchmarks.harness.tables import grouped
from benchmarks.harness.trials import Trial, time_limit_option
from sprpss.basics.errors import InputError
from sprpss.files.atomic import write_text
from sprpss.files.text import read_text

# What each solver runs, as (blocks, formulation).
MODELS = {
    "highs": ((1, "nf-pruned"), (2, "nf-pruned"), (1, "nf"), (1, "gs"), (2, "nf")),
    "scip": ((1, "nf-pruned"), (2, "nf-pruned"), (1, "nf"), (2, "nf")),
    "native": ((1, "nf"), (2, "nf")),
}
_USUAL_SOLVERS = ("highs", "native")
_PACKAGES = {"highs": ("highspy", "pyomo"), "scip": ("pyscipopt", "pyomo"), "native": ("numba",)}
# The lines of a page between which the findings stand.
BEGIN, END = "<!-- timings: begin -->", "<!-- timings: end -->"
_PROFILE, _GRIDS = "timings-profile.png", "timing-grids.md"


@click.command()
@click.argument("clone", type=Path)
@click.option(
    "--solver",
    "solvers",
    type=click.Choice(list(MODELS)),
    multiple=True,
    help="Measure this.  [default: highs, native]",
)
@click.option(
    "--formulation",
    "formulations",
    type=click.Choice(["nf-pruned", "nf", "gs"]),
    multiple=True,
    help="Measure only this.  [default: all]",
)
@click.option("--no-measure", is_flag=True, help="Only write the results of the stored rows.")
@click.option("--page", type=Path, metavar="FILE", help="Also put the findings into this page, between its marks.")
@time_limit_option(10)
@class_options
@run_options
def command(
    clone: Path,
    solvers: tuple[str, ...],
    formulations: tuple[str, ...],
    no_measure: bool,
    page: Path | None,
    time_limit: float,
    source: Source,
    run: Run,
) -> int:
    """Tables EC.3 and EC.4 beside the authors' times, with a profile and the findings.

    CLONE is a copy of github.com/katrinhessler/SPRP-SS. Without --seeds, native runs every seed and the others
    seed 0. Each solver has its own file of rows, so --solver native --restart keeps the others. A run that timed out is
    repeated under a higher --time-limit. The results always show all the stored rows.
    """
    folder = authors.clone_results(clone)
    around = _around_the_marks(page) if page else None
    source = replace(source, instances=clone)
    for solver in () if no_measure else solvers or _USUAL_SOLVERS:
        cases = source.present_cases(is_general) if solver == "native" else source.cases(is_general, seeds=1)
        if not cases:
            raise InputError("no instance matches the choice")
        models = [(blocks, name) for blocks, name in MODELS[solver] if name in formulations or not formulations]
        trials = [Trial(case, blocks, solver, name) for blocks, name in models for case in cases]
        measure_missing(run, f"timings-{solver}", trials, time_limit)

    stored = {solver: run.stored(f"timings-{solver}") for solver in MODELS}
    ours = [row for header, batches in stored.values() for row in unpacked(header, batches)]
    if not ours:
        raise InputError(f"{run.out}: it holds no rows of this benchmark")
    theirs = _authors_rows(folder, ours)
    plot_profiles(_panels(theirs + ours), run.file(_PROFILE))
    origins = [_origin(solver, *stored[solver]) for solver in MODELS if stored[solver][1]]

    grids = "\n\n".join(_grids(theirs + ours, origins))
    write_text(run.file(_GRIDS), grids + "\n")
    text = "\n\n".join([*_findings(theirs, ours, _PROFILE), grids])
    write_text(run.file("timings.md"), text + "\n")
    print(text)
    if page and around:
        profile = Path(os.path.relpath(run.file(_PROFILE), page.parent)).as_posix()
        write_text(page, "\n\n".join([around[0], *_findings(theirs, ours, profile), around[1]]))
    return 1 if any(row["outcome"] in FAULTS for row in ours) else 0


def _around_the_marks(page: Path) -> tuple[str, str]:
    before, begin, rest = read_text(page).text.partition(BEGIN)
    _, end, after = rest.partition(END)
    if not end:
        raise InputError(f"{page}: expected the line {BEGIN}, and after it {END}")
    return before + begin, end + after


def _authors_rows(folder: Path, ours: list[Row]) -> list[Row]:
    """CPLEX's times for the classes that we ran: by file with one block, and as the printed mean with two."""
    designs = {Design(*key) for key in grouped(ours, *Design._fields)}
    files = [(parts, known) for name, known in authors.as_optima(folder).items() if (parts := named(name))]
    rows = cplex_rows([Case(design, seed, published=known) for (design, seed), known in files if design in designs])
    for design in sorted(designs):
        method = {"blocks": 2, "solver": CPLEX, "formulation": "nf", "outcome": "proved"}
        rows.append(design._asdict() | method | {"instance": str(design), "seconds": ec4_milliseconds(design) / 1000})
    return rows


def _panels(rows: list[Row]) -> dict[str, list[Row]]:
    """The profiles. Each compares methods from one machine, on the files that all of them ran, under one limit."""
    wanted = {
        "One block, the authors' CPLEX": (1, [CPLEX]),
        "One block, HiGHS": (1, ["highs"]),
        "One block, HiGHS and native": (1, ["highs", "native"]),
        "Two blocks, HiGHS and native": (2, ["highs", "native"]),
    }
    panels = {}
    for title, (blocks, solvers) in wanted.items():
        runs = [row for row in rows if row["blocks"] == blocks and row["solver"] in solvers]
        methods = len(grouped(runs, "solver", "formulation"))
        complete = [file for file in grouped(runs, "instance").values() if len(file) == methods]
        if complete:
            panels[f"{title}: {len(complete):,} files"] = [row for file in complete for row in under_one_limit(file)]
    return panels


def _origin(solver: str, header: Row, batches: list[Row]) -> str:
    """How a solver's rows were made."""
    software = ", ".join(f"{name} {header['versions'].get(name)}" for name in ("python", *_PACKAGES[solver]))
    mixed = " Its rows are from several states of the source." if len({row["source"] for row in batches}) > 1 else ""
    lines = [f"- `{solver}`: measured on {header['hardware']}, with {software}.{mixed}"]
    for (model, limit), rows in grouped(unpacked(header, batches), "formulation", "time_limit").items():
        seeds, classes = _spans(sorted({row["seed"] for row in rows})), len(grouped(rows, *Design._fields))
        lines.append(f"  - `{model}`: {seeds} of {classes} classes, with a limit of {limit:g} s.")
    return "\n".join(lines)


def _spans(seeds: list[int]) -> str:
    """Ascending seeds in words: "seed 0", or "seeds 0 to 4, 7"."""
    spans = []
    for _, run in groupby(enumerate(seeds), lambda numbered: numbered[1] - numbered[0]):
        first, *others = (seed for _, seed in run)
        spans.append(f"{first} to {others[-1]}" if others else str(first))
    return f"{'seeds' if len(seeds) > 1 else 'seed'} {', '.join(spans)}"


def _as_lines(rows: list[Row]) -> list[Row]:
    """The rows of the paper's tables, by the line that they belong to. SCIP runs only a sample, and has none.

    In its own line, `nf-pruned` stands where `nf` does in the others, beside the same runs of `gs`.
    """
    lines: dict[str, list[Row]] = {CPLEX: [], "highs": [], "highs, pruned": [], "native": []}
    for (solver, _, _), runs in grouped(rows, "solver", "instance", "blocks").items():
        by_model = {row["formulation"]: row for row in runs}
        pruned = by_model.pop("nf-pruned", None)
        if solver in lines:
            lines[solver] += by_model.values()
        if pruned and solver == "highs":
            lines["highs, pruned"] += [pruned | {"formulation": "nf"}, *filter(None, [by_model.get("gs")])]
    return [row | {"solver": line} for line, some in lines.items() for row in some]


def _findings(theirs: list[Row], ours: list[Row], profile: str) -> Iterator[str]:
    yield "## What is proved in time"
    yield proofs_table(ours)
    if faults := [row for row in ours if row["outcome"] in FAULTS]:
        yield "\n".join(f"- {row['outcome'].upper()} {row['case']}: {row['reason']}" for row in faults)
    for one, other in (("nf-pruned", "nf"), ("nf", "gs"), ("nf-pruned", "gs")):
        if both := duels_table(theirs + ours, one, other):
            yield f"## `{one}` against `{other}`"
            yield both
    yield "## The findings, solver by solver"
    yield findings_table(_as_lines(theirs + ours))
    yield "## Performance profiles"
    yield (
        "A curve shows the share of the files that a method proves within a factor of the fastest method's time."
        " The higher it lies, the better."
    )
    yield f"![Performance profiles of the methods]({profile})"


def _grids(rows: list[Row], origins: list[str]) -> Iterator[str]:
    """A page of its own, with the two tables class by class."""
    lines = _as_lines(rows)
    yield "# Tables EC.3 and EC.4, class by class"
    yield "\n".join(origins)
    yield f"A class has m aisles of C cells, and orders of n SKUs. {LEGEND}"
    yield (
        "CPLEX has the authors' own times: those of their 50 files of each class with one block, and the printed means"
        " with two. In the lines `highs, pruned`, `nf-pruned` takes the place of `nf`."
    )
    yield "## Table EC.3: one block, general demand"
    yield solvers_table([row for row in lines if row["blocks"] == 1], others=["gs"])
    yield "## Table EC.4: two blocks, general demand"
    yield solvers_table([row for row in lines if row["blocks"] == 2], others=[])
