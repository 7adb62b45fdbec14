"""Picks line by line, for orders whose lines have numbers of their own. A plan knows only orders and SKUs."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from sprpss.basics.fields import tidy
from sprpss.problem.instance import Stock
from sprpss.routing.meaning.lots_and_units import lots
from sprpss.routing.output.results import OrderLine, Results, takers, tour_key
from sprpss.routing.planning.tours import RoutedOrder
from sprpss.routing.tables.cells import keyword
from sprpss.routing.tables.table import Table
from sprpss.routing.warehouse.bins import Bin
from sprpss.routing.warehouse.stock import kept_cells
from sprpss.stock.ledger import Batch


@dataclass
class _OpenLine:
    """What a line still asks for."""

    line: OrderLine
    quantity: Decimal
    lot: str
    # Its own bin and level, where there is no stock table.
    shelf: tuple[Bin | None, str] | None

    def suits(self, pick: Stock, batch: Batch) -> bool:
        is_its_lot = self.lot == keyword(batch.lot)
        if self.shelf is None:
            return is_its_lot or not self.lot
        return is_its_lot and self.shelf == ((pick.aisle, pick.position, pick.node, pick.location), batch.level)


@dataclass
class _OpenPick:
    """A pick, what is left of it for further lines, and the lines that it serves so far."""

    stock: Stock
    batch: Batch
    left: Decimal
    portions: list[tuple[OrderLine, Decimal]]


def by_line(results: Results, lines: Table) -> Results:
    """The results, with a pick that serves several lines cut into one for each."""
    picks = [
        [_OpenPick(pick, batch, Decimal(str(pick.quantity)), []) for pick, batch in _held(tour)]
        for tour in results.tours
    ]
    of_order: defaultdict[tuple[str, str], list[_OpenPick]] = defaultdict(list)
    for tour, its_picks in zip(results.tours, picks, strict=True):
        for taker, pick in zip(takers(tour), its_picks, strict=True):
            of_order[taker.order, pick.stock.sku].append(pick)
    for key, needs in _needs(lines).items():
        _share_out(of_order[key], needs)
    tours = [_cut(tour, its_picks) for tour, its_picks in zip(results.tours, picks, strict=True)]
    served = {
        tour_key(tour): [line for pick in its_picks for line, _ in pick.portions]
        for tour, its_picks in zip(tours, picks, strict=True)
    }
    return replace(results, tours=tours, lines=served)


def _held(tour: RoutedOrder) -> list[tuple[Stock, Batch]]:
    return list(zip(tour.picks, tour.batches, strict=True))


def _needs(lines: Table) -> dict[tuple[str, str], list[_OpenLine]]:
    """By order and SKU, in the table's sequence."""
    facts, needs = lines.facts, defaultdict(list)
    numbers, kept, its_lots = lines.texts("line"), kept_cells(lines), lots(lines)
    for row, (order, sku) in enumerate(zip(facts["where"], facts["sku"], strict=True)):
        shelf = (facts["bin"][row], facts["level"][row]) if "bin" in facts else None
        line = OrderLine(numbers[row], kept[row])
        needs[order, sku].append(_OpenLine(line, Decimal(facts["quantity"][row]), keyword(its_lots[row]), shelf))
    return needs


def _share_out(picks: Sequence[_OpenPick], needs: Sequence[_OpenLine]) -> None:
    """Lines that name a lot go first. Where stock is short, the later lines go without."""
    for need in sorted(needs, key=lambda need: not need.lot):
        _fill(need, [pick for pick in picks if need.suits(pick.stock, pick.batch)])
    # What is left was picked for lines whose lot the run did not go by, as where the stock has no lots.
    for need in needs:
        _fill(need, picks)
    assert not any(pick.left for pick in picks), "no order gets more than its lines ask for"


def _fill(need: _OpenLine, picks: Sequence[_OpenPick]) -> None:
    for pick in picks:
        if some := min(need.quantity, pick.left):
            pick.portions.append((need.line, some))
            need.quantity, pick.left = need.quantity - some, pick.left - some


def _cut(tour: RoutedOrder, picks: Sequence[_OpenPick]) -> RoutedOrder:
    portions = [(at, quantity) for at, pick in enumerate(picks) for _, quantity in pick.portions]
    return tour._replace(
        picks=tuple(tour.picks[at]._replace(quantity=tidy(float(quantity))) for at, quantity in portions),  # type: ignore[arg-type]
        batches=tuple(tour.batches[at] for at, _ in portions),
        tote_of=tuple(tour.tote_of[at] for at, _ in portions) if tour.cart else (),
    )
