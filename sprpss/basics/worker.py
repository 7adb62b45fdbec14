"""A worker process: it gets pickled tasks on its standard input, and answers on its standard output."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any, BinaryIO, NamedTuple

from sprpss.basics.errors import SolverError


class WorkerLostError(SolverError):
    """A worker process ended before it answered."""


class Worker:
    """A process of our own that runs one function on task after task, and is fed through pipes.

    A pool from multiprocessing would run the caller's script again in each worker, and break as a whole with one loss.
    """

    def __init__(self, job: bytes) -> None:
        """`job` is the `packed` function."""
        code = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _serve; _serve()"
        command = [sys.executable, "-c", code, *map(str, sys.path)]
        self._unsent = [job]
        # In a group of its own, a worker does not see Ctrl-C. The caller does, and kills it with all that it started.
        own_group: dict[str, Any] = {"start_new_session": True}
        if sys.platform == "win32":
            own_group = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **own_group)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def run(self, tasks: bytes, listener: Callable[[Any], object] = lambda news: None) -> list[Any]:
        """The results of the `packed` tasks. The `listener` gets what the function says meanwhile with `tell`."""
        process, unsent = self._process, [*self._unsent, tasks]
        assert process.stdin is not None
        assert process.stdout is not None
        self._unsent = []
        try:
            process.stdin.writelines(unsent)
            process.stdin.flush()
            while isinstance(answer := pickle.loads(pickle.load(process.stdout)), _News):
                listener(answer.content)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.stop()
            raise WorkerLostError(f"status {process.returncode}") from None
        if isinstance(answer, BaseException):
            raise answer
        return list(answer)

    def kill(self) -> None:
        """End it, and any program that it has started.

        Any thread may call this. One that is in `run` then gets a WorkerLostError.
        """
        if not self.is_alive:
            return
        pid = self._process.pid
        with suppress(OSError):
            if sys.platform == "win32":  # There, ending a process leaves its children running. /T ends the whole tree.
                taskkill = os.path.join(os.environ.get("SYSTEMROOT", r"C:\Windows"), "System32", "taskkill.exe")
                subprocess.run([taskkill, "/F", "/T", "/PID", str(pid)], capture_output=True, check=False)
            else:
                os.killpg(pid, signal.SIGKILL)
        with suppress(OSError):
            self._process.kill()

    def stop(self) -> None:
        """Kill it, close its pipes, and wait for its end."""
        with suppress(OSError), self._process:
            self.kill()
        self._process.wait()


class _News(NamedTuple):
    content: Any


def packed(value: object) -> bytes:
    """A value on its way to or from a worker."""
    return pickle.dumps(value, pickle.HIGHEST_PROTOCOL)


# In a worker process, the pipe to its caller.
_answers: BinaryIO | None = None


def tell(news: object) -> None:
    """From a worker's function to the listener of `Worker.run`. In any other process, nobody listens."""
    if _answers is not None:
        _answer(packed(_News(news)))


def _answer(content: bytes) -> None:
    assert _answers is not None
    pickle.dump(content, _answers)
    _answers.flush()


def _serve() -> None:
    """Answer tasks until the caller closes the pipe or dies."""
    global _answers
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":  # Windows goes on naming a parent that has died.
        threading.Thread(target=_follow, args=(os.getppid(),), daemon=True).start()
    # The pipes get descriptors of their own, so that a task may redirect the standard ones.
    requests, _answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a solver prints must not mix with the answers.
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError), requests, _answers:
        function = pickle.load(requests)
        while True:
            tasks = pickle.load(requests)
            try:
                answer = packed([function(task) for task in tasks])
            except Exception as error:
                error.add_note(f"In a worker process:\n{traceback.format_exc()}")
                answer = pickle.dumps(error)
            _answer(answer)


def _follow(parent: int) -> None:
    """End this worker and its programs as soon as the caller has died, even in the middle of a task."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os.killpg(0, signal.SIGKILL)
