"""Going through the columns of both tables that hold no field."""

from collections.abc import Callable, Sequence
from functools import partial

from sprpss.basics.fields import shown
from sprpss.routing.meaning.doubts import dates_and_owners, second_quantities, statuses
from sprpss.routing.meaning.doubts.columns_in_both import doubt_of_shared
from sprpss.routing.meaning.doubts.unused_column import FEW, Column
from sprpss.routing.tables import vocabulary
from sprpss.routing.tables.headers import USUAL, bare_key, usual_lists
from sprpss.routing.tables.table import Table, listed

# Each gives its doubt with the remedy, or None. Of a column, the first that has one is heard.
Doubt = Callable[[Column], str | None]
_IN_BOTH = (second_quantities.what_is_left, second_quantities.what_is_gone, statuses.doubt_of_status)
_IN_STOCK = (*_IN_BOTH, dates_and_owners.doubt_of_dates, dates_and_owners.doubt_of_owners)
_IN_ORDERS = (*_IN_BOTH, second_quantities.conversion)


def review(stock: Table | None, orders: Table) -> None:
    """Warn of each column that is in doubt, and list the unused ones for the totals."""
    _review_orders(orders, stock)
    if stock is not None:
        _review_stock(stock)
    for table in (stock, orders):
        if table is not None and (headers := [table.headers[at] for at in table.unused() if table.headers[at]]):
            table.note(f"Not used in the {table.role}: {listed(headers)}.")


def _review_orders(orders: Table, stock: Table | None) -> None:
    shared = [partial(doubt_of_shared, stock=stock)] if stock else []
    for column in _open_columns(orders):
        _warn(column, [*_IN_ORDERS, *shared])
    # A description may tell the sizes of a style apart, and the stock may have the site under an unknown header.
    for field in ("description", "site"):
        is_guessed = field in orders and field not in orders.chosen
        if is_guessed and orders.fields[field][0] not in orders.columns_of("column", "only", "sku", "order"):
            _warn(Column(orders, orders.fields[field][0]), shared)


def _review_stock(stock: Table) -> None:
    if "location" in stock and "blocked" not in stock.chosen:  # A layout may know QUARANTINE-1 like any other bin.
        _warn(Column(stock, stock.fields["location"][0]), [statuses.bad_words])
    for column in _open_columns(stock):
        if not _warn(column, _IN_STOCK):
            _show_if_it_differs(column)


def _open_columns(table: Table) -> list[Column]:
    """Those that the user has not settled, and that a needed row fills. An --exclude settles only its own values."""
    partly_settled = table.columns_of("exclude", "status") - table.columns_of("only", "column", *USUAL)
    unsettled = partly_settled.union(table.unused())
    ignored = vocabulary.headers(*(name for field in USUAL if table.ignores(field) for name in usual_lists(field)))
    columns = [Column(table, at) for at in sorted(unsettled) if bare_key(table.headers[at]) not in ignored]
    return [column for column in columns if column.needed]


def _warn(column: Column, doubts: Sequence[Doubt]) -> bool:
    """Whether there was a doubt to warn of."""
    doubt = next(filter(None, (ask(column) for ask in doubts)), None)
    if doubt:
        column.table.warn(f"the column {shown(column.header)} may matter: {doubt}")
    return bool(doubt)


def _show_if_it_differs(column: Column) -> None:
    """It may be a status in another language, or a remark on one bin. That is for the user to see."""
    is_unknown = column.mentions("remark") or not (column.is_harmless or column.mentions("status"))
    if is_unknown and len(column.values) <= FEW and column.varying_skus:
        values = listed(column.needed)
        column.table.note(f"The bins of an SKU differ in {shown(column.header)}: {values}. All are picked.")
