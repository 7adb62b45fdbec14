"""`sprpss.draft`, and the steps from the tables to a draft."""

import os
import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from sprpss.basics import fields
from sprpss.basics.errors import InputError
from sprpss.basics.signals import guarded
from sprpss.files.text import printable
from sprpss.routing.drafting.code_placements import read_codes
from sprpss.routing.drafting.draft import Draft
from sprpss.routing.drafting.from_codes import from_codes
from sprpss.routing.drafting.from_columns import from_columns
from sprpss.routing.drafting.from_coordinates import from_coordinates
from sprpss.routing.drafting.hall_of_cells import Gaps
from sprpss.routing.drafting.survey import Survey
from sprpss.routing.tables.columns import Choices
from sprpss.routing.tables.formats.sources import Source, file_and_sheet
from sprpss.routing.tables.keywords import naming_keywords
from sprpss.routing.tables.options import QuietReading, Reading, TableOptions, texts
from sprpss.routing.tables.places import read_places
from sprpss.routing.tables.table import Table
from sprpss.routing.warehouse.layout_file import read_warehouse
from sprpss.routing.warehouse.warehouse import Warehouse

# A column Position with no more values than this may be a slot on the shelf.
_MOST_SLOTS = 10


@guarded
@naming_keywords
def draft(
    stock: Source | None = None,
    orders: Source | None = None,
    locations: Source | None = None,
    *,
    aisle_gap: float | None = None,
    cell_gap: float | None = None,
    pattern: str | Sequence[str] | None = None,
    columns: Mapping[str, str | Sequence[str] | None] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> dict[str, Any]:
    """A layout from the codes or coordinates in these tables, as `sprpss draft` writes it. See docs/warehouse/draft.md.

    Its distances are guesses. Warnings name each location that got no place, and each reading that is not sure.

    >>> import sprpss
    >>> bins = [{"location": f"{aisle}-{cell:02}-1"} for aisle in "ABCDE" for cell in range(1, 21)]
    >>> sprpss.draft(locations=bins, aisle_gap=4)["aisles"]
    {'A': 0, 'B': 4, 'C': 8, 'D': 12, 'E': 16}
    """
    options = TableOptions(columns=columns, encoding=encoding, decimal=decimal)
    found = drafted(stock, orders, locations, Reading(options), Gaps(aisle_gap, cell_gap), pattern)
    for warning in found.warnings():
        warnings.warn(warning, stacklevel=4)
    return found.document


def rereadable(source: Source) -> Source:
    """A run without a layout reads its tables twice."""
    file, _ = file_and_sheet(source)
    if file is not None and os.path.exists(file) and not os.path.isfile(file) and not os.path.isdir(file):
        raise InputError(f"{printable(file)}: a pipe can be read only once, so it needs a layout; see `sprpss draft`")
    return list(source) if isinstance(source, Iterator) else source


def drafted_warehouse(stock: Source | None, orders: Source, reading: Reading) -> Warehouse:
    """The warehouse for a run without a layout. The run reads the tables again, and then speaks of their faults."""
    found = drafted(stock, orders, None, QuietReading(reading.options), Gaps())
    reading.warn(
        f"there is no layout, so the lengths rest on guessed distances. {found.summary()} The depot is taken to be at "
        "the front of the first aisle. `sprpss draft` writes these guesses into a layout file, for you to correct"
    )
    for warning in found.warnings():
        reading.warn(warning)
    return read_warehouse(found.document, reading)


def drafted(
    stock: Source | None,
    orders: Source | None,
    locations: Source | None,
    reading: Reading,
    gaps: Gaps,
    pattern: str | Sequence[str] | None = None,
    folder: str | None = None,
) -> Draft:
    """The draft with its comments. It names tables by their way from `folder`, or from the working folder."""
    for name, gap in gaps._asdict().items():
        if gap is not None:
            fields.number(gap, f"{name} gap", 0.001)
    # As in a run, order lines name their own locations only where there is no stock.
    given = {"locations": locations, "stock": stock, "orders": orders if stock is None else None}
    sources = {role: source for role, source in given.items() if source is not None}
    if not sources:
        raise InputError("a draft needs a table: the stock, the locations, or order lines with their locations")
    tables = list(_tables(sources, reading))
    paths = {role: _path(source, folder) for role, source in sources.items() if isinstance(source, str | os.PathLike)}
    survey = Survey(tables, paths, gaps)
    placed = _find_floor(survey, [] if pattern is None else texts(pattern, "pattern"))
    _name_the_rest(survey, placed)
    _keep_options(survey, reading.options)
    return survey.draft


def _tables(sources: Mapping[str, Source], reading: Reading) -> list[Table]:
    """Here, each column that is named without a prefix is also looked for in the table of locations."""
    choices, tables = Choices(reading.options), {}
    for role, source in sources.items():
        also = {field: choice for field, choice in choices.of["stock"].items() if not choice.binding}
        try:
            tables[role] = read_places(source, role, reading, also if role == "locations" else {})
        except InputError as error:
            # Beside a list of locations, order lines need not name any.
            if role != "orders" or not tables or ": no column " not in str(error):
                raise
    return list(tables.values())


def _path(source: str | os.PathLike[str], folder: str | None) -> str:
    if folder is None:
        return os.fspath(source)
    try:
        return os.path.relpath(os.path.realpath(source), os.path.realpath(folder)).replace(os.sep, "/")
    except ValueError:  # It is on another drive.
        return os.path.abspath(source)


def _find_floor(survey: Survey, forms: list[str]) -> Collection[str]:
    """Coordinates say most. Codes go before columns that agree with them, since the layout then needs no table."""
    has_codes = any("location" in table for table in survey.tables)
    codes = read_codes(list(survey.locations.values()) if has_codes else [], forms)
    for table in survey.tables:
        if "x" in table and any(row.x and row.y for row in survey.rows(table)):
            return from_coordinates(survey, table, codes)
    codes_will_do = codes.agree_with_columns and len(codes.placements) >= len(survey.locations) / 2
    for table in survey.tables:
        if "aisle" in table and ("cell" in table or "position" in table):
            has_distances = "cell" not in table and len(set(table.cells("position"))) > _MOST_SLOTS
            if has_distances or not codes_will_do:
                return from_columns(survey, table)
    return from_codes(survey, codes)


def _name_the_rest(survey: Survey, placed: Collection[str]) -> None:
    """Say in the draft what becomes of the locations that got no place."""
    draft, left_out = survey.draft, set(survey.draft.not_picked)
    draft.unplaced = [code for code in survey.locations if code not in placed and code not in left_out]
    if draft.not_picked:
        draft.set(("not_picked",), draft.not_picked, "GUESS; stock there is left out")
    # A row without a code may not be found among those that are not picked.
    if draft.unplaced or (draft.not_picked and not all("location" in table for table in survey.tables)):
        draft.set(("tables", "skip_unknown"), True, "Stock at a location without a place is left out, with a warning")


def _keep_options(survey: Survey, options: TableOptions) -> None:
    """A run must read the tables as the draft did. The table of locations has its columns beside its name."""
    draft = survey.draft
    of_locations = {field for table in survey.tables if table.role == "locations" for field in table.chosen}
    of_others = {field for table in survey.tables if table.role != "locations" for field in table.chosen}
    for field, header in options.entries("columns").items():
        if field not in of_locations - of_others and not field.startswith("locations."):
            draft.set(("tables", "columns", field), header or "")
    for name in ("encoding", "decimal"):
        if getattr(options, name):
            draft.set(("tables", name), getattr(options, name))
