"""`sprpss serve`."""

import os
from importlib.util import find_spec

import click

from sprpss.basics.errors import InputError
from sprpss.server.setup import Setup

_USUAL, _POSITIVE = Setup(), click.IntRange(1)


@click.command("serve", context_settings={"show_default": True})
@click.option("--layout", metavar="LAYOUT", help="The layout for requests that bring none.")
@click.option("--host", default="127.0.0.1", metavar="ADDRESS", help="Any but a loopback one needs SPRPSS_TOKEN.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, metavar="N", help="0 takes a free one.")
@click.option("--workers", type=click.IntRange(1, 256), default=_USUAL.workers, metavar="N", help="Plans at a time.")
@click.option(
    "--max-waiting", type=click.IntRange(0), default=_USUAL.max_waiting, metavar="N", help="Further requests."
)
@click.option("--max-size", type=_POSITIVE, default=_USUAL.max_size, metavar="MIB", help="Of a request.")
@click.option("--max-time", type=_POSITIVE, default=_USUAL.max_time, metavar="SECONDS", help="For a request.")
@click.option("--max-memory", type=_POSITIVE, default=_USUAL.max_memory, metavar="MIB", help="For a plan.")
def command(layout: str | None, host: str, port: int, **limits: int) -> None:
    """Start the page for the office and the API for other programs.

    It stores nothing. Ctrl-C stops it.
    """
    if not (find_spec("fastapi") and find_spec("uvicorn")):
        raise InputError("the server needs FastAPI and Uvicorn: install sprpss with its extra 'serve'")
    from sprpss.server.gate import Access
    from sprpss.server.running import serve

    serve(Setup(layout, **limits), Access(host, os.environ.get("SPRPSS_TOKEN", "").strip()), port)
