"""`Atlas`: the distances between some stops, in the one form that compiled code takes from every kind of floor.

Each stop lies in a corridor, such as a sub-aisle, which has a junction at either end. The shortest way between two
stops either stays in their common corridor, or leads from a junction of the one to a junction of the other. So an atlas
needs a table only for the junctions, however many stops it has.
"""

from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Floats, Indices, Ints, helper, int64, kernel

# In place of a junction: the way stays in the corridor.
DIRECT = -1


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
