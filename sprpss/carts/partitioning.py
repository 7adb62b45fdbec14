"""The best division that a list of carts allows, by the set-partitioning model.

A long list is first cut down by its LP. For any prices p of the model's rows, let a cart's reduced cost be its length
less the prices of its rows. A division is then at least as long as the rows' worth at those prices plus the reduced
costs of its carts. This holds whatever the LP solver's tolerances, so it also bounds all that the cut leaves out.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from sprpss.backends.declaration import Backend
from sprpss.backends.registry import find_backend
from sprpss.basics.clock import clock
from sprpss.basics.jit import Floats, Ints
from sprpss.basics.program import Program
from sprpss.basics.settings import Settings
from sprpss.carts.assignment import whole_loads
from sprpss.carts.workload import Orders, Workload

# A list of up to so many carts goes to the solver whole.
_SHORT_LIST = 512
_COLUMNS_PER_ROUND = 200
# The model starts from a good division and its LPs are small, so HiGHS does best by branching at once.
_HIGHS_OPTIONS = {
    "mip_pscost_minreliable": 0,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
}
# Where there is no time limit, this one keeps the result the same on every run.
_MOST_NODES = 500
# Gives the true lengths of some carts.
Exact = Callable[[Sequence[Orders]], list[float]]


class CartList(NamedTuple):
    """A list of carts, each with its orders `orders[starts[c] : starts[c + 1]]`."""

    orders: Ints
    starts: Ints
    lengths: Floats

    def cart(self, column: int) -> Orders:
        return tuple(sorted(self.orders[self.starts[column] : self.starts[column + 1]].tolist()))


class Division(NamedTuple):
    carts: list[Orders]
    lengths: list[float]
    # A lower bound for all divisions, where one is known.
    bound: float | None = None

    @property
    def length(self) -> float:
        return math.fsum(self.lengths)


def flattened(carts: Sequence[Orders]) -> tuple[Ints, Ints]:
    """The `orders` and `starts` of some carts."""
    orders = np.array([order for cart in carts for order in cart], np.int64)
    return orders, np.cumsum([0, *map(len, carts)], dtype=np.int64)


def all_carts(workload: Workload, most: int) -> tuple[Ints, Ints] | None:
    """The `orders` and `starts` of every set of orders that fits a cart, or None where there are more than `most`.

    The carts of each size are those of the size before with one later order of their kind added.
    """
    count, kinds, (load, capacity) = len(workload.orders), np.array(workload.kinds), whole_loads(workload)
    carts, held = np.arange(count, dtype=np.int64)[:, None], load
    by_size: list[Ints] = []
    while len(carts):
        by_size.append(carts)
        most -= len(carts)
        larger, found = [], 0
        for order in range(count):
            may_follow = (carts[:, -1] < order) & (kinds[carts[:, -1]] == kinds[order])
            larger.append(np.flatnonzero(may_follow & (held + load[order] <= capacity).all(axis=1)))
            found += len(larger[-1])
            if found > most:
                return None
        rows, added = np.concatenate(larger), np.repeat(np.arange(count), [len(some) for some in larger])
        carts, held = np.column_stack([carts[rows], added]), held[rows] + load[added]
    sizes = np.concatenate([np.full(len(some), some.shape[1]) for some in by_size])
    return np.concatenate([some.ravel() for some in by_size]), np.append(0, np.cumsum(sizes))


def best_division(
    columns: CartList,
    known: Division,
    fewest: int,
    *,
    most: int,
    seconds: float | None,
    solver: str = "highs",
    favour: Floats | None = None,
    exact: Exact | None = None,
) -> Division:
    """The best division into the listed carts and those of a `known` one. Its bound holds for these carts only.

    The model gets at most `most` carts, by least reduced cost less their `favour`. `solver` solves a short list.
    Where the listed lengths may be too long, `exact` gives the true ones of the carts that go into the model.
    """
    short = len(columns.lengths) <= min(most, _SHORT_LIST)
    backend = _loaded(solver if short else "highs")
    settings = Settings(time_limit=seconds)
    # No division with a cart that is not `chosen` is shorter than `left_out`.
    chosen, lp_bound, left_out = np.arange(len(columns.lengths)), 0.0, math.inf
    if not short:
        lp_bound, reduced = _priced(columns, known, fewest, settings)
        hopeful = chosen if exact else np.flatnonzero(lp_bound + reduced <= known.length)
        rank = reduced if favour is None else reduced - favour
        chosen = hopeful[np.argsort(rank[hopeful], kind="stable")[:most]]
        left_out = lp_bound + np.delete(reduced, chosen).min(initial=math.inf)
    lengths = dict(zip(known.carts, known.lengths, strict=True))
    lengths |= {columns.cart(column): float(columns.lengths[column]) for column in chosen.tolist()}
    if exact:
        lengths = {cart: min(lengths[cart], true) for cart, true in zip(lengths, exact(list(lengths)), strict=True)}
    found = _solved(lengths, known, fewest, backend, settings.remaining())
    bound = max(lp_bound, min(found.bound or 0.0, left_out))
    return found._replace(bound=min(bound, found.length))


def _loaded(solver: str) -> Backend:
    """The backend of that name if it takes a Pyomo model, and otherwise HiGHS."""
    backend = find_backend("highs" if solver.strip().lower() == "auto" else solver)
    backend = backend if "mip" in backend.forms else find_backend("highs")
    with clock.stopped():
        backend.load()
    return backend


def _solved(lengths: dict[Orders, float], known: Division, fewest: int, backend: Backend, seconds: float) -> Division:
    from sprpss.formulations.set_partitioning import formulate

    if not seconds:
        return known._replace(bound=None)
    options: dict[str, Any] = {}
    if backend.name == "highs":
        options = _HIGHS_OPTIONS | ({"mip_max_nodes": _MOST_NODES} if seconds == math.inf else {})
    settings = Settings(time_limit=seconds, threads=1, options=options)
    carts, started = list(lengths), set(known.carts)
    model = formulate(carts, list(lengths.values()), fewest)
    start = [(model.x[at], 1.0) for at, cart in enumerate(carts) if cart in started]
    outcome = backend.solve(Program(model, start=start), settings)
    if outcome.status not in ("optimal", "feasible"):
        return known._replace(bound=None)
    best = sorted(cart for at, cart in enumerate(carts) if model.x[at].value > 0.5)
    return Division(best, [lengths[cart] for cart in best], outcome.bound)


def _priced(columns: CartList, known: Division, fewest: int, settings: Settings) -> tuple[float, Floats]:
    """A length that no division is under, and for each cart how much more one that has this cart is at least.

    The LP starts with the known carts, and takes in those of least reduced cost until none is negative.
    """
    from scipy import sparse

    from sprpss.backends.highs.lp import HighsLp

    count = sum(map(len, known.carts))

    def matrix(orders: Ints, starts: Ints) -> Any:
        """A column for each cart. It has a 1 in the row of each of its orders, and in a last row that counts carts."""
        once = sparse.csc_matrix((np.ones(len(orders)), orders, starts), shape=(count, len(starts) - 1))
        return sparse.vstack([once, np.ones((1, len(starts) - 1))], format="csc")

    entries, unit = matrix(columns.orders, columns.starts), known.length / count or 1.0
    needed, prices = np.append(np.ones(count), fewest), np.zeros(count + 1)
    waiting = np.ones(len(columns.lengths), np.bool_)
    with closing(HighsLp(settings)) as lp:
        lp.add_rows(needed, np.append(np.ones(count), math.inf), sparse.csr_matrix((count + 1, 0)))
        lengths, added = np.array(known.lengths), matrix(*flattened(known.carts))
        while len(lengths):
            lp.add_columns(lengths / unit, np.zeros(len(lengths)), np.full(len(lengths), math.inf), added)
            if (solved := lp.solve()) is None:
                break
            prices = solved[1] * unit
            reduced = columns.lengths - entries.T @ prices
            new = np.flatnonzero(waiting & (reduced < -1e-7 * unit))
            new = new[np.argsort(reduced[new], kind="stable")[:_COLUMNS_PER_ROUND]]
            lengths, added, waiting[new] = columns.lengths[new], entries[:, new], False
    prices[-1] = max(prices[-1], 0.0)
    reduced = columns.lengths - entries.T @ prices
    # No division has more carts than orders.
    lp_bound = float(needed @ prices + count * min(0.0, reduced.min()))
    return lp_bound, np.maximum(reduced, 0.0)
