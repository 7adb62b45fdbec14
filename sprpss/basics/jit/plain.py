"""Running a kernel as plain Python, and giving up where that takes too long.

Nobody can tell from a kernel's arguments how long it will run. So it gets a `range` that looks at the clock, and its
arrays are copied first: where it gives up, they are put back, and the compiled kernel starts afresh.
"""

import itertools
import math
import threading
import time
from collections.abc import Callable, Iterator
from functools import cache
from types import FunctionType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sprpss.basics import signals
from sprpss.basics.clock import plain_python

# Arguments with more elements than this, or a loop with more turns, are a job for compiled code.
_MOST_ELEMENTS, _MOST_TURNS = 1_000_000, 200_000
# Reading the processor's clock costs as much as a short loop, so only one short loop in so many does.
_LOOPS_PER_LOOK, _SHORT_LOOP_TURNS = 64, 1000


class GivenUpError(Exception):
    """The kernel has to be compiled. Its arguments are as they were."""


class _Watch(threading.local):
    # When this thread's attempt must give up, on its processor clock. Outside an attempt it is infinite.
    deadline = math.inf


_watch, _loops = _Watch(), itertools.count()


def run(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """What the compiled kernel would return.

    NumPy keeps a small integer small where Numba widens it. So an overflow is an error here, and never a wrong result.
    """
    with np.errstate(all="ignore", over="raise"):
        return _with_python_numbers(_twin(function)(*arguments))


def attempt(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """`run`, within the time that is left for plain Python."""
    arrays = list(_arrays(arguments))
    if plain_python.remaining() <= 0 or sum(array.size for array in arrays) > _MOST_ELEMENTS:
        raise GivenUpError
    started = time.thread_time()
    copies = [(array, array.copy()) for array in arrays if array.flags.writeable]
    _watch.deadline = started + plain_python.remaining()
    try:
        return run(function, arguments)
    except Exception as error:  # Python also refuses things that compiled code allows, such as a division by zero.
        for array, copy in copies:
            array[...] = copy
        raise GivenUpError from error
    finally:
        _watch.deadline = math.inf
        plain_python.spent += time.thread_time() - started


@cache
def _twin(function: FunctionType) -> FunctionType:
    """The same code, with a `range` that watches the clock, and with the twins of the kernels that it calls."""
    names = function.__globals__ | {"range": _watched_range}
    for name in function.__code__.co_names:
        if called := getattr(names.get(name), "py_func", None):
            names[name] = _twin(called)
    return FunctionType(function.__code__, names, argdefs=function.__defaults__)


def _watched_range(*bounds: int) -> range:
    turns = range(*bounds)
    if len(turns) > _MOST_TURNS and _watch.deadline < math.inf:
        raise TimeoutError
    if len(turns) > _SHORT_LOOP_TURNS or next(_loops) % _LOOPS_PER_LOOK == 0:
        signals.check()
        if time.thread_time() > _watch.deadline:
            raise TimeoutError
    return turns


def _arrays(value: Any) -> Iterator[NDArray[Any]]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple):
        for part in value:
            yield from _arrays(part)
    elif not (value is None or isinstance(value, int | float | np.generic)):
        raise GivenUpError  # It could not be put back.


def _with_python_numbers(value: Any) -> Any:
    """Numba returns an `int`, a `float` or a `bool` where NumPy has a type of its own."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, tuple):
        rebuild = getattr(value, "_make", tuple)
        return rebuild([_with_python_numbers(part) for part in value])
    return value
