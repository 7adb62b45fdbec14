"""Tables as CSV, as xlsx and for a terminal. In each, users' text stays text."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any, TextIO

from sprpss.basics.errors import InputError
from sprpss.files.text import FilePath, checked_path, naming, printable
from sprpss.routing.output.results import Cell

SHEET_ROWS = 2**20
_ROWS_AT_ONCE = 1_000
_FORMATS = (".csv", ".tsv", ".xlsx", ".xls", ".xlsm", ".xlsb", ".ods", ".html", ".json", ".pdf", ".png", ".svg")
_WIDE = ("order", "location", "sku", "missing", "description")
# What a spreadsheet would take for a formula, with the full-width forms that some of them accept.
_FORMULA_STARTS = "=+-@\t\r\uff1d\uff0b\uff0d\uff20"
# A spreadsheet that splits at semicolons or tabs starts a cell after them, whatever the quotes say.
_FORMULA = re.compile(rf"(^|[;\t\n])(?=[ \"]*[{re.escape(_FORMULA_STARTS)}])(?![-+]?[0-9]+(\.[0-9]+)?\Z)")
# In texts that each follow a zero byte: a sign that one of them needs quotes or a guard.
_NOT_PLAIN = re.compile(rf'[,;"\t\r\n]|\0[ {re.escape(_FORMULA_STARTS)}]')
# A workbook takes _x0041_ for an A. Not every reader knows how its underscore is escaped, but all join runs of text.
_WITHIN_AN_ESCAPE = re.compile("(?<=_x)(?=[0-9A-Fa-f]{4}_)")
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")


def check_name(path: FilePath, thing: str, suffixes: Sequence[str]) -> None:
    """Refuse a name that promises another format. A suffix that promises nothing will do."""
    suffix = Path(checked_path(path)).suffix.lower()
    with naming(path):
        if suffix in _FORMATS and suffix not in suffixes:
            raise InputError(f"{thing} is written as {' or '.join(suffixes)}, not as {suffix}")


def write_table(path: Path, title: str, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    """The suffix decides the format."""
    if path.suffix.lower() == ".xlsx":
        _write_workbook(path, title, header, rows)
        return
    with path.open("w", encoding="utf-8", newline="") as file:
        write_csv(file, header, rows, "\t" if path.suffix.lower() == ".tsv" else ",")


def write_csv(file: TextIO, header: Sequence[str], rows: Iterable[Sequence[Cell]], separator: str = ",") -> None:
    waiting = chain([header], rows)  # --keep copies a user's header, so that needs the guard too.
    while some := list(islice(waiting, _ROWS_AT_ONCE)):
        columns = [_as_fields(column, separator) for column in zip(*some, strict=True)]
        file.write("\n".join(map(separator.join, zip(*columns, strict=True))) + "\n")


def _as_fields(column: Sequence[Any], separator: str) -> Iterable[str]:
    """Most columns are plain text, which stands as it is, or numbers that repeat."""
    with suppress(TypeError):
        if not _NOT_PLAIN.search("\0" + "\0".join(column)):
            return column
    fields = {cell: _as_field(cell, separator) for cell in set(column)}
    return map(fields.__getitem__, column)


def _as_field(cell: Cell, separator: str) -> str:
    """A text gets an apostrophe before whatever could run as a formula, and quotes where the format needs them."""
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    text = _FORMULA.sub(r"\1'", cell)
    needs_quotes = any(mark in text for mark in (separator, '"', "\n", "\r"))
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text


def _write_workbook(path: Path, title: str, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.rich_text import CellRichText
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)

    def text_cell(sheet: Any, text: str) -> object:
        text = _NOT_XML.sub(lambda letter: printable(letter[0]), text)
        runs = _WITHIN_AN_ESCAPE.split(text) if "_x" in text else [text]
        if len(runs) == 1 and text[:1] not in ("=", "#"):
            return text
        cell = WriteOnlyCell(sheet, CellRichText(runs) if runs[1:] else text)
        cell.data_type, cell.quotePrefix = "s", True  # The prefix keeps it text even after the cell is edited.
        return cell

    def new_sheet() -> Any:
        made = book.create_sheet(f"{title} {len(book.worksheets) + 1}" if book.worksheets else title)
        made.freeze_panes = "A2"
        for at, name in enumerate(header, 1):
            made.column_dimensions[get_column_letter(at)].width = 20 if name in _WIDE else 11
        made.append([text_cell(made, name) for name in header])
        return made

    sheet = new_sheet()
    for count, row in enumerate(rows):
        if count and count % (SHEET_ROWS - 1) == 0:
            sheet = new_sheet()
        sheet.append([text_cell(sheet, cell) if isinstance(cell, str) else cell for cell in row])
    book.save(path)
