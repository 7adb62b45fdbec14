"""Columns that both tables have, such as a size: a line may have to agree with its stock in them."""

from sprpss.basics.fields import shown
from sprpss.routing.meaning.doubts.column import Column
from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.advice import naming
from sprpss.routing.tables.table import Table, listed
from sprpss.routing.tables.texts import by_distinct, distinct

# A line may name one of these fields of its stock, under any header.
_MATCHED = ("location", "lot", "site", "date", "description")


def doubt_of_shared(of_lines: Column, stock: Table) -> tuple[int, str] | None:
    """The stock's column in which a line differs from some stock of its SKU, and the doubt with its remedy."""
    header = of_lines.header
    if of_lines.is_flags or vocabulary.is_numbering(header) or of_lines.mentions("status", "quantity", "sum"):
        return None
    if (of_lines.is_numbers and vocabulary.is_money(header) and not of_lines.mentions("variant")) or of_lines.mentions(
        "remark"
    ):
        return None
    if of_lines.is_dates and not of_lines.mentions("expiry"):
        return None
    fields = {
        at: field for field in _MATCHED if not of_lines.table.ignores(field) for at in stock.fields.get(field, ())
    }
    for at in [*stock.unused(), *fields]:
        same_header = vocabulary.key(header) == vocabulary.key(stock.headers[at])
        both_variants = of_lines.mentions("variant") and vocabulary.mentions(stock.headers[at], "variant")
        # Numbers are often the same by chance.
        by_values = (both_variants or not of_lines.is_numbers) and all(
            map(distinct(stock.columns[at]).__contains__, of_lines.values)
        )
        if (same_header or by_values) and (doubt := _difference(of_lines, Column(stock, at), fields.get(at, ""))):
            return at, doubt
    return None


def _difference(of_lines: Column, of_stock: Column, field: str) -> str | None:
    held: dict[str, set[str]] = {}
    for sku, value in _pairs(of_stock):
        held.setdefault(sku, set()).add(value)
    lines = [(sku, value) for sku, value in _pairs(of_lines) if value and any(held.get(sku, ()))]
    differing = [(sku, value) for sku, value in lines if held[sku] != {value}]
    # A size must agree in any case. A brand or a weight need not, unless the lines choose among their stock by it.
    choose = all(value in held[sku] for sku, value in lines)
    means_the_same = not of_lines.is_numbers and not set().union(*held.values()).isdisjoint(value for _, value in lines)
    if not differing or not (
        choose or of_lines.mentions("variant", "expiry") or (means_the_same and not of_lines.is_harmless)
    ):
        return None
    sku, value = differing[0]
    written = {cells.plain(cell): cell.strip() for cell in [*of_stock.values, *of_lines.values]}
    theirs = listed((written.get(each, each) for each in sorted(held[sku])), 5)
    return (
        f"a line for {shown(sku)} has {shown(written[value])} where its stock has {theirs} under "
        f"{shown(of_stock.header)}; {_remedy(of_lines, of_stock, field)}. {of_lines.or_else}"
    )


def _remedy(of_lines: Column, of_stock: Column, field: str) -> str:
    if field == "location":
        return "sprpss chooses the bins itself, unless the stock table is left out"
    if field in ("lot", "site"):
        return f"name it with {of_lines.naming(f'orders.{field}')}"
    if of_lines.at in of_lines.table.fields.get("site", ()):
        return f"name the stock's site with {of_stock.naming('stock.site')}"
    # A line that leaves the column empty takes any stock, as one without a lot does.
    if of_lines.has_blanks and "lot" not in of_stock.table:
        return f"match it as a lot with {of_stock.naming('stock.lot')} {of_lines.naming('orders.lot')}"
    both = (
        naming(f"{each.table.role}.sku", f"{each.table.title('sku')}+{each.header}") for each in (of_stock, of_lines)
    )
    return f"make it a part of the SKU with {' '.join(both)}"


def _pairs(column: Column) -> list[tuple[str, str]]:
    return list(dict.fromkeys(zip(column.table.facts["sku"], by_distinct(cells.plain, column.cells), strict=True)))
