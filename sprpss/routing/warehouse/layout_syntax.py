"""The text of a layout file, and what is likely wrong with a line of it."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sprpss.basics.errors import InputError
from sprpss.files.json_text import parse_json
from sprpss.files.text import printable

_LONGEST_SHOWN = 100
_TEXTS_AND_COMMENTS = re.compile(r""""(?:[^"\\]|\\.)*+"|'[^']*+'|#.*""")
_AFTER_A_KEY = r"[=:]\s*"
# What to look for outside quotes and comments, and what to say of it. The first that is found counts.
_SLIPS = (
    ("[\u00a0\u2000-\u200b\u202f\u3000\ufeff]", "it has a non-breaking or invisible space; type a plain one"),
    ("[\u2018\u2019\u201c\u201d\u201e]", 'it has curly quotes; type straight ones, "'),
    ("[\u2013\u2014\u2212]", "it has a dash; type a plain minus, -"),
    (rf"{_AFTER_A_KEY}(-?\d++),(\d++)(?!\w*+\s*=)", r"write \1.\2, with a decimal point"),
    (r"(?<![\w.-])(-?[\d.]++) ?(?:[mc]?m|ft|in)\b(?!\s*=)", r"write \1 without a unit, which the key 'unit' names"),
    (r"\b(?:True|TRUE|False|FALSE)\b", "write true and false in small letters"),
    (rf"{_AFTER_A_KEY}(?:[Yy]es|[Nn]o)\b", "write true or false"),
    (rf"{_AFTER_A_KEY}-?(?:0\d|\.\d)", "write a number as 7 or 0.5; a name such as 07 needs quotes"),
    (
        r"(?:=\s*|[\[,]\s*(?=\w++\s*(?:,|\]\s*[,}]|\]\s*$)))(?!true|false)([^\W\d][\w./-]*+)",
        r'put a text in quotes, as "\1"',
    ),
    (r"=\s*\{\w+[:}]", "put a pattern in quotes"),
    (r"\{[^}]*$", "in TOML, { and its } stand on one line"),
    (r"=\s*[\w.\"]++\s++\w++\s*=|;", "put a comma between two entries"),
    (r",\s*\}", "leave out the comma before }"),
    (r"^[^=]*:", "in TOML, write = after a key"),
)


def parsed(content: str, path: str) -> Any:
    """The content of a TOML or JSON file."""
    is_json = not content.strip() or content.lstrip().startswith("{") or path.lower().endswith(".json")
    try:
        return parse_json(content) if is_json else tomllib.loads(content)
    except RecursionError:
        raise InputError("lists and tables are nested too deeply") from None
    except ValueError as error:
        message = str(error) if is_json else f"not valid TOML: {str(error)[:200]}"
        at = re.search(r"line (\d+), column (\d+)", message)
        lines = content.rstrip().split("\n")
        if is_json and not at:
            raise
        number = min(int(at[1]), len(lines)) if at else len(lines)
        line, column = lines[number - 1], int(at[2]) if at else 0
        cause = _cause(line, message, is_json=is_json)
        raise InputError(f"{message}{cause}. {_quoted(number, line, column)}") from None


def _cause(line: str, message: str, *, is_json: bool) -> str:
    if "Cannot overwrite" in message or "twice" in message or "Duplicate" in message:
        return "; this key or heading is there already, so put both in one"
    if "\\" in line and re.search("escape|hex", message):
        return "; write / for \\ in a path"
    bare = _TEXTS_AND_COMMENTS.sub('""', line[:10_000])
    for slip, advice in _SLIPS:
        if (found := re.search(slip, bare)) and not (is_json and "TOML" in advice):
            return f"; {found.expand(advice)}"
    return ""


def _quoted(number: int, line: str, column: int = 0) -> str:
    """Of a long line, the part around a column."""
    start = max(0, min(column - _LONGEST_SHOWN // 2, len(line) - _LONGEST_SHOWN))
    rest = "..." if len(line) > start + _LONGEST_SHOWN else ""
    return f"Line {number}: {'...' if start else ''}{printable(line[start : start + _LONGEST_SHOWN].strip())}{rest}"


@contextmanager
def showing_the_line(content: str) -> Iterator[None]:
    """Add its line to an error that starts with the place of a key, such as halls.upper.aisles."""
    try:
        yield
    except InputError as error:
        place, _, cause = str(error).partition(": ")
        keys = [key for key in re.sub(r"\[\d+\]", "", place).split(".") if key != "layout"]
        keys += re.findall(r"^unknown key '(\w+)'", cause)
        lines = content.split("\n")
        number, column = _last_found(keys, lines)
        if column is None:
            raise
        if written := re.search(r"expected a number, found '(-?\d+(?:[.,]\d+)?) ?[a-z]*'", cause):
            cause += f"; write {written[1].replace(',', '.')}, without quotes"
        raise type(error)(f"{place}: {cause}. {_quoted(number + 1, lines[number], column)}") from None


def _last_found(keys: list[str], lines: list[str]) -> tuple[int, int | None]:
    """The line, from 0, and the column of the last of these keys that is there. Each stands after the one before."""
    number, column = 0, None
    for key in keys:
        wanted = re.compile(rf"""(?<![\w-]){re.escape(key)}["']?\s*[=:.\]]""", re.IGNORECASE)
        for at in range(number, len(lines)):
            if found := wanted.search(lines[at].partition("#")[0], (column or 0) if at == number else 0):
                number, column = at, found.start()
                break
    return number, column


def doubts(content: str) -> Iterator[str]:
    """In a list such as [0, 3,5, 7], a decimal comma is valid, and makes two numbers of one."""
    for number, line in enumerate(content.split("\n"), 1):
        for numbers in re.findall(r"\[([-\d., ]++)\]", _TEXTS_AND_COMMENTS.sub("", line)):
            if ", " in numbers and (pair := re.search(r"(?<![\d.])(\d++),(\d++)(?!\.)", numbers)):
                yield f"line {number}: took {pair[0]} as two numbers; for one, write {pair[1]}.{pair[2]}"
