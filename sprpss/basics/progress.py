"""Progress on standard error, for a step that turns out to be long."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar, cast

from sprpss.basics.clock import clock

Item = TypeVar("Item")

# In seconds: the delay before the first sign of progress, and the interval between two.
_TERMINAL_DELAY, _TERMINAL_INTERVAL = 1, 0.2
_LOG_DELAY, _LOG_INTERVAL = 10, 10
# Told of a step and the share of it that is done, in place of standard error.
_listener: ContextVar[Callable[[str, float], None] | None] = ContextVar("listener", default=None)


@contextmanager
def progress_to(listener: Callable[[str, float], None]) -> Iterator[None]:
    """Within the block, all progress goes to the listener."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def with_progress(items: Iterable[Item], total: int, step: str, unit: str = "orders") -> Iterable[Item]:
    return cast(Iterable[Item], _bar(step, iterable=items, total=total, unit=f" {unit}", miniters=1))


@contextmanager
def shares_done(step: str, shown: bool = True) -> Iterator[Callable[[float], None]]:
    """For a step without items to count: a function to call with each further share of it that is done."""
    if not shown:
        yield lambda share: None
        return
    with _bar(step, total=1, miniters=0, bar_format="{l_bar}{bar}| [{elapsed}<{remaining}]") as bar:
        lost = clock.lost()

        def done(share: float) -> None:
            nonlocal lost
            if clock.lost() != lost:  # Code was compiled, which says nothing of the time that is left.
                lost = clock.lost()
                bar.unpause()
            bar.update(min(share, 1 - bar.n))

        yield done


def _bar(step: str, **options: Any) -> Any:
    from tqdm import tqdm

    if (listening := _listener.get()) is not None:
        listener = listening

        class Telling(tqdm):  # type: ignore[misc]
            monitor_interval = 0  # The monitor is a thread, which would write beside this one.

            def display(self, msg: str | None = None, pos: int | None = None) -> None:
                listener(step, self.n / (self.total or 1))

        return Telling(leave=False, mininterval=_TERMINAL_INTERVAL, **options)
    terminal = sys.stderr.isatty()
    delay, interval = (_TERMINAL_DELAY, _TERMINAL_INTERVAL) if terminal else (_LOG_DELAY, _LOG_INTERVAL)
    return tqdm(desc=step, leave=not terminal, delay=delay, mininterval=interval, **options)
