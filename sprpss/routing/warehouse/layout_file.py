"""The layout file, in TOML or JSON: the `layout` of an instance, with names, location codes and halls added."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from sprpss.basics import fields, limits
from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown
from sprpss.files.text import FilePath, checked_path, naming, printable, read_text
from sprpss.problem.layout import AisleLayout, GraphLayout, Layout, Terminal, layout_from_dict
from sprpss.routing.tables.cells import keyword
from sprpss.routing.tables.options import Reading, TableOptions
from sprpss.routing.tables.table import counted, listed
from sprpss.routing.warehouse import layout_syntax
from sprpss.routing.warehouse.codes import CodeSet, Names
from sprpss.routing.warehouse.hall import Hall, Spot
from sprpss.routing.warehouse.hall_graph import Door, Link, joined
from sprpss.routing.warehouse.layout_hall import CELL_KEYS, Axes, find, read_hall, read_patterns
from sprpss.routing.warehouse.layout_locations import LocationTable, named_tables, read_exceptions, with_tables
from sprpss.routing.warehouse.layout_times import read_times
from sprpss.routing.warehouse.locator import Locator
from sprpss.routing.warehouse.warehouse import Warehouse

# Version 2 added `closed` and `tables`. Version 3 added `halls`, `links`, `places`, `not_picked`, `guessed` and
# `times`, lists of patterns, and tables of x and y.
FORMAT_VERSION = 3
MOST_HALLS, MOST_LINKS = 100, 1_000
LayoutSource = FilePath | Mapping[str, Any] | Layout

# The keys that every kind of floor may have.
_COMMON_KEYS = ("version", "unit", "locations", "tables", "guessed", "places", "not_picked", "times")
_OPTIONAL_LISTS = ("not_picked", "closed", "ends", "links")
_MOST_KEYS = len(_COMMON_KEYS) + 10
_TABLE_KEYS = ("table", "columns")


class _Floor(NamedTuple):
    """What the keys of one kind of floor come to. Halls have no `layout` until they are joined."""

    layout: Layout | None
    locator: Locator
    tables: list[LocationTable]
    # The depot, and then the ends.
    doors: list[Door]
    links: list[Link]


def read_warehouse(source: LayoutSource, reading: Reading) -> Warehouse:
    """The warehouse of a layout file, of its content as a mapping, or of an instance's layout.

    The file's options for the tables go into `reading`, below those that it has.
    """
    if isinstance(source, AisleLayout | GraphLayout):
        source = source.to_dict()
    if isinstance(source, Mapping):
        warehouse, floor = _from_document(source, reading)
        folder = ""
    else:
        path = checked_path(source)
        content, encoding, guessed = read_text(path)
        if guessed:
            reading.warn(f"{printable(path)}: not UTF-8, so read as {encoding}; if names look wrong, save it as UTF-8")
        with naming(path):
            document = layout_syntax.parsed(content, path)
            with layout_syntax.showing_the_line(content):
                warehouse, floor = _from_document(document, reading)
        for doubt in layout_syntax.doubts(content):
            reading.warn(f"{printable(path)}: {doubt}")
        warehouse, folder = replace(warehouse, files=(path,)), os.path.dirname(path)
    return _joined_if_needed(with_tables(warehouse, floor.tables, folder, reading), floor, reading)


def names_a_table(document: Mapping[str, Any]) -> bool:
    """Whether `read_warehouse` would open a file for this content. This opens none."""
    return bool(_from_document(document, Reading())[1].tables)


def _from_document(document: Any, reading: Reading) -> tuple[Warehouse, _Floor]:
    fields.version(document, FORMAT_VERSION)
    keys = [keyword(str(key)) for key in document] if isinstance(document, Mapping) else []
    if "layout" in keys:  # An instance file lends its layout.
        outer = fields.record(document, "top level", ["layout"], [*_COMMON_KEYS, "stock", "order"])
        inner = fields.named(outer["layout"], "layout", _MOST_KEYS)
        return _from_document({key: outer[key] for key in _COMMON_KEYS if key in outer} | inner, reading)
    if "halls" in keys:
        read_floor, required, optional = _halls, ["halls", "depot"], ["ends", "links"]
    elif "nodes" in keys or "edges" in keys:
        read_floor, required, optional = _graph, ["nodes", "edges", "depot"], ["ends"]
    else:
        read_floor, required, optional = _aisles, ["aisles", "cross_aisles", "depot"], ["ends", "closed"]
    _refuse_keys_under_headings(document, [key for key in required if key not in keys])
    parts = fields.record(document, "layout", required, [*optional, *_COMMON_KEYS])
    if "tables" in parts:
        reading.options = reading.options.over(TableOptions.from_dict(parts["tables"], "tables"))
    floor = read_floor(parts)
    return _warehouse(floor, parts), floor


def _warehouse(floor: _Floor, parts: dict[str, Any]) -> Warehouse:
    """The floor with what the common keys say."""
    not_picked = fields.items(parts.get("not_picked", []), "not_picked", limits.STOCK_ROWS)
    locator = replace(
        floor.locator,
        exceptions=read_exceptions(parts.get("places", {}), floor.locator),
        not_picked=CodeSet([fields.name(code, "not_picked") for code in not_picked]),
    )
    if not isinstance(guessed := parts.get("guessed", False), bool):
        raise InputError(f"guessed: expected true or false, found {shown(guessed)}")
    unit = fields.name(parts["unit"], "unit") if parts.get("unit") else ""
    # Until halls are joined, the first stands in for them all.
    layout = floor.layout or next(iter(locator.halls.values())).layout
    times = read_times(parts["times"]) if "times" in parts else None
    return Warehouse(layout, locator, unit=unit, guessed=guessed, times=times)


def _refuse_keys_under_headings(document: Any, missing: list[str]) -> None:
    """In TOML, a key below a [heading] belongs to it, however many blank lines stand between them."""
    if not isinstance(document, Mapping):
        return
    for heading, entries in document.items():
        if not isinstance(entries, Mapping):
            continue
        misplaced = [key for key in missing if entries.get(key) is not None]
        misplaced += [key for key in _OPTIONAL_LISTS if isinstance(entries.get(key), list)]
        if keyword(str(heading)) == "nodes":  # A node may be called depot, and its point is a list.
            misplaced = [key for key in misplaced if not _is_point(entries[key])]
        if misplaced:
            raise InputError(
                f"layout: the key {misplaced[0]!r} is inside {shown(heading)}; "
                "in TOML, put it above the first [heading]"
            )


def _is_point(value: Any) -> bool:
    return isinstance(value, list | tuple) and not any(isinstance(part, list | tuple | Mapping) for part in value)


def _graph(parts: dict[str, Any]) -> _Floor:
    layout = layout_from_dict({key: value for key, value in parts.items() if key not in _COMMON_KEYS})
    assert isinstance(layout, GraphLayout)
    locations = fields.record(parts.get("locations", {}), "locations", [], ["pattern", *_TABLE_KEYS])
    locator = Locator(nodes=list(layout.nodes), node_patterns=read_patterns(locations, (), [{"node"}]))
    return _Floor(layout, locator, named_tables(locations), doors=[], links=[])


def _aisles(parts: dict[str, Any]) -> _Floor:
    axes = Axes(parts, "layout")
    depot, *ends = (axes.terminal(data, place) for place, data in _terminals(parts).items())
    layout = axes.layout(depot, ends, parts.get("closed", []), "layout")
    locations = _locations(parts)
    hall = read_hall("", layout, axes.numbers["aisle"], locations)
    doors = [_door(hall, terminal) for terminal in (layout.depot, *layout.ends)]
    return _Floor(layout, Locator({"": hall}), named_tables(locations), doors, links=[])


def _halls(parts: dict[str, Any]) -> _Floor:
    written = {
        name: fields.record(entry, f"halls.{name}", ["aisles", "cross_aisles"], ["closed", "locations"])
        for name, entry in fields.named(parts["halls"], "halls", MOST_HALLS).items()
    }
    if not written or any(":" in name for name in written):
        raise InputError("halls: needs at least one hall, and no colon in a hall's name")
    terminals = _terminals(parts)
    link_lengths, link_sides = _links(parts)
    points = _by_hall(terminals | link_sides, Names({name: name for name in written}))

    halls, doors = {}, {}
    tables = named_tables(fields.record(parts.get("locations", {}), "locations", [], _TABLE_KEYS))
    for name, keys in written.items():
        axes = Axes(keys, f"halls.{name}")
        # A hall's points stand in as its depot and its ends, so that its layout checks them.
        own = [axes.terminal(data, place) for place, data in points[name].items()]
        layout = axes.layout(own[0] if own else Terminal(0), own[1:], keys.get("closed", []), f"halls.{name}")
        with _inside(name):
            locations = _locations(keys)
            halls[name] = read_hall(name, layout, axes.numbers["aisle"], locations)
            tables += named_tables(locations, name)
        for place, terminal in zip(points[name], (layout.depot, *layout.ends), strict=False):
            doors[place] = _door(halls[name], terminal)
    links = [Link(doors[f"{link}.from"], doors[f"{link}.to"], length) for link, length in link_lengths.items()]
    return _Floor(None, Locator(halls), tables, [doors[place] for place in terminals], links)


def _terminals(parts: dict[str, Any]) -> dict[str, Any]:
    """The depot and then the ends, by their place in the file."""
    ends = fields.items(parts.get("ends", []), "layout.ends", limits.ENDS)
    return {"layout.depot": parts["depot"]} | {f"layout.ends[{i}]": end for i, end in enumerate(ends)}


def _links(parts: dict[str, Any]) -> tuple[dict[str, float], dict[str, Any]]:
    """The length of each link, and the points at its two sides, by their place in the file."""
    lengths, sides = {}, {}
    for i, entry in enumerate(fields.items(parts.get("links", []), "links", MOST_LINKS)):
        link = fields.record(entry, f"links[{i}]", ["from", "to", "length"])
        lengths[f"links[{i}]"] = fields.number(link["length"], f"links[{i}].length", 0)
        for side in ("from", "to"):
            sides[f"links[{i}].{side}"] = link[side]
    return lengths, sides


def _by_hall(points: dict[str, Any], halls: Names[str]) -> dict[str, dict[str, Any]]:
    """For each hall its own points, without their key `hall`."""
    found: dict[str, dict[str, Any]] = {name: {} for name in halls.things}
    for place, data in points.items():
        point = fields.record(data, place, ["hall", "cross_aisle"], ["aisle", "x", "offset"])
        if ("aisle" in point) == ("x" in point):
            raise InputError(f"{place}: give either 'aisle' or 'x'")
        found[find(halls, point.pop("hall"), f"{place}.hall")][place] = point
    return found


def _locations(parts: dict[str, Any]) -> dict[str, Any]:
    return fields.record(parts.get("locations", {}), "locations", [], ["pattern", *_TABLE_KEYS, *CELL_KEYS])


def _door(hall: Hall, terminal: Terminal) -> Door:
    return Door(Spot(hall.name, *hall.layout.point(terminal)), terminal.offset)


@contextmanager
def _inside(hall: str) -> Iterator[None]:
    """Say in which hall a key is wrong."""
    try:
        yield
    except InputError as error:
        raise InputError(f"halls.{hall}.{error}") from None


def _joined_if_needed(warehouse: Warehouse, floor: _Floor, reading: Reading) -> Warehouse:
    """Halls become a graph, and so do parallel aisles with places outside their racks."""
    locator = warehouse.locator
    spots = {code: where for code, where in {**locator.listed, **locator.exceptions}.items() if isinstance(where, Spot)}
    outside = [code.upper() for code, spot in spots.items() if not locator.halls[spot.hall].in_an_aisle(spot)]
    if outside:
        reading.notes.append(
            f"The layout has {counted(len(outside), 'place')} outside the racks: {listed(outside, 8)}."
        )
    if floor.layout is not None and not outside:
        return warehouse
    if not locator.has_cells and any("position" in pattern.fields for pattern in locator.patterns):
        raise InputError("locations: with halls or places outside the racks, 'cells' must list each {position}")
    depot, *ends = floor.doors
    graph = joined(locator.halls, depot, ends, floor.links, spots.values())
    return replace(warehouse, layout=graph.layout, joined=graph)
