import json

import sprpss


def test_the_command_prints_or_writes_the_instance_of_the_python_call(cli, tmp_path):
    design = {
        "aisles": 3,
        "cells": 9,
        "scatter": 2.5,
        "skus": 4,
        "blocks": 3,
        "demand": "general",
        "storage": "uniform",
    }
    flags = [f"--{name}={value}" for name, value in design.items()] + ["--seed=5"]
    expected = sprpss.generate(**design, seed=5)
    assert json.loads(cli("generate", *flags).out) == expected.to_dict()
    assert cli("generate", *flags, "-o", tmp_path / "a.json") == (0, "", "")
    assert sprpss.read(tmp_path / "a.json") == expected


def test_a_refused_design_leaves_the_earlier_file(cli, tmp_path):
    (path := tmp_path / "a.json").write_text("old")
    status, _, err = cli("generate", "--aisles=2", "--cells=2", "--scatter=2", "--skus=3", "-o", path)
    assert (status, err) == (2, "sprpss: error: skus: 4 positions at scatter 2 hold 2 articles, not 3\n")
    assert path.read_text() == "old"
