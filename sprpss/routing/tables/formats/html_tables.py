"""The tables of an HTML page, which some systems save as .xls."""

import codecs
import re
from contextlib import suppress
from html.parser import HTMLParser

from sprpss.basics.errors import InputError
from sprpss.routing.tables.formats.grid import SheetGrid, Unpacked, chosen_sheets
from sprpss.routing.tables.formats.sheet import Sheet

_START = re.compile(r"\s*<(!doctype|!--|\?xml|html|head|body|meta|style|table|div|h\d|p)(?![a-z])", re.IGNORECASE)
_ENCODING = re.compile(rb"""\s*<.*?\b(?:charset|encoding)=["']?([\w-]+)""", re.IGNORECASE | re.DOTALL)
# By the WHATWG's Encoding standard, these names stand for the larger code pages of Windows.
_AS_IN_BROWSERS = {
    "iso8859-1": "cp1252",
    "iso8859-9": "cp1254",
    "iso8859-11": "cp874",
    "tis-620": "cp874",
    "gb2312": "gbk",
    "shift_jis": "cp932",
    "euc_kr": "cp949",
}
_HIDDEN = re.compile(r"display\s*:\s*none", re.IGNORECASE)
# The HTML standard cuts larger spans down to these.
_WIDEST, _HIGHEST = 1_000, 65_534


def is_page(text: str) -> bool:
    return bool(_START.match(text))


def declared_encoding(data: bytes) -> str | None:
    """The code page that a page or XML names near its start. Unicode needs no name, and is often named wrongly."""
    match = _ENCODING.match(data[:2048])
    try:
        name = codecs.lookup(match[1].decode()).name if match else "utf-8"
    except LookupError:
        return None
    if name in _AS_IN_BROWSERS:
        with suppress(UnicodeDecodeError):
            data.decode(_AS_IN_BROWSERS[name])
            return _AS_IN_BROWSERS[name]
    return None if name.startswith(("utf", "ascii")) else name


def sheets_of_page(text: str, wanted: str | None) -> list[Sheet]:
    """A sheet for each table. Where there are several, they are called 1, 2 and so on."""
    parser = _Parser()
    parser.feed(text)
    parser.close()
    if parser.unfinished:
        raise InputError("a table of the page is not closed, so the file may be cut off")
    if not parser.grids:
        raise InputError("the page holds no table")
    if len(parser.grids) == 1:
        parser.grids[0].name, parser.grids[0].visible = "", True
    return chosen_sheets(parser.grids, wanted)


class _OpenTable:
    """HTML may leave out the end of a cell or a row, so whatever comes next ends them."""

    def __init__(self, grid: SheetGrid) -> None:
        self._grid = grid
        self._row, self._column, self._next_column = 0, 1, 1
        self._in_row = False
        # The text of the open cell so far, or None between cells.
        self.pieces: list[str] | None = None

    def start_row(self) -> None:
        self.end_cell()
        self._row, self._next_column, self._in_row = self._row + 1, 1, True

    def end_row(self) -> None:
        self.end_cell()
        self._in_row = False

    def end_section(self) -> None:
        self.end_row()
        self._grid.end_spans(self._row)

    def start_cell(self, attributes: dict[str, str | None]) -> None:
        self.end_cell()
        if not self._in_row:
            self.start_row()
        self._column = self._grid.free_column(self._row, self._next_column)
        width = min(_span(attributes.get("colspan")) or 1, _WIDEST)
        height = min(_span(attributes.get("rowspan")) or _HIGHEST, _HIGHEST)  # 0 spans the rest of the section.
        self._grid.span(self._row, self._column, height, width)
        self._next_column, self.pieces = self._column + width, []

    def end_cell(self) -> None:
        if self.pieces is not None:
            self._grid.put(self._row, self._column, " ".join("".join(self.pieces).split()))
            self.pieces = None


def _span(written: str | None) -> int:
    digits = re.match(r"\s*([0-9]{1,9})", written or "")
    return int(digits[1]) if digits else 1


class _Parser(HTMLParser):
    """A cell of one table may hold another."""

    def __init__(self) -> None:
        super().__init__()
        self.grids: list[SheetGrid] = []
        self.unfinished: list[_OpenTable] = []
        self._unpacked = Unpacked()
        self._in_content = True

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = dict(attrs)
        if tag in ("script", "style"):
            self._in_content = False
        elif tag == "table":
            hidden = "hidden" in attributes or _HIDDEN.search(attributes.get("style") or "")
            self.grids.append(SheetGrid(str(len(self.grids) + 1), self._unpacked, visible=not hidden))
            self.unfinished.append(_OpenTable(self.grids[-1]))
        elif not self.unfinished:
            return
        elif tag in ("thead", "tbody", "tfoot"):
            self.unfinished[-1].end_section()
        elif tag == "tr":
            self.unfinished[-1].start_row()
        elif tag in ("td", "th"):
            self.unfinished[-1].start_cell(attributes)
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("script", "style"):
            self._in_content = True
        elif not self.unfinished:
            return
        elif tag in ("td", "th"):
            self.unfinished[-1].end_cell()
        elif tag == "tr":
            self.unfinished[-1].end_row()
        elif tag in ("thead", "tbody", "tfoot"):
            self.unfinished[-1].end_section()
        elif tag == "table":
            self.unfinished.pop().end_row()

    def handle_data(self, data: str) -> None:
        if self._in_content and self.unfinished and (pieces := self.unfinished[-1].pieces) is not None:
            pieces.append(data)
