"""Which requests are let in. All that can be refused by its headers is refused here, before its body is read."""

import hmac
import ipaddress
from dataclasses import dataclass, field
from http import HTTPStatus
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown
from sprpss.server.answers import HttpAnswer, failure
from sprpss.server.setup import Setup

# These hold no data. A browser cannot send a token for them, so the page asks for it.
_WITHOUT_TOKEN = ("/", "/office.js", "/healthz")
_HEADERS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}
_FURTHER_HEADERS = {
    HTTPStatus.UNAUTHORIZED: {"WWW-Authenticate": "Bearer"},
    HTTPStatus.SERVICE_UNAVAILABLE: {"Retry-After": "1"},
}


def is_loopback(host: str) -> bool:
    """By its spelling alone. What another name resolves to is up to whoever owns it."""
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


@dataclass(frozen=True)
class Access:
    """The address that a server listens on, and its token, if any."""

    host: str
    token: str = field(default="", repr=False)

    def __post_init__(self) -> None:
        if not self.token and not is_loopback(self.host):
            raise InputError(
                f"--host {shown(self.host)}: other computers could call it, so set SPRPSS_TOKEN to a long secret"
            )
        if not (self.token.isascii() and self.token.isprintable()):
            raise InputError("SPRPSS_TOKEN: a header can carry only printable ASCII")

    def refusal(self, path: str, headers: Headers) -> HttpAnswer | None:
        host = headers.get("host", "")
        # A web site can point its own name at the loopback address. On any other address, the token guards.
        if is_loopback(self.host) and not is_loopback(_name_in(host)):
            return failure(HTTPStatus.FORBIDDEN, f"the Host {shown(host)} is not this computer")
        own_origins = [f"{scheme}://{host}".lower() for scheme in ("http", "https")]
        if "origin" in headers and headers["origin"].lower() not in own_origins:
            return failure(HTTPStatus.FORBIDDEN, f"the Origin {shown(headers['origin'])} is not this server")
        if self.token and path not in _WITHOUT_TOKEN:
            scheme, _, token = headers.get("authorization", "").partition(" ")
            if scheme.lower() != "bearer" or not hmac.compare_digest(token.strip().encode(), self.token.encode()):
                return failure(HTTPStatus.UNAUTHORIZED, "send the server's token as Authorization: Bearer TOKEN")
        return None


def _name_in(host: str) -> str:
    """A Host header without its port."""
    try:
        parts = urlsplit(f"//{host}")
    except ValueError:
        return ""
    if parts.netloc != host or "@" in host:  # A path or a user's name is no part of a host.
        return ""
    return parts.hostname or ""


class Gate:
    """ASGI middleware. It limits how many requests are in at once, and so the memory that their bodies take."""

    def __init__(self, app: ASGIApp, setup: Setup, access: Access) -> None:
        self._app, self._setup, self._access = app, setup, access
        self._inside = 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers, needs_a_worker = Headers(scope=scope), scope["method"] == "POST"
        refusal = self._access.refusal(scope["path"], headers)
        if refusal is None and needs_a_worker:
            refusal = self._past_a_limit(headers)
        if refusal is not None:
            return await response(refusal)(scope, receive, send)
        self._inside += needs_a_worker
        try:
            await self._app(scope, receive, send)
        finally:
            self._inside -= needs_a_worker

    def _past_a_limit(self, headers: Headers) -> HttpAnswer | None:
        setup = self._setup
        if headers.get("content-type", "").partition(";")[0].strip().lower() != "application/json":
            return failure(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "send JSON, with Content-Type: application/json")
        if int(headers.get("content-length", 0)) > setup.max_size * 2**20:
            return too_large(setup)
        if self._inside >= setup.workers + setup.max_waiting:
            message = (
                f"all workers are busy, and the limit of {setup.max_waiting} waiting requests is reached; try again"
            )
            return failure(HTTPStatus.SERVICE_UNAVAILABLE, message)
        return None


def too_large(setup: Setup) -> HttpAnswer:
    return failure(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"the request is past the limit of {setup.max_size} MiB")


def response(answer: HttpAnswer, media_type: str = "application/json") -> Response:
    return Response(answer.body, answer.status, _HEADERS | _FURTHER_HEADERS.get(answer.status, {}), media_type)
