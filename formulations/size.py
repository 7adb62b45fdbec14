"""The memory that a Pyomo model will need, so that one too large is refused before it is built."""

from sprpss.basics.errors import UnsupportedError
from sprpss.basics.settings import Settings

# Pyomo's objects, our matrix and what the solver holds in a short search; see `python -m benchmarks handover`.
_BYTES_PER_VARIABLE = 3_000
_BYTES_PER_NONZERO = 1_100


def needed_mib(variables: int, nonzeros: int) -> float:
    return (variables * _BYTES_PER_VARIABLE + nonzeros * _BYTES_PER_NONZERO) / 2**20


def check_size(formulation: str, variables: int, nonzeros: int, settings: Settings) -> None:
    """Refuse a model that would not fit the memory limit, before any of it is built."""
    what = f"the {formulation} model would have {variables:,} variables and need"
    check_memory(what, needed_mib(variables, nonzeros), settings)


def check_memory(what: str, mib: float, settings: Settings) -> None:
    if mib > settings.memory_limit:
        raise UnsupportedError(
            f"{what} about {mib:,.0f} MiB, past the memory limit of {settings.memory_limit:,.0f} MiB; "
            "raise --memory-limit, or use --formulation nf --solver native"
        )
