"""`nf-factored`. The model is in model.py. This file gathers its data from the network, and adds what a solve needs."""

from dataclasses import replace
from functools import partial

from pyomo.common.gc_manager import PauseGC

from sprpss.basics.program import Program
from sprpss.basics.settings import Settings
from sprpss.formulations.carries import add_carries, start_of
from sprpss.formulations.declaration import Model
from sprpss.formulations.flows.actions import read_tour, supply_sizes, units_by_sku, useful_actions
from sprpss.formulations.flows.first_path import first_path
from sprpss.formulations.flows.graph import ActionArc, graph_of, grouped_arcs
from sprpss.formulations.flows.names import add_names, factored_labels
from sprpss.formulations.nf_factored.model import formulate
from sprpss.formulations.rules import forget_rules
from sprpss.formulations.size import check_size
from sprpss.network import Network, build_network
from sprpss.network.states import Step
from sprpss.problem.instance import Instance


def build(instance: Instance, policy: str, settings: Settings, *, editable: bool = False) -> Model:
    # An editable model is solved later, so no time limit may cut its building short.
    network = build_network(instance, policy, settings=replace(settings, time_limit=None) if editable else settings)
    check_size("nf-factored", *size(network), settings)
    with PauseGC():
        groups, arcs, cost = useful_actions(network), grouped_arcs(network), network.actions.cost.tolist()
        arcs_of: dict[int, list[int]] = {group: [] for group in groups}
        for e, arc in enumerate(arcs):
            arcs_of[arc.group].append(e)
        # A step to the next aisle is the only action of its group, so its arcs say all, and it gets no y.
        first_action = {group: min(actions) for group, actions in groups.items()}
        steps = {group: action for group, action in first_action.items() if isinstance(network.move(action), Step)}
        actions_of = {group: list(groups[group]) for group in sorted(groups) if group not in steps}
        model = formulate(
            graph_of(len(network.node_state), arcs),
            actions_of=actions_of,
            arcs_of=arcs_of,
            c=cost,
            c_step={e: cost[step] for group, step in steps.items() for e in arcs_of[group]},
            b=units_by_sku(network, groups, action_of={a: a for actions in actions_of.values() for a in actions}),
            q=instance.order,
            offset=network.offset,
        )
        add_carries(model, instance.order)
        forget_rules(model)

        # The tour takes an action if its y is 1, and a step if it takes any of that step's arcs.
        takers = {action: [y] for action, y in model.y.items()}
        takers |= {step: [model.x[e] for e in arcs_of[group]] for group, step in steps.items()}
        path = first_path(network, groups)
        start = start_of(model, [model.x[e] for e, _ in path] + [model.y[a] for _, a in path if a in model.y])
        if editable:
            # An arc is described by the first action of its group.
            described = [ActionArc(arc.tail, arc.head, first_action[arc.group]) for arc in arcs]
            add_names(model, network, groups, takers, described)
            model.labels = factored_labels(model, network, first_action)
    return Model(Program(model, start=start), read_tour=partial(read_tour, network, takers))


def size(network: Network) -> tuple[int, int]:
    """Upper bounds on the variables and nonzeros. An x is in two flow rows and a tie, and a y in a tie and covers."""
    arcs, actions = len(network.arcs.tail), len(network.action_group)
    return arcs + actions, 3 * arcs + actions + int(supply_sizes(network).sum())
