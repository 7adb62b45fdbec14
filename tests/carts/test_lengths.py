"""The lengths that the search works with, against brute force."""

import random

import numpy as np
import pytest

import sprpss
from sprpss.carts.annealing import Heat, anneal, fill
from sprpss.carts.assignment import empty_carts
from sprpss.carts.bin_choices import BinChoices
from sprpss.carts.bitmap_lengths import bitmaps_of, cart_lengths
from sprpss.carts.claims import first_claims
from sprpss.carts.effort import Budget, Effort
from sprpss.carts.partitioning import flattened
from sprpss.carts.pool import empty_pool
from sprpss.geometry.floor import floor_of
from sprpss.geometry.policies import POLICIES
from tests.brute_force import policy_length, shortest_graph_tour, shortest_tour
from tests.carts.waves import length_in_full_stock, random_wave
from tests.cases import random_case
from tests.floors import as_graph, random_closed, random_graph


def fixed_stops(wave):
    return [[wave.bins[sku][0] for sku in order] for order in wave.orders]


def shaken(workload, bitmaps, tours):
    """The carts after many steps at a temperature that takes most of them."""
    carts, count = empty_carts(workload, seed=1), workload.most_carts
    fill(carts, bitmaps, tours, np.arange(len(workload.orders)) % count, False)
    heat = Heat(temperature=20.0, penalty=10.0, hope=100.0, most_carts=count, late_price=0.0)
    anneal(carts, bitmaps, tours, empty_pool(0), heat, 300)
    return carts


@pytest.mark.parametrize("seed", range(60))
def test_bitmaps_give_the_shortest_tour_of_any_cart(seed):
    """Up to 30 depths take three chunks, and the depot may stand off the aisles or at the back."""
    wave, rng = random_wave(seed, 30, bins=1, skus=30, blocks=1), random.Random(seed)
    carts = [tuple(rng.sample(range(30), rng.randint(1, 4))) for _ in range(8)]
    lengths = cart_lengths(bitmaps_of(wave.layout, fixed_stops(wave), 1), *flattened(carts))
    assert lengths.tolist() == pytest.approx([length_in_full_stock(wave, cart) for cart in carts])


@pytest.mark.parametrize("seed", range(10))
def test_exchanges_keep_the_exact_lengths_right_where_orders_share_places(seed):
    wave = random_wave(seed, 14, bins=1, skus=6, blocks=1)
    count = wave.workload.most_carts
    carts = shaken(wave.workload, bitmaps_of(wave.layout, fixed_stops(wave), count), None)
    expected = [length_in_full_stock(wave, np.flatnonzero(carts.cart_of == cart)) for cart in range(count)]
    assert carts.length.tolist() == pytest.approx(expected)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("seed", range(10))
def test_exchanges_keep_tours_real_and_within_the_stock(seed, policy):
    free = policy == "optimal"
    wave = random_wave(seed, 14, bins=3, skus=8, scarce=True, blocks=None if free else 1, ends=free, policy=policy)
    workload = wave.workload
    claims = [cart.claim for cart in first_claims(workload, [(order,) for order in range(14)])]
    choices = BinChoices(workload, claims, workload.waves)
    tours = choices.tours(workload.most_carts, Budget(Effort.for_run(14)))
    carts = shaken(workload, None, tours)
    bins, bin_of_pick = [workload.ledger.rows[row] for row in choices.rows], tours.option_bin[tours.taken]
    taken = np.bincount(bin_of_pick, tours.units, len(bins))
    assert (taken + tours.left).tolist() == [row.quantity for row in bins]
    assert tours.left.min() >= 0
    assert not tours.owed.any()
    for cart in np.flatnonzero(carts.size):
        picks = tours.picks[cart, : tours.size[cart]]
        assert sorted(picks) == np.flatnonzero(carts.cart_of[tours.order] == cart).tolist()
        stops = [bins[at] for at in bin_of_pick[picks]]
        points = [(wave.layout.aisles[stop.aisle], stop.position) for stop in stops]
        length = floor_of(wave.layout).length(stops) if free else policy_length(wave.layout.to_dict(), policy, points)
        assert carts.length[cart] == pytest.approx(length)


@pytest.mark.parametrize("make", [random_case, random_closed, random_graph])
@pytest.mark.parametrize("ends", [False, True])
def test_one_network_gives_the_shortest_tour_of_any_cart_on_any_floor(make, ends):
    checked = 0
    for seed in range(40):
        data, rng = make(seed, ends=ends), random.Random(seed)
        instance = sprpss.Instance.from_dict(data)
        reached = [at for at, way in enumerate(floor_of(instance.layout).from_depot(instance.stock)) if way < np.inf]
        bitmaps = bitmaps_of(instance.layout, [[instance.stock[at]] for at in reached], 1) if reached else None
        for _ in range(4 if bitmaps else 0):
            cart = rng.sample(range(len(reached)), rng.randint(1, min(4, len(reached))))
            stock = [data["stock"][reached[at]] | {"sku": str(at), "quantity": 1} for at in cart]
            case = {"layout": data["layout"], "stock": stock, "order": {row["sku"]: 1 for row in stock}}
            solve = shortest_tour if make is random_case else shortest_graph_tour
            expected = solve(as_graph(case) if make is random_closed else case)
            assert cart_lengths(bitmaps, *flattened([cart])).tolist() == pytest.approx([expected])
            checked += 1
    assert checked > 80
