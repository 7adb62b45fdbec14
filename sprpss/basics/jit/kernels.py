"""A kernel's life: plain Python while that is cheaper, then compiled code from the cache or from the compiler."""

import zlib
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import cache, cached_property, update_wrapper
from inspect import getfile
from pathlib import Path
from typing import Any
from weakref import WeakSet

import numba
import numpy as np
from numba.extending import is_jitted, typeof_impl

from sprpss.basics.clock import clock
from sprpss.basics.jit import plain
from sprpss.basics.jit.cache import Cache, digest
from sprpss.basics.signals import held

# NUMBA_DISABLE_JIT leaves every function as it is.
CAN_COMPILE = is_jitted(numba.njit(lambda: None))


class Compilable:
    """A function that compiled code can call. Called from Python, it is the function as it is written.

    The `options` are public ones of `numba.njit`. The `shortcuts` are internal ones, which only save time.
    """

    # Whether the shortcuts and our cache are in use. They are until Numba has failed on either.
    uses_internals = True

    def __init__(self, function: Callable[..., Any], options: dict[str, bool], shortcuts: dict[str, bool]) -> None:
        update_wrapper(self, function)
        self.py_func, self._options, self._shortcuts = function, options, {"no_cfunc_wrapper": True, **shortcuts}
        self.fingerprint = _fingerprint(function)
        function.__qualname__ += f"_{self.fingerprint}"  # The cache goes by this name, so changed code misses it.
        self.compiled = self._dispatcher()
        COMPILABLES.add(self)

    def __call__(self, *arguments: Any) -> Any:
        return self.py_func(*arguments)

    def _dispatcher(self) -> Any:
        if Compilable.uses_internals:
            with suppress(Exception):
                return self._with_internals()
        return numba.njit(error_model="numpy", **self._options)(self.py_func)

    def _with_internals(self) -> Any:
        return numba.njit(error_model="numpy", **self._options, **self._shortcuts)(self.py_func)


class Kernel(Compilable):
    """A function that Python calls as compiled code, once it is in the cache or worth compiling."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.cache, self._is_compiled = Cache(function), False
        super().__init__(function, options={"nogil": True}, shortcuts={})
        KERNELS.append(self)

    def __call__(self, *arguments: Any) -> Any:
        # Numba runs Python code to hand an array back, and crashes the process if a signal handler raises there.
        return held(self.compiled if self._is_compiled else self._plain_or_compiled, *arguments)

    @cached_property
    def was_cached(self) -> bool:
        """Whether the cache held it when this process first asked."""
        with clock.stopped():
            return self.cache.holds_code()

    def _with_internals(self) -> Any:
        dispatcher = super()._with_internals()
        dispatcher._cache = self.cache
        return dispatcher

    def _plain_or_compiled(self, *arguments: Any) -> Any:
        """Run as plain Python if no compiled code is at hand and that is quick. Otherwise load or compile it first."""
        if not self.was_cached and not self.compiled.signatures:
            with suppress(plain.GivenUpError):
                return plain.attempt(self.py_func, arguments)
        with clock.stopped(), nullcontext() if self.was_cached else self.cache.turn():
            try:
                self.compiled.compile(tuple([numba.typeof(argument) for argument in arguments]))
            except Exception as error:
                self.cache.failure = error
                _do_without_internals()  # The call below compiles again. A fault of the kernel's own is raised there.
        self._is_compiled = True
        return self.compiled(*arguments)


class PlainKernel(Compilable):
    """Takes the place of a Kernel where nothing can be compiled."""

    def __call__(self, *arguments: Any) -> Any:
        return plain.run(self.py_func, arguments)


# Those of the modules that are imported so far.
KERNELS: list[Kernel] = []
COMPILABLES: WeakSet[Compilable] = WeakSet()


def _do_without_internals() -> None:
    """From now on, compile through Numba's public interface alone. That takes longer, and nothing is cached."""
    if Compilable.uses_internals:
        Compilable.uses_internals = False
        for compilable in list(COMPILABLES):
            compilable.compiled = compilable._dispatcher()


@typeof_impl.register(Compilable)  # type: ignore[untyped-decorator]
def _type_in_a_kernel(compilable: Compilable, context: Any) -> Any:
    """Where compiled code calls a Compilable, Numba sees its compiled function."""
    return numba.typeof(compilable.compiled)


def _fingerprint(function: Callable[..., Any]) -> str:
    """A digest of all that goes into a function's compiled code.

    That is its file, and the constants, named tuples, kernels and helpers that the file imports by name.
    """
    parts: list[object] = [function.__module__, _source_digest(getfile(function))]
    for name, value in function.__globals__.items():
        if isinstance(value, int | float | np.generic | np.ndarray):
            parts.append((name, np.asarray(value).tolist()))
        elif isinstance(value, Compilable) and value.py_func.__module__ != function.__module__:
            parts.append((name, value.fingerprint))
        elif isinstance(value, type) and hasattr(value, "_fields"):
            parts.append((name, value._fields))
    return digest(parts)


@cache
def _source_digest(path: str) -> int:
    return zlib.crc32(Path(path).read_bytes())
