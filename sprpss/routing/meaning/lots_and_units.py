"""What an order line must have in common with its stock besides the SKU: the lot, and the unit."""

import re

from sprpss.basics.fields import shown
from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.table import Table, counted, listed
from sprpss.routing.tables.texts import by_distinct, distinct

# By SKU, and by the one name of each of its units: how the table writes that unit.
_Units = dict[str, dict[str, str]]


def lots(table: Table) -> list[str]:
    """The lot of each row, or ""."""
    if "lot" not in table:
        return [""] * len(table)
    return by_distinct(lambda lot: "" if cells.is_nothing(lot) else lot, table.texts("lot"))


def ordered_lots(orders: Table, stock: Table) -> list[str]:
    """The lot that each line asks for, as a keyword, or "". Without any, the list is empty."""
    wanted = by_distinct(cells.keyword, lots(orders)) if "lot" in orders else []
    if not any(wanted):
        return []
    header, count = orders.header("lot"), counted(sum(map(bool, wanted)), "line")
    if "lot" not in stock:
        if "lot" not in stock.chosen:
            orders.warn(
                f"the column {header} names a lot in {count}, but the stock has no lots, so any is picked; "
                "name the stock's column with --column stock.lot=HEADER, or ignore lots with --column lot="
            )
        return []
    unknown = set(filter(None, wanted)) - {cells.keyword(lot) for lot in distinct(stock.texts("lot"))}
    if unknown.issuperset(filter(None, wanted)) and _may_be_no_lot(orders, stock, wanted):
        orders.warn(
            f"no value of the column {header} is a lot of the stock, so any lot is picked; "
            "insist on them with --column orders.lot=HEADER, or ignore them with --column orders.lot="
        )
        return []
    orders.note(f"The column {header} names the lot to pick in {count}.")
    if unknown:
        written = [lot for lot in dict.fromkeys(lots(orders)) if cells.keyword(lot) in unknown]
        orders.note(f"The stock has none of the lots {listed(written, 10)}.")
    return wanted


def _may_be_no_lot(orders: Table, stock: Table, wanted: list[str]) -> bool:
    """A batch may be orders that are picked together, a charge may be money, and a serial number may count lines."""
    header = vocabulary.key(orders.title("lot"))
    if "lot" in orders.chosen or not header.startswith(("batch", "charge", "serial")):
        return False
    lines = {(sku, lot) for sku, lot in zip(orders.facts["sku"], wanted, strict=True) if lot}
    spans_skus = len({lot for _, lot in lines}) < len(lines)
    return header != vocabulary.key(stock.title("lot")) or spans_skus or not re.search(r"\d", "".join(wanted))


def warn_of_units(orders: Table, stock: Table) -> None:
    """sprpss converts no units, so an SKU must be counted in one."""
    if orders.ignores("unit") or stock.ignores("unit"):
        return
    ordered, held = _units(orders), _units(stock)
    advice = (
        "no unit is converted; name a quantity in the stock's unit with --column quantity=HEADER, "
        "or a column to multiply by with --column factor=HEADER, or ignore the units with --column unit="
    )
    every = {sku: held.get(sku, {}) | ordered.get(sku, {}) for sku in {**ordered, **held}}
    if mixed := [sku for sku, units in every.items() if len(units) > 1]:
        table = orders if mixed[0] in ordered else stock
        table.warn(
            f"by the column {_source(table)}, {shown(mixed[0])} is counted in {listed(every[mixed[0]].values())}"
            f" ({counted(len(mixed), 'SKU')} in all), but {advice}"
        )
    elif packs := _packs_without_match(ordered, held):
        orders.warn(f"the column {_source(orders)} counts in {listed(packs)}, but {advice}")
    elif packs := _packs_without_match(held, ordered):
        has_a_factor = any(vocabulary.mentions(stock.headers[at], "factor") for at in stock.unused())
        if has_a_factor:
            stock.warn(f"the column {_source(stock)} counts in {listed(packs)}, but {advice}")


def _packs_without_match(units: _Units, others: _Units) -> list[str]:
    """The packs in which one table counts the SKUs for which the other has no unit."""
    return [name for sku in units if sku not in others for name in units[sku].values() if is_pack(name)]


def is_pack(unit: str) -> bool:
    """As are "box" and "Case of 12"."""
    return not vocabulary.values("pack").isdisjoint(re.sub(r"\d", "", word) for word in vocabulary.words(unit))


def _source(table: Table) -> str:
    """The header under which the table gives its units."""
    return table.header("unit" if "unit" in table else "quantity")


def _units(table: Table) -> _Units:
    """They stand in a column, or in the quantity's header."""
    if "unit" in table:
        written = table.texts("unit")
    elif "factor" not in table and (unit := _unit_in_header(table.title("quantity"))):
        written = [unit] * len(table)
    else:
        return {}
    found: _Units = {}
    names = {cell: vocabulary.unit(cell) for cell in distinct(written) if not cells.is_nothing(cell)}
    for sku, cell in dict.fromkeys(zip(table.facts["sku"], written, strict=True)):
        if cell in names:
            found.setdefault(sku, {})[names[cell]] = cell
    return found


def _unit_in_header(header: str) -> str:
    """The kg of Qty (kg). Most headers have none."""
    match = re.search(r"[(\[](\w+)[)\]]$", header)
    word = match[1] if match else ""
    return word if is_pack(word) or vocabulary.unit(word) in vocabulary.units().values() else ""
