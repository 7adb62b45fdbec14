"""CSV (RFC 4180) and its relatives."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

from sprpss.basics import limits
from sprpss.basics.errors import InputError
from sprpss.routing.tables.formats.sheet import HEADER_ROWS, ColumnChunk, Row, RowChunk, Sheet

_SEPARATORS = ",;\t|"
_ROWS_AT_ONCE, _CHARACTERS_AT_ONCE, _TOP_CHARACTERS = 500, 2**15, 2**20
_QUOTED = r'"(?:[^"]++|"")*+"'


def sheets_of_text(text: str) -> list[Sheet]:
    """A sheet for each separator that the text may have."""
    # The module refuses a field of over 128 KiB. Its limit is one for the whole process, so it is only ever raised.
    csv.field_size_limit(max(csv.field_size_limit(), limits.FILE_BYTES))
    declared = re.match(r'"?sep=(.)"?[,;\t]* *\n', text, re.IGNORECASE)
    separators = declared[1] if declared and declared[1] not in '" ' and declared[1].isascii() else _SEPARATORS
    sheets = []
    for separator in separators:
        top = _top_rows(text, separator)
        below = partial(_below, text, separator, {number: len(cells) for number, cells in top})
        sheets.append(Sheet(top, below, separator=separator, open_ended=not text.endswith("\n")))
    return sheets


def _top_rows(text: str, separator: str) -> list[Row]:
    """A title need not be valid CSV, so these are read leniently. A row has the number of its last line."""
    reader = csv.reader(_lines(text[:_TOP_CHARACTERS]), delimiter=separator, skipinitialspace=True)
    top: list[Row] = []
    with suppress(csv.Error):
        top.extend((reader.line_num, cells) for cells in islice(reader, HEADER_ROWS))
    return top


def _lines(text: str) -> Iterator[str]:
    # StringIO would hold four bytes for each letter.
    return io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="\n")


def _below(text: str, separator: str, widths: dict[int, int], header: int) -> Iterator[RowChunk | ColumnChunk]:
    """The rows after the line with the number `header`. `widths` has the count of fields of each top row."""
    body = "".join(text.split("\n", header)[header:])
    if '"' not in body or (separator == "\t" and _has_bare_quotes(body, widths[header])):
        return _line_by_line(body, separator, widths[header], header + 1)
    if '" ' in body and not _is_valid(body, separator):  # Some systems pad a field after its closing quote.
        body = re.sub(rf'" +(?=[{re.escape(separator)}\n]|\Z)', '"', body)
    return _with_quotes(body, separator, header + 1)


def _is_valid(body: str, separator: str) -> bool:
    """Whether each field that opens with a quote closes it at its end."""
    ends = re.escape(separator) + "\n"
    field = rf'(?: *+{_QUOTED}|(?! *+")[^{ends}]*+)'
    return bool(re.fullmatch(rf"(?:{field}[{ends}])*+{field}", body))


def _has_bare_quotes(body: str, width: int) -> bool:
    """Tab-separated text may quote its fields as CSV does. In its registered form, a quote is a letter like others."""
    return not _is_valid(body, "\t") or all(line.count("\t") == width - 1 for line in body.split("\n") if line)


def _line_by_line(body: str, separator: str, width: int, first: int) -> Iterator[RowChunk | ColumnChunk]:
    """Where each line is a row, a stretch of full rows is split in one go and dealt out to the columns."""
    all_but_dividers = bytes(set(range(256)) - {ord(separator), ord("\n")})
    full_row = (separator * (width - 1) + "\n").encode()
    start = 0
    while start < len(body):
        end = body.find("\n", start + _CHARACTERS_AT_ONCE) + 1 or len(body)
        lines = body[start:end].removesuffix("\n")
        numbers = range(first, first + lines.count("\n") + 1)
        # All rows are full if, without their cells, they are the same few separators again and again.
        dividers = lines.encode().translate(None, all_but_dividers) + b"\n"
        if '"' not in lines and dividers == full_row * len(numbers):
            cells = lines.replace("\n", separator).split(separator)
            yield ColumnChunk(numbers, [cells[at::width] for at in range(width)])
        else:
            yield RowChunk(numbers, [list(map(_unquoted, line.split(separator))) for line in lines.split("\n")])
        start, first = end, numbers.stop


def _unquoted(cell: str) -> str:
    if '"' in cell and re.fullmatch(_QUOTED, cell.strip()):
        return cell.strip()[1:-1].replace('""', '"')
    return cell


def _with_quotes(body: str, separator: str, start: int) -> Iterator[RowChunk]:
    """Strict about quotes: one that is left open would swallow the rows after it."""
    reader = csv.reader(_lines(body), delimiter=separator, skipinitialspace=True, strict=True)
    while True:
        first = start + reader.line_num
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, _ROWS_AT_ONCE))
        except csv.Error:
            number = _first_lines(rows, first)[-1]
            raise InputError(f"row {number}: a field opens with a quote (\") that is not closed at the field's end").at(
                row=number
            ) from None
        if not rows:
            return
        each_on_one_line = start + reader.line_num == first + len(rows)
        if each_on_one_line:
            yield RowChunk(range(first, first + len(rows)), rows)
        else:
            numbers = _first_lines(rows, first)[:-1]
            joined = [number for number, cells in zip(numbers, rows, strict=True) if _looks_joined(cells, separator)]
            yield RowChunk(numbers, rows, joined)


def _first_lines(rows: list[list[str]], first: int) -> list[int]:
    """The line on which each row starts, and the line after the last. Quoted fields may hold line breaks."""
    numbers = [first]
    for cells in rows:
        numbers.append(numbers[-1] + 1 + "".join(cells).count("\n"))
    return numbers


def _looks_joined(cells: list[str], separator: str) -> bool:
    """Whether, but for the quotes, each of the row's lines would be a full row."""
    lines = separator.join(cells).split("\n")
    return len(lines) > 1 and all(line.count(separator) == len(cells) - 1 for line in lines)
