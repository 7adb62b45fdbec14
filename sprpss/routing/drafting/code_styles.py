"""Which parts of a style's codes are the aisle and the cell.

Each possible reading gets a cost for how unusual a warehouse it would make. The cheapest is taken, and where another
comes close, the user is told.
"""

import math
import re
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import NamedTuple

from sprpss.basics.fields import shown
from sprpss.routing.drafting.code_parts import NEARLY_ALL, CutCode, usual
from sprpss.routing.drafting.locations import Placement
from sprpss.routing.tables.advice import option
from sprpss.routing.warehouse.codes import cell_number, loose_key

# How many of each thing a warehouse usually has. A count beyond that costs 1 for each doubling or halving.
_AISLES, _CELLS, _LEVELS, _ZONES = (5, 60), (12, 100), (1, 8), (1, 4)
# A reading is sure if it costs less than this, and each other one at least this much more.
_SURE = 3
_SAMPLE = 500
# What each of these adds to the cost of a reading.
_LETTERED_CELL, _NO_LEVEL, _AISLE_ENDS_MIDWAY = 1.5, 1, 1
_SIDE_BEFORE_CELL, _LEVEL_BEFORE_CELL = 1, 2
_ZONE, _COMPOUND_NAME = 1, 0.5
# An unusual count of levels weighs this many times more than one of aisles or cells.
_WEIGHT_OF_LEVELS = 1.5


class Roles(NamedTuple):
    """A reading, by the numbers of parts. The aisle's name runs from the start of the code."""

    aisle_end: int
    cell: int


class Style:
    """Codes whose parts are alike, with their possible readings, the cheapest first. `at` numbers the parts."""

    def __init__(self, cuts: list[CutCode], *, is_main: bool) -> None:
        """Beside the main style, another may well have few aisles."""
        self._aisles = _AISLES if is_main else (1, _AISLES[1])
        self.cuts, self._sample = cuts, cuts[:: len(cuts) // _SAMPLE + 1]
        self._example = next((cut for cut in cuts[len(cuts) // 2 :] if not cut.suffixed), cuts[0])
        self._parts = range(len(self._example.parts) - self._example.suffixed)
        # For each part, the values that it usually has.
        self._values = [usual(cut.parts[at].upper() for cut in cuts) for at in self._parts]
        # The part that the table's column of levels repeats.
        levels = [at for at in self._parts if self._holds(partial(_is_level, at))]
        self._level = levels[-1] if levels and self._varies(levels[-1]) else None
        self._counts: dict[int, int] = {}
        every = list(self._possible())
        agreeing = [roles for roles in every if self._holds(partial(_agrees, roles))]
        self.agrees_with_columns = bool(agreeing)
        self._ranked = sorted(agreeing or every, key=self._cost)

    def placements(self) -> dict[str, Placement]:
        """By code. One with another word before its cell than the rest, as R1-X5 among R1-C5, gets none."""
        if not self._ranked:
            return {}
        roles, found = self._ranked[0], {}
        words = [at for at in range(roles.aisle_end + 1, roles.cell) if self._is_word(at)]
        endings: dict[tuple[object, ...], str] = {}
        for cut in self.cuts:
            cell = cut.parts[roles.cell]
            if all(cut.parts[at].upper() == self._values[at][0] for at in words) and _can_be_a_cell(cell):
                # Only these make a difference to the pattern, so few codes need one of their own.
                form = (
                    cut.separators,
                    *map(len, cut.parts),
                    *(cut.parts[at] for at in self._words),
                    cut.parts[-1].isdigit(),
                )
                ending = endings.get(form) or endings.setdefault(form, self._ending(cut, roles))
                aisle = cut.text(roles.aisle_end)
                found[cut.location.code] = Placement(cut.location.hall, aisle, cell_number(cell), ending=ending)
        return found

    def doubt(self) -> str:
        """What the user should know of the reading that was taken, if it is not sure."""
        best, *others = self._ranked
        rival = others[0] if others and self._cost(others[0]) - self._cost(best) < _SURE else None
        code = self._telling_example(best, rival) if rival else self._example
        taken = f"took {shown(code.location.code)} for {_described(code, best)}"
        if rival:
            advice = option("--pattern", self._pattern_to_offer(code, rival))
            return f"{taken}; if it is {_described(code, rival)}, draft a layout with {advice}"
        # Such codes may just number the pallets or the totes.
        is_one_aisle = self._count_up_to(best.aisle_end) == 1 and not code.location.aisle
        if self._cost(best) >= _SURE or is_one_aisle or not self.agrees_with_columns:
            return f"{taken}, which may well be wrong; if so, draft a layout with their form as --pattern"
        return ""

    def _telling_example(self, best: Roles, rival: Roles) -> CutCode:
        """A code on which the two readings differ, as they do not on 07-01-01."""
        cuts = (cut for cut in (self._example, *self._sample) if cut.suffixed == self._example.suffixed)
        return next((cut for cut in cuts if _described(cut, best) != _described(cut, rival)), self._example)

    def _pattern_to_offer(self, cut: CutCode, roles: Roles) -> str:
        """No layout names the aisles yet. So a name that runs into the next field needs a field for each part."""
        ending, name_parts = self._ending(cut, roles), range(roles.aisle_end + 1)
        if not ending.startswith("{") or len(name_parts) == 1:
            return pattern_of(cut.text(roles.aisle_end), ending)
        return "".join(f"{cut.separators[at]}{{aisle{_width(cut, at, is_cell=False)}}}" for at in name_parts) + ending

    def _holds(self, test: Callable[[CutCode], bool]) -> bool:
        """Whether nearly all codes pass the test."""
        return sum(map(test, self._sample)) >= NEARLY_ALL * len(self._sample)

    def _varies(self, at: int) -> bool:
        return len(self._values[at]) > 1

    def _is_word(self, at: int) -> bool:
        """Whether the part is the same letters in every code, such as Bay."""
        return not self._varies(at) and not self._values[at][0].isdigit()

    @cached_property
    def _words(self) -> list[int]:
        return list(filter(self._is_word, self._parts))

    def _is_apart(self, at: int) -> bool:
        """Whether a separator stands before this part."""
        return bool(self._example.separators[at])

    def _count_up_to(self, last: int) -> int:
        """How many aisles there would be, if their names ended with this part."""
        if last not in self._counts:
            self._counts[last] = len(usual(cut.text(last).upper() for cut in self.cuts))
        return self._counts[last]

    def _possible(self) -> Iterator[Roles]:
        for end in self._parts[:-1]:
            is_one_aisle = not any(map(self._varies, range(end + 1))) and (end == 0 or self._is_apart(end + 1))
            if not self._varies(end) and not is_one_aisle:
                continue
            for cell in self._parts[end + 1 :]:
                is_free = not self._is_word(cell) and self._level not in (end, cell)
                if is_free and all(map(_can_be_a_cell, self._values[cell])):
                    yield Roles(end, cell)

    def _cost(self, roles: Roles) -> float:
        between = [at for at in range(roles.aisle_end + 1, roles.cell) if not self._is_word(at) and at != self._level]
        behind = [at for at in self._parts[roles.cell + 1 :] if not self._is_word(at)]
        cost = self._aisle_cost(roles.aisle_end) + self._unusual(len(self._values[roles.cell]), _CELLS)
        cost += 0 if self._values[roles.cell][0].isdigit() else _LETTERED_CELL
        # Between the aisle and the cell there is sometimes a side, and rarely a level.
        cost += sum(_SIDE_BEFORE_CELL if len(self._values[at]) == 2 else _LEVEL_BEFORE_CELL for at in between)
        cost += sum(_WEIGHT_OF_LEVELS * self._unusual(len(self._values[at]), _LEVELS) for at in (*between, *behind))
        has_level = between or behind or self._level is not None or len(self._parts) == 2
        return cost + (0 if has_level else _NO_LEVEL)

    def _aisle_cost(self, end: int) -> float:
        cost = self._unusual(self._count_up_to(end), self._aisles)
        for at in [at for at in range(end + 1) if self._varies(at)][1:]:
            is_own_field = self._is_apart(at) or self._values[at][0].isdigit() == self._values[at - 1][0].isdigit()
            # What stands before a field of its own is a zone. A1 and B1 are more often plain names.
            cost += _ZONE + self._unusual(self._count_up_to(at - 1), _ZONES) if is_own_field else _COMPOUND_NAME
        # In a code with separators, the aisle usually ends at one.
        ends_midway = not self._is_apart(end + 1) and any(map(self._is_apart, self._parts[end + 1 :]))
        return cost + (_AISLE_ENDS_MIDWAY if ends_midway else 0)

    def _unusual(self, count: int, usually: tuple[int, int]) -> float:
        """The cost of a count. A short list of codes cannot show many different values, and need not."""
        least, most = min(usually[0], len(self.cuts)), usually[1]
        return max(0, math.log2(least / count), math.log2(count / most))

    def _ending(self, cut: CutCode, roles: Roles) -> str:
        """The pattern of a code, from behind its aisle."""
        free = [at for at in self._parts[roles.aisle_end + 1 :] if at != roles.cell and not self._is_word(at)]
        sides = [at for at in free if at < roles.cell and len(self._values[at]) == 2]
        level = self._level or next((at for at in free if at not in sides), None)
        names = dict.fromkeys(sides, "side") | {level: "level", roles.cell: "cell"}
        pieces = []
        for at in range(roles.aisle_end + 1, len(cut.parts)):
            field = f"{{{names.get(at, 'slot')}{_width(cut, at, is_cell=at == roles.cell)}}}"
            pieces += [cut.separators[at], cut.parts[at] if at in self._words else field]
        return "".join(pieces) + cut.separators[-1]


def pattern_of(aisle: str, ending: str) -> str:
    """A name with separators takes a field for each of its parts, unless it runs into the next field."""
    return ("{aisle}" if ending.startswith("{") else re.sub(r"[^\W_]+", "{aisle}", aisle)) + ending


def _width(cut: CutCode, at: int, *, is_cell: bool) -> str:
    """The :A or :2 that makes a field end in the right place. Letters need it, and so do digits beside digits."""
    follows_directly = at > 0 and not cut.separators[at]
    if not cut.parts[at].isdigit():
        return ":A" if is_cell or follows_directly else ""
    after_digits = follows_directly and cut.parts[at - 1].isdigit()
    before_digits = not cut.separators[at + 1] and "".join(cut.parts[at + 1 : at + 2]).isdigit()
    return f":{len(cut.parts[at])}" if after_digits or (before_digits and not is_cell) else ""


def _can_be_a_cell(part: str) -> bool:
    return part.isdigit() or (part.isascii() and len(part) <= 2)


def _is_level(at: int, cut: CutCode) -> bool:
    return bool(cut.location.level) and loose_key(cut.parts[at]) == loose_key(cut.location.level)


def _agrees(roles: Roles, cut: CutCode) -> bool:
    """Whether the columns of the code's row say nothing else. A zone may stand before the aisle."""
    cell, row = cut.parts[roles.cell], cut.location
    same_aisle = loose_key(cut.text(roles.aisle_end)).endswith(loose_key(row.aisle))
    return same_aisle and (row.cell is None or (_can_be_a_cell(cell) and cell_number(cell) == row.cell))


def _described(cut: CutCode, roles: Roles) -> str:
    return f"aisle {shown(cut.text(roles.aisle_end))}, cell {cut.parts[roles.cell]}"
