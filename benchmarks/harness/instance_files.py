"""JSON instances by name, as a folder with an optima.csv lists them."""

from collections.abc import Iterator
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness.instances import read_table
from sprpss.files.instances import parse_instance
from sprpss.files.text import decode, read_bytes
from sprpss.problem.instance import Instance


class File(NamedTuple):
    name: str
    content: bytes
    optimum: float | None

    def instance(self) -> Instance:
        return parse_instance(decode(self.content), self.name)


def listed_files(folder: Path, pattern: str = "*") -> Iterator[File]:
    for name, known in read_table(folder / "optima.csv", "file", "optimum").items():
        if fnmatch(name, pattern):
            yield File(name, read_bytes(folder / name), float(known["optimum"]))


def class_of(name: str) -> str:
    """A file is named by its class, a hyphen and its number."""
    return name.rpartition("-")[0] or name
