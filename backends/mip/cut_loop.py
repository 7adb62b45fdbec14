"""Lazy rows for a solver that takes none during its search: cut the LP, solve the MIP, cut again.

Each MIP lacks some rows, so its bound holds for the whole model, and a solution of it that violates no row is optimal.
"""

import math
from dataclasses import dataclass
from typing import Protocol

from sprpss.backends.mip.lazy_rows import LazyRows
from sprpss.backends.mip.matrix import Floats, SparseRows
from sprpss.backends.mip.task import MipTask, Result, meets

# Before a MIP, cutting the LP stops when so many rounds have raised its bound by less than this share.
_STALLED_ROUNDS = 15
_STALLED_GAIN = 1e-5


class Engine(Protocol):
    """A solver that holds a task's matrix."""

    def add(self, rows: SparseRows) -> None: ...

    def solve(self, integer: bool, start: Floats | None) -> Result:
        """Solve the MIP, or the LP; no LP follows a MIP. An LP has `values` only if they are optimal."""


def cut_loop(engine: Engine, task: MipTask) -> Result:
    """Solve a task, with or without lazy rows."""
    integer = bool(task.matrix.integer.any())
    if task.lazy is None:
        return engine.solve(integer, task.start)
    loop = _Loop(engine=engine, task=task, lazy=task.lazy, best=task.start)
    point = loop.cut_lp(to_the_end=not integer)
    root_bound = loop.bound
    if not integer:
        return Result(values=point, bound=loop.bound, seconds=loop.seconds)
    while loop.is_open() and loop.cut_mip():
        pass
    return Result(values=loop.best, bound=loop.bound, seconds=loop.seconds, nodes=loop.nodes, root_bound=root_bound)


@dataclass
class _Loop:
    engine: Engine
    task: MipTask
    lazy: LazyRows
    best: Floats | None
    bound: float = -math.inf
    seconds: float = 0.0
    nodes: int = 0

    def is_open(self) -> bool:
        proved = self.bound == math.inf or (self.best is not None and meets(self.task.matrix, self.best, self.bound))
        return not proved and self.task.settings.remaining() > 0

    def _solve(self, integer: bool) -> Result:
        result = self.engine.solve(integer, self.best)
        self.bound = max(self.bound, result.bound)
        self.seconds += result.seconds
        self.nodes += result.nodes or 0
        return result

    def cut_lp(self, to_the_end: bool) -> Floats | None:
        """Cut the LP, and return its solution if that violates no row."""
        bounds: list[float] = []
        while self.is_open() and (result := self._solve(integer=False)).values is not None:
            cuts = self.lazy.cuts_to_add(result.values[self.lazy.columns], False, result.bound)
            if not cuts:
                return result.values
            self.engine.add(self.lazy.rows(cuts))
            bounds.append(result.bound)
            gain = bounds[-1] - bounds[-_STALLED_ROUNDS] if len(bounds) >= _STALLED_ROUNDS else math.inf
            if not to_the_end and gain <= _STALLED_GAIN * abs(result.bound):
                break
        return None

    def cut_mip(self) -> bool:
        """Solve the MIP and cut off the points that it met. Says whether another round can do better."""
        matrix, result = self.task.matrix, self._solve(integer=True)
        if result.values is None:
            return False
        last = matrix.rounded(result.values)
        points = {point.tobytes(): point for point in [*map(matrix.rounded, result.others), last]}
        rejected = False
        for point in points.values():
            cuts = self.lazy.cuts_to_add(point[self.lazy.columns], True, matrix.objective(point))
            if cuts:
                self.engine.add(self.lazy.rows(cuts))
                rejected = rejected or point is last
            elif matrix.accepts(point) and (self.best is None or matrix.objective(point) < matrix.objective(self.best)):
                self.best = point
        return rejected
