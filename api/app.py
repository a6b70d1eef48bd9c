"""The FastAPI application, and the server that runs it."""

import gc
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from importlib.metadata import version
from typing import Any

import uvicorn
from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from api import openapi, proxies
from api.access import RateLimit
from api.problems import handle_errors
from api.rendering import Renderers
from api.routes import (
    batches,
    datasets,
    index,
    jobs,
    models,
    operations,
    results,
    schedules,
    webhooks,
)
from api.uploading import Uploads
from api.waiting import Waiter
from services.models.catalogue import added_names, find_model
from services.service import Service
from services.store.base import now


def create_app(service: Service, *, uploads_in_process: bool = False) -> FastAPI:
    """The application. Its documentation page loads nothing from outside.

    Uploads are read in other processes, unless those could not reach the database.
    """
    app = FastAPIOffline(
        title="Baravard",
        version=version("baravard"),
        summary="Econometric and equilibrium models as jobs over HTTP.",
        lifespan=_lifespan,
        redoc_url=None,
        static_url="/docs/static",
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service, app.state.waiter, app.state.started_at = service, Waiter(service), now()
    app.state.rate_limit = RateLimit(service.limits.max_requests_per_second)
    app.state.renderers = Renderers()
    in_process = uploads_in_process or service.database.is_in_memory
    app.state.uploads = Uploads(service, in_process=in_process)
    handle_errors(app)
    proxies.add_middleware(app, service.settings)
    for module in (
        jobs,
        results,
        datasets,
        models,
        batches,
        schedules,
        webhooks,
        operations,
        index,
    ):
        app.include_router(module.routes)
    app.webhooks.include_router(webhooks.sent)
    inferred = app.openapi

    @cache
    def document() -> dict[str, Any]:
        openapi.complete(found := inferred())
        return found

    app.openapi = document  # type: ignore[method-assign]
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    app.state.uploads.start()
    yield
    app.state.uploads.close()
    app.state.renderers.close()


def run_api(service: Service, listener: socket.socket) -> None:
    """Answer on a listening socket until a signal says to stop."""
    # Another package's faults should show at once. Our own entries wait for their first use.
    for name in added_names():
        find_model(name)
    config = uvicorn.Config(
        create_app(service),
        log_config=None,
        access_log=False,
        server_header=False,
        ws="none",
        proxy_headers=False,  # They would hide the peer's address from `api.proxies`.
        timeout_keep_alive=75,
        timeout_graceful_shutdown=2,
    )
    gc.freeze()  # Full collections would otherwise walk every imported object, and stall requests.
    uvicorn.Server(config).run([listener])
