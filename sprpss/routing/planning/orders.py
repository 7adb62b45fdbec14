"""A tour for each order, in the stock that the orders before it leave."""

from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import repeat, tee
from typing import NamedTuple

from sprpss.basics.errors import SolverError, VerificationError
from sprpss.basics.executors import Executor
from sprpss.basics.fields import as_records, shown
from sprpss.geometry.policies import POLICIES
from sprpss.geometry.verification import verify_tour
from sprpss.problem.instance import Stock
from sprpss.routing.planning.fast_path import FastTours, fast_tours, seconds_of
from sprpss.routing.planning.tours import RoutedOrder, Router, TourTask, Walk, find_walk
from sprpss.routing.warehouse.orders import Order
from sprpss.routing.warehouse.whole_units import Scales, unscaled
from sprpss.stock.ledger import Batch, Claim, Demand, Ledger, Source
from sprpss.stock.offer import Offer
from sprpss.stock.timing import Timing

# Workers get the tasks in chunks, which are small enough to keep all of them busy to the end.
_LARGEST_CHUNK, _CHUNKS_PER_JOB = 100, 16
# An order keeps its candidates, for its map, up to this many for each SKU.
_KEPT_CANDIDATES = 50


class _Offered(NamedTuple):
    offer: Offer
    # By SKU, the units that the stock lacks.
    missing: dict[str, int]


def routed_orders(
    router: Router,
    executor: Executor,
    ledger: Ledger,
    orders: Iterable[Order],
    scales: Scales,
    *,
    draw_down: bool,
    partial: bool,
) -> Iterator[tuple[RoutedOrder, Order]]:
    """Each order's result, and the order as far as it is filled.

    A serial executor asks for an offer only after the order before it is done, so that offer sees what is left.
    Orders that are not a list may depend on that too, so none is looked at ahead of its turn.
    """
    # A stretch is many orders with their tours from the fast path, or one order that still needs a solver.
    stretches: Iterable[tuple[Sequence[Order], FastTours | None]] = (([order], None) for order in orders)
    count = len(orders) if isinstance(orders, list) else 0
    if router.is_free and isinstance(orders, list):
        stretches = fast_tours(router.layout, ledger, orders, draw_down=draw_down, singly=router.compare_policies)
    for_tasks, for_results = tee((some, fast or _offered(ledger, some[0])) for some, fast in stretches)
    tasks = (_task(router, ledger, some[0], start, partial) for some, start in for_tasks)
    chunk = max(1, min(_LARGEST_CHUNK, count // (_CHUNKS_PER_JOB * executor.jobs)))
    with executor.map(find_walk, router, tasks, chunk=chunk) as walks:
        for walk, (some, start) in zip(walks, for_results, strict=True):
            if isinstance(start, _Offered):
                yield _solved_result(ledger, some[0], start, walk, scales, draw_down)
            else:
                _verify(router, ledger, some, start, draw_down)
                yield from zip(_fast_results(some, start, walk, scales, ledger.timing), some, strict=True)


def _solved_result(
    ledger: Ledger, order: Order, offered: _Offered, walk: Walk, scales: Scales, draw_down: bool
) -> tuple[RoutedOrder, Order]:
    """Turn a solver's walk back into rows of the ledger, and with `draw_down` take them."""
    claim = offered.offer.claim(walk.picks)
    if draw_down:
        ledger.take(claim)
    batches = tuple(ledger.batches[row] for row in claim)
    walk = walk._replace(picks=ledger.picks(claim))
    tour = routed_order(order, walk, batches, offered.offer.candidates(), offered.missing, scales)
    if ledger.timing:
        tour = with_seconds(tour, ledger.timing, claim, offered.offer.usual_rows())
    return tour, _as_filled(ledger, order, claim)


def _verify(router: Router, ledger: Ledger, orders: Sequence[Order], fast: FastTours, draw_down: bool) -> None:
    """Check the tours, and take their claims. All other tours pass through `solve_instance`, which checks them."""
    order = orders[0]
    try:
        # Orders with stock of their own cannot take each other's.
        if at_once := draw_down or order.owner is not None:
            ledger.take_all(fast.rows, fast.units)
        for at, order in enumerate(orders):
            if not at_once:
                picks = slice(*fast.first_pick[at : at + 2])
                ledger.take_all(fast.rows[picks], fast.units[picks])
                ledger.give_back(dict(zip(fast.rows[picks], fast.units[picks], strict=True)))
            verify_tour(router.layout, order.demand, fast.tours[at], fast.nodes[at])
    except VerificationError as error:
        raise SolverError(f"from order {shown(order.name)}: a tour fails verification: {error}") from error


def _fast_results(
    orders: Sequence[Order], fast: FastTours, compared: Walk, scales: Scales, timing: Timing | None
) -> Iterator[RoutedOrder]:
    """What `routed_order` gives, but column by column, which takes a fraction of the time."""
    lengths, picks, paths, _ = zip(*fast.tours, strict=True)
    columns: dict[str, Iterable[object]] = {
        "order": [order.name for order in orders],
        "status": repeat("optimal"),
        "length": lengths,
        "bound": lengths,
        "baseline": fast.baselines,
        "picks": [_unscaled(some, scales) for some in picks] if scales else picks,
        "batches": fast.batches,
        "path": paths,
        "missing": [{} for _ in orders],
        "policies": [_by_policy(compared) for _ in orders],
        "candidates": fast.candidates,
        "kept": [order.kept for order in orders],
    } | {name: repeat(default) for name, default in RoutedOrder._field_defaults.items()}
    if timing:
        seconds, usual = seconds_of(fast, timing)
        columns |= {"bound": repeat(None), "seconds": seconds, "bound_seconds": seconds, "baseline_seconds": usual}
    return as_records(RoutedOrder, zip(*map(columns.__getitem__, RoutedOrder._fields), strict=False))


def _by_policy(walk: Walk) -> dict[str, float | None]:
    return dict(zip(POLICIES, walk.policies, strict=True)) if walk.policies else {}


def lines_of(ledger: Ledger, order: Order) -> Demand:
    """What an order asks of the ledger. An SKU that is not stocked has no line."""
    lines: dict[Source, int] = {}
    for sku, units in order.demand.items():
        account, lots = ledger.account(sku, order.owner), order.lots.get(sku, {})
        by_lot = {**lots, "": units - sum(lots.values())}
        lines |= {Source(account, lot): some for lot, some in by_lot.items() if some and account}
    return lines


def _as_filled(ledger: Ledger, order: Order, claim: Claim) -> Order:
    """An order that is picked in part has got fewer units than it asks for, and perhaps fewer of a lot."""
    demand, lots = Counter[str](), dict[str, Counter[str]]()
    for row, _, line, units in ledger.share_out(claim, [lines_of(ledger, order)]):
        demand[ledger.rows[row].sku] += units
        if line.lot:
            lots.setdefault(ledger.rows[row].sku, Counter())[line.lot] += units
    return order._replace(demand={sku: demand[sku] for sku in order.demand if sku in demand}, lots=lots)


def allotted(ledger: Ledger, order: Order) -> tuple[Demand, dict[str, int]]:
    """An order's shares, and by SKU the units that the stock lacks."""
    (shares,) = ledger.allot([[lines_of(ledger, order)]])
    missing = Counter(order.demand)
    for share, units in shares.items():
        missing[ledger.rows[share.rows.start].sku] -= units
    return shares, dict(+missing)


def _offered(ledger: Ledger, order: Order) -> _Offered:
    shares, missing = allotted(ledger, order)
    return _Offered(Offer(ledger, shares), missing)


def _task(router: Router, ledger: Ledger, order: Order, start: FastTours | _Offered, partial: bool) -> TourTask | None:
    """What is left for the executor to do."""
    if isinstance(start, FastTours):
        if not router.compare_policies:
            return None
        offer = _offered(ledger, order).offer
        return TourTask(order.name, offer.stock, offer.demand, [], Walk("optimal", start.tours[0].length), offer.costs)
    if start.missing and not (partial and start.offer.demand):
        return None
    return TourTask(order.name, start.offer.stock, start.offer.demand, start.offer.usual(), costs=start.offer.costs)


def routed_order(
    order: Order,
    walk: Walk,
    batches: tuple[Batch, ...],
    candidates: Sequence[int],
    missing: Mapping[str, int],
    scales: Scales,
) -> RoutedOrder:
    """The result, with quantities in the user's units again. There is one of the `batches` for each pick."""
    picks = walk.picks
    return RoutedOrder(
        order=order.name,
        status="partial" if missing and picks else walk.status,
        length=walk.length,
        bound=walk.bound,
        baseline=walk.baseline,
        picks=_unscaled(picks, scales),
        batches=batches,
        path=walk.path,
        missing={sku: unscaled(units, sku, scales) for sku, units in missing.items()} if missing else {},
        policies=_by_policy(walk),
        candidates=array("q", candidates) if picks and len(candidates) <= _KEPT_CANDIDATES * len(order.demand) else (),
        kept=order.kept,
    )


def with_seconds(tour: RoutedOrder, timing: Timing, claim: Claim, usual_rows: Sequence[int]) -> RoutedOrder:
    """The tour with the time of its walk and its picks. Its bound, which is still a cost, becomes a time too."""
    if tour.length is None or tour.baseline is None:
        return tour._replace(bound=None)
    if not claim:  # An order of nothing has no tour.
        return tour._replace(bound=None, seconds=0, bound_seconds=0, baseline_seconds=0)
    cost, bound = timing.cost(tour.length, claim), tour.bound or 0
    if bound > cost * (1 + 1e-9):
        raise SolverError(f"order {shown(tour.order)}: a tour fails verification: it is quicker than its lower bound")
    seconds, proved = timing.seconds(cost, claim), bound >= cost * (1 - 1e-10)
    return tour._replace(
        status="feasible" if tour.status == "optimal" and not proved else tour.status,
        bound=None,
        seconds=seconds,
        bound_seconds=seconds if proved else timing.seconds(bound, claim),
        baseline_seconds=timing.seconds(timing.cost(tour.baseline, usual_rows), claim),
    )


def _unscaled(picks: Sequence[Stock], scales: Scales) -> tuple[Stock, ...]:
    """A pick list is the one place where a quantity need not be whole."""
    return tuple(
        pick._replace(quantity=unscaled(pick.quantity, pick.sku, scales)) if pick.sku in scales else pick  # type: ignore[arg-type]
        for pick in picks
    )
