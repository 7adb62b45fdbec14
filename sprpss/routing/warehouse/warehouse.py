"""A layout with its names, its location codes and its times."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from sprpss.problem.instance import Stock
from sprpss.problem.layout import Layout
from sprpss.problem.points import Place
from sprpss.routing.tables.table import Table, counted, listed
from sprpss.routing.warehouse.hall import Spot
from sprpss.routing.warehouse.hall_graph import Joined
from sprpss.routing.warehouse.locator import Locator, Where
from sprpss.routing.warehouse.row_places import located
from sprpss.stock.timing import Times


class Address(NamedTuple):
    """A node of joined halls, as their user knows it. A place outside the racks may have no aisle."""

    hall: str
    aisle: str | None
    position: float


@dataclass(frozen=True)
class Warehouse:
    # What the solvers see.
    layout: Layout
    locator: Locator
    # How halls and places outside the racks became the layout, where there are any.
    joined: Joined | None = None
    unit: str = ""
    # Whether the distances are those of a draft, which nobody has measured.
    guessed: bool = False
    # The site's own pick sequence from its tables of locations, by code as a keyword.
    sequences: Mapping[str, float] = field(default_factory=dict)
    files: tuple[str, ...] = ()
    times: Times | None = None
    # What the tables of locations say of a bin's "zone", "level" and "seconds", by code as a keyword.
    traits: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    @property
    def has_codes(self) -> bool:
        return bool(self.locator.patterns or self.locator.listed)

    def aisle_names(self) -> list[str]:
        """The name of each aisle of `layout`. A graph has none."""
        return [] if self.joined else [name for hall in self.locator.halls.values() for name in hall.aisle_names]

    @cached_property
    def addresses(self) -> dict[str, Address]:
        """By node. Only joined halls have them."""
        found = {}
        for spot, node in self.joined.nodes.items() if self.joined else ():
            hall = self.locator.halls[spot.hall]
            aisle = hall.aisle_names[hall.aisle_at[spot.x]] if spot.x in hall.aisle_at else None
            found[node] = Address(spot.hall, aisle, spot.y)
        return found

    def place_fields(self) -> tuple[tuple[str, ...], ...]:
        """The ways in which a table can name places, best first."""
        by_code, ways = (("location",),), self.locator.ways()
        if self.has_codes:
            return by_code + ways
        # A code may still be one of the layout's `places`, or on a graph a node's name.
        return ways + by_code if self.locator.exceptions or not self.locator.halls else ways

    def knows(self, code: str) -> bool:
        """Whether the layout has a place for this code."""
        try:
            self.place(self.locator.code(code))
        except ValueError:
            return False
        return True

    def place(self, where: Where) -> Place:
        """The same place as the solvers name it."""
        if not isinstance(where, Spot):
            return None, None, where
        if self.joined is None:
            return self.locator.halls[where.hall].aisle_at[where.x], where.y, None
        if where not in self.joined.nodes:
            raise ValueError(f"the position {where.y} is at none of the layout's cells; add it to locations.cells")
        return None, None, self.joined.nodes[where]

    def places(self, table: Table, labels: Sequence[str]) -> list[Place | None]:
        """The place of each row. An unknown one is an error, or None with a warning if it is skipped or not needed."""
        settled = self.locator.settled(labels)
        if None in settled.values():
            rows = [code for code in labels if code in settled and settled[code] is None]
            message = f"{counted(len(rows), 'row')} at locations that the layout lists as not_picked: {listed(rows)}"
            if table.role == "orders":
                table.warn(f"left out {message}")
            else:
                table.note(f"Left out {message}.")
        return located(self.locator, table, labels, self.place)


def label(row: Stock, aisle_names: Sequence[str]) -> str:
    """What a pick list calls a row's location: its code, or else its node, or AISLE@POSITION."""
    return row.location or row.node or f"{aisle_names[row.aisle or 0]}@{row.position}"
