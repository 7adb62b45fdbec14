"""From a setup to a server that listens."""

import socket

import uvicorn

from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown
from sprpss.routing.tables.options import Reading
from sprpss.routing.warehouse.layout_file import read_warehouse
from sprpss.server.app import application
from sprpss.server.gate import Access
from sprpss.server.setup import Setup

# How long requests may still take once the server is told to stop.
_SECONDS_TO_FINISH = 5


def serve(setup: Setup, access: Access, port: int) -> None:
    """Run until Ctrl-C or SIGTERM. The address is printed once the workers are warm."""
    if setup.layout is not None:
        read_warehouse(setup.layout, Reading())
    with _listening(access.host, port) as listener:
        host, port = listener.getsockname()[:2]
        address = f"http://{f'[{host}]' if ':' in host else host}:{port}"
        app = application(setup, access, lambda: print(f"Open {address} in a browser. Ctrl-C stops.", flush=True))
        config = uvicorn.Config(
            app, lifespan="on", ws="none", log_level="warning", timeout_graceful_shutdown=_SECONDS_TO_FINISH
        )
        uvicorn.Server(config).run([listener])


def _listening(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server(("127.0.0.1" if host.lower() == "localhost" else host, port), family=family)
    except OSError as error:
        cause = str(error.strerror or error).partition(" (while")[0].lower()
        raise InputError(
            f"cannot listen on {shown(host)}, port {port}: {cause}; try another --port or --host"
        ) from None
    # Connections inherit this. Without it, each small answer would wait 40 ms between its headers and its body.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
