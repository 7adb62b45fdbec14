"""How long a tour takes: its walk, and the handling at each bin of the ledger.

Solvers know only lengths. So they get a tour's *cost*: its length, plus what a picker could have walked in the time for
the tour itself and for its bins. The time for the units is left out, since no choice of bins or carts changes it.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sprpss.basics.fields import tidy
from sprpss.problem.instance import Stock, bin_of


class Times(NamedTuple):
    """The `times` of a layout. The speed is in lengths a second, and all else in seconds."""

    speed: float
    tour: float
    pick: float
    unit: float
    level: Mapping[str, float]

    @property
    def tour_cost(self) -> float:
        return self.speed * self.tour


class Timing:
    """The times of a ledger's rows. A bin here is one SKU in one location, whatever its dates and lots."""

    def __init__(
        self, times: Times, scales: Mapping[str, int], rows: Sequence[Stock], own: Sequence[tuple[str, float]]
    ) -> None:
        """`own` has each row's level and its seconds on top of `pick`. Where a bin's rows differ, the most count."""
        self.times, self.scales = times, scales
        self.tour_cost = times.tour_cost
        first_row: dict[object, int] = {}
        keys = zip(map(bin_of, rows), (level for level, _ in own), strict=True)
        # By row: its bin, as the first row of that; what it costs to take from the bin; and the seconds for one unit.
        self.bin = np.array([first_row.setdefault(key, row) for row, key in enumerate(keys)], np.int64)
        extra = np.zeros(len(rows))
        np.maximum.at(extra, self.bin, [seconds for _, seconds in own])
        self.bin_cost = times.speed * (times.pick + extra[self.bin])
        self.unit_seconds = np.array([times.unit / scales.get(row.sku, 1) for row in rows], np.float64)

    def cost(self, length: float, rows: Iterable[int]) -> float:
        """Of a tour that takes from these rows."""
        bins = {self.bin.item(row) for row in rows}
        return tidy(math.fsum([length, self.tour_cost, *map(self.bin_cost.item, bins)]))

    def seconds(self, cost: float, units: Mapping[int, int]) -> float:
        """Of a tour with this cost, which takes so many `units` by row."""
        for_units = math.fsum(self.unit_seconds.item(row) * some for row, some in units.items())
        return tidy(cost / self.times.speed + for_units)
