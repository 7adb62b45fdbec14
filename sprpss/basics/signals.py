"""An exception from a caller's signal handler, such as Ctrl-C or a time-out by SIGALRM, always reaches the caller.

Python runs a handler wherever the main thread happens to be. Numba crashes the process if one raises while a kernel
hands back its result, and libraries swallow such an exception or turn it into an error of their own. So while a
`guarded` function runs, each handler is called through a relay that notes what it raises. Code that an exception must
not break into, such as a kernel, is `held`: there the relay keeps the exception back until that code has returned.
"""

import _signal  # type: ignore[import-not-found]  # `signal` wraps this, and is many times slower.
from collections.abc import Callable
from functools import wraps
from itertools import compress
from threading import get_ident, main_thread
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_NUMBERS = range(1, _signal.NSIG)


class Interrupted(BaseException):
    """Unwinds code that would catch the handler's own exception. `held` puts that in its place."""


class _Guard:
    """The state of the `guarded` call under way. Only the main thread runs handlers, so only it changes this."""

    def __init__(self) -> None:
        # The main thread's identity while the relays are in place.
        self.thread: int | None = None
        # Whether a `held` function is running, and what a handler has raised.
        self.is_holding = False
        self.raised: BaseException | None = None
        # By the signal's number.
        self.relays: dict[int, _Relay] = {}

    def insert_relays(self) -> None:
        has_handler = map(callable, map(_signal.getsignal, _NUMBERS))
        for number in compress(_NUMBERS, has_handler):
            handler = _signal.getsignal(number)
            self.relays[number] = relay = handler if type(handler) is _Relay else _Relay(handler)
            try:
                _signal.signal(number, relay)
            except ValueError as error:
                if error is self.raised or "main" not in str(error):
                    raise
                return  # This is not the main interpreter, so no signal comes here.

    def remove_relays(self) -> None:
        while self.relays:
            number, relay = self.relays.popitem()
            if _signal.getsignal(number) is relay:
                _signal.signal(number, relay.handler)


_guard = _Guard()


class _Relay:
    """Stands in for one of the caller's handlers."""

    def __init__(self, handler: Callable[[int, Any], object]) -> None:
        self.handler = handler

    def __call__(self, number: int, frame: Any) -> None:
        try:
            self.handler(number, frame)
        except BaseException as error:
            if _guard.thread:
                _guard.raised = error
            if not _guard.is_holding:
                raise
        finally:
            if _guard.thread:
                _guard.insert_relays()  # A handler may have installed another one, or itself again.


def guarded(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Once a handler has raised, the function ends with that exception, whatever became of it on the way."""

    @wraps(function)
    def with_relays(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        if _guard.thread == get_ident() or get_ident() != main_thread().ident:
            return function(*arguments, **keywords)
        try:
            _guard.thread = get_ident()
            _guard.insert_relays()
            return function(*arguments, **keywords)
        finally:
            try:
                _guard.is_holding = True
                _guard.remove_relays()
            finally:
                raised = _guard.raised
                _guard.thread, _guard.is_holding, _guard.raised = None, False, None
            if raised is not None:
                raise raised

    return with_relays


def held(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call a function that no exception may break into. Handlers still run, but what they raise waits for its end.

    This costs next to nothing within a `guarded` function, and a few microseconds elsewhere.
    """
    if _guard.thread != get_ident():
        is_main = get_ident() == main_thread().ident
        return _guarded_and_held(function, *arguments) if is_main else function(*arguments)
    if _guard.is_holding:
        return function(*arguments)
    try:
        _guard.is_holding = True
        return function(*arguments)
    finally:
        _guard.is_holding = False
        if _guard.raised is not None:
            raise _guard.raised


_guarded_and_held = guarded(held)


def has_raised() -> bool:
    """Whether a handler's exception is on its way to the caller of this thread."""
    return _guard.raised is not None and get_ident() == _guard.thread


def check() -> None:
    """For a long function that is `held`: give up here, where that is safe, if a handler has raised."""
    if has_raised():
        raise Interrupted


def handler_of(number: int) -> Any:
    """What `signal.getsignal` would give if there were no relays."""
    handler = _signal.getsignal(number)
    return handler.handler if type(handler) is _Relay else handler
