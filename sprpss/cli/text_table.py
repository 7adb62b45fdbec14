"""Plain tables for a terminal."""

import unicodedata
from collections.abc import Iterable, Sequence

from sprpss.files.text import printable


def text_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
    """The lines of a table. Columns of numbers are set right, and a column of nothing but None is left out."""
    laid_out = []
    for title, *values in zip(header, *rows, strict=True):
        if any(value is not None for value in values):
            cells = [printable("" if value is None else str(value)) for value in (title, *values)]
            width = max(map(_width, cells))
            gaps = [" " * (width - _width(cell)) for cell in cells]
            right = not any(isinstance(value, str) for value in values)
            laid_out.append([gap + cell if right else cell + gap for cell, gap in zip(cells, gaps, strict=True)])
    return ["  ".join(cells).rstrip() for cells in zip(*laid_out, strict=True)]


def _width(text: str) -> int:
    """Accents take no room of their own on a terminal, and East Asian letters take two columns."""
    if text.isascii():
        return len(text)
    return sum(
        1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text if not unicodedata.combining(letter)
    )
