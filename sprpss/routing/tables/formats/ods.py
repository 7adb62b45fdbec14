"""OpenDocument spreadsheets (OpenDocument 1.3, part 3, section 9)."""

from typing import IO

from sprpss.routing.tables.formats.grid import Merge, SheetGrid, Unpacked, chosen_sheets
from sprpss.routing.tables.formats.numbers_and_dates import date_text
from sprpss.routing.tables.formats.sheet import Sheet, text_of
from sprpss.routing.tables.formats.xml_reader import Attributes, XmlReader, count, without_prefixes

_NUMBERS = ("float", "percentage", "currency")


def sheets_of_ods(content: str | IO[bytes], wanted: str | None) -> list[Sheet]:
    reader = _Content()
    reader.read(content)
    return chosen_sheets(reader.grids, wanted)


class _Content(XmlReader):
    """A row or a cell may stand for any number of equal ones. Most often those are the empty rest of the sheet."""

    def __init__(self) -> None:
        super().__init__()
        self.grids: list[SheetGrid] = []
        self._unpacked = Unpacked()
        # A sheet is hidden by its style.
        self._style, self._hiding_styles = "", set[str]()
        self._rows = self._columns = range(1, 1)
        # Of the open cell.
        self._cell: Attributes = {}
        self._paragraphs: list[str] = []
        self.skipped = frozenset(["annotation", "frame", "shapes", "tracked-changes", "dde-links", "master-styles"])
        self.starts = {
            "style": self._start_style,
            "table-properties": self._start_table_properties,
            "table": self._start_table,
            "table-row": self._start_row,
            "table-cell": self._start_cell,
            "covered-table-cell": self._start_cell,
            "p": self._start_paragraph,
            "s": self._add_spaces,
            "tab": self._add_spaces,
            "line-break": self._add_spaces,
        }
        self.ends = {"p": self._end_paragraph, "table-cell": self._end_cell}

    def _start_style(self, attributes: Attributes) -> None:
        self._style = without_prefixes(attributes).get("name", "")

    def _start_table_properties(self, attributes: Attributes) -> None:
        if without_prefixes(attributes).get("display") == "false":
            self._hiding_styles.add(self._style)

    def _start_table(self, attributes: Attributes) -> None:
        table = without_prefixes(attributes)
        visible = table.get("style-name") not in self._hiding_styles
        self.grids.append(SheetGrid(table.get("name", ""), self._unpacked, visible=visible))
        self._rows = range(1, 1)

    def _start_row(self, attributes: Attributes) -> None:
        repeats = count(without_prefixes(attributes), "number-rows-repeated", 1)
        self._rows, self._columns = range(self._rows.stop, self._rows.stop + repeats), range(1, 1)

    def _start_cell(self, attributes: Attributes) -> None:
        self._cell, self._paragraphs = without_prefixes(attributes), []
        repeats = count(self._cell, "number-columns-repeated", 1)
        self._columns = range(self._columns.stop, self._columns.stop + repeats)

    def _start_paragraph(self, attributes: Attributes) -> None:
        self.pieces = []

    def _add_spaces(self, attributes: Attributes) -> None:
        spaces = count(without_prefixes(attributes), "c", 1)
        self._unpacked.add(0, spaces)
        if self.pieces is not None:
            self.pieces.append(" " * spaces)

    def _end_paragraph(self) -> None:
        self._paragraphs.append(self.taken_text())

    def _end_cell(self) -> None:
        grid, row, column = self.grids[-1], self._rows.start, self._columns.start
        if "formula" in self._cell and "value-type" not in self._cell and not self._paragraphs:
            grid.mark_uncalculated(row, column)
        if len(self._rows) == len(self._columns) == 1:
            grid.put(row, column, self._text_of_cell())
        else:
            grid.repeat(self._rows, self._columns, self._text_of_cell())
        if (height := count(self._cell, "number-rows-spanned", 1)) > 1:
            grid.merges.append(Merge(column, row, row + height - 1))

    def _text_of_cell(self) -> str:
        cell, kind, displayed = self._cell, self._cell.get("value-type"), "\n".join(self._paragraphs)
        # An error has no type in the standard, and is stored as its text beside a value of 0.
        is_error = displayed.startswith(("#", "Err:")) and displayed.strip("#")
        if kind in _NUMBERS and "value" in cell and not is_error:
            text = text_of(float(cell["value"]))
            has_leading_zeros = displayed.isdigit() and displayed.lstrip("0") == text
            return displayed if has_leading_zeros else text
        if kind == "date" and "date-value" in cell and not is_error:
            return date_text(cell["date-value"])
        if kind == "boolean" and not is_error:
            return str(cell.get("boolean-value", "").lower() in ("true", "1"))
        return cell.get("string-value") or displayed
