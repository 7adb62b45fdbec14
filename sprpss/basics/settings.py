"""The limits and options of one solve."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from sprpss.basics import fields, limits
from sprpss.basics.clock import Timer, clock, plain_python
from sprpss.basics.errors import InputError

# Told of each step of a solve, as (event name, its data). `sprpss explain` watches the solvers through this.
Observer = Callable[[str, Mapping[str, Any]], None]


@dataclass(frozen=True)
class Settings:
    """What every formulation and backend is told. The clock of `time_limit` starts when this is made."""

    time_limit: float | None = None
    threads: int | None = None
    # Write the solver's log to standard error.
    verbose: bool = False
    # The solver's own options, by its own names. Values from the command line arrive as text.
    options: Mapping[str, Any] = field(default_factory=dict)
    # In MiB.
    memory_limit: float = limits.DEFAULT_MEMORY_MIB
    observer: Observer | None = None
    started: float = field(default_factory=clock.now)
    # Counts from `started` up to `time_limit`.
    timer: Timer = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.time_limit is not None and self.time_limit != math.inf:
            fields.number(self.time_limit, "time limit", 0, 1e300)
        if self.threads is not None:
            object.__setattr__(self, "threads", fields.whole(self.threads, "threads", 1, 1024))
        fields.number(self.memory_limit, "memory limit in MiB", 1)
        if type(self.options) is not dict and not isinstance(self.options, Mapping):
            raise InputError(f"solver options: expected a mapping, found {fields.shown(self.options)}")
        object.__setattr__(self, "timer", Timer(self.time_limit, self.started))

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> "Settings":
        """The settings among the arguments of a public function, which hands over its `locals()`."""
        return cls(
            time_limit=arguments["time_limit"],
            threads=arguments["threads"],
            verbose=arguments["verbose"],
            options={} if arguments["options"] is None else arguments["options"],
            memory_limit=arguments["memory_limit"],
        )

    def restarted(self) -> "Settings":
        """The same settings with the clock at zero, for a solve that starts now."""
        plain_python.start_solve(self.time_limit)
        fresh, timer = object.__new__(Settings), Timer(self.time_limit)  # `replace` would check every field again.
        vars(fresh).update(vars(self), started=timer.started, timer=timer)
        return fresh

    def elapsed(self) -> float:
        """Seconds since the start, without those in which kernels were loaded or compiled."""
        return self.timer.elapsed()

    def remaining(self) -> float:
        """Seconds left: infinite without a limit, and never negative."""
        return self.timer.remaining()
