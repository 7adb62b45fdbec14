"""Columns that are known by their values, where the headers leave a field open or suggest a column that does not fit.

The location is the column that the layout knows, and the SKUs are the columns that the two tables share.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import islice, product
from typing import NamedTuple

from sprpss.basics.fields import shown
from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.advice import column_option
from sprpss.routing.tables.headers import bare_key
from sprpss.routing.tables.table import Table
from sprpss.routing.tables.texts import distinct

# So many different cells are enough to tell what a column holds.
_SAMPLE = 200
_LONGEST_SMALL_NUMBER = 3
# A header with a unit, such as Position (m), is a distance in any table.
_SLOT = ("position", "pos")


def with_location(table: Table, knows: Callable[[str], bool], ways: Sequence[tuple[str, ...]]) -> Table:
    """The table with the column that the layout knows as its location. `knows` says whether it can place a code.

    A column whose header suggests it stays the location if it has any known code. Where no column has codes, the table
    may still name its places in one of the other `ways`, as by aisle and bay.
    """
    suggested = _suggested(table, "location")
    placed_otherwise = "location" not in table.undecided and ("aisle" in table or "node" in table or not suggested)
    if "location" in table.chosen or placed_otherwise:
        return table
    fitting = [at for at in suggested if any(map(knows, map(cells.text, distinct(table.columns[at]))))]
    if not fitting:
        fitting = [at for at in _open_columns(table, "site") if _holds_codes(table, at, knows)]
    by_parts = _place_in_parts(table, ways) if suggested and not fitting else {}
    found_another = len(fitting) == 1 and fitting != table.fields.get("location")
    if not by_parts and not found_another:
        return table
    if table.fields.get("site") == fitting:
        table = table.with_field("site", None)
    table = table.decided("location", fitting[0] if fitting else None)
    for field, at in by_parts.items():
        table = table.with_field(field, at)
    # Many systems call a site a location, and two sites may use the same codes.
    sites = [at for at in suggested if at not in fitting and _names_sites(table, at)]
    if sites and "site" not in table and "site" not in table.chosen:
        table = table.decided("site", sites[0])
    return table


def _place_in_parts(table: Table, ways: Sequence[tuple[str, ...]]) -> dict[str, int]:
    """The columns of the first way for which the table has all the headers, if its location has no digit at all."""
    if any(_has_digits(table, at) for at in _suggested(table, "location")):
        return {}
    for way in ways:
        columns = {field: _with_header(table, field) for field in way}
        if "location" not in way and all(columns.values()):
            return {field: found[0] for field, found in columns.items()}
    return {}


def _holds_codes(table: Table, at: int, knows: Callable[[str], bool]) -> bool:
    """Whether the layout knows half of its cells. It knows a default bin too, but the stock does not lie there."""
    sample = _sample(table, at)
    if vocabulary.mentions(table.headers[at], "elsewhere", "past") or _are_small_numbers(sample):
        return False
    return 2 * sum(map(knows, sample)) >= len(sample) > 0


def _names_sites(table: Table, at: int) -> bool:
    """Whether a column that lost to the location names sites, and is no id of the bin nor a path with its code."""
    rows = islice(zip(table.columns[at], table.texts("location"), strict=True), _SAMPLE)
    is_path = any(code and code in cell for cell, code in rows)
    return not is_path and not all(map(cells.is_number, _sample(table, at)))


class _Pair(NamedTuple):
    """A column of the stock and one of the orders that share their values."""

    of_stock: int
    of_orders: int


def with_skus(stock: Table, orders: Table) -> tuple[Table, Table]:
    """Both tables, with the columns that they share as the SKUs. Those found already stay if they share any."""
    if "sku" in stock and "sku" in orders and _may_stay(stock, orders):
        return stock, orders
    pair = _finest(stock, _shared_pairs(stock, orders))
    if pair is None:
        return stock, orders
    has_a_header = pair.of_stock in _suggested(stock, "sku") or pair.of_orders in _suggested(orders, "sku")
    return _with_sku(stock, pair.of_stock, has_a_header), _with_sku(orders, pair.of_orders, has_a_header)


def _with_sku(table: Table, at: int, has_a_header: bool) -> Table:
    """It warns if this overrules a header, or if the header in neither table speaks for the column."""
    if table.fields.get("sku") == [at]:
        return table
    if "sku" in table or not has_a_header:
        instead = f" and not {table.header('sku')}" if "sku" in table else ""
        table.warn(
            f"took {shown(table.headers[at])}{instead} as the SKU, since the other table has its values; "
            f"confirm it with {column_option(f'{table.role}.sku', table.headers[at])}"
        )
    if table.fields.get("description") == [at] and "description" not in table.chosen:
        table = table.with_field("description", None)
    return table.decided("sku", at)


def _may_stay(stock: Table, orders: Table) -> bool:
    """Whether the SKUs span columns, as only the user can say, or else the two tables have any in common."""
    if len(stock.fields["sku"]) > 1 or len(orders.fields["sku"]) > 1:
        return True
    stocked, ordered = distinct(stock.cells("sku")), distinct(orders.cells("sku"))
    if any(sku in stocked for sku in ordered if sku.strip()):
        return True
    return not _loose(stocked).isdisjoint(_loose(ordered))


def _shared_pairs(stock: Table, orders: Table) -> list[_Pair]:
    """The pairs in which the stock has at least half of the orders' values.

    Where a header suggests a column, one of the two must be such a column. If any pair has two, only those count.
    """
    suggested = [_suggested(table, "sku") for table in (stock, orders)]
    stocked = {at: _loose(distinct(stock.columns[at])) for at in _sku_candidates(stock)}
    ordered = {at: _loose(_sample(orders, at)) for at in _sku_candidates(orders)}
    # By how many of their two headers suggest an SKU.
    by_headers: dict[int, list[_Pair]] = {}
    for of_stock, of_orders in product(stocked, ordered):
        shared = ordered[of_orders] & stocked[of_stock]
        headers = (of_stock in suggested[0]) + (of_orders in suggested[1])
        # A line's number and a weight share 1, 2 and 3 by chance.
        by_chance = headers < 2 and _are_small_numbers(shared)
        shares_half = 2 * len(shared) >= len(ordered[of_orders]) > 0
        if shares_half and not by_chance and (headers or not any(suggested)):
            by_headers.setdefault(headers, []).append(_Pair(of_stock, of_orders))
    return by_headers[max(by_headers)] if by_headers else []


def _finest(stock: Table, pairs: list[_Pair]) -> _Pair | None:
    """Beside the SKU, both tables may have its name or its style. The SKU is the column that fixes all of these."""
    if len({pair.of_stock for pair in pairs}) < len(pairs):  # As with an SKU and its substitute.
        return None
    for pair in pairs:
        skus = stock.columns[pair.of_stock]
        rows = zip(*(stock.columns[other.of_stock] for other in pairs), strict=True)
        if len(set(rows)) == len(distinct(skus)):
            return pair
    return None


def _sku_candidates(table: Table) -> list[int]:
    suggested = _suggested(table, "sku")
    if "sku" in table.chosen:
        return suggested if len(suggested) == 1 else []
    others = [at for at in _open_columns(table, "description") if at not in suggested]
    return suggested + [at for at in others if not vocabulary.is_money(table.headers[at])]


def with_cell_for_a_slot(table: Table, *, has_cells: bool) -> Table:
    """Beside racks or bays, a whole number under Position is the slot on a shelf, and no distance."""
    if "position" not in table or "position" in table.chosen or table.title("position").lower().strip(".") not in _SLOT:
        return table
    racks = [at for at in _with_header(table, "cell", "rack") if _has_digits(table, at)]
    if not racks or not all(map(str.isdigit, _sample(table, table.fields["position"][0]))):
        return table
    rack, position = table.headers[racks[0]], table.title("position")
    doubt = f"beside {shown(rack)}, {shown(position)} seems to be a slot on the shelf"
    otherwise = f"if it is the distance along the aisle, give {column_option('position', position)}"
    if not has_cells:
        return table.left_open("position", f"{doubt}; give the layout locations.cells for the racks, or, {otherwise}")
    confirming = column_option("cell", rack)
    table.warn(f"{doubt}, so {shown(rack)} is taken as the cell; confirm it with {confirming}, or, {otherwise}")
    return table.with_field("position", None).decided("cell", racks[0])


def with_levels(table: Table) -> Table:
    """Without codes, the shelf tells the bins of a cell apart. So does a slot or a side that differs within one."""
    if "aisle" not in table or "location" in table or "level" in table.chosen:
        return table
    parts = table.fields.get("level", []) + _with_header(table, "shelf")
    place = [at for field in ("hall", "aisle", "cell", "position") for at in table.fields.get(field, ())]
    for slot in _with_header(table, "slot"):
        columns = [table.columns[at] for at in (*place, *parts)]
        if len(set(zip(*columns, table.columns[slot], strict=True))) > len(set(zip(*columns, strict=True))):
            parts.append(slot)
    return replace(table, fields={**table.fields, "level": parts}) if parts else table


def _with_header(table: Table, *lists: str) -> list[int]:
    """The columns without a field whose header is in one of these lists of the vocabulary."""
    return [at for at in table.without_meaning() if bare_key(table.headers[at]) in vocabulary.headers(*lists)]


def _suggested(table: Table, field: str) -> list[int]:
    """The columns whose header speaks for the field."""
    return table.undecided[field].rivals if field in table.undecided else table.fields.get(field, [])


def _open_columns(table: Table, *yielding: str) -> list[int]:
    """The columns without a field, and those of the `yielding` fields that were only guessed."""
    guessed = {at for field in yielding if field not in table.chosen for at in table.fields.get(field, ())}
    return sorted(guessed.union(table.without_meaning()))


def _sample(table: Table, at: int) -> list[str]:
    return list(filter(None, map(cells.text, islice(distinct(table.columns[at]), _SAMPLE))))


def _has_digits(table: Table, at: int) -> bool:
    return any(map(str.isdigit, "".join(_sample(table, at))))


def _loose(values: Collection[str]) -> set[str]:
    """Without what a spreadsheet may have changed: the case, and the zeros at either end of a number."""
    return {cells.plain(value).lstrip("0") for value in values} - {""}


def _are_small_numbers(values: Collection[str]) -> bool:
    return all(len(value) <= _LONGEST_SMALL_NUMBER and cells.is_number(value) for value in values)
