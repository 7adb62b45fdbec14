"""Exports that write an order's number, or its status, on its first line only."""

from dataclasses import replace
from itertools import compress

from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.headers import bare_key
from sprpss.routing.tables.table import Table, counted, rows_named
from sprpss.routing.tables.texts import by_distinct, distinct


def with_orders_continued(lines: Table) -> Table:
    """Give each line the order number above it, and whatever else the table says once for each order."""
    # The columns that may speak of an order as a whole.
    of_orders = {*lines.without_meaning(), *lines.fields["order"], *lines.fields.get("site", ())}
    with_gaps = [at for at in sorted(of_orders) if _has_gaps(lines.columns[at])]
    if not with_gaps:
        return lines
    numbering = _numbering(lines)
    lines = _with_strangers_numbered(lines, numbering[0], sorted(of_orders - {*numbering, *lines.fields["order"]}))
    numbers = lines.texts("order") if len(numbering) > 1 else by_distinct(cells.text, lines.columns[numbering[0]])
    heads = _heads(numbers)
    is_later = [head != row for row, head in enumerate(heads)]
    to_fill = {*numbering, *lines.fields["order"], *_said_once_an_order(lines, with_gaps, heads, is_later)}
    columns = list(lines.columns)
    for at in to_fill.intersection(with_gaps):
        column = columns[at]
        columns[at] = [cell if cell.strip() else column[head] for cell, head in zip(column, heads, strict=True)]
    if continued := sum(not number for number in compress(numbers, is_later)):
        lines.note(f"Added {counted(continued, 'line')} without an order number to the order above.")
    return replace(lines, columns=columns)


def _said_once_an_order(lines: Table, with_gaps: list[int], heads: list[int], is_later: list[bool]) -> list[int]:
    """The columns that only an order's first line fills.

    A blank may also mean "no". So the table must show this habit, by a column that every first line fills.
    """
    once = [at for at in with_gaps if not any(map(str.strip, compress(lines.columns[at], is_later)))]
    return once if any(_on_every_first_line(lines.columns[at], heads) for at in once) else []


def _has_gaps(column: list[str]) -> bool:
    return not all(map(str.strip, distinct(column))) and any(map(str.strip, distinct(column)))


def _numbering(lines: Table) -> list[int]:
    """The columns of the order's number. Where lines are grouped by a wave, an order without one joins no other."""
    usual = vocabulary.headers("order", "other_order")
    found = [at for at, header in enumerate(lines.headers) if bare_key(header) in usual]
    return found[:1] if found and set(found).isdisjoint(lines.fields["order"]) else lines.fields["order"]


def _with_strangers_numbered(lines: Table, numbering: int, others: list[int]) -> Table:
    """A line without a number is an order of its own if it has another customer, address or site than the one above."""
    telling = [lines.columns[at] for at in others if _tells_orders_apart(lines.headers[at])]
    if not telling:
        return lines
    numbers, strangers, head = list(lines.columns[numbering]), [], 0
    for row, number in enumerate(numbers):
        pairs = ((cells.plain(column[row]), cells.plain(column[head])) for column in telling)
        lacks_a_number = not number.strip() and lines.facts["sku"][row]
        if lacks_a_number and any(own and above and own != above for own, above in pairs):
            numbers[row] = f"row {lines.numbers[row]}"
            strangers.append(lines.numbers[row])
        if numbers[row].strip() not in ("", numbers[head].strip()):
            head = row
    if strangers:
        lines.warn(f"{rows_named(strangers)}: no order number, and not of the order above, so picked as another order")
    return replace(lines, columns=[numbers if at == numbering else column for at, column in enumerate(lines.columns)])


def _tells_orders_apart(header: str) -> bool:
    is_number_or_site = bare_key(header) in vocabulary.headers("order", "other_order", "site")
    return is_number_or_site or (
        vocabulary.mentions(header, "buyer", "address") and not vocabulary.mentions(header, "line")
    )


def _heads(numbers: list[str]) -> list[int]:
    """For each row, its head: the first of the rows around it that belong to the same order."""
    heads, head = [], 0
    for row, number in enumerate(numbers):
        if number and number != numbers[head]:
            head = row
        heads.append(head)
    return heads


def _on_every_first_line(column: list[str], heads: list[int]) -> bool:
    """A column of yeses alone does not count, since they may mark just those lines."""
    written = {column[head] for head in heads}
    return all(map(str.strip, written)) and not all(map(cells.yes_or_no, written))
