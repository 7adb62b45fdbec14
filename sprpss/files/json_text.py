"""JSON without its traps: a repeated key is an error, and every failure is an InputError that names a place."""

import json
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from sprpss.basics import fields
from sprpss.basics.errors import InputError

_LONGEST_INTEGER = 400
_STRING = r'"(?:[^"\\]|\\.)*+"'


class _RepeatedKeyError(Exception):
    pass


def parse_json(text: str) -> Any:
    """The value that `text` holds. NaN and Infinity come through as floats, for `fields.number` to refuse by name."""
    if not text.strip():
        raise InputError("the file is empty")
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: {_cause(error)}") from None
    except _RepeatedKeyError:
        raise InputError(_repeated_key(text)) from None
    except RecursionError:
        raise InputError("lists and objects are nested too deeply") from None
    except ValueError:  # Python refuses to convert an integer of thousands of digits.
        huge = next(m for m in re.finditer(rf"{_STRING}|(\d+)", text) if len(m[1] or "") > _LONGEST_INTEGER)
        raise InputError(f"line {_line(text, huge)}: a number of {len(huge[1]):,} digits is too large") from None


def format_json(document: Mapping[str, Any]) -> str:
    """A document with a line for each key, and for each entry of a list of objects."""
    lines = []
    for key, value in document.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            written = "[\n" + ",\n".join(f"    {_dumps(entry)}" for entry in value) + "\n  ]"
        else:
            written = _dumps(value)
        lines.append(f"  {_dumps(key)}: {written}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _dumps(value: Any) -> str:
    # Plain ASCII reads the same in every terminal and editor.
    return json.dumps(value, allow_nan=False)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise _RepeatedKeyError
    return found


def _cause(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos :].rstrip()
    if error.msg != "Extra data" and (error.msg.startswith("Unterminated") or re.fullmatch(r"[-+.\w\\]*", rest)):
        return "the file is cut off"
    cause = error.msg.removesuffix(" at")
    return f"not valid JSON ({cause[0].lower()}{cause[1:]})"


def _repeated_key(text: str) -> str:
    """The parser tells its hook no position, so look for the place again."""
    open_objects: list[Counter[str]] = []
    for token in re.finditer(rf"({_STRING})(\s*:)?|[{{}}]", text):
        if token[0] == "{":
            open_objects.append(Counter())
        elif token[0] == "}":
            open_objects.pop()
        elif token[2]:  # A string with a colon after it is a key.
            key = json.loads(token[1])
            open_objects[-1][key] += 1
            if open_objects[-1][key] > 1:
                return f"line {_line(text, token)}: the key {fields.shown(key)} appears twice"
    raise AssertionError("the parser met a repeated key")


def _line(text: str, match: re.Match[str]) -> int:
    return text.count("\n", 0, match.start()) + 1
