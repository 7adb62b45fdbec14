"""What every format is read into."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple

from sprpss.basics import limits
from sprpss.basics.errors import InputError

# The row's number as its file's editor shows it, and its cells.
Row = tuple[int, Sequence[str]]

# The header must be among so many first rows.
HEADER_ROWS = 100


class Number(str):
    """A cell that was stored as a number, so that its point is a decimal point."""


class RowChunk(NamedTuple):
    """Some rows of a text file. They need not fit the header."""

    numbers: Sequence[int]
    cells: Sequence[Sequence[str]]
    # The numbers of those that may be several rows, joined by stray quotes.
    joined: Sequence[int] = ()


class ColumnChunk(NamedTuple):
    """Some rows that fit the header, by column."""

    numbers: Sequence[int]
    columns: Sequence[Sequence[str]]
    # The column and the row's number of each cell that repeats a merged cell above it.
    copies: Sequence[tuple[int, int]] = ()


class Sheet(NamedTuple):
    """A worksheet, or a text file as one separator would divide it."""

    # The first rows, among which the header must be.
    top: Sequence[Row]
    # The rows below the row with a given number, in chunks, so that a long text is never held as rows all at once.
    below: Callable[[int], Iterable[RowChunk | ColumnChunk]]
    name: str = ""
    separator: str = ""
    guessed_encoding: str = ""
    # A text file whose last line has no line break.
    open_ended: bool = False


# An empty list of records has no header, and yet is a table.
NO_RECORDS = Sheet([(0, [])], lambda header: ())


def check_size(rows: int = 0, cells: int = 0) -> None:
    if rows > limits.TABLE_ROWS:
        raise InputError(f"the table has more than the limit of {limits.TABLE_ROWS:,} rows")
    if cells > limits.TABLE_CELLS:
        raise InputError(f"the file has more than the limit of {limits.TABLE_CELLS:,} cells")


def check_unpacked_size(size: int) -> None:
    if size > limits.UNPACKED_BYTES:
        raise InputError(f"unpacked, the file is larger than the limit of {limits.UNPACKED_BYTES // 2**20:,} MiB")


def text_of(value: Any) -> str:
    """A stored value as the text of its cell."""
    if isinstance(value, str):
        return str(value)
    if value is None or str(value) in ("nan", "NaT", "<NA>"):  # The missing values of pandas.
        return ""
    if isinstance(value, Decimal):
        return Number(value)
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, date | bool | Integral) or not isinstance(value, Real):
        return str(value)
    number = float(value)
    # A float is exact in whole numbers below 2**53. Of any other, a spreadsheet shows 15 digits.
    return str(int(number)) if number.is_integer() and abs(number) < 2**53 else Number(f"{number:.15g}")
