"""Checks of single values. Each returns the value in its normal form, or raises an InputError.

`place` says where the value stands in the input, such as "stock[2].quantity". The error's message begins with it.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import repeat
from numbers import Integral, Real
from typing import Any, TypeVar

from sprpss.basics import limits
from sprpss.basics.errors import InputError

Record = TypeVar("Record", bound=tuple[Any, ...])


def shown(value: object) -> str:
    """A user's value for a message: one line, and short."""
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge number"
    written = repr(value)
    return written if len(written) <= 60 else written[:57] + "..."


def as_records(kind: type[Record], rows: Iterable[tuple[Any, ...]]) -> Iterator[Record]:
    """Named tuples from plain ones with the same fields. Calling `kind` for each takes three times as long."""
    return map(tuple.__new__, repeat(kind), rows)


def tidy(value: float) -> float:
    """A computed length without its rounding noise, and as an int where it is whole."""
    if value % 1 == 0:
        return int(value)
    if value % 0.25 == 0 and abs(value) < 1e10:  # Quarters are exact, and this is quicker than rounding.
        return float(value)
    rounded = float(f"{value:.13g}")
    return int(rounded) if rounded.is_integer() else rounded


def number(value: Any, place: str, least: float = -limits.COORDINATE, most: float = limits.COORDINATE) -> float:
    """A finite number in a range."""
    if type(value) not in (int, float):
        if isinstance(value, bool) or not isinstance(value, Real):
            raise InputError(f"{place}: expected a number, found {shown(value)}")
        value = int(value) if isinstance(value, Integral) else float(value)
    if least <= value <= most:
        return value  # type: ignore[no-any-return]
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{place}: {value} is not a finite number")
    if value < 0 and least == 0:
        raise InputError(f"{place}: {shown(value)} is negative")
    if value < least:
        raise InputError(f"{place}: {shown(value)} is below the limit of {least:,}")
    raise InputError(f"{place}: {shown(value)} is past the limit of {most:,}")


def whole(value: Any, place: str, least: int = 0, most: int = limits.QUANTITY) -> int:
    """A whole number in a range. 3.0 counts as 3."""
    checked = number(value, place, least, most)
    if checked % 1:
        raise InputError(f"{place}: {checked} is not a whole number")
    return int(checked)


def index(value: Any, place: str, count: int, things: str) -> int:
    """The number of one of `count` things of the layout, from 0."""
    checked = whole(value, place)
    if checked >= count:
        raise InputError(f"{place}: {checked} is outside the layout, whose {things} are 0 to {count - 1}")
    return checked


def name(value: Any, place: str) -> str:
    """An identifier. A whole number counts as its digits."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        return str(whole(value, place, -(10**30), 10**30))
    if not isinstance(value, str) or not value:
        raise InputError(f"{place}: expected a name, found {shown(value)}")
    if not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise InputError(f"{place}: {shown(value)} is not valid Unicode")
    return str(value)


def items(value: Any, place: str, most: int) -> Sequence[Any]:
    """A list of at most `most` entries."""
    if isinstance(value, str | bytes | Mapping) or not hasattr(value, "__len__"):
        raise InputError(f"{place}: expected a list, found {shown(value)}")
    if len(value) > most:
        raise InputError(f"{place}: {len(value):,} entries are past the limit of {most:,}")
    return value if isinstance(value, list | tuple) else list(value)


def named(value: Any, place: str, most: int) -> dict[str, Any]:
    """An object of at most `most` entries whose keys are the user's own names."""
    if not isinstance(value, Mapping):
        raise InputError(f"{place}: expected an object, found {shown(value)}")
    items(value.keys(), place, most)
    found = {name(key, place): entry for key, entry in value.items()}
    if len(found) < len(value):
        raise InputError(f"{place}: a name appears twice, as a number and as text")
    return found


def record(value: Any, place: str, required: Sequence[str], optional: Sequence[str] = ()) -> dict[str, Any]:
    """An object with known keys, in any letter case. An optional key that is null counts as absent."""
    if not isinstance(value, Mapping):
        raise InputError(f"{place}: expected an object, found {shown(value)}")
    found: dict[str, Any] = {}
    for written, entry in value.items():
        key = str(written).strip().lower()
        if key not in required and key not in optional:
            raise InputError(f"{place}: unknown key {shown(written)}; the keys are {', '.join([*required, *optional])}")
        if key in found:
            raise InputError(f"{place}: the key {key!r} appears twice")
        if entry is not None or key in required:
            found[key] = entry
    for key in required:
        if key not in found:
            raise InputError(f"{place}: the key {key!r} is missing")
    return found


def version(document: Any, newest: int) -> int:
    """The format version of a document, 1 where it names none. Check it first: a newer format has unknown keys."""
    entries = document.items() if isinstance(document, Mapping) else ()
    found = whole(next((entry for key, entry in entries if str(key).strip().lower() == "version"), 1), "version", 1)
    if found > newest:
        raise InputError(f"version: format version {found} is newer than this sprpss reads ({newest}); upgrade sprpss")
    return found
