"""The state space: all states that the rules reach, and their transitions as tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sprpss.network import policy_rules
from sprpss.network.states import Kind, Marks, State, Step, after_action, closed_state, empty_state, steps

EMPTY, CLOSED = 0, 1
# A move is what labels a transition: a Kind, or from this number on, a Step.
FIRST_STEP = len(Kind)


class Tables(NamedTuple):
    """All transitions as arrays. Table `t` is rows `first[t]` up to `first[t + 1]`, sorted by tail.

    The first tables are those of the blocks, front first. One table of steps follows for each kind of aisle.
    """

    first: NDArray[np.int64]
    tail: NDArray[np.uint32]
    move: NDArray[np.uint32]
    head: NDArray[np.uint32]
    # has[t, move]: whether table t has a transition with that move.
    has: NDArray[np.bool_]
    # uses[move, cross_aisle], and end[move] (a cross-aisle, or -1), as in Step.
    uses: NDArray[np.int64]
    end: NDArray[np.int64]
    states: int


@dataclass(frozen=True, eq=False)
class StateSpace:
    blocks: int
    marks: tuple[Marks, ...]
    states: tuple[State, ...]
    moves: tuple[Kind | Step, ...]
    tables: Tables

    def transitions(self, table: int) -> Iterator[tuple[State, Kind | Step, State]]:
        """The rows of a table: that of a block, or number `blocks + i` for the steps from an aisle with `marks[i]`."""
        tables = self.tables
        for row in range(tables.first[table], tables.first[table + 1]):
            yield self.states[tables.tail[row]], self.moves[tables.move[row]], self.states[tables.head[row]]


def general_space(blocks: int) -> StateSpace:
    """The space of the printed tables: closed tours, with the depot on any cross-aisle."""
    return state_space(blocks, (Marks(), *(Marks(depot) for depot in range(blocks + 1))))


@lru_cache(maxsize=64)
def state_space(blocks: int, marks: tuple[Marks, ...], policy: str = "optimal") -> StateSpace:
    """The states that can be reached on a floor whose aisles each carry one of `marks`."""
    open_tour = any(mark.ends for mark in marks)
    near = next(mark.depot for mark in marks if mark.depot is not None)
    kinds = list(Kind) if policy == "midpoint" else list(Kind)[: Kind.FAR_TOP]
    states = [empty_state(blocks), closed_state(blocks)]
    numbers = {state: number for number, state in enumerate(states)}
    moves: dict[Kind | Step, int] = {kind: kind.value for kind in Kind}
    rows: list[list[tuple[int, int, int]]] = [[] for _ in range(blocks + len(marks))]

    def add(table: int, tail: int, move: Kind | Step, head: State) -> None:
        if numbers.setdefault(head, len(states)) == len(states):
            states.append(head)
        rows[table].append((tail, moves.setdefault(move, len(moves)), numbers[head]))

    for tail, state in enumerate(states):  # `states` grows as the search goes on.
        for kind in kinds:
            phase = policy_rules.next_phase(policy, near, state, kind)
            for block in range(blocks):
                if phase is not None and (head := after_action(state, block, kind)):
                    add(block, tail, kind, head if phase == head.phase else head._replace(phase=phase))
        for table, mark in enumerate(marks, blocks):
            for step, head in steps(state, mark, open_tour):
                if policy_rules.allows_step(policy, near, step):
                    add(table, tail, step, head)
    return StateSpace(blocks, marks, tuple(states), tuple(moves), _tables(rows, list(moves), blocks, len(states)))


def _tables(rows: list[list[tuple[int, int, int]]], moves: list[Kind | Step], blocks: int, states: int) -> Tables:
    tail, move, head = np.array([row for table in rows for row in table], np.uint32).T.copy()
    first = np.cumsum([0, *map(len, rows)], dtype=np.int64)
    has = np.zeros((len(rows), len(moves)), np.bool_)
    has[np.repeat(np.arange(len(rows)), np.diff(first)), move] = True
    as_steps = [step if isinstance(step, Step) else Step((0,) * (blocks + 1)) for step in moves]
    uses = np.array([step.uses for step in as_steps], np.int64)
    end = np.array([-1 if step.end is None else step.end for step in as_steps], np.int64)
    return Tables(first, tail, move, head, has, uses, end, states)
