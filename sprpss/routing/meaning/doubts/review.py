"""Going through the columns of both tables that hold no field."""

from datetime import date
from itertools import compress

from sprpss.basics.fields import shown
from sprpss.routing.meaning.doubts.amounts import doubt_of_amount, is_an_amount
from sprpss.routing.meaning.doubts.column import FEW, Column
from sprpss.routing.meaning.doubts.shared import doubt_of_shared
from sprpss.routing.meaning.doubts.statuses import doubt_of_bad_words, doubt_of_status
from sprpss.routing.meaning.lots_and_units import is_pack
from sprpss.routing.tables import vocabulary
from sprpss.routing.tables.headers import USUAL, bare_key
from sprpss.routing.tables.table import Table, listed
from sprpss.routing.tables.texts import distinct


def review(stock: Table | None, orders: Table) -> None:
    """Warn of each column that is in doubt, and list the unused ones for the totals."""
    shared = set()
    for column in _open_columns(orders):
        doubt = doubt_of_amount(column) if is_an_amount(column) else doubt_of_status(column)
        if stock and not doubt and (found := doubt_of_shared(column, stock)):
            shared.add(found[0])
            doubt = found[1]
        _warn(column, doubt or _doubt_of_units(column))
    if stock is not None:
        for column in _guessed_columns(orders, stock):
            if found := doubt_of_shared(column, stock):
                shared.add(found[0])
                _warn(column, found[1])
        _review_stock(stock, [column for column in _open_columns(stock) if column.at not in shared])
    for table in (stock, orders):
        if table is not None and (headers := [table.headers[at] for at in table.unused() if table.headers[at]]):
            table.note(f"Not used in the {table.role}: {listed(headers)}.")


def _review_stock(stock: Table, columns: list[Column]) -> None:
    codes = stock.fields["location"][0] if "location" in stock and "blocked" not in stock.chosen else None
    # A layout may know the bin QUARANTINE-1 like any other.
    if codes is not None and vocabulary.with_word(distinct(stock.columns[codes]), "barred", "doubtful"):
        _warn(Column(stock, codes), doubt_of_bad_words(Column(stock, codes)))
    for column in columns:
        if is_an_amount(column):
            _warn(column, doubt_of_amount(column))
        elif doubt := doubt_of_status(column) or (_doubt_of_dates if column.is_dates else _doubt_of_parts)(column):
            _warn(column, doubt)
        elif _is_worth_a_look(column):
            stock.note(f"The bins of an SKU differ in {shown(column.header)}: {listed(column.needed)}. All are picked.")


def _is_worth_a_look(column: Column) -> bool:
    """It may be a status in another language, or a remark on one bin. That is for the user to see."""
    is_unknown = column.mentions("remark") or not (column.is_harmless or column.mentions("status"))
    return is_unknown and len(column.values) <= FEW and bool(column.differs_within(column.table.facts["sku"]))


def _open_columns(table: Table) -> list[Column]:
    """Those that the user has not settled, and that a needed row fills. An --exclude settles only its own values."""
    open_kinds = ("exclude ", "status ")
    settled = {at for field, columns in table.fields.items() if not field.startswith(open_kinds) for at in columns}
    ignored = vocabulary.headers(*" ".join(" ".join(USUAL[field]) for field in USUAL if table.ignores(field)).split())
    unsettled = [at for at, header in enumerate(table.headers) if at not in settled and bare_key(header) not in ignored]
    return [column for at in unsettled if (column := Column(table, at)).needed]


def _guessed_columns(orders: Table, stock: Table) -> list[Column]:
    """A description may tell the sizes of a style apart, and the stock may have the site under an unknown header."""
    fields = {"description"} if "site" in stock else {"description", "site"}
    named = {at for field in orders.chosen for at in orders.fields.get(field, ())}
    return [Column(orders, at) for field in sorted(fields) for at in orders.fields.get(field, ()) if at not in named]


def _warn(column: Column, doubt: str | None) -> None:
    if doubt:
        column.table.warn(f"the column {shown(column.header)} may matter: {doubt}")


def _doubt_of_dates(column: Column) -> str | None:
    """An expiry matters where the stock has none yet, and a receipt for the SKUs that have no date at all."""
    stock, today = column.table, date.today().isoformat()
    if "date" in stock.chosen or column.mentions("past"):
        return None
    varying = column.differs_within(stock.facts["sku"])
    # Stock is not received or counted in the future.
    in_future = not column.is_harmless and any(column.first_day(cell) > today for cell in column.values)
    if "expiry" not in stock and (column.mentions("expiry") or (in_future and not column.mentions("receipt"))):
        if varying or any("" < column.first_day(cell) < today for cell in column.needed):
            return f"if it is the expiry, pick the oldest first with {column.naming('date')}. {column.or_else}"
    elif column.mentions("receipt") and varying - set(compress(stock.facts["sku"], stock.facts["date"])):
        return f"if it is the receipt, pick the oldest first with {column.naming('received')}. {column.or_else}"
    return None


def _doubt_of_parts(column: Column) -> str | None:
    """Stock of several owners or sites, by the header or because the column divides the units of one bin."""
    stock, facts = column.table, column.table.facts
    if not 1 < len(column.values) + column.has_blanks <= FEW or stock.ignores("site"):
        return None
    if column.is_flags or column.mentions("place", "quantity", "sum", "kind") or vocabulary.is_numbering(column.header):
        return None
    if column.mentions("site") or vocabulary.key(column.header) == "location":
        is_a_path = any(where and where in cell for cell, where in zip(column.cells, facts["where"], strict=True))
        matters = len(column.needed) > 1 and not is_a_path
    else:
        bins = zip(facts["sku"], facts["where"], facts["lot"], facts["date"], facts["level"], strict=True)
        matters = not column.is_harmless and bool(column.differs_within(bins))
    return f"its different stock is picked as one; {column.choosing}" if matters else None


def _doubt_of_units(column: Column) -> str | None:
    """Boxes beside pieces are units under any header."""
    if "unit" in column.table or "packs" in column.table or "unit" in column.table.chosen or len(column.values) > FEW:
        return None
    if any(map(is_pack, column.values)) and "piece" in map(vocabulary.unit, column.values):
        return f"it seems to hold units; compare them with {column.naming('orders.unit')}. {column.or_else}"
    return None
