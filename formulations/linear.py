"""Quick linear sums, for the many that nobody reads: the expressions of side constraints, and exported cuts."""

from collections.abc import Iterable
from typing import Any

from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression


def total(variables: Iterable[Any]) -> Any:
    """The sum of variables, made without Pyomo's operators, which take several times as long."""
    return LinearExpression(list(variables))


def weighted(weights: Iterable[float], variables: Iterable[Any], constant: float = 0) -> Any:
    """The sum of weight times variable, plus a constant."""
    pairs = zip(weights, variables, strict=True)
    terms = [x if weight == 1 else MonomialTermExpression((weight, x)) for weight, x in pairs if weight]
    return LinearExpression([*terms, constant] if constant else terms)
