"""The registry of backends: the built-in ones, `pyomo:NAME`, and plug-ins.

A plug-in is a package with an entry point in the group `sprpss.backends` that names a `Backend`. Nothing here imports
a solver, and entry points are read only when the built-in backends do not suffice.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

from sprpss.backends.declaration import Backend
from sprpss.basics import fields
from sprpss.basics.clock import loaded
from sprpss.basics.errors import InputError, SolverError
from sprpss.basics.program import Form
from sprpss.basics.settings import Settings

PLUG_IN_GROUP = "sprpss.backends"
PYOMO_PREFIX = "pyomo:"
_MIP_FORMS: tuple[Form, ...] = ("mip", "lazy", "duals")
# The MIP solvers that `pyomo_backends` looks for. Any other name that Pyomo knows works as well.
_PYOMO_SOLVERS = ("cbc", "cplex", "cplex_direct", "glpk", "gurobi", "gurobi_direct", "highs", "mosek", "scip", "xpress")


@cache
def _installed_version(package: str) -> str | None:
    from importlib import metadata

    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _call(module: str, function: str, *arguments: Any) -> Any:
    """Call a function of a folder's backend.py, which is imported only now."""
    return getattr(loaded(f"sprpss.backends.{module}.backend"), function)(*arguments)


@cache
def _load_mip(module: str) -> None:
    try:
        loaded("pyomo.environ")
        loaded(f"sprpss.backends.{module}.backend")
    except ImportError as error:
        raise SolverError(f"{module} is installed but cannot be loaded: {error}") from error


def _built_in(name: str, summary: str, forms: tuple[Form, ...], package: str) -> Backend:
    """The backend in the folder `name`, which has the version of `package`."""
    return Backend(
        name=name,
        summary=summary,
        forms=forms,
        version=partial(_installed_version, package),
        solve=partial(_call, name, "solve"),
        load=partial(_load_mip, name) if "mip" in forms else partial(_call, name, "load"),
    )


_BUILT_IN = {
    backend.name: backend
    for backend in (
        _built_in("native", "our own search of the state space, in Numba", ("network", "stops"), "sprpss"),
        _built_in("highs", "HiGHS, through highspy", _MIP_FORMS, "highspy"),
        _built_in("scip", "SCIP, through PySCIPOpt", _MIP_FORMS, "pyscipopt"),
    )
}
# SCIP takes lazy rows during its search, where HiGHS has to start again after each round of them.
_BEST_FIRST: dict[Form | None, tuple[str, ...]] = {"lazy": ("scip", "highs")}


def find_backend(name: str) -> Backend:
    """The backend of that name. It may still be missing from this machine: then its `version()` is None."""
    key = name.strip().lower() if isinstance(name, str) else ""
    if key in _BUILT_IN:
        return _BUILT_IN[key]
    if key.startswith(PYOMO_PREFIX) and key != PYOMO_PREFIX:
        return _pyomo_backend(name.strip()[len(PYOMO_PREFIX) :])
    plug_ins = _plug_ins()
    if key not in plug_ins:
        names = ", ".join(["auto", *_BUILT_IN, *plug_ins, f"{PYOMO_PREFIX}NAME"])
        raise InputError(f"solver: {fields.shown(name)} is none of {names}")
    backend = plug_ins[key]()
    if not backend.forms:
        raise InputError(f"solver: {key} is {backend.summary}")
    return backend


def all_backends(form: Form | None = None) -> Iterator[Backend]:
    """The built-in backends and then the plug-ins, best first; with `form`, only those that take it.

    Plug-ins are loaded only if the caller iterates that far. A broken one has no forms, and says why in its summary.
    """
    for name in _BEST_FIRST.get(form, _BUILT_IN):
        if form is None or form in _BUILT_IN[name].forms:
            yield _BUILT_IN[name]
    for load in _plug_ins().values():
        backend = load()
        if form is None or form in backend.forms:
            yield backend


def pyomo_backends() -> list[Backend]:
    """The well-known MIP solvers that Pyomo finds on this machine. This imports Pyomo and may import them."""
    return [backend for backend in map(_pyomo_backend, _PYOMO_SOLVERS) if backend.version()]


@cache
def _pyomo_backend(solver: str) -> Backend:
    def solve(program: Any, settings: Settings) -> Any:
        return _call("pyomo", "solve", solver, program, settings)

    version = cache(partial(_call, "pyomo", "version", solver))
    load = partial(_call, "pyomo", "load")
    return Backend(PYOMO_PREFIX + solver, f"Pyomo's interface to {solver}", _MIP_FORMS, version, solve, load)


def _plug_ins() -> dict[str, Callable[[], Backend]]:
    """A loader for each plug-in, by name. A plug-in cannot take the place of a built-in name."""
    from importlib import metadata

    points = {point.name.lower(): point for point in metadata.entry_points(group=PLUG_IN_GROUP)}
    free = [name for name in points if name not in (*_BUILT_IN, "auto") and not name.startswith(PYOMO_PREFIX)]
    return {name: partial(_load_plug_in, name, points[name]) for name in sorted(free)}


def _load_plug_in(name: str, point: Any) -> Backend:
    try:
        backend = point.load()
        if not isinstance(backend, Backend):
            raise TypeError(f"{point.value} is not a sprpss.Backend")
        if not backend.forms:
            raise ValueError("it declares no forms")
        version = backend.version()
    except (Exception, SystemExit) as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        return Backend(name, f"a broken plug-in ({cause})", (), lambda: None, lambda program, settings: None)
    return replace(backend, name=name, version=lambda: version)
