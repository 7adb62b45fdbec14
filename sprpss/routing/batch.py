"""Routing a table of orders."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from itertools import tee
from typing import Any

from sprpss import limits
from sprpss.errors import InputError
from sprpss.executors import Executor
from sprpss.instance import Instance
from sprpss.policies import POLICIES, check_policy
from sprpss.routing.columns import Columns
from sprpss.routing.inputs import Order, read_inputs
from sprpss.routing.inventory import Inventory, Offer
from sprpss.routing.layout_file import LayoutSource, read_warehouse
from sprpss.routing.progress import with_progress
from sprpss.routing.results import Results
from sprpss.routing.routes import Routes
from sprpss.routing.tables.sheets import Source, file_and_sheet
from sprpss.routing.tables.table import Reading
from sprpss.routing.tours import RoutedOrder, Router, Task, Walk, find_walk
from sprpss.solving import solve

_LARGEST_CHUNK = 100
# An order keeps its candidates, for its map, up to this many for each SKU.
_KEPT_CANDIDATES = 50


def route(
    layout: LayoutSource,
    stock: Source | None,
    orders: Source,
    *,
    independent: bool = False,
    partial: bool = False,
    compare_policies: bool = False,
    group_by: str | Sequence[str] | None = None,
    columns: Mapping[str, str | Sequence[str] | None] | None = None,
    exclude: Mapping[str, bool | str | Sequence[str]] | None = None,
    skip_unknown: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
    solver: str = "auto",
    formulation: str | None = None,
    policy: str = "optimal",
    time_limit: float | None = None,
    threads: int | None = None,
    verbose: bool = False,
    options: Mapping[str, Any] | None = None,
    memory_limit: float = limits.DEFAULT_MEMORY_MIB,
) -> Routes:
    """The shortest tour for each order of a table, as `sprpss route` finds them. docs/route.md has the options.

    `layout` is a layout file or its content. `stock` and `orders` are CSV or xlsx files, or lists of mappings. With
    None for `stock`, the order lines name their own locations. The options from `solver` on are those of `solve`.

    >>> import sprpss
    >>> layout = {"aisles": [0, 3], "cross_aisles": [0, 10], "depot": {"aisle": 0, "cross_aisle": 0}}
    >>> stock = [{"sku": "bolt", "aisle": 1, "position": 4, "quantity": 5}]
    >>> sprpss.route(layout, stock, [{"order": "A", "sku": "bolt", "quantity": 2}]).length
    14
    """
    executor, reading = Executor(jobs, scheduler), Reading(encoding, decimal, date_format, skip_unknown)
    warehouse = read_warehouse(layout, reading)
    solving: dict[str, Any] = {"solver": solver, "formulation": formulation, "policy": policy, "time_limit": time_limit}
    solving |= {"threads": threads, "verbose": verbose, "options": options, "memory_limit": memory_limit}
    router = Router(warehouse.layout, solving, compare_policies)
    _check_options(router)
    inventory, lines = read_inputs(warehouse, stock, orders, Columns(columns, group_by, exclude), reading)
    draw_down = inventory is not None and not independent
    if draw_down and not executor.serial:
        warnings.warn("orders that draw the stock down run in sequence, on one core; see --independent", stacklevel=2)
        executor = Executor()
    if inventory is not None:
        reading.notes.append(
            "Orders draw the stock down in sequence." if draw_down else "Each order has the full stock."
        )
    routed = _routed(router, executor, inventory, lines, draw_down=draw_down, partial=partial)
    tours = list(with_progress(routed, len(lines), "routing") if progress else routed)
    inputs = [*warehouse.files, *(file_and_sheet(source)[0] for source in (stock, orders))]
    return Routes(Results(tours, warehouse, reading, policy, compare_policies), inputs, progress)


def _check_options(router: Router) -> None:
    """Refuse a wrong option before the tables are read."""
    solve(Instance(router.layout, (), {}), **router.solving)
    if router.compare_policies:
        try:
            check_policy(router.layout, "return")
        except InputError:
            raise InputError("policies can be compared only for closed tours in one block of parallel aisles") from None


def _routed(
    router: Router,
    executor: Executor,
    inventory: Inventory | None,
    orders: list[Order],
    *,
    draw_down: bool,
    partial: bool,
) -> Iterator[RoutedOrder]:
    """A serial executor asks for an offer only after the order before it is done, so that offer sees what is left."""
    offers, again = tee((inventory or Inventory(order.bins or [])).offer(order.demand) for order in orders)
    tasks = (
        None
        if offer.missing and not (partial and offer.demand)
        else Task(order.name, offer.rows, offer.demand, offer.usual)
        for order, offer in zip(orders, offers, strict=True)
    )
    chunk = max(1, min(_LARGEST_CHUNK, len(orders) // (16 * executor.jobs)))
    with executor.map(find_walk, router, tasks, chunk=chunk) as walks:
        for order, walk, offer in zip(orders, walks, again, strict=True):
            tour = _routed_order(order, offer, walk)
            if inventory and draw_down:
                for pick, date in zip(tour.picks, tour.dates, strict=True):
                    inventory.take(pick, date)
            yield tour


def _routed_order(order: Order, offer: Offer, walk: Walk) -> RoutedOrder:
    real = offer.real(walk.picks)
    return RoutedOrder(
        order=order.name,
        status="partial" if offer.missing and real else walk.status,
        length=walk.length,
        bound=walk.bound,
        baseline=walk.baseline,
        picks=tuple([pick for pick, _ in real]),
        dates=tuple([date for _, date in real]),
        path=walk.path,
        missing=offer.missing,
        policies=dict(zip(POLICIES, walk.policies, strict=False)),
        candidates=tuple(offer.rows) if real and len(offer.rows) <= _KEPT_CANDIDATES * len(offer.demand) else (),
    )
