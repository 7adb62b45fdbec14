"""What a shift needs to know of each bin: its zone, and how long it takes to pick from it.

Each comes from a column of the stock, or else from the layout's table of locations.
"""

from collections.abc import Sequence
from typing import Any

from sprpss.basics import limits
from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown
from sprpss.problem.points import Place
from sprpss.routing.tables import cells
from sprpss.routing.tables.options import TableOptions
from sprpss.routing.tables.table import JOINT, Table, counted, listed
from sprpss.routing.tables.texts import by_distinct, distinct
from sprpss.routing.warehouse.codes import loose_key
from sprpss.routing.warehouse.warehouse import Warehouse
from sprpss.stock.timing import Times


def _header_of(field: str, options: TableOptions) -> str:
    """What the options name as this field, or ""."""
    named = [header for key, header in options.entries("columns").items() if key.strip().lower().endswith(field)]
    return str(next(filter(None, named), ""))


def zones_are_halls(warehouse: Warehouse, options: TableOptions) -> bool:
    return _header_of("zone", options).strip().lower() == "hall" and any(warehouse.locator.halls)


def own_seconds(table: Table) -> list[float | None]:
    """The column `seconds`. None stands for an empty cell."""
    mark = table.decimal_mark("seconds")

    def read(cell: str) -> float | None:
        if cells.is_nothing(cell):
            return None
        if not 0 <= (seconds := float(cells.number(cell, mark))) <= limits.HANDLING_SECONDS:
            raise ValueError(f"a bin takes from 0 to {limits.HANDLING_SECONDS:,} seconds, not {cell.strip()}")
        return seconds

    return table.each("seconds", read)


def with_traits(warehouse: Warehouse, table: Table, codes: list[str], places: Sequence[Place | None]) -> Table:
    """The table with the facts "seconds" and "zone", as far as the run has times and zones."""
    options = table.reading.options
    for field in ("seconds",) if zones_are_halls(warehouse, options) else ("seconds", "zone"):
        if (header := _header_of(field, options)) and field not in table and field not in warehouse.traits:
            raise table.error(
                f"the {field} of a bin must be here or in the table of locations, but {shown(header)} is not"
            )
    if warehouse.times:
        table = table.knowing(seconds=_extra_seconds(warehouse, warehouse.times, table, codes))
    elif "seconds" in table or "seconds" in warehouse.traits:
        raise InputError("--column seconds: it needs times in the layout, with at least speed = 1.0 under [times]")
    if zones_are_halls(warehouse, options):
        return table.knowing(zone=[_hall_at(warehouse, place) if place else "" for place in places])
    return table.knowing(zone=_zones(warehouse, table, codes)) if _header_of("zone", options) else table


def _hall_at(warehouse: Warehouse, place: Place) -> str:
    _, _, node = place
    return warehouse.addresses[node or ""].hall


def _in_location_table(warehouse: Warehouse, field: str, codes: list[str]) -> list[Any]:
    """For each code, what the table of locations says in this field, or None."""
    known = warehouse.traits.get(field)
    return by_distinct(lambda code: known.get(cells.keyword(code)), codes) if known else [None] * len(codes)


def _extra_seconds(warehouse: Warehouse, times: Times, table: Table, codes: list[str]) -> list[float]:
    """What each row's bin takes on top of `pick`."""
    seconds = _in_location_table(warehouse, "seconds", codes)
    if "seconds" in table:
        seconds = [other if own is None else own for own, other in zip(own_seconds(table), seconds, strict=True)]
    if not times.level:
        return [own or 0 for own in seconds]
    levels = _levels(warehouse, table, codes)
    if codes and not any(levels):
        raise table.error(
            "the layout has times by level, but no bin has a level; "
            "put {level} into locations.pattern, or name its column with --column level=HEADER"
        )
    # A level that was pieced together from several columns has the shelf first.
    of_level = {level: times.level.get(loose_key(level.partition(JOINT)[0])) for level in distinct(levels)}
    if codes and set(of_level.values()) == {None}:
        table.warn(f"no bin is on a level that times.level lists; the levels are {listed(of_level, 10)}")
    return [(own or 0) + (of_level[level] or 0) for own, level in zip(seconds, levels, strict=True)]


def _levels(warehouse: Warehouse, table: Table, codes: list[str]) -> list[str]:
    """A column that the user did not name is asked last, since "Level" may mean something else."""
    in_column, in_list = table.texts("level"), _in_location_table(warehouse, "level", codes)
    in_code = by_distinct(warehouse.locator.level, codes)
    sources = (in_column, in_list, in_code) if "level" in table.chosen else (in_list, in_code, in_column)
    return [first or second or third for first, second, third in zip(*sources, strict=True)]


def _zones(warehouse: Warehouse, table: Table, codes: list[str]) -> list[str]:
    """A zone that is written in several cases goes by the first."""
    zones = [
        own or other or ""
        for own, other in zip(table.texts("zone"), _in_location_table(warehouse, "zone", codes), strict=True)
    ]
    first: dict[str, str] = {}
    spelling = {zone: first.setdefault(cells.keyword(zone), zone) for zone in dict.fromkeys(zones)}
    if without := [row for row, zone in enumerate(zones) if not zone and table.is_needed(row)]:
        table.warn(
            f"no zone in {counted(len(without), 'row')}, first in row {table.numbers[without[0]]}; "
            "such bins are picked as a zone of their own"
        )
    return list(map(spelling.__getitem__, zones))
