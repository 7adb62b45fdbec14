import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

from sprpss import InputError
from sprpss.basics import limits
from tests.routing.small import picked, route

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

# Each file holds 5 of 007 in A-2, 1.125 older ones in B-3, and 2 of 4711 in C-1.
ORDERS = "order,sku,quantity 1,007,2 2,4711,1"
EXPECTED = [("1", "A-2", "007", 0.875), ("1", "B-3", "007", 1.125), ("2", "C-1", "4711", 1)]


def picks(path):
    return sorted(picked(route(path, ORDERS)))


def ods(path, rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="s">{rows}'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return path


def ods_row(*cells):
    def cell(value):
        if isinstance(value, str) and value.startswith("<"):
            return value
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    return f"<table:table-row>{''.join(map(cell, cells))}</table:table-row>"


ODS_HEADER = ods_row("SKU", "Bin", "Qty", "Expiry")


def test_an_xls_workbook_is_read_with_its_dates_and_without_its_hidden_sheet():
    assert picks(Path(__file__).with_name("stock.xls")) == EXPECTED


def test_an_ods_workbook_is_read_up_to_the_empty_rows_that_fill_its_sheet(tmp_path):
    day = '<table:table-cell office:value-type="date" office:date-value="2090-01-01"/>'
    rows = ods_row("007", "A-2", 5, "2091-01-01") + ods_row("007", "B-3", 1.125, day) + ods_row(4711, "C-1", 2)
    filler = (
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    )
    assert picks(ods(tmp_path / "stock.ods", ODS_HEADER + rows + filler)) == EXPECTED


def test_the_limits_hold_for_every_workbook(tmp_path, monkeypatch):
    path = ods(tmp_path / "stock.ods", ODS_HEADER + ods_row("007", "A-2", 5) * 3)
    monkeypatch.setattr(limits, "TABLE_ROWS", 2)
    for file in (path, Path(__file__).with_name("stock.xls")):
        with pytest.raises(InputError, match="limit of 2 rows"):
            picks(file)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100)
    with pytest.raises(InputError, match="unpacked"):
        picks(path)


def test_a_few_bytes_that_describe_a_vast_sheet_are_refused(tmp_path):
    vast = (
        '<table:table-row table:number-rows-repeated="90000"><table:table-cell office:value-type="float" '
        'office:value="1" table:number-columns-repeated="1000"/></table:table-row>'
    )
    with pytest.raises(InputError, match="limit of 50,000,000 cells"):
        picks(ods(tmp_path / "stock.ods", ODS_HEADER + vast))


PAGE = """<!DOCTYPE html><html><head><meta charset="windows-1252"><style>td {color: red}</style></head><body>
<table><tr><td>Lagerübersicht<tr><td>
  <TABLE><tr><th colspan=4>Stock</th></tr>
  <tr><th>SKU<th>Storage<br>bin<th>Qty<th>Expiry
  <tr><td rowspan="2"><b>00</b>7&nbsp;<td>A&#45;2<td>5<td>2091-01-01
  <tr><td>B-3<td>1.125<td>2090-01-01
  <tr><td>4711<td>C-1<td>2.0<td></TABLE>
</table></body></html>"""
XML = """<?xml version="1.0"?><Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Worksheet ss:Name="stock"><Table>
<Row><Cell><Data>SKU</Data></Cell><Cell/><Cell><Data>Bin</Data></Cell><Cell><Data>Qty</Data></Cell>
  <Cell><Data>Expiry</Data></Cell></Row>
<Row><Cell ss:MergeDown="1"><Data>007</Data></Cell><Cell ss:Index="3"><Data>A-2</Data></Cell>
  <Cell><Data ss:Type="Number">5</Data></Cell><Cell><Data>2091-01-01T00:00:00.000</Data></Cell></Row>
<Row><Cell ss:Index="3"><Data>B-3</Data></Cell><Cell><Data ss:Type="Number">1.125</Data></Cell>
  <Cell><Data>2090-01-01T00:00:00.000</Data></Cell></Row>
<Row><Cell ss:MergeAcross="1"><Data>4711</Data></Cell><Cell><Data>C-1</Data></Cell><Cell><Data>2</Data></Cell></Row>
</Table></Worksheet></Workbook>"""


@pytest.mark.parametrize("text", [PAGE, XML], ids=["html", "xml"])
def test_a_page_saved_as_xls_is_read_with_its_merged_cells(tmp_path, text):
    (tmp_path / "stock.xls").write_bytes(text.encode("cp1252"))
    assert picks(tmp_path / "stock.xls") == EXPECTED


@pytest.mark.parametrize(("text", "message"), [(PAGE[:-50], "may be cut off"), ("<html>Log in", "holds no table")])
def test_a_page_without_a_whole_table_is_refused(tmp_path, text, message):
    (tmp_path / "stock.xls").write_bytes(text.encode("cp1252"))
    with pytest.raises(InputError, match=message):
        picks(tmp_path / "stock.xls")


def with_formula(path, result, calculate_on_load):
    """Orders with the quantity =2*3, and a sheet beside them whose formula has no result."""
    book = openpyxl.Workbook()
    book.active.append(["order", "sku", "quantity"])
    book.active.append([1, "a", "=2*3"])
    book.create_sheet("notes").append(["=1+1"])
    book.calculation.fullCalcOnLoad = calculate_on_load
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, re.sub(rb"2\*3</f><v( ?/>|></v>)", b"2*3</f><v>%d</v>" % result, part))
    return path


def test_a_stored_zero_is_no_result_in_a_workbook_that_asks_to_be_calculated(tmp_path):
    stock = "sku,location,quantity a,A-1,9"
    with pytest.raises(InputError, match="never calculated, as in C2"):
        route(stock, with_formula(tmp_path / "o.xlsx", 0, calculate_on_load=True))
    assert picked(route(stock, with_formula(tmp_path / "o.xlsx", 6, calculate_on_load=True))) == [("1", "A-1", "a", 6)]
    assert picked(route(stock, with_formula(tmp_path / "o.xlsx", 0, calculate_on_load=False))) == []


def test_an_ods_formula_without_a_result_is_refused(tmp_path):
    row = ods_row("007", "A-2", '<table:table-cell table:formula="of:=2*3"/>')
    with pytest.raises(InputError, match="never calculated"):
        picks(ods(tmp_path / "stock.ods", ODS_HEADER + row))


def test_rows_keep_their_numbers_past_line_breaks_in_fields_and_past_the_first_hundreds(tmp_path):
    rows = ["sku,bin,qty,note", '007,A-2,1,"two\nlines"', *["007,A-2,1,"] * 700, "007,A-2,many,"]
    (tmp_path / "stock.csv").write_text("\n".join(rows))
    with pytest.raises(InputError, match=f"row {1 + 2 + 700 + 1}, column 'qty'"):
        picks(tmp_path / "stock.csv")


def test_a_long_cell_counts_as_often_as_it_is_repeated(tmp_path):
    cell = f'<table:table-cell table:number-columns-repeated="1000"><text:p>{"x" * 900}</text:p></table:table-cell>'
    rows = f'<table:table-row table:number-rows-repeated="40000">{cell}</table:table-row>'
    with pytest.raises(InputError, match="unpacked, the file is larger than the limit of 1,024 MiB"):
        picks(ods(tmp_path / "stock.ods", ODS_HEADER + rows))


def test_a_cell_in_the_last_column_makes_no_table_wide(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    for row in (["sku", "bin", "qty"], ["007", "A-1", 9], ["4711", "A-1", 9]):
        book.active.append(row)
    book.active["XFD1"].font = openpyxl.styles.Font(bold=True)
    book.active["XFC2"] = "a note"
    book.save(tmp_path / "stock.xlsx")
    monkeypatch.setattr(limits, "TABLE_CELLS", 3 * 4)
    assert len(picks(tmp_path / "stock.xlsx")) == 2


def test_short_rows_under_a_wide_header_count_as_they_are_padded(tmp_path, monkeypatch):
    (tmp_path / "stock.csv").write_text("sku,bin,qty" + "," * 100 + "\n" + "007,A-1,9\n" * 100)
    monkeypatch.setattr(limits, "TABLE_CELLS", 5_000)
    with pytest.raises(InputError, match="limit of 5,000 cells"):
        picks(tmp_path / "stock.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [(XML.replace("<Workbook", '<!DOCTYPE a [<!ENTITY e "x">]><Workbook'), "entities"), (XML[:-30], "cut off")],
    ids=["entity", "cut off"],
)
def test_xml_with_entities_or_without_its_end_is_refused(tmp_path, text, message):
    (tmp_path / "stock.xls").write_text(text)
    with pytest.raises(InputError, match=message):
        picks(tmp_path / "stock.xls")


def test_a_page_that_says_latin_1_is_read_as_a_browser_reads_it(tmp_path):
    page = '<html><meta charset="iso-8859-1"><table><tr><th>SKU<th>Bin<th>Qty<tr><td>Œuf<td>A-2<td>5</table>'
    (tmp_path / "stock.html").write_bytes(page.encode("cp1252"))
    assert route(tmp_path / "stock.html", "order,sku,quantity 1,Œuf,1").filled


def test_an_xlsx_with_shared_strings_prefixes_and_the_epoch_of_1904(tmp_path):
    def links(*targets):
        each = (f'<Relationship Id="{kind}" Type="r/{kind}" Target="{path}"/>' for kind, path in targets)
        return f"<Relationships>{''.join(each)}</Relationships>"

    words = ["SKU", "Bin", "Qty", "Expiry", "A-2"]
    strings = "".join(f"<si><t>{word}</t></si>" for word in words)
    strings += "<si><r><t>a_x005F_x0041_</t></r><r><t>_x0042_</t></r><rPh><t>guide</t></rPh></si>"
    header = "".join(f'<x:c t="s"><x:v>{at}</x:v></x:c>' for at in range(4))
    row = '<x:c t="s"><x:v>5</x:v></x:c><x:c t="s"><x:v>4</x:v></x:c><x:c><x:v>5</x:v></x:c>'
    # 100 years after 1 January 1904, with 25 leap days, is 1 January 2004, and 100 more have 24.
    row += f'<x:c s="1"><x:v>{200 * 365 + 49}</x:v></x:c>'
    parts = {
        "_rels/.rels": links(("officeDocument", "/b/book.xml")),
        "b/_rels/book.xml.rels": links(("worksheet", "s.xml"), ("sharedStrings", "t.xml"), ("styles", "../f.xml")),
        "b/book.xml": '<w xmlns:r="r"><workbookPr date1904="1"/><sheet name="s" r:id="worksheet"/></w>',
        "b/s.xml": f'<x:w xmlns:x="x"><x:row>{header}</x:row><x:row>{row}</x:row></x:w>',
        "b/t.xml": f"<sst>{strings}</sst>",
        "f.xml": '<s><cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf/><xf numFmtId="14"/></cellXfs></s>',
    }
    with zipfile.ZipFile(tmp_path / "stock.xlsx", "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    (pick,) = route(tmp_path / "stock.xlsx", "order,sku,quantity 1,a_x0041_B,1").picks()
    assert (pick["sku"], pick["date"]) == ("a_x0041_B", "2104-01-01")


def test_the_parts_of_an_xlsx_are_found_in_their_usual_places_without_links(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["SKU", "Bin", "Qty"])
    book.active.append([7, "A-2", 5])
    book.active["A2"].number_format = "000"
    book.save(tmp_path / "whole.xlsx")
    with zipfile.ZipFile(tmp_path / "whole.xlsx") as whole, zipfile.ZipFile(tmp_path / "bare.xlsx", "w") as bare:
        for name in set(whole.namelist()) - {"_rels/.rels"}:
            bare.writestr(name, re.sub(rb"<Relationship [^>]*(styles|sharedStrings)[^>]*>", b"", whole.read(name)))
    assert picked(route(tmp_path / "bare.xlsx", "order,sku,quantity 1,007,2")) == [("1", "A-2", "007", 2)]


def test_an_xlsb_is_refused_by_its_name_and_not_called_damaged(tmp_path):
    link = '<Relationship Id="1" Type="r/officeDocument" Target="xl/workbook.bin"/>'
    with zipfile.ZipFile(tmp_path / "stock.xlsb", "w") as archive:
        archive.writestr("_rels/.rels", f"<Relationships>{link}</Relationships>")
        archive.writestr("xl/workbook.bin", b"\x83\x01\x00")
    with pytest.raises(InputError, match=r"\.xlsb workbook cannot be read; save it as \.xlsx"):
        picks(tmp_path / "stock.xlsb")


def test_an_empty_list_is_an_empty_table_and_a_list_may_be_wrapped(tmp_path):
    (tmp_path / "none.json").write_text("[ ]\n")
    (tmp_path / "stock.json").write_text('{"count": 1, "data": [{"sku": "007", "bin": "A-1", "qty": 9, "lot": null}]}')
    for orders in (tmp_path / "none.json", []):
        with pytest.warns(UserWarning, match="the table has no rows"):
            assert route(tmp_path / "stock.json", orders, group_by="Wave", keep="SKU").picks() == []
    with pytest.warns(UserWarning, match="the table has no rows"):
        assert not route([], ORDERS).filled


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"sku": 1}, 2]', "an object for each row"),
        ('[{"sku": 1', "cut off"),
        ("// stock\n[]", "not valid JSON"),
        ('[{"a": "\\ud800"}]', "not valid Unicode"),
    ],
)
def test_json_that_is_no_table_is_refused(tmp_path, text, message):
    (tmp_path / "stock.json").write_text(text)
    with pytest.raises(InputError, match=message):
        picks(tmp_path / "stock.json")
