"""The XML spreadsheets of Excel 2003 (Microsoft's XML Spreadsheet Reference), which some systems save as .xls."""

from contextlib import suppress

from sprpss.routing.tables.formats.grid import SheetGrid, Unpacked, chosen_sheets
from sprpss.routing.tables.formats.numbers_and_dates import date_text, number_text
from sprpss.routing.tables.formats.sheet import Sheet
from sprpss.routing.tables.formats.xml_reader import Attributes, XmlReader, count, without_prefixes


def sheets_of_xml_2003(text: str, wanted: str | None) -> list[Sheet]:
    reader = _Workbook()
    reader.read(text)
    return chosen_sheets(reader.grids, wanted)


class _Workbook(XmlReader):
    """A row or a cell follows the one before it, unless it gives its Index."""

    def __init__(self) -> None:
        super().__init__()
        self.grids: list[SheetGrid] = []
        self._unpacked = Unpacked()
        # By style: a number format that adds leading zeros.
        self._style, self._zeros = "", dict[str, str]()
        self._row = self._next_row = self._column = self._next_column = 1
        # Of the open cell: its attributes, and the Type of its data, which is None while it has no value.
        self._cell: Attributes = {}
        self._kind: str | None = None
        self.skipped = frozenset(["Comment", "PivotTable", "PivotCache", "ExcelWorkbook"])
        self.starts = {
            "Style": self._start_style,
            "NumberFormat": self._start_number_format,
            "Worksheet": self._start_worksheet,
            "Row": self._start_row,
            "Cell": self._start_cell,
            "Data": self._start_data,
            "Visible": self._start_data,
        }
        self.ends = {"Data": self._end_data, "Cell": self._end_cell, "Visible": self._end_visible}

    def _start_style(self, attributes: Attributes) -> None:
        self._style = without_prefixes(attributes).get("ID", "")

    def _start_number_format(self, attributes: Attributes) -> None:
        number_format = without_prefixes(attributes).get("Format", "")
        if not number_format.strip("0"):
            self._zeros[self._style] = number_format

    def _start_worksheet(self, attributes: Attributes) -> None:
        self.grids.append(SheetGrid(without_prefixes(attributes).get("Name", ""), self._unpacked))
        self._next_row = 1

    def _start_row(self, attributes: Attributes) -> None:
        row = without_prefixes(attributes)
        self._row = count(row, "Index", self._next_row)
        self._next_row, self._next_column = self._row + 1 + count(row, "Span", 0), 1

    def _start_cell(self, attributes: Attributes) -> None:
        cell, grid = without_prefixes(attributes), self.grids[-1]
        self._cell, self._kind = cell, None
        self._column = count(cell, "Index", 0) or grid.free_column(self._row, self._next_column)
        width = 1 + count(cell, "MergeAcross", 0)
        grid.span(self._row, self._column, 1 + count(cell, "MergeDown", 0), width)
        self._next_column = self._column + width

    def _start_data(self, attributes: Attributes) -> None:
        self._kind, self.pieces = without_prefixes(attributes).get("Type", "String"), []

    def _end_data(self) -> None:
        text = self.taken_text()
        if self._kind == "Number":
            with suppress(ValueError):  # Some systems call any cell of a column a number.
                number = int(text) if text.isdecimal() else float(text)
                zeros = self._zeros.get(self._cell.get("StyleID", ""), "")
                text = text if text.isdecimal() and not zeros else number_text(number, zeros)
        elif self._kind == "DateTime":
            text = date_text(text)
        elif self._kind == "Boolean":
            text = str(text.strip().lower() in ("1", "true"))
        if not text and self._kind != "String":
            self._kind = None
        self.grids[-1].put(self._row, self._column, text)

    def _end_cell(self) -> None:
        if "Formula" in self._cell and self._kind is None:
            self.grids[-1].mark_uncalculated(self._row, self._column)

    def _end_visible(self) -> None:
        if self.taken_text().strip() in ("SheetHidden", "SheetVeryHidden"):
            self.grids[-1].visible = False
