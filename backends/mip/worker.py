"""Calls in a process of their own, for solvers that nothing but a kill stops in time.

The process gets pickled calls on its standard input and answers on its standard output. It is kept for the next call.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TextIO, TypeVar, cast

from sprpss.backends.mip.running import run
from sprpss.basics.clock import Timer
from sprpss.basics.errors import SolverError

Answer = TypeVar("Answer")

_idle: list["subprocess.Popen[bytes]"] = []


def call(function: Callable[[], Answer], seconds: float | None = None, log: TextIO | None = None) -> Answer | None:
    """The result of a picklable function, or None if it takes more than `seconds`. Ctrl-C kills it."""
    worker, answers, patience = _worker(), [], Timer(seconds)

    def exchange() -> None:
        assert worker.stdin is not None
        assert worker.stdout is not None
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            pickle.dump(function, worker.stdin)
            worker.stdin.flush()
            answers.append(pickle.load(worker.stdout))

    try:
        run(exchange, lambda: _kill(worker), patience, log)
    except BaseException:
        _dismiss(worker)
        raise
    if not answers or not patience.remaining():
        _dismiss(worker)
    else:
        _idle.append(worker)
    if not answers and patience.remaining():
        raise SolverError("the solver's process ended without an answer; it may have run out of memory")
    answer, error = answers[0] if answers else (None, None)
    if error:
        raise error
    return cast(Answer | None, answer)


def _worker() -> "subprocess.Popen[bytes]":
    with suppress(IndexError):
        while (worker := _idle.pop()).poll() is not None:
            _dismiss(worker)
        return worker
    code = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _serve; _serve()"
    command = [sys.executable, "-c", code, *map(str, sys.path)]
    # In a group of its own, the worker hears no Ctrl-C, and so is still there to be killed with all that it started.
    pipe = subprocess.PIPE
    if sys.platform == "win32":
        return subprocess.Popen(command, stdin=pipe, stdout=pipe, creationflags=subprocess.CREATE_NEW_PROCESS_GROUP)
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, start_new_session=True)


def _kill(worker: "subprocess.Popen[bytes]") -> None:
    """End a worker, and with it any solver's program that it has started."""
    if worker.poll() is not None:
        return
    with suppress(OSError):
        if sys.platform == "win32":  # There, ending a process leaves its children running. /T ends the whole tree.
            taskkill = os.path.join(os.environ.get("SYSTEMROOT", r"C:\Windows"), "System32", "taskkill.exe")
            subprocess.run([taskkill, "/F", "/T", "/PID", str(worker.pid)], capture_output=True, check=False)
        else:
            os.killpg(worker.pid, signal.SIGKILL)
    with suppress(OSError):
        worker.kill()


def _dismiss(worker: "subprocess.Popen[bytes]") -> None:
    _kill(worker)
    with suppress(OSError), worker:
        pass


@atexit.register
def _dismiss_idle() -> None:
    while _idle:
        _dismiss(_idle.pop())


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def redirect(path: str, mode: str, *descriptors: int) -> None:
    """Within a worker, point file descriptors at a file."""
    sys.stdout.flush()
    with open(path, mode) as file:
        for descriptor in descriptors:
            os.dup2(file.fileno(), descriptor)


def _serve() -> None:
    """Answer calls until the caller closes the pipe or dies."""
    if sys.platform != "win32":  # Windows goes on naming a parent that has died.
        threading.Thread(target=_follow, args=(os.getppid(),), daemon=True).start()
    with os.fdopen(os.dup(0), "rb") as calls, os.fdopen(os.dup(1), "wb") as answers, suppress(EOFError):
        while True:
            redirect(os.devnull, "r+", 0, 1, 2)
            function = pickle.load(calls)
            try:
                answer: tuple[Any, Exception | None] = function(), None
            except Exception as error:
                answer = None, error
            pickle.dump(answer, answers)
            answers.flush()


def _follow(parent: int) -> None:
    """End this worker and its solver as soon as the caller has died."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os.killpg(0, signal.SIGKILL)
