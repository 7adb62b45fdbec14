"""The random numbers of every search, by Marsaglia's multiply-with-carry. No step overflows a signed 64-bit integer.

A *draw* is the generator's whole state. The tightest loops keep it in a variable and call `next_draw`. All others keep
it in a `Chance`, which each call moves on. A seed gives the same numbers on every machine, compiled or not.
"""

import random
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from sprpss.basics.jit import Ints, helper

# An array of one element: the last draw.
Chance = Ints

_MULTIPLIER, _LOW = 2083801278, 2**32 - 1
# Evenly spaced quantiles of the exponential distribution, which are cheaper than a logarithm.
_EXPONENTIAL = -np.log((np.arange(1024) + 0.5) / 1024)


@lru_cache(maxsize=16)
def first_draw(seed: int) -> int:
    return 1 + int(random.Random(seed).random() * 2**53)


def new_chance(seed: int = 0) -> Chance:
    return np.array([first_draw(seed)], np.int64)


def random_shares(seed: int = 0) -> Iterator[float]:
    """`random_share` for code that is not compiled."""
    draw = first_draw(seed)
    while True:
        draw = next_draw(draw)
        yield (draw & _LOW) / (_LOW + 1)


@helper
def next_draw(draw: int) -> int:
    return _MULTIPLIER * (draw & _LOW) + (draw >> 32)


@helper
def below(draw: int, count: int) -> int:
    """The number from 0 to `count` - 1 that a draw stands for."""
    return ((draw & _LOW) * count) >> 32


@helper
def leeway(draw: int, temperature: float) -> float:
    """The rule of simulated annealing: a step is accepted unless it makes things longer by more than this."""
    return float(temperature * _EXPONENTIAL[draw & (len(_EXPONENTIAL) - 1)])


@helper
def draw_from(chance: Chance) -> int:
    chance[0] = next_draw(chance[0])
    return int(chance[0])


@helper
def random_below(chance: Chance, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return below(draw_from(chance), count)


@helper
def random_share(chance: Chance) -> float:
    """A number from 0 up to, but not including, 1."""
    return (draw_from(chance) & _LOW) / (_LOW + 1)


@helper
def shuffle_in(chance: Chance, items: Ints, count: int, item: int) -> None:
    """Add an item at a random place among the first `count`. A list that grows in this way is in random order."""
    place = random_below(chance, count + 1)
    items[count] = items[place]
    items[place] = item
