"""Messages are written with the command's flags. A caller from Python gets its keywords in their place."""

import json
from collections.abc import Callable, Collection
from functools import wraps
from inspect import signature
from typing import ParamSpec, TypeVar

from sprpss.basics.errors import InputError, for_python
from sprpss.routing.tables.advice import AdvisedOption, gathered, with_advice_as

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def naming_keywords(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A decorator that words the function's errors with its keywords."""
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
    """Options that follow each other become the arguments of one call. A flag that is none of the `keywords` stays."""

    def as_arguments(options: list[AdvisedOption]) -> str | None:
        named = dict.fromkeys(each.keyword for each in options)
        if any(keyword not in keywords for keyword in named):
            return None
        return ", ".join(_argument([each for each in options if each.keyword == keyword]) for keyword in named)

    return with_advice_as(message, as_arguments)


def _argument(options: list[AdvisedOption]) -> str:
    """One argument, from the options with its keyword."""
    keyword, entry, value = options[-1]
    if value is None:
        return keyword if entry is None else f"{keyword}[{_literal(entry)}]"
    if entry is None:
        return f"{keyword}={_literal(value)}"
    entries = []
    for (_, name), values in gathered(options).items():
        is_ignored = keyword == "columns" and values == [""]
        entries.append(f"{_literal(name)}: {None if is_ignored else _literal(values if values[1:] else values[0])}")
    return f"{keyword}={{{', '.join(entries)}}}"


def _literal(value: object) -> str:
    """As Python reads it, with double quotes."""
    return "True" if value is True else json.dumps(value, ensure_ascii=False)
