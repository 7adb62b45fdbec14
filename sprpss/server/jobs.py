"""What the workers run. A job turns a request's body into the content of its answer."""

import gc
import sys
import warnings
from collections.abc import Callable, Mapping
from http import HTTPStatus
from pathlib import Path
from typing import Any, NamedTuple

from sprpss.basics import limits
from sprpss.basics.clock import loaded
from sprpss.basics.errors import InputError
from sprpss.examples import bundled_warehouse
from sprpss.routing.run import route
from sprpss.routing.warehouse.layout_file import names_a_table
from sprpss.server.answers import HttpAnswer, failure, success
from sprpss.server.schema import RouteRequest, parsed
from sprpss.server.setup import Setup


class Call(NamedTuple):
    """A job with the body of the request that it is to answer."""

    job: Callable[[Setup, bytes], Any]
    body: bytes = b""


def answer(setup: Setup, call: Call) -> HttpAnswer:
    try:
        return success(call.job(setup, call.body))
    except InputError as error:
        return failure(HTTPStatus.UNPROCESSABLE_ENTITY, error)


def plan(setup: Setup, body: bytes, *, with_remaining: bool = False) -> dict[str, Any]:
    request = parsed(RouteRequest, body)
    layout = setup.layout if request.layout is None else without_paths(request.layout)
    routes = route(layout, request.stock, request.orders, **within_limits(setup, request.options))
    return routes.to_dict() | ({"remaining": routes.remaining()} if with_remaining else {})


def without_paths(layout: dict[str, Any]) -> dict[str, Any]:
    """A layout from a request. The library's own reader finds its paths, so no spelling of a key slips through."""
    if names_a_table(layout):
        raise InputError(
            "locations.table: a request cannot name a file; list the locations under `places`, "
            "or start the server with this layout as its --layout"
        )
    return layout


def within_limits(setup: Setup, options: Any) -> dict[str, Any]:
    """The keywords that a request gives, for `route`."""
    keywords: Mapping[str, Any] = {} if options is None else options.model_dump(exclude_unset=True)
    ceilings = {"search_time": setup.max_time, "time_limit": setup.max_time, "memory_limit": setup.max_memory}
    for keyword, most in ceilings.items():
        if (keywords.get(keyword) or 0) > most:
            message = f"{keyword}: {keywords[keyword]:g} is past this server's limit of {most:,}"
            raise InputError(message).at(field=keyword)
    return {"memory_limit": min(limits.DEFAULT_MEMORY_MIB, setup.max_memory), **keywords}


def warm_up(setup: Setup, body: bytes) -> None:
    """A worker's first job: load all that a usual request needs, and from then on keep to the limit of memory."""
    warnings.simplefilter("ignore")  # They are in the answers.
    layout, stock, orders = bundled_warehouse.FILES
    route(layout, stock, orders)
    # Carts are only imported. Forming some would hold up a first start, while their search compiles.
    loaded("sprpss.routing.output.carts")
    # The more old objects there are, the later Python collects them all. So freeze those of the libraries, and count
    # again without them.
    gc.collect()
    gc.freeze()
    gc.collect()
    _limit_memory(setup.max_memory)


def _limit_memory(mib: int) -> None:
    """Libraries reserve much that they never use, by the number of cores. So the limit counts on top of that."""
    if sys.platform == "linux":
        import resource

        data_pages = int(Path("/proc/self/statm").read_text().split()[5])
        most = data_pages * resource.getpagesize() + mib * 2**20
        _, ceiling = resource.getrlimit(resource.RLIMIT_DATA)
        if ceiling == resource.RLIM_INFINITY or most < ceiling:
            resource.setrlimit(resource.RLIMIT_DATA, (most, ceiling))
