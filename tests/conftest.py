"""Fixtures for all tests."""

import json
import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from sprpss.basics.clock import plain_python
from sprpss.cli.process import run

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")
# The tests are of the compiled kernels. NUMBA_DISABLE_JIT=1 runs them on plain Python.
plain_python.end()


@pytest.fixture(scope="session")
def shared():
    """The folder with the outside data sets, which are no part of the project; see docs/development/development.md."""
    folder = Path(os.environ.get("SPRPSS_SHARED") or ROOT.parent / "shared")
    if not (folder / "data").is_dir():
        pytest.skip("the outside data sets are absent; set SPRPSS_SHARED to their folder")
    return folder


@pytest.fixture
def saved(tmp_path):
    """Write text, or anything else as JSON, to a file, and return its path."""

    def save(data, name="in.json"):
        (tmp_path / name).write_text(data if isinstance(data, str) else json.dumps(data))
        return tmp_path / name

    return save


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capfd):
    """Run the `sprpss` command in this process: `status, out, err = cli("solve", path, "--json")`."""

    def call(*arguments):
        capfd.readouterr()
        status = run("sprpss.cli.group", "sprpss", [str(argument) for argument in arguments])
        out, err = capfd.readouterr()
        # Whether the kernels are compiled already depends on which tests ran before.
        lines = [line for line in err.splitlines(keepends=True) if not line.startswith("sprpss: compiling")]
        return Result(status, out, "".join(lines))

    return call
