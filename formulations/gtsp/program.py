"""From a problem to the program that a backend solves, and from its solution back to a cycle."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC

from sprpss.basics.errors import SolverError
from sprpss.basics.jit import Flags
from sprpss.basics.program import Program
from sprpss.formulations.carries import add_carries, start_of
from sprpss.formulations.gtsp.model import Edge, formulate
from sprpss.formulations.gtsp.problem import DEPOT, END, Problem, edges_of
from sprpss.formulations.gtsp.separator import GsecSeparator
from sprpss.formulations.rules import forget_rules


def program_of(problem: Problem, kept: Flags, start: Sequence[int], minimal: bool) -> Program:
    """The model on the `kept` edges, with a starting tour. A `minimal` one may forbid stops that add nothing."""
    first, second = np.nonzero(np.triu(kept, 1))
    edges = list(zip(first.tolist(), second.tolist(), strict=True))
    supply: dict[Any, dict[int, int]] = {}
    demand: dict[Any, int] = {}
    required_nodes: list[int] = []
    for name, (need, held) in zip(problem.names, problem.clusters.listed(), strict=True):
        if name is None:
            required_nodes.extend(held)
        else:
            supply[name], demand[name] = held, need
    single_stop = _single_stop(problem, supply, demand) if minimal else set()
    with PauseGC():
        model = formulate(
            nodes=len(kept),
            c=dict(zip(edges, problem.costs[first, second].tolist(), strict=True)),
            b=supply,
            q=demand,
            offset=problem.offset,
            required_nodes=required_nodes,
            required_edges=[(DEPOT, END)] if problem.is_open else [],
            double_edges=_double_edges(problem, edges),
            single_stop=single_stop,
        )
        add_carries(model, {name: need for name, need in demand.items() if name not in single_stop})
        forget_rules(model)
    model.stock = problem.places
    walked = [(model.x[edge], float(times)) for edge, times in Counter(edges_of(start)).items()]
    stops = start_of(model, [model.y[node] for node in start])
    separator = GsecSeparator(problem, np.column_stack([first, second]), [*model.x.values(), *model.y.values()])
    return Program(model, separator=separator, start=[*walked, *stops])


def _single_stop(problem: Problem, supply: dict[Any, dict[int, int]], demand: dict[Any, int]) -> set[Any]:
    """The clusters in which every node alone meets the demand, and serves no other cluster."""
    memberships = np.diff(problem.clusters.node_starts)
    return {
        name
        for name, held in supply.items()
        if all(units == demand[name] and memberships[node] == 1 for node, units in held.items())
    }


def _double_edges(problem: Problem, edges: list[Edge]) -> list[Edge]:
    """The edges whose two ends alone make a closed tour."""
    clusters = problem.clusters
    if problem.is_open:
        return []
    if problem.exactly_one:
        return edges if len(clusters.demand) == 2 else []
    meets_demand = clusters.node_supply == clusters.demand[clusters.node_cluster]
    clusters_met = np.add.reduceat(meets_demand.astype(np.int64), clusters.node_starts[:-1])
    other_clusters = len(clusters.demand) - 1  # All but the depot's own.
    return [(i, j) for i, j in edges if i == DEPOT and clusters_met[j] == other_clusters]


def read_cycle(program: Program) -> list[int]:
    """The cycle in the values of the variables, from its first node. An open tour's end comes last."""
    separator = program.separator
    assert isinstance(separator, GsecSeparator)
    x, _ = separator.support(np.rint([variable.value or 0 for variable in separator.variables]))
    neighbours: dict[int, list[int]] = defaultdict(list)
    for (i, j), times in x.items():
        neighbours[i] += [j] * int(times)
        neighbours[j] += [i] * int(times)
    if not neighbours or any(len(pair) != 2 for pair in neighbours.values()):
        raise SolverError("the solver's edges do not form a cycle")
    cycle = [min(neighbours)]
    # An open tour leaves the depot away from END, which has the lowest number of all its neighbours.
    ahead = max(neighbours[DEPOT]) if separator.problem.is_open else min(neighbours[cycle[0]])
    while ahead != cycle[0]:
        behind = cycle[-1]
        cycle.append(ahead)
        one, other = neighbours[ahead]
        ahead = other if one == behind else one
    if len(cycle) < len(neighbours):
        raise SolverError("the solver's edges form several cycles")
    return cycle
