"""The four result tables in the folder `results` of Heßler and Irnich's repository."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness.csv_rows import read_rows
from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown


class _Table(NamedTuple):
    file: str
    blocks: int
    # The columns that hold a tour's length, one for each method.
    lengths: tuple[str, ...]


_TABLES = (
    _Table("results_SPRP-SS.csv", 1, ("Netw MIP cost", "GS MIP cost")),
    _Table("results_SPRP.csv", 1, ("Netw MIP cost", "GS MIP cost", "DP cost")),
    _Table("results_SPRP-SS_two_block.csv", 2, ("objective",)),
    _Table("results_SPRP_two_block.csv", 2, ("objective",)),
)
# The two-block tables name each file. The one-block tables give the parts of its name, and CPLEX's times.
_NAME_PARTS = {"F": "alpha", "m": "num aisles", "C": "num cells", "a": "num articles", "": "random seed"}
_TIMES = {"nf": "Netw MIP time cplex [ms]", "gs": "GS MIP time cplex [ms]"}
_FILE_NAME = re.compile(r"(unit|varying)_F\d+_m\d+_C\d+_a\d+_\d+\.txt")
# The one two-block value with unit demand that is not the optimum. `python -m benchmarks published` finds and explains
# it without this line, which only keeps the other benchmarks from calling the true optimum wrong.
_ABOVE_THE_OPTIMUM = "unit_F5_m25_C60_a15_48.txt"


class Published(NamedTuple):
    """A length that the authors give for an instance."""

    file: str
    blocks: int
    length: float
    # CPLEX's time by formulation, where the table has it.
    milliseconds: dict[str, float]


def results_folder(instances: Path) -> Path | None:
    """The folder with the authors' tables, in or beside `instances`."""
    for folder in (instances / "results", instances.resolve().parent / "results"):
        if any((folder / table.file).is_file() for table in _TABLES):
            return folder
    return None


def clone_results(clone: Path) -> Path:
    """`results_folder`, for a command that cannot do without it."""
    folder = results_folder(clone) if clone.exists() else None
    if folder is None:
        raise InputError(f"{clone}: it has no results/{_TABLES[0].file}; name a clone of the authors' repository")
    return folder


def missing_tables(folder: Path) -> list[str]:
    return [table.file for table in _TABLES if not (folder / table.file).is_file()]


def published_values(folder: Path) -> list[Published]:
    """The lengths in all tables. Where several methods or tables agree on an instance, that is one value."""
    values: dict[tuple[str, int, float], Published] = {}
    for table in _TABLES:
        if (folder / table.file).is_file():
            for value in _read(folder / table.file, table):
                values.setdefault((value.file, value.blocks, value.length), value)
    return list(values.values())


def as_optima(folder: Path) -> dict[str, dict[str, str]]:
    """The tables in the columns of an optima.csv, by file name.

    A two-block value with general demand is often below the optimum, so it is kept only as `two_blocks_published`.
    docs/course/published-results.md has the reason.
    """
    rows: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for value in published_values(folder):
        row = rows[value.file]
        if value.blocks == 1:
            row.setdefault("one_block", str(value.length))
            for formulation, milliseconds in value.milliseconds.items():
                row.setdefault(f"cplex_{formulation}_ms", str(milliseconds))
        else:
            row.setdefault("two_blocks_published", str(value.length))
            if value.file.startswith("unit") and value.file != _ABOVE_THE_OPTIMUM:
                row.setdefault("two_blocks", str(value.length))
    return dict(rows)


def _read(path: Path, table: _Table) -> Iterator[Published]:
    times = _TIMES if table.blocks == 1 else {}
    naming = ("unit demand", *_NAME_PARTS.values()) if table.blocks == 1 else ("filename",)
    for line, row in read_rows(path, *naming, *table.lengths, *times.values()):
        place = f"{path}: line {line}"
        file = _file_name(row) if table.blocks == 1 else row["filename"]
        if not _FILE_NAME.fullmatch(file):
            raise InputError(f"{place}: {shown(file)} is not the name of an instance")
        milliseconds = {formulation: _number(row, column, place) for formulation, column in times.items()}
        for column in table.lengths:
            yield Published(file, table.blocks, _number(row, column, place), milliseconds)


def _file_name(row: dict[str, str]) -> str:
    written = row["unit demand"]
    demand = {"true": "unit", "false": "varying"}.get(written.lower(), written)
    parts = [letter + row[column] for letter, column in _NAME_PARTS.items()]
    return "_".join([demand, *parts]) + ".txt"


def _number(row: dict[str, str], column: str, place: str) -> float:
    try:
        number = float(row[column])
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise InputError(f"{place}, {column}: expected a number of 0 or more, found {shown(row[column])}")
    return int(number) if number.is_integer() else number
