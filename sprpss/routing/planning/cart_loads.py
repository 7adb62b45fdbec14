"""What the tables say of an order for its cart: its wave, and how much of each limited figure it brings."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from fractions import Fraction

from sprpss.basics.fields import shown
from sprpss.carts.workload import Amount
from sprpss.routing.planning.cart_options import CartOptions
from sprpss.routing.tables import cells
from sprpss.routing.tables.columns import named
from sprpss.routing.tables.table import Table, listed
from sprpss.routing.warehouse.inputs import Inputs
from sprpss.routing.warehouse.orders import Order

# By order: the SKUs that are picked.
Picked = Mapping[str, Collection[str]]


def waves_of(lines: Table, header: str | None) -> dict[str, str]:
    """Each order's value in the column. Its lines may leave it empty, but must not differ."""
    waves: dict[str, str] = {}
    values = lines.texts(named(header or ""))
    for row, (order, value) in enumerate(zip(lines.facts["where"], values, strict=True)):
        if value and waves.setdefault(order, value) != value:
            raise lines.error(
                f"the order {shown(order)} is in two waves, {shown(waves[order])} and "
                f"{shown(value)}, but goes whole on one cart; "
                f"--column order=HEADER+HEADER makes an order of each part",
                row,
                lines.title(named(header or "")),
            )
    return waves


class Loads:
    """What the units of the `picked` SKUs bring of each figure that is limited. `capacity` has those limits."""

    def __init__(self, inputs: Inputs, picked: Picked, options: CartOptions) -> None:
        self._options, self._scales = options, inputs.legend.scales
        self._figures = [_figures(inputs, picked, header) for header in options.limits]
        self.capacity = options.capacity[1:] if options.orders else options.capacity

    def of_unit(self, order: str, sku: str) -> list[Amount]:
        """For one unit as the user counts them."""
        return [*([1] if self._options.units else []), *(figure[order, sku] for figure in self._figures)]

    def of(self, order: Order) -> tuple[Amount, ...]:
        """Figure by figure as in the options' `capacity`, which may also count the orders."""
        load: list[Amount] = [0] * len(self.capacity)
        for sku, units in order.demand.items() if load else ():
            amount = Fraction(units, self._scales[sku]) if sku in self._scales else units
            load = [before + amount * each for before, each in zip(load, self.of_unit(order.name, sku), strict=True)]
        return (1, *load) if self._options.orders else tuple(load)


def _figures(inputs: Inputs, picked: Picked, header: str) -> dict[tuple[str, str], Fraction]:
    """By order and SKU: the figure for one unit. A line's own goes before that of the stock."""
    lines, skus = inputs.lines, {sku for some in picked.values() for sku in some}
    of_stock = _of_stock(inputs.stock, header, skus) if inputs.stock else {}
    orders = lines.facts["where"]
    lines = lines.only([sku in picked.get(order, ()) for order, sku in zip(orders, lines.facts["sku"], strict=True)])
    total: dict[tuple[str, str], Fraction] = defaultdict(Fraction)
    units: dict[tuple[str, str], Fraction] = defaultdict(Fraction)
    rows = zip(lines.facts["where"], lines.facts["sku"], lines.facts["quantity"], _column(lines, header), strict=True)
    for row, (order, sku, quantity, own) in enumerate(rows):
        if (figure := of_stock.get(sku) if own is None else own) is None:
            raise lines.error(
                f"the SKU {shown(sku)} has no {shown(header)}, which --cart-limit needs; "
                "write 0 where it does not count",
                row,
                named(header),
            )
        total[order, sku] += figure * Fraction(quantity)
        units[order, sku] += Fraction(quantity)
    return {key: total[key] / units[key] for key in total}


def _of_stock(stock: Table, header: str, skus: Collection[str]) -> dict[str, Fraction]:
    """An SKU's bin is not known in advance, so where its rows differ the greatest figure counts."""
    stock = stock.only([sku in skus for sku in stock.facts["sku"]])
    found: dict[str, set[Fraction]] = defaultdict(set)
    for sku, figure in zip(stock.facts["sku"], _column(stock, header), strict=True):
        if figure is not None:
            found[sku].add(figure)
    if differing := [sku for sku, figures in found.items() if len(figures) > 1]:
        stock.warn(
            f"{shown(header)} differs between the rows of {listed(differing)}; "
            "--cart-limit needs the figure for one unit, and takes the greatest"
        )
    return {sku: max(figures) for sku, figures in found.items()}


def _column(table: Table, header: str) -> list[Fraction | None]:
    field = named(header)
    if field not in table:
        return [None] * len(table)
    mark = table.decimal_mark(field)

    def figure(cell: str) -> Fraction | None:
        if not cell.strip():
            return None
        if (value := cells.quantity(cell, mark)) < 0:
            raise ValueError(f"{shown(cell.strip())} is negative")
        return Fraction(value)

    return table.each(field, figure)
