"""The step of lengths, and costs that keep their digits: a far coordinate must not hide a short difference."""

import random
from fractions import Fraction
from itertools import combinations

import pytest

import sprpss
from sprpss.backends.native.length_step import step_of
from sprpss.network import build_network


def one_aisle(cross_aisles, bins, **order):
    """The depot lies on the middle cross-aisle."""
    layout = {"aisles": [0], "cross_aisles": cross_aisles, "depot": {"aisle": 0, "cross_aisle": 1}}
    stock = [{"sku": sku, "aisle": 0, "position": y, "quantity": 1} for sku, y in bins]
    return sprpss.Instance.from_dict({"layout": layout, "stock": stock, "order": order})


def exact_optimum(instance):
    """In one aisle, a tour is twice the span of the depot and its stops. Fractions make that exact."""
    depot, spans = Fraction(instance.layout.cross_aisles[1]), []
    for size in range(1, len(instance.stock) + 1):
        for rows in combinations(instance.stock, size):
            if all(sum(row.sku == sku for row in rows) >= units for sku, units in instance.order.items()):
                ys = [depot, *(Fraction(row.position) for row in rows)]
                spans.append(max(ys) - min(ys))
    return float(2 * min(spans))


def assert_exact(instance):
    solution = sprpss.solve(instance, "native", "nf")
    assert (solution.status, solution.length) == ("optimal", pytest.approx(exact_optimum(instance), rel=1e-9, abs=0))


@pytest.mark.parametrize("cross_aisles", [[-(10**9), 0, 10], [-10, 0, 10**9], [10**8 - 9, 10**8, 10**8 + 9]])
def test_tours_that_differ_in_the_eighth_digit_are_told_apart_beside_a_far_coordinate(cross_aisles):
    for seed in range(40):
        rng = random.Random(seed)
        bins = [(sku, cross_aisles[1] + side * (1 + rng.randint(0, 9) * 3e-8)) for sku in "ab" for side in (-1, 1)]
        assert_exact(one_aisle(cross_aisles, bins, a=1, b=rng.randint(1, 2)))


def test_a_bin_at_the_depot_beats_one_that_is_a_rounding_error_away():
    assert_exact(one_aisle([-19, -18, -17], [("a", -18), ("a", -17.999999999999996)], a=1))


def ring(*lengths, bins):
    """Nodes 0, 1, 2 and so on in a ring, with the depot at 0."""
    edges = [[at, (at + 1) % len(lengths), length] for at, length in enumerate(lengths)]
    layout = {"nodes": {at: [0, 0] for at in range(len(lengths))}, "edges": edges, "depot": 0}
    stock = [{"sku": "a", "node": node, "quantity": 1} for node in bins]
    return sprpss.Instance.from_dict({"layout": layout, "stock": stock, "order": {"a": 1}})


@pytest.mark.parametrize("lengths", [(3e-8, 10**9, 2e-8), (2e-8, 10**9, 3e-8)])
def test_a_short_walk_into_a_corridor_keeps_its_digits_beside_a_long_edge(lengths):
    solution = sprpss.solve(ring(*lengths, bins=[1, 2]), "native", "nf")
    assert (solution.status, solution.length, solution.bound) == ("optimal", 4e-8, 4e-8)


@pytest.mark.parametrize(
    ("lengths", "step"), [((1, 2, 3), 2), ((1, 1, 1), 1), ((0.3, 0.6, 0.6), 0.3), ((1, 1, 2**0.5), 0)]
)
def test_the_step_divides_the_ring_and_each_way_there_and_back(lengths, step):
    assert step_of(build_network(ring(*lengths, bins=[1, 2]))) == pytest.approx(step)


@pytest.mark.parametrize(("name", "optimum"), [("grid-far", 4.0000006), ("grid-shift", 4.000000149012), ("one-ulp", 0)])
def test_the_shared_files_have_their_exact_optima(name, optimum, shared):
    solution = sprpss.solve(sprpss.read(shared / f"data/faults/{name}.json"), "native", "nf")
    assert (solution.status, solution.length) == ("optimal", pytest.approx(optimum, rel=1e-11, abs=0))
