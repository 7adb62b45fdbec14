"""The public `solve`, which takes an instance or a model."""

from collections.abc import Mapping
from typing import Any

from sprpss.basics import limits
from sprpss.basics.clock import loaded
from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown
from sprpss.basics.settings import Settings
from sprpss.problem.instance import Instance
from sprpss.problem.solution import Solution
from sprpss.solving.instances import solve_instance


def solve(
    instance: Any,
    solver: str = "auto",
    formulation: str | None = None,
    *,
    policy: str = "optimal",
    time_limit: float | None = None,
    threads: int | None = None,
    verbose: bool = False,
    options: Mapping[str, Any] | None = None,
    memory_limit: float = limits.DEFAULT_MEMORY_MIB,
) -> Solution:
    """The shortest tour that fills the order of an `Instance`, or the best tour of a model from `build_model`.

    The tour is verified. An order that the stock cannot fill is a result, with the status `infeasible`. The names of
    solvers and formulations are those of the command; see docs/reference/solvers.md, and
    docs/reference/policies.md for `policy`.

    `time_limit` is in seconds, and leaves the best tour with its bound. `memory_limit` is in MiB, and `threads` is for
    a MIP solver. `options` go to the solver under its own names, and `verbose` writes its log to standard error.
    Several threads may call this at once, and `native` then runs in parallel.

    >>> import sprpss
    >>> sprpss.solve(sprpss.example()).status
    'optimal'
    """
    settings = Settings.from_arguments(locals())
    if isinstance(instance, Instance):
        return solve_instance(instance, solver, formulation, policy, settings)
    if not hasattr(instance, "component_objects"):
        raise InputError(f"expected an Instance or a model from build_model, found {shown(instance)}")
    solution: Solution = loaded("sprpss.solving.models").solve_model(instance, solver, formulation, policy, settings)
    return solution
