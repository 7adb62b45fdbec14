"""The problem of forming carts, and its answer.

A *division* says which orders share a cart, and a *plan* adds each cart's bins and tour. A *parcel* is one or more
orders that a search treats as one.

Where the ledger has times, the length of a cart or a plan is its cost, as `Timing` defines it. Only a tour's own length
stays the walk.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import Any, Literal, NamedTuple

from sprpss.basics.fields import tidy
from sprpss.carts.schedule import Job, least_lateness
from sprpss.files.mainz import Batching
from sprpss.problem.instance import Stock
from sprpss.problem.layout import Layout
from sprpss.problem.solution import Solution
from sprpss.stock.ledger import Batch, Claim, Demand, Ledger, Source, total

FORMAT_VERSION = 1

Amount = int | Fraction
# The orders of one cart, by their place in the workload.
Orders = tuple[int, ...]


class Rank(NamedTuple):
    """Of two plans, that with the lower rank is the better."""

    lateness: float
    length: float


@dataclass(frozen=True)
class Workload:
    """Waves of orders that draw on one stock. No order is empty, and the stock fills them all together."""

    layout: Layout
    # It is never drawn down. Whoever tries a plan does so on a copy.
    ledger: Ledger
    # Each order's lines, wave after wave and then in order of arrival.
    orders: Sequence[Demand]
    # What a cart takes of each figure that is limited, which is above 0, and what each order brings of those figures.
    capacity: tuple[Amount, ...]
    loads: Sequence[tuple[Amount, ...]]
    # By order, and ascending: its wave, and its kind. Only orders of one kind share a cart, and they are of one wave.
    waves: Sequence[int]
    kinds: Sequence[int]
    policy: str = "optimal"
    dates_by_wave: bool = False
    # By picker, when they can start. By order, when it is due: never, once, or for a parcel several times. Both are in
    # seconds. Where nothing can be late, there are no `dues` at all.
    ready: tuple[float, ...] = ()
    dues: Sequence[tuple[float, ...]] = ()
    # Of a part of a shift: the seconds of lateness that each second of its carts causes in the parts after it.
    knock_on: float = 0

    @classmethod
    def of_one_wave(
        cls,
        layout: Layout,
        stock: Iterable[Stock],
        orders: Sequence[Mapping[str, int]],
        capacity: tuple[Amount, ...],
        loads: Sequence[tuple[Amount, ...]],
        policy: str = "optimal",
    ) -> "Workload":
        """For stock without dates or lots."""
        ledger, same = Ledger([(row, Batch()) for row in stock]), [0] * len(orders)
        lines = [{Source(ledger.account(sku)): units for sku, units in order.items()} for order in orders]
        return cls(layout, ledger, lines, capacity, loads, waves=same, kinds=same, policy=policy)

    @classmethod
    def from_batching(cls, file: Batching, policy: str = "optimal") -> "Workload":
        """The wave of a batching file, in which each bin holds all that the orders ask for."""
        demand = Counter[str]()
        for order in file.orders:
            demand.update(order)
        stock = dict.fromkeys(row._replace(quantity=demand[row.sku]) for row in file.stock if row.sku in demand)
        loads = [(sum(file.weights[sku] * units for sku, units in order.items()),) for order in file.orders]
        return cls.of_one_wave(file.layout, stock, file.orders, (file.capacity,), loads, policy)

    def with_pickers(self, pickers: int, dues: Sequence[float]) -> "Workload":
        """They all start at 0. An infinite due time is none."""
        finite = [(due,) if due < math.inf else () for due in dues]
        return replace(self, ready=(0,) * pickers, dues=finite if any(finite) else ())

    def of(self, orders: Sequence[int]) -> "Workload":
        """The workload of just these ascending orders, which numbers them anew."""
        return replace(
            self,
            orders=[self.orders[at] for at in orders],
            loads=[self.loads[at] for at in orders],
            waves=[self.waves[at] for at in orders],
            kinds=[self.kinds[at] for at in orders],
            dues=[self.dues[at] for at in orders] if self.dues else (),
        )

    def with_settled(self, parcels: Sequence[Orders], settled: Sequence[bool]) -> "Workload":
        """Each parcel of orders as one order. One that is `settled` is a cart already, and so of a kind of its own."""
        alike = [(self.waves[parcel[0]], self.kinds[parcel[0]]) for parcel in parcels]
        kinds = [0]
        for at in range(1, len(parcels)):
            kinds.append(kinds[-1] + (settled[at - 1] or settled[at] or alike[at - 1] != alike[at]))
        nothing = (0,) * len(self.capacity)
        return replace(
            self,
            orders=[self.lines(parcel) for parcel in parcels],
            loads=[nothing if alone else self.loads[parcel[0]] for parcel, alone in zip(parcels, settled, strict=True)],
            waves=[wave for wave, _ in alike],
            kinds=kinds,
            dues=[self._dues_of(parcel) for parcel in parcels] if self.dues else (),
        )

    def lines(self, cart: Orders) -> Demand:
        return total(self.orders[order] for order in cart)

    def _dues_of(self, cart: Orders) -> tuple[float, ...]:
        return tuple(due for order in cart for due in self.dues[order]) if self.dues else ()

    def job(self, cart: Orders, length: float) -> Job:
        """A cart as the schedule sees it. The workload must have times."""
        assert self.ledger.timing is not None
        units = total({line.rows.start: some} for order in cart for line, some in self.orders[order].items())
        return Job(self.ledger.timing.seconds(length, units), self._dues_of(cart))

    def jobs(self, carts: Iterable["Cart"]) -> list[Job]:
        return [self.job(cart.orders, cart.length) for cart in carts]

    def lateness(self, carts: Iterable["Cart"]) -> float:
        """The seconds by which the orders are late in all, in the best schedule found for these carts."""
        if not self.dues:
            return 0
        return round(least_lateness(self.jobs(carts), self.ready), 6)

    def rank(self, carts: Sequence["Cart"]) -> Rank:
        return Rank(self.lateness(carts), tidy(length_of(carts)))

    def best_of(self, *plans: list["Cart"]) -> list["Cart"]:
        """The least late, then the shortest, then that with the fewest carts, and then the first."""
        return min(plans, key=lambda carts: (self.rank(carts), len(carts)))

    @cached_property
    def tour_cost(self) -> float:
        return self.ledger.timing.tour_cost if self.ledger.timing else 0

    @property
    def has_bin_costs(self) -> bool:
        return self.ledger.timing is not None and bool(self.ledger.timing.bin_cost.any())

    @cached_property
    def least_bin_costs(self) -> float:
        """What every plan pays for its bins: each SKU is taken from one at least."""
        if (timing := self.ledger.timing) is None:
            return 0
        least: dict[str, float] = {}
        for rows in {line.rows for order in self.orders for line in order}:
            sku, cost = self.ledger.rows[rows.start].sku, float(timing.bin_cost[rows.start : rows.stop].min())
            least[sku] = min(cost, least.get(sku, math.inf))
        return math.fsum(least.values())

    def by_wave(self) -> list[Orders]:
        return _runs(self.waves)

    def by_kind(self) -> list[Orders]:
        return _runs(self.kinds)

    @cached_property
    def shares(self) -> Sequence[Demand]:
        """Each order's shares, where a wave as a whole takes the oldest units, and its earlier orders the older."""
        return self.ledger.allot([self.orders[order] for order in wave] for wave in self.by_wave())

    @cached_property
    def crosses_layers(self) -> bool:
        """Whether the sequence of the carts decides how old their units are."""
        accounts = {line.rows for order in self.orders for line in order}
        layers = {share.rows for order in self.shares for share in order}
        return len(layers) > len(accounts) and not self.dates_by_wave

    @cached_property
    def contested(self) -> set[range]:
        """The accounts in which one order's choice of bins can change another's."""
        units, users, with_lots = Counter[range](), Counter[range](), set()
        for order in self.orders:
            users.update({line.rows for line in order})
            for (account, lot), some in order.items():
                units[account] += some
                if lot:
                    with_lots.add(account)
        shared = (account for account in units if users[account] > 1)
        return {
            account for account in shared if account in with_lots or self.ledger.can_run_out(account, units[account])
        }

    def fits(self, orders: Sequence[int]) -> bool:
        return all(sum(self.loads[order][at] for order in orders) <= most for at, most in enumerate(self.capacity))

    @cached_property
    def too_large(self) -> list[int]:
        """The orders that no cart takes. Each of them goes alone."""
        return [order for order in range(len(self.orders)) if not self.fits([order])]

    def fewest_carts_for(self, orders: Orders) -> int:
        """A lower bound on the number of carts, where each order fits one."""
        totals = [sum(loads) for loads in zip(*(self.loads[order] for order in orders), strict=True)]
        return max([1, *(math.ceil(Fraction(load, most)) for load, most in zip(totals, self.capacity, strict=True))])

    @cached_property
    def fewest_carts(self) -> int:
        return sum(map(self.fewest_carts_for, self.by_kind()))

    @property
    def most_carts(self) -> int:
        """The carts that a search works with. Each kind has one to spare, so that an order can open a new one.

        To be on time, it may pay to give each picker a smaller cart.
        """
        for_pickers = min(len(self.ready), len(self.orders) - len(self.in_order_of_arrival)) if self.dues else 0
        return len(self.in_order_of_arrival) + sum(len(kind) > 1 for kind in self.by_kind()) + for_pickers

    @cached_property
    def in_order_of_arrival(self) -> list[Orders]:
        return [cart for kind in self.by_kind() for cart in self.filled_in_turn(kind)]

    def filled_in_turn(self, orders: Iterable[int]) -> list[Orders]:
        """The carts that result where each takes these orders of one kind until the next does not fit."""
        carts: list[list[int]] = []
        held: list[Amount] = [0] * len(self.capacity)
        for order in orders:
            held = [before + load for before, load in zip(held, self.loads[order], strict=True)]
            if not carts or any(load > most for load, most in zip(held, self.capacity, strict=True)):
                carts.append([])
                held = list(self.loads[order])
            carts[-1].append(order)
        return [tuple(cart) for cart in carts]


def _runs(labels: Sequence[int]) -> list[Orders]:
    return [tuple(orders) for _, orders in groupby(range(len(labels)), labels.__getitem__)]


class Cart(NamedTuple):
    """Orders together with their bins."""

    orders: Orders
    claim: Claim
    # Some tour of this length leads through the claim's bins. The walker gives the cart that one, or a shorter.
    length: float = math.inf
    tour: Solution = Solution("unknown")


def length_of(carts: Iterable[Cart]) -> float:
    return math.fsum(cart.length for cart in carts)


def unwalked(division: Iterable[Orders], lengths: Iterable[float]) -> list[Cart]:
    """Carts without bins, which will do to rank a division."""
    return [Cart(orders, {}, length) for orders, length in zip(division, lengths, strict=True)]


def renumbered(carts: Iterable[Cart], parcels: Sequence[Orders]) -> list[Cart]:
    """Carts that hold parcels, as carts of the orders in those."""
    return [cart._replace(orders=tuple(order for at in cart.orders for order in parcels[at])) for cart in carts]


@dataclass(frozen=True)
class Plan:
    """Carts, in the sequence in which they take their stock. docs/warehouse/carts.md describes the fields."""

    status: Literal["optimal", "feasible"]
    length: float
    bound: float | None
    carts: tuple[Cart, ...]
    seconds: float = field(default=0.0, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that `sprpss solve --json` prints."""
        carts = []
        for cart in self.carts:
            written = cart.tour.to_dict()
            walk = {key: written[key] for key in ("length", "picks", "path")}
            carts.append({"orders": [str(order) for order in cart.orders], **walk})
        return {
            "version": FORMAT_VERSION,
            "status": self.status,
            "length": self.length,
            "bound": self.bound,
            "seconds": self.seconds,
            "carts": carts,
        }
