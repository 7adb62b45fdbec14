"""Running a solver's native code so that Ctrl-C and the time limit stop it, with its log on standard error."""

import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

from sprpss.basics.clock import Timer
from sprpss.basics.settings import Settings

_POLL_SECONDS = 0.05


@contextmanager
def log_file(settings: Settings) -> Iterator[TextIO | None]:
    """A file for the solver to write its log to, open for reading; None unless the solve is verbose.

    Solvers print to standard output or to a file, and redirecting standard output would affect every thread.
    """
    if not settings.verbose:
        yield None
        return
    with (
        tempfile.TemporaryDirectory(prefix="sprpss-", ignore_cleanup_errors=True) as folder,
        open(os.path.join(folder, "solver.log"), "w+", encoding="utf-8", errors="replace") as log,
    ):
        yield log


def run(work: Callable[[], object], stop: Callable[[], object], timer: Timer, log: TextIO | None) -> None:
    """Do `work` on a thread of its own, since Python sees Ctrl-C only while the main thread runs Python code.

    After Ctrl-C or the time limit, `stop` is called until the work ends. A second Ctrl-C gives up waiting.
    """
    done = threading.Event()
    errors: list[BaseException] = []

    def worker() -> None:
        try:
            work()
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    thread = threading.Thread(target=worker, name="sprpss-solver", daemon=True)
    try:
        thread.start()
        while not done.wait(_POLL_SECONDS) and timer.remaining():
            _relay(log)
    finally:
        while thread.is_alive() and not done.is_set():
            stop()
            done.wait(_POLL_SECONDS)
    thread.join()
    _relay(log)
    if errors:
        raise errors[0]


def _relay(log: TextIO | None) -> None:
    if log and (text := log.read()):
        print(text, end="", file=sys.stderr, flush=True)
