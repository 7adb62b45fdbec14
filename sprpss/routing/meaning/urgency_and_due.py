"""Which orders go first: by their urgency, and then by when they are due."""

import math
import re
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from typing import NamedTuple

from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown, tidy
from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.advice import column_option
from sprpss.routing.tables.dates import dates, meanings_as_date
from sprpss.routing.tables.formats.numbers_and_dates import SPREADSHEET_EPOCH
from sprpss.routing.tables.table import Table, listed
from sprpss.routing.tables.texts import distinct

_DAY = 86_400
# A due time of more seconds than this is likely to be a timestamp.
_LIKELY_SECONDS = 100 * _DAY
# So is a number within so many days of the start's own serial number in a spreadsheet.
_NEAR_DAYS = 60
# A workbook may keep a time of day as one of its day 0.
_TIME_OF_DAY = re.compile(r"(?:1899-12-3[01] )?(\d\d?)(?::(\d\d)(?::(\d\d)(?:\.\d+)?)?|(?= ?[ap]m)) ?([ap]m)?")
_COMPACT_DATE = re.compile(r"(19|2\d)\d{6}")
_START = "--start, as in --start '2030-01-31 06:00'"


class Turn(NamedTuple):
    """An order's place in the queue: the least goes first. `due` is in seconds after the start."""

    urgency: float = math.inf
    due: float = math.inf


def time_of_day(written: str) -> time | None:
    """None for a text of another form. An hour that no clock has is a ValueError."""
    if not (match := _TIME_OF_DAY.fullmatch(cells.keyword(written))):
        return None
    hour, minute, second = (int(part or 0) for part in match.group(1, 2, 3))
    am_or_pm = match[4]
    if hour > (12 if am_or_pm else 23) or max(minute, second) > 59:
        raise ValueError(f"{shown(written.strip())} is no time of day; they run from 00:00 to 23:59")
    return time(hour % 12 + 12 * (am_or_pm == "pm") if am_or_pm else hour, minute, second)


def turns_of(lines: Table, urgent: Sequence[str], start: datetime | None, *, scheduled: bool) -> dict[str, Turn]:
    """By order, that of its most pressing line. Unless the tours are `scheduled`, due times only rank the orders."""
    if urgent and "urgency" not in lines:
        raise InputError("--urgent: no column is the urgency; name it with --column urgency=HEADER")
    if "urgency" not in lines and "due" not in lines:
        return {}
    nothing = [math.inf] * len(lines)
    urgencies = _urgencies(lines, urgent) if "urgency" in lines else nothing
    dues = _dues(lines, start, scheduled) if "due" in lines else nothing
    turns: dict[str, Turn] = {}
    for order, urgency, due in zip(lines.facts["where"], urgencies, dues, strict=True):
        known = turns.get(order, Turn())
        turns[order] = Turn(min(urgency, known.urgency), min(due, known.due))
    keys = " and then ".join(lines.header(field) for field in ("urgency", "due") if field in lines)
    lines.note(f"Which orders go first is decided by {keys}.")
    return turns


def _urgencies(lines: Table, urgent: Sequence[str]) -> list[float]:
    """The values of --urgent go first, and then the numbers. Any other word counts as an empty cell."""
    ranks = {word: rank for rank, word in enumerate(dict.fromkeys(map(cells.keyword, urgent)))}
    column = lines.cells("urgency")
    words = [cell for cell in distinct(column) if not (cells.is_number(cell) or cells.is_nothing(cell))]
    if words and not urgent:
        raise lines.error(
            f"the column {lines.header('urgency')} has the words {listed(words, 10)}; "
            "rank them with --urgent VALUE, the most urgent first",
            column.index(words[0]),
            "urgency",
        )
    found = set(map(cells.keyword, distinct(column)))
    if absent := [word for word in urgent if cells.keyword(word) not in found]:
        lines.warn(f"no line has the urgency {listed(absent)}; the values are {listed(distinct(column), 10)}")
    numbers = lines.with_cells("urgency", [cell if cells.is_number(cell) else "" for cell in column]).ranks("urgency")
    keys = [(ranks.get(cells.keyword(cell), len(ranks)), number) for cell, number in zip(column, numbers, strict=True)]
    place = {key: float(at) for at, key in enumerate(sorted(set(keys)))}
    place[len(ranks), math.inf] = math.inf  # Neither a ranked word nor a number.
    return list(map(place.__getitem__, keys))


def _kind(cell: str) -> str:
    """How a due time is written, in the words of a message."""
    if cells.is_nothing(cell):
        return ""
    if _TIME_OF_DAY.fullmatch(cells.keyword(cell)):
        return "a time of day"
    return "a number" if cells.is_number(cell) and not _COMPACT_DATE.fullmatch(cell.strip()) else "a date"


def _dues(lines: Table, start: datetime | None, scheduled: bool) -> list[float]:
    """Each line's due time, in seconds after the start."""
    column, mark = lines.cells("due"), lines.decimal_mark("due")
    kinds = {cell: _kind(cell) for cell in dict.fromkeys(column)}
    only_dates = [cell if kinds[cell] == "a date" else "" for cell in column]
    iso = dict(zip(only_dates, dates(lines.with_cells("due", only_dates), "due"), strict=True))
    needs_start = scheduled or len(set(kinds.values()) - {""}) > 1
    # Due times of one kind rank alike from any origin.
    origin = start or datetime(2000, 1, 1)

    def read(cell: str) -> float:
        kind = kinds.get(cell)
        if not kind:
            return math.inf
        if kind == "a number":
            return tidy(float(cells.number(cell, mark)))
        if start is None and needs_start:
            raise ValueError(f"{shown(cell.strip())} is {kind}, so say when the pickers start with {_START}")
        if (clock := time_of_day(cell)) is None:
            return _until_date(cell, iso[cell], origin, lines.reading.options.date_format, has_start=bool(start))
        seconds = (datetime.combine(origin, clock, origin.tzinfo) - origin).total_seconds()
        # A time that is over half a day before the start is that of the next day, as in a night shift.
        return tidy(seconds + _DAY if seconds < -_DAY / 2 else seconds)

    dues = lines.each("due", read)
    if scheduled:
        _point_out_doubts(lines, start, kinds, dict(zip(column, dues, strict=True)))
    return dues


def _until_date(cell: str, iso: str, origin: datetime, form: str | None, has_start: bool) -> float:
    """The seconds from the origin to a cell's date, which `dates` read as `iso`. A day alone means its end."""
    if not iso:  # Databases write such as 0000-00-00 for none.
        return math.inf
    # `dates` drops a time zone, which a deadline must keep.
    as_written = [datetime.fromisoformat(text) for text in meanings_as_date(cell, form) if " " in text]
    if zoned := next((moment for moment in as_written if moment.tzinfo), None):
        if has_start and not origin.tzinfo:
            raise ValueError(f"{shown(cell.strip())} has a time zone, so give --start one too, as in 06:00+01:00")
        return tidy(zoned.timestamp() - origin.timestamp())
    seconds = (datetime.fromisoformat(iso) - origin.replace(tzinfo=None)).total_seconds()
    has_time = " " in iso or ":" in cell or bool(form and re.search("%[HI]", form))
    return tidy(seconds if has_time else seconds + _DAY)


def _point_out_doubts(lines: Table, start: datetime | None, kinds: dict[str, str], dues: dict[str, float]) -> None:
    """Each of these readings, if it is not the one meant, would give an order more time than it has."""
    numbers, times, days = (
        [cell for cell in kinds if kinds[cell] == kind] for kind in ("a number", "a time of day", "a date")
    )
    doubtful = [cell for cell in numbers if dues[cell] > _LIKELY_SECONDS]
    if start:
        today = (start.date() - SPREADSHEET_EPOCH.date()).days
        doubtful += numbers if all(abs(dues[cell] - today) < _NEAR_DAYS for cell in numbers) else []
        to_midnight = (datetime.combine(start + timedelta(days=1), time(), start.tzinfo) - start).total_seconds()
        if tomorrow := [cell for cell in times if dues[cell] >= to_midnight]:
            lines.note(f"The due times {listed(tomorrow, 10)} are taken as those of the day after the start.")
    if doubtful:
        lines.warn(
            f"the due time {shown(doubtful[0])} is taken as seconds after the start, but looks like a date that is "
            "written as a number; if it is one, export the column as dates"
        )
    # A workbook does not tell a day from its first moment.
    if 0 < len(bare := [cell for cell in days if ":" not in cell]) < len(days):
        lines.warn(f"{listed(bare, 10)} without a time counts as the end of that day; for its start, write 00:00:01")


def unnamed_turns(lines: Table) -> list[str]:
    """The options that would name the columns which seem to say what orders go first."""
    if "urgency" in lines or "due" in lines:
        return []
    return [
        column_option(field, lines.headers[at])
        for at in lines.without_meaning()
        for field in ("urgency", "due")
        if vocabulary.mentions(lines.headers[at], field)
        and not (lines.ignores(field) or vocabulary.mentions(lines.headers[at], "money", "quantity", "sum"))
        and len(distinct(lines.columns[at])) > 1
    ]
