"""Calls in a worker process, for solvers that nothing but a kill stops in time. It is kept for the next call."""

import atexit
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TextIO, TypeVar

from sprpss.backends.mip.running import run
from sprpss.basics.clock import Timer
from sprpss.basics.errors import SolverError
from sprpss.basics.worker import Worker, WorkerLostError, packed

Answer = TypeVar("Answer")

_idle: list[Worker] = []


def call(function: Callable[[], Answer], seconds: float | None = None, log: TextIO | None = None) -> Answer | None:
    """The result of a picklable function, or None if it takes more than `seconds`. Ctrl-C kills it."""
    worker, patience = _worker(), Timer(seconds)
    answers: list[Answer] = []

    def exchange() -> None:
        with suppress(WorkerLostError):
            answers.extend(worker.run(packed([function])))

    try:
        run(exchange, worker.kill, patience, log)
    except BaseException:
        worker.stop()
        raise
    in_time = patience.remaining() > 0
    if answers and in_time:
        _idle.append(worker)
    else:
        worker.stop()
    if not answers and in_time:
        raise SolverError("the solver's process ended without an answer; it may have run out of memory")
    return answers[0] if answers else None


def _worker() -> Worker:
    with suppress(IndexError):
        while not (worker := _idle.pop()).is_alive:
            worker.stop()
        return worker
    return Worker(packed(_silently))


@atexit.register
def _stop_idle() -> None:
    while _idle:
        _idle.pop().stop()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def _silently(function: Callable[[], Answer]) -> Answer:
    redirect(os.devnull, "r+", 0, 1, 2)
    return function()


def redirect(path: str, mode: str, *descriptors: int) -> None:
    """Within a worker, point file descriptors at a file."""
    sys.stdout.flush()
    with open(path, mode) as file:
        for descriptor in descriptors:
            os.dup2(file.fileno(), descriptor)
