"""A warehouse as a GTSP: a node for the depot and for each position, and a cluster for the depot and for each SKU."""

from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from sprpss.basics.settings import Settings
from sprpss.formulations.gtsp.problem import DEPOT, END, Clusters, Problem
from sprpss.geometry.floor import floor_of, unreachable
from sprpss.geometry.touring import picks_at, tour_through
from sprpss.problem.instance import Instance, Stock
from sprpss.problem.solution import Tour

_place = attrgetter("aisle", "position", "node")


class Stops(NamedTuple):
    """The places that a tour may stop at, and what it needs from them: for each SKU, its demand and supply by place."""

    places: list[tuple[Stock, ...]]
    needs: dict[str, tuple[int, dict[int, int]]]
    # The places that every tour stops at. What they supply is already taken from `needs`.
    required: list[int]


def stops_of(instance: Instance) -> Stops:
    """All places with stock of the order that a walk can reach."""
    lost = set(unreachable(instance))
    places = [tuple(rows) for _, rows in groupby(instance.candidates, _place)]
    places = [rows for rows in places if rows[0] not in lost]
    needs: dict[str, tuple[int, dict[int, int]]] = {sku: (demand, {}) for sku, demand in instance.order.items()}
    for place, rows in enumerate(places):
        for row in rows:
            held = needs[row.sku][1]
            held[place] = held.get(place, 0) + row.quantity
    return Stops(places=places, needs=needs, required=[])


def tightened(stops: Stops) -> Stops:
    """Settle the places without which some SKU would be short, and drop those that then have nothing to add."""
    required = set()
    for demand, held in stops.needs.values():
        spare = sum(held.values()) - demand
        required |= {place for place, units in held.items() if units > spare}
    needs = {}
    for sku, (demand, held) in stops.needs.items():
        if (rest := demand - sum(units for place, units in held.items() if place in required)) > 0:
            needs[sku] = rest, {place: units for place, units in held.items() if place not in required}
    useful = {place for _, held in needs.values() for place in held}
    new = {place: at for at, place in enumerate(sorted(required | useful))}
    return Stops(
        places=[stops.places[place] for place in new],
        needs={sku: (rest, {new[place]: held[place] for place in held}) for sku, (rest, held) in needs.items()},
        required=sorted(new[place] for place in required),
    )


def problem_of(instance: Instance, stops: Stops, settings: Settings) -> Problem:
    """The GTSP on these stops. Where the time runs out, distances between two stops may be overestimates."""
    layout, floor, rows = instance.layout, floor_of(instance.layout), [rows[0] for rows in stops.places]
    # The node of the first place, which follows the depot and the end.
    first = END + 1 if layout.ends else DEPOT + 1
    nodes = first + len(rows)
    # The floor's table has the depot and the end last. A closed tour needs no node for its end.
    points = np.array([*range(len(rows), nodes), *range(len(rows))])
    costs = floor.distances(rows, settings.remaining)[np.ix_(points, points)]
    # A node that every tour visits is a cluster of its own.
    always_visited = [*range(first), *(first + place for place in stops.required)]
    single = [(1, {node: 1}) for node in always_visited]
    skus = [(demand, {first + place: held[place] for place in held}) for demand, held in stops.needs.values()]
    return Problem(
        costs=costs,
        clusters=Clusters.of(nodes, single + skus),
        names=(None,) * len(single) + tuple(stops.needs),
        places=((),) * first + tuple(stops.places),
        numbers=np.arange(nodes),
        is_open=bool(layout.ends),
        offset=floor.offset,
    )


def tour_of(
    instance: Instance, problem: Problem, cycle: Sequence[int], only_at_stops: bool, settings: Settings | None = None
) -> Tour:
    """The tour for a cycle that starts at the depot. Unless `only_at_stops`, it may use any bin on its way."""
    stops = [problem.places[node][0] for node in cycle if problem.places[node]]
    picks = picks_at(instance, stops) if only_at_stops else None
    return tour_through(instance, stops, picks=picks, settings=settings)
