"""All that happens between a GTSP and its solver: a starting tour, the reductions, and the model."""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sprpss.basics.fields import tidy
from sprpss.basics.program import Outcome, Program
from sprpss.basics.settings import Settings
from sprpss.formulations.gtsp.bounds import quick_bound
from sprpss.formulations.gtsp.dominance import useful_edges
from sprpss.formulations.gtsp.problem import Problem, edges_of
from sprpss.formulations.gtsp.program import program_of
from sprpss.formulations.gtsp.start import starting_tour

# About what it takes to write an edge into Pyomo and read it out again; neither step can be stopped.
_SECONDS_PER_EDGE = 2e-5


class Prepared(NamedTuple):
    """The `program` is over the nodes of this `problem`. `amend` adds to a backend's outcome what it cannot know."""

    problem: Problem
    program: Program
    amend: Callable[[Outcome], Outcome]


def prepare(problem: Problem, settings: Settings, editable: bool) -> Prepared:
    """The model of a problem with two clusters or more. An `editable` one keeps every node and edge."""
    start, nodes = starting_tour(problem, settings), len(problem.costs)
    bound = quick_bound(problem)
    statistics = {"starting_length": tidy(problem.cost(start) + problem.offset), "edges": nodes * (nodes - 1) // 2}
    kept = ~np.eye(nodes, dtype=np.bool_) if editable else useful_edges(problem, start, settings)
    edges = int(kept.sum()) // 2
    if editable or settings.remaining() > _SECONDS_PER_EDGE * edges:
        statistics["edges_after_dominance"] = edges
        amend = partial(_amended, statistics, bound)
    else:  # Without the time to build the model, the starting tour alone stands in for it.
        kept[:] = False
        for i, j in edges_of(start):
            kept[i, j] = kept[j, i] = True
        amend = partial(_of_the_start_alone, statistics, bound)
    # A node that has lost all its edges goes too.
    used = np.count_nonzero(kept, axis=1) > 0
    if not used.all():
        new_number = used.cumsum() - 1
        problem, kept, start = problem.restricted(used), kept[np.ix_(used, used)], new_number[start].tolist()
    if settings.verbose:
        print("gtsp:", ", ".join(f"{key} {value}" for key, value in statistics.items()), file=sys.stderr, flush=True)
    return Prepared(problem=problem, program=program_of(problem, kept, start, minimal=not editable), amend=amend)


def _amended(statistics: dict[str, Any], bound: float, outcome: Outcome) -> Outcome:
    """A backend's outcome with our statistics, and with our quick bound where that is the better one."""
    statistics = {**statistics, **outcome.statistics}
    if outcome.objective is None or outcome.status == "optimal":
        return replace(outcome, statistics=statistics)
    return _bounded(outcome.objective, bound if outcome.bound is None else max(bound, outcome.bound), statistics)


def _of_the_start_alone(statistics: dict[str, Any], bound: float, outcome: Outcome) -> Outcome:
    """What a backend proves on the edges of the starting tour says nothing of the problem."""
    if outcome.objective is None:
        return Outcome("unknown", bound=bound, statistics=statistics)
    return _bounded(outcome.objective, bound, statistics)


def _bounded(objective: float, bound: float, statistics: dict[str, Any]) -> Outcome:
    if bound < objective:
        return Outcome("feasible", objective=objective, bound=bound, statistics=statistics)
    statistics = {key: value for key, value in statistics.items() if key != "unproved"}
    return Outcome("optimal", objective=objective, bound=objective, statistics=statistics)
