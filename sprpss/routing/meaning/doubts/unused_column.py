"""A column without a field, as the doubts see it."""

from collections.abc import Hashable, Iterable
from functools import cached_property
from itertools import compress, repeat
from typing import Any

from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.advice import column_option, filter_options, option
from sprpss.routing.tables.dates import meanings_as_date
from sprpss.routing.tables.headers import bare_key
from sprpss.routing.tables.table import Table, listed
from sprpss.routing.tables.texts import distinct

# So many different values are enough to tell a column's kind.
_SAMPLE = 200
# A status or a site has no more values than this.
FEW = 12


class Column:
    """What its header and its cells suggest, and the pieces of advice on it."""

    def __init__(self, table: Table, at: int) -> None:
        self.table, self.at = table, at
        self.header, self.cells = table.headers[at], table.columns[at]
        self.in_stock = table.role == "stock"

    @cached_property
    def values(self) -> list[str]:
        """The different cells that are not empty."""
        return [cell for cell in distinct(self.cells) if cell.strip("- ")]

    @cached_property
    def needed(self) -> list[str]:
        """The same for the rows that an order depends on."""
        return [cell for cell in distinct(self.of_needed_rows(self.cells)) if cell.strip("- ")]

    @property
    def has_blanks(self) -> bool:
        return len(distinct(self.cells)) > len(self.values)

    def of_needed_rows(self, values: Iterable[Any]) -> Iterable[Any]:
        return compress(values, self.table.facts.get("needed", repeat(True)))

    def mentions(self, *topics: str) -> bool:
        return vocabulary.mentions(self.header, *topics)

    @property
    def is_harmless(self) -> bool:
        """Whether the header names something that does not decide what is picked."""
        is_name = bare_key(self.header) in vocabulary.headers("order", "other_order", "sku", "other_sku", "description")
        return is_name or self.mentions("harmless", "place", "address", "remark") or vocabulary.is_money(self.header)

    @cached_property
    def is_flags(self) -> bool:
        return all(cells.yes_or_no(cell) is not None for cell in self.values[:_SAMPLE])

    @cached_property
    def is_numbers(self) -> bool:
        return all(cells.is_number(cell) or cells.is_nothing(cell) for cell in self.values[:_SAMPLE])

    @cached_property
    def is_dates(self) -> bool:
        """Most cells are enough, since such a column may also say "never"."""
        sample = self.values[:_SAMPLE]
        return 2 * sum(bool(self.first_day(cell)) for cell in sample) >= len(sample)

    def counts_goods(self, *topics: str) -> bool:
        """Whether the column may hold numbers of units, under a header that speaks of one of the topics, if any."""
        counts_else = vocabulary.is_money(self.header) or self.mentions("measure", "date", "condition")
        return (not topics or self.mentions(*topics)) and not counts_else and bool(self.values) and self.is_numbers

    def first_day(self, cell: str) -> str:
        """The earliest day that a cell may mean, or ""."""
        return min(meanings_as_date(cell, self.table.reading.options.date_format), default="")[:10]

    def differs_within(self, groups: Iterable[Hashable]) -> set[Hashable]:
        """The groups of needed rows whose cells are not all the same. `groups` has an entry for each row."""
        first: dict[Hashable, str] = {}
        pairs = set(self.of_needed_rows(zip(groups, self.cells, strict=True)))
        return {group for group, cell in pairs if first.setdefault(group, cell) != cell}

    @cached_property
    def varying_skus(self) -> set[Hashable]:
        """The needed SKUs whose rows differ in this column."""
        return self.differs_within(self.table.facts["sku"])

    def naming(self, field: str) -> str:
        return column_option(field, self.header)

    def keeping(self, values: Iterable[str]) -> str:
        return filter_options("--only", self.table.role, self.header, values)

    def excluding(self, values: Iterable[str]) -> str:
        return filter_options("--exclude", self.table.role, self.header, values)

    @property
    def choosing(self) -> str:
        """The advice where only the user knows which values are good."""
        every = listed([*map(str.strip, self.values), *[""] * self.has_blanks], FEW)
        return f"of the values {every}, name each that may be picked with {self.keeping(['VALUE'])}"

    @property
    def or_else(self) -> str:
        """The advice that ends a warning without changing a pick."""
        return f"If it does not matter, give {option('--keep', self.header)}"
