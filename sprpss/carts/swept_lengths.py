"""The exact length of a trial cart where no pick has a choice of bins, on any floor that the state space can sweep.

One network serves all carts. It has every place of their orders as a position, and every kind of action in each
corridor. A cart's picks then only set the costs of the actions, and its tour is the shortest path.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sprpss.basics.errors import UnsupportedError
from sprpss.basics.jit import Floats, Indices, Ints, helper
from sprpss.basics.settings import Settings
from sprpss.network import Network, build_network
from sprpss.network.actions import BOTTOM, GAP, ONE_PASS, TOP, TWO_PASS, VOID, Actions
from sprpss.network.building import with_actions
from sprpss.problem.instance import Instance, Stock
from sprpss.problem.layout import Layout
from sprpss.solving.estimates import network_seconds

# Past these, inserting picks into tours is the better way.
_MOST_SECONDS, _MOST_ARCS = 0.03, 30_000
# The kinds of action in a corridor: ONE_PASS, TWO_PASS, TOP, BOTTOM, GAP and VOID.
_KINDS = 6


class Swept(NamedTuple):
    # Corridor c has the positions first[c] up to first[c + 1], and position p is bit p of a cart's words.
    first: Ints
    # By position: how far it is from the front of its corridor, and from the back.
    ahead: Floats
    behind: Floats
    # The cost of each action. Those of corridor c begin at _KINDS * c, by their kind, and those of the steps follow.
    cost: Floats
    # The arcs in stage order, and room for each node's distance from the origin.
    tail: Indices
    head: Indices
    action: Indices
    distance: Floats
    # One number: the arcs that have been looked at.
    work: Ints


def no_sweep() -> Swept:
    floats, indices = np.zeros(0), np.zeros(0, np.uint32)
    return Swept(
        np.zeros(0, np.int64), floats, floats, floats, indices, indices, indices, floats, np.zeros(1, np.int64)
    )


def _instance(layout: Layout, places: Sequence[Stock]) -> Instance:
    """Each place is an SKU of its own, by which it can be found among the positions."""
    stock = tuple(place._replace(sku=str(at), quantity=1) for at, place in enumerate(places))
    return Instance(layout, stock, {row.sku: 1 for row in stock})


def is_narrow(layout: Layout, places: Sequence[Stock]) -> bool:
    return network_seconds(_instance(layout, places), Settings()) <= _MOST_SECONDS


def swept_over(layout: Layout, places: Sequence[Stock]) -> tuple[Swept, list[int]] | None:
    """The network for some distinct places, and the position of each. None where the floor is too wide."""
    try:
        network = build_network(_instance(layout, places)) if is_narrow(layout, places) else None
    except UnsupportedError:
        network = None
    if network is None:
        return None
    stages, positions = network.stages, network.positions
    corridors = [stage for stage in range(len(stages.table)) if not network.is_step(stage)]
    network, cost, number = _with_every_kind(network, corridors)
    if len(network.arcs.tail) > _MOST_ARCS:
        return None
    number_of_group = np.zeros(len(number), np.uint32)
    number_of_group[network.action_group] = number
    swept = Swept(
        first=np.append(stages.first[corridors], stages.first[-1]),
        ahead=stages.ahead,
        behind=stages.behind,
        cost=cost,
        tail=network.arcs.tail,
        head=network.arcs.head,
        action=number_of_group[network.arcs.group],
        distance=np.zeros(len(network.node_state)),
        work=np.zeros(1, np.int64),
    )
    return swept, positions.sku.argsort().tolist()


def _with_every_kind(network: Network, corridors: list[int]) -> tuple[Network, Floats, Ints]:
    """The network with every kind of action in a corridor, the costs of `Swept`, and each action's place in those."""
    old = network.actions
    is_step = ~np.isin(old.stage, corridors)
    stage = np.append(np.repeat(corridors, _KINDS), old.stage[is_step]).astype(np.uint32)
    move = np.append(np.tile(np.arange(_KINDS), len(corridors)), old.move[is_step]).astype(np.uint32)
    of_corridors = np.zeros((len(corridors), _KINDS))
    of_corridors[:, ONE_PASS] = network.stages.length[corridors, 0]
    of_corridors[:, TWO_PASS] = 2 * of_corridors[:, ONE_PASS]
    cost, order = np.append(of_corridors, old.cost[is_step]), stage.argsort(kind="stable")
    nowhere, nothing = np.full(len(order), -1), np.zeros(len(order), np.uint32)
    actions = Actions(stage=stage[order], move=move[order], cost=cost[order], low=nowhere, high=nowhere, entry=nothing)
    return with_actions(network, actions, network.supplies), cost, order


@helper
def _price(swept: Swept, corridor: int, words: Ints) -> None:
    """Set what it costs to collect a corridor's picks from its back, from its front, and from both."""
    from_back = from_front = from_both = math.inf
    has_picks = False
    for position in range(swept.first[corridor], swept.first[corridor + 1]):
        if words[position >> 5] >> (position & 31) & 1:
            from_both = min(from_both, from_front + 2 * swept.behind[position])
            from_back = from_back if has_picks else 2 * swept.behind[position]
            from_front, has_picks = 2 * swept.ahead[position], True
    costs = swept.cost[_KINDS * corridor :]
    costs[VOID], costs[TOP], costs[BOTTOM], costs[GAP] = (
        math.inf if has_picks else 0.0,
        from_back,
        from_front,
        from_both,
    )


@helper
def swept_length(swept: Swept, words: Ints) -> float:
    """The shortest tour to the positions whose bits are set, 32 in each word. It is without the floor's offset."""
    for corridor in range(len(swept.first) - 1):
        _price(swept, corridor, words)
    distance = swept.distance
    for node in range(len(distance)):
        distance[node] = math.inf
    distance[0] = 0.0
    swept.work[0] += len(swept.tail) + 2 * len(swept.ahead)
    for arc in range(len(swept.tail)):
        length, known = distance[swept.tail[arc]] + swept.cost[swept.action[arc]], distance[swept.head[arc]]
        distance[swept.head[arc]] = length if length < known else known
    return float(distance[len(distance) - 1])
