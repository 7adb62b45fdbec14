"""The length of a routing policy's walk, by formula. geometry/policies.py defines the walks."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Flags, Floats, Ints, helper
from sprpss.geometry.policies import POLICIES, front_half
from sprpss.problem.instance import Stock
from sprpss.problem.layout import AisleLayout, Layout

OPTIMAL, S_SHAPE, RETURN, MIDPOINT = map(POLICIES.index, ("optimal", "s-shape", "return", "midpoint"))


class PolicyAisles(NamedTuple):
    """A policy, and the places of one block, sorted by aisle and then by depth from the depot's cross-aisle."""

    policy: int
    x: Floats
    depth: Floats
    # Whether the midpoint policy comes to the place from the depot's side.
    near: Flags
    depot_x: float = 0.0
    aisle_length: float = 0.0
    offset: float = 0.0


def sorted_places(layout: Layout, places: Iterable[Stock]) -> list[Stock]:
    """By aisle, and then away from the depot's side, as a policy needs them."""
    away = -1 if isinstance(layout, AisleLayout) and layout.depot.cross_aisle else 1
    return sorted(places, key=lambda place: (place.aisle or 0, away * (place.position or 0), place.node or ""))


def aisles_of(layout: Layout, policy: str, places: Sequence[Stock]) -> PolicyAisles:
    if policy == "optimal":
        return PolicyAisles(OPTIMAL, np.zeros(0), np.zeros(0), np.zeros(0, np.bool_))
    assert isinstance(layout, AisleLayout)
    depot_x, depot_y = layout.point(layout.depot)
    y = np.array([place.position for place in places], np.float64)
    return PolicyAisles(
        policy=POLICIES.index(policy),
        x=np.array([layout.aisles[place.aisle or 0] for place in places], np.float64),
        depth=abs(y - depot_y),
        near=(y <= front_half(layout)) == (layout.depot.cross_aisle == 0),
        depot_x=float(depot_x),
        aisle_length=float(layout.cross_aisles[1] - layout.cross_aisles[0]),
        offset=float(layout.offset),
    )


@helper
def policy_length(aisles: PolicyAisles, stops: Ints, row: int, count: int) -> float:
    """The length for the places `stops[row, :count]`, which ascend."""
    left, right = aisles.x[stops[row, 0]], aisles.x[stops[row, count - 1]]
    length: float = 2 * (max(right, aisles.depot_x) - min(left, aisles.depot_x)) + aisles.offset
    at = entered = 0
    while at < count:
        # One aisle: its deepest pick, and the stretch that is left out where it is entered from both ends.
        x, deepest, skipped, all_near = aisles.x[stops[row, at]], 0.0, 0.0, True
        while at < count and aisles.x[stops[row, at]] == x:
            place = stops[row, at]
            if aisles.policy != MIDPOINT or all_near:
                gap = aisles.depth[place] - deepest
                skipped = gap if aisles.policy == MIDPOINT else max(skipped, gap)
            deepest, all_near, at = aisles.depth[place], aisles.near[place], at + 1
        if aisles.policy != MIDPOINT:
            skipped = max(skipped, aisles.aisle_length - deepest)
        elif all_near:
            skipped = aisles.aisle_length - deepest

        entered += 1
        last_and_odd = x == right and entered % 2 == 1
        if aisles.policy == RETURN or left == right or (aisles.policy == S_SHAPE and last_and_odd):
            length += 2 * deepest
        elif aisles.policy == S_SHAPE or x in (left, right):
            length += aisles.aisle_length
        else:
            length += 2 * (aisles.aisle_length - skipped)
    return length
