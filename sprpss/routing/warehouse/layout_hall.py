"""The keys that describe one hall: its aisles, its cross-aisles, its cells and the patterns of its codes."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from sprpss.basics import fields, limits
from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown, tidy
from sprpss.problem.layout import CLOSED_KEYS, AisleLayout
from sprpss.routing.tables.cells import text
from sprpss.routing.tables.table import listed
from sprpss.routing.warehouse.codes import Names
from sprpss.routing.warehouse.hall import Cells, Hall
from sprpss.routing.warehouse.patterns import Pattern

MOST_CELLS, MOST_PATTERNS = 100_000, 50
CELL_KEYS = ("cells", "first_cell", "facing", "from_back")
_NEEDED_FIELDS = [{"aisle", "cell"}, {"aisle", "position"}]


class Axes:
    """A hall's aisles and cross-aisles, as the ascending lists of an instance, and their numbers by name."""

    def __init__(self, parts: Mapping[str, Any], place: str) -> None:
        self.coordinates: dict[str, Any] = {}
        self.numbers: dict[str, dict[str, int]] = {}
        self._names: dict[str, Names[int]] = {}
        for key in ("aisle", "cross_aisle"):
            self._read(key, parts[f"{key}s"], f"{place}.{key}s")

    def _read(self, key: str, entries: Any, place: str) -> None:
        if not isinstance(entries, Mapping):
            self.coordinates[key] = entries
            self.numbers[key] = {str(at): at for at in range(len(fields.items(entries, place, limits.AISLES)))}
            return
        written = fields.named(entries, place, 2 * limits.AISLES)
        at = {text(name): fields.number(value, f"{place}.{name}") for name, value in written.items()}
        if len(at) < len(written):
            raise InputError(f"{place}: a name appears twice, with and without spaces")
        self.coordinates[key] = sorted(set(at.values()))
        number = {coordinate: i for i, coordinate in enumerate(self.coordinates[key])}
        self.numbers[key] = {name: number[coordinate] for name, coordinate in at.items()}
        self._names[key] = Names(self.numbers[key])

    def terminal(self, data: Any, place: str) -> dict[str, Any]:
        """A point on a cross-aisle, with numbers for names."""
        return self._numbered(data, place, ["cross_aisle"], ["aisle", "x", "offset"])

    def layout(self, depot: Any, ends: Sequence[Any], closed: Any, place: str) -> AisleLayout:
        """`depot` and `ends` have been through `terminal`."""
        entries = fields.items(closed, f"{place}.closed", limits.CLOSED_STRETCHES)
        stretches: Any = [
            self._numbered(each, f"{place}.closed[{i}]", [], CLOSED_KEYS) for i, each in enumerate(entries)
        ]
        try:
            return AisleLayout(
                self.coordinates["aisle"], self.coordinates["cross_aisle"], depot, tuple(ends), stretches
            )
        except InputError as error:
            raise InputError(place + str(error).removeprefix("layout")) from None

    def _numbered(self, data: Any, place: str, required: Sequence[str], optional: Sequence[str]) -> dict[str, Any]:
        """The keys of an entry, with numbers in place of the names of its aisle and its cross-aisle."""
        found = fields.record(data, place, required, optional)
        for key in sorted(found.keys() & self._names.keys()):
            found[key] = find(self._names[key], found[key], f"{place}.{key}")
        return found


def find(names: Names[Any], value: Any, place: str) -> Any:
    if (found := names.get(fields.name(value, place))) is None:
        raise InputError(f"{place}: {shown(value)} is none of the names {listed(names.things)}")
    return found


def read_hall(name: str, layout: AisleLayout, aisles: dict[str, int], locations: dict[str, Any]) -> Hall:
    cells, patterns = _cells(locations, layout, aisles), read_patterns(locations, aisles, _NEEDED_FIELDS)
    if any("cell" in pattern.fields for pattern in patterns) and not cells.positions:
        raise InputError("locations: the pattern has a {cell}, so the key 'cells' must say where the cells are")
    return Hall(name, layout, aisles, cells, patterns)


def read_patterns(locations: dict[str, Any], aisles: Collection[str], needs: list[set[str]]) -> tuple[Pattern, ...]:
    forms, place = locations.get("pattern", []), "locations.pattern"
    if not isinstance(forms, list | tuple):
        return (Pattern(forms, aisles, needs, place),)
    forms = fields.items(forms, place, MOST_PATTERNS)
    return tuple(Pattern(form, aisles, needs, f"{place}[{i}]") for i, form in enumerate(forms))


def _cells(locations: dict[str, Any], layout: AisleLayout, aisles: dict[str, int]) -> Cells:
    facing, from_back = locations.get("facing", False), locations.get("from_back", False)
    if not isinstance(facing, bool):
        raise InputError(f"locations.facing: expected true or false, found {shown(facing)}")
    if isinstance(from_back, bool):
        from_back = list(aisles) if from_back else []
    names = Names({name: name for name in aisles})
    turned = fields.items(from_back, "locations.from_back", 2 * limits.AISLES)
    return Cells(
        _positions(locations.get("cells", []), layout),
        fields.whole(locations.get("first_cell", 1), "locations.first_cell"),
        facing,
        frozenset(find(names, name, "locations.from_back") for name in turned),
    )


def _positions(entries: Any, layout: AisleLayout) -> tuple[float, ...]:
    """Each entry is a y, or a run of them."""
    front, back = layout.cross_aisles[0], layout.cross_aisles[-1]
    positions: list[float] = []
    entries = [entries] if isinstance(entries, Mapping) else fields.items(entries, "locations.cells", MOST_CELLS)
    for i, entry in enumerate(entries):
        place = f"locations.cells[{i}]"
        if isinstance(entry, Mapping):
            run = fields.record(entry, place, ["first", "step", "count"])
            first, step = fields.number(run["first"], f"{place}.first"), fields.number(run["step"], f"{place}.step", 0)
            count = fields.whole(run["count"], f"{place}.count", 1, MOST_CELLS - len(positions))
            ys = [tidy(round(first + at * step, 9)) for at in range(count)]
        else:
            ys = [fields.number(entry, place)]
        if positions and ys[0] < positions[-1]:
            raise InputError(f"{place}: list the cells from the front, but {ys[0]} follows {positions[-1]}")
        for y in (ys[0], ys[-1]):
            if not front <= y <= back:
                raise InputError(f"{place}: a cell at {y} is outside the layout, which runs from {front} to {back}")
        positions += ys
    return tuple(positions)
