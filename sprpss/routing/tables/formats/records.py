"""Lists of records, from Python or from JSON."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown
from sprpss.files.json_text import parse_json
from sprpss.routing.tables.formats.sheet import NO_RECORDS, ColumnChunk, Sheet, check_size, text_of

# The title or the header of a CSV file may start with a bracket too, as [Item] does.
_JSON = re.compile(r'^\s*+(\[\s*(\{|\]\s*\Z)|\{\s*"[^"\n]*"\s*:)', re.MULTILINE)
_HALF_A_CHARACTER = re.compile("[\ud800-\udfff]")


def is_json(text: str, name: str) -> bool:
    """JSON below a comment is not valid, but under such a name it gets the error that says so."""
    return bool(_JSON.search(text) if name.lower().endswith(".json") else _JSON.match(text))


def sheet_of_json(text: str) -> Sheet:
    """A list of objects. It may be wrapped in an object, as the only list there."""
    document = parse_json(text)
    lists = [value for value in document.values() if isinstance(value, list)] if isinstance(document, dict) else []
    records = lists[0] if len(lists) == 1 else document
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise InputError("expected a JSON list with an object for each row")
    return sheet_of_records(records)


def sheet_of_records(source: Any) -> Sheet:
    """The keys are the header, and the records count from 1."""
    if hasattr(source, "columns") and hasattr(source, "to_dict"):  # A pandas DataFrame.
        source = source.to_dict("records")
    is_a_list = isinstance(source, Iterable) and not isinstance(source, Mapping)
    records = list(source) if is_a_list else []
    if not is_a_list or not all(isinstance(record, Mapping) for record in records):
        raise InputError(f"expected the path of a table or a list of mappings, found {shown(source)}")
    if not records:
        return NO_RECORDS
    keys = list({key: None for record in records for key in record})
    check_size(rows=len(records), cells=len(records) * len(keys))
    header = [str(key) for key in keys]
    columns = [[text_of(record.get(key)) for record in records] for key in keys]
    for name, column in zip(header, columns, strict=True):
        if _HALF_A_CHARACTER.search(name + "".join(column)):
            raise InputError(f"the column {shown(name)} holds text that is not valid Unicode")
    return Sheet([(0, header)], lambda number: [ColumnChunk(range(1, len(records) + 1), columns)])
