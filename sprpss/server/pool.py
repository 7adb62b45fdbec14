"""Warm workers that requests take turns on. One that dies, or that is given up on, is replaced."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from functools import partial
from http import HTTPStatus
from typing import Any

from sprpss.basics.worker import Worker, WorkerLostError, packed
from sprpss.server.answers import HttpAnswer, failure
from sprpss.server.jobs import Call, answer, warm_up
from sprpss.server.setup import Setup

_log = logging.getLogger("uvicorn.error")
_SECONDS_BETWEEN_STARTS = 2


class WorkerPool:
    """Only the event loop calls its methods. Threads do nothing but wait for the workers."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self._job = setup, packed(partial(answer, setup))
        self._workers: set[Worker] = set()
        # The last one back goes first, since it has the floor and the kernels at hand.
        self._idle: asyncio.LifoQueue[Worker] = asyncio.LifoQueue()
        self._replacing: set[asyncio.Task[None]] = set()
        # The thread of a killed worker may still be at its end while the next one starts.
        self._threads = ThreadPoolExecutor(2 * setup.workers)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        try:
            await asyncio.gather(*(self._start() for _ in range(self._setup.workers)))
            yield
        finally:
            for replacement in self._replacing:
                replacement.cancel()
            for worker in self._workers:
                worker.kill()
            self._threads.shutdown()
            for worker in self._workers:
                worker.stop()

    async def answer(self, call: Call, listener: Callable[[Any], object] = lambda news: None) -> HttpAnswer:
        """The `listener` is told of the progress. Cancelling this ends the work."""
        setup = self._setup
        try:
            async with asyncio.timeout(setup.max_time):
                return await self._on_a_worker(call, listener)
        except TimeoutError:
            message = f"no plan within the limit of {setup.max_time} s; send fewer orders, or limit the search's time"
            return failure(HTTPStatus.GATEWAY_TIMEOUT, message)
        except MemoryError:
            message = f"the request needs more memory than the limit of {setup.max_memory:,} MiB"
            return failure(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, message)
        except WorkerLostError as error:
            _log.error("A worker died, with %s", error)
            return failure(HTTPStatus.INTERNAL_SERVER_ERROR, f"the worker process died, with {error}")
        except Exception as error:
            _log.exception("A request failed")
            return failure(HTTPStatus.INTERNAL_SERVER_ERROR, f"{type(error).__name__}: {error}")

    async def _on_a_worker(self, call: Call, listener: Callable[[Any], object]) -> HttpAnswer:
        while not (worker := await self._idle.get()).is_alive:
            self._replace(worker)
        try:
            found = await self._run(worker, call, listener)
        except BaseException:  # It is still at work, or in a state that nobody has planned for.
            self._replace(worker)
            raise
        self._idle.put_nowait(worker)
        return found

    async def _run(self, worker: Worker, call: Call, listener: Callable[[Any], object]) -> HttpAnswer:
        loop = asyncio.get_running_loop()

        def in_the_loop(news: Any) -> None:
            loop.call_soon_threadsafe(listener, news)

        found: list[HttpAnswer] = await loop.run_in_executor(self._threads, worker.run, packed([call]), in_the_loop)
        return found[0]

    async def _start(self) -> None:
        self._workers.add(worker := Worker(self._job))
        try:
            await self._run(worker, Call(warm_up), lambda news: None)
        except Exception:
            await self._stop(worker)
            raise
        self._idle.put_nowait(worker)

    async def _stop(self, worker: Worker) -> None:
        await asyncio.get_running_loop().run_in_executor(self._threads, worker.stop)
        self._workers.discard(worker)

    def _replace(self, worker: Worker) -> None:
        async def replace() -> None:
            await self._stop(worker)
            while True:
                try:
                    return await self._start()
                except Exception:
                    _log.exception("A worker did not start")
                    await asyncio.sleep(_SECONDS_BETWEEN_STARTS)

        worker.kill()
        self._replacing.add(replacement := asyncio.create_task(replace()))
        replacement.add_done_callback(self._replacing.discard)
