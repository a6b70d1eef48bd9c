"""What routes ask for in their signatures."""

import re
from typing import Annotated

from fastapi import APIRouter, Depends, Header, Query, Request

from api.bodies import StrictRoute
from api.rendering import Renderers
from api.uploading import Uploads
from api.waiting import Waiter
from services.paging import Paging
from services.service import Service

LONGEST_WAIT_SECONDS = 300

_WAIT = re.compile(r'(?:^|[,\s])wait\s*=\s*"?([0-9]+(?:\.[0-9]+)?)', re.IGNORECASE)


def router(prefix: str, tag: str) -> APIRouter:
    """The router of one kind of resource."""
    return APIRouter(prefix=prefix, tags=[tag], route_class=StrictRoute)


# These are coroutines only so that FastAPI does not send each to a thread.
async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _waiter(request: Request) -> Waiter:
    waiter: Waiter = request.app.state.waiter
    return waiter


async def _renderers(request: Request) -> Renderers:
    renderers: Renderers = request.app.state.renderers
    return renderers


async def _uploads(request: Request) -> Uploads:
    uploads: Uploads = request.app.state.uploads
    return uploads


async def _paging(
    limit: Annotated[int, Query(ge=1, le=10_000, description="The most items to give.")] = 100,
    cursor: Annotated[
        str | None, Query(pattern=r"^[0-9]{1,18}$", description="A page's `next_cursor`.")
    ] = None,
) -> Paging:
    return Paging(limit, int(cursor) if cursor else None)


async def _patience(
    prefer: Annotated[
        str, Header(description="`wait=N`: answer when the work ends, or after N seconds.")
    ] = "",
) -> float:
    match = _WAIT.search(prefer)
    return min(float(match[1]), LONGEST_WAIT_SECONDS) if match else 0.0


TheService = Annotated[Service, Depends(_service)]
TheWaiter = Annotated[Waiter, Depends(_waiter)]
TheRenderers = Annotated[Renderers, Depends(_renderers)]
TheUploads = Annotated[Uploads, Depends(_uploads)]
PageWanted = Annotated[Paging, Depends(_paging)]
Patience = Annotated[float, Depends(_patience)]
IdempotencyKey = Annotated[
    str | None,
    Header(min_length=1, max_length=255, description="Makes it safe to send this request again."),
]
