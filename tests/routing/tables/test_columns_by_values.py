"""Where the headers leave a field open or suggest a column that does not fit, the values decide."""

import pytest

from sprpss import InputError
from sprpss.routing.tables.options import Reading
from sprpss.routing.tables.places import read_places
from sprpss.routing.warehouse.inputs import read_inputs
from sprpss.routing.warehouse.layout_file import read_warehouse
from tests.routing.small import FLOOR, NAMED, picked, records, route, written

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ONE = "Order,SKU,Qty / 1,X,2"
RIGHT = [("1", "C-1", "X", 2)]


@pytest.mark.parametrize(
    "stock",
    [
        "SKU,Hylly,Qty / X,C-1,5",
        "SKU,Location,Bin,Qty / X,Main,C-1,5",
        "SKU,Location,Hylly,Qty / X,Main,C-1,5",
        "SKU,Location ID,Location name,Qty / X,17,C-1,5 / X,18,C-9,5",
        "SKU,Warehouse,Qty / X,C-1,5 / X,C-9,5",
        "SKU,Default bin,Hylly,Qty / X,A-1,C-1,5",
        "SKU,Bin,Hylly,Qty / X,C-1,A-1,5",
        "SKU,Location,Aisle,Bay,Qty / X,Main,C,1,5",
        "Tuotekoodi,Nimi,Bin,Qty / X,Soap,C-1,5",
        "Item,Product,Bin,Qty / 4711,X,C-1,5",
        "SKU,Bin,On hand,Available / X,C-1,5,5.0",
        "SKU,Bin,Qty,Units / X,C-1,5,pcs",
        "Stock / Tuotekoodi;Hylly;Qty / X;C-1;5",
    ],
)
def test_the_stock_is_read_by_its_values(tmp_path, stock):
    assert picked(written(tmp_path, stock, ONE)) == RIGHT


def test_a_location_that_is_no_bin_is_the_site(tmp_path):
    stock = "SKU,Location,Hylly,Qty / X,Shop,A-1,5 / X,Main,C-1,5"
    assert picked(written(tmp_path, stock, "Order,Location,SKU,Qty / 1,Main,X,2")) == RIGHT
    with pytest.raises(InputError, match="sites 'Shop', 'Main'"):
        written(tmp_path, stock, ONE)


@pytest.mark.parametrize(
    ("stock", "orders", "message"),
    [
        ("SKU,Bin,Default bin,Qty / X,DOCK,A-1,5", ONE, "unknown location 'DOCK'"),
        ("SKU,Mistä,Mihin,Qty / X,A-1,C-1,5", ONE, "no column for the location"),
        ("SKU,Slot,Bin,Qty / X,A-1,C-1,5", ONE, "could each be the location"),
        ("SKU,Bin,On hand,Available / X,C-1,5,4", ONE, "could each be the quantity"),
        ("SKU,Bin,Qty / 1,A-1,5 / 2,A-2,5", "Order,Rivi,Kaup,Qty / 1,1,X,2", "no column for the sku"),
        ("SKU,Bin,Qty / X,A-1,5 / Y,A-2,5", "Order,Kaup,Asendus,Qty / 1,X,Y,2", "no column for the sku"),
    ],
)
def test_what_the_values_leave_open_too_is_refused(tmp_path, stock, orders, message):
    with pytest.raises(InputError, match=message):
        written(tmp_path, stock, orders)


def test_of_the_columns_that_both_tables_share_the_finest_is_the_sku(tmp_path):
    stock, orders = "Mudel,Kaup,Bin,Qty / shoe,W,A-1,5 / shoe,X,C-1,5", "Order,Mudel,Kaup,Qty / 1,shoe,X,2"
    with pytest.warns(UserWarning, match="took 'Kaup' as the SKU"):
        assert picked(written(tmp_path, stock, orders)) == RIGHT


def test_an_order_that_is_out_of_stock_is_not_filled_by_another_column_that_both_tables_have(tmp_path):
    assert not written(tmp_path, "SKU,Bin,Qty,Colour / Y,A-1,5,red", "Order,SKU,Qty,Colour / 1,X,2,red").filled


def test_a_named_column_stays(tmp_path):
    with pytest.raises(InputError, match="unknown location 'Main'"):
        written(tmp_path, "SKU,Location,Hylly,Qty / X,Main,C-1,5", ONE, columns={"location": "Location"})


def test_a_position_beside_racks_is_no_distance_unless_it_says_so(tmp_path):
    stock = "SKU,Aisle,Rack,{},Qty / X,1,9,2,5"
    with pytest.raises(InputError, match=r"beside 'Rack'.*locations\.cells.*columns=..position.: .Position"):
        written(tmp_path, stock.format("Position"), ONE, FLOOR)
    assert written(tmp_path, stock.format("Position"), ONE, FLOOR, columns={"position": "Position"}).length == 10
    assert written(tmp_path, stock.format("Position (m)"), ONE, FLOOR).length == 2 * (3 + 2)


def test_the_reading_records_how_each_column_was_read():
    reading = Reading()
    stock = records("SKU,Hylly,Qty,Status,Colour X,A-1,5,damaged,red X,C-1,5,ok,blue")
    read_inputs(read_warehouse(NAMED, reading), stock, records("Order,SKU,Qty 1,X,2"), reading)
    assert [use[:3] for use in reading.uses["stock"]] == [
        ("SKU", ("sku",), "header"),
        ("Hylly", ("location",), "values"),
        ("Qty", ("quantity",), "header"),
        ("Status", ("blocked",), "values"),
        ("Colour", (), ""),
    ]
    assert (reading.uses["stock"][4].values, reading.uses["stock"][4].value_count) == (("red", "blue"), 2)


@pytest.mark.parametrize("table", ["Koht A-01", "Item,Shelf X,A-01", "Location,Bin,X,Y Main,A-01,1,2"])
def test_the_codes_of_a_table_are_found_without_a_layout(table):
    assert read_places(records(table), "locations", Reading()).texts("location") == ["A-01"]


def test_each_bin_carries_its_number_in_the_pick_sequence(tmp_path):
    (tmp_path / "bins.csv").write_text("Bin,Aisle,Position,Pick sequence\nP,A,1,20\nQ,B,1,10\n")
    layout = {**NAMED, "locations": {"table": str(tmp_path / "bins.csv")}}
    for stock, expected in (("SKU,Bin,Qty X,P,1 X,Q,1", [20, 10]), ("SKU,Bin,Qty,Pick-seq X,P,1,7 X,Q,1,8", [7, 8])):
        reading = Reading()
        inputs = read_inputs(read_warehouse(layout, reading), records(stock), records("Order,SKU,Qty 1,X,2"), reading)
        assert inputs.stock.facts["sequence"] == expected
    assert route("SKU,Bin,Qty X,P,2", "Order,SKU,Qty 1,X,2", layout, columns={"sequence": "Pick sequence"}).filled
