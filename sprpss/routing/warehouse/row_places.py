"""The place that each row of a table speaks of, by whichever columns it has."""

import re
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, TypeVar

from sprpss.basics.fields import shown
from sprpss.routing.tables import cells
from sprpss.routing.tables.table import Table, counted, listed
from sprpss.routing.tables.texts import distinct
from sprpss.routing.warehouse.codes import cell_number
from sprpss.routing.warehouse.locator import Locator, Where, number_in

Found = TypeVar("Found")
_PREFIXED = re.compile(r"([^\W\d_]+[ ._-]?)([0-9]+)")


def located(
    locator: Locator, table: Table, codes: Sequence[str], convert: Callable[[Where], Found]
) -> list[Found | None]:
    """What `convert` makes of each row's place. A row has None if its place is unknown, or is not picked."""
    # A row's key is what it says of its place. Each distinct key is looked up once.
    find, keys = _lookup(locator, table, codes)
    if settled := locator.settled(codes):
        keys = [code if code in settled else key for code, key in zip(codes, keys, strict=True)]
    found = {code: convert(where) if where else None for code, where in settled.items()}
    # Many codes share a place, and so one tuple.
    converted = cache(convert)
    causes = {}
    for key in distinct(keys):
        try:
            if key not in settled:
                found[key] = converted(find(*key) if isinstance(key, tuple) else find(key))
        except ValueError as error:
            found[key], causes[key] = None, str(error)
    if causes:
        rows = [row for row, key in enumerate(keys) if key in causes]
        rows.sort(key=table.is_needed, reverse=True)
        _report(table, rows, [codes[row] or _written(keys[row]) for row in rows], causes[keys[rows[0]]])
    return list(map(found.__getitem__, keys))


def _lookup(locator: Locator, table: Table, codes: Sequence[str]) -> tuple[Callable[..., Where], Sequence[Any]]:
    """The locator's method that suits the table's columns, and for each row its argument, or a tuple of several."""
    if "node" in table:
        return locator.node, table.names("node", optional=True)
    halls, aisles = table.texts("hall"), table.texts("aisle")
    if "aisle" in table and "position" in table:
        rows = zip(aisles, numbers(table, "position"), halls, strict=True)
        return partial(locator.position, outside=table.role == "locations"), list(rows)
    if "aisle" in table:
        return locator.cell, list(zip(aisles, cell_numbers(table), halls, strict=True))
    if "x" in table and "y" in table:
        return locator.point, list(zip(numbers(table, "x"), numbers(table, "y"), halls, strict=True))
    return locator.code, codes


def _report(table: Table, rows: list[int], codes: list[str], first_cause: str) -> None:
    """Refuse rows at unknown locations, or warn of them. Those that an order needs come first in `rows`."""
    named = f"unknown location {shown(codes[0])}: " if codes[0] else ""
    first = f"{table.place(rows[0])}: {named}{first_cause}"
    others = f"{counted(len(rows), 'row')} at {counted(len(set(codes)), 'unknown location')}: {listed(codes)}"
    if table.is_needed(rows[0]) and not table.reading.options.skip_unknown:
        fix = "; --skip-unknown leaves them out"
        message = f"{first}. In all, {others}{fix}" if len(rows) > 1 else first + fix.replace("them", "it")
        raise table.located(message, rows[0], "location")
    table.warn(f"left out {others}")


def _written(key: Any) -> str:
    """A place without a code, as A@12. The hall, which comes third in a key, is left out."""
    return "@".join("" if part is None else str(part) for part in key[:2]) if isinstance(key, tuple) else str(key)


def numbers(table: Table, field: str) -> list[float | None]:
    """None stands for an empty cell."""
    return table.each(field, partial(number_in, mark=table.decimal_mark(field)))


def cell_numbers(table: Table) -> list[float | None]:
    """A column of cells may have one prefix, as in B07, or be all letters. Two prefixes may mean two places."""
    written = {cells.keyword(cell) for cell in set(table.cells("cell"))} - {""}
    prefixes = {match[1] for match in map(_PREFIXED.fullmatch, written) if match}
    lettered = all(re.fullmatch("[a-z]{1,2}", cell) for cell in written)
    mark = table.decimal_mark("cell")

    def read(cell: str) -> float | None:
        key = cells.keyword(cell)
        if len(prefixes) == 1 and (match := _PREFIXED.fullmatch(key)):
            return number_in(match[2], mark)
        return cell_number(key) if lettered and key else number_in(cell, mark)

    return table.each("cell", read)
