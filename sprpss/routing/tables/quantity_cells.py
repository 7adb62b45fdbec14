"""Reading a column of quantities, and saying what was done with each cell that is no plain number."""

from collections.abc import Callable
from functools import partial

from sprpss.basics.fields import shown
from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.cells import Quantity
from sprpss.routing.tables.table import Table, rows_named
from sprpss.routing.tables.texts import distinct


def quantities(table: Table) -> list[Quantity]:
    """The field "quantity". Only in the stock may it be empty or negative."""
    units = amounts(table, "quantity", held if table.role == "stock" else ordered)
    _report_no_numbers(table)
    _warn_of_thousands(table, units)
    return units


def amounts(table: Table, field: str, read: Callable[..., Quantity], part: int | None = None) -> list[Quantity]:
    """What `read` makes of each cell and the decimal mark. A cell that is merged over rows counts in the first."""
    found = table.each(field, partial(read, mark=table.decimal_mark(field)), part)
    if not (copies := table.copies.get(table.fields[field][part or 0])):
        return found
    # A merged quantity over rows of the same SKU and place is harmless.
    things = list(zip(table.facts["sku"], table.facts["where"], table.texts("location"), strict=True))
    rows = [row for row, number in enumerate(table.numbers) if number in copies and table.is_needed(row)]
    if others := [table.numbers[row] for row in rows if row == 0 or things[row] != things[row - 1]]:
        table.warn(
            f"a merged cell under {table.header(field)} counts in its first row alone, which leaves nothing for "
            f"{rows_named(others)}; give each row its own number"
        )
    return [0 if number in copies else amount for number, amount in zip(table.numbers, found, strict=True)]


def held(cell: str, mark: str | None) -> Quantity:
    """Units in stock, where an empty cell is none."""
    return 0 if cells.is_nothing(cell) else cells.quantity(cell, mark)


def ordered(cell: str, mark: str | None) -> Quantity:
    """Units that a line asks for."""
    units = cells.quantity(cell, mark)
    if units < 0:
        raise ValueError(f"{shown(cell.strip())} is negative")
    return units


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
