"""The instances of the paper's 264 classes: the authors' files, or the same classes from our generator."""

import hashlib
import re
import tarfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatch
from functools import wraps
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import click

import sprpss
from benchmarks.harness import authors
from benchmarks.harness.csv_rows import read_rows
from sprpss.basics.errors import InputError
from sprpss.files.instances import parse_instance
from sprpss.files.text import decode, naming, read_bytes
from sprpss.problem.instance import Instance

AISLES_BY_SCATTER = {1: (5, 10, 25, 50), 2: (5, 10, 25, 50), 5: (10, 25, 50), 10: (25, 50)}
_SEEDS = 40


class Design(NamedTuple):
    """A class of instances. Its `demand` is "unit" or "varying", as in the authors' file names."""

    demand: str
    scatter: int
    aisles: int
    cells: int
    skus: int

    def __str__(self) -> str:
        return "{}_F{}_m{}_C{}_a{}".format(*self)


DESIGNS = [
    Design(demand, scatter, *size)
    for demand in ("unit", "varying")
    for scatter, aisles in AISLES_BY_SCATTER.items()
    for size in product(aisles, (30, 60, 180), (3, 7, 15, 30))
    if scatter > 1 or demand == "unit"
]
_DESIGNS_BY_NAME = {str(design): design for design in DESIGNS}


def named(name: str) -> tuple[Design, int] | None:
    """The class and the seed in the name of a file, or None if it is none of the paper's."""
    match = re.fullmatch(r"(.+)_(0|[1-9]\d{0,3})\.txt", name)
    return (_DESIGNS_BY_NAME[match[1]], int(match[2])) if match and match[1] in _DESIGNS_BY_NAME else None


def is_general(design: Design) -> bool:
    return design.demand == "varying"


def kind_of(labels: Mapping[str, Any]) -> str:
    """Which of the paper's three problems a row belongs to."""
    if labels["scatter"] == 1:
        return "classical"
    return "unit demand" if labels["demand"] == "unit" else "general demand"


@dataclass(frozen=True)
class Case:
    """One instance of a class. It carries its file's content, so a worker on another machine needs no data."""

    design: Design
    seed: int
    # None for a generated instance.
    content: bytes | None = field(default=None, repr=False)
    # Its known values, in the columns of optima.csv.
    published: dict[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return f"{self.design}_{self.seed}"

    def load(self, blocks: int = 1) -> Instance:
        """A fresh instance."""
        if self.content is not None:
            return parse_instance(decode(self.content), f"{self.name}.txt", blocks)
        demand, scatter, aisles, cells, skus = self.design
        demand = "unit" if demand == "unit" else "general"
        # With one seed for all, the classes of a size would share their warehouse.
        seed = int(hashlib.sha256(self.name.encode()).hexdigest()[:12], 16)
        return sprpss.generate(
            aisles=aisles, cells=cells, scatter=scatter, skus=skus, blocks=blocks, demand=demand, seed=seed
        )

    def optimum(self, blocks: int = 1) -> float | None:
        return self.figure({1: "one_block", 2: "two_blocks"}.get(blocks, ""))

    def figure(self, column: str) -> float | None:
        return float(self.published[column]) if self.published.get(column) else None

    def labels(self) -> dict[str, Any]:
        """The columns that say in a row which instance it is."""
        return {"instance": self.name, **self.design._asdict(), "seed": self.seed}


@dataclass(frozen=True)
class Source:
    """The user's choice of instances."""

    instances: Path | None = None
    optima: Path | None = None
    classes: tuple[str, ...] = ()
    seeds: frozenset[int] | None = None
    every: int | None = None

    def settings(self) -> dict[str, Any]:
        """What a run must keep to be resumed. Classes and seeds are in the keys of its rows."""
        optima = self._optima_file()
        digest = hashlib.sha256(read_bytes(optima)).hexdigest()[:12] if optima else None
        return {"instances": "mainz" if self.instances else "generated", "optima": digest}

    def cases(
        self, wanted: Callable[[Design], bool] = lambda design: True, seeds: int = _SEEDS, every: int = 1
    ) -> list[Case]:
        """The chosen instances of the `wanted` classes. The seeds below `seeds`, and `every`, are the defaults."""
        chosen = list(product(self._designs(wanted, every), sorted(self.seeds or range(seeds))))
        if self.instances is None:
            return [Case(design, seed) for design, seed in chosen]
        names = {f"{design}_{seed}.txt": (design, seed) for design, seed in chosen}
        with naming(self.instances):
            contents = dict(_contents(self.instances, names.__contains__))
            if missing := [name for name in names if name not in contents]:
                raise InputError(f"{len(missing)} files are missing, first {missing[0]}; see --classes and --seeds")
        known = self._known_values()
        return [Case(*names[name], contents[name], known.get(name, {})) for name in names]

    def present_cases(self, wanted: Callable[[Design], bool] = lambda design: True) -> list[Case]:
        """Like `cases`, but the default is every seed that has a file, however many there are."""
        if self.instances is None or self.seeds:
            return self.cases(wanted)
        designs, known = set(self._designs(wanted)), self._known_values()
        with naming(self.instances):
            contents = dict(_contents(self.instances, lambda name: named(name) is not None))
        found = sorted((parts, name) for name in contents if (parts := named(name)) and parts[0] in designs)
        return [Case(*parts, contents[name], known.get(name, {})) for parts, name in found]

    def admitted(self, names: Iterable[str]) -> list[str]:
        """The names of files that the choice of classes and seeds takes in, whether or not the files exist."""
        designs = set(self._designs(lambda design: True))
        found = [(name, *parts) for name in names if (parts := named(name))]
        return [name for name, design, seed in found if design in designs and (not self.seeds or seed in self.seeds)]

    def _designs(self, wanted: Callable[[Design], bool], every: int = 1) -> list[Design]:
        patterns = self.classes or ("*",)
        designs = [d for d in DESIGNS if wanted(d) and any(fnmatch(str(d), pattern) for pattern in patterns)]
        return designs[:: self.every or every]

    def _known_values(self) -> dict[str, dict[str, str]]:
        """By file name: from a file of optima if there is one, and else from the authors' tables."""
        if optima := self._optima_file():
            return read_table(optima, "file", "one_block", "two_blocks")
        folder = authors.results_folder(self.instances) if self.instances else None
        return authors.as_optima(folder) if folder else {}

    def _optima_file(self) -> Path | None:
        if self.instances is None:
            if self.optima:
                raise InputError("--optima needs --instances: generated instances have other optima")
            return None
        nearby = [folder / "optima.csv" for folder in (self.instances, self.instances.parent)]
        return self.optima or next((path for path in nearby if path.is_file()), None)


def class_options(callback: Callable[..., int | None]) -> Callable[..., int | None]:
    """Add the options that choose classes and seeds. The callback gets them as `source`."""

    @click.option("--classes", multiple=True, metavar="GLOB", help="Only these, as in 'unit_F5_*'. May be repeated.")
    @click.option("--seeds", metavar="LIST", help="These seeds, as in 0-4,7.")
    @click.option("--every", type=click.IntRange(1), metavar="K", help="Every Kth class. 5, 7 or 11 spans all sizes.")
    @wraps(callback)
    def gathered(classes: tuple[str, ...], seeds: str | None, every: int | None, **arguments: Any) -> int | None:
        source = Source(classes=classes, seeds=_seeds(seeds) if seeds else None, every=every)
        return callback(source=source, **arguments)

    return gathered


def source_options(callback: Callable[..., int | None]) -> Callable[..., int | None]:
    """`class_options`, and the options that say where the instances and their known values come from."""

    @click.option(
        "--instances",
        type=Path,
        metavar="PATH",
        help="A clone of the authors' repository, or a folder or a tar of its files.  [default: generate]",
    )
    @click.option(
        "--optima",
        type=Path,
        metavar="CSV",
        help="Known optima.  [default: optima.csv beside the files, or else the authors' tables]",
    )
    @class_options
    @wraps(callback)
    def gathered(instances: Path | None, optima: Path | None, source: Source, **arguments: Any) -> int | None:
        return callback(source=replace(source, instances=instances, optima=optima), **arguments)

    return gathered


def read_table(path: Path, key: str, *columns: str) -> dict[str, dict[str, str]]:
    """The rows of a CSV file by their `key`. The file must have the `columns`."""
    return {row[key]: row for _, row in read_rows(path, key, *columns)}


def _seeds(written: str) -> frozenset[int]:
    spans = [re.fullmatch(r"(\d{1,4})(?:-(\d{1,4}))?", part.strip()) for part in written.split(",")]
    seeds = [range(int(span[1]), int(span[2] or span[1]) + 1) if span else range(0) for span in spans]
    if not all(seeds):
        raise InputError(f"--seeds: expected a list such as 0-4,7, found {written!r}")
    return frozenset().union(*seeds)


def _contents(path: Path, wanted: Callable[[str], bool]) -> Iterator[tuple[str, bytes]]:
    if path.is_dir():
        yield from ((file.name, read_bytes(file)) for file in path.rglob("*.txt") if wanted(file.name))
        return
    try:
        with tarfile.open(path, "r|*") as archive:
            for member in archive:
                name = member.name.rpartition("/")[2]
                if wanted(name) and (file := archive.extractfile(member)):
                    yield name, file.read()
    except (tarfile.TarError, EOFError):
        raise InputError("this is neither a folder nor a whole tar archive") from None
