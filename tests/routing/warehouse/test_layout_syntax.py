import pytest

import sprpss
from tests.routing.small import route

GOOD = """cross_aisles = { front = 0, back = 20 }
depot = { x = 0, cross_aisle = "front" }
aisles = { A = 0, B = 3.2 }
[locations]
pattern = "{aisle}-{cell}"
cells = [1, 2, 4]
facing = true
"""


def run(path):
    return route(None, "order,sku,location,quantity 1,a,A-1,1", path)


@pytest.mark.parametrize(
    ("right", "wrong", "line", "cause"),
    [
        ("3.2", "3,2", 3, "write 3.2, with a decimal point"),
        ("3.2", "3.2m", 3, "write 3.2 without a unit"),
        ("3.2", "3.2 m", 3, "write 3.2 without a unit"),
        ("3.2", '"3,2"', 3, "write 3.2, without quotes"),
        ("3.2", "03", 3, "write a number as 7"),
        ("true", "True", 7, "small letters"),
        ("true", "yes", 7, "write true or false"),
        ("B = ", "B\u00a0= ", 3, "non-breaking"),
        ('"front"', "\u201cfront\u201d", 2, "curly quotes"),
        ('"front"', "front", 2, 'as "front"'),
        ('"{aisle}-{cell}"', "{aisle}-{cell}", 5, "put a pattern in quotes"),
        ("0, B", "0,\nB", 3, "stand on one line"),
        ("0, B", "0 B", 3, "put a comma"),
        ("facing =", "facing:", 7, "write = after a key"),
        ("facing = true", "cells = [1]", 7, "there already"),
        ("facing", "facng", 7, "unknown key"),
        ("4]", "40]", 6, "outside the layout"),
    ],
)
def test_a_slip_shows_its_line_and_its_likely_cause(tmp_path, right, wrong, line, cause):
    content = GOOD.replace(right, wrong)
    (tmp_path / "layout.toml").write_text(content, encoding="utf-8")
    with pytest.raises(sprpss.InputError) as error:
        run(tmp_path / "layout.toml")
    assert cause in str(error.value)
    assert f"Line {line}: {content.splitlines()[line - 1][:12]}" in str(error.value)


def test_a_decimal_comma_that_is_valid_in_a_list_gets_a_warning(saved):
    with pytest.warns(UserWarning, match=r"line 6: took 2,5 as two numbers; for one, write 2\.5"):
        run(saved(GOOD.replace("2, 4", "2,5, 7"), "layout.toml"))


def test_the_advice_for_the_table_of_locations_works(saved):
    saved("Kennung,aisle,cell\nA-1,B,1", "bins.csv")
    layout = saved(GOOD + 'table = "bins.csv"', "layout.toml")
    with pytest.raises(sprpss.InputError, match=r'columns={"locations\.location": "HEADER"}'):
        run(layout)
    lines = "order,sku,location,quantity 1,a,A-1,1"
    assert route(None, lines, layout, columns={"locations.location": "Kennung"}).length == 2 * (3.2 + 1)
