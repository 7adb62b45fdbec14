"""A drawing as SVG. It has no style sheet and no ids, so any number of them can share a page or a notebook."""

from collections.abc import Sequence

from sprpss.pictures.drawing import Drawing, Font, Pen, Pixel
from sprpss.pictures.page import escape


def to_svg(drawing: Drawing, description: str, *, beneath: str | None = None) -> str:
    """A whole picture on white. With `beneath`, a shorter form for use in HTML, drawn over that markup."""
    width, height = round(drawing.width), round(drawing.height)
    namespace = ' xmlns="http://www.w3.org/2000/svg"' if beneath is None else ""
    if beneath is None:
        beneath = f'<rect width="{width}" height="{height}" fill="#fff"/>'
    return (
        f'<svg{namespace} width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img"'
        f' aria-label="{escape(description)}">{beneath}{group(drawing)}</svg>'
    )


def group(drawing: Drawing) -> str:
    lines = [_path(pen, drawing.lines[pen]) for pen in sorted(drawing.lines)]
    texts = [_texts(font, texts) for font, texts in drawing.texts.items()]
    return (
        '<g fill="none" stroke-linecap="round" stroke-linejoin="round" font-family="Helvetica,Arial,sans-serif">'
        f"{''.join(lines)}{''.join(texts)}</g>"
    )


def _path(pen: Pen, lines: Sequence[Sequence[Pixel]]) -> str:
    look = f'stroke="{pen.colour}" stroke-width="{pen.width:.3g}"' if pen.width else f'fill="{pen.colour}"'
    if pen.dashed:
        look += ' stroke-dasharray="4"'
    if not pen.round:
        look += ' stroke-linecap="butt"'
    steps = []
    for line in lines:  # M moves, and V, H and L draw. A dot is a line of length 0.
        last_x, last_y = line[0]
        steps.append(f"M{last_x:.1f} {last_y:.1f}" if len(line) > 1 else f"M{last_x:.1f} {last_y:.1f}h0")
        for x, y in line[1:]:
            steps.append(f"V{y:.1f}" if x == last_x else f"H{x:.1f}" if y == last_y else f"L{x:.1f} {y:.1f}")
            last_x, last_y = x, y
    return f'<path {look} d="{"".join(steps).replace(".0", "")}"/>'


def _texts(font: Font, texts: Sequence[tuple[Pixel, str]]) -> str:
    look = f'font-size="{font.size:g}" fill="{font.colour}"'
    if font.anchor != "start":
        look += f' text-anchor="{font.anchor}"'
    if font.bold:
        look += ' font-weight="bold"'
    each = (f'<text x="{x:.0f}" y="{y + font.drop:.0f}">{escape(text)}</text>' for (x, y), text in texts)
    return f"<g {look}>{''.join(each)}</g>"
