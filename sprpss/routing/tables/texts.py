"""Working on a column by its distinct cells, of which there are far fewer than rows."""

from collections.abc import Callable, Collection, Iterable
from typing import TypeVar

from sprpss.routing.tables.cells import all_plain

Value = TypeVar("Value")


class Texts(list[str]):
    """A column that remembers what was found out about it. It is never changed."""

    def __init__(self, cells: Iterable[str], known: Collection[str] | None = None) -> None:
        super().__init__(cells)
        # What `distinct` and `is_plain` have found, or None until they are asked.
        self.known = known
        self.plain: bool | None = None


def distinct(column: Iterable[str]) -> Collection[str]:
    """Each cell once, in the sequence of the column."""
    if not isinstance(column, Texts):
        return dict.fromkeys(column)
    if column.known is None:
        column.known = dict.fromkeys(column)
    return column.known


def is_plain(column: list[str]) -> bool:
    """Whether each cell is a name just as it stands."""
    if not isinstance(column, Texts):
        return all_plain(distinct(column))
    if column.plain is None:
        column.plain = all_plain(distinct(column))
    return column.plain


def in_one_case(names: Collection[str]) -> bool:
    """Whether it is plain at a glance that no two of the names differ in their case alone."""
    joined = "".join(names)
    return joined.isascii() and joined in (joined.upper(), joined.lower())


def by_distinct(judge: Callable[[str], Value], column: list[str]) -> list[Value]:
    """`judge` of each cell, asked once for equal ones."""
    verdicts = {cell: judge(cell) for cell in distinct(column)}
    return list(map(verdicts.__getitem__, column))
