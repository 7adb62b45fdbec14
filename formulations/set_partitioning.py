"""The set-partitioning model of order batching: choose carts so that each order is on exactly one of them.

A cart c is a set of orders that fit together, and d_c is the length of its shortest tour. C(o) holds the carts that
have order o. The orders' loads need at least k carts.

    minimise    Σ_c d_c x_c                               length
    subject to  Σ_{c ∈ C(o)} x_c = 1   for each order o   once
                Σ_c x_c ≥ k                               enough
                x_c ∈ {0, 1}           for each cart c    x

The capacity and the routing are hidden in the list of carts, so the model is the same on every floor. The row `enough`
cuts off no plan. It only keeps the LP from using a fraction of a cart less than any plan must.
"""

from collections.abc import Sequence

import pyomo.environ as pyo

from sprpss.formulations.rules import PyomoModel, Row


def formulate(carts: Sequence[Sequence[int]], d: Sequence[float], k: int) -> PyomoModel:
    """The model above. Each cart is a list of its orders."""
    C = range(len(carts))
    carts_with: dict[int, list[int]] = {}
    for c in C:
        for o in carts[c]:
            carts_with.setdefault(o, []).append(c)

    model: PyomoModel = pyo.ConcreteModel("set-partitioning")
    model.x = pyo.Var(C, domain=pyo.Binary, doc="the plan has this cart")

    model.length = pyo.Objective(expr=sum(d[c] * model.x[c] for c in C), doc="the length of all tours")

    @model.Constraint(sorted(carts_with), doc="each order is on exactly one cart")
    def once(model: PyomoModel, o: int) -> Row:
        return sum(model.x[c] for c in carts_with[o]) == 1

    @model.Constraint(doc="there are enough carts for the load")
    def enough(model: PyomoModel) -> Row:
        return sum(model.x[c] for c in C) >= k

    return model
