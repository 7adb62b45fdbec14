"""One order's tour, with the lengths that it is compared with. This is the part that workers run."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from sprpss.basics.errors import InputError, SolverError
from sprpss.basics.fields import shown
from sprpss.basics.settings import Settings
from sprpss.geometry.floor import floor_of
from sprpss.geometry.policies import POLICIES
from sprpss.problem.instance import Instance, Stock
from sprpss.problem.layout import Layout, Point
from sprpss.solving.instances import solve_instance
from sprpss.solving.quickest import solve_quickest
from sprpss.stock.ledger import Batch

_COMPARING_SECONDS = 1.0


class Router(NamedTuple):
    """What all orders of a run share."""

    layout: Layout
    solver: str
    formulation: str | None
    policy: str
    settings: Settings
    compare_policies: bool
    # Where the layout has times, what every tour costs; see `Timing`.
    tour_cost: float = 0

    @property
    def is_free(self) -> bool:
        """Whether the user wants the shortest tour and has asked for no solver, none of its options and not its log."""
        chose_solver = self.solver.strip().lower() != "auto" or self.formulation is not None
        return self.policy == "optimal" and not (chose_solver or self.settings.options or self.settings.verbose)


def for_comparison(router: Router) -> Router:
    """The router for tours that only fill a row of the comparison. A large one gets its best tour in a short time."""
    limit = _COMPARING_SECONDS if router.settings.time_limit is None else router.settings.time_limit
    return router._replace(settings=replace(router.settings, time_limit=limit), compare_policies=False)


class TourTask(NamedTuple):
    """An order's name, the stock and the demand of its `Offer`, and the bins of the usual practice."""

    order: str
    rows: list[Stock]
    demand: dict[str, int]
    usual: list[Stock]
    # The order's tour, where only the lengths of the policies are still to be found.
    known: "Walk | None" = None
    # With times, those of the `Offer`.
    costs: Mapping[str | None, float] | None = None


class Walk(NamedTuple):
    """What a worker finds for a task. Its picks are still in the terms of the `Offer`."""

    status: str
    length: float | None = None
    # With times, this is a cost.
    bound: float | None = None
    baseline: float | None = None
    picks: tuple[Stock, ...] = ()
    path: tuple[Point, ...] = ()
    # The length under each of POLICIES, where they are compared.
    policies: tuple[float | None, ...] = ()


_NOT_PICKED = Walk("infeasible")


def find_walk(router: Router, task: TourTask | None) -> Walk:
    """The tour of a task. None stands for an order that is not picked."""
    if task is None:
        return _NOT_PICKED
    try:
        instance = Instance(router.layout, tuple(task.rows), task.demand)
        walk = task.known or _best_walk(router, instance, task)
        if walk.length is None or not router.compare_policies:
            return walk
        # A formulation that the user chose need not know policies.
        policies = tuple(
            walk.length
            if policy == router.policy and not task.costs
            else solve_instance(instance, router.solver, None, policy, router.settings).length
            for policy in POLICIES
        )
    except (InputError, SolverError) as error:
        raise type(error)(f"order {shown(task.order)}: {error}") from error
    return walk._replace(policies=policies)


def _best_walk(router: Router, instance: Instance, task: TourTask) -> Walk:
    if not task.costs:
        best = solve_instance(instance, router.solver, router.formulation, router.policy, router.settings)
    else:
        best = solve_quickest(
            instance, task.costs, router.tour_cost, router.solver, router.formulation, router.settings
        )
    if best.length is None:
        return Walk(best.status, None, best.bound)
    baseline = floor_of(router.layout).length(task.usual)
    return Walk(best.status, best.length, best.bound, baseline, best.picks, best.path)


class Tote(NamedTuple):
    """An order on a cart. Its fields are those of a `RoutedOrder`."""

    order: str
    missing: Mapping[str, float]
    kept: Mapping[str, tuple[str, ...]]
    part: int = 1
    parts: int = 1


class RoutedOrder(NamedTuple):
    """The result for an order, or for a cart of them. docs/warehouse/route.md describes the public fields."""

    order: str
    status: str
    length: float | None
    bound: float | None
    baseline: float | None
    picks: tuple[Stock, ...]
    # The date, lot and so on of each pick.
    batches: tuple[Batch, ...]
    path: tuple[Point, ...]
    missing: Mapping[str, float]
    policies: Mapping[str, float | None]
    # The rows of the ledger that it could choose from, for its map.
    candidates: Sequence[int]
    # By SKU: what the order's lines have in the columns of --keep.
    kept: Mapping[str, tuple[str, ...]]
    # Of a cart: its number, its value in the column of --wave, its orders, and each pick's tote from 1.
    cart: int | None = None
    wave: str = ""
    totes: tuple[Tote, ...] = ()
    tote_of: tuple[int, ...] = ()
    # With times: how long it takes, a time that no tour is under, and that of the usual practice.
    seconds: float | None = None
    bound_seconds: float | None = None
    baseline_seconds: float | None = None
    # With pickers: who walks it, from 1. Then, in seconds: when it leaves and is back, and its latest order's delay.
    picker: int | None = None
    start: float | None = None
    finish: float | None = None
    late: float | None = None
    zone: str | None = None
    # Of an order that is cut: which of how many parts this is. On a cart, each tote says so.
    part: int = 1
    parts: int = 1

    @property
    def proved(self) -> bool:
        """Whether no tour for the same units is shorter or, with times, quicker."""
        return self.bound == self.length if self.seconds is None else self.bound_seconds == self.seconds

    @property
    def orders(self) -> tuple[str, ...]:
        """The orders of a cart, tote by tote, or else the one order."""
        return tuple(tote.order for tote in self.totes) or (self.order,)

    @property
    def dates(self) -> tuple[str, ...]:
        """The date of each pick, empty where it has none."""
        return tuple(batch.date for batch in self.batches)

    @property
    def filled(self) -> bool:
        return self.status in ("optimal", "feasible")


def exact_sum(quantities: list[float]) -> float:
    """0.1 and 0.2 make 0.3."""
    total = sum(quantities)
    if isinstance(total, int):
        return total
    exact = sum(Decimal(str(quantity)) for quantity in quantities)
    return float(exact) if exact % 1 else int(exact)
