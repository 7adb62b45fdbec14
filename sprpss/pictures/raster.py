"""A drawing as PNG, through Matplotlib's renderer. It touches neither pyplot nor the user's Matplotlib settings."""

import io
import math
import warnings
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.image import imsave
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from sprpss.pictures.drawing import Drawing, Font, Pen, Pixel

_ZOOM = 2
_MOST_PIXELS, _LONGEST_SIDE = 50_000_000, 30_000
# Matplotlib brings the first. The others add scripts where they are installed.
_FAMILIES = ("DejaVu Sans", "Noto Sans CJK JP", "Noto Sans CJK SC", "Microsoft YaHei", "Arial Unicode MS")


def to_png(drawing: Drawing) -> bytes:
    width, height = drawing.width, drawing.height
    zoom = min(_ZOOM, math.sqrt(_MOST_PIXELS / (width * height)), _LONGEST_SIDE / max(width, height))
    pixels = math.ceil(width * zoom), math.ceil(height * zoom)
    renderer: Any = RendererAgg(*pixels, 72 * zoom)  # type: ignore[no-untyped-call, unused-ignore]
    flip = Affine2D().scale(zoom, -zoom).translate(0, renderer.height)
    paper = Drawing()
    paper.box(Pen(-1, "#fff"), -9, -9, width + 9 / zoom, height + 9 / zoom)
    for pen, lines in sorted((paper.lines | drawing.lines).items()):
        _draw_lines(renderer, flip, pen, lines)
    with warnings.catch_warnings():
        # A letter that no installed font has is drawn as a box, which says the same.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        for font, texts in drawing.texts.items():
            _draw_texts(renderer, zoom, font, texts)
    file = io.BytesIO()
    imsave(file, np.asarray(renderer.buffer_rgba()), format="png", origin="upper", dpi=96 * zoom)
    return file.getvalue()


def _draw_lines(renderer: Any, flip: Affine2D, pen: Pen, lines: Sequence[Sequence[Pixel]]) -> None:
    look = renderer.new_gc()
    look.set_foreground(pen.colour)
    look.set_linewidth(pen.width)
    look.set_capstyle("round" if pen.round else "butt")
    look.set_snap(False)
    if pen.dashed:
        look.set_dashes(0, [4, 4])
    for line in lines:
        # Agg draws no caps on a line of length 0.
        points = line if len(set(line)) > 1 else [line[0], (line[0][0] + 0.01, line[0][1])]
        renderer.draw_path(look, Path(points), flip, None if pen.width else to_rgba(pen.colour))


def _draw_texts(renderer: Any, zoom: float, font: Font, texts: Sequence[tuple[Pixel, str]]) -> None:
    look = renderer.new_gc()
    look.set_foreground(font.colour)
    face = FontProperties(family=_installed_families(), weight="bold" if font.bold else "normal", size=font.size)
    share = {"start": 0, "middle": 0.5, "end": 1}[font.anchor]
    for (x, y), text in texts:
        width = renderer.get_text_width_height_descent(text, face, ismath=False)[0]
        renderer.draw_text(look, x * zoom - share * width, (y + font.drop) * zoom, text, face, 0, ismath=False)


@cache
def _installed_families() -> list[str]:
    installed = set(fontManager.get_font_names())
    return [family for family in _FAMILIES if family in installed]
