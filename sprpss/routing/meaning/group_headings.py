"""Rows that lack an SKU, a quantity or a place. Most are the headings of a report's groups."""

import re
from collections.abc import Collection

from sprpss.basics.fields import shown
from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.table import Table, counted, rows_named
from sprpss.routing.tables.texts import distinct

# Odoo heads a group with its name and its number of rows.
_COUNT = re.compile(r" \(\d+\)$")


def without_headings(table: Table, items: Collection[str]) -> Table:
    """Leave out the rows that are not whole, unless their SKU is among the `items` of the other table."""
    skus, wheres, quantities = table.facts["sku"], table.facts["where"], table.cells("quantity")
    if "" not in distinct(skus) and "" not in distinct(wheres) and all(map(str.strip, distinct(quantities))):
        return table
    dropped, doubtful, headings = set(), [], {}
    for row, (sku, where, quantity) in enumerate(zip(skus, wheres, quantities, strict=True)):
        is_group = not (sku and where) and _COUNT.search(sku + where)
        has_its_place = where or table.role == "orders"  # A line without an order number continues the one above.
        if sku and (sku in items or (quantity.strip() and has_its_place and not is_group)):
            continue
        dropped.add(row)
        filled = [cell for column in table.columns if (cell := column[row].strip())]
        words = [cell for cell in filled if not cells.is_number(cell)]
        counts = any(digit in quantity for digit in "123456789")
        might_be_data = (table.role == "orders" and len(filled) > 1) if sku else (counts and bool(where or words))
        if might_be_data and not is_group:
            doubtful.append(table.numbers[row])
        elif 1 <= len(words) <= 2:
            headings[row] = _COUNT.sub("", " ".join(words))
    _warn_of_sections(table, headings)
    if doubtful:
        fix = "; if they belong to the SKU above, export it on every row" if table.role == "stock" else ""
        rows = counted(len(doubtful), "row")
        table.warn(f"left out {rows} without an SKU or a quantity: {rows_named(doubtful)}{fix}")
    return table.without(dropped, "without an SKU, a place or a quantity")


def _warn_of_sections(table: Table, headings: dict[int, str]) -> None:
    """A heading may say that the rows below it are damaged, shipped, or of another site."""
    lists = ("barred", "doubtful") if table.role == "stock" else ("settled", "void")
    telling = [row for row, text in headings.items() if vocabulary.has_word(text, *lists)]
    sites = [row for row, text in headings.items() if vocabulary.mentions(text, "site")]
    if len({headings[row] for row in sites}) > 1 or (sites and sites[0] > 0 and table.role == "stock"):
        telling += sites
    if headings and table.role == "stock":
        telling += _dividing(table, headings)
    if telling:
        table.reading.warn(
            f"{table.place(min(telling))}: the heading {shown(headings[min(telling)])} may set the rows below it "
            "apart, but they count like all others; export the table without groups, or with the groups in a column"
        )


def _dividing(stock: Table, headings: dict[int, str]) -> list[int]:
    """The headings under which a needed SKU comes again. One that only names its bins' aisle does not count."""
    found, heading, first_under = [], -1, dict[str, str]()
    for row, (sku, where) in enumerate(zip(stock.facts["sku"], stock.facts["where"], strict=True)):
        heading = row if row in headings else heading
        text = headings.get(heading, "")
        if row != heading and sku and stock.is_needed(row) and first_under.setdefault(sku, text) != text:
            words, parts = ({word.lstrip("0") for word in vocabulary.words(each)} for each in (text, where))
            if words.isdisjoint(parts) and not vocabulary.mentions(text, "place"):
                found.append(heading)
    return found
