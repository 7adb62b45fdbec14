"""The one walker: from carts to their exact tours, for `route` and for batching files alike."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from sprpss.basics.clock import Timer
from sprpss.basics.settings import Settings
from sprpss.carts.claims import ledger_after
from sprpss.carts.workload import Cart, Orders, Workload
from sprpss.geometry.touring import tour_to
from sprpss.problem.instance import Instance
from sprpss.problem.solution import Solution
from sprpss.solving.instances import solve_instance
from sprpss.solving.quickest import solve_quickest
from sprpss.stock.ledger import Claim, Demand, total
from sprpss.stock.offer import Offer

# A tour may take so many times its even share of the time that is left, up to half of that time.
_EVEN_SHARES = 8
# Even once the time is over, a tour gets this long, in which an ordinary one is proved.
_LEAST_SECONDS = 0.05


class _Solved(NamedTuple):
    solution: Solution
    time_limit: float


def meets(length: float, bound: float | None) -> bool:
    """Whether a bound proves a length, but for the rounding of their sums."""
    return bound is not None and length <= bound * (1 + 1e-10)


class Walker:
    """The tours of one call share `patience` seconds, and all calls the time of `whole`. `settings` are for each tour.

    The same cart often comes up again in the same stock, and is then not solved twice.
    """

    def __init__(
        self,
        solver: str = "auto",
        formulation: str | None = None,
        settings: Settings | None = None,
        patience: float = math.inf,
        whole: Timer | None = None,
    ) -> None:
        self.solver, self._formulation, self._settings = solver, formulation, settings or Settings()
        self._patience, self._whole = patience, whole or Timer()
        self._solved: dict[object, _Solved] = {}

    def least_lengths(
        self, workload: Workload, carts: Sequence[Demand], until: Callable[[], bool] = lambda: False
    ) -> list[float]:
        """For each cart's demand, a length that its tour is not under, even with all of that stock to itself.

        `until` is asked after each cart, and can end the list early.
        """
        timer, lengths = self._timer(), []
        for at, demand in enumerate(carts):
            lengths.append(self._solve(workload, Offer(workload.ledger, demand), timer, len(carts) - at).bound or 0)
            if until():
                break
        return lengths

    def in_turn(self, workload: Workload, division: Sequence[Orders]) -> list[Cart]:
        """Each cart with its shortest tour in the stock that those before it leave."""
        ledger, timer = workload.ledger.copy(), self._timer()
        shares = ledger.allot([workload.lines(orders)] for orders in division)
        promised, carts = total(shares), []
        for at, orders in enumerate(division):
            promised.subtract(shares[at])
            offer = Offer(ledger, shares[at], promised)
            solution = self._solve(workload, offer, timer, len(division) - at)
            # Should the solver find no tour, the cart takes any bins that fill it.
            any_bins = offer.claim(offer.stock) if solution.length is None else {}
            carts.append(self._better(workload, Cart(orders, any_bins), offer, solution))
            ledger.take(carts[-1].claim)
        return carts

    def improved(self, workload: Workload, carts: Sequence[Cart]) -> list[Cart]:
        """Each cart with its shortest tour in the stock that all the others leave. None gets longer.

        A cart that changes its bins frees units that another may want, so this goes on until none has anything new.
        """
        carts, ledger, timer = list(carts), ledger_after(workload, carts), self._timer()
        shares = [ledger.shares_of(cart.claim, workload.lines(cart.orders)) for cart in carts]
        seen: dict[int, Offer] = {}
        changed = True
        while changed:
            changed = False
            for at, cart in enumerate(carts):
                ledger.give_back(cart.claim)
                offer = Offer(ledger, shares[at])
                if at not in seen or offer.has_more_than(seen[at]):
                    solution = self._solve(workload, offer, timer, len(carts) - at)
                    carts[at], seen[at] = self._better(workload, cart, offer, solution), offer
                    changed |= carts[at].claim != cart.claim
                ledger.take(carts[at].claim)
        return carts

    def _better(self, workload: Workload, cart: Cart, offer: Offer, solution: Solution) -> Cart:
        """The cart with the solver's tour or else with its own, and with the solver's bound in either case."""
        found = next((value for value in (solution.objective, solution.length) if value is not None), math.inf)
        has_tour = cart.tour.length is not None
        # A tour that the cart has already wins a tie. A mere length from the search does not.
        is_better = not meets(cart.length, found) if has_tour else meets(found, cart.length)
        if found < math.inf and is_better:
            return _walking(workload, cart.orders, offer.claim(solution.picks), solution)
        if not has_tour:
            cart = self._through_own_bins(workload, cart)
        proved = meets(cart.length, solution.bound)
        bound = cart.length if proved else solution.bound
        return cart._replace(tour=replace(cart.tour, status="optimal" if proved else "feasible", bound=bound))

    def _through_own_bins(self, workload: Workload, cart: Cart) -> Cart:
        """For where the solver's time ran out before it found a tour as short as that of the search."""
        ledger = workload.ledger
        own = tuple(ledger.rows[row]._replace(sku=str(row), quantity=units) for row, units in cart.claim.items())
        instance = Instance(workload.layout, own, {pick.sku: pick.quantity for pick in own})
        length, picks, path, nodes = tour_to(instance, own, workload.policy)
        tour = Solution("feasible", length, picks=picks, path=path, nodes=nodes, policy=workload.policy)
        # Exact lengths come without a sequence, but these stops are soon solved.
        if not meets(_walking(workload, cart.orders, cart.claim, tour).length, cart.length):
            tour = solve_instance(instance, "auto", None, workload.policy, Settings())
        return _walking(workload, cart.orders, {int(pick.sku): pick.quantity for pick in tour.picks}, tour)

    def _timer(self) -> Timer:
        return Timer(min(self._patience, self._whole.remaining()))

    def _solve(self, workload: Workload, offer: Offer, timer: Timer, waiting: int) -> Solution:
        """One of `waiting` tours that share a timer."""
        seconds = max(_LEAST_SECONDS, timer.remaining() * min(0.5, _EVEN_SHARES / waiting))
        seconds = min(seconds, self._settings.timer.seconds)
        key = tuple(offer.stock), tuple(offer.demand.items())
        known = self._solved.get(key)
        if known is None or (known.solution.status != "optimal" and seconds > 2 * known.time_limit):
            instance = Instance(workload.layout, tuple(offer.stock), offer.demand)
            settings = replace(self._settings, time_limit=None if seconds == math.inf else seconds)
            if offer.costs:
                solution = solve_quickest(
                    instance, offer.costs, workload.tour_cost, self.solver, self._formulation, settings
                )
            else:
                solution = solve_instance(instance, self.solver, self._formulation, workload.policy, settings)
            known = self._solved[key] = _Solved(replace(solution, instance=None), seconds)
        return known.solution


def _walking(workload: Workload, orders: Orders, claim: Claim, tour: Solution) -> Cart:
    """The cart that takes a claim on this tour."""
    ledger, length = workload.ledger, tour.length or 0
    cost = ledger.timing.cost(length, claim) if ledger.timing else None
    tour = replace(tour, picks=ledger.picks(claim), instance=None, objective=cost)
    return Cart(orders, claim, length if cost is None else cost, tour)
