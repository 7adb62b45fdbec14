"""A table, held by column, with the row numbers that messages need."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress, islice
from typing import Any, NamedTuple, TypeVar

from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown
from sprpss.routing.tables import cells
from sprpss.routing.tables.advice import advice_in, filter_options
from sprpss.routing.tables.body import BrokenRow
from sprpss.routing.tables.cells import Quantity
from sprpss.routing.tables.column_uses import ColumnUse
from sprpss.routing.tables.headers import USUAL
from sprpss.routing.tables.options import Reading
from sprpss.routing.tables.texts import Texts, by_distinct, distinct, is_plain

Value = TypeVar("Value")

# Stands between the parts of a name that spans columns.
JOINT = "|"
_MOST_LISTED = 50
# So many different cells are enough to tell whether a column holds numbers.
_SAMPLE = 50
_NUMERIC = ("quantity", "position", "reserved", "delivered")
# The kinds of field that users know by another name; see `kind_of`.
_PURPOSES = {"column": "keep", "status": "blocked"}


class Undecided(NamedTuple):
    """A field that the header leaves open."""

    # The columns whose headers suit it equally well. There may be none.
    rivals: list[int]
    # What to say if the values do not decide either.
    complaint: str


@dataclass(frozen=True)
class Table:
    """The rows that are not empty. Equal cells are read once, so most work grows with a column's distinct values.

    A table is never changed: each step returns a new one. Throughout, `row` is the index of a row, `at` the index of a
    column, and `number` what the file's editor calls a row.
    """

    # What messages call it.
    name: str
    role: str
    reading: Reading
    # Between the fields of a text file, and else "".
    separator: str
    # Every column of the file.
    headers: Sequence[str]
    columns: list[list[str]]
    numbers: Sequence[int]
    # The columns of each field: one, or several where a name spans them.
    fields: Mapping[str, list[int]]
    # The fields that the user named, or chose to ignore.
    chosen: frozenset[str]
    broken: list[BrokenRow]
    # What has been worked out for each row; `meaning` lists the facts. They follow the rows through `only`.
    facts: Mapping[str, list[Any]]
    # By column: the numbers of the rows whose cell repeats a merged cell above it.
    copies: Mapping[int, set[int]]
    undecided: Mapping[str, Undecided]
    # The code page, if the file left it open.
    guessed_encoding: str
    # The header and the values of each column, before any row was left out.
    as_read: list[ColumnUse]
    # The fields whose column was found by its values.
    by_values: frozenset[str] = frozenset()

    def __contains__(self, field: str) -> bool:
        return field in self.fields

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def row_name(self) -> str:
        return "stock row" if self.role == "stock" else "order line"

    def ignores(self, field: str) -> bool:
        """Whether the user has said that the table has no such field."""
        return field in self.chosen and field not in self.fields

    def title(self, field: str) -> str:
        """The field's header as an option would name it."""
        return "+".join(dict.fromkeys(self.headers[at] for at in self.fields[field]))

    def header(self, field: str) -> str:
        """The field's header, for a message."""
        return shown(self.title(field))

    def place(self, row: int) -> str:
        return f"{self.name}: row {self.numbers[row]}"

    def error(self, message: str, row: int | None = None, field: str | None = None) -> InputError:
        """An error about the table, or about one of its rows."""
        return self.located(f"{self.name if row is None else self.place(row)}: {message}", row, field)

    def located(self, message: str, row: int | None, field: str | None) -> InputError:
        """The same for a message that names the place already."""
        return InputError(message).at(self.role, None if row is None else self.numbers[row], header_or_field(field))

    def warn(self, message: str) -> None:
        self.reading.warn(f"{self.name}: {message}")

    def note(self, message: str) -> None:
        self.reading.notes.append(message)

    def only(self, kept: Sequence[object]) -> "Table":
        """The table with the rows for which `kept` is true."""
        if all(kept):
            return self
        numbers = list(compress(self.numbers, kept))
        # A fact is often one of the columns, and stays the same list.
        lists = {id(values): values for values in (*self.columns, *self.facts.values())}
        shortened = {key: _shortened(values, kept, len(numbers)) for key, values in lists.items()}
        return replace(
            self,
            columns=[shortened[id(column)] for column in self.columns],
            numbers=numbers,
            facts={name: shortened[id(values)] for name, values in self.facts.items()},
        )

    def without(self, rows: set[int], kind: str) -> "Table":
        """The table without rows that are no data, with a note on them."""
        if not rows:
            return self
        self.note(f"In the {self.role}, skipped {counted(len(rows), 'row')} {kind}.")
        return self.only([row not in rows for row in range(len(self))])

    def with_cells(self, field: str, column: list[str]) -> "Table":
        """The table with other cells for a field. If it lacks the field, they become a column without a header."""
        if field not in self:
            wider = replace(self, headers=[*self.headers, ""], columns=[*self.columns, column])
            return wider.with_field(field, len(self.columns))
        at = self.fields[field][0]
        return replace(self, columns=[*self.columns[:at], column, *self.columns[at + 1 :]])

    def knowing(self, **facts: list[Any]) -> "Table":
        """The table with these facts too."""
        return replace(self, facts={**self.facts, **facts})

    def with_field(self, field: str, column: int | None) -> "Table":
        """The table with a field in this column, or for None without the field."""
        others = {name: columns for name, columns in self.fields.items() if name != field}
        return replace(self, fields=others if column is None else {**others, field: [column]})

    def decided(self, field: str, column: int | None) -> "Table":
        """The table with a field in the column that its values chose, or for None without the field."""
        undecided = {name: doubt for name, doubt in self.undecided.items() if name != field}
        return replace(self.with_field(field, column), undecided=undecided, by_values=self.by_values | {field})

    def left_open(self, field: str, complaint: str) -> "Table":
        """The table with a field undecided again, and with what to say if it stays so."""
        return replace(self.with_field(field, None), undecided={**self.undecided, field: Undecided([], complaint)})

    def unused(self) -> list[int]:
        """The columns that hold no field."""
        used = {at for columns in self.fields.values() for at in columns}
        return [at for at in range(len(self.headers)) if at not in used]

    def without_meaning(self) -> list[int]:
        """The unused columns, and those that are only kept or filtered by."""
        meant = {at for field, columns in self.fields.items() if field in USUAL for at in columns}
        return [at for at in range(len(self.headers)) if at not in meant]

    def columns_of(self, *kinds: str) -> set[int]:
        """The columns of these fields, or kinds of field: "exclude", "only", "status", or "column" for --keep."""
        return {at for field, columns in self.fields.items() if kind_of(field) in kinds for at in columns}

    def record_uses(self) -> None:
        """Tell the reading what each column is used for, as of now."""
        uses = []
        for at, use in enumerate(self.as_read):
            fields = [field for field, columns in self.fields.items() if at in columns]
            purposes = tuple(dict.fromkeys(_PURPOSES.get(kind, kind) for kind in map(kind_of, fields)))
            uses.append(use._replace(fields=purposes, found_by=self._found_by(fields[0]) if fields else ""))
        self.reading.uses[self.role] = [use for use in uses if use.header]

    def _found_by(self, field: str) -> str:
        if field in self.chosen:
            return "option"
        return "values" if field in self.by_values or kind_of(field) == "status" else "header"

    def is_needed(self, row: int) -> bool:
        """Whether an order depends on the row. Until the fact "needed" says otherwise, all rows count as needed."""
        return "needed" not in self.facts or bool(self.facts["needed"][row])

    def cells(self, field: str) -> list[str]:
        if len(self.fields[field]) > 1:
            raise self.error(f"the {field} must be one column, not {self.header(field)}", field=field)
        return self.columns[self.fields[field][0]]

    def each(self, field: str, read: Callable[[str], Value], part: int | None = None) -> list[Value]:
        """The value of each cell. One that `read` refuses is an error in a needed row, and else counts as empty.

        `part` picks one of the columns of a field that spans several.
        """
        column = self.cells(field) if part is None else self.columns[self.fields[field][part]]
        values, causes = {}, {}
        for cell in distinct(column):
            try:
                values[cell] = read(cell)
            except ValueError as error:
                causes[cell] = str(error)
        if causes:
            self._report_bad_cells(field, self.fields[field][part or 0], causes)
            values |= dict.fromkeys(causes, read(""))
        return list(map(values.__getitem__, column))

    def _report_bad_cells(self, field: str, at: int, causes: Mapping[str, str]) -> None:
        """Refuse the first that an order needs, or else warn. `causes` says what is wrong with each."""
        header, column = self.headers[at], self.columns[at]
        bad = [row for row, cell in enumerate(column) if cell in causes]
        row = next(filter(self.is_needed, bad), bad[0])
        cause = causes[column[row]]
        complaint = f"{self.place(row)}, column {shown(header)}: {cause}"
        if self.is_needed(row):
            if not advice_in(cause) and self.role != "locations":
                complaint += f"; {filter_options('--exclude', self.role, header, [column[row]])} skips the row"
            raise self.located(complaint, row, field)
        self.reading.warn(f"{complaint}. No order needs {rows_named(self.numbers[row] for row in bad)}")

    def names(self, field: str, *, optional: bool = False) -> list[str]:
        """Identifiers. Of one that spans columns, only the first part must be there."""
        return self.joined(field, cells.optional_name if optional else cells.name, cells.optional_name)

    def texts(self, field: str) -> list[str]:
        """As `names`, but whatever the cells hold. A field that the table lacks is empty."""
        return self.joined(field, cells.text, cells.text) if field in self else [""] * len(self)

    def joined(self, field: str, read_first: Callable[[str], str], read_others: Callable[[str], str]) -> list[str]:
        """The parts of each row's name, joined. The readers must leave a plain name as it is."""
        first = self.columns[self.fields[field][0]]
        if not is_plain(first):
            first = Texts(self.each(field, read_first, 0))
        others = [self.each(field, read_others, part) for part in range(1, len(self.fields[field]))]
        if not others:
            return first
        joined = {parts: _joined(parts) for parts in set(zip(first, *others, strict=True))}
        return [joined[parts] for parts in zip(first, *others, strict=True)]

    def rough_numbers(self, at: int) -> list[Quantity]:
        """A column's numbers, good enough to compare it with another. What is no number counts as 0."""
        mark = self.with_field("quantity", at).decimal_mark("quantity") or "."
        return by_distinct(lambda cell: cells.number(cell, mark) if cells.is_number(cell) else 0, self.columns[at])

    def ranks(self, field: str) -> list[float]:
        """Numbers of which the least goes first, also under --highest-first. A row without one goes last."""
        mark, sign = self.decimal_mark(field), -1 if field in self.reading.options.highest() else 1
        return self.each(
            field, lambda cell: math.inf if cells.is_nothing(cell) else sign * float(cells.number(cell, mark))
        )

    def decimal_mark(self, field: str) -> str | None:
        """The user's mark, else the one that the table's other numbers show, else the point if commas divide fields.

        None says that the table leaves it open.
        """
        if self.reading.options.decimal:
            return self.reading.options.decimal
        own = {cell for at in self.fields[field] for cell in distinct(self.columns[at])}
        if marks := cells.decimal_marks(own) or self._marks_of_other_fields(field):
            return marks.pop() if len(marks) == 1 else None
        # A point in another column may be part of a size or a code, so only a comma decides.
        others = self._marks_of_unused_columns()
        if self.separator != ",":
            return "," if others == {","} else None
        # Among quantities such as 12, nobody writes 1.000 for one.
        mixed = any(cell.strip().isdigit() for cell in own) and any("." in cell for cell in own)
        return None if (field == "quantity" and mixed) or "," in others else "."

    def _marks_of_other_fields(self, field: str) -> set[str]:
        """The decimal marks of the first other numeric field that shows any."""
        columns = (self.columns[at] for other in _NUMERIC if other != field for at in self.fields.get(other, ()))
        return next(filter(None, (cells.decimal_marks(distinct(column)) for column in columns)), set())

    def _marks_of_unused_columns(self) -> set[str]:
        """The decimal marks of those that hold numbers, such as prices."""
        samples = (list(filter(None, islice(distinct(self.columns[at]), _SAMPLE))) for at in self.unused())
        return {mark for some in samples if all(map(cells.is_number, some)) for mark in cells.decimal_marks(some)}


def _shortened(values: list[Any], kept: Sequence[object], count: int) -> list[Any]:
    if isinstance(values, Texts):
        return Texts(compress(values, kept))
    # A fact that the table has no column for is the same in every row.
    return values[:1] * count if values == values[:1] * len(values) else list(compress(values, kept))


def _joined(parts: Sequence[str]) -> str:
    """A joint within a part is escaped, so that different parts never give the same name."""
    return JOINT.join(part.replace("\\", "\\\\").replace(JOINT, "\\" + JOINT) for part in parts).rstrip(JOINT)


def kind_of(field: str) -> str:
    """A field that is made for one column is a kind and a name, as "exclude Status" is. Any other is its own kind."""
    return field.split()[0]


def header_or_field(field: str | None) -> str | None:
    """A field as users know it. One that an option made, such as "exclude Status", goes by its header."""
    return field and field.split(" ", 1)[-1]


def listed(names: Iterable[str], most: int = _MOST_LISTED) -> str:
    """Users' names for a message, each once."""
    once = list(distinct(names))
    more = f" and {len(once) - most:,} more" if len(once) > most else ""
    return ", ".join(map(shown, once[:most])) + more


def rows_named(numbers: Iterable[int], most: int = 10) -> str:
    every = list(numbers)
    more = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(f"row {number}" for number in every[:most]) + more


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
