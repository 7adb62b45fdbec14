"""Proved shortest pick tours in warehouses with scattered storage.

The names in `__all__` are the public interface; every module is private. Each name is imported when it is first used,
so that `sprpss --help` loads no solver.
"""

import pkgutil
from importlib import import_module
from typing import TYPE_CHECKING, Any

# In a checkout, `backends` and `formulations` lie beside this folder and are found through the installed copy.
__path__ = pkgutil.extend_path(__path__, __name__)

if TYPE_CHECKING:
    from sprpss.backends.base import Backend as Backend
    from sprpss.errors import InputError as InputError
    from sprpss.errors import SolverError as SolverError
    from sprpss.errors import VerificationError as VerificationError
    from sprpss.examples import example as example
    from sprpss.files.gtsplib import read_gtsp as read_gtsp
    from sprpss.files.instances import read as read
    from sprpss.files.instances import write as write
    from sprpss.generator import generate as generate
    from sprpss.gtsp_instance import GtspInstance as GtspInstance
    from sprpss.gtsp_instance import GtspSolution as GtspSolution
    from sprpss.gtsp_solving import solve_gtsp as solve_gtsp
    from sprpss.instance import Instance as Instance
    from sprpss.modelling import build_model as build_model
    from sprpss.modelling import lp_bound as lp_bound
    from sprpss.pictures import plot as plot
    from sprpss.program import Outcome as Outcome
    from sprpss.routing.batch import route as route
    from sprpss.routing.routes import Routes as Routes
    from sprpss.solution import Solution as Solution
    from sprpss.solving import solve as solve
    from sprpss.verification import verify as verify

_HOMES = {
    "Backend": "backends.base",
    "GtspInstance": "gtsp_instance",
    "GtspSolution": "gtsp_instance",
    "InputError": "errors",
    "Instance": "instance",
    "Outcome": "program",
    "Routes": "routing.routes",
    "Solution": "solution",
    "SolverError": "errors",
    "VerificationError": "errors",
    "build_model": "modelling",
    "example": "examples",
    "lp_bound": "modelling",
    "plot": "pictures",
    "generate": "generator",
    "read": "files.instances",
    "read_gtsp": "files.gtsplib",
    "route": "routing.batch",
    "solve": "solving",
    "solve_gtsp": "gtsp_solving",
    "verify": "verification",
    "write": "files.instances",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sprpss' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"sprpss.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
