"""The words of vocabulary.toml, and the form in which they are compared."""

import re
import tomllib
import unicodedata
from collections.abc import Collection
from functools import cache
from itertools import takewhile
from pathlib import Path

_LISTS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_LONGEST_WHOLE_WORD = 4
_CLAUSE_END = re.compile(r"[,;.:!()/]|\s[-\u2013\u2014]\s")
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
def _topic(name: str) -> tuple[set[str], list[str], tuple[str, ...]]:
    """A topic's whole words, its parts that may stand anywhere, and its endings."""
    written = _LISTS["topics"][name].split()
    endings = tuple(key(entry) for entry in written if entry.startswith("*"))
    entries = [entry for entry in written if not entry.startswith("*")]
    short = [entry for entry in entries if len(entry) <= _LONGEST_WHOLE_WORD]
    # East Asian scripts do not divide their words.
    whole = {key(entry) for entry in short if unicodedata.east_asian_width(entry[0]) != "W"}
    return whole, [part for part in map(key, entries) if part not in whole], endings


def mentions(header: str, *topics: str) -> bool:
    """Whether a header speaks of one of these topics."""
    header_words, header_key = words(header), key(header)
    for whole, parts, endings in map(_topic, topics):
        if endings and any(word.endswith(endings) for word in header_words):
            return True
        if not whole.isdisjoint(header_words) or any(part in header_key for part in parts):
            return True
    return False


def says_possible(header: str, topic: str) -> bool:
    """Whether a header's word for a topic only says that it can be done, as Cancellable does."""
    return any(mentions(word, topic) and mentions(word, "ability") for word in words(header))


def has_word(cell: str, *lists: str) -> bool:
    """Whether a cell, or one of its clauses or words, is in these lists."""
    return not values(*lists).isdisjoint([key(cell), *map(key, _CLAUSE_END.split(cell)), *words(cell)])


def with_word(cells: Collection[str], *lists: str) -> list[str]:
    """The cells of which `has_word` holds. Without their digits, a column's many codes are often a few texts."""
    letters = set("\n".join(cells).translate(_NO_DIGITS).split("\n"))
    if not any(has_word(text, *lists) for text in letters):
        return []
    return [cell for cell in cells if has_word(cell, *lists)]


def affirms(cell: str, *lists: str) -> bool:
    """Whether a text has such a word with no negation before it in its clause, as "no lid, damaged" has."""
    for clause in _CLAUSE_END.split(cell):
        before_negation = takewhile(lambda word: word not in values("negation"), words(clause))
        if not values(*lists).isdisjoint([key(clause), *before_negation]):
            return True
    return key(cell) in values(*lists)


def is_numbering(header: str) -> bool:
    """Whether a header only speaks of counting the rows, as Line No does, but not Variant No."""
    if "unnamed" in key(header):
        return False
    return all(mentions(word, "numbering") for word in words(header) if not word.isdigit())


def is_money(header: str) -> bool:
    return mentions(header, "money") or any(unicodedata.category(sign) == "Sc" for sign in header)


@cache
def units() -> dict[str, str]:
    """The name of a unit, by the key of each of its spellings."""
    return {key(spelling): name for name, spellings in _LISTS["units"].items() for spelling in spellings.split()}


def unit(cell: str) -> str:
    """One name for all the spellings of a unit."""
    return units().get(key(cell), key(cell))
