"""Which formulation and backend run an instance. Every choice and every refusal follows from their declarations."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, get_args

from sprpss.backends.declaration import Backend
from sprpss.backends.registry import all_backends, find_backend
from sprpss.basics import fields
from sprpss.basics.errors import InputError, UnsupportedError
from sprpss.basics.program import Form
from sprpss.formulations import FORMULATIONS
from sprpss.formulations.declaration import Formulation
from sprpss.geometry.policies import check_policy
from sprpss.problem.instance import Instance

ALL_FORMS: tuple[Form, ...] = get_args(Form)
MODEL_FORMS: tuple[Form, ...] = ("mip", "lazy", "duals")
# Where `nf-pruned` takes the place of `nf`. Its many calls would cost a small order too much through `pyomo:`, and its
# arrays have a column for each SKU.
_PRUNING_SOLVERS, _MOST_PRUNED_SKUS = ("highs", "scip"), 200


class Pair(NamedTuple):
    formulation: Formulation
    backend: Backend
    # What the one hands to the other.
    form: Form


def is_auto(solver: str) -> bool:
    return str(solver).strip().lower() == "auto"


def named_backend(solver: str) -> Backend | None:
    """The backend of that name, which must be installed. None for `auto`."""
    backend = None if is_auto(solver) else find_backend(solver)
    if backend is not None and not _installed(backend):
        raise UnsupportedError(f"the solver {backend.name} is not installed; `sprpss solvers` lists those that are")
    return backend


def find_formulation(name: str) -> Formulation:
    key = name.strip().lower() if isinstance(name, str) else ""
    if key not in FORMULATIONS:
        raise InputError(f"formulation: {fields.shown(name)} is none of {', '.join(FORMULATIONS)}")
    return FORMULATIONS[key]


def choose(
    instance: Instance, solver: str, formulation: str | None, policy: str, forms: Sequence[Form] = ALL_FORMS
) -> Pair:
    """The best pair that meets the request through one of `forms`. A refusal says why, and names a pair that works."""
    check_policy(instance.layout, policy)
    wanted = None if formulation is None else find_formulation(formulation)
    backend = named_backend(solver)
    best_pair = partial(_best_pair, instance, policy, forms)
    if pair := best_pair(wanted, backend):
        return pair
    other = best_pair(wanted, None) or best_pair(None, backend) or best_pair(None, None)
    advice = f"; use --formulation {other.formulation.name} --solver {other.backend.name}" if other else ""
    raise UnsupportedError(_cause(instance, policy, wanted, backend, forms) + advice)


def choose_freely(
    instance: Instance, solver: str, formulation: str | None, policy: str, *, has_options: bool
) -> tuple[Pair, tuple[Form, ...]]:
    """The usual pair for `solve`, and the forms of the other pairs that the request leaves it free to take."""
    if has_options:
        # Options are meant for one solver. With `auto` on a graph, that is a MIP solver, since `native` has none.
        on_graph = is_auto(solver) and not instance.layout.cross_aisle_count
        forms = MODEL_FORMS if on_graph else tuple(form for form in ALL_FORMS if form != "stops")
        return choose(instance, solver, formulation, policy, forms), ()
    usual = choose(instance, solver, formulation, policy)
    if formulation is None and usual.form == "mip" and _is_quicker_pruned(instance, usual.backend):
        return choose(instance, solver, "nf-pruned", policy), ()
    if formulation is not None or policy != "optimal":
        return usual, ()
    if is_auto(solver):
        return usual, ("stops", "lazy")
    return usual, ("stops",) if "stops" in usual.backend.forms else ()


def _is_quicker_pruned(instance: Instance, backend: Backend) -> bool:
    return backend.name in _PRUNING_SOLVERS and len(instance.order) <= _MOST_PRUNED_SKUS


def pair_for(instance: Instance, form: Form) -> Pair | None:
    """The best installed pair of one form, for the shortest tour."""
    return _best_pair(instance, "optimal", (form,), None, None)


def _best_pair(
    instance: Instance, policy: str, forms: Sequence[Form], wanted: Formulation | None, backend: Backend | None
) -> Pair | None:
    """The first pair that can run the instance. Where `wanted` or `backend` is None, any will do."""
    formulations = [wanted] if wanted else list(FORMULATIONS.values())
    takes_network = "network" in forms and (backend is None or "network" in backend.forms)
    if not instance.layout.cross_aisle_count and not takes_network:
        # As a model, only gtsp takes every graph.
        formulations.sort(key=lambda formulation: "lazy" not in formulation.forms)
    for formulation in formulations:
        if formulation.refusal(instance, policy) is not None:
            continue
        for form in formulation.forms:
            if form not in forms:
                continue
            for candidate in [backend] if backend else all_backends(form):
                if form in candidate.forms and _installed(candidate):
                    return Pair(formulation, candidate, form)
    return None


def _installed(backend: Backend) -> bool:
    # Ours always is, and asking the package's metadata would take longer than a solve.
    return backend.name == "native" or backend.version() is not None


def _cause(
    instance: Instance, policy: str, wanted: Formulation | None, backend: Backend | None, forms: Sequence[Form]
) -> str:
    """Why there is no pair."""
    if wanted and (refusal := wanted.refusal(instance, policy)):
        return f"the formulation {wanted.name} cannot run this instance: {refusal}"
    if backend is None:
        return "no installed solver can run this instance"
    taken = set(backend.forms) & set(forms)
    if not taken:
        return f"the solver {backend.name} does not solve Pyomo models"
    runs = [formulation for formulation in FORMULATIONS.values() if set(formulation.forms) & taken]
    names = ", ".join(formulation.name for formulation in runs)
    if wanted:
        return f"the solver {backend.name} cannot run the formulation {wanted.name}: it runs only {names}"
    refusal = runs[0].refusal(instance, policy) if runs else None
    return f"the solver {backend.name} runs only {names}, which cannot run this instance: {refusal}"
