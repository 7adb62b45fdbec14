"""The time and memory of a whole `sprpss draft`, at three sizes."""

import random
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from benchmarks.harness.programs import THIS, finished, programs
from benchmarks.harness.run import Row, Run, run_options
from benchmarks.harness.tables import table

CELLS, LEVELS = 80, 5
STYLES = {"separators": "R{aisle:03}-{cell:02}-{level}", "digits only": "{aisle:03}{cell:02}{level:02}"}


def write_codes(path: Path, count: int, form: str, seed: int) -> None:
    """Full aisles in a random sequence, and a stray for each thousand codes."""
    codes = [
        form.format(aisle=at // (CELLS * LEVELS) + 1, cell=at // LEVELS % CELLS + 1, level=at % LEVELS + 1)
        for at in range(count)
    ]
    codes += [f"CAGE {at}" for at in range(count // 1000)]
    random.Random(seed).shuffle(codes)
    path.write_text("\n".join(["location", *codes]))


def measure(settings: Mapping[str, Any], case: tuple[str, int]) -> Row:
    style, count = case
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_codes(folder / "bins.csv", count, STYLES[style], settings["seed"])
        done = finished([*programs(None)[THIS], "draft", "--locations=bins.csv", "--output=layout.toml"], folder)
        layout = (folder / "layout.toml").read_text() if done.status == 0 else ""
    # Each stray, and nothing else, gets a line that is left for the user to complete.
    unplaced = re.findall(r"^# (\S.*) = \{", layout, re.MULTILINE)
    if len(unplaced) != count // 1000 or not all("CAGE" in code for code in unplaced):
        return {"outcome": "error", "reason": f"exit status {done.status}, {len(unplaced)} codes without a place"}
    figures = {"seconds": done.seconds, "CPU seconds": done.cpu_seconds, "peak MiB": done.peak_mib}
    return {"outcome": "proved", "style": style, "codes": count, **figures}


@click.command()
@click.option("--codes", type=click.IntRange(20_000), default=200_000, show_default=True, help="The largest size.")
@click.option("--seed", type=int, default=0, show_default=True)
@run_options
def command(run: Run, codes: int, seed: int) -> int:
    """Time `sprpss draft` in a new process, at a quarter of the size, at half of it and at the whole."""
    cases = {f"{style}, {codes // part}": (style, codes // part) for style in STYLES for part in (4, 2, 1)}
    rows = run.rows("draft_scale", measure, cases, {"seed": seed})
    header = ["style", "codes", "seconds", "CPU seconds", "peak MiB"]
    cells = [[row[column] for column in header] for row in rows if "seconds" in row]
    return run.report("draft_scale", rows, table(header, cells))
