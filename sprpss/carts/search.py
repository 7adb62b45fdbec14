"""The search for one part of a workload: annealings, and between them the set-partitioning model over the carts met.

Each `budget.part(share)` below gives the next step that share of the effort.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sprpss.basics.clock import plain_python
from sprpss.carts.annealing import Heat, anneal, fill
from sprpss.carts.assignment import empty_carts, loads_are_exact, with_a_cart_less
from sprpss.carts.bin_choices import BinChoices
from sprpss.carts.bitmap_lengths import Bitmaps, bitmaps_of, cart_lengths
from sprpss.carts.claims import first_claims
from sprpss.carts.effort import Budget, Effort
from sprpss.carts.partitioning import CartList, Division, Exact, all_carts, best_division, flattened
from sprpss.carts.pool import empty_pool
from sprpss.carts.suitability import has_exact_lengths, solving_steps, suits_bitmaps
from sprpss.carts.trial_tours import Tours
from sprpss.carts.walker import Walker, meets
from sprpss.carts.workload import Cart, Orders, Workload, unwalked
from sprpss.problem.instance import Stock
from sprpss.problem.layout import AisleLayout, Terminal
from sprpss.stock.ledger import Claim, total


class _Cooling(NamedTuple):
    """These are shares of what the best division walks for each order, so they suit any floor and any unit."""

    # An annealing cools from the first temperature to the second.
    hot: float
    cold: float
    # The most that a step may hope to gain; see `Heat`.
    hope: float = 0.15
    # Below this temperature, the carts that are met go into the pool. Where steps are slow, few are met, and all do.
    pooled_below: float = math.inf


_IN_A_PLAIN_BLOCK, _FROM_THE_BEST = _Cooling(0.06, 0.02, pooled_below=0.04), _Cooling(0.045, 0.02, pooled_below=0.04)
_SWEPT, _ON_TOURS = _Cooling(0.1, 0.03, hope=0.5), _Cooling(0.15, 0.03)
# An order of fewer lines than this adds either a long detour to a cart or nothing, which takes more heat to undo.
_FEW_LINES, _WITH_FEW_LINES = 2.5, _Cooling(0.3, 0.03, pooled_below=0.04)
# Where only bins move, the temperatures are shares of the walk for each pick.
_TRADING = _Cooling(0.4, 0.02)
# The price of overload moves by this factor each round, so that about this share of the carts is overloaded.
_PRICE_STEP, _OVERLOADED_WHEN_HOT, _OVERLOADED_WHEN_COLD = 1.15, 0.15, 0.02
_LEAST_PRICE, _MOST_PRICE = 1e-3, 1e12
# From this far into an annealing, the price also rises until some division without overload turns up.
_FEASIBLE_FROM = 0.25
# Over an annealing, a second of lateness goes from the price of the first of these times to that of the second.
_LATE_WHEN_HOT, _LATE_WHEN_COLD = 0.1, 10
# With more orders to a cart than this, the carts of two annealings hardly ever fit together, but in a small part.
_MOST_TO_RECOMBINE, _SMALL_PART = 6.5, 36
# The pool has room for so many carts, and so many of them go into the model.
_POOL_CARTS, _RECOMBINED_CARTS = 2**16, 700
_LEAST_MODEL_SECONDS = 0.5
# A cart's bonus for the model is this share of the walk for each order, times the logarithm of its visits.
_FAVOUR = 0.03
# Up to so many possible carts are all listed, and up to so many of them go into the model.
_MOST_LISTED, _PROVING_CARTS = 100_000, 4_096
# With up to so many orders, the model needs no good division to start from.
_FEW_ORDERS = 12
# Off a plain block, orders of more lines than this get more steps in proportion.
_ORDINARY_LINES = 1.6


def search_carts(part: Workload, walker: Walker, budget: Budget, *, is_whole: bool) -> tuple[list[Cart], float | None]:
    """The best carts and bins for orders that each fit a cart, and a lower bound where the search comes by one."""
    lines = sum(map(len, part.orders)) / len(part.orders)
    singles = [cart.claim for cart in first_claims(part, [(order,) for order in range(len(part.orders))])]
    if has_exact_lengths(part) and (on_bitmaps := BitmapSearch.of(part, singles, budget.effort.seed)):
        budget.widen(lines / _ORDINARY_LINES if on_bitmaps.is_swept else 1)
        on_bitmaps.run(budget, walker.solver if is_whole else None)
        return on_bitmaps.best_carts(), on_bitmaps.bound if loads_are_exact(part) else None
    if not budget.timer.remaining():
        return first_claims(part, part.in_order_of_arrival), None

    # Where `Bitmaps` suit, their exact lengths then improve the carts, and the more so the fewer picks have a choice.
    on_tours = TourSearch(part, BinChoices(part, singles, swapping=part.waves), budget)
    budget.widen(lines / _ORDINARY_LINES / 2)
    first_share = 0.4 + 0.5 * on_tours.share_with_a_choice if suits_bitmaps(part) else 1
    on_tours.run(budget.part(first_share), walker)
    carts = on_tours.best_carts()
    if first_share < 1 and (on_bitmaps := BitmapSearch.of(part, _claims_by_order(part, carts), budget.effort.seed)):
        on_bitmaps.best = [cart.orders for cart in carts]
        on_bitmaps.anneal(budget.part(1 - first_share), again=True)
        improved = on_bitmaps.best_carts()
        return (part.best_of(improved, carts) if part.dues else improved), None
    return carts, None


def search_bins(settled: Workload, claims: Sequence[Claim], budget: Budget) -> list[Cart]:
    """Better bins for orders that are a cart each, and have these claims."""
    swapping = settled.waves if settled.dates_by_wave else settled.kinds
    search = TourSearch(settled, BinChoices(settled, claims, swapping), budget)
    picks_per_cart = len(search.tours.order) / len(claims)
    search.anneal(budget, again=True, cooling=_Cooling(_TRADING.hot / picks_per_cart, _TRADING.cold / picks_per_cart))
    return search.best_carts()


def _claims_by_order(part: Workload, carts: Sequence[Cart]) -> list[Claim]:
    claims: list[Claim] = [{} for _ in part.orders]
    for cart in carts:
        for row, at, _, units in part.ledger.share_out(cart.claim, [part.orders[order] for order in cart.orders]):
            claim = claims[cart.orders[at]]
            claim[row] = claim.get(row, 0) + units
    return claims


def _between(first: float, last: float, done: float) -> float:
    """A value that goes from `first` to `last` by equal factors, as `done` goes from 0 to 1."""
    return float(first * (last / first) ** done)


def _next_price(price: float, done: float, overloaded: float, fitted: bool) -> float:
    """The price of overload for the next round. `overloaded` and `fitted` are what `anneal` says of the last."""
    allowed = _OVERLOADED_WHEN_HOT + done * (_OVERLOADED_WHEN_COLD - _OVERLOADED_WHEN_HOT)
    too_cheap = overloaded > allowed or (done > _FEASIBLE_FROM and not fitted)
    return min(price * _PRICE_STEP, _MOST_PRICE) if too_cheap else max(price / _PRICE_STEP, _LEAST_PRICE)


class CartSearch:
    """What a search does whichever way it measures its carts. It has either `bitmaps` or `tours`."""

    bitmaps: Bitmaps | None = None
    tours: Tours | None = None
    # About how many steps in a block of ten aisles take as long as one here, besides the work that `anneal` counts.
    step_cost = 1.0

    def __init__(self, part: Workload, seed: int, cooling: _Cooling) -> None:
        self.part, self.count = part, len(part.orders)
        self.carts = empty_carts(part, seed)
        # The best division so far, with its lateness and its length.
        self.best, self.late, self.length = part.in_order_of_arrival, math.inf, math.inf
        self.pool = self.no_pool = empty_pool(0)
        # Of overload, as a share of the walk for each order.
        self.price = 1.0
        self.few_lines = sum(map(len, part.orders)) < _FEW_LINES * self.count
        self.cooling = _WITH_FEW_LINES if self.few_lines else cooling
        self.recombines = self.count <= max(_SMALL_PART, _MOST_TO_RECOMBINE * part.fewest_carts)

    def anneal(
        self,
        budget: Budget,
        *,
        again: bool = False,
        tighter: bool = False,
        cooling: _Cooling | None = None,
    ) -> None:
        """One annealing from the order of arrival, or `again` from the best division, which is then only warmed.

        A `tighter` one has a cart less than the best. No single step would pay for the overload that this takes.
        """
        plain_python.end()
        most_carts = self._fill(again=again, tighter=tighter)
        cooling, price = cooling or (_FROM_THE_BEST if again else self.cooling), self.price
        for done, steps in budget.rounds(self.step_cost):
            unit = self._for_each_order(min(self.length, self.carts.best_length[0]))
            temperature = _between(cooling.hot, cooling.cold, done)
            heat = Heat(
                temperature=temperature * unit,
                penalty=price * unit,
                hope=cooling.hope * unit,
                most_carts=most_carts,
                late_price=self._late_price(done),
            )
            pool = self.pool if temperature < cooling.pooled_below else self.no_pool
            overloaded, fitted = anneal(self.carts, self.bitmaps, self.tours, pool, heat, steps)
            price = _next_price(price, done, overloaded, fitted)
            if done <= _FEASIBLE_FROM and not tighter:
                self.price = price  # For the start of the next annealing.
        self._keep_if_better()

    def _fill(self, *, again: bool, tighter: bool) -> int:
        """Put the orders on the carts that an annealing starts from. Returns how many carts it may use."""
        start = self.best if again else self.part.in_order_of_arrival
        if tighter:
            start = with_a_cart_less(self.part, self.best)
        cart_of = np.zeros(self.count, np.int64)
        for cart, orders in enumerate(start):
            cart_of[list(orders)] = cart
        fill(self.carts, self.bitmaps, self.tours, cart_of, again)
        return len(start) if tighter else len(self.carts.size)

    def _late_price(self, done: float) -> float:
        # To be a second less late here is worth no more time than would make the later parts a second later.
        worth = 1 / self.part.knock_on if self.part.knock_on else math.inf
        return self.carts.roster.speed * min(_between(_LATE_WHEN_HOT, _LATE_WHEN_COLD, done), worth)

    def _keep_if_better(self) -> None:
        """Take over the annealing's best division, if it met one without overload that beats the earlier ones."""
        carts = self.carts
        if carts.best_length[0] == math.inf:
            return
        used = np.unique(carts.best_cart_of)
        division = [tuple(np.flatnonzero(carts.best_cart_of == cart).tolist()) for cart in used]
        late = self.part.lateness(unwalked(division, carts.best_lengths[used].tolist()))
        if (late, carts.best_length[0]) < (self.late, self.length):
            self.best, self.late, self.length = division, late, float(carts.best_length[0])
            self._keep_bins()

    def _has_a_spare_cart(self) -> bool:
        """Whether the loads alone would allow fewer carts than the best division has."""
        return len(self.best) > self.part.fewest_carts

    def _keep_bins(self) -> None:
        """Told that the annealing has a new best division."""

    def _for_each_order(self, length: float) -> float:
        """What the temperatures are shares of. With times, it leaves out what no step can change."""
        certain = self.part.least_bin_costs + self.part.tour_cost * self.part.fewest_carts
        return max(length - certain, length / 100) / self.count

    def _adopt(self, found: Division) -> None:
        """The model knows no deadlines, so its division may be the later one."""
        if (late := self.part.lateness(unwalked(found.carts, found.lengths))) <= self.late:
            self.best, self.late, self.length = found.carts, late, found.length

    def _anneal_once(self, budget: Budget) -> None:
        """One long annealing, and a tighter one where it may have left a cart too many."""
        may_need_more = self._has_a_spare_cart()
        self.anneal(budget.part(0.85 if may_need_more else 1))
        if may_need_more:
            self.anneal(budget.part(0.15), tighter=self._has_a_spare_cart())

    def _recombined(self, known: Division, most: int, seconds: float | None, exact: Exact | None = None) -> Division:
        """The best division that the model finds among the known carts and those of the pool."""
        pool, count = self.pool, int(self.pool.size[0])
        met = CartList(pool.orders[: pool.starts[count]], pool.starts[: count + 1], pool.lengths[:count])
        favour = _FAVOUR * self._for_each_order(self.length) * np.log1p(pool.visits[:count])
        return best_division(met, known, self.carts.fewest, most=most, seconds=seconds, favour=favour, exact=exact)


class BitmapSearch(CartSearch):
    """For orders that keep the bins of their claims. Its lengths are exact."""

    bitmaps: Bitmaps

    def __init__(self, part: Workload, claims: Sequence[Claim], bitmaps: Bitmaps, seed: int) -> None:
        # Off a plain block, each length takes a sweep of the network.
        self.is_swept = len(bitmaps.swept.tail) > 0
        super().__init__(part, seed, _SWEPT if self.is_swept else _IN_A_PLAIN_BLOCK)
        self.bitmaps, self._claims = bitmaps, claims
        self.bound: float | None = None
        # With few lines many steps change no length, so they are taken, which costs more than to try them.
        self.step_cost = max(1.0, bitmaps.chunks.size / 40) + self.few_lines

    @classmethod
    def of(cls, part: Workload, claims: Sequence[Claim], seed: int) -> "BitmapSearch | None":
        stops = [[part.ledger.rows[row] for row in claim] for claim in claims]
        bitmaps = bitmaps_of(part.layout, stops, part.most_carts)
        if bitmaps is None:
            return None
        return cls(part, claims, bitmaps._replace(offset=bitmaps.offset + part.tour_cost), seed)

    def run(self, budget: Budget, solver: str | None) -> None:
        """Spend the budget, or stop at a proof. Without a `solver` for the model, there is only the annealing."""
        if solver and (listed := all_carts(self.part, _MOST_LISTED)) is not None:
            self._prove(CartList(*listed, cart_lengths(self.bitmaps, *listed)), budget, solver)
            if self.late or not meets(self.length, self.bound):
                self._anneal_and_recombine(budget.part(0.5))
        elif solver and self.recombines:
            self._anneal_and_recombine(budget)
        else:
            self._anneal_once(budget)

    def best_carts(self) -> list[Cart]:
        carts = []
        for orders, length in zip(self.best, self._division().lengths, strict=True):
            carts.append(Cart(orders, dict(total(self._claims[order] for order in orders)), length))
        return carts

    def _prove(self, every_cart: CartList, budget: Budget, solver: str) -> None:
        """Solve the model over all possible carts, in half of the budget."""
        if self.count > _FEW_ORDERS:
            self.anneal(budget.part(0.05))
        seconds = budget.part(0.45).effort.seconds
        found = best_division(
            every_cart, self._division(), self.carts.fewest, most=_PROVING_CARTS, seconds=seconds, solver=solver
        )
        self._adopt(found)
        self.bound = found.bound

    def _anneal_and_recombine(self, budget: Budget) -> None:
        """Short annealings meet many good carts, and a long one finds what the model cannot piece together."""
        self.pool = empty_pool(_POOL_CARTS)
        for run in range(14):
            self.anneal(budget.part(0.018), tighter=run >= 12 and self._has_a_spare_cart())
        # The model's root alone can take a second, which is worth spending twice only where time is given.
        if (seconds := budget.part(0.22).effort.seconds) is not None and seconds > _LEAST_MODEL_SECONDS:
            self._recombine(seconds)
        for _ in range(2):
            self.anneal(budget.part(0.14))
        self._recombine(budget.part(0.22).effort.seconds)
        self.anneal(budget.part(0.028), again=True)

    def _division(self) -> Division:
        return Division(self.best, cart_lengths(self.bitmaps, *flattened(self.best)).tolist())

    def _recombine(self, seconds: float | None) -> None:
        self._adopt(self._recombined(self._division(), _RECOMBINED_CARTS, seconds))


class TourSearch(CartSearch):
    """For any floor, and with the choice of bins. Its lengths are those of good tours."""

    tours: Tours

    def __init__(self, part: Workload, choices: BinChoices, budget: Budget) -> None:
        super().__init__(part, budget.effort.seed, _ON_TOURS)
        self._choices, self.tours = choices, choices.tours(part.most_carts, budget)
        self._best_carts: list[Cart] = []
        options = self.tours.options[:, 1] - self.tours.options[:, 0]
        self.share_with_a_choice = float((options > 1).mean())
        # Where each bin is a stop of its own, the table is slower to read, and the exact tours need more time.
        self.step_cost = 2 if part.has_bin_costs else 1

    def run(self, budget: Budget, walker: Walker) -> None:
        if self.part.contested or not self.recombines:
            self._anneal_once(budget)
            return
        self.pool = empty_pool(_POOL_CARTS)
        for run in range(8):
            self.anneal(budget.part(0.08), tighter=run % 2 == 1 and self._has_a_spare_cart())
        self._recombine(budget.part(0.36), walker)

    def best_carts(self) -> list[Cart]:
        return self._best_carts

    def _keep_bins(self) -> None:
        lengths = [float(self.carts.best_lengths[self.carts.best_cart_of[orders[0]]]) for orders in self.best]
        claims = self._choices.best_claims(self.tours, self.best)
        self._best_carts = [Cart(*cart) for cart in zip(self.best, claims, lengths, strict=True)]

    def _recombine(self, budget: Budget, walker: Walker) -> None:
        """The carts that look best get their exact lengths, which hold together since no bin can run out."""

        def exact(carts: Sequence[Orders]) -> list[float]:
            demands = [total(self.part.shares[order] for order in cart) for cart in carts]
            timer = budget.timer
            lengths = walker.least_lengths(self.part, demands, until=lambda: timer.remaining() < timer.seconds / 2)
            return lengths + [math.inf] * (len(carts) - len(lengths))

        each = sum(solving_steps(self.part.lines(orders)) for orders in self.best) / len(self.best)
        most = min(_RECOMBINED_CARTS, int(budget.effort.steps / each))
        known = Division(self.best, [cart.length for cart in self._best_carts])
        found = self._recombined(known, most, budget.effort.seconds, exact=exact)
        if found.length < self.length:
            self._best_carts = self.part.best_of(self._best_carts, walker.in_turn(self.part, found.carts))


def run_every_kernel() -> None:
    """On a tiny wave, for `sprpss compile` and before a search is timed."""
    rows = [Stock(str(position), 1, 0, position) for position in range(3)]
    layout, orders = AisleLayout((0,), (0, 3), Terminal(0)), [{row.sku: 1} for row in rows]
    wave = Workload.of_one_wave(layout, rows, orders, capacity=(2,), loads=[(1,)] * len(rows))
    budget, claims = Budget(Effort(steps=1, seconds=None, seed=0)), [{row: 1} for row in range(len(rows))]
    TourSearch(wave, BinChoices(wave, claims, wave.waves), budget).anneal(budget)
    on_bitmaps = BitmapSearch.of(wave, claims, seed=0)
    assert on_bitmaps is not None
    on_bitmaps.anneal(budget)
    on_bitmaps.run(budget, "auto")
