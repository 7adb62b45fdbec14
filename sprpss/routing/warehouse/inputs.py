"""The stock and the orders, from their tables. The steps are those of `meaning`, in the sequence that they need."""

import gc
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import compress
from typing import NamedTuple

from sprpss.routing.meaning import ages, lines_without_sku, quantities, sites, skus
from sprpss.routing.meaning.blocked import without_blocked
from sprpss.routing.meaning.doubts.review import review
from sprpss.routing.meaning.group_headings import without_headings
from sprpss.routing.meaning.lines_without_order import with_orders_continued
from sprpss.routing.meaning.lots_and_units import lots, ordered_lots, warn_of_units
from sprpss.routing.meaning.totals import without_totals
from sprpss.routing.tables import columns_by_values
from sprpss.routing.tables.columns import Choices
from sprpss.routing.tables.filters import filtered
from sprpss.routing.tables.formats.sources import Source
from sprpss.routing.tables.headers import Wanted
from sprpss.routing.tables.options import Reading
from sprpss.routing.tables.reader import open_table, settled
from sprpss.routing.tables.table import Table
from sprpss.routing.tables.texts import distinct
from sprpss.routing.warehouse.bin_traits import zones_are_halls
from sprpss.routing.warehouse.bins import with_bins
from sprpss.routing.warehouse.orders import Order, orders_of
from sprpss.routing.warehouse.stock import held_in, ledger_of
from sprpss.routing.warehouse.warehouse import Warehouse
from sprpss.routing.warehouse.whole_units import Scales, scales_of
from sprpss.stock.ledger import Ledger

# The fields that an order line must have, and then the optional ones of the tables.
_LINE = ("order", "sku", "quantity")
_IN_BOTH = ("lot", "site", "description", "unit", "factor")
_OF_BINS = ("level", "sequence", "seconds", "zone")
_IN_STOCK = ("location", "date", "received", "blocked", "reserved", "priority", *_OF_BINS, *_IN_BOTH)
_IN_ORDERS = ("delivered", "due", "urgency", "line", *_IN_BOTH)
_PLACES = ("location", "aisle", "cell", "position", "node")
# The fields that each table may have.
FIELDS = {
    "stock": tuple(dict.fromkeys(("sku", "quantity", *_PLACES, *_IN_STOCK))),
    "orders": (*_LINE, *_IN_ORDERS, *_PLACES, *_OF_BINS),
}
_MANY_OBJECTS = 100_000


class Legend(NamedTuple):
    """What the output needs to know of the tables."""

    scales: Scales
    # By SKU. None stands for tables without the column.
    descriptions: dict[str, str] | None
    has_lots: bool
    has_levels: bool = False
    has_zones: bool = False
    # Whether orders may be cut, by zones or by --split.
    has_parts: bool = False


class Inputs(NamedTuple):
    """Without a stock table, the ledger holds each line at its own location."""

    ledger: Ledger
    # In the sequence in which they first appear.
    orders: list[Order]
    legend: Legend
    # The rows that count, each with the fact "sku". A line has its order's name as the fact "where".
    stock: Table | None
    lines: Table
    # The stock with the rows too that are blocked, filtered out or not needed.
    whole_stock: Table | None = None


@contextmanager
def _without_collections() -> Iterator[None]:
    """Reading makes millions of objects and no cycles of references, so looking for garbage meanwhile is waste."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if gc.get_count()[0] > _MANY_OBJECTS and not gc.get_freeze_count():
                # This counts them all as old, which spares the next collection a look at each.
                gc.freeze()
                gc.unfreeze()
            gc.enable()


@_without_collections()
def read_inputs(
    warehouse: Warehouse, stock: Source | None, orders: Source, reading: Reading, further: Iterable[str] = ()
) -> Inputs:
    """Read both tables.

    Each of `further` is a [stock.|orders.]HEADER that must exist, and that counts as used. It becomes the field
    `columns.named(header)` of each table that has it, to be read with `Table.texts` or `Table.each`.
    """
    choices = Choices(reading.options, further)
    if zones_are_halls(warehouse, reading.options):
        for of_table in choices.of.values():
            of_table.pop("zone", None)
    if stock is None:
        return _without_stock(warehouse, orders, choices, reading)
    rows, lines = _stock_and_lines(warehouse, stock, orders, choices, reading)
    rows = rows.knowing(sku=rows.texts("sku"), where=_places_as_written(rows))
    rows = whole = without_totals(rows, ())
    stocked = _names(rows.facts["sku"])
    skus.warn_of_spellings(rows, "SKUs", stocked)
    lines, names = _order_lines(sites.with_site_as_in(lines, rows), choices, stocked)
    lines = skus.as_stocked(lines, stocked)
    wanted_lots = ordered_lots(lines, rows)
    rows = _stock_rows(warehouse, rows, lines, choices)
    rows.record_uses()
    review(rows.only(rows.facts["bin"]), lines)  # A row without a bin is not picked, so it raises no doubt.
    rows = rows.only(rows.facts["needed"])
    warn_of_units(lines, rows)
    legend = _legend(rows, lines)
    ledger = ledger_of(list(filter(None, held_in(rows, legend.scales))), None, warehouse.times, legend.scales)
    demands = orders_of(lines, names, legend.scales, wanted_lots, own_bins=False)
    return Inputs(ledger, demands, legend, rows, lines, whole)


def _without_stock(warehouse: Warehouse, orders: Source, choices: Choices, reading: Reading) -> Inputs:
    """The lines name their own places."""
    optional = ("location", *_OF_BINS, *_IN_ORDERS, *choices.by_header("orders"))
    advice = f"{_advice_on_codes(warehouse)}, or give --stock"
    wanted = Wanted(_LINE, warehouse.place_fields(), optional, advice, by_values=("sku", "quantity", "location"))
    lines = _with_place_columns(warehouse, open_table(orders, "orders", wanted, choices.of["orders"], reading))
    (lines,) = _all_settled(choices, lines_without_sku.without_needless_fields(lines))
    places = _places_as_written(lines)
    lines = lines_without_sku.with_stops(lines, places, warehouse.knows)
    lines, names = _order_lines(lines, choices, set(compress(lines.texts("sku"), places)))
    sites.ordered_site(lines)
    lines = with_bins(warehouse, lines.knowing(lot=lots(lines)))
    review(None, lines)
    legend = _legend(lines)
    placed = lines.only(list(map(bool, lines.facts["bin"])))
    held = list(filter(None, held_in(placed, legend.scales)))
    ledger = ledger_of(held, placed.facts["where"], warehouse.times, legend.scales)
    return Inputs(ledger, orders_of(lines, names, legend.scales, lots=[], own_bins=True), legend, None, lines)


def _stock_and_lines(
    warehouse: Warehouse, stock: Source, orders: Source, choices: Choices, reading: Reading
) -> list[Table]:
    """Both tables, with the column of each field."""
    optional, advice = (*_IN_STOCK, *choices.by_header("stock")), _advice_on_codes(warehouse)
    in_stock = Wanted(("sku", "quantity"), warehouse.place_fields(), optional, advice, by_values=("sku", "location"))
    in_orders = Wanted(_LINE, optional=(*_IN_ORDERS, *choices.by_header("orders")), by_values=("sku",))
    rows = _with_place_columns(warehouse, open_table(stock, "stock", in_stock, choices.of["stock"], reading))
    lines = open_table(orders, "orders", in_orders, choices.of["orders"], reading)
    return _all_settled(choices, *columns_by_values.with_skus(rows, lines))


def _advice_on_codes(warehouse: Warehouse) -> str:
    return "" if warehouse.has_codes else ", or describe the location codes in the layout's [locations]"


def _with_place_columns(warehouse: Warehouse, table: Table) -> Table:
    table = columns_by_values.with_location(table, warehouse.knows, warehouse.place_fields())
    table = columns_by_values.with_cell_for_a_slot(table, has_cells=warehouse.locator.has_cells)
    return columns_by_values.with_levels(table)


def _all_settled(choices: Choices, *tables: Table) -> list[Table]:
    found = [settled(table) for table in tables]
    choices.check_used({table.role: table for table in found}, found[0].reading)
    for table in found:
        if not table.numbers:
            table.warn("the table has no rows")
    return found


def _places_as_written(table: Table) -> list[str]:
    parts = [table.texts(field) for field in ("location", "node", "aisle", "cell", "position") if field in table]
    return parts[0] if len(parts) == 1 else [" ".join(row).strip() for row in zip(*parts, strict=True)]


def _names(column: list[str]) -> Collection[str]:
    """Each name once, in the sequence of the column."""
    names = distinct(column)
    return dict.fromkeys(filter(None, names)) if "" in names else names


def _order_lines(table: Table, choices: Choices, stocked: Collection[str]) -> tuple[Table, list[str]]:
    """The lines that ask for something, and the names of all orders. One of zeros alone keeps its name."""
    table = table.knowing(sku=table.texts("sku"), where=table.texts("order"))
    table = without_totals(table, stocked)
    table = with_orders_continued(table)
    table = filtered(table, choices.filters)
    table = without_headings(table, stocked)
    names = _names(table.texts("order"))
    skus.warn_of_spellings(table, "orders", names)
    table = quantities.with_quantities(table)
    table.record_uses()
    return table.knowing(sku=table.names("sku"), where=table.names("order")), list(names)


def _stock_rows(warehouse: Warehouse, table: Table, lines: Table, choices: Choices) -> Table:
    """The stock that may be picked. A row that one step leaves out cannot trouble a later one."""
    ordered = distinct(lines.facts["sku"])
    table = skus.with_needs(table, ordered)
    table = filtered(table, choices.filters)
    table = without_headings(table, ordered)
    table = sites.at_site(table, sites.ordered_site(lines))
    table = without_blocked(table)
    table = quantities.with_quantities(table)
    sites.check_one_site(table)
    skus.check_stock_skus(table, ordered)
    table = ages.with_ages(table)
    return with_bins(warehouse, table.knowing(lot=lots(table)))


def _legend(*tables: Table) -> Legend:
    """The first table holds the stock, and its descriptions go first."""
    described = [table for table in reversed(tables) if "description" in table]
    pairs = (pair for table in described for pair in zip(table.facts["sku"], table.texts("description"), strict=True))
    return Legend(
        scales=scales_of(tables),
        descriptions={sku: text for sku, text in pairs if text} if described else None,
        has_lots="lot" in tables[0],
        has_levels=any(tables[0].facts["level"]),
        has_zones="zone" in tables[0].facts,
    )
