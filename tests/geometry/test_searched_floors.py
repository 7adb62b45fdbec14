"""Distances and walks on graphs and between closed stretches, against networkx."""

import itertools
import math

import networkx as nx
import pytest

import sprpss
from sprpss.basics.settings import Settings
from sprpss.geometry import walkways
from sprpss.geometry.floor import floor_of, unreachable
from sprpss.geometry.touring import hasty_tour, tour_through
from sprpss.problem.layout import GraphLayout
from tests.floors import as_graph, random_closed, random_graph


def drawn_as_graph(data):
    """The instance, and for the same floor as a graph: the layout, the networkx graph, and each stock row's node."""
    twin = sprpss.Instance.from_dict(data if "nodes" in data["layout"] else as_graph(data))
    return sprpss.Instance.from_dict(data), twin.layout, twin.layout.graph, [row.node for row in twin.stock]


def verify(instance, tour):
    sprpss.verify(instance, sprpss.Solution("feasible", **tour._asdict()))


@pytest.mark.parametrize("make", [random_graph, random_closed])
@pytest.mark.parametrize("ends", [False, True])
def test_reach_distances_and_lengths_are_those_of_networkx(make, ends):
    for seed in range(60):
        instance, layout, graph, nodes = drawn_as_graph(make(seed, ends=ends))
        floor, distance = floor_of(instance.layout), dict(nx.all_pairs_dijkstra_path_length(graph))
        in_reach = [node in distance[layout.depot] for node in nodes]
        assert (floor.from_depot(instance.stock) < math.inf).tolist() == in_reach
        stops, nodes = list(itertools.compress(instance.stock, in_reach)), list(itertools.compress(nodes, in_reach))
        between = [distance[a][b] for a in nodes for b in nodes]
        for many in (False, True):
            assert floor.distances(stops, many=many)[:-2, :-2].ravel().tolist() == pytest.approx(between)
        if stops:
            length = sum(distance[a][b] for a, b in itertools.pairwise([layout.depot, *nodes]))
            length += min(distance[nodes[-1]].get(end, math.inf) for end in layout.ends or [layout.depot])
            assert floor.length(stops) == pytest.approx(length)
            assert tour_through(instance, stops).length == pytest.approx(length)


def test_a_layout_is_a_frozen_networkx_graph_with_the_shortest_of_parallel_edges():
    nodes = {"d": (0, 0), "a": (3, 4), "island": (9, 9)}
    layout = GraphLayout(nodes, (("d", "a", 7), ("a", "d"), ("d", "a", 6), ("a", "a", 2)), "d")
    assert nx.is_frozen(layout.graph)
    assert (list(layout.graph), nx.shortest_path_length(layout.graph, "d", "a", "weight")) == (list(nodes), 5)
    assert layout.lengths == {("d", "a"): 5, ("a", "d"): 5, ("a", "a"): 2}
    assert layout.steps(["d", "a", "a", "island"]) == [5, 0, math.inf]


def test_the_growing_search_of_a_large_floor_finds_the_same_lengths(monkeypatch):
    monkeypatch.setattr(walkways, "_LARGE", 0)
    for seed in range(40):
        instance = sprpss.Instance.from_dict(random_graph(seed))
        floor = floor_of(instance.layout)
        stops = [row for row in instance.candidates if row not in unreachable(instance)]
        assert tour_through(instance, stops).length == pytest.approx(floor.length(stops))


@pytest.mark.parametrize("make", [random_graph, random_closed])
@pytest.mark.parametrize("ends", [False, True])
def test_long_past_the_time_limit_there_is_still_a_tour_that_fills_the_order(make, ends):
    late, checked = Settings(time_limit=0, started=-9.0), 0
    for seed in range(60):
        instance = sprpss.Instance.from_dict(make(seed, ends=ends))
        if make is random_graph or not unreachable(instance):
            verify(instance, hasty_tour(instance, "optimal", late))
            checked += 1
    assert checked > 15


def test_a_hasty_tour_goes_to_the_nearest_bins_in_reach_that_fill_the_order():
    layout = {"aisles": [0, 3], "cross_aisles": [0, 20], "depot": {"aisle": 0, "cross_aisle": 0}}
    layout["closed"] = [{"aisle": 1, "from": 0, "to": 2}]
    bins = [("a", 0, 4, 1), ("a", 0, 6, 2), ("a", 0, 15, 9), ("a", 1, 1, 9), ("b", 1, 2, 1), ("b", 0, 9, 1)]
    stock = [dict(zip(("sku", "aisle", "position", "quantity"), row, strict=True)) for row in bins]
    instance = sprpss.Instance.from_dict({"layout": layout, "stock": stock, "order": {"a": 3, "b": 1}})
    tour = hasty_tour(instance, "optimal", Settings())
    assert (tour.length, [pick.position for pick in tour.picks]) == (2 * 9, [4, 6, 9])


def test_stock_out_of_reach_does_not_make_the_search_over_stops_check_the_whole_stock_again(monkeypatch):
    layout = {"nodes": {"d": [0, 0], "s": [1, 0], "island": [5, 5]}, "edges": [["d", "s"]], "depot": "d"}
    stock = [{"sku": "a", "node": node, "quantity": 1} for node in ("island", "s")]
    instance = sprpss.Instance.from_dict({"layout": layout, "stock": stock, "order": {"a": 1}})
    monkeypatch.setattr(sprpss.Instance, "__post_init__", None)
    assert sprpss.solve(instance, "native", "gtsp").nodes == ("d", "s", "d")


def test_two_rows_may_add_up_past_the_limit_of_one_where_other_stock_is_out_of_reach():
    layout = {"nodes": {"d": [0, 0], "s": [1, 0], "island": [5, 5]}, "edges": [["d", "s"]], "depot": "d"}
    stock = [{"sku": "a", "node": node, "quantity": 6 * 10**11} for node in ("s", "s", "island")]
    assert sprpss.solve(sprpss.Instance.from_dict({"layout": layout, "stock": stock, "order": {"a": 1}})).length == 2


@pytest.mark.parametrize("make", [random_graph, random_closed])
def test_long_past_the_time_limit_a_tour_is_as_short_as_its_table_said(make):
    late = Settings(time_limit=0, started=-9.0)
    for seed in range(60):
        instance, layout, graph, nodes = drawn_as_graph(make(seed))
        distance = dict(nx.all_pairs_dijkstra_path_length(graph))
        reached = [
            (row, node) for row, node in zip(instance.stock, nodes, strict=True) if node in distance[layout.depot]
        ]
        if len(reached) < 2:
            continue
        floor_of(instance.layout).distances([row for row, _ in reached])
        walk = [layout.depot, *(node for _, node in reached[1:]), layout.depot]
        tour = tour_through(instance, [row for row, _ in reached[1:]], settings=late)
        assert tour.length == pytest.approx(sum(distance[a][b] for a, b in itertools.pairwise(walk)))
