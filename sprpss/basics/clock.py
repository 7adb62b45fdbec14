"""`Timer`, which keeps all time, and its clock, which stands still while code is loaded or compiled."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from types import ModuleType

from sprpss.basics.signals import held

# A solve ends within a second of its limit. The other half of that second is for finishing and checking the tour.
GRACE_SECONDS = 0.5
# How long a process runs kernels as plain Python before it compiles them, and the most of a time limit that this takes.
_PLAIN_SECONDS, _PLAIN_SHARE = 1.5, 0.1


class Clock:
    """A clock that can be stopped. One serves all threads, since Numba holds up the others while it compiles."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        # How many `stopped` blocks are under way.
        self._stops = 0
        # The seconds that it has stood still, and the time that it shows while it does. They change as one.
        self._state: tuple[float, float | None] = (0.0, None)

    def now(self) -> float:
        lost, standing = self._state
        return time.perf_counter() - lost if standing is None else standing

    def lost(self) -> float:
        """How long it has stood still, up to the last time that it went on."""
        return self._state[0]

    @contextmanager
    def stopped(self) -> Iterator[None]:
        """Stops may nest and overlap. The clock goes on once the last has ended."""
        with self._lock:
            self._stops += 1
            self._state = (self.lost(), self.now())
        try:
            yield
        finally:
            with self._lock:
                self._stops -= 1
                if not self._stops:
                    self._state = (time.perf_counter() - self.now(), None)


clock = Clock()


@cache
def loaded(module: str) -> ModuleType:
    """Import a module, with the clock stopped. A signal's exception waits: a half-imported library stays broken."""
    return held(clock.stopped()(import_module), module)


class OutOfTimeError(Exception):
    """The time limit and its grace are over, or will be before the next step can end."""


class Timer:
    """Counts the seconds since it was made, against the `seconds` that are allowed. None allows any number."""

    def __init__(self, seconds: float | None = None, started: float | None = None) -> None:
        self.seconds = math.inf if seconds is None else seconds
        self.started = self.now() if started is None else started

    def now(self) -> float:
        return clock.now()

    def elapsed(self) -> float:
        return self.now() - self.started

    def remaining(self) -> float:
        """Seconds left: infinite without a limit, and never negative."""
        return math.inf if self.seconds == math.inf else max(0.0, self.seconds - self.elapsed())

    def remaining_with_grace(self) -> float:
        """Seconds left for work without which there is no tour at all. They are negative once the grace is over too."""
        return math.inf if self.seconds == math.inf else self.seconds + GRACE_SECONDS - self.elapsed()

    def check(self, needed: float = 0.0) -> None:
        """Raise an OutOfTimeError unless the limit and its grace leave time for a step of `needed` seconds."""
        if self.remaining_with_grace() < needed:
            raise OutOfTimeError

    def share(self, share: float) -> "Timer":
        """A timer that starts now, with this share of the seconds that are left."""
        return Timer(None if self.seconds == math.inf else share * self.remaining())


class WallTimer(Timer):
    """A timer that also runs while code is loaded or compiled."""

    def now(self) -> float:
        return time.perf_counter()


class PlainPythonTimer(Timer):
    """A timer that runs only while kernels run as plain Python. Once it is over, they are compiled."""

    def __init__(self) -> None:
        self.spent, self._most = 0.0, _PLAIN_SECONDS
        super().__init__(self._most)

    def now(self) -> float:
        return self.spent

    def start_solve(self, time_limit: float | None) -> None:
        """Leave a solve nearly all of its time limit for compiled code."""
        self.seconds = self._most if time_limit is None else min(self._most, self.spent + _PLAIN_SHARE * time_limit)

    def end(self) -> None:
        """From now on, compile each kernel at its first call. This is for a job that is known to be large."""
        self.seconds = self._most = 0.0


plain_python = PlainPythonTimer()
