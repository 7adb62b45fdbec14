"""The network-flow model with the choice of positions factored out of the arcs.

A state's successor depends only on the kind of an action: every top(i) of a sub-aisle leads to the same state. So the
flow x runs over one arc per state and kind, and a binary y_a chooses the action a itself. A group g is the actions of
one sub-aisle and kind. Action a has length c_a and collects b_sa units of SKU s, of which the order asks for q_s.

    minimise    Σ_a c_a y_a + Σ_{steps e} c_e x_e + offset                              length
    subject to  Σ_{e out of v} x_e - Σ_{e into v} x_e = balance[v]   for each node v    flow
                Σ_{a ∈ g} y_a = Σ_{e of g} x_e                       for each group g   tie
                Σ_a b_sa y_a ≥ q_s                                   for each SKU s     cover
                x_e, y_a ∈ {0, 1}                                                       x, y

The balance and the offset are those of `nf`. Any LP solution splits into one of `nf`, where each arc shares its flow
among its group's actions in proportion to y. So the two have the same LP bound. The columns number states plus actions,
where `nf` has states times actions.
"""

from collections.abc import Mapping, Sequence

import pyomo.environ as pyo

from sprpss.formulations.flows.graph import Graph
from sprpss.formulations.rules import PyomoModel, Row, Sku


def formulate(
    graph: Graph,
    actions_of: Mapping[int, Sequence[int]],
    arcs_of: Mapping[int, Sequence[int]],
    c: Sequence[float],
    c_step: Mapping[int, float],
    b: Mapping[Sku, Mapping[int, int]],
    q: Mapping[Sku, int],
    offset: float,
) -> PyomoModel:
    """The model above.

    Group g has the actions `actions_of[g]` and the arcs `arcs_of[g]`. The other arcs are steps, which leave no position
    to choose, and `c_step` has their lengths. `b[s]` holds only the actions that collect some of SKU s.
    """
    V, E, G, S = graph.nodes, graph.arcs, list(actions_of), list(q)
    A = [a for g in G for a in actions_of[g]]
    leaving, entering, balance = graph.leaving, graph.entering, graph.balance

    model: PyomoModel = pyo.ConcreteModel("nf-factored")
    model.x = pyo.Var(E, domain=pyo.Binary, doc="the tour takes this arc between two states")
    model.y = pyo.Var(A, domain=pyo.Binary, doc="the tour takes this action")

    model.length = pyo.Objective(
        expr=sum(c[a] * model.y[a] for a in A) + sum(c_step[e] * model.x[e] for e in c_step) + offset,
        doc="the length of the tour",
    )

    @model.Constraint(V, doc="one unit flows from the origin to the sink")
    def flow(model: PyomoModel, v: int) -> Row:
        return sum(model.x[e] for e in leaving[v]) - sum(model.x[e] for e in entering[v]) == balance[v]

    @model.Constraint(G, doc="an action of a kind is taken just where an arc of that kind is")
    def tie(model: PyomoModel, g: int) -> Row:
        return sum(model.y[a] for a in actions_of[g]) == sum(model.x[e] for e in arcs_of[g])

    @model.Constraint(S, doc="the units collected of an SKU meet its demand")
    def cover(model: PyomoModel, s: Sku) -> Row:
        return sum(b[s][a] * model.y[a] for a in b[s]) >= q[s]

    return model
