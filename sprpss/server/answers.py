"""What the server sends back."""

import json
from http import HTTPStatus
from typing import Any, NamedTuple

from sprpss.basics.errors import InputError


class HttpAnswer(NamedTuple):
    status: HTTPStatus
    # One line of JSON.
    body: bytes


def success(content: Any) -> HttpAnswer:
    return HttpAnswer(HTTPStatus.OK, _json(content))


def failure(status: HTTPStatus, cause: str | InputError) -> HttpAnswer:
    error = cause if isinstance(cause, InputError) else InputError(cause)
    parts = {"message": str(error), "table": error.table, "row": error.row, "field": error.field}
    return HttpAnswer(status, _json({"error": parts}))


def _json(content: Any) -> bytes:
    return json.dumps(content, allow_nan=False, separators=(",", ":")).encode()
