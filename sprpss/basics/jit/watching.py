"""While Numba compiles a kernel, the clock stands still, the user is told, and a signal's exception gets its turn."""

import math
import sys
from contextlib import ExitStack, suppress
from typing import Any

from sprpss.basics import signals
from sprpss.basics.clock import clock
from sprpss.basics.jit.kernels import COMPILABLES, KERNELS, Compilable, Kernel

# What the compiler gets through in a second, in bytes of Python's bytecode, on an ordinary core.
_BYTES_PER_SECOND = 1_800
_announced: set[str] = set()


def watch_the_compiler() -> None:
    """Listen to Numba's events. Kernels work without this, so events that have changed are no error."""
    with suppress(Exception):
        from numba.core import event

        class Compilations(event.Listener):  # type: ignore[misc]
            """They nest, and Numba's lock keeps those of two threads apart. Loading raises no such event."""

            def __init__(self) -> None:
                self.under_way: list[ExitStack] = []

            def on_start(self, started: Any) -> None:
                self.under_way.append(ExitStack())
                with suppress(Exception):
                    for kernel in list(COMPILABLES):
                        if isinstance(kernel, Kernel) and kernel.compiled is started.data["dispatcher"]:
                            self.under_way[-1].enter_context(clock.stopped())
                            _announce(kernel)

            def on_end(self, ended: Any) -> None:
                if self.under_way:
                    self.under_way.pop().close()

        class Passes(event.Listener):  # type: ignore[misc]
            """Between two passes, the compiler can be left without harm to a later compilation."""

            def on_start(self, started: Any) -> None:
                signals.check()

            def on_end(self, ended: Any) -> None:
                pass

        event.register("numba:compile", Compilations())
        event.register("numba:run_pass", Passes())


def _announce(kernel: Kernel) -> None:
    """Speak once for each of our packages."""
    package = _package(kernel)
    if not package or package in _announced:
        return
    _announced.add(package)
    others = [other for other in KERNELS if _package(other) == package and not other.was_cached]
    seconds = _seconds_to_compile([kernel, *others])
    if not Compilable.uses_internals:
        afterwards = "each run must, since the cache does not suit this version of Numba"
    elif not kernel.cache.writable():
        afterwards = f"each run must, since {kernel.cache.folders[-1]} cannot be written"
    else:
        afterwards = "later runs load it from the cache"
    message = f"sprpss: compiling code of {package}, which takes up to about {seconds} s; {afterwards}"
    print(message, file=sys.stderr, flush=True)


def _package(kernel: Kernel) -> str:
    """Such as `backends.native`. It is empty for a kernel that is not ours."""
    top, *packages = kernel.py_func.__module__.split(".")
    return ".".join(packages[:-1]) if top == "sprpss" else ""


def _seconds_to_compile(kernels: list[Kernel]) -> int:
    """A rough estimate, from the length of the code of these kernels and of all that they call."""
    functions = list({kernel.py_func for kernel in kernels})
    for function in functions:  # The list grows as calls are found.
        for name in function.__code__.co_names:
            called = function.__globals__.get(name)
            if isinstance(called, Compilable) and called.py_func not in functions:
                functions.append(called.py_func)
    return math.ceil(sum(len(function.__code__.co_code) for function in functions) / _BYTES_PER_SECOND)
