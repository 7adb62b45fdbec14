"""A plain generalised TSP and its solution: no warehouse, no depot, and exactly one node of each cluster."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sprpss.basics import fields, limits
from sprpss.basics.errors import InputError, UnsupportedError
from sprpss.problem.solution import Status

FORMAT_VERSION = 1
# The distances alone then take 72 MiB, and the model some 17 GiB.
MOST_NODES = 3_000


@dataclass(frozen=True, eq=False)
class GtspInstance:
    """A symmetric matrix of `distances`, and `clusters` that hold each node once. The diagonal is not read.

    Nodes are numbered from `first`: from 0 unless told otherwise, and from 1 in a GTSPLIB file.
    """

    distances: Any = field(repr=False)
    clusters: Sequence[Sequence[int]]
    first: int = field(default=0, kw_only=True)

    def __post_init__(self) -> None:
        first = fields.whole(self.first, "first", 0, 1)
        distances = _checked_distances(self.distances, first)
        clusters = _checked_clusters(self.clusters, first, len(distances))
        vars(self).update(first=first, distances=distances, clusters=clusters)


def _checked_distances(given: Any, first: int) -> Any:
    rows = len(fields.items(given, "distances", MOST_NODES))
    try:
        distances = np.array(given)
    except ValueError:  # The rows differ in length.
        distances = np.array(None)
    if distances.shape != (rows, rows) or distances.dtype.kind not in "iuf":
        raise InputError("distances: expected a square matrix of numbers")
    distances = np.ascontiguousarray(distances, float)
    np.fill_diagonal(distances, 0)
    in_range = (distances >= 0) & (distances <= limits.QUANTITY)
    if not in_range.all():
        i, j = np.argwhere(~in_range)[0].tolist()
        place = f"the distance from node {i + first} to node {j + first}"
        fields.number(float(distances[i, j]), place, 0, limits.QUANTITY)  # This raises, and names the cause.
    asymmetric = abs(distances - distances.T) > 1e-14 * distances
    if asymmetric.any():
        i, j = np.argwhere(asymmetric)[0].tolist()
        there, back = fields.tidy(distances[i, j]), fields.tidy(distances[j, i])
        raise UnsupportedError(
            f"the distances are asymmetric: {there} from node {i + first} to node {j + first}, and {back} back; "
            "only symmetric instances can be solved"
        )
    distances = np.minimum(distances, distances.T)
    distances.setflags(write=False)
    return distances


def _checked_clusters(clusters: Any, first: int, nodes: int) -> tuple[tuple[int, ...], ...]:
    homes: dict[int, str] = {}
    checked = []
    for number, cluster in enumerate(fields.items(clusters, "clusters", nodes)):
        place = f"clusters[{number}]"
        members = tuple(fields.whole(i, place, first, first + nodes - 1) for i in fields.items(cluster, place, nodes))
        if not members:
            raise InputError(f"{place}: a cluster needs at least one node")
        for node in members:
            if node in homes:
                raise InputError(f"{place}: node {node} is in {homes[node]} already")
            homes[node] = place
        checked.append(members)
    if len(homes) < nodes:
        raise InputError(f"clusters: node {min(set(range(first, first + nodes)) - set(homes))} is in no cluster")
    return tuple(checked)


@dataclass(frozen=True)
class GtspSolution:
    """A checked `tour`: one node of each cluster, lowest number first. The way back to that node is in `length`."""

    status: Status
    length: float
    bound: float
    tour: tuple[int, ...]
    solver: str = ""
    seconds: float = field(default=0.0, compare=False)
    statistics: Mapping[str, Any] = field(default_factory=dict, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that `sprpss solve FILE.gtsp --json` prints."""
        return {
            "version": FORMAT_VERSION,
            "status": self.status,
            "length": self.length,
            "bound": self.bound,
            "solver": self.solver,
            "formulation": "gtsp",
            "seconds": self.seconds,
            "tour": list(self.tour),
            "statistics": dict(self.statistics),
        }
