import pytest

from sprpss.routing.checking.remedies import options_advised, problem_of

LAYOUT = """aisles = { A = 0, B = 3 }
cross_aisles = { front = 0, back = 30 }
depot = { aisle = "A", cross_aisle = "front" }
[locations]
pattern = "{aisle}-{cell}-{level}"
cells = { first = 1, step = 1, count = 12 }
"""
STOCK = "Item,Bin,Qty,Shade\n" + "".join(
    f"{a}{c},{a}-{c}-{v},5,red\n" for a in "AB" for c in range(1, 13) for v in (1, 2)
)
ORDERS = "Order,Item,Qty\n1,A1,1\n"


@pytest.fixture
def check(cli, saved):
    def run(*more, layout=LAYOUT, stock=STOCK, orders=ORDERS):
        files = {"layout": layout, "stock": stock, "orders": orders}
        given = [f"--{role}={saved(text, f'{role}.txt')}" for role, text in files.items() if text]
        return cli("check", *given, *more)

    return run


def lines_of(out):
    return [line.strip() for line in out.splitlines() if line.startswith("    ")]


def test_each_column_is_shown_with_its_field_or_its_values(check):
    status, out, err = check()
    assert (status, err) == (0, "")
    words = [line.split() for line in out.splitlines()]
    assert ["Bin", "location"] in words
    assert ["Shade", "unused:", "'red'"] in words
    assert "48 bins placed. 0 errors and 0 warnings." in out


def test_skipped_rows_are_noted_and_the_columns_are_not_named_twice(check):
    out = check(stock=STOCK + "Total,,240,\n").out
    assert "In the stock, skipped 1 row of totals or ruled lines." in out
    assert "took" not in out


@pytest.mark.parametrize("tables", [{"orders": None}, {"stock": None, "orders": None}])
def test_a_table_may_be_absent(check, tables):
    assert check(**tables).status == 0


def test_all_problems_come_at_once_and_their_lines_end_them(check):
    stock = STOCK + "A1,RETURNS,1,red\nA1,CAGE,1,red\nA1,B-14-1,1,red\nA1,A-2-2,many,red\n"
    stock += "".join(f"A1,C-{cell}-1,1,red\nA1,A.{cell}.3,1,red\n" for cell in range(1, 13))
    orders = ORDERS + "2,A2,some\n"
    status, out, _ = check(stock=stock, orders=orders)
    assert status == 2
    assert "7 errors" in out
    lines = {line.split()[0]: line for line in lines_of(out)}
    layout = LAYOUT.replace("aisles = { A = 0, B = 3 }", f"{lines['aisles']}\n{lines['not_picked']}")
    layout = layout.replace('pattern = "{aisle}-{cell}-{level}"', lines["pattern"]).replace(
        "count = 12", lines["count"]
    )
    filters = "\n".join(line for line in lines.values() if line.startswith("exclude"))
    status, out, _ = check(layout=f"{layout}[places]\n{lines['CAGE']}\n[tables]\n{filters}", stock=stock, orders=orders)
    assert status == 0, out


@pytest.mark.parametrize(
    ("message", "lines"),
    [
        ("give --only A=x --only A=y, or --keep A", ['only.A = ["x", "y"]', "# or else", 'keep = ["A"]']),
        (
            "name it with --group-by HEADER. This table also needs --column sku=HEADER and --column quantity=HEADER",
            ['group_by = "HEADER"', 'columns.sku = "HEADER"', 'columns.quantity = "HEADER"'],
        ),
        ("name the mark with --decimal, or give --stock", ['decimal = "..."']),
        ("s.csv: --as-of leaves nothing out; name it with --column date=HEADER", ['columns.date = "HEADER"']),
        ("--highest-first priority: name it with --column priority=HEADER", ['columns.priority = "HEADER"']),
        ("rows with 'see --exclude Qty=5' are picked", []),
    ],
)
def test_the_lines_for_the_layout_are_what_the_message_advises_and_no_more(message, lines):
    assert list(problem_of(message, is_error=False).lines) == lines


def test_a_header_in_capitals_is_nothing_to_fill_in():
    advised = options_advised(['give --exclude "EXPIRY DATE=soon"', "give --only Status=VALUE"])
    assert (advised.exclude, advised.only) == ({"EXPIRY DATE": ["soon"]}, None)


def test_an_unknown_location_that_no_order_needs_is_a_warning(check):
    assert check(stock=STOCK + "B1,CAGE,1,red\n").status == 1


def test_a_layout_that_cannot_be_read_is_a_problem_on_the_page(check, tmp_path):
    assert check("-o", tmp_path / "floor.html", layout=LAYOUT.replace("3 }", "3,5 }")).status == 2
    assert "write 3.5" in (tmp_path / "floor.html").read_text()


def test_the_page_draws_each_position_names_the_aisles_and_keeps_users_text_text(check, tmp_path):
    layout = LAYOUT + '[places]\n"<i>" = { aisle = "B", y = -2 }'
    check("-o", tmp_path / "floor.html", layout=layout, stock=STOCK.replace("Shade", "<u>") + "B1,<s>,1,<q>\n")
    page = (tmp_path / "floor.html").read_text().lower()
    dots = page.partition('stroke="#1560bd" stroke-width="5" d="')[2].partition('"')[0]
    assert dots.count("m") == 2 * 12 + 1 + 1  # The last is the legend's.
    assert all(f">{name}</text>" in page for name in ("a", "b", "&lt;i&gt;"))
    assert "<td>b-1-1<td>b-12-1" in page
    assert not any(tag in page for tag in ("<i>", "<u>", "<s>", "<q>"))
