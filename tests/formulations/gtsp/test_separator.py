"""The separator against enumeration of all sets and all tours."""

import itertools
import random

import numpy as np
import pytest

import sprpss
from sprpss.basics.settings import Settings
from sprpss.formulations.gtsp import sets, warehouse
from sprpss.formulations.gtsp.problem import edges_of
from sprpss.formulations.gtsp.separator import GsecSeparator
from sprpss.formulations.gtsp.support import Support
from sprpss.solving.plain_gtsp import problem_of
from tests.cases import random_case
from tests.formulations.gtsp.graphs import cycles_on, random_gtsp


def separator_of(problem):
    return GsecSeparator(problem, np.argwhere(np.triu(np.ones_like(problem.costs), 1)), [])


def in_a_warehouse(seed):
    instance = sprpss.Instance.from_dict(random_case(seed, places=6))
    return warehouse.problem_of(instance, warehouse.stops_of(instance), Settings())


def plain(seed):
    return problem_of(random_gtsp(seed, nodes=8))


def point_of(separator, cycles):
    numbers = {edge: at for at, edge in enumerate(map(tuple, separator.edges.tolist()))}
    values = np.zeros(len(numbers) + len(separator.problem.costs))
    for cycle in cycles:
        np.add.at(values, [*map(numbers.get, edges_of(cycle)), *(len(numbers) + node for node in cycle)], 1)
    return values


def subsets(nodes):
    return (chosen for size in range(1, nodes + 1) for chosen in itertools.combinations(range(nodes), size))


def fills(problem, nodes):
    return all(sum(held.get(node, 0) for node in nodes) >= need for need, held in problem.clusters.listed())


def visits(problem):
    """Every set of nodes that a tour may have."""
    enough = [nodes for nodes in subsets(len(problem.costs)) if fills(problem, nodes)]
    return [nodes for nodes in enough if not problem.exactly_one or len(nodes) == len(problem.clusters.demand)]


def random_cycles(rng, nodes):
    nodes = rng.sample(nodes, len(nodes))
    split = rng.randint(2, len(nodes) - 2) if len(nodes) > 3 and rng.random() < 0.6 else 0
    return [nodes[:split], nodes[split:]] if split else [nodes]


def mixed_points(separator, seed):
    """Mixes of tours and of pairs of subtours: they meet every row but the GSECs."""
    rng, choices = random.Random(seed), visits(separator.problem)
    for _ in range(6):
        parts = [point_of(separator, random_cycles(rng, rng.choice(choices))) for _ in range(rng.randint(1, 3))]
        yield np.average(parts, axis=0, weights=[rng.randint(1, 4) for _ in parts])


def violation(separator, values, inside):
    """That of the strongest of GSEC, GSEC' and GSEC'' for one set, from their definitions."""
    problem, (x, y) = separator.problem, separator.support(values)
    outside = [node for node in range(len(problem.costs)) if node not in inside]
    border = sum(value for (i, j), value in x.items() if (i in inside) != (j in inside))
    worth = [
        max(y.get(node, 0) for node in side) if fills(problem, other) else 1
        for side, other in [(inside, outside), (outside, inside)]
    ]
    return 2 * (sum(worth) - 1) - border


@pytest.mark.parametrize("problem", [in_a_warehouse, plain])
def test_minimum_cuts_find_a_violated_set_exactly_where_enumeration_does(problem):
    answers = []
    for seed in range(40):
        separator = separator_of(problem(seed))
        nodes, edges = len(separator.problem.costs), len(separator.edges)
        for values in mixed_points(separator, seed):
            worst = max(violation(separator, values, inside) for inside in subsets(nodes - 1))
            support = Support.of(separator.edges, values[:edges], values[edges:])
            cuts = separator.cuts(support, {"minimum cut": separator.minimum_cuts(support)})
            assert bool(cuts) == (worst > 1e-6), seed
            answers.append(bool(cuts))
    assert 20 < sum(answers) < len(answers) - 20


@pytest.mark.parametrize("problem", [in_a_warehouse, plain])
def test_every_cut_is_violated_as_its_set_says_and_removes_no_tour(problem):
    sources, kinds = set(), set()
    for seed in range(25):
        separator = separator_of(problem(seed))
        tours = np.array([point_of(separator, [c]) for nodes in visits(separator.problem) for c in cycles_on(nodes)])
        for values in mixed_points(separator, seed):
            for cut in separator.separate(values, False):
                lacking = cut.lower - cut.coefficients @ values[cut.indices]
                assert 2 * lacking == pytest.approx(violation(separator, values, cut.inside))
                assert lacking > 0
                assert (tours[:, cut.indices] @ cut.coefficients >= cut.lower).all()
                sources.add(cut.found_by)
                kinds.add(cut.kind)
    assert sources >= {"spanning tree", "minimum cut"}
    assert kinds == ({"GSEC''"} if problem is plain else {"GSEC'", "GSEC''", "cover"})


@pytest.mark.parametrize("problem", [in_a_warehouse, plain])
def test_an_integer_point_is_cut_off_exactly_if_it_has_subtours(problem):
    for seed in range(30):
        separator, rng = separator_of(problem(seed)), random.Random(seed)
        for nodes in visits(separator.problem)[-5:]:
            cycles = random_cycles(rng, nodes)
            assert bool(separator.separate(point_of(separator, cycles), True)) == (len(cycles) > 1)


def two_triangles(clusters):
    separator = separator_of(problem_of(sprpss.GtspInstance(np.ones((6, 6)), clusters)))
    values = point_of(separator, [[0, 1, 2], [3, 4, 5]])
    return separator.separate(values, True)


@pytest.mark.parametrize(
    ("clusters", "kind", "lower"),
    [
        ([[0, 3], [1, 4], [2, 5]], "GSEC", -1),
        ([[0, 1], [2, 3, 4, 5]], "GSEC'", 0),
        ([[0, 1, 2], [3, 4, 5]], "GSEC''", 1),
    ],
)
def test_a_set_yields_the_strongest_kind_that_its_clusters_allow(clusters, kind, lower):
    (cut,) = two_triangles(clusters)
    assert (cut.kind, cut.lower) == (kind, lower)


def test_a_set_takes_in_the_unused_nodes_that_complete_a_cluster():
    # Nodes 6 and 7 are unused, and each lies next to the triangle that its cluster is not in.
    distances = np.full((8, 8), 5.0)
    distances[6, 3] = distances[3, 6] = distances[7, 0] = distances[0, 7] = 1
    separator = separator_of(problem_of(sprpss.GtspInstance(distances, [[0, 1, 2, 6], [3, 4, 5, 7]])))
    (cut,) = separator.separate(point_of(separator, [[0, 1, 2], [3, 4, 5]]), True)
    assert cut.kind == "GSEC''"
    assert cut.inside in [(0, 1, 2, 6), (3, 4, 5, 7)]


def test_the_spanning_tree_joins_the_heaviest_edges_first():
    edges = np.array([(0, 1), (1, 2), (2, 3), (0, 3)])
    found = sets.spanning_tree_sets(Support.of(edges, np.array([0.9, 0.5, 1.0, 0.1]), np.ones(4)))
    assert [np.flatnonzero(row).tolist() for row in found] == [[2, 3], [0, 1], [0, 1, 2, 3]]


def test_a_fan_is_a_node_with_both_edges_into_one_cluster():
    problem = problem_of(sprpss.GtspInstance(np.ones((3, 3)), [[0], [1, 2]]))
    support = Support.of(np.array([(0, 1), (0, 2)]), np.array([0.5, 0.5]), np.array([0.5, 0.5, 0.5]))
    assert sets.fans(support, problem.clusters).tolist() == [[True, True, True]]
