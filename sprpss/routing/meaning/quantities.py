"""How much a row holds or asks for, and the whole numbers in which the solver counts it."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

from sprpss.basics import limits
from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown
from sprpss.routing.meaning.packs import in_base_units, with_packs
from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.cells import Quantity
from sprpss.routing.tables.headers import bare_key
from sprpss.routing.tables.table import Table, counted, listed, rows_named
from sprpss.routing.tables.texts import distinct

# For each SKU with a fractional quantity, the power of ten that makes all of its quantities whole.
Scales = Mapping[str, int]


def with_quantities(table: Table) -> Table:
    """The rows that have any units, with the fact "quantity"."""
    _refuse_money(table)
    table = with_packs(table)
    if "factor" in table and ("packs" in table or in_base_units(table.title("quantity"))) and table.role == "orders":
        raise InputError(
            f"{table.name}: {table.header('quantity')} is in base units already; leave out --column factor, "
            "or name the quantity in packs with --column quantity=HEADER"
        )
    mark = table.decimal_mark("quantity")
    units = _counted_once(table, "quantity", partial(_held if table.role == "stock" else _ordered, mark=mark))
    _report_no_numbers(table)
    _warn_of_thousands(table, units)
    if table.role == "stock" and min(units, default=0) < 0:
        _report_negative(table, units)
    for field in table.fields.keys() & {"reserved", "delivered"}:
        units = _less(table, field, units)
    if "factor" in table:
        table, units = _times_factor(table, units)
    if table.fields.keys() & {"reserved", "delivered", "factor"}:
        units = [amount if amount % 1 else int(amount) for amount in units]
    table = table.knowing(quantity=units)
    if min(set(units), default=1) > 0:
        return table
    kept = [amount > 0 for amount in units]
    table.note(f"Skipped {counted(kept.count(False), table.row_name)} with a quantity of 0.")
    return table.only(kept)


def _counted_once(table: Table, field: str, read: Callable[[str], Quantity], part: int | None = None) -> list[Quantity]:
    """The column's amounts. One that is merged over several rows counts in the first."""
    amounts, copies = table.each(field, read, part), table.copies.get(table.fields[field][part or 0])
    if not copies:
        return amounts
    things = list(zip(table.facts["sku"], table.facts["where"], table.texts("location"), strict=True))
    rows = [row for row, number in enumerate(table.numbers) if number in copies and table.is_needed(row)]
    if others := [table.numbers[row] for row in rows if row == 0 or things[row] != things[row - 1]]:
        table.warn(
            f"a merged cell under {table.header(field)} counts in its first row alone, which leaves nothing for "
            f"{rows_named(others)}; give each row its own number"
        )
    return [0 if number in copies else amount for number, amount in zip(table.numbers, amounts, strict=True)]


def _report_no_numbers(table: Table) -> None:
    """Stock that is "not stocked" is none. Stock that is "n/a" may only not have been counted."""
    column = table.cells("quantity")
    for cell in filter(cells.is_nothing, distinct(column)):
        rows = [row for row, its_cell in enumerate(column) if its_cell == cell]
        is_sure = vocabulary.key(cell) in vocabulary.values("no_stock") or not vocabulary.key(cell)
        needed = [] if is_sure else [table.numbers[row] for row in rows if table.is_needed(row)]
        if needed:
            table.warn(f"{rows_named(needed)}: the quantity {shown(cell.strip())} counts as 0")
        else:
            numbers = (table.numbers[row] for row in rows)
            table.note(f"The quantity {shown(cell.strip())} counts as 0, in {rows_named(numbers)} of the stock.")


def _held(cell: str, mark: str | None) -> Quantity:
    return 0 if cells.is_nothing(cell) else cells.quantity(cell, mark)


def _ordered(cell: str, mark: str | None) -> Quantity:
    units = cells.quantity(cell, mark)
    if units < 0:
        raise ValueError(f"{shown(cell.strip())} is negative")
    return units


def _warn_of_thousands(table: Table, units: list[Quantity]) -> None:
    """Between commas, 1.250 is read with a decimal point. That is in doubt unless a number or a unit bears it out."""
    if table.separator != "," or table.reading.options.decimal:
        return
    column = table.cells("quantity")
    if "." in "".join(distinct(column)) and not cells.decimal_marks(distinct(column)):
        for row, unit in enumerate(table.texts("unit")):
            if units[row] % 1 and table.is_needed(row) and vocabulary.unit(unit) in ("", "piece"):
                table.reading.warn(
                    f"{table.place(row)}: read {shown(column[row].strip())} as {units[row]}; "
                    "name the decimal mark with --decimal, as the point may divide thousands"
                )
                return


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
    mark = table.decimal_mark(field)

    def read(cell: str) -> Quantity:
        amount = _held(cell, mark)
        return -amount if amount < 0 else amount

    for part in range(len(table.fields[field])):
        gone = _counted_once(table, field, read, part)
        if "packs" in table and not in_base_units(table.title(field)):
            packs = table.each("packs", lambda cell: read(cell) if cells.is_number(cell) else 0)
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
    factors = table.each("factor", lambda cell: 1 if cells.is_nothing(cell) else _ordered(cell, mark) or 1)
    units = [count * factor for count, factor in zip(packs, factors, strict=True)]
    if max(units, default=0) > limits.QUANTITY:
        raise InputError(
            f"{table.place(units.index(max(units)))}: the quantity is past the limit of {limits.QUANTITY:,}"
        )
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
        raise InputError(
            f"{table.name}: the column {table.header('quantity')} seems to hold money; name the quantity among "
            f"{listed(table.headers)} with --column {table.role}.quantity=HEADER"
        )


def scales_of(tables: Iterable[Table]) -> Scales:
    scales: dict[str, int] = {}
    for table in tables:
        if any(units % 1 for units in set(table.facts["quantity"])):
            for sku, units in set(zip(table.facts["sku"], table.facts["quantity"], strict=True)):
                if units % 1:
                    decimals = -units.normalize().as_tuple().exponent
                    scales[sku] = max(scales.get(sku, 1), 10**decimals)
    return scales


def whole_units(table: Table, scales: Scales) -> list[int]:
    """Each row's quantity times its SKU's scale."""
    skus, quantities = table.facts["sku"], table.facts["quantity"]
    if not scales:
        return quantities
    units = [int(amount * scales.get(sku, 1)) for sku, amount in zip(skus, quantities, strict=True)]
    if max(units, default=0) > limits.QUANTITY:
        row = units.index(max(units))
        decimals = len(str(scales[skus[row]])) - 1
        raise InputError(
            f"{table.place(row)}: the quantities of {shown(skus[row])} have up to {decimals} decimals, "
            f"so that {quantities[row]} is past the limit of 12 digits; round them in the export"
        )
    return units


def unscaled(units: int, sku: str, scales: Scales) -> float:
    """The quantity that the solver's units stand for. Within the limit, the float prints as the exact decimal."""
    scale = scales.get(sku, 1)
    return units / scale if units % scale else units // scale
