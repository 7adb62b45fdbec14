"""From order lines to orders."""

from collections.abc import Mapping
from itertools import repeat
from typing import Any, NamedTuple

from sprpss.basics import limits
from sprpss.basics.fields import as_records, shown
from sprpss.routing.tables.columns import named
from sprpss.routing.tables.table import Table
from sprpss.routing.warehouse.stock import kept_cells
from sprpss.routing.warehouse.whole_units import Scales, whole_units

# By SKU and lot, as a keyword: the part of an order's demand that only this lot can fill.
Lots = Mapping[str, Mapping[str, int]]


class Order(NamedTuple):
    """The lines of one tour, in whole units."""

    name: str
    demand: dict[str, int]
    lots: Lots
    # By SKU: what its lines have in the columns of --keep.
    kept: Mapping[str, tuple[str, ...]]
    # Its name, where it has stock of its own in the ledger.
    owner: str | None = None


def orders_of(lines: Table, names: list[str], scales: Scales, lots: list[str], *, own_bins: bool) -> list[Order]:
    """An order for each of the `names`. `lots` has the lot of each line, unless no line names one."""
    units = whole_units(lines, scales)
    demands = _demands(lines, names, units)
    # Only then can an order be past a limit, so most runs need not look at each.
    if sum(units) > limits.QUANTITY or max(map(len, demands.values()), default=0) > limits.ORDER_LINES:
        _check_limits(lines, demands)
    by_lot = _by_lot(lines, units, lots) if lots else {}
    kept = _kept(lines)
    nothing: dict[str, Any] = {}
    lots_of_each = map(by_lot.get, names, repeat(nothing))
    kept_of_each = map(kept.get, names, repeat(nothing))
    owners = names if own_bins else [None] * len(names)
    return list(as_records(Order, zip(names, demands.values(), lots_of_each, kept_of_each, owners, strict=True)))


def _demands(lines: Table, names: list[str], units: list[int]) -> dict[str, dict[str, int]]:
    """By order and SKU. Repeated lines add up."""
    demands: dict[str, dict[str, int]] = {name: {} for name in names}
    order, demand = None, dict[str, int]()
    for name, sku, amount in zip(lines.facts["where"], lines.facts["sku"], units, strict=True):
        if name != order:  # An order's lines mostly follow each other.
            order, demand = name, demands[name]
        demand[sku] = demand[sku] + amount if sku in demand else amount
    return demands


def _check_limits(lines: Table, demands: Mapping[str, Mapping[str, int]]) -> None:
    for name, demand in demands.items():
        if len(demand) > limits.ORDER_LINES or max(demand.values(), default=0) > limits.QUANTITY:
            raise lines.error(
                f"the order {shown(name)} is past the limit of "
                f"{limits.ORDER_LINES:,} SKUs, or of {limits.QUANTITY:,} units of one",
                lines.facts["where"].index(name),
            )


def _by_lot(lines: Table, units: list[int], lots: list[str]) -> Mapping[str, Lots]:
    found: dict[str, dict[str, dict[str, int]]] = {}
    for name, sku, lot, amount in zip(lines.facts["where"], lines.facts["sku"], lots, units, strict=True):
        if lot:
            of_sku = found.setdefault(name, {}).setdefault(sku, {})
            of_sku[lot] = of_sku.get(lot, 0) + amount
    return found


def _kept(lines: Table) -> dict[str, dict[str, tuple[str, ...]]]:
    """Where an order has several lines for one SKU, their different cells are joined."""
    if not any(named(header) in lines for header in lines.reading.options.kept()):
        return {}
    rows: dict[tuple[str, str], list[tuple[str, ...]]] = {}
    for name, sku, row in zip(lines.facts["where"], lines.facts["sku"], kept_cells(lines), strict=True):
        rows.setdefault((name, sku), []).append(row)
    kept: dict[str, dict[str, tuple[str, ...]]] = {}
    for (name, sku), same in rows.items():
        columns = (dict.fromkeys(filter(None, column)) for column in zip(*same, strict=True))
        kept.setdefault(name, {})[sku] = tuple(map("; ".join, columns))
    return kept
