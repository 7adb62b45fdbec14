"""One table, written in every format. A cell is a text, a number, a date, a flag, or one of the classes here."""

import csv
import datetime
import io
import json
import zipfile
from html import escape
from typing import NamedTuple

import openpyxl
import xlwt

# The cell above reaches down into this one.
MERGED = object()


class Error(str):
    """A spreadsheet's error, such as #N/A."""


class Formula(str):
    """One that was never calculated."""


class Padded(NamedTuple):
    """A number whose format gives it leading zeros."""

    number: int
    digits: int

    def __str__(self):
        return f"{self.number:0{self.digits}}"


def height(rows, row, column):
    below = [cells[column] is MERGED for cells in rows[row + 1 :]]
    return 1 + [*below, False].index(False)


def cells_of(rows):
    """The row, the column, the value and the height of each cell that no other covers."""
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell is not MERGED:
                yield row, column, cell, height(rows, row, column)


def delimited(separator):
    def write(sheets):
        (rows,) = sheets.values()
        text = io.StringIO()
        csv.writer(text, delimiter=separator).writerows([map(str, row) for row in rows])
        return text.getvalue().encode()

    return write


def as_json(sheets):
    ((header, *rows),) = sheets.values()
    plain = [[cell if isinstance(cell, int | float) else str(cell) for cell in row] for row in rows]
    return json.dumps([dict(zip(header, row, strict=True)) for row in plain]).encode()


def xlsx(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "hidden" else "visible"
        for row, column, cell, high in cells_of(rows):
            made = sheet.cell(row + 1, column + 1, cell.number if isinstance(cell, Padded) else cell)
            if isinstance(cell, Padded):
                made.number_format = "0" * cell.digits
            if high > 1:
                sheet.merge_cells(start_row=row + 1, end_row=row + high, start_column=column + 1, end_column=column + 1)
    book.save(file := io.BytesIO())
    return file.getvalue()


def xls(sheets):
    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        sheet.visibility = int(title == "hidden")
        for row, column, cell, high in cells_of(rows):
            form = "0" * cell.digits if isinstance(cell, Padded) else "General"
            style = xlwt.easyxf(num_format_str="dd/mm/yyyy" if isinstance(cell, datetime.date) else form)
            if isinstance(cell, Error):
                sheet.row(row).set_cell_error(column, {"#N/A": 0x2A}[cell])
            else:
                value = cell.number if isinstance(cell, Padded) else cell
                sheet.write_merge(row, row + high - 1, column, column, value, style)
    book.save(file := io.BytesIO())
    return file.getvalue()


def ods_cell(cell, high):
    if cell is MERGED:
        return "<t:covered-table-cell/>"
    if isinstance(cell, Formula):
        return f'<t:table-cell t:formula="of:{cell}"/>'
    if isinstance(cell, bool):
        value = f'o:value-type="boolean" o:boolean-value="{str(cell).lower()}"'
    elif isinstance(cell, datetime.date):
        value = f'o:value-type="date" o:date-value="{cell}"'
    elif isinstance(cell, Error):
        value = 't:formula="of:=NA()" o:value-type="float" o:value="0"'
    elif isinstance(cell, str):
        value = 'o:value-type="string"'
    else:
        value = f'o:value-type="float" o:value="{getattr(cell, "number", cell)}"'
    shown = escape(str(cell)).replace(" ", "<x:s/>")
    comment = "<o:annotation><x:p>damaged</x:p></o:annotation>"
    return f'<t:table-cell {value} t:number-rows-spanned="{high}">{comment}<x:p>{shown}</x:p></t:table-cell>'


def flat_ods(sheets, root="document"):
    """With other prefixes than the usual ones, which mean nothing in XML."""
    names = {"o": "office", "t": "table", "x": "text", "s": "style"}
    spaces = " ".join(f'xmlns:{key}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for key, name in names.items())
    style = '<s:style s:name="hidden" s:family="table"><s:table-properties t:display="false"/></s:style>'
    tables = ""
    for title, rows in sheets.items():
        tables += f'<t:table t:name="{title}" t:style-name="{title}">'
        for row, cells in enumerate(rows):
            written = "".join(ods_cell(cell, height(rows, row, column)) for column, cell in enumerate(cells))
            tables += f"<t:table-row>{written}</t:table-row>"
        tables += "</t:table>"
    body = f"<o:automatic-styles>{style}</o:automatic-styles><o:body><o:spreadsheet>{tables}</o:spreadsheet></o:body>"
    return f'<?xml version="1.0"?><o:{root} {spaces}>{body}</o:{root}>'.encode()


def ods(sheets):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", flat_ods(sheets, "document-content"))
    return file.getvalue()


def xml_cell(column, cell, high):
    start = f'<Cell ss:Index="{column + 1}" ss:MergeDown="{high - 1}"'
    if isinstance(cell, Formula):
        return f'{start} ss:Formula="{cell}"/>'
    kind, text = {Error: "Error", str: "String"}.get(type(cell), "Number"), cell
    if isinstance(cell, Padded):
        start, text = f'{start} ss:StyleID="z{cell.digits}"', cell.number
    elif isinstance(cell, bool):
        kind, text = "Boolean", int(cell)
    elif isinstance(cell, datetime.date):
        kind, text = "DateTime", f"{cell}T00:00:00.000"
    comment = "<Comment><ss:Data>damaged</ss:Data></Comment>"
    return f'{start}><Data ss:Type="{kind}"><![CDATA[{text}]]></Data>{comment}</Cell>'


def xml_2003(sheets):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    styles = "".join(f'<Style ss:ID="z{n}"><NumberFormat ss:Format="{"0" * n}"/></Style>' for n in range(2, 9))
    text = f'<?xml version="1.0"?>\n<Workbook xmlns="{space}" xmlns:ss="{space}"><Styles>{styles}</Styles>'
    for title, rows in sheets.items():
        text += f'<Worksheet ss:Name="{title}"><Table>'
        for at in range(len(rows)):
            text += f"<Row>{''.join(xml_cell(*rest) for row, *rest in cells_of(rows) if row == at)}</Row>"
        hidden = "<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions>" * (title == "hidden")
        text += f"</Table>{hidden}</Worksheet>"
    return f"{text}</Workbook>".encode()


def page(sheets):
    text = "<html><body>"
    for title, rows in sheets.items():
        text += '<table style="display: none">' if title == "hidden" else "<table>"
        for _, column, cell, high in cells_of(rows):
            text += f"<td rowspan={high}>{escape(str(cell))}" + "</tr>" * (column == len(rows[0]) - 1)
        text += "</table>"
    return text.encode()


WITH_FORMULAS = {"xlsx": xlsx, "ods": ods, "flat ods": flat_ods, "xml": xml_2003}
WITH_SHEETS = {**WITH_FORMULAS, "xls": xls, "html": page}
ALL = {**WITH_SHEETS, "csv": delimited(","), "semicolons": delimited(";"), "tsv": delimited("\t"), "json": as_json}
