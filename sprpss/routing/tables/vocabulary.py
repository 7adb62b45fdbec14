"""The words of vocabulary.toml, and the form in which they are compared."""

import re
import tomllib
import unicodedata
from collections.abc import Collection
from functools import cache
from pathlib import Path

_LISTS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_LONGEST_WHOLE_WORD = 4
_NO_DIGITS = str.maketrans("0123456789", " " * 10)


def key(text: str) -> str:
    """The letters and digits of a text, without case and accents."""
    if text.isascii() and text.isalnum():
        return text.lower()
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def words(text: str) -> list[str]:
    """The keys of a text's words. A capital after a small letter starts a word too, as in unitPrice."""
    return [key(word) for word in re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))]


@cache
def headers(*lists: str) -> frozenset[str]:
    """The keys of the headers in these lists."""
    endings = ["", *_LISTS["headers"]["numbered"].split()]
    found: set[str] = set()
    for name in lists:
        for entry in _LISTS["headers"][name].split():
            found.update(key(entry) + ending for ending in (endings if entry.endswith("#") else [""]))
    return frozenset(found)


@cache
def values(*lists: str) -> frozenset[str]:
    """The keys of the cells in these lists."""
    return frozenset(key(entry) for name in lists for entry in _LISTS["values"][name].split())


@cache
def _topic(name: str) -> tuple[set[str], list[str]]:
    """A topic's whole words, and the parts that may stand anywhere. East Asian scripts do not divide their words."""
    entries = _LISTS["topics"][name].split()
    short = [entry for entry in entries if len(entry) <= _LONGEST_WHOLE_WORD]
    whole = {key(entry) for entry in short if unicodedata.east_asian_width(entry[0]) != "W"}
    return whole, [part for part in map(key, entries) if part not in whole]


def mentions(header: str, *topics: str) -> bool:
    """Whether a header speaks of one of these topics."""
    header_words, header_key = words(header), key(header)
    for whole, parts in map(_topic, topics):
        if not whole.isdisjoint(header_words) or any(part in header_key for part in parts):
            return True
    return False


def has_word(cell: str, *lists: str) -> bool:
    """Whether a cell, or one of its words, is in these lists."""
    return not values(*lists).isdisjoint([key(cell), *words(cell)])


def with_word(cells: Collection[str], *lists: str) -> list[str]:
    """The cells of which `has_word` holds. Without their digits, a column's many codes are often a few texts."""
    letters = set("\n".join(cells).translate(_NO_DIGITS).split("\n"))
    if not any(has_word(text, *lists) for text in letters):
        return []
    return [cell for cell in cells if has_word(cell, *lists)]


def is_numbering(header: str) -> bool:
    """As Line No is, but not Variant No."""
    return all(mentions(word, "numbering") for word in words(header) if not word.isdigit()) and "unnamed" not in key(
        header
    )


def is_money(header: str) -> bool:
    return mentions(header, "money") or any(unicodedata.category(sign) == "Sc" for sign in header)


@cache
def units() -> dict[str, str]:
    """The name of a unit, by the key of each of its spellings."""
    return {key(spelling): name for name, spellings in _LISTS["units"].items() for spelling in spellings.split()}


def unit(cell: str) -> str:
    """One name for all the spellings of a unit."""
    return units().get(key(cell), key(cell))
