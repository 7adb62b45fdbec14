"""What times cost a run of small orders, and how long a whole shift takes to plan."""

import csv
import tempfile
import time
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

import sprpss
from benchmarks.harness.carts import warm_up_carts
from benchmarks.harness.run import Row, Run, run_options
from benchmarks.harness.tables import table
from benchmarks.route_scale import write_warehouse

TIMES = {"speed": 1.0, "tour": 60, "pick": 8, "unit": 1, "level": {"5": 20, "6": 40}}
PICKERS, CUT_OFFS, CART_ORDERS, REPEATS = 20, 4, 8, 3


def _single_orders(folder: Path, layout: dict[str, Any]) -> Row:
    """The least of a few runs, in turn with times and without."""
    seconds: dict[bool, list[float]] = {False: [], True: []}
    for timed in (False, True) * REPEATS:
        started = time.perf_counter()
        routes = sprpss.route(layout | ({"times": TIMES} if timed else {}), folder / "stock.csv", folder / "orders.csv")
        seconds[timed].append(time.perf_counter() - started)
    result = f"{min(seconds[True]) / min(seconds[False]):.2f} times the {min(seconds[False]):.2f} s without times"
    proved = all(tour.status in ("optimal", "infeasible") for tour in routes.tours)
    return {"seconds": min(seconds[True]), "result": result, "outcome": "proved" if proved else "error"}


def _shift(folder: Path, layout: dict[str, Any], hours: float) -> Row:
    """The orders take the cut-offs in turn, and those are evenly spread over the hours."""
    with (folder / "orders.csv").open() as file:
        lines = list(csv.DictReader(file))
    for line in lines:
        line["due"] = str(3600 * hours * (1 + int(line["order"][2:]) % CUT_OFFS) / CUT_OFFS)
    started = time.perf_counter()
    routes = sprpss.route(
        layout | {"times": TIMES},
        folder / "stock.csv",
        lines,
        columns={"due": "due"},
        cart_orders=CART_ORDERS,
        pickers=PICKERS,
    )
    seconds, carts = time.perf_counter() - started, [tour for tour in routes.tours if tour.cart]
    late = {pick["order"]: float(pick["late"] or 0) for pick in routes.picks() if pick["late"]}
    result = (
        f"{len(carts)} carts take {(routes.seconds or 0) / 3600:.1f} h, {sum(tour.proved for tour in carts)} are "
        f"proved quickest, and {len(late):,} orders are late, by {sum(late.values()) / 3600:,.0f} h in all"
    )
    return {"seconds": seconds, "result": result}


def measure(settings: Mapping[str, Any], case: tuple[int, float | None]) -> Row:
    warm_up_carts()
    orders, hours = case
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_warehouse(folder, orders, blocks=1, seed=settings["seed"])
        layout = tomllib.loads((folder / "layout.toml").read_text())
        return _single_orders(folder, layout) if hours is None else _shift(folder, layout, hours)


@click.command()
@click.option("--singles", type=click.IntRange(10), default=5_000, show_default=True, help="Orders that go alone.")
@click.option("--orders", type=click.IntRange(10), default=2_000, show_default=True, help="Orders of the shift.")
@click.option("--hours", type=float, multiple=True, default=[6], show_default=True, help="Until the last cut-off.")
@click.option("--seed", type=int, default=0, show_default=True)
@run_options
def command(run: Run, singles: int, orders: int, hours: tuple[float, ...], seed: int) -> int:
    """Time `sprpss.route` in a warm process, on the warehouse of route-scale with times."""
    cases: dict[str, tuple[int, float | None]] = {f"{singles:,} single orders": (singles, None)}
    cases |= {f"{orders:,} orders, {PICKERS} pickers, {some:g} hours": (orders, some) for some in hours}
    rows = run.rows("shift_scale", measure, cases, {"seed": seed})
    cells = [[row["case"], row["seconds"], row["result"]] for row in rows]
    return run.report("shift_scale", rows, table(["Case", "Seconds", "Result"], cells))
