"""A picture as lines and texts in pixels, with y pointing down. `vector` and `raster` write it as SVG and PNG."""

import unicodedata
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

from sprpss.files.text import printable

Pixel = tuple[float, float]


class Pen(NamedTuple):
    """How lines look. Higher layers cover lower ones. A width of 0 fills the outline, and a single point is a dot."""

    layer: int
    colour: str
    width: float = 0
    dashed: bool = False
    round: bool = True


class Font(NamedTuple):
    """How texts look. They cover all lines, and are centred on their y."""

    size: float
    colour: str
    anchor: Literal["start", "middle", "end"] = "start"
    bold: bool = False

    @property
    def drop(self) -> float:
        """From the middle of a text down to its baseline."""
        return 0.36 * self.size

    def width(self, text: str) -> float:
        """An estimate that is wide enough for the usual sans-serif faces."""
        return self.size * (1.1 if self.bold else 1) * _ems(text)


@lru_cache(maxsize=20_000)
def _ems(text: str) -> float:
    return sum(map(_letter_ems, text))


def _letter_ems(letter: str) -> float:
    if letter in " .,:;!'|ijlftrI()-":
        return 0.38
    if letter in "mwMW@%" or (not letter.isascii() and unicodedata.east_asian_width(letter) in "WF"):
        return 1.0
    return 0.74 if letter.isupper() or letter in "<>=+#&\u00d7" else 0.63


def shortened(text: str, most: int) -> str:
    """A user's name as a label of at most `most` letters. It keeps both ends, where names tend to differ."""
    text = printable(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[len(text) - (most - 1) // 2 :]}"


@dataclass
class Drawing:
    width: float = 0
    height: float = 0
    lines: defaultdict[Pen, list[Sequence[Pixel]]] = field(default_factory=lambda: defaultdict(list))
    texts: defaultdict[Font, list[tuple[Pixel, str]]] = field(default_factory=lambda: defaultdict(list))

    def line(self, pen: Pen, *points: Pixel) -> None:
        self.lines[pen].append(points)

    def box(self, pen: Pen, left: float, top: float, right: float, bottom: float) -> None:
        self.line(pen, (left, top), (right, top), (right, bottom), (left, bottom), (left, top))

    def text(self, font: Font, at: Pixel, text: str) -> None:
        self.texts[font].append((at, printable(text)))

    def paste(self, other: "Drawing", left: float, top: float) -> None:
        """Add another drawing, and grow to hold it."""
        for pen, lines in other.lines.items():
            self.lines[pen] += [[(x + left, y + top) for x, y in line] for line in lines]
        for font, texts in other.texts.items():
            self.texts[font] += [((x + left, y + top), text) for (x, y), text in texts]
        self.width, self.height = max(self.width, left + other.width), max(self.height, top + other.height)

    def wrapped(self, cuts: Sequence[float]) -> "Drawing":
        """This drawing cut at some x, with the parts below each other like lines of text."""
        if not cuts:
            return self
        parts = [Drawing(right - left, self.height) for left, right in pairwise([0, *cuts, self.width])]
        for pen, lines in self.lines.items():
            for line in lines:
                # A filled shape stays whole, in the part where it starts.
                pieces = _pieces(line, cuts) if pen.width else [(bisect_right(cuts, line[0][0]), line)]
                for part, piece in pieces:
                    parts[part].lines[pen].append(piece)
        for font, texts in self.texts.items():
            for at, text in texts:
                parts[bisect_right(cuts, at[0])].texts[font].append((at, text))
        whole = Drawing()
        for row, (left, drawn) in enumerate(zip([0, *cuts], parts, strict=True)):
            # A margin on both sides holds the arrowheads that straddle a cut.
            drawn.width += left + 10
            whole.paste(drawn, 10 - left, row * self.height)
        return whole


def _pieces(line: Sequence[Pixel], cuts: Sequence[float]) -> Iterator[tuple[int, Sequence[Pixel]]]:
    """The pieces of a line between the cuts, each with the number of its part."""
    part, piece = bisect_right(cuts, line[0][0]), [line[0]]
    for (x0, y0), (x1, y1) in pairwise(line):
        while (last := bisect_right(cuts, x1)) != part:
            cut = cuts[part] if last > part else cuts[part - 1]
            border = cut, y0 + (y1 - y0) * (cut - x0) / (x1 - x0)
            yield part, [*piece, border]
            part, piece = part + (1 if last > part else -1), [border]
        piece.append((x1, y1))
    yield part, piece


def stacked(*drawings: Drawing, gap: float = 0) -> Drawing:
    whole = Drawing()
    for drawing in drawings:
        whole.paste(drawing, 0, whole.height + gap if whole.height else 0)
    return whole


def side_by_side(*drawings: Drawing, gap: float = 0) -> Drawing:
    whole = Drawing()
    for drawing in drawings:
        whole.paste(drawing, whole.width + gap if whole.width else 0, 0)
    return whole


def heading(font: Font, text: str) -> Drawing:
    drawing = Drawing(font.width(text) + 20, font.size * 2)
    drawing.text(font, (10, font.size * 1.2), text)
    return drawing
