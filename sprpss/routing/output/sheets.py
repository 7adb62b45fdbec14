"""What a picker's sheet says: for one tour, a row for each bin."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from sprpss.problem.instance import Stock
from sprpss.routing.output.picks import PickTable
from sprpss.routing.output.results import Cell, Results
from sprpss.routing.output.shifts import duration, slot_in_words
from sprpss.routing.planning.tours import RoutedOrder, exact_sum
from sprpss.stock.ledger import Batch

# A column's title, and a pick's cell in it.
Detail = tuple[str, str]


class RowShare(NamedTuple):
    """What goes to one tote or order line."""

    quantity: float
    tote: Cell
    details: list[Detail]


class BinRow(NamedTuple):
    """All that a tour takes of one batch from one bin. `details` are those that all its shares have."""

    pick: Stock
    location: str
    description: Cell
    details: list[Detail]
    shares: list[RowShare]

    @property
    def quantity(self) -> float:
        return exact_sum([share.quantity for share in self.shares])


class PickSheet(NamedTuple):
    tour: RoutedOrder
    title: str
    # Who walks it and when, where there are pickers.
    slot: str
    lengths: str
    rows: list[BinRow]

    @property
    def units(self) -> float:
        return exact_sum([pick.quantity for pick in self.tour.picks])


def sheet_of(table: PickTable, tour: RoutedOrder) -> PickSheet:
    results = table.results
    title = f"Cart {tour.cart}{f', wave {tour.wave}' if tour.wave else ''}" if tour.cart else f"Order {tour.order}"
    title += f", part {tour.part} of {tour.parts}" if tour.parts > 1 else ""
    title += f", zone {tour.zone}" if tour.zone else ""
    slot = slot_in_words(results.timetable, tour) if results.timetable and tour.picker else ""
    return PickSheet(tour, title, slot, _lengths(results, tour), _rows(table, tour))


def _rows(table: PickTable, tour: RoutedOrder) -> list[BinRow]:
    titles = {"hall": "Hall", "level": "Level", "lot": "Lot", "date": "Date", "line": "Line"}
    titles |= {name: name for name in table.kept_header}
    by_bin: defaultdict[tuple[Stock, Batch], list[tuple[Stock, dict[str, Cell]]]] = defaultdict(list)
    for pick, batch, cells in zip(tour.picks, tour.batches, table.rows([tour]), strict=True):
        by_bin[pick._replace(quantity=0), batch].append((pick, dict(zip(table.header, cells, strict=True))))
    return [_row(picks, titles, on_cart=bool(tour.cart)) for picks in by_bin.values()]


def _row(picks: list[tuple[Stock, dict[str, Cell]]], titles: Mapping[str, str], on_cart: bool) -> BinRow:
    details = [[(title, str(cells[name])) for name, title in titles.items() if cells.get(name)] for _, cells in picks]
    common = [detail for detail in details[0] if all(detail in others for others in details)]
    shares = [
        RowShare(pick.quantity, cells["tote"] if on_cart else None, [detail for detail in own if detail not in common])
        for (pick, cells), own in zip(picks, details, strict=True)
    ]
    first, cells = picks[0]
    return BinRow(first, str(cells["location"]), cells.get("description"), common, shares)


def _lengths(results: Results, tour: RoutedOrder) -> str:
    if tour.length is None or tour.baseline is None:
        return "No tour was found within the time limit." if tour.status == "unknown" else "Not picked."
    rule = "" if results.policy == "optimal" else f" under the policy {results.policy}"
    proof = f"proved {results.best}{rule}" if tour.proved else f"not proved {results.best}"
    others = {"usual practice": tour.baseline, **tour.policies}
    listed = [
        f"{name} {results.distance(length)}"
        for name, length in others.items()
        if name != results.policy and length is not None
    ]
    time = ""
    if tour.seconds is not None:
        time, listed[0] = f" in {duration(tour.seconds)}", f"{listed[0]} in {duration(tour.baseline_seconds or 0)}"
    return f"Length {results.distance(tour.length)}{time}, {proof}. For comparison: {', '.join(listed)}."
