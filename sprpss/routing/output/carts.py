"""What a run with carts found, as tables and totals."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from sprpss.routing.output.results import Cell, Results
from sprpss.routing.planning.cart_run import CartRun
from sprpss.routing.planning.tours import RoutedOrder
from sprpss.routing.tables.table import counted


@dataclass(frozen=True)
class CartResults(Results):
    """Here `tours` has one entry for each cart, and then one for each order that is not picked."""

    run: CartRun

    @property
    def orders(self) -> Sequence[RoutedOrder]:
        return self.run.singles

    def order_columns(self, tours: Sequence[RoutedOrder]) -> dict[str, list[Cell]]:
        return {
            "order": [tour.totes[tote - 1].order for tour in tours for tote in tour.tote_of],
            "cart": [tour.cart for tour in tours for _ in tour.tote_of],
            "tote": [tote for tour in tours for tote in tour.tote_of],
        }

    def kept_of_lines(self, tour: RoutedOrder) -> Iterable[Mapping[str, tuple[str, ...]]]:
        return [tour.totes[tote - 1].kept for tote in tour.tote_of]

    def summary_header(self) -> list[str]:
        return [*super().summary_header(), "cart", "orders"]

    def summary_of(self, tour: RoutedOrder) -> list[Cell]:
        _, *rest = super().summary_of(tour)
        return [None if tour.cart else tour.order, *rest, tour.cart, tour.order]

    def statuses(self) -> Counter[str]:
        counts = Counter(tour.status for tour in self.tours if not tour.cart)
        for tour in self.tours:
            whole = "optimal" if tour.bound == tour.length else "feasible"
            counts.update("partial" if tote.missing else whole for tote in tour.totes)
        return counts

    def outcome(self) -> str:
        carts = sum(1 for tour in self.tours if tour.cart)
        if not carts:
            return super().outcome()
        if self.run.proved:
            proof = "no other division into carts is shorter"
        elif self.run.bound:
            proof = f"no division is shorter than {self.distance(math.floor(100 * self.run.bound) / 100)}"
        else:
            proof = "the division is the best found"
        return f"{super().outcome()} {counted(carts, 'cart')}; {proof}."

    def others(self) -> dict[str, float]:
        lengths = {"these carts, usual practice": self.baseline}
        arrival, singles = self.run.arrival, [order for order in self.orders if order.picks]
        lengths[f"carts in order of arrival, {_tours(arrival.proved)}"] = arrival.length
        lengths["carts in order of arrival, usual practice"] = arrival.baseline
        # Only the same orders can be compared.
        if not any(tour.status == "unknown" for tour in self.tours):
            proved = all(order.bound == order.length for order in singles)
            lengths[f"single orders, {_tours(proved)}"] = math.fsum(order.length or 0 for order in singles)
            lengths["single orders, usual practice"] = math.fsum(order.baseline or 0 for order in singles)
        return lengths


def _tours(proved: bool) -> str:
    return "shortest tours" if proved else "best tours found"
