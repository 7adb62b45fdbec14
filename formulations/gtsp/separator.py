"""The GSECs as a separator: values in, violated rows out."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sprpss.basics.jit import Flags, Floats, Ints
from sprpss.basics.program import Cut
from sprpss.formulations.gtsp import sets
from sprpss.formulations.gtsp.minimum_cuts import minimum_cuts
from sprpss.formulations.gtsp.problem import Problem
from sprpss.formulations.gtsp.strengthening import ENOUGH, row_of, strengthen
from sprpss.formulations.gtsp.support import VIOLATION, ZERO, Support

_CUTS_PER_ROUND = 100


class Gsec(Cut):
    """A cut with its meaning: x(δ(S)) / 2 >= y_i + y_j - 1, where a missing `i` or `j` counts as 1.

    S is `inside`, the smaller side; `i` lies in it and `j` does not. The row has y(S) - x(E(S)) on the left. That is
    the same by the degree rows, has fewer terms, and lets a solver derive its own cuts from whole coefficients.
    """

    inside: tuple[int, ...]
    i: int | None
    j: int | None
    # "components", "spanning tree", "fan" or "minimum cut".
    found_by: str


class GsecSeparator:
    """Its variables are the x of the `edges`, and then the y of all nodes."""

    def __init__(self, problem: Problem, edges: Ints, variables: Sequence[Any]) -> None:
        self.problem, self.edges, self.variables = problem, edges, variables
        # At [i, j] with i < j, the number of that edge. Everywhere else, -1.
        self._edge_numbers = np.full(problem.costs.shape, -1, np.int64)
        self._edge_numbers[edges[:, 0], edges[:, 1]] = np.arange(len(edges))

    def support(self, values: Floats) -> tuple[dict[tuple[int, int], float], dict[int, float]]:
        """The x and the y of a point that are not zero."""
        x, y = np.split(values, [len(self.edges)])
        return (
            {(int(self.edges[e, 0]), int(self.edges[e, 1])): float(x[e]) for e in np.flatnonzero(x > ZERO)},
            {int(node): float(y[node]) for node in np.flatnonzero(y > ZERO)},
        )

    def separate(self, values: Floats, integral: bool) -> list[Cut]:
        support = Support.of(self.edges, values[: len(self.edges)], values[len(self.edges) :])
        if not len(support.x):
            return []
        if integral:
            cuts = self.cuts(support, {"components": sets.components(support)})
            # A solver may also ask about a point that breaks the degree rows, and those reject it.
            return [cut for cut in cuts if cut.coefficients @ values[cut.indices] < cut.lower - 0.5]
        quick = {"spanning tree": sets.spanning_tree_sets(support), "fan": sets.fans(support, self.problem.clusters)}
        return self.cuts(support, {**quick, "minimum cut": self.minimum_cuts(support)})

    def minimum_cuts(self, support: Support) -> Flags:
        """Sets of which one is violated if any set is.

        A cluster with a single node in the support, such as the depot's, lies wholly on one side of every set. So one
        flow from it to each other cluster and node suffices. Without such a cluster, each takes its turn.
        """
        clusters = self.problem.clusters
        # How many nodes each cluster has in the support.
        spread = np.add.reduceat((support.y[clusters.node] > 0).astype(np.int64), clusters.starts[:-1])
        for root in np.argsort(spread, kind="stable").tolist():
            found = minimum_cuts(support, clusters, root, not self.problem.exactly_one)
            if len(found) or spread[root] == 1:
                break
        return found

    def cuts(self, support: Support, found: dict[str, Flags]) -> list[Cut]:
        """The most violated inequalities that the sets yield, each once. `found` has the sets by their source."""
        sources = [source for source, rows in found.items() for _ in range(len(rows))]
        candidates = np.ascontiguousarray(np.concatenate(list(found.values()))[:, self._leaders(support)])
        violations, anchors = strengthen(candidates, support, self.problem.clusters)
        # Each cut is written for its smaller side; of two equal sides, for the one without node 0.
        sizes, half = candidates.sum(axis=1), len(support.y) / 2
        larger = (sizes > half) | ((sizes == half) & candidates[:, 0])
        candidates[larger], anchors[larger] = ~candidates[larger], anchors[larger, ::-1]
        cuts: dict[bytes, Cut] = {}
        for row in np.argsort(-violations, kind="stable").tolist():
            if violations[row] <= VIOLATION or len(cuts) == _CUTS_PER_ROUND:
                break
            if (key := candidates[row].tobytes()) not in cuts:
                cuts[key] = self._cut(candidates[row], int(anchors[row, 0]), int(anchors[row, 1]), sources[row])
        return list(cuts.values())

    def _leaders(self, support: Support) -> Ints:
        """The nearest node of the support to each node, whose side it takes.

        A cut that left out an unused node next door would only move the subtour there.
        """
        used = np.flatnonzero(support.y)
        leaders: Ints = used[self.problem.costs[used].argmin(axis=0)] if len(used) else np.arange(len(support.y))
        leaders[used] = used
        return leaders

    def _cut(self, inside: Flags, i: int, j: int, source: str) -> Gsec:
        """The cut of a set. `i` and `j` are the anchors of its two sides, as `strengthen` gives them."""
        certain = sum(anchor < 0 for anchor in (i, j))  # The sides that every tour enters, whose y is 1.
        kind = "cover" if ENOUGH in (i, j) else "GSEC" + "'" * certain
        indices, coefficients = row_of(inside, i, j, self._edge_numbers, len(self.edges))
        cut = Gsec(kind=kind, indices=indices, coefficients=coefficients, lower=certain - 1.0)
        cut.inside, cut.found_by = tuple(np.flatnonzero(inside).tolist()), source
        cut.i, cut.j = None if i < 0 else i, None if j < 0 else j
        return cut
