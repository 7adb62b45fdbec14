"""From a cell's text to a name, a flag or a number. A cell that is none raises a ValueError with the cause."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from decimal import Decimal

from sprpss.basics import limits
from sprpss.basics.fields import shown
from sprpss.routing.tables import vocabulary
from sprpss.routing.tables.formats.sheet import Number

# An int wherever it is whole.
Quantity = int | Decimal

LONGEST_NAME = 1_000
_LONGEST_NUMBER = 100
# Zero-width signs and the soft hyphen go, and no-break spaces become plain ones.
_INVISIBLE = {0x200B: None, 0x2060: None, 0xFEFF: None, 0xAD: None, 0xA0: " ", 0x202F: " "}
_SPREADSHEET_ERRORS = {
    *("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"),
    *("#NV", "#BEZUG!", "#WERT!"),
}
# As in 4.00638E+12.
_ROUNDED = re.compile(r"\d([.,]\d+)?[eE]\+\d\d")
_ZERO_DECIMALS = re.compile(r"(?<=\d)[.,]0{1,2}$")
_TICKS = "\u2713\u2714\u2611\u221a"
# Accountants write -9 as 9- or (9).
_NEGATIVE = re.compile(r"(\d[^-]*)-|\((\d.*)\)|\u2212(.*)")
# Binary arithmetic leaves errors smaller than this share of a value, as in 0.30000000000000004.
_NOISE = Decimal("1e-14")
# By decimal mark, with the other one to group thousands: digits, then decimals and an exponent.
_NUMBERS = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{group} '\u2019]\d{{3}})+)([{mark}]\d*)?([eE][-+]?\d{{1,3}})?"
    )
    for mark, group in (".,", ",.")
}


def text(cell: str) -> str:
    """Without padding and invisible differences, and without the ="00123" by which exports guard leading zeros."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    cell = cell.strip()
    is_guarded = cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2
    return cell[2:-1].strip() if is_guarded else cell


def all_plain(column: Collection[str]) -> bool:
    """Whether each cell is a name just as it stands. Most columns of codes are, and this finds out in one pass."""
    joined = "".join(column)
    return (
        joined.isascii()
        and not any(sign in joined for sign in "#+=")  # Of an error, a rounded number, and guarded zeros.
        and "" not in column
        and not _has_padding(column, joined)
        and max(map(len, column), default=0) <= LONGEST_NAME
    )


def _has_padding(column: Collection[str], joined: str) -> bool:
    has_white_space = " " in joined or not joined.isprintable()
    return has_white_space and len("".join(map(str.strip, column))) != len(joined)


def optional_name(cell: str) -> str:
    """An SKU, a code or an order's number, or "" for an empty cell."""
    found = text(cell)
    if len(found) > LONGEST_NAME:
        raise ValueError(f"{shown(found)} is longer than the limit of {LONGEST_NAME:,} characters")
    if found in _SPREADSHEET_ERRORS:
        raise ValueError(f"{shown(found)} is a spreadsheet's error, not a name")
    if "+" in found and _ROUNDED.fullmatch(found):
        raise ValueError(f"{shown(found)} is a long number that a spreadsheet has rounded; export the column as text")
    return found


def name(cell: str) -> str:
    if found := optional_name(cell):
        return found
    raise ValueError("the cell is empty")


def keyword(cell: str) -> str:
    """The form in which words are compared."""
    if cell.isascii() and "=" not in cell:
        return cell.strip().lower()
    found = text(cell)
    return found.lower() if found.isascii() else unicodedata.normalize("NFKC", found).casefold()


def plain(cell: str) -> str:
    """The form in which a cell is compared with an option's value, or with a cell of another column."""
    return _ZERO_DECIMALS.sub("", keyword(cell)).rstrip(".")


def is_error(cell: str) -> bool:
    return cell.strip() in _SPREADSHEET_ERRORS


def yes_or_no(cell: str) -> bool | None:
    """None stands for a cell that is neither. An empty one is a no."""
    written = keyword(cell)
    if written in ("", "-"):
        return False
    if written in _TICKS:
        return True
    if is_number(cell):  # Some databases write a yes as -1.
        return {"1": True, "-1": True, "0": False}.get(re.sub(r"[.,]0+$", "", written))
    word = vocabulary.key(written)
    return word in vocabulary.values("yes") if word in vocabulary.values("yes", "no") else None


def flag(cell: str) -> bool:
    found = yes_or_no(cell)
    if found is None:
        raise ValueError(
            f"{shown(cell.strip())} is neither yes nor no; say what to leave out with --exclude HEADER=VALUE"
        )
    return found


def is_nothing(cell: str) -> bool:
    """Whether a cell is empty, or says so with a dash or with words such as "not stocked"."""
    return not text(cell).strip("-\u2013\u2014") or vocabulary.key(cell) in vocabulary.values("nothing")


def _readings(cell: str) -> dict[str, Decimal]:
    """The cell's value under each decimal mark that makes it a number."""
    written = keyword(cell)
    if negative := _NEGATIVE.fullmatch(written):
        written = "-" + "".join(negative.groups("")).strip()
    return {
        mark: Decimal(re.sub(rf"[^-+e\d{mark}]", "", written).replace(",", "."))
        for mark in ("." if isinstance(cell, Number) else ".,")
        if len(written) < _LONGEST_NUMBER and _NUMBERS[mark].fullmatch(written)
    }


def is_number(cell: str) -> bool:
    return bool(_readings(cell))


def decimal_marks(column: Iterable[str]) -> set[str]:
    """The marks that some cell can only mean as its decimal mark, as the comma in 4,5 or in 1.234.567."""
    readings = (_readings(cell) for cell in set(column) if not cell.isdigit() and not isinstance(cell, Number))
    return {mark for reading in readings if len(reading) == 1 for mark in reading}


def number(cell: str, mark: str | None) -> Decimal:
    """`mark` decides only where the cell leaves it open, as 1,500 does."""
    readings = _readings(cell)
    if not readings:
        raise ValueError(f"{shown(cell.strip())} is not a number" if cell.strip() else "the cell is empty")
    if len(values := set(readings.values())) == 1:
        return values.pop()
    if mark is None:
        low, high = (f"{value.normalize():f}" for value in sorted(values))
        raise ValueError(f"{shown(cell.strip())} could be {low} or {high}; name the decimal mark with --decimal")
    return readings[mark]


def quantity(cell: str, mark: str | None) -> Quantity:
    """A number within the limit, which may be negative."""
    value = number(cell, mark)
    if value > limits.QUANTITY:
        raise ValueError(f"{shown(cell.strip())} is past the limit of {limits.QUANTITY:,}")
    if value < -limits.QUANTITY:
        return -limits.QUANTITY
    rounded = round(value, 9)
    if abs(value - rounded) < _NOISE * max(Decimal(1), abs(value)):
        value = rounded
    return int(value) if value == int(value) else value.normalize()
