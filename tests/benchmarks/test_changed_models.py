"""The changed models of `published`. These tests also guard their use of the network's arrays and of `native`."""

import csv
import itertools
import random
import tarfile
from collections import Counter

import networkx as nx
import pytest

import sprpss
from benchmarks.harness import changed_models
from benchmarks.harness.changed_models import credited_optimum, optimum_over_ec7
from sprpss.backends.registry import find_backend
from sprpss.files.instances import parse_instance
from sprpss.files.text import decode
from tests.benchmarks.clones import PAST_EC7
from tests.brute_force import shortest_tour

CROSS_AISLES, WIDTH = (0, 9, 20), 2


def two_aisles(seed):
    rng = random.Random(seed)
    places = rng.sample([(aisle, y) for aisle in (0, 1) for y in range(1, 20) if y != 9], 6)
    stock = [{"sku": rng.choice("ab"), "aisle": at, "position": y, "quantity": rng.randint(1, 3)} for at, y in places]
    held = Counter()
    for row in stock:
        held[row["sku"]] += row["quantity"]
    depot = {"aisle": 0, "cross_aisle": rng.choice([0, 2])}
    layout = {"aisles": [0, WIDTH], "cross_aisles": list(CROSS_AISLES), "depot": depot}
    return {"layout": layout, "stock": stock, "order": {sku: rng.randint(1, units) for sku, units in held.items()}}


def credited_choices(data, aisle, block):
    """Each action of a sub-aisle as (length, edges at the front, edges at the back, passes, credit), by the rule."""
    front, back = CROSS_AISLES[block : block + 2]
    in_aisle = [row for row in data["stock"] if row["aisle"] == aisle]
    own = [row for row in in_aisle if front < row["position"] < back]
    ys = sorted(row["position"] for row in own)
    # With the y up to which, and the y from which on, the aisle's stock counts.
    actions = [(0, 0, 0, False, -1, 99), (back - front, 1, 1, True, 99, 99), (2 * (back - front), 2, 2, True, 99, 99)]
    actions += [(2 * (y - front), 2, 0, False, y, 99) for y in ys] + [(2 * (back - y), 0, 2, False, -1, y) for y in ys]
    actions += [(2 * (h - front + back - i), 2, 2, False, h, i) for h, i in itertools.combinations(ys, 2)]
    for *action, low, high in actions:
        counted = [row for row in in_aisle if not low < row["position"] < high]
        reached = {row["sku"] for row in own if row in counted}
        left = [row for row in data["stock"] if row in counted or row not in own]
        if all(units(left)[sku] >= demand for sku, demand in data["order"].items()):
            yield *action, units(row for row in counted if row["sku"] in reached)


def units(rows):
    return sum((Counter({row["sku"]: row["quantity"]}) for row in rows), Counter())


def shortest_credited_tour(data):
    """By trying every action in each of the four sub-aisles, and every use of the three cross-aisles."""
    sub_aisles = list(itertools.product((0, 1), (0, 1)))
    best = float("inf")
    for chosen in itertools.product(*(list(credited_choices(data, *place)) for place in sub_aisles)):
        if Counter(data["order"]) - sum((action[4] for action in chosen), Counter()):
            continue
        degree, passes = Counter(), []
        for (aisle, block), (_, at_front, at_back, through, _) in zip(sub_aisles, chosen, strict=True):
            degree.update({(aisle, block): at_front, (aisle, block + 1): at_back})
            passes += [((aisle, block), (aisle, block + 1))] * through
        if any((degree[0, cross] + degree[1, cross]) % 2 for cross in range(3)):
            continue
        for uses in itertools.product(*([1] if degree[0, cross] % 2 else [0, 2] for cross in range(3))):
            length = sum(action[0] for action in chosen) + WIDTH * sum(uses)
            if length < best:
                walk = nx.Graph([*passes, *[((0, cross), (1, cross)) for cross in range(3) if uses[cross]]])
                walk.add_nodes_from([*+degree, (0, data["layout"]["depot"]["cross_aisle"])])
                best = length if nx.is_connected(walk) else best
    return best


def test_native_and_highs_find_the_credited_optimum_of_brute_force():
    below_the_optimum = 0
    for seed in range(40):
        data = two_aisles(seed)
        expected = shortest_credited_tour(data)
        for solver in ("native", "highs"):
            assert credited_optimum(sprpss.Instance.from_dict(data), 60, solver) == (expected, solver), seed
        below_the_optimum += expected < shortest_tour(data)
    assert below_the_optimum >= 5


@pytest.mark.parametrize("seed", range(3))
def test_native_and_highs_agree_where_native_has_to_search(seed):
    instance = sprpss.generate(aisles=5, cells=12, scatter=4, skus=6, blocks=2, demand="general", seed=seed)
    assert credited_optimum(instance, 60) == (credited_optimum(instance, 60, "highs").length, "native")


def test_what_native_does_not_prove_goes_to_highs(monkeypatch):
    gives_up = sprpss.Backend("native", "", ("network",), str, lambda *_: (sprpss.Outcome("feasible", 1), None))
    monkeypatch.setattr(
        changed_models, "find_backend", lambda name: gives_up if name == "native" else find_backend(name)
    )
    data = two_aisles(0)
    assert credited_optimum(sprpss.Instance.from_dict(data), 60) == (shortest_credited_tour(data), "highs")


def test_the_rule_gives_the_published_values_of_two_classes(shared):
    with (shared / "data/mainz/results/results_SPRP-SS_two_block.csv").open() as table:
        published = {row["filename"]: int(row["objective"]) for row in csv.DictReader(table)}
    checked = 0
    with tarfile.open(shared / "data/mainz/instances.tar.xz", "r|*") as archive:
        for member in archive:
            name = member.name.rpartition("/")[2]
            if name.startswith(("varying_F2_m5_C180_a3_", "varying_F5_m10_C30_a15_")):
                instance = parse_instance(decode(archive.extractfile(member).read()), name, 2)
                assert credited_optimum(instance, 60) == (published[name], "native"), name
                checked += 1
    assert checked == 80


def test_table_ec7_misses_a_tour_that_starts_a_doubled_edge_at_the_depot():
    instance = parse_instance(decode(PAST_EC7.text().encode()), "past-ec7.txt", 2)
    assert shortest_tour(instance.to_dict()) == 64
    assert optimum_over_ec7(instance, 60) == (66, "highs")
