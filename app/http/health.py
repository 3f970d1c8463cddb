"""Routes that say how the service is. They stay on the event loop, so busy workers cannot delay them."""

from typing import Literal

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from app.http.responses import json_response
from maintopt import __version__
from solvers.core.spec import Model


class Health(Model):
    """The process is alive."""

    status: Literal["ok"]
    """Always `ok`."""
    version: str
    """Version of maintopt."""
    workers: int
    """Requests that can be solved at once. Unit: count."""
    busy: int
    """Requests being solved. Unit: count."""
    queued: int
    """Requests waiting for a worker. Unit: count."""


async def health(request: Request) -> Response:
    pool = request.app.state.pool
    busy = min(pool.load, pool.workers)
    state = Health(status="ok", version=__version__, workers=pool.workers, busy=busy, queued=pool.load - busy)
    return json_response(request, state.model_dump())


ROUTES = [Route("/health", health)]
