"""For each arc and each action, a length that no tour through it undercuts.

**Pricing.** Give each covering row r a price λ_r ≥ 0. A tour collects at least q_r, so

    its length ≥ its length - Σ_r λ_r (what it collects - q_r) = Σ_r λ_r q_r + Σ_{its actions a} (c_a - Σ_r λ_r b_ra)

The right side is a constant plus the length of a path, in which each action is cheaper by the worth of its supply. One
pass forward and one pass back find the least such length through every arc. Nothing here asks that λ be the LP's duals.
Those give the highest bound, but any other prices give a true one.

**Probing.** The same argument holds with one SKU's prices at zero. For that SKU, the passes count the units instead,
and admit only the paths that meet its demand. Every tour is such a path. Each SKU gives an arc another bound, and the
highest counts.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sprpss.basics.clock import Timer
from sprpss.basics.jit import Floats, Ints
from sprpss.formulations.nf_pruned.counting import countable
from sprpss.formulations.nf_pruned.subnetwork import Subnetwork

# Probes run side by side, as far as their arrays stay below this many numbers.
_MOST_NUMBERS = 1_000_000
# A higher price could overflow.
_HIGHEST_PRICE = 1e100


class Bounds(NamedTuple):
    """By the numbers that the arcs and actions have in one `Subnetwork`."""

    arcs: Floats
    actions: Floats

    def raised_to(self, other: "Bounds") -> "Bounds":
        return Bounds(np.maximum(self.arcs, other.arcs), np.maximum(self.actions, other.actions))

    def overall(self, paths: Subnetwork) -> float:
        """A bound for all tours. Each takes an arc in every stage, so the lowest bound of any one stage holds."""
        return float(np.minimum.reduceat(self.arcs, [stage.start for stage in paths.stages]).max())

    def of_the_best(self, count: int) -> float:
        """The bound up to which the best `count` arcs and actions lie."""
        both = np.sort(np.append(self.arcs, self.actions))
        last = float(both[min(count, len(both) - 1)])
        return last + 1e-9 * abs(last)  # The arcs of one path have the same bound, but for rounding.


def usable(prices: Floats) -> Floats:
    """Prices for which the argument holds, whatever a solver has handed over."""
    return np.nan_to_num(prices).clip(0, _HIGHEST_PRICE)


def priced(paths: Subnetwork, trials: Sequence[Floats], timer: Timer) -> list[Bounds]:
    """The bounds under each of several sets of prices. They share their passes, which is quicker than one by one."""
    pricings = [_pricing(paths, prices) for prices in trials]
    cost = np.column_stack([pricing.cost for pricing in pricings])
    constant = np.array([pricing.constant for pricing in pricings])
    # Each trial is a probe that has nothing to count.
    units, needed = np.zeros(cost.shape, np.int64), np.zeros(len(trials), np.int64)
    return _through(paths, cost, constant, units, needed, timer)


def probed(paths: Subnetwork, prices: Floats, skus: Ints, timer: Timer) -> Iterator[Bounds]:
    """The bounds from probing with each of these SKUs."""
    pricing = _pricing(paths, prices)
    units, needed = countable(paths)
    counts, widest = int(needed.max()) + 1, max(stage.stop - stage.start for stage in paths.stages)
    batch = max(1, _MOST_NUMBERS // max(paths.size, paths.nodes * counts, widest * counts**2))
    for first in range(0, len(skus), batch):
        some = skus[first : first + batch]
        # Each probe takes its own SKU's prices back out.
        cost = pricing.cost[:, None] + pricing.worth_of_supply[:, some]
        constant = pricing.constant - pricing.worth_of_demand[some]
        yield from _through(paths, cost, constant, units[:, some], needed[some], timer)


class _Pricing(NamedTuple):
    """The two parts of the formula above, and each SKU's share in them."""

    # By action, c_a - Σ_r λ_r b_ra.
    cost: Floats
    # Σ_r λ_r q_r.
    constant: float
    # By action and SKU, and by SKU.
    worth_of_supply: Floats
    worth_of_demand: Floats


def _pricing(paths: Subnetwork, prices: Floats) -> _Pricing:
    rows, prices = paths.rows, usable(prices)
    first_rows = np.searchsorted(rows.sku, np.arange(len(paths.demand)))
    worth_of_supply = np.add.reduceat(rows.units * prices, first_rows, axis=1)
    worth_of_demand = np.add.reduceat(rows.needed * prices, first_rows)
    # A term passes through fewer operations than this on its way into a bound, and each errs by at most 2^-53 of what
    # it handles. Moving every term down by eight times their total keeps the computed bound below the true one.
    operations = len(paths.stages) + len(prices) + 8
    doubt = operations * 2.0**-50
    return _Pricing(
        cost=paths.cost * (1 - doubt) - worth_of_supply.sum(axis=1) * (1 + doubt),
        constant=float(worth_of_demand.sum()) * (1 - doubt),
        worth_of_supply=worth_of_supply,
        worth_of_demand=worth_of_demand,
    )


def _through(
    paths: Subnetwork, cost: Floats, constant: Floats, units: Ints, needed: Ints, timer: Timer
) -> list[Bounds]:
    """The least cost of a path through each arc and action that collects `needed[p]`, for each probe p.

    Action a costs `cost[a, p]` and collects `units[a, p]`. Every array below has the probe as its last axis.
    """
    probes, goal = np.arange(len(needed)), int(needed.max())
    count = np.arange(goal + 1)
    # rest[u, k] is what is left of k units once u have been collected.
    rest = np.maximum(count - count[:, None], 0)

    # cheapest[g, u] is the least cost among the actions of group g that collect u units.
    cheapest = np.full((paths.groups, goal + 1, len(probes)), np.inf)
    np.minimum.at(cheapest, (paths.action_group[:, None], units, probes), cost)
    most_units = np.zeros(paths.groups, np.int64)
    np.maximum.at(most_units, paths.action_group, units.max(axis=1))

    # to_node[v, k] is the least cost from the origin to node v with at least k units, and from_node[v, k] that from v
    # to the sink. A probe that needs fewer units than `goal` starts with the difference.
    to_node = np.full((paths.nodes, goal + 1, len(probes)), np.inf)
    from_node = to_node.copy()
    to_node[0] = np.where(count[:, None] <= goal - needed, constant, np.inf)
    from_node[-1, 0] = 0

    for stage in paths.stages:
        timer.check()
        tail, head, group = paths.tail[stage], paths.head[stage], paths.arc_group[stage]
        u = slice(most_units[group].max() + 1)
        by_units = to_node[tail][:, rest[u]] + cheapest[group, u, None]
        _lower(to_node, head, by_units.min(axis=1))

    arc_bounds = np.empty((len(paths.tail), len(probes)))
    # around[g, u] is the least cost of all other stages, for an action of group g that collects u units.
    around = np.full_like(cheapest, np.inf)
    for stage in reversed(paths.stages):
        timer.check()
        tail, head, group = paths.tail[stage], paths.head[stage], paths.arc_group[stage]
        u = slice(most_units[group].max() + 1)
        after = from_node[head][:, rest[u]]
        _lower(from_node, tail, (after + cheapest[group, u, None]).min(axis=1))
        # With k units still to come from this arc on, goal - k came before it.
        others = (to_node[tail, None, ::-1] + after).min(axis=2)
        np.minimum.at(around[:, u], group, others)
        arc_bounds[stage] = (others + cheapest[group, u]).min(axis=1)

    action_bounds = around[paths.action_group[:, None], units, probes] + cost
    return list(map(Bounds, arc_bounds.T, action_bounds.T))


def _lower(table: Floats, rows: Ints, values: Floats) -> None:
    """table[rows] = minimum(table[rows], values), where a row may occur several times."""
    width = table[0].size
    cells = rows[:, None] * width + np.arange(width)
    np.minimum.at(table.reshape(-1), cells.ravel(), values.ravel())  # NumPy is much quicker at this along one axis.
