"""The cells of a workbook or a page. Only filled cells take room, and they are counted before they are laid out."""

from array import array
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from sprpss.basics import limits
from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown
from sprpss.routing.tables.formats.sheet import HEADER_ROWS, ColumnChunk, Sheet, check_size, check_unpacked_size


class Unpacked:
    """How much all the sheets of one file have come to. A few bytes can repeat a long cell millions of times."""

    def __init__(self) -> None:
        self._cells = self._characters = 0

    def add(self, cells: int, characters: int) -> None:
        self._cells += cells
        self._characters += characters
        if self._cells > limits.TABLE_CELLS or self._characters > limits.UNPACKED_BYTES:
            check_size(cells=self._cells)
            check_unpacked_size(self._characters)


class Merge(NamedTuple):
    """A merged cell holds for all its rows. Of its columns it fills only the first."""

    column: int
    top: int
    bottom: int


class SheetGrid:
    """One sheet. Rows and columns count from 1."""

    def __init__(self, name: str, unpacked: Unpacked, *, visible: bool = True) -> None:
        self.name, self.visible = name, visible
        self.merges: list[Merge] = []
        self._unpacked = unpacked
        # By column: the rows of its filled cells, and their texts.
        self._filled: dict[int, tuple[array[int], list[str]]] = defaultdict(lambda: (array("L"), []))
        # By column: the last row that a cell from above covers.
        self._covered: dict[int, int] = {}
        # The name of the first cell whose formula has no result, such as D2.
        self._uncalculated = ""

    def put(self, row: int, column: int, text: str) -> None:
        if text:
            self._unpacked.add(1, len(text))
            if row > limits.TABLE_ROWS or column > limits.TABLE_COLUMNS:
                _refuse_place(row)
            rows, texts = self._filled[column]
            rows.append(row)
            texts.append(text)

    def repeat(self, rows: range, columns: range, text: str) -> None:
        """Put one text into each cell of a rectangle."""
        if text and rows and columns:
            self._unpacked.add(len(rows) * len(columns), len(rows) * len(columns) * len(text))
            if rows[-1] > limits.TABLE_ROWS or columns[-1] > limits.TABLE_COLUMNS:
                _refuse_place(rows[-1])
            numbers = array("L", rows)
            for column in columns:
                self._filled[column][0].extend(numbers)
                self._filled[column][1].extend([text] * len(rows))

    def span(self, row: int, column: int, height: int, width: int) -> None:
        """Merge cells in a format that leaves the covered ones out of the rows below; see `free_column`."""
        if column + width - 1 > limits.TABLE_COLUMNS:
            _refuse_place(row)
        if height > 1:
            self._unpacked.add(width, 0)
            self.merges.append(Merge(column, row, row + height - 1))
            self._covered |= dict.fromkeys(range(column, column + width), row + height - 1)

    def end_spans(self, row: int) -> None:
        """Let no cell reach below this row."""
        if any(last > row for last in self._covered.values()):
            self.merges = [merge._replace(bottom=min(merge.bottom, row)) for merge in self.merges]
        self._covered.clear()

    def free_column(self, row: int, column: int) -> int:
        """The first column from this one on that no cell from above covers."""
        while self._covered.get(column, 0) >= row:
            self._unpacked.add(1, 0)
            column += 1
        return column

    def mark_uncalculated(self, row: int, column: int) -> None:
        """A formula without a result is an error only if its sheet is the one that is read."""
        from openpyxl.utils import get_column_letter

        self._uncalculated = self._uncalculated or f"{get_column_letter(min(column, limits.TABLE_COLUMNS))}{row}"

    def sheet(self) -> Sheet:
        """Without the rows and the columns that are empty throughout."""
        numbers = sorted({row for rows, _ in self._filled.values() for row in rows})
        check_size(cells=len(numbers) * len(self._filled))
        columns = {column: _laid_out(*self._filled[column], numbers) for column in sorted(self._filled)}
        merges = [merge for merge in self.merges if merge.column in columns]
        for merge in merges:
            self._fill_down(merge, columns[merge.column], numbers)
        top = [(number, [cells[at] for cells in columns.values()]) for at, number in enumerate(numbers[:HEADER_ROWS])]
        uncalculated = self._uncalculated

        def below(header: int) -> Iterator[ColumnChunk]:
            if uncalculated:
                raise InputError(
                    f"the workbook's formulas were never calculated, as in {uncalculated}; "
                    "open it in a spreadsheet, recalculate it and save it"
                )
            yield _chunk_below(header, numbers, columns, merges)

        return Sheet(top, below, self.name)

    def _fill_down(self, merge: Merge, column: list[str], numbers: list[int]) -> None:
        """Copy a merged cell's text into the rows that it covers. `numbers` has the row of each cell of the column."""
        if rows := _rows_of(merge, numbers):
            first, *covered = rows
            text = column[first] if numbers[first] == merge.top else ""
            self._unpacked.add(len(covered), len(covered) * len(text))
            for at in covered:
                column[at] = text


def _refuse_place(row: int) -> None:
    """For a cell beyond the last row or the last column that is allowed."""
    check_size(rows=row)
    raise InputError(f"row {row}: the table has more than the limit of {limits.TABLE_COLUMNS:,} columns")


def _laid_out(rows: "array[int]", texts: list[str], numbers: list[int]) -> list[str]:
    """A column with a cell for each of the row `numbers`, from its filled cells."""
    if rows.tolist() == numbers:
        return texts
    by_row = dict(zip(rows, texts, strict=True))
    return [by_row.get(number, "") for number in numbers]


def _rows_of(merge: Merge, numbers: list[int]) -> range:
    """Where the merged cell's rows are among the `numbers`."""
    return range(bisect_left(numbers, merge.top), bisect_right(numbers, merge.bottom))


def _chunk_below(header: int, numbers: list[int], columns: Mapping[int, list[str]], merges: list[Merge]) -> ColumnChunk:
    start = bisect_right(numbers, header)
    body = {column: cells[start:] for column, cells in columns.items()}
    index_of = {column: at for at, column in enumerate(columns)}
    numbers, copies = numbers[start:], []
    for merge in merges:
        rows = _rows_of(merge, numbers)
        if merge.top > header:
            copies += [(index_of[merge.column], numbers[at]) for at in rows[1:] if body[merge.column][at]]
        else:  # A header that is two rows high is no value of the row below it.
            for at in rows:
                body[merge.column][at] = ""
    return ColumnChunk(numbers, list(body.values()), copies)


def chosen_titles(visible: Mapping[str, bool], wanted: str | None) -> list[str]:
    """Of the titles in `visible`, the wanted one, or else those of the visible sheets."""
    if wanted is None:
        titles = [title for title in visible if visible[title]]
    else:
        titles = [title for title in visible if title.casefold() == wanted.casefold()]
    if not titles:
        raise InputError(f"the workbook has no such sheet; name one as FILE#SHEET, of {', '.join(map(shown, visible))}")
    return titles


def chosen_sheets(grids: list[SheetGrid], wanted: str | None) -> list[Sheet]:
    titles = set(chosen_titles({grid.name: grid.visible for grid in grids}, wanted))
    return [grid.sheet() for grid in grids if grid.name in titles]
