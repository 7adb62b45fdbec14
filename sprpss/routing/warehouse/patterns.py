"""The patterns that take a location code apart. Each is translated into a regular expression."""

import re
from collections.abc import Collection
from functools import cached_property

from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown
from sprpss.routing.tables.cells import keyword

# {name}, {name:width} or *. The width A asks for letters, and * has no name.
_FIELD = re.compile(r"\{(?P<name>\w+)(?::(?P<width>\d{1,2}|[aA]))?\}|\*")
# What follows a + in a regular expression, so that it takes as much as it can, or as little.
_GREEDY, _LAZY = "", "?"
_LETTERS = r"[^\W\d_]"
_PLACE_FIELDS = ("aisle", "cell", "position", "node")
_MOST_FIELDS = 10
LONGEST_CODE = 100


class Pattern:
    """A form such as {aisle}-{cell}-{level}. `{name:2}` is two characters wide, `{name:A}` letters, and `*` any rest.

    `aisles` has the names that may stand directly before another field. None stands for names that are not known yet.
    `needs` has the sets of fields that name a place, and the form must have exactly one of those sets.
    """

    def __init__(self, form: object, aisles: Collection[str] | None, needs: list[set[str]], place: str) -> None:
        if not isinstance(form, str) or re.search("[{}]", _FIELD.sub("", form)) or "*" in form[:-1]:
            raise InputError(f"{place}: expected fields in braces, and * only at the end, found {shown(form)}")
        self.form, lowered = form, keyword(form)
        fields = list(_FIELD.finditer(lowered))
        used = [field["name"] for field in fields if field["name"] in _PLACE_FIELDS]
        # An aisle's name may span several fields, as long as no other place stands between them.
        once = [name for at, name in enumerate(used) if used[at : at + 2] != ["aisle", "aisle"]]
        if set(once) not in needs or len(once) > len(set(once)) or len(fields) > _MOST_FIELDS:
            ways = ", or ".join(" and ".join(f"{{{name}}}" for name in sorted(need)) for need in needs)
            raise InputError(f"{place}: needs {ways}, once each, among at most {_MOST_FIELDS} fields")
        self.fields, self._aisles = set(used), aisles
        # A code has one reading only if it reads the same with its open fields as long and as short as can be.
        self._readers = [re.compile(_expression(lowered, aisles, _GREEDY))]
        if any(field["width"] in (None, "a") and _FIELD.match(lowered, field.end()) for field in fields):
            self._readers.append(re.compile(_expression(lowered, aisles, _LAZY)))

    def parts(self, code: str) -> dict[str, str] | None:
        """The fields of a code that is written as a `keyword`, if it fits. One with two readings is a ValueError."""
        match = self._readers[0].fullmatch(code) if len(code) <= LONGEST_CODE else None
        if match is None:
            return None
        parts = match.groupdict()
        for reader in self._readers[1:]:
            if (other := reader.fullmatch(code)) and other.groupdict() != parts:
                raise ValueError(f"it fits {shown(self.form)} in two ways; give the fields widths, as in {{cell:2}}")
        return parts

    @cached_property
    def _level(self) -> re.Pattern[str]:
        return re.compile(_expression(keyword(self.form), self._aisles, _GREEDY, ("level", *_PLACE_FIELDS)))

    def level(self, code: str) -> str:
        """The {level} of such a code, or ""."""
        match = self._level.fullmatch(code) if len(code) <= LONGEST_CODE else None
        return match.groupdict().get("level", "") if match else ""


def _expression(
    form: str, aisles: Collection[str] | None, greed: str, captured: Collection[str] = _PLACE_FIELDS
) -> str:
    """A form as a regular expression, with a named group for each of the `captured` fields.

    Where a name is repeated, as in {aisle}-{aisle}, its one group runs from the first of these fields to the last.
    """
    fields = list(_FIELD.finditer(form))
    pieces, done = [], 0
    for field in fields:
        name, width, rest = field["name"], field["width"], form[field.end() :]
        in_group = [other for other in fields if other["name"] == name] if name in captured else []
        if name == "aisle" and len(in_group) == 1 and not width and _FIELD.match(rest):
            body = _aisle_before_a_field(rest, aisles, greed)
        else:  # One part of a name must not run over a separator, as a whole name may.
            body = _body("part" if len(in_group) > 1 else name, width, rest, greed)
        opening = f"(?P<{name}>" if in_group and field is in_group[0] else ""
        closing = ")" if in_group and field is in_group[-1] else ""
        pieces += [re.escape(form[done : field.start()]), f"{opening}(?:{body}){closing}"]
        done = field.end()
    return "".join(pieces) + re.escape(form[done:])


def _aisle_before_a_field(rest: str, aisles: Collection[str] | None, greed: str) -> str:
    """No separator shows where such a name ends, so the names of the layout do."""
    if aisles is None:
        return f".+{greed}" if re.match(r"\{\w+:\d", rest) else f"{_LETTERS}++|{_digits(rest, greed)}"
    names = (re.escape(keyword(name)) for name in sorted(aisles, key=len, reverse=greed == _GREEDY))
    return f"{'|'.join(names)}|{_digits(rest, greed)}"


def _digits(rest: str, greed: str) -> str:
    """Before a field without a width, a number takes all the digits."""
    following = _FIELD.match(rest)
    return "[0-9]++" if following and following["name"] and not following["width"] else f"[0-9]+{greed}"


def _body(name: str | None, width: str | None, rest: str, greed: str) -> str:
    """What a field matches, given the rest of the form."""
    following = _FIELD.match(rest)
    if name is None:
        return ".*"
    if width == "a":
        return f"[a-z]{{1,2}}{greed}" if name == "cell" else f"{_LETTERS}+{greed}"
    if width:
        return f"{'[0-9]' if name == 'cell' else '.'}{{{int(width)}}}"
    if name == "cell":
        return _digits(rest, greed)
    if name == "position":
        return rf"-?{_digits(rest, greed)}(?:\.[0-9]+)?"
    if name in ("aisle", "node"):
        return f".+{greed}" if following else ".+?"
    if following:
        return f"[0-9]++|{_LETTERS}++"
    return f"[^{re.escape(rest[0])}]++" if rest else ".+"
