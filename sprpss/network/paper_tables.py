"""The state space of parallel aisles as the paper prints it: every state, and a table for each block and each step."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sprpss.basics.jit import Ints
from sprpss.network.state_arrays import closed_code, empty_code, states_of
from sprpss.network.states import DEPOT, ROLE_BITS, Kind, State, Step, move_of, step_pattern, sub_aisle_pattern
from sprpss.network.transitions import Rules, transitions


@dataclass(frozen=True, eq=False)
class StateSpace:
    blocks: int
    states: tuple[State, ...]
    # The states' codes, ascending, and the pattern of each table.
    codes: Ints
    patterns: tuple[int, ...]

    def transitions(self, table: int) -> Iterator[tuple[State, Kind | Step, State]]:
        """The rows of a table: a block's, or `blocks` for a step, or `blocks + 1 + k` with the depot in slot k."""
        tails, moves, head_codes = transitions(self.codes, self.patterns[table], Rules())
        heads = self.codes.searchsorted(head_codes)
        for tail, move, head in zip(tails.tolist(), moves.tolist(), heads.tolist(), strict=True):
            yield self.states[tail], move_of(move, self.blocks + 1), self.states[head]


@lru_cache(maxsize=8)
def general_space(blocks: int) -> StateSpace:
    """The states that closed tours can reach, with the depot on any cross-aisle."""
    at_depot = [step_pattern(blocks) | DEPOT << slot * ROLE_BITS for slot in range(blocks + 1)]
    patterns = (*map(sub_aisle_pattern, range(blocks)), step_pattern(blocks), *at_depot)
    known = new = np.array([empty_code(blocks + 1), closed_code(blocks + 1)])
    while len(new):
        reached = np.concatenate([transitions(new, pattern, Rules()).head_codes for pattern in patterns])
        new = np.setdiff1d(reached, known)
        known = np.union1d(known, new)
    return StateSpace(blocks=blocks, states=tuple(states_of(known)), codes=known, patterns=patterns)
