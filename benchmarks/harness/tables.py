"""Markdown tables, and the figures in them."""

from collections.abc import Iterable, Sequence
from typing import Any

from benchmarks.harness.run import Row


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table that also reads well as plain text. The first column is set left, and the others right."""
    cells = [list(header), *[[figure(value) for value in row] for row in rows]]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * widths[0], *["-" * (width - 1) + ":" for width in widths[1:]]])
    padded = [[row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in cells]
    return "\n".join(f"| {' | '.join(row)} |" for row in padded)


def figure(value: object) -> str:
    """A float to three significant digits or to the unit, an int in full, and None as a dash."""
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}" if value else "0"
    if type(value) is int:
        return f"{value:,}"
    return "-" if value is None else str(value)


def grouped(rows: Iterable[Row], *columns: str) -> dict[tuple[Any, ...], list[Row]]:
    """The rows by their values in `columns`, in the order in which those first appear."""
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[column] for column in columns), []).append(row)
    return groups


def count(rows: Iterable[Row], *outcomes: str) -> int:
    return sum(row["outcome"] in outcomes for row in rows)
