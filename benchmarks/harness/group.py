"""The group of benchmarks: the `command` of each module in benchmarks/."""

import pkgutil

import benchmarks
from sprpss.cli.group import LazyGroup

_MODULES = [module.name for module in pkgutil.iter_modules(benchmarks.__path__) if not module.ispkg]

command = LazyGroup(
    "benchmarks",
    [name.replace("_", "-") for name in _MODULES if not name.startswith("_")],
    help="Measure sprpss. Run a benchmark again to resume it; see benchmarks/README.md.",
)
