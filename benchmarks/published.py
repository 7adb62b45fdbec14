"""Our optima against the authors' result tables, with each difference explained by solving a changed model."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import sprpss
from benchmarks.harness import authors
from benchmarks.harness.changed_models import credited_optimum, optimum_over_ec7
from benchmarks.harness.instances import Case, Source, class_options, kind_of
from benchmarks.harness.run import FAULTS, Row, Run, run_options
from benchmarks.harness.solves import same_length
from benchmarks.harness.tables import count, figure, grouped, table
from benchmarks.harness.trials import MIP_MEMORY_MIB, blocks_option, time_limit_option
from sprpss.basics.clock import Timer

# What may become of a published value, and the heading of its column.
OUTCOMES = {"equal": "Equal", "crediting": "Crediting rule", "ec7": "Table EC.7", "unexplained": "Unexplained"}


@click.command()
@click.argument("clone", type=Path)
@blocks_option(1, 2)
@click.option(
    "--solver",
    type=click.Choice(["native", "highs"]),
    default="native",
    show_default=True,
    help="highs proves every length with nf-pruned, and is compared with native.",
)
@time_limit_option(60)
@class_options
@run_options
def command(clone: Path, blocks: tuple[int, ...], solver: str, time_limit: float, source: Source, run: Run) -> int:
    """Reproduce or explain each length in the authors' tables.

    CLONE is a copy of github.com/katrinhessler/SPRP-SS, with its folders instances and results. The exit status is 1
    if a value stays unexplained.
    """
    folder = authors.clone_results(clone)
    cases = {f"{case.name}.txt": case for case in replace(source, instances=clone).present_cases()}
    values = [value for value in authors.published_values(folder) if value.blocks in blocks]
    tasks = {
        f"{cases[value.file].name}/{value.blocks}/{value.length}": (cases[value.file], value)
        for value in sorted(values, key=lambda value: value.blocks)
        if value.file in cases
    }
    rows = run.rows("published", _judge, tasks, {"solver": solver, "time_limit": time_limit})

    not_run = len(source.admitted(value.file for value in values if value.file not in cases))
    notes = [f"The table {name} is not in the clone." for name in authors.missing_tables(folder)]
    if not_run:
        notes.append(f"{not_run:,} further values were not checked, because their instances are not in the clone.")
    if without_value := len(cases.keys() - {value.file for value in values}):
        notes.append(f"The tables have no value for {without_value:,} of the instances.")
    sentences = _solvers(rows), _agreement(rows), _test_of_the_rule(rows), _duration(rows, len(values))
    return run.report("published", rows, _summary(rows), *sentences, " ".join(notes))


def _judge(settings: Mapping[str, Any], task: tuple[Case, authors.Published]) -> Row:
    """Solve the instance, and then the changed models that may account for its published length."""
    case, value = task
    instance, time_limit = case.load(value.blocks), settings["time_limit"]
    timer = Timer()
    solution = native = sprpss.solve(instance, time_limit=time_limit)
    if settings["solver"] == "highs":
        limits: dict[str, Any] = {"time_limit": time_limit, "threads": 1, "memory_limit": MIP_MEMORY_MIB}
        solution = sprpss.solve(instance, "highs", "nf-pruned", **limits)
    # By outcome, the optimum of the model that stands for it and the solver. An optimum that is not proved is None.
    optima = {"equal": (solution.length if solution.status == "optimal" else None, solution.solver)}

    def reproduces(outcome: str) -> bool:
        length, _ = optima[outcome]
        return length is not None and same_length(length, value.length)

    if value.blocks == 2 and solution.status == "optimal":
        # The rule is also tried where nothing needs explaining: had it given less there, that would speak against it.
        if case.design.demand == "varying":
            optima["crediting"] = credited_optimum(instance, time_limit, settings["solver"])
        if not reproduces("equal") and value.length > (solution.length or 0):
            optima["ec7"] = optimum_over_ec7(instance, time_limit)

    outcome = next(filter(reproduces, optima), "unexplained")
    row = case.labels() | {"blocks": value.blocks, "published": value.length, "outcome": outcome}
    row["lengths"] = {model: length for model, (length, _) in optima.items()}
    row["solvers"] = {model: solver for model, (_, solver) in optima.items()}
    row["seconds"] = timer.elapsed()
    if outcome == "unexplained":
        row["reason"] = _reason(value.length, row["lengths"])
    if solution is not native and solution.status == native.status == "optimal":
        row["agrees"] = same_length(solution.length or 0, native.length or 0)
        if not row["agrees"]:
            row |= {"outcome": "wrong", "reason": f"highs proves {solution.length}, and native {native.length}"}
    return row


def _reason(published: float, lengths: Mapping[str, float | None]) -> str:
    models = {"equal": "our optimum", "crediting": "under the crediting rule it", "ec7": "over Table EC.7 it"}
    found = [f"{models[name]} is {'not proved in time' if at is None else at}" for name, at in lengths.items()]
    return f"published as {published}, but {', and '.join(found)}"


def _summary(rows: list[Row]) -> str:
    groups = grouped([row | {"kind": kind_of(row)} for row in rows], "blocks", "kind")
    lines = [
        [kind, blocks, len(some), *[count(some, outcome) for outcome in OUTCOMES]]
        for (blocks, kind), some in [*sorted(groups.items()), ((None, "all"), rows)]
    ]
    return table(["Instances", "Blocks", "Values", *OUTCOMES.values()], lines)


def _solvers(rows: list[Row]) -> str:
    settled = [row for row in rows if row["outcome"] not in FAULTS]
    by_solver = Counter(row["solvers"][row["outcome"]] for row in settled)
    shares = " and ".join(f"{number:,} by {solver}" for solver, number in by_solver.most_common())
    return f"{len(settled):,} of {len(rows):,} values are settled" + (f": {shares}." if settled else ".")


def _agreement(rows: list[Row]) -> str:
    agreeing = [row for row in rows if row.get("agrees")]
    disputed = count(agreeing, "crediting", "ec7")
    sentence = (
        f"HiGHS proves the same length as native for {len(agreeing):,} of {len(rows):,} values,"
        f" among them {disputed:,} that differ from the published one."
    )
    return sentence if any("agrees" in row for row in rows) else ""


def _duration(rows: list[Row], all_values: int) -> str:
    seconds = [row["seconds"] for row in rows if "seconds" in row]
    if not seconds:
        return ""
    hours = sum(seconds) / len(seconds) * all_values / 3600
    return (
        f"These {len(seconds):,} values took {figure(sum(seconds) / 60)} minutes, and the slowest"
        f" {figure(max(seconds))} s. At that rate, all {all_values:,} values of the tables take {figure(hours)} hours"
        " on one core."
    )


def _test_of_the_rule(rows: list[Row]) -> str:
    tried = [(row["lengths"]["crediting"], row["published"]) for row in rows if "crediting" in row["lengths"]]
    hits = sum(length is not None and same_length(length, published) for length, published in tried)
    sentence = (
        f"The model with the crediting rule was solved for all {len(tried):,} two-block values with general demand,"
        f" the equal ones too. It gives the published value for {hits:,}."
    )
    return sentence if tried else ""
