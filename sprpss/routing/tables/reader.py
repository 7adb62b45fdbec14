"""From a file to a table: finding the header, the rows below it, and the column of each field."""

from collections.abc import Mapping, Sequence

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


def read_table(
    source: Source, role: str, wanted: Wanted, choices: Mapping[str, HeaderChoice], reading: Reading
) -> Table:
    """Find the header and read the rows below it. Messages call a table that is no file by its `role`."""
    return settled(open_table(source, role, wanted, choices, reading))


def open_table(
    source: Source, role: str, wanted: Wanted, choices: Mapping[str, HeaderChoice], reading: Reading
) -> Table:
    """The table, in which the fields of `wanted.by_values` may still be undecided.

    A row with too many fields is an error, but in the stock, which leaves it to be judged as `broken`.
    """
    if role == "locations":  # The options go before what the layout says of this table.
        choices = {**choices, **Choices(reading.options).of[role]}
    name = printable(name_of(source) or role)
    named = [part for choice in choices.values() for header in choice.headers for part in header.split("+")]
    with in_table(role), naming(name):
        sheets = sheets_of(source, reading.options.encoding, named)
        if sheets[0].top == NO_RECORDS.top:
            sheets = [NO_RECORDS._replace(top=[(0, _header_for_no_records(wanted, choices))])]
        sheet, number, header = _find_header(sheets, role, wanted, choices)
        body = Body(sheet, number, dict(sheet.top)[number])
        fields, undecided = _fields(header, wanted, body, sheet, number)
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
    _warn_of_lost_rows(table, body, sheet, number, wanted)
    if sheet.name and (others := [other.name for other in sheets if other is not sheet]):
        table.note(f"In the {role}, took the sheet {shown(sheet.name)}, and not {listed(others)}.")
    return table


def settled(table: Table) -> Table:
    """The table, once each field must have its column. It says which columns were taken."""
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


def _find_header(
    sheets: list[Sheet], role: str, wanted: Wanted, choices: Mapping[str, HeaderChoice]
) -> tuple[Sheet, int, Header]:
    """The first row that has every field, or else the fullest of those that lack the fewest."""
    best_rows = []
    for sheet in sheets:
        rows = []
        for number, row in sheet.top:
            header = Header(row, role, choices)
            if filled := sum(map(bool, header.cells)):
                rows.append(((len(header.lacks(wanted)), -filled, number), sheet, header))
                if not header.lacks(wanted):
                    break
        if rows:
            best_rows.append(min(rows, key=lambda row: row[0]))
            if sheet.separator and not best_rows[-1][2].lacks(wanted):
                break
    if not best_rows:
        raise InputError("the table is empty")
    (lacking, _, number), sheet, header = min(best_rows, key=lambda row: row[0])
    if not header.will_do(wanted):
        field = header.lacks(wanted)[0]
        raise InputError(_complaint(header, wanted, field, sheet, number)).at(row=number, field=header_or_field(field))
    as_good = [other.name for rank, other, its_header in best_rows if rank[0] == lacking and its_header.will_do(wanted)]
    if sheet.name and len(as_good) > 1:
        raise InputError(f"the sheets {listed(as_good)} could each be meant; write FILE#SHEET")
    return sheet, number, header


def _complaint(header: Header, wanted: Wanted, field: str, sheet: Sheet, number: int) -> str:
    complaint = header.complaint(wanted, field)
    if sheet.guessed_encoding:
        complaint += f". The file was read as {sheet.guessed_encoding}; if the headers look wrong, give --encoding"
    return _in_row(number, complaint)


def _in_row(number: int, complaint: str) -> str:
    """The keys of records stand in no row."""
    return f"row {number}: {complaint}" if number else complaint


def _fields(
    header: Header, wanted: Wanted, body: Body, sheet: Sheet, number: int
) -> tuple[dict[str, list[int]], dict[str, Undecided]]:
    """The columns of each field, and the fields that the header leaves to the values."""
    undecided: dict[str, Undecided] = {}
    for field in header.lacks(wanted):
        complaint = _complaint(header, wanted, field, sheet, number)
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
