"""What a table says of its places, where there is no layout yet to judge them by."""

from sprpss.routing.tables.columns import Choices
from sprpss.routing.tables.formats.sources import Source
from sprpss.routing.tables.headers import Wanted
from sprpss.routing.tables.options import Reading
from sprpss.routing.tables.reader import read_table
from sprpss.routing.tables.table import Table

_WAYS = (("location",), ("aisle", "cell"), ("aisle", "position"), ("x", "y"))
_FURTHER = ("location", "aisle", "cell", "position", "level", "hall", "x", "y", "sequence", "site")


def read_places(source: Source, role: str, reading: Reading) -> Table:
    """The table with each field that speaks of a place. It must have codes, or aisles, or coordinates."""
    choices = Choices(reading.options).of[role]
    return read_table(source, role, Wanted((), _WAYS, _FURTHER), choices, reading)
