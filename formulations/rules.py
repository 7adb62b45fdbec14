"""What the models' Pyomo rules need around them: types to read by, and a tidy model afterwards."""

import logging
import sys
from collections.abc import Callable, Iterable
from typing import Any, Protocol, TypeVar

import pyomo.environ as pyo
from pyomo.core.base.initializer import InitializerBase

from sprpss.basics.signals import has_raised

# What a rule returns: a Pyomo relation such as `x + y <= 1`, or `pyo.Constraint.Skip` where there is no row.
Row = Any
# What indexes a covering row: an SKU's name, or a number.
Sku = TypeVar("Sku", str, int)
_Rule = TypeVar("_Rule", bound=Callable[..., Row])


class PyomoModel(Protocol):
    """A `pyo.ConcreteModel` as mypy sees it, since Pyomo has no type annotations."""

    def Constraint(self, *sets: Iterable[Any], doc: str) -> Callable[[_Rule], _Rule]:
        """A decorator that adds a row for each member of the sets, under the name of its rule."""

    def __getattr__(self, name: str) -> Any: ...

    def __setattr__(self, name: str, component: Any) -> None: ...


def forget_rules(model: PyomoModel) -> None:
    """Drop the rules of a finished model. They are local functions, which would keep it from being pickled."""
    for rows in model.component_objects(pyo.Constraint):
        for name, value in vars(rows).items():
            if isinstance(value, InitializerBase):  # Pyomo's wrapper of a rule, under a name that varies by version.
                vars(rows)[name] = None


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """Pyomo reports a signal's exception or a lack of memory as an error in a component, and on standard output."""
    return not (has_raised() or isinstance(sys.exception(), KeyboardInterrupt | MemoryError))


for _handler in logging.getLogger("pyomo").handlers:
    _handler.addFilter(_is_worth_logging)
