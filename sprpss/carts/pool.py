"""The carts that a search has met, each once, for the set-partitioning model to recombine."""

from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Floats, Ints, helper


class CartPool(NamedTuple):
    """Cart c has `orders[starts[c] : starts[c + 1]]`. A pool that is full takes no more."""

    orders: Ints
    starts: Ints
    lengths: Floats
    # How often the search came back to each cart.
    visits: Ints
    # One number: how many carts there are.
    size: Ints
    # A hash table of the carts' keys, at most half full, in which 0 marks a free slot; and each slot's cart.
    keys: Ints
    slot_cart: Ints


def empty_pool(carts: int) -> CartPool:
    """A pool with room for so many carts, which must be 0 or a power of two."""
    return CartPool(
        orders=np.zeros(8 * carts, np.int64),
        starts=np.zeros(carts + 1, np.int64),
        lengths=np.zeros(carts, np.float64),
        visits=np.zeros(carts, np.int64),
        size=np.zeros(1, np.int64),
        keys=np.zeros(2 * carts, np.int64),
        slot_cart=np.zeros(2 * carts, np.int64),
    )


@helper
def remember(pool: CartPool, key: int, orders: Ints, row: int, size: int, length: float) -> None:
    """Add the cart with `orders[row, :size]`, unless it is there. Of its lengths, the least is kept."""
    count = pool.size[0]
    start = pool.starts[count]
    if count == len(pool.lengths) or start + size > len(pool.orders):
        return
    slot = key & (len(pool.keys) - 1)
    while pool.keys[slot] != 0:
        if pool.keys[slot] == key:
            cart = pool.slot_cart[slot]
            pool.visits[cart], pool.lengths[cart] = pool.visits[cart] + 1, min(pool.lengths[cart], length)
            return
        slot = (slot + 1) & (len(pool.keys) - 1)
    pool.keys[slot] = key
    pool.slot_cart[slot] = count
    for at in range(size):
        pool.orders[start + at] = orders[row, at]
    pool.starts[count + 1], pool.lengths[count], pool.size[0] = start + size, length, count + 1
