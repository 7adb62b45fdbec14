"""The states of the dynamic program, and their transitions, from the rules of a walk.

The program sweeps the floor from left to right and decides how often each stretch is walked. A set of stretches is a
tour when it is connected, touches the depot, and leaves every crossing with even degree. So all that the future needs
to know of the past is, for the crossings of the current aisle, the class of their degree and which are connected.

An open tour obeys the same rules once the depot and one end have each been given a loose half-edge.
"""

from collections.abc import Iterator
from enum import IntEnum
from itertools import product
from string import ascii_lowercase
from typing import NamedTuple

UNTOUCHED, ODD, EVEN = 0, 1, 2


class Kind(IntEnum):
    """What a tour does in one sub-aisle. `top` is the back."""

    VOID = 0
    ONE_PASS = 1
    TWO_PASS = 2
    TOP = 3
    BOTTOM = 4
    GAP = 5
    # Like TOP and BOTTOM, but past the middle. Only the midpoint policy tells them apart.
    FAR_TOP = 6
    FAR_BOTTOM = 7

    @property
    def label(self) -> str:
        """The paper's name."""
        return ("void", "1pass", "2pass", "top", "bottom", "gap", "top", "bottom")[self]


# How many edges each kind adds to the sub-aisle's (front, back) crossing.
_EDGES = ((0, 0), (1, 1), (2, 2), (0, 2), (2, 0), (2, 2), (0, 2), (2, 0))


class State(NamedTuple):
    """Per cross-aisle, front first: the crossing's degree class, and its component (from 1; 0 when untouched)."""

    degrees: tuple[int, ...]
    components: tuple[int, ...]
    # The tour is complete, and lies to the left.
    closed: bool = False
    # An open tour has chosen its end.
    ended: bool = False
    # How far a routing policy has come.
    phase: int = 0

    @property
    def name(self) -> str:
        """The paper's name, back cross-aisle first: `UU1c`, `001c`, `EEE2c.a-bc`."""
        count = 1 if self.closed else max(self.components)
        name = "".join("0UE"[degree] for degree in reversed(self.degrees)) + f"{count}c"
        odd = [part for part, degree in zip(self.components, self.degrees, strict=True) if degree == ODD]
        one_pair = len(odd) == 2 and odd[0] == odd[1]
        touched = len(self.degrees) - self.degrees.count(UNTOUCHED)
        if 1 < count < touched - one_pair:
            lettered = list(zip(ascii_lowercase, reversed(self.components), strict=False))
            parts = ["".join(letter for letter, part in lettered if part == wanted + 1) for wanted in range(count)]
            name += "." + "-".join(sorted(parts, key=lambda part: (len(part), part)))
        return name + "*" * self.ended + "'" * self.phase


class Marks(NamedTuple):
    """The terminals at one aisle, by cross-aisle."""

    depot: int | None = None
    ends: tuple[int, ...] = ()


class Step(NamedTuple):
    """How often each cross-aisle is walked to the next aisle, front first, and the end that is chosen here."""

    uses: tuple[int, ...]
    end: int | None = None

    @property
    def label(self) -> str:
        """The paper's name, back cross-aisle first: `11`, `202`."""
        return "".join(map(str, reversed(self.uses))) + ("" if self.end is None else f" end{self.end}")


def empty_state(blocks: int) -> State:
    return State((UNTOUCHED,) * (blocks + 1), (0,) * (blocks + 1))


def closed_state(blocks: int) -> State:
    return empty_state(blocks)._replace(closed=True)


def after_action(state: State, block: int, kind: Kind) -> State | None:
    """The state after a sub-aisle has taken an action, or None where the rules forbid it."""
    if kind == Kind.VOID:
        return state
    if state.closed:
        return None
    degrees, components = list(state.degrees), list(state.components)
    front_edges, back_edges = _EDGES[kind]
    _attach(degrees, components, block, front_edges)
    _attach(degrees, components, block + 1, back_edges)
    if kind in (Kind.ONE_PASS, Kind.TWO_PASS):
        front, back = components[block : block + 2]
        components = [front if part == back else part for part in components]
    return State(tuple(degrees), _renumbered(components), False, state.ended, state.phase)


def steps(state: State, marks: Marks, open_tour: bool) -> Iterator[tuple[Step, State]]:
    """Every way to go on to the next aisle, with the state there."""
    if state.closed:
        if marks.depot is None:
            yield Step(state.degrees), state
        return
    for end in (None,) if state.ended else (None, *marks.ends):
        degrees, components = list(state.degrees), list(state.components)
        if marks.depot is not None:
            _attach(degrees, components, marks.depot, 1 if open_tour else 2)
        if end is not None:
            _attach(degrees, components, end, 1)
        parts = set(components) - {0}
        # Every crossing is left even. An edge from an untouched crossing would be a dead end.
        for uses in product(*(((0,), (1,), (0, 2))[degree] for degree in degrees)):
            carried = [part if count else 0 for part, count in zip(components, uses, strict=True)]
            if parts.issubset(carried):
                yield (
                    Step(uses, end),
                    State(uses, _renumbered(carried), False, state.ended or end is not None, state.phase),
                )
            elif len(parts) == 1:
                yield Step(uses, end), closed_state(len(uses) - 1)


def _attach(degrees: list[int], components: list[int], crossing: int, edges: int) -> None:
    if edges:
        degrees[crossing] = ODD if (degrees[crossing] + edges) % 2 else EVEN
        components[crossing] = components[crossing] or max(components) + 1


def _renumbered(components: list[int]) -> tuple[int, ...]:
    """Components numbered by first appearance, so that equal partitions compare equal."""
    numbers = {0: 0}
    return tuple([numbers.setdefault(part, len(numbers)) for part in components])
