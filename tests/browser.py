"""A real browser for the tests of pages: Chromium or Chrome from the PATH, or the program that SPRPSS_BROWSER names."""

import os
import shutil
from contextlib import contextmanager

import pypdfium2
import pytest
import zxingcpp
from playwright.sync_api import sync_playwright

PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
# The browser looks up no name, so it cannot call its maker either.
_OFFLINE = ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]


@contextmanager
def chromium():
    """Without a browser the test is skipped, unless SPRPSS_BROWSER asks for one, as it does in .ci/run."""
    asked = os.environ.get("SPRPSS_BROWSER")
    names = [asked] if asked else ["chromium", "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        (pytest.fail if asked else pytest.skip)(f"found no browser called {' or '.join(names)}")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=_OFFLINE)


def printed(page):
    """For each page on paper: its text, and what a scanner reads on it at 300 dots to the inch."""
    sheets = []
    for sheet in pypdfium2.PdfDocument(page.pdf(format="A4")):
        picture = sheet.render(scale=300 / 72, grayscale=True).to_pil()
        codes = zxingcpp.read_barcodes(picture, formats=zxingcpp.BarcodeFormat.Code128)
        sheets.append((" ".join(sheet.get_textpage().get_text_range().split()), {code.text for code in codes}))
    return sheets
