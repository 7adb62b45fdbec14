"""Tables that count their rows twice: in packs, and in base units."""

from sprpss.routing.tables import vocabulary
from sprpss.routing.tables.advice import column_option
from sprpss.routing.tables.cells import Quantity
from sprpss.routing.tables.headers import bare_key
from sprpss.routing.tables.table import Table
from sprpss.routing.tables.texts import by_distinct


def in_base_units(header: str) -> bool:
    """Whether a header says that its column counts base units, as Delivered (Base) does."""
    if vocabulary.key(header) in vocabulary.headers("base_quantity", "stock_unit_quantity"):
        return True
    return not {"base", "basis", "stock"}.isdisjoint(vocabulary.words(header)) and bare_key(header) != "stock"


def with_packs(table: Table) -> Table:
    """Beside a quantity in base units, the plain quantity is the field "packs", and the unit is the base unit.

    Where the numbers do not bear that out, the plain quantity counts.
    """
    plain = _plain_quantity(table)
    own = vocabulary.key(table.title("quantity"))
    in_stock_units = table.role == "orders" and plain is not None and own in vocabulary.headers("stock_unit_quantity")
    if own not in vocabulary.headers("base_quantity") and not in_stock_units:
        return table
    base_unit = next((at for at, header in enumerate(table.headers) if _is_base_unit(header)), None)
    if plain is not None:
        table = table.with_field("packs", plain)
        if "quantity" not in table.chosen and not _is_a_conversion(table, base_unit):
            if table.fields["quantity"][0] not in table.columns_of("column"):  # --keep ends the warning.
                confirming = column_option(f"{table.role}.quantity", table.title("packs"))
                table.warn(
                    f"{table.header('quantity')} does not look like {table.header('packs')} in smaller units, so the "
                    f"latter is the quantity; confirm it with {confirming}"
                )
            return table.with_field("packs", None).with_field("quantity", plain)
    if "unit" in table.chosen:
        return table
    if "unit" in table:
        table = table.with_field("unit of packs", table.fields["unit"][0])
    return table.with_field("unit", base_unit)


def _plain_quantity(table: Table) -> int | None:
    """The column under a header such as Qty, unless it holds another field."""
    usual = vocabulary.headers("quantity", "ordered_quantity", "other_quantity")
    return next((at for at in table.without_meaning() if bare_key(table.headers[at]) in usual), None)


def _is_base_unit(header: str) -> bool:
    return bare_key(header) in vocabulary.headers("base_unit")


def _is_a_conversion(table: Table, base_unit: int | None) -> bool:
    """Whether most rows whose two quantities differ have a reason: another unit or, without units, whole packs.

    The header alone is not enough. Base qty may be what a price is for, Eaches the loose pieces beside the cases,
    Stock qty what is in stock, and Total pieces the size of the whole order.
    """
    packs = table.rough_numbers(table.fields["packs"][0])
    has_units = "unit" in table and table.fields["unit"] != [base_unit]
    units = by_distinct(vocabulary.unit, table.texts("unit")) if has_units else [""] * len(table)
    base_units = ["piece"] * len(table) if base_unit is None else by_distinct(vocabulary.unit, table.columns[base_unit])
    rows = zip(
        table.rough_numbers(table.fields["quantity"][0]),
        packs,
        units,
        base_units,
        _sizes_of_orders(table, packs),
        strict=True,
    )
    may_be_on_hand = vocabulary.key(table.title("quantity")) in vocabulary.headers("stock_unit_quantity") and not any(
        vocabulary.mentions(header, "factor") for header in table.headers
    )
    with_reason = without_reason = 0
    for amount, count, unit, smallest_unit, whole_order in rows:
        if amount == count or count == 0:
            continue
        in_whole_packs = amount > count and amount % count == 0 and amount != whole_order
        has_a_reason = unit != smallest_unit if unit else in_whole_packs and not may_be_on_hand
        if has_a_reason:
            with_reason += 1
        else:
            without_reason += 1
    return with_reason >= without_reason


def _sizes_of_orders(table: Table, counts: list[Quantity]) -> list[Quantity]:
    """For each line, the sum of the counts of its order. Stock has 0."""
    if table.role == "stock":
        return [0] * len(table)
    orders = table.texts("order")
    sums: dict[str, Quantity] = dict.fromkeys(orders, 0)
    for order, count in zip(orders, counts, strict=True):
        sums[order] += count
    return [sums[order] for order in orders]
