"""One table reads alike in every format that can hold it."""

import datetime

import pytest

from sprpss import InputError
from tests.routing.small import picked, route
from tests.routing.tables.formats.writers import ALL, MERGED, WITH_FORMULAS, WITH_SHEETS, Error, Formula, Padded

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ONE = "order,sku,quantity 1,X,2"
FAR = [("1", "C-1", "X", 2)]


@pytest.fixture
def file(tmp_path):
    def file(write, rows, **other_sheets):
        (tmp_path / "table").write_bytes(write({"table": rows, **other_sheets}))
        return tmp_path / "table"

    return file


def in_formats(formats):
    return pytest.mark.parametrize("write", formats.values(), ids=formats)


@in_formats(ALL)
def test_every_kind_of_value(file, write):
    name = 'Œuf <"12"> & co, ltd'
    stock = [
        ["SKU", "Bin", "Qty", "Expiry", "Blocked", "Description"],
        [Padded(7, 3), "A-1", 5, datetime.date(2089, 1, 1), True, name],
        [Padded(7, 3), "A-2", 5, datetime.date(2091, 2, 1), False, name],
        ["", "", "", "", "", ""],
        ["007", "B-3", 1.25, datetime.date(2090, 1, 2), False, name],
        [4006381333931, "C-1", 2, "", "", ""],
    ]
    rows = route(file(write, stock), "order,sku,quantity 1,007,2 2,4006381333931,1").picks()
    assert sorted((row["location"], row["sku"], row["quantity"], row["date"], row["description"]) for row in rows) == [
        ("A-2", "007", 0.75, "2091-02-01", name),
        ("B-3", "007", 1.25, "2090-01-02", name),
        ("C-1", "4006381333931", 1, None, None),
    ]


@in_formats(ALL)
def test_an_error_cell_is_never_an_empty_one(file, write):
    stock = [["SKU", "Bin", "Qty", "Blocked"], ["X", "A-1", 5, Error("#N/A")], ["X", "C-1", 5, "no"]]
    with pytest.raises(InputError, match="column 'Blocked': '#N/A' is neither yes nor no"):
        route(file(write, stock), ONE)
    with pytest.raises(InputError, match="column 'Qty': '#N/A' is not a number"):
        route("sku,bin,qty X,A-1,5", file(write, [["Order", "SKU", "Qty"], [1, "X", Error("#N/A")]]))


@in_formats({name: write for name, write in ALL.items() if name != "json"})
def test_a_title_and_a_column_without_a_header(file, write):
    stock = [["Stock", "", "", ""], ["SKU", "Bin", "Qty", ""], ["X", "A-1", 5, "damaged"], ["X", "C-1", 5, "ok"]]
    assert picked(route(file(write, stock), ONE)) == FAR


@in_formats(WITH_SHEETS)
def test_a_merged_status_or_sku_holds_for_all_its_rows(file, write):
    stock = [
        ["Blocked", "SKU", "Bin", "Qty"],
        ["yes", "X", "A-1", 5],
        [MERGED, MERGED, "A-2", 5],
        ["", MERGED, "C-1", 5],
    ]
    assert picked(route(file(write, stock), ONE)) == FAR


@in_formats(WITH_SHEETS)
def test_a_merged_quantity_counts_once(file, write):
    orders = [["Order", "SKU", "Qty", "Note"], [1, "X", 2, "wrap"], [MERGED, MERGED, MERGED, "fragile"]]
    assert picked(route("sku,bin,qty X,C-1,9", file(write, orders))) == FAR
    stock = [["Qty", "SKU", "Bin"], [1, "X", "A-1"], [MERGED, "X", "C-1"]]
    with pytest.warns(UserWarning, match="counts in its first row alone, which leaves nothing for row 3"):
        assert not route(file(write, stock), ONE).filled


@in_formats(WITH_SHEETS)
def test_a_header_that_is_two_rows_high(file, write):
    stock = [["SKU", "Bin", "Qty", "Weight"], [MERGED, MERGED, MERGED, "kg"], ["X", "C-1", 5, 3]]
    assert picked(route(file(write, stock), ONE)) == FAR


@in_formats(WITH_SHEETS)
def test_a_hidden_sheet_is_read_only_where_it_is_named(file, write):
    header = ["SKU", "Bin", "Qty"]
    path = file(write, [header, ["X", "C-1", 5]], hidden=[header, ["X", "A-1", 5]])
    assert picked(route(path, ONE)) == FAR
    title = "2" if write is WITH_SHEETS["html"] else "hidden"
    assert picked(route(path.with_name(f"table#{title}"), ONE)) == [("1", "A-1", "X", 2)]


@in_formats(WITH_FORMULAS)
def test_a_formula_without_a_result_stops_only_its_own_sheet(file, write):
    header = ["SKU", "Bin", "Qty", "Blocked"]
    with pytest.raises(InputError, match="never calculated, as in D2"):
        route(file(write, [header, ["X", "A-1", 5, Formula("=1=1")]]), ONE)
    assert picked(route(file(write, [header, ["X", "C-1", 5, ""]], sums=[[Formula("=1+1")]]), ONE)) == FAR
