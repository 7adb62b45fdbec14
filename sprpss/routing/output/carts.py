"""What a run with carts found, as tables and totals."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from sprpss.routing.output.results import Cell, Results, by_order
from sprpss.routing.output.shifts import duration
from sprpss.routing.planning.cart_run import CartRun
from sprpss.routing.planning.tours import RoutedOrder, Tote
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

    def takers(self, tour: RoutedOrder) -> Iterable[Tote]:
        return [tour.totes[tote - 1] for tote in tour.tote_of]

    def walk_header(self) -> list[str]:
        return [*super().walk_header(), "cart", "orders"]

    def walk_of(self, tour: RoutedOrder) -> list[Cell]:
        _, *rest = super().walk_of(tour)
        return [None if tour.cart else tour.order, *rest, tour.cart, tour.order]

    def statuses(self) -> Counter[str]:
        orders: list[RoutedOrder | Tote] = [tour for tour in self.tours if not tour.cart]
        statuses = [tour.status for tour in self.tours if not tour.cart]
        for tour in self.tours:
            orders += tour.totes
            statuses += ["partial" if tote.missing else "optimal" if tour.proved else "feasible" for tote in tour.totes]
        return by_order(orders, statuses, self.legend.has_parts)

    def outcome(self) -> str:
        carts = sum(1 for tour in self.tours if tour.cart)
        if not carts:
            return super().outcome()
        # Another cut of the orders into parts might do better.
        division = "division of these parts" if any(order.parts > 1 for order in self.orders) else "division"
        if self.run.proved and self.timetable and self.timetable.late:
            proof = f"no other {division} into carts is less late, or as late and quicker"
        elif self.run.proved and self.timetable and self.timetable.due:
            proof = f"no other {division} into carts is on time and quicker"
        elif self.run.proved:
            proof = f"no other {division} into carts is {'quicker' if self.timed else 'shorter'}"
        elif self.run.bound and self.timed:
            proof = f"no {division} is quicker than {duration(math.floor(self.run.bound))}"
        elif self.run.bound:
            proof = f"no {division} is shorter than {self.distance(math.floor(100 * self.run.bound) / 100)}"
        else:
            proof = "the division is the best found"
        return f"{super().outcome()} {counted(carts, 'cart')}; {proof}."

    def proof(self) -> tuple[bool, float | None]:
        return (self.run.proved, self.run.bound) if any(tour.cart for tour in self.tours) else super().proof()

    def others(self) -> dict[str, float]:
        lengths = {"these carts, usual practice": self.baseline}
        arrival, singles = self.run.arrival, [order for order in self.orders if order.picks]
        lengths[f"carts in order of arrival, {self._tours(arrival.proved)}"] = arrival.length
        lengths["carts in order of arrival, usual practice"] = arrival.baseline
        # Only the same orders can be compared.
        if not any(tour.status == "unknown" for tour in self.tours):
            proved = all(order.proved for order in singles)
            lengths[f"single orders, {self._tours(proved)}"] = math.fsum(order.length or 0 for order in singles)
            lengths["single orders, usual practice"] = math.fsum(order.baseline or 0 for order in singles)
        return lengths

    def others_in_time(self) -> list[float]:
        seconds = [*super().others_in_time(), self.run.arrival.seconds, self.run.arrival.baseline_seconds]
        seconds.append(math.fsum(order.seconds or 0 for order in self.orders))
        seconds.append(math.fsum(order.baseline_seconds or 0 for order in self.orders))
        return seconds[: len(self.others())]

    def _tours(self, proved: bool) -> str:
        return f"{self.best} tours" if proved else "best tours found"
