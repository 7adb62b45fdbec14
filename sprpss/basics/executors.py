"""One way to run many independent tasks: in this process, in processes of its own, or on a Dask cluster."""

import os
import pickle
import threading
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, Protocol, TypeVar, cast

from sprpss.basics import fields
from sprpss.basics.errors import InputError, SolverError
from sprpss.basics.worker import Worker, WorkerLostError, packed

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
        with closing(_Processes(job, self.jobs) if self.scheduler is None else _Cluster(job, self.scheduler)) as runner:
            yield _in_order(runner, iter(tasks), chunk)


class _Runner(Protocol):
    """Processes of our own, or a cluster."""

    workers: int

    def submit(self, tasks: list[Any]) -> Callable[[], list[Any]]:
        """Start the tasks, and return the call that waits for their results."""

    def close(self) -> None: ...


def _in_order(runner: _Runner, tasks: Iterator[Any], chunk: int) -> Iterator[Any]:
    waiting: deque[Callable[[], list[Any]]] = deque()
    while some := list(islice(tasks, chunk)):
        waiting.append(runner.submit(some))
        if len(waiting) >= _AHEAD * runner.workers:
            yield from waiting.popleft()()
    while waiting:
        yield from waiting.popleft()()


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


def _apply_pickled(function: Callable[[Any], Any], tasks: bytes) -> bytes:
    """Dask looks into lists and tuples for tasks of its own, and rebuilds them. Bytes pass through as they are."""
    return packed([function(task) for task in pickle.loads(tasks)])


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
