"""Each step against an enumeration of all paths of a tiny network."""

from collections import Counter

import numpy as np
import pytest

import sprpss
from sprpss.backends.native import splitting
from sprpss.backends.native.branching_rules import by_cost, by_extent
from sprpss.backends.native.cuts import with_rounded_rows
from sprpss.backends.native.incumbent import NO_TOUR
from sprpss.backends.native.refinement import Refiner
from sprpss.basics.settings import Settings
from sprpss.network import build_network


def tiny(seed, most):
    """The search's view of three aisles with two SKUs, whose bins hold up to `most` units."""
    random = np.random.default_rng(seed)
    stock = [
        {"sku": sku, "aisle": aisle, "position": int(position), "quantity": int(random.integers(1, most + 1))}
        for aisle in range(3)
        for sku, position in zip("aab", random.permutation(9) + 1, strict=False)
    ]
    order = {sku: sum(row["quantity"] for row in stock if row["sku"] == sku) * 2 // 5 for sku in "ab"}
    layout = {"aisles": [0, 3, 6], "cross_aisles": [0, 10], "depot": {"aisle": seed % 3, "cross_aisle": 0}}
    network = build_network(sprpss.Instance.from_dict({"layout": layout, "stock": stock, "order": order}), lean=True)
    return network, Refiner(network, Settings(), 10**6)


def paths(diagram, node=0):
    """Every path from a node to the sink, as a mapping from its actions to what they collect."""
    if node == len(diagram.first_arc) - 2:
        return {(): Counter()}
    found = {}
    for arc in range(diagram.first_arc[node], diagram.first_arc[node + 1]):
        later = paths(diagram, diagram.head[arc])
        for action in range(*diagram.first_action[diagram.group[arc] : diagram.group[arc] + 2]):
            units, entry = Counter(), diagram.entry[action]
            while entry:
                units[int(diagram.sku[entry])] += int(diagram.amount[entry])
                entry = diagram.rest[entry]
            if diagram.cost[action] < np.inf:
                found |= {(int(diagram.action[action]), *rest): units + more for rest, more in later.items()}
    return found


def meeting(diagram, rows):
    return {path for path, units in paths(diagram).items() if all(units[row] >= diagram.demand[row] for row in rows)}


@pytest.mark.parametrize("most", [3, 1000, 10**11])
def test_a_split_keeps_just_the_paths_that_cover_its_sku_however_many_digits_the_supplies_have(most):
    for seed in range(4):
        root = tiny(seed, most)[1].root
        finer, fits = splitting.split(root, np.zeros(2), 0, NO_TOUR, 10**5)
        assert fits
        assert set(paths(finer)) == meeting(root, [0])


@pytest.mark.parametrize("most", [3, 50, 10**11])
def test_rounded_rows_cut_off_no_tour(most):
    rows = 0
    for seed in range(4):
        root = tiny(seed, most)[1].root
        rounded, sku_of_row = with_rounded_rows(root)
        rows += len(sku_of_row) - 2
        for sku in range(2):
            assert meeting(rounded, np.flatnonzero(sku_of_row == sku)) == meeting(root, [sku])
    assert rows


def test_four_units_from_bins_of_three_need_two_bins():
    stock = [{"sku": "a", "aisle": aisle, "position": 1, "quantity": 3} for aisle in range(3)]
    layout = {"aisles": [0, 3, 6], "cross_aisles": [0, 10], "depot": {"aisle": 0, "cross_aisle": 0}}
    network = build_network(sprpss.Instance.from_dict({"layout": layout, "stock": stock, "order": {"a": 4}}), lean=True)
    rounded, sku_of_row = with_rounded_rows(Refiner(network, Settings(), 0).root)
    assert (rounded.demand.tolist(), sku_of_row.tolist()) == ([4, 2], [0, 0])
    assert set(rounded.amount[rounded.sku == 1].tolist()) == {1}


@pytest.mark.parametrize("seed", range(3))
def test_a_division_loses_no_path_and_leaves_each_part_fewer(seed):
    network, refiner = tiny(seed, 3)
    root = refiner.root
    for pair in by_extent(root, ()), by_cost(network, root, refiner.root_prices.paths):
        one, other = (set(paths(decision.narrow(network, root))) for decision in pair)
        assert one | other == set(paths(root))
        assert one - other
        assert other - one
