"""Columns whose header says that they are a second quantity: what is left, what is to be taken off, or a factor."""

from operator import gt, ne

from sprpss.routing.meaning.doubts.column import Column
from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.advice import naming
from sprpss.routing.tables.table import Table
from sprpss.routing.tables.texts import distinct


def is_an_amount(column: Column) -> bool:
    topics = ("free", "reserved") if column.in_stock else ("open", "delivered", "conversion")
    return column.is_numbers and column.mentions(*topics) and _counts_goods(column.header)


def doubt_of_amount(column: Column) -> str | None:
    """The doubt with its remedy, or None."""
    table, numbers = column.table, column.table.rough_numbers(column.at)
    if column.mentions("conversion"):
        counts_packs = "packs" not in table and table.chosen.isdisjoint(("factor", "quantity"))
        if counts_packs and set(numbers) - {0, 1}:
            return (
                f"the quantity may count packs; multiply by it with {column.naming('orders.factor')}. {column.or_else}"
            )
        return None
    proviso = "if the difference is held for other orders" if column.in_stock else "to pick only what is open"
    if _is_net(table, column.at):
        differs = any(column.of_needed_rows(map(ne, numbers, table.facts["quantity"])))
        if not differs or "quantity" in table.chosen or _is_net(table, table.fields["quantity"][0]):
            return None
        remedy = f"take it as the quantity with {column.naming(f'{table.role}.quantity')}"
        return f"it differs from {table.header('quantity')}; {proviso}, {remedy}. {column.or_else}"
    # Where a column says what is left, this one is a part of the difference, and must not be taken off twice.
    field = "reserved" if column.in_stock else "delivered"
    has_net = any(_is_net(table, at) for at in range(len(table.headers)))
    if column.mentions("free", "open") and not column.mentions("not_free"):
        return None
    if has_net or table.ignores(field) or not any(column.of_needed_rows(numbers)):
        return None
    headers = f"{table.title(field)}+{column.header}" if field in table else column.header
    if column.is_flags and not column.mentions("quantity"):
        keeping = column.keeping(cell for cell in distinct(column.cells) if not cells.yes_or_no(cell))
        return (
            f"if its 1 is a yes, keep the other rows with {keeping}; if it counts units, give {naming(field, headers)}"
        )
    proviso = "unless these very orders may have those units" if column.in_stock else proviso
    return f"it is not 0; {proviso}, take it off the quantity with {naming(field, headers)}. {column.or_else}"


def _is_net(table: Table, at: int) -> bool:
    """Whether a column says what is left of its row. One that is larger than the row speaks of the whole SKU."""
    header = table.headers[at]
    says_so = vocabulary.mentions(header, "free" if table.role == "stock" else "open")
    if not says_so or vocabulary.mentions(header, "not_free") or not _counts_goods(header):
        return False
    column = Column(table, at)
    if at in table.fields["quantity"] or not column.values or not column.is_numbers:
        return at in table.fields["quantity"]
    deducted = "reserved" in table or "delivered" in table
    is_flag = column.is_flags and not vocabulary.mentions(header, "quantity")
    return not is_flag and (deducted or not any(map(gt, table.rough_numbers(at), table.facts["quantity"])))


def _counts_goods(header: str) -> bool:
    return not (vocabulary.is_money(header) or vocabulary.mentions(header, "measure", "date", "condition"))
