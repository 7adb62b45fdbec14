"""Between tours and the variables of `gs`, in both directions."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sprpss.basics.errors import SolverError
from sprpss.formulations.gs.aisles import CONFIGURATIONS, SIDES, AisleSets
from sprpss.formulations.rules import PyomoModel
from sprpss.geometry.picking import allocate, tour_along, tour_of_stretches
from sprpss.problem.instance import Instance
from sprpss.problem.solution import Tour

# From (x, y) to (x, y).
Stretch = tuple[float, float, float, float]
# A variable that stands for walking, with a stretch for each time that it is walked.
Walk = tuple[Any, list[Stretch]]


def walks_of(model: PyomoModel, aisles: AisleSets) -> Iterator[Walk]:
    """The variables that have a length, each with what it walks."""
    x, y = aisles.x, aisles.y
    for (j, c), cross in model.cross.items():
        sides = [side for side in SIDES for _ in range(CONFIGURATIONS[c][side])]
        yield cross, [(x[j], y[side], x[aisles.right[j]], y[side]) for side in sides]
    for j, positions in aisles.positions.items():
        yield model.once[j], [(x[j], y["front"], x[j], y["back"])]
        yield model.twice[j], [(x[j], y["front"], x[j], y["back"])] * 2
        for p in positions:
            yield model.bottom[j, p], [(x[j], y["front"], x[j], p)] * 2
            yield model.top[j, p], [(x[j], y["back"], x[j], p)] * 2


def first_tour(model: PyomoModel, aisles: AisleSets, instance: Instance) -> Iterator[Any]:
    """The variables that are 1 in a tour for a time limit to return.

    It picks nearest to the depot first, and keeps to the depot's cross-aisle.
    """
    side, depot_x = aisles.depot_side, aisles.x[aisles.depot]

    def distance(row: Any) -> float:
        return float(abs(aisles.x[row.aisle] - depot_x) + abs(row.position - aisles.y[side]))

    missing = dict(instance.order)
    deepest: dict[Any, Any] = {}  # By aisle, the position at which the tour turns.
    for row in sorted(instance.candidates, key=distance):
        if missing[row.sku] > 0:
            missing[row.sku] -= row.quantity
            deepest[row.aisle] = row.position
            yield model.visited[row.aisle, row.position]
    entered = model.bottom if side == "front" else model.top
    for j, p in deepest.items():
        yield entered[j, p]
    span = [depot_x, *(aisles.x[j] for j in deepest)]
    left, right = min(span), max(span)
    for j, x in aisles.x.items():
        if left <= x <= right:
            yield model.reached[j]
            yield model.touched[j, side]
        if left <= x < right:
            yield model.cross[j, aisles.there_and_back()]


def read_tour(instance: Instance, model: PyomoModel, walks: list[Walk], only_visited: bool) -> Tour:
    """The tour of a solved model. Unless it picks at `only_visited` positions, it may use any bin on its way."""
    walked = [stretch for variable, stretches in walks if variable.value > 0.5 for stretch in stretches]
    tour = tour_of_stretches(instance, np.array(walked, np.float64).reshape(-1, 4))
    if not only_visited:
        return tour
    rows = [at for at, row in enumerate(instance.candidates) if model.visited[row.aisle, row.position].value > 0.5]
    try:
        return tour_along(instance, tour.path, allocate(instance, rows))
    except KeyError:
        raise SolverError("a position is visited that the walk does not pass") from None
