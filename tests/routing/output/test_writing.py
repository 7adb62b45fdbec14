"""Users' text stays text in the headers and the cells of every table that is written."""

import csv

import openpyxl

from tests.routing.small import route

STOCK = [{"sku": "a_x0041_b_x005F_", "location": "A-1", "quantity": 1, "=Note": "n"}]
ORDERS = [{"order": "1", "sku": "a_x0041_b_x005F_", "quantity": 1}]


def test_a_kept_header_is_no_formula(tmp_path):
    routes = route(STOCK, ORDERS, keep="=Note")
    routes.write(tmp_path / "picks.csv")
    routes.write(tmp_path / "picks.xlsx")
    assert next(csv.reader((tmp_path / "picks.csv").read_text().splitlines()))[-1] == "'=Note"
    header = openpyxl.load_workbook(tmp_path / "picks.xlsx").active[1][-1]
    assert (header.value, header.data_type) == ("=Note", "s")


def test_text_that_looks_like_a_workbooks_escape_reads_back_as_it_was(tmp_path):
    route(STOCK, ORDERS).write(tmp_path / "picks.xlsx")
    assert openpyxl.load_workbook(tmp_path / "picks.xlsx").active["D2"].value == STOCK[0]["sku"]
    assert route(None, tmp_path / "picks.xlsx").picks()[0]["sku"] == STOCK[0]["sku"]
