"""Dates in the spellings of exports. Whether the day or the month comes first is decided for a column as a whole."""

import re
from calendar import monthrange
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from itertools import compress

from sprpss.basics.fields import shown
from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.formats.numbers_and_dates import SPREADSHEET_EPOCH
from sprpss.routing.tables.headers import bare_key
from sprpss.routing.tables.table import Table

# The orders in which a column may write its dates.
_ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# These start like another month: Finnish "marraskuu" is November, and Manx "Mayrnt" is March.
_MISLEADING_MONTHS = ("marr", "mayr")
_PART = r"\d{1,4}|[a-z]{3,9}"
_DATE = re.compile(
    rf"(?P<part1>{_PART})(?P<divider>[-/., ]{{1,2}})(?P<part2>{_PART})(?:[-/., ]{{1,2}}(?P<part3>{_PART}))?"
    r"(?:[ t,]+(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))? ?(?P<half>[ap]m)?)?"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d|(19|2\d|99)\d{6}$")
_NO_DATE = re.compile(r"[-0./: ]*|n/?a|none|null")
# A spreadsheet's count of days, from 1954 to 2119.
_SERIAL = re.compile(r"[2-7]\d{4}([.,]\d+)?")
# Databases write a day such as 1900-01-01 where there is no date.
_EARLIEST = "1901"
# A year of two digits is one of the 1900s from this one on.
_FIRST_OF_THE_1900S = 80
# The signs for year, month and day in Chinese, Japanese and Korean.
_EAST_ASIAN = str.maketrans(dict.fromkeys("\u5e74\u6708\ub144\uc6d4", "/") | dict.fromkeys("\u65e5\uc77c", ""))
# As in 2031. 01. 15. or 15.01.2031 r.
_ENDING = re.compile(r"(?<=\d) ?[r\u0433]?\.(?= \d\d?:|$)")


def dates(table: Table, field: str) -> list[str]:
    """The column in ISO form, which sorts by time. An empty cell stays empty.

    A month stands for its last day, up to which an expiry holds, but as a receipt for its first.
    """
    form = table.reading.options.date_format
    column = table.cells(field)
    is_receipt = field == "received" or bare_key(table.title(field)) in vocabulary.headers("received")
    readings = {cell: _readings(cell, form) for cell in dict.fromkeys(column)}
    needed = dict.fromkeys(compress(column, table.facts["needed"])) if "needed" in table.facts else readings
    # Each cell rules out the orders in which it is no date. The needed rows speak first,
    # so that a slip in another row cannot stop the run.
    orders = set(_ORDERS)
    for cell in [*needed, *readings]:
        orders = orders.intersection(readings[cell]) or orders

    def decide(cell: str) -> str:
        found = readings[cell] if cell in readings else _readings(cell, form)
        meanings = sorted({found[order] for order in orders if order in found})
        written, ignoring = shown(cell.strip()), f"--column {field}= ignores the dates"
        if not found:
            fix = f"in the form {form}" if form else "that sprpss knows; give its form with --date-format"
            raise ValueError(f"{written} is not a date {fix}; {ignoring}")
        if not meanings:
            raise ValueError(f"{written} has day and month in another order than the other dates; {ignoring}")
        if len(meanings) > 1 and cell in needed:
            raise ValueError(
                f"{written} could be {meanings[0]} or {meanings[1]}; give the form, as in --date-format %d/%m/%Y"
            )
        return "" if meanings[0] < _EARLIEST else _as_a_day(meanings[0], is_receipt)

    return _without_zones(table.each(field, decide))


def _as_a_day(moment: str, is_receipt: bool) -> str:
    if len(moment) > len("2030-01"):
        return moment
    _, days = monthrange(*map(int, moment.split("-")))
    return f"{moment}-{1 if is_receipt else days:02}"


def _without_zones(moments: list[str]) -> list[str]:
    """In UTC, where all can be compared. But if that would move any to another day, all stay as they are written."""
    zoned = {text: moment for text in set(moments) if text and (moment := datetime.fromisoformat(text)).tzinfo}
    written = {text: moment.replace(tzinfo=None) for text, moment in zoned.items()}
    with suppress(OverflowError):
        in_utc = {text: moment.astimezone(UTC).replace(tzinfo=None) for text, moment in zoned.items()}
        if all(in_utc[text].date() == written[text].date() for text in zoned):
            written = in_utc
    return [_iso(written[text]) if text in written else text for text in moments] if zoned else moments


def meanings_as_date(cell: str, form: str | None) -> set[str]:
    """What a cell that is written like a date may mean. A spreadsheet's serial number is not written like one."""
    if _SERIAL.fullmatch(cell.strip()) or re.fullmatch(r"\d+[.,]\d+", cell.strip()):
        return set()
    return set(_readings(cell, form).values()) - {""}


def _readings(cell: str, form: str | None) -> dict[str, str]:
    """The cell's meaning under each order that makes it a date: a moment, or a month such as 2030-01."""
    written = _ENDING.sub("", cells.keyword(cell).translate(_EAST_ASIAN))
    if _NO_DATE.fullmatch(written):
        return dict.fromkeys(_ORDERS, "")
    if form:
        with suppress(ValueError, OverflowError, re.error):
            moment = _iso(datetime.strptime(cells.text(cell), form))
            has_a_day = re.search("%[djxc]", form)
            return dict.fromkeys(_ORDERS, moment if has_a_day else moment[: len("2030-01")])
    if _ISO.match(written):
        with suppress(ValueError, OverflowError):
            return dict.fromkeys(_ORDERS, _iso(datetime.fromisoformat(written.replace(" utc", "z").upper())))
    if form:
        return {}
    if _SERIAL.fullmatch(written):
        seconds = round(float(written.replace(",", ".")) * 86_400)
        return dict.fromkeys(_ORDERS, _iso(SPREADSHEET_EPOCH + timedelta(seconds=seconds)))
    found = {}
    if match := _DATE.fullmatch(written):
        for order in _ORDERS:
            with suppress(ValueError, OverflowError):
                moment = _iso(_day(match, order) + _time_of_day(match))
                found[order] = moment if match["part3"] else moment[: len("2030-01")]
    return found


def _day(match: re.Match[str], order: str) -> datetime:
    """The day in this order, unless its own form fixes another. Parts that make no day are a ValueError."""
    parts = [part for part in match.group("part1", "part2", "part3") if part]
    year_first = len(parts[0]) == 4 and parts[0].isdigit()
    if len(parts) == 2:  # A month and its year.
        order, parts = "ymd" if year_first else "myd", [*parts, "1"]
        if len(parts[order.index("y")]) != 4:
            raise ValueError
    elif year_first:
        order = "ymd"
    elif parts[0].isalpha():
        order = "mdy"
    elif parts[1].isalpha() or match["divider"].startswith("."):
        order = "dmy"
    elif order == "ymd" and match["divider"] == "/":  # A short year is not taken to stand first before a slash.
        raise ValueError
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4):
        raise ValueError
    if len(year) == 2:
        year = ("19" if int(year) >= _FIRST_OF_THE_1900S else "20") + year
    return datetime(int(year), _month_number(month), int(day))


def _month_number(month: str) -> int:
    """From a number, or from a name that starts like the English one. Any other name is a ValueError."""
    if not month.isalpha():
        return int(month)
    if month.startswith(_MISLEADING_MONTHS):
        raise ValueError
    return _MONTHS.index(month[:3]) + 1


def _time_of_day(match: re.Match[str]) -> timedelta:
    hour, minute, second, half = match.group("hour", "minute", "second", "half")
    hours = int(hour or 0) % 12 + 12 * (half == "pm") if half else int(hour or 0)
    return timedelta(hours=hours, minutes=int(minute or 0), seconds=float(second or 0))


def _iso(moment: datetime) -> str:
    return moment.isoformat(" ").removesuffix(" 00:00:00")
