import json
import shutil
import tarfile
from pathlib import Path

import pytest

import sprpss
from benchmarks.harness.hard_orders import CLASSES
from benchmarks.harness.instances import DESIGNS, Source
from sprpss.cli.process import run
from tests.brute_force import shortest_tour

STORED = Path(__file__).parents[1] / "stored/version-1"
NAME = "varying_F2_m5_C30_a3_0.txt"
ONE_FILE = "--instances instances --classes varying_F2_m5_C30_a3 --seeds 0"


@pytest.fixture
def benchmark(tmp_path, monkeypatch, capfd):
    """Runs a benchmark in a folder with one instance. Returns its status, what it printed, and the rows in a file."""
    monkeypatch.chdir(tmp_path)
    Path("instances").mkdir()
    shutil.copy(STORED / "mainz.txt", f"instances/{NAME}")
    # Two offsets of 1.5, 5 up and down the depot's aisle, 2.5 to the next one and back, and 1 up and down.
    Path("optima.csv").write_text(f"file,one_block,two_blocks,cplex_nf_ms\n{NAME},20,20,7.25\n")

    def call(arguments, stored=None):
        status = run("benchmarks.harness.group", "benchmarks", arguments.split())
        lines = Path(f"results/{stored}.jsonl").read_text().splitlines()[1:] if stored else []
        return status, "".join(capfd.readouterr()), [json.loads(line) for line in lines]

    return call


def test_the_classes_are_the_papers_264_of_which_216_are_scattered():
    assert (len(DESIGNS), sum(design.scatter > 1 for design in DESIGNS)) == (264, 216)


def test_the_classes_name_exactly_the_authors_files(shared):
    listed = (shared / "data/mainz/optima.csv").read_text().splitlines()[1:]
    assert {f"{case.name}.txt" for case in Source().cases()} == {line.split(",")[0] for line in listed}


@pytest.mark.usefixtures("benchmark")
def test_a_folder_and_an_archive_give_the_same_cases():
    with tarfile.open("instances.tar.xz", "w:xz") as archive:
        archive.add("instances")
    folder, packed = (
        Source(Path(path), None, ("varying_F2_m5_C30_a3",), frozenset({0})).cases()
        for path in ("instances", "instances.tar.xz")
    )
    assert folder == packed
    assert [(case.load(2), case.optimum(2)) for case in packed] == [(sprpss.read(STORED / "mainz.txt", 2), 20)]


def test_a_length_off_the_known_optimum_fails_the_run(benchmark):
    assert benchmark(f"mainz {ONE_FILE}")[0] == 0
    Path("optima.csv").write_text(f"file,one_block,two_blocks\n{NAME},20,18\n")
    status, printed, rows = benchmark(f"mainz {ONE_FILE} --restart", "mainz")
    assert (status, [row["outcome"] for row in rows]) == (1, ["proved", "wrong"])
    assert "optimal at 20, but the optimum is 18" in printed


def test_paper_writes_rows_tables_and_a_profile(benchmark):
    status, printed, rows = benchmark(
        f"paper --table ec3 --table ec4 --solver native --solver highs {ONE_FILE}", "paper"
    )
    assert status == 0
    assert [(row["blocks"], row["formulation"], row["solver"], row["length"]) for row in rows] == [
        (1, "nf", "native", 20),
        (1, "nf", "highs", 20),
        (1, "gs", "highs", 20),
        (2, "nf", "native", 20),
        (2, "nf", "highs", 20),
    ]
    assert "7.25" in printed.partition("from another machine")[2]
    assert Path("results/paper.md").read_text() in printed
    assert Path("results/paper-profile.png").read_bytes().startswith(b"\x89PNG")


def test_the_peer_finds_the_optimum_of_a_tiny_generated_instance(benchmark):
    pytest.importorskip("pyvrp")
    _, _, (row,) = benchmark("paper --table pyvrp --classes unit_F2_m5_C30_a3 --seeds 1", "paper")
    (case,) = Source(classes=("unit_F2_m5_C30_a3",), seeds=frozenset({1})).cases()
    assert row["length"] == row["known"] == shortest_tour(case.load().to_dict())


def test_the_ratio_is_the_mip_solvers_own_time_over_the_whole_native_solve(benchmark):
    status, printed, (native, highs) = benchmark(f"ratio {ONE_FILE}", "ratio-1")
    total = next(line for line in printed.splitlines() if line.startswith("| all")).split("|")
    assert status == 0
    ratio = highs["statistics"]["solver_seconds"] / native["seconds"]
    assert float(total[5].replace(",", "")) == pytest.approx(ratio, rel=0.01)


def test_agreement_counts_a_time_out_as_a_time_out(benchmark):
    arguments = "agreement --classes varying_F5_m10_C30_a7 --blocks 1 --solver highs --time-limit 1e-9"
    status, _, rows = benchmark(arguments, "agreement")
    assert (status, [row["outcome"] for row in rows]) == (0, ["timeout"])


def test_policies_reports_the_excess_over_the_optimum(benchmark):
    # An s-shape walks both aisles end to end: 3 + 2 * 14 + 2 * 2.5 = 36, against 20.
    status, printed, (row,) = benchmark(f"policies {ONE_FILE}", "policies")
    assert (status, row["lengths"]["s-shape"], row["lengths"]["return"]) == (0, 36, 20)
    assert "80.0%" in printed


def test_hard_measures_each_file_in_a_process_of_its_own(benchmark):
    pytest.importorskip("resource", reason="peak memory is measured only on Linux and macOS")
    Path("instances/optima.csv").write_text(f"file,optimum\n{NAME},20\n")
    status, _, (row,) = benchmark("hard instances", "hard")
    assert (status, row["outcome"], row["short"]["length"]) == (0, "proved", 20)
    assert row["peak_mib"] > 0


def test_hard_generates_its_orders_without_a_folder(benchmark):
    pytest.importorskip("resource", reason="peak memory is measured only on Linux and macOS")
    status, _, (row,) = benchmark("hard --files bulk-1*", "hard")
    by_another_method = sprpss.solve(CLASSES["bulk"](seed=1), "highs", "nf-pruned")
    assert (status, row["file"], row["outcome"], row["length"]) == (
        0,
        "bulk-1.json",
        "proved",
        by_another_method.length,
    )


@pytest.mark.parametrize("name", CLASSES)
def test_each_class_of_hard_orders_is_seeded_and_can_be_filled(name):
    instance = CLASSES[name](seed=0)
    assert instance.to_dict() == CLASSES[name](seed=0).to_dict()
    for sku, demand in instance.order.items():
        assert sum(row.quantity for row in instance.stock if row.sku == sku) >= demand


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("mainz --instances instances", "10559 files are missing"),
        ("mainz --instances optima.csv", "neither a folder nor a whole tar archive"),
        ("mainz --optima optima.csv", "--optima needs --instances"),
        ("mainz --classes none", "no instance matches"),
        ("mainz --seeds 3-1", "expected a list such as 0-4,7"),
        ("paper --quick --solver nobody", "'nobody' is none of"),
        ("hard .", "the column 'optimum' is missing"),
    ],
)
def test_a_wrong_call_gets_one_line(benchmark, arguments, message):
    status, printed, _ = benchmark(arguments)
    assert (status, printed.count("\n")) == (2, 1)
    assert message in printed


def test_serve_compares_each_answer_with_the_librarys(benchmark):
    status, out, _ = benchmark("serve --calls 8 --clients 2")
    assert (status, "\n0 answers differ" in out) == (0, True)


def test_threads_solves_the_same_orders_both_ways(benchmark):
    status, _, rows = benchmark("threads --threads 2 --share 0.02", "threads")
    assert (status, [(row["orders"], row["outcome"]) for row in rows]) == (0, [(2, "proved"), (40, "proved")])
