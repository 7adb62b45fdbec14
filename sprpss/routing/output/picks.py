"""The table of picks: a row for each order that takes from a bin."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from operator import attrgetter

from sprpss.routing.output.results import Cell, Results, takers, tour_key
from sprpss.routing.planning.tours import RoutedOrder
from sprpss.routing.warehouse.warehouse import label

_TOURS_AT_ONCE = 200
# Some columns of the table.
_ByHeader = dict[str, list[Cell]]


class PickTable:
    """It is made column by column, for some tours at a time. Which columns it has depends on the whole run."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self._aisle_names = results.warehouse.aisle_names()
        self._dated = any(map(attrgetter("date"), results.batches()))
        self.kept_header = self._kept_header()
        self.header = list(self._columns([]))

    def rows(self, tours: Iterable[RoutedOrder]) -> Iterator[Sequence[Cell]]:
        waiting = iter(tours)
        while some := list(islice(waiting, _TOURS_AT_ONCE)):
            yield from zip(*self._columns(some).values(), strict=True)

    def _columns(self, tours: Sequence[RoutedOrder]) -> _ByHeader:
        columns = self._first_columns(tours) | self._kept_columns(tours)
        for name, cells in self._last_columns(tours, columns["order"]).items():
            columns.setdefault(name, cells)  # A column of --keep with the same name stays.
        return columns

    def _first_columns(self, tours: Sequence[RoutedOrder]) -> _ByHeader:
        """Those before the columns of --keep."""
        warehouse, legend, names = self.results.warehouse, self.results.legend, self._aisle_names
        picks = [pick for tour in tours for pick in tour.picks]
        columns: _ByHeader = {
            "order": [taker.order for tour in tours for taker in takers(tour)],
            "step": [step for tour in tours for step in range(1, len(tour.picks) + 1)],
            "location": [pick.location or label(pick, names) for pick in picks],
            "sku": [pick.sku for pick in picks],
            "quantity": [pick.quantity for pick in picks],
        }
        if warehouse.joined:
            addresses = [warehouse.addresses[pick.node or ""] for pick in picks]
            columns["aisle"] = [address.aisle for address in addresses]
            columns["position"] = [address.position for address in addresses]
        elif names:
            columns["aisle"] = [names[pick.aisle or 0] for pick in picks]
            columns["position"] = [pick.position for pick in picks]
        else:
            columns["node"] = [pick.node for pick in picks]
        if self._dated:
            columns["date"] = [batch.date or None for tour in tours for batch in tour.batches]
        if legend.has_lots:
            columns["lot"] = [batch.lot or None for tour in tours for batch in tour.batches]
        if legend.descriptions is not None:
            columns["description"] = [legend.descriptions.get(pick.sku) for pick in picks]
        if self.results.has_carts:
            columns["cart"] = [tour.cart for tour in tours for _ in tour.tote_of]
            columns["tote"] = [tote for tour in tours for tote in tour.tote_of]
        return columns

    def _kept_header(self) -> list[str]:
        """The columns of --keep, without their prefix. None of them takes the name of an earlier column, or `line`."""
        taken = {*self._first_columns([]), *(["line"] if self.results.lines is not None else [])}
        header: list[str] = []
        for written in self.results.reading.options.kept():
            name = written.removeprefix("stock.").removeprefix("orders.")
            while name in taken or name in header:
                name += " (kept)"
            header.append(name)
        return header

    def _kept_columns(self, tours: Sequence[RoutedOrder]) -> _ByHeader:
        return {
            name: [
                batch.kept[at] or of_lines.get(pick.sku, batch.kept)[at] or None  # The stock's cell goes first.
                for tour in tours
                for pick, batch, of_lines in zip(tour.picks, tour.batches, self._kept_of_lines(tour), strict=True)
            ]
            for at, name in enumerate(self.kept_header)
        }

    def _kept_of_lines(self, tour: RoutedOrder) -> list[Mapping[str, tuple[str, ...]]]:
        """For each pick, by SKU: the cells of --keep in its own line where that is known, and else in its order."""
        if (lines := self.results.lines) is None:
            return [taker.kept for taker in takers(tour)]
        return [{pick.sku: line.kept} for pick, line in zip(tour.picks, lines[tour_key(tour)], strict=True)]

    def _last_columns(self, tours: Sequence[RoutedOrder], orders: Sequence[Cell]) -> _ByHeader:
        """Those after the columns of --keep. `orders` has the order of each pick."""
        results, columns = self.results, _ByHeader()
        if results.legend.has_levels:
            columns["level"] = [batch.level or None for tour in tours for batch in tour.batches]
        if any(results.warehouse.locator.halls):
            addresses = results.warehouse.addresses
            columns["hall"] = [addresses[pick.node or ""].hall for tour in tours for pick in tour.picks]
        if results.legend.has_zones:
            columns["zone"] = [tour.zone or None for tour in tours for _ in tour.picks]
        if results.legend.has_parts:
            columns["part"] = [f"{taker.part} of {taker.parts}" for tour in tours for taker in takers(tour)]
        if results.timetable:
            columns["picker"] = [tour.picker for tour in tours for _ in tour.picks]
            columns["late"] = [results.timetable.late.get(str(order), 0) for order in orders]
        if results.lines is not None:
            columns["line"] = [line.number or None for tour in tours for line in results.lines[tour_key(tour)]]
        return columns
