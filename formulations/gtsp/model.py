"""Model EC.1 of Heßler and Irnich, after Fischetti, Salazar-González and Toth, with supplies and demands.

Edge e has the length c_e, and δ(S) holds the edges with one end in S. Node i supplies b_hi units to cluster h, which
asks for q_h. In a warehouse, the nodes are the depot and the positions, and the clusters are the SKUs.

    minimise    Σ_e c_e x_e + offset                                         length
    subject to  Σ_{e ∈ δ(i)} x_e = 2 y_i               for each node i       degree
                Σ_i b_hi y_i ≥ q_h                     for each cluster h    cover
                Σ_{e ∈ δ(S)} x_e ≥ 2 (y_i + y_j - 1)   for i ∈ S and j ∉ S   GSEC
                x_e, y_i ∈ {0, 1}                                            x, y

The GSECs are not in the model: `separator.py` adds them as they are needed. The offset is the way from the depot to its
cross-aisle and back. Where two nodes alone make a tour, their edge may be walked twice. A node that every tour visits
has a lower bound of 1 on y_i in place of a row, and so has the edge that closes an open tour.
"""

from collections.abc import Collection, Mapping
from typing import Any

import pyomo.environ as pyo

from sprpss.formulations.rules import PyomoModel, Row

Edge = tuple[int, int]


def formulate(
    nodes: int,
    c: Mapping[Edge, float],
    b: Mapping[Any, Mapping[int, int]],
    q: Mapping[Any, int],
    offset: float,
    *,
    required_nodes: Collection[int],
    required_edges: Collection[Edge],
    double_edges: Collection[Edge],
    single_stop: Collection[Any],
) -> PyomoModel:
    """The model above, on the edges that `c` has. `b[h]` holds only the nodes of cluster h.

    A second stop in a cluster of `single_stop` would add nothing, so its row asks for exactly one.
    """
    model: PyomoModel = pyo.ConcreteModel("gtsp")
    model.V = pyo.Set(initialize=range(nodes), doc="the nodes")
    model.E = pyo.Set(initialize=list(c), dimen=2, doc="the edges (i, j), with i < j")
    H = list(q)
    delta: dict[int, list[Edge]] = {i: [] for i in model.V}
    for e in c:
        for i in e:
            delta[i].append(e)

    model.x = pyo.Var(model.E, domain=pyo.Binary, doc="the tour walks from i to j, or from j to i")
    model.y = pyo.Var(model.V, domain=pyo.Binary, doc="the tour stops at node i")
    x, y = dict(model.x.items()), dict(model.y.items())  # The same variables, but quicker to look up.
    for e in double_edges:
        x[e].domain = pyo.Integers
        x[e].bounds = 0, 2
    for e in required_edges:
        x[e].setlb(1)
    for i in required_nodes:
        y[i].setlb(1)

    model.length = pyo.Objective(expr=sum(c[e] * x[e] for e in c) + offset, doc="the length of the tour")

    @model.Constraint(model.V, doc="a stop has two edges, and any other node none")
    def degree(model: PyomoModel, i: int) -> Row:
        return sum(x[e] for e in delta[i]) == 2 * y[i]

    @model.Constraint(H, doc="the units collected of an SKU meet its demand")
    def cover(model: PyomoModel, h: Any) -> Row:
        if h in single_stop:
            return sum(y[i] for i in b[h]) == 1
        return sum(b[h][i] * y[i] for i in b[h]) >= q[h]

    return model
