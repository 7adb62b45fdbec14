"""`sprpss compile`."""

from pkgutil import resolve_name

import click

# For each part, a function that runs all its kernels on a tiny input.
_PARTS = {
    "the native solver": "sprpss.backends.native.backend:run_every_kernel",
    "the search over few stops": "sprpss.backends.native.few:run_every_kernel",
    "the sweep of graphs": "sprpss.network:load",
    "the gtsp formulation": "sprpss.formulations.gtsp:load",
    "the routing of many small orders": "sprpss.routing.planning.fast_path:run_every_kernel",
    "the search for carts": "sprpss.carts.search:run_every_kernel",
    "the pickers' schedule": "sprpss.carts.schedule:run_every_kernel",
}


@click.command()
def command() -> None:
    """Compile all kernels into the cache, so that no later run has to.

    This is for a Docker image or a CI cache. NUMBA_CACHE_DIR names the folder, which is otherwise beside the package.
    """
    from sprpss.basics.clock import WallTimer, plain_python
    from sprpss.basics.errors import InputError
    from sprpss.basics.jit.kernels import CAN_COMPILE, KERNELS

    if not CAN_COMPILE:
        raise InputError("NUMBA_DISABLE_JIT is set, so nothing can be compiled")
    plain_python.end()
    for number, (part, function) in enumerate(_PARTS.items(), 1):
        timer = WallTimer()
        resolve_name(function)()
        for kernel in KERNELS:
            if failure := kernel.cache.failure:
                advice = "set NUMBA_CACHE_DIR" if isinstance(failure, OSError) else "try an earlier version of Numba"
                raise InputError(f"the cache cannot be written: {failure}; {advice}")
        print(f"{number} of {len(_PARTS)}: {part} is ready, after {timer.elapsed():.1f} s", flush=True)
    print("All kernels are in the cache.")
