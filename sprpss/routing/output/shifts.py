"""Times and the pickers' day, in words and as a timeline."""

import math
from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import TYPE_CHECKING, NamedTuple

from sprpss.routing.planning.tours import RoutedOrder
from sprpss.routing.tables.table import counted

if TYPE_CHECKING:  # A run without pickers does not load the code for carts.
    from sprpss.routing.planning.timetable import Timetable

_LISTED_LATE, _MOST_TICKS, _MOST_CUT_OFFS = 10, 6, 12
_TICK_SECONDS = (1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 43200)


def duration(seconds: float) -> str:
    """As 1:02:03. What is more than nothing is at least a second, so that no delay looks like none."""
    minutes, rest = divmod(round(abs(seconds)) or math.ceil(round(abs(seconds), 6)), 60)
    return f"{'-' if seconds < 0 and (minutes or rest) else ''}{minutes // 60}:{minutes % 60:02}:{rest:02}"


def moment(timetable: "Timetable", seconds: float | None) -> str | float | None:
    """For a table: the date and time where there is a start, and else the seconds."""
    if seconds is None or timetable.start is None:
        return seconds
    try:
        return (timetable.start + timedelta(seconds=round(seconds))).isoformat(" ", "seconds")
    except OverflowError:
        return seconds


def clock_time(timetable: "Timetable", seconds: float) -> str:
    """For a reader: without the date on the day of the start."""
    written = moment(timetable, seconds)
    if not isinstance(written, str) or timetable.start is None:
        return duration(seconds)
    return written[: len("2030-01-31 06:00:00")].removeprefix(f"{timetable.start.date()} ")


def day_in_words(timetable: "Timetable", unpicked: int) -> Iterator[str]:
    """The lines of the totals. So many orders are `unpicked`, and so neither late nor on time."""
    finish = clock_time(timetable, timetable.finish)
    pickers = counted(timetable.pickers, "picker")
    if timetable.start:
        yield f"With {pickers} from {moment(timetable, 0)}, the last tour is back at {finish}."
    else:
        yield f"With {pickers}, the last tour is back after {finish}."
    if not timetable.due:
        return
    if not timetable.late:
        fewer = timetable.enough is not None and timetable.enough < timetable.pickers
        spare = f" With these tours, {counted(timetable.enough or 0, 'picker')} would do." if fewer else ""
        yield f"All orders{' that are picked' if unpicked else ''} are on time.{spare}"
        return
    latest_first = sorted(timetable.late.items(), key=lambda entry: -entry[1])
    verb = "is" if len(latest_first) == 1 else "are"
    total = duration(math.fsum(timetable.late.values()))
    yield f"{counted(len(latest_first), 'order')} {verb} late, by {total} in all. {_remedy(timetable)}"
    for order, seconds in latest_first[:_LISTED_LATE]:
        yield f"Order {order} is late by {duration(seconds)}"
    if len(latest_first) > _LISTED_LATE:
        yield f"The picks show {counted(len(latest_first) - _LISTED_LATE, 'more late order')}."


def _remedy(timetable: "Timetable") -> str:
    if timetable.enough:
        return f"With {counted(timetable.enough, 'picker')}, all would be on time."
    if not timetable.enough_singly:
        return "More pickers would not help all of these tours: one ends after its due time even if it starts at once."
    remedy = f"With {counted(timetable.enough_singly, 'picker')} and a tour for each order, all would be on time."
    if timetable.enough_singly > timetable.pickers + 1:
        remedy += f" Fewer may do with other carts: plan again with {timetable.pickers + 1}."
    return remedy


class Bar(NamedTuple):
    """A tour on the timeline. Places and widths there are per cent of the day."""

    tour: RoutedOrder
    left: float
    width: float
    words: str


class Timeline(NamedTuple):
    # By picker.
    rows: dict[int, list[Bar]]
    ticks: list[tuple[float, str]]
    cut_offs: list[tuple[float, str]]


def timeline_of(timetable: "Timetable", tours: Sequence[RoutedOrder]) -> Timeline:
    """It reaches to the last due time, unless that would squeeze the tours into less than half of it."""
    dues = sorted({due for due in timetable.due.values() if 0 <= due <= 2 * timetable.finish})
    dues = dues if len(dues) <= _MOST_CUT_OFFS else []
    day = max([timetable.finish, *dues]) or 1

    def share(seconds: float) -> float:
        return round(100 * seconds / day, 3)

    rows: dict[int, list[Bar]] = {}
    for tour in sorted((tour for tour in tours if tour.picker), key=lambda tour: (tour.picker, tour.start)):
        bar = Bar(tour, share(tour.start or 0), share(tour.seconds or 0), slot_in_words(timetable, tour))
        rows.setdefault(tour.picker or 0, []).append(bar)
    step = next(
        (step for step in _TICK_SECONDS if day / step <= _MOST_TICKS), 86400 * math.ceil(day / 86400 / _MOST_TICKS)
    )
    ticks = [(share(time), clock_time(timetable, time)) for time in range(0, math.ceil(0.9 * day), step)]
    return Timeline(rows, ticks, [(share(due), clock_time(timetable, due)) for due in dues])


def slot_in_words(timetable: "Timetable", tour: RoutedOrder) -> str:
    start, finish = (clock_time(timetable, seconds or 0) for seconds in (tour.start, tour.finish))
    return f"Picker {tour.picker}, {start} to {finish}" + (f", late by {duration(tour.late)}" if tour.late else "")
