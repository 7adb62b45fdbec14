"""A point on the map, and the place where stock lies, for both kinds of layout."""

from typing import Any

from sprpss.basics import fields, limits
from sprpss.basics.errors import InputError

Point = tuple[float, float]
# Where stock lies, as (aisle, position, node). It has either the first two or the third.
Place = tuple[int | None, float | None, str | None]


def point_from(value: Any, place: str) -> Point:
    """A point from its JSON form, [x, y]."""
    pair = fields.items(value, place, limits.GRAPH_NODES)
    if len(pair) != 2:
        raise InputError(f"{place}: expected [x, y], found {fields.shown(value)}")
    return fields.number(pair[0], place), fields.number(pair[1], place)
