"""A compact model for one block, in the manner of Goeke and Schneider (2021). The derivation is our own.

Aisles j run from left to right, and a depot off the aisles counts as one that cannot be entered. Between j and j+1 the
tour walks the (back, front) cross-aisles 11, 20, 02 or 22 times, or not at all. All variables are binary:

    cross[j, c]            configuration c between j and j+1        reached[j]       the tour comes to aisle j
    once[j], twice[j]      aisle j is walked end to end             touched[j, side] it comes to that end of aisle j
    bottom[j, p]           in from the front as far as p, and out   visited[j, p]    it may pick at position p
    top[j, p]              the same from the back                   split[j]         up to j, it has two components

Write through[j] for the sum of once[j] and twice[j], and along[j, side] for the sum of cross[j, c] over the c that use
that side. Of j and the next aisle, near(j) is the nearer to the depot, and far(j) the other. Configuration c has the
length w_jc. An aisle has the length L, and p counts from its front. A position holds b_sjp units of SKU s, capped at
the demand q_s. Each row holds for all its free indices, and a variable beyond the first or the last aisle is 0.

    minimise  Σ_{j, c} w_jc cross[j, c] + Σ_j L (once[j] + 2 twice[j])              length
              + Σ_{j, p} (2 p bottom[j, p] + 2 (L - p) top[j, p]) + offset          length
    Σ_c cross[j, c] = reached[far(j)]                                               link
    reached[far(j)] ≤ reached[near(j)]                                              chain
    along[j-1, side] ≤ touched[j, side]                                             touch
    along[j, side] ≤ touched[j, side]                                               touch
    touched[j, side] ≤ along[j-1, side] + along[j, side]                            touch_only
    Σ_p bottom[j, p] ≤ touched[j, front]                                            enter
    Σ_p top[j, p] ≤ touched[j, back]                                                enter
    through[j] + Σ_p bottom[j, p] ≤ reached[j]                                      one_way
    through[j] + Σ_p top[j, p] ≤ reached[j]                                         one_way
    cross[j-1, 11] ≤ once[j] + cross[j, 11]                                         even
    once[j] ≤ cross[j-1, 11] + cross[j, 11]                                         even
    cross[j, 11] ≤ cross[j-1, 11] + once[j]                                         even
    cross[j-1, 11] + once[j] + cross[j, 11] ≤ 2                                     even
    split[j] ≥ touched[j, front] + touched[j, back] - 1                             split_starts
              - through[j] - cross[j-1, 11] - cross[j-1, 22]                        split_starts
    split[j] ≥ split[j-1] - through[j]                                              split_lasts
    split[j] ≤ cross[j, 22]                                                         split_goes_on
    visited[j, p] ≤ through[j] + Σ_{i ≥ p} bottom[j, i] + Σ_{i ≤ p} top[j, i]       visit
    Σ_{j, p} b_sjp visited[j, p] ≥ q_s                                              cover

The depot's aisle is always reached, and the end of it where the depot lies is touched. That end has no `touch` or
`touch_only` row. The offset is the way from the depot to its cross-aisle and back.

Only 11 and `once` add an odd number of edges, and add it to both ends of an aisle, so `even` gives every crossing an
even degree. The tour left of any aisle has at most two components, one per cross-aisle. The `split` rows make both go
on until an aisle joins them, so no subtour rows are needed.
"""

from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo

from sprpss.formulations.gs.aisles import CONFIGURATIONS, DEPOT, SIDES, Aisle, AisleSets, Place
from sprpss.formulations.rules import PyomoModel, Row


def formulate(
    aisles: AisleSets, b: Mapping[str, Mapping[Place, int]], q: Mapping[str, int], offset: float
) -> PyomoModel:
    """The model above. `b[s]` holds only the places (j, p) that have some of SKU s."""
    model: PyomoModel = pyo.ConcreteModel("gs")
    _variables(model, aisles)
    _length(model, aisles, offset)
    _cross_aisles(model, aisles)
    _ways_into_an_aisle(model, aisles)
    _even_degrees(model, aisles)
    _one_component(model, aisles)
    _picks(model, aisles, b, q)
    return model


def _variables(model: PyomoModel, aisles: AisleSets) -> None:
    J = list(aisles.x)
    real = list(aisles.positions)  # J without a depot off the aisles.
    steps = [(j, c) for j in aisles.right for c in aisles.configurations(j)]
    places = [(j, p) for j in real for p in aisles.positions[j]]
    ends = [(j, side) for j in J for side in SIDES]

    model.cross = pyo.Var(
        steps, domain=pyo.Binary, doc="the (back, front) cross-aisles are walked this often to the next aisle"
    )
    model.once = pyo.Var(real, domain=pyo.Binary, doc="the aisle is walked end to end, once")
    model.twice = pyo.Var(real, domain=pyo.Binary, doc="the aisle is walked end to end, twice")
    model.bottom = pyo.Var(places, domain=pyo.Binary, doc="the aisle is entered from the front as far as this position")
    model.top = pyo.Var(places, domain=pyo.Binary, doc="the aisle is entered from the back as far as this position")
    model.reached = pyo.Var(J, domain=pyo.Binary, doc="the tour comes to this aisle")
    model.touched = pyo.Var(ends, domain=pyo.Binary, doc="a cross-aisle or the depot meets this end")
    model.visited = pyo.Var(places, domain=pyo.Binary, doc="the tour may pick at this position")
    model.split = pyo.Var(J, domain=pyo.Binary, doc="up to this aisle, the tour has two components")

    model.reached[aisles.depot].setlb(1)
    model.touched[aisles.depot, aisles.depot_side].setlb(1)


def cross(model: PyomoModel, j: Aisle | None, c: str) -> Any:
    """cross[j, c], or 0 where there is no such step. Left of the first aisle, j is None."""
    if (j, c) not in model.cross:
        return 0
    return model.cross[j, c]


def through(model: PyomoModel, j: Aisle) -> Any:
    return 0 if j == DEPOT else model.once[j] + model.twice[j]


def along(model: PyomoModel, j: Aisle | None, side: str) -> Any:
    return sum(cross(model, j, c) for c in CONFIGURATIONS if CONFIGURATIONS[c][side])


def _length(model: PyomoModel, aisles: AisleSets, offset: float) -> None:
    front, back = aisles.y["front"], aisles.y["back"]
    L = back - front
    width = {j: aisles.x[following] - aisles.x[j] for j, following in aisles.right.items()}
    w = {(j, c): sum(CONFIGURATIONS[c].values()) * width[j] for j, c in model.cross}
    model.length = pyo.Objective(
        expr=sum(w[j, c] * model.cross[j, c] for j, c in model.cross)
        + sum(L * model.once[j] for j in model.once)
        + sum(2 * L * model.twice[j] for j in model.twice)
        + sum(2 * (p - front) * model.bottom[j, p] for j, p in model.bottom)
        + sum(2 * (back - p) * model.top[j, p] for j, p in model.top)
        + offset,
        doc="the length of the tour",
    )


def _cross_aisles(model: PyomoModel, aisles: AisleSets) -> None:
    J, all_but_last = list(aisles.x), list(aisles.right)
    depot_end = aisles.depot, aisles.depot_side

    @model.Constraint(all_but_last, doc="one configuration leads to each aisle that is reached")
    def link(model: PyomoModel, j: Aisle) -> Row:
        _, far = aisles.near_and_far(j)
        return sum(cross(model, j, c) for c in CONFIGURATIONS) == model.reached[far]

    @model.Constraint(all_but_last, doc="an aisle is reached by way of those nearer to the depot")
    def chain(model: PyomoModel, j: Aisle) -> Row:
        near, far = aisles.near_and_far(j)
        return model.reached[far] <= model.reached[near]

    @model.Constraint(J, SIDES, ["left", "right"], doc="a walked cross-aisle touches its ends")
    def touch(model: PyomoModel, j: Aisle, side: str, towards: str) -> Row:
        if (j, side) == depot_end:
            return pyo.Constraint.Skip
        step = aisles.left.get(j) if towards == "left" else j
        return along(model, step, side) <= model.touched[j, side]

    @model.Constraint(J, SIDES, doc="nothing else does, but the depot")
    def touch_only(model: PyomoModel, j: Aisle, side: str) -> Row:
        if (j, side) == depot_end:
            return pyo.Constraint.Skip
        return model.touched[j, side] <= along(model, aisles.left.get(j), side) + along(model, j, side)


def _ways_into_an_aisle(model: PyomoModel, aisles: AisleSets) -> None:
    P = aisles.positions

    @model.Constraint(list(P), SIDES, doc="an aisle is entered only at an end that is touched")
    def enter(model: PyomoModel, j: Aisle, side: str) -> Row:
        way_in = model.bottom if side == "front" else model.top
        return sum(way_in[j, p] for p in P[j]) <= model.touched[j, side]

    @model.Constraint(list(P), SIDES, doc="each end of a reached aisle is used in one way")
    def one_way(model: PyomoModel, j: Aisle, side: str) -> Row:
        way_in = model.bottom if side == "front" else model.top
        return through(model, j) + sum(way_in[j, p] for p in P[j]) <= model.reached[j]


def _even_degrees(model: PyomoModel, aisles: AisleSets) -> None:
    @model.Constraint(list(aisles.x), ["left", "aisle", "right", "all"], doc="every crossing has even degree")
    def even(model: PyomoModel, j: Aisle, which: str) -> Row:
        """None or two of three binaries: each is at most the sum of the others, and all add up to at most 2."""
        odd = {}  # Those of the three that exist at this aisle.
        if (aisles.left.get(j), "11") in model.cross:
            odd["left"] = model.cross[aisles.left[j], "11"]
        if j != DEPOT:
            odd["aisle"] = model.once[j]
        if (j, "11") in model.cross:
            odd["right"] = model.cross[j, "11"]
        if which in odd:
            return odd[which] <= sum(odd[other] for other in odd if other != which)
        if which == "all" and len(odd) == 3:
            return sum(odd.values()) <= 2
        return pyo.Constraint.Skip


def _one_component(model: PyomoModel, aisles: AisleSets) -> None:
    J, all_but_first = list(aisles.x), list(aisles.left)

    @model.Constraint(J, doc="two touched ends that nothing joins are two components")
    def split_starts(model: PyomoModel, j: Aisle) -> Row:
        before = aisles.left.get(j)
        both_ends = model.touched[j, "front"] + model.touched[j, "back"] - 1
        return model.split[j] >= both_ends - through(model, j) - cross(model, before, "11") - cross(model, before, "22")

    @model.Constraint(all_but_first, doc="only walking an aisle end to end joins them")
    def split_lasts(model: PyomoModel, j: Aisle) -> Row:
        return model.split[j] >= model.split[aisles.left[j]] - through(model, j)

    @model.Constraint(J, doc="both components go on to the next aisle")
    def split_goes_on(model: PyomoModel, j: Aisle) -> Row:
        return model.split[j] <= cross(model, j, "22")


def _picks(model: PyomoModel, aisles: AisleSets, b: Mapping[str, Mapping[Place, int]], q: Mapping[str, int]) -> None:
    P = aisles.positions

    @model.Constraint(model.visited.index_set(), doc="a position is visited only if the tour passes it")
    def visit(model: PyomoModel, j: Aisle, p: float) -> Row:
        from_the_front = [model.bottom[j, i] for i in P[j] if i >= p]
        from_the_back = [model.top[j, i] for i in P[j] if i <= p]
        return model.visited[j, p] <= through(model, j) + sum(from_the_front) + sum(from_the_back)

    @model.Constraint(list(q), doc="the units collected of an SKU meet its demand")
    def cover(model: PyomoModel, s: str) -> Row:
        return sum(b[s][j, p] * model.visited[j, p] for j, p in b[s]) >= q[s]
