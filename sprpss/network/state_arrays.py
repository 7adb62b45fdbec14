"""Many states side by side, so that a rule is applied to all of them at once, and each state as one number."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sprpss.basics.jit import Flags, Ints
from sprpss.network.states import MOST_SLOTS, UNTOUCHED, State

Small = NDArray[np.int8]

# Where each part of a state lies in its code, from the lowest bit up. A slot has two bits for its degree and three for
# its component. The two counts add nothing new: they make the simplest states come first when codes are sorted. The
# width is the number of slots.
_CLOSED, _ENDED, _PHASE, _SLOTS = 0, 1, 2, 4
_SLOT_BITS = 5
_UNTOUCHED_COUNT = _SLOTS + MOST_SLOTS * _SLOT_BITS
_COMPONENT_COUNT, _WIDTH = _UNTOUCHED_COUNT + 4, _UNTOUCHED_COUNT + 8


class States(NamedTuple):
    """The fields of `State`, with one more axis at the end: `degrees[slot]` has that slot's degree in every state."""

    degrees: Small
    components: Small
    closed: Flags
    ended: Flags
    phase: Small
    # The number of the state that each came from, and the move that led here, as far as it is decided.
    source: Ints
    move: Ints

    def where(self, wanted: Flags) -> "States":
        """A copy of some of the states."""
        return States._make([field.compress(wanted, axis=-1) for field in self])

    def widened(self, width: int) -> "States":
        """With untouched junctions added to the border, until it has `width` slots."""
        added = np.zeros((max(0, width - len(self.degrees)), len(self.source)), np.int8)
        return self._replace(degrees=np.vstack([self.degrees, added]), components=np.vstack([self.components, added]))

    def without(self, slots: list[int]) -> "States":
        """With these slots taken out of the border. The later ones move up."""
        kept = [slot for slot in range(len(self.degrees)) if slot not in slots]
        return self._replace(degrees=self.degrees[kept], components=self.components[kept])


def together(parts: Sequence[States]) -> States:
    return States._make([np.concatenate(fields, axis=-1) for fields in zip(*parts, strict=True)])


def empty_code(width: int) -> int:
    """The code of the state in which nothing has been walked."""
    return width << _WIDTH | width << _UNTOUCHED_COUNT


def closed_code(width: int) -> int:
    return empty_code(width) | 1 << _CLOSED


def pack(states: States) -> Ints:
    """Each state's code. Components are numbered by first appearance, so that equal partitions get equal codes."""
    width, count = states.degrees.shape
    numbered, component_count = np.zeros_like(states.components), np.zeros(count, np.int8)
    codes = np.full(count, width << _WIDTH)
    for slot, degree in enumerate(states.degrees):
        # Where a component appears for the first time, all its slots get the next number.
        appears = (degree != UNTOUCHED) & (numbered[slot] == 0)
        component_count += appears
        numbered += (appears & (states.components == states.components[slot])) * component_count
        from_zero = np.maximum(numbered[slot] - 1, 0)
        codes |= (degree << 3 | from_zero).astype(np.int64) << _shift(slot)
    untouched = (states.degrees == UNTOUCHED).sum(axis=0)
    parts = {_CLOSED: states.closed, _ENDED: states.ended, _PHASE: states.phase}
    for shift, part in (parts | {_UNTOUCHED_COUNT: untouched, _COMPONENT_COUNT: component_count}).items():
        codes |= part.astype(np.int64) << shift
    return codes


def unpack(codes: Ints) -> States:
    """The states with these codes, which are all of one width."""
    shifts = np.array([_shift(slot) for slot in range(int(codes[0]) >> _WIDTH)], np.int64)
    slots = (codes >> shifts[:, None] & 0b11111).astype(np.int8)
    degrees = slots >> 3
    return States(
        degrees=degrees,
        components=((slots & 0b111) + 1) * (degrees != UNTOUCHED),
        closed=(codes >> _CLOSED & 1).astype(np.bool_),
        ended=(codes >> _ENDED & 1).astype(np.bool_),
        phase=(codes >> _PHASE & 0b11).astype(np.int8),
        source=np.arange(len(codes)),
        move=np.zeros(len(codes), np.int64),
    )


def states_of(codes: Ints) -> list[State]:
    states = unpack(codes)
    fields = states.degrees.T, states.components.T, states.closed, states.ended, states.phase
    rows = zip(*(field.tolist() for field in fields), strict=True)
    return [State(tuple(degrees), tuple(components), *flags) for degrees, components, *flags in rows]


@lru_cache(maxsize=2**16)
def state_of(code: int) -> State:
    return states_of(np.array([code]))[0]


def _shift(slot: int) -> int:
    return _SLOTS + (MOST_SLOTS - 1 - slot) * _SLOT_BITS
