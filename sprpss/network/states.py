"""The words of the dynamic program: states, the moves between them, and the pattern of a stage.

The program sweeps the floor and decides how often each stretch is walked. The junctions that have both decided and
undecided stretches are the border, and each has a slot in it. Between parallel aisles, the border is the crossings of
the current aisle, and slot k is that of cross-aisle k.

Compiled code holds each of these things as one number. The classes here are for people.
"""

from enum import IntEnum
from functools import lru_cache
from string import ascii_lowercase
from typing import NamedTuple

from sprpss.basics.jit import helper

MOST_SLOTS = 8
# The classes of a junction's degree. Each is also how often a step walks on from such a junction.
UNTOUCHED, ODD, EVEN = 0, 1, 2


class Kind(IntEnum):
    """What a tour does in one corridor, such as a sub-aisle. `top` is the back."""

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


# A move is what a stage decides, as one number. In a corridor it is the number of a Kind. A Step is
#     FIRST_STEP + sum(uses[slot] * 3**slot) + END_UNIT * (end + 1),
# without the last term where it chooses no end.
FIRST_STEP, END_UNIT = len(Kind), 3**MOST_SLOTS


class Step(NamedTuple):
    """How often each slot is walked on to its next junction, and the slot of the end that is chosen here."""

    uses: tuple[int, ...]
    end: int | None = None

    @property
    def label(self) -> str:
        """The paper's name, back cross-aisle first: `11`, `202`."""
        return "".join(map(str, reversed(self.uses))) + ("" if self.end is None else f" end{self.end}")


@lru_cache(maxsize=4096)
def move_of(number: int, width: int) -> Kind | Step:
    """The move with this number, from a border of `width` slots."""
    if number < FIRST_STEP:
        return Kind(number)
    end, digits = divmod(number - FIRST_STEP, END_UNIT)
    return Step(uses=tuple(digits // 3**slot % 3 for slot in range(width)), end=end - 1 if end else None)


class State(NamedTuple):
    """For each slot: the class of its junction's degree, and its component (from 1; 0 when untouched)."""

    degrees: tuple[int, ...]
    components: tuple[int, ...]
    # The tour is complete, and lies behind the border.
    closed: bool = False
    # An open tour has chosen its end.
    ended: bool = False
    # How far a routing policy has come.
    phase: int = 0

    @property
    def name(self) -> str:
        """The paper's name, back cross-aisle first: `UU1c`, `001c`, `EEE2c.a-bc`."""
        count = 1 if self.closed else max(self.components, default=0)
        name = "".join("0UE"[degree] for degree in reversed(self.degrees)) + f"{count}c"
        # The components are spelt out unless their count tells them: where there is one, or where each junction is
        # alone in its own, but for the two odd ones, if those are a pair.
        odd = [part for part, degree in zip(self.components, self.degrees, strict=True) if degree == ODD]
        one_pair = len(odd) == 2 and odd[0] == odd[1]
        touched = len(self.degrees) - self.degrees.count(UNTOUCHED)
        if 1 < count < touched - one_pair:
            lettered = list(zip(ascii_lowercase, reversed(self.components), strict=False))
            parts = ["".join(letter for letter, part in lettered if part == wanted + 1) for wanted in range(count)]
            name += "." + "-".join(sorted(parts, key=lambda part: (len(part), part)))
        return name + "*" * self.ended + "'" * self.phase


# The roles that a slot can have in a stage. The stage's corridor runs from its FRONT to its BACK, and is a dead end
# if it has no BACK. A stage without a corridor is a step, in which slots are CARRIED on to their next junction. A
# junction LEAVES the border after its last stretch. The DEPOT and an END count in the step that takes them away.
FRONT, BACK, CARRIED, LEAVES, DEPOT, END = 1, 2, 4, 8, 16, 32
# A stage's pattern holds the roles of slot k from bit k * ROLE_BITS on. Its transitions depend on nothing else.
ROLE_BITS = 6
# The bits that say FRONT, in any slot.
ANY_FRONT = sum(FRONT << slot * ROLE_BITS for slot in range(MOST_SLOTS))


def slots_with(pattern: int, roles: int) -> list[int]:
    """The slots that have any of these roles."""
    return [slot for slot in range(MOST_SLOTS) if pattern >> slot * ROLE_BITS & roles]


@helper
def sub_aisle_pattern(block: int) -> int:
    """The pattern of a sub-aisle, which runs from the crossing in slot `block` to the next one."""
    return FRONT << block * ROLE_BITS | BACK << (block + 1) * ROLE_BITS


@helper
def step_pattern(blocks: int) -> int:
    """The pattern of the step from one aisle to the next, where there is no terminal."""
    pattern = 0
    for slot in range(blocks + 1):
        pattern |= CARRIED << slot * ROLE_BITS
    return pattern
