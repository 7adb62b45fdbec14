"""The routing policies: where each is defined, and the walk that it prescribes for given picks."""

import math
from collections.abc import Iterable
from itertools import pairwise

from sprpss.basics import fields
from sprpss.basics.errors import InputError
from sprpss.problem.instance import Stock
from sprpss.problem.layout import AisleLayout, Layout, Point

POLICIES = ("optimal", "s-shape", "return", "midpoint", "largest-gap")


def check_policy(layout: Layout, policy: str) -> None:
    """Raise an InputError unless the policy is defined on the layout."""
    if policy == "optimal":
        return
    if policy not in POLICIES:
        raise InputError(f"unknown policy {fields.shown(policy)}; the policies are {', '.join(POLICIES)}")
    if not isinstance(layout, AisleLayout):
        cause = "this floor is a graph"
    elif layout.blocks > 1:
        cause = f"this layout has {layout.blocks} blocks"
    elif layout.ends:
        cause = "this layout has ends"
    elif layout.closed:
        cause = "this layout has closed stretches"
    else:
        return
    raise InputError(
        f"the policy {policy!r} is defined for closed tours in one block of parallel aisles, but {cause}; "
        "use the policy 'optimal'"
    )


def front_half(layout: AisleLayout) -> float:
    """The largest y that the midpoint policy reaches from the front. The middle itself goes with the depot's side."""
    front, back = layout.cross_aisles
    rounding = 4 * math.ulp(max(abs(front), abs(back)))
    return (front + back) / 2 + (rounding if layout.depot.cross_aisle == 0 else -rounding)


def policy_path(layout: AisleLayout, policy: str, picks: Iterable[Stock]) -> list[Point]:
    """The corners of the policy's walk. It works through the aisles from left to right."""
    depot = layout.point(layout.depot)
    # The y of the depot's cross-aisle, and of the other one.
    near, far = depot[1], layout.cross_aisles[1 - layout.depot.cross_aisle]
    stops: dict[float, list[float]] = {}  # By the aisle's x: the picks' y, from the depot's side on.
    for x, y in sorted({(layout.aisles[pick.aisle or 0], pick.position or 0) for pick in picks}):
        stops.setdefault(x, []).insert(0 if near > far else len(stops[x]), y)
    aisles = list(stops)

    def in_and_out(x: float, side: float, turn: float) -> list[Point]:
        return [(x, side), (x, turn), (x, side)]

    path = [depot]
    if policy == "return" or len(aisles) < 2:
        for x in aisles:
            path += in_and_out(x, near, stops[x][-1])
    elif policy == "s-shape":
        for up, down in zip(aisles[::2], aisles[1::2], strict=False):
            path += [(up, near), (up, far), (down, far), (down, near)]
        if len(aisles) % 2:
            path += in_and_out(aisles[-1], near, stops[aisles[-1]][-1])
    else:  # Midpoint and largest gap go once around the inner aisles, and enter each from both sides.
        left, *inner, right = aisles
        near_turn, far_turn = {}, {}
        for x in inner:
            near_turn[x], far_turn[x] = _turns(layout, policy, [near, *stops[x], far])
        path += [point for x in reversed(inner) if x < depot[0] for point in in_and_out(x, near, near_turn[x])]
        path += [(left, near), (left, far)]
        path += [point for x in inner for point in in_and_out(x, far, far_turn[x])]
        path += [(right, far), (right, near)]
        path += [point for x in reversed(inner) if x >= depot[0] for point in in_and_out(x, near, near_turn[x])]
    return only_corners([*path, depot])


def _turns(layout: AisleLayout, policy: str, ys: list[float]) -> tuple[float, float]:
    """The two neighbours in `ys` between which an inner aisle is not walked."""
    if policy == "largest-gap":
        return max(pairwise(ys), key=lambda gap: abs(gap[1] - gap[0]))
    middle = front_half(layout)
    return next((a, b) for a, b in pairwise(ys) if (a <= middle) != (b <= middle))


def only_corners(path: Iterable[Point]) -> list[Point]:
    """A path along aisles and cross-aisles without the points where it goes straight on.

    This is `corners.add_corner` for a list, so that policies and the check of a tour need no compiled code.
    """
    kept: list[Point] = []
    for x, y in path:
        if len(kept) > 1:
            (x0, y0), (x1, y1) = kept[-2:]
            if (x - x1) * (x1 - x0) + (y - y1) * (y1 - y0) > 0:
                kept.pop()
        if not kept or kept[-1] != (x, y):
            kept.append((x, y))
    return kept
