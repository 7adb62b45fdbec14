"""One way to run many independent tasks: in this process, in processes of its own, or on a Dask cluster."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, BinaryIO, NamedTuple, Protocol, TypeVar, cast

from sprpss.basics import fields
from sprpss.basics.errors import InputError, SolverError

Context = TypeVar("Context")
Task = TypeVar("Task")
Result = TypeVar("Result")

MOST_JOBS = 1024
# A task that takes down this many workers is taken to be the cause.
ATTEMPTS = 4
CONNECT_SECONDS = 10
# Chunks under way for each worker: enough that one slow task leaves no worker idle, and few enough to stream.
_AHEAD = 32


@dataclass(frozen=True)
class Executor:
    """Where tasks run: on the Dask cluster at `scheduler`, or else in `jobs` processes. 0 or -1 means one per core."""

    jobs: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        jobs = fields.whole(self.jobs, "jobs", -1, MOST_JOBS)
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        object.__setattr__(self, "jobs", jobs if jobs > 0 else cores)

    @property
    def serial(self) -> bool:
        return self.jobs == 1 and self.scheduler is None

    @contextmanager
    def map(
        self, function: Callable[[Context, Task], Result], context: Context, tasks: Iterable[Task], *, chunk: int = 1
    ) -> Iterator[Iterator[Result]]:
        """Give `function(context, task)` for each task, in the order of the tasks, as the results come in.

        Workers must be able to import `function`. Each gets `context` once, and `chunk` tasks at a time. The tasks of
        a lost worker run again. An exception in a task is raised here. Leaving the `with` block stops all work.
        """
        if self.serial:
            yield (function(context, task) for task in tasks)
            return
        job = packed(partial(function, context))
        with closing(_Processes(job, self.jobs) if self.scheduler is None else _Cluster(job, self.scheduler)) as pool:
            yield _in_order(pool, iter(tasks), chunk)


class _Pool(Protocol):
    workers: int

    def submit(self, tasks: list[Any]) -> Callable[[], list[Any]]:
        """Start the tasks, and return the call that waits for their results."""

    def close(self) -> None: ...


def _in_order(pool: _Pool, tasks: Iterator[Any], chunk: int) -> Iterator[Any]:
    waiting: deque[Callable[[], list[Any]]] = deque()
    while some := list(islice(tasks, chunk)):
        waiting.append(pool.submit(some))
        if len(waiting) >= _AHEAD * pool.workers:
            yield from waiting.popleft()()
    while waiting:
        yield from waiting.popleft()()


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
        # In its own session a worker does not see Ctrl-C. The caller does, and stops it.
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)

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
        """Any thread may call this. One that is in `run` then gets a WorkerLostError."""
        self._process.kill()

    def stop(self) -> None:
        """Kill it, close its pipes, and wait for its end."""
        with suppress(OSError), self._process:
            self._process.kill()
        self._process.wait()


class _News(NamedTuple):
    content: Any


class _Processes:
    """A thread for each worker, which replaces it when it dies."""

    def __init__(self, job: bytes, workers: int) -> None:
        self.workers = workers
        self._job = job
        self._threads = ThreadPoolExecutor(workers)
        self._of_thread: dict[int, Worker] = {}
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, tasks: list[Any]) -> Callable[[], list[Any]]:
        # Pickled now, since the caller may change what the tasks refer to before a worker is free.
        return self._threads.submit(self._run, packed(tasks)).result

    def _run(self, tasks: bytes) -> list[Any]:
        thread = threading.get_ident()
        for _ in range(ATTEMPTS):
            worker = self._of_thread.get(thread) or self._start(thread)
            try:
                return worker.run(tasks)
            except WorkerLostError as error:
                status = str(error)
                with self._lock:
                    del self._of_thread[thread]
        raise SolverError(f"{ATTEMPTS} worker processes died on the same task, the last with {status}")

    def _start(self, thread: int) -> Worker:
        with self._lock:
            if self._closed:
                raise CancelledError
            self._of_thread[thread] = worker = Worker(self._job)
        return worker

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._of_thread.values():
                worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._of_thread.values():
            worker.stop()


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
    """A worker process. It ends when its input does, so it does not outlive a killed caller."""
    global _answers
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a solver prints must not mix with the answers.
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError), _answers:
        function = pickle.load(sys.stdin.buffer)
        while True:
            tasks = pickle.load(sys.stdin.buffer)
            try:
                answer = packed(_apply(function, tasks))
            except Exception as error:
                error.add_note(f"In a worker process:\n{traceback.format_exc()}")
                answer = pickle.dumps(error)
            _answer(answer)


def _apply(function: Callable[[Any], Any], tasks: list[Any]) -> list[Any]:
    return [function(task) for task in tasks]


def _apply_pickled(function: Callable[[Any], Any], tasks: bytes) -> bytes:
    """Dask looks into lists and tuples for tasks of its own, and rebuilds them. Bytes pass through as they are."""
    return packed(_apply(function, pickle.loads(tasks)))


class _Cluster:
    """A Dask cluster. The job is a task's result and not scattered data, so the scheduler can make it again."""

    def __init__(self, job: bytes, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("a scheduler needs Dask: install sprpss with its extra 'dask'") from None
        try:
            self._client = cast(Any, Client)(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {fields.shown(address)}: {error}") from None
        self.workers = max(2, sum(self._client.nthreads().values()))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            self._function = self._client.submit(pickle.loads, job, key=f"sprpss_job-{uuid.uuid4().hex}")

    def submit(self, tasks: list[Any]) -> Callable[[], list[Any]]:
        future = self._client.submit(_apply_pickled, self._function, pickle.dumps(tasks), pure=False)
        return partial(self._wait, future)

    def _wait(self, future: Any) -> list[Any]:
        from distributed import KilledWorker

        try:
            return list(pickle.loads(future.result()))
        except KilledWorker as error:
            raise SolverError(f"{error.allowed_failures + 1} Dask workers died on the same task") from None
        except CancelledError:
            raise SolverError("the Dask scheduler was lost, or cancelled the work") from None

    def close(self) -> None:
        self._client.close()
