"""What people need to read, extend and export a flow model: its arcs and actions in the words of the warehouse."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from sprpss.formulations.flows.actions import Groups, Supply, Takers
from sprpss.formulations.flows.graph import ActionArc
from sprpss.formulations.linear import total
from sprpss.formulations.rules import PyomoModel
from sprpss.network import Network
from sprpss.network.states import Kind, Step
from sprpss.problem.layout import AisleLayout

_KINDS = list(dict.fromkeys(kind.label for kind in Kind))
# What it is called to walk all of a corridor no times, once and twice.
_KIND_OF_USES = (Kind.VOID, Kind.ONE_PASS, Kind.TWO_PASS)
# By stage, as from `Network.corridors`.
CorridorsByStage = list[dict[int, tuple[str, ...]]]


class Action(NamedTuple):
    """What a tour does in one sub-aisle, or how it steps from `aisle` to the right, which has no `block`.

    On a graph there is neither, and `corridors` has the nodes of the action's corridor, or of those of its step.
    """

    number: int
    stage: int
    aisle: int | None
    block: int | None
    # void, 1pass, 2pass, top, bottom, gap or step.
    kind: str
    label: str
    cost: float
    supply: Mapping[str, int]
    corridors: tuple[tuple[str, ...], ...] = ()


class Arc(NamedTuple):
    """An arc between two nodes of the network, with their states. In `nf-factored` it stands for a kind of action."""

    tail: int
    head: int
    state: str
    next_state: str
    action: Action


def add_names(model: PyomoModel, network: Network, groups: Groups, takers: Takers, arcs: Iterable[ActionArc]) -> None:
    """Add `actions` and `arcs`, which describe the variables, and expressions for side constraints."""
    state = [network.state(node).name for node in range(len(network.node_state))]
    skus = list(network.instance.order)
    corridors = [network.corridors(stage) for stage in range(len(network.stages.table))]
    actions = {
        action: _described(network, action, supply, skus, corridors)
        for group in groups.values()
        for action, supply in group.items()
    }
    model.network = network
    model.actions = actions
    model.arcs = [
        Arc(tail=tail, head=head, state=state[tail], next_state=state[head], action=actions[action])
        for tail, head, action in arcs
    ]
    layout = network.instance.layout
    if isinstance(layout, AisleLayout):
        _add_aisle_expressions(model, network, layout, takers)
    else:
        _add_corridor_expressions(model, network, corridors, takers)


def _described(network: Network, action: int, supply: Supply, skus: list[str], corridors: CorridorsByStage) -> Action:
    stage, move = int(network.actions.stage[action]), network.move(action)
    aisle, block = network.place(stage)
    return Action(
        number=action,
        stage=stage,
        aisle=aisle,
        block=block,
        kind="step" if isinstance(move, Step) else move.label,
        label=network.label(action),
        cost=float(network.actions.cost[action]),
        supply={skus[sku]: units for sku, units in sorted(supply.items())},
        corridors=tuple(corridors[stage].values()),
    )


def _add_aisle_expressions(model: PyomoModel, network: Network, layout: AisleLayout, takers: Takers) -> None:
    """Add `takes` and `crosses`.

    `takes[aisle, block, kind]` is 1 where the sub-aisle takes an action of that kind, and `crosses[aisle, cross_aisle]`
    counts how often the cross-aisle is walked on the right of the aisle.
    """
    takes: dict[tuple[Any, ...], list[Any]] = defaultdict(list)
    crosses: dict[tuple[Any, ...], list[Any]] = defaultdict(list)
    for action in model.actions.values():
        variables, move = list(takers[action.number]), network.move(action.number)
        takes[action.aisle, action.block, action.kind] += variables
        if isinstance(move, Step):
            for cross_aisle, times in enumerate(move.uses):
                crosses[action.aisle, cross_aisle] += variables * times
    aisles = range(len(layout.aisles))
    model.takes = _sums(product(aisles, range(layout.blocks), _KINDS), takes)
    model.crosses = _sums(product(aisles, range(layout.blocks + 1)), crosses)


def _add_corridor_expressions(model: PyomoModel, network: Network, corridors: CorridorsByStage, takers: Takers) -> None:
    """Add `takes` and `crosses` on a graph, where a corridor goes by the junctions at its two ends.

    `takes[front, back, kind]` is 1 where the corridor takes an action of that kind, and `crosses[a, b]` counts how
    often it is walked from end to end, with `a` and `b` in either order. Corridors between the same junctions add up.
    """
    takes: dict[tuple[Any, ...], list[Any]] = defaultdict(list)
    crosses: dict[tuple[Any, ...], list[Any]] = defaultdict(list)
    for action in model.actions.values():
        variables, move = list(takers[action.number]), network.move(action.number)
        for slot, nodes in corridors[action.stage].items():
            front, back = nodes[0], nodes[-1]
            kind = _KIND_OF_USES[move.uses[slot]] if isinstance(move, Step) else move
            takes[front, back, kind.label] += variables
            times = _KIND_OF_USES.index(kind) if kind in _KIND_OF_USES else 0
            for ends in {(front, back), (back, front)}:
                crosses[ends] += variables * times
    listed = dict.fromkeys((nodes[0], nodes[-1]) for of_stage in corridors for nodes in of_stage.values())
    model.takes = _sums(((*ends, kind) for ends in listed for kind in _KINDS), takes)
    model.crosses = _sums((ends for a, b in listed for ends in ((a, b), (b, a))), crosses)


def _sums(keys: Iterable[tuple[Any, ...]], terms: Mapping[tuple[Any, ...], list[Any]]) -> Any:
    """An indexed Pyomo expression with the sum of each key's terms, which is 0 where it has none."""
    sums = {key: total(terms.get(key, ())) for key in keys}
    return pyo.Expression(list(sums), initialize=sums)


def nf_labels(model: PyomoModel, network: Network) -> dict[str, Any]:
    """By component, what an exported `nf` model writes in place of each index."""
    nodes = _node_names(network)
    return {"x": [f"{nodes[arc.tail]}_{arc.action.label}" for arc in model.arcs], "flow": nodes}


def factored_labels(model: PyomoModel, network: Network, first_action: Mapping[int, int]) -> dict[str, Any]:
    """The same for `nf-factored`, where a group is named after its first action."""
    nodes, actions = _node_names(network), model.actions
    place = {number: _place_name(network, action.stage) for number, action in actions.items()}
    return {
        "x": [f"{nodes[arc.tail]}_{network.move(arc.action.number).label}" for arc in model.arcs],
        "y": {action: f"{place[action]}_{actions[action].label}" for action in model.y},
        "flow": nodes,
        "tie": {group: f"{place[first_action[group]]}_{actions[first_action[group]].kind}" for group in model.tie},
    }


def _place_name(network: Network, stage: int) -> str:
    """A stage in the names of an exported model: `a3_b0` for a sub-aisle, `a3_step` for the step from an aisle.

    On a graph, stages are numbered: `c7` for a corridor, and `c8_step`.
    """
    if not isinstance(network.instance.layout, AisleLayout):
        return f"c{stage}_step" if network.is_step(stage) else f"c{stage}"
    aisle, block = network.place(stage)
    where = f"x{network.stage_x(stage):g}" if aisle is None else f"a{aisle}"
    return f"{where}_step" if block is None else f"{where}_b{block}"


def _node_names(network: Network) -> list[str]:
    """Each node's stage and state."""
    before_the_sink = np.arange(len(network.node_state) - 1)
    stages = np.searchsorted(network.arcs.first_node, before_the_sink, "right") - 1
    names = [f"{_place_name(network, stage)}_{network.state(node).name}" for node, stage in enumerate(stages)]
    return [*names, "sink"]
