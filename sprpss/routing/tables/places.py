"""What a table says of its places, where there is no layout yet to judge them by."""

from collections.abc import Mapping

from sprpss.routing.tables import vocabulary
from sprpss.routing.tables.columns import Choices
from sprpss.routing.tables.formats.sources import Source
from sprpss.routing.tables.headers import HeaderChoice, Wanted, bare_key
from sprpss.routing.tables.options import Reading
from sprpss.routing.tables.reader import open_table, settled
from sprpss.routing.tables.table import Table
from sprpss.routing.tables.texts import distinct

_WAYS = (("location",), ("aisle", "cell"), ("aisle", "position"), ("x", "y"))
_OPTIONAL = ("location", "aisle", "cell", "position", "level", "hall", "x", "y", "sequence", "site")


def read_places(source: Source, role: str, reading: Reading, also: Mapping[str, HeaderChoice] | None = None) -> Table:
    """The table with each field that speaks of a place. It must have codes, or aisles, or coordinates.

    The options go before the choices in `also`.
    """
    choices = {**(also or {}), **Choices(reading.options).of[role]}
    table = open_table(source, role, Wanted((), _WAYS, _OPTIONAL, by_values=("location",)), choices, reading)
    is_open = "location" in table.undecided or ("location" in table and "location" not in table.chosen)
    if is_open and not any(_has_codes(table, at) for at in table.fields.get("location", ())):
        with_codes = [at for at in _may_be_locations(table) if _has_codes(table, at)]
        if len(with_codes) == 1:
            table = table.decided("location", with_codes[0])
    return settled(table)


def _may_be_locations(table: Table) -> list[int]:
    """A column such as Bin or Shelf, or the only one. If that has a code for its header, the table has no header."""
    if len(table.headers) == 1 and not any(map(str.isdigit, table.headers[0])):
        return [0]
    usual = vocabulary.headers("location", "other_location", "shelf", "slot")
    return [at for at, header in enumerate(table.headers) if bare_key(header) in usual]


def _has_codes(table: Table, at: int) -> bool:
    """Most codes have a digit. The names of sites have none, and the levels of a shelf are one or two digits alone."""
    values = distinct(table.columns[at])
    return 2 * sum(len(value.strip()) > 2 and any(map(str.isdigit, value)) for value in values) > len(values)
