"""The branch-and-cut on GTSPLIB files, against their known values."""

from collections.abc import Mapping
from fnmatch import fnmatch
from pathlib import Path
from typing import Any, NamedTuple

import click

import sprpss
from benchmarks.harness.instances import read_table
from benchmarks.harness.run import Row, Run, run_options
from benchmarks.harness.solves import timed
from benchmarks.harness.tables import count, figure, table
from benchmarks.harness.trials import time_limit_option
from sprpss.files.gtsplib import parse_gtsp
from sprpss.files.text import naming, read_text
from sprpss.formulations import gtsp

_SIZES = {"up to 107 nodes": range(108), "108 to 200 nodes": range(108, 201), "over 200 nodes": range(201, 10**6)}


class File(NamedTuple):
    name: str
    text: str
    value: float
    nodes: int


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--solver", default="scip", show_default=True)
@click.option("--files", default="*", metavar="GLOB", help="Only these, as in '20kro*'.")
@click.option("--most-nodes", type=int, default=10**6, metavar="N", help="Only files of up to N nodes.")
@time_limit_option(300)
@run_options
def command(folder: Path, solver: str, files: str, most_nodes: int, time_limit: float, run: Run) -> int:
    """Time to proof on the symmetric GTSPLIB files, smallest first.

    FOLDER holds the files, and a values.csv with the columns name, value, nodes and type.
    """
    cases = [
        File(name, read_text(folder / f"{name}.gtsp").text, float(known["value"]), int(known["nodes"]))
        for name, known in read_table(folder / "values.csv", "name", "value", "nodes", "type").items()
        if known["type"] == "GTSP" and int(known["nodes"]) <= most_nodes and fnmatch(name, files)
    ]
    keyed = {file.name: file for file in sorted(cases, key=lambda file: file.nodes)}
    name = f"gtsplib-{solver.replace(':', '-')}"
    rows = run.rows(name, _measure, keyed, {"solver": solver, "time_limit": time_limit})
    header = ["File", "Outcome", "Seconds", "Known", "Length", "Bound", "Start", "Root bound", "Nodes", "Cuts"]
    return run.report(name, rows, table(header, map(_line, rows)), _summary(rows))


def _measure(settings: Mapping[str, Any], file: File) -> Row:
    with naming(file.name):
        instance = parse_gtsp(file.text)
    gtsp.load()
    sprpss.solve_gtsp(sprpss.GtspInstance([[0, 1], [1, 0]], [[0], [1]]), settings["solver"])
    return {"nodes": file.nodes, **timed(lambda: sprpss.solve_gtsp(instance, **settings), file.value)}


def _line(row: Row) -> list[object]:
    known = row.get("statistics", {})
    search = [known.get(key) for key in ("starting_length", "root_bound", "nodes")]
    result = [row["outcome"], row["seconds"], int(row["known"]), row["length"], row.get("bound")]
    return [row["case"], *result, *search, sum(known.get("cuts", {}).values())]


def _summary(rows: list[Row]) -> str:
    groups = {label: [row for row in rows if row["nodes"] in sizes] for label, sizes in _SIZES.items()}
    return "\n".join(
        f"- {label}: {count(group, 'proved')} of {len(group)} proved,"
        f" the longest run in {figure(max(row['seconds'] or 0.0 for row in group))} s"
        for label, group in groups.items()
        if group
    )
