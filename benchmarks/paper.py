"""The paper's tables, for any solvers."""

from collections.abc import Callable, Iterator
from importlib.util import find_spec
from typing import NamedTuple

import click

from benchmarks.harness import paper_tables
from benchmarks.harness.instances import AISLES_BY_SCATTER, Case, Design, Source, is_general, source_options
from benchmarks.harness.profiles import plot_profiles
from benchmarks.harness.run import Row, Run, run_options
from benchmarks.harness.tables import count, grouped
from benchmarks.harness.trials import (
    PYVRP,
    Trial,
    can_run,
    checked_against,
    run_trials,
    solver_option,
    time_limit_option,
)
from sprpss.basics.errors import InputError


class Table(NamedTuple):
    title: str
    covers: Callable[[Design], bool]
    blocks: int
    formulations: tuple[str, ...]


def _unit(design: Design) -> bool:
    return design.demand == "unit" and design.scatter > 1


def _classical(design: Design) -> bool:
    return design.scatter == 1


TABLES = {
    "ec3": Table("Table EC.3: one block, general demand", is_general, 1, ("nf", "gs")),
    "ec3-unit": Table("One block, unit demand", _unit, 1, ("nf", "gs")),
    "ec4": Table("Table EC.4: two blocks, general demand", is_general, 2, ("nf",)),
    "ec4-unit": Table("Two blocks, unit demand", _unit, 2, ("nf",)),
    "classical": Table("The classical SPRP, one block", _classical, 1, ("nf", "gs")),
    "classical-2": Table("The classical SPRP, two blocks", _classical, 2, ("nf",)),
    "gtsp": Table("The GTSP branch-and-cut: one block, unit demand", _unit, 1, ("nf", "gtsp")),
    PYVRP: Table("PyVRP with client groups: one block, unit demand", _unit, 1, ()),
}


@click.command()
@click.option("--table", "names", type=click.Choice(list(TABLES)), multiple=True, help="Only these.  [default: all]")
@solver_option("native", "highs", "scip")
@click.option("--formulation", "further", multiple=True, metavar="NAME", help="Add a formulation to each table.")
@time_limit_option(None, "600, or 3 with --quick")
@click.option("--quick", is_flag=True, help="Seed 0 of the smallest warehouses: a few minutes.")
@source_options
@run_options
def command(
    names: tuple[str, ...],
    solvers: tuple[str, ...],
    further: tuple[str, ...],
    time_limit: float | None,
    quick: bool,
    source: Source,
    run: Run,
) -> int:
    """The paper's tables, with a performance profile."""
    if PYVRP in names and not find_spec("pyvrp"):
        raise InputError("the table pyvrp needs PyVRP: install sprpss with its extra 'pyvrp'")
    names = names or tuple(name for name in TABLES if name != PYVRP or find_spec("pyvrp"))
    tables = [_extended(TABLES[name], further) for name in names]

    def wanted(design: Design) -> bool:
        small = design.aisles == AISLES_BY_SCATTER[design.scatter][0] and design.cells == 30 and design.skus <= 15
        return any(table.covers(design) for table in tables) and (small or not quick)

    cases = source.cases(wanted, seeds=1) if quick else source.cases(wanted)
    trials = {table: list(_trials(table, cases, solvers)) for table in tables}
    name, time_limit = "paper-quick" if quick else "paper", time_limit or (3 if quick else 600)
    rows = run_trials(run, name, source, [trial for some in trials.values() for trial in some], time_limit)

    by_key = {row["case"]: row for row in rows}
    results = {table: [by_key[trial.key] for trial in some] for table, some in trials.items() if some}
    parts = [part for table, some in results.items() for part in _sections(table, some, cases)]
    if exact := {table.title: some for table, some in results.items() if table.formulations}:
        plot_profiles(exact, run.file(f"{name}-profile.png"))
        parts.append(f"![Performance profiles]({name}-profile.png)")
    timeouts = f"{count(rows, 'timeout'):,} ran into the limit of {time_limit:g} s."
    return run.report(name, rows, paper_tables.LEGEND, *parts, f"{checked_against(rows)} {timeouts}")


def _extended(table: Table, further: tuple[str, ...]) -> Table:
    formulations = tuple(dict.fromkeys(table.formulations + further))
    return table._replace(formulations=formulations) if table.formulations else table


def _trials(table: Table, cases: list[Case], solvers: tuple[str, ...]) -> Iterator[Trial]:
    methods = [(solver, name) for solver in solvers for name in table.formulations if can_run(solver, name)]
    for solver, formulation in methods if table.formulations else [(PYVRP, "groups")]:
        yield from (Trial(case, table.blocks, solver, formulation) for case in cases if table.covers(case.design))


def _sections(table: Table, rows: list[Row], cases: list[Case]) -> Iterator[str]:
    yield f"## {table.title}"
    if not table.formulations:
        yield paper_tables.gaps_table(rows)
        return
    for (solver,), some in grouped(rows, "solver").items():
        yield f"### {solver}"
        yield paper_tables.times_table(some, table.formulations)
    published = paper_tables.cplex_rows([case for case in cases if table.covers(case.design)])
    if published and table.blocks == 1:
        yield "### CPLEX: the authors' times for the same files, from another machine"
        yield paper_tables.times_table(published, table.formulations)
