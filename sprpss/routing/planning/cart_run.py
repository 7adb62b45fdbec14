"""From the orders, each routed alone, to the verified carts of a whole run."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from sprpss.basics.executors import Executor
from sprpss.carts.effort import Effort
from sprpss.carts.planning import concluded
from sprpss.carts.workload import Plan, Workload
from sprpss.routing.meaning.urgency_and_due import Turn
from sprpss.routing.planning.cart_loads import Loads, waves_of
from sprpss.routing.planning.cart_options import CartOptions
from sprpss.routing.planning.orders import lines_of, routed_order, with_seconds
from sprpss.routing.planning.tours import RoutedOrder, Router, Tote, exact_sum
from sprpss.routing.planning.wave_groups import Arrival, Forming, WalkedCart, form_groups, sharing_stock
from sprpss.routing.tables.table import Table, counted, listed
from sprpss.routing.warehouse.inputs import Inputs
from sprpss.routing.warehouse.orders import Order
from sprpss.routing.warehouse.whole_units import Scales
from sprpss.stock.ledger import Ledger, total

_Name = TypeVar("_Name")


class Shift(NamedTuple):
    # By order.
    turns: Mapping[str, Turn]
    pickers: int | None


class CartRun(NamedTuple):
    # One for each cart, and then one for each order that is not picked.
    tours: list[RoutedOrder]
    singles: Sequence[RoutedOrder]
    # The one that the candidates of the tours are rows of.
    ledger: Ledger
    arrival: Arrival
    # A length, or with times the seconds, that no plan is under, and whether ours meets it.
    bound: float | None
    proved: bool


class _Picked(NamedTuple):
    """An order that gets some stock: its tour alone, what it gets, and the numbers of its wave and its zone."""

    single: RoutedOrder
    filled: Order
    wave: int
    zone: int

    @property
    def kind(self) -> tuple[int, int]:
        """Only orders of one kind share a cart."""
        return self.wave, self.zone


def routed_carts(
    router: Router,
    executor: Executor,
    inputs: Inputs,
    singles: Sequence[tuple[RoutedOrder, Order]],
    options: CartOptions,
    shift: Shift,
    loads: Loads | None,
    *,
    independent: bool,
    progress: bool,
) -> CartRun:
    """The `singles` settle what each order gets. `inputs.ledger` is as it was before they took anything."""
    wave_of = waves_of(inputs.lines, options.wave)
    picked = _picked(inputs, singles, wave_of)
    turns = [shift.turns.get(each.filled.name, Turn()) for each in picked] if shift.turns or shift.pickers else []
    workload = _workload(router, inputs, picked, options, loads, independent)
    if shift.pickers:
        workload = workload.with_pickers(shift.pickers, [turn.due for turn in turns])
    _warn_of_large(inputs.lines, [picked[at].filled.name for at in workload.too_large])

    groups = [tuple(range(len(picked)))] if shift.pickers and picked else sharing_stock(workload)
    if len(groups) == 1 and len(workload.by_wave()) > 1 and not executor.serial:
        shared = "pickers" if shift.pickers else "stock"
        inputs.lines.note(f"The waves share {shared}, so their carts were formed in sequence, on one core.")
    effort = Effort.for_run(len(picked), options.search_time, options.seed)
    formed = form_groups(Forming(router, workload, turns), groups, effort, executor, progress=progress)
    plan = concluded(workload, [walked.cart for walked in formed.carts], formed.bound, least_late=formed.least_late)

    tours = []
    for number, walked in enumerate(formed.carts, 1):
        totes = [picked[at].single for at in walked.cart.orders]
        tour = _routed_cart(workload, walked, totes, inputs.legend.scales)
        tours.append(tour._replace(cart=number, wave=wave_of.get(totes[0].order, ""), zone=totes[0].zone))
    tours += [_not_picked(single) for single, filled in singles if not filled.demand]
    alone = [single for single, _ in singles]
    bound, proved = _proof(workload, plan, has_parts=any(single.parts > 1 for single in alone))
    return CartRun(tours, alone, workload.ledger, formed.arrival, bound, proved)


def _picked(inputs: Inputs, singles: Sequence[tuple[RoutedOrder, Order]], wave_of: Mapping[str, str]) -> list[_Picked]:
    """The orders that go on carts, by wave and then by zone."""
    waves = _numbered([wave_of.get(order.name, "") for order in inputs.orders])
    zones = _numbered([single.zone or "" for single, _ in singles])
    picked = [
        _Picked(single, filled, wave=waves[wave_of.get(single.order, "")], zone=zones[single.zone or ""])
        for single, filled in singles
        if filled.demand
    ]
    return sorted(picked, key=lambda each: each.kind)


def _numbered(names: Iterable[_Name]) -> dict[_Name, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(names))}


def _workload(
    router: Router, inputs: Inputs, picked: list[_Picked], options: CartOptions, loads: Loads | None, independent: bool
) -> Workload:
    ledger, orders = inputs.ledger, [each.filled for each in picked]
    if independent and inputs.stock is not None:
        ledger, orders = _with_stock_of_their_own(ledger, orders)
    skus: dict[str, set[str]] = {}
    for order in orders:
        skus.setdefault(order.name, set()).update(order.demand)
    loads = loads or Loads(inputs, skus, options)
    kinds = _numbered(each.kind for each in picked)
    return Workload(
        layout=router.layout,
        ledger=ledger,
        orders=[lines_of(ledger, order) for order in orders],
        capacity=options.capacity,
        loads=[loads.of(order) for order in orders],
        waves=[each.wave for each in picked],
        kinds=[kinds[each.kind] for each in picked],
        policy=router.policy,
        dates_by_wave=options.dates_by_wave,
    )


def _with_stock_of_their_own(ledger: Ledger, orders: list[Order]) -> tuple[Ledger, list[Order]]:
    """Each order gets a copy of the stock, which its parts share."""
    owners = [repr((order.name, order.owner)) for order in orders]
    copies = dict.fromkeys(
        (owner, row)
        for owner, order in zip(owners, orders, strict=True)
        for sku in order.demand
        for row in ledger.account(sku, order.owner)
    )
    ledger = ledger.with_owners([row for _, row in copies], [owner for owner, _ in copies])
    return ledger, [order._replace(owner=owner) for owner, order in zip(owners, orders, strict=True)]


def _warn_of_large(lines: Table, large: list[str]) -> None:
    if large:
        are, goes = ("is", "goes") if len(large) == 1 else ("are", "each goes")
        lines.warn(f"{counted(len(large), 'order')} {are} too large for a cart, and {goes} alone: {listed(large, 10)}")


def _proof(workload: Workload, plan: Plan, *, has_parts: bool) -> tuple[float | None, bool]:
    """The `bound` and `proved` of a `CartRun`."""
    # The search counts each part of an order as late for itself, so its proof is not one for whole orders.
    if has_parts and workload.lateness(plan.carts) > 0:
        return None, False
    bound = plan.bound
    if bound is not None and (timing := workload.ledger.timing):
        bound = timing.seconds(bound, total(cart.claim for cart in plan.carts))
    return bound, plan.status == "optimal"


def _not_picked(single: RoutedOrder) -> RoutedOrder:
    """An order without a cart has no figures, not even an order of nothing."""
    return single._replace(
        length=None, bound=None, baseline=None, path=(), seconds=None, bound_seconds=None, baseline_seconds=None
    )


def _routed_cart(workload: Workload, walked: WalkedCart, totes: list[RoutedOrder], scales: Scales) -> RoutedOrder:
    """Each pick is split by tote, which is its order's place on the cart."""
    cart, ledger, split = walked.cart, workload.ledger, Counter[tuple[int, int]]()
    for row, tote, _, units in ledger.share_out(cart.claim, [workload.orders[order] for order in cart.orders]):
        split[row, tote] += units
    picks = tuple(pick for (row, _), units in split.items() for pick in ledger.picks({row: units}))
    together = Order("; ".join(tote.order for tote in totes), {pick.sku: 0 for pick in picks}, lots={}, kept={})
    batches = tuple(ledger.batches[row] for row, _ in split)
    tour = routed_order(together, walked.walk._replace(picks=picks), batches, walked.candidates, {}, scales)
    if ledger.timing:
        tour = with_seconds(tour, ledger.timing, cart.claim, walked.usual)
    missing: dict[str, float] = {}
    for single in totes:
        for sku, lacking in single.missing.items():
            missing[sku] = exact_sum([missing.get(sku, 0), lacking])
    return tour._replace(
        status="partial" if missing else tour.status,
        missing=missing,
        totes=tuple(Tote(single.order, single.missing, single.kept, single.part, single.parts) for single in totes),
        tote_of=tuple(tote + 1 for _, tote in split),
    )
