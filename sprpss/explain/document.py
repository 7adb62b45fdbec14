"""What an explanation is made of. The command prints these parts, and `report` makes a page of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from sprpss.basics.fields import tidy
from sprpss.explain.typesetting import FONTS, WrittenRow, latex, mathml, sentence_markup
from sprpss.pictures import page
from sprpss.pictures.drawing import Drawing
from sprpss.pictures.maps import sku_label
from sprpss.pictures.vector import to_svg

MOST_ROWS = 60
_STYLE = f"""
pre {{ overflow-x: auto; font-size: 13px }}
math {{ font-family: {FONTS}; font-size: 1.12em }}
.rows td {{ vertical-align: baseline; padding: 5px 10px }}
nav li > a:first-child {{ font-weight: bold }}
summary {{ cursor: pointer; color: #1560bd }}
"""


class Heading(NamedTuple):
    text: str
    level: int = 2


class LessonTable(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    # A picture says the same on a page.
    terminal_only: bool = False


class Preformatted(NamedTuple):
    """Lines that keep their layout."""

    text: str


class WrittenRows(NamedTuple):
    """Rows of a model. A page typesets them, and a terminal prints their notation."""

    rows: Sequence[WrittenRow]


class Notation(NamedTuple):
    """A paragraph of our own words, whose symbols a page typesets."""

    text: str


class Code(NamedTuple):
    """Source code, which only a page shows."""

    title: str
    text: str


class Picture(NamedTuple):
    drawing: Drawing
    caption: str
    # What a terminal prints before the caption. Without it, a terminal leaves the picture out.
    in_words: str = ""


# A plain string is a paragraph.
Part = Heading | LessonTable | Preformatted | WrittenRows | Notation | Code | Picture | str


def abridged(header: Sequence[str], rows: Sequence[Sequence[object]], most: int = MOST_ROWS) -> Iterator[Part]:
    """A table, with its middle left out if it is long."""
    if 0 < len(rows) <= most:
        yield LessonTable(header, rows)
    elif rows:
        yield LessonTable(header, [*rows[: most - 5], ["...", *[None] * (len(header) - 1)], *rows[-5:]])
        yield f"{len(rows) - most:,} of the {len(rows):,} rows are left out."


def rounded(value: float) -> float:
    """A solver's number as a person would write it."""
    if abs(value) >= 1:
        return tidy(round(value, 3))
    return tidy(float(f"{value:.3g}") if abs(value) > 1e-9 else 0)


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def units_words(units: Mapping[str, int]) -> str:
    """As in "2 bolt, 1 of 4711A", where the "of" keeps two numbers apart."""
    return ", ".join(f"{count} {'of ' * sku[0].isdigit()}{sku_label(sku)}" for sku, count in units.items())


def left_out(what: str, refusal: Exception) -> str:
    """A refusal without its advice, which is meant for `sprpss solve`."""
    return f"{what} is left out: {str(refusal).partition('; ')[0]}."


def report(title: str, parts: Iterable[Part]) -> Iterator[str]:
    """The parts as one self-contained page, in which neighbouring pictures stand side by side."""
    shown = [part for part in parts if not (isinstance(part, LessonTable) and part.terminal_only)]
    body = [_contents(shown)]
    for pictures, run in groupby(enumerate(shown), lambda numbered: isinstance(numbered[1], Picture)):
        markup = "\n".join(_markup(number, part) for number, part in run)
        body.append(f'<div class="row">{markup}</div>' if pictures else markup)
    return page.page(title, body, style=_STYLE)


def _contents(parts: Sequence[Part]) -> str:
    """An item for each chapter, with its sections on the line below."""
    chapters: list[list[str]] = []
    for number, part in enumerate(parts):
        if isinstance(part, Heading):
            if part.level == 2 or not chapters:
                chapters.append([])
            chapters[-1].append(f'<a href="#part-{number}">{page.escape(part.text)}</a>')
    items = "".join(f"<li>{chapter}<br>{' · '.join(sections)}" for chapter, *sections in chapters)
    return f'<nav aria-label="Contents"><ul>{items}</ul></nav>' if len(chapters) > 1 else ""


def _row_markup(row: WrittenRow) -> str:
    cells = mathml(latex(row.formula)), sentence_markup(row.scope), f"<code>{page.escape(row.name)}</code>"
    return "<tr>" + "".join(f"<td>{cell}" for cell in cells)


def _markup(number: int, part: Part) -> str:
    if isinstance(part, Heading):
        return f'<h{part.level} id="part-{number}">{page.escape(part.text)}</h{part.level}>'
    if isinstance(part, WrittenRows):
        return f'<div class="table"><table class="rows">{"".join(map(_row_markup, part.rows))}</table></div>'
    if isinstance(part, Notation):
        return f"<p>{sentence_markup(part.text)}</p>"
    if isinstance(part, Code):
        code = _markup(number, Preformatted(part.text))
        return f"<details><summary>{page.escape(part.title)}</summary>{code}</details>"
    if isinstance(part, LessonTable):
        return page.table(part.header, part.rows)
    if isinstance(part, Preformatted):
        return "<pre>" + "\n".join(map(page.escape, part.text.splitlines())) + "</pre>"
    if isinstance(part, Picture):
        return page.figure(to_svg(part.drawing, part.caption or "Map", beneath=""), part.caption)
    return f"<p>{page.escape(part)}</p>"
