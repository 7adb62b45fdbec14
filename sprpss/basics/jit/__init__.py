"""Kernels: functions on arrays that run as plain Python until they are worth compiling with Numba.

Start with `kernels`, which decides between the two ways. `plain` runs a kernel as Python, `cache` keeps compiled code
on disk, and `watching` tells the user of a compilation. docs/development/kernels.md has the rules for a new kernel.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from sprpss.basics.jit.kernels import CAN_COMPILE, Compilable, Kernel, PlainKernel
from sprpss.basics.jit.watching import watch_the_compiler

Function = TypeVar("Function", bound=Callable[..., Any])

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
# Unsigned, so that Numba leaves out its test for negative indices.
Indices = NDArray[np.uint32]
Flags = NDArray[np.bool_]
# In a kernel, this gives a literal or an unsigned number the type of every other `int`.
int64 = cast(Callable[[Any], int], np.int64)

watch_the_compiler()


def kernel(function: Function) -> Function:
    """A function that Python or another kernel calls. Once compiled, it is cached on disk and free of the GIL."""
    return cast(Function, Kernel(function) if CAN_COMPILE else PlainKernel(function, options={}, shortcuts={}))


def helper(function: Function) -> Function:
    """A small function for kernels to call, which allocates nothing. Called from Python, it is not compiled.

    It is built without reference counting, which would otherwise cost more than its body, and without the wrapper
    that Python would need to call it.
    """
    shortcuts = {"_nrt": False, "no_cpython_wrapper": True}
    return cast(Function, Compilable(function, options={"forceinline": True}, shortcuts=shortcuts))
