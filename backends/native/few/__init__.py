"""`native` on an order of few SKUs: a search over its stops, on any floor. It needs distances, and no state space.

`solve` runs the branch and bound of `insertion`, and `on_the_way` then settles what the tour takes from which bin.
`stubs` is for bins that cost something to take from. See docs/development/few-stops.md.
"""

import math
import sys

import numpy as np

from sprpss.backends.native.few.insertion import STEPS_PER_SECOND, Needs, shortest_stops
from sprpss.backends.native.few.on_the_way import take_on_the_way
from sprpss.basics.errors import UnsupportedError
from sprpss.basics.fields import tidy
from sprpss.basics.jit import Floats
from sprpss.basics.program import Outcome
from sprpss.basics.settings import Settings
from sprpss.geometry.floor import columns_in_reach, floor_of, unreachable
from sprpss.geometry.touring import tour_through
from sprpss.problem.instance import CandidateColumns, Instance, Stock
from sprpss.problem.layout import AisleLayout, Terminal
from sprpss.problem.solution import Tour

# Past these, the search would nearly always give up, or wait long for its distances.
_MOST_STOPS, _MOST_BINS = 24, 400
# How long the search may try by default. A time limit may be overrun by more than that.
_PATIENCE_SECONDS = 0.1


def estimated_seconds(instance: Instance) -> float:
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


def needs_of(columns: CandidateColumns) -> Needs:
    """Copies can be written to, as on the fast path of `route`, so Numba compiles the search for one type."""
    return Needs(sku=columns.sku.copy(), supply=columns.supply.copy(), demand=columns.demand.copy())


def solve(
    instance: Instance, settings: Settings, patience: float = _PATIENCE_SECONDS, costs: Floats | None = None
) -> tuple[Outcome, Tour]:
    """The outcome and the tour of an order that is not empty and can be filled.

    So that another method can try, this gives up with an UnsupportedError after about `patience` seconds of search, and
    with an OutOfTimeError where the time limit comes before the distances are known.

    With `costs` for the candidates, which must all be in reach, the outcome counts them in. Candidates of one
    `location` are then one bin, whose cost is paid once.
    """

    def remaining() -> float:
        settings.timer.check()  # With no time remaining, the floor would give overestimates, which prove nothing.
        return math.inf

    floor, lost, columns = floor_of(instance.layout), set(unreachable(instance)), columns_in_reach(instance)
    rows = [row for row in instance.candidates if row not in lost] if lost else instance.candidates
    needs = needs_of(columns)
    legs, stops = floor.distances(rows, remaining, costs), np.empty(len(rows), np.int64)
    if costs is not None:
        bins = np.array([row.location for row in rows])
        # The last two points are the depot and the end.
        legs[:-2, :-2][np.equal.outer(bins, bins)] = 0
    most_steps = int(patience * STEPS_PER_SECOND)
    length, count, branches = shortest_stops(needs, legs, not instance.layout.ends, most_steps, stops)
    if count < 0:
        raise UnsupportedError(
            "the order has too many stops for native's search over them; use --formulation gtsp --solver scip"
        )
    visits, units = (column.tolist() for column in take_on_the_way(needs, legs, stops[:count], length))
    picks = [rows[at]._replace(quantity=some) for at, some in zip(visits, units, strict=True) if some]
    length += floor.offset
    if settings.verbose:
        print(f"searched the stops at {len(rows)} bins: {branches} branches, length {tidy(length)}", file=sys.stderr)
    statistics = {
        "solver_seconds": settings.elapsed(),
        "root_bound": length,
        "rounds": 0,
        "splits": 0,
        "branches": branches,
    }
    tour = tour_through(instance, [rows[at] for at in visits], picks=picks)
    return Outcome(status="optimal", objective=length, bound=length, statistics=statistics), tour


def run_every_kernel() -> None:
    """On a tiny instance, for `sprpss compile`."""
    layout, rows, order = AisleLayout((0, 1), (0, 3), Terminal(0)), (Stock("a", 1, 1, 1),), {"a": 1}
    solve(Instance(layout, rows, order), Settings())
