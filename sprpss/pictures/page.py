"""Self-contained, printable HTML pages, from templates that escape all text."""

import html
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sprpss.files.text import printable

if TYPE_CHECKING:
    from jinja2 import Environment

_TEMPLATES = Path(__file__).with_name("templates")


def escape(text: object) -> str:
    """Any text as markup that shows it, in HTML or SVG, as content or as a quoted attribute."""
    return html.escape(printable(str(text)))


def rendered(template: Path, **values: object) -> Iterator[str]:
    """A template's text, piece by piece, to be written as UTF-8. It may use its neighbours, and extend page.html."""
    return _environment(template.parent).get_template(template.name).generate(values)


@cache
def _environment(folder: Path) -> "Environment":
    import jinja2  # A picture needs no page, and so need not wait for this.

    return jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder, _TEMPLATES]),
        autoescape=True,
        finalize=_visible,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )


def _visible(value: object) -> object:
    """Control characters in a text are spelt out. Markup is a subclass of str, and stays as it is."""
    return printable(value) if type(value) is str else value


def page(title: str, body: Iterable[str], style: str = "", script: str = "") -> Iterator[str]:
    """A page of ready parts. The title is text; the rest is our own markup and code."""
    return rendered(_TEMPLATES / "parts.html", title=title, parts=body, own_style=style, own_script=script)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """The macro of table.html, for `page`. Each column that holds a number is set flush right."""
    rows = list(rows)
    numbers = [at for at in range(len(header)) if any(isinstance(row[at], Real) for row in rows)]
    macros: Any = _environment(_TEMPLATES).get_template("table.html").module
    return str(macros.table(header, rows, numbers))


def figure(svg: str, caption: str = "") -> str:
    return f"<figure>{svg}<figcaption>{escape(caption)}</figcaption></figure>" if caption else f"<figure>{svg}</figure>"
