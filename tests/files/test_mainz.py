import csv
import tarfile
from pathlib import Path

import pytest

import sprpss
from sprpss import InputError
from sprpss.files.mainz import parse_mainz
from tests.brute_force import shortest_tour

TEXT = (Path(__file__).parents[1] / "stored/version-1/mainz.txt").read_text()


def test_cell_0_lies_at_the_back_and_the_front_at_zero():
    # The last cell is 1 from the front, five steps of 2 lead to cell 0, and 3 more to the back.
    assert parse_mainz(TEXT).to_dict() == {
        "version": 1,
        "layout": {
            "aisles": [0, 2.5, 5],
            "cross_aisles": [0, 14],
            "depot": {"aisle": 1, "cross_aisle": 0, "offset": 1.5},
        },
        "stock": [
            {"sku": "0", "aisle": 0, "position": 11, "quantity": 4, "location": "A0-C0"},
            {"sku": "0", "aisle": 2, "position": 1, "quantity": 2, "location": "A2-C5"},
            {"sku": "7", "aisle": 1, "position": 5, "quantity": 1, "location": "A1-C3"},
        ],
        "order": {"0": 2, "7": 1},
    }


@pytest.mark.parametrize(
    ("blocks", "cross_aisles", "positions"),
    [
        # From the front, in steps of 2 from y = 1: cells 5 4 3 | 2 1 0, then 5 4 | 3 2 | 1 0, then 5 4 | 3 | 2 1 | 0.
        (2, (0, 7, 16), [13, 1, 5]),
        (3, (0, 5, 11, 18), [15, 1, 7]),
        (4, (0, 5, 9, 15, 20), [17, 1, 7]),
        (6, (0, 3, 7, 11, 15, 19, 24), [21, 1, 9]),
    ],
)
def test_each_inner_cross_aisle_takes_the_room_of_one_cell(blocks, cross_aisles, positions):
    instance = parse_mainz(TEXT.replace("bottom", "top"), blocks)
    assert instance.layout.cross_aisles == cross_aisles
    assert [row.position for row in instance.stock] == positions
    assert instance.layout.depot.cross_aisle == blocks


def test_decimal_distances_leave_no_rounding_noise():
    text = TEXT.replace("CELL_TO_CELL : 2", "CELL_TO_CELL : 0.14").replace("TOP_TO_CELL : 3", "TOP_TO_CELL : 0")
    instance = parse_mainz(text)
    assert instance.stock[0].position == instance.layout.cross_aisles[-1] == 1.7


@pytest.mark.parametrize(
    "data",
    [
        TEXT.replace("sprpss", "Heßler").encode("latin-1"),
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.lower().encode(),
        TEXT.upper().encode(),
        ("\n" + TEXT.replace("\n", " \n\n\t")).encode(),
        TEXT.replace(" : ", ":").replace(" ", "\t").encode(),
        TEXT.replace("QUANTITY 4", "QUANTITY 4.0").replace(" LEFT_RIGHT_HAND_SIDE right", "").encode(),
    ],
)
@pytest.mark.filterwarnings("error")
def test_encoding_letter_case_and_white_space_change_nothing(data, tmp_path):
    (tmp_path / "file").write_bytes(data)
    assert sprpss.read(tmp_path / "file") == parse_mainz(TEXT)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("NAME : ", "sku,aisle,", "line 1: 'sku,aisle,mainz.txt' starts neither a JSON file nor a Mainz file"),
        ("EOF", "", "line 27: the file is cut off"),
        ("EOF", "EOF\nID 0", "line 28: there is more text after EOF"),
        ("NUM_SKUS : 3", "NUM_SKUS : 4", "line 19, NUM_SKUS: the count is 4, but SKU_SECTION has 3 rows"),
        ("ID 7\n", "", "line 15, NUM_ARTICLES: the count is 2, but ARTICLE_SECTION has 1 rows"),
        ("ID 7 QUANTITY 1\n", "", "line 24, NUM_ARTICLES: the count is 2, but ORDER_SECTION has 1 rows"),
        ("NUM_SKUS : 3\n", "", "line 19: expected 'NUM_SKUS : value'"),
        ("AISLE 2", "AISLE 3", "line 21, AISLE: 3 is outside the layout, whose aisles are 0 to 2"),
        ("CELL 5", "CELL 6", "line 21, CELL: 6 is outside the layout, whose cells are 0 to 5"),
        ("DEPOT_AISLE : 1", "DEPOT_AISLE : 3", "line 7, DEPOT_AISLE: 3 is outside the layout"),
        ("QUANTITY 4", "QUANTITY -4", "line 20, QUANTITY: -4 is negative"),
        ("QUANTITY 4", "QUANTITY 1.5", "line 20, QUANTITY: 1.5 is not a whole number"),
        ("QUANTITY 4", "QUANTITY 1_0", "line 20, QUANTITY: expected a number"),
        ("QUANTITY 4", "QUANTITY " + "9" * 5000, "line 20, QUANTITY: inf is not a finite number"),
        ("QUANTITY 4", "AMOUNT 4", "line 20: expected 'ID n AISLE n CELL n QUANTITY n'"),
        ("right", "up", "line 21, LEFT_RIGHT_HAND_SIDE: expected left or right"),
        (": 2.5", ": nan", "line 9, DISTANCE_AISLE_TO_AISLE: nan is not a finite number"),
        (": 2.5", ": 2,5", "line 9, DISTANCE_AISLE_TO_AISLE: expected a number, found '2,5'"),
        (": 2.5", ": 0", "line 9, DISTANCE_AISLE_TO_AISLE: the distance must be above 0"),
        (": 1.5", ": -1.5", "line 13, DISTANCE_TOP_OR_BOTTOM_TO_DEPOT: -1.5 is negative"),
        ("NUM_AISLES : 3", "NUM_AISLES : 1000000000", "line 5, NUM_AISLES: 1000000000 is past the limit of 10,000"),
        ("NUM_CELLS", "NUM_SHELVES", "line 6: unknown key 'NUM_SHELVES'"),
        ("NUM_CELLS : 6\n", "", "header: the key NUM_CELLS is missing"),
        ("NUM_CELLS : 6", "NUM_CELLS : 6\nNUM_CELLS : 7", "line 7: the key NUM_CELLS appears twice"),
        ("bottom", "left", "line 8, DEPOT_LOCATION: expected top or bottom"),
        ("single-block", "fishbone", "line 4, LAYOUT: expected single-block"),
        ("ID 7 AISLE", "ID 8 AISLE", "line 22, ID: article 8 is not in ARTICLE_SECTION"),
        ("ID 7 QUANTITY", "ID 0 QUANTITY", "line 26, ID: article 0 appears twice"),
        ("ORDER_SECTION", "SKU_SECTION", "line 23: SKU_SECTION appears twice"),
        ("ORDER_SECTION\n", "", "line 26: the file ends without its ORDER_SECTION"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named_with_its_line(old, new, message):
    with pytest.raises(InputError) as caught:
        parse_mainz(TEXT.replace(old, new))
    assert str(caught.value).startswith(message)


def test_a_file_cut_off_anywhere_says_so():
    for end in range(1, len(TEXT.rstrip())):
        with pytest.raises(InputError, match=r"line \d+: the file is cut off" if end > 5 else "line 1"):
            parse_mainz(TEXT[:end])


@pytest.mark.parametrize("blocks", [0, -1, 7, 1.5, "2", True])
def test_blocks_that_cannot_divide_the_cells_are_refused(blocks):
    with pytest.raises(InputError, match=r"^blocks: "):
        parse_mainz(TEXT, blocks)


def test_the_authors_small_files_have_their_known_optima_by_brute_force(shared):
    with open(shared / "data/mainz/optima.csv") as file:
        optima = {row["file"]: row for row in csv.DictReader(file)}
    checked = 0
    with tarfile.open(shared / "data/mainz/instances.tar.xz", "r|xz") as archive:
        for member in archive:
            if "unit_F1_m10_C30_a3_" in member.name:
                text, row = archive.extractfile(member).read().decode("latin-1"), optima[Path(member.name).name]
                lengths = [shortest_tour(parse_mainz(text, blocks).to_dict()) for blocks in (1, 2)]
                assert lengths == [int(row["one_block"]), int(row["two_blocks"])]
                if (checked := checked + 1) == 40:
                    break
    assert checked == 40
