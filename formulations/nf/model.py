"""The network-flow model of Heßler and Irnich: a shortest path through the state space that collects the order.

The network has a node for each stage and state of the dynamic program, an origin o and a sink d. Each arc e is an
action or a step with a length c_e, which collects b_se units of SKU s. The order asks for q_s units. A node's balance
is 1 at o, -1 at d, and else 0. The offset is the way from the depot to its cross-aisle and back.

    minimise    Σ_e c_e x_e + offset                                                   length
    subject to  Σ_{e out of v} x_e - Σ_{e into v} x_e = balance[v]   for each node v   flow
                Σ_e b_se x_e ≥ q_s                                   for each SKU s    cover
                x_e ∈ {0, 1}                                         for each arc e    x

Without the covering rows this is a shortest path, whose LP has whole solutions. Capping b_se at q_s keeps the LP close.
"""

from collections.abc import Mapping, Sequence

import pyomo.environ as pyo

from sprpss.formulations.flows.graph import Graph
from sprpss.formulations.rules import PyomoModel, Row


def formulate(
    graph: Graph, c: Sequence[float], b: Mapping[str, Mapping[int, int]], q: Mapping[str, int], offset: float
) -> PyomoModel:
    """The model above. `b[s]` holds only the arcs that collect some of SKU s."""
    V, E, S = graph.nodes, graph.arcs, list(q)
    leaving, entering, balance = graph.leaving, graph.entering, graph.balance

    model: PyomoModel = pyo.ConcreteModel("nf")
    model.x = pyo.Var(E, domain=pyo.Binary, doc="the tour takes this arc")

    model.length = pyo.Objective(expr=sum(c[e] * model.x[e] for e in E) + offset, doc="the length of the tour")

    @model.Constraint(V, doc="one unit flows from the origin to the sink")
    def flow(model: PyomoModel, v: int) -> Row:
        return sum(model.x[e] for e in leaving[v]) - sum(model.x[e] for e in entering[v]) == balance[v]

    @model.Constraint(S, doc="the units collected of an SKU meet its demand")
    def cover(model: PyomoModel, s: str) -> Row:
        return sum(b[s][e] * model.x[e] for e in b[s]) >= q[s]

    return model
