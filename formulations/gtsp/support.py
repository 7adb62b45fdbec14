"""The support graph of a point: the edges whose x is above 0, in a form that kernels can walk."""

from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Floats, Ints

# A value under ZERO counts as 0, and a cut must be violated by more than VIOLATION.
ZERO, VIOLATION = 1e-7, 1e-4


class Support(NamedTuple):
    """A point as a graph. Edge e has the value `x[e]`, and edges come in descending order of x.

    Its two directions are the halves 2e and 2e + 1, so `half ^ 1` is the reverse of a half. A half leads to the node
    `ends[half]`, and those that leave node i are `halves[starts[i]:starts[i + 1]]`.
    """

    x: Floats
    y: Floats
    ends: Ints
    starts: Ints
    halves: Ints

    @classmethod
    def of(cls, edges: Ints, x: Floats, y: Floats) -> "Support":
        used = np.flatnonzero(x > ZERO)
        used = used[np.argsort(-x[used], kind="stable")]
        ends = edges[used].ravel()
        arriving = np.argsort(ends, kind="stable")
        starts = np.searchsorted(ends[arriving], np.arange(len(y) + 1))
        return cls(x=x[used], y=np.where(y > ZERO, y, 0.0), ends=ends, starts=starts, halves=arriving ^ 1)
