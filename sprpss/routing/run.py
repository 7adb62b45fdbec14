"""Routing a table of orders. `route` checks its options, and `_Run.routes` has the steps in their sequence."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from itertools import chain
from typing import TYPE_CHECKING, Any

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
from sprpss.routing.warehouse.inputs import Inputs, Legend, read_inputs
from sprpss.routing.warehouse.layout_file import LayoutSource, read_warehouse
from sprpss.routing.warehouse.orders import Order
from sprpss.routing.warehouse.warehouse import Warehouse
from sprpss.solving.instances import solve_instance
from sprpss.stock.ledger import Ledger

if TYPE_CHECKING:
    from sprpss.routing.planning.parts import Cutter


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
    settings, tour_cost = Settings.from_arguments(locals()), warehouse.times.tour_cost if warehouse.times else 0
    router = Router(warehouse.layout, solver, formulation, policy, settings, compare_policies, tour_cost)
    _check_options(router)
    shift.check(warehouse.times, policy, carts)
    draw_down = stock is not None and not independent
    run = _Run(warehouse, reading, router, executor, carts, shift, draw_down, independent, partial, progress)
    return run.routes(stock, orders)


@dataclass(frozen=True)
class _Run:
    """The checked options of `route`, and its steps. Only a run with carts, parts or pickers imports their code."""

    warehouse: Warehouse
    reading: Reading
    router: Router
    executor: Executor
    carts: CartOptions | None
    shift: ShiftOptions
    # Whether each order finds only the stock that those before it leave.
    draw_down: bool
    independent: bool
    partial: bool
    progress: bool

    def routes(self, stock: Source | None, orders: Source) -> Routes:
        inputs = read_inputs(self.warehouse, stock, orders, self.reading, self.carts.headers if self.carts else ())
        turns = turns_of(inputs.lines, self.shift.urgent, self.shift.start, scheduled=bool(self.shift.pickers))
        if turns:
            inputs.orders.sort(key=lambda order: turns.get(order.name, Turn()))
        inputs, cutter = self._with_cutter(inputs)
        unnamed = unnamed_turns(inputs.lines) if self.draw_down else []
        numbered_lines = inputs.lines if "line" in inputs.lines else None
        stock_tables = self._stock_tables(inputs)

        if self.carts:
            results = self._on_carts(inputs, cutter, self.carts, turns)
        else:
            ledger, demands, legend = inputs.ledger, inputs.orders, inputs.legend
            del inputs  # The order lines are the larger part of a long run's memory.
            results = self._without_carts(ledger, demands, legend, cutter)
        results = self._with_pickers(results, turns)

        self._warn_of_turns(results, unnamed)
        results.warn_of_expired()
        if numbered_lines is not None:
            from sprpss.routing.output.order_lines import by_line

            results = by_line(results, numbered_lines)
        files = [*self.warehouse.files, *(file_and_sheet(source)[0] for source in (stock, orders))]
        return Routes(results, files, self.progress, stock_tables)

    def _with_cutter(self, inputs: Inputs) -> tuple[Inputs, "Cutter | None"]:
        """Where zones or --split cut orders into parts, the ledger gets accounts for each zone."""
        if not (inputs.legend.has_zones or self.shift.split):
            return inputs, None
        from sprpss.routing.planning.parts import Cutter

        cutter = Cutter(self.router, inputs, self.carts if self.shift.split else None)
        return inputs._replace(ledger=cutter.ledger, legend=inputs.legend._replace(has_parts=True)), cutter

    def _stock_tables(self, inputs: Inputs) -> StockTables | None:
        """What `Routes.remaining` needs. The totals get a note on how that stock is used."""
        if inputs.stock is None or inputs.whole_stock is None:
            return None
        in_sequence = f"Each {'cart' if self.carts else 'order'} gets the stock that the earlier ones leave."
        self.reading.notes.append(in_sequence if self.draw_down else "Each order has the full stock.")
        return StockTables(inputs.whole_stock, inputs.stock, self.draw_down)

    def _one_by_one(
        self, router: Router, ledger: Ledger, orders: list[Order], legend: Legend, cutter: "Cutter | None"
    ) -> Iterable[tuple[RoutedOrder, Order]]:
        """The tour of each order or part, and what that gets. The ledger stays as it is."""
        ledger, draw_down, partial = ledger.copy(), self.draw_down, self.partial
        if cutter:
            cut = cutter.routed(router, ledger, orders, draw_down=draw_down, partial=partial)
            return chain.from_iterable(with_progress(cut, len(orders), "routing") if self.progress else cut)
        executor = Executor() if draw_down else self.executor
        routed = routed_orders(router, executor, ledger, orders, legend.scales, draw_down=draw_down, partial=partial)
        return with_progress(routed, len(orders), "routing") if self.progress else routed

    def _without_carts(self, ledger: Ledger, orders: list[Order], legend: Legend, cutter: "Cutter | None") -> Results:
        if self.draw_down and not self.executor.serial:
            message = "orders that draw the stock down run in sequence, on one core; see --independent"
            warnings.warn(message, stacklevel=1)
        router = self.router
        tours = [tour for tour, _ in self._one_by_one(router, ledger, orders, legend, cutter)]
        return Results(tours, self.warehouse, self.reading, legend, ledger, router.policy, router.compare_policies)

    def _on_carts(
        self, inputs: Inputs, cutter: "Cutter | None", carts: CartOptions, turns: Mapping[str, Turn]
    ) -> Results:
        """The orders are first routed alone, which settles what each gets."""
        from sprpss.routing.output.carts import CartResults
        from sprpss.routing.planning.cart_run import Shift, routed_carts

        router, legend = self.router, inputs.legend
        singles = list(self._one_by_one(for_comparison(router), inputs.ledger, inputs.orders, legend, cutter))
        run = routed_carts(
            router,
            self.executor,
            inputs,
            singles,
            carts,
            Shift(turns, self.shift.pickers),
            loads=cutter.loads if cutter else None,
            independent=self.independent,
            progress=self.progress,
        )
        return CartResults(
            run.tours, self.warehouse, self.reading, legend, run.ledger, router.policy, router.compare_policies, run
        )

    def _with_pickers(self, results: Results, turns: Mapping[str, Turn]) -> Results:
        if not self.shift.pickers:
            return results
        from sprpss.routing.planning.timetable import timetabled

        tours, timetable = timetabled(results.tours, results.orders, turns, self.shift.pickers, self.shift.start)
        return replace(results, tours=tours, timetable=timetable)

    def _warn_of_turns(self, results: Results, unnamed: Sequence[str]) -> None:
        """`unnamed` are options that would rank the orders by a column which their table has."""
        if unnamed and any(order.missing for order in results.orders):
            self.reading.warn(
                "an order is short, and the stock went to the orders in the table's sequence; "
                f"to serve the most pressing first, give {' or '.join(unnamed)}"
            )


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
