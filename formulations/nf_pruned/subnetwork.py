"""The network, or what pruning has left of it, as plain arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from sprpss.basics.jit import Floats, Ints
from sprpss.formulations.nf_pruned.covering import Covering, covering_rows
from sprpss.network import Network

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Subnetwork:
    """Arcs and actions, both in stage order. A path takes one arc in each stage, and one action of that arc's group.

    Nodes and groups are numbered from 0 without gaps. The first node is the origin, and the last is the sink.
    """

    # How many there are.
    nodes: int
    # By arc: its number in the whole network, its nodes, its group and its stage.
    arc: Ints
    tail: Ints
    head: Ints
    arc_group: Ints
    arc_stage: Ints
    # By action: its number in the whole network, its group and its length.
    action: Ints
    action_group: Ints
    cost: Floats
    # supply[a, s] is what action a collects of SKU s, capped at demand[s].
    supply: Ints
    demand: Ints

    @property
    def size(self) -> int:
        """The variables that a model of it has."""
        return len(self.tail) + len(self.action)

    @cached_property
    def rows(self) -> Covering:
        return covering_rows(self.supply, self.demand)

    @cached_property
    def groups(self) -> int:
        """How many there are."""
        return int(self.arc_group.max()) + 1

    @cached_property
    def stages(self) -> list[slice]:
        """The arcs of each stage."""
        starts = np.searchsorted(self.arc_stage, np.arange(self.arc_stage[-1] + 2))
        return [slice(start, stop) for start, stop in pairwise(starts.tolist())]

    def is_filled_by(self, actions: Sequence[int] | Ints) -> bool:
        """Whether these actions, by their numbers in the whole network, are one for each stage and meet the demand."""
        taken = np.isin(self.action, actions)
        return bool(taken.sum() == len(self.stages) and (self.supply[taken].sum(axis=0) >= self.demand).all())

    def keeping(self, arcs: Mask, actions: Mask) -> "Subnetwork | None":
        """The paths that use only these arcs and actions, or None if there is no such path."""
        arcs = self._on_paths(arcs & np.isin(self.arc_group, self.action_group[actions]))
        if not arcs.any():
            return None
        nodes = np.union1d(self.tail[arcs], self.head[arcs])
        groups = np.unique(self.arc_group[arcs])
        actions = actions & np.isin(self.action_group, groups)
        return replace(
            self,
            nodes=len(nodes),
            arc=self.arc[arcs],
            tail=np.searchsorted(nodes, self.tail[arcs]),
            head=np.searchsorted(nodes, self.head[arcs]),
            arc_group=np.searchsorted(groups, self.arc_group[arcs]),
            arc_stage=self.arc_stage[arcs],
            action=self.action[actions],
            action_group=np.searchsorted(groups, self.action_group[actions]),
            cost=self.cost[actions],
            supply=self.supply[actions],
        )

    def trimmed(self) -> "Subnetwork | None":
        """The same paths, without what lies on none of them."""
        return self.keeping(np.ones(len(self.tail), bool), np.ones(len(self.action), bool))

    def _on_paths(self, arcs: Mask) -> Mask:
        """Those of the arcs that lie on a path of such arcs from the origin to the sink."""
        reached, leads_on = np.zeros(self.nodes, bool), np.zeros(self.nodes, bool)
        reached[0] = leads_on[-1] = True
        for stage in self.stages:
            reached[self.head[stage][arcs[stage] & reached[self.tail[stage]]]] = True
        for stage in reversed(self.stages):
            leads_on[self.tail[stage][arcs[stage] & leads_on[self.head[stage]]]] = True
        return arcs & reached[self.tail] & leads_on[self.head]


def whole(network: Network) -> Subnetwork:
    """All paths of a network."""
    arcs, actions = network.arcs, network.actions
    demand = np.array(list(network.instance.order.values()), np.int64)
    everything = Subnetwork(
        nodes=len(network.node_state),
        arc=np.arange(len(arcs.tail)),
        tail=arcs.tail.astype(np.int64),
        head=arcs.head.astype(np.int64),
        arc_group=arcs.group.astype(np.int64),
        arc_stage=np.searchsorted(arcs.first_node, arcs.tail, "right") - 1,
        action=np.arange(len(actions.cost)),
        action_group=network.action_group.astype(np.int64),
        cost=actions.cost,
        supply=np.minimum(_supplies(network), demand),
        demand=demand,
    )
    paths = everything.trimmed()
    assert paths is not None
    return paths


def _supplies(network: Network) -> Ints:
    """The units by action and SKU. The network keeps linked lists, and all actions walk theirs together."""
    lists = network.supplies
    supply = np.zeros((len(network.actions.cost), len(network.instance.order)), np.int64)
    walking = np.flatnonzero(network.actions.entry)
    entry = network.actions.entry[walking]
    while len(walking):
        supply[walking, lists.sku[entry]] += lists.amount[entry]
        entry = lists.rest[entry]
        walking, entry = walking[entry > 0], entry[entry > 0]  # Entry 0 ends a list.
    return supply
