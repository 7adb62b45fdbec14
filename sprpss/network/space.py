"""`Space`: the tables of transitions, derived as far as orders need them and kept for later ones.

A layer is the set of states between two stages, and a table holds the transitions of one pattern from one layer. Both
repeat along a floor, and from one floor to the next, so each is derived only once.
"""

import threading
from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Indices, Ints
from sprpss.basics.settings import Settings
from sprpss.network.states import FIRST_STEP
from sprpss.network.transitions import Rules, transitions

# The most states that a table starts from, and about the longest that each takes. A larger table would keep a time
# limit waiting.
_MOST_STATES, _SECONDS_PER_STATE = 150_000, 4e-6
# A space with more rows is not kept for further orders. They take 12 bytes each.
_KEPT_ROWS = 6_000_000
# The columns of a table's row: the state before, the move, and the state after.
TAIL, MOVE, HEAD = range(3)


class TooManyStatesError(Exception):
    """The tables of a sweep would take too much memory or time."""


class Tables(NamedTuple):
    """All tables so far, one after the other."""

    # Table t has rows first_row[t] up to first_row[t + 1], sorted by tail. A state goes by its place in its layer.
    first_row: Ints
    rows: Indices
    # Likewise, the steps that table t has, and the codes of the layer after it.
    first_step: Ints
    steps: Ints
    first_code: Ints
    codes: Ints


class Space:
    """The layers and tables under one set of rules. It only grows, so threads can read it while one of them adds."""

    def __init__(self, rules: Rules) -> None:
        self.rules, self._lock = rules, threading.Lock()
        self._layers: list[Ints] = []
        self._layer_numbers: dict[bytes, int] = {}
        # By layer and pattern: the table, its number of rows, and the layer after it.
        self._after: list[dict[int, tuple[int, int, int]]] = []
        # By the code of a sweep's first state.
        self._first_layers: dict[int, int] = {}
        none, start = np.zeros(0, np.int64), np.zeros(1, np.int64)
        # The rows of the tables, and room for more.
        self._row_buffer = np.zeros((0, 3), np.uint32)
        self.tables = Tables(
            first_row=start, rows=self._row_buffer, first_step=start, steps=none, first_code=start, codes=none
        )

    def tables_along(self, patterns: Ints, origin: int, most_rows: int, settings: Settings) -> tuple[list[int], int]:
        """The table of each stage, on a sweep that starts in the state with the code `origin`, and all their rows.

        It gives up where those are more than `most_rows`, or where the time is over.
        """
        if origin not in self._first_layers:
            with self._lock:
                self._first_layers[origin] = self._layer(np.array([origin]))
        layer, after, tables, all_rows = self._first_layers[origin], self._after, [], 0
        for pattern in patterns.tolist():
            known = after[layer].get(pattern)
            if known is None:
                if len(self._layers[layer]) > _MOST_STATES or all_rows > most_rows:
                    raise TooManyStatesError
                settings.timer.check(_SECONDS_PER_STATE * len(self._layers[layer]))
                known = self._derive(layer, pattern)
            table, rows, layer = known
            tables.append(table)
            all_rows += rows
        if all_rows > most_rows:
            raise TooManyStatesError
        return tables, all_rows

    def _derive(self, layer: int, pattern: int) -> tuple[int, int, int]:
        """Add the table of a pattern from a layer, and return its entry in `_after`."""
        tails, moves, head_codes = transitions(self._layers[layer], pattern, self.rules)
        codes, heads = np.unique(head_codes, return_inverse=True)
        steps = np.flatnonzero(np.bincount(moves)[FIRST_STEP:]) + FIRST_STEP
        with self._lock:
            old = self.tables
            start, stop = len(old.rows), len(old.rows) + len(tails)
            if stop > len(self._row_buffer):
                self._row_buffer = np.empty((2 * stop, 3), np.uint32)
                self._row_buffer[:start] = old.rows
            self._row_buffer[start:stop] = np.column_stack([tails, moves, heads])
            self.tables = Tables(
                first_row=np.append(old.first_row, stop),
                rows=self._row_buffer[:stop],
                first_step=np.append(old.first_step, len(old.steps) + len(steps)),
                steps=np.append(old.steps, steps),
                first_code=np.append(old.first_code, len(old.codes) + len(codes)),
                codes=np.append(old.codes, codes),
            )
            self._after[layer][pattern] = len(old.first_row) - 1, len(tails), self._layer(codes)
        return self._after[layer][pattern]

    def _layer(self, codes: Ints) -> int:
        """The number of the layer with these sorted codes."""
        number = self._layer_numbers.setdefault(codes.tobytes(), len(self._layers))
        if number == len(self._layers):
            self._layers.append(codes)
            self._after.append({})
        return number


_spaces: dict[Rules, Space] = {}


def space_of(rules: Rules) -> Space:
    space = _spaces.get(rules)
    if space is None or len(space.tables.rows) > _KEPT_ROWS:
        space = _spaces[rules] = Space(rules)
    return space
