"""What the server sends back."""

import json
from http import HTTPStatus
from typing import Any, NamedTuple

from sprpss.basics.errors import InputError


class Answer(NamedTuple):
    status: HTTPStatus
    # One line of JSON.
    body: bytes


def success(content: Any) -> Answer:
    return Answer(HTTPStatus.OK, _json(content))


def failure(status: HTTPStatus, cause: str | InputError) -> Answer:
    error = cause if isinstance(cause, InputError) else InputError(cause)
    parts = {"message": str(error), "table": error.table, "row": error.row, "field": error.field}
    return Answer(status, _json({"error": parts}))


def _json(content: Any) -> bytes:
    return json.dumps(content, allow_nan=False, separators=(",", ":")).encode()
