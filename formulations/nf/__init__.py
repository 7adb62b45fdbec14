"""`nf`. The model is in model.py. This file gathers its data from the network, and adds what a solve needs."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC

from sprpss.basics.program import Program
from sprpss.basics.settings import Settings
from sprpss.formulations.carries import add_carries, start_of
from sprpss.formulations.declaration import Model
from sprpss.formulations.flows.actions import read_tour, supply_sizes, units_by_sku, useful_actions
from sprpss.formulations.flows.first_path import first_path
from sprpss.formulations.flows.graph import ActionArc, graph_of, grouped_arcs
from sprpss.formulations.flows.names import add_names, nf_labels
from sprpss.formulations.nf.model import formulate
from sprpss.formulations.rules import forget_rules
from sprpss.formulations.size import check_size
from sprpss.network import Network, build_network
from sprpss.problem.instance import Instance


def build(instance: Instance, policy: str, settings: Settings, *, editable: bool = False) -> Model:
    # An editable model is solved later, so no time limit may cut its building short.
    network = build_network(instance, policy, settings=replace(settings, time_limit=None) if editable else settings)
    check_size("nf", *size(network), settings)
    with PauseGC():
        groups, grouped, cost = useful_actions(network), grouped_arcs(network), network.actions.cost.tolist()
        # An arc of the network stands for a group of actions, such as every top(i). Here each gets its own arc.
        arcs = [ActionArc(arc.tail, arc.head, action) for arc in grouped for action in groups[arc.group]]
        model = formulate(
            graph_of(len(network.node_state), arcs),
            c=[cost[arc.action] for arc in arcs],
            b=units_by_sku(network, groups, action_of={e: arc.action for e, arc in enumerate(arcs)}),
            q=instance.order,
            offset=network.offset,
        )
        add_carries(model, instance.order)
        forget_rules(model)

        # The tour takes an action if it takes any of that action's arcs.
        takers: dict[int, list[Any]] = defaultdict(list)
        for e, arc in enumerate(arcs):
            takers[arc.action].append(model.x[e])
        path = {ActionArc(grouped[at].tail, grouped[at].head, action) for at, action in first_path(network, groups)}
        start = start_of(model, (model.x[e] for e, arc in enumerate(arcs) if arc in path))
        if editable:
            add_names(model, network, groups, takers, arcs)
            model.labels = nf_labels(model, network)
    return Model(Program(model, start=start), read_tour=partial(read_tour, network, takers))


def size(network: Network) -> tuple[int, int]:
    """Upper bounds on the variables and nonzeros."""
    arcs_of_group = np.bincount(network.arcs.group, minlength=len(network.action_group))
    arcs_of_action = arcs_of_group[network.action_group]
    rows_of_action = 2 + supply_sizes(network)  # Two flow rows, and a covering row for each SKU.
    return int(arcs_of_action.sum()), int(arcs_of_action @ rows_of_action)
