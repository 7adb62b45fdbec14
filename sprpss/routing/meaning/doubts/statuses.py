"""Columns that say whether stock may be picked, or whether an order is still waiting.

They are settled value by value: a doubt lasts while a row with a doubtful value is left. The advice keeps the good
values, so that a status that is new next week is not picked.
"""

from collections.abc import Collection
from datetime import date

from sprpss.routing.meaning.blocked import blocking_answer
from sprpss.routing.meaning.doubts.unused_column import FEW, Column
from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.filters import is_ready
from sprpss.routing.tables.table import listed
from sprpss.routing.tables.texts import distinct

_LONGEST_CODE = 2


def doubt_of_status(column: Column) -> str | None:
    """The doubt with its remedy, or None."""
    if column.mentions("past") or (column.in_stock and column.table.ignores("blocked")):
        return None
    is_cancelled = column.is_flags and vocabulary.has_word(column.header, "void")
    if column.counts_goods("reserved" if column.in_stock else "delivered") and not is_cancelled:
        return None
    if (blocking := _blocking_answer(column)) is not None:
        return _doubt_of_marks(column, blocking)
    is_a_status = column.mentions("status") and not column.is_dates and not _is_an_address(column)
    if is_a_status or _marks_with_codes(column):
        return _doubt_of_words(column)
    return bad_words(column)


def _blocking_answer(column: Column) -> bool | None:
    """For a column of marks, whether a yes or a no speaks against its row. For any other column, None.

    Under a header such as Reserved or Cancelled at, anything but a no marks its row.
    """
    if column.in_stock and (answer := blocking_answer(column.header)) is not None:
        return answer
    if column.mentions("condition", "free", "open") or vocabulary.has_word(column.header, "plan", "negation"):
        return None
    topic = "reserved" if column.in_stock else "settled"
    is_a_mark = column.mentions(topic) and not vocabulary.says_possible(column.header, topic)
    holds_marks = column.is_flags or (column.has_blanks and not column.is_numbers and not column.mentions("status"))
    return True if is_a_mark and holds_marks and not (column.in_stock and column.is_dates) else None


def _marks_with_codes(column: Column) -> bool:
    """Whatever the header, a letter on some bins of an SKU and nothing on its others marks special stock."""
    if not column.in_stock or column.is_harmless or column.is_flags or len(column.values) > FEW:
        return False
    return _are_codes(column, column.values) and not column.is_numbers and bool(column.varying_skus)


def _are_codes(column: Column, values: list[str]) -> bool:
    return column.has_blanks and all(len(cell.strip()) <= _LONGEST_CODE for cell in values)


def _doubt_of_marks(column: Column, blocking: bool) -> str | None:
    """For a column of marks, in which the answer `blocking` speaks against its row."""
    good = [cell for cell in column.values if cells.yes_or_no(cell) is (not blocking)]
    marked = [cell for cell in column.needed if cell not in good]
    if column.is_dates:  # A day to come is a plan.
        past = [cell for cell in marked if column.first_day(cell) <= date.today().isoformat()]
        if not past or not blocking:
            return None
        return _keep_the_good(column, past, good=[""] if past == marked else [])
    if not marked or (column.is_numbers and not column.is_flags):
        return None
    # In the stock, any other text may be good, or name these very orders. A yes in all bins may describe the SKU.
    marks_bins = column.is_flags and bool(column.varying_skus)
    is_clear = not column.in_stock or marks_bins or all(map(cells.is_error, marked))
    return _keep_the_good(column, marked, good + [""] * column.has_blanks if is_clear else [])


def _doubt_of_words(column: Column) -> str | None:
    """For a status: every value is doubtful that is not known as ready."""
    if not column.in_stock and (column.mentions("aside") or vocabulary.is_money(column.header)):
        # A payment that is completed leaves its order waiting. Only one that is void may not.
        void = _among(column.needed, "void")
        return _keep_the_good(column, void, []) if void else None
    doubtful = [cell for cell in column.needed if not is_ready(cell)]
    unknown = [cell for cell in doubtful if cell not in _known_as_bad(column)]
    # One unknown status in every row is most likely the good one, unless it is what an --exclude has left.
    is_constant = len(column.values) + column.has_blanks == 1 and column.at not in column.table.columns_of("exclude")
    is_likely_good = unknown and is_constant and not vocabulary.with_word(unknown, *_bad_lists(column))
    if not doubtful or is_likely_good:
        return None
    good = [cell for cell in column.values if is_ready(cell)] + [""] * column.has_blanks
    # An unknown word may be Urgent or Clearance. But under a status of the stock, a code marks what is held.
    are_held = column.in_stock and column.mentions("status") and _are_codes(column, unknown) and not column.is_flags
    return _keep_the_good(column, doubtful, good if not unknown or are_held else [])


def _keep_the_good(column: Column, doubtful: list[str], good: list[str]) -> str:
    """Without `good` values, the user has to say which they are."""
    doubt = f"rows with {listed(map(str.strip, doubtful), FEW)} are picked"
    if good:
        dashes = [cell for cell in set(column.cells) if cell.strip() and not cell.strip("- ")]
        return f"{doubt}; if they must not be, keep only the others with {column.keeping([*good, *dashes])}"
    return f"{doubt}; {column.choosing}"


def bad_words(column: Column) -> str | None:
    """A known word in a column that is about something else, such as a zone or a remark. Its other values are fine."""
    if column.mentions("aside"):
        return None
    is_a_place = column.mentions("place") or column.at in column.table.fields.get("location", ())
    if column.mentions("remark") or (column.in_stock and is_a_place):
        bad = _containing_bad_words(column)
    else:
        # Among many values, or in the orders under a header such as Customer, the word may be a name.
        may_be_a_name = len(column.values) > FEW or (column.is_harmless and not column.in_stock)
        bad = [] if may_be_a_name else _known_as_bad(column)
    if not bad:
        return None
    found = listed(map(str.strip, bad), FEW)
    if column.mentions("remark") and set(bad) != set(_known_as_bad(column)):  # "Hold upright" has such a word too.
        return f"rows with {found} are picked; leave out any that must not be with {column.excluding(['VALUE'])}"
    return f"rows with {found} are picked; if they must not be, leave them out with {column.excluding(bad[:FEW])}"


def _containing_bad_words(column: Column) -> list[str]:
    """The needed cells that have such a word anywhere, as "box damaged" has."""
    lists = _bad_lists(column) if column.in_stock else ("void",)  # "To be delivered by noon" is a wish.
    suspects = vocabulary.with_word(distinct(column.cells), *lists)
    bad = {cell for cell in suspects if not is_ready(cell) and vocabulary.affirms(cell, *lists)}
    return sorted(bad.intersection(column.needed)) if bad else []


def _bad_lists(column: Column) -> tuple[str, ...]:
    """The vocabulary's lists of the values that speak against a row."""
    return ("barred", "doubtful") if column.in_stock else ("settled", "void")


def _known_as_bad(column: Column) -> list[str]:
    """The needed cells that are such a value as a whole."""
    return _among(column.needed, *_bad_lists(column), "total")


def _among(values: Collection[str], *lists: str) -> list[str]:
    return [cell for cell in values if vocabulary.key(cell) in vocabulary.values(*lists)]


def _is_an_address(column: Column) -> bool:
    """A state may be a part of one, as in Ship state or with values such as NY."""
    if {"state", "estado"}.isdisjoint(vocabulary.words(column.header)):
        return False
    beside_a_town = any(vocabulary.mentions(header, "address") for header in column.table.headers)
    is_no_status = not _known_as_bad(column) and not any(map(is_ready, column.values))
    return is_no_status and (beside_a_town or column.mentions("buyer") or all(len(cell) == 2 for cell in column.values))
