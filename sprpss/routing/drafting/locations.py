"""The locations that a table lists, each once, with what its other columns say of them."""

from typing import NamedTuple

from sprpss.routing.tables.table import Table
from sprpss.routing.warehouse.row_places import cell_numbers, numbers


class Location(NamedTuple):
    """A field that the table lacks is empty. Without a column of codes, one is made of the other columns."""

    code: str
    hall: str = ""
    aisle: str = ""
    level: str = ""
    cell: float | None = None
    position: float | None = None
    x: float | None = None
    y: float | None = None


class Placement(NamedTuple):
    """Where a location is taken to be."""

    hall: str
    aisle: str
    # The number of its cell, or its y where a table gives that.
    along: float
    # The pattern that reads its code so. `ending` is the part of it behind the aisle, for a pattern that was guessed.
    pattern: str = ""
    ending: str = ""


def locations_in(table: Table) -> list[Location]:
    # A cell that is no number then counts as empty, which leaves its location to be named as a stray.
    table = table.knowing(needed=[False] * len(table))
    nothing = [None] * len(table)
    cells = cell_numbers(table) if "cell" in table else nothing
    measures = [numbers(table, field) if field in table else nothing for field in ("position", "x", "y")]
    codes = table.texts("location")
    if "location" not in table:
        joint, along = ("-", "cell") if "cell" in table else ("@", "position")
        rows = zip(table.texts("hall"), table.texts("aisle"), table.texts(along), strict=True)
        codes = [f"{hall} {aisle}{joint}{number}".strip(f" {joint}") for hall, aisle, number in rows]
    columns = (codes, table.texts("hall"), table.texts("aisle"), table.texts("level"), cells, *measures)
    found = (Location(*row) for row in dict.fromkeys(zip(*columns, strict=True)))
    return [location for location in found if location.code]
