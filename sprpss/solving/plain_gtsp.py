"""From a plain GTSP to a checked solution."""

import math
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sprpss.backends.declaration import Backend
from sprpss.backends.registry import all_backends
from sprpss.basics import fields, limits
from sprpss.basics.errors import InputError, SolverError, UnsupportedError
from sprpss.basics.program import Outcome
from sprpss.basics.settings import Settings
from sprpss.basics.signals import guarded
from sprpss.files.gtsplib import read_gtsp
from sprpss.files.text import FilePath
from sprpss.formulations import gtsp
from sprpss.formulations.gtsp.preparing import prepare
from sprpss.formulations.gtsp.problem import Clusters, Problem
from sprpss.formulations.gtsp.program import read_cycle
from sprpss.problem.gtsp_instance import GtspInstance, GtspSolution
from sprpss.solving.pairing import named_backend


@guarded
def solve_gtsp(
    instance: GtspInstance | FilePath,
    solver: str = "auto",
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    verbose: bool = False,
    options: Mapping[str, Any] | None = None,
    memory_limit: float = limits.DEFAULT_MEMORY_MIB,
) -> GtspSolution:
    """The shortest cycle through exactly one node of each cluster, for a `GtspInstance` or a GTSPLIB file.

    The other arguments are those of `solve`.

    >>> import sprpss
    >>> distances = [[0, 5, 2], [5, 0, 4], [2, 4, 0]]
    >>> solution = sprpss.solve_gtsp(sprpss.GtspInstance(distances, [[0], [1, 2]]))
    >>> solution.length, solution.tour
    (4, (0, 2))
    """
    settings = Settings.from_arguments(locals())
    if isinstance(instance, str | os.PathLike):
        instance = read_gtsp(instance)
    if not isinstance(instance, GtspInstance):
        raise InputError(f"expected a GtspInstance or the path of a GTSPLIB file, found {fields.shown(instance)}")
    backend = backend_for(solver)
    if len(instance.clusters) == 1:
        return GtspSolution("optimal", length=0, bound=0, tour=(instance.first,), solver=backend.name)
    gtsp.check_size(len(instance.distances), settings, "nothing else takes a plain GTSP")
    backend.load()
    gtsp.load()
    settings = settings.restarted()
    problem, program, amend = prepare(problem_of(instance), settings, editable=False)
    outcome = amend(backend.solve(program, settings))
    if outcome.status not in ("optimal", "feasible"):
        raise SolverError(f"{backend.name} returned no tour, although it was given one; try another solver")
    tour = (problem.numbers[read_cycle(program)] + instance.first).tolist()
    return _checked(instance, tour, outcome, backend.name, settings)


def problem_of(instance: GtspInstance) -> Problem:
    nodes, numbers = len(instance.distances), range(instance.first, instance.first + len(instance.clusters))
    clusters = Clusters.of(nodes, [(1, {node - instance.first: 1 for node in part}) for part in instance.clusters])
    return Problem(
        costs=instance.distances.copy(),
        clusters=clusters,
        names=tuple(numbers),
        places=((),) * nodes,
        numbers=np.arange(nodes),
        exactly_one=True,
    )


def backend_for(solver: str) -> Backend:
    """The backend of that name, or for `auto` the best one that takes lazy rows."""
    named = named_backend(solver)
    if named is not None and "lazy" in named.forms:
        return named
    best = next((backend for backend in all_backends("lazy") if backend.version()), None)
    if best is None:
        raise UnsupportedError("a plain GTSP needs a MIP solver, and none is installed")
    if named is not None:
        raise UnsupportedError(f"the solver {named.name} cannot run a plain GTSP; use --solver {best.name}")
    return best


def _checked(
    instance: GtspInstance, tour: Sequence[int], outcome: Outcome, solver: str, settings: Settings
) -> GtspSolution:
    """The solution, once the tour and the solver's claim are held against the instance itself."""
    visited, rows = set(tour), np.array(tour) - instance.first
    if len(tour) != len(instance.clusters) or any(len(visited.intersection(part)) != 1 for part in instance.clusters):
        raise SolverError(f"the tour from {solver} does not take one node of each cluster")
    length = fields.tidy(math.fsum(instance.distances[rows, np.roll(rows, -1)]))
    if outcome.objective is None or not math.isclose(outcome.objective, length, rel_tol=1e-9):
        raise SolverError(f"{solver} says that its tour is {outcome.objective} long, but it is {length}")
    bound = length if outcome.status == "optimal" else min(length, fields.tidy(outcome.bound or 0))
    return GtspSolution(
        status=outcome.status,
        length=length,
        bound=bound,
        tour=tuple(tour),
        solver=solver,
        seconds=settings.elapsed(),
        statistics=outcome.statistics,
    )
