"""From a file to a table: finding the header, the rows below it, and the column of each field."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sprpss.basics.errors import InputError, in_table
from sprpss.basics.fields import shown
from sprpss.files.text import naming, printable
from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.body import Body
from sprpss.routing.tables.column_uses import ColumnUse
from sprpss.routing.tables.columns import Choices, is_filter
from sprpss.routing.tables.formats.sheet import NO_RECORDS, Sheet
from sprpss.routing.tables.formats.sources import Source, name_of, sheets_of
from sprpss.routing.tables.headers import Header, HeaderChoice, Wanted
from sprpss.routing.tables.options import Reading
from sprpss.routing.tables.table import Table, Undecided, counted, header_or_field, listed
from sprpss.routing.tables.texts import by_distinct, distinct

# These fields get a note of their own where they are used.
_NOTED_LATER = ("date", "received", "blocked", "level", "sequence")


class _HeaderRow(NamedTuple):
    """A row that may be the header, and where it stands."""

    sheet: Sheet
    number: int
    header: Header
    # The wanted fields that it has no column for.
    lacking: list[str]

    def rank(self) -> tuple[int, int, int]:
        """The least is the best: it lacks the fewest fields, then it is the fullest, and then it comes first."""
        return len(self.lacking), -sum(map(bool, self.header.cells)), self.number


def read_table(
    source: Source, role: str, wanted: Wanted, choices: Mapping[str, HeaderChoice], reading: Reading
) -> Table:
    """Find the header and read the rows below it. Messages call a table that is no file by its `role`."""
    return settled(open_table(source, role, wanted, choices, reading))


def open_table(
    source: Source, role: str, wanted: Wanted, choices: Mapping[str, HeaderChoice], reading: Reading
) -> Table:
    """The table, in which the fields of `wanted.by_values` may still be undecided.

    A row with too many fields is an error. Only the stock keeps it in `broken`, as perhaps no order needs it.
    """
    if role == "locations":  # The options go before what the layout says of this table.
        choices = {**choices, **Choices(reading.options).of[role]}
    name = printable(name_of(source) or role)
    named = [part for choice in choices.values() for header in choice.headers for part in header.split("+")]
    with in_table(role), naming(name):
        sheets = sheets_of(source, reading.options.encoding, named)
        if sheets[0].top == NO_RECORDS.top:
            sheets = [NO_RECORDS._replace(top=[(0, _header_for_no_records(wanted, choices))])]
        found = _find_header(sheets, role, wanted, choices)
        sheet, header = found.sheet, found.header
        body = Body(sheet, found.number, dict(sheet.top)[found.number])
        fields, undecided = _fields(found, wanted, body)
        if body.broken and role != "stock" and not undecided:
            raise InputError(body.broken[0].complaint).at(row=body.broken[0].number)
    headers = _with_names_for_the_unnamed(header, body)
    table = Table(
        name=f"{name}#{printable(sheet.name)}" if sheet.name else name,
        role=role,
        reading=reading,
        separator=sheet.separator,
        headers=headers,
        columns=body.columns,
        numbers=body.numbers,
        fields=fields,
        chosen=frozenset(header.chosen),
        broken=body.broken,
        facts={},
        copies=body.copies,
        undecided=undecided,
        as_read=[ColumnUse.unused(name, distinct(column)) for name, column in zip(headers, body.columns, strict=True)],
        guessed_encoding=sheet.guessed_encoding,
    )
    table.record_uses()
    _warn_of_lost_rows(table, body, sheet, found.number, wanted)
    if sheet.name and (others := [other.name for other in sheets if other is not sheet]):
        table.note(f"In the {role}, took the sheet {shown(sheet.name)}, and not {listed(others)}.")
    return table


def settled(table: Table) -> Table:
    """The table, once the values have had their say: a field that is still open is an error. It notes each guess."""
    table.record_uses()
    if table.undecided:
        field, undecided = next(iter(table.undecided.items()))
        raise table.error(undecided.complaint, field=field)
    if table.broken and table.role != "stock":
        raise table.error(table.broken[0].complaint).at(row=table.broken[0].number)
    used = [distinct(table.columns[at]) for columns in table.fields.values() for at in columns]
    if table.guessed_encoding and not all("".join(values).isascii() for values in used):
        table.warn(f"not UTF-8, so read as {table.guessed_encoding}; if names look wrong, give --encoding")
    guesses = [
        f"{table.header(field)} as the {field}{' by its values' if field in table.by_values else ''}"
        for field in table.fields
        if field not in (*table.chosen, *_NOTED_LATER) and vocabulary.key(table.title(field)) != field
    ]
    if guesses:
        table.note(f"In the {table.role}, took {', '.join(guesses)}.")
    return table


def _header_for_no_records(wanted: Wanted, choices: Mapping[str, HeaderChoice]) -> list[str]:
    """An empty list has whatever columns are asked for."""
    named = [header for choice in choices.values() for header in choice.headers]
    headers = [*wanted.required, *(wanted.places[0] if wanted.places else ()), *named]
    return list({vocabulary.key(header): header for header in headers}.values())


def _find_header(sheets: list[Sheet], role: str, wanted: Wanted, choices: Mapping[str, HeaderChoice]) -> _HeaderRow:
    """The best row of all sheets. It is an error if that will not do, or if another worksheet has one as good."""
    best_rows = []
    for sheet in sheets:
        if row := _best_row(sheet, role, wanted, choices):
            best_rows.append(row)
            if sheet.separator and not row.lacking:  # The other sheets are the same text under other separators.
                break
    if not best_rows:
        raise InputError("the table is empty")
    best = min(best_rows, key=_HeaderRow.rank)
    if not best.header.will_do(wanted):
        field = best.lacking[0]
        raise InputError(_complaint(best, wanted, field)).at(row=best.number, field=header_or_field(field))
    as_good = [
        row.sheet.name for row in best_rows if len(row.lacking) == len(best.lacking) and row.header.will_do(wanted)
    ]
    if best.sheet.name and len(as_good) > 1:
        raise InputError(f"the sheets {listed(as_good)} could each be meant; write FILE#SHEET")
    return best


def _best_row(sheet: Sheet, role: str, wanted: Wanted, choices: Mapping[str, HeaderChoice]) -> _HeaderRow | None:
    """The first row that has every field, or else the best of those that are not empty."""
    rows = []
    for number, row in sheet.top:
        header = Header(row, role, choices)
        if any(header.cells):
            rows.append(_HeaderRow(sheet, number, header, header.lacks(wanted)))
            if not rows[-1].lacking:
                break
    return min(rows, key=_HeaderRow.rank, default=None)


def _complaint(row: _HeaderRow, wanted: Wanted, field: str) -> str:
    complaint = row.header.complaint(wanted, field)
    if encoding := row.sheet.guessed_encoding:
        complaint += f". The file was read as {encoding}; if the headers look wrong, give --encoding"
    return _in_row(row.number, complaint)


def _in_row(number: int, complaint: str) -> str:
    """The keys of records stand in no row."""
    return f"row {number}: {complaint}" if number else complaint


def _fields(row: _HeaderRow, wanted: Wanted, body: Body) -> tuple[dict[str, list[int]], dict[str, Undecided]]:
    """The columns of each field, and the fields that the header leaves to the values."""
    header, number = row.header, row.number
    undecided: dict[str, Undecided] = {}
    for field in row.lacking:
        complaint = _complaint(row, wanted, field)
        undecided.setdefault(field if field in wanted.required else "location", Undecided([], complaint))
    fields: dict[str, list[int]] = {}
    for field, parts in header.columns(wanted).items():
        if is_filter(field):  # It holds for each column with its header.
            fields[field] = [at for columns in parts for at in columns]
            continue
        parts = [_real_rivals(field, columns, body) for columns in parts]
        rivals = next((columns for columns in parts if len(columns) > 1), None)
        if rivals is None:
            fields[field] = list(dict.fromkeys(columns[0] for columns in parts))
            continue
        complaint = _in_row(number, header.complaint_of_rivals(field, rivals))
        if field not in wanted.by_values or field in header.chosen:
            raise InputError(complaint).at(row=number, field=header_or_field(field))
        undecided[field] = Undecided(rivals, complaint)
    return fields, undecided


def _real_rivals(field: str, rivals: list[int], body: Body) -> list[int]:
    """Of the columns whose header suits a field, those whose values do too. Of those that agree, the first will do."""
    if len(rivals) == 1 or not body.numbers:
        return rivals
    fits = cells.is_number if field == "quantity" else str.strip
    fitting = [at for at in rivals if any(map(fits, distinct(body.columns[at])))] or rivals
    first, *others = (by_distinct(cells.plain, body.columns[at]) for at in fitting)
    return fitting[:1] if all(other == first for other in others) else fitting


def _with_names_for_the_unnamed(header: Header, body: Body) -> Sequence[str]:
    """An option must be able to name any column that holds something."""
    columns = zip(header.cells, header.names, body.columns, strict=True)
    return [name if cell or any(map(str.strip, distinct(column))) else "" for cell, name, column in columns]


def _warn_of_lost_rows(table: Table, body: Body, sheet: Sheet, header_number: int, wanted: Wanted) -> None:
    if body.cut_off:
        table.warn(f"row {body.cut_off}: the last row has fewer fields than the others, so the file may be cut off")
    if body.joined:
        table.warn(f'row {body.joined[0]}: quotes (") join lines that each look like a row, and they are read as one')
    if above := _data_above(table, sheet, header_number, wanted):
        table.warn(
            f"row {above[0]}: left out {counted(len(above), 'row')} of data above the header in row {header_number}"
        )


def _data_above(table: Table, sheet: Sheet, header_number: int, wanted: Wanted) -> list[int]:
    """The rows above the header that are no title, as where a table was sorted together with its header."""
    needed = [table.fields[field][0] for field in wanted.required if field in table]
    numeric = next((table.fields[field][0] for field in ("quantity", "position", "cell") if field in table), None)
    if numeric is None:
        return []
    return [
        number
        for number, row in sheet.top
        if number < header_number
        and len(row) > max([numeric, *needed])
        and all(row[at].strip() for at in needed)
        and cells.is_number(row[numeric])
    ]
