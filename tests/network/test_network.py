import itertools

import pytest

import sprpss
from sprpss.basics.clock import OutOfTimeError, Timer
from sprpss.network import build_network, building
from tests.cases import random_case


def one_aisle(bins, **order):
    layout = {"aisles": [0], "cross_aisles": [0, 10], "depot": {"aisle": 0, "cross_aisle": 0}}
    stock = [{"sku": sku, "aisle": 0, "position": y, "quantity": units} for sku, y, units in bins]
    return sprpss.Instance.from_dict({"layout": layout, "stock": stock, "order": order})


def actions_of(network):
    """Cost and supply by label, for the sub-aisle of the first stage."""
    numbers = [action for action, stage in enumerate(network.actions.stage) if stage == 0]
    return {network.label(action): (network.actions.cost[action], network.supply(action)) for action in numbers}


def test_an_action_is_left_out_where_it_adds_nothing_or_leaves_the_demand_out_of_reach():
    # No `void`, `bottom(2)` or `top(9)`: they lack a unit that lies nowhere else. No `bottom(9)`: 5 is far enough.
    # Of the gaps that collect both units, (2, 9) is wider than (2, 5) and (5, 9).
    network = build_network(one_aisle([("a", 2, 1), ("a", 5, 1), ("a", 9, 1)], a=2))
    assert actions_of(network) == {
        "1pass": (10, {0: 2}),
        "2pass": (20, {0: 2}),
        "bottom(5)": (10, {0: 2}),
        "top(5)": (10, {0: 2}),
        "gap(2, 9)": (2 * 2 + 2 * 1, {0: 2}),
    }


@pytest.mark.parametrize("seed", range(30))
def test_each_action_supplies_what_lies_on_its_stretches_up_to_the_demand(seed):
    data = random_case(seed, blocks=1, bulk=seed % 2)
    instance = sprpss.Instance.from_dict(data)
    network, (front, back) = build_network(instance), data["layout"]["cross_aisles"]
    for action, stage in enumerate(network.actions.stage):
        aisle, block = network.place(stage)
        if block is None:
            continue
        kind, _, turns = network.label(action).rstrip(")").partition("(")
        ys = [float(y) for y in turns.split(", ") if y]
        up_to = back if kind.endswith("pass") else ys[0] if kind in ("bottom", "gap") else front - 1
        down_to = ys[-1] if kind in ("top", "gap") else back + 1
        passed = [row for row in data["stock"] if row["aisle"] == aisle and not up_to < row["position"] < down_to]
        held = [sum(row["quantity"] for row in passed if row["sku"] == sku) for sku in instance.order]
        capped = map(min, held, instance.order.values())
        assert network.supply(action) == {sku: units for sku, units in enumerate(capped) if units}


@pytest.mark.parametrize("blocks", [1, 2])
def test_without_scatter_the_network_is_the_classical_one_and_linear_in_the_aisles(blocks):
    def classical(aisles):
        places = itertools.product(range(aisles), [2, 3, 8, 12, 13, 19][: 3 * blocks])
        stock = [{"sku": f"{aisle}/{y}", "aisle": aisle, "position": y, "quantity": 1} for aisle, y in places]
        layout = {"aisles": list(range(aisles)), "cross_aisles": [0, 10, 20][: blocks + 1]}
        layout["depot"] = {"aisle": 0, "cross_aisle": 0}
        order = {row["sku"]: 1 for row in stock}
        return sprpss.Instance.from_dict({"layout": layout, "stock": stock, "order": order})

    networks = [build_network(classical(aisles), lean=True) for aisles in (10, 20, 30)]
    small, middle, large = (len(network.arcs.tail) for network in networks)
    assert large - middle == middle - small
    # One action of each kind, and no covering row: a plain shortest path, which needs no search.
    assert set(actions_of(networks[0])) == {"1pass", "2pass", "top(2)", "bottom(8)", "gap(3, 8)"}
    assert not networks[0].positions.demand.any()
    statistics = sprpss.solve(classical(30)).statistics
    assert (statistics["rounds"], statistics["splits"]) == (0, 0)


def test_a_network_past_the_memory_limit_is_refused():
    instance = sprpss.generate(aisles=50, cells=180, scatter=40, skus=30, demand="general")
    with pytest.raises(sprpss.InputError, match="does not fit the memory limit of 1 MiB; raise --memory-limit"):
        sprpss.solve(instance, memory_limit=1)


def test_the_bins_of_one_sku_at_a_position_share_a_row_up_to_the_demand():
    data = one_aisle([("a", 2, 2), ("b", 2, 1), ("a", 2, 2), ("a", 5, 1)], a=3, b=1).to_dict()
    for number, row in enumerate(data["stock"]):
        row["location"] = f"bin {number}"
    positions = build_network(sprpss.Instance.from_dict(data)).positions
    assert [column.tolist() for column in (positions.first, positions.sku, positions.supply)] == [
        [0, 2, 3],
        [0, 1, 0],
        [3, 1, 1],
    ]


def test_listing_the_gaps_of_a_crowded_sub_aisle_gives_up_where_no_time_is_left_for_it(monkeypatch):
    # Each gap must reach all 100 bins of the other SKUs, so 100 * 100 / 2 positions are tried: more than 1,000.
    instance = one_aisle([("a", 0, 1), ("a", 10, 1), *((str(at), at / 10, 1) for at in range(100))], a=1)
    instance = sprpss.Instance(instance.layout, instance.stock, {row.sku: 1 for row in instance.stock})
    monkeypatch.setattr(Timer, "remaining_with_grace", lambda timer: 1000 * building._SECONDS_PER_EFFORT)
    with pytest.raises(OutOfTimeError):
        build_network(instance)
