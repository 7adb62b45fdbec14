"""The exact length of a trial cart where no pick has a choice of bins. Each place is one bit of a cart.

In one plain block, the length takes one pass of Ratliff and Rosenthal's dynamic program, which needs only three figures
of each aisle: how far its picks reach from the front and from the back, and the largest gap between them. A table gives
those for twelve bits at a time. On any other floor, `swept_lengths` reads the bits, which takes much longer.

"Front" is the depot's cross-aisle here, and a depth is a distance from it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sprpss.basics.jit import Floats, Ints, helper, kernel
from sprpss.carts.swept_lengths import Swept, no_sweep, swept_length, swept_over
from sprpss.problem.instance import Stock, place_of
from sprpss.problem.layout import AisleLayout, Layout, as_aisles

# A chunk is the bits that one look-up reads. It is kept in 16 bits, so four chunks make a 64-bit word.
CHUNK_BITS = 12
# The columns of the table: the depths of a chunk's first and last pick, the largest gap between its picks, and the
# distance of the first one from the back. All are 0 for a chunk without picks.
FIRST, LAST, GAP, FROM_BACK = range(4)
# With more chunks than this on the whole floor, inserting picks into tours is quicker.
_MOST_CHUNKS = 600
_REMEMBERED = 2**15
# A pair of orders. The number of orders stands for none.
Pair = tuple[int, int]


class Bitmaps(NamedTuple):
    """The places of each order and cart as bits, and the floor that gives the length of a tour through them."""

    # A plain block is a row of columns, from left to right: the aisles with picks, and the depot's place.
    x: Floats
    # The length of a pass through each column. It is infinite where the depot stands off the aisles.
    passing: Floats
    # The depot's column, the length of an aisle, and what every tour adds to its walk on the floor.
    depot: int
    depth: float
    offset: float
    # [chunk, its bits, FIRST to FROM_BACK]
    table: Floats
    # It has no arcs in a plain block. On another floor, the fields above are empty instead, but for the offset.
    swept: Swept
    # [order, word]: a bit for each pick, column after column. A last, empty row stands for no order.
    picks: Ints
    # [cart, word]: the places that at least one of the cart's orders visits, at least two, and at least three.
    once: Ints
    twice: Ints
    thrice: Ints
    # The places of one trial cart, as words. The same memory as [column, chunk].
    words: Ints
    chunks: NDArray[np.uint16]
    # The lengths of recent carts, each in the slot that its key points to.
    known_keys: Ints
    known_lengths: Floats


def is_one_block(layout: Layout) -> bool:
    """Whether tours are closed, and the floor is one block of parallel aisles with every stretch open."""
    return isinstance(layout, AisleLayout) and layout.blocks == 1 and not layout.ends and not layout.closed


def bitmaps_of(layout: Layout, stops: Sequence[Sequence[Stock]], carts: int) -> Bitmaps | None:
    """The bitmaps for orders that each visit their `stops`, or None where they would be too large to be quick."""
    return _plain_block(as_aisles(layout), stops, carts) if is_one_block(layout) else _swept(layout, stops, carts)


def _swept(layout: Layout, stops: Sequence[Sequence[Stock]], carts: int) -> Bitmaps | None:
    places = {place_of(row): row._replace(location=None) for rows in stops for row in rows}
    if (found := swept_over(layout, list(places.values()))) is None:
        return None
    swept, position_of = found[0], dict(zip(places, found[1], strict=True))
    picks = np.zeros((len(stops) + 1, math.ceil(len(places) / 32)), np.int64)
    for order, rows in enumerate(stops):
        for word, bit in {divmod(position_of[place_of(row)], 32) for row in rows}:
            picks[order, word] |= 1 << bit
    return _with_bits(picks, carts, layout)._replace(swept=swept)


def _with_bits(picks: Ints, carts: int, layout: Layout) -> Bitmaps:
    """Bitmaps that have no floor yet."""
    words = picks.shape[1]
    return Bitmaps(
        x=np.zeros(0),
        passing=np.zeros(0),
        depot=0,
        depth=0.0,
        offset=float(layout.offset),
        table=np.zeros((0, 0, 0)),
        swept=no_sweep(),
        picks=picks,
        once=np.zeros((carts, words), np.int64),
        twice=np.zeros((carts, words), np.int64),
        thrice=np.zeros((carts, words), np.int64),
        words=np.zeros(words, np.int64),
        chunks=np.zeros((0, 0), np.uint16),
        known_keys=np.zeros(_REMEMBERED, np.int64),
        known_lengths=np.zeros(_REMEMBERED, np.float64),
    )


def _plain_block(layout: AisleLayout, stops: Sequence[Sequence[Stock]], carts: int) -> Bitmaps | None:
    depot_x, depot_y = layout.point(layout.depot)
    depth = layout.cross_aisles[1] - layout.cross_aisles[0]
    points = [[(layout.aisles[row.aisle or 0], abs((row.position or 0) - depot_y)) for row in rows] for rows in stops]
    xs = sorted({depot_x, *(x for order in points for x, _ in order)})
    depths = sorted({y for order in points for _, y in order})
    chunks = math.ceil(len(depths) / CHUNK_BITS)
    if chunks * len(xs) > _MOST_CHUNKS:
        return None

    column_at, rank_at = {x: at for at, x in enumerate(xs)}, {y: at for at, y in enumerate(depths)}
    picks = np.zeros((len(stops) + 1, 4 * math.ceil(chunks * len(xs) / 4)), np.uint16)
    for order, visited in enumerate(points):
        for x, y in visited:
            chunk, bit = divmod(rank_at[y], CHUNK_BITS)
            picks[order, column_at[x] * chunks + chunk] |= 1 << bit
    bitmaps = _with_bits(picks.view(np.int64), carts, layout)
    return bitmaps._replace(
        x=np.array(xs, np.float64),
        passing=np.array([depth if x in layout.aisles else math.inf for x in xs], np.float64),
        depot=column_at[depot_x],
        depth=float(depth),
        table=_table(depths, depth, chunks),
        chunks=bitmaps.words.view(np.uint16)[: len(xs) * chunks].reshape(len(xs), chunks),
    )


def _table(depths: list[float], aisle: float, chunks: int) -> Floats:
    table = np.zeros((chunks, 2**CHUNK_BITS, 4), np.float64)
    for rank, depth in enumerate(depths):
        chunk, bit = divmod(rank, CHUNK_BITS)
        # The entries whose highest bit is this one are those below it, with one more pick behind their last.
        without, added = table[chunk, : 2**bit], table[chunk, 2**bit : 2 ** (bit + 1)]
        added[:] = without
        added[:, GAP] = np.maximum(without[:, GAP], depth - without[:, LAST])
        added[:, LAST] = depth
        added[0] = depth, depth, 0, aisle - depth
    return table


@helper
def _least(a: float, b: float) -> float:
    return a if a < b else b


@helper
def _most(a: float, b: float) -> float:
    return a if a > b else b


@helper
def _aisle_costs(bitmaps: Bitmaps, column: int) -> tuple[float, float, float]:
    """What it costs to collect a column's picks from the front, from the back, and from both around the largest gap."""
    last = gap = from_back = 0.0
    for chunk in range(len(bitmaps.table)):
        entry = bitmaps.chunks[column, chunk]
        gap = _most(gap, _most(bitmaps.table[chunk, entry, GAP], bitmaps.table[chunk, entry, FIRST] - last))
        last = _most(last, bitmaps.table[chunk, entry, LAST])
        from_back = _most(from_back, bitmaps.table[chunk, entry, FROM_BACK])
    return 2 * last, 2 * from_back, 2 * _least(last, bitmaps.depth - gap)


@helper
def _shortest_tour(bitmaps: Bitmaps) -> float:
    """The length for the places in `bitmaps.chunks`.

    After each column, five numbers hold the shortest partial tour by how it touches the column's two ends: both an odd
    number of times, only the `front`, only the `back`, both in one piece (`joined`), or both in two pieces (`split`).
    """
    front = back = shortest = 0.0
    odd = joined = split = math.inf
    started = False
    for column in range(len(bitmaps.x)):
        from_front, from_back, from_both = _aisle_costs(bitmaps, column)
        has_picks = from_front + from_back > 0
        if started:
            # To this column: twice along one cross-aisle, once along each, or twice along each.
            across = 2 * (bitmaps.x[column] - bitmaps.x[column - 1])
            front, back = _least(front, joined) + across, _least(back, joined) + across
            odd, joined, split = odd + across, joined + 2 * across, split + 2 * across
        elif not has_picks and column != bitmaps.depot:
            continue
        started = True
        # Within it: a pass changes the parity and joins the pieces. Two passes only join them.
        passing, apart = bitmaps.passing[column], _least(_least(front, back), split)
        odd, joined = (
            _least(odd + from_both, _least(apart, joined) + passing),
            _least(_least(odd + passing, joined + from_both), apart + 2 * passing),
        )
        front, split = front + from_front, apart + from_both
        back = math.inf if column == bitmaps.depot else back + from_back
        # The tour ends after the last column that it must come to.
        closed = _least(_least(front, back), joined)
        shortest = closed if has_picks | (column == bitmaps.depot) else shortest
    return shortest + bitmaps.offset


@helper
def set_cart(bitmaps: Bitmaps, cart: int, orders: Ints, start: int, stop: int) -> None:
    """Give a cart the picks of `orders[start:stop]`."""
    for word in range(len(bitmaps.words)):
        once = twice = thrice = 0
        for at in range(start, stop):
            picks = bitmaps.picks[orders[at], word]
            once, twice, thrice = once | picks, twice | (once & picks), thrice | (twice & picks)
        bitmaps.once[cart, word], bitmaps.twice[cart, word], bitmaps.thrice[cart, word] = once, twice, thrice


@helper
def trial_length(bitmaps: Bitmaps, cart: int, leaving: Pair, entering: Pair) -> float:
    """The shortest tour of a cart after an exchange of orders that does not leave it empty."""
    for word in range(len(bitmaps.words)):
        one, other = bitmaps.picks[leaving[0], word], bitmaps.picks[leaving[1], word]
        # A place stays if more orders visit it than leave.
        staying = bitmaps.thrice[cart, word] | (bitmaps.twice[cart, word] & ~(one & other))
        staying |= bitmaps.once[cart, word] & ~(one | other)
        bitmaps.words[word] = staying | bitmaps.picks[entering[0], word] | bitmaps.picks[entering[1], word]
    if len(bitmaps.swept.tail):
        return swept_length(bitmaps.swept, bitmaps.words) + bitmaps.offset
    return _shortest_tour(bitmaps)


@kernel
def cart_lengths(bitmaps: Bitmaps, orders: Ints, starts: Ints) -> Floats:
    """The shortest tour of each cart, where cart c has `orders[starts[c] : starts[c + 1]]`."""
    lengths, nobody = np.empty(len(starts) - 1, np.float64), len(bitmaps.picks) - 1
    for cart in range(len(lengths)):
        set_cart(bitmaps, 0, orders, starts[cart], starts[cart + 1])
        lengths[cart] = trial_length(bitmaps, 0, (nobody, nobody), (nobody, nobody))
    return lengths
