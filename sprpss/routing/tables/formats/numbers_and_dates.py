"""The text of what a workbook stores as a number or a date."""

from contextlib import suppress
from datetime import datetime
from functools import lru_cache

from sprpss.routing.tables.formats.sheet import text_of

# Day 0 of the serial numbers by which a spreadsheet counts its dates.
SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_LONGEST_FORMAT = 255


@lru_cache(maxsize=2**12)
def number_text(value: float, number_format: str, *, from_1904: bool = False) -> str:
    """Excel stores a date as a count of days, which only its format tells from any other number."""
    if _is_for_dates(number_format):
        from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

        with suppress(OverflowError, ValueError):
            return text_of(from_excel(value, MAC_EPOCH if from_1904 else WINDOWS_EPOCH))
    text = text_of(value)
    if text.isdigit() and not number_format.strip("0"):  # The format 00000 shows 123 as 00123.
        return text.zfill(min(len(number_format), _LONGEST_FORMAT))
    return text


@lru_cache(maxsize=2**8)
def _is_for_dates(number_format: str) -> bool:
    from openpyxl.styles.numbers import is_date_format

    return bool(is_date_format(number_format[:_LONGEST_FORMAT]))


def date_text(written: str) -> str:
    """The text of a date that is stored in ISO form."""
    try:
        return text_of(datetime.fromisoformat(written))
    except ValueError:
        return written
