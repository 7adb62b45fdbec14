"""All that is to be said of a layout and its tables.

They are read as a run reads them. After an error they are read again as if its advice had been followed, so that one
fault does not hide the next.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from sprpss.basics.errors import InputError
from sprpss.geometry.floor import floor_of
from sprpss.problem.points import Place
from sprpss.routing.checking.remedies import InputProblem, options_advised, problem_of
from sprpss.routing.checking.unknown_codes import problems_with
from sprpss.routing.tables.formats.sources import Source
from sprpss.routing.tables.options import QuietReading, Reading, TableOptions
from sprpss.routing.tables.table import Table
from sprpss.routing.warehouse.inputs import read_inputs
from sprpss.routing.warehouse.layout_file import LayoutSource, read_warehouse
from sprpss.routing.warehouse.warehouse import Warehouse

_MOST_READINGS = 12


@dataclass
class Findings:
    reading: Reading = field(default_factory=QuietReading)
    # None stands for a layout that cannot be read.
    warehouse: Warehouse | None = None
    # The place of each code that the layout or a table lists.
    bins: dict[str, Place] = field(default_factory=dict)
    # The codes without a place, each with whether it would stop a run.
    unknown: dict[str, bool] = field(default_factory=dict)
    problems: list[InputProblem] = field(default_factory=list)

    @property
    def status(self) -> int:
        """0 without problems, 1 with warnings, and 2 with errors."""
        return max((1 + problem.is_error for problem in self.problems), default=0)

    def codes_by_place(self) -> dict[Place, list[str]]:
        found = defaultdict(list)
        for code, place in self.bins.items():
            found[place].append(code)
        return found


@dataclass(frozen=True)
class _Watched(Warehouse):
    """A warehouse that records in the findings each code whose place it is asked for."""

    findings: Findings = field(default_factory=Findings)
    refuses_unknown: bool = True
    has_orders: bool = True

    def places(self, table: Table, labels: Sequence[str]) -> list[Place | None]:
        found = super().places(table, labels)
        settled, unknown = self.locator.settled(labels), self.findings.unknown
        for row, (code, place) in enumerate(zip(labels, found, strict=True)):
            if place is not None:
                self.findings.bins[code or f"row {table.numbers[row]}"] = place
            elif code not in settled:
                is_needed = table.is_needed(row) or not self.has_orders
                unknown[code] = unknown.get(code, False) or (self.refuses_unknown and is_needed)
        return found


def checked(layout: LayoutSource, stock: Source | None, orders: Source | None) -> Findings:
    """Read the layout and the tables again and again, until the advice of their errors brings up no new one."""
    errors: list[str] = []
    for _ in range(_MOST_READINGS):
        findings, found = _read(layout, stock, orders, options_advised(errors))
        if set(found) <= set(errors):
            break
        errors = list(dict.fromkeys([*errors, *found]))
    findings.problems = [problem_of(error, is_error=True) for error in errors]
    if findings.warehouse is not None:
        findings.problems += problems_with(findings.unknown, findings.bins, findings.warehouse)
        _add_listed_bins(findings, findings.warehouse)
    findings.problems += [problem_of(warning, is_error=False) for warning in dict.fromkeys(findings.reading.warnings)]
    findings.problems.sort(key=lambda problem: not problem.is_error)
    return findings


def _read(
    layout: LayoutSource, stock: Source | None, orders: Source | None, advised: TableOptions
) -> tuple[Findings, list[str]]:
    """One reading, and its errors."""
    findings = Findings(QuietReading(advised))
    reading = findings.reading
    try:
        warehouse = read_warehouse(layout, reading)
        floor_of(warehouse.layout)
    except InputError as error:
        return findings, [str(error)]
    findings.warehouse = warehouse
    if stock is None and orders is None:
        return findings, []
    refuses_unknown = not reading.options.skip_unknown
    watched = _Watched(**vars(warehouse), findings=findings, refuses_unknown=refuses_unknown, has_orders=bool(orders))
    errors = _read_tables(watched, stock, orders, reading)
    if errors and stock is not None and orders is not None:  # A fault in one table keeps the other from being read.
        errors += _read_tables(watched, stock, None, reading, keeps_warnings=False)
        errors += _read_tables(watched, [], orders, reading, keeps_warnings=False)
    return findings, errors


def _read_tables(
    warehouse: Warehouse, stock: Source | None, orders: Source | None, reading: Reading, *, keeps_warnings: bool = True
) -> list[str]:
    """The error, if there is one. An empty list stands in for a table that is not to be looked at."""
    # Unknown locations must not stop the reading, since `_Watched` is to see them all.
    own = QuietReading(replace(reading.options, skip_unknown=True), uses=dict(reading.uses))
    errors = []
    try:
        read_inputs(warehouse, stock, [] if orders is None else orders, own)
    except InputError as error:
        errors.append(str(error))
    # What was said of the empty stand-in is dropped.
    stand_in = "orders" if orders is None else "stock" if stock == [] else ""
    reading.uses = {role: uses for role, uses in own.uses.items() if role != stand_in} | reading.uses
    if keeps_warnings:
        reading.notes += own.notes
        # Unknown locations become problems of their own, with their remedies.
        warnings = [warning for warning in own.warnings if " unknown location" not in warning]
        reading.warnings += [warning for warning in warnings if not warning.startswith(f"{stand_in}: ")]
    return errors


def _add_listed_bins(findings: Findings, warehouse: Warehouse) -> None:
    """Those of the layout's own tables, which the stock need not fill."""
    locator, seen = warehouse.locator, {code.lower() for code in findings.bins}
    for code in (*locator.exceptions, *locator.listed, *warehouse.sequences):
        if code not in seen and warehouse.knows(code):
            findings.bins[code.upper()] = warehouse.place(locator.code(code))
