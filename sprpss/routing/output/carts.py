"""What a run with carts found."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from sprpss.routing.output.results import Alternative, Results, by_order, usual_practice
from sprpss.routing.output.shifts import duration
from sprpss.routing.planning.cart_run import CartRun
from sprpss.routing.planning.tours import RoutedOrder, Tote
from sprpss.routing.tables.table import counted


@dataclass(frozen=True)
class CartResults(Results):
    """Here `tours` has one entry for each cart, and then one for each order that is not picked."""

    has_carts = True

    run: CartRun

    @property
    def orders(self) -> Sequence[RoutedOrder]:
        return self.run.singles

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

    def alternatives(self) -> list[Alternative]:
        arrival, singles = self.run.arrival, [order for order in self.orders if order.picks]
        others = [
            usual_practice("these carts, usual practice", self.tours),
            Alternative(f"carts in order of arrival, {self._tours(arrival.proved)}", arrival.length, arrival.seconds),
            Alternative("carts in order of arrival, usual practice", arrival.baseline, arrival.baseline_seconds),
        ]
        if any(tour.status == "unknown" for tour in self.tours):  # Only the same orders can be compared.
            return others
        alone = Alternative(
            f"single orders, {self._tours(all(order.proved for order in singles))}",
            length=math.fsum(order.length or 0 for order in singles),
            seconds=math.fsum(order.seconds or 0 for order in singles),
        )
        return [*others, alone, usual_practice("single orders, usual practice", singles)]

    def _tours(self, proved: bool) -> str:
        return f"{self.best} tours" if proved else "best tours found"
