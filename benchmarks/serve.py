"""`sprpss serve`: the time of a warm call, and the results and the memory over many calls."""

import csv
import json
import random
import time
import tomllib
import warnings
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from statistics import median, quantiles
from typing import Any, NamedTuple

import click

import sprpss
from benchmarks.harness.run import Row, Run, run_options
from benchmarks.harness.server import JSON, Server, serving
from benchmarks.harness.tables import table
from sprpss.examples import bundled_warehouse

_LONE_CALLS, _ROUNDS, _LINES = 200, 4, 5


class _Call(NamedTuple):
    body: bytes
    expected: dict[str, Any]


@click.command()
@click.option("--calls", type=click.IntRange(8), default=2000, show_default=True, help="From all clients together.")
@click.option("--clients", type=click.IntRange(1), default=8, show_default=True, help="At the same time.")
@run_options
def command(calls: int, clients: int, run: Run) -> int:
    """Calls to `sprpss serve`, each with the example's floor and stock and another order of five lines."""
    (row,) = rows = run.rows("serve", _measure, {"example": None}, {"calls": calls, "clients": clients})
    times = [
        [name, len(ms), median(ms), quantiles(ms, n=100)[98], len(ms) / seconds]
        for name, ms, seconds in (("1", row["lone_ms"], row["lone_seconds"]), (str(clients), row["ms"], row["seconds"]))
    ]
    memory = [[done, f"{mib:.1f}"] for done, mib in row["resident"]]
    return run.report(
        "serve",
        rows,
        table(["Clients", "Calls", "Median ms", "99th percentile ms", "Calls a second"], times),
        table(["After calls", "Resident MiB, server and workers"], memory),
        f"{row['differing']} answers differ from the library's own.",
    )


def _measure(settings: Mapping[str, Any], case: None) -> Row:
    clients, warming = settings["clients"], min(_LONE_CALLS, settings["calls"])
    calls = _calls(2 * warming + settings["calls"])
    first, lone, many = calls[:warming], calls[warming : 2 * warming], calls[2 * warming :]
    with serving() as server:
        _from_clients(server, first, clients)
        lone_ms, differing, lone_seconds = _from_clients(server, lone, 1)
        ms, seconds, resident = list[float](), 0.0, [(0, server.resident_mib())]
        for turn in range(_ROUNDS):
            some_ms, some_differing, some_seconds = _from_clients(server, many[turn::_ROUNDS], clients)
            ms, differing, seconds = ms + some_ms, differing + some_differing, seconds + some_seconds
            resident.append((len(ms), server.resident_mib()))
    return {
        "outcome": "wrong" if differing else "equal",
        "differing": differing,
        "lone_ms": lone_ms,
        "lone_seconds": lone_seconds,
        "ms": ms,
        "seconds": seconds,
        "resident": resident,
    }


def _calls(count: int) -> list[_Call]:
    layout_file, stock_file, _ = bundled_warehouse.FILES
    layout = tomllib.loads(layout_file.read_text(encoding="utf-8"))
    stock = list(csv.DictReader(stock_file.read_text(encoding="utf-8").splitlines()))
    skus, chance, calls = sorted({row["SKU"] for row in stock}), random.Random(0), []
    for number in range(count):
        orders = [
            {"order": number, "sku": sku, "quantity": chance.randint(1, 4)} for sku in chance.sample(skus, _LINES)
        ]
        with warnings.catch_warnings(action="ignore"):
            expected = sprpss.route(layout, stock, orders).to_dict()
        calls.append(_Call(json.dumps({"layout": layout, "stock": stock, "orders": orders}).encode(), expected))
    return calls


def _from_clients(server: Server, calls: Sequence[_Call], clients: int) -> tuple[list[float], int, float]:
    """The milliseconds of each call, the number of wrong answers, and the seconds for all."""

    def one_client(own: Sequence[_Call]) -> list[tuple[float, bool]]:
        measured = []
        with closing(server.connection()) as connection:
            for call in own:
                started = time.perf_counter()
                connection.request("POST", "/v1/route", call.body, JSON)
                answer = connection.getresponse().read()
                measured.append((1000 * (time.perf_counter() - started), json.loads(answer) != call.expected))
        return measured

    started = time.perf_counter()
    with ThreadPoolExecutor(clients) as threads:
        every = [
            pair for some in threads.map(one_client, [calls[at::clients] for at in range(clients)]) for pair in some
        ]
    return [ms for ms, _ in every], sum(differs for _, differs in every), time.perf_counter() - started
