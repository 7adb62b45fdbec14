"""Options for a message, as the user would type them. HEADER and VALUE in capitals are for the user to fill in."""

import re
import shlex
from collections.abc import Iterable
from itertools import takewhile

from sprpss.files.text import printable

_LONGEST_OPTION, _LONGEST_VALUE = 300, 60
# An option as `option` writes it: its flag, and then any next word, in double quotes, in single ones, or bare.
OPTION = re.compile(r"""--([a-z-]+)(?: (?:"([^"]*)"|((?:'[^']*'|"'")+)|([\w.=+/*%-]*[\w=*])))?""")


def option(flag: str, value: str) -> str:
    """With double quotes where a shell needs any, as Windows knows no others, unless those would not protect it."""
    value = printable(value[:_LONGEST_OPTION])
    if re.fullmatch(r"[\w.=+/-]*", value):
        return f"{flag} {value}"
    return f"{flag} {shlex.quote(value)}" if re.search(r'["`!]|\$.|\\(\\|$)', value) else f'{flag} "{value}"'


def unquoted(in_double: str, in_single: str) -> str:
    """The value that OPTION found in quotes, if any."""
    return in_double or "".join(shlex.split(in_single))


def naming(field: str, header: str) -> str:
    return option("--column", f"{field}={header}")


def filtering(flag: str, role: str, header: str, values: Iterable[str]) -> str:
    """An --exclude or an --only for each value, in the table with this role alone."""
    prefix = "" if (flag, role) == ("--exclude", "stock") else f"{role}."
    # The first = ends the header, and a header is found without its punctuation too.
    column = prefix + header.replace("=", " ")
    return " ".join(dict.fromkeys(option(flag, f"{column}={_typable(value.strip())}") for value in values))


def _typable(value: str) -> str:
    """A long value, or one with a line break, goes by its start."""
    start = "".join(takewhile(str.isprintable, value[:_LONGEST_VALUE]))
    return value if start == value else f"{start}*"
