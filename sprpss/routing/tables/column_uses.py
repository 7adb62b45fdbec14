"""How each column of a table was read, for showing it to the user."""

from collections.abc import Collection
from itertools import islice
from typing import NamedTuple

MOST_VALUES = 20


class ColumnUse(NamedTuple):
    header: str
    # What it is used for: fields such as "sku", or "exclude", "only" and "keep". An unused column has none.
    fields: tuple[str, ...]
    # How it got its first field: "option", "header" or "values". For an unused column, "".
    found_by: str
    # Its first different cells, up to MOST_VALUES, and how many different ones it has.
    values: tuple[str, ...]
    value_count: int

    @classmethod
    def unused(cls, header: str, values: Collection[str]) -> "ColumnUse":
        return cls(header, (), "", tuple(islice(values, MOST_VALUES)), len(values))
