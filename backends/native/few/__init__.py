"""`native` on an order of few SKUs: a search over its stops, on any floor. It needs distances, and no state space."""

import math
import sys
from collections.abc import Sequence

import numpy as np

from sprpss.backends.native.few.insertion import STEPS_PER_SECOND, shortest_stops
from sprpss.basics.errors import UnsupportedError
from sprpss.basics.fields import tidy
from sprpss.basics.jit import Floats
from sprpss.basics.program import Outcome
from sprpss.basics.settings import Settings
from sprpss.geometry.floor import columns_in_reach, floor_of, unreachable
from sprpss.geometry.touring import tour_through
from sprpss.problem.instance import Instance, Stock
from sprpss.problem.layout import AisleLayout, Layout, Terminal
from sprpss.problem.solution import Tour

# Past these, the search would nearly always give up, or wait long for its distances.
_MOST_STOPS, _MOST_BINS = 24, 400
# This is well within what a time limit may be overrun by.
_PATIENCE_SECONDS = 0.1


def seconds(instance: Instance) -> float:
    """About how long the search takes, apart from its distances. Infinite where it is not worth trying.

    The figures are those of floors with many cross-aisles. In one block of long aisles it takes ten times as long.
    """
    if len(instance.candidates) > _MOST_BINS:
        return math.inf
    order = instance.order
    bins, units = dict.fromkeys(order, 0), dict.fromkeys(order, 0)
    for row in instance.candidates:
        bins[row.sku] += 1
        units[row.sku] += min(row.quantity, order[row.sku])
    # As many bins of each SKU as it takes of its average ones.
    stops = sum(min(1, order[sku] / units[sku]) * bins[sku] for sku in order if bins[sku])
    return 1e-5 + 3e-7 * 1.65**stops if stops <= _MOST_STOPS else math.inf


def solve(instance: Instance, settings: Settings, patience: float = _PATIENCE_SECONDS) -> tuple[Outcome, Tour]:
    """The outcome and the tour of an order that is not empty and can be filled.

    So that another method can try, this gives up with an UnsupportedError after about `patience` seconds of search, and
    with an OutOfTimeError where the time limit comes before the distances are known.
    """
    layout, lost = instance.layout, set(unreachable(instance))
    rows = [row for row in instance.candidates if row not in lost] if lost else instance.candidates
    stops, most_steps = np.empty(len(rows), np.int64), int(patience * STEPS_PER_SECOND)
    length, count, branches = shortest_stops(
        columns_in_reach(instance), _legs(layout, rows, settings), not layout.ends, most_steps, stops
    )
    if count < 0:
        raise UnsupportedError(
            "the order has too many stops for native's search over them; use --formulation gtsp --solver scip"
        )
    if isinstance(layout, AisleLayout):
        length += layout.depot.offset
    if settings.verbose:
        print(f"searched the stops at {len(rows)} bins: {branches} branches, length {tidy(length)}", file=sys.stderr)
    statistics = {
        "solver_seconds": settings.elapsed(),
        "root_bound": length,
        "rounds": 0,
        "splits": 0,
        "branches": branches,
    }
    tour = tour_through(instance, [rows[stop] for stop in stops[:count].tolist()], settings=settings)
    return Outcome(status="optimal", objective=length, bound=length, statistics=statistics), tour


def _legs(layout: Layout, rows: Sequence[Stock], settings: Settings) -> Floats:
    """The distance between each two of the rows, the depot and the best end, in that order."""

    def remaining() -> float:
        settings.timer.check()  # With no time remaining, the floor would give overestimates, which prove nothing.
        return math.inf

    floor = floor_of(layout)
    depot, end = len(rows), len(rows) + 1
    legs = np.zeros((len(rows) + 2, len(rows) + 2))
    legs[:depot, :depot] = floor.distances(rows, remaining)
    legs[depot, :depot] = legs[:depot, depot] = floor.from_depot(rows)
    legs[end, :depot] = legs[:depot, end] = floor.to_end(rows)
    return legs


def run_every_kernel() -> None:
    """On a tiny instance, for `sprpss compile`."""
    layout, rows, order = AisleLayout((0, 1), (0, 3), Terminal(0)), (Stock("a", 1, 1, 1),), {"a": 1}
    solve(Instance(layout, rows, order), Settings())
