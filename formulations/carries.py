"""Covering rows that are exact for any quantity.

A solver takes 0.000001 for 0, which in a row with a coefficient of a million is a whole unit. So a large demand is
added up as on paper, three digits at a time. With units u_i = 1000 h_i + l_i and a demand q = 1000 q_h + q_l, the row
Σ u_i x_i ≥ q becomes

    Σ l_i x_i - 1000 carry ≥ q_l        cover_digits
    Σ h_i x_i + carry ≥ q_h             cover, which is split again while its demand is still large

with a whole `carry`. That has the same solutions and the same LP bound, and only small coefficients.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from sprpss.formulations.rules import PyomoModel, Sku

LARGEST_PLAIN_DEMAND = 10_000
_BASE = 1_000


def add_carries(model: PyomoModel, order: Mapping[Sku, int]) -> None:
    """Rewrite each row `model.cover[sku]` whose demand is large. Its coefficients must not exceed the demand."""
    large = {sku: demand for sku, demand in order.items() if demand > LARGEST_PLAIN_DEMAND}
    if not large:
        return
    places = [(sku, place) for sku, demand in large.items() for place in range(_lower_places(demand))]
    model.carry = pyo.Var(places, domain=pyo.Integers, doc="what a place of a large sum hands to the next")
    model.cover_digits = pyo.Constraint(places, doc="one place of the sum of a large demand")
    for sku, demand in large.items():
        terms = _terms(model.cover[sku])
        carried_in = 0
        for place in range(_lower_places(demand)):
            carry = model.carry[sku, place]
            carry.bounds = -1, len(terms)
            digits = sum(units % _BASE * x for units, x in terms)
            model.cover_digits[sku, place] = digits + carried_in - _BASE * carry >= demand % _BASE
            terms = [(units // _BASE, x) for units, x in terms]
            demand //= _BASE
            carried_in = carry
        model.cover[sku] = sum(units * x for units, x in terms) + carried_in >= demand


def start_of(model: PyomoModel, chosen: Iterable[Any]) -> list[tuple[Any, float]]:
    """A starting solution in which the chosen binaries are 1, with the carries of its covering rows."""
    start = {id(variable): (variable, 1.0) for variable in chosen}
    # The lowest place comes first, so each carry is known before the row that takes it in.
    for place, row in getattr(model, "cover_digits", {}).items():
        held = sum(weight * start[id(variable)][1] for weight, variable in _terms(row) if id(variable) in start)
        carry = model.carry[place]
        start[id(carry)] = carry, (held - row.lb) // _BASE
    return list(start.values())


def _lower_places(demand: int) -> int:
    """How many places must be split off a demand until the rest is small."""
    return 0 if demand <= LARGEST_PLAIN_DEMAND else 1 + _lower_places(demand // _BASE)


def _terms(row: Any) -> list[tuple[int, Any]]:
    """The (coefficient, variable) pairs of a row."""
    linear = generate_standard_repn(row.body, quadratic=False)
    return list(zip(linear.linear_coefs, linear.linear_vars, strict=True))
