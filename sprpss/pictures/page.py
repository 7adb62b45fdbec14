"""The shell of a self-contained, printable HTML page, and its usual parts."""

import html
from collections.abc import Iterable, Iterator, Sequence
from numbers import Real

from sprpss.files.text import printable

_STYLE = """
:root { color-scheme: only light }
body { font: 15px/1.5 system-ui, Helvetica, Arial, sans-serif; color: #1c2430; background: #fff;
  max-width: 1180px; margin: 0 auto; padding: 12px 24px 48px }
h1, h2, h3 { line-height: 1.25; break-after: avoid; overflow-wrap: anywhere }
h2 { margin-top: 1.8em; padding-bottom: .2em; border-bottom: 1px solid #c4cad3 }
p, li { max-width: 78ch; overflow-wrap: anywhere }
a { color: #1560bd }
code { font-size: .92em; background: #f1f3f6; padding: 0 .2em }
.table { overflow-x: auto; max-width: 100% }
table { border-collapse: collapse; margin: .6em 0; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: 2px 10px; text-align: left; vertical-align: top; border-bottom: 1px solid #dfe3e9 }
th { border-bottom-color: #5b6675; vertical-align: bottom }
.n { text-align: right }
figure { margin: .6em 0; max-width: 100% }
figcaption { font-size: 13px; color: #5b6675; width: 0; min-width: 100% }
svg { max-width: 100%; height: auto }
tr, figure { break-inside: avoid }
.row { display: flex; flex-wrap: wrap; gap: 0 24px; align-items: flex-start }
.sheet { content-visibility: auto; contain-intrinsic-size: auto 420px; break-inside: avoid }
@media print {
  body { max-width: none; padding: 0; font-size: 12px }
  table { font-size: 11px }
  .table { overflow: visible }
  .sheet { content-visibility: visible }
  .screen { display: none }
}
"""


def escape(text: object) -> str:
    """Any text as markup that shows it, in HTML or SVG, as content or as a quoted attribute."""
    return html.escape(printable(str(text)))


def page(title: str, body: Iterable[str], style: str = "", script: str = "") -> Iterator[str]:
    """A page, piece by piece, to be written as UTF-8. The title is text; the rest is our own markup and code."""
    yield (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n<link rel="icon" href="data:,">\n'
        f"<title>{escape(title)}</title>\n<style>{_STYLE}{style}</style>\n</head>\n<body>\n<h1>{escape(title)}</h1>\n"
    )
    for part in body:
        yield part + "\n"
    if script:
        yield f"<script>{script}</script>\n"
    yield "</body>\n</html>\n"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table of texts and numbers. A column that holds a number is set flush right, and None leaves a cell empty."""
    rows = list(rows)
    looks = [" class=n" if any(isinstance(row[i], Real) for row in rows) else "" for i in range(len(header))]

    def line(tag: str, cells: Sequence[object]) -> str:
        texts = ("" if cell is None else escape(cell) for cell in cells)
        return "<tr>" + "".join(f"<{tag}{look}>{text}" for look, text in zip(looks, texts, strict=True))

    body = "".join(line("td", row) for row in rows)
    return f'<div class="table"><table><thead>{line("th", header)}<tbody>{body}</table></div>'


def figure(svg: str, caption: str = "") -> str:
    return f"<figure>{svg}<figcaption>{escape(caption)}</figcaption></figure>" if caption else f"<figure>{svg}</figure>"
