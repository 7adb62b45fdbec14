import csv
import re
from html.parser import HTMLParser

import openpyxl
import pytest

from sprpss import InputError
from sprpss.routing.output import report, writing
from tests.routing.small import FLOOR, route

TEXTS = ["=1+1", "@SUM(A1)", "-2+3", "x;=1+1", "<b>&</script>", "0012", "-5", "#NUM", "a\x1b[31m"]


@pytest.fixture(scope="module")
def routes():
    lines = [{"order": text, "sku": text, "location": text, "aisle": 1, "position": 2, "quantity": 1} for text in TEXTS]
    return route(None, lines, {**FLOOR, "unit": "<i>"})


def test_no_cell_of_a_csv_file_can_run_as_a_formula(routes, tmp_path):
    routes.write(tmp_path / "picks.csv")
    with (tmp_path / "picks.csv").open(encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    assert header[:5] == ["order", "step", "location", "sku", "quantity"]
    guarded = ["'=1+1", "'@SUM(A1)", "'-2+3", "x;'=1+1", *TEXTS[4:]]
    assert [row[:5] for row in rows] == [[text, "1", text, text, "1"] for text in guarded]


def test_text_stays_text_in_a_workbook_and_rows_run_on_to_further_sheets(routes, tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "SHEET_ROWS", 6)
    routes.write(summary=tmp_path / "summary.XLSX")
    sheets = openpyxl.load_workbook(tmp_path / "summary.XLSX").worksheets
    assert [[cell.value for cell in sheet[1][:3]] for sheet in sheets] == [["order", "status", "length"]] * 2
    rows = [row for sheet in sheets for row in sheet.iter_rows(min_row=2)]
    texts = [*TEXTS[:-1], "a\\x1b[31m"]
    assert [(row[0].value, row[0].data_type, row[2].value) for row in rows] == [(text, "s", 10) for text in texts]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)

    def handle_data(self, data):
        self.texts.append(data)


def test_the_report_stands_alone_with_a_map_for_each_tour_and_text_as_text(routes, tmp_path, monkeypatch):
    monkeypatch.setattr(report, "GROUP", 4)
    routes.write(report=tmp_path / "tours.html")
    text = (tmp_path / "tours.html").read_text(encoding="utf-8")
    page = Page(text)
    counts = [page.tags.count(tag) for tag in ("section", "svg", "details", "script", "b", "i")]
    # Each tour has a map and a barcode, but for the name with a control character. The legend and the floor are shared.
    assert counts == [len(TEXTS), 2 * len(TEXTS) - 1 + 2, 3, 1, 0, 0]
    assert {"Order <b>&</script>", "90 <i>"} <= set(page.texts)
    assert re.findall(r'(?:src|href)="(?!#|data:)', text) == []


def test_a_report_that_leaves_tours_out_says_so(routes, tmp_path, monkeypatch):
    monkeypatch.setattr(report, "MOST_TOURS", 2)
    with pytest.warns(UserWarning, match="the first 2 of 9 tours"):
        routes.write(report=tmp_path / "tours.html")
    assert Page((tmp_path / "tours.html").read_text(encoding="utf-8")).tags.count("section") == 2


def test_an_interrupted_write_leaves_all_earlier_files_whole(routes, tmp_path, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(report, "sheet_of", interrupt)
    for name in ("picks.csv", "tours.html"):
        (tmp_path / name).write_text("yesterday")
    with pytest.raises(KeyboardInterrupt):
        routes.write(tmp_path / "picks.csv", summary=tmp_path / "summary.csv", report=tmp_path / "tours.html")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == dict.fromkeys(
        ["picks.csv", "tours.html"], "yesterday"
    )


def test_a_format_that_is_not_written_is_refused(routes, tmp_path):
    with pytest.raises(InputError, match=r"not as \.xls"):
        routes.write(tmp_path / "picks.xls")


def test_the_totals_state_the_saving_the_rule_and_what_is_missing():
    # The usual practice goes to A-9, for 18; B-1 costs 8.
    stock = "sku,location,quantity bolt,A-9,1 bolt,B-1,1"
    totals = str(route(stock, "order,sku,quantity 1,bolt,1 2\x07x,nut,4"))
    assert "2 orders: 1 filled; 1 short, and not picked.\nOrder 2\\x07x lacks 4 x nut" in totals
    assert re.search(r"usual practice +18 +10 \(55\.6%\)", totals)
    assert "in location order" in totals


def test_each_line_of_a_pick_list_has_a_box_its_description_and_its_lot(tmp_path):
    stock = "sku,location,quantity,description,lot a,A-1,1,<b>Bolt,L-1 a,B-1,1,<b>Bolt,L-2"
    route(stock, "order,sku,quantity 1,a,2").write(report=tmp_path / "tours.html")
    text = (tmp_path / "tours.html").read_text(encoding="utf-8")
    assert text.count('<input type="checkbox">') == 2
    assert [Page(text).texts.count(cell) for cell in ("<b>Bolt", "L-1", "L-2")] == [2, 1, 1]
