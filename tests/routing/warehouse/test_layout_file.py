import json

import pytest

import sprpss
from tests.routing.small import FLOOR, NAMED, route


def places(layout, *codes):
    lines = [{"order": at, "sku": "a", "location": code, "quantity": 1} for at, code in enumerate(codes)]
    return [(row["aisle"], row["position"]) for row in route(None, lines, layout).picks()]


def coded(aisles=None, **locations):
    first = next(iter(aisles or "A"))
    floor = {"aisles": aisles or NAMED["aisles"], "depot": {"aisle": first, "cross_aisle": "front"}}
    return {**NAMED, **floor, "locations": NAMED["locations"] | locations}


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("layout.json", json.dumps(FLOOR)),
        ("instance.json", json.dumps({"version": 1, "layout": FLOOR, "stock": [], "order": {}})),
        ("layout.toml", "aisles = [0, 3, 6]\ncross_aisles = [0, 20]\ndepot = {aisle = 0, cross_aisle = 0}"),
        (
            "LAYOUT.TXT",
            "\ufeffVersion = 1\r\naisles = [0, 3, 6]\ncross_aisles = [0, 20]\n[Depot]\nx = 0\ncross_aisle = 0",
        ),
    ],
)
def test_the_fields_of_an_instances_layout_are_a_layout_file(tmp_path, name, content):
    (tmp_path / name).write_text(content, encoding="utf-8", newline="")
    assert route("sku,aisle,position,quantity a,2,4,1", "order,sku,quantity 1,a,1", tmp_path / name).length == 20


@pytest.mark.parametrize(("x", "length"), [(4.5, 2 * (1.5 + 2)), (-10, 2 * (13 + 2)), (50, 2 * (47 + 2))])
def test_the_depot_may_lie_between_or_beyond_the_aisles(x, length):
    layout = {**NAMED, "depot": {"x": x, "cross_aisle": "Front"}}
    assert route(None, "order,sku,location,quantity 1,a,B-2,1", layout).length == length


@pytest.mark.parametrize(
    ("aisles", "pattern", "code", "place"),
    [
        ({"A11": 0, "A1": 3}, "{aisle}-{cell}-{level}", "a11-19-04", ("A11", 19)),
        ({"A11": 0, "A1": 3}, "{aisle}-{cell}-{level}", "A01-007-top", ("A1", 7)),
        ({"A11": 0, "A07": 3}, "{aisle}{cell:2}*", "A1119504", ("A11", 19)),
        ({"A": 0, "AB": 3}, "{aisle}{cell}{level}", "AB12C", ("AB", 12)),
        ({"1": 0, "2": 3}, "{zone}.{aisle:2}{cell:2}", "north.0205", ("2", 5)),
        ({"N-1": 0, "N-2": 3}, "{aisle}-{position}", "N-2-4.5", ("N-2", 4.5)),
    ],
)
def test_a_pattern_takes_a_code_apart(aisles, pattern, code, place):
    assert places(coded(aisles, pattern=pattern), code) == [place]


def test_a_code_with_two_readings_is_refused():
    with pytest.raises(sprpss.InputError, match="in two ways"):
        places(coded({"A1": 0, "A11": 3}, pattern="{aisle}{cell}"), "A112")


def test_facing_cells_share_a_position_and_may_count_from_the_back():
    layout = coded(cells=[2, {"first": 10.1, "step": 0.1, "count": 3}], facing=True, from_back=["b"])
    assert places(layout, "A-1", "A-2", "A-3", "A-8", "B-1", "B-8") == [
        *[("A", 2), ("A", 2), ("A", 10.1), ("A", 10.3)],
        *[("B", 10.3), ("B", 2)],
    ]


def test_two_racks_at_one_x_share_an_aisle_and_cells_may_start_at_0():
    assert places(coded({"L": 0, "R": 0, "M": -4}, first_cell=0), "L-0", "R-0", "M-1") == [
        ("L/R", 1),
        ("L/R", 1),
        ("M", 2),
    ]


def test_a_table_beside_the_layout_file_goes_before_the_pattern(tmp_path):
    (tmp_path / "bins.csv").write_text("Name;Aisle;Position\nCAGE;C;19,5\nA-1;B;2\n")
    (tmp_path / "layout.json").write_text(json.dumps(coded(table="bins.csv", columns={"location": "Name"})))
    assert places(tmp_path / "layout.json", "cage", "A-1", "A-2") == [("C", 19.5), ("B", 2), ("A", 2)]
    routes = route(None, "order,sku,location,quantity 1,a,cage,1", tmp_path / "layout.json")
    with pytest.raises(sprpss.InputError, match="also an input"):
        routes.write(tmp_path / "bins.csv")
    (tmp_path / "bins.csv").write_text("Name;Aisle;Cell\nCAGE;C;1\ncage;B;2\n")
    with pytest.raises(sprpss.InputError, match=r"bins\.csv: row 3: the location 'cage' has another place"):
        places(tmp_path / "layout.json", "cage")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("aisles = [0,", "not valid TOML"),
        ({"nodes": {"depot": [0, 0]}, "edges": []}, "the key 'depot' is missing"),
        ("aisles = [0]\n[cross_aisles]\nfront = 0\n\ndepot = {}", "'depot' is inside 'cross_aisles'"),
        ({**NAMED, "places": {"not_picked": ["DOCK"]}}, "'not_picked' is inside 'places'"),
        ({**NAMED, "times": {"speed": 1, "closed": [{"aisle": "A"}]}}, "'closed' is inside 'times'"),
        ({"nodes": {"ends": [0, 0], "edges": [["ends", "ends"]]}, "depot": "ends"}, "'edges' is inside 'nodes'"),
        ({**NAMED, "version": 4, "lifts": []}, "format version 4 is newer"),
        ({**NAMED, "aisle": 1}, "unknown key 'aisle'"),
        ({**NAMED, "depot": {"aisle": 0, "cross_aisle": "front"}}, "depot.aisle: 0 is none of the names 'A', 'B', 'C'"),
        ({**NAMED, "aisles": {"A": "left"}}, "layout.aisles.A: expected a number"),
        ({**NAMED, "locations": {"pattern": "{aisle}-{cell}"}}, "'cells' must say where"),
        (coded(pattern="{aisle}-{bay}"), "needs {aisle} and {cell}, or {aisle} and {position}"),
        (coded(pattern="{aisle-{cell}"), "expected fields in braces"),
        (coded(cells={"first": 1, "step": 2, "count": 11}), "a cell at 21 is outside the layout"),
        (coded(cells={"first": 1, "step": 0, "count": 10**9}), "past the limit"),
        (coded(cells=[5, 4]), "from the front"),
        (coded(facing="yes"), "true or false"),
        (coded(from_back=["Z"]), "from_back: 'Z' is none of the names"),
    ],
)
def test_a_wrong_layout_is_refused_with_file_place_and_cause(tmp_path, content, message):
    (tmp_path / "floor").write_text(content if isinstance(content, str) else json.dumps(content))
    with pytest.raises(sprpss.InputError, match=rf"^\S*floor: .*{message}"):
        places(tmp_path / "floor", "A-1")


def test_the_file_holds_options_for_the_tables_and_the_call_goes_before_it():
    tables = {"columns": {"sku": "Code", "stock": {"quantity": "Free"}}, "only": {"Site": "N"}, "keep": "Site"}
    layout = {**NAMED, "tables": {**tables, "group_by": "Tour"}}
    stock, orders = "Code,Bin,Free,All,Site a,A-1,1,5,N a,B-1,2,5,S", "Tour,Code,Qty,All t,a,2,4"
    assert route(stock, orders, layout, keep="All").tours[0].missing == {"a": 1}
    (pick,) = route(stock, orders, layout, only={"Site": "S"}, columns={"quantity": "All"}).picks()
    assert (pick["order"], pick["location"], pick["quantity"], pick["Site"]) == ("t", "B-1", 4, "S")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"column": {}}, "tables: unknown key 'column'"),
        ({"as_of": "soon"}, "tables: as_of: expected"),
        ({"only": ["Site"]}, "tables: only: expected an object"),
        ({"dates_by_day": "no"}, "tables.dates_by_day: expected true or false"),
    ],
)
def test_a_wrong_option_in_the_file_is_refused(tables, message):
    with pytest.raises(sprpss.InputError, match=message):
        route(None, "order,sku,location,quantity 1,a,A-1,1", {**NAMED, "tables": tables})
