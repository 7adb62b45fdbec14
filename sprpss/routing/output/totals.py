"""The totals of a run: how it went, and what it saves against other ways to pick the same orders."""

import math
import textwrap
from collections.abc import Iterator, Sequence

from sprpss.files.text import printable
from sprpss.geometry.policies import POLICIES
from sprpss.routing.output.results import Alternative, Results, missing_text
from sprpss.routing.output.shifts import duration
from sprpss.routing.tables.table import counted

_USUAL_PRACTICE = (
    "The usual practice takes each SKU from its bins in {order}, oldest first where there are dates, and visits them "
    "in {order}, by the shortest way from each to the next."
)
_GUESSED = "The lengths rest on guessed distances, so they have no unit, and even a saving in per cent is rough."
_FOR_DUE_TIMES = (
    "A saving can be negative, since the plan puts the due times before the time and the walk. The other rows need "
    "not be on time."
)
_FOR_TIME = "A saving can be negative, since the plan takes a longer walk where that is quicker."
_LISTED_SHORT, _LONGEST_LINE, _TEXT_WIDTH = 10, 200, 100


def totals_text(results: Results) -> str:
    """What printing the routes gives."""
    header = ["", "walk", "sprpss saves", *(["time", "sprpss saves"] if results.timed else [])]
    lines = [
        results.outcome(),
        *_short_orders(results),
        *results.day(),
        "",
        *_aligned([header, *comparison(results)]),
        "",
        *(line for paragraph in basis(results) for line in textwrap.wrap(paragraph, _TEXT_WIDTH)),
        *results.reading.notes,
    ]
    return "\n".join(map(printable, lines))


def comparison(results: Results) -> list[list[str]]:
    """A row for our plan and one for each alternative: its name, its walk and what we save, and the same in time."""
    name = "sprpss" if results.policy == "optimal" else f"sprpss, {results.policy}"
    rows = [[name, results.distance(results.length), "", *([duration(results.seconds), ""] if results.timed else [])]]
    for other, our_length in _compared(results):
        row = [other.name, results.distance(other.length), _walk_saved(results, other.length, our_length)]
        if results.timed and other.seconds is not None:
            row += [duration(other.seconds), _time_saved(other.seconds, results.seconds)]
        elif results.timed:
            row += ["", ""]
        rows.append(row)
    return rows


def basis(results: Results) -> list[str]:
    """The paragraphs on what the savings are measured against, and how far they can be trusted."""
    has_sequence = any(batch.sequence < math.inf for batch in results.batches())
    usual = _USUAL_PRACTICE.format(order="the site's pick sequence" if has_sequence else "location order")
    return [*_why_negative(results), f"{usual} {_GUESSED}" if results.warehouse.guessed else usual]


def _why_negative(results: Results) -> list[str]:
    """A sentence where an alternative beats the plan by a measure that the plan does not put first."""
    if not results.timed:
        return []
    compared = list(_compared(results))
    walks_more = any(round(other.length - ours, 2) < 0 for other, ours in compared)
    # Without carts, the due times decide only who walks a tour and when.
    if results.has_carts and results.timetable and results.timetable.due:
        times = [other.seconds for other, _ in compared if other.seconds is not None]
        takes_longer = any(round(seconds - results.seconds, 6) < 0 for seconds in times)
        return [_FOR_DUE_TIMES] if walks_more or takes_longer else []
    return [_FOR_TIME] if walks_more else []


def _compared(results: Results) -> Iterator[tuple[Alternative, float]]:
    """Each alternative, with our own length for the same tours. A policy may have run out of time on some."""
    for other in results.alternatives():
        yield other, results.length
    if not results.compared:
        return
    walked = [tour for tour in results.tours if tour.length is not None]
    for policy in (policy for policy in POLICIES if policy != results.policy):
        known = [tour for tour in walked if tour.policies.get(policy) is not None]
        name = policy
        if len(known) < len(walked):
            name += f", {counted(len(known), 'tour' if results.has_carts else 'order')} only"
        theirs = math.fsum(tour.policies[policy] or 0 for tour in known)
        yield Alternative(name, theirs, seconds=None), math.fsum(tour.length or 0 for tour in known)


def _walk_saved(results: Results, theirs: float, ours: float) -> str:
    # Adding 0 turns a rounded -0.0 into 0.0.
    share = f"{round((theirs - ours) / theirs, 3) + 0:.1%}" if theirs else ""
    if results.warehouse.guessed:
        return share
    return results.distance(round(theirs - ours, 2) + 0) + (f" ({share})" if share else "")


def _time_saved(theirs: float, ours: float) -> str:
    saved = round(theirs - ours, 6)
    return duration(saved) + (f" ({saved / theirs:.1%})" if theirs else "")


def _short_orders(results: Results) -> Iterator[str]:
    short = [order for order in results.orders if order.missing]
    for order in short[:_LISTED_SHORT]:
        line = f"Order {order.order} lacks {missing_text(order)}"
        yield line if len(line) <= _LONGEST_LINE else line[: _LONGEST_LINE - 3] + "..."
    if len(short) > _LISTED_SHORT:
        yield f"The summary table has {counted(len(short) - _LISTED_SHORT, 'more short order')}."


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """The first column to the left, and the others to the right."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([name.ljust(first), *map(str.rjust, cells, widths)]).rstrip() for name, *cells in rows]
