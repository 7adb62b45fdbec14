"""The benchmarks that read a clone of the authors' repository."""

import json
from pathlib import Path

import pytest

from benchmarks.harness import machine
from benchmarks.harness.duels import duels_table
from benchmarks.harness.findings import findings_table
from benchmarks.timings import BEGIN, END
from sprpss.cli.process import run
from tests.benchmarks.clones import CREDITED, PAST_EC7, write_clone

CLONE = Path("clone")
CLASS = "--classes varying_F2_m5_C30_a3"


@pytest.fixture
def benchmark(tmp_path, monkeypatch, capfd):
    """Runs a benchmark in an empty folder. Returns its status, and the words that it printed."""
    monkeypatch.chdir(tmp_path)

    def call(arguments):
        status = run("benchmarks.harness.group", "benchmarks", arguments.split())
        return status, " ".join("".join(capfd.readouterr()).split())

    return call


def stored(name):
    return [json.loads(line) for line in Path(f"results/{name}.jsonl").read_text().splitlines()[1:]]


def test_each_value_is_equal_or_explained_by_the_model_that_gives_it(benchmark):
    files = {
        ("varying", 0): (CREDITED, 12, 8),
        ("varying", 45): (CREDITED, None, 14),
        ("unit", 0): (PAST_EC7, None, 66),
    }
    write_clone(CLONE, files | {("unit", 1): (None, 50, 50), ("unit", 2): (CREDITED, None, None)})
    status, printed = benchmark("published clone")
    assert status == 0
    assert [row["outcome"] for row in stored("published")] == ["equal", "crediting", "equal", "ec7"]
    assert "| all | - | 4 | 2 | 1 | 1 | 0 |" in printed
    assert "4 of 4 values are settled: 3 by native and 1 by highs." in printed
    assert (
        "all 2 two-block values with general demand, the equal ones too. It gives the published value for 1." in printed
    )
    assert "2 further values were not checked" in printed
    assert "no value for 1 of the instances" in printed


@pytest.mark.parametrize(
    ("demand", "one", "two", "reason"),
    [
        ("varying", 10, 8, "published as 10, but our optimum is 12"),
        ("varying", 12, 10, "published as 10, but our optimum is 14, and under the crediting rule it is 8"),
        ("unit", 12, 16, "published as 16, but our optimum is 14, and over Table EC.7 it is 14"),
    ],
)
def test_a_value_that_no_model_gives_fails_the_run_even_on_resuming(benchmark, demand, one, two, reason):
    write_clone(CLONE, {(demand, 0): (CREDITED, 12, 14)})
    assert benchmark("published clone")[0] == 0
    write_clone(CLONE, {(demand, 0): (CREDITED, one, two)})
    status, printed = benchmark("published clone")
    assert status == 1
    assert reason in printed


def test_the_length_of_each_method_in_a_table_is_checked(benchmark):
    write_clone(CLONE, {("varying", 0): (CREDITED, 12, None)})
    table = CLONE / "results/results_SPRP-SS.csv"
    table.write_text(table.read_text().replace("12,29", "13,29"))
    status, printed = benchmark("published clone")
    assert (status, [row["published"] for row in stored("published")]) == (1, [12, 13])
    assert "UNEXPLAINED varying_F2_m5_C30_a3_0/1/13" in printed


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",8\n", ",eight\n", "two_block.csv: line 2, objective: expected a number of 0 or more, found 'eight'"),
        (",8\n", ",8,5\n", "line 2: there are more cells than columns"),
        ("objective", "length", "the column 'objective' is missing"),
        ("a3_0.txt", "a3.txt", "is not the name of an instance"),
    ],
)
def test_a_damaged_table_is_refused_with_its_place(benchmark, old, new, message):
    write_clone(CLONE, {("varying", 0): (CREDITED, 12, 8)})
    table = CLONE / "results/results_SPRP-SS_two_block.csv"
    table.write_text(table.read_text().replace(old, new))
    status, printed = benchmark("published clone")
    assert status == 2
    assert message in printed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("published nowhere", "name a clone of the authors' repository"),
        ("published clone --classes unit*", "no instance matches"),
        (f"published clone {CLASS} --seeds 0-1", "1 files are missing"),
        ("timings clone --no-measure", "holds no rows"),
        ("timings clone --page clone/results/results_SPRP-SS.csv", "expected the line <!-- timings: begin -->"),
    ],
)
def test_a_wrong_call_names_its_cause(benchmark, arguments, message):
    write_clone(CLONE, {("varying", 0): (CREDITED, 12, 8)})
    status, printed = benchmark(arguments)
    assert status == 2
    assert message in printed


@pytest.mark.parametrize("instances", ["clone", "clone/instances"])
def test_other_benchmarks_take_from_the_clone_only_the_values_that_are_optima(benchmark, instances):
    write_clone(CLONE, {("varying", 0): (CREDITED, 12, 8), ("unit", 0): (CREDITED, 12, 10)})
    status, _ = benchmark(f"mainz --instances {instances} --classes *_F2_m5_C30_a3 --seeds 0")
    results = [(row["demand"], row["known"], row["outcome"]) for row in stored("mainz")]
    assert status == 1
    assert results[2:] == [("unit", 10, "wrong"), ("varying", None, "proved")]
    assert results[:2] == [("unit", 12, "proved"), ("varying", 12, "proved")]


def test_a_run_that_was_stored_without_the_authors_tables_resumes_with_them(benchmark):
    write_clone(CLONE, {("varying", 0): (CREDITED, 12, 8)})
    (CLONE / "results").rename("tables")
    assert benchmark(f"mainz --instances clone {CLASS} --seeds 0 --blocks 1")[0] == 0
    Path("tables").rename(CLONE / "results")
    assert benchmark(f"mainz --instances clone {CLASS} --seeds 0")[0] == 0
    assert [row["blocks"] for row in stored("mainz")] == [1, 2]


def test_timings_resume_by_seed_and_restart_by_solver(benchmark, monkeypatch):
    write_clone(CLONE, {("varying", seed): (CREDITED, 12, 8) for seed in range(3)})
    assert benchmark(f"timings clone {CLASS} --seeds 0")[0] == 0
    highs = stored("timings-highs")
    assert [(row["formulation"], row["lengths"]) for row in highs] == [
        *[("nf-pruned", [12]), ("nf-pruned", [14])],
        *[("nf", [12]), ("gs", [12]), ("nf", [14])],
    ]
    assert benchmark(f"timings clone {CLASS}")[0] == 0
    assert [row["seeds"] for row in stored("timings-native")] == [[0], [0], [1, 2], [1, 2]]
    assert benchmark(f"timings clone {CLASS} --solver native --restart")[0] == 0
    assert [row["seeds"] for row in stored("timings-native")] == [[0, 1, 2]] * 2
    assert stored("timings-highs") == highs

    monkeypatch.setattr(machine, "hardware", lambda: "an abacus")
    Path("page.md").write_text(f"Before\n\n{BEGIN}\nstale\n{END}\n\nAfter\n")
    assert benchmark("timings clone --no-measure --page page.md")[0] == 0
    page = " ".join(Path("page.md").read_text().split())
    grids = " ".join(Path("results/timing-grids.md").read_text().split())
    assert page.startswith(f"Before {BEGIN} ## What is proved in time | Solver |")
    assert page.endswith(f"(results/timings-profile.png) {END} After")
    # The clone's 7.25 ms and 29 / 7.25, and the first cell of the printed Table EC.4.
    for shown in (
        "- `highs`: measured on ",
        "`nf-pruned`: seed 0 of 1 ",
        "`nf`: seeds 0 to 2",
        "| highs, pruned |",
        "| CPLEX | 7.25 | 4.00 |",
        "| CPLEX | 21.6 |",
    ):
        assert shown in grids
    assert "stale" not in page
    assert "abacus" not in page + grids


def test_timings_keep_a_time_out_and_a_wrong_length_in_sight(benchmark):
    write_clone(CLONE, {("varying", 0): (CREDITED, 14, 8)})
    status, printed = benchmark(f"timings clone {CLASS} --solver native")
    assert status == 1
    assert "WRONG varying_F2_m5_C30_a3_0/1/nf/native: optimal at 12, but the optimum is 14" in printed
    write_clone(CLONE, {("varying", 0): (CREDITED, 12, 8)})
    status, printed = benchmark(f"timings clone {CLASS} --solver highs --time-limit 1e-9 --out short")
    assert status == 0
    assert "| highs | gs | 1 | 1 | 0 | 1 |" in printed


def test_a_higher_limit_repeats_only_the_time_outs(benchmark):
    write_clone(CLONE, {("varying", seed): (CREDITED, 12, 8) for seed in range(2)})
    call = f"timings clone {CLASS} --solver highs --formulation gs"
    assert benchmark(f"{call} --seeds 0 --time-limit 1e-9")[0] == benchmark(f"{call} --seeds 1 --time-limit 30")[0] == 0
    status, printed = benchmark(f"{call} --seeds 0-1 --time-limit 60")
    assert [(row["seeds"], row["time_limit"]) for row in stored("timings-highs")] == [([0], 1e-9), ([1], 30), ([0], 60)]
    assert status == 0
    assert "| highs | gs | 1 | 1 | 1 | 0 | 60 |" in printed
    assert "1e-09" not in printed


def test_highs_confirms_the_published_values_and_native(benchmark):
    write_clone(CLONE, {("varying", 0): (CREDITED, 12, 8)})
    status, printed = benchmark("published clone --solver highs")
    assert (status, [row["outcome"] for row in stored("published")]) == (0, ["equal", "crediting"])
    assert "2 of 2 values are settled: 2 by highs." in printed
    assert "the same length as native for 2 of 2 values, among them 1 that differ" in printed


def test_two_models_are_compared_under_the_lower_of_their_limits():
    def run(instance, formulation, seconds, limit, outcome="proved"):
        labels = {"demand": "varying", "scatter": 2, "aisles": 5, "cells": 30, "skus": instance, "blocks": 1}
        figures = {"seconds": seconds, "time_limit": limit, "outcome": outcome}
        return labels | figures | {"solver": "s", "instance": instance, "formulation": formulation}

    rows = [run(1, "a", 1, 60), run(1, "b", 4, 5), run(2, "a", 20, 60), run(2, "b", 3, 5), run(3, "a", 1, 60)]
    # Under a limit of 5 s, a takes 1 + 5 s with one proof, and b takes 4 + 3 s. On file 2, a loses 5 - 3 s.
    line = " ".join(duels_table(rows, "a", "b").splitlines()[2].split())
    assert line == "| s | 1 | 5 | 2 | 1 | 1 | 2 | 6.00 | 7.00 | ~1.17 | 2,000 |"


def test_a_finding_is_the_geometric_mean_of_its_ratios_without_those_of_two_time_outs():
    def runs(cells, nf, gs, outcome="proved"):
        labels = {"scatter": 2, "aisles": 5, "cells": cells, "skus": 3, "blocks": 1, "solver": "s", "instance": cells}
        return [
            labels | {"formulation": name, "seconds": seconds, "outcome": outcome if seconds == 10 else "proved"}
            for name, seconds in (("nf", nf), ("gs", gs))
        ]

    def verdict(rows):
        return findings_table(rows).splitlines()[2].split("|")[3].strip()

    assert verdict(runs(30, 1, 2) + runs(60, 1, 8) + runs(180, 10, 10, "timeout")) == "**holds**: 4.00 (2 of 2)"
    assert verdict(runs(30, 10, 5, "timeout")) == "**fails**: ~0.500 (0 of 1)"
    assert verdict(runs(30, 2, 1) + runs(60, 1, 8)) == "**mixed**: 2.00 (1 of 2)"
    # Two wins of three, but 1 + 1 + 9 s against 4 + 4 + 2 s in total.
    assert verdict(runs(30, 1, 4) + runs(60, 1, 4) + runs(180, 9, 2)) == "**mixed**: 1.53 (2 of 3)"
