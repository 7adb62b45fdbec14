"""The carts of a run, formed group by group. Groups of waves that share no stock can each go to a worker."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from sprpss.basics.executors import Executor
from sprpss.basics.progress import shares_done
from sprpss.carts.claims import ledger_after
from sprpss.carts.effort import Effort, Progress
from sprpss.carts.planning import in_sequence, plan_carts
from sprpss.carts.walker import Walker
from sprpss.carts.workload import Cart, Orders, Workload, renumbered
from sprpss.geometry.floor import floor_of
from sprpss.routing.meaning.urgency_and_due import Turn
from sprpss.routing.planning.tours import Router, TourTask, Walk, find_walk, for_comparison
from sprpss.stock.ledger import Ledger
from sprpss.stock.offer import Offer


class Forming(NamedTuple):
    """What all groups of waves share."""

    router: Router
    workload: Workload
    # By order, where some go first or there are pickers.
    turns: Sequence[Turn]
    # Told of each further share of the run that is done. Only a run in one process has it.
    progress: Progress | None = None


class WalkedCart(NamedTuple):
    """A cart, and its tour with the lengths that it is compared with."""

    cart: Cart
    walk: Walk
    # Rows of the ledger: those that it could choose from, and those of the usual practice.
    candidates: list[int]
    usual: list[int]


class Arrival(NamedTuple):
    """What carts in order of arrival walk: by their best tours, and by the usual practice."""

    length: float
    baseline: float
    # Whether each of those tours is proved shortest.
    proved: bool
    # With times, how long each of the two takes.
    seconds: float = 0
    baseline_seconds: float = 0


class Formed(NamedTuple):
    """The carts of a group or of a whole run. The other fields are as in `Planned`."""

    carts: list[WalkedCart]
    bound: float | None
    least_late: float
    arrival: Arrival


def sharing_stock(workload: Workload) -> list[Orders]:
    """The orders of the waves in groups, such that no cart of one group changes the choice of bins for another."""
    from networkx.utils import UnionFind

    waves = workload.by_wave()
    joined, first_wave = UnionFind(range(len(waves))), dict[range, int]()
    for at, wave in enumerate(waves):
        for account in workload.contested.intersection(line.rows for line in workload.lines(wave)):
            joined.union(first_wave.setdefault(account, at), at)
    return sorted(tuple(order for at in sorted(group) for order in waves[at]) for group in joined.to_sets())


def form_groups(
    forming: Forming, groups: list[Orders], effort: Effort, executor: Executor, *, progress: bool
) -> Formed:
    """Each group of waves gets its share of the effort. Processes work side by side, so each has the whole time."""
    executor = executor if len(groups) > 1 else Executor()
    shares = [len(orders) / len(forming.workload.orders) for orders in groups]
    efforts = [effort.times(share) for share in shares]
    if effort.seconds is not None:
        workers = min(executor.jobs, len(groups))
        efforts = [own._replace(seconds=min(effort.seconds, workers * (own.seconds or 0))) for own in efforts]
    formed = []
    with shares_done("forming carts", progress) as done:
        forming = forming._replace(progress=done if executor.serial else None)
        with executor.map(_form_group, forming, zip(groups, efforts, strict=True)) as results:
            for share, found in zip(shares, results, strict=True):
                formed.append(found)
                if not executor.serial:
                    done(share)
    return _joined(forming.workload, formed)


def _joined(workload: Workload, groups: Sequence[Formed]) -> Formed:
    """The carts of all groups, wave after wave, and the sums of their figures."""
    carts = [walked for group in groups for walked in group.carts]
    bounds = [group.bound for group in groups if group.bound is not None]
    return Formed(
        carts=sorted(carts, key=lambda walked: workload.waves[walked.cart.orders[0]]),
        bound=math.fsum(bounds) if len(bounds) == len(groups) else None,
        least_late=sum(group.least_late for group in groups),
        arrival=Arrival(
            length=math.fsum(group.arrival.length for group in groups),
            baseline=math.fsum(group.arrival.baseline for group in groups),
            proved=all(group.arrival.proved for group in groups),
            seconds=math.fsum(group.arrival.seconds for group in groups),
            baseline_seconds=math.fsum(group.arrival.baseline_seconds for group in groups),
        ),
    )


def _form_group(forming: Forming, task: tuple[Orders, Effort]) -> Formed:
    """This is the part that workers run."""
    (orders, effort), router = task, forming.router
    workload = forming.workload.of(orders)

    def progress(done: float) -> None:
        if forming.progress:
            forming.progress(done * len(orders) / len(forming.workload.orders))

    # A time limit is for each tour, and takes the place of ours.
    patience = effort.patience if router.settings.time_limit is None else math.inf
    walker = Walker(router.solver, router.formulation, router.settings, patience)
    planned = plan_carts(workload, walker, effort, progress)
    carts = planned.carts
    if forming.turns:
        preferred = _most_pressing_first(carts, [forming.turns[order] for order in orders])
        carts = in_sequence(workload, walker, carts, preferred)
    # The group numbers its own orders from 0. The run needs their numbers in the whole workload.
    in_the_run = renumbered(carts, [(order,) for order in orders])
    walked = [own._replace(cart=cart) for own, cart in zip(_walked(router, workload, carts), in_the_run, strict=True)]
    return Formed(walked, planned.bound, planned.least_late, _arrival(workload, planned.arrival))


def _most_pressing_first(carts: Sequence[Cart], turns: Sequence[Turn]) -> list[int]:
    """The places of the carts, by the least urgency and then the earliest due time among their orders."""

    def turn(at: int) -> Turn:
        own = [turns[order] for order in carts[at].orders]
        return Turn(min(turn.urgency for turn in own), min(turn.due for turn in own))

    return sorted(range(len(carts)), key=turn)


def _walked(router: Router, workload: Workload, carts: Sequence[Cart]) -> list[WalkedCart]:
    """Each cart is compared with other ways to walk it, in the stock that all the other carts leave."""
    floor, ledger, walked = floor_of(router.layout), ledger_after(workload, carts), []
    for cart in carts:
        ledger.give_back(cart.claim)
        offer, tour = _offer(workload, ledger, cart), cart.tour
        walk = Walk(tour.status, tour.length, tour.bound, floor.length(offer.usual()), tour.picks, tour.path)
        if router.compare_policies:
            task = TourTask("on a cart", offer.stock, offer.demand, usual=[], known=walk, costs=offer.costs)
            walk = find_walk(for_comparison(router)._replace(compare_policies=True), task)
        walked.append(WalkedCart(cart, walk, offer.candidates(), offer.usual_rows()))
        ledger.take(cart.claim)
    return walked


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
