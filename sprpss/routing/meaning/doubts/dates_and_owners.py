"""Columns by which some stock of an SKU goes first, or is not this site's at all."""

from collections.abc import Hashable, Sequence
from datetime import date
from itertools import compress

from sprpss.routing.meaning.doubts.unused_column import FEW, Column


def doubt_of_dates(column: Column) -> str | None:
    """An expiry matters where the stock has none yet, and a receipt for the SKUs that have no date at all."""
    stock, today = column.table, date.today().isoformat()
    if "date" in stock.chosen or column.mentions("past") or not column.is_dates:
        return None
    if column.mentions("receipt"):
        if column.varying_skus - set(compress(stock.facts["sku"], stock.facts["date"])):
            return f"if it is the receipt, pick the oldest first with {column.naming('received')}. {column.or_else}"
        return None
    # Stock is not received or counted in the future.
    in_future = not column.is_harmless and any(column.first_day(cell) > today for cell in column.values)
    is_expiry = "expiry" not in stock and (in_future or column.mentions("expiry"))
    if is_expiry and (column.varying_skus or any("" < column.first_day(cell) < today for cell in column.needed)):
        return f"if it is the expiry, pick the oldest first with {column.naming('date')}. {column.or_else}"
    return None


def doubt_of_owners(column: Column) -> str | None:
    """Stock of several owners, sites or days, by the header or because the column divides the units of one bin."""
    facts = column.table.facts
    bins = zip(facts["sku"], facts["where"], facts["lot"], facts["date"], facts["level"], strict=True)
    if column.is_dates and not column.mentions("receipt", "expiry", "past"):
        return _doubt_of_history(column, list(bins))
    if len(column.values) > FEW or column.table.ignores("site") or column.is_flags or column.is_dates:
        return None
    if column.mentions("place", "quantity", "sum", "kind", "free", "reserved", "numbering"):
        return None
    if column.mentions("site") or column.header.lower() == "location":
        is_a_path = any(where and where in cell for cell, where in zip(column.cells, facts["where"], strict=True))
        is_divided = len(column.needed) > 1 and not is_a_path
    else:
        is_divided = not column.is_harmless and bool(column.differs_within(bins))
    return f"its different stock is picked as one; {column.choosing}" if is_divided else None


def _doubt_of_history(column: Column, bins: Sequence[Hashable]) -> str | None:
    """A history lists most bins again on each day, whereas only a few bins hold the pallets of several days."""
    if 2 * len(column.differs_within(bins)) < len(set(column.of_needed_rows(bins))):
        return None
    remedy = f"if they are counts of the same stock, keep the latest with {column.keeping(['VALUE'])}"
    return f"a bin's rows of several days are added up; {remedy}. {column.or_else}"
