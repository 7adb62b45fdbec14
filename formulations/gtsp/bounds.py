"""Lower bounds that need no solver, for a time limit that comes before the first LP is solved."""

import numpy as np

from sprpss.formulations.gtsp.problem import DEPOT, END, Problem


def quick_bound(problem: Problem) -> float:
    """A length that no tour is under, with the offset."""
    return problem.offset + (_nearest_clusters(problem) if problem.exactly_one else _farthest_supply(problem))


def _nearest_clusters(problem: Problem) -> float:
    """Each cluster has two edges, to two other clusters, and pays half of each."""
    clusters = problem.clusters
    # nearest[i, h] is the cost from node i to the nearest node of cluster h.
    nearest = np.minimum.reduceat(problem.costs[:, clusters.node], clusters.starts[:-1], axis=1)
    nearest[np.arange(len(nearest)), clusters.node_cluster] = np.inf
    halves = np.sort(nearest, axis=1)[:, : min(2, len(clusters.demand) - 1)].mean(axis=1)
    return float(np.minimum.reduceat(halves[clusters.node], clusters.starts[:-1]).sum())


def _farthest_supply(problem: Problem) -> float:
    """A tour goes at least as far as the nearest nodes that together supply an SKU."""
    there_and_back = problem.costs[DEPOT] + problem.costs[END if problem.is_open else DEPOT]
    bound = 0.0
    for missing, held in problem.clusters.listed():
        for node in sorted(held, key=there_and_back.__getitem__):
            missing -= held[node]
            if missing <= 0:
                bound = max(bound, float(there_and_back[node]))
                break
    return bound
