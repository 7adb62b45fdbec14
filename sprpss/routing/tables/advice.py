"""The options that a message advises: how they are written into it, and how they are read back.

Every message is written once, with options as they are typed on the command line. HEADER, VALUE and DATE in capitals
are for the user to fill in. `advice_in` finds the options again, so that they can be worded as Python keywords
(`keywords`), as lines of a layout file (`checking/remedies`), or as buttons of the office page.
"""

import re
import shlex
from collections.abc import Callable, Iterable
from itertools import takewhile
from typing import NamedTuple

from sprpss.files.text import printable
from sprpss.routing.tables.options import LISTS, MAPPINGS, SWITCHES

_LONGEST_OPTION, _LONGEST_VALUE = 300, 60
_KEYWORD_OF_FLAG = {"column": "columns", "option": "options"}
# After these options a plain word is their value. After any other it goes on with the sentence.
_TAKE_A_WORD = (*MAPPINGS, *LISTS, "group_by", "formulation", "solver")
_PLACEHOLDERS = {"exclude": "VALUE", "only": "VALUE", "as_of": "DATE"}
_TEXT_OR_OPTION = re.compile(
    r"""
    # A user's own text, which is no advice even if it looks like a flag. `shown` cuts off a long one with dots.
    (?<!\w) (?: '[^']{56}\.\.\. | "[^"]{56}\.\.\. | '(?:[^'\\]|\\.)*+' | "(?:[^"\\]|\\.)*+" )
    # A flag, and the next word in each form that `option` writes: in double quotes, in single ones, or bare.
    | (?<![\w/-]) --(?P<flag>[a-z-]+)
      (?: [ ] (?: "(?P<double>[^"]*)" | (?P<single>(?:'[^']*'|"'")+) | (?!--)(?P<bare>[\w.=+/*%-]*[\w=*]) ) )?
    """,
    re.VERBOSE,
)


def option(flag: str, value: str) -> str:
    """An option as it is typed into a shell.

    Windows knows only double quotes, so single ones are taken only where double ones would not protect the value.
    """
    value = printable(value[:_LONGEST_OPTION])
    if re.fullmatch(r"[\w.=+/-]*", value):
        return f"{flag} {value}"
    return f"{flag} {shlex.quote(value)}" if re.search(r'["`!]|\$.|\\(\\|$)', value) else f'{flag} "{value}"'


def column_option(field: str, header: str) -> str:
    return option("--column", f"{field}={header}")


def filter_options(flag: str, role: str, header: str, values: Iterable[str]) -> str:
    """An --exclude or an --only for each value, in the table with this role alone."""
    prefix = "" if (flag, role) == ("--exclude", "stock") else f"{role}."
    # The first = ends the header, and a header is found without its punctuation too.
    column = prefix + header.replace("=", " ")
    return " ".join(dict.fromkeys(option(flag, f"{column}={_typable(value.strip())}") for value in values))


def _typable(value: str) -> str:
    """A long value, or one with a line break, goes by its start."""
    start = "".join(takewhile(str.isprintable, value[:_LONGEST_VALUE]))
    return value if start == value else f"{start}*"


class AdvisedOption(NamedTuple):
    """An option of a message. `--only Status=OK` has the keyword "only", the entry "Status" and the value "OK"."""

    keyword: str
    # Only the MAPPINGS have entries.
    entry: str | None
    # True stands for a switch, or for a filter on a yes. None stands for a value that the message does not give.
    value: str | bool | None

    @property
    def is_complete(self) -> bool:
        """Whether it leaves nothing for the user to fill in."""
        if self.value is None or self.entry == "HEADER":
            return False
        return _PLACEHOLDERS.get(self.keyword, "HEADER") not in str(self.value).split("+")


class Advice(NamedTuple):
    """Options that follow each other in a message, and so are to be given together. They are `message[start:end]`."""

    options: list[AdvisedOption]
    start: int
    end: int


def advice_in(message: str) -> list[Advice]:
    found: list[Advice] = []
    for match in _TEXT_OR_OPTION.finditer(message):
        if not match["flag"]:
            continue
        keyword = _KEYWORD_OF_FLAG.get(match["flag"], match["flag"].replace("-", "_"))
        written = _value_after_flag(keyword, match)
        options, start = [_advised(keyword, written)], match.start()
        if found and message[found[-1].end : start] == " ":
            before = found.pop()
            options, start = before.options + options, before.start
        found.append(Advice(options, start, match.end("flag") if written is None else match.end()))
    return found


def _value_after_flag(keyword: str, match: re.Match[str]) -> str | None:
    """None if the next word belongs to the sentence, as in "give --start one too"."""
    if keyword in SWITCHES:
        return None
    if match["single"]:
        return "".join(shlex.split(match["single"]))
    word = match["bare"]
    if word and re.fullmatch("[a-z]+", word) and word != "today" and keyword not in _TAKE_A_WORD:
        return None
    return word or match["double"]


def _advised(keyword: str, written: str | None) -> AdvisedOption:
    if written is None or keyword not in MAPPINGS:
        return AdvisedOption(keyword, None, True if keyword in SWITCHES else written)
    entry, equals, value = written.partition("=")
    if equals:
        return AdvisedOption(keyword, entry, value)
    return AdvisedOption(keyword, entry, None if keyword == "columns" else True)


def with_advice_as(message: str, wording: Callable[[list[AdvisedOption]], str | None]) -> str:
    """The message with each advice in another wording. One for which that is None stays."""
    for advice in reversed(advice_in(message)):
        if (worded := wording(advice.options)) is not None:
            message = message[: advice.start] + worded + message[advice.end :]
    return message


def gathered(options: Iterable[AdvisedOption]) -> dict[tuple[str, str | None], list[str | bool | None]]:
    """The different values, by keyword and entry."""
    values: dict[tuple[str, str | None], list[str | bool | None]] = {}
    for each in dict.fromkeys(options):
        values.setdefault((each.keyword, each.entry), []).append(each.value)
    return values
