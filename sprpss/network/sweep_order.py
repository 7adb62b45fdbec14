"""An order of a graph's corridors in which the border stays narrow. No order is wrong: a poor one is only slow.

The sweep grows from one junction. Wherever a junction on the border has a single neighbour left, the border moves on
to that one, which never widens it. Only where none has must the sweep choose, and the trials differ in how they do.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from sprpss.basics.chance import random_shares
from sprpss.basics.jit import Floats, Ints
from sprpss.basics.settings import Settings
from sprpss.network.states import MOST_SLOTS

# For a junction: its corridors, by the junction at their other end. A corridor is the number of its first half-edge.
Neighbours = Callable[[int], dict[int, list[int]]]

# One slot stays free, for the junction that a corridor brings before another one leaves.
WIDEST = MOST_SLOTS - 1
# Each further junction on the border brings about this many times the states.
GROWTH = 5
# After the first trials, more are made only for a border that is wider than _NARROW.
_FIRST_TRIALS, _MOST_TRIALS, _NARROW = 16, 80, 3
# All trials together may sweep this many corridors, or ten times as many while none has succeeded.
_EFFORT = 40_000


class CorridorOrder(NamedTuple):
    # Each corridor, as the half-edge by which the sweep enters it, and the junctions as the sweep meets them.
    corridors: list[int]
    junctions: list[int]
    # The most junctions on the border.
    widest: int
    # The sum over the corridors of GROWTH to the power of the border's width. The network is in proportion.
    weight: float


class _Trial(NamedTuple):
    """Where a sweep starts, and how it chooses: it takes the junction with the least `rank`.

    With `by_links`, it takes the one with the most neighbours on the border, and the rank only breaks ties.
    """

    start: int
    # From a junction, and the number of junctions that the sweep has met so far.
    rank: Callable[[int, int], float]
    by_links: bool


def best_order(neighbours: Neighbours, junctions: Ints, points: Floats, settings: Settings) -> CorridorOrder | None:
    """The lightest order of several trials, or None where all are too wide. `points` has a row for each node."""
    best, effort = None, 0
    share = random_shares().__next__
    straight = _straight_trials(junctions, points)
    for number in range(_MOST_TRIALS):
        trial = next(straight, None) or _random_trial(junctions, best if number % 2 else None, share)
        order, swept = _sweep(neighbours, trial, math.inf if best is None else best.weight, settings)
        best, effort = order or best, effort + swept
        if effort > _EFFORT * (1 if best else 10):
            break
        # Further trials seldom rescue a floor on which the first ones all failed, or improve on a narrow border.
        if number >= _FIRST_TRIALS and (not best or best.widest <= _NARROW):
            break
    return best


def _straight_trials(junctions: Ints, points: Floats) -> Iterator[_Trial]:
    """Sweeps along the axes and the diagonals. Each leans a little, so that it starts in a corner."""
    for across, along in ((1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)):
        progress = (across - along / 1024) * points[:, 0] + (along + across / 1024) * points[:, 1]
        start = int(junctions[np.argmin(progress[junctions])])
        yield _Trial(start, rank=partial(_by_progress, progress), by_links=False)


def _by_progress(progress: Floats, junction: int, met: int) -> float:
    return progress.item(junction)


def _random_trial(junctions: Ints, best: CorridorOrder | None, share: Callable[[], float]) -> _Trial:
    """A sweep that needs no coordinates: the best one so far backwards, with some noise, or one from anywhere."""
    noise, by_links = 12 * share(), share() < 0.6
    if best is None:
        start = int(junctions[int(share() * len(junctions))])
        return _Trial(start, rank=lambda junction, met: met + noise * share(), by_links=by_links)
    backwards = {junction: place for place, junction in enumerate(reversed(best.junctions))}
    return _Trial(
        best.junctions[-1], rank=lambda junction, met: backwards[junction] + noise * share(), by_links=by_links
    )


def _sweep(
    neighbours: Neighbours, trial: _Trial, heaviest: float, settings: Settings
) -> tuple[CorridorOrder | None, int]:
    """The trial's order, or None once that is too wide or as heavy as `heaviest`; and how many corridors it swept."""
    corridors: list[int] = []
    met: dict[int, None] = {}  # A set that keeps its order.
    # The junctions on the border, each with the number of its neighbours that the sweep has not met.
    border: dict[int, int] = {}
    # The junctions next to the border: how many links each has to it, and the best choice first.
    links: Counter[int] = Counter()
    choices: list[tuple[int, float, int]] = []
    # Each junction that joins the border next, with the one that it takes over from, or with itself.
    arrivals = {trial.start: trial.start}
    widest, weight, swept = 1, 0.0, 0
    while arrivals:
        # The corridors that move the border on come first, so that one step can take them all.
        corridors += [half for new, old in arrivals.items() if old != new for half in neighbours(old)[new]]
        for new, old in arrivals.items():
            met[new], border[new] = None, 0
            for other, halves in neighbours(new).items():
                if other not in met:
                    border[new] += 1
                    links[other] += 1
                    heappush(choices, (-links[other] * trial.by_links, trial.rank(other, len(met)), other))
                elif other == new:  # Rings.
                    corridors += halves
                else:  # Corridors between two junctions on the border.
                    border[other] -= 1
                    corridors += neighbours(other)[new] if other != old else ()
        border = {junction: unmet for junction, unmet in border.items() if unmet}
        widest = max(widest, len(border))
        weight, swept = weight + (len(corridors) - swept) * GROWTH ** len(border), len(corridors)
        if widest > WIDEST or weight >= heaviest:
            return None, swept
        settings.timer.check()

        # The border moves on wherever it can. Where it cannot, it takes the best choice.
        movers = [junction for junction, unmet in border.items() if unmet == 1]
        arrivals = {new: old for old in movers for new in neighbours(old) if new not in met}
        while choices and not arrivals:
            _, _, chosen = heappop(choices)
            arrivals = {} if chosen in met else {chosen: chosen}
    return CorridorOrder(corridors=corridors, junctions=list(met), widest=widest, weight=weight), swept
