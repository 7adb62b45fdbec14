"""Messages are written with the command's flags. A caller from Python gets its keywords in their place."""

import json
import re
from collections.abc import Callable, Collection
from functools import wraps
from inspect import signature
from typing import ParamSpec, TypeVar

from sprpss.basics.errors import InputError, for_python
from sprpss.routing.tables.advice import OPTION, unquoted

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# A user's own text stands in quotes, and stays as it is even if it looks like a flag.
_QUOTED = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+")"""
_PARTS = re.compile(rf"{_QUOTED}|(?<![\w/-])(?P<options>{OPTION.pattern}(?: {OPTION.pattern})*)")
_RENAMED = {"column": "columns", "option": "options"}
_MAPPINGS = ("columns", "exclude", "only")
_SWITCHES = ("skip_unknown", "dates_by_day", "dates_by_wave", "independent", "partial", "split")
# After these a plain word is a value. After any other it goes on with the sentence.
_TAKE_A_WORD = ("group_by", "keep", "highest_first", "formulation", "solver")


def naming_keywords(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The function's errors name keywords."""
    keywords = {*signature(function).parameters, "pattern"}  # `route` may advise a draft.

    @wraps(function)
    def with_keywords(*arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        try:
            return function(*arguments, **named)
        except InputError as error:
            for_python(error, in_keywords(str(error), keywords))
            raise

    return with_keywords


def in_keywords(message: str, keywords: Collection[str]) -> str:
    return _PARTS.sub(lambda part: _as_arguments(part[0], keywords) if part["options"] else part[0], message)


def _as_arguments(options: str, keywords: Collection[str]) -> str:
    """Options that follow each other become the arguments of one call."""
    arguments: dict[str, str] = {}
    entries: dict[str, dict[str, list[str]]] = {}
    for flag, in_double, in_single, bare in OPTION.findall(options):
        keyword, quoted = _RENAMED.get(flag, flag.replace("-", "_")), unquoted(in_double, in_single)
        if keyword not in keywords:
            return options
        value, rest = quoted or bare, f" {bare}" if bare else ""
        name, equals, entry = value.partition("=")
        if keyword in _MAPPINGS and equals:
            entries.setdefault(keyword, {}).setdefault(name, []).append(entry)
            arguments[keyword] = f"={_mapping(entries[keyword], keyword)}"
        elif keyword in _MAPPINGS and value:
            arguments[keyword] = f"[{_literal(value)}]" if keyword == "columns" else f"={{{_literal(value)}: True}}"
        elif keyword in _SWITCHES:
            arguments[keyword] = f"=True{rest}"
        elif quoted or (bare and (keyword in _TAKE_A_WORD or bare == "today" or not re.fullmatch("[a-z]+", bare))):
            arguments[keyword] = f"={_literal(value)}"
        else:
            arguments[keyword] = rest
    return ", ".join(keyword + written for keyword, written in arguments.items())


def _mapping(entries: dict[str, list[str]], keyword: str) -> str:
    written = []
    for name, values in entries.items():
        is_unread = keyword == "columns" and values == [""]
        written.append(f"{_literal(name)}: {None if is_unread else _literal(values if values[1:] else values[0])}")
    return f"{{{', '.join(written)}}}"


def _literal(value: str | list[str]) -> str:
    return json.dumps(value, ensure_ascii=False)
