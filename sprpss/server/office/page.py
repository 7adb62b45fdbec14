"""What the browser loads before it has any data."""

import base64
import hashlib
from functools import cache
from pathlib import Path
from typing import Any

from sprpss.examples import bundled_warehouse
from sprpss.pictures.page import rendered
from sprpss.routing.output.report import report_script
from sprpss.server.setup import Setup

TEMPLATES = Path(__file__).with_name("templates")


def markup(setup: Setup, *, needs_token: bool) -> bytes:
    return "".join(
        rendered(TEMPLATES / "office.html", title="Plan pick tours", setup=setup, needs_token=needs_token)
    ).encode()


def script() -> bytes:
    return (Path(__file__).with_name("static") / "office.js").read_bytes()


@cache
def content_policy() -> str:
    """The page loads nothing from elsewhere, and runs only our scripts. The report that it shows inherits this."""
    digest = base64.b64encode(hashlib.sha256(report_script().encode()).digest()).decode()
    return (
        f"default-src 'none'; script-src 'self' 'sha256-{digest}'; style-src 'unsafe-inline'; img-src data:; "
        "connect-src 'self'; frame-src blob:; frame-ancestors 'self'; base-uri 'none'; form-action 'none'"
    )


def example() -> dict[str, Any]:
    layout, *tables = bundled_warehouse.FILES
    files = {file.stem: {"name": file.name, "data": base64.b64encode(file.read_bytes()).decode()} for file in tables}
    return {"layout": layout.read_text(encoding="utf-8"), "day": bundled_warehouse.DAY, **files}
