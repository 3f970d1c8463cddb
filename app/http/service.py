"""Puts the service together, and runs it."""

import logging
import sys
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from types import FrameType

import uvicorn
from fastapi import FastAPI
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from app.catalogue import ENTRIES
from app.http import health, problems
from app.http.openapi import description
from app.http.responses import error_response
from app.pool import Pool
from app.settings import Settings
from solvers.core.errors import MaintoptError

log = logging.getLogger("maintopt")


def warm_up() -> None:
    """Load every problem and compile its kernels, so that first requests do not wait for that."""
    description()
    for entry in ENTRIES:
        if entry.problem.warm:
            try:
                entry.problem.warm()
            except Exception:
                log.exception("could not warm up %s", entry.name)


def create_app(settings: Settings | None = None) -> FastAPI:
    settings = settings or Settings()

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        # Before any worker runs: threads that import the same packages at once can deadlock.
        for entry in ENTRIES:
            entry.load()
        if settings.warm_up:
            threading.Thread(target=warm_up, name="warm-up", daemon=True).start()
        yield

    app: FastAPI = FastAPIOffline(
        title="maintopt",
        lifespan=lifespan,
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None, "docExpansion": "none", "defaultModelsExpandDepth": 0},
    )
    app.openapi = description  # type: ignore[method-assign]
    app.state.pool = Pool(settings.workers, settings.queue_size, settings.limits())
    app.router.routes[:0] = [*health.ROUTES, *problems.ROUTES]
    for kind in (MaintoptError, HTTPException, ClientDisconnect, Exception):
        app.add_exception_handler(kind, error_response)
    return app


def serve(host: str, port: int, settings: Settings) -> None:
    """Serve until interrupted; requests under way are then answered with their best so far."""
    app = create_app(settings)

    class Server(uvicorn.Server):
        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            app.state.pool.stop_all()
            super().handle_exit(sig, frame)

    # Hand the GIL back sooner than every 5 ms, so that the event loop stays prompt beside busy solvers.
    sys.setswitchinterval(0.001)
    Server(uvicorn.Config(app, host=host, port=port, timeout_graceful_shutdown=20)).run()
