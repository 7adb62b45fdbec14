"""The measures of a layout that the form offers, each with how to put a new value into the layout's document.

The document may be wrong in any way. What does not have the usual shape is left out, and is edited as text.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, pairwise
from typing import Any, NamedTuple

from sprpss.basics import fields
from sprpss.basics.fields import tidy
from sprpss.routing.warehouse.layout_file import FORMAT_VERSION

Document = dict[str, Any]

_MOST_AISLES = 200
_TIMES = {
    "speed": "Walking speed, in lengths a second",
    "tour": "Seconds for each tour",
    "pick": "Seconds for each pick",
    "unit": "Seconds for each unit",
}


class Measure(NamedTuple):
    label: str
    value: Any
    put: Callable[[Any], None]
    # "number", "flag", "text" or "choice". A number that the user has erased is put as None.
    kind: str = "number"
    choices: tuple[Any, ...] = ()


class Group(NamedTuple):
    title: str
    measures: list[Measure]
    folded: bool = False

    def by_name(self) -> dict[str, Measure]:
        return {f"{self.title}: {measure.label}": measure for measure in self.measures}


def floor_groups(document: Document) -> list[Group]:
    halls = _part(document, "halls") or {"": document}
    # Bins that have coordinates of their own would not move with their aisles.
    can_space = not any("x" in _part(_part(document, "places"), code) for code in _part(document, "places"))
    groups = [group for name in halls for group in _hall_groups(_part(halls, name), name, can_space)]
    whole = [
        Measure("Unit of length", document.get("unit", ""), partial(document.__setitem__, "unit"), "text"),
        Measure("These distances are measured", not document.get("guessed"), partial(_put_measured, document), "flag"),
    ]
    groups += [
        Group("Depot", list(_depot(document, halls))),
        Group("Links", _links(document)),
        Group("The whole floor", whole),
    ]
    return [group for group in groups if group.measures]


def times_group(document: Document) -> Group:
    """The other times count only with a speed."""
    times = _part(document, "times")

    def put(key: str, value: float | None) -> None:
        if value is not None:
            document["version"], document["times"] = FORMAT_VERSION, times | {key: value}
        elif key == "speed":
            document.pop("times", None)
        else:
            times.pop(key, None)

    keys = _TIMES if times else ["speed"]
    return Group("Times", [Measure(_TIMES[key], times.get(key), partial(put, key)) for key in keys])


def _part(holder: Any, key: Any) -> Document:
    """The object under a key. Anything else counts as empty."""
    part = holder.get(key)
    return part if isinstance(part, dict) else {}


def _numbers(entries: Any) -> dict[Any, float]:
    """A list or an object of numbers, by its own keys. Anything else counts as empty."""
    if not isinstance(entries, dict | list):
        return {}
    found = entries if isinstance(entries, dict) else dict(enumerate(entries))
    return found if all(type(value) in (int, float) and math.isfinite(value) for value in found.values()) else {}


def _entry(label: str, holder: Any, key: Any) -> Measure:
    """A number that must be there."""
    return Measure(label, holder[key], lambda value: holder.__setitem__(key, fields.number(value, label)))


def _hall_groups(hall: Document, name: str, can_space: bool) -> Iterator[Group]:
    aisles, locations, inside = _numbers(hall.get("aisles")), _part(hall, "locations"), f" in {name}" if name else ""
    gap = [_aisle_gap(hall["aisles"])] if can_space and len(set(aisles.values())) > 1 else []
    yield Group(f"Racks{inside}", [*gap, *_cells(hall, locations)])
    yield Group(f"Cross-aisles{inside}", list(_cross_aisles(hall)))
    if len(aisles) <= _MOST_AISLES:
        yield Group(f"Each aisle's x{inside}", [_entry(str(key), hall["aisles"], key) for key in aisles], folded=True)
        if "cells" in locations:
            turned = [_turned(locations, list(map(str, aisles)), str(key)) for key in aisles]
            yield Group(f"Aisles whose cells count from the back{inside}", turned, folded=True)


def _aisle_gap(aisles: Any) -> Measure:
    """It is empty where the gaps differ."""
    label, xs = "From one aisle to the next, if even", sorted(set(_numbers(aisles).values()))
    gaps = {tidy(round(right - left, 9)) for left, right in pairwise(xs)}

    def put(gap: float | None) -> None:
        spaced = {x: tidy(xs[0] + at * fields.number(gap, label, 0.001)) for at, x in enumerate(xs)}
        for key, x in _numbers(aisles).items():
            aisles[key] = spaced[x]

    return Measure(label, gaps.pop() if len(gaps) == 1 else None, put)


def _cells(hall: Document, locations: Document) -> Iterator[Measure]:
    """The back cross-aisle moves with the last cell."""
    run, cross_aisles = _numbers(locations.get("cells")), _numbers(hall.get("cross_aisles"))
    if run.keys() != {"first", "step", "count"} or not cross_aisles:
        return

    def last() -> float:
        return run["first"] + run["step"] * (run["count"] - 1)

    def put(key: str, label: str, value: float | None) -> None:
        back, before = max(cross_aisles, key=cross_aisles.__getitem__), last()
        run[key] = fields.number(value, label, 0 if key != "first" else -math.inf)
        hall["cross_aisles"][back] = tidy(cross_aisles[back] + last() - before)

    def put_facing(facing: bool) -> None:
        if facing != bool(locations.get("facing")):
            put("count", "count", math.ceil(run["count"] / 2) if facing else 2 * run["count"])
        locations["facing"] = facing

    labels = {"step": "From one cell to the next", "first": "The first cell's y", "count": "Positions along an aisle"}
    yield from (Measure(label, run[key], partial(put, key, label)) for key, label in labels.items())
    yield Measure("Cells 1 and 2 face each other", bool(locations.get("facing")), put_facing, "flag")


def _turned(locations: Document, aisles: list[str], aisle: str) -> Measure:
    """Whether this aisle's cells count from the back."""
    written = locations.get("from_back")
    if not isinstance(written, list):  # True stands for all aisles.
        written = aisles if written else []
    turned = {str(name).lower() for name in written}

    def put(is_turned: bool) -> None:
        locations["from_back"] = [name for name in aisles if (is_turned if name == aisle else name.lower() in turned)]

    return Measure(aisle, aisle.lower() in turned, put, "flag")


def _cross_aisles(hall: Document) -> Iterator[Measure]:
    """Those with names can be added, and erased while two are left."""
    cross_aisles = hall.get("cross_aisles")
    if not (ys := _numbers(cross_aisles)):
        return
    if not isinstance(cross_aisles, dict):
        yield from (_entry(f"The y of {key}", cross_aisles, key) for key in ys)
        return

    def put(key: str, y: float | None) -> None:
        if y is None and (len(ys) > 2 or key not in ys):
            cross_aisles.pop(key, None)
        else:
            cross_aisles[key] = fields.number(y, f"The y of {key}")

    yield from (Measure(f"The y of {key}", ys[key], partial(put, key)) for key in sorted(ys, key=ys.__getitem__))
    names = ("middle" if number == 1 else f"middle{number}" for number in count(1))
    yield Measure("Add one at the y", None, partial(put, next(name for name in names if name not in ys)))


def _depot(document: Document, halls: Document) -> Iterator[Measure]:
    depot = _part(document, "depot")
    hall = _part(halls, str(depot.get("hall", "")))
    aisles, cross_aisles = _numbers(hall.get("aisles")), _numbers(hall.get("cross_aisles"))
    if not (depot and aisles and cross_aisles):
        return

    def put_x(x: float | None) -> None:
        depot["x"] = fields.number(x, "The depot's x")
        depot.pop("aisle", None)

    def put_cross_aisle(name: str) -> None:
        depot["cross_aisle"] = next((key for key in cross_aisles if str(key) == name), name)

    at_aisle = next((x for key, x in aisles.items() if key == depot.get("aisle")), None)
    yield Measure("Its x", depot.get("x", at_aisle), put_x)
    yield Measure("Its cross-aisle", depot.get("cross_aisle"), put_cross_aisle, "choice", tuple(cross_aisles))


def _links(document: Document) -> list[Measure]:
    links = document.get("links")
    return [
        _entry(f"{number}. From {_part(link, 'from').get('hall')} to {_part(link, 'to').get('hall')}", link, "length")
        for number, link in enumerate(links if isinstance(links, list) else [], 1)
        if isinstance(link, dict) and "length" in link
    ]


def _put_measured(document: Document, is_measured: bool) -> None:
    if is_measured:
        document.pop("guessed", None)
    else:
        document["version"], document["guessed"] = FORMAT_VERSION, True
