"""From the orders, each routed alone, to the verified carts of a whole run."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from sprpss.basics.executors import Executor
from sprpss.basics.progress import shares_done
from sprpss.carts.effort import Effort, Progress
from sprpss.carts.planning import concluded, plan_carts
from sprpss.carts.walker import Walker, ledger_after
from sprpss.carts.workload import Cart, Orders, Workload, length_of, renumbered
from sprpss.geometry.floor import floor_of
from sprpss.routing.planning.cart_loads import loads_of, waves_of
from sprpss.routing.planning.cart_options import CartOptions
from sprpss.routing.planning.orders import lines_of, routed_order
from sprpss.routing.planning.tours import RoutedOrder, Router, Task, Tote, Walk, exact_sum, find_walk
from sprpss.routing.tables.table import counted, listed
from sprpss.routing.warehouse.inputs import Inputs
from sprpss.routing.warehouse.inventory import ledger_of
from sprpss.routing.warehouse.orders import Order
from sprpss.routing.warehouse.scales import Scales
from sprpss.stock.ledger import Ledger
from sprpss.stock.offer import Offer

_COMPARING_SECONDS = 1.0


class Arrival(NamedTuple):
    """What carts in order of arrival walk: by their best tours, and by the usual practice."""

    length: float
    baseline: float
    # Whether each of those tours is proved shortest.
    proved: bool


class CartRun(NamedTuple):
    # One for each cart, and then one for each order that is not picked.
    tours: list[RoutedOrder]
    singles: Sequence[RoutedOrder]
    # The one that the candidates of the tours are rows of.
    ledger: Ledger
    arrival: Arrival
    # A length that no plan is under, and whether ours meets it.
    bound: float | None
    proved: bool


class _Job(NamedTuple):
    """What all groups of waves share."""

    router: Router
    workload: Workload
    # Told of each further share of the run that is done. Only a run in one process has it.
    progress: Progress | None


class _Formed(NamedTuple):
    carts: list[Cart]
    # For each cart: its tour with the lengths that it is compared with, and the bins that it could choose from.
    walks: list[tuple[Walk, list[int]]]
    bound: float | None
    arrival: Arrival


def for_comparison(router: Router) -> Router:
    """The router for tours that only fill a row of the comparison. A large one gets its best tour in a short time."""
    limit = _COMPARING_SECONDS if router.settings.time_limit is None else router.settings.time_limit
    return router._replace(settings=replace(router.settings, time_limit=limit), compare_policies=False)


def routed_carts(
    router: Router,
    executor: Executor,
    inputs: Inputs,
    singles: Sequence[tuple[RoutedOrder, Order]],
    options: CartOptions,
    *,
    independent: bool,
    progress: bool,
) -> CartRun:
    """The `singles` settle what each order gets. `inputs.ledger` is as it was before they took anything."""
    wave_of = waves_of(inputs.lines, options.wave)
    in_sequence = dict.fromkeys(wave_of.get(order.name, "") for order in inputs.orders)
    wave_number = {wave: number for number, wave in enumerate(in_sequence)}
    orders = [filled for _, filled in singles if filled.demand]
    orders.sort(key=lambda order: wave_number[wave_of.get(order.name, "")])
    waves = [wave_number[wave_of.get(order.name, "")] for order in orders]
    workload = _workload(router, inputs, orders, waves, options, independent)
    if large := [orders[at].name for at in workload.too_large]:
        verbs = ("is", "goes") if len(large) == 1 else ("are", "each goes")
        inputs.lines.warn(
            f"{counted(len(large), 'order')} {verbs[0]} too large for a cart, and {verbs[1]} alone: {listed(large, 10)}"
        )
    groups = _sharing_stock(workload)
    if len(groups) == 1 and len(set(waves)) > 1 and not executor.serial:
        inputs.lines.note("The waves share stock, so their carts were formed in sequence, on one core.")
    formed = _formed(router, executor, workload, groups, options, progress)

    walked = [pair for found in formed for pair in zip(found.carts, found.walks, strict=True)]
    walked.sort(key=lambda pair: waves[pair[0].orders[0]])
    bounds = [found.bound for found in formed if found.bound is not None]
    plan = concluded(workload, [cart for cart, _ in walked], math.fsum(bounds) if len(bounds) == len(formed) else None)
    single_of = {single.order: single for single, _ in singles}
    tours = []
    for number, (cart, (walk, candidates)) in enumerate(walked, 1):
        totes = [single_of[orders[at].name] for at in cart.orders]
        tour = _routed_cart(workload, cart, walk, candidates, totes, inputs.legend.scales)
        tours.append(tour._replace(cart=number, wave=wave_of.get(totes[0].order, "")))
    for single in (single for single, filled in singles if not filled.demand):
        tours.append(single._replace(length=None, bound=None, baseline=None, path=()))
    arrival = Arrival(
        length=math.fsum(found.arrival.length for found in formed),
        baseline=math.fsum(found.arrival.baseline for found in formed),
        proved=all(found.arrival.proved for found in formed),
    )
    return CartRun(
        tours, list(single_of.values()), workload.ledger, arrival, plan.bound, proved=plan.status == "optimal"
    )


def _workload(
    router: Router, inputs: Inputs, orders: list[Order], waves: list[int], options: CartOptions, independent: bool
) -> Workload:
    ledger, scales = inputs.ledger, inputs.legend.scales
    if independent and inputs.stock is not None:  # Each order gets a copy of the stock.
        copies = [(order.name, row) for order in orders for sku in order.demand for row in ledger.account(sku)]
        held = [(ledger.rows[row]._replace(quantity=ledger.left.item(row)), ledger.batches[row]) for _, row in copies]
        ledger = ledger_of(held, owners=[name for name, _ in copies])
        orders = [order._replace(owner=order.name) for order in orders]
    picked = {
        order.name: {
            sku: Fraction(units, scales[sku]) if sku in scales else units for sku, units in order.demand.items()
        }
        for order in orders
    }
    loads = loads_of(inputs, picked, options)
    return Workload(
        layout=router.layout,
        ledger=ledger,
        orders=[lines_of(ledger, order) for order in orders],
        capacity=options.capacity,
        loads=[loads[order.name] for order in orders],
        waves=waves,
        kinds=waves,
        policy=router.policy,
        dates_by_wave=options.dates_by_wave,
    )


def _sharing_stock(workload: Workload) -> list[Orders]:
    """The orders of the waves in groups, such that no cart of one group changes the choice of bins for another."""
    from networkx.utils import UnionFind

    waves = workload.by_wave()
    joined, first_wave = UnionFind(range(len(waves))), dict[range, int]()
    for at, wave in enumerate(waves):
        for account in workload.contested.intersection(line.rows for line in workload.lines(wave)):
            joined.union(first_wave.setdefault(account, at), at)
    return sorted(tuple(order for at in sorted(group) for order in waves[at]) for group in joined.to_sets())


def _formed(
    router: Router, executor: Executor, workload: Workload, groups: list[Orders], options: CartOptions, progress: bool
) -> list[_Formed]:
    """Each group of waves gets its share of the effort. Processes work side by side, so each has the whole time."""
    executor = executor if len(groups) > 1 else Executor()
    whole = Effort.for_run(len(workload.orders), options.search_time, options.seed)
    workers, shares = min(executor.jobs, len(groups)), [len(orders) / len(workload.orders) for orders in groups]
    efforts = [whole.times(share) for share in shares]
    if whole.seconds is not None:
        efforts = [effort._replace(seconds=min(whole.seconds, workers * (effort.seconds or 0))) for effort in efforts]
    formed = []
    with shares_done("forming carts", progress) as done:
        job = _Job(router, workload, done if executor.serial else None)
        with executor.map(_form_group, job, zip(groups, efforts, strict=True)) as results:
            for share, found in zip(shares, results, strict=True):
                formed.append(found)
                if not executor.serial:
                    done(share)
    return formed


def _form_group(job: _Job, task: tuple[Orders, Effort]) -> _Formed:
    """This is the part that workers run."""
    (orders, effort), router = task, job.router
    workload, share = job.workload.of(orders), len(orders) / len(job.workload.orders)
    # A time limit is for each tour, and takes the place of ours.
    patience = effort.patience if router.settings.time_limit is None else math.inf
    walker = Walker(router.solver, router.formulation, router.settings, patience)
    planned = plan_carts(workload, walker, effort, lambda done: job.progress(done * share) if job.progress else None)
    floor, ledger, walks = floor_of(router.layout), ledger_after(workload, planned.carts), []
    for cart in planned.carts:
        ledger.give_back(cart.claim)
        offer, tour = _offer(workload, ledger, cart), cart.tour
        walk = Walk(tour.status, tour.length, tour.bound, floor.length(offer.usual()), tour.picks, tour.path)
        if router.compare_policies:
            limited = for_comparison(router)._replace(compare_policies=True)
            walk = find_walk(limited, Task("on a cart", offer.stock, offer.demand, usual=[], known=walk))
        walks.append((walk, offer.candidates()))
        ledger.take(cart.claim)
    ledger, usual = workload.ledger.copy(), []
    for cart in planned.arrival:
        usual.append(floor.length(_offer(workload, ledger, cart).usual()))
        ledger.take(cart.claim)
    proved = all(cart.tour.status == "optimal" for cart in planned.arrival)
    arrival = Arrival(length=length_of(planned.arrival), baseline=math.fsum(usual), proved=proved)
    return _Formed(renumbered(planned.carts, [(order,) for order in orders]), walks, planned.bound, arrival)


def _offer(workload: Workload, ledger: Ledger, cart: Cart) -> Offer:
    return Offer(ledger, ledger.shares_of(cart.claim, workload.lines(cart.orders)))


def _routed_cart(
    workload: Workload, cart: Cart, walk: Walk, candidates: list[int], totes: list[RoutedOrder], scales: Scales
) -> RoutedOrder:
    """Each pick is split by tote, which is its order's place on the cart."""
    ledger, split = workload.ledger, Counter[tuple[int, int]]()
    for row, tote, _, units in ledger.share_out(cart.claim, [workload.orders[order] for order in cart.orders]):
        split[row, tote] += units
    picks = tuple(pick for (row, _), units in split.items() for pick in ledger.picks({row: units}))
    together = Order("; ".join(tote.order for tote in totes), {pick.sku: 0 for pick in picks}, lots={}, kept={})
    batches = tuple(ledger.batches[row] for row, _ in split)
    tour = routed_order(together, walk._replace(picks=picks), batches, candidates, {}, scales)
    missing: dict[str, float] = {}
    for single in totes:
        for sku, lacking in single.missing.items():
            missing[sku] = exact_sum([missing.get(sku, 0), lacking])
    return tour._replace(
        status="partial" if missing else tour.status,
        missing=missing,
        totes=tuple(Tote(single.order, single.missing, single.kept) for single in totes),
        tote_of=tuple(tote + 1 for _, tote in split),
    )
