"""Keeps a picture's lines from running through its labels."""

from sprpss.pictures import palette
from sprpss.pictures.drawing import Drawing, Font, Pen

# Above the lines of a lesson, and below the dots of a map.
BACKING = Pen(5, palette.WHITE, 11)
# How much of a text lies left of its x.
_LEFT_SHARE = {"start": 0, "middle": 0.5, "end": 1}


def backed(drawing: Drawing, *fonts: Font) -> Drawing:
    """The same drawing, now with a white strip behind each text in these fonts."""
    for font in fonts:
        for (x, y), text in drawing.texts.get(font, ()):
            width = font.width(text)
            middle = x + width * (0.5 - _LEFT_SHARE[font.anchor])
            reach = max(0, width - BACKING.width) / 2  # The strip's round ends add the rest.
            drawing.line(BACKING, (middle - reach, y), (middle + reach, y))
    return drawing
