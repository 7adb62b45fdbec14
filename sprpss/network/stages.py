"""`Stages` and `Positions`: the decisions of one instance in their order, in the same arrays for every floor."""

from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Flags, Floats, Ints, kernel
from sprpss.problem.instance import CandidateColumns

# The columns of a line in `Stages`.
X, Y, TO_X, TO_Y = range(4)


class Positions(NamedTuple):
    """The positions worth a visit, and the supplies there that count towards `demand`.

    In a network they are in stage order, and within a corridor from its front to its back.
    """

    y: Floats
    # Every tour goes there.
    forced: Flags
    # Position p holds rows first[p] up to first[p + 1], each of another SKU.
    first: Ints
    sku: Ints
    supply: Ints
    demand: Ints


class Stages(NamedTuple):
    """A stage decides on one corridor, such as a sub-aisle, or on a step along stretches that hold nothing."""

    # The roles of the border's slots, and the table of transitions for them. The state space fills in the second.
    pattern: Ints
    table: Ints
    # Stage t decides on positions first[t] up to first[t + 1].
    first: Ints
    # By stage and slot: the stretch along which a step carries that slot. A corridor's own stretch stands in slot 0.
    # Its length is infinite if nobody gets through, and its line is (x, y, to_x, to_y).
    length: Floats
    line: Floats
    # By stage and slot, what it costs to end the tour there.
    end_offset: Floats
    # By position: its distance from the front and from the back of its corridor, or infinity. The second is not
    # worked out from the first, since a short distance would lose its digits beside a long one.
    ahead: Floats
    behind: Floats


@kernel
def blank_stages(count: int, slots: int, positions: int) -> Stages:
    return Stages(
        pattern=np.zeros(count, np.int64),
        table=np.zeros(count, np.int64),
        first=np.zeros(count + 1, np.int64),
        length=np.zeros((count, slots), np.float64),
        line=np.zeros((count, slots, 4), np.float64),
        end_offset=np.zeros((count, slots), np.float64),
        ahead=np.zeros(positions, np.float64),
        behind=np.zeros(positions, np.float64),
    )


@kernel
def find_positions(rows: CandidateColumns, lean: bool) -> tuple[Positions, Ints]:
    """Group the rows by position, and give each position's aisle or node.

    With `lean`, a position without which the stock falls short is forced. What it holds leaves the demand, and the
    rows of SKUs that are then covered go too. An instance without scatter keeps no demand at all.
    """
    count = len(rows.sku)
    demand = rows.demand.copy()
    in_stock = np.zeros(len(demand), np.int64)  # By SKU, with each row capped at the demand.
    place = np.zeros(count, np.int64)  # By row, the first row at its position.
    for row in range(count):
        in_stock[rows.sku[row]] += min(rows.supply[row], demand[rows.sku[row]])
        same = row > 0 and rows.aisle[row] == rows.aisle[row - 1] and rows.position[row] == rows.position[row - 1]
        place[row] = place[row - 1] if same else row
    must = np.zeros(count, np.bool_)  # By place, whether it is forced.
    if lean:
        for row in range(count):
            sku = rows.sku[row]
            must[place[row]] |= in_stock[sku] - min(rows.supply[row], demand[sku]) < demand[sku]
        for row in range(count):
            if must[place[row]]:
                demand[rows.sku[row]] = max(0, demand[rows.sku[row]] - rows.supply[row])

    # Keep each position that is forced or holds an SKU that is still wanted, and the rows of those SKUs.
    y, forced, aisle = np.empty(count, np.float64), np.zeros(count, np.bool_), np.zeros(count, np.int64)
    first, skus, supply = np.zeros(count + 1, np.int64), np.zeros(count, np.int64), np.zeros(count, np.int64)
    after_latest = np.zeros(len(demand), np.int64)  # By SKU, how many rows were kept up to its latest.
    positions, kept, last_place = 0, 0, -1
    for row in range(count):
        sku, at = rows.sku[row], place[row]
        if at != last_place and (must[at] or demand[sku] > 0):
            y[positions], forced[positions], aisle[positions] = rows.position[row], must[at], rows.aisle[row]
            positions, last_place = positions + 1, at
        if demand[sku] > 0 and not must[at]:
            if after_latest[sku] <= first[positions - 1]:  # Several bins of one SKU at a position share a row.
                skus[kept] = sku
                after_latest[sku] = kept = kept + 1
            shared = after_latest[sku] - 1
            supply[shared] = min(supply[shared] + rows.supply[row], demand[sku])
        first[positions] = kept
    found = Positions(
        y=y[:positions],
        forced=forced[:positions],
        first=first[: positions + 1],
        sku=skus[:kept],
        supply=supply[:kept],
        demand=demand,
    )
    return found, aisle[:positions]
