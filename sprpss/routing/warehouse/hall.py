"""A hall or a storey: parallel aisles with their names, cells and codes. A site without `halls` is one such hall."""

from bisect import bisect_left
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from sprpss.basics.fields import shown
from sprpss.problem.layout import AisleLayout
from sprpss.routing.tables.table import listed
from sprpss.routing.warehouse.codes import Names
from sprpss.routing.warehouse.patterns import Pattern

_NAMES_SHOWN = 8


class Spot(NamedTuple):
    """Where the picker stands, in the coordinates of the hall with this name."""

    hall: str
    x: float
    y: float


@dataclass(frozen=True)
class Cells:
    """The y of an aisle's cells, front first."""

    positions: tuple[float, ...] = ()
    first: int = 1
    # Two cells with consecutive numbers share each position.
    facing: bool = False
    # The aisles whose cells count from the back.
    from_back: frozenset[str] = frozenset()

    def position(self, aisle: str, cell: float) -> float:
        if not self.positions:
            raise ValueError("the layout does not say where the cells are; give locations.cells")
        per_position = 2 if self.facing else 1
        last = self.first + len(self.positions) * per_position - 1
        if cell % 1 or not self.first <= cell <= last:
            raise ValueError(f"the cells are {self.first} to {last}, not {cell}")
        at = int(cell - self.first) // per_position
        return self.positions[-1 - at if aisle in self.from_back else at]


@dataclass(frozen=True)
class Hall:
    """Each method that returns a spot raises a ValueError that says why, where there is none."""

    name: str
    layout: AisleLayout
    # The number of each aisle by name. Racks that face each other may give one aisle two names.
    aisles: Mapping[str, int]
    cells: Cells = field(default_factory=Cells)
    patterns: tuple[Pattern, ...] = ()

    @cached_property
    def names(self) -> Names[str]:
        """Each aisle's name as the layout spells it."""
        return Names({name: name for name in self.aisles})

    @cached_property
    def aisle_at(self) -> dict[float, int]:
        """The number of the aisle at each x."""
        return {x: number for number, x in enumerate(self.layout.aisles)}

    @cached_property
    def aisle_names(self) -> list[str]:
        """By the aisle's number. One with two names is called A/B."""
        names: dict[int, list[str]] = {}
        for name, aisle in self.aisles.items():
            names.setdefault(aisle, []).append(name)
        return ["/".join(names[aisle]) for aisle in sorted(names)]

    def in_an_aisle(self, spot: Spot) -> bool:
        return spot.x in self.aisle_at and self.layout.cross_aisles[0] <= spot.y <= self.layout.cross_aisles[-1]

    def at_cell(self, aisle: str, cell: float) -> Spot:
        return self.at_position(aisle, self.cells.position(self._known(aisle), cell))

    def at_position(self, aisle: str, y: float, *, outside: bool = False) -> Spot:
        """With `outside`, the y may lie a little before the front or behind the back."""
        x = self.layout.aisles[self.aisles[self._known(aisle)]]
        self._check_depth(y, self._surroundings if outside else 0)
        return Spot(self.name, x, y)

    def at_point(self, x: float, y: float) -> Spot:
        """A bin in a rack is picked from the nearest aisle. Outside the racks, the picker goes right up to it."""
        aisles = self.layout.aisles
        self._check_depth(y, self._surroundings)
        beside = max(aisles[0] - x, x - aisles[-1])
        if beside > max(self._surroundings, self._pitch):
            raise ValueError(f"x = {x} is far outside the layout, whose aisles lie from {aisles[0]} to {aisles[-1]}")
        in_rack = Spot(self.name, self.nearest_aisles(x)[0], y)
        return in_rack if beside <= self._pitch and self.in_an_aisle(in_rack) else Spot(self.name, x, y)

    def nearest_aisles(self, x: float) -> list[float]:
        """The x of the nearest aisle, or of both where the point lies midway."""
        after = bisect_left(self.layout.aisles, x)
        gaps = {aisle: round(abs(aisle - x), 9) for aisle in self.layout.aisles[max(after - 1, 0) : after + 1]}
        return [aisle for aisle, gap in gaps.items() if gap == min(gaps.values())]

    @cached_property
    def _surroundings(self) -> float:
        """How far outside the racks a place may lie. Any further is more likely a slip."""
        xs, ys = self.layout.aisles, self.layout.cross_aisles
        return max(xs[-1] - xs[0], ys[-1] - ys[0]) / 2

    @cached_property
    def _pitch(self) -> float:
        """The least distance between two aisles. The outer racks lie within it."""
        return min((b - a for a, b in pairwise(self.layout.aisles)), default=self._surroundings)

    def _check_depth(self, y: float, margin: float) -> None:
        front, back = self.layout.cross_aisles[0], self.layout.cross_aisles[-1]
        if not front - margin <= y <= back + margin:
            raise ValueError(f"the position {y} is outside the layout, which runs from {front} to {back}")

    def _known(self, aisle: str) -> str:
        if (known := self.names.get(aisle)) is None:
            raise no_such("aisle", aisle, self.aisles)
        return known


def no_such(thing: str, name: str, known: Collection[str]) -> ValueError:
    """Why a name finds nothing."""
    if not name:
        return ValueError(f"the {thing} is empty")
    names = list(known)
    only = listed(names) if len(names) <= _NAMES_SHOWN else f"{shown(names[0])} to {shown(names[-1])}"
    return ValueError(f"the layout has no {thing} {shown(name)} among {only}")
