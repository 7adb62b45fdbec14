"""The generalised TSP that the model, the separator and the heuristics share, widened to supplies and demands."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from sprpss.basics.jit import Flags, Floats, Ints
from sprpss.problem.instance import Stock

# The numbers of these two nodes in a warehouse. Only an open tour has the second.
DEPOT, END = 0, 1


class Clusters(NamedTuple):
    """Who supplies what. The nodes of a tour must together supply the demand of every cluster.

    Cluster h has the entries `starts[h]:starts[h + 1]` of `node` and `supply`. Node i has the entries
    `node_starts[i]:node_starts[i + 1]` of `node_cluster` and `node_supply`. No supply exceeds its demand.
    """

    demand: Ints
    starts: Ints
    node: Ints
    supply: Ints
    node_starts: Ints
    node_cluster: Ints
    node_supply: Ints

    @classmethod
    def of(cls, nodes: int, clusters: Iterable[tuple[int, Mapping[int, int]]]) -> "Clusters":
        """From each cluster's demand, and its supplies by node."""
        listed = list(clusters)
        entries = [(h, i, min(units, need)) for h, (need, held) in enumerate(listed) for i, units in held.items()]
        cluster, node, supply = np.array(entries, np.int64).T.copy()
        by_node = np.argsort(node, kind="stable")
        return cls(
            demand=np.array([need for need, _ in listed], np.int64),
            starts=np.searchsorted(cluster, np.arange(len(listed) + 1)),
            node=node,
            supply=supply,
            node_starts=np.searchsorted(node[by_node], np.arange(nodes + 1)),
            node_cluster=cluster[by_node],
            node_supply=supply[by_node],
        )

    def listed(self) -> list[tuple[int, dict[int, int]]]:
        """The reverse of `of`."""
        entries, starts = list(zip(self.node.tolist(), self.supply.tolist(), strict=True)), self.starts.tolist()
        return [(need, dict(entries[starts[h] : starts[h + 1]])) for h, need in enumerate(self.demand.tolist())]

    def are_filled_by(self, nodes: Sequence[int]) -> bool:
        """Whether these nodes supply every demand."""
        held = np.add.reduceat(self.supply * np.isin(self.node, nodes), self.starts[:-1])
        return bool((held >= self.demand).all())

    def substitutes(self) -> Flags:
        """Whether node s alone meets every demand that node r has a share in, at [r, s]; false where s is r."""
        shape = len(self.node_starts) - 1, len(self.demand)

        def incidence(entries: Flags) -> Any:
            return sparse.csr_array((entries.astype(np.int32), self.node_cluster, self.node_starts), shape)

        # met[r, s] counts the clusters of r whose demand s meets alone.
        met = incidence(self.node_supply > 0) @ incidence(self.node_supply == self.demand[self.node_cluster]).T
        substitutes: Flags = met.toarray() == np.diff(self.node_starts)[:, None]
        np.fill_diagonal(substitutes, False)
        return substitutes


@dataclass(frozen=True, eq=False)
class Problem:
    """Find the cheapest cycle whose nodes supply every cluster's demand.

    In a warehouse, node 0 is the depot and the costs obey the triangle inequality. An open tour has its end as node 1,
    and closes its cycle by the free edge {0, 1}. A plain GTSP has any costs, and takes `exactly_one` node per cluster.
    """

    costs: Floats
    clusters: Clusters
    # The name of each cluster; None for a single node that every tour visits.
    names: tuple[Any, ...]
    # What each node stands for: the stock there, or nothing for a terminal and in a plain GTSP.
    places: tuple[tuple[Stock, ...], ...]
    # The number that each node had before any was removed.
    numbers: Ints
    exactly_one: bool = False
    is_open: bool = False
    # Added to the cost of every tour.
    offset: float = 0

    def cost(self, tour: Sequence[int]) -> float:
        """The cost of a cycle, without the offset."""
        return float(self.costs[tour, np.roll(tour, -1)].sum())

    def restricted(self, kept: Flags) -> "Problem":
        """The problem on some of the nodes, which keep their order."""
        nodes = np.flatnonzero(kept)
        new = {node: at for at, node in enumerate(nodes.tolist())}
        clusters = [(need, {new[i]: held[i] for i in held if i in new}) for need, held in self.clusters.listed()]
        return replace(
            self,
            costs=np.ascontiguousarray(self.costs[np.ix_(nodes, nodes)]),
            clusters=Clusters.of(len(nodes), clusters),
            places=tuple(self.places[node] for node in new),
            numbers=self.numbers[nodes],
        )


def edges_of(tour: Sequence[int]) -> list[tuple[int, int]]:
    """The edges (i, j) of a cycle, with i < j. A cycle of two nodes has its edge twice."""
    return [(min(a, b), max(a, b)) for a, b in zip(tour, [*tour[1:], tour[0]], strict=True) if a != b]
