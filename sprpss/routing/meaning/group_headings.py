"""Rows that lack an SKU, a quantity or a place. Most are the headings of a report's groups."""

import re
from collections.abc import Collection

from sprpss.basics.fields import shown
from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.table import Table, counted, rows_named
from sprpss.routing.tables.texts import distinct

# Odoo heads a group with its name and its number of rows.
_COUNT = re.compile(r" \(\d+\)$")
# A heading fills no more cells with words than this.
_MOST_WORDS = 2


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
        if sku:
            might_be_data = table.role == "orders" and len(filled) > 1
        else:
            might_be_data = any(digit in quantity for digit in "123456789") and bool(where or words)
        if might_be_data and not is_group:
            doubtful.append(table.numbers[row])
        elif 1 <= len(words) <= _MOST_WORDS:
            headings[row] = _COUNT.sub("", " ".join(words))
    _warn_of_sections(table, headings)
    if doubtful:
        fix = "; if they belong to the SKU above, export it on every row" if table.role == "stock" else ""
        rows = counted(len(doubtful), "row")
        table.warn(f"left out {rows} without an SKU or a quantity: {rows_named(doubtful)}{fix}")
    return table.without(dropped, "without an SKU, a place or a quantity")


def _warn_of_sections(table: Table, headings: dict[int, str]) -> None:
    """A heading may say that the rows below it are damaged, shipped, or of another site. `headings` is by row."""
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
    found = []
    heading, text = -1, ""
    # By SKU: the heading under which it came first.
    first_under: dict[str, str] = {}
    for row, (sku, where) in enumerate(zip(stock.facts["sku"], stock.facts["where"], strict=True)):
        if row in headings:
            heading, text = row, headings[row]
        elif sku and stock.is_needed(row):
            comes_again = first_under.setdefault(sku, text) != text
            if comes_again and not _names_the_place(text, where):
                found.append(heading)
    return found


def _names_the_place(heading: str, where: str) -> bool:
    """As "Aisle 3" does, and "Zeile B" above B-01."""
    words, parts = ({word.lstrip("0") for word in vocabulary.words(text)} for text in (heading, where))
    return not words.isdisjoint(parts) or vocabulary.mentions(heading, "place")
