"""The stock that a plan leaves, as the user's own table with other quantities.

It keeps every row and column, also the rows that are now empty. So the next run reads it with the same options, and
draws the same conclusions on what is blocked, or on the form of the dates.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from sprpss.problem.instance import Stock
from sprpss.routing.output.results import Cell, Results
from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.formats.sheet import Number
from sprpss.routing.tables.headers import bare_key, usual_lists
from sprpss.routing.tables.options import QuietReading
from sprpss.routing.tables.table import Table
from sprpss.routing.tables.texts import by_distinct
from sprpss.routing.warehouse.stock import held_in
from sprpss.stock.ledger import Batch


class StockTables(NamedTuple):
    # All rows of stock, and those that the orders could take from.
    whole: Table
    offered: Table
    is_drawn_down: bool


def remaining_rows(results: Results, tables: StockTables) -> list[dict[str, Cell]]:
    # Reading a column again must not repeat what has been said of it.
    quiet = QuietReading(results.reading.options)
    offered = replace(tables.offered, reading=quiet)
    whole = replace(tables.whole, reading=quiet).with_field("quantity", offered.fields["quantity"][0])
    columns: list[list[Cell]] = [list(map(_as_stored, column)) for column in whole.columns]
    quantities = columns[offered.fields["quantity"][0]]
    for row, quantity in enumerate(_quantities(whole, offered)):
        if quantity is not None:
            quantities[row] = _plain(quantity)
    if tables.is_drawn_down:
        row_of = {number: row for row, number in enumerate(whole.numbers)}
        for at, taken in _taken(results, offered):
            _take_off(columns, row_of[offered.numbers[at]], offered, at, taken)
    for twin in _twins(whole):
        columns[twin] = quantities
    named = _by_header(whole, columns)
    return [dict(zip(named, row, strict=True)) for row in zip(*named.values(), strict=True)]


def _take_off(columns: list[list[Cell]], row: int, offered: Table, at: int, taken: Decimal) -> None:
    """Lower the quantity in a row of all the columns. That row is number `at` of the offered ones."""
    quantities = columns[offered.fields["quantity"][0]]
    if "factor" in offered:  # What is left need not be whole packs, so the row now counts its free units.
        quantities[row] = _plain(offered.facts["quantity"][at] - taken)
        columns[offered.fields["factor"][0]][row] = 1
        for column in offered.fields.get("reserved", ()):
            columns[column][row] = 0
    else:
        quantities[row] = _plain(Decimal(str(quantities[row])) - taken)
        for column in offered.fields.get("packs", ()):  # A count of packs would no longer agree with the units.
            columns[column][row] = None


def _quantities(whole: Table, offered: Table) -> Iterator[Decimal | None]:
    """Each row's quantity as written, before anything is taken off it. None stands for a cell that is no number."""
    mark = offered.decimal_mark("quantity") or whole.decimal_mark("quantity")
    merged = whole.copies.get(whole.fields["quantity"][0], ())
    for number, cell in zip(whole.numbers, whole.cells("quantity"), strict=True):
        try:
            yield Decimal(0 if number in merged else cells.quantity(cell, mark))
        except ValueError:
            yield None


def _twins(whole: Table) -> list[int]:
    """Columns such as On hand and Available that agree in every row. If they ceased to, the next run would ask."""
    usual = vocabulary.headers(*usual_lists("quantity"))
    rivals = [at for at in whole.unused() if bare_key(whole.headers[at]) in usual]
    own = by_distinct(cells.plain, whole.cells("quantity")) if rivals else []
    return [at for at in rivals if by_distinct(cells.plain, whole.columns[at]) == own]


def _taken(results: Results, offered: Table) -> Iterator[tuple[int, Decimal]]:
    """Each offered row that is picked from, and how much. Of several rows for one bin and batch, the first go first."""
    picked: defaultdict[tuple[Stock, Batch], Decimal] = defaultdict(Decimal)
    for tour in results.tours:
        for pick, batch in zip(tour.picks, tour.batches, strict=True):
            picked[pick._replace(quantity=0), batch] += Decimal(str(pick.quantity))
    for at, held in enumerate(held_in(offered, results.legend.scales)):
        if held is not None:
            stock, batch = held
            key = stock._replace(quantity=0), batch
            if taken := min(picked[key], Decimal(offered.facts["quantity"][at])):
                picked[key] -= taken
                yield at, taken
    assert not any(picked.values()), "each pick is from a row of the stock"


def _as_stored(cell: str) -> Cell:
    """What a workbook or JSON held as a number stays one, so that its point is still a decimal point."""
    return float(cell) if isinstance(cell, Number) else cell


def _plain(quantity: Decimal) -> float:
    return float(quantity) if quantity % 1 else int(quantity)


def _by_header(whole: Table, columns: list[list[Cell]]) -> dict[str, list[Cell]]:
    """A header that comes twice gets a space, which a reader ignores."""
    named: dict[str, list[Cell]] = {}
    for header, column in zip(whole.headers, columns, strict=True):
        while header in named:
            header += " "
        if header:
            named[header] = column
    return named
