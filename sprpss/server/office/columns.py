"""What each column of the exports is read as. The user's say on that goes into the layout's `tables`."""

import tomllib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from sprpss.basics.errors import InputError
from sprpss.files.text import Upload
from sprpss.routing.checking.remedies import InputProblem, lines_for
from sprpss.routing.tables.advice import AdvisedOption, gathered, with_advice_as
from sprpss.routing.tables.column_uses import ColumnUse
from sprpss.routing.tables.headers import Wanted
from sprpss.routing.tables.options import QuietReading, TableOptions, texts
from sprpss.routing.tables.reader import open_table
from sprpss.routing.tables.table import listed
from sprpss.routing.warehouse.inputs import FIELDS
from sprpss.server.office.measures import Document

# Where a field's own name does not say enough.
_LABELS = {
    "sku": "SKU",
    "date": "expiry date",
    "received": "date of receipt",
    "line": "line number",
    "factor": "units in a pack",
    "sequence": "pick sequence",
    "seconds": "seconds at the bin",
    "due": "due time",
}


class Remedy(NamedTuple):
    """A button that adds `lines` to the layout's `tables`."""

    label: str
    lines: str


def labels_of(role: str) -> dict[str, str]:
    """The fields that a table may have."""
    return {field: _LABELS.get(field, field) for field in FIELDS[role]}


def options_in(document: Document) -> TableOptions:
    return TableOptions.from_dict(document.get("tables", {}), "tables")


def bare_columns(table: Upload, role: str, options: TableOptions) -> list[ColumnUse]:
    """The columns of a table that a run could not open, since it lacks a field. The user needs them to name it."""
    fields = ("sku", "quantity", "order" if role == "orders" else "location")
    reading = QuietReading(TableOptions(encoding=options.encoding))
    with suppress(InputError):
        open_table(table, role, Wanted(fields, by_values=fields), {}, reading)
    named = {key.removeprefix(f"{role}."): header for key, header in options.entries("columns").items()}
    uses = []
    for use in reading.uses.get(role, []):
        chosen = [field for field, header in named.items() if header == use.header]
        uses.append(use._replace(fields=(*chosen, *(field for field in use.fields if field not in named))))
    return uses


def put_column(document: Document, role: str, header: str, field: str, before: str) -> None:
    """Read a column as `field`, and no longer as the field `before`. Either may be empty."""
    entries = options_in(document).entries("columns")
    entries |= {f"{role}.{before}": ""} if before else {}
    entries |= {f"{role}.{field}": header} if field else {}
    document.setdefault("tables", {})["columns"] = entries
    if "order" in (field, before):
        document["tables"].pop("group_by", None)


def remedies_of(problem: InputProblem) -> Iterator[Remedy]:
    """A button for each way that leaves nothing to fill in."""
    for way in problem.ways:
        if all(option.is_complete for option in way):
            yield Remedy(_label(way), "\n".join(lines_for(way)))


def without_flags(message: str) -> str:
    """The page's user has no command line, so an option is called as its button is."""
    return with_advice_as(message, lambda options: f"\u201c{_label(options)}\u201d")


def _label(options: list[AdvisedOption]) -> str:
    words = "; ".join(_in_words(keyword, entry, values) for (keyword, entry), values in gathered(options).items())
    return words[0].upper() + words[1:]


def _in_words(keyword: str, entry: str | None, values: list[str | bool | None]) -> str:
    name, value = keyword.replace("_", " "), values[0]
    if keyword == "as_of":  # As the form calls it.
        return f"leave out what expires before {value or 'a day'}"
    if value is None:
        return entry or name
    if keyword == "columns":
        return f"read {value!r} as the {entry}" if value else f"read no column as the {entry}"
    if keyword in ("exclude", "only"):
        verb = "leave out" if keyword == "exclude" else "take only"
        return f"{verb} the rows whose {entry!r} is {'yes' if value is True else listed(map(str, values))}"
    if keyword == "skip_unknown":
        return "leave out the rows at unknown locations"
    if keyword == "keep":
        return f"show {listed(map(str, values))} on the sheets"
    return f"set {name} to {value}"


def put_remedy(document: Document, lines: str) -> None:
    """The values of a filter add up."""
    try:
        new = TableOptions.from_dict(tomllib.loads(lines), "tables")
    except (tomllib.TOMLDecodeError, RecursionError):
        raise InputError("the remedy is not valid TOML") from None
    old = options_in(document)
    merged: dict[str, Any] = dict(vars(new.over(old)))
    for option in ("exclude", "only"):
        for header, cells in new.entries(option).items():
            earlier = old.entries(option).get(header, True)
            if True not in (earlier, cells):
                merged[option][header] = list(dict.fromkeys([*texts(earlier, option), *texts(cells, option)]))
    document["tables"] = {option: value for option, value in merged.items() if value}
