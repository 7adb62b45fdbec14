"""How much a row holds or asks for."""

from sprpss.basics import limits
from sprpss.routing.tables import cells, quantity_cells, vocabulary
from sprpss.routing.tables.cells import Quantity
from sprpss.routing.tables.headers import bare_key
from sprpss.routing.tables.packs import in_base_units, with_packs
from sprpss.routing.tables.table import Table, counted, listed
from sprpss.routing.tables.texts import distinct


def with_quantities(table: Table) -> Table:
    """The rows that have any units, with the fact "quantity"."""
    _refuse_money(table)
    table = with_packs(table)
    if "factor" in table and ("packs" in table or in_base_units(table.title("quantity"))) and table.role == "orders":
        raise table.error(
            f"{table.header('quantity')} is in base units already; leave out --column factor, "
            "or name the quantity in packs with --column quantity=HEADER",
            field="factor",
        )
    units = quantity_cells.quantities(table)
    if table.role == "stock" and min(set(units), default=0) < 0:
        _report_negative(table, units)
    for field in table.fields.keys() & {"reserved", "delivered"}:
        units = _less(table, field, units)
    if "factor" in table:
        table, units = _times_factor(table, units)
    if table.fields.keys() & {"reserved", "delivered", "factor"}:  # A whole result becomes an int again.
        units = [amount if amount % 1 else int(amount) for amount in units]
    return _without_zeros(table.knowing(quantity=units))


def _without_zeros(table: Table) -> Table:
    units = table.facts["quantity"]
    if min(set(units), default=1) > 0:
        return table
    kept = [amount > 0 for amount in units]
    table.note(f"Skipped {counted(kept.count(False), table.row_name)} with a quantity of 0.")
    return table.only(kept)


def _report_negative(table: Table, units: list[Quantity]) -> None:
    bins = list(zip(table.facts["sku"], table.facts["where"], strict=True))
    negative = [row for row, amount in enumerate(units) if amount < 0]
    table.note(f"Negative stock counts as 0, in {counted(len(negative), 'row')}.")
    filled = {place for place, amount in zip(bins, units, strict=True) if amount > 0}
    if beside := [row for row in negative if bins[row] in filled and table.is_needed(row)]:
        table.reading.warn(
            f"{table.place(beside[0])}: negative stock counts as none, and is not taken off the other rows of its "
            f"bin, so there may be less of {listed(bins[row][0] for row in beside)}"
        )


def _less(table: Table, field: str, units: list[Quantity]) -> list[Quantity]:
    """The units without those in the field's columns. Some systems write these as negative numbers."""
    for part in range(len(table.fields[field])):
        gone = [-less if less < 0 else less for less in quantity_cells.amounts(table, field, quantity_cells.held, part)]
        if "packs" in table and not in_base_units(table.title(field)):
            packs = table.rough_numbers(table.fields["packs"][0])
            if any(less and amount != count for less, amount, count in zip(gone, units, packs, strict=True)):
                table.warn(
                    f"{table.header(field)} is taken off {table.header('quantity')}, which is in base units; if it "
                    f"counts packs, name a column in base units with --column {field}=HEADER"
                )
        units = [amount - less for amount, less in zip(units, gone, strict=True)]
    table.note(f"Took {table.header(field)} off the quantities of the {table.role}.")
    return units


def _times_factor(table: Table, packs: list[Quantity]) -> tuple[Table, list[Quantity]]:
    """The table's unit is then that of the packs, and is not compared with the other table's."""
    mark = table.decimal_mark("factor")
    factors = table.each(
        "factor", lambda cell: 1 if cells.is_nothing(cell) else quantity_cells.ordered(cell, mark) or 1
    )
    units = [count * factor for count, factor in zip(packs, factors, strict=True)]
    if max(units, default=0) > limits.QUANTITY:
        raise table.error(f"the quantity is past the limit of {limits.QUANTITY:,}", units.index(max(units)), "quantity")
    table.note(f"Multiplied the quantities of the {table.role} by {table.header('factor')}.")
    if "unit" in table:
        table = table.with_field("unit of packs", table.fields["unit"][0]).with_field("unit", None)
    return table, units


def _refuse_money(table: Table) -> None:
    """A column Amount is taken only for want of another, and may hold money."""
    if "quantity" in table.chosen or bare_key(table.title("quantity")) not in vocabulary.headers("amount"):
        return
    with_cents = any(cell.strip()[-3:-2] in (".", ",") for cell in distinct(table.cells("quantity")))
    priced = table.role == "orders" and any(map(vocabulary.is_money, table.headers))
    if with_cents or priced:
        raise table.error(
            f"the column {table.header('quantity')} seems to hold money; name the quantity among "
            f"{listed(table.headers)} with --column {table.role}.quantity=HEADER",
            field="quantity",
        )
