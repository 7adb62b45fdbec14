"""Where the meaning is certain, `route` acts and says so in the totals. It warns only where a test expects it."""

import datetime

import pytest

from sprpss import InputError
from tests.routing.small import NAMED, picked, written

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ONE = "Order,SKU,Qty / 1,X,2"
PLENTY = "SKU,Bin,Qty / X,A-1,500 / Y,B-1,500"


def bins(routes):
    return [row["location"] for row in routes.picks()]


@pytest.mark.parametrize(
    "column",
    [
        "Status,Damaged,Available",
        "Zustand,gesperrt,frei",
        "Kolumna 7,Uszkodzony,",
        "Zone,QUARANTINE,Dry",
        "Pickable,No,Yes",
        "is_sellable,0,1",
        "Kommissionierbar,,X",
        "Damaged,TRUE,FALSE",
        "Blocked,tak,nie",
    ],
)
def test_stock_that_is_marked_as_unfit_is_left_out_unless_blocks_are_ignored(tmp_path, column):
    header, near, far = column.split(",")
    stock = f"SKU,Bin,Qty,{header} / X,A-1,5,{near} / X,C-1,5,{far}"
    routes = written(tmp_path, stock, ONE)
    assert bins(routes) == ["C-1"]
    assert f"The column '{header}' blocks 1 stock row." in str(routes)
    assert bins(written(tmp_path, stock, ONE, columns={"blocked": None})) == ["A-1"]


def test_damaged_stock_stays_out_beside_an_exclusion_and_can_be_asked_for(tmp_path):
    stock = "SKU,Bin,Qty,Status / X,A-1,5,Q / X,B-1,5,Damaged / X,C-1,5,"
    assert bins(written(tmp_path, stock, ONE, exclude={"Status": "Q"}, keep="Status")) == ["C-1"]
    assert bins(written(tmp_path, stock, ONE, only={"Status": "damaged"})) == ["B-1"]


def test_a_count_of_blocked_units_is_no_yes(tmp_path):
    assert bins(written(tmp_path, "SKU,Bin,Unrestricted,Blocked / X,A-1,5,1 / X,C-1,5,0", ONE)) == ["A-1"]


@pytest.mark.parametrize(
    "orders",
    [
        "Order,SKU,Quantity,Unit of Measure Code,Quantity (Base) / 1,X,2,BOX,24",
        "Order,SKU,Qty,UOM,Stock Qty,Stock UOM / 1,X,2,Box,24,Nos",
        "Auftrag,Artikel,Menge,Einheit,Basismenge / 1,X,2,Karton,24",
        "Order,SKU,Amount,Qty / 1,X,150,24",
        "Order,SKU,Qty (EUR),Pieces / 1,X,150,24",
        "Order,SKU,Available,Qty to ship / 1,X,150,24",
    ],
)
def test_the_quantity_is_in_base_units_and_is_neither_money_nor_stock(tmp_path, orders):
    assert picked(written(tmp_path, "SKU,Bin,Qty,Unit / X,A-1,500,pcs", orders)) == [("1", "A-1", "X", 24)]


@pytest.mark.parametrize("orders", ["Order,SKU,Amount / 1,X,150.00", "Order,SKU,Price,Amount / 1,X,75,150"])
def test_an_amount_of_money_is_refused_as_the_quantity_and_a_plain_amount_is_not(tmp_path, orders):
    with pytest.raises(InputError, match=r'seems to hold money.*columns=\{"orders\.quantity": "HEADER"'):
        written(tmp_path, PLENTY, orders)
    assert picked(written(tmp_path, PLENTY, "Order,SKU,Amount / 1,X,3")) == [("1", "A-1", "X", 3)]


def test_reserved_and_delivered_units_are_taken_off(tmp_path):
    stock = "SKU,Bin,Qty,R,D / X,A-1,10,6,3 / X,B-1,1,2, / X,C-1,9,,"
    orders = "Order,SKU,Qty,Sent / 1,X,18,7 / 2,X,4,4"
    routes = written(tmp_path, stock, orders, columns={"reserved": "R+D", "delivered": "Sent"}, partial=True)
    assert sorted(picked(routes)) == [("1", "A-1", "X", 1), ("1", "C-1", "X", 9)]
    assert [tour.missing for tour in routes.tours] == [{"X": 18 - 7 - 10}, {}]


def test_deliveries_that_may_be_in_packs_are_not_taken_off_base_units_in_silence(tmp_path):
    with pytest.warns(UserWarning, match="if it counts packs"):
        written(tmp_path, PLENTY, "Order,SKU,Qty,Qty (Base),Sent / 1,X,2,24,1", columns={"delivered": "Sent"})


SITES = "{},Bin Code,SKU,Qty / N,A-1,X,1 / S,A-1,X,4 / N,C-1,X,9 / S,NOWHERE,X,lots"


@pytest.mark.parametrize("header", ["Warehouse", "Werk", "Almacén", "Location Code"])
def test_the_stock_is_that_of_the_orders_site(tmp_path, header):
    routes = written(tmp_path, SITES.format(header), f"Order,{header},SKU,Qty / 1,n,X,10")
    assert sorted(picked(routes)) == [("1", "A-1", "X", 1), ("1", "C-1", "X", 9)]
    assert "The orders are for the site 'n', which leaves out 2 stock rows." in str(routes)


def test_several_sites_need_a_choice(tmp_path):
    stock, orders = "Site,Bin,SKU,Qty / N,C-1,X,2 / S,A-1,X,4", "Order,Site,SKU,Qty / 1,N,X,2 / 2,S,X,2"
    for lines in (ONE, "Order,Site,SKU,Qty / 1,East,X,2"):
        with pytest.raises(InputError, match=r"""sites 'N', 'S'.*only=\{"Site": "N"\}.*columns=\{"site": None"""):
            written(tmp_path, stock, lines)
    assert picked(written(tmp_path, stock, orders, only={"Site": "N"})) == [("1", "C-1", "X", 2)]
    assert bins(written(tmp_path, stock, orders, columns={"site": None})) == ["A-1", "A-1"]
    with pytest.warns(UserWarning, match="names the sites 'N', 'S'"):
        written(tmp_path, stock, orders, only={"stock.Site": "N"})
    with pytest.warns(UserWarning, match="the stock is at 'S' .*but the orders are for 'N'"):
        written(tmp_path, stock, orders, only={"stock.Site": "S", "orders.Site": "N"})


LOTS = "SKU,Bin,Qty,Batch / X,A-1,5,L1 / X,C-1,5,L2"


def test_an_ordered_lot_is_picked_or_missed(tmp_path):
    routes = written(tmp_path, LOTS, "Order,SKU,Qty,Lot No / 1,X,2,l2 / 2,X,1,- / 3,X,4,L2 / 4,X,1,L9")
    assert [(row["order"], row["location"], row["lot"]) for row in routes.picks()] == [
        ("1", "C-1", "L2"),
        ("2", "A-1", "L1"),
    ]
    assert [tour.missing for tour in routes.tours[2:]] == [{"X": 1}, {"X": 1}]


def test_lots_that_cannot_be_honoured_are_pointed_out(tmp_path):
    with pytest.warns(UserWarning, match="the stock has no lots"):
        written(tmp_path, PLENTY, "Order,SKU,Qty,Lot / 1,X,2,L2")
    with pytest.warns(UserWarning, match="no value of the column 'Batch' is a lot"):
        assert written(tmp_path, LOTS, "Order,SKU,Qty,Batch / 1,X,2,morning").filled
    assert written(tmp_path, LOTS, "SKU,Qty,Batch / X,2,morning", group_by="Batch").filled


def test_kept_columns_and_the_description_follow_the_released_ones(tmp_path):
    stock = "SKU,Bin,Qty,Item name,Pallet,date / X,A-1,1,Bolt,P1,d / X,A-1,2,Bolt,P2,d"
    orders = "Wave,Order,SKU,Qty / w,S1,X,1 / w,S2,X,1"
    rows = written(tmp_path, stock, orders, group_by="Wave", keep=["Pallet", "orders.Order"]).picks()
    assert list(rows[0])[7:] == ["description", "Pallet", "Order"]
    assert [(row["quantity"], *list(row.values())[7:]) for row in rows] == [
        (1, "Bolt", "P1", "S1; S2"),
        (1, "Bolt", "P2", "S1; S2"),
    ]
    assert written(tmp_path, "sku,Bin,Qty / X,A-1,2", ONE, keep="sku").picks()[0]["sku (kept)"] == "X"
    with pytest.raises(InputError, match="'Typo' was named"):
        written(tmp_path, stock, orders, keep="Typo")


def test_fractions_add_up_exactly_over_many_orders(tmp_path):
    stock = "SKU;Bin;Qty / X;A-1;0,7 / X;B-1;0,3 / Y;C-1;3"
    orders = " / ".join(["Order,SKU,Qty", *(f"{n},X,0.1" for n in range(11)), "z,Y,2"])
    routes = written(tmp_path, stock, orders)
    assert [row[1:] for row in picked(routes)] == [("A-1", "X", 0.1)] * 7 + [("B-1", "X", 0.1)] * 3 + [("C-1", "Y", 2)]
    assert (routes.summary()[10]["missing"], type(routes.picks()[-1]["quantity"])) == ("0.1 x X", int)
    (row,) = written(tmp_path, "SKU,Bin,Qty / X,A-1,0.1 / Y,A-1,0.2", "Order,SKU,Qty / 1,X,0.1 / 1,Y,0.2").summary()
    assert row["units"] == 0.3


def test_the_noise_of_binary_numbers_is_dropped_and_too_many_digits_are_refused(tmp_path):
    assert written(tmp_path, "SKU,Bin,Qty / X,A-1,1.9999999999999998", ONE).filled
    with pytest.raises(InputError, match=r"row 2: .*9 decimals.*limit of 12 digits"):
        written(tmp_path, "SKU,Bin,Qty / X,A-1,5000.333333333", ONE)


AGES = "SKU,Bin,Qty,Expiry,GR date / X,A-1,5,2091-01-01,2020-01-01 / X,C-1,5,2090-01-01,2021-01-01"


def test_each_sku_goes_by_its_expiry_or_else_by_its_receipt(tmp_path):
    stock = AGES + " / Y,A-2,5,,2021-01-01 / Y,C-2,5,1900-01-01,2020-01-01"
    assert bins(written(tmp_path, stock, ONE + " / 2,Y,1")) == ["C-1", "C-2"]
    assert bins(written(tmp_path, stock, ONE + " / 2,Y,1", columns={"date": None})) == ["A-1", "A-2"]


def test_as_of_leaves_out_what_expires_before_that_day_even_where_receipts_decide(tmp_path):
    assert bins(written(tmp_path, AGES, ONE, as_of="2090-01-01")) == ["C-1"]
    assert bins(written(tmp_path, AGES, ONE, as_of=datetime.date(2090, 1, 2))) == ["A-1"]
    assert not written(tmp_path, AGES, ONE, as_of="2091-01-02", columns={"date": "GR date"}).filled
    with pytest.raises(InputError, match=r"^as_of: expected today or a date"):
        written(tmp_path, AGES, ONE, as_of="1/2/2090")


def test_only_an_expiry_expires_and_only_picking_it_warns(tmp_path):
    stock = "SKU,Bin,Qty,{} / X,C-1,5,2001-01-01 / Y,A-1,5,2090-01-01"
    with pytest.warns(UserWarning, match="expired is taken in 1 pick, of 'X'.*--as-of"):
        written(tmp_path, stock.format("MHD"), ONE)
    with pytest.warns(UserWarning, match="expired"):
        written(tmp_path, stock.format("Erä"), ONE, columns={"date": "Erä"})
    assert written(tmp_path, stock.format("MHD"), "Order,SKU,Qty / 1,Y,1").filled
    assert not written(tmp_path, stock.format("MHD"), ONE, as_of="today").filled
    with pytest.warns(UserWarning, match="--as-of leaves nothing out"):
        assert written(tmp_path, stock.format("Received"), ONE, as_of="today").filled


def test_priority_goes_after_the_dates_and_a_day_can_count_as_one_age(tmp_path):
    stock = (
        "SKU,Bin,Qty,Received,Rank / X,A-1,1,2020-01-01 08:00, / X,B-1,1,2020-01-01 09:00,10 / "
        "X,C-1,1,2020-01-01 10:00,9 / X,A-2,1,2020-01-02,1"
    )
    orders, ranked = "Order,SKU,Qty / 1,X,1 / 2,X,1 / 3,X,1 / 4,X,1", {"priority": "Rank"}
    assert bins(written(tmp_path, stock, orders, columns=ranked)) == ["A-1", "B-1", "C-1", "A-2"]
    assert bins(written(tmp_path, stock, orders, columns=ranked, dates_by_day=True)) == ["C-1", "B-1", "A-1", "A-2"]


def test_a_mark_that_may_divide_thousands_is_not_passed_over(tmp_path):
    with pytest.warns(UserWarning, match=r"read '1\.250' as 1\.25"):
        written(tmp_path, PLENTY, "Order,SKU,Qty / 1,X,1.250")
    assert picked(written(tmp_path, PLENTY, "Order,SKU,Qty,Unit / 1,X,1.250,kg")) == [("1", "A-1", "X", 1.25)]
    with pytest.raises(InputError, match=r"could be 1\.25 or 1250"):
        written(tmp_path, PLENTY, 'Order,SKU,Qty,Price / 1,X,"1,250","9,90"')


def test_a_named_factor_turns_what_is_left_of_the_packs_into_base_units(tmp_path):
    stock, columns = "SKU,Bin,Qty,Unit / X,A-1,500,pcs / Y,B-1,9,kg", {"factor": "F", "delivered": "Sent"}
    orders = "Order,SKU,Qty,Unit,F,Sent / 1,X,3,box,12,1 / 2,X,5,pcs,,0 / 3,Y,300,g,0.001,0"
    assert [row[3] for row in picked(written(tmp_path, stock, orders, columns=columns))] == [(3 - 1) * 12, 5, 0.3]
    with pytest.raises(InputError, match="in base units already"):
        written(tmp_path, stock, "Order,SKU,Qty,F,Qty (Base) / 1,X,2,12,24", columns={"factor": "F"})


def test_a_price_with_a_decimal_comma_settles_the_mark_and_a_size_with_a_point_does_not(tmp_path):
    assert picked(written(tmp_path, PLENTY, "Order;SKU;Qty;Price / 1;X;12,500;42,00")) == [("1", "A-1", "X", 12.5)]
    with pytest.raises(InputError, match="mark with decimal"):
        written(tmp_path, PLENTY, "Order;SKU;Qty;Size / 1;X;1.200;9.5")


@pytest.mark.parametrize(
    ("stock", "option"),
    [
        ("Type / X,A-1,5,Hold / Y,B-1,5,Rope", "--exclude Type=Hold"),
        ("Titel / X,A-1,5,Lost / Y,B-1,5,Dune", "--exclude Titel=Lost"),
    ],
)
def test_a_word_that_may_name_the_product_leaves_no_stock_out(tmp_path, stock, option):
    with pytest.warns(UserWarning, match=option):
        assert bins(written(tmp_path, f"SKU,Bin,Qty,{stock}", ONE)) == ["A-1"]


@pytest.mark.parametrize("column", ["Status,Damaged,", "Kolumna 7,Damaged,Available"])
def test_the_only_bin_of_an_sku_is_left_out_where_the_column_is_plainly_a_status(tmp_path, column):
    header, of_x, of_y = column.split(",")
    assert not written(tmp_path, f"SKU,Bin,Qty,{header} / X,A-1,5,{of_x} / Y,B-1,5,{of_y}", ONE).filled


@pytest.mark.parametrize(
    ("stock", "orders", "header"),
    [
        (PLENTY, "Order,SKU,Qty,Total pieces / 1,X,2,4 / 1,Y,2,4", "Total pieces"),
        (PLENTY, "Order,SKU,Qty,Base qty / 1,X,2,1", "Base qty"),
        (PLENTY, "Order,SKU,Qty,UOM,Stock qty,Base unit / 1,X,2,EA,500,EA", "Stock qty"),
        (PLENTY, "Order,SKU,Qty,Stock qty,Base unit / 1,X,2,500,EA", "Stock qty"),
        ("SKU,Bin,Qty,Eaches / X,A-1,25,1", ONE, "Eaches"),
    ],
)
def test_a_header_of_base_units_does_not_replace_the_quantity_where_the_numbers_deny_it(
    tmp_path, stock, orders, header
):
    with pytest.warns(UserWarning, match=f"'{header}' does not look like 'Qty' in smaller units"):
        assert ("1", "A-1", "X", 2) in picked(written(tmp_path, stock, orders))
    assert ("1", "A-1", "X", 2) in picked(written(tmp_path, stock, orders, keep=[header, "Qty"]))


def test_base_units_may_be_larger_than_the_ordered_ones(tmp_path):
    orders = "Order,SKU,Qty,Unit,Base qty,Base unit / 1,X,300,g,0.3,kg"
    assert picked(written(tmp_path, PLENTY, orders)) == [("1", "A-1", "X", 0.3)]


def test_a_shelf_life_under_a_header_that_may_mean_an_expiry_stops_only_a_run_that_relies_on_it(tmp_path):
    stock = "SKU,Bin,Qty,Validade / X,A-1,5,12 meses"
    with pytest.warns(UserWarning, match="'12 meses' is not a date"):
        assert written(tmp_path, stock, ONE).filled
    with pytest.raises(InputError, match="'12 meses' is not a date"):
        written(tmp_path, stock, ONE, as_of="2020-01-01")


def test_the_highest_priority_may_go_first_and_a_bin_without_one_still_goes_last(tmp_path):
    stock, orders = "SKU,Bin,Qty,Rank / X,A-1,2, / X,B-1,2,10 / X,C-1,2,100", f"{ONE} / 2,X,2 / 3,X,2"
    options = {"columns": {"priority": "Rank"}, "highest_first": "priority"}
    assert bins(written(tmp_path, stock, orders, **options)) == ["C-1", "B-1", "A-1"]
    assert bins(written(tmp_path, stock, orders, {**NAMED, "tables": options})) == ["C-1", "B-1", "A-1"]
    with pytest.raises(InputError, match=r'name it with columns={"priority": "HEADER"}'):
        written(tmp_path, stock, orders, highest_first="priority")
    with pytest.raises(InputError, match="expected priority or urgency, found 'date'"):
        written(tmp_path, stock, orders, highest_first=["date"])


def test_a_star_matches_any_rest_unless_the_column_holds_it(tmp_path):
    stock = "SKU,Bin,Qty,Mark / X,LOST-1,9,a / X,lost-22,9,b / X,A-1,9,* / X,C-1,9,c"
    assert bins(written(tmp_path, stock, ONE, exclude={"Bin": "LOST-*"})) == ["A-1"]
    assert bins(written(tmp_path, stock, ONE, only={"Bin": "c*"})) == ["C-1"]
    assert bins(written(tmp_path, stock, ONE, exclude={"Bin": "LOST-*", "Mark": "*"})) == ["C-1"]


@pytest.mark.parametrize("option", [{"exclude": {"S": "S"}}, {"only": {"S": ""}}])
def test_a_filter_holds_for_each_column_with_its_header(tmp_path, option):
    assert bins(written(tmp_path, "SKU,S,Bin,S,Qty / X,S,A-1,,5 / X,,A-2,S,5 / X,,C-1,,5", ONE, **option)) == ["C-1"]


@pytest.mark.parametrize(
    ("expiry", "last_day", "form"),
    [
        ("2048-02", "2048-02-29", None),
        ("12/2046", "2046-12-31", None),
        ("Apr 2046", "2046-04-30", None),
        ("04/46", "2046-04-30", "%m/%y"),
        ("2046-01-31T00:00:00+01:00", "2046-01-31", None),
        ("2046-01-31 23:30:00-05:00", "2046-01-31", None),
    ],
)
def test_an_expiry_holds_to_the_end_of_its_own_month_or_day(tmp_path, expiry, last_day, form):
    stock, last_day = f"SKU,Bin,Qty,Expiry / X,A-1,5,{expiry}", datetime.date.fromisoformat(last_day)
    assert written(tmp_path, stock, ONE, as_of=last_day, date_format=form).filled
    assert not written(tmp_path, stock, ONE, as_of=last_day + datetime.timedelta(1), date_format=form).filled


def test_receipts_go_by_the_start_of_their_month_and_by_the_moment_across_zones(tmp_path):
    for near, far in (("2020-03-02", "2020-03"), ("2020-03-02T12:00+00:00", "2020-03-02T13:00+02:00")):
        assert bins(written(tmp_path, f"SKU,Bin,Qty,Received / X,A-1,5,{near} / X,C-1,5,{far}", ONE)) == ["C-1"]


def test_a_stock_quantity_that_is_no_number_is_named_with_its_row(tmp_path):
    for cell in ("n/a", "#N/A"):
        with pytest.warns(UserWarning, match=f"row 2: the quantity '{cell}' counts as 0"):
            assert bins(written(tmp_path, f"SKU,Bin,Qty / X,A-1,{cell} / X,C-1,5", ONE)) == ["C-1"]
    totals = str(written(tmp_path, "SKU,Bin,Qty / X,A-1,not stocked / X,C-1,5", ONE))
    assert "The quantity 'not stocked' counts as 0, in row 2 of the stock." in totals


@pytest.mark.parametrize(
    ("header", "columns"), [("Level", {}), ("Shelf", {}), ("Side", {}), ("Taso", {"level": "Taso"})]
)
def test_rows_on_different_levels_are_different_bins(tmp_path, header, columns):
    routes = written(tmp_path, f"SKU,Aisle,Bay,{header},Qty / X,A,3,1,1 / X,A,3,4,1", ONE, columns=columns)
    assert (picked(routes), routes.length) == ([("1", "A-3", "X", 1)] * 2, 2 * 3)
    assert sorted(row["level"] for row in routes.picks()) == ["1", "4"]
