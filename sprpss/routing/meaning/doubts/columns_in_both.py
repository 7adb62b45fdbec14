"""Columns that both tables have, such as a size: a line may have to agree with its stock in them."""

from sprpss.basics.fields import shown
from sprpss.routing.meaning.doubts.unused_column import Column
from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.advice import column_option
from sprpss.routing.tables.table import Table, listed
from sprpss.routing.tables.texts import by_distinct, distinct

# A line may name one of these fields of its stock, under any header.
_MATCHED = ("location", "lot", "site", "date", "description")


def doubt_of_shared(of_lines: Column, stock: Table) -> str | None:
    """The doubt, where a line differs from some stock of its SKU in such a column."""
    is_a_price = of_lines.is_numbers and vocabulary.is_money(of_lines.header) and not of_lines.mentions("variant")
    is_no_trait = of_lines.mentions("status", "quantity", "sum", "remark") or vocabulary.is_numbering(of_lines.header)
    if is_a_price or is_no_trait or of_lines.is_flags or (of_lines.is_dates and not of_lines.mentions("expiry")):
        return None
    # The fields that the lines have found already are matched by other steps.
    fields = [field for field in _MATCHED if field == "description" or field not in of_lines.table]
    field_of = {
        at: field for field in fields if not of_lines.table.ignores(field) for at in stock.fields.get(field, ())
    }
    for at in [*stock.unused(), *field_of]:
        if _may_say_the_same(of_lines, stock, at) and (difference := _difference(of_lines, Column(stock, at))):
            return f"{difference}; {_remedy(of_lines, Column(stock, at), field_of.get(at))}. {of_lines.or_else}"
    return None


def _may_say_the_same(of_lines: Column, stock: Table, at: int) -> bool:
    """By their header, or by their values. Numbers are often the same by chance, unless both are sizes."""
    if vocabulary.key(of_lines.header) == vocabulary.key(stock.headers[at]):
        return True
    both_sizes = of_lines.mentions("variant") and vocabulary.mentions(stock.headers[at], "variant")
    stocked = distinct(stock.columns[at])
    return (both_sizes or not of_lines.is_numbers) and all(value in stocked for value in of_lines.values)


def _difference(of_lines: Column, of_stock: Column) -> str | None:
    """The first line that differs from its stock, in words, if such a difference matters."""
    held: dict[str, set[str]] = {}
    for sku, value in _pairs(of_stock):
        held.setdefault(sku, set()).add(value)
    # Only where both tables give a value.
    lines = [(sku, value) for sku, value in _pairs(of_lines) if value and any(held.get(sku, ()))]
    differing = [(sku, value) for sku, value in lines if held[sku] != {value}]
    written = {cells.plain(cell): cell.strip() for cell in of_stock.values}
    # A size must agree, and so must an unknown word. A brand or a weight need not, unless the lines choose by it.
    is_unknown = not of_lines.is_harmless and not of_lines.is_numbers and any(value in written for _, value in lines)
    lines_choose = all(value in held[sku] for sku, value in lines)
    if not differing or not (is_unknown or lines_choose or of_lines.mentions("variant", "expiry")):
        return None
    sku, value = differing[0]
    ours, theirs = shown(written.get(value, value)), listed((written.get(each, "") for each in sorted(held[sku])), 5)
    return f"a line for {shown(sku)} has {ours} where its stock has {theirs} under {shown(of_stock.header)}"


def _remedy(of_lines: Column, of_stock: Column, field: str | None) -> str:
    """`field` is what the stock's column is read as, if anything."""
    if field == "location":
        return "sprpss chooses the bins itself, unless the stock table is left out"
    if field in ("lot", "site"):
        return f"name it with {of_lines.naming(f'orders.{field}')}"
    if of_lines.at in of_lines.table.fields.get("site", ()):
        return f"name the stock's site with {of_stock.naming('stock.site')}"
    # A line that leaves the column empty takes any stock, as one without a lot does.
    if of_lines.has_blanks and "lot" not in of_stock.table:
        return f"match it as a lot with {of_stock.naming('stock.lot')} {of_lines.naming('orders.lot')}"
    return f"make it a part of the SKU with {_as_part_of_the_sku(of_stock)} {_as_part_of_the_sku(of_lines)}"


def _as_part_of_the_sku(column: Column) -> str:
    return column_option(f"{column.table.role}.sku", f"{column.table.title('sku')}+{column.header}")


def _pairs(column: Column) -> list[tuple[str, str]]:
    """Each SKU with each of its values."""
    return list(dict.fromkeys(zip(column.table.facts["sku"], by_distinct(cells.plain, column.cells), strict=True)))
