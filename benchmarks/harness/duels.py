"""Two models side by side, on the files that one solver ran with both."""

from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

from benchmarks.harness.batches import under_one_limit
from benchmarks.harness.instances import Design
from benchmarks.harness.run import Row
from benchmarks.harness.tables import count, figure, grouped, table


class Duel(NamedTuple):
    """The runs of two models, file by file, with the same limit for both."""

    ours: list[Row]
    theirs: list[Row]

    @property
    def wins(self) -> int:
        pairs = zip(self.ours, self.theirs, strict=True)
        return sum(our["outcome"] == "proved" and our["seconds"] < their["seconds"] for our, their in pairs)

    @property
    def more_proofs(self) -> int:
        return count(self.ours, "proved") - count(self.theirs, "proved")

    @property
    def speed_up(self) -> float:
        return _seconds(self.theirs) / _seconds(self.ours)

    @property
    def worst_loss(self) -> float:
        """The most seconds that a file of any one class takes longer, on average."""
        pairs = zip(self.ours, self.theirs, strict=True)
        losses = [our | {"loss": our["seconds"] - their["seconds"]} for our, their in pairs]
        return max(0.0, *(fmean(row["loss"] for row in some) for some in grouped(losses, *Design._fields).values()))


def duel(rows: list[Row], ours: str, theirs: str) -> Duel:
    both = Duel([], [])
    for runs in grouped(rows, "instance", "blocks").values():
        timed = {row["formulation"]: row for row in runs if row["outcome"] in ("proved", "timeout")}
        if ours in timed and theirs in timed:
            our, their = under_one_limit([timed[ours], timed[theirs]])
            both.ours.append(our)
            both.theirs.append(their)
    return both


def duels_table(rows: list[Row], ours: str, theirs: str) -> str:
    """A line for each solver, number of blocks and limit. It is empty if no file was run with both models."""
    header = ["Solver", "Blocks", "Limit s", "Files", f"{ours} is faster", f"{ours} proves", f"{theirs} proves"]
    header += [f"{ours} total s", f"{theirs} total s", f"{theirs}/{ours}", "Worst class, ms lost"]
    lines = list(_lines(rows, ours, theirs))
    return table(header, lines) if lines else ""


def _lines(rows: list[Row], ours: str, theirs: str) -> Iterator[list[object]]:
    for label, some in grouped(rows, "solver", "blocks").items():
        whole, by_limit = duel(some, ours, theirs), dict[float | None, Duel]()
        for our, their in zip(whole.ours, whole.theirs, strict=True):
            limit = min(our["time_limit"], their["time_limit"]) if "time_limit" in our else None
            part = by_limit.setdefault(limit, Duel([], []))
            part.ours.append(our)
            part.theirs.append(their)
        for limit, part in by_limit.items():
            mark = "~" if count(part.ours, "timeout") else ">" if count(part.theirs, "timeout") else ""
            yield [
                *(*label, None if limit is None else f"{limit:g}", len(part.ours), part.wins),
                *(count(part.ours, "proved"), count(part.theirs, "proved")),
                *(_seconds(part.ours), _seconds(part.theirs), mark + figure(part.speed_up), 1000 * part.worst_loss),
            ]


def _seconds(rows: list[Row]) -> float:
    return float(sum(row["seconds"] for row in rows))
