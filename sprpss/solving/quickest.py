"""The quickest tour: that of least cost, where it also costs something to take from a bin.

A bin that costs c is a bin at the end of a stub of c / 2. So the shortest tour on a floor with such stubs is the one of
least cost, and every solver can prove it. The search over few stops gets the stubs in its table of distances instead.
"""

import math
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sprpss.backends.native import few
from sprpss.backends.native.few.stubs import avoidable_costs
from sprpss.basics.clock import OutOfTimeError, loaded
from sprpss.basics.errors import SolverError, UnsupportedError, VerificationError
from sprpss.basics.fields import tidy
from sprpss.basics.jit import Floats
from sprpss.basics.settings import Settings
from sprpss.basics.signals import guarded
from sprpss.geometry.floor import load_floor
from sprpss.geometry.touring import tour_through
from sprpss.geometry.verification import verify
from sprpss.problem.instance import Instance
from sprpss.problem.solution import Solution, Tour
from sprpss.solving.instances import AGREEMENT, solve_instance
from sprpss.solving.pairing import is_auto

# About what it takes to build a floor with stubs and to solve it. The search over the stops may try for as long.
_STUB_SECONDS = 0.03


class _BoundedTour(NamedTuple):
    tour: Tour
    # No tour's length and avoidable costs together are under this.
    bound: float
    proved: bool


@guarded
def solve_quickest(
    instance: Instance,
    costs: Mapping[str | None, float],
    tour_cost: float,
    solver: str,
    formulation: str | None,
    settings: Settings,
) -> Solution:
    """For an order that is not empty, in stock that fills it and is all in reach.

    Each row's `location` names its bin, and `costs` has what a tour pays, once, if it takes from that bin. The
    solution's `objective` is the tour's length with all its costs. Its bound and status speak of that.
    """
    rows = instance.candidates
    rows_in_bin = Counter(row.location for row in rows)
    avoidable, certain = avoidable_costs(
        few.needs_of(instance.columns),
        np.array([costs[row.location] for row in rows], np.float64),
        np.array([rows_in_bin[row.location] > 1 for row in rows], np.bool_),
    )
    found = _least_cost(instance, avoidable, solver, formulation, settings)
    if found is None:
        return Solution("unknown")
    length, picks, path, nodes = found.tour
    cost = tidy(math.fsum([length, tour_cost, *(costs[name] for name in {pick.location for pick in picks})]))
    bound = tidy(found.bound + certain + tour_cost)
    if bound > cost * (1 + AGREEMENT):
        raise SolverError(f"the solver claims that no tour costs less than {bound}, but chose one that costs {cost}")
    proved = found.proved and bound >= cost * (1 - AGREEMENT)
    solution = Solution(
        "optimal" if proved else "feasible",
        length,
        bound=cost if proved else min(cost, bound),
        picks=picks,
        path=path,
        nodes=nodes,
        objective=cost,
    )
    try:
        verify(instance, solution)
    except VerificationError as error:
        raise SolverError(f"the quickest tour fails verification: {error}") from error
    return solution


def _least_cost(
    instance: Instance, avoidable: Floats, solver: str, formulation: str | None, settings: Settings
) -> _BoundedTour | None:
    """The tour whose length and avoidable costs are least together."""
    if not avoidable.any():
        return _bounded_tour(solve_instance(instance, solver, formulation, "optimal", settings))
    is_free = is_auto(solver) and formulation is None and not settings.options
    if is_free and few.estimated_seconds(instance) < _STUB_SECONDS:
        load_floor(instance.layout)
        settings = settings.restarted()
        with suppress(UnsupportedError, OutOfTimeError):
            outcome, tour = few.solve(instance, settings, _STUB_SECONDS, avoidable)
            return _BoundedTour(tour, outcome.bound or 0, proved=True)
        if settings.time_limit is not None:
            settings = replace(settings, time_limit=settings.remaining())
    return _on_stubs(instance, avoidable, solver, formulation, settings)


def _bounded_tour(solution: Solution) -> _BoundedTour | None:
    if solution.length is None:
        return None
    tour = Tour(solution.length, solution.picks, solution.path, solution.nodes)
    return _BoundedTour(tour, solution.bound or 0, proved=solution.status == "optimal")


def _on_stubs(
    instance: Instance, avoidable: Floats, solver: str, formulation: str | None, settings: Settings
) -> _BoundedTour | None:
    """Move the stock to the ends of stubs, solve that floor, and walk to the same bins on the real one."""
    bins = {row.location: row for row in instance.candidates}
    stubs = {row.location: cost / 2 for row, cost in zip(instance.candidates, avoidable.tolist(), strict=True)}
    graph, nodes = loaded("sprpss.geometry.stubs").with_stubs(instance.layout, [*bins.values()], [*stubs.values()])
    node_of = dict(zip(bins, nodes, strict=True))
    stocked = (row for row in instance.stock if row.quantity)
    moved = tuple(row._replace(aisle=None, position=None, node=node_of[row.location]) for row in stocked)
    found = _bounded_tour(
        solve_instance(Instance(graph, moved, instance.order), solver, formulation, "optimal", settings)
    )
    if found is None:
        return None
    picks = [bins[pick.location]._replace(sku=pick.sku, quantity=pick.quantity) for pick in found.tour.picks]
    return _BoundedTour(tour_through(instance, picks, picks=picks), found.bound + instance.layout.offset, found.proved)
