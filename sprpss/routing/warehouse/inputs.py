"""The stock and the orders, from their tables. The steps are those of `meaning`, in the sequence that they need."""

import gc
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from sprpss.routing.meaning import ages, filters, non_data, quantities, sites, skus
from sprpss.routing.meaning.continuation import with_orders_continued
from sprpss.routing.meaning.lots_and_units import lots, ordered_lots, warn_of_units
from sprpss.routing.meaning.unused.review import review_unused
from sprpss.routing.tables.columns import Choices
from sprpss.routing.tables.formats.sources import Source
from sprpss.routing.tables.headers import Wanted
from sprpss.routing.tables.options import Reading
from sprpss.routing.tables.reader import read_table
from sprpss.routing.tables.table import Table
from sprpss.routing.tables.texts import distinct
from sprpss.routing.warehouse.inventory import Inventory
from sprpss.routing.warehouse.orders import Order, orders_of
from sprpss.routing.warehouse.places import Warehouse
from sprpss.routing.warehouse.stock import held_in, with_places

_IN_BOTH = ("lot", "site", "description", "unit", "factor")
_IN_STOCK = ("location", "date", "received", "blocked", "reserved", "priority", "level", "sequence", *_IN_BOTH)
_IN_ORDERS = ("delivered", *_IN_BOTH)


class Legend(NamedTuple):
    """What the output needs to know of the tables."""

    scales: quantities.Scales
    # By SKU. None stands for tables without the column.
    descriptions: dict[str, str] | None
    has_lots: bool
    has_levels: bool = False


class Inputs(NamedTuple):
    """Without a stock table there is no inventory. The orders are in the sequence in which they first appear."""

    inventory: Inventory | None
    orders: list[Order]
    legend: Legend
    # The rows that count, each with the fact "sku". A line has its order's name as the fact "where".
    stock: Table | None
    lines: Table


@contextmanager
def _without_collections() -> Iterator[None]:
    """Reading makes millions of objects and no circles of them, so looking for garbage meanwhile is waste."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collections()
def read_inputs(
    warehouse: Warehouse, stock: Source | None, orders: Source, reading: Reading, further: Iterable[str] = ()
) -> Inputs:
    """Read both tables.

    Each of `further` is a [stock.|orders.]HEADER that must exist, and that counts as used. It becomes the field
    `columns.named(header)` of each table that has it, to be read with `Table.texts` or `Table.each`.
    """
    columns = Choices(reading.options, further)
    held, lines = _read_tables(warehouse, stock, orders, columns, reading)
    if held is None:
        lines, names = _order_lines(lines, columns, set(lines.only(_places_as_written(lines)).texts("sku")))
        sites.ordered_site(lines)
        lines = with_places(warehouse, lines.knowing(lot=lots(lines)))
        review_unused(None, lines)
        legend = _legend(lines)
        return Inputs(None, orders_of(lines, names, legend.scales, lots=[], own_bins=True), legend, None, lines)

    held = held.knowing(sku=held.texts("sku"), where=_places_as_written(held))
    held = non_data.without_totals(held, ())
    stocked = dict.fromkeys(filter(None, distinct(held.facts["sku"])))
    skus.warn_of_spellings(held, "SKUs", stocked)
    lines, names = _order_lines(sites.with_site_as_in(lines, held), columns, stocked)
    lines = skus.as_stocked(lines, stocked)
    wanted_lots = ordered_lots(lines, held, set(held.texts("lot")))
    held = _stock_rows(warehouse, held, lines, columns)
    review_unused(held, lines)
    held = held.only(held.facts["needed"])
    warn_of_units(lines, held)
    legend = _legend(held, lines)
    inventory = Inventory(filter(None, held_in(held, legend.scales)))
    return Inputs(inventory, orders_of(lines, names, legend.scales, wanted_lots, own_bins=False), legend, held, lines)


def _read_tables(
    warehouse: Warehouse, stock: Source | None, orders: Source, columns: Choices, reading: Reading
) -> tuple[Table | None, Table]:
    places, tables = warehouse.place_fields(), {}
    advice = "" if warehouse.has_codes else ", or describe the location codes in the layout's [locations]"
    line, optional = ("order", "sku", "quantity"), (*_IN_ORDERS, *columns.by_header("orders"))
    if stock is None:
        in_orders = Wanted(line, places, ("location", "level", "sequence", *optional), f"{advice}, or give --stock")
    else:
        in_orders = Wanted(line, optional=optional)
        in_stock = Wanted(("sku", "quantity"), places, (*_IN_STOCK, *columns.by_header("stock")), advice)
        tables["stock"] = read_table(stock, "stock", in_stock, columns.of["stock"], reading)
    tables["orders"] = read_table(orders, "orders", in_orders, columns.of["orders"], reading)
    columns.check_used(tables, reading)
    for table in tables.values():
        if not table.numbers:
            table.warn("the table has no rows")
    return tables.get("stock"), tables["orders"]


def _places_as_written(table: Table) -> list[str]:
    parts = [table.texts(field) for field in ("location", "node", "aisle", "cell", "position") if field in table]
    return parts[0] if len(parts) == 1 else [" ".join(row).strip() for row in zip(*parts, strict=True)]


def _order_lines(table: Table, columns: Choices, stocked: Collection[str]) -> tuple[Table, list[str]]:
    """The lines that ask for something, and the names of all orders. One of zeros alone keeps its name."""
    table = table.knowing(sku=table.texts("sku"), where=table.texts("order"))
    table = non_data.without_totals(table, stocked)
    table = with_orders_continued(table)
    table = filters.by_rules(table, columns.filters)
    table = non_data.without_headings(table, stocked.__contains__)
    names = dict.fromkeys(filter(None, distinct(table.texts("order"))))
    skus.warn_of_spellings(table, "orders", names)
    table = quantities.with_quantities(table)
    return table.knowing(sku=table.names("sku"), where=table.names("order")), list(names)


def _stock_rows(warehouse: Warehouse, table: Table, lines: Table, columns: Choices) -> Table:
    """The stock that may be picked. A row that one step leaves out cannot trouble a later one."""
    ordered = set(distinct(lines.facts["sku"]))
    table = skus.with_needs(table, ordered)
    table = filters.by_rules(table, columns.filters)
    table = non_data.without_headings(table, ordered.__contains__)
    table = sites.at_site(table, sites.ordered_site(lines))
    table = filters.without_barred(table, columns.filters)
    table = quantities.with_quantities(table)
    sites.check_one_site(table)
    skus.check_stock_skus(table, ordered)
    table = ages.with_ages(table)
    return with_places(warehouse, table.knowing(lot=lots(table)))


def _legend(*tables: Table) -> Legend:
    """The first table holds the stock, and its descriptions go first."""
    described = [table for table in reversed(tables) if "description" in table]
    pairs = (pair for table in described for pair in zip(table.facts["sku"], table.texts("description"), strict=True))
    return Legend(
        scales=quantities.scales_of(tables),
        descriptions={sku: text for sku, text in pairs if text} if described else None,
        has_lots="lot" in tables[0],
        has_levels=any(tables[0].facts["level"]),
    )
