import datetime

import openpyxl
import pytest

from sprpss import InputError
from tests.routing.small import FLOOR, picked, route

ORDERS = "order,sku,quantity 007,0012,1500 007,Müsli,3"
PLAIN = "sku,aisle,position,quantity\n0012,1,4.5,1500\nMüsli,1,7,3\n"
# Up aisle 1, at x = 3, as far as y = 7.
EXPECTED = ([("007", "1@4.5", "0012", 1500), ("007", "1@7", "Müsli", 3)], 20)


def from_file(tmp_path, content, orders=ORDERS, **options):
    path = tmp_path / "stock.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    routes = route(path, orders, FLOOR, **options)
    return picked(routes), routes.length


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


SPELLINGS = {
    "plain": PLAIN,
    "byte-order mark and CRLF": PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 with tabs": PLAIN.replace(",", "\t").encode("utf-16"),
    "bars": PLAIN.replace(",", "|"),
    "decimal commas": "sku;aisle;position;quantity\n0012;1;4,5;1.500\nMüsli;1;7,0;3,0\n",
    "thousands": 'sku,aisle,position,quantity\n0012,1.0,4.5,"1,500"\nMüsli,01,7,3.0\n',
    "spaced thousands": PLAIN.replace("1500", "1\u00a0500"),
    "exponent": PLAIN.replace("1500", "1.5E+03"),
    "padding": ' SKU , Aisle ,POSITION (m), Qty.\n "0012" , 1 , 4.5 , 1500 \n\u00a0Müsli\u200b,1,7,3',
    "title and empty rows": '"Stock" at 9:00; all aisles\n\n' + PLAIN.replace("\nM", "\n,,,\n  \nM") + ",,,\n",
    "declared separator": "sep=:\n" + PLAIN.replace(",", ":"),
    "guarded zeros": PLAIN.replace("0012", '="0012"'),
    "decomposed accents and another case": PLAIN.replace("Müsli", "Mu\u0308sli"),
    "joined exports": PLAIN.replace("\nM", "\nsku,aisle,position,quantity\nM"),
    "trailing separators": "sku,aisle,position,quantity\n0012,1,4.5,1500,\nMüsli,1,7,3,\n",
    "usual names": PLAIN.replace("sku,aisle,position,quantity", "Artikelnummer,Gang,Pos.,Bestand"),
    "a very long field": f'sku,aisle,position,qty,note\n0012,1,4.5,1500,"{"x" * 2**18}"\nMüsli,1,7,3,',
    "an address over two lines": 'sku,aisle,position,qty,to\n0012,1,4.5,1500,"a, b, c, d, e\nf"\nMüsli,1,7,3,\n',
    "tabs and a bare quote": 'sku\tnote\taisle\tposition\tqty\n0012\t"Best" lid\t1\t4.5\t1500\nMüsli\t\t1\t7\t3\n',
    "tabs, two bare quotes": 'sku\tnote\taisle\tposition\tqty\n0012\t"Big\t1\t4.5\t1500\nMüsli\t12"\t1\t7\t3\n',
    "tabs and a quoted note": 'sku\tnote\taisle\tposition\tqty\n"0012"\t"a\tb\nc"\t1\t4.5\t1500\nMüsli\t\t1\t7\t3',
    "a note over two lines": 'sku,aisle,position,quantity,note\n0012,1,4.5,1500,"a,\nb"\nMüsli,1,7,3\n',
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_of_a_table_gives_the_same_picks(tmp_path, spelling):
    assert from_file(tmp_path, SPELLINGS[spelling]) == EXPECTED


def test_a_guessed_code_page_is_said_and_a_given_one_spares_unicode_files(tmp_path):
    with pytest.warns(UserWarning, match="read as cp1252"):
        assert from_file(tmp_path, PLAIN.encode("cp1252")) == EXPECTED
    assert from_file(tmp_path, PLAIN.encode("cp850"), encoding="cp850") == EXPECTED
    assert from_file(tmp_path, PLAIN, encoding="cp850") == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        (b"\xd0\xcf\x11\xe0\0", r"old \.xls workbook"),
        (b"PK\x03\x04 cut off", "damaged"),
        (PLAIN.replace("quantity", "lots"), "row 1: no column for the quantity among .*'lots'.*columns=..quantity"),
        ("item,product,aisle,position,qty\n", "row 1: the columns 'item' and 'product' could each be the sku"),
        ("sku,SKU,aisle,position,qty\n", "could each be the sku"),
        (PLAIN.replace("4.5", "4,5"), "row 2: 5 fields under a header of 4"),
        ("sku,aisle,position,qty,note\na,1,4,5,2,\nb,1,4,2,\n", "row 2: 6 fields under a header of 5"),
        ("sku,aisle,position,Quantity (reserved),On hand\n", "could each be the quantity"),
        (PLAIN.replace("1,7", "3,7"), "row 3: .*no aisle '3' among '0', '1', '2'"),
        (PLAIN.replace("Müsli", '"Müsli'), "row 3: a field opens with a quote"),
        (PLAIN.replace("1500", "1e99"), "past the limit"),
        (PLAIN.replace("1500", "NaN"), "'NaN' is not a number"),
        (PLAIN.replace("0012", "4.00638E+12"), "a spreadsheet has rounded"),
        (PLAIN.replace("0012", "#N/A"), "a spreadsheet's error"),
        (PLAIN + "0012,,,7\n", "row 4: .*the aisle is empty"),
        (PLAIN.replace("4.5", "21"), "row 2: .*outside the layout"),
        (PLAIN.replace("4.5", "1e999"), "row 2: .*outside the layout"),
        ("sku;aisle;position;quantity\n0012;1;4;1.500\n", "row 2, .*'1.500' could be 1.5 or 1500; .*with decimal"),
        ("sku,aisle,position,quantity\n0012,1,4,12\n0012,1,4,2.000\n", "row 3, .*could be 2 or 2000"),
        ("sku,aisle,position,quantity,blocked\n0012,1,4,1,perhaps\n", "row 2, column 'blocked': .*neither yes nor no"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_file_row_and_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"^\S*stock\.csv: .*{message}"):
        from_file(tmp_path, content)


@pytest.mark.parametrize(("encoding", "header"), [("cp1250", "Umístění"), ("cp1254", "Raf girişi"), ("cp1253", "Θέση")])
def test_a_named_header_shows_the_code_page_and_without_one_the_error_names_the_option(tmp_path, encoding, header):
    content = PLAIN.replace("aisle", header).replace("ü", "u").encode(encoding)
    assert from_file(tmp_path, content, ORDERS.replace("ü", "u"), columns={"aisle": header})[1] == EXPECTED[1]
    with pytest.raises(InputError, match="give encoding"):
        from_file(tmp_path, content)


def test_rows_above_the_header_are_not_dropped_in_silence(tmp_path):
    with pytest.warns(UserWarning, match="row 2: left out 2 rows of data above the header in row 4"):
        assert from_file(tmp_path, ",Page,,1\na,1,4,1\nb,1,4,1\n" + PLAIN) == EXPECTED


def test_valid_quotes_that_join_what_looks_like_two_rows_are_pointed_out(tmp_path):
    with pytest.warns(UserWarning, match="row 2: quotes .* join lines"):
        from_file(tmp_path, PLAIN.replace("0012", '"0012').replace("Müsli", 'Müsli"'))


def test_a_last_row_that_breaks_off_is_pointed_out(tmp_path):
    with pytest.warns(UserWarning, match="row 3: .*may be cut off"):
        from_file(tmp_path, "sku,aisle,position,quantity,blocked\n0012,1,4.5,1500,no\nMüsli,1,7,3")


def test_a_header_with_brackets_yields_to_the_plain_one_and_is_named_where_it_is_taken():
    assert route("sku,location,Quantity(reserved),Quantity a,A-1,0,1", "order,sku,quantity 1,a,1").filled
    routes = route("sku,location,Quantity(reserved) a,A-1,1", "order,sku,quantity 1,a,1")
    assert "took 'Quantity(reserved)' as the quantity" in str(routes)


def test_a_cell_goes_before_a_position_and_names_the_bin():
    stock, orders = "sku,Aisle,Bay,Position,quantity a,B,07,2,1", "order,sku,quantity 1,a,1"
    routes = route(stock, orders)
    assert (picked(routes), routes.length) == ([("1", "B-07", "a", 1)], 2 * (3 + 7))
    assert route(stock, orders, columns={"position": "Position"}).length == 2 * (3 + 2)


@pytest.mark.parametrize(("mark", "units"), [(",", 2000), (".", 2)])
def test_the_users_decimal_mark_decides(tmp_path, mark, units):
    stock, orders = "sku;aisle;position;quantity\na;1;4;2.000\n", "order,sku,quantity 1,a,9999"
    assert from_file(tmp_path, stock, orders, decimal=mark, partial=True)[0] == [("1", "1@4", "a", units)]


def test_any_header_can_be_named_and_an_sku_may_span_columns():
    stock = "Ref,Size,Where,Free,quantity a|b,c,A-1,1,9 a,b|c,A-2,1,9 a,,A-3,1,9"
    orders = "Wave,Ref,Size,quantity w,a,b|c,1 w,a,,1"
    columns = {"sku": "ref+size", "stock.location": "Where", "quantity": "Free"}
    routes = route(stock, orders, columns=columns, group_by="Wave")
    assert picked(routes) == [("w", "A-2", "a|b\\|c", 1), ("w", "A-3", "a", 1)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"sku": "Typo"}}, "'Typo' was named, but it is not in stock or orders"),
        ({"columns": {"date": "Typo"}}, "stock: no column 'Typo'"),
        ({"exclude": {"Typo": True}}, "stock: no column 'Typo'"),
        ({"group_by": "Typo"}, "orders: no column 'Typo'"),
        ({"columns": {"colour": "sku"}}, "the fields are order, sku"),
        ({"columns": {"quantity": "sku+location"}}, "must be one column"),
        ({"decimal": ";"}, "decimal: expected"),
        ({"date_format": "DD/MM/YYYY"}, "expected a form such as %d/%m/%Y"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        route("sku,location,quantity a,A-1,1", "order,sku,quantity 1,a,1", **options)


def test_an_sku_is_found_in_another_case_unless_the_stock_has_two():
    assert route("sku,location,quantity Bolt,A-1,1", "order,sku,quantity 1,BOLT,1").length == 2
    two = "sku,location,quantity Bolt,A-1,1 bolt,A-2,1"
    with pytest.warns(UserWarning, match="differ only in letter case"):
        assert route(two, "order,sku,quantity 1,bolt,1").length == 4
    with pytest.warns(UserWarning, match="letter case"), pytest.raises(InputError, match="could be 'Bolt', 'bolt'"):
        route(two, "order,sku,quantity 1,BOLT,1")


def test_lost_zeros_are_pointed_out_and_not_guessed():
    with pytest.warns(UserWarning, match="'12' is not in stock, but '0012' is"):
        assert not route("sku,location,quantity 0012,A-1,1", "order,sku,quantity 1,12,1").filled


def test_a_workbook_is_read_as_it_shows(tmp_path):
    path = tmp_path / "day.xlsx"
    stock = [
        ["Stock"],
        [],
        [None, "SKU", "Aisle", "Position", "Qty"],
        [None, 12, 1, 4.5, 1500.0],
        [],
        [None, "Müsli_x000D_\n", 1, 7, "3"],
    ]
    book = workbook(path, notes=[["Read me"]], stock=stock, lines=[row.split(",") for row in ORDERS.split()])
    book["stock"]["B4"].number_format = "0000"
    book.save(path)
    routes = route(path, path, FLOOR)
    assert (picked(routes), routes.length) == EXPECTED
    assert "In the stock, took the sheet 'stock', and not 'notes', 'lines'." in str(routes)


def test_of_two_sheets_that_fit_one_must_be_named(tmp_path):
    path, header = tmp_path / "stock.xlsx", ["sku", "aisle", "position", "quantity"]
    workbook(path, old=[header, ["a", 0, 1, 1]], new=[header, ["a", 0, 4.125, 1]])
    with pytest.raises(InputError, match="'old', 'new' could each be meant"):
        route(path, "order,sku,quantity 1,a,1", FLOOR)
    assert route(tmp_path / "stock.xlsx#New", "order,sku,quantity 1,a,1", FLOOR).length == 8.25


def test_formulas_that_were_never_calculated_are_refused(tmp_path):
    workbook(tmp_path / "s.xlsx", s=[["sku", "location", "quantity", "blocked"], ["a", "A-1", 1, "=1=1"]])
    with pytest.raises(InputError, match="formulas were never calculated, as in D2"):
        route(tmp_path / "s.xlsx", "order,sku,quantity 1,a,1")


def oldest(*dates, **options):
    """Which of the dates is picked first, and how it was read."""
    stock = [{"sku": "a", "location": f"A-{at + 1}", "quantity": 1, "Best before": day} for at, day in enumerate(dates)]
    (pick,) = route(stock, "order,sku,quantity 1,a,1", **options).picks()
    return pick["position"] - 1, pick["date"]


@pytest.mark.parametrize(
    "dates",
    [
        ("2030-03-02", "2030-02-03"),
        ("02.03.2030", "3.2.30"),
        ("13/02/2030", "03/02/2030"),
        ("2/13/2030", "2/3/2030 12:00 AM"),
        ("2030/03/02", "20300203"),
        ("2 Mar 2030", "February 3, 2030"),
        ("02-MAR-30", "03-FEB-30"),
        ("47544", "47517"),
        ("2030. 03. 02.", "2030. 02. 03. 00:00"),
        ("2030년 3월 2일", "03.02.2030 r."),
        ("03/2030", datetime.datetime(2030, 2, 3)),
        ("2030-02-03 08:00", "2030-02-03T01:00:00+01:00"),
    ],
)
def test_dates_are_compared_as_dates(dates):
    assert oldest(*dates) == (1, "2030-02-03")


def test_day_and_month_are_never_guessed():
    with pytest.raises(InputError, match=r"row 1, column 'Best before': .*could be 2030-02-03 or 2030-03-02"):
        oldest("02/03/2030", "03/02/2030")
    assert oldest("02/03/2030", "03/02/2030", date_format="%m/%d/%Y") == (0, "2030-02-03")
    with pytest.raises(InputError, match=r"row 2, .*another order"):
        oldest("13/02/2030", "02/13/2030")
    with pytest.raises(InputError, match="'soon' is not a date"):
        oldest("soon")


@pytest.mark.parametrize("date", ["5 marraskuu 2030", "5 marras 2030", "5 Mayrnt 2030"])
def test_a_month_that_starts_like_another_is_refused(date):
    with pytest.raises(InputError, match="is not a date"):
        oldest(date)


def test_one_error_names_the_options_for_all_the_columns_that_a_table_lacks():
    with pytest.raises(InputError, match=r'group_by="HEADER".*{"sku": "HEADER"} and columns={"quantity": "HEADER"}'):
        route("sku,location,quantity a,A-1,1", "Tellimus,Kaup,Kogus 1,a,1")
