"""Carts, pickers and deadlines, against the published values of the Kris files."""

import time
from collections import Counter
from collections.abc import Mapping, Sequence
from fnmatch import fnmatch
from itertools import pairwise
from pathlib import Path
from statistics import fmean
from typing import Any

import click
import networkx as nx

import sprpss
from benchmarks.harness.carts import warm_up_carts
from benchmarks.harness.gscop import Batching, read_batching
from benchmarks.harness.instances import read_table
from benchmarks.harness.run import Row, Run, run_options
from benchmarks.harness.tables import table
from sprpss.routing.planning.tours import RoutedOrder

_ROUNDING = 1e-3


def planned(file: Batching, search_time: float | None = None, seed: int = 0) -> sprpss.Routes:
    figures = file.figures
    times = {
        "speed": 1 / figures["TimeToTravelOneDistanceUnit"],
        "tour": figures["SetupTime"],
        "unit": figures["PickTime"],
    }
    return sprpss.route(
        file.layout | {"times": times},
        file.stock,
        file.lines,
        columns={"due": "due"},
        cart_units=figures["CapaPicker"],
        pickers=int(figures["NbPickers"]),
        search_time=search_time,
        seed=seed,
    )


def replayed(file: Batching, tours: Sequence[RoutedOrder]) -> tuple[float, str]:
    """The plan's time by the file's own rules, from just its orders, stops and pickers; and any rule it breaks."""
    floor, figures = nx.Graph(), file.figures
    floor.add_weighted_edges_from(sorted(file.layout["edges"], key=lambda edge: -edge[2]))
    node_of, depot = {row["sku"]: row["node"] for row in file.stock}, file.layout["depot"]
    busy: dict[int | None, float] = {}
    fault = ""
    for tour in sorted(tours, key=lambda tour: tour.start or 0):
        lines = [line for line in file.lines if line["order"] in tour.orders]
        stops, units = [pick.node for pick in tour.picks], sum(line["quantity"] for line in lines)
        length = sum(nx.dijkstra_path_length(floor, a, b) for a, b in pairwise([depot, *stops, depot]))
        taken = figures["SetupTime"] + figures["PickTime"] * units + figures["TimeToTravelOneDistanceUnit"] * length
        busy[tour.picker] = busy.get(tour.picker, 0) + taken
        if units > figures["CapaPicker"] or any(node_of[line["sku"]] not in stops for line in lines):
            fault = f"cart {tour.cart} does not pick its orders"
        elif busy[tour.picker] > min(line["due"] for line in lines) + _ROUNDING:
            fault = f"cart {tour.cart} is late"
    on_carts = Counter(order for tour in tours for order in tour.orders)
    if on_carts != Counter({line["order"] for line in file.lines}) or len(busy) > figures["NbPickers"]:
        fault = "the orders or the pickers are not those of the file"
    return sum(busy.values()), fault


def measure(settings: Mapping[str, Any], case: tuple[Path, float, bool]) -> Row:
    warm_up_carts()
    path, known, is_optimum = case
    file, started = read_batching(path), time.perf_counter()
    routes = planned(file, None if is_optimum else settings["search_time"], settings["seed"])
    row: Row = {"known": known, "optimum": is_optimum, "time": routes.seconds, "seconds": time.perf_counter() - started}
    row["carts"] = [
        [tour.picker, *tour.orders] for tour in sorted(routes.tours, key=lambda tour: (tour.picker, tour.start))
    ]
    total, fault = replayed(file, routes.tours)
    if abs(total - (routes.seconds or 0)) > _ROUNDING or (is_optimum and total < known - _ROUNDING):
        fault = fault or f"the carts take {total} s, but we say {routes.seconds} and the known value is {known}"
    if "no other division" in str(routes) and total > known + _ROUNDING:
        fault = fault or f"{total} is called optimal, but {known} is known"
    return row | ({"outcome": "wrong", "reason": fault} if fault else {})


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--files", default="*", metavar="GLOB", help="Only these files, as in '*Large*'.")
@click.option("--search-time", type=float, default=10, show_default=True, help="For the files without an optimum.")
@click.option("--seed", type=int, default=0, show_default=True)
@run_options
def command(folder: Path, files: str, search_time: float, seed: int, run: Run) -> int:
    """Plan the shifts of the Kris files: those with a proved optimum at the default effort, the others for a time.

    FOLDER has the files, and a values.csv with the columns file (a path in FOLDER), value and proved. Each plan is
    replayed by the file's own rules. A late one counts as wrong.
    """
    known = read_table(folder / "values.csv", "file", "value", "proved")
    chosen = [name for name in known if name.startswith("Kris") and fnmatch(name, files)]
    cases = {name: (folder / name, float(known[name]["value"]), known[name]["proved"] == "yes") for name in chosen}
    rows = run.rows("kris", measure, cases, {"search_time": search_time, "seed": seed})
    cells = [
        [row["case"], f"{row['known']:,.0f}", f"{row['time']:,.0f}", f"{_gap(row):.2%}", row["seconds"]] for row in rows
    ]
    remarks = []
    if small := [row for row in rows if row["optimum"]]:
        reached, longest = sum(_gap(row) < 1e-9 for row in small), max(row["seconds"] for row in small)
        remarks.append(f"{reached} of {len(small)} optima are reached, in at most {longest:.1f} s a file.")
    if large := [row for row in rows if not row["optimum"]]:
        remarks.append(f"The {len(large)} others are {fmean(map(_gap, large)):.2%} above the best known on average.")
    for row in (row for row in large if _gap(row) < -1e-9):
        carts = "\n".join(f"- picker {picker}: {', '.join(orders)}" for picker, *orders in row["carts"])
        remarks.append(f"{row['case']} is beaten by these carts, each picker's in turn:\n\n{carts}")
    return run.report("kris", rows, table(["File", "Known", "Ours", "Above", "Seconds"], cells), *remarks)


def _gap(row: Row) -> float:
    return float(row["time"] / row["known"] - 1)
