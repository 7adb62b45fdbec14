"""A column that very likely matters gets a warning whose advice works, and any other is only shown."""

import csv
import json
import re
import shlex
import warnings
from pathlib import Path

import pytest

from tests.routing.small import FLOOR, NAMED, picked, written

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

# Both orders take X from A-1, which is nearer, unless something keeps them from it.
PLAIN = {"S1 A-1 X 4", "S2 A-1 X 5", "S2 B-2 Y 6"}
FROM_FAR = {"S1 C-3 X 4", "S2 C-3 X 5", "S2 B-2 Y 6"}
WITHOUT_S1 = PLAIN - {"S1 A-1 X 4"}
S1_GETS_2 = WITHOUT_S1 | {"S1 A-1 X 2"}


def tables(stock=None, orders=None):
    """Two plain tables, each with further columns that are given as "HEADER,cell,cell,cell & HEADER,..."."""
    texts = []
    for rows, columns in (
        (["SKU,Bin,Qty", "X,A-1,10", "X,C-3,20", "Y,B-2,30"], stock),
        (["Order,SKU,Qty", "S1,X,4", "S2,X,5", "S2,Y,6"], orders),
    ):
        further = [column.split(",") for column in columns.split(" & ")] if columns else []
        texts.append(" / ".join(map(",".join, zip(rows, *further, strict=True))))
    return texts


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    """Gives the picks of `sprpss route` on two texts, and what it said."""
    monkeypatch.chdir(tmp_path)

    def run(stock, orders, *options, layout=NAMED):
        Path("layout.json").write_text(json.dumps(layout))
        Path("picks.csv").write_text("")
        files = ["--layout", "layout.json", "-o", "picks.csv"]
        for role, text in (("stock", stock), ("orders", orders)):
            if text:
                Path(f"{role}.csv").write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
                files += [f"--{role}", f"{role}.csv"]
        with warnings.catch_warnings(action="always"):
            _, _, said = cli("route", *files, *options)
        rows = csv.DictReader(Path("picks.csv").read_text(encoding="utf-8").splitlines())
        return {" ".join(row[key] for key in ("order", "location", "sku", "quantity")) for row in rows}, said

    return run


def advice(said):
    """For each message, its runs of options as a shell would split them. Each run is one way to settle the matter."""
    option = r"""--(?:only|exclude|column|keep) (?:"[^"]*"|'[^']*'|[\w=+/-]+(?:\.[\w=+/-]+)*)"""
    return [list(map(shlex.split, re.findall(f"{option}(?: {option})*", line))) for line in said.splitlines()]


def first_advice(said):
    return [word for ways in advice(said) for word in ways[0]]


DOUBTS = [
    ("Reserved,10,0,0", None, FROM_FAR),
    ("Free qty,0,20,30", None, FROM_FAR),
    ("Reserved,5,0,0 & Damaged,5,0,0", None, FROM_FAR),
    ("Reserved,10,10,0 & Free qty,0,10,30", None, FROM_FAR),
    ("Reserved,yes,no,no", None, FROM_FAR),
    ("Reserved,1,0,0", None, FROM_FAR),
    ("Damaged or unusable,yes,no,no", None, FROM_FAR),
    ("Varattu,10,0,0", None, FROM_FAR),
    ("Pick qty,10,,", None, FROM_FAR),
    ("Kõlblik,2091-01-01,2090-01-01,2090-01-01", None, FROM_FAR),
    ("Arrived on,2021-05-01,2020-05-01,2020-06-01", None, FROM_FAR),
    ("Stock category,Q,,", None, FROM_FAR),
    ("Lock code,QA,,", None, FROM_FAR),
    ("Status,In transit,Available,OK", None, FROM_FAR),
    ("Status,QC,Low stock,-", None, FROM_FAR),
    ("Pickable,#N/A,yes,yes", None, FROM_FAR),
    ("Notes,missing,,", None, FROM_FAR),
    ('Zone,12" lid damaged $5,,', None, FROM_FAR),
    (f"Zone,damaged {'and wet ' * 40},,", None, FROM_FAR),
    ("Zone,Returns area,Dry,Dry", None, FROM_FAR),
    ("Class,Damaged,A,A", None, FROM_FAR),
    (",in transit,,", None, FROM_FAR),
    ("Grade=A,QC,,", None, FROM_FAR),
    ("Satsnr,E1,E2,E3", "Sats,E2,,", WITHOUT_S1 | {"S1 C-3 X 4"}),
    ("Lot,L1,L2,L3", "Erä,L2,,", WITHOUT_S1 | {"S1 C-3 X 4"}),
    ("Toimipiste,South,North,North", "Site,North,North,North", FROM_FAR),
    ("Koko,9,12,9", "Koko,12,12,9", {"S1 C-3 X|12 4", "S2 C-3 X|12 5", "S2 B-2 Y|9 6"}),
    ("Size,9,12,9", "Größe,12,12,9", {"S1 C-3 X|12 4", "S2 C-3 X|12 5", "S2 B-2 Y|9 6"}),
    ("Description,s,l,h", "Description,l,l,h", {"S1 C-3 X|l 4", "S2 C-3 X|l 5", "S2 B-2 Y|h 6"}),
    ("Ladu,R1,R2,R1", "Ladu,R2,R2,R2", {"S1 C-3 X|R2 4"}),
    (None, "Status,Shipped,Open,Open", WITHOUT_S1),
    (None, "Status,Cancelled,Urgent,Urgent", WITHOUT_S1),
    (None, "Team,shipped,North,North", WITHOUT_S1),
    (None, "Cancelled,yes,no,no", WITHOUT_S1),
    (None, "Cancelled,1,0,0 & Open qty,4,5,6", WITHOUT_S1),
    (None, "Shipped,1,0,0", WITHOUT_S1),
    (None, "Cancelled at,2020-01-01,,", WITHOUT_S1),
    (None, "Delivered,2,0,0", S1_GETS_2),
    (None, "Toimitettu,2,0,0", S1_GETS_2),
    (None, "Ligne soldée,Oui,Non,Non", WITHOUT_S1),
    (None, "Comment,storniert,,", WITHOUT_S1),
    (None, "Open qty,2,5,6", S1_GETS_2),
    (None, "Conversion factor,0.5,1,1", S1_GETS_2),
]


@pytest.mark.parametrize(("stock", "orders", "right"), DOUBTS)
def test_advice_that_is_followed_to_the_letter_gives_the_right_picks_in_silence(run, stock, orders, right):
    picks, said = run(*tables(stock, orders))
    assert (picks, "may matter" in said) == (PLAIN, True), said
    assert run(*tables(stock, orders), *first_advice(said)) == (right, "")


@pytest.mark.parametrize(
    ("stock", "orders"),
    [
        ("Reserved,10,0,0", None),
        ("Free qty,0,20,30", None),
        ("Arrived on,2021-05-01,2020-05-01,", None),
        ("Koko,9,12,9", "Koko,12,12,9"),
        (None, "Conversion factor,2,1,1"),
    ],
)
def test_the_advice_for_a_column_that_does_not_matter_changes_no_pick(run, stock, orders):
    _, said = run(*tables(stock, orders))
    ((*_, last_way),) = advice(said)
    assert run(*tables(stock, orders), *last_way) == (PLAIN, "")


@pytest.mark.parametrize(
    ("stock", "orders", "good", "right"),
    [
        ("Status,3,1,1", None, "1", FROM_FAR),
        ("Status,Mislaid,Overstock,Overstock", None, "Overstock", FROM_FAR),
        ("Reserved for,S9,,", None, "", FROM_FAR),
        ("Owner,Acme,Bolt,Bolt", None, "Bolt", FROM_FAR),
        ("B,Q,,", None, "", FROM_FAR),
        (None, "Status,Shipped,Partially shipped,Partially shipped", "Partially shipped", WITHOUT_S1),
        (None, "Status,Shipped,Same day,Same day", "Same day", WITHOUT_S1),
        (None, "Payment status,Refunded,Completed,Completed", "Completed", WITHOUT_S1),
    ],
)
def test_where_an_unknown_value_may_be_good_the_user_is_asked_and_nothing_is_spelt_out(run, stock, orders, good, right):
    _, said = run(*tables(stock, orders))
    flag, value = first_advice(said)
    assert (flag, value.partition("=")[2]) == ("--only", "VALUE")
    assert run(*tables(stock, orders), flag, value.replace("VALUE", good)) == (right, "")


@pytest.mark.parametrize(
    ("stock", "orders", "right"),
    [
        ("SKU,Bin,Qty / X,A-1,5", "Order,SKU,Qty / 1,X,1 / 1,SHIPPING,1", "1 A-1 X 1"),
        ("SKU,Bin,Qty / X,A-1,5", "Order,SKU,Qty / 1,X,1 / 1,X,some", "1 A-1 X 1"),
        ("SKU,Bin,Qty / X,A-1,5 / X,A-2,many", "Order,SKU,Qty / 1,X,1", "1 A-1 X 1"),
        ("SKU,Bin,Qty / X,A-1,5", "Order,SKU,Qty,Base qty / 1,X,2,1", "1 A-1 X 2"),
        ("SKU,Bin,Qty / X,A-1,5", "Order,Item,Label,Qty / 1,2201,X,1", "1 A-1 X 1"),
        ("SKU,Aisle,Rack,Position,Qty / X,A,9,1,5 / X,A,2,4,5", "Order,SKU,Qty / 1,X,1", "1 A-2 X 1"),
        ("Site,SKU,Bin,Qty / N,X,C-1,5 / S,X,A-1,5", "Order,SKU,Qty / 1,X,1", "1 C-1 X 1"),
    ],
)
def test_the_advice_of_the_other_warnings_and_of_errors_works_too(run, stock, orders, right):
    _, said = run(stock, orders)
    assert said
    assert run(stock, orders, *first_advice(said)) == ({right}, "")


@pytest.mark.parametrize("orders", ["Order,SKU,Tilattu / 1,X,2", "Order,SKU,Qty,Units / 1,X,2,7"])
def test_the_advice_for_one_table_does_not_undo_that_for_the_other(run, orders):
    stock, options = "SKU,Bin,Saldo / X,A-1,5", []
    for _ in range(2):
        _, said = run(stock, orders, *options)
        flag, value = first_advice(said)
        options += [flag, value.replace("HEADER", "Saldo" if "stock.csv" in said else orders.split(",")[2].split()[0])]
    assert run(stock, orders, *options) == ({"1 A-1 X 2"}, "")


def test_a_remark_with_a_bad_word_is_named_and_left_to_the_user(run):
    _, said = run(*tables("Notes,box damaged,hold upright,"))
    assert ("'box damaged', 'hold upright'" in said, first_advice(said)) == (True, ["--exclude", "Notes=VALUE"])
    assert "box damaged" not in run(*tables("Notes,box damaged,hold upright,"), "--exclude", "Notes=box*")[1]


@pytest.mark.parametrize(
    ("stock", "orders"),
    [
        ("Notes,water damage - not for sale,,", None),
        ("Notes,no label; damaged,,", None),
        ("Notes,wet. Do not ship,,", None),
        (None, "Comment,customer cancelled 19/12,,"),
    ],
)
def test_a_negation_undoes_only_the_words_that_follow_it_in_their_clause(run, stock, orders):
    remark = (stock or orders).split(",")[1]
    assert f"rows with '{remark}' are picked" in run(*tables(stock, orders))[1]


def test_an_unknown_part_of_the_quantity_may_also_be_what_is_left(run):
    ((_, as_what_is_left, _),) = advice(run(*tables("Vapaana,0,20,30"))[1])
    assert run(*tables("Vapaana,0,20,30"), *as_what_is_left) == (FROM_FAR, "")


def test_stock_that_is_not_reservable_is_left_out_and_no_advice_turns_that_round(run):
    assert run(*tables("Reservable,No,Yes,Yes")) == (FROM_FAR, "")


def test_the_counts_of_several_days_are_not_added_up_in_silence(run):
    stock = "As of,SKU,Bin,Qty / 2020-01-01,X,A-1,5 / 2020-01-01,X,C-1,9 / 2020-01-02,X,A-1,1 / 2020-01-02,X,C-1,2"
    orders = "Order,SKU,Qty / 1,X,3"
    flag, value = first_advice(run(stock, orders)[1])
    assert run(stock, orders, flag, value.replace("VALUE", "2020-01-02")) == ({"1 A-1 X 1", "1 C-1 X 2"}, "")


def test_a_bin_that_is_called_quarantine_is_pointed_out(run):
    stock, orders = "SKU,Bin,Aisle,Position,Qty / X,QUARANTINE-1,0,1,9 / X,P7,1,1,9", "Order,SKU,Qty / 1,X,2"
    _, said = run(stock, orders, layout=FLOOR)
    assert run(stock, orders, *first_advice(said), layout=FLOOR) == ({"1 P7 X 2"}, "")


def test_a_warning_lasts_while_a_doubtful_value_is_picked_and_its_advice_keeps_out_a_new_one(run):
    stock, orders = "SKU,Bin,Qty,Stock type / X,A-1,5,S / X,A-2,5,Q / X,C-1,5,", "Order,SKU,Qty / 1,X,2"
    picks, said = run(stock, orders, "--exclude", "Stock type=S")
    assert (picks, "rows with 'Q' are picked" in said) == ({"1 A-2 X 2"}, True)
    assert run(f"{stock} / X,A-3,5,R", orders, *first_advice(said)) == ({"1 C-1 X 2"}, "")
    assert "'Q'" in run(stock.removesuffix(" / X,C-1,5,"), orders, "--exclude", "Stock type=S")[1]


def test_a_flag_blocks_its_rows_whatever_else_its_column_holds(run):
    stock = "SKU,Bin,Qty,Blocked / X,A-1,5,yes / X,A-2,5,ask / X,C-1,5,no"
    assert run(stock, "Order,SKU,Qty / 1,X,2", "--exclude", "Blocked=ask") == ({"1 C-1 X 2"}, "")


@pytest.mark.parametrize(
    ("stock", "orders", "columns"),
    [
        ("Reserved,10,0,0", None, {"reserved": None}),
        ("Free qty,0,20,30", None, {"quantity": "Qty"}),
        ("Arrived on,2021-05-01,2020-05-01,", None, {"date": None}),
        ("Status,3,1,1", None, {"blocked": None}),
        (None, "Delivered,2,0,0", {"delivered": None}),
        ("Unit,pcs,pcs,pcs", "Unit,box,pcs,pcs", {"unit": None}),
    ],
)
def test_naming_the_field_ends_the_warning(tmp_path, stock, orders, columns):
    with pytest.warns(UserWarning, match="--"):
        written(tmp_path, *tables(stock, orders))
    assert written(tmp_path, *tables(stock, orders), columns=columns).filled


@pytest.mark.parametrize(
    ("stock", "orders"),
    [
        ("Reserved,0,0,0", "Delivered,0,0,0"),
        ("Free qty,10,20,30", "Open qty,4,5,6"),
        ("Total available,30,30,30", "Days open,2,1,1"),
        ("Free capacity,3,2,1", "Balance due,2,0,0"),
        ("Status,Available,OK,Available", "Status,Open,Confirmed,Confirmed"),
        ("Item status,Discontinued,Discontinued,Active", "Payment status,Completed,Pending,Pending"),
        ("Väri,punainen,punainen,sininen", "Väri,punainen,punainen,sininen"),
        ("Massa,2,2,7", "Rivi,1,1,2"),
        ("Bin ranking,10,100,10", "Priority,Urgent,Normal,Normal"),
        ("Allow put-away,yes,no,yes", "Verge of cancellation,true,false,false"),
        ("Inspection passed,yes,yes,no", "Cancel date,2090-01-01,,"),
        ("Last adjustment reason,Damaged,Count,", "Case pack,12,12,6"),
        ("Unit cost,2,3,4", "Unit cost,5,5,6"),
        ("Zone,Front,Back,Front", "Customer,Acme,Bolt,Bolt"),
        ("Last counted,2020-01-01,2020-02-01,", "Ship to state,Ohio,Utah,Utah"),
        ("Fragile,no,no,yes", "Gift,yes,no,no"),
        ("Lava,P001,P002,P003", "Wave,morning,noon,noon"),
        ("Remark,not damaged,keep dry,", "Remark,ring twice,,"),
        ("Reserve bin,yes,no,no", "Cancel date,2020-01-01,,"),
        ("Unallocated,10,20,30", "Unfulfilled,yes,yes,no"),
        ("Assigned to,Kim,,", "Ship complete,yes,no,no"),
        ("Min qty,2,5,5", "In stock,30,30,30"),
        ("Reservierbar,ja,nein,ja", "Cancellable,yes,no,no"),
        ("Reservable qty,10,0,30", "Stornierbar,1,0,0"),
        ("Tulossa,48,0,0", "Alennus,10,0,0"),
        ("Luokka,,,A", "Comment,to be delivered by noon,not cancelled,"),
        ("Created,2020-01-01,2020-02-01,2020-01-01", "Lahja,1,0,0"),
    ],
)
def test_a_clean_table_draws_no_advice_and_its_unused_columns_are_listed(tmp_path, stock, orders):
    totals = str(written(tmp_path, *tables(stock, orders)))
    assert f"Not used in the stock: '{stock.split(',')[0]}'." in totals
    assert f"Not used in the orders: '{orders.split(',')[0]}'." in totals


def test_unknown_words_that_differ_between_the_bins_of_an_sku_are_shown(tmp_path):
    totals = str(written(tmp_path, *tables("Kunto,rikki,ehjä,ehjä")))
    assert "The bins of an SKU differ in 'Kunto': 'rikki', 'ehjä'. All are picked." in totals


def test_what_only_unneeded_rows_hold_does_not_matter(tmp_path):
    stock = "SKU,Bin,Qty,Reserved,Status / X,A-1,9,0,OK / Z,B-1,9,9,Q"
    assert written(tmp_path, stock, "Order,SKU,Qty / 1,X,2").filled


def test_two_sites_under_an_unknown_header_are_not_added_into_one_bin_in_silence(tmp_path):
    with pytest.warns(UserWarning, match="'Toimipiste'"):
        written(tmp_path, "SKU,Bin,Qty,Toimipiste / X,A-1,3,1000 / X,A-1,4,2000", "Order,SKU,Qty / 1,X,6")


@pytest.mark.parametrize(
    ("stock", "orders"),
    [
        ("Unit,kg,kg,kg", "UOM,g,kg,kg"),
        ("Unit,box,pcs,pcs", None),
        ("Unit,box,box,box & Pack size,12,12,6", None),
        (None, "Unit,Case of 12,EA,EA"),
    ],
)
def test_units_that_differ_are_pointed_out_and_spellings_of_one_unit_are_not(tmp_path, stock, orders):
    with pytest.warns(UserWarning, match="no unit is converted"):
        written(tmp_path, *tables(stock, orders))
    assert written(tmp_path, *tables("Unit,Stück,ST,m", "UOM,pcs,Each,Metres")).filled


def test_the_name_of_a_product_is_no_status_whatever_its_words(tmp_path):
    names = ["Cuarentena", "Total", *(f"Broca {size}" for size in range(20))]
    stock = " / ".join(["SKU,Bin,Qty,Nombre", *(f"X{at},A-1,9,{name}" for at, name in enumerate(names))])
    assert len(picked(written(tmp_path, stock, "Order,SKU,Qty / 1,X0,2 / 1,X1,3"))) == 2
