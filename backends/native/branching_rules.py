"""What to branch on: two opposite decisions, which share the tours of a diagram between two branches.

A decision narrows any diagram of the network, and every path survives at least one of the two.
"""

from collections.abc import Container
from dataclasses import dataclass

import numpy as np

from sprpss.backends.native.diagram import Diagram
from sprpss.basics.jit import Flags, Ints, kernel
from sprpss.network import Network

# An end of the tour is known well enough once it lies within this share of the stages.
_NARROW = 0.06


@kernel
def _walking(diagram: Diagram, after: bool) -> Flags:
    """By node: whether some path walks at all after it, or else before it."""
    group_walks = np.zeros(len(diagram.first_action) - 1, np.bool_)
    for action in range(len(diagram.cost)):
        group_walks[diagram.action_group[action]] |= diagram.cost[action] > 0
    walks = np.zeros(len(diagram.first_arc) - 1, np.bool_)
    if after:
        for arc in range(len(diagram.tail) - 1, -1, -1):
            walks[diagram.tail[arc]] |= group_walks[diagram.group[arc]] | walks[diagram.head[arc]]
    else:
        for arc in range(len(diagram.tail)):
            walks[diagram.head[arc]] |= group_walks[diagram.group[arc]] | walks[diagram.tail[arc]]
    return walks


@dataclass(frozen=True)
class Extent:
    """The tour walks, or does not walk, in the stages after a layer of nodes, or in those before it."""

    layer: int
    after: bool
    walks: bool

    def narrow(self, network: Network, diagram: Diagram) -> Diagram:
        if not self.walks:
            stage = network.actions.stage[diagram.action]
            beyond = stage >= self.layer if self.after else stage < self.layer
            return _without_actions(diagram, beyond & (diagram.cost > 0))
        # Only nodes go that no walking path uses, so whatever is lost here stays in the other branch.
        layer = slice(diagram.first_node[self.layer], diagram.first_node[self.layer + 1])
        stays = np.ones(len(diagram.first_arc) - 1, np.bool_)
        stays[layer] = _walking(diagram, self.after)[layer]
        return _with_arcs_from(diagram, stays)


@dataclass(frozen=True)
class CostRange:
    """In the stage of `action`, the tour takes that action or a cheaper one, or else a dearer one."""

    action: int
    dearer: bool

    def narrow(self, network: Network, diagram: Diagram) -> Diagram:
        stage, cost = network.actions.stage, network.actions.cost[self.action]
        # Of two actions with one cost, the later counts as the dearer.
        dearer = (diagram.cost > cost) | ((diagram.cost == cost) & (diagram.action > self.action))
        return _without_actions(diagram, (stage[diagram.action] == stage[self.action]) & (dearer != self.dearer))


Decision = Extent | CostRange


def by_extent(diagram: Diagram, taken: Container[Decision]) -> tuple[Extent, Extent] | None:
    """Halve the range in which the tour begins or ends, whichever is wider. None where both are narrow.

    The LP mixes a long tour that collects everything with a short one that collects little. A branch forbids that.
    """
    widest, found = _NARROW * len(diagram.first_node), None
    for after in (False, True):
        walking = np.add.reduceat(_walking(diagram, after), diagram.first_node[:-1], dtype=np.int64)
        # The layers in which some nodes walk and some do not.
        undecided = np.flatnonzero((walking > 0) & (walking < np.diff(diagram.first_node)))
        if len(undecided) > widest:
            layer = int(undecided[len(undecided) // 2])
            if Extent(layer, after, walks=True) not in taken and Extent(layer, after, walks=False) not in taken:
                widest, found = len(undecided), (Extent(layer, after, walks=False), Extent(layer, after, walks=True))
    return found


def by_cost(network: Network, diagram: Diagram, paths: Ints) -> tuple[CostRange, CostRange] | None:
    """Divide the cheap actions from the dear ones, in the stage where `paths` differ most. None for a single path."""
    actions = np.unique(diagram.action)
    stage_of, cost = network.actions.stage[actions], network.actions.cost
    choices = np.bincount(stage_of)
    if choices.max() == 1:
        return None
    walked = cost[paths] if len(paths) else np.zeros((1, len(choices)))
    spread = np.abs(walked - walked.mean(axis=0)).mean(axis=0) + 1e-9 * choices
    stage = int(np.argmax(np.where(choices > 1, spread, -1)))

    # The line is drawn at the mean cost that the paths have in this stage.
    ranked = actions[stage_of == stage]
    ranked = ranked[np.argsort(cost[ranked], kind="stable")]
    cheap = int(np.searchsorted(cost[ranked], walked[:, stage].mean(), "right"))
    least = max(1, len(ranked) // 4)  # Each branch loses a share of the actions, so that the tree stays shallow.
    last_cheap = int(ranked[min(max(cheap, least), len(ranked) - least) - 1])
    return CostRange(last_cheap, dearer=False), CostRange(last_cheap, dearer=True)


def _without_actions(diagram: Diagram, banned: Flags) -> Diagram:
    return diagram._replace(cost=np.where(banned, np.inf, diagram.cost))


def _with_arcs_from(diagram: Diagram, nodes: Flags) -> Diagram:
    """Any other node becomes a dead end, which the next prune removes."""
    kept = nodes[diagram.tail]
    first_arc = np.zeros_like(diagram.first_arc)
    first_arc[1:] = np.cumsum(np.diff(diagram.first_arc) * nodes)
    return diagram._replace(
        tail=diagram.tail[kept], head=diagram.head[kept], group=diagram.group[kept], first_arc=first_arc
    )
