"""`Floor`: the distances and walks that every kind of floor can be asked for."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Floats, Ints
from sprpss.geometry.atlas import Atlas, legs_between
from sprpss.problem.instance import CandidateColumns, Stock
from sprpss.problem.layout import Point

# Says how many seconds are left.
Remaining = Callable[[], float]
# The points of a walk and, on a graph, the numbers of its nodes.
Path = tuple[tuple[Point, ...], Ints | None]


class AtlasWithPaths(NamedTuple):
    """What it takes to route many orders among some stops."""

    atlas: Atlas
    # The paths of several tours. From (visits, first), tour t goes to the stops visits[first[t] : first[t + 1]].
    paths: Callable[[Ints, Ints], list[Path]]


def no_limit() -> float:
    return math.inf


class Floor(ABC):
    """A stop is the place of a `Stock` row, and a leg is the shortest way from one stop or terminal to another.

    A tour is as long as its legs and the `offset` together.
    """

    # What every tour walks between the depot and its cross-aisle.
    offset: float = 0
    # Whether a walkway leads to every place that stock can have.
    all_in_reach: bool

    def distances(
        self, stops: Sequence[Stock], remaining: Remaining = no_limit, costs: Floats | None = None, many: bool = False
    ) -> Floats:
        """The table of legs between each two of these: the stops, the depot, and a point that stands for the best end.

        Half of a stop's cost is added to each of its legs, so a tour pays all of it once. When no time is `remaining`,
        the rest of the legs are overestimates. With `many` stops, it pays to find the floor's corridors first.
        """
        atlas = self.atlas(stops, remaining, many=many)
        return legs_between(atlas if costs is None else atlas._replace(cost=costs), np.arange(len(stops)))

    def round_trips(self, stops: Sequence[Stock]) -> Floats:
        """For each stop, the length of the tour that goes there alone."""
        atlas = self.atlas(stops, remaining=lambda: 0, many=True)  # No time goes into the ways between the stops.
        trips: Floats = atlas.from_depot + atlas.to_end + self.offset
        return trips

    @abstractmethod
    def atlas(self, stops: Sequence[Stock], remaining: Remaining = no_limit, *, many: bool = False) -> Atlas:
        """The stops as arrays, each with a `cost` of 0. The other arguments are those of `distances`."""

    @abstractmethod
    def survey(self, stops: Sequence[Stock]) -> AtlasWithPaths | None:
        """The atlas, and the paths between its stops. None where the floor is too large for all those to be kept."""

    @abstractmethod
    def point(self, stop: Stock) -> Point:
        """Where a stop lies on the map."""

    @abstractmethod
    def length(self, stops: Sequence[Stock]) -> float:
        """The length of the tour that goes to the stops in the order given. Infinite if one cannot be reached."""

    @abstractmethod
    def walk(self, stops: Sequence[Stock], seconds: float = math.inf) -> list[Point] | list[str]:
        """The points or nodes of that tour. After `seconds`, a leg that was never measured may be a long way round."""

    @abstractmethod
    def from_depot(self, stops: Sequence[Stock]) -> Floats:
        """The distance of each stop from the depot, without the offset. Infinite for one that cannot be reached."""

    @abstractmethod
    def rows_from_depot(self, rows: CandidateColumns) -> Floats:
        """The same for an instance's candidates, which may be millions."""

    @abstractmethod
    def in_passing(self, stops: Sequence[Stock]) -> list[Stock]:
        """The stops in a fair order for a tour, found without a search. It is for when no time is left."""
