"""A drafted layout with what is to be said of it, and its text as a file."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from sprpss.basics.fields import tidy
from sprpss.files.text import printable
from sprpss.routing.tables.table import counted, listed
from sprpss.routing.warehouse.layout_file import FORMAT_VERSION

_HEAD = (
    "# A draft: correct each line marked GUESS. Measure first the gaps between aisles and between cells, which racks\n"
    "# face each other, the cross-aisles and the depot. x runs across the aisles, and y along them from the front."
)
_PLAIN_HEAD = "# A layout for sprpss. x runs across the aisles, and y along them from the front."
_GUESSED = "Delete this line once you have measured. Until then, no saving is given as a length"
_UNPLACED = "  # A code behind a # got no place. To pick there, correct its line and take the # away. y may be < 0"
# After a longer line, a comment would be out of sight, so it goes above.
_LONGEST_LINE = 110
# What a link is taken to count as, in gaps between aisles.
_LINK_GAPS = 5


class HallDraft(NamedTuple):
    """The keys of a hall, and a comment for some of them, or for some of the keys in its `locations`."""

    keys: dict[str, Any]
    comments: dict[str, str]


@dataclass
class Draft:
    document: dict[str, Any] = field(default_factory=dict)
    # By the path of a key.
    comments: dict[tuple[str, ...], str] = field(default_factory=dict)
    # How many locations the tables list, how each style of them was read, and the readings that are not sure.
    listed: int = 0
    readings: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    not_picked: list[str] = field(default_factory=list)
    unplaced: list[str] = field(default_factory=list)

    def set(self, path: tuple[str, ...], value: Any, comment: str = "") -> None:
        holder = self.document
        for key in path[:-1]:
            holder = holder.setdefault(key, {})
        holder[path[-1]] = value
        if comment:
            self.comments[path] = comment

    def lay_out(self, halls: Mapping[str, HallDraft], aisle_gap: float, unit: str = "") -> None:
        """Put in the floor. The depot is at the first aisle, and each hall is linked to the one before it."""

        def door(hall: str, aisle: int) -> dict[str, str]:
            point = {"aisle": list(halls[hall].keys["aisles"])[aisle], "cross_aisle": "front"}
            return {"hall": hall, **point} if len(halls) > 1 else point

        self.set(("version",), FORMAT_VERSION)
        self.set(("guessed",), True, _GUESSED)
        if unit:
            self.set(("unit",), unit)
        self.set(("depot",), door(next(iter(halls)), 0), "GUESS; or x = 4.5 in place of aisle")
        length = tidy(_LINK_GAPS * aisle_gap)
        if links := [{"from": door(a, -1), "to": door(b, 0), "length": length} for a, b in pairwise(halls)]:
            self.set(("links",), links, "GUESS: that the halls are apart, and the door or stair between them")
        for name, hall in halls.items():
            inside = ("halls", name) if len(halls) > 1 else ()
            for key, value in hall.keys.items():
                self.set((*inside, key), value, hall.comments.get(key, ""))
            self.comments |= {(*inside, "locations", key): comment for key, comment in hall.comments.items()}

    def warnings(self) -> list[str]:
        found = list(self.doubts)
        if self.not_picked:
            found.append(
                f"took {counted(len(self.not_picked), 'location')} for no place to pick: {listed(self.not_picked)}"
            )
        if self.unplaced:
            found.append(f"found no place for {counted(len(self.unplaced), 'location')}: {listed(self.unplaced)}")
        return found

    def _halls(self) -> dict[str, Any]:
        """The keys of each hall. Those of a lone hall stand at the top level."""
        halls: dict[str, Any] = self.document.get("halls", {"": self.document})
        return halls

    def summary(self) -> str:
        halls = self._halls()
        aisles = counted(sum(len(set(hall["aisles"].values())) for hall in halls.values()), "aisle")
        placed = self.listed - len(self.not_picked) - len(self.unplaced)
        inside = f" of {len(halls)} halls" * (len(halls) > 1)
        return " ".join(
            [f"Placed {placed:,} of {counted(self.listed, 'location')} in {aisles}{inside}.", *self.readings]
        )

    def as_toml(self) -> str:
        # By the path of its [heading], the keys of each section. All other keys stand above the first.
        sections: dict[tuple[str, ...], Any] = {
            ("halls", name): hall for name, hall in self.document.get("halls", {}).items()
        }
        headings = ("tables", "places") if sections else ("locations", "tables", "places")
        sections |= {(key,): self.document[key] for key in headings if key in self.document}
        if self.unplaced:
            sections.setdefault(("places",), {})
        lines = [_HEAD if self.comments else _PLAIN_HEAD, *(f"# DOUBT: {printable(doubt)}" for doubt in self.doubts)]
        top_level = {key: value for key, value in self.document.items() if key not in ("halls", *headings)}
        lines += self._lines((), top_level)
        for path, keys in sections.items():
            remark = _UNPLACED if path == ("places",) and self.unplaced else ""
            lines += ["", f"[{'.'.join(map(toml_key, path))}]{remark}", *self._lines(path, keys)]
        return "\n".join([*lines, *self._unplaced_lines(), ""])

    def _unplaced_lines(self) -> Iterator[str]:
        hall, keys = next(iter(self._halls().items()))
        for code in self.unplaced:
            yield f"# {place_line(code, hall, next(iter(keys['aisles'])))}"

    def _lines(self, path: tuple[str, ...], keys: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
        for key, value in keys.items():
            if key in ("locations", "columns") and path != ("places",):  # With dots, a further key is a further line.
                yield from self._lines((*path, key), value, f"{prefix}{key}.")
                continue
            line, comment = f"{prefix}{toml_key(key)} = {toml_value(value)}", self.comments.get((*path, key))
            if comment and len(line) > _LONGEST_LINE:
                yield f"# {printable(comment)}"
                comment = ""
            yield f"{line}  # {printable(comment)}" if comment else line


def place_line(code: str, hall: str, aisle: str) -> str:
    """A line for [places], with values that the user has yet to correct."""
    return f"{toml_key(code)} = {toml_value(({'hall': hall} if hall else {}) | {'aisle': aisle, 'y': 0})}"


def toml_key(key: str) -> str:
    return key if re.fullmatch("[A-Za-z0-9_-]+", key) else toml_value(key)


def toml_value(value: Any) -> str:
    """The standard library only reads TOML. Its texts, numbers and flags are written as in JSON."""
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{toml_key(key)} = {toml_value(entry)}' for key, entry in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
