"""Proved shortest pick tours in warehouses with scattered storage.

The names in `__all__` are the public interface; every module is private. Each name is imported when it is first used,
so that `sprpss --help` loads no solver.
"""

import pkgutil
from importlib import import_module
from typing import TYPE_CHECKING, Any

from sprpss.basics.signals import held

# In a checkout, `backends` and `formulations` lie beside this folder and are found through the installed copy.
__path__ = pkgutil.extend_path(__path__, __name__)

if TYPE_CHECKING:
    from sprpss.backends.declaration import Backend as Backend
    from sprpss.basics.errors import InputError as InputError
    from sprpss.basics.errors import SolverError as SolverError
    from sprpss.basics.errors import VerificationError as VerificationError
    from sprpss.basics.program import Outcome as Outcome
    from sprpss.examples import example as example
    from sprpss.files.gtsplib import read_gtsp as read_gtsp
    from sprpss.files.instances import read as read
    from sprpss.files.instances import write as write
    from sprpss.geometry.verification import verify as verify
    from sprpss.pictures import plot as plot
    from sprpss.problem.generator import generate as generate
    from sprpss.problem.gtsp_instance import GtspInstance as GtspInstance
    from sprpss.problem.gtsp_instance import GtspSolution as GtspSolution
    from sprpss.problem.instance import Instance as Instance
    from sprpss.problem.solution import Solution as Solution
    from sprpss.routing.drafting.entry import draft as draft
    from sprpss.routing.output.routes import Routes as Routes
    from sprpss.routing.run import route as route
    from sprpss.solving.entry import solve as solve
    from sprpss.solving.models import build_model as build_model
    from sprpss.solving.models import lp_bound as lp_bound
    from sprpss.solving.plain_gtsp import solve_gtsp as solve_gtsp

# The module of each public name. Type checkers read the imports above instead, so a new name goes into both.
_HOMES = {
    "Backend": "backends.declaration",
    "GtspInstance": "problem.gtsp_instance",
    "GtspSolution": "problem.gtsp_instance",
    "InputError": "basics.errors",
    "Instance": "problem.instance",
    "Outcome": "basics.program",
    "Routes": "routing.output.routes",
    "Solution": "problem.solution",
    "SolverError": "basics.errors",
    "VerificationError": "basics.errors",
    "build_model": "solving.models",
    "draft": "routing.drafting.entry",
    "example": "examples",
    "generate": "problem.generator",
    "lp_bound": "solving.models",
    "plot": "pictures",
    "read": "files.instances",
    "read_gtsp": "files.gtsplib",
    "route": "routing.run",
    "solve": "solving.entry",
    "solve_gtsp": "solving.plain_gtsp",
    "verify": "geometry.verification",
    "write": "files.instances",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sprpss' has no attribute {name!r}")
    # Python's import would swallow a caller's TimeoutError, as it does any OSError.
    globals()[name] = value = getattr(held(import_module, f"sprpss.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
