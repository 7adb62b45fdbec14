"""The stages between parallel aisles: for each aisle, one for each sub-aisle, front first, and a step to the next."""

from functools import lru_cache

import numpy as np

from sprpss.basics.jit import Flags, Floats, helper, kernel
from sprpss.geometry.lattice import Lattice, lattice_of
from sprpss.network.stages import TO_X, TO_Y, Positions, Stages, X, Y, blank_stages, find_positions
from sprpss.network.states import DEPOT, END, ROLE_BITS, step_pattern, sub_aisle_pattern
from sprpss.problem.instance import CandidateColumns
from sprpss.problem.layout import AisleLayout

# The columns of the array of terminals, whose first row is the depot's.
_AT_X, _CROSS_AISLE, _OFFSET = range(3)


def aisle_stages(layout: AisleLayout, rows: CandidateColumns, lean: bool) -> tuple[Stages, Positions]:
    """The stages, and the positions of these rows. A terminal off the aisles has only the step.

    With `lean`, a column is left out unless it holds a position or a terminal, or lies beside a closed stretch. A
    position on an inner cross-aisle belongs to the block in front of it.
    """
    return _lay_out(*_arrays_of(layout), rows, lean)


@lru_cache(maxsize=32)
def _arrays_of(layout: AisleLayout) -> tuple[Lattice, Floats, Flags]:
    """The lattice, the array of terminals, and `_beside_closed`."""
    lattice = lattice_of(layout)
    terminals = [(layout.point(each)[0], each.cross_aisle, each.offset) for each in (layout.depot, *layout.ends)]
    beside_closed = _beside_closed(layout, lattice) if layout.closed else np.zeros(len(lattice.x), np.bool_)
    return lattice, np.array(terminals, np.float64), beside_closed


def _beside_closed(layout: AisleLayout, lattice: Lattice) -> Flags:
    """The aisles at a closed stretch, and the next one on either side, by which a tour may go around it.

    Between two of those the grid is whole, and there a shortest way uses no aisle but those of its two ends.
    """
    aisles, beside = np.array(layout.aisles), np.zeros(len(layout.aisles), np.bool_)
    for closed in layout.closed:
        left, right = (closed.start, closed.stop) if closed.aisle is None else (aisles[closed.aisle],) * 2
        beside[max(0, int(aisles.searchsorted(left, "left")) - 1) : aisles.searchsorted(right, "right") + 1] = True
    columns: Flags = beside[lattice.aisle] & (lattice.aisle >= 0)
    return columns


@helper
def _mark_terminals(stages: Stages, stage: int, terminals: Floats, x: float) -> None:
    """Enter the terminals at an x in the step from there. Of two ends at one crossing, the nearer counts."""
    for number in range(len(terminals)):
        if terminals[number, _AT_X] == x:
            slot, offset, is_end = int(terminals[number, _CROSS_AISLE]), terminals[number, _OFFSET], number > 0
            role = (END if is_end else DEPOT) << slot * ROLE_BITS
            if is_end and (offset < stages.end_offset[stage, slot] or not stages.pattern[stage] & role):
                stages.end_offset[stage, slot] = offset
            stages.pattern[stage] |= role


@kernel
def _lay_out(
    lattice: Lattice, terminals: Floats, beside_closed: Flags, rows: CandidateColumns, lean: bool
) -> tuple[Stages, Positions]:
    positions, aisle = find_positions(rows, lean)
    y = positions.y
    cross_aisles, blocks = lattice.cross_aisles, len(lattice.cross_aisles) - 1

    # Which columns are kept, and how many stages they have.
    columns, kept, count, position = np.zeros(len(lattice.x), np.int64), 0, 0, 0
    for column in range(len(columns)):
        keeps = beside_closed[column] or not lean
        while position < len(y) and aisle[position] == lattice.aisle[column]:
            keeps, position = True, position + 1
        for number in range(len(terminals)):
            keeps |= terminals[number, _AT_X] == lattice.x[column]
        if keeps:
            columns[kept], kept = column, kept + 1
            count += blocks + 1 if lattice.aisle[column] >= 0 else 1

    # For each of them, a stage for each sub-aisle, and then the step to the next one.
    stages, stage, position = blank_stages(count, blocks + 1, len(y)), 0, 0
    line = stages.line
    for at in range(kept):
        column = columns[at]
        x, next_x = lattice.x[column], lattice.x[columns[min(at + 1, kept - 1)]]
        for block in range(blocks if lattice.aisle[column] >= 0 else 0):
            front, back = cross_aisles[block], cross_aisles[block + 1]
            up_to, down_to = lattice.up_to[column, block], lattice.down_to[column, block]
            while position < len(y) and aisle[position] == lattice.aisle[column] and y[position] <= back:
                stages.ahead[position] = y[position] - front if y[position] <= up_to else np.inf
                stages.behind[position] = back - y[position] if y[position] >= down_to else np.inf
                position += 1
            stages.pattern[stage], stages.first[stage + 1] = sub_aisle_pattern(block), position
            stages.length[stage, 0] = back - front if up_to == back else np.inf
            line[stage, 0, X], line[stage, 0, Y], line[stage, 0, TO_X], line[stage, 0, TO_Y] = x, front, x, back
            stage += 1
        stages.pattern[stage], stages.first[stage + 1] = step_pattern(blocks), position
        _mark_terminals(stages, stage, terminals, x)
        for slot in range(blocks + 1):
            stages.length[stage, slot] = next_x - x if lattice.leads_on[column, slot] else np.inf
            line[stage, slot, X], line[stage, slot, TO_X] = x, next_x
            line[stage, slot, Y] = line[stage, slot, TO_Y] = cross_aisles[slot]
        stage += 1
    return stages, positions
