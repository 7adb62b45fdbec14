"""The linear terms of a Pyomo model's rows and objective. What a matrix cannot say is refused, never dropped."""

import math
from typing import Any

from sprpss.basics.errors import InputError

# What Pyomo raises on a parameter without a value, a variable in a bound, a division by zero and the like.
UNEVALUABLE = (ArithmeticError, AttributeError, RecursionError, TypeError, ValueError)


def unevaluable(part: Any, error: Exception) -> InputError:
    """The error for a variable, a row or an objective on which Pyomo has failed."""
    return InputError(f"model: {part.name} cannot be evaluated: {' '.join(str(error).split())}")


def objective_of(model: Any) -> Any:
    """The one objective of a model that holds nothing but what a matrix can say."""
    from pyomo.core import Block, Constraint, Objective, Suffix, minimize
    from pyomo.core.base.component import ActiveComponent

    for part in model.component_objects(active=True):
        if isinstance(part, ActiveComponent) and part.ctype not in (Block, Constraint, Objective, Suffix):
            raise InputError(f"model: {part.name} is a {part.ctype.__name__}; write it as linear constraints")
    objectives = list(model.component_data_objects(Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"model: needs one active objective, found {len(objectives)}")
    if objectives[0].sense != minimize:
        raise InputError(f"model: {objectives[0].name} must be minimised; negate it to maximise")
    return objectives[0]


class Terms:
    """The linear terms of one expression after another, as `columns` and their `coefficients`."""

    def __init__(self, variables: list[Any]) -> None:
        from pyomo.core.expr.numeric_expr import (
            LinearExpression,
            MonomialTermExpression,
            NegationExpression,
            SumExpression,
        )

        self._sums = (LinearExpression, SumExpression)
        self._product, self._negation = MonomialTermExpression, NegationExpression
        self._column_of = {id(variable): column for column, variable in enumerate(variables)}
        self.columns: list[int] = []
        self.coefficients: list[float] = []

    def add_row(self, row: Any) -> tuple[float, float]:
        """Add the terms of a row, and return the least and the most that their sum may be."""
        try:
            least, body, most = row.to_bounded_expression(evaluate_bounds=True)
            least, most = -math.inf if least is None else float(least), math.inf if most is None else float(most)
        except UNEVALUABLE as error:
            raise unevaluable(row, error) from None
        constant = self._add_whole(body, row)
        return least - constant, most - constant

    def add_objective(self, objective: Any) -> float:
        """Add the terms of the objective, and return its constant."""
        if objective.expr is None:
            raise InputError(f"model: {objective.name} has no expression")
        return self._add_whole(objective.expr, objective)

    def _add_whole(self, expression: Any, owner: Any) -> float:
        try:
            return self._add(expression, owner)
        except RecursionError as error:
            raise unevaluable(owner, error) from None

    def _add(self, expression: Any, owner: Any) -> float:
        """Add the terms of an expression, and return its constant. Plain sums and differences are read here."""
        if type(expression) is self._negation:
            first = len(self.coefficients)
            constant = self._add(expression.args[0], owner)
            self.coefficients[first:] = [-coefficient for coefficient in self.coefficients[first:]]
            return -constant
        if (column := self._column_of.get(id(expression))) is not None:
            self.columns.append(column)
            self.coefficients.append(1)
            return 0.0
        if type(expression) not in self._sums:
            return self._add_any(expression, owner)
        constant, product, column_of = 0.0, self._product, self._column_of.get
        add_column, add_coefficient = self.columns.append, self.coefficients.append
        for term in expression.args:
            coefficient, variable = term.args if type(term) is product else (1, term)
            column = column_of(id(variable))
            if column is not None and type(coefficient) in (int, float):
                add_column(column)
                add_coefficient(coefficient)
            else:
                constant += self._add(term, owner)
        return constant

    def _add_any(self, expression: Any, owner: Any) -> float:
        """The same for whatever else an expression may be, through Pyomo's own reader."""
        from pyomo.core import NumericValue
        from pyomo.repn import generate_standard_repn

        is_named = isinstance(expression, NumericValue) and expression.is_named_expression_type()
        if is_named and expression.expr is not None:
            return self._add(expression.expr, owner)
        try:
            if not isinstance(expression, NumericValue):  # A number, of Python's or of NumPy's.
                return float(expression)
            linear = generate_standard_repn(expression, quadratic=False)
            coefficients, constant = list(map(float, linear.linear_coefs)), float(linear.constant)
        except UNEVALUABLE as error:
            _refuse_empty_parts(expression, owner)
            raise unevaluable(owner, error) from None
        if not linear.is_linear():
            _refuse_empty_parts(expression, owner)
            raise InputError(f"model: {owner.name} is not linear")
        if any(id(variable) not in self._column_of for variable in linear.linear_vars):
            raise InputError(f"model: {owner.name} uses a variable that is not part of this model")
        self.columns += [self._column_of[id(variable)] for variable in linear.linear_vars]
        self.coefficients += coefficients
        return constant


def _refuse_empty_parts(expression: Any, owner: Any) -> None:
    """Name an `Expression` that was never given one, of which Pyomo's own errors say nothing."""
    parts = [expression]
    while parts:
        part = parts.pop()
        if not hasattr(part, "is_expression_type") or not part.is_expression_type():
            continue
        if part.is_named_expression_type() and part.expr is None:
            raise InputError(f"model: {owner.name} uses {part.name}, which has no expression") from None
        parts.extend(part.args)
