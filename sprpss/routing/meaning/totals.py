"""Rows that are not data: ruled lines, page numbers and totals."""

import re
from collections import defaultdict
from collections.abc import Collection

from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.table import Table, rows_named
from sprpss.routing.tables.texts import distinct

_RULE = re.compile(r"[-=_*+|~.\s\u2500-\u257f]*")
_ENDS_IN_NO_DIGIT = re.compile(r"\n(?<![0-9]\n)")
_LONGEST_LABEL = 80
# With fewer lines, one may be the sum of the others by chance.
_MANY_LINES = 4


def without_totals(table: Table, stocked: Collection[str]) -> Table:
    """A row goes if its words say that it is no data, or if they allow it and its quantity is the sum of others."""
    skus, wheres = table.facts["sku"], table.facts["where"]
    labels = _labels(distinct(skus)) | _labels(distinct(wheres))
    if not labels:
        return table
    suspects = [
        row for row, (sku, where) in enumerate(zip(skus, wheres, strict=True)) if sku in labels or where in labels
    ]
    by_words = {row for row in suspects if skus[row] not in stocked and _says_it_is_no_data(table, row)}
    # The rows that may be the subtotal of their SKU, and of their place or order. Their numbers decide.
    of_sku = {row for row in suspects if skus[row] and _may_sum_up_its_sku(table, row)}
    of_place = {row for row in suspects if skus[row] not in stocked and _may_sum_up_its_place(skus[row], wheres[row])}
    no_data = by_words | of_sku | of_place
    sums = _sums(table, of_sku, skus, no_data) | _sums(table, of_place, wheres, no_data)
    if table.role == "orders":
        # Total Quartz may be an oil that is out of stock. So may TOTAL, in an order whose lines do not add up to it.
        doubtful = [row for row in sorted(by_words - sums) if _may_be_an_sku(skus[row], wheres[row])]
        if doubtful:
            table.warn(f"left out what seems to be a total, in {rows_named(table.numbers[row] for row in doubtful)}")
        sums |= _grand_total(table, stocked, no_data)
    return table.without(by_words | sums, "of totals or ruled lines")


def _grand_total(lines: Table, stocked: Collection[str], no_data: set[int]) -> set[int]:
    """The last line, if it lacks an SKU or an order and is the sum of all others. That finds it in any language."""
    last = len(lines) - 1
    sku, order = lines.facts["sku"][last], lines.facts["where"][last]
    if last < _MANY_LINES or (sku and order) or sku in stocked:
        return set()
    return _sums(lines, {last}, [""] * len(lines), no_data | {last})


def _labels(names: Collection[str]) -> set[str]:
    """Those of the names that are empty, a ruled line or a page number, or that speak of a total."""
    joined = "\n".join(names)
    # Most tables have only codes that end in a digit, which is soon seen.
    if " " not in joined and not _ENDS_IN_NO_DIGIT.search(joined + "\n"):
        return set()
    return {name for name in names if _RULE.fullmatch(name) or _speaks_of_total(name) or _is_page_number(name)}


def _is_total_word(cell: str) -> bool:
    """SAP marks its totals with stars."""
    return vocabulary.key(cell) in vocabulary.values("total") or set(cell.strip()) == {"*"}


def _speaks_of_total(cell: str) -> bool:
    """As in "Total for aisle A" or "A-02 Total"."""
    parts = cell.split() if len(cell) <= _LONGEST_LABEL else []
    return bool(parts) and any(map(_is_total_word, {cell, parts[0], parts[-1]}))


def _is_page_number(cell: str) -> bool:
    match = re.fullmatch(r"(\w+):? \d+(\D{1,5}\d+)?", cell) if " " in cell else None
    return match is not None and vocabulary.key(match[1]) in vocabulary.values("page")


def _says_it_is_no_data(table: Table, row: int) -> bool:
    """Whether the row's words alone show that it is no data."""
    sku, where = table.facts["sku"][row], table.facts["where"][row]
    filled = [cell for column in table.columns if (cell := column[row].strip())]
    if all(map(_RULE.fullmatch, filled)) or (len(filled) == 1 and _is_page_number(filled[0])):
        return True
    if _speaks_of_total(where):
        return not sku or table.role == "stock" or _is_total_word(where)
    if _speaks_of_total(sku):
        return not where or table.role == "orders"
    if not sku and not where:
        return (_speaks_of_total(filled[0]) and len(filled) <= 2) or any(map(_is_total_word, filled))
    return not (sku and where) and _is_total_word(filled[0])


def _may_be_an_sku(sku: str, order: str) -> bool:
    return _speaks_of_total(sku) and (not _is_total_word(sku) or (bool(order) and not _speaks_of_total(order)))


def _may_sum_up_its_place(sku: str, where: str) -> bool:
    """Total and Total A-02 may. Total Quartz is an oil, even if its bin holds just as much of another."""
    return bool(where) and _speaks_of_total(sku) and (_is_total_word(sku) or where in sku)


def _may_sum_up_its_sku(table: Table, row: int) -> bool:
    """Stock without a place may. A line without an order number is common, so it must say so."""
    if where := table.facts["where"][row]:
        return _speaks_of_total(where)
    return table.role == "stock" or any(_is_total_word(column[row]) for column in table.columns)


def _sums(table: Table, rows: set[int], groups: list[str], no_data: set[int]) -> set[int]:
    """Those of the rows whose quantity is the sum of the data in their group. `groups` has an entry for every row."""
    units: list[cells.Quantity] = table.rough_numbers(table.fields["quantity"][0]) if rows else []
    sums: dict[str, cells.Quantity] = defaultdict(int)
    for row, amount in enumerate(units):
        if row not in no_data:
            sums[groups[row]] += amount
    return {row for row in rows if units[row] == sums[groups[row]] != 0}
