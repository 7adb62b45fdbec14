"""What a run found, and how to say it in words. The tables, the totals and the report are all made from this."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, repeat
from operator import attrgetter
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from sprpss.basics.fields import tidy
from sprpss.routing.output.shifts import day_in_words
from sprpss.routing.planning.tours import RoutedOrder, Tote
from sprpss.routing.tables.options import Reading
from sprpss.routing.tables.table import counted, listed
from sprpss.routing.warehouse.inputs import Legend
from sprpss.routing.warehouse.warehouse import Warehouse
from sprpss.stock.ledger import Batch, Ledger

if TYPE_CHECKING:
    from sprpss.routing.planning.timetable import Timetable

Cell = str | float | None

# From the best to the worst.
_STATUSES = {
    "optimal": "filled",
    "feasible": "filled, but not proved {}",
    "partial": "short, and picked in part",
    "infeasible": "short, and not picked",
    "unknown": "without a tour at the time limit",
}


class OrderLine(NamedTuple):
    number: str
    # Its cells in the columns of --keep.
    kept: tuple[str, ...]


class Alternative(NamedTuple):
    """Another way to pick the same orders. The seconds count only where the layout has times, and a policy has none."""

    name: str
    length: float
    seconds: float | None


def usual_practice(name: str, tours: Sequence[RoutedOrder]) -> Alternative:
    """For the orders of these tours."""
    length = tidy(math.fsum(tour.baseline or 0 for tour in tours))
    return Alternative(name, length, math.fsum(tour.baseline_seconds or 0 for tour in tours))


def takers(tour: RoutedOrder) -> Iterable[RoutedOrder | Tote]:
    """For each pick, the order or part that it is for."""
    return [tour.totes[tote - 1] for tote in tour.tote_of] if tour.cart else repeat(tour, len(tour.picks))


def tour_key(tour: RoutedOrder) -> Hashable:
    """What tells a tour from the others of its run."""
    return tour.cart or (tour.order, tour.part)


@dataclass(frozen=True)
class Results:
    """Of a run without carts. `CartResults` has what differs with them."""

    has_carts: ClassVar[bool] = False

    tours: list[RoutedOrder]
    warehouse: Warehouse
    reading: Reading
    legend: Legend
    ledger: Ledger
    policy: str
    # Whether each tour has the lengths of all policies too.
    compared: bool
    timetable: "Timetable | None" = field(default=None, kw_only=True)
    # With --column line: by `tour_key`, the line that each pick is for.
    lines: Mapping[Hashable, Sequence[OrderLine]] | None = field(default=None, kw_only=True)

    @property
    def timed(self) -> bool:
        return self.warehouse.times is not None

    @property
    def best(self) -> str:
        """What an optimal tour is."""
        return "quickest" if self.timed else "shortest"

    @property
    def orders(self) -> Sequence[RoutedOrder]:
        """An entry for each order, or for each of its parts, with what it lacks."""
        return self.tours

    def batches(self) -> Iterator[Batch]:
        return chain.from_iterable(tour.batches for tour in self.tours)

    def warn_of_expired(self) -> None:
        if not any(map(attrgetter("expired"), self.batches())):
            return
        picks = ((pick, batch) for tour in self.tours for pick, batch in zip(tour.picks, tour.batches, strict=True))
        if expired := [pick.sku for pick, batch in picks if batch.expired]:
            self.reading.warn(
                f"stock that has expired is taken in {counted(len(expired), 'pick')}, of {listed(expired, 10)}; "
                "leave it out with --as-of today, or study an earlier day with --as-of DATE"
            )

    @cached_property
    def length(self) -> float:
        return tidy(math.fsum(tour.length or 0 for tour in self.tours))

    @cached_property
    def baseline(self) -> float:
        return tidy(math.fsum(tour.baseline or 0 for tour in self.tours))

    @cached_property
    def seconds(self) -> float:
        return tidy(math.fsum(tour.seconds or 0 for tour in self.tours))

    def distance(self, length: float) -> str:
        return f"{round(length, 2):,.13g} {'' if self.warehouse.guessed else self.warehouse.unit}".strip()

    def statuses(self) -> Counter[str]:
        """How many orders have each status."""
        return by_order(self.tours, [tour.status for tour in self.tours], self.legend.has_parts)

    def proof(self) -> tuple[bool, float | None]:
        """Whether no plan is better, given that no tour is, and a length or with times a time that no plan is under."""
        bounds = [
            tour.bound_seconds if self.timed else tour.bound for tour in self.tours if tour.status != "infeasible"
        ]
        known = [bound for bound in bounds if bound is not None]
        is_best = self.timetable is None or self.timetable.is_least_late
        return is_best, tidy(math.fsum(known)) if known == bounds else None

    def alternatives(self) -> list[Alternative]:
        return [usual_practice("usual practice", self.tours)]

    def outcome(self) -> str:
        counts = self.statuses()
        parts = [
            f"{counts[status]:,} {meaning.format(self.best)}" for status, meaning in _STATUSES.items() if counts[status]
        ]
        words = counted(counts.total(), "order") + (f": {'; '.join(parts)}." if parts else ".")
        if self.legend.has_parts and (cut := [order.parts for order in self.orders if order.part == 2]):
            words += f" {len(cut):,} {'is' if len(cut) == 1 else 'are'} cut, into {sum(cut):,} parts."
        return words

    def day(self) -> list[str]:
        """What there is to say of the pickers' day."""
        if self.timetable is None:
            return []
        return list(day_in_words(self.timetable, unpicked=sum(not order.picks for order in self.orders)))


def by_order(orders: Sequence[RoutedOrder | Tote], statuses: Sequence[str], has_parts: bool) -> Counter[str]:
    """How many orders have each status. One in parts has the worst of theirs."""
    if not has_parts:
        return Counter(statuses)
    best_first = sorted(zip(orders, statuses, strict=True), key=lambda pair: list(_STATUSES).index(pair[1]))
    return Counter({order.order: status for order, status in best_first}.values())


def missing_text(tour: RoutedOrder) -> str:
    return "; ".join(f"{units} x {sku}" for sku, units in tour.missing.items())
