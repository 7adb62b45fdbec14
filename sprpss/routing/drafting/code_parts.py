"""Cutting codes into their parts, and sorting them into styles: groups whose parts are alike."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from sprpss.routing.drafting.locations import Location
from sprpss.routing.warehouse.patterns import LONGEST_CODE

Value = TypeVar("Value", bound=Hashable)

# What holds for this share of the codes is taken for the rule, so that a few strays do not hide it.
NEARLY_ALL = 0.97
_PART = re.compile(r"([0-9]+|[^\W\d_]+)")
# A sign that no pattern can take, a number too long for any field, and a stand-in such as 00-00-00.
_IN_NO_STYLE = re.compile(r"[{}*]|[0-9]{13}|^[0\W]+$")
_MOST_PARTS = 16
# A number is cut only if chance alone would so rarely give its last digits.
_BY_CHANCE = 0.001
# A style takes in codes with a suffix if it has this many times more without one.
_MORE_THAN_SUFFIXED = 4


class CutCode(NamedTuple):
    """A code as runs of letters or of digits."""

    location: Location
    parts: tuple[str, ...]
    # What stands before each part, and then behind the last. Any of them may be empty.
    separators: tuple[str, ...]
    # Whether the last part is a suffix, which the other codes of its style lack.
    suffixed: bool = False

    @property
    def shape(self) -> str:
        """R1-C12 is a9-a9."""
        kinds = ("9" if part.isdigit() else "a" for part in self.parts)
        return "".join("-" * bool(separator) + kind for separator, kind in zip(self.separators, kinds, strict=False))

    def text(self, last: int) -> str:
        """The code up to and with this part."""
        return "".join(
            separator + part for separator, part in zip(self.separators, self.parts[: last + 1], strict=False)
        )


def usual(values: Iterable[Value]) -> list[Value]:
    """The commonest values, as many as make up nearly all."""
    counts = Counter(values)
    left, found = NEARLY_ALL * counts.total(), []
    for value, count in counts.most_common():
        if left > 0:
            found.append(value)
        left -= count
    return found


def styles_of(locations: Iterable[Location]) -> list[list[CutCode]]:
    """The largest style comes first."""
    by_shape: defaultdict[str, list[CutCode]] = defaultdict(list)
    for location in locations:
        if len(location.code) <= LONGEST_CODE and not _IN_NO_STYLE.search(location.code):
            pieces = _PART.split(location.code)
            cut = CutCode(location, parts=tuple(pieces[1::2]), separators=tuple(pieces[::2]))
            if 0 < len(cut.parts) <= _MOST_PARTS:
                by_shape[cut.shape].append(cut)
    _adopt_suffixed(by_shape)
    styles = (style for cuts in by_shape.values() if cuts for style in _with_numbers_cut(cuts))
    return sorted(styles, key=len, reverse=True)


def _adopt_suffixed(by_shape: dict[str, list[CutCode]]) -> None:
    """A few codes such as A08S or A08.1 belong to the many such as A08."""
    for shape in sorted(by_shape, key=len):
        stem = shape[:-1].rstrip("-")
        if len(by_shape.get(stem, ())) >= _MORE_THAN_SUFFIXED * len(by_shape[shape]):
            lengths = {tuple(map(len, cut.parts)) for cut in by_shape[stem]}
            cuts, by_shape[shape] = by_shape[shape], []
            for cut in cuts:
                suffixed = tuple(map(len, cut.parts[:-1])) in lengths
                by_shape[stem if suffixed else shape].append(cut._replace(suffixed=suffixed))


def _with_numbers_cut(cuts: list[CutCode]) -> Iterator[list[CutCode]]:
    """Cut numbers such as 010203 into their fields. Codes whose number is too short for that are another style."""
    count = len(cuts[0].parts) - cuts[0].suffixed
    columns = [[cut.parts[at] for cut in cuts] for at in range(count)]
    widths = {at: list(_widths_from_the_end(column)) for at, column in enumerate(columns) if column[0].isdigit()}
    styles: defaultdict[tuple[int, ...], list[CutCode]] = defaultdict(list)
    for cut in cuts:
        # The parts that still have a first field once the others are cut off.
        long_enough = tuple(at for at, found in widths.items() if 0 < sum(found) < len(cut.parts[at]))
        for at in reversed(long_enough):
            for width in widths[at]:
                cut = _split(cut, at, width)
        styles[long_enough].append(cut)
    yield from styles.values()


def _split(cut: CutCode, at: int, width: int) -> CutCode:
    number = cut.parts[at]
    parts = (*cut.parts[:at], number[:-width], number[-width:], *cut.parts[at + 1 :])
    return cut._replace(parts=parts, separators=(*cut.separators[: at + 1], "", *cut.separators[at + 1 :]))


def _widths_from_the_end(column: Sequence[str]) -> Iterator[int]:
    """The widths of the fields in these numbers, all but the first. A number of two digits is one field."""
    numbers = set(column)
    if max(map(len, usual(column))) > 2:
        while width := _last_width(numbers):
            yield width
            numbers = {number[:-width] for number in numbers if len(number) > width}


def _last_width(numbers: set[str]) -> int:
    """The width of a field at the end of these numbers, or 0.

    One number counts through all its last digits. Two in a row do not: 0105 is followed by 0201.
    """
    found, values_found = 0, 0
    for width in (1, 2, 3):
        long = sorted(number for number in numbers if len(number) > width)
        heads, tails = usual(int(number[:-width]) for number in long), usual(int(number[-width:]) for number in long)
        if len(heads) < 2 or len(tails) < 2:
            continue
        step = math.gcd(*(tail - tails[0] for tail in tails))
        # The share of all possible endings that occur. In a single number, it would be near 1.
        share = (max(tails) - min(tails) + step) / 10**width
        is_field = share <= 0.9 and share ** len(long) < _BY_CHANCE
        # A wider field with no more values has only gained its leading zero.
        if is_field and (not found or len(tails) <= values_found):
            found, values_found = width, len(tails)
    return found
