"""The options that say how the tables are read, and what a run has to say about them."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from sprpss.basics import fields
from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown
from sprpss.routing.tables.column_uses import ColumnUse

_MOST_ENTRIES = 1_000
_TABLES = ("stock", "orders", "locations")
# The fields that are read with `Table.ranks`, and that --highest-first can turn round.
_RANKS = ("priority", "urgency")
# The keywords of `route` that do not hold a single value.
MAPPINGS = ("columns", "exclude", "only")
LISTS = ("keep", "highest_first")
SWITCHES = (
    *("dates_by_day", "skip_unknown", "dates_by_wave", "independent", "partial", "split", "compare_policies"),
    *("progress", "verbose"),
)


@dataclass(frozen=True)
class TableOptions:
    """The keywords of `route` with these names. A layout file may hold them too."""

    group_by: str | Sequence[str] | None = None
    columns: Mapping[str, object] | None = None
    exclude: Mapping[str, object] | None = None
    only: Mapping[str, object] | None = None
    keep: str | Sequence[str] | None = None
    as_of: str | date | None = None
    dates_by_day: bool = False
    skip_unknown: bool = False
    encoding: str | None = None
    decimal: str | None = None
    date_format: str | None = None
    highest_first: str | Sequence[str] | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal: expected '.' or ',', found {shown(self.decimal)}")
        for option, value in (("encoding", self.encoding), ("date format", self.date_format)):
            if not isinstance(value, str | None):
                raise InputError(f"{option}: expected text, found {shown(value)}")
        if self.date_format and "%" not in self.date_format:
            raise InputError(f"date format: expected a form such as %d/%m/%Y, found {shown(self.date_format)}")
        # Each of these raises an InputError for a value of the wrong form.
        for option in MAPPINGS:
            self.entries(option)
        self.kept()
        self.highest()
        self.first_day()

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> "TableOptions":
        return cls(**{name: arguments[name] for name in cls.__dataclass_fields__})

    @classmethod
    def from_dict(cls, data: Any, place: str) -> "TableOptions":
        found = fields.record(data, place, [], list(cls.__dataclass_fields__))
        for switch in SWITCHES:
            if not isinstance(found.get(switch, False), bool):
                raise InputError(f"{place}.{switch}: expected true or false, found {shown(found[switch])}")
        try:
            return cls(**found)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    def entries(self, option: str) -> dict[str, Any]:
        """The entries of `columns`, `exclude` or `only`."""
        value = getattr(self, option)
        entries: dict[str, Any] = {}
        for name, entry in fields.named({} if value is None else value, option, _MOST_ENTRIES).items():
            if name in _TABLES and isinstance(entry, Mapping):  # So TOML reads stock.quantity = "Free".
                entries |= {
                    f"{name}.{inner}": each for inner, each in fields.named(entry, option, _MOST_ENTRIES).items()
                }
            else:
                entries[name] = entry
        return entries

    def kept(self) -> list[str]:
        """The headers of --keep, each once."""
        return [] if self.keep is None else list(dict.fromkeys(texts(self.keep, "keep")))

    def highest(self) -> list[str]:
        """The fields in which the highest number goes first."""
        ranked = [] if self.highest_first is None else texts(self.highest_first, "highest first")
        if others := [name for name in ranked if name.strip().lower() not in _RANKS]:
            raise InputError(f"--highest-first: expected {' or '.join(_RANKS)}, found {shown(others[0])}")
        return [name.strip().lower() for name in ranked]

    def first_day(self) -> str:
        """The day of `as_of` in ISO form, or "" without one."""
        if self.as_of is None:
            return ""
        if isinstance(self.as_of, date):
            return self.as_of.isoformat()[:10]
        written = str(self.as_of).strip().lower()
        try:
            return (date.today() if written == "today" else date.fromisoformat(written)).isoformat()
        except ValueError:
            raise InputError(f"--as-of: expected today or a date such as 2030-01-31, found {shown(written)}") from None

    def over(self, stored: "TableOptions") -> "TableOptions":
        """These options, with the `stored` ones for whatever they leave open."""
        merged = vars(stored) | {name: value for name, value in vars(self).items() if value}
        for option in MAPPINGS:
            given = self.entries(option)
            # An entry without a prefix also replaces the stored ones with a prefix.
            replaced = {prefix + name.lower() for name in given for prefix in ("", "stock.", "orders.")}
            left = {name: entry for name, entry in stored.entries(option).items() if name.lower() not in replaced}
            merged[option] = left | given
        if not {"order", "orders.order"}.isdisjoint(self.entries("columns")):
            merged["group_by"] = self.group_by
        merged["keep"] = stored.kept() + self.kept()
        merged["highest_first"] = stored.highest() + self.highest()
        return TableOptions(**merged)


def texts(value: object, place: str) -> list[str]:
    """One text or several, as a list."""
    values = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    return [entry if isinstance(entry, str) else fields.name(entry, place) for entry in values]


@dataclass
class Reading:
    """How the tables of a run are read, and what is to be said about them. The notes end up in the totals."""

    options: TableOptions = field(default_factory=TableOptions)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # For "stock", "orders" and "locations": how each column was read. It is there even if a later step fails.
    uses: dict[str, list[ColumnUse]] = field(default_factory=dict)

    def warn(self, message: str) -> None:
        self.warnings.append(message)
        warnings.warn(message, stacklevel=2)


class QuietReading(Reading):
    """It keeps its warnings, and gives none."""

    def warn(self, message: str) -> None:
        self.warnings.append(message)
