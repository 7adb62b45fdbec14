"""Order lines that name a place and nothing to pick there. Each asks for one stop, as one unit called by its place."""

from collections.abc import Callable

from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.table import Table, counted, listed
from sprpss.routing.tables.texts import distinct


def without_needless_fields(lines: Table) -> Table:
    """Lines need no column for the SKU or the quantity. But beside unused numbers, the quantity stays undecided."""
    lacking = [field for field in ("sku", "quantity") if field in lines.undecided and not lines.undecided[field].rivals]
    unused = [at for at in lines.unused() if lines.headers[at] and not vocabulary.is_numbering(lines.headers[at])]
    has_numbers = any(all(map(cells.is_number, filter(str.strip, distinct(lines.columns[at])))) for at in unused)
    may_have_a_quantity = "quantity" in lacking and has_numbers and not lines.ignores("quantity")
    if "location" in lines.undecided or may_have_a_quantity:
        return lines
    if "sku" in lacking and unused and not lines.ignores("sku"):
        lines.warn(
            f"no column is the SKU, so each line is a stop; if one of {listed(lines.headers[at] for at in unused)} "
            "is, name it with --column sku=HEADER, and else give --column sku="
        )
    for field in lacking:
        lines = lines.decided(field, None)
    return lines


def with_stops(lines: Table, places: list[str], knows: Callable[[str], bool]) -> Table:
    """The lines, with an SKU and a quantity for each stop. `places` has each line's place as it is written."""
    skus, quantities = lines.texts("sku"), lines.texts("quantity")
    stops = {row for row, sku in enumerate(skus) if not sku and places[row]}
    if "sku" in lines:  # Among lines with SKUs, such a row may also be the heading of a group.
        orders, by_code = lines.texts("order"), "aisle" not in lines and "node" not in lines
        stops = {row for row in stops if orders[row] and not quantities[row] and (knows(places[row]) or not by_code)}
    if stops:
        lines.note(f"Made a stop for {counted(len(stops), 'line')} without an SKU.")
    if stops or "sku" not in lines:
        written = lines.columns[lines.fields["sku"][0]] if "sku" in lines else skus
        lines = lines.with_cells("sku", [places[row] if row in stops else sku for row, sku in enumerate(written)])
    if "quantity" not in lines:
        return lines.with_cells("quantity", ["1" if place else "" for place in places])
    ones = {row for row in stops if not quantities[row]}
    return lines.with_cells(
        "quantity", ["1" if row in ones else cell for row, cell in enumerate(lines.cells("quantity"))]
    )
