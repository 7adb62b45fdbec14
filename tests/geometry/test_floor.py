"""Distances, walks and stock out of reach."""

import itertools

import numpy as np
import pytest

import sprpss
from sprpss.geometry.floor import floor_of
from tests.brute_force import _distance, _point
from tests.cases import random_case


def graph(order, **layout):
    nodes = {"dock": [0, 0], "a": [0, 5], "b": [4, 8], "island": [9, 9]}
    edges = [["dock", "a"], ["a", "b", 5.5], ["dock", "b", 20]]
    stock = [{"sku": "bolt", "node": "b", "quantity": 3}, {"sku": "bolt", "node": "island", "quantity": 4}]
    layout = {"nodes": nodes, "edges": edges, "depot": "dock", **layout}
    return sprpss.Instance.from_dict({"layout": layout, "stock": stock, "order": order})


@pytest.mark.parametrize("ends", [False, True])
def test_distances_between_aisles_are_those_of_the_best_cross_aisle(ends):
    for data in (random_case(seed, ends=ends) for seed in range(100)):
        instance, layout = sprpss.Instance.from_dict(data), data["layout"]
        floor, stops = floor_of(instance.layout), instance.stock
        points = [(layout["aisles"][row.aisle], row.position) for row in stops]
        between = [_distance(layout, a, b) for a in points for b in points]
        assert floor.distances(stops)[:-2, :-2].ravel().tolist() == pytest.approx(between)
        legs = itertools.pairwise([_point(layout, layout["depot"]), *points])
        length = layout["depot"]["offset"] + sum(_distance(layout, a, b) for a, b in legs)
        finishes = layout.get("ends") or [layout["depot"]]
        length += min(_distance(layout, points[-1], _point(layout, end)) + end["offset"] for end in finishes)
        assert floor.length(stops) == pytest.approx(length)


def test_a_tour_on_a_graph_names_every_node_that_it_passes():
    solution = sprpss.solve(graph({"bolt": 3}))
    assert (solution.length, solution.nodes) == (21, ("dock", "a", "b", "a", "dock"))
    assert solution.path == ((0, 0), (0, 5), (4, 8), (0, 5), (0, 0))
    assert [row.node for row in solution.unreachable] == ["island"]


def test_an_order_that_needs_stock_out_of_reach_is_infeasible_and_names_it():
    solution = sprpss.solve(graph({"bolt": 5}))
    assert (solution.status, solution.shortages) == ("infeasible", {"bolt": 2})
    assert [row.node for row in solution.unreachable] == ["island"]


def test_an_open_tour_takes_the_nearest_end_that_can_be_reached():
    solution = sprpss.solve(graph({"bolt": 1}, ends=["island", "dock", "a"]))
    assert (solution.length, solution.nodes) == (16, ("dock", "a", "b", "a"))


def test_a_floor_whose_ends_are_all_out_of_reach_is_refused():
    with pytest.raises(sprpss.InputError, match="no walkway leads from the depot 'dock' to any of the ends"):
        sprpss.solve(graph({"bolt": 1}, ends=["island"]))


def test_orders_on_one_layout_share_its_floor():
    assert floor_of(graph({"bolt": 1}).layout) is floor_of(graph({"bolt": 2}).layout)


def test_without_time_distances_on_a_graph_are_overestimates():
    instance = sprpss.example("fishbone")
    floor, clock = floor_of(instance.layout), itertools.chain([1, 1], itertools.repeat(0))
    exact, rough = floor.distances(instance.stock), floor.distances(instance.stock, clock.__next__)
    assert (rough >= exact).all()
    assert (rough > exact).any()
    assert (rough == rough.T).all()


@pytest.mark.parametrize("ends", [False, True])
def test_a_walk_reaches_a_terminal_between_two_aisles_along_its_cross_aisle(ends):
    # From (5, 0) to the far corner (10, 10) and back is 2 * (5 + 10).
    terminal = {"x": 5, "cross_aisle": 0}
    layout = {"aisles": [0, 10], "cross_aisles": [0, 10], "depot": terminal} | ({"ends": [terminal]} if ends else {})
    stock = [{"sku": "a", "aisle": 1, "position": 10, "quantity": 1}]
    instance = sprpss.Instance.from_dict({"layout": layout, "stock": stock, "order": {"a": 1}})
    solution = sprpss.solve(instance, formulation="gtsp")
    assert (solution.length, solution.path) == (30, ((5, 0), (10, 0), (10, 10), (10, 0), (5, 0)))
    for data in (random_case(seed, ends=ends) for seed in range(300)):
        instance, layout = sprpss.Instance.from_dict(data), data["layout"]
        for (x, y), (to_x, to_y) in itertools.pairwise(floor_of(instance.layout).walk(instance.stock)):
            assert (x == to_x and x in layout["aisles"]) or (y == to_y and y in layout["cross_aisles"])


def test_the_table_ends_with_the_depot_and_the_end_and_puts_half_of_a_cost_on_each_leg():
    """The stops lie 2 and 5 up the depot's aisle. The end lies 3 across, and 1 off its cross-aisle."""
    layout = {"aisles": [0, 3], "cross_aisles": [0, 20], "depot": {"aisle": 0, "cross_aisle": 0, "offset": 7}}
    layout["ends"] = [{"aisle": 1, "cross_aisle": 0, "offset": 1}]
    stock = [{"sku": "a", "aisle": 0, "position": y, "quantity": 1} for y in (2, 5)]
    plain = {"layout": layout, "stock": stock, "order": {}}
    for data in (plain, plain | {"layout": layout | {"closed": [{"aisle": 1, "from": 5}]}}):
        instance = sprpss.Instance.from_dict(data)
        floor = floor_of(instance.layout)
        assert (floor.offset, floor.distances(instance.stock)[:2].tolist()) == (7, [[0, 3, 2, 6], [3, 0, 5, 9]])
        with_costs = floor.distances(instance.stock, costs=np.array([10.0, 20.0]))
        assert with_costs[:2].tolist() == [[0, 18, 7, 11], [18, 0, 15, 19]]
