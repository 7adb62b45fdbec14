"""The one table of distances between stops, and the form in which every kind of floor hands its stops to compiled code.

Each stop lies in a corridor, such as a sub-aisle, which has a junction at either end. The shortest way between two
stops either stays in their common corridor, or leads from a junction of the one to a junction of the other.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Floats, Indices, Ints, helper, int64, kernel
from sprpss.problem.instance import Columns, Stock
from sprpss.problem.layout import Point

# In place of a junction: the way stays in the corridor.
DIRECT = -1
# Says how many seconds are left.
Remaining = Callable[[], float]
# The points of a walk and, on a graph, the numbers of its nodes.
Path = tuple[tuple[Point, ...], Ints | None]


class Atlas(NamedTuple):
    # By stop: its corridor, the two junctions of that, and its distance from each.
    corridor: Ints
    junctions: Indices
    to_junction: Floats
    # The distance between each two junctions. A full grid needs no such table, and has each one's x and y instead.
    between: Floats
    points: Floats
    # By stop: its distance from the depot and to the best end, without the floor's `offset`, and what it costs to stop.
    from_depot: Floats
    to_end: Floats
    cost: Floats


class Survey(NamedTuple):
    """What it takes to route many orders among some stops."""

    atlas: Atlas
    # The paths of several tours. From (visits, first), tour t goes to the stops visits[first[t] : first[t + 1]].
    paths: Callable[[Ints, Ints], list[Path]]


def no_limit() -> float:
    return math.inf


class Floor(ABC):
    """A stop is the place of a `Stock` row. A tour is as long as its legs and the `offset` together."""

    # What every tour walks between the depot and its cross-aisle.
    offset: float = 0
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
        atlas = self.atlas(stops, remaining=lambda: 0, many=True)
        trips: Floats = atlas.from_depot + atlas.to_end + self.offset
        return trips

    @abstractmethod
    def atlas(self, stops: Sequence[Stock], remaining: Remaining = no_limit, *, many: bool = False) -> Atlas:
        """The stops as arrays, at no cost."""

    @abstractmethod
    def survey(self, stops: Sequence[Stock]) -> Survey | None:
        """None where the floor is too large for the ways between all the stops to be kept."""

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
    def rows_from_depot(self, rows: Columns) -> Floats:
        """The same for an instance's candidates, which may be millions."""

    @abstractmethod
    def in_passing(self, stops: Sequence[Stock]) -> list[Stock]:
        """The stops in an order that takes no search to find, and is not absurd."""


@helper
def _between_junctions(atlas: Atlas, one: int, other: int) -> float:
    if len(atlas.points) == 0:
        return float(atlas.between[one, other])
    across, along = atlas.points[one, 0] - atlas.points[other, 0], atlas.points[one, 1] - atlas.points[other, 1]
    return float(abs(across) + abs(along))


@helper
def shortest_leg(atlas: Atlas, a: int | np.uint64, b: int | np.uint64) -> tuple[float, int]:
    """The distance between two stops, and the junction by which that way leaves the corridor of the first."""
    least, by = np.inf, DIRECT
    if atlas.corridor[a] == atlas.corridor[b]:
        # Measured from the nearer junction, since a short distance would lose its digits beside a long one.
        side = 0 if atlas.to_junction[a, 0] <= atlas.to_junction[a, 1] else 1
        least = abs(atlas.to_junction[a, side] - atlas.to_junction[b, side])
    for side in range(2):
        junction = atlas.junctions[a, side]
        by_front = _between_junctions(atlas, junction, atlas.junctions[b, 0]) + atlas.to_junction[b, 0]
        by_back = _between_junctions(atlas, junction, atlas.junctions[b, 1]) + atlas.to_junction[b, 1]
        length = atlas.to_junction[a, side] + min(by_front, by_back)
        if length < least:
            least, by = length, int64(junction)
    return least, by


@kernel
def legs_between(atlas: Atlas, stops: Ints) -> Floats:
    """The table of `Floor.distances`, for some stops of an atlas."""
    depot, end = len(stops), len(stops) + 1
    legs = np.zeros((len(stops) + 2, len(stops) + 2), np.float64)
    for at in range(len(stops)):
        stop = np.uint64(stops[at])  # Unsigned, so that Numba leaves out its tests for a negative index.
        half = atlas.cost[stop] / 2
        for other in range(at):
            earlier = np.uint64(stops[other])
            length, _ = shortest_leg(atlas, stop, earlier)
            legs[at, other] = legs[other, at] = length + half + atlas.cost[earlier] / 2
        legs[at, depot] = legs[depot, at] = atlas.from_depot[stop] + half
        legs[at, end] = legs[end, at] = atlas.to_end[stop] + half
    return legs
