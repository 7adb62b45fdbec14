"""The actions that are worth a variable, what they collect, and the tour that the chosen ones make."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sprpss.basics.errors import SolverError
from sprpss.basics.jit import Ints
from sprpss.network import Network, tour_of_actions
from sprpss.problem.solution import Tour

# What an action collects, capped at the demand, by the SKU's number in the order.
Supply = dict[int, int]
# By group, its actions and their supplies. A group is the actions of one stage and kind, such as every top(i).
Groups = Mapping[int, Mapping[int, Supply]]
# The variables whose sum says whether the tour takes an action, by the action's number in the network.
Takers = Mapping[int, Sequence[Any]]


def useful_actions(network: Network) -> Groups:
    """The actions of each group that has an arc. Of those with the same supply, only the cheapest is kept."""
    supplies, group_of = _supplies(network), network.action_group.tolist()
    cheapest: dict[int, dict[frozenset[tuple[int, int]], int]] = {group: {} for group in network.arcs.group.tolist()}
    for action in np.argsort(network.actions.cost, kind="stable").tolist():
        if group_of[action] in cheapest:
            cheapest[group_of[action]].setdefault(frozenset(supplies[action].items()), action)
    return {group: {action: supplies[action] for action in sorted(kept.values())} for group, kept in cheapest.items()}


def _supplies(network: Network) -> list[Supply]:
    """Each action's supply. The network keeps linked lists, in which an entry adds one SKU to an earlier entry."""
    sku, amount, rest = network.supplies.sku.tolist(), network.supplies.amount.tolist(), network.supplies.rest.tolist()
    of_entry: list[Supply] = [{}]
    for entry in range(1, len(sku)):
        before = of_entry[rest[entry]]
        of_entry.append(before | {sku[entry]: before.get(sku[entry], 0) + amount[entry]})
    return [of_entry[entry] for entry in network.actions.entry.tolist()]


def supply_sizes(network: Network) -> Ints:
    """For each action, an upper bound on the number of SKUs that it supplies, found without listing them."""
    rest = network.supplies.rest
    length = np.ones(len(rest), np.int64)
    length[0] = 0  # Entry 0 ends every list.
    while rest.any():  # Each pass doubles the stretch of its list that an entry has counted.
        length, rest = length + length[rest], rest[rest]
    return np.minimum(length[network.actions.entry], len(network.instance.order))


def units_by_sku(network: Network, groups: Groups, action_of: Mapping[int, int]) -> dict[str, dict[int, int]]:
    """The coefficients b[sku][variable] of the covering rows. `action_of` has the action of each variable's index."""
    supply_of = {action: supply for actions in groups.values() for action, supply in actions.items()}
    rows: list[dict[int, int]] = [{} for _ in network.instance.order]
    for variable, action in action_of.items():
        for sku, units in supply_of[action].items():
            rows[sku][variable] = units
    return dict(zip(network.instance.order, rows, strict=True))


def read_tour(network: Network, takers: Takers) -> Tour:
    """The tour of a solved model, which has taken one action in each stage."""
    chosen = [action for action, variables in takers.items() if any(x.value > 0.5 for x in variables)]
    if sorted(network.actions.stage[chosen].tolist()) != list(range(len(network.stages.table))):
        raise SolverError("the chosen arcs are not one path through the network")
    return tour_of_actions(network, sorted(chosen))
