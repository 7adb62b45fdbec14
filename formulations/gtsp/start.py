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
# A ruin draws one of five ways: 0 and 1 remove a stretch, 2 and 3 the stops nearest to one, and 4 stops at random.
_STRETCH, _NEAREST, _AT_RANDOM, _WAYS = 0, 2, 4, 5
_NO_NODE = -1


class _Annealing(NamedTuple):
    costs: Floats
    clusters: Clusters
    exactly_one: bool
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
    # Room for a number for each cluster, which `_recreate` and `_list_options` use in turn.
    by_cluster: Ints
    # The nodes that could be the stop at place p of the tour are `options[layers[p]:layers[p + 1]]`.
    layers: Ints
    options: Ints
    # By option: the length of the shortest way to it, and the option before it on that way.
    reach: Floats
    before: Ints


def starting_tour(problem: Problem, settings: Settings) -> list[int]:
    """A short cycle with no node to spare, from the depot if there is one. Only a time limit can change the result."""
    search, nodes = _search_of(problem), len(problem.costs)
    timer = settings.timer.share(_SHARE_OF_TIME)
    _restart(search)
    size = int(search.sizes[_BEST])
    # The insertions that one step tries: each removed stop, at each place, with each node of a cluster.
    work = min(size, _MOST_REMOVED) * size * len(problem.clusters.node) // len(problem.clusters.demand)
    steps = min(_STEPS_PER_NODE * nodes * (1 + size // 10), _WORK // _RESTARTS // work)
    at_a_time = max(1, min(steps // 8, _WORK_AT_A_TIME // work))
    for _ in range(_RESTARTS):
        for done in range(0, steps, at_a_time):
            if not timer.remaining():
                break
            if done == 0:
                _restart(search)
            temperature = _HEAT * (1 - done / steps) * search.lengths[_BEST] / size
            _anneal(search, at_a_time, temperature, False)
    tour: list[int] = search.tours[_BEST, : search.sizes[_BEST] + problem.is_open].tolist()
    return tour


def _restart(search: _Annealing) -> None:
    """Build a new current tour from nothing."""
    _anneal(search, 1, math.inf, True)


def _search_of(problem: Problem) -> _Annealing:
    """A search whose current tour has only its two ends."""
    nodes, clusters = len(problem.costs), len(problem.clusters.demand)
    tours = np.zeros((3, nodes + 2), np.int64)
    tours[_CURRENT, 1] = END if problem.is_open else 0
    layers, options, before = np.zeros((3, nodes + 3), np.int64)
    return _Annealing(
        costs=problem.costs,
        clusters=problem.clusters,
        exactly_one=problem.exactly_one,
        chance=new_chance(),
        tours=tours,
        sizes=np.ones(3, np.int64),
        lengths=np.full(3, math.inf),
        held=np.zeros(clusters, np.int64),
        visited=np.zeros(nodes, np.bool_),
        successor=np.zeros(nodes, np.int64),
        by_cluster=np.zeros(clusters, np.int64),
        layers=layers,
        options=options,
        reach=np.zeros(nodes + 3),
        before=before,
    )


@kernel
def _anneal(search: _Annealing, steps: int, temperature: float, afresh: bool) -> None:
    """Take steps from the current tour; with `afresh`, each begins by removing every stop."""
    stops = search.tours[_TRIAL]
    for _ in range(steps):
        size = _copy_current(search, stops)
        size = _ruin(search, stops, size, afresh)
        size = _recreate(search, stops, size)
        size = _drop_spare(search, stops, size)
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
def _keep(search: _Annealing, tour: int, size: int, length: float) -> None:
    """Store the trial tour as the current or the best one."""
    search.sizes[tour], search.lengths[tour] = size, length
    for at in range(size + 1):
        search.tours[tour, at] = search.tours[_TRIAL, at]


@helper
def _add_supply(search: _Annealing, node: int, sign: int) -> None:
    """Add a node's supply to the trial tour, or with a `sign` of -1 take it away."""
    clusters = search.clusters
    search.visited[node] = sign > 0
    for entry in range(clusters.node_starts[node], clusters.node_starts[node + 1]):
        search.held[clusters.node_cluster[entry]] += sign * clusters.node_supply[entry]


@helper
def _copy_current(search: _Annealing, stops: Ints) -> int:
    """Make the current tour the trial tour. Like the steps below, it returns the new size."""
    current, size = search.tours[_CURRENT], int(search.sizes[_CURRENT])
    for node in range(len(search.visited)):
        search.visited[node], search.successor[node] = False, _NO_NODE
    for cluster in range(len(search.held)):
        search.held[cluster] = 0
    turn = random_below(search.chance, size) if search.exactly_one else 0
    for at in range(size + 1):
        stops[at] = current[at + turn if at + turn <= size else at + turn - size]
        if not search.visited[stops[at]]:
            _add_supply(search, stops[at], 1)
    for at in range(size):
        search.successor[stops[at]] = stops[at + 1]
    return size


@helper
def _ruin(search: _Annealing, stops: Ints, size: int, afresh: bool) -> int:
    """Remove a stretch of the tour, the stops nearest to one, or stops at random."""
    chance, inner = search.chance, size - 1
    count = inner if afresh else min(inner, 1 + int(random_share(chance) ** 1.5 * min(size, _MOST_REMOVED)))
    way = _STRETCH if afresh else random_below(chance, _WAYS)
    first = random_below(chance, inner)
    for step in range(count):
        victim = stops[1 + (random_below(chance, inner) if way == _AT_RANDOM else (first + step) % inner)]
        if _NEAREST <= way < _AT_RANDOM:
            least = math.inf
            for at in range(1, size):
                if search.visited[stops[at]] and search.costs[stops[1 + first], stops[at]] < least:
                    victim, least = stops[at], search.costs[stops[1 + first], stops[at]]
        if search.visited[victim]:
            _add_supply(search, victim, -1)
    # Close the gaps.
    kept = 0
    for at in range(1, size + 1):
        if search.visited[stops[at]]:
            kept += 1
            stops[kept] = stops[at]
    return kept


@helper
def _recreate(search: _Annealing, stops: Ints, size: int) -> int:
    """Supply the clusters that are short, in random order, each time by the least detour for what a node adds."""
    clusters, chance, queue, short = search.clusters, search.chance, search.by_cluster, 0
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
            stops[place + 1] = chosen
            size, blind = size + 1, False
            _add_supply(search, chosen, 1)
    return size


@helper
def _cheapest_insertion(costs: Floats, stops: Ints, size: int, node: int) -> tuple[float, int]:
    """The least detour to a node, and the place after which the tour makes it."""
    least, place = math.inf, 0
    for at in range(size):
        detour = costs[node, stops[at]] + costs[node, stops[at + 1]] - costs[stops[at], stops[at + 1]]
        if detour < least:
            least, place = detour, at
    return least, place


@helper
def _gain(search: _Annealing, node: int) -> float:
    """The shares of the missing supplies that a node has, added up."""
    clusters, gain = search.clusters, 0.0
    for entry in range(clusters.node_starts[node], clusters.node_starts[node + 1]):
        missing = clusters.demand[clusters.node_cluster[entry]] - search.held[clusters.node_cluster[entry]]
        if missing > 0:
            gain += min(missing, clusters.node_supply[entry]) / missing
    return gain


@helper
def _lacking(search: _Annealing, node: int, other: int) -> bool:
    """Whether the tour would lack some supply with `other`, or `_NO_NODE`, in place of `node`."""
    clusters = search.clusters
    for entry in range(clusters.node_starts[node], clusters.node_starts[node + 1]):
        cluster = clusters.node_cluster[entry]
        missing = clusters.demand[cluster] - search.held[cluster] + clusters.node_supply[entry]
        if other != _NO_NODE:
            for rival in range(clusters.node_starts[other], clusters.node_starts[other + 1]):
                missing -= clusters.node_supply[rival] if clusters.node_cluster[rival] == cluster else 0
        if missing > 0:
            return True
    return False


@helper
def _drop_spare(search: _Annealing, stops: Ints, size: int) -> int:
    """Remove the stops that the order can do without, largest saving first. A plain GTSP has none."""
    costs = search.costs
    while not search.exactly_one:
        most, place = -math.inf, 0
        for at in range(1, size):
            a, node, b = stops[at - 1], stops[at], stops[at + 1]
            if not _lacking(search, node, _NO_NODE) and costs[a, node] + costs[node, b] - costs[a, b] > most:
                most, place = costs[a, node] + costs[node, b] - costs[a, b], at
        if place == 0:
            break
        _add_supply(search, stops[place], -1)
        for at in range(place, size):
            stops[at] = stops[at + 1]
        size -= 1
    return size


@helper
def _two_opt(search: _Annealing, stops: Ints, size: int) -> None:
    """Replace a new edge {a, b} and an edge {c, d} by {a, c} and {b, d}, for as long as that shortens the tour."""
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
                    _reverse(stops, left, right)
                    at = left - 1
                    break


@helper
def _reverse(stops: Ints, left: int, right: int) -> None:
    while left < right:
        stops[left], stops[right] = stops[right], stops[left]
        left, right = left + 1, right - 1


@helper
def _optimise_clusters(search: _Annealing, stops: Ints, size: int) -> None:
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
    # Take back the marks of `_list_options`, and follow the shortest way from its end.
    for option in range(layers[size + 1]):
        search.visited[options[option]] = False
    option = layers[size]
    for at in range(size - 1, 0, -1):
        option = before[option]
        _add_supply(search, stops[at], -1)
        stops[at] = options[option]
        _add_supply(search, stops[at], 1)
    search.visited[stops[0]] = search.visited[stops[size]] = True


@helper
def _list_options(search: _Annealing, stops: Ints, size: int) -> None:
    """List each stop, and the nodes that can replace it. Those are marked as visited, so that none is listed twice.

    Of a cluster's stops only one, at random, may be replaced. So no two replacements count on the same spare units.
    """
    clusters, replaceable, count = search.clusters, search.by_cluster, 0
    turn = random_below(search.chance, size)
    for step in range(size):
        node = stops[(step + turn) % size]
        for entry in range(clusters.node_starts[node], clusters.node_starts[node + 1]):
            replaceable[clusters.node_cluster[entry]] = node
    for at in range(size + 1):
        node, may_move, cluster = stops[at], 0 < at < size, 0
        search.layers[at], search.options[count] = count, node
        count += 1
        for entry in range(clusters.node_starts[node], clusters.node_starts[node + 1]):
            cluster = clusters.node_cluster[entry]
            may_move = may_move and replaceable[cluster] == node
        if not may_move:
            continue
        # The rivals come from the last of the node's clusters.
        for entry in range(clusters.starts[cluster], clusters.starts[cluster + 1]):
            rival = clusters.node[entry]
            if not search.visited[rival] and not _lacking(search, node, rival):
                search.visited[rival], search.options[count] = True, rival
                count += 1
    search.layers[size + 1] = count
