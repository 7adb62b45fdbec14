"""A formulation's Pyomo model as a public object: build it, change it, solve it, or bound it by its LP."""

import hashlib
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from sprpss.backends.mip.matrix import compile_model
from sprpss.basics import limits
from sprpss.basics.errors import InputError, SolverError, UnsupportedError
from sprpss.basics.fields import shown, tidy
from sprpss.basics.program import Cut
from sprpss.basics.settings import Settings
from sprpss.basics.signals import guarded
from sprpss.formulations.declaration import Model
from sprpss.problem.instance import Instance
from sprpss.problem.solution import Solution
from sprpss.solving.instances import conclude, solve_instance, without_solver
from sprpss.solving.pairing import MODEL_FORMS, Pair, choose, find_formulation, is_auto


@dataclass(frozen=True)
class _Origin:
    """Where a public model came from. It rides on the model, and a clone or a pickle takes along all but `built`."""

    instance: Instance
    formulation: str
    policy: str
    memory_limit: float
    fingerprint: bytes
    # The formulation's own variables by name and index, and whether each is an integer.
    variables: Sequence[tuple[str, Any, bool]] = field(repr=False)
    built: Model | None = field(default=None, repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Origin, (
            self.instance,
            self.formulation,
            self.policy,
            self.memory_limit,
            self.fingerprint,
            self.variables,
        )


@guarded
def build_model(
    instance: Instance,
    formulation: str | None = None,
    *,
    policy: str = "optimal",
    memory_limit: float = limits.DEFAULT_MEMORY_MIB,
) -> Any:
    """The Pyomo `ConcreteModel` of an instance. Add rows or costs to it, and hand it to `solve`.

    The default formulation is `nf`, or `gtsp` on a graph or with more than five blocks.
    See docs/course/add-a-constraint.md.

    >>> import sprpss
    >>> model = sprpss.build_model(sprpss.example(), "nf")
    >>> model.length.expr += 5
    >>> solution = sprpss.solve(model)
    >>> solution.objective - solution.length
    5
    """
    pair = modelled_pair(instance, "auto", formulation, policy)
    built = pair.formulation.build(instance, policy, Settings(memory_limit=memory_limit), editable=True)
    model = built.program.model
    own = [(x.parent_component().name, x.index(), x.is_integer()) for x in _variables(model)]
    model._sprpss = _Origin(instance, pair.formulation.name, policy, memory_limit, _fingerprint(model), own, built)
    return model


@guarded
def lp_bound(
    instance: Instance,
    formulation: str | None = None,
    *,
    solver: str = "auto",
    policy: str = "optimal",
    time_limit: float | None = None,
    threads: int | None = None,
    verbose: bool = False,
    options: Mapping[str, Any] | None = None,
    memory_limit: float = limits.DEFAULT_MEMORY_MIB,
) -> float:
    """The optimum of a formulation's LP relaxation, which no tour undercuts. It is infinite where stock is short.

    The keywords are those of `solve`.

    >>> import sprpss
    >>> sprpss.lp_bound(sprpss.example(), "nf") <= sprpss.solve(sprpss.example()).length
    True
    """
    settings = Settings.from_arguments(locals())
    pair = _pair(instance, solver, formulation, policy)
    if (plain := without_solver(instance, pair, policy)) is not None:
        return math.inf if plain.status == "infeasible" else 0
    pair.backend.load()
    pair.formulation.load()
    settings = settings.restarted()
    program = pair.formulation.build(instance, policy, settings, editable=True).program
    outcome = pair.backend.solve(replace(program, relax=True), settings)
    if outcome.status != "optimal" or outcome.objective is None:
        cause = "within the time limit" if not settings.remaining() else f"(status {outcome.status})"
        raise SolverError(f"{pair.backend.name} did not solve the LP relaxation {cause}")
    return tidy(float(f"{outcome.objective:.11g}"))  # Further digits are the solver's noise.


def modelled_pair(instance: Instance, solver: str, formulation: str | None, policy: str) -> Pair:
    """The pair for an instance's Pyomo model. An order that needs no solver has none."""
    pair = _pair(instance, solver, formulation, policy)
    if (plain := without_solver(instance, pair, policy)) is None:
        return pair
    if not plain.shortages:
        raise InputError("the order is empty, so there is no model to build")
    sku, units = next(iter(plain.shortages.items()))
    more = f", and of {len(plain.shortages) - 1} more SKUs" if len(plain.shortages) > 1 else ""
    raise InputError(
        f"the stock cannot fill the order, so there is no model to build: it lacks {units} of {shown(sku)}{more}"
    )


def _pair(instance: Instance, solver: str, formulation: str | None, policy: str) -> Pair:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, found {shown(instance)}")
    return choose(instance, solver, formulation, policy, MODEL_FORMS)


@guarded
def solve_model(model: Any, solver: str, formulation: str | None, policy: str, settings: Settings) -> Solution:
    """`solve` for a model from `build_model`. `auto` takes a MIP solver, which leaves its solution in the variables."""
    origin = _origin(model, formulation, policy)
    instance, changed = origin.instance, _fingerprint(model) != origin.fingerprint
    if not is_auto(solver) and choose(instance, solver, origin.formulation, origin.policy).form == "network":
        if changed:
            raise UnsupportedError(f"the solver {solver} cannot see changes to a model; use the solver highs or scip")
        for variable in _variables(model):
            variable.value = None  # Values of an earlier solve would pass for this one's.
        return solve_instance(instance, solver, origin.formulation, origin.policy, settings)

    pair = _pair(instance, solver, origin.formulation, origin.policy)
    own = _own_variables(model, origin)
    pair.backend.load()
    settings = settings.restarted()
    built = origin.built if origin.built and origin.built.program.model is model else _for_copy(model, origin, own)
    outcome = pair.backend.solve(built.program, settings)
    outcome = outcome if changed else built.amend(outcome)
    if outcome.status not in ("optimal", "feasible"):
        return conclude(instance, pair, origin.policy, settings, outcome, None, changed)
    try:
        _check_whole(own, origin)
        return conclude(instance, pair, origin.policy, settings, outcome, built.read_tour(), changed)
    except SolverError as error:
        if changed:
            raise InputError(
                f"model: as changed, it allows a solution that is no tour for the order: {error}"
            ) from error
        raise


def _origin(model: Any, formulation: str | None, policy: str) -> _Origin:
    origin = getattr(model, "_sprpss", None)
    if not isinstance(origin, _Origin):
        raise InputError("model: it does not come from sprpss.build_model")
    if formulation is not None and find_formulation(formulation).name != origin.formulation:
        raise InputError(f"formulation: the model was built as {origin.formulation}, not as {formulation}")
    if policy not in ("optimal", origin.policy):
        raise InputError(f"policy: the model was built for {origin.policy}; give {shown(policy)} to build_model")
    return origin


def _variables(model: Any) -> list[Any]:
    from pyomo.core import Var

    return list(model.component_data_objects(Var))


def _own_variables(model: Any, origin: _Origin) -> list[Any]:
    """The variables that the formulation made, without those that a user has added."""
    components = {name: model.find_component(name) for name in {name for name, _, _ in origin.variables}}
    for name, index, _ in origin.variables:
        if components[name] is None or index not in components[name]:
            raise InputError(f"model: the variable {name} was removed, in whole or in part; fix it to 0 instead")
    return [components[name][index] for name, index, _ in origin.variables]


def _check_whole(own: list[Any], origin: _Origin) -> None:
    """A user may have relaxed a domain, and no tour can be read from fractions."""
    for variable, (_, _, integer) in zip(own, origin.variables, strict=True):
        if integer and abs(variable.value - round(variable.value)) > 1e-6:
            raise SolverError(f"{variable.name} is {variable.value:g}")


def _fingerprint(model: Any) -> bytes:
    """The same for two models only if a solver is given the same problem by both."""
    matrix, digest = compile_model(model), hashlib.sha256()
    for array in (matrix.cost, np.array([matrix.offset]), matrix.lower, matrix.upper, matrix.integer, *matrix.rows):
        digest.update(hashlib.sha256(array.tobytes()).digest())
    return digest.digest()


class _BorrowedSeparator(NamedTuple):
    """Another model's separator, over this model's variables."""

    variables: Sequence[Any]
    separate: Callable[..., list[Cut]]


def _for_copy(model: Any, origin: _Origin, own: list[Any]) -> Model:
    """A clone has no separator and no reader of its own, so it borrows those of a model that is built afresh."""
    settings = Settings(memory_limit=origin.memory_limit)
    twin = find_formulation(origin.formulation).build(origin.instance, origin.policy, settings, editable=True)
    theirs = _own_variables(twin.program.model, origin)
    ours = dict(zip(map(id, theirs), own, strict=True))

    def read_tour() -> Any:
        for variable in theirs:
            variable.set_value(ours[id(variable)].value, skip_validation=True)
        return twin.read_tour()

    separator: Any = twin.program.separator
    separator = separator and _BorrowedSeparator([ours[id(x)] for x in separator.variables], separator.separate)
    start = [(ours[id(variable)], value) for variable, value in twin.program.start]
    return Model(replace(twin.program, model=model, separator=separator, start=start), read_tour, twin.amend)
