"""The bin of each row of a table: its place, its code, its level and its number in the pick sequence."""

import math
from collections.abc import Hashable, Sequence

from sprpss.geometry.floor import floor_of
from sprpss.problem.instance import Stock
from sprpss.problem.points import Place
from sprpss.routing.tables import cells
from sprpss.routing.tables.table import Table, counted, listed
from sprpss.routing.tables.texts import by_distinct, distinct, in_one_case
from sprpss.routing.warehouse.bin_traits import with_traits
from sprpss.routing.warehouse.warehouse import Warehouse, label

# A place and its code, as the end of a Stock row.
Bin = tuple[int | None, float | None, str | None, str | None]


def with_bins(warehouse: Warehouse, table: Table) -> Table:
    """The table with the fact "bin". That is None for a row whose place is unknown, or out of reach."""
    codes = _codes(table)
    places = warehouse.places(table, codes)
    codes = _as_first_spelt(places, codes)
    # Each row has a key for its bin. Most often the code alone decides the place, and so will do.
    keys: Sequence[Hashable] = codes
    bins: dict[Hashable, Bin]
    if "aisle" in table or "node" in table:
        keys = pairs = list(zip(places, codes, strict=True))
        bins = {(place, code): (*place, code or None) for place, code in set(pairs) if place}
    else:
        bins = {code: (*place, code) for code, place in dict(zip(codes, places, strict=True)).items() if place}
    bins = _in_reach(warehouse, table, bins, keys)
    sequence = sequences(table)
    if warehouse.sequences and "sequence" not in table and not table.ignores("sequence"):
        sequence = by_distinct(lambda code: warehouse.sequences.get(cells.keyword(code), math.inf), codes)
    table = with_traits(warehouse, table, codes, places)
    return table.knowing(bin=list(map(bins.get, keys)), level=_levels(table), sequence=sequence)


def _codes(table: Table) -> list[str]:
    codes = table.names("location", optional=True) if "location" in table else [""] * len(table)
    if "cell" not in table:
        return codes
    # A picker looks for the cell's number, not for its y, and facing cells are two bins.
    parts = zip(codes, table.names("aisle", optional=True), table.names("cell", optional=True), strict=True)
    return [code or (f"{aisle}-{cell}" if aisle and cell else "") for code, aisle, cell in parts]


def _in_reach(
    warehouse: Warehouse, table: Table, bins: dict[Hashable, Bin], keys: Sequence[Hashable]
) -> dict[Hashable, Bin]:
    """The bins that a walkway leads to, with a warning for the rows at any other."""
    floor = floor_of(warehouse.layout)
    if floor.all_in_reach:
        return bins
    stops = {key: Stock("", 0, *place) for key, place in bins.items()}
    distances = floor.from_depot(list(stops.values())).tolist()
    if lost := {key for key, distance in zip(stops, distances, strict=True) if distance == math.inf}:
        names = warehouse.aisle_names()
        labels = [label(stops[key], names) for key in keys if key in lost]
        table.warn(f"left out {counted(len(labels), 'row')} that no walkway leads to: {listed(labels)}")
    return {key: place for key, place in bins.items() if key not in lost}


def _as_first_spelt(places: list[Place | None], codes: list[str]) -> list[str]:
    """A bin whose code is written in several cases goes by the first."""
    if in_one_case(distinct(codes)):
        return codes
    first: dict[tuple[Place | None, str], str] = {}
    keywords = by_distinct(cells.keyword, codes)
    return [
        first.setdefault(its_bin, code) for its_bin, code in zip(zip(places, keywords, strict=True), codes, strict=True)
    ]


def sequences(table: Table) -> list[float]:
    """Each row's number in the site's own pick sequence. A row without one goes last."""
    if "sequence" not in table:
        return [math.inf] * len(table)
    if "sequence" not in table.chosen and not all(map(_is_rank, distinct(table.cells("sequence")))):
        return [math.inf] * len(table)
    return table.ranks("sequence")


def _levels(table: Table) -> list[str]:
    """A level that the user did not name counts only where no location code says it already."""
    if "level" in table and "level" not in table.chosen and "location" in table:
        codes = table.texts("location")
        if len(set(zip(codes, table.texts("level"), strict=True))) == len(distinct(codes)):
            return [""] * len(table)
    return table.texts("level")


def _is_rank(cell: str) -> bool:
    return cells.is_number(cell) or cells.is_nothing(cell)
