"""`Sweep`: all edges of a graph in the order in which they are decided. It is found once for a floor.

The core of a floor is its rings, its terminals and the ways between those. The rest is trees that hang on the core,
such as a stub to each bin. In the core, a chain of nodes with two neighbours is one corridor between two junctions.
The corridors are put in order, and each tree follows the edge that leads to its root.

An edge with a direction is a *half*. Edge e has the half 2e at its tail and 2e + 1 at its head, and `node_of` has the
node of each. So `half ^ 1` is the other half, and `node_of[half ^ 1]` is where a half leads.
"""

from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from sprpss.basics.jit import Flags, Floats, Ints
from sprpss.basics.settings import Settings
from sprpss.network.states import DEPOT, END
from sprpss.network.sweep_order import CorridorOrder, best_order

if TYPE_CHECKING:
    from sprpss.geometry.searched_floors import GraphFloor

IN_CORE = -1


class Sweep(NamedTuple):
    """The edges that can be reached, in order. Each runs from the end that the sweep meets first."""

    tail: Ints
    head: Ints
    length: Floats
    in_core: Flags
    # By node: the edge of its tree that leads to it, or IN_CORE.
    way_in: Ints
    # By node: how many edges it has in the core, and its role, which is DEPOT, END, both or 0.
    degree: Ints
    role: NDArray[np.int8]
    depot: int
    # As in the CorridorOrder of its corridors.
    widest: int
    weight: float


_sweeps: "WeakKeyDictionary[GraphFloor, Sweep | None]" = WeakKeyDictionary()


def sweep_of(floor: "GraphFloor", settings: Settings) -> Sweep | None:
    """The floor's sweep, or None where it is too wide. The search for it ends with the time limit."""
    if floor not in _sweeps:
        _sweeps[floor] = _find_sweep(floor, settings)
    return _sweeps[floor]


def _find_sweep(floor: "GraphFloor", settings: Settings) -> Sweep | None:
    layout = floor.layout
    reached = floor.in_reach[layout.joins.tail]
    tail, head, length = layout.joins.tail[reached], layout.joins.head[reached], layout.joins.length[reached]
    node_of = np.column_stack([tail, head]).ravel()
    role = np.zeros(len(layout.names), np.int8)
    role[[layout.numbers[end] for end in layout.ends]] = END
    depot = layout.numbers[layout.depot]
    role[depot] |= DEPOT

    settings.timer.check()
    branches = _peel_trees(node_of, role)
    in_tree = np.array([half for halves in branches.values() for half in halves], np.int64)
    in_core = np.ones(len(node_of), np.bool_)
    in_core[in_tree] = in_core[in_tree ^ 1] = False
    settings.timer.check()
    core = _Core(node_of, np.flatnonzero(in_core), role)
    junctions = np.flatnonzero(core.is_junction & floor.in_reach)
    settings.timer.check()
    order = best_order(cache(core.neighbours), junctions, np.array(layout.points, np.float64), settings)
    if order is None:
        return None

    halves = np.fromiter(_with_trees(core, order, branches, settings), np.int64)
    way_in = np.full(len(role), IN_CORE)
    tree_edges = np.flatnonzero(~in_core[halves])
    way_in[node_of[halves[tree_edges] ^ 1]] = tree_edges
    return Sweep(
        tail=node_of[halves],
        head=node_of[halves ^ 1],
        length=length[halves // 2],
        in_core=in_core[halves],
        way_in=way_in,
        degree=core.degree,
        role=role,
        depot=depot,
        widest=order.widest,
        weight=order.weight,
    )


def _peel_trees(node_of: Ints, role: NDArray[np.int8]) -> dict[int, list[int]]:
    """Take leaves off until there are none. For each node, return the halves that lead on from it into its tree.

    The largest branch comes last: the node can then leave the border as the sweep enters that one.
    """
    degrees = np.bincount(node_of, minlength=len(role))
    # Once a node has a single half left, the sum of its halves is that one.
    half_sum = np.bincount(node_of, np.arange(len(node_of)), len(role)).astype(np.int64).tolist()
    leaves, degree = np.flatnonzero((degrees == 1) & (role == 0)).tolist(), degrees.tolist()
    size = [1] * len(role)
    branches: dict[int, list[int]] = {}
    for leaf in leaves:  # The list grows as nodes become leaves.
        half = half_sum[leaf] ^ 1
        parent = node_of.item(half)
        branches.setdefault(parent, []).append(half)
        size[parent] += size[leaf]
        half_sum[parent] -= half
        degree[parent] -= 1
        if degree[parent] == 1 and not role[parent]:
            leaves.append(parent)
    for halves in branches.values():
        if len(halves) > 1:
            halves.sort(key=lambda half: size[node_of.item(half ^ 1)])
    return branches


class _Core:
    """The core's corridors. Each is traced when it is asked for, so a wide floor is given up before most are."""

    def __init__(self, node_of: Ints, halves: Ints, role: NDArray[np.int8]) -> None:
        self.node_of = node_of
        self.degree = np.bincount(node_of[halves], minlength=len(role))
        self.is_junction = (self.degree > 2) | (role != 0)
        # The halves sorted by node. Node v has those from first[v] up to first[v + 1].
        self._halves = np.sort(node_of[halves] * len(node_of) + halves) % max(1, len(node_of))
        self._first = np.append(0, self.degree.cumsum())
        # By half: the next one on the way through its edge and the node behind it, or -1 where that is a junction.
        inner = self._first[:-1][(self.degree == 2) & ~self.is_junction]
        one, other = self._halves[inner], self._halves[inner + 1]
        self._next = np.full(len(node_of), -1)
        self._next[one ^ 1], self._next[other ^ 1] = other, one

    def chain(self, half: int) -> list[int]:
        """The halves by which a corridor's edges are entered, from this first one on."""
        chain = [half]
        while (half := self._next.item(half)) >= 0:
            chain.append(half)
        return chain

    def neighbours(self, junction: int) -> dict[int, list[int]]:
        """The first half of each corridor from a junction, by the junction at its other end."""
        corridors: dict[int, list[int]] = {}
        for half in self._halves[self._first[junction] : self._first[junction + 1]].tolist():
            far_half = self.chain(half)[-1] ^ 1
            other = self.node_of.item(far_half)
            if other != junction or half < far_half:  # A ring is met from both its ends.
                corridors.setdefault(other, []).append(half)
        return corridors


def _with_trees(core: _Core, order: CorridorOrder, branches: dict[int, list[int]], settings: Settings) -> Iterator[int]:
    """The halves of all edges. This uses up `branches`, so a tree follows only the first edge to its root."""

    def tree(root: int) -> Iterator[int]:
        waiting = branches.pop(root, [])[::-1]
        while waiting:
            yield (half := waiting.pop())
            waiting += branches.pop(core.node_of.item(half ^ 1), [])[::-1]

    yield from tree(order.junctions[0])
    for corridor in order.corridors:
        settings.timer.check()
        for half in core.chain(corridor):
            yield half
            if (node := core.node_of.item(half ^ 1)) in branches:
                yield from tree(node)
