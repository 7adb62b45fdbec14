"""From a code, or from an aisle and a cell, to a spot in a hall or a node of a graph."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from sprpss.basics.fields import shown, tidy
from sprpss.routing.tables import cells
from sprpss.routing.tables.table import listed
from sprpss.routing.tables.texts import distinct
from sprpss.routing.warehouse.codes import CodeSet, Names, cell_number
from sprpss.routing.warehouse.hall import Hall, Spot, no_such
from sprpss.routing.warehouse.patterns import Pattern

# A spot, or on a floor that is given as a graph the name of a node.
Where = Spot | str


@dataclass(frozen=True)
class Locator:
    """Each method that returns a place raises a ValueError that says why, where there is none."""

    halls: Mapping[str, Hall] = field(default_factory=dict)
    # Of a floor that is given as a graph, which has no halls.
    nodes: Sequence[str] = ()
    node_patterns: tuple[Pattern, ...] = ()
    # By code as a keyword: the places in the layout's tables of locations, and those of `places`, which go first.
    listed: Mapping[str, Where] = field(default_factory=dict)
    exceptions: Mapping[str, Where] = field(default_factory=dict)
    not_picked: CodeSet = field(default_factory=CodeSet)

    @cached_property
    def patterns(self) -> list[Pattern]:
        return [*self.node_patterns, *(pattern for hall in self.halls.values() for pattern in hall.patterns)]

    @property
    def has_cells(self) -> bool:
        return any(hall.cells.positions for hall in self.halls.values())

    def ways(self) -> tuple[tuple[str, ...], ...]:
        """The columns by which a table can name a place without a code, best first."""
        if not self.halls:
            return (("node",),)
        # Beside a cell that the layout can place, a column "Position" is more often a slot on the shelf than a y.
        alongs = ("cell", "position") if self.has_cells else ("position", "cell")
        ways = tuple(("aisle", along) for along in alongs)
        return ways if self._only_hall else (*(("hall", *way) for way in ways), *ways)

    def settled(self, codes: Iterable[str]) -> dict[str, Where | None]:
        """Those codes on which the layout file has the last word: their place, or None where nothing is picked."""
        if not self.exceptions and not self.not_picked:
            return {}
        places = {code: self.exceptions.get(cells.keyword(code)) for code in distinct(codes)}
        return {code: place for code, place in places.items() if place or code in self.not_picked}

    def node(self, name: str) -> str:
        if (known := self._node_names.get(name)) is None:
            raise no_such("node", name, self.nodes)
        return known

    def position(self, aisle: str, y: float | None, hall: str = "", *, outside: bool = False) -> Spot:
        if y is None:
            raise ValueError(f"the {'position' if aisle else 'aisle'} is empty")
        return self._hall_with(aisle, hall).at_position(aisle, y, outside=outside)

    def cell(self, aisle: str, cell: float | None, hall: str = "") -> Spot:
        if cell is None:
            raise ValueError("the cell is empty")
        return self._hall_with(aisle, hall).at_cell(aisle, cell)

    def point(self, x: float | None, y: float | None, hall: str = "") -> Spot:
        if x is None or y is None:
            raise ValueError("a coordinate is empty")
        return self.hall(hall).at_point(x, y)

    def hall(self, name: str) -> Hall:
        if self._only_hall:
            return self._only_hall
        if (known := self._hall_names.get(name)) is None:
            raise no_such("hall", name, self.halls)
        return self.halls[known]

    def code(self, code: str) -> Where:
        """By the layout's `places`, else by its tables, else by its patterns. On a graph, it may be a node's name."""
        if not code:
            raise ValueError("the location is empty")
        key = cells.keyword(code)
        if place := self.exceptions.get(key) or self.listed.get(key):
            return place
        if self.patterns:
            return self._in_halls(key) if self.halls else self._on_graph(key)
        if not self.halls and (not self.listed or self._node_names.get(code)):
            return self.node(code)
        raise ValueError(f"it is not in the layout's {'table of locations' if self.listed else 'places'}")

    def level(self, code: str) -> str:
        """The {level} of a code, by the pattern that places it, or ""."""
        key = cells.keyword(code)
        for hall in self.halls.values():
            for pattern in hall.patterns:
                with suppress(ValueError):  # A code that cannot be read is reported where it is placed.
                    if (parts := pattern.parts(key)) and hall.names.get(parts["aisle"]) is not None:
                        return pattern.level(key)
        return next(filter(None, (pattern.level(key) for pattern in self.node_patterns)), "")

    def _in_halls(self, code: str) -> Spot:
        """In each hall, the first pattern decides that fits the code and finds an aisle."""
        found, unknown_aisle = None, None
        for name, hall in self.halls.items():
            for pattern in hall.patterns:
                if not (parts := pattern.parts(code)):
                    continue
                if not (spot := self._spot_of_parts(name, **parts)):
                    unknown_aisle = unknown_aisle or parts["aisle"]
                    continue
                if found:
                    raise ValueError(f"it fits the halls {listed([found.hall, name])}; let their patterns differ")
                found = spot
                break
        if not found:
            raise no_such("aisle", unknown_aisle, self._aisles) if unknown_aisle else self._no_fit()
        return found

    def _spot_of_parts(self, name: str, aisle: str, cell: str = "", position: str = "") -> Spot | None:
        """None stands for an aisle that the hall lacks."""
        hall, parts = self.halls[name], (name, aisle, cell, position)
        if parts not in self._spots and hall.names.get(aisle) is not None:
            if cell:
                self._spots[parts] = hall.at_cell(aisle, cell_number(cell))
            else:
                self._spots[parts] = hall.at_position(aisle, number_in(position, ".") or 0)
        return self._spots.get(parts)

    @cached_property
    def _spots(self) -> dict[tuple[str, ...], Spot]:
        """Many codes differ only in their level, so the answers are kept."""
        return {}

    def _on_graph(self, code: str) -> str:
        names = [parts["node"] for pattern in self.node_patterns if (parts := pattern.parts(code))]
        if not names:
            raise self._no_fit()
        return self.node(next(filter(self._node_names.get, names), names[0]))

    def _no_fit(self) -> ValueError:
        forms = {pattern.form: None for pattern in self.patterns}
        return ValueError(f"it does not fit the pattern{'s' * (len(forms) > 1)} {listed(forms)}")

    def _hall_with(self, aisle: str, name: str) -> Hall:
        if name or self._only_hall:
            return self.hall(name)
        halls = [hall for hall in self.halls.values() if hall.names.get(aisle) is not None]
        if not halls:
            raise no_such("aisle", aisle, self._aisles)
        if len(halls) > 1:
            names = listed(hall.name for hall in halls)
            raise ValueError(f"the halls {names} each have an aisle {shown(aisle)}, and no column names the hall")
        return halls[0]

    @cached_property
    def _only_hall(self) -> Hall | None:
        return next(iter(self.halls.values())) if len(self.halls) == 1 else None

    @cached_property
    def _aisles(self) -> list[str]:
        return [name for hall in self.halls.values() for name in hall.aisles]

    @cached_property
    def _hall_names(self) -> Names[str]:
        return Names({name: name for name in self.halls})

    @cached_property
    def _node_names(self) -> Names[str]:
        return Names({name: name for name in self.nodes})


def number_in(cell: str, mark: str | None) -> float | None:
    """A whole number is an int, and an empty cell is None."""
    if not cell.strip():
        return None
    value = float(cells.number(cell, mark))
    return tidy(value) if value.is_integer() and abs(value) < 2**53 else value
