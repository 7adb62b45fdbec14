"""Routing a table of orders."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time
from itertools import chain
from typing import Any

from sprpss.basics import limits
from sprpss.basics.errors import InputError
from sprpss.basics.executors import Executor
from sprpss.basics.progress import with_progress
from sprpss.basics.settings import Settings
from sprpss.basics.signals import guarded
from sprpss.geometry.policies import check_policy
from sprpss.problem.instance import Instance
from sprpss.routing.meaning.urgency_and_due import Turn, turns_of, unnamed_turns
from sprpss.routing.output.remaining import StockTables
from sprpss.routing.output.results import Results
from sprpss.routing.output.routes import Routes
from sprpss.routing.planning.cart_options import CartOptions
from sprpss.routing.planning.orders import routed_orders
from sprpss.routing.planning.shift_options import ShiftOptions
from sprpss.routing.planning.tours import RoutedOrder, Router, for_comparison
from sprpss.routing.tables.formats.sources import Source, file_and_sheet
from sprpss.routing.tables.keywords import naming_keywords
from sprpss.routing.tables.options import Reading, TableOptions
from sprpss.routing.warehouse.inputs import read_inputs
from sprpss.routing.warehouse.layout_file import LayoutSource, read_warehouse
from sprpss.routing.warehouse.orders import Order
from sprpss.solving.instances import solve_instance


@guarded
@naming_keywords
def route(
    layout: LayoutSource | None,
    stock: Source | None,
    orders: Source,
    *,
    independent: bool = False,
    partial: bool = False,
    compare_policies: bool = False,
    group_by: str | Sequence[str] | None = None,
    columns: Mapping[str, str | Sequence[str] | None] | None = None,
    exclude: Mapping[str, bool | str | Sequence[str]] | None = None,
    only: Mapping[str, bool | str | Sequence[str]] | None = None,
    keep: str | Sequence[str] | None = None,
    as_of: str | date | None = None,
    dates_by_day: bool = False,
    skip_unknown: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
    highest_first: str | Sequence[str] | None = None,
    cart_orders: int | None = None,
    cart_units: float | None = None,
    cart_limit: Mapping[str, float] | None = None,
    wave: str | None = None,
    search_time: float | None = None,
    seed: int = 0,
    dates_by_wave: bool = False,
    pickers: int | None = None,
    start: str | datetime | time | None = None,
    urgent: str | Sequence[str] | None = None,
    split: bool = False,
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
    """The shortest tour for each order of a table, as `sprpss route` finds them. See docs/warehouse/route.md.

    `layout` is a layout file or its content, or None to route on guessed distances, as `draft` gives them.
    `stock` and `orders` are CSV files, workbooks or lists of mappings. With
    None for `stock`, the order lines name their own locations. The options from `solver` on are those of `solve`.
    With a limit on a cart or a `wave`, orders share tours; see docs/warehouse/carts.md. With `times` in the layout,
    each tour is the quickest instead, and `pickers` can be scheduled; see docs/warehouse/shifts.md.

    >>> import sprpss
    >>> layout = {"aisles": [0, 3], "cross_aisles": [0, 10], "depot": {"aisle": 0, "cross_aisle": 0}}
    >>> stock = [{"sku": "bolt", "aisle": 1, "position": 4, "quantity": 5}]
    >>> sprpss.route(layout, stock, [{"order": "A", "sku": "bolt", "quantity": 2}]).length
    14
    """
    executor, reading = Executor(jobs, scheduler), Reading(TableOptions.from_arguments(locals()))
    carts, shift = CartOptions.from_arguments(locals()), ShiftOptions.from_arguments(locals())
    if layout is None:
        from sprpss.routing.drafting.entry import drafted_warehouse, rereadable

        stock, orders = None if stock is None else rereadable(stock), rereadable(orders)
        warehouse = drafted_warehouse(stock, orders, reading)
    else:
        warehouse = read_warehouse(layout, reading)
    router = Router(warehouse.layout, solver, formulation, policy, Settings.from_arguments(locals()), compare_policies)
    if warehouse.times:
        router = router._replace(tour_cost=warehouse.times.tour_cost)
    _check_options(router)
    shift.check(warehouse.times, policy, carts)
    inputs = read_inputs(warehouse, stock, orders, reading, carts.headers if carts else ())
    turns = turns_of(inputs.lines, shift.urgent, shift.start, scheduled=bool(shift.pickers))
    if turns:
        inputs.orders.sort(key=lambda order: turns.get(order.name, Turn()))
    cutter = None
    if inputs.legend.has_zones or shift.split:
        from sprpss.routing.planning.parts import Cutter

        cutter = Cutter(router, inputs, carts if shift.split else None)
        inputs = inputs._replace(ledger=cutter.ledger, legend=inputs.legend._replace(has_parts=True))
    ledger, demands, legend = inputs.ledger.copy(), inputs.orders, inputs.legend
    draw_down = stock is not None and not independent
    unnamed = unnamed_turns(inputs.lines) if draw_down else []
    numbered_lines = inputs.lines if "line" in inputs.lines else None
    stock_tables = None
    if inputs.stock is not None and inputs.whole_stock is not None:
        stock_tables = StockTables(inputs.whole_stock, inputs.stock, draw_down)
        takers = "Carts" if carts else "Orders"
        reading.notes.append(
            f"{takers} draw the stock down in sequence." if draw_down else "Each order has the full stock."
        )
    if draw_down and not executor.serial and not carts:
        warnings.warn("orders that draw the stock down run in sequence, on one core; see --independent", stacklevel=2)

    def one_by_one(router: Router) -> Iterable[tuple[RoutedOrder, Order]]:
        if cutter:
            cut = cutter.routed(router, ledger, demands, draw_down=draw_down, partial=partial)
            return chain.from_iterable(with_progress(cut, len(demands), "routing") if progress else cut)
        where = Executor() if draw_down else executor
        routed = routed_orders(router, where, ledger, demands, legend.scales, draw_down=draw_down, partial=partial)
        return with_progress(routed, len(demands), "routing") if progress else routed

    if carts is None:
        del inputs  # The order lines are the larger part of a long run's memory.
        tours = [tour for tour, _ in one_by_one(router)]
        results = Results(tours, warehouse, reading, legend, ledger, policy, compare_policies)
    else:
        from sprpss.routing.output.carts import CartResults
        from sprpss.routing.planning.cart_run import Shift, routed_carts

        singles = list(one_by_one(for_comparison(router)))
        loads = cutter.loads if cutter else None
        run = routed_carts(
            router,
            executor,
            inputs,
            singles,
            carts,
            Shift(turns, shift.pickers),
            loads,
            independent=independent,
            progress=progress,
        )
        results = CartResults(run.tours, warehouse, reading, legend, run.ledger, policy, compare_policies, run)
    if shift.pickers:
        from sprpss.routing.planning.timetable import timetabled

        tours, timetable = timetabled(results.tours, results.orders, turns, shift.pickers, shift.start)
        results = replace(results, tours=tours, timetable=timetable)
    if unnamed and any(order.missing for order in results.orders):
        reading.warn(
            "an order is short, and the stock went to the orders in the table's sequence; "
            f"to serve the most pressing first, give {' or '.join(unnamed)}"
        )
    results.warn_of_expired()
    if numbered_lines is not None:
        from sprpss.routing.output.order_lines import by_line

        results = by_line(results, numbered_lines)
    files = [*warehouse.files, *(file_and_sheet(source)[0] for source in (stock, orders))]
    return Routes(results, files, progress, stock_tables)


def _check_options(router: Router) -> None:
    """Refuse a wrong option before the tables are read."""
    solve_instance(Instance(router.layout, (), {}), router.solver, router.formulation, router.policy, router.settings)
    if router.compare_policies:
        try:
            check_policy(router.layout, "return")
        except InputError:
            raise InputError(
                "policies can be compared only for closed tours in one block of parallel aisles, with nothing closed"
            ) from None
