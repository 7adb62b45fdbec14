"""GTSPLIB files and plain instances."""

import csv
import json
import math

import pytest

import sprpss
from sprpss.files.gtsplib import parse_gtsp

SETS = "GTSP_SET_SECTION\n1 1 -1\n2 2 3 -1\n3 4 -1\nEOF\n"
HEAD = "NAME : tiny\nTYPE : GTSP\nDIMENSION : 4\nGTSP_SETS : 3\n"
POINTS = HEAD + "EDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 30 40\n4 3 0\n" + SETS
MATRIX = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def explicit(layout, weights):
    return f"{HEAD}EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : {layout}\nEDGE_WEIGHT_SECTION\n{weights}\n{SETS}"


@pytest.mark.parametrize(
    ("layouts", "weights"),
    [
        ("FULL_MATRIX", "9999 1 2 3 1 9999 4 5\n2 4 9999 6 3 5 6 9999"),
        ("UPPER_ROW LOWER_COL", "1 2 3 4\n5 6"),
        ("LOWER_ROW UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_every_layout_of_a_matrix_reads_the_same(layouts, weights):
    for layout in layouts.split():
        assert parse_gtsp(explicit(layout, weights)).distances.tolist() == MATRIX


@pytest.mark.parametrize(
    ("kind", "point", "distance"),
    [
        ("EUC_2D", "1.5 2", 3),  # 2.5 rounds up, and not to the even number.
        ("EUC_2D", "1 1", 1),
        ("CEIL_2D", "1 1", 2),
        ("MAN_2D", "1.2 -1.3", 3),
        ("MAX_2D", "1.2 -2.4", 2),
        ("ATT", "10 0", 4),  # The root of 100 / 10 is 3.16.
        ("ATT", "30 10", 10),
        ("GEO", "1.30 0", 167),  # 1.5 degrees of 111.32 km are 166.99, cut off after adding 1.
        ("GEO", "0 -1.30", 167),
    ],
)
def test_weights_are_rounded_as_tsplib_defines(kind, point, distance):
    assert parse_gtsp(POINTS.replace("EUC_2D", kind).replace("2 3 4", f"2 {point}")).distances[0, 1] == distance


def test_the_command_prints_the_files_own_node_numbers(cli, tmp_path):
    path = tmp_path / "tiny.gtsp"
    path.write_text(POINTS.lower().replace("\n", " \r\n\r\n").replace(" : ", ":"), "utf-16")
    status, out, _ = cli("solve", path, "--json")
    result = json.loads(out)
    assert (status, result["status"], result["length"], result["bound"]) == (0, "optimal", 12, 12)
    assert result["tour"] == [1, 2, 4]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("TYPE : GTSP", "TYPE : AGTSP", "line 2: the file is asymmetric"),
        ("TYPE : GTSP", "TYPE : CVRP", "line 2: TYPE is 'CVRP'"),
        ("DIMENSION : 4", "DIMENSION : 5", "node 5 is in no set"),
        ("DIMENSION : 4", "DIMENSION : 99999999", "line 3: DIMENSION: 99999999 is past the limit"),
        ("DIMENSION : 4", "DIMENSION : four", "line 3: DIMENSION: expected a number"),
        ("DIMENSION : 4", "DIMENSION : 4\nDIMENSION : 4", "line 4: DIMENSION appears twice"),
        ("GTSP_SETS : 3\n", "", "GTSP_SETS is missing"),
        ("GTSP_SETS : 3", "GTSP_SETS : 4", "line 11: GTSP_SET_SECTION has 3 sets, but GTSP_SETS says 4"),
        ("EUC_2D", "XRAY1", "line 5: EDGE_WEIGHT_TYPE is 'XRAY1'"),
        ("NAME", "CAPACITY", "line 1: 'CAPACITY' is neither a number nor a keyword"),
        ("NODE_COORD_SECTION\n", "", "line 6: '1' stands outside any section"),
        ("2 3 4", "2 3 nan", "line 8: expected a number, found 'nan'"),
        ("2 3 4", "2 3 1e999", "line 8: inf is not a finite number"),
        ("2 3 4", "2 3,5 4", "line 8: expected a number"),
        ("2 3 4", "2 3", "line 8: expected a node and two coordinates"),
        ("2 3 4", "1 3 4", "line 8: node 1 appears twice"),
        ("2 3 4\n", "", "line 6: NODE_COORD_SECTION has 3 nodes, but DIMENSION says 4"),
        ("2 2 3 -1", "2 2 3 1 -1", "line 13: node 1 is in set 1 already"),
        ("2 2 3 -1", "2 2 7 -1", "line 13: a node of set 2: 7 is past the limit of 4"),
        ("2 2 3 -1", "2 -1", "line 13: set 2 is empty"),
        ("3 4 -1\nEOF\n", "3 4", "line 14: set 3 does not end with -1"),
        ("EOF", "EOF\n4 5", "line 15: there is more text after EOF"),
    ],
)
def test_a_bad_file_is_refused_with_its_place_and_cause(old, new, message, tmp_path):
    path = tmp_path / "bad.gtsp"
    path.write_text(POINTS.replace(old, new))
    with pytest.raises(sprpss.InputError, match=f"bad.gtsp: .*{message}"):
        sprpss.read_gtsp(path)


@pytest.mark.parametrize(
    ("layout", "weights", "message"),
    [
        ("UPPER_ROW", "1 2 3 4 5", "line 7: UPPER_ROW for 4 nodes needs 6 weights, found 5"),
        ("UPPER_ROW", "1 2 3 4 5 6 7", "found more"),
        ("UPPER_ROW", "1 2 3\n4 -5 6", "line 9: -5 is negative"),
        ("UPPER_ROW", "1 2 3\n4 1_0 6", "line 9: expected a number"),
        ("FULL_MATRIX", "0 1 2 3 7 0 4 5 2 4 0 6 3 5 6 0", "asymmetric: 1 from node 1 to node 2, and 7 back"),
    ],
)
def test_a_bad_matrix_is_refused(layout, weights, message):
    with pytest.raises(sprpss.InputError, match=message):
        parse_gtsp(explicit(layout, weights))


def test_a_file_cut_off_anywhere_is_refused():
    for end in range(POINTS.index("-1\nEOF") + 2):
        with pytest.raises(sprpss.InputError):
            parse_gtsp(POINTS[:end])


@pytest.mark.parametrize(
    ("distances", "clusters", "message"),
    [
        ([[0, 1], [1]], [[0], [1]], "square matrix"),
        ([], [], "square matrix"),
        ([["0", "1"], ["1", "0"]], [[0], [1]], "square matrix"),
        ([[0, math.nan], [1, 0]], [[0], [1]], "from node 0 to node 1: nan is not a finite number"),
        (MATRIX, [[0, 1], [1, 2, 3]], r"clusters\[1\]: node 1 is in clusters\[0\] already"),
        (MATRIX, [[0, 1], [3]], "node 2 is in no cluster"),
        (MATRIX, [[0, 1, 2, 3], []], "at least one node"),
        (MATRIX, [[1, 2], [3, 4]], "4 is past the limit of 3"),
    ],
)
def test_a_bad_instance_is_refused(distances, clusters, message):
    with pytest.raises(sprpss.InputError, match=message):
        sprpss.GtspInstance(distances, clusters)


def test_one_cluster_is_a_tour_of_one_node_and_two_are_walked_there_and_back():
    assert sprpss.solve_gtsp(sprpss.GtspInstance(MATRIX, [[3, 2, 1, 0]])).length == 0
    solution = sprpss.solve_gtsp(sprpss.GtspInstance(MATRIX, [{0, 1}, {2, 3}]))
    assert (solution.length, solution.tour) == (4, (0, 2))


def test_a_second_node_of_a_cluster_is_not_taken_as_a_short_cut():
    # 0-1-3-2 would cost 4, but takes both 1 and 2.
    distances = [[0, 1, 1, 50], [1, 0, 9, 1], [1, 9, 0, 1], [50, 1, 1, 0]]
    assert sprpss.solve_gtsp(sprpss.GtspInstance(distances, [[0], [1, 2], [3]])).length == 52


def test_native_refuses_a_plain_instance_and_names_a_solver():
    with pytest.raises(sprpss.InputError, match="native cannot run a plain GTSP; use --solver scip"):
        sprpss.solve_gtsp(parse_gtsp(POINTS), "native")


def test_the_small_published_files_have_their_known_values(shared):
    folder = shared / "data" / "gtsplib"
    for row in csv.DictReader((folder / "values.csv").read_text().splitlines()):
        path = folder / f"{row['name']}.gtsp"
        if row["type"] == "AGTSP":
            with pytest.raises(sprpss.InputError, match="asymmetric"):
                sprpss.read_gtsp(path)
        elif int(row["nodes"]) < 60:
            solution = sprpss.solve_gtsp(path)
            assert (solution.status, solution.length) == ("optimal", int(row["value"])), row["name"]
