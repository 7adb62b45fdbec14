"""Timings that are small enough to keep in the repository: a stored row holds all the seeds of a class."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from benchmarks.harness.instances import Case, Design
from benchmarks.harness.run import Row, Run
from benchmarks.harness.trials import Trial, measure_trial


def measure_missing(run: Run, name: str, trials: Iterable[Trial], time_limit: float) -> None:
    """Add to the stored run the trials that it lacks, and those that ran into a lower limit than this one."""
    header, stored = ({}, []) if run.restart else run.stored(name)
    rows = unpacked(header, stored)
    done = {row["case"] for row in rows if row["outcome"] != "timeout" or row["time_limit"] >= time_limit}
    waiting: defaultdict[str, list[Trial]] = defaultdict(list)
    for trial in trials:
        if trial.key not in done:
            waiting[f"{trial.case.design}/{trial.blocks}/{trial.formulation}"].append(trial)
    batches = {f"{key}/from {some[0].case.seed}/{time_limit:g} s": (some, time_limit) for key, some in waiting.items()}
    if batches:
        run.rows(name, _measure, batches, header.get("settings", {"time_limit": time_limit}))


def _measure(settings: Mapping[str, Any], task: tuple[list[Trial], float]) -> Row:
    batch, time_limit = task
    rows = [measure_trial({"time_limit": time_limit}, trial) for trial in batch]
    first = batch[0]
    return {
        "class": first.case.design._asdict(),
        "blocks": first.blocks,
        "formulation": first.formulation,
        "solver": first.solver,
        "time_limit": time_limit,
        "seeds": [row["seed"] for row in rows],
        "lengths": [row["length"] for row in rows],
        "ms": [None if row["seconds"] is None else round(1000 * row["seconds"], 3) for row in rows],
        # By seed. Every other seed is proved.
        "unproved": {
            str(row["seed"]): {key: row[key] for key in ("outcome", "bound", "reason") if key in row}
            for row in rows
            if row["outcome"] != "proved"
        },
    }


def unpacked(header: Row, batches: Iterable[Row]) -> list[Row]:
    """A row for each trial, from its last run. A batch without a limit of its own has that of the first line."""
    rows = {}
    for batch in batches:
        method = {key: batch[key] for key in ("blocks", "solver", "formulation")}
        limit = {"time_limit": batch.get("time_limit", header["settings"]["time_limit"])}
        for seed, length, ms in zip(batch["seeds"], batch["lengths"], batch["ms"], strict=True):
            case = Case(Design(**batch["class"]), seed)
            result = {"outcome": "proved", "length": length, "seconds": None if ms is None else ms / 1000}
            result |= batch["unproved"].get(str(seed), {})
            key = Trial(case, **method).key
            rows[key] = {"case": key} | case.labels() | method | limit | result
    return list(rows.values())


def under_one_limit(runs: list[Row]) -> list[Row]:
    """The runs of one file as they would have ended under the lowest of their limits."""
    limit = min(row.get("time_limit", math.inf) for row in runs)

    def stopped(row: Row) -> Row:
        had_longer = row.get("time_limit", math.inf) > limit and row["outcome"] in ("proved", "timeout")
        return row | {"outcome": "timeout", "seconds": limit} if had_longer and row["seconds"] > limit else row

    return list(map(stopped, runs))
