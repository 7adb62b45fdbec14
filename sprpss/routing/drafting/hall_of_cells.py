"""Halls from the names of aisles and the numbers of cells, at guessed distances."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from sprpss.basics.fields import shown, tidy
from sprpss.routing.drafting.code_placements import common_start, fewest_patterns
from sprpss.routing.drafting.draft import HallDraft
from sprpss.routing.drafting.locations import Placement
from sprpss.routing.drafting.strays import runs
from sprpss.routing.tables.table import listed
from sprpss.routing.warehouse.codes import natural_key

# With more kinds of name than this, the kinds are not taken for halls.
_MOST_KINDS = 6


class Gaps(NamedTuple):
    """From one aisle to the next, and from one cell to the next. None leaves it to a guess."""

    aisle: float | None = None
    cell: float | None = None

    @property
    def between_aisles(self) -> float:
        return self.aisle or 3

    @property
    def between_cells(self) -> float:
        return self.cell or 1.5


def by_hall(placements: Mapping[str, Placement], *, by_names: bool) -> dict[str, dict[str, Placement]]:
    """The largest hall first. Where no column names the halls, aisles with another kind of name are another hall."""
    kinds = {aisle: _kind(aisle) for aisle in {place.aisle for place in placements.values()}}
    has_halls = any(place.hall for place in placements.values())
    by_kind = by_names and not has_halls and len(set(kinds.values())) <= _MOST_KINDS
    groups: defaultdict[str, dict[str, Placement]] = defaultdict(dict)
    for code, place in placements.items():
        groups[kinds[place.aisle] if by_kind else place.hall][code] = place
    halls: dict[str, dict[str, Placement]] = {}
    for key, group in sorted(groups.items(), key=lambda entry: -len(entry[1])):
        names = _in_sequence({place.aisle for place in group.values()})
        name = "" if by_kind else key
        if by_kind and halls:  # Each but the first goes by what its aisles' names share.
            name = common_start(names) or names[0]
        name = name.replace(":", " ").strip(" -./") or "main"
        while name in halls:
            name += "+"
        halls[name] = group
    return halls


def _kind(aisle: str) -> str:
    """A and AB are of one kind. A1 and A12 are of a second, and MZ1 is of a third."""
    return "" if aisle.isalpha() else re.sub(r"[^\W\d_]", "a", re.sub("[0-9]+", "9", aisle))


def _in_sequence(aisles: Collection[str]) -> list[str]:
    """AA comes after all the single letters. Without an AA, an HH more likely stands beside H."""
    if all(map(str.isalpha, aisles)) and "AA" in aisles:
        return sorted(aisles, key=lambda name: (len(name), name.lower()))
    return sorted(aisles, key=natural_key)


def hall_of(placements: Mapping[str, Placement], gaps: Gaps, *, by_position: bool = False) -> HallDraft:
    """With `by_position`, the placements have a y and no cell."""
    names = _in_sequence({place.aisle for place in placements.values()})
    along = sorted({place.along for place in placements.values()})
    locations: dict[str, Any] = {}
    comments = {
        "aisles": "GUESS: each aisle's x; racks that face each other share one",
        "cross_aisles": "GUESS; add any between, as middle = 18",
        "cells": "GUESS: their y; a list of such runs leaves gaps",
        "facing": "GUESS; if cells 1 and 2 face each other: true, and halve count",
    }
    if patterns := fewest_patterns(placements):
        locations["pattern"] = list(patterns) if len(patterns) > 1 else next(iter(patterns))
        comments["pattern"] = "GUESS: " + "; ".join(reading_of(code, placements[code]) for code in patterns.values())
    if by_position:
        front, back = min(0, along[0]), along[-1] + gaps.between_cells
        locations["cells"] = along
        del comments["cells"]
    else:
        front = 0
        back, cell_keys = _even_cells([int(cell) for cell in along], gaps.between_cells)
        locations |= cell_keys
    # Names such as 1L, 1R, 2L and 2R are the two sides of an aisle.
    sides = 2 if names == [f"{name[:-1]}{side}" for name in names[::2] for side in "LR"] else 1
    keys = {
        "aisles": {name: tidy(at // sides * gaps.between_aisles) for at, name in enumerate(names)},
        "cross_aisles": {"front": tidy(front), "back": tidy(back)},
        "locations": locations,
    }
    return HallDraft(keys, comments)


def _even_cells(numbers: list[int], gap: float) -> tuple[float, dict[str, Any]]:
    """The y of the back cross-aisle, and the keys of `locations` that space these ascending cells evenly."""
    # Cells that are numbered 10, 20, 30 are one gap apart.
    stride = math.gcd(*(b - a for a, b in pairwise(numbers))) if len(numbers) > 3 else 1
    # The tables may well lack the first few cells of an aisle.
    first_cell = 1 if stride == 1 and 1 <= numbers[0] <= 10 else numbers[0]
    step, count = gap / stride, numbers[-1] - first_cell + 1
    keys: dict[str, Any] = {"cells": {"first": tidy(gap), "step": tidy(round(step, 6)), "count": count}}
    if first_cell != 1:
        keys["first_cell"] = first_cell
    return 2 * gap + (count - 1) * step, keys | {"facing": False}


def reading_of(code: str, place: Placement) -> str:
    return f"{shown(code)} is aisle {place.aisle}, cell {place.along}"


def doubts(placements: Mapping[str, Placement]) -> Iterator[str]:
    """Where the names and numbers of a hall do not say what they are taken to say."""
    cells: defaultdict[str, set[float]] = defaultdict(set)
    for place in placements.values():
        cells[place.aisle].add(place.along)
    spans = sorted((min(numbers), max(numbers)) for numbers in cells.values() if len(numbers) > 3)
    if len(spans) > 1 and all(before[1] < after[0] for before, after in pairwise(spans)):
        yield (
            "the cells' numbers go on from aisle to aisle, so the aisles come out too long; "
            "give each location its aisle and position in a table of locations"
        )
    lone_names = [run[0] for run in runs(list(cells)) if len(run) == 1]
    if len(cells) > 1 and any(len(name) > 1 and name.isalpha() for name in lone_names):
        yield f"the aisles' names do not count up, so their sequence is a guess: {listed(_in_sequence(cells), 20)}"
