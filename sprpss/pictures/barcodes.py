"""Code 128 barcodes as SVG."""

from itertools import groupby

import numpy as np
import zxingcpp

# More would not fit across a page.
LONGEST = 40
# The narrowest bar, in CSS pixels. This is 1/75 inch: a whole number of dots on printers of 300 and 600 to the inch.
_MODULE = 96 / 75
_HEIGHT = 32


def barcode(text: str) -> str:
    """The bars with their quiet zones, or nothing for a text that not every scanner would read back as it is."""
    if not (0 < len(text) <= LONGEST and text.isascii() and text.isprintable()):
        return ""
    image = zxingcpp.write_barcode_to_image(zxingcpp.create_barcode(text, zxingcpp.BarcodeFormat.Code128))
    modules = image.shape[1]
    bars, x = [], 0
    for shade, run in groupby(np.asarray(image)[0].tolist()):
        width = len(list(run))
        if shade == 0:
            bars.append(f"M{x} 0h{width}v1h-{width}")
        x += width
    return (
        f'<svg class="barcode" width="{modules * _MODULE:.2f}" height="{_HEIGHT}" viewBox="0 0 {modules} 1"'
        f' preserveAspectRatio="none" aria-hidden="true"><path d="{"".join(bars)}"/></svg>'
    )
