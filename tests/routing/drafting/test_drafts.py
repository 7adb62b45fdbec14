"""Each list is made from known aisles and cells, which the draft must find again."""

import csv
import itertools
import random
import re
import tomllib
import warnings

import pytest

import sprpss

LETTERS = "ABCDEFGHJK"
STRAYS = ["RECEIVING", "DOCK-01", "ZZ-99-9", "99-99-99", "999999", "X1", "A-99-9", "FLOOR-01", "00-00-00", "A{1}*"]


def codes_in(form, zones=1, sides=1):
    """By code: its aisle and its cell."""
    counts = (range(1, count + 1) for count in (zones, 8, 24, 4, sides))
    return {
        form.format(z=z, a=a, c=c, v=v, A=LETTERS[a - 1], V=LETTERS[v - 1], S="LR"[s - 1]): ((z, a), c)
        for z, a, c, v, s in itertools.product(*counts)
    }


def drafted(codes, **options):
    rows = [code if isinstance(code, dict) else {"location": code} for code in codes]
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        return sprpss.draft(locations=rows, **options), " ".join(str(warning.message) for warning in said)


def placed(layout, codes):
    """By code: its aisle and its y, as a run gives them."""
    lines = [{"order": code, "sku": "a", "location": code, "quantity": 1} for code in codes]
    with warnings.catch_warnings(action="ignore"):
        picks = sprpss.route(layout, None, lines, skip_unknown=True).picks()
    return {pick["location"]: (pick["aisle"], pick["position"]) for pick in picks}


def assert_as_in(found, truth):
    """The same codes share an aisle, and each aisle's cells come in their sequence."""
    aisles = {(truth[code][0], aisle) for code, (aisle, _) in found.items()}
    assert len(aisles) == len(dict(aisles)) == len({aisle for _, aisle in aisles})
    cells = sorted({(aisle, truth[code][1], y) for code, (aisle, y) in found.items()})
    assert all(a[1] < b[1] and a[2] < b[2] for a, b in itertools.pairwise(cells) if a[0] == b[0])


@pytest.mark.parametrize("share", [1, 0.3])
@pytest.mark.parametrize(
    ("form", "counts"),
    [
        ("{A}-{c:02}-{v}", {}),
        ("{a:02}{c:02}{v:02}", {}),
        ("{a}{c:02}{v}", {}),
        ("{A}{c}{V}", {}),
        ("{A}{c}", {}),
        ("{A}-{c}0-{v}0", {}),
        ("{A}-{v}{c:02}", {}),
        ("A{a:02}B{c:02}L{v}", {}),
        ("WH/Stock/{A}/{c}/{v}", {}),
        ("Aisle {a} Bay {c} Shelf {v}", {}),
        ("{z}-{a:02}-{c:02}-{v}", {"zones": 3}),
        ("{z}{A}{c:02}{V}", {"zones": 2}),
        ("{a:02}-{S}-{c:02}-{v}", {"sides": 2}),
        ("{A}{S}{c:02}{v}", {"sides": 2}),
    ],
)
def test_a_style_is_read_and_its_strays_are_named(form, counts, share):
    chance = random.Random(0)
    truth = {code: place for code, place in codes_in(form, **counts).items() if chance.random() < share}
    layout, said = drafted([*truth, *STRAYS])
    found = placed(layout, [*truth, *STRAYS])
    assert found.keys() == truth.keys()
    assert_as_in(found, truth)
    assert [stray for stray in STRAYS if repr(stray) not in said] == []


def test_the_pattern_that_a_doubt_offers_gives_the_other_reading():
    codes = [f"{a}.{b}.{c}" for a in "ABCDEF" for b in range(1, 6) for c in range(1, 7)]
    layout, said = drafted(codes)
    other, _ = drafted(codes, pattern=re.search('--pattern "(.*?)"', said)[1])
    assert placed(layout, ["B.2.4"]) == {"B.2.4": ("B", 2 * 1.5)}
    assert placed(other, ["B.2.4"]) == {"B.2.4": ("B", 4 * 1.5)}


@pytest.mark.parametrize(
    ("form", "cells"),
    [
        ("P-1-A10{a}{V}{c}", 15),
        ("{a}{V}{c}", 4),
        ("{A}{a}{V}{c}", 5),
        ("{a:02}-{c:02}-{v:02}", 3),
        ("{A}{a}{c:02}{v}", 3),
    ],
)
def test_a_doubt_names_two_readings_that_differ_and_its_pattern_gives_the_second(form, cells):
    codes = [code for code, (_, cell) in codes_in(form).items() if cell <= cells]
    doubt = r"""took '(.*?)' for (aisle .*?); if it is (aisle '(.*?)', cell (\w+)), .*? --pattern "(.*?)\""""
    code, taken, other, aisle, cell, pattern = re.search(doubt, drafted(codes)[1]).groups()
    assert taken != other
    layout, _ = drafted(codes, pattern=pattern, cell_gap=1)
    number = int(cell) if cell.isdigit() else LETTERS.index(cell) + 1
    assert placed(layout, [code]) == {code: (aisle, number)}


def test_an_offered_pattern_holds_for_aisle_numbers_of_any_length():
    truth = {f"{a}{b}{c}": ((a, b), c) for a in range(1, 13) for b in LETTERS for c in (1, 2, 3)}
    pattern = re.search('--pattern "(.*?)"', drafted(truth)[1])[1]
    found = placed(drafted(truth, pattern=pattern)[0], truth)
    assert found.keys() == truth.keys()
    assert_as_in(found, truth)


def test_a_pattern_that_places_no_code_is_not_passed_over_in_silence():
    assert "'{aisle}/{cell}', which places no code" in drafted(codes_in("{A}-{c}-{v}"), pattern="{aisle}/{cell}")[1]


def test_a_cell_before_its_aisle_is_doubted_and_a_pattern_settles_it():
    truth = codes_in("{c:02}-{A}-{v}")
    assert "--pattern" in drafted(truth)[1]
    assert_as_in(placed(drafted(truth, pattern="{cell}-{aisle}-{level}")[0], truth), truth)


def test_a_suffix_keeps_its_place_but_a_word_for_bad_stock_or_another_prefix_does_not():
    codes = [*codes_in("R{a}-C{c}-{v}"), "R2-C3-1.", "R2-C3-1.2", "R2-C3-DAMAGED", "R2-X3-1"]
    layout, said = drafted(codes, aisle_gap=4, cell_gap=2)
    assert placed(layout, codes[-4:]) == {"R2-C3-1.": ("R2", 6), "R2-C3-1.2": ("R2", 6)}
    assert layout["aisles"]["R3"] == 8
    assert "'R2-C3-DAMAGED'" in said
    assert "'R2-X3-1'" in said


def test_a_column_of_levels_says_which_part_is_no_cell():
    rows = [{"bin": f"{a}{v}{c}", "level": v} for a in "ABCDEF" for v in range(1, 9) for c in "ABCDEFGH"]
    assert placed(drafted(rows)[0], ["B2E"]) == {"B2E": ("B", 5 * 1.5)}


def test_columns_place_codes_that_say_nothing():
    truth = dict(zip(map(str, random.Random(0).sample(range(10**6), 192)), codes_in("{A}{c}").values(), strict=True))
    rows = [{"location": code, "aisle": aisle[1], "bay": f"B{cell}"} for code, (aisle, cell) in truth.items()]
    found = placed(drafted(rows)[0], truth)
    assert found.keys() == truth.keys()
    assert_as_in(found, truth)
    with pytest.raises(sprpss.InputError, match="found no aisles and cells"):
        drafted(truth)


def test_zones_that_share_their_aisle_names_are_doubted_and_the_advice_makes_halls():
    rows = [{"Zone": zone, "aisle": a, "bay": c} for zone in ("dry", "cold") for a in "AB" for c in range(1, 9)]
    assert "--column hall=Zone" in drafted(rows)[1]
    assert list(drafted(rows, columns={"hall": "Zone"})[0]["halls"]) == ["dry", "cold"]


@pytest.mark.parametrize(
    ("codes", "doubt"),
    [
        ([f"{LETTERS[n // 20]}-{n + 1}" for n in range(99)], "go on from aisle to aisle"),
        ([f"{name}-{n}" for name in ("RED", "GREEN", "BLUE") for n in range(1, 20)], "their sequence is a guess"),
        ([*codes_in("{A}-{c}-{v}"), *codes_in("{A}{c:03}")], "though their styles differ"),
        ([*codes_in("{A}-{c}-{v}"), *(f"P{n:03}" for n in range(1, 60))], "for aisle 'P', cell 030, which may well"),
    ],
)
def test_what_the_codes_do_not_settle_is_doubted(codes, doubt):
    assert doubt in drafted(codes)[1]


def test_a_plain_list_raises_no_doubt_and_its_second_alphabet_follows_the_first():
    layout, said = drafted(f"{name}-{n}-{v}" for name in ("AB", "AA", *"CBA") for n in range(1, 20) for v in (1, 2, 3))
    assert (list(layout["aisles"]), said) == (["A", "B", "C", "AA", "AB"], "")


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(
    ("racks", "aisles"),
    [
        ([0, 3, 4, 7, 8, 11], [1.5, 5.5, 9.5]),
        ([3, 4, 7, 8, 11, 12, 22, 23], [1.5, 5.5, 9.5, 13.5, 20.5, 24.5]),
        ([0, 3, 6, 9, 14], [0, 3, 6, 9, 14]),
    ],
)
def test_coordinates_give_aisles_before_the_racks_whichever_way_they_run(racks, aisles, turned):
    ys = [*range(1, 9), *range(12, 20)]
    axes = "yx" if turned else "xy"
    rows = [{"bin": f"R{at}-{y}", axes[0]: x, axes[1]: y} for at, x in enumerate(racks, 1) for y in ys]
    layout, said = drafted([*rows, {"bin": "FAR", "x": 900, "y": 900}])
    assert sorted(set(layout["aisles"].values())) == aisles
    assert list(layout["cross_aisles"].values()) == [0, 10, 20]
    assert placed(layout, ["R2-5", "FAR"]).keys() == {"R2-5"}
    assert "'FAR'" in said


def test_coordinates_that_were_measured_a_little_off_are_still_lines():
    chance = random.Random(0)
    points = itertools.product([0, 3, 4, 7], range(1, 21))
    rows = [{"bin": f"{x}-{y}", "x": round(x + chance.uniform(-0.02, 0.02), 3), "y": y} for x, y in points]
    assert sorted(set(drafted(rows)[0]["aisles"].values())) == pytest.approx([1.5, 5.5], abs=0.02)


def test_the_file_holds_the_mapping_and_users_text_stays_text(cli, tmp_path):
    codes = [
        *codes_in("{A}-{c}-{v}"),
        *(f"MZ{a}-{c}-1" for a in (1, 2, 3) for c in range(1, 21)),
        'x"\ny = 1\x7f',
        "QC",
    ]
    with (tmp_path / "bins.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["Bin"], *zip(codes)])
    status, out, _ = cli("draft", "--locations", tmp_path / "bins.csv")
    assert status == 0
    assert tomllib.loads(out) == drafted(codes)[0] | {"places": {}}
    assert list(tomllib.loads(out)["halls"]) == ["main", "MZ"]


def test_a_draft_replaces_a_draft_but_no_measured_layout(cli, saved, tmp_path):
    command = ["draft", "--locations", saved("\n".join(["bin", *codes_in("{A}-{c}")]), "bins.csv"), "-o"]
    path = tmp_path / "layout.toml"
    assert cli(*command, path).status == cli(*command, path).status == 0
    path.write_text(measured := path.read_text().replace("guessed = true", ""))
    assert cli(*command, path).status == cli(*command, tmp_path / "bins.csv").status == 2
    assert path.read_text() == measured


@pytest.mark.parametrize(
    ("name", "forms"),
    [
        ("bins-1.csv", [r"(CA)(\d\d)\d\d", r"(R.)(\d+)\d[A-C]", r"(E.)\d([A-H])"]),
        ("bins-2.csv", [r"([A-Z]{1,2})(\d+)[AS]?"]),
        ("bins-3.csv", [r"(R\d+)-C(\d+)-.*"]),
    ],
)
def test_the_shared_lists_are_placed(shared, name, forms):
    path = shared / "data/sites" / name
    codes = [line.split(",")[0] for line in path.read_text().splitlines()[1:]]
    matches = (re.fullmatch(form, code) for code in codes for form in forms)
    truth = {match[0]: (match[1], match[2].zfill(3)) for match in matches if match}
    with pytest.warns(UserWarning, match="took|no place|a guess") as said:
        found = placed(sprpss.draft(locations=path), codes)
    assert len(found) >= 0.97 * len(codes)
    assert_as_in(found, truth)
    assert [code for code in codes if code not in found and repr(code) not in str(said[-1].message)] == []


def test_the_shared_coordinates_are_picked_from_their_open_side(shared):
    layout = sprpss.draft(locations=shared / "data/sites/coordinates.csv")
    racks = {"A1": 3, "A2": 4, "B1": 6, "B2": 7, "E1": 15, "E2": 16, "F1": 22, "F2": 23}
    found = placed(layout, [f"{rack}:1:0" for rack in racks])
    xs = [layout["aisles"][found[f"{rack}:1:0"][0].split("/")[0]] for rack in racks]
    assert xs == [x + (-1 if rack.endswith("1") else 1) for rack, x in racks.items()]


def test_a_run_without_a_layout_takes_the_draft_and_says_so():
    stock = ({"sku": code, "bin": code, "qty": 1} for code in [*codes_in("{A}-{c}-{v}"), "CAGE"])
    with pytest.warns(UserWarning, match="guessed distances|'CAGE'") as said:
        routes = sprpss.route(None, stock, [{"order": 1, "sku": "C-4-1", "qty": 1}])
    assert "guessed distances" in str(said[0].message)
    assert routes.length == 2 * (2 * 3 + 4 * 1.5)
    assert re.search(r"usual practice +24 +0\.0%\n", str(routes))
    assert routes.summary()[0]["saved"] is None


def test_a_named_column_reaches_the_table_of_locations_and_the_layout_finds_it_again(cli, saved, tmp_path):
    rows = "".join(f"{code},{at}\n" for at, code in enumerate(codes_in("{A}-{c}-{v}")))
    (tmp_path / "inner").mkdir()
    layout, orders = tmp_path / "inner/layout.toml", saved("order,sku,qty\n1,a,1", "orders.csv")
    tables = "--locations", saved(f"Kennung,Rang\n{rows}", "bins.csv"), "--orders", orders
    assert cli("draft", *tables, "--column=location=Kennung", "--column=sequence=Rang", "-o", layout).status == 0
    stock = saved("sku,bin,qty\na,B-2-1,1", "stock.csv")
    status, out, _ = cli("check", "--layout", layout, "--stock", stock, "--orders", orders)
    assert status == 0
    assert re.search("Kennung +location\n +Rang +sequence\n.*768 bins placed", out, re.DOTALL)
