"""Names and location codes: which spellings mean the same, and the order in which they sort."""

import re
from collections.abc import Collection, Mapping
from typing import Generic, TypeVar

from sprpss.routing.tables.cells import keyword

Value = TypeVar("Value")

_NUMBERS = re.compile("([0-9]+)")


class Names(Generic[Value]):
    """Things by name. Where only one can be meant, case and leading zeros do not matter: a01 finds A1."""

    def __init__(self, things: Mapping[str, Value]) -> None:
        self.things = things
        self._alike: dict[str, set[Value]] = {}
        # Tables ask for the same few spellings again and again.
        self._answers: dict[str, Value | None] = dict(things)
        for name, thing in things.items():
            self._alike.setdefault(loose_key(name), set()).add(thing)

    def get(self, name: str) -> Value | None:
        if name not in self._answers:
            alike = self._alike.get(loose_key(name), ())
            self._answers[name] = next(iter(alike)) if len(alike) == 1 else None
        return self._answers[name]


def loose_key(name: str) -> str:
    """The same for all spellings of a name: a01 is A1, and 7.0 from a spreadsheet is 7."""
    return natural_key(re.sub(r"^([0-9]+)[.,]0{1,2}$", r"\1", keyword(name)))


def natural_key(code: str) -> str:
    """Sorts A2 before A10."""
    parts = _NUMBERS.split(code.lower())
    parts[1::2] = [number.zfill(12) for number in parts[1::2]]
    return "".join(parts)


def cell_number(cell: str) -> int:
    """Of digits, or of letters that count like the columns of a spreadsheet: A is 1, and AA follows Z."""
    if not cell.isalpha():
        return int(cell)
    number = 0
    for letter in cell.lower():
        number = 26 * number + ord(letter) - ord("a") + 1
    return number


class CodeSet:
    """Codes in any letter case. One that ends in * stands for any rest."""

    def __init__(self, codes: Collection[str] = ()) -> None:
        self.written = list(codes)
        self._whole = {keyword(code) for code in codes}
        self._starts = tuple(code[:-1] for code in self._whole if code.endswith("*"))

    def __len__(self) -> int:
        return len(self._whole)

    def __contains__(self, code: str) -> bool:
        return keyword(code) in self._whole or keyword(code).startswith(self._starts)
