"""The aisle and the cell of each code, and the patterns that say so."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from sprpss.basics.fields import shown
from sprpss.routing.drafting.code_parts import styles_of
from sprpss.routing.drafting.code_styles import Style, pattern_of
from sprpss.routing.drafting.locations import Location, Placement
from sprpss.routing.drafting.strays import in_racks
from sprpss.routing.tables.cells import keyword
from sprpss.routing.warehouse.codes import cell_number
from sprpss.routing.warehouse.patterns import Pattern

_AISLE_AND_CELL = [{"aisle", "cell"}]
# A style is read if it has `_ENOUGH` codes, or at least `_FEWEST` that make up this share of all.
_ENOUGH, _FEWEST, _SHARE = 10, 3, 0.02
_MOST_STYLES = _MOST_PATTERNS = 20


class ReadCodes(NamedTuple):
    # By code, without the strays.
    placements: dict[str, Placement]
    doubts: list[str]
    agree_with_columns: bool


def read_codes(locations: Sequence[Location], forms: Sequence[str]) -> ReadCodes:
    """The codes that fit one of the user's `forms` are read by it. The others' styles are guessed."""
    given = _by_patterns(locations, [Pattern(form, None, _AISLE_AND_CELL, "pattern") for form in forms])
    fitting = {place.pattern for place in given.values()}
    groups = styles_of(location for location in locations if location.code not in given)[:_MOST_STYLES]
    is_tiny = len(locations) <= _ENOUGH
    least = 1 if is_tiny else min(_ENOUGH, max(_FEWEST, _SHARE * len(locations)))
    styles = [Style(cuts, is_main=cuts is groups[0] and not given) for cuts in groups if len(cuts) >= least]
    by_style = [style.placements() for style in styles]
    placements = in_racks(given | {code: place for found in by_style for code, place in found.items()})
    used = [style for style, found in zip(styles, by_style, strict=True) if not placements.keys().isdisjoint(found)]
    doubts = [*filter(None, (style.doubt() for style in used)), *_shared_aisles(by_style, placements)]
    doubts += [f"left out the pattern {shown(form)}, which places no code" for form in forms if form not in fitting]
    return ReadCodes(_with_patterns(placements), doubts, all(style.agrees_with_columns for style in used))


def _shared_aisles(by_style: list[dict[str, Placement]], placements: dict[str, Placement]) -> Iterator[str]:
    """A-01-1 and A001 may be two kinds of storage, far apart."""
    examples: dict[str, str] = {}
    for codes in by_style:
        own = {placements[code].aisle: code for code in codes if code in placements}
        if aisle := next(filter(examples.__contains__, own), None):
            yield f"took {shown(examples[aisle])} and {shown(own[aisle])} for one aisle, though their styles differ"
        examples = own | examples


def _by_patterns(locations: Sequence[Location], patterns: list[Pattern]) -> dict[str, Placement]:
    found: dict[str, Placement] = {}
    for pattern in patterns:
        for location in locations:
            with suppress(ValueError):
                if location.code not in found and (parts := pattern.parts(keyword(location.code))):
                    aisle, cell = parts["aisle"].upper(), cell_number(parts["cell"])
                    found[location.code] = Placement(location.hall, aisle, cell, pattern.form)
    return found


def _with_patterns(placements: dict[str, Placement]) -> dict[str, Placement]:
    """What all aisles start with, such as WH/Stock/, goes from their names into the pattern."""
    names = list({place.aisle for place in placements.values()})
    prefix = re.sub(r"[^\W_]*$", "", common_start(names))
    if any(place.pattern for place in placements.values()):
        prefix = ""
    finished = {}
    for place in set(placements.values()):
        aisle = place.aisle.removeprefix(prefix)
        finished[place] = place._replace(aisle=aisle, pattern=place.pattern or prefix + pattern_of(aisle, place.ending))
    return {code: finished[place] for code, place in placements.items()}


def common_start(names: list[str]) -> str:
    return os.path.commonprefix(names)  # noqa: RUF071 (it is characters that are to be compared, not folders)


def fewest_patterns(placements: Mapping[str, Placement]) -> dict[str, str]:
    """The patterns for a hall's codes, in the sequence in which to try them, each with a code that it reads."""
    aisles = {place.aisle for place in placements.values()}
    codes: defaultdict[str, list[str]] = defaultdict(list)
    for code, place in placements.items():
        if place.pattern:
            codes[place.pattern].append(code)
    # A code from amid the list shows more than the first, such as 01-01-1, whose parts are all alike.
    examples = {form: some[len(some) * 2 // 5] for form, some in codes.items()}
    kept: list[Pattern] = []
    for form in sorted(codes, key=lambda form: -len(codes[form]))[:_MOST_PATTERNS]:
        code = examples[form]
        # A last field takes any rest, so a pattern serves for those that merely go on after it.
        with suppress(ValueError):
            if not any(form.startswith(pattern.form) and pattern.parts(keyword(code)) for pattern in kept):
                kept.append(Pattern(form, aisles, _AISLE_AND_CELL, "pattern"))
    # A pattern with more fields takes fewer codes that are not its own.
    kept.sort(key=lambda pattern: -pattern.form.count("{"))
    return {pattern.form: examples[pattern.form] for pattern in kept}
