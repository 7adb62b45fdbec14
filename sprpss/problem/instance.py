"""One routing problem: a layout, the stock in it, and an order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sprpss.basics import fields, limits
from sprpss.basics.errors import InputError
from sprpss.problem.layout import AisleLayout, GraphLayout, Layout, layout_from_dict

# Version 2 added `layout.closed`. An instance without it is still written as version 1.
FORMAT_VERSION = 2


class Stock(NamedTuple):
    """Units of one SKU in one place: an `aisle` and a `position`, or a graph's `node`. A pick has the same shape."""

    sku: str
    quantity: int
    aisle: int | None = None
    position: float | None = None
    node: str | None = None
    location: str | None = None

    @classmethod
    def from_dict(cls, data: Any, place: str) -> "Stock":
        return cls(**fields.record(data, place, ["sku", "quantity"], ["aisle", "position", "node", "location"]))

    def to_dict(self) -> dict[str, Any]:
        keys = ("sku", "aisle", "position", "node", "quantity", "location")
        return {key: getattr(self, key) for key in keys if getattr(self, key) is not None}


# A stock row without its quantity: (sku, aisle, position, node, location).
Bin = tuple[str, int | None, float | None, str | None, str | None]
# From a Stock row to its Bin, and to its (aisle, position, node). These run for every row, and by name they are slower.
bin_of = itemgetter(0, 2, 3, 4, 5)
place_of = itemgetter(2, 3, 4)


class CandidateColumns(NamedTuple):
    """An instance's candidates as arrays, sorted by place. SKUs are numbered as the order lists them.

    On a graph, `aisle` holds the number of the node, and `position` is 0.
    """

    sku: NDArray[np.int64]
    supply: NDArray[np.int64]
    aisle: NDArray[np.int64]
    position: NDArray[np.float64]
    # By SKU, where the others go by candidate.
    demand: NDArray[np.int64]


@dataclass(frozen=True)
class Instance:
    """A checked, immutable problem. It has a `layout`, its `stock` and an `order`.

    `order` maps each SKU to its demand; lines with a demand of 0 are dropped. A row of `stock`, like a pick, has `sku`,
    `quantity`, `aisle`, `position`, `node` and `location`. What does not apply is None.
    """

    layout: Layout
    stock: tuple[Stock, ...]
    order: Mapping[str, int]
    # The stock that the order can use, with repeated rows added up: by bin, as rows sorted by place, and as arrays.
    supply: Mapping[Bin, int] = field(init=False, repr=False, compare=False)
    candidates: tuple[Stock, ...] = field(init=False, repr=False, compare=False)
    columns: CandidateColumns = field(init=False, repr=False, compare=False)
    # The units of each SKU that the whole stock lacks.
    shortages: Mapping[str, int] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.layout, AisleLayout | GraphLayout):
            raise InputError(f"layout: expected an AisleLayout or a GraphLayout, found {fields.shown(self.layout)}")
        order = _checked_order(self.order)
        stock = _checked_stock(self.layout, self.stock)
        rows: dict[Bin, Stock] = {}
        missing = dict(order)
        for row in stock:
            if row.quantity and row.sku in order:
                missing[row.sku] -= row.quantity
                key = bin_of(row)
                rows[key] = row._replace(quantity=row.quantity + rows[key].quantity) if key in rows else row
        candidates = tuple(sorted(rows.values(), key=place_of))
        vars(self).update(
            stock=stock,
            order=MappingProxyType(order),
            supply=MappingProxyType({key: row.quantity for key, row in rows.items()}),
            candidates=candidates,
            columns=_columns(self.layout, candidates, order),
            shortages=MappingProxyType({sku: units for sku, units in missing.items() if units > 0}),
        )

    def __hash__(self) -> int:
        return hash((self.layout, self.stock, frozenset(self.order.items())))

    def __reduce__(self) -> tuple[Any, ...]:
        return Instance, (self.layout, self.stock, dict(self.order))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        """An instance from the JSON format of docs/reference/formats.md."""
        fields.version(data, FORMAT_VERSION)
        parts = fields.record(data, "top level", ["layout", "stock", "order"], ["version"])
        layout = layout_from_dict(parts["layout"])
        rows = fields.items(parts["stock"], "stock", limits.STOCK_ROWS)
        return cls(layout, tuple(Stock.from_dict(row, f"stock[{i}]") for i, row in enumerate(rows)), parts["order"])

    def to_dict(self) -> dict[str, Any]:
        """The structure that `from_dict` takes. Change it, to make another instance."""
        layout = self.layout.to_dict()
        return {
            "version": 2 if "closed" in layout else 1,
            "layout": layout,
            "stock": [row.to_dict() for row in self.stock],
            "order": dict(self.order),
        }


def _checked_order(order: Any) -> dict[str, int]:
    if type(order) is dict and len(order) <= limits.ORDER_LINES and _is_normal_order(order):
        return dict(order)
    lines = fields.named(order, "order", limits.ORDER_LINES)
    demands = {sku: fields.whole(units, f"order[{fields.shown(sku)}]") for sku, units in lines.items()}
    return {sku: units for sku, units in demands.items() if units}


def _checked_stock(layout: Layout, stock: Any) -> tuple[Stock, ...]:
    rows = fields.items(stock, "stock", limits.STOCK_ROWS)
    if _is_normal_stock(layout, rows):
        return tuple(rows)
    return tuple([_checked_row(layout, row, f"stock[{i}]") for i, row in enumerate(rows)])


def _is_normal_order(order: dict[Any, Any]) -> bool:
    """Whether all lines are right and in normal form already."""
    for sku, units in order.items():
        if not (type(sku) is str and sku and sku.isprintable() and type(units) is int and 0 < units <= limits.QUANTITY):
            return False
    return True


def _is_normal_stock(layout: Layout, rows: Sequence[Any]) -> bool:
    """Whether all rows are right and in normal form already. This is many times faster than naming a fault."""
    for row in rows:
        if type(row) is not Stock:
            return False
        sku, units, aisle, y, node, location = row
        if not (
            layout.is_place(aisle, y, node)
            and (type(sku) is str and sku and sku.isprintable())
            and (type(units) is int and 0 <= units <= limits.QUANTITY)
            and (location is None or (type(location) is str and location and location.isprintable()))
        ):
            return False
    return True


def _checked_row(layout: Layout, row: Any, place: str) -> Stock:
    if not isinstance(row, Stock):
        raise InputError(f"{place}: expected a Stock row, found {fields.shown(row)}")
    sku = fields.name(row.sku, f"{place}.sku")
    quantity = fields.whole(row.quantity, f"{place}.quantity")
    location = None if row.location in (None, "") else fields.name(row.location, f"{place}.location")
    return Stock(sku, quantity, *layout.checked_place(row.aisle, row.position, row.node, place), location)


def _columns(layout: Layout, candidates: tuple[Stock, ...], order: dict[str, int]) -> CandidateColumns:
    number = {sku: i for i, sku in enumerate(order)}
    skus, supply, aisles, positions, nodes, _ = zip(*candidates, strict=True) if candidates else ((),) * 6
    aisle_numbers, ys = layout.numbered(aisles, positions, nodes)
    columns = CandidateColumns(
        sku=np.array([number[sku] for sku in skus], np.int64),
        supply=np.array(supply, np.int64),
        aisle=np.array(aisle_numbers, np.int64),
        position=np.array(ys, np.float64),
        demand=np.array(list(order.values()), np.int64),
    )
    for column in columns:
        column.setflags(write=False)
    return columns
