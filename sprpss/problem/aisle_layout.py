"""A layout of parallel aisles, with its terminals and closed stretches."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, ClassVar, NamedTuple

from sprpss.basics import fields, limits
from sprpss.basics.errors import InputError
from sprpss.problem.points import Place, Point


class Terminal(NamedTuple):
    """Where a tour starts or ends: on a cross-aisle, either at an `aisle` or at any `x`, and `offset` away from it."""

    aisle: int | None = None
    cross_aisle: int = 0
    offset: float = 0
    x: float | None = None

    @classmethod
    def from_dict(cls, data: Any, place: str) -> "Terminal":
        return cls(**fields.record(data, place, ["cross_aisle"], ["aisle", "x", "offset"]))

    def to_dict(self) -> dict[str, Any]:
        where = {"x": self.x} if self.aisle is None else {"aisle": self.aisle}
        return {**where, "cross_aisle": self.cross_aisle, **({"offset": self.offset} if self.offset else {})}


class Closed(NamedTuple):
    """A stretch of an `aisle`, by y, or of a `cross_aisle`, by x. Nobody walks strictly between `start` and `stop`."""

    aisle: int | None = None
    cross_aisle: int | None = None
    start: float = -math.inf
    stop: float = math.inf

    def to_dict(self) -> dict[str, Any]:
        keys = {"aisle": self.aisle, "cross_aisle": self.cross_aisle, "from": self.start, "to": self.stop}
        return {key: value for key, value in keys.items() if value not in (None, -math.inf, math.inf)}


CLOSED_KEYS = ("aisle", "cross_aisle", "from", "to")


@dataclass(frozen=True)
class AisleLayout:
    """Aisles at the x coordinates `aisles`, joined by cross-aisles at the y coordinates `cross_aisles`, front first.

    A tour starts at the depot. It ends there too, or at the best of `ends` where there are any. It keeps out of
    the stretches that are `closed`.
    """

    aisles: tuple[float, ...]
    cross_aisles: tuple[float, ...]
    depot: Terminal
    ends: tuple[Terminal, ...] = ()
    closed: tuple[Closed, ...] = ()
    # Only a graph has named nodes.
    names: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        keep = object.__setattr__  # The class is frozen.
        keep(self, "aisles", _ascending(self.aisles, "layout.aisles", 1, limits.AISLES))
        keep(self, "cross_aisles", _checked_cross_aisles(self.cross_aisles))
        keep(self, "depot", self._checked_terminal(self.depot, "layout.depot"))
        ends = fields.items(self.ends, "layout.ends", limits.ENDS)
        keep(self, "ends", tuple(self._checked_terminal(end, f"layout.ends[{i}]") for i, end in enumerate(ends)))
        keep(self, "closed", self._checked_stretches(self.closed))

    def _checked_terminal(self, terminal: Any, place: str) -> Terminal:
        if not isinstance(terminal, Terminal):
            terminal = Terminal.from_dict(terminal, place)
        aisle, cross_aisle, offset, x = terminal
        if (aisle is None) == (x is None):
            raise InputError(f"{place}: give either 'aisle' or 'x'")
        return Terminal(
            None if aisle is None else fields.index(aisle, f"{place}.aisle", len(self.aisles), "aisles"),
            fields.index(cross_aisle, f"{place}.cross_aisle", len(self.cross_aisles), "cross-aisles"),
            fields.number(offset, f"{place}.offset", 0),
            None if x is None else fields.number(x, f"{place}.x"),
        )

    def _checked_stretches(self, given: Any) -> tuple[Closed, ...]:
        entries = fields.items(given, "layout.closed", limits.CLOSED_STRETCHES)
        if not entries:
            return ()
        # With closed stretches, the floor is searched like a graph whose nodes are the crossings.
        if self.node_count > limits.GRAPH_NODES:
            raise InputError(
                f"layout.closed: the layout has {self.node_count:,} crossings, "
                f"past the limit of {limits.GRAPH_NODES:,} for one with closed stretches"
            )
        xs = [self.aisles[0], self.aisles[-1], *(self.point(terminal)[0] for terminal in (self.depot, *self.ends))]
        width = min(xs), max(xs)
        return tuple(self._checked_stretch(entry, f"layout.closed[{i}]", width) for i, entry in enumerate(entries))

    def _checked_stretch(self, entry: Any, place: str, width: tuple[float, float]) -> Closed:
        """`width` is the least and the greatest x of the floor."""
        found = fields.record(entry.to_dict() if isinstance(entry, Closed) else entry, place, [], CLOSED_KEYS)
        if ("aisle" in found) == ("cross_aisle" in found):
            raise InputError(f"{place}: give either 'aisle' or 'cross_aisle'")
        start = fields.number(found["from"], f"{place}.from") if "from" in found else -math.inf
        stop = fields.number(found["to"], f"{place}.to") if "to" in found else math.inf
        if start >= stop:
            raise InputError(f"{place}: 'from' must be less than 'to', but they are {start} and {stop}")
        if "aisle" in found:
            aisle = fields.index(found["aisle"], f"{place}.aisle", len(self.aisles), "aisles")
            closed, extent = Closed(aisle=aisle, start=start, stop=stop), "aisles run from y"
            least, most = self.cross_aisles[0], self.cross_aisles[-1]
        else:
            number = fields.index(found["cross_aisle"], f"{place}.cross_aisle", len(self.cross_aisles), "cross-aisles")
            closed, extent = Closed(cross_aisle=number, start=start, stop=stop), "cross-aisles run from x"
            least, most = width
        if stop < least or start > most:
            raise InputError(f"{place}: the stretch is outside the layout, whose {extent} = {least} to {most}")
        depot_x, _ = self.point(self.depot)
        if closed.cross_aisle == self.depot.cross_aisle and start < depot_x < stop and depot_x not in self.aisles:
            raise InputError(f"{place}: the depot, at x = {depot_x}, lies inside this closed stretch")
        return closed

    def __hash__(self) -> int:
        """Caches ask for it with every order, so it leaves out the long lists."""
        return hash((len(self.aisles), self.aisles[-1], self.cross_aisles[-1], self.depot, len(self.closed)))

    @property
    def blocks(self) -> int:
        return len(self.cross_aisles) - 1

    @property
    def cross_aisle_count(self) -> int:
        """On a graph it is 0, so this also tells the two kinds of layout apart."""
        return len(self.cross_aisles)

    @property
    def node_count(self) -> int:
        """The number of crossings, which are the nodes of this floor."""
        return len(self.aisles) * len(self.cross_aisles)

    @property
    def sub_aisle_length(self) -> float:
        """The mean over the blocks."""
        return (self.cross_aisles[-1] - self.cross_aisles[0]) / self.blocks

    @property
    def offset(self) -> float:
        """What every tour walks off the cross-aisles: the depot's offset, both ways unless there are ends."""
        return self.depot.offset * (1 if self.ends else 2)

    def staying(self) -> tuple[tuple[Point, ...], tuple[str, ...]]:
        """The path and the nodes of the tour that never leaves the depot."""
        return (self.point(self.depot),), ()

    def sub_aisle_at(self, x: float, front: float) -> tuple[int | None, int | None]:
        """The aisle at an x, if there is one, and the block behind the cross-aisle at the y `front`."""
        aisle = bisect_left(self.aisles, x)
        return (aisle if x in self.aisles[aisle : aisle + 1] else None), bisect_left(self.cross_aisles, front)

    def checked_place(self, aisle: Any, position: Any, node: Any, place: str) -> Place:
        """Where a stock row lies, in normal form. `place` is the row's place in the input, for an error."""
        if node is not None or aisle is None or position is None:
            raise InputError(f"{place}: between parallel aisles, stock has an 'aisle' and a 'position' and no 'node'")
        aisle = fields.index(aisle, f"{place}.aisle", len(self.aisles), "aisles")
        position = fields.number(position, f"{place}.position")
        front, back = self.cross_aisles[0], self.cross_aisles[-1]
        if not front <= position <= back:
            raise InputError(f"{place}.position: {position} is outside the layout, which runs from {front} to {back}")
        return aisle, position, None

    def is_place(self, aisle: Any, y: Any, node: Any) -> bool:
        """Whether `checked_place` would return these as they are. This is many times faster."""
        in_aisle = type(aisle) is int and 0 <= aisle < len(self.aisles) and node is None
        return in_aisle and (type(y) is float or type(y) is int) and self.cross_aisles[0] <= y <= self.cross_aisles[-1]

    def numbered(self, aisles: Any, positions: Any, nodes: Any) -> tuple[Sequence[int], Sequence[float]]:
        """Many places as compiled code has them: a whole number and a y for each."""
        return aisles, positions

    def point(self, terminal: Terminal) -> Point:
        """Where a terminal meets its cross-aisle."""
        x = self.aisles[terminal.aisle] if terminal.aisle is not None else terminal.x
        assert x is not None
        return x, self.cross_aisles[terminal.cross_aisle]

    def offsets(self, last: Point) -> float | None:
        """What a tour whose path stops at `last` walks off the cross-aisles, or None where no tour may stop there."""
        back = [end.offset for end in self.ends or (self.depot,) if self.point(end) == last]
        return self.depot.offset + min(back) if back else None

    def to_dict(self) -> dict[str, Any]:
        data = {"aisles": list(self.aisles), "cross_aisles": list(self.cross_aisles), "depot": self.depot.to_dict()}
        optional = {"ends": [end.to_dict() for end in self.ends], "closed": [part.to_dict() for part in self.closed]}
        return data | {key: entries for key, entries in optional.items() if entries}


def _checked_cross_aisles(values: Any) -> tuple[float, ...]:
    if len(fields.items(values, "layout.cross_aisles", limits.BLOCKS + 1)) == 1:
        raise InputError(
            "layout.cross_aisles: needs at least 2, found 1; where the aisles are dead ends, put a second "
            "cross-aisle at their far end, and list it under 'closed'"
        )
    return _ascending(values, "layout.cross_aisles", 2, limits.BLOCKS + 1)


def _ascending(values: Any, place: str, least: int, most: int) -> tuple[float, ...]:
    checked = tuple(fields.number(value, f"{place}[{i}]") for i, value in enumerate(fields.items(values, place, most)))
    if len(checked) < least:
        raise InputError(f"{place}: needs at least {least}, found {len(checked)}")
    for i, (before, after) in enumerate(pairwise(checked), 1):
        if after <= before:
            raise InputError(f"{place}[{i}]: coordinates must ascend, but {after} follows {before}")
    return checked
