"""The places that a layout lists one by one: under `places`, or in a table of locations."""

import math
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from sprpss.basics import fields, limits
from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown
from sprpss.routing.tables.cells import keyword
from sprpss.routing.tables.formats.sources import file_and_sheet
from sprpss.routing.tables.headers import HeaderChoice, Wanted
from sprpss.routing.tables.options import Reading
from sprpss.routing.tables.reader import read_table
from sprpss.routing.tables.table import Table, counted, listed
from sprpss.routing.warehouse.bin_traits import own_seconds
from sprpss.routing.warehouse.bins import sequences
from sprpss.routing.warehouse.hall import Spot
from sprpss.routing.warehouse.locator import Locator, Where
from sprpss.routing.warehouse.row_places import located, numbers
from sprpss.routing.warehouse.warehouse import Warehouse

_COLUMNS = ("location", "aisle", "position", "cell", "node", "x", "y", "hall", "sequence", "level", "seconds", "zone")


class LocationTable(NamedTuple):
    """A table of locations. One that stands under a hall speaks of that hall alone."""

    path: str
    choices: dict[str, HeaderChoice]
    hall: str | None


def named_tables(locations: Mapping[str, Any], hall: str | None = None) -> list[LocationTable]:
    """The table that these keys name, if any."""
    headers = fields.record(locations.get("columns", {}), "locations.columns", [], _COLUMNS)
    # An empty header leaves a field unread.
    choices = {
        key: HeaderChoice(() if header == "" else (fields.name(header, f"locations.columns.{key}"),))
        for key, header in headers.items()
    }
    if "table" not in locations:
        return []
    return [LocationTable(fields.name(locations["table"], "locations.table"), choices, hall)]


def read_exceptions(entries: Any, locator: Locator) -> dict[str, Where]:
    """The key `places`, by code as a keyword."""
    found: dict[str, Where] = {}
    for code, entry in fields.named(entries, "places", limits.STOCK_ROWS).items():
        place = f"places.{code}"
        keys = fields.record(entry, place, [], ["hall", "aisle", "cell", "x", "y"] if locator.halls else ["node"])
        values = {
            key: fields.number(value, f"{place}.{key}") if key in ("cell", "x", "y") else fields.name(value, place)
            for key, value in keys.items()
        }
        try:
            where = _exception(locator, values)
        except ValueError as error:
            raise InputError(f"{place}: {error}") from None
        if found.setdefault(keyword(code), where) != where:
            raise InputError(f"{place}: this code has another place above")
    return found


def _exception(locator: Locator, values: dict[str, Any]) -> Where:
    hall = values.pop("hall", "")
    if values.keys() == {"node"}:
        return locator.node(values["node"])
    if values.keys() == {"aisle", "cell"}:
        return locator.cell(values["aisle"], values["cell"], hall)
    if values.keys() == {"aisle", "y"}:
        return locator.position(values["aisle"], values["y"], hall, outside=True)
    if values.keys() == {"x", "y"}:
        return locator.point(values["x"], values["y"], hall)
    raise ValueError("give aisle and y, aisle and cell, or x and y" if locator.halls else "give its node")


def with_tables(warehouse: Warehouse, tables: Sequence[LocationTable], folder: str, reading: Reading) -> Warehouse:
    """The warehouse with the places, the pick sequence and the traits of its tables of locations."""
    places: dict[str, Where] = {}
    ranks: dict[str, float] = {}
    traits: dict[str, dict[str, Any]] = {}
    files = list(warehouse.files)
    optional: tuple[str, ...] = ("sequence", "seconds", "zone")
    if warehouse.times and warehouse.times.level:
        optional += ("level",)
    for path, choices, hall in tables:
        locator, source = warehouse.locator, os.path.join(folder, path)
        if hall is not None:
            locator = replace(locator, halls={hall: locator.halls[hall]})
        table = _read(source, locator, choices, optional, reading)
        if reading.options.skip_unknown:  # A cell that is no number then costs its row, with a warning.
            table = table.knowing(needed=[False] * len(table))
        codes = table.names("location", optional=True)
        if not codes:
            raise table.error("the table of locations has no rows")
        if any(field in table for field in ("aisle", "node", "x")):
            _add_places(places, locator, table, codes)
        ranks |= {keyword(code): rank for code, rank in zip(codes, sequences(table), strict=True) if rank < math.inf}
        for field in table.fields.keys() & {"level", "seconds", "zone"}:
            values = own_seconds(table) if field == "seconds" else table.texts(field)
            traits.setdefault(field, {}).update(zip(map(keyword, codes), values, strict=True))
        files.append(str(file_and_sheet(source)[0]))
    locator = replace(warehouse.locator, listed=places)
    return replace(warehouse, locator=locator, sequences=ranks, traits=traits, files=tuple(files))


def _read(
    source: str, locator: Locator, choices: dict[str, HeaderChoice], optional: tuple[str, ...], reading: Reading
) -> Table:
    ways = locator.ways()
    if locator.halls:
        ways += (("x", "y"),) if len(locator.halls) == 1 else (("hall", "x", "y"),)
    try:
        return read_table(source, "locations", Wanted(("location",), ways, optional), choices, reading)
    except InputError:
        # Where patterns place the codes, a table may be there for its pick sequence or its zones alone.
        named = {field for field, choice in choices.items() if choice.headers}
        if locator.patterns and named <= {"location", "hall", *optional}:
            for field in optional:
                with suppress(InputError):
                    return read_table(source, "locations", Wanted(("location", field), (), optional), choices, reading)
        raise


def _add_places(places: dict[str, Where], locator: Locator, table: Table, codes: list[str]) -> None:
    found = located(locator, table, codes, lambda where: where)
    for row, (code, where) in enumerate(zip(codes, found, strict=True)):
        if where and code and places.setdefault(keyword(code), where) != where:
            raise table.error(f"the location {shown(code)} has another place in an earlier row", row, "location")
    if "x" in table and "aisle" not in table:
        _warn_of_midway(locator, table, codes, found)


def _warn_of_midway(locator: Locator, table: Table, codes: list[str], found: list[Where | None]) -> None:
    midway = []
    for code, spot, x in zip(codes, found, numbers(table, "x"), strict=True):
        if not isinstance(spot, Spot) or x is None or x == spot.x:
            continue
        if len(locator.halls[spot.hall].nearest_aisles(x)) > 1:
            midway.append(code)
    if midway:
        table.warn(
            f"took the aisle with the lower x for {counted(len(midway), 'location')} midway between two: "
            f"{listed(midway, 10)}; give each an x nearer to its own aisle"
        )
