"""The key `times` of a layout file."""

from typing import Any

from sprpss.basics import fields, limits
from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown
from sprpss.routing.warehouse.codes import loose_key
from sprpss.stock.timing import Times

_LEAST_SPEED, _MOST_LEVELS = 1e-6, 1_000


def read_times(written: Any) -> Times:
    """Levels are kept by their `loose_key`, so 04 is 4."""
    parts = fields.record(written, "times", ["speed"], ["tour", "pick", "unit", "level"])
    speed = fields.number(parts["speed"], "times.speed", 0)
    if speed < _LEAST_SPEED:
        raise InputError(f"times.speed: at {speed} lengths a second nobody arrives; give the speed, as in speed = 1.0")
    tour, pick, unit = (_seconds(parts.get(key, 0), f"times.{key}") for key in ("tour", "pick", "unit"))
    levels: dict[str, float] = {}
    for name, seconds in fields.named(parts.get("level", {}), "times.level", _MOST_LEVELS).items():
        if loose_key(name) in levels:
            raise InputError(f"times.level: the level {shown(name)} appears twice")
        levels[loose_key(name)] = _seconds(seconds, f"times.level.{name}")
    return Times(speed, tour, pick, unit, levels)


def _seconds(value: Any, place: str) -> float:
    return fields.number(value, place, 0, limits.HANDLING_SECONDS)
