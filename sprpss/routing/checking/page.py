"""The findings as text for a terminal, and as a page with the floor."""

import re
from collections.abc import Iterator
from pathlib import Path

from sprpss.files.text import printable
from sprpss.pictures.floor_map import floor_svg
from sprpss.pictures.maps import point_of
from sprpss.pictures.page import rendered
from sprpss.problem.instance import Stock
from sprpss.problem.layout import Point
from sprpss.problem.points import Place
from sprpss.routing.checking.findings import Findings
from sprpss.routing.checking.remedies import InputProblem
from sprpss.routing.tables.column_uses import ColumnUse
from sprpss.routing.tables.table import counted
from sprpss.routing.warehouse.codes import natural_key
from sprpss.routing.warehouse.floor_plans import floor_plan
from sprpss.routing.warehouse.hall import Spot
from sprpss.routing.warehouse.warehouse import Warehouse

_GUESSED = "The layout says that its distances are guessed. Once you have measured them, delete the line `guessed`."
_FIRST_VALUES, _LONGEST_VALUE, _MOST_LABELS = 4, 30, 12
# No more empty cells of a hall are drawn.
_MOST_CELLS = 200_000
# The list of columns shows what such a note says.
_NOTE_ON_COLUMNS = re.compile(r"In the \w+, took (?!the sheet )")
_TEMPLATE = Path(__file__).with_name("templates") / "check.html"


def text_lines(findings: Findings) -> Iterator[str]:
    for role, uses in findings.reading.uses.items():
        yield f"The columns of the {role}:"
        width = min(max((len(use.header) for use in uses), default=0), _LONGEST_VALUE)
        yield from (
            printable(f"  {use.header:{width}}  {_read_as(use) or 'unused: ' + some_values(use)}") for use in uses
        )
        yield ""
    if notes := _notes(findings):
        yield from (*map(printable, notes), "")
    for problem in findings.problems:
        yield printable(f"{_kind(problem).capitalize()}: {problem.message}")
        if problem.lines:
            yield printable(f"  {problem.remedy}:")
            yield from (f"    {printable(line)}" for line in problem.lines)
        yield ""
    yield _outcome(findings)


def check_page(findings: Findings) -> Iterator[str]:
    warehouse, bins = findings.warehouse, findings.codes_by_place()
    columns = {
        role: [(use.header, _read_as(use) or "unused", some_values(use)) for use in uses]
        for role, uses in findings.reading.uses.items()
    }
    return rendered(
        _TEMPLATE,
        title="The layout and its tables",
        outcome=_outcome(findings),
        floor=floor_map(warehouse, bins) if warehouse else "",
        problems=findings.problems,
        aisles=_aisles(warehouse, bins) if warehouse else [],
        columns=columns,
        notes=_notes(findings),
    )


def _outcome(findings: Findings) -> str:
    errors = sum(problem.is_error for problem in findings.problems)
    counts = f"{counted(errors, 'error')} and {counted(len(findings.problems) - errors, 'warning')}."
    return f"{counted(len(findings.bins), 'bin')} placed. {counts}" if findings.bins else counts


def _notes(findings: Findings) -> list[str]:
    notes = [note for note in findings.reading.notes if not _NOTE_ON_COLUMNS.match(note)]
    return [*notes, _GUESSED] if findings.warehouse and findings.warehouse.guessed else notes


def _kind(problem: InputProblem) -> str:
    return "error" if problem.is_error else "warning"


def _read_as(use: ColumnUse) -> str:
    return ", ".join(use.fields) + (" (by its values)" if use.found_by == "values" else "")


def some_values(use: ColumnUse) -> str:
    """All of a few, and the first of many."""
    some = use.values if use.value_count <= len(use.values) else use.values[:_FIRST_VALUES]
    more = f" and {use.value_count - len(some):,} more" if use.value_count > len(some) else ""
    return ", ".join(repr(value[:_LONGEST_VALUE]) for value in some) + more


def floor_map(warehouse: Warehouse, bins: dict[Place, list[str]]) -> str:
    """The places outside the aisles get their codes as labels."""

    def point(place: Place) -> Point:
        return point_of(warehouse.layout, Stock("", 0, *place))

    in_aisles = {place for along in _by_aisle(warehouse, bins).values() for place in along}
    outside = [place for place in bins if place not in in_aisles]
    cells = [
        warehouse.place(Spot(name, x, y))
        for name, hall in warehouse.locator.halls.items()
        for x in hall.layout.aisles
        for y in hall.cells.positions[: _MOST_CELLS // len(hall.layout.aisles)]
    ]
    return floor_svg(
        warehouse.layout,
        floor_plan(warehouse),
        bins=[point(place) for place in bins],
        empty=[point(place) for place in cells if place not in bins],
        codes={point(place): bins[place][0] for place in outside} if len(outside) <= _MOST_LABELS else {},
        unit=warehouse.unit,
    )


def _by_aisle(warehouse: Warehouse, bins: dict[Place, list[str]]) -> dict[tuple[str, float], list[Place]]:
    """By hall and x: the places in that aisle that have bins, from the front."""
    halls = warehouse.locator.halls
    if warehouse.joined:
        spot_of = {node: spot for spot, node in warehouse.joined.nodes.items()}
        spots = {place: spot_of[place[2] or ""] for place in bins}
    else:
        spots = {place: Spot("", halls[""].layout.aisles[place[0] or 0], place[1] or 0) for place in bins if halls}
    found: dict[tuple[str, float], list[Place]] = {(name, x): [] for name in halls for x in halls[name].layout.aisles}
    for place, spot in sorted(spots.items(), key=lambda entry: entry[1]):
        if halls[spot.hall].in_an_aisle(spot):
            found[spot.hall, spot.x].append(place)
    return found


def _aisles(warehouse: Warehouse, bins: dict[Place, list[str]]) -> list[list[object]]:
    """The codes at both ends of each aisle show which way its cells count."""
    rows: list[list[object]] = []
    for (name, x), along in _by_aisle(warehouse, bins).items():
        hall = warehouse.locator.halls[name]
        ends = [min(bins[place], key=natural_key) for place in (along[0], along[-1])] if along else ["", ""]
        aisle = f"{name}: {hall.aisle_names[hall.aisle_at[x]]}".removeprefix(": ")
        rows.append([aisle, x, sum(len(bins[place]) for place in along), *ends])
    return rows
