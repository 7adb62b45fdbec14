"""Floors as graphs: against gtsp, against the same floor as aisles, and where they are too wide to sweep."""

import hashlib
import sys
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import click

import sprpss
from benchmarks.harness.drawn_floors import as_graph, grid_graph, random_order
from benchmarks.harness.instance_files import File, class_of, listed_files
from benchmarks.harness.instances import Case, Source, source_options
from benchmarks.harness.programs import against_option
from benchmarks.harness.run import FAULTS, Row, Run, run_options
from benchmarks.harness.shaped_floors import FLOORS
from benchmarks.harness.solver_process import solver_process
from benchmarks.harness.solves import contradiction, timed, timed_solve, warm_up
from benchmarks.harness.tables import count, grouped, table
from sprpss.problem.instance import Instance, Stock

# Measures one case, when it is called.
Measurement = Callable[[], Row]

_SHAPED_ORDERS, _SHAPED_SKUS, _SHAPED_BINS = 3, 15, 5
_WIDE_ORDERS, _WIDE_BINS = 10, 4


@click.command()
@click.option("--floors", type=click.Path(exists=True, file_okay=False, path_type=Path), metavar="FOLDER")
@against_option
@source_options
@run_options
def command(floors: Path | None, against: str | None, source: Source, run: Run) -> int:
    """The state space on graphs, and few SKUs on a wide one.

    The comparison with gtsp runs generated orders on four floors that are no grid. A FOLDER takes their place. It holds
    JSON instances on graphs, and an optima.csv with the columns file and optimum.
    """
    cases = _listed(floors) if floors else _generated()
    for blocks in (1, 2):
        cases |= {f"{case.name}/{blocks}": partial(_against_aisles, case, blocks) for case in source.cases(seeds=1)}
    cases |= {f"wide/{skus}": partial(_on_wide_floor, skus, against) for skus in range(1, 6)}
    rows = run.rows("floors", _measure, cases, source.settings() | {"against": against})
    parts = grouped(rows, "part")
    return run.report(
        "floors",
        rows,
        _compared(parts.get(("gtsp",), []), "Floor", "gtsp on SCIP"),
        _compared(parts.get(("aisles",), []), "Blocks", "As aisles"),
        _compared(parts.get(("wide",), []), "SKUs, with ten cross-aisles", "The other installation"),
        f"A case with ten cross-aisles is {_WIDE_ORDERS} orders with {_WIDE_BINS} bins to an SKU, solved by auto.",
        "Times are totals in ms. The one-off work is a first order on the floor, of one SKU, in a warm process.",
    )


def _listed(folder: Path) -> dict[str, Measurement]:
    return {
        f"{file.name}/{hashlib.sha256(file.content).hexdigest()[:8]}": partial(_on_file, file)
        for file in listed_files(folder)
    }


def _generated() -> dict[str, Measurement]:
    return {f"{shape}/{seed}": partial(_on_shape, shape, seed) for shape in FLOORS for seed in range(_SHAPED_ORDERS)}


def _compared(rows: list[Row], first_column: str, other: str) -> str:
    def line(name: object, some: list[Row]) -> list[object]:
        ours, theirs, once = (
            sum(1000 * (row.get(key) or 0) for row in some) for key in ("seconds", "other", "one_off")
        )
        ratios = [theirs / ours, ours / theirs] if ours and theirs else [None, None]
        return [name, len(some), count(some, "proved"), once or None, ours, theirs or None, *ratios]

    header = [first_column, "Cases", "Proved", "One-off", "On the graph", other, "Times faster", "Times as long"]
    lines = [line(name, some) for (name,), some in grouped(rows, "group").items()]
    return table(header, [*lines, line("all", rows)]) if rows else ""


def _measure(settings: Mapping[str, Any], measurement: Measurement) -> Row:
    warm_up("native", "nf", 1, "optimal")
    return measurement()


def _on_file(file: File) -> Row:
    return _against_gtsp(file.instance(), file.optimum, group=class_of(file.name))


def _on_shape(shape: str, seed: int) -> Row:
    return _against_gtsp(random_order(FLOORS[shape](), _SHAPED_SKUS, _SHAPED_BINS, seed), None, group=shape)


def _against_gtsp(instance: Instance, optimum: float | None, group: str) -> Row:
    ours = _on_graph(instance, optimum)
    theirs = timed_solve(instance, optimum, solver="scip", formulation="gtsp")
    return _joined(ours, theirs, part="gtsp", group=group)


def _against_aisles(case: Case, blocks: int) -> Row:
    instance = case.load(blocks)
    theirs = timed_solve(instance, case.optimum(blocks), solver="native", formulation="nf")
    return _joined(_on_graph(as_graph(instance), theirs["length"]), theirs, part="aisles", group=blocks)


def _on_graph(instance: Instance, known: float | None) -> Row:
    """`native` on the state space, after one other order on the same floor."""
    sprpss.solve(sprpss.example("fishbone"), "native", "nf")
    other = Instance(instance.layout, (Stock("other", 1, node=instance.candidates[0].node),), {"other": 1})
    started = time.perf_counter()
    sprpss.solve(other, "native", "nf")
    one_off = time.perf_counter() - started
    return timed(lambda: sprpss.solve(instance, "native", "nf"), known) | {"one_off": one_off}


def _joined(ours: Row, theirs: Row, **labels: object) -> Row:
    fault = {key: theirs[key] for key in ("outcome", "reason")} if theirs["outcome"] in FAULTS else {}
    return labels | ours | {"other": theirs["seconds"]} | contradiction([ours, theirs]) | fault


def _on_wide_floor(skus: int, against: str | None) -> Row:
    layout = grid_graph(aisles=20, cross_aisles=10, cells=5)
    orders = [random_order(layout, skus, _WIDE_BINS, seed) for seed in range(_WIDE_ORDERS + 1)]
    lengths, seconds = _solved_by(sys.executable, orders)
    row: Row = {"part": "wide", "group": skus, "outcome": "proved" if all(lengths) else "timeout", "seconds": seconds}
    if against is not None:
        known, row["other"] = _solved_by(against, orders)
        if known != lengths:
            row |= {"outcome": "wrong", "reason": f"the lengths are {lengths}, and the other installation's {known}"}
    return row


def _solved_by(python: str, orders: list[Instance]) -> tuple[list[float | None], float]:
    """Each order's proved length, and the seconds of all together. The first only loads the code and the floor."""
    with solver_process(python) as solver:
        runs = [solver.solve(order) for order in orders][1:]
    return [run["length"] if run["status"] == "optimal" else None for run in runs], sum(run["seconds"] for run in runs)
