"""The user's say on the tables' columns: which header holds a field, and which rows are left out."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown
from sprpss.routing.tables.headers import USUAL, HeaderChoice
from sprpss.routing.tables.options import Reading, TableOptions, texts
from sprpss.routing.tables.table import Table

_ROLES = ("stock", "orders")
# Without a prefix, only these fields are also looked for in the layout's table of locations.
_OF_LOCATIONS = ("sequence", "level", "hall", "x", "y", "seconds", "zone")
_ONLY_IN = {
    "order": "orders",
    "delivered": "orders",
    "due": "orders",
    "urgency": "orders",
    "line": "orders",
    "date": "stock",
    "received": "stock",
    "blocked": "stock",
    "reserved": "stock",
    "priority": "stock",
}


class Filter(NamedTuple):
    """An --exclude, or with `keeps` an --only."""

    field: str
    keeps: bool
    # None stands for the yes of a column of yes and no.
    values: list[str] | None


def named(header: str) -> str:
    """The field of a column that is asked for by its header, as --keep does."""
    return f"column {header}"


def is_filter(field: str) -> bool:
    return field.startswith(("exclude ", "only "))


class Choices:
    """The headers that the options name, sorted by table and field.

    `further` lists more columns to read, as [stock.|orders.]HEADER. Each becomes the field `named(header)`.
    """

    def __init__(self, options: TableOptions, further: Iterable[str] = ()) -> None:
        # By table and field.
        self.of: dict[str, dict[str, HeaderChoice]] = {role: {} for role in (*_ROLES, "locations")}
        self.filters: list[Filter] = []
        written = options.entries("columns")
        if options.group_by is not None:
            written["orders.order"] = options.group_by
        # An entry with a table's prefix comes last, and so overrules one without.
        for key, value in sorted(written.items(), key=lambda entry: "." in entry[0]):
            self._choose_field(key, value)
        for option, role in (("exclude", "stock"), ("only", "")):
            for header, value in options.entries(option).items():
                field = f"{option} {header}"
                self._choose_header(field, header, role)
                values = None if value is True else texts(value, field)
                self.filters.append(Filter(field, keeps=option == "only", values=values))
        for header in [*options.kept(), *further]:
            self._choose_header(named(header), header, "")

    def _choose_field(self, key: str, value: object) -> None:
        role, _, field = key.strip().lower().rpartition(".")
        tables = [_ONLY_IN[field]] if field in _ONLY_IN else self.of
        if field not in USUAL or (role and role not in tables):
            raise InputError(
                f"column {shown(key)}: the fields are {', '.join(USUAL)}, alone or after stock., orders. or locations."
            )
        headers = () if value in (None, "") else tuple(texts(value, f"column {key}"))
        self._choose(field, headers, role or _ONLY_IN.get(field, ""))
        if field == "date" and not headers:  # To ignore the dates is to ignore the receipts too.
            self.of["stock"].setdefault("received", HeaderChoice(()))

    def _choose_header(self, field: str, written: str, usual_role: str) -> None:
        role, dot, header = written.partition(".")
        if dot and role.lower() in _ROLES:
            self._choose(field, (header,), role.lower())
        else:
            self._choose(field, (written,), usual_role)

    def _choose(self, field: str, headers: tuple[str, ...], role: str) -> None:
        """Without a role, the choice holds in each table that has the headers."""
        tables = list(self.of if field in _OF_LOCATIONS else _ROLES)
        for table in [role] if role else tables:
            self.of[table][field] = HeaderChoice(headers, binding=bool(role))

    def by_header(self, role: str) -> list[str]:
        """The fields of a table that have no usual headers, since an option made them."""
        return [field for field in self.of[role] if field not in USUAL]

    def check_used(self, tables: Mapping[str, Table], reading: Reading) -> None:
        """A header that was named for several tables must be in at least one."""
        found = {field for table in tables.values() for field in table.chosen}
        found |= {field for use in reading.uses.get("locations", ()) for field in use.fields}
        for field in reading.options.highest():
            if field not in found:
                raise InputError(
                    f"--highest-first {field}: no column is the {field}; name it with --column {field}=HEADER"
                )
        names = " or ".join(table.name for table in tables.values())
        for role, choices in self.of.items():
            for field, choice in choices.items():
                if choice.headers and field not in found:
                    absent = choice.binding and role not in reading.uses
                    cause = f"there is no {role} table" if absent else f"it is not in {names}"
                    raise InputError(f"the column {shown('+'.join(choice.headers))} was named, but {cause}")
