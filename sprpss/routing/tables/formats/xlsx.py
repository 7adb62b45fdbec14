"""Office Open XML workbooks (ECMA-376, part 1, section 18).

openpyxl does not tell a formula without a result from an empty cell, and shows merged cells only where it holds an
object for every cell. So the parts are read here.
"""

import posixpath
import re
from functools import cache
from typing import NamedTuple
from zipfile import ZipFile

from sprpss.basics.errors import InputError
from sprpss.routing.tables.formats.grid import Merge, SheetGrid, Unpacked, chosen_titles
from sprpss.routing.tables.formats.numbers_and_dates import date_text, number_text
from sprpss.routing.tables.formats.sheet import Sheet
from sprpss.routing.tables.formats.xml_reader import Attributes, XmlReader, count, without_prefixes

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_DIGITS = "0123456789"
_TRUE = ("1", "true")
# Built-in formats whose codes depend on the East Asian or Thai locale. All are dates or times.
_LOCAL_DATE_FORMATS = (*range(27, 37), *range(50, 59), *range(71, 82))
# Some writers put a part in its usual place, and link to it from nowhere.
_USUAL_PATHS = {"officeDocument": "xl/workbook.xml", "styles": "xl/styles.xml", "sharedStrings": "xl/sharedStrings.xml"}


def sheets_of_xlsx(archive: ZipFile, wanted: str | None) -> list[Sheet]:
    book, unpacked, sheets = _Book(archive), Unpacked(), []
    for title in chosen_titles(book.visible, wanted):
        grid = SheetGrid(title, unpacked)
        _Worksheet(book, grid).read(archive.open(book.paths[title]))
        sheets.append(grid.sheet())
    return sheets


def _elements(archive: ZipFile, path: str, *names: str) -> list[tuple[str, Attributes]]:
    """The elements of a small part that have these names, in their sequence."""
    found: list[tuple[str, Attributes]] = []
    reader = XmlReader()
    for name in names:
        reader.starts[name] = lambda attributes, name=name: found.append((name, without_prefixes(attributes)))  # type: ignore[misc]
    reader.skipped = frozenset(["cellStyleXfs", "dxfs", "extLst"])
    reader.read(archive.open(path))
    return found


class _PartLink(NamedTuple):
    """A link to a part of the archive. Its kind is such as "worksheet" or "styles"."""

    kind: str
    path: str


def _related(archive: ZipFile, path: str) -> dict[str, _PartLink]:
    """The links of the part at `path`, by their ids."""
    folder, name = posixpath.split(path)
    stored = {member.lower(): member for member in archive.namelist()}
    related = {}
    for _, link in _elements(archive, posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"):
        target = posixpath.normpath(posixpath.join("/", folder, link["Target"])).lstrip("/")
        if target.lower() in stored:
            related[link["Id"]] = _PartLink(posixpath.basename(link["Type"]), stored[target.lower()])
    return related


class _Book:
    """What the sheets of a workbook share."""

    def __init__(self, archive: ZipFile) -> None:
        usual = {kind: path for kind, path in _USUAL_PATHS.items() if path in archive.namelist()}
        path = usual.get("officeDocument") or dict(_related(archive, "").values())["officeDocument"]
        if path.endswith(".bin"):
            raise InputError("a binary .xlsb workbook cannot be read; save it as .xlsx")
        parts = _related(archive, path)
        self.visible: dict[str, bool] = {}
        self.paths: dict[str, str] = {}
        self.from_1904 = self.asks_to_be_calculated = False
        for name, element in _elements(archive, path, "sheet", "workbookPr", "calcPr"):
            self.from_1904 |= element.get("date1904") in _TRUE
            self.asks_to_be_calculated |= element.get("fullCalcOnLoad") in _TRUE
            if name == "sheet" and element.get("id") in parts and parts[element["id"]].kind == "worksheet":
                self.paths[element["name"]] = parts[element["id"]].path
                self.visible[element["name"]] = element.get("state", "visible") == "visible"
        by_kind = usual | dict(parts.values())
        self.number_formats = _number_formats(archive, by_kind["styles"]) if "styles" in by_kind else {}
        strings = _SharedStrings()
        if "sharedStrings" in by_kind:
            strings.read(archive.open(by_kind["sharedStrings"]))
        self.strings = strings.strings


def _number_formats(archive: ZipFile, path: str) -> dict[str, str]:
    """The format of each style, by the number that a cell gives for it."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    codes = dict.fromkeys(_LOCAL_DATE_FORMATS, "yyyy-mm-dd") | BUILTIN_FORMATS
    elements = _elements(archive, path, "numFmt", "xf")
    codes |= {int(element["numFmtId"]): element.get("formatCode", "") for name, element in elements if name == "numFmt"}
    styles = [element for name, element in elements if name == "xf"]
    return {str(at): codes.get(int(style.get("numFmtId", 0)), "") for at, style in enumerate(styles)}


class _Strings(XmlReader):
    """A string is the text of its elements `t`, without the phonetic guide of Japanese."""

    def __init__(self) -> None:
        super().__init__()
        self.skipped = frozenset(["rPh", "extLst"])
        self.starts["t"], self.ends["t"] = self.start_text, self._end_run
        self._runs: list[str] = []

    def start_text(self, attributes: Attributes) -> None:
        self.pieces = []

    def _end_run(self) -> None:
        self._runs.append(_unescaped(self.taken_text()))

    def taken_string(self) -> str:
        string, self._runs = "".join(self._runs), []
        return string


def _unescaped(text: str) -> str:
    """_x000D_ is a carriage return, and _x005F_ the underscore of text that only looks like such an escape."""
    if "_x" not in text:
        return text
    halves = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    return halves.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


class _SharedStrings(_Strings):
    def __init__(self) -> None:
        super().__init__()
        self.strings: list[str] = []
        self.ends["si"] = lambda: self.strings.append(self.taken_string())


class _Worksheet(_Strings):
    """A cell `c` has its type in the attribute `t`, its value in the element `v`, and any formula in `f`."""

    def __init__(self, book: _Book, grid: SheetGrid) -> None:
        super().__init__()
        self._book, self._grid = book, grid
        self._row = self._column = 0
        # Of the open cell.
        self._cell: Attributes = {}
        self._value: str | None = None
        self._has_formula = False
        self.starts |= {"row": self._start_row, "c": self._start_cell, "f": self._start_formula}
        self.starts |= {"v": self.start_text, "mergeCell": self._merge}
        self.ends |= {"v": self._end_value, "c": self._end_cell}

    def _start_row(self, attributes: Attributes) -> None:
        self._row, self._column = count(attributes, "r", self._row + 1), 0

    def _start_cell(self, attributes: Attributes) -> None:
        self._column = _column_of(attributes["r"].rstrip(_DIGITS)) if "r" in attributes else self._column + 1
        self._cell, self._value, self._has_formula = attributes, None, False

    def _start_formula(self, attributes: Attributes) -> None:
        self._has_formula = True

    def _end_value(self) -> None:
        self._value = self.taken_text()

    def _end_cell(self) -> None:
        kind = self._cell.get("t", "n")
        if self._has_formula and self._lacks_result(kind):
            self._grid.mark_uncalculated(self._row, self._column)
        self._grid.put(self._row, self._column, self._text_of(kind, self._value or ""))

    def _lacks_result(self, kind: str) -> bool:
        """Programs that cannot calculate store no result. Or they store 0, and ask for the book to be calculated."""
        if self._value is None:
            return kind != "inlineStr"
        return (self._value == "" and kind != "str") or (self._value == "0" and self._book.asks_to_be_calculated)

    def _text_of(self, kind: str, value: str) -> str:
        """The kind "s" is the index of a shared string, "n" a number, "b" a truth value and "d" a date."""
        if kind == "inlineStr":
            return self.taken_string()
        if not value:
            return ""
        if kind == "s":
            return self._book.strings[int(value)]
        if kind == "n":
            number_format = self._book.number_formats.get(self._cell.get("s", "0"), "")
            number = int(value) if value.isdecimal() else float(value)  # A float would round a long code.
            return number_text(number, number_format, from_1904=self._book.from_1904)
        if kind == "b":
            return str(value in _TRUE)
        return date_text(value) if kind == "d" else _unescaped(value)

    def _merge(self, attributes: Attributes) -> None:
        from openpyxl.utils import range_boundaries

        left, top, _, bottom = range_boundaries(attributes["ref"])
        if left and top and bottom > top:
            self._grid.merges.append(Merge(left, top, bottom))


@cache
def _column_of(letters: str) -> int:
    from openpyxl.utils import column_index_from_string

    return int(column_index_from_string(letters))
