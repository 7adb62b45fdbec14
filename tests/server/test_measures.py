"""What the form does to a layout."""

import copy
import json
import tomllib
from pathlib import Path

import pytest

import sprpss
from sprpss.server.office import steps
from sprpss.server.setup import Setup
from tests.routing.small import FLOOR, NAMED

STORED = sorted((Path(__file__).parents[1] / "stored").glob("*/layout.toml"))


def check(layout, **change):
    text = layout if isinstance(layout, str) else json.dumps(layout)
    return steps.check(Setup(), json.dumps({"layout": text, **change}).encode())


def changed(layout, name, value):
    return tomllib.loads(check(layout, measure={"name": name, "value": value})["layout"])


@pytest.mark.parametrize(
    ("name", "value", "one_way"),
    [
        ("Racks: From one aisle to the next, if even", 5, 5 + 4),
        ("Racks: From one cell to the next", 3, 3 + 1 + 3 * 3),
        ("Racks: Cells 1 and 2 face each other", True, 3 + 2),
        ("Each aisle's x: B", 2.5, 2.5 + 4),
        ("Aisles whose cells count from the back: B", True, 3 + 16),
        ("Depot: Its x", 2, 1 + 4),
        ("Depot: Its cross-aisle", "back", 3 + 16),
    ],
)
def test_a_measure_moves_a_bin_as_it_says(name, value, one_way):
    line = {"order": 1, "sku": "a", "location": "B-4", "quantity": 1}
    assert sprpss.route(changed(NAMED, name, value), None, [line]).length == 2 * one_way


def test_a_cross_aisle_is_added_and_erased_but_two_stay():
    three = changed(NAMED, "Cross-aisles: Add one at the y", 9.5)
    assert three["cross_aisles"] == {"front": 0, "middle": 9.5, "back": 20}
    assert changed(three, "Cross-aisles: The y of middle", None) == NAMED
    for name, value in ("Cross-aisles: The y of back", None), ("Depot: Its x", "far"), ("No: such", 1):
        with pytest.raises(sprpss.InputError):
            changed(NAMED, name, value)


@pytest.mark.parametrize("text", [json.dumps(FLOOR), *(path.read_text() for path in STORED)], ids=lambda text: "")
def test_a_change_keeps_all_else_of_a_layout(text):
    before = json.loads(text) if text.startswith("{") else tomllib.loads(text)
    assert changed(text, "The whole floor: Unit of length", "ft") == before | {"unit": "ft"}


@pytest.mark.parametrize("wrong", [5, "x", [], [[1]], {"a": {}}, {"a": None}])
def test_a_layout_of_any_wrong_shape_is_a_problem_and_no_crash(wrong):
    paths = [
        "aisles",
        "cross_aisles",
        "depot",
        "halls",
        "links",
        "locations.cells",
        "locations.from_back",
        "tables.columns",
    ]
    for path in [*paths, "locations", "places", "times", "tables"]:
        layout = holder = copy.deepcopy(NAMED)
        *outer, key = path.split(".")
        for name in outer:
            holder = holder.setdefault(name, {})
        holder[key] = wrong
        is_allowed = (wrong == [] and key == "from_back") or (key == "columns" and isinstance(wrong, dict))
        assert ("Error:" in check(layout)["parts"]["problems"]) != is_allowed, path
