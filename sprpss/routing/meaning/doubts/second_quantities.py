"""Columns that are a second quantity: what is left, what is gone, or a factor."""

from operator import gt, ne

from sprpss.routing.meaning.doubts.unused_column import Column
from sprpss.routing.tables import vocabulary
from sprpss.routing.tables.advice import column_option
from sprpss.routing.tables.table import Table


def what_is_left(column: Column) -> str | None:
    """Such as Available in the stock, or Open in the orders."""
    table = column.table
    if "quantity" in table.chosen or not _is_net(table, column.at) or _is_net(table, table.fields["quantity"][0]):
        return None
    if not any(column.of_needed_rows(map(ne, table.rough_numbers(column.at), table.facts["quantity"]))):
        return None
    proviso = "if the difference is held for other orders" if column.in_stock else "to pick only what is open"
    remedy = f"take it as the quantity with {column.naming(f'{table.role}.quantity')}"
    return f"it differs from {table.header('quantity')}; {proviso}, {remedy}. {column.or_else}"


def what_is_gone(column: Column) -> str | None:
    """Such as Reserved or Delivered. Where another column says what is left, nothing must be taken off twice."""
    table, field = column.table, "reserved" if column.in_stock else "delivered"
    if not column.counts_goods() or _speaks_of_the_rest(table, column.at) or table.ignores(field):
        return None
    if vocabulary.says_possible(column.header, field) or not (column.mentions(field) or _looks_like_a_part(column)):
        return None
    has_net = any(_is_net(table, at) for at in range(len(table.headers)))
    if has_net or not any(column.of_needed_rows(table.rough_numbers(column.at))):
        return None
    taking_off = column_option(field, f"{table.title(field)}+{column.header}" if field in table else column.header)
    if not column.mentions(field):
        ways = f"if it is {field}, give {taking_off}; if it is what is left, {column.naming(f'{table.role}.quantity')}"
        return f"it looks like a part of {table.header('quantity')}; {ways}. {column.or_else}"
    if column.is_flags and not column.mentions("quantity"):
        keeping = column.keeping(["0", *[""] * column.has_blanks])
        return f"if its 1 is a yes, keep the other rows with {keeping}; if it counts units, give {taking_off}"
    proviso = "unless these very orders may have those units" if column.in_stock else "to pick only what is open"
    return f"it is not 0; {proviso}, take it off the quantity with {taking_off}. {column.or_else}"


def conversion(column: Column) -> str | None:
    """Such as Conversion factor. A pack's size is no such column, since most lines beside it count single units."""
    table = column.table
    is_settled = "packs" in table or not table.chosen.isdisjoint(("factor", "quantity"))
    if is_settled or not column.counts_goods("conversion") or set(table.rough_numbers(column.at)) <= {0, 1}:
        return None
    return f"the quantity may count packs; multiply by it with {column.naming('orders.factor')}. {column.or_else}"


def _looks_like_a_part(column: Column) -> bool:
    """In any language, units that are set aside are none in some rows, and never more than their row has."""
    is_known = column.is_harmless or column.mentions("status", "aside", "past", "factor", "variant", "numbering")
    if is_known or (column.is_flags and not column.mentions("quantity")):
        return False
    parts = column.table.rough_numbers(column.at)
    return 0 in parts and not any(map(gt, parts, column.table.facts["quantity"]))


def _speaks_of_the_rest(table: Table, at: int) -> bool:
    topic = "free" if table.role == "stock" else "open"
    return vocabulary.mentions(table.headers[at], topic) and not vocabulary.mentions(table.headers[at], "not_free")


def _is_net(table: Table, at: int) -> bool:
    """Whether a column says what is left of its row. One that is larger than the row speaks of the whole SKU."""
    if not _speaks_of_the_rest(table, at):
        return False
    if at in table.fields["quantity"]:
        return True
    column = Column(table, at)
    if not column.counts_goods("free", "open") or (column.is_flags and not column.mentions("quantity")):
        return False
    is_reduced = "reserved" in table or "delivered" in table
    return is_reduced or not any(map(gt, table.rough_numbers(at), table.facts["quantity"]))
