"""Collecting the rows below a header, by column."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain, compress
from typing import NamedTuple

from sprpss.basics.errors import InputError
from sprpss.routing.tables.formats.sheet import ColumnChunk, RowChunk, Sheet, check_size
from sprpss.routing.tables.texts import Texts, distinct


class BrokenRow(NamedTuple):
    """A row that does not fit the header, so that its cells cannot be told apart."""

    cells: Sequence[str]
    complaint: str
    number: int


class Body:
    """The rows with content. Joined exports repeat their header; that is no content."""

    def __init__(self, sheet: Sheet, header_number: int, header: Sequence[str]) -> None:
        self._separator, self._header = sheet.separator, [cell.strip() for cell in header]
        self.broken: list[BrokenRow] = []
        # By column: the numbers of the rows whose cell repeats a merged cell above it.
        self.copies: dict[int, set[int]] = defaultdict(set)
        # The numbers of the rows that may be several, joined by stray quotes.
        self.joined: list[int] = []
        # The first row that fills the header: its number, and its count of fields, which all full rows must have.
        self._first_full = self._usual_width = 0
        # The numbers of the rows with fewer fields than the header, and how many cells they lack in all.
        self._short: list[int] = []
        self._padding = 0
        self.numbers, self.columns = self._collected(sheet.below(header_number))
        self._drop_rows_without_content()
        last_alone_is_short = len(self.numbers) > 1 and self._short == [self.numbers[-1]]
        # The number of a last row that breaks off, or 0.
        self.cut_off = self.numbers[-1] if sheet.open_ended and last_alone_is_short else 0

    def _collected(self, chunks: Iterable[RowChunk | ColumnChunk]) -> tuple[Sequence[int], list[list[str]]]:
        """The numbers of all rows, and their cells by column."""
        # Equal cells share one string, which saves most of the memory.
        shared: list[dict[str, str]] = [{} for _ in self._header]
        columns = [Texts((), seen) for seen in shared]
        numbers: list[Sequence[int]] = []
        rows = 0
        for chunk in map(self._by_column, chunks):
            numbers.append(chunk.numbers)
            rows += len(chunk.numbers)
            check_size(rows=rows)
            for column, seen, cells in zip(columns, shared, chunk.columns, strict=False):
                column.extend(map(seen.setdefault, cells, cells))
            for at, number in chunk.copies:
                self.copies[at].add(number)
        return _joined(numbers, rows), list(columns)

    def _by_column(self, chunk: RowChunk | ColumnChunk) -> ColumnChunk:
        width = len(self._header)
        if isinstance(chunk, ColumnChunk):
            if self._separator and chunk.numbers:
                self._meet_full_row(chunk.numbers[0], width)
            return chunk
        self.joined += chunk.joined
        all_fit = self._usual_width == width and set(map(len, chunk.cells)) == {width}
        if not all_fit:
            chunk = self._fitted(chunk)
        return ColumnChunk(chunk.numbers, list(zip(*chunk.cells, strict=True)))

    def _fitted(self, chunk: RowChunk) -> RowChunk:
        """The rows, cut or padded to the header's width. One that is too wide for that is `broken`."""
        width = len(self._header)
        numbers: list[int] = []
        rows: list[Sequence[str]] = []
        for number, row in zip(chunk.numbers, chunk.cells, strict=True):
            if not "".join(row).strip() or [cell.strip() for cell in row] == self._header:
                continue
            beyond = "".join(row[width:]).strip()
            if not beyond and len(row) >= width:
                self._meet_full_row(number, len(row))
            # Empty fields beyond the header are harmless only if every row has as many.
            if len(row) > width and (beyond or len(row) != self._usual_width):
                self.broken.append(BrokenRow(row, self._too_wide(number, len(row)), number))
                continue
            if len(row) < width:
                self._padding += width - len(row)
                check_size(cells=self._padding)
                if any(map(str.isalnum, "".join(row))):
                    self._short.append(number)
            numbers.append(number)
            rows.append([*row[:width], *[""] * (width - len(row))])
        return RowChunk(numbers, rows)

    def _meet_full_row(self, number: int, fields: int) -> None:
        """If the first full row was wider than the header and this one is not, the first had a separator too many."""
        if not self._usual_width:
            self._usual_width, self._first_full = fields, number
        elif fields == len(self._header) < self._usual_width:
            raise InputError(self._too_wide(self._first_full, self._usual_width)).at(row=self._first_full)

    def _too_wide(self, number: int, fields: int) -> str:
        return (
            f"row {number}: {fields} fields under a header of {len(self._header)}; "
            f"a value that holds {self._separator!r} must stand in quotes"
        )

    def _drop_rows_without_content(self) -> None:
        """Drop the empty rows, and the repeats of the header."""
        for unwanted in ([""] * len(self._header), self._header):
            # Such a row needs its cell in every column. Most tables lack one, which the least varied show soonest.
            pairs = sorted(zip(unwanted, self.columns, strict=True), key=lambda pair: len(distinct(pair[1])))
            if all(cell in map(str.strip, distinct(column)) for cell, column in pairs):
                kept = [list(map(str.strip, row)) != unwanted for row in zip(*self.columns, strict=True)]
                self.columns = [Texts(compress(column, kept)) for column in self.columns]
                self.numbers = list(compress(self.numbers, kept))


def _joined(chunks: list[Sequence[int]], rows: int) -> Sequence[int]:
    """The rising numbers of all rows. Most tables skip none, and then they take no room."""
    chunks = [numbers for numbers in chunks if numbers]
    if chunks and chunks[-1][-1] - chunks[0][0] == rows - 1:
        return range(chunks[0][0], chunks[0][0] + rows)
    return list(chain.from_iterable(chunks))
