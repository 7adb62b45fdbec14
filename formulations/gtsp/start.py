"""The starting tour: ruin and recreate under simulated annealing, with 2-opt and cluster optimisation after each step.

A tour is a path `stops[0], ..., stops[size]` whose two ends stay where they are: the depot and the end of an open tour,
and else the same node twice. A plain GTSP has no depot, so each step turns its cycle to a random node first.
"""

import math
from typing import NamedTuple

import numpy as np

from sprpss.basics.chance import Chance, draw_from, leeway, new_chance, random_below, random_share, shuffle_in
from sprpss.basics.jit import Flags, Floats, Ints, helper, kernel
from sprpss.basics.settings import Settings
from sprpss.formulations.gtsp.problem import END, Clusters, Problem

_RESTARTS = 5
_STEPS_PER_NODE = 6
# The temperature at each restart, as a share of a mean edge of the tour.
_HEAT = 0.3
_MOST_REMOVED = 30
# Insertions tried in the whole search, and between two looks at the clock and at Ctrl-C.
_WORK, _WORK_AT_A_TIME = 3 * 10**8, 10**7
_SHARE_OF_TIME = 0.3
_CURRENT, _TRIAL, _BEST = range(3)


class _Search(NamedTuple):
    costs: Floats
    clusters: Clusters
    rotates: bool
    chance: Chance
    # The current, the trial and the best tour.
    tours: Ints
    sizes: Ints
    lengths: Floats
    # Of the trial tour: the supply of each cluster, and whether it visits each node.
    held: Ints
    visited: Flags
    # Each node's successor in the current tour, so that 2-opt starts only from new edges.
    successor: Ints
    # Room to work in.
    queue: Ints
    layers: Ints
    options: Ints
    before: Ints
    reach: Floats


def starting_tour(problem: Problem, settings: Settings) -> list[int]:
    """A short cycle with no node to spare, from the depot if there is one. Only a time limit can change the result."""
    search, nodes = _search_of(problem), len(problem.costs)
    timer = settings.timer.share(_SHARE_OF_TIME)
    _anneal(search, 1, math.inf, 1)
    size = int(search.sizes[_BEST])
    work = min(size, _MOST_REMOVED) * size * len(problem.clusters.node) // len(problem.clusters.demand)
    steps = min(_STEPS_PER_NODE * nodes * (1 + size // 10), _WORK // _RESTARTS // work)
    at_a_time = max(1, min(steps // 8, _WORK_AT_A_TIME // work))
    for _ in range(_RESTARTS):
        for done in range(0, steps, at_a_time):
            if not timer.remaining():
                break
            if done == 0:
                _anneal(search, 1, math.inf, 1)
            _anneal(search, at_a_time, _HEAT * (1 - done / steps) * search.lengths[_BEST] / size, 0)
    tour: list[int] = search.tours[_BEST, : search.sizes[_BEST] + problem.is_open].tolist()
    return tour


def _search_of(problem: Problem) -> _Search:
    nodes, clusters = len(problem.costs), len(problem.clusters.demand)
    tours = np.zeros((3, nodes + 2), np.int64)
    tours[_CURRENT, 1] = END if problem.is_open else 0
    layers, options, before = np.zeros((3, nodes + 3), np.int64)
    return _Search(
        problem.costs, problem.clusters, problem.exactly_one, new_chance(),
        tours, np.ones(3, np.int64), np.full(3, math.inf),
        np.zeros(clusters, np.int64), np.zeros(nodes, np.bool_), np.zeros(nodes, np.int64),
        np.zeros(clusters, np.int64), layers, options, before, np.zeros(nodes + 3),
    )  # fmt: skip


@kernel
def _anneal(search: _Search, steps: int, temperature: float, afresh: int) -> None:
    """Take steps from the current tour; with `afresh`, each begins by removing every stop."""
    stops = search.tours[_TRIAL]
    for _ in range(steps):
        size = _ruin(search, stops, _copy_current(search, stops), afresh)
        size = _drop_spare(search, stops, _recreate(search, stops, size))
        _two_opt(search, stops, size)
        _optimise_clusters(search, stops, size)
        size = _drop_spare(search, stops, size)
        length = 0.0
        for at in range(size):
            length += search.costs[stops[at], stops[at + 1]]
        if afresh or length <= search.lengths[_CURRENT] + leeway(draw_from(search.chance), temperature):
            _keep(search, _CURRENT, size, length)
        if length < search.lengths[_BEST]:
            _keep(search, _BEST, size, length)


@helper
def _keep(search: _Search, tour: int, size: int, length: float) -> None:
    search.sizes[tour], search.lengths[tour] = size, length
    for at in range(size + 1):
        search.tours[tour, at] = search.tours[_TRIAL, at]


@helper
def _count(search: _Search, node: int, sign: int) -> None:
    """Add a node's supply to the trial tour, or take it away."""
    clusters = search.clusters
    search.visited[node] = sign > 0
    for entry in range(clusters.node_starts[node], clusters.node_starts[node + 1]):
        search.held[clusters.node_cluster[entry]] += sign * clusters.node_supply[entry]


@helper
def _copy_current(search: _Search, stops: Ints) -> int:
    current, size = search.tours[_CURRENT], int(search.sizes[_CURRENT])
    for node in range(len(search.visited)):
        search.visited[node], search.successor[node] = False, -1
    for cluster in range(len(search.held)):
        search.held[cluster] = 0
    turn = random_below(search.chance, size) if search.rotates else 0
    for at in range(size + 1):
        stops[at] = current[at + turn if at + turn <= size else at + turn - size]
        if not search.visited[stops[at]]:
            _count(search, stops[at], 1)
    for at in range(size):
        search.successor[stops[at]] = stops[at + 1]
    return size


@helper
def _ruin(search: _Search, stops: Ints, size: int, afresh: int) -> int:
    """Remove a stretch of the tour, the stops nearest to one, or stops at random."""
    chance, inner = search.chance, size - 1
    count = inner if afresh else min(inner, 1 + int(random_share(chance) ** 1.5 * min(size, _MOST_REMOVED)))
    way, first = 0 if afresh else random_below(chance, 5), random_below(chance, inner)
    for step in range(count):
        victim = stops[1 + (random_below(chance, inner) if way == 4 else (first + step) % inner)]
        if way == 2 or way == 3:
            least = math.inf
            for at in range(1, size):
                if search.visited[stops[at]] and search.costs[stops[1 + first], stops[at]] < least:
                    victim, least = stops[at], search.costs[stops[1 + first], stops[at]]
        if search.visited[victim]:
            _count(search, victim, -1)
    kept = 0
    for at in range(1, size + 1):
        if search.visited[stops[at]]:
            kept += 1
            stops[kept] = stops[at]
    return kept


@helper
def _recreate(search: _Search, stops: Ints, size: int) -> int:
    """Supply the clusters that are short, in random order, each time by the least detour for what a node adds."""
    clusters, chance, queue, short = search.clusters, search.chance, search.queue, 0
    for cluster in range(len(clusters.demand)):
        if search.held[cluster] < clusters.demand[cluster]:
            shuffle_in(chance, queue, short, cluster)
            short += 1
    # A first node taken blindly leads the others into places that no single detour would pay for.
    blind, noise = random_share(chance) < 0.5, random_share(chance) ** 2
    for waiting in range(short):
        cluster = queue[waiting]
        while search.held[cluster] < clusters.demand[cluster]:
            least, chosen, place = math.inf, 0, 0
            for entry in range(clusters.starts[cluster], clusters.starts[cluster + 1]):
                node = clusters.node[entry]
                if not search.visited[node]:
                    detour, at = _cheapest_insertion(search.costs, stops, size, node)
                    luck = random_share(chance)
                    score = luck if blind else detour * (1 + noise * luck) / _gain(search, node)
                    if score < least:
                        least, chosen, place = score, node, at
            for at in range(size, place, -1):
                stops[at + 1] = stops[at]
            stops[place + 1], size, blind = chosen, size + 1, False
            _count(search, chosen, 1)
    return size


@helper
def _cheapest_insertion(costs: Floats, stops: Ints, size: int, node: int) -> tuple[float, int]:
    least, place = math.inf, 0
    for at in range(size):
        detour = costs[node, stops[at]] + costs[node, stops[at + 1]] - costs[stops[at], stops[at + 1]]
        if detour < least:
            least, place = detour, at
    return least, place


@helper
def _gain(search: _Search, node: int) -> float:
    """The shares of the missing supplies that a node has, added up."""
    clusters, gain = search.clusters, 0.0
    for entry in range(clusters.node_starts[node], clusters.node_starts[node + 1]):
        missing = clusters.demand[clusters.node_cluster[entry]] - search.held[clusters.node_cluster[entry]]
        if missing > 0:
            gain += min(missing, clusters.node_supply[entry]) / missing
    return gain


@helper
def _lacking(search: _Search, node: int, other: int) -> bool:
    """Whether the tour would lack some supply with `other` in place of `node`; -1 stands for no other node."""
    clusters = search.clusters
    for entry in range(clusters.node_starts[node], clusters.node_starts[node + 1]):
        cluster = clusters.node_cluster[entry]
        missing = clusters.demand[cluster] - search.held[cluster] + clusters.node_supply[entry]
        if other >= 0:
            for rival in range(clusters.node_starts[other], clusters.node_starts[other + 1]):
                missing -= clusters.node_supply[rival] if clusters.node_cluster[rival] == cluster else 0
        if missing > 0:
            return True
    return False


@helper
def _drop_spare(search: _Search, stops: Ints, size: int) -> int:
    """Remove the stops that the order can do without, largest saving first."""
    costs = search.costs
    while not search.rotates:
        most, place = -math.inf, 0
        for at in range(1, size):
            a, node, b = stops[at - 1], stops[at], stops[at + 1]
            if not _lacking(search, node, -1) and costs[a, node] + costs[node, b] - costs[a, b] > most:
                most, place = costs[a, node] + costs[node, b] - costs[a, b], at
        if place == 0:
            break
        _count(search, stops[place], -1)
        for at in range(place, size):
            stops[at] = stops[at + 1]
        size -= 1
    return size


@helper
def _two_opt(search: _Search, stops: Ints, size: int) -> None:
    costs, at = search.costs, 0
    while at < size:
        a, b = stops[at], stops[at + 1]
        at += 1
        if search.successor[a] == b or search.successor[b] == a:
            continue
        for other in range(size):
            c, d = stops[other], stops[other + 1]
            if other != at - 1 and costs[a, c] + costs[b, d] < (costs[a, b] + costs[c, d]) * (1 - 1e-12):
                left, right = min(at - 1, other) + 1, max(at - 1, other)
                if left < right:
                    at = left - 1
                    while left < right:
                        stops[left], stops[right] = stops[right], stops[left]
                        left, right = left + 1, right - 1
                    break


@helper
def _optimise_clusters(search: _Search, stops: Ints, size: int) -> None:
    """Keep the order of the stops, and choose the best node for each: a shortest path through layers of options."""
    costs, layers, options, before, reach = search.costs, search.layers, search.options, search.before, search.reach
    _list_options(search, stops, size)
    reach[0] = 0.0
    for at in range(1, size + 1):
        for option in range(layers[at], layers[at + 1]):
            reach[option] = math.inf
            for earlier in range(layers[at - 1], layers[at]):
                length = reach[earlier] + costs[options[option], options[earlier]]
                if length < reach[option]:
                    reach[option], before[option] = length, earlier
    for option in range(layers[size + 1]):
        search.visited[options[option]] = False
    option = layers[size]
    for at in range(size - 1, 0, -1):
        option = before[option]
        _count(search, stops[at], -1)
        stops[at] = options[option]
        _count(search, stops[at], 1)
    search.visited[stops[0]] = search.visited[stops[size]] = True


@helper
def _list_options(search: _Search, stops: Ints, size: int) -> None:
    """List each stop, and the nodes that can replace it. Of a cluster's stops only one, at random, has such rivals."""
    clusters, free, count = search.clusters, search.queue, 0
    turn = random_below(search.chance, size)
    for step in range(size):
        node = stops[(step + turn) % size]
        for entry in range(clusters.node_starts[node], clusters.node_starts[node + 1]):
            free[clusters.node_cluster[entry]] = node
    for at in range(size + 1):
        node, moves, cluster = stops[at], 0 < at < size, 0
        search.layers[at], search.options[count], count = count, node, count + 1
        for entry in range(clusters.node_starts[node], clusters.node_starts[node + 1]):
            cluster = clusters.node_cluster[entry]
            moves = moves and free[cluster] == node
        for entry in range(clusters.starts[cluster], clusters.starts[cluster + 1] if moves else 0):
            rival = clusters.node[entry]
            if not search.visited[rival] and not _lacking(search, node, rival):
                search.visited[rival], search.options[count], count = True, rival, count + 1
    search.layers[size + 1] = count
