"""From a file to a table: finding the header, and collecting the rows below it by column."""

from collections.abc import Mapping, Sequence

from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown
from sprpss.files.text import naming, printable
from sprpss.routing.tables import cells
from sprpss.routing.tables.columns import Choices
from sprpss.routing.tables.formats.sheet import Rows, Sheet
from sprpss.routing.tables.formats.sources import Source, file_and_sheet, sheets_of
from sprpss.routing.tables.headers import Choice, Header, Wanted
from sprpss.routing.tables.options import Reading
from sprpss.routing.tables.table import BrokenRow, Table, counted, listed
from sprpss.routing.tables.texts import Texts

MOST_ROWS = 5_000_000


def read_table(source: Source, role: str, wanted: Wanted, choices: Mapping[str, Choice], reading: Reading) -> Table:
    """Find the header and read the rows below it. Messages call a table that is no file by its `role`.

    A row with too many fields is an error, but in the stock, which leaves it to be judged as `broken`.
    """
    if role == "locations":  # The options go before what the layout says of this table.
        choices = {**choices, **Choices(reading.options).of[role]}
    name = printable(file_and_sheet(source)[0] or role)
    named = [part for choice in choices.values() for header in choice.headers for part in header.split("+")]
    with naming(name):
        sheets = sheets_of(source, reading.options.encoding, named)
        sheet, number, header = _find_header(sheets, role, wanted, choices)
        try:
            found = header.columns(wanted)
        except InputError as error:
            raise InputError(f"row {number}: {error}") from None
        body = _Body(sheet, number)
        if body.broken and role != "stock":
            raise InputError(body.broken[0].complaint)
    if body.cut_off:
        reading.warn(
            f"{name}: row {body.cut_off}: the last row has fewer fields than the others, so the file may be cut off"
        )
    if above := _data_above(sheet, number, found, wanted):
        reading.warn(
            f"{name}: row {above[0]}: left out {counted(len(above), 'row')} of data above the header in row {number}"
        )
    if sheet.name and (others := [other.name for other in sheets if other is not sheet]):
        reading.notes.append(f"In the {role}, took the sheet {shown(sheet.name)}, and not {listed(others)}.")
    used = [body.columns[at] for columns in found.values() for at in columns]
    if sheet.guessed_encoding and not all("".join(column).isascii() for column in used):
        reading.warn(f"{name}: not UTF-8, so read as {sheet.guessed_encoding}; if names look wrong, give --encoding")
    if guesses := [f"{shown(header.cells[found[field][0]])} as the {field}" for field in header.guessed(found)]:
        reading.notes.append(f"In the {role}, took {', '.join(guesses)}.")
    table = Table(
        name=f"{name}#{printable(sheet.name)}" if sheet.name else name,
        role=role,
        reading=reading,
        separator=sheet.separator,
        headers=header.cells,
        columns=body.columns,
        numbers=body.numbers,
        fields=found,
        chosen=frozenset(header.chosen),
        broken=body.broken,
        facts={},
    )
    table.record_uses()
    return table


def _find_header(
    sheets: list[Sheet], role: str, wanted: Wanted, choices: Mapping[str, Choice]
) -> tuple[Sheet, int, Header]:
    found, misses = [], []
    for sheet in sheets:
        for number, row in sheet.top:
            header = Header(row, role, choices)
            if not (lacking := header.lacks(wanted)):
                found.append((sheet, number, header))
                break
            if filled := sum(map(bool, header.cells)):
                misses.append((len(lacking), -filled, number, header.complaint(wanted)))
        if found and sheet.separator:
            break
    if len(found) > 1 and found[0][0].name:
        raise InputError(
            f"the sheets {listed(sheet.name for sheet, *_ in found)} could each be meant; write FILE#SHEET"
        )
    if found:
        return found[0]
    if not misses:
        raise InputError("the table is empty")
    *_, number, complaint = min(misses)
    if encoding := sheets[0].guessed_encoding:
        complaint += f". The file was read as {encoding}; if the headers look wrong, give --encoding"
    raise InputError(f"row {number}: {complaint}" if number else complaint)


def _data_above(sheet: Sheet, header_number: int, found: Mapping[str, list[int]], wanted: Wanted) -> list[int]:
    """The rows above the header that are no title, as where a table was sorted together with its header."""
    needed = [found[field][0] for field in wanted.required]
    numeric = next((found[field][0] for field in ("quantity", "position", "cell") if field in found), None)
    if numeric is None:
        return []
    return [
        number
        for number, row in sheet.top
        if number < header_number
        and len(row) > max(numeric, *needed)
        and all(row[at].strip() for at in needed)
        and cells.is_number(row[numeric])
    ]


class _Body:
    """The rows with content below a header, by column. Joined exports repeat their header; that is no content."""

    def __init__(self, sheet: Sheet, header_number: int) -> None:
        self._sheet, self._header = sheet, dict(sheet.top)[header_number]
        self.numbers: list[int] = []
        self.columns: list[list[str]] = [[] for _ in self._header]
        self.broken: list[BrokenRow] = []
        # The number of the first full row and its count of fields, and the rows with fewer fields than the header.
        self._first_full = self._usual_width = 0
        self._short: list[int] = []
        # Equal cells share one string, which saves most of the memory.
        shared: list[dict[str, str]] = [{} for _ in self._header]
        for some in sheet.below(header_number):
            numbers, rows = some if self._all_regular(some) else self._made_regular(some)
            self.numbers += numbers
            if len(self.numbers) > MOST_ROWS:
                raise InputError(f"the table has more than the limit of {MOST_ROWS:,} rows")
            for column, seen, texts in zip(self.columns, shared, zip(*rows, strict=True), strict=False):
                column += map(seen.setdefault, texts, texts)
        self.columns = [Texts(column, seen) for column, seen in zip(self.columns, shared, strict=True)]
        last_alone_is_short = len(self.numbers) > 1 and self._short == self.numbers[-1:]
        # The number of a last row that breaks off, or 0.
        self.cut_off = self.numbers[-1] if sheet.open_ended and last_alone_is_short else 0

    def _all_regular(self, some: Rows) -> bool:
        """Whether the rows can be taken as they are. Most can, and this finds out without a step for each row."""
        return (
            set(map(len, some.cells)) == {len(self._header)} == {self._usual_width}
            and self._header not in some.cells
            and all(map(str.strip, map("".join, some.cells)))
        )

    def _made_regular(self, some: Rows) -> Rows:
        width = len(self._header)
        numbers: list[int] = []
        rows: list[Sequence[str]] = []
        for number, row in zip(*some, strict=True):
            if not "".join(row).strip() or row == self._header:
                continue
            beyond = "".join(row[width:]).strip()
            if not self._usual_width and not beyond and len(row) >= width:
                self._usual_width, self._first_full = len(row), number
            # Empty fields beyond the header are harmless only if every row has as many.
            if self._sheet.separator and len(row) > width and (beyond or len(row) != self._usual_width):
                self.broken.append(BrokenRow(row, self._too_wide(number, len(row))))
                continue
            if self._sheet.separator and len(row) == width < self._usual_width:
                raise InputError(self._too_wide(self._first_full, self._usual_width))
            if len(row) < width and any(map(str.isalnum, "".join(row))):
                self._short.append(number)
            numbers.append(number)
            rows.append([*row[:width], *[""] * (width - len(row))])
        return Rows(numbers, rows)

    def _too_wide(self, number: int, fields: int) -> str:
        return (
            f"row {number}: {fields} fields under a header of {len(self._header)}; "
            f"a value that holds {self._sheet.separator!r} must stand in quotes"
        )
