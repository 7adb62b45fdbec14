import json
import math

import networkx as nx
import pytest

import sprpss
from benchmarks.harness.shaped_floors import FLOORS
from benchmarks.limits import CASES
from sprpss.cli.process import run


def rows_of(name, folder, *arguments):
    status = run("benchmarks.harness.group", "benchmarks", [name, "--out", str(folder), *arguments])
    return status, [json.loads(line) for line in (folder / f"{name}.jsonl").read_text().splitlines()[1:]]


def test_floors_checks_each_length_against_the_known_one(tmp_path, monkeypatch):
    monkeypatch.setattr("benchmarks.floors._solved_by", lambda python, orders: ([len(python)], 1.0))
    sprpss.write(sprpss.example("fishbone"), tmp_path / "fishbone.json")
    (tmp_path / "optima.csv").write_text("file,optimum\nfishbone.json,1\n")
    options = "--floors", str(tmp_path), "--classes", "varying_F2_m5_C30_a3", "--against", "x"
    status, rows = rows_of("floors", tmp_path, *options)
    outcomes = [(row["part"], row["outcome"]) for row in rows]
    assert (status, outcomes) == (1, [("gtsp", "wrong"), *[("aisles", "proved")] * 2, *[("wide", "wrong")] * 5])


@pytest.mark.parametrize("shape", FLOORS)
def test_each_shaped_floor_is_in_one_piece_and_no_edge_is_a_shortcut(shape):
    floor = FLOORS[shape]()
    walkways = nx.Graph(edge[:2] for edge in floor.edges)
    assert nx.node_connected_component(walkways, floor.depot) == set(floor.nodes)
    for a, b, length in floor.edges:
        assert length == pytest.approx(math.dist(floor.nodes[a], floor.nodes[b]), abs=0.05)


@pytest.mark.parametrize("name", CASES)
def test_each_large_case_can_be_filled_at_a_small_size(name):
    limit, make = CASES[name]
    assert sprpss.solve(make(min(limit // 10, 4000)), time_limit=0).status in ("optimal", "feasible")
