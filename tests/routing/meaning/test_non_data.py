"""Rows that are not data never stop a run, and are named only where they might have been data."""

import pytest

from sprpss import InputError
from tests.routing.small import picked, written

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

STOCK = "SKU,Bin,Qty / X,A-1,5 / Y,B-1,4"
ORDERS = "Order,SKU,Qty / 1,X,2 / 1,Y,1"
EXPECTED = [("1", "A-1", "X", 2), ("1", "B-1", "Y", 1)]


@pytest.mark.parametrize(
    "row",
    [
        "Grand Total,,9",
        ",Summe:,9",
        "合計,,9",
        "Kopā,,9",
        "Starpsumma,,5",
        ",,9",
        "X,,5",
        "X Total,,5",
        "X,Subtotal,5",
        "Total,A-1,5",
        "*,,9",
        "-----,----,---",
        "==========",
        "Aisle B",
        "X (1),,5",
        "Page 1 of 2",
        "X,C-1,-3",
        "X,C-1,3-",
        "X,C-1,(3)",
        "X,C-1,",
        "X,C-1,not stocked",
    ],
)
def test_a_stock_row_that_holds_nothing_is_counted_and_changes_nothing(tmp_path, row):
    routes = written(
        tmp_path, f"SKU,Bin,Qty / X,A-1,5 / {row} / Y,B-1,4", "Order,SKU,Qty / 1,X,6 / 1,Y,1", partial=True
    )
    assert sorted(picked(routes)) == [("1", "A-1", "X", 5), ("1", "B-1", "Y", 1)]
    assert "kipped 1 " in str(routes)


@pytest.mark.parametrize("row", ["Total,,2", "1 Total,,2", ",Razem,2", "1,Subtotal,2", ",,2", "---", "Page 2", "1,,"])
def test_a_line_that_is_none_neither_joins_nor_divides_an_order(tmp_path, row):
    routes = written(tmp_path, STOCK, f"Order,SKU,Qty / 1,X,2 / {row} / ,Y,1")
    assert (sorted(picked(routes)), len(routes.tours)) == (EXPECTED, 1)


def test_things_that_are_called_total_are_still_picked(tmp_path):
    stock, orders = "SKU,Bin,Qty / Total,A-1,5 / Total 5W-30,B-1,4", "Order,SKU,Qty / Total,Total,2 / ,Total 5W-30,1"
    assert sorted(picked(written(tmp_path, stock, orders))) == [
        ("Total", "A-1", "Total", 2),
        ("Total", "B-1", "Total 5W-30", 1),
    ]


@pytest.mark.parametrize(
    ("stock", "orders"),
    [
        (STOCK + " / ,C-1,7", ORDERS),
        (STOCK, ORDERS + " / 1,,7"),
        (STOCK, ORDERS + " / 1,Gift wrap,"),
        (STOCK, ORDERS + " / ,Total Quartz,7"),
        (STOCK + " / Z,C-1,many", ORDERS),
        (STOCK + " / #N/A,C-1,1", ORDERS),
        (STOCK + " / Z, large,C-1,1", ORDERS),
        ("SKU,Bin,Qty,Expiry / X,A-1,5, / Y,B-1,4, / Z,C-1,1,soon", ORDERS),
        ("SKU,Bin,Qty,Blocked / X,A-1,5, / Y,B-1,4, / Z,C-1,1,perhaps", ORDERS),
        (STOCK + " / X,A-1,-1", ORDERS),
    ],
)
def test_a_row_that_might_have_been_data_or_is_bad_but_not_needed_is_named(tmp_path, stock, orders):
    with pytest.warns(UserWarning, match="row 4"):
        assert sorted(picked(written(tmp_path, stock, orders))) == EXPECTED


def test_an_unknown_location_stops_a_run_only_if_an_order_needs_its_sku(tmp_path):
    with pytest.warns(UserWarning, match="1 unknown location: 'DOCK'"):
        assert written(tmp_path, STOCK + " / Z,DOCK,1", ORDERS).filled
    with pytest.raises(InputError, match=r"row 5: .*skip_unknown=True"):
        written(tmp_path, STOCK + " / Z,DOCK,1 / X,YARD,1", ORDERS)


@pytest.mark.parametrize(
    ("line", "value"), [("2,X,-1", ("Qty", "-1")), ("2,X,", ("Qty", "")), ("2,X,some", ("Qty", "some"))]
)
def test_a_bad_line_is_an_error_that_names_the_option_that_gets_past_it(tmp_path, line, value):
    with pytest.raises(InputError, match='row 4, .*exclude={{"orders.{}": "{}"}} skips'.format(*value)):
        written(tmp_path, STOCK, f"{ORDERS} / {line}")
    assert written(tmp_path, STOCK, f"{ORDERS} / {line}", exclude={f"orders.{value[0]}": value[1]}).filled


def test_a_heading_gives_its_number_to_the_lines_below(tmp_path):
    routes = written(tmp_path, STOCK, "Order,SKU,Qty / 1,, / ,X,2 / ,Y,1 / 2,, / ,X,1")
    assert sorted(picked(routes)) == [*EXPECTED, ("2", "A-1", "X", 1)]
    assert "Added 3 lines without an order number to the order above." in str(routes)


@pytest.mark.parametrize("number", ["1", ""])
def test_a_status_on_the_first_line_holds_for_the_whole_order(tmp_path, number):
    orders = f"Order,Status,SKU,Qty / 1,shipped,X,2 / {number},,Y,1 / 2,open,Y,3"
    assert picked(written(tmp_path, STOCK, orders, exclude={"orders.Status": "shipped"})) == [("2", "B-1", "Y", 3)]


def test_a_mark_on_one_line_holds_for_that_line_alone(tmp_path):
    orders = "Order,Cancelled,SKU,Qty / 1,x,X,2 / 1,,Y,1"
    assert picked(written(tmp_path, STOCK, orders, exclude={"orders.Cancelled": True})) == EXPECTED[1:]


def test_an_order_without_a_wave_does_not_join_the_wave_above(tmp_path):
    orders = "Order,Wave,SKU,Qty / 1,w,X,2 / ,,Y,1 / 2,,X,1"
    with pytest.raises(InputError, match=r'row 4, .*exclude={"orders\.Wave": ""} skips'):
        written(tmp_path, STOCK, orders, group_by="Wave")
    assert len(written(tmp_path, STOCK, orders, group_by="Wave", exclude={"orders.Wave": ""}).picks()) == 2


@pytest.mark.parametrize("row", ["Total,X,2,", ",X,2,Subtotal"])
def test_the_total_of_an_sku_is_not_ordered_again(tmp_path, row):
    assert sorted(picked(written(tmp_path, STOCK, f"Order,SKU,Qty,Note / 1,X,2, / {row} / 1,Y,1,"))) == EXPECTED


@pytest.mark.parametrize(
    "section",
    ["Blocked stock / X,C-1,5", "Warehouse South / X,C-1,5", "Etelä / X,A-1,5", "Etelä,,7 / X,C-1,5 / Y,C-2,2"],
    ids=["state", "site", "bin", "sum"],
)
def test_a_heading_that_may_set_its_rows_apart_is_named(tmp_path, section):
    with pytest.warns(UserWarning, match="row 4: the heading"):
        written(tmp_path, f"{STOCK} / {section}", ORDERS)


def test_other_errors_name_the_option_that_gets_past_them_too(tmp_path):
    with pytest.raises(InputError, match=r'exclude={"orders\.SKU": "#N/A"} skips the row'):
        written(tmp_path, STOCK, f"{ORDERS} / 2,#N/A,1")
    assert written(tmp_path, STOCK, f"{ORDERS} / 2,#N/A,1", exclude={"orders.SKU": "#N/A"}).filled


def test_headings_that_name_the_aisle_of_their_rows_are_harmless(tmp_path):
    assert written(tmp_path, "SKU,Bin,Qty / Käytävä A,,5 / X,A-1,5 / Käytävä B,,6 / X,B-2,2 / Y,B-1,4", ORDERS).filled


@pytest.mark.parametrize(("sku", "place"), [("TOTAL", "B-1"), ("Total Quartz", "A-1")])
def test_a_stocked_sku_is_no_total_even_where_its_quantity_happens_to_be_the_sum(tmp_path, sku, place):
    routes = written(tmp_path, f"SKU,Bin,Qty / X,A-1,5 / {sku},{place},5", f"Order,SKU,Qty / 1,X,2 / 1,{sku},2")
    assert set(picked(routes)) == {("1", "A-1", "X", 2), ("1", place, sku, 2)}


def test_a_total_that_is_not_the_sum_of_its_order_may_be_an_sku_out_of_stock(tmp_path):
    with pytest.warns(UserWarning, match="seems to be a total, in row 4"):
        written(tmp_path, STOCK, f"{ORDERS} / 1,SUMA,7")


@pytest.mark.parametrize("header", ["Buyer", "Ship-to city", "Sales Record Number", "Kunde"])
def test_a_line_without_a_number_is_another_order_if_it_has_another_buyer(tmp_path, header):
    orders = f"Order,{header},SKU,Qty / 1,a,X,2 / ,a,Y,1 / ,b,X,1 / ,,Y,2"
    with pytest.warns(UserWarning, match="row 4: no order number, and not of the order above"):
        routes = written(tmp_path, STOCK, orders)
    assert sorted(picked(routes)) == [*EXPECTED, ("row 4", "A-1", "X", 1), ("row 4", "B-1", "Y", 2)]


@pytest.mark.parametrize("header", ["Price", "Customer item no", "Country of origin"])
def test_what_belongs_to_a_line_does_not_make_it_another_order(tmp_path, header):
    assert sorted(picked(written(tmp_path, STOCK, f"Order,{header},SKU,Qty / 1,7,X,2 / ,8,Y,1"))) == EXPECTED


@pytest.mark.parametrize(
    ("orders", "second"),
    [
        ("Order,Location / 1,A-2 / 1,B-3", ("B-3", 1)),
        ("Order,Aisle,Bay,Line no / 1,A,2,1 / ,B,3,2", ("B 3", 1)),
        ("Order,Location,SKU / 1,A-2,X / 1,B-3,Y", ("Y", 1)),
        ("Order,Location,Qty / 1,A-2,1 / 1,B-3,7", ("B-3", 7)),
        ("Order,Location,SKU,Qty / 1,Main hall,, / 1,A-2,X,2 / 1,B-3,,", ("B-3", 1)),
    ],
)
def test_a_line_with_a_location_needs_no_sku_or_quantity(tmp_path, orders, second):
    routes = written(tmp_path, None, orders)
    assert routes.length == 2 * 2 + 2 * (3 + 3)
    assert max(picked(routes))[1:] == ("B-3", *second)


def test_an_unknown_column_may_be_the_missing_quantity_or_sku(tmp_path):
    with pytest.raises(InputError, match="no column for the quantity"):
        written(tmp_path, None, "Order,Location,SKU,Kogus / 1,A-2,X,7")
    with pytest.warns(UserWarning, match="if one of 'Kaup' is, name it"):
        written(tmp_path, None, "Order,Location,Kaup / 1,A-2,X")
    assert written(tmp_path, None, "Order,Location,Kaup,Kaal / 1,A-2,X,7", columns={"sku": "", "quantity": ""}).filled
