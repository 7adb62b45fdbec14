"""From the orders, each routed alone, to the verified carts of a whole run."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from sprpss.basics.executors import Executor
from sprpss.basics.progress import shares_done
from sprpss.carts.claims import ledger_after
from sprpss.carts.effort import Effort, Progress
from sprpss.carts.planning import concluded, in_sequence, plan_carts
from sprpss.carts.walker import Walker
from sprpss.carts.workload import Cart, Orders, Workload, renumbered
from sprpss.geometry.floor import floor_of
from sprpss.routing.meaning.urgency_and_due import Turn
from sprpss.routing.planning.cart_loads import Loads, waves_of
from sprpss.routing.planning.cart_options import CartOptions
from sprpss.routing.planning.orders import lines_of, routed_order, with_seconds
from sprpss.routing.planning.tours import RoutedOrder, Router, Tote, TourTask, Walk, exact_sum, find_walk
from sprpss.routing.tables.table import counted, listed
from sprpss.routing.warehouse.inputs import Inputs
from sprpss.routing.warehouse.orders import Order
from sprpss.routing.warehouse.whole_units import Scales
from sprpss.stock.ledger import Ledger, total
from sprpss.stock.offer import Offer

_COMPARING_SECONDS = 1.0


class Shift(NamedTuple):
    # By order.
    turns: Mapping[str, Turn]
    pickers: int | None


class Arrival(NamedTuple):
    """What carts in order of arrival walk: by their best tours, and by the usual practice."""

    length: float
    baseline: float
    # Whether each of those tours is proved shortest.
    proved: bool
    # With times, how long each of the two takes.
    seconds: float = 0
    baseline_seconds: float = 0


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


class _Shared(NamedTuple):
    """What all groups of waves share."""

    router: Router
    workload: Workload
    # By order, where some go first or there are pickers.
    turns: Sequence[Turn]
    # Told of each further share of the run that is done. Only a run in one process has it.
    progress: Progress | None


class _CartWalk(NamedTuple):
    """A cart's tour with the lengths that it is compared with."""

    walk: Walk
    # Rows of the ledger: those that it could choose from, and those of the usual practice.
    candidates: list[int]
    usual: list[int]


class _Formed(NamedTuple):
    carts: list[Cart]
    walks: list[_CartWalk]
    bound: float | None
    least_late: float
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
    shift: Shift,
    loads: Loads | None,
    *,
    independent: bool,
    progress: bool,
) -> CartRun:
    """The `singles` settle what each order gets. `inputs.ledger` is as it was before they took anything."""
    wave_of = waves_of(inputs.lines, options.wave)
    wave_number = _numbered([wave_of.get(order.name, "") for order in inputs.orders])
    zone_number = _numbered([single.zone or "" for single, _ in singles])

    def kind(single: RoutedOrder) -> tuple[int, int]:
        return wave_number[wave_of.get(single.order, "")], zone_number[single.zone or ""]

    picked = sorted((pair for pair in singles if pair[1].demand), key=lambda pair: kind(pair[0]))
    orders, kinds = [filled for _, filled in picked], [kind(single) for single, _ in picked]
    waves = [wave for wave, _ in kinds]
    turns = [shift.turns.get(order.name, Turn()) for order in orders] if shift.turns or shift.pickers else []
    workload = _workload(router, inputs, orders, kinds, options, loads, independent)
    if shift.pickers:
        workload = workload.with_pickers(shift.pickers, [turn.due for turn in turns])
    if large := [orders[at].name for at in workload.too_large]:
        verbs = ("is", "goes") if len(large) == 1 else ("are", "each goes")
        inputs.lines.warn(
            f"{counted(len(large), 'order')} {verbs[0]} too large for a cart, and {verbs[1]} alone: {listed(large, 10)}"
        )
    groups = [tuple(range(len(orders)))] if shift.pickers and orders else _sharing_stock(workload)
    if len(groups) == 1 and len(set(waves)) > 1 and not executor.serial:
        shared = "pickers" if shift.pickers else "stock"
        inputs.lines.note(f"The waves share {shared}, so their carts were formed in sequence, on one core.")
    formed = _formed(_Shared(router, workload, turns, None), executor, groups, options, progress)

    walked = [pair for found in formed for pair in zip(found.carts, found.walks, strict=True)]
    walked.sort(key=lambda pair: waves[pair[0].orders[0]])
    bounds = [found.bound for found in formed if found.bound is not None]
    bound = math.fsum(bounds) if len(bounds) == len(formed) else None
    plan = concluded(
        workload, [cart for cart, _ in walked], bound, least_late=sum(found.least_late for found in formed)
    )
    tours = []
    for number, (cart, walk) in enumerate(walked, 1):
        totes = [picked[at][0] for at in cart.orders]
        tour = _routed_cart(workload, cart, walk, totes, inputs.legend.scales)
        tours.append(tour._replace(cart=number, wave=wave_of.get(totes[0].order, ""), zone=totes[0].zone))
    for single in (single for single, filled in singles if not filled.demand):
        untimed = single._replace(seconds=None, bound_seconds=None, baseline_seconds=None)
        tours.append(untimed._replace(length=None, bound=None, baseline=None, path=()))
    arrival = Arrival(
        length=math.fsum(found.arrival.length for found in formed),
        baseline=math.fsum(found.arrival.baseline for found in formed),
        proved=all(found.arrival.proved for found in formed),
        seconds=math.fsum(found.arrival.seconds for found in formed),
        baseline_seconds=math.fsum(found.arrival.baseline_seconds for found in formed),
    )
    bound = plan.bound
    if bound is not None and (timing := workload.ledger.timing):
        bound = timing.seconds(bound, total(cart.claim for cart in plan.carts))
    # The search counts each part of an order as late for itself, so its proof is not one for whole orders.
    in_doubt = any(single.parts > 1 for single, _ in singles) and workload.lateness(plan.carts) > 0
    proved = plan.status == "optimal" and not in_doubt
    return CartRun(
        tours, [single for single, _ in singles], workload.ledger, arrival, None if in_doubt else bound, proved
    )


def _numbered(names: Sequence[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(names))}


def _workload(
    router: Router,
    inputs: Inputs,
    orders: list[Order],
    kinds: list[tuple[int, int]],
    options: CartOptions,
    loads: Loads | None,
    independent: bool,
) -> Workload:
    """An order's kind is its wave and its zone."""
    ledger = inputs.ledger
    if independent and inputs.stock is not None:  # Each order gets a copy of the stock, which its parts share.
        owners = [repr((order.name, order.owner)) for order in orders]
        copies = dict.fromkeys(
            (owner, row)
            for owner, order in zip(owners, orders, strict=True)
            for sku in order.demand
            for row in ledger.account(sku, order.owner)
        )
        ledger = ledger.with_owners([row for _, row in copies], [owner for owner, _ in copies])
        orders = [order._replace(owner=owner) for owner, order in zip(owners, orders, strict=True)]
    picked: dict[str, set[str]] = {}
    for order in orders:
        picked.setdefault(order.name, set()).update(order.demand)
    loads = loads or Loads(inputs, picked, options)
    number = {kind: at for at, kind in enumerate(dict.fromkeys(kinds))}
    return Workload(
        layout=router.layout,
        ledger=ledger,
        orders=[lines_of(ledger, order) for order in orders],
        capacity=options.capacity,
        loads=[loads.of(order) for order in orders],
        waves=[wave for wave, _ in kinds],
        kinds=[number[kind] for kind in kinds],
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
    job: _Shared, executor: Executor, groups: list[Orders], options: CartOptions, progress: bool
) -> list[_Formed]:
    """Each group of waves gets its share of the effort. Processes work side by side, so each has the whole time."""
    executor, workload = executor if len(groups) > 1 else Executor(), job.workload
    whole = Effort.for_run(len(workload.orders), options.search_time, options.seed)
    workers, shares = min(executor.jobs, len(groups)), [len(orders) / len(workload.orders) for orders in groups]
    efforts = [whole.times(share) for share in shares]
    if whole.seconds is not None:
        efforts = [effort._replace(seconds=min(whole.seconds, workers * (effort.seconds or 0))) for effort in efforts]
    formed = []
    with shares_done("forming carts", progress) as done:
        job = job._replace(progress=done if executor.serial else None)
        with executor.map(_form_group, job, zip(groups, efforts, strict=True)) as results:
            for share, found in zip(shares, results, strict=True):
                formed.append(found)
                if not executor.serial:
                    done(share)
    return formed


def _form_group(job: _Shared, task: tuple[Orders, Effort]) -> _Formed:
    """This is the part that workers run."""
    (orders, effort), router = task, job.router
    workload, share = job.workload.of(orders), len(orders) / len(job.workload.orders)
    # A time limit is for each tour, and takes the place of ours.
    patience = effort.patience if router.settings.time_limit is None else math.inf
    walker = Walker(router.solver, router.formulation, router.settings, patience)
    planned = plan_carts(workload, walker, effort, lambda done: job.progress(done * share) if job.progress else None)
    carts = planned.carts
    if job.turns:
        turns = [[job.turns[orders[at]] for at in cart.orders] for cart in carts]
        firsts = [Turn(min(turn.urgency for turn in some), min(turn.due for turn in some)) for some in turns]
        carts = in_sequence(workload, walker, carts, sorted(range(len(carts)), key=firsts.__getitem__))
    floor, ledger, walks = floor_of(router.layout), ledger_after(workload, carts), []
    for cart in carts:
        ledger.give_back(cart.claim)
        offer, tour = _offer(workload, ledger, cart), cart.tour
        walk = Walk(tour.status, tour.length, tour.bound, floor.length(offer.usual()), tour.picks, tour.path)
        if router.compare_policies:
            limited = for_comparison(router)._replace(compare_policies=True)
            walk = find_walk(
                limited, TourTask("on a cart", offer.stock, offer.demand, usual=[], known=walk, costs=offer.costs)
            )
        walks.append(_CartWalk(walk, offer.candidates(), offer.usual_rows()))
        ledger.take(cart.claim)
    carts = renumbered(carts, [(order,) for order in orders])
    return _Formed(carts, walks, planned.bound, planned.least_late, _arrival(workload, planned.arrival))


def _arrival(workload: Workload, carts: Sequence[Cart]) -> Arrival:
    floor, ledger = floor_of(workload.layout), workload.ledger.copy()
    usual, seconds, usual_seconds = [], [], []
    for cart in carts:
        offer = _offer(workload, ledger, cart)
        usual.append(floor.length(offer.usual()))
        if timing := ledger.timing:
            seconds.append(timing.seconds(cart.length, cart.claim))
            usual_seconds.append(timing.seconds(timing.cost(usual[-1], offer.usual_rows()), cart.claim))
        ledger.take(cart.claim)
    return Arrival(
        length=math.fsum(cart.tour.length or 0 for cart in carts),
        baseline=math.fsum(usual),
        proved=all(cart.tour.status == "optimal" for cart in carts),
        seconds=math.fsum(seconds),
        baseline_seconds=math.fsum(usual_seconds),
    )


def _offer(workload: Workload, ledger: Ledger, cart: Cart) -> Offer:
    return Offer(ledger, ledger.shares_of(cart.claim, workload.lines(cart.orders)))


def _routed_cart(
    workload: Workload, cart: Cart, walked: _CartWalk, totes: list[RoutedOrder], scales: Scales
) -> RoutedOrder:
    """Each pick is split by tote, which is its order's place on the cart."""
    ledger, split = workload.ledger, Counter[tuple[int, int]]()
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
