"""The search over the stops of a small order, held to brute force on every kind of floor."""

import math

import pytest

import sprpss
from sprpss.backends.native import few
from sprpss.basics.clock import OutOfTimeError, Timer
from sprpss.basics.errors import UnsupportedError
from sprpss.basics.settings import Settings
from tests.brute_force import shortest_graph_tour, shortest_tour
from tests.cases import random_case
from tests.floors import as_graph, random_closed, random_graph
from tests.formulations.extremes import EXTREMES, extreme_case


def proved_length(instance):
    """The length of the tour that the search finds, once that is verified and is what the search claims."""
    outcome, tour = few.solve(instance, Settings(), patience=10)
    sprpss.verify(instance, sprpss.Solution("optimal", **tour._asdict()))
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(tour.length, rel=1e-9, abs=0))
    return tour.length


def check(data, optimum):
    assert proved_length(sprpss.Instance.from_dict(data)) == pytest.approx(optimum, rel=1e-9, abs=0), data


@pytest.mark.parametrize("ends", [False, True])
def test_aisles_of_any_number_of_blocks_give_the_optimum(ends):
    for seed in range(200):
        data = random_case(seed, blocks=1 + seed % 9, ends=ends, bulk=seed % 2)
        check(data, shortest_tour(data))


@pytest.mark.parametrize("ends", [False, True])
def test_graphs_give_the_optimum(ends):
    for seed in range(150):
        data = random_graph(seed, ends=ends)
        check(data, shortest_graph_tour(data))


@pytest.mark.parametrize("ends", [False, True])
def test_closed_stretches_give_the_optimum_of_the_same_floor_as_a_graph(ends):
    cases = [random_closed(seed, ends=ends) for seed in range(100)]
    cases = [data for data in cases if len(data["layout"]["aisles"]) > 1]
    fillable = [(data, optimum) for data in cases if (optimum := shortest_graph_tour(as_graph(data))) is not None]
    assert len(fillable) > 40
    for data, optimum in fillable:
        check(data, optimum)


@pytest.mark.parametrize("extreme", EXTREMES)
def test_extreme_distances_and_quantities_give_the_optimum(extreme):
    for seed in range(40):
        data = extreme_case(extreme, seed, blocks=1 + seed % 3)
        check(data, shortest_tour(data))


def test_orders_too_large_for_brute_force_agree_with_the_state_space():
    for seed in range(60):
        design = {"blocks": 1 + seed % 3, "demand": "general" if seed % 2 else "unit", "skus": 5 if seed % 2 else 10}
        instance = sprpss.generate(aisles=20, cells=30, scatter=4, storage="uniform", seed=seed, **design)
        assert proved_length(instance) == sprpss.solve(instance, "native", "nf").length


def one_sku_in_a_row(bins, demand):
    stock = [{"sku": "a", "quantity": 1, "aisle": 0, "position": y} for y in range(1, bins + 1)]
    layout = {"aisles": [0], "cross_aisles": [0, 1000], "depot": {"aisle": 0, "cross_aisle": 0}}
    return {"layout": layout, "stock": stock, "order": {"a": demand}}


def test_the_most_stops_that_fit_are_searched_and_one_more_is_refused():
    check(one_sku_in_a_row(40, 30), 2 * 30)
    with pytest.raises(UnsupportedError, match="too many stops"):
        few.solve(sprpss.Instance.from_dict(one_sku_in_a_row(40, 31)), Settings())


def test_a_search_that_runs_out_of_patience_claims_nothing():
    instance = sprpss.generate(aisles=20, cells=30, scatter=4, skus=12, storage="uniform")
    with pytest.raises(UnsupportedError, match="too many stops"):
        few.solve(instance, Settings(), patience=1e-5)


def test_distances_that_the_time_limit_cut_short_prove_nothing(monkeypatch):
    monkeypatch.setattr(Timer, "elapsed", lambda timer: 60.0)
    with pytest.raises(OutOfTimeError):
        few.solve(sprpss.example("fishbone"), Settings(time_limit=1))


def test_the_estimate_grows_with_the_stops_that_are_needed_and_not_with_the_choice():
    def estimate(bins, demand):
        return few.estimated_seconds(sprpss.Instance.from_dict(one_sku_in_a_row(bins, demand)))

    assert estimate(4, 2) == estimate(40, 2) < estimate(40, 20) < estimate(40, 30) == math.inf
