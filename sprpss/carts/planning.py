"""From a workload to a verified plan: which methods it gets, and what is then claimed of the best plan."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from sprpss.basics.errors import SolverError, VerificationError
from sprpss.basics.fields import tidy
from sprpss.basics.settings import Settings
from sprpss.carts.bounds import best_walked, farthest_bins_bound, solve_every_cart
from sprpss.carts.claims import oldest_first, with_oldest_units
from sprpss.carts.effort import Budget, Effort, Progress
from sprpss.carts.large_waves import search_in_parts, trade_bins
from sprpss.carts.schedule import ROUNDING, best_sequence
from sprpss.carts.verification import verify_plan
from sprpss.carts.walker import Walker, meets
from sprpss.carts.workload import Cart, Orders, Plan, Workload, length_of, renumbered

# Of a time limit, this share is kept for the tours at the end, besides twice what the first tours took.
_KEPT_SHARE = 0.01
# Where carts compete for bins, this share of the effort is kept for trading them once the carts are settled.
_TRADING_SHARE = 0.1
# A bound below this share of the plan's length would tell nobody anything.
_TELLING = 0.8


class Planned(NamedTuple):
    carts: list[Cart]
    # A length that no plan is under.
    bound: float | None
    # The carts in order of arrival, each in the stock that those before it leave.
    arrival: list[Cart]
    # No plan is less late than this. Where it is above 0, the bound is that of the plans which are no later.
    least_late: float = 0


def plan_carts(workload: Workload, walker: Walker, effort: Effort, progress: Progress = lambda share: None) -> Planned:
    """The best carts and bins that the effort finds. They are never worse than the carts in order of arrival."""
    arrival = walker.in_turn(workload, workload.in_order_of_arrival)
    budget = Budget(effort, progress)
    trading = _TRADING_SHARE if workload.contested else 0
    parcels, settled = _parcels(workload)
    arrival_seconds = math.fsum(job.seconds for job in workload.jobs(arrival)) if workload.dues else 0
    in_parcels = workload.with_settled(parcels, settled)
    carts, bound, least_late = _formed(in_parcels, walker, budget.part(1 - trading), arrival_seconds)
    carts = renumbered(carts, parcels)
    # Order of arrival wins a tie, unless it has an order that is too large among the other carts.
    rivals = (carts, arrival) if workload.too_large else (arrival, carts)
    carts = walker.improved(workload, workload.best_of(*rivals))
    if trading and not meets(length_of(carts), bound):
        traded = walker.improved(workload, trade_bins(workload, carts, budget.part(trading)))
        carts = workload.best_of(traded, carts) if workload.dues else traded
    budget.finish()
    if not workload.capacity and not _merging_pays(workload) and max(map(len, parcels)) > 1:
        bound = None  # Each wave has to be one tour, although several tours might be shorter.
    return Planned(carts, bound, arrival, least_late)


def in_sequence(workload: Workload, walker: Walker, carts: list[Cart], preferred: list[int]) -> list[Cart]:
    """The carts of each wave in the `preferred` sequence, or with pickers in that of their starts.

    Another sequence may give them other bins, since the first gets the oldest units. With pickers, it is taken only
    where those bins make the plan no worse.
    """
    if workload.dues:
        preferred = best_sequence(workload.jobs(carts), workload.ready, preferred)
    ordered = sorted((carts[at] for at in preferred), key=lambda cart: workload.waves[cart.orders[0]])
    if ordered == carts or not workload.crosses_layers:
        return ordered
    dealt = walker.improved(workload, with_oldest_units(workload, ordered))
    return workload.best_of(dealt, carts) if workload.ready else dealt


def _merging_pays(workload: Workload) -> bool:
    """Two closed tours, one after the other, are one tour. That is not so for open tours, or under a policy."""
    return workload.policy == "optimal" and not workload.layout.ends


def _parcels(workload: Workload) -> tuple[list[Orders], list[bool]]:
    """The orders as the search gets them, and whether each parcel is settled as a cart of its own.

    That is a wave which fits one cart, or an order which fits none. The latter goes after the other carts of its wave.
    """
    parcels, settled, too_large = list[Orders](), list[bool](), set(workload.too_large)
    for kind in workload.by_kind():
        others = tuple(order for order in kind if order not in too_large)
        is_one_cart = not workload.capacity or (_merging_pays(workload) and workload.fits(others) and not workload.dues)
        of_others: list[Orders] = [others] if is_one_cart and others else [(order,) for order in others]
        alone: list[Orders] = [(order,) for order in kind if order in too_large]
        parcels += of_others + alone
        settled += [is_one_cart] * len(of_others) + [True] * len(alone)
    return parcels, settled


def _formed(
    workload: Workload, walker: Walker, budget: Budget, arrival_seconds: float
) -> tuple[list[Cart], float | None, float]:
    """Carts with their tours, and the `bound` and `least_late` of `Planned`, for orders that each fit a cart.

    Where the possible carts are few, each is solved. The search runs unless that settles the matter.
    """
    plans, bound = [], farthest_bins_bound(workload)
    if listed := solve_every_cart(workload, walker, budget):
        carts, least = best_walked(workload, walker, listed, budget)
        if least and workload.lateness(carts) <= least.lateness + ROUNDING and meets(length_of(carts), least.length):
            return carts, least.length, least.lateness
        plans, bound = [carts], max(bound, listed.best.bound or 0)
        is_proved = meets(length_of(carts), bound) and not workload.lateness(carts)
        if is_proved or len(workload.by_kind()) == len(workload.orders):
            return carts, bound, 0
    carts, searched_bound = search_in_parts(workload, walker, budget, arrival_seconds)
    if not workload.dates_by_wave:
        carts = oldest_first(workload, carts)
    best = workload.best_of(*plans, walker.improved(workload, carts))
    if not listed and searched_bound is None and bound < _TELLING * length_of(best):
        return best, None, 0
    return best, max(bound, searched_bound or 0), 0


def concluded(
    workload: Workload, carts: Sequence[Cart], bound: float | None, seconds: float = 0.0, least_late: float = 0
) -> Plan:
    """The verified plan of these carts. It is optimal only if they meet the bound, and are no later than need be."""
    length = tidy(length_of(carts))
    plan = Plan("feasible", length, None if bound is None else tidy(bound), tuple(carts), seconds)
    try:
        verify_plan(workload, plan)
    except VerificationError as error:
        raise SolverError(f"the plan of carts fails verification: {error}") from error
    is_optimal = meets(length, bound) and workload.lateness(carts) <= least_late + ROUNDING
    return replace(plan, status="optimal", bound=length) if is_optimal else plan


def solve_wave(
    workload: Workload,
    solver: str = "auto",
    formulation: str | None = None,
    settings: Settings | None = None,
    *,
    seed: int = 0,
    progress: Progress = lambda share: None,
) -> Plan:
    """The best plan within a time limit that is for all of it, or without one by the fixed effort."""
    settings = (settings or Settings()).restarted()
    effort = Effort.for_run(len(workload.orders), None, seed)
    patience = effort.patience if settings.remaining() == math.inf else settings.remaining() / 2
    walker = Walker(solver, formulation, settings, patience, whole=settings.timer)
    if settings.remaining() < math.inf:
        walker.in_turn(workload, workload.in_order_of_arrival)  # Its time tells how much the final tours will take.
        left = settings.remaining()
        effort = effort._replace(seconds=max(left / 2, (1 - _KEPT_SHARE) * left - 2 * settings.elapsed()))
    planned = plan_carts(workload, walker, effort, progress)
    return concluded(workload, planned.carts, planned.bound, settings.elapsed())
