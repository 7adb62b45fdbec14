import json
import sys

import sprpss
from benchmarks import versus
from benchmarks.harness.solves import contradiction
from sprpss.cli.process import run
from tests.brute_force import shortest_tour
from tests.cases import random_case


def test_both_sides_solve_each_file_of_a_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(versus, "_warm_up", lambda solvers: None)
    data = random_case(1, blocks=1)
    sprpss.write(sprpss.Instance.from_dict(data), tmp_path / "one.json")
    arguments = ["versus", "--against", sys.executable, "--folder", str(tmp_path), "--out", str(tmp_path / "out")]
    assert run("benchmarks.harness.group", "benchmarks", arguments) == 0
    row = json.loads((tmp_path / "out/versus-files.jsonl").read_text().splitlines()[1])
    assert row["this"]["length"] == row["other"]["length"] == shortest_tour(data)


def test_a_bound_above_the_other_sides_tour_is_a_fault():
    assert contradiction([{"length": 10, "bound": 10}, {"length": 8, "bound": 8}])["outcome"] == "wrong"
    assert contradiction([{"length": 10, "bound": 6}, {"length": 8, "bound": 8}]) == {}
