"""The paths that the server answers."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import partial
from http import HTTPStatus
from importlib import metadata
from typing import Annotated, Any

from fastapi import FastAPI, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import StreamingResponse
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from sprpss.server import jobs
from sprpss.server.answers import HttpAnswer, failure, success
from sprpss.server.gate import Access, Gate, response, too_large
from sprpss.server.jobs import Call
from sprpss.server.office import page, steps
from sprpss.server.pool import WorkerPool
from sprpss.server.schema import Failure, Health, Plan, RouteRequest
from sprpss.server.setup import Setup

_SECONDS_TO_SEND = 60
_SCHEMAS = "#/components/schemas/"
_FAILURES = {
    401: "The token is missing or wrong",
    403: "The Host or the Origin is foreign",
    408: "The request did not arrive in time",
    413: "Past the limit of size or of memory",
    415: "The Content-Type is not application/json",
    422: "Bad input",
    500: "The worker died, or sprpss failed",
    503: "Too many requests are waiting",
    504: "Past the limit of time",
}


def application(setup: Setup, access: Access, when_ready: Callable[[], None]) -> FastAPI:
    pool = WorkerPool(setup)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        async with pool.running():
            when_ready()
            yield

    # FastAPI's own pages of docs would load scripts from the internet.
    app = FastAPI(title="sprpss", version=metadata.version("sprpss"), lifespan=lifespan, docs_url=None, redoc_url=None)
    app.add_middleware(Gate, setup=setup, access=access)
    for kind in (HTTPException, RequestValidationError, ClientDisconnect, _RefusedError):
        app.add_exception_handler(kind, _as_failure)

    _add_api(app, setup, pool)
    _add_office(app, setup, access, pool)
    _complete_schema(app.openapi(), access)
    return app


def _add_api(app: FastAPI, setup: Setup, pool: WorkerPool) -> None:
    @app.post(
        "/v1/route",
        operation_id="route",
        response_model=Plan,
        responses={status: {"model": Failure, "description": meaning} for status, meaning in _FAILURES.items()},
    )
    async def route(
        request: Request, remaining: Annotated[bool, Query(description="Also give the stock that is left.")] = False
    ) -> Response:
        """Plan the tours for a wave of orders."""
        call = Call(partial(jobs.plan, with_remaining=remaining), await _body(request, setup))
        return await _answered(pool, call, request)

    @app.get("/healthz", operation_id="health")
    async def health() -> Health:
        """Whether the server is up. It waits for no worker."""
        return Health()


def _add_office(app: FastAPI, setup: Setup, access: Access, pool: WorkerPool) -> None:
    @app.get("/", include_in_schema=False)
    async def office() -> Response:
        shown = response(HttpAnswer(HTTPStatus.OK, page.markup(setup, needs_token=bool(access.token))), "text/html")
        shown.headers["Content-Security-Policy"] = page.content_policy()
        return shown

    @app.get("/office.js", include_in_schema=False)
    async def script() -> Response:
        return response(HttpAnswer(HTTPStatus.OK, page.script()), "text/javascript")

    @app.get("/office/example", include_in_schema=False)
    async def example() -> Response:
        return response(success(page.example()))

    @app.post("/office/check", include_in_schema=False)
    async def check(request: Request) -> Response:
        return await _answered(pool, Call(steps.check, await _body(request, setup)), request)

    @app.post("/office/plan", include_in_schema=False)
    async def plan(request: Request) -> Response:
        call = Call(steps.plan, await _body(request, setup))
        return StreamingResponse(_with_progress(pool, call), media_type="application/x-ndjson")


class _RefusedError(Exception):
    def __init__(self, answer: HttpAnswer) -> None:
        self.answer = answer


async def _body(request: Request, setup: Setup) -> bytes:
    """The body as it came. A worker parses it, since that would keep this process from its other requests."""
    body = bytearray()
    try:
        async with asyncio.timeout(min(_SECONDS_TO_SEND, setup.max_time)):
            async for chunk in request.stream():
                body += chunk
                if len(body) > setup.max_size * 2**20:  # It came without its length.
                    raise _RefusedError(too_large(setup))
    except TimeoutError:
        raise _RefusedError(failure(HTTPStatus.REQUEST_TIMEOUT, "the request did not arrive in time")) from None
    return bytes(body)


async def _answered(pool: WorkerPool, call: Call, request: Request) -> Response:
    """A caller that hangs up ends the work."""
    work = asyncio.create_task(pool.answer(call))
    hang_up = asyncio.ensure_future(request.receive())
    try:
        await asyncio.wait([work, hang_up], return_when=asyncio.FIRST_COMPLETED)
        if not work.done():
            raise ClientDisconnect
        return response(work.result())
    finally:
        work.cancel()
        hang_up.cancel()


async def _with_progress(pool: WorkerPool, call: Call) -> AsyncIterator[bytes]:
    """A line of JSON for each piece of news, and then one with the answer. Starlette cancels it at a hang-up."""
    news: asyncio.Queue[Any] = asyncio.Queue()
    work = asyncio.create_task(pool.answer(call, news.put_nowait))
    work.add_done_callback(lambda _: news.put_nowait(None))
    try:
        while (piece := await news.get()) is not None:
            yield success(piece).body + b"\n"
        yield work.result().body + b"\n"
    finally:
        work.cancel()


async def _as_failure(request: Request, error: Exception) -> Response:
    """Every failure has the same form."""
    if isinstance(error, _RefusedError):
        return response(error.answer)
    if isinstance(error, HTTPException):
        refusal = response(failure(HTTPStatus(error.status_code), error.detail.lower()))
        refusal.headers.update(error.headers or {})
        return refusal
    if isinstance(error, RequestValidationError):
        fault = error.errors()[0]
        return response(failure(HTTPStatus.UNPROCESSABLE_ENTITY, f"{fault['loc'][-1]}: {fault['msg'].lower()}"))
    return response(failure(HTTPStatus.BAD_REQUEST, "the caller hung up"))


def _complete_schema(schema: dict[str, Any], access: Access) -> None:
    """Add what FastAPI never sees: the body of a request, and the token. It serves this very object."""
    request = RouteRequest.model_json_schema(ref_template=_SCHEMAS + "{model}")
    components, operation = schema["components"], schema["paths"]["/v1/route"]["post"]
    components["schemas"] |= request.pop("$defs") | {"RouteRequest": request}
    content = {"application/json": {"schema": {"$ref": _SCHEMAS + "RouteRequest"}}}
    operation["requestBody"] = {"required": True, "content": content}
    if access.token:
        components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        operation["security"] = [{"token": []}]
