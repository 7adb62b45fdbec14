"""The model of `nf-factored` on what pruning has left of the network.

    minimise    Σ_a c_a y_a                                                              length
    subject to  Σ_{e out of v} x_e - Σ_{e into v} x_e = balance[v]   for each node v     flow
                Σ_{a ∈ g} y_a = Σ_{e of g} x_e                       for each group g    tie
                Σ_a b_ra y_a ≥ q_r                                   for each row r      cover
                0 ≤ x_e ≤ 1                                          for each arc e      x
                y_a ∈ {0, 1}                                         for each action a   y

Here a step to the next aisle has a y like any other action, and so the flow need not be declared whole: once each stage
has its one action, all the flow runs over arcs of that action's group. The rows r are those of the SKUs and their
rounded rows. The depot's offset is added at the end.
"""

import numpy as np
import pyomo.environ as pyo

from sprpss.basics.jit import Ints
from sprpss.formulations.flows.graph import GroupedArc, graph_of
from sprpss.formulations.nf_factored import model as factored
from sprpss.formulations.nf_pruned.subnetwork import Subnetwork
from sprpss.formulations.rules import PyomoModel


def formulate(paths: Subnetwork) -> PyomoModel:
    """The model above. Its arcs, actions and rows have the numbers that they have in `paths`."""
    arcs = list(map(GroupedArc, paths.tail.tolist(), paths.head.tolist(), paths.arc_group.tolist()))
    model = factored.formulate(
        graph_of(paths.nodes, arcs),
        actions_of=_members(paths.action_group),
        arcs_of=_members(paths.arc_group),
        c=paths.cost.tolist(),
        c_step={},
        b={r: _coefficients(units) for r, units in enumerate(paths.rows.units.T)},
        q=dict(enumerate(paths.rows.needed.tolist())),
        offset=0,
    )
    model.x.domain = pyo.UnitInterval
    return model


def allow_shortages(model: PyomoModel, penalty: float) -> None:
    """Let each covering row fall short, at a penalty for each unit. So the LP has duals even where no tour is left."""
    model.short = pyo.Var(list(model.cover), domain=pyo.NonNegativeReals, doc="the units that a row lacks")
    for r, row in model.cover.items():
        model.cover[r] = row.body + model.short[r] >= row.lower
    model.length.expr += sum(penalty * short for short in model.short.values())


def _coefficients(units: Ints) -> dict[int, int]:
    """A row's units by action, where they are not 0. Pyomo takes no row without a variable, so one always stays."""
    collecting = np.flatnonzero(units)
    return dict(zip(collecting.tolist(), units[collecting].tolist(), strict=True)) or {0: 0}


def _members(group_of: Ints) -> dict[int, list[int]]:
    members: dict[int, list[int]] = {}
    for member, group in enumerate(group_of.tolist()):
        members.setdefault(group, []).append(member)
    return members
