import random
import warnings

import pytest

import sprpss
from tests.routing.small import NAMED, route

FRONT = {"cross_aisle": "front"}
HALL = {key: NAMED[key] for key in ("aisles", "cross_aisles", "locations")}
SITE = {
    "depot": {"hall": "ground", "aisle": "A", **FRONT},
    "links": [{"from": {"hall": "ground", "x": 8, **FRONT}, "to": {"hall": "up", "aisle": "V", **FRONT}, "length": 25}],
    "halls": {"ground": HALL, "up": {**HALL, "aisles": {"U": 100, "V": 104}}},
}


def length(layout, *codes):
    return route(None, [{"order": 1, "sku": code, "location": code, "quantity": 1} for code in codes], layout).length


@pytest.mark.parametrize("seed", range(25))
def test_one_hall_has_the_tours_of_the_same_parallel_aisles(seed):
    """The two floors share no code for their distances."""
    chance = random.Random(seed)

    def terminal():
        across = {"x": chance.choice([-2, 1, 3, 7.5])} if chance.random() < 0.5 else {"aisle": chance.choice("ABC")}
        return {**across, "cross_aisle": chance.choice(["front", "middle"]), "offset": chance.choice([0, 2])}

    start = chance.randint(0, 17)
    closed = [{"aisle": chance.choice("ABC"), "from": start, "to": start + 2.5}, {"cross_aisle": "back", "from": 4}]
    hall = {**HALL, "cross_aisles": {"front": 0, "middle": 9.5, "back": 20}, "closed": closed[: chance.randint(0, 2)]}
    depot, *ends = (terminal() for _ in range(chance.randint(1, 3)))
    site = {"halls": {"h": hall}, "depot": {"hall": "h", **depot}, "ends": [{"hall": "h", **end} for end in ends]}
    stock = [
        {"sku": sku, "location": f"{chance.choice('ABC')}-{chance.randint(1, 19)}", "quantity": 1} for sku in "aabbccd"
    ]
    orders = [{"order": 1, "sku": sku, "quantity": 1} for sku in "abcd"]
    with warnings.catch_warnings(action="ignore"):
        assert route(stock, orders, site).length == route(stock, orders, {**hall, "depot": depot, "ends": ends}).length


def test_a_tour_takes_the_link_and_may_end_in_another_hall():
    assert length(SITE, "B-2", "U-5") == 2 * (8 + 25 + 4 + 5) + 2 * 2
    assert length({**SITE, "ends": [{"hall": "up", "aisle": "U", **FRONT}]}, "U-5") == 8 + 25 + 4 + 2 * 5


def test_columns_find_the_hall_by_its_aisle_or_by_its_name():
    assert route("sku,aisle,cell,qty a,V,3,1", "order,sku,qty 1,a,1", SITE).length == 2 * (8 + 25 + 3)
    twins = {**SITE, "halls": {"ground": HALL, "up": {**HALL, "aisles": {"A": 100, "V": 104}}}}
    assert route("sku,hall,aisle,cell,qty a,up,A,3,1", "order,sku,qty 1,a,1", twins).length == 2 * (8 + 25 + 4 + 3)
    with pytest.raises(sprpss.InputError, match="each have an aisle 'A'"):
        route("sku,aisle,cell,qty a,A,3,1", "order,sku,qty 1,a,1", twins)
    with pytest.raises(sprpss.InputError, match="fits the halls 'ground', 'up'"):
        length(twins, "A-3")


@pytest.mark.parametrize(
    ("place", "one_way"),
    [
        ({"aisle": "B", "cell": 4}, 3 + 4),
        ({"x": 4, "y": 5}, 3 + 5),
        ({"aisle": "B", "y": -3}, 3 + 3),
        ({"x": 1, "y": 22}, 20 + 1 + 2),
        ({"x": 12, "y": 4}, 12 + 4),
    ],
)
def test_a_single_place_may_lie_in_a_rack_or_just_outside(place, one_way):
    assert length({**NAMED, "places": {"Cage": place}}, "CAGE") == 2 * one_way


@pytest.mark.parametrize(
    ("x", "ys", "one_way"),
    [
        (0, [-3, -6], 6),
        (12, [2, 4, 6], 12 + 6),
        (12, [-3, -1, 0, 4], 12 + 3 + 4),
        (3, [22, 25], 3 + 25),
    ],
)
def test_the_way_to_a_place_outside_passes_the_others_in_its_line(x, ys, one_way):
    places = {f"P{y}": {"x": x, "y": y} for y in ys}
    lines = [{"order": 1, "sku": code, "location": code, "quantity": 1} for code in places]
    assert route(None, lines, {**NAMED, "places": places}).length == 2 * one_way


def test_a_bin_with_coordinates_is_picked_from_the_nearest_aisle(saved):
    layout = {**NAMED, "locations": {"table": str(saved("location,x,y\np,1,4\nq,2,4\nr,4.5,4", "bins.csv"))}}
    with pytest.warns(UserWarning, match="1 location midway between two: 'r'"):
        assert [length(layout, code) for code in "pq"] == [2 * 4, 2 * (3 + 4)]


def test_stock_that_is_not_picked_is_left_out_and_named_though_it_fits_the_pattern():
    routes = route("sku,location,qty a,A-1,5 a,B-9,1", "order,sku,qty 1,a,1", {**NAMED, "not_picked": ["a-*"]})
    assert routes.length == 2 * (3 + 9)
    assert "not_picked: 'A-1'" in str(routes)


def test_two_prefixes_in_a_column_of_cells_are_not_taken_for_one():
    assert route("sku,aisle,bay,qty a,B,C07,1 b,B,C9,1", "order,sku,qty 1,a,1").length == 2 * (3 + 7)
    with pytest.raises(sprpss.InputError, match="'C07' is not a number"):
        route("sku,aisle,bay,qty a,B,C07,1 b,B,D07,1", "order,sku,qty 1,a,1")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"links": []}, "none leads from the depot's hall to 'up'"),
        ({"depot": {"aisle": "A", **FRONT}}, "depot: the key 'hall' is missing"),
        ({"depot": {"hall": "attic", "aisle": "A", **FRONT}}, "'attic' is none of the names 'ground', 'up'"),
        ({"depot": {"hall": "up", "aisle": "A", **FRONT}}, "depot.aisle: 'A' is none of the names 'U', 'V'"),
        ({"links": [{**SITE["links"][0], "length": -1}]}, r"links\[0\].length: -1 is negative"),
        ({"halls": {**SITE["halls"], "ground": {**HALL, "locations": {"cells": [30]}}}}, r"halls\.ground\.locations"),
        ({"places": {"X": {"hall": "up", "aisle": "U", "y": 450}}}, "places.X: the position 450 is outside"),
        ({"places": {"X": {"hall": "up", "aisle": "U"}}}, "places.X: give aisle and y"),
    ],
)
def test_a_wrong_site_is_refused(change, message):
    with pytest.raises(sprpss.InputError, match=message):
        length({**SITE, **change}, "A-1")


def test_the_picks_and_the_report_name_the_halls(tmp_path):
    routes = route(None, "order,sku,location,quantity 1,a,U-5,1", SITE)
    assert list(routes.picks()[0].items())[-3:] == [("aisle", "U"), ("position", 5), ("hall", "up")]
    routes.write(report=tmp_path / "tours.html")
    page = (tmp_path / "tours.html").read_text(encoding="utf-8")
    assert all(f">{name}</text>" in page for name in ("ground", "up", "A", "V", "link, 25"))


@pytest.mark.parametrize("carts", [None, 2])
@pytest.mark.parametrize("listed_in", ["stock", "locations"])
def test_the_usual_practice_follows_the_sites_pick_sequence(saved, listed_in, carts):
    stock, orders = "sku,bin,qty,rank a,A-1,1,20 b,B-1,1,10 c,C-1,1,30", "order,sku,qty 1,a,1 1,b,1 1,c,1"
    layout, options = NAMED, {"columns": {"sequence": "rank"}}
    if listed_in == "locations":
        table = saved("location,Pick Sequence\nA-1,20\nB-1,30\nC-1,10", "bins.csv")
        layout, options = {**NAMED, "locations": {**NAMED["locations"], "table": str(table)}}, {}
    with warnings.catch_warnings(action="ignore"):
        routes = route(stock, orders, layout, cart_orders=carts, **options)
    # Each bin is 1 into its aisle. Across, B-A-C is 3 + 3 + 6 + 6, C-A-B is 6 + 6 + 3 + 3, and A-B-C only 12.
    assert routes.baseline == 3 * 2 + 18
    assert "pick sequence" in str(routes)
