"""Who may make a request: keys, the guard against web pages, and the rate limit."""

import base64
import time
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.concurrency import run_in_threadpool

from schemas.errors import ForbiddenError, TooManyError
from schemas.names import quoted
from services.operations import keys
from services.operations.keys import Caller
from services.service import Service

_bearer = HTTPBearer(auto_error=False, description="A key from `baravard keys create`.")


class RateLimit:
    """A bucket of tokens for each owner, which holds and gains one second's worth."""

    def __init__(self, per_second: int) -> None:
        self._rate = per_second
        self._buckets: dict[str, tuple[float, float]] = {}

    def spend(self, owner: str, moment: float) -> None:
        """Take a token, or refuse the request."""
        tokens, then = self._buckets.get(owner, (self._rate, moment))
        tokens = min(tokens + (moment - then) * self._rate, self._rate)
        if tokens < 1:
            limit = f"max_requests_per_second is {self._rate:,}"
            raise TooManyError(f"Too many requests: the limit {limit}. Slow down.")
        self._buckets[owner] = tokens - 1, moment


async def _caller(
    request: Request, bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]
) -> Caller:
    service: Service = request.app.state.service
    sent = bearer.credentials if bearer else request.headers.get("x-api-key")
    caller = await run_in_threadpool(keys.identify, service, sent or _basic_password(request))
    if caller.is_anonymous and not service.settings.allow_anonymous:
        _require_local_host(request)
    if caller.is_anonymous or not sent:
        _require_same_origin(request)
    request.app.state.rate_limit.spend(caller.owner, time.monotonic())
    return caller


async def _reader(caller: Annotated[Caller, Depends(_caller)]) -> str:
    return caller.owner


async def _writer(caller: Annotated[Caller, Depends(_caller)]) -> str:
    if caller.read_only:
        raise ForbiddenError("This API key is read-only.", code="read_only_key")
    return caller.owner


def _basic_password(request: Request) -> str | None:
    """A browser sends the key as the password of its own sign-in box."""
    scheme, _, encoded = request.headers.get("authorization", "").partition(" ")
    try:
        user, _, password = base64.b64decode(encoded).decode().partition(":")
    except ValueError:
        return None
    return password or user if scheme.lower() == "basic" else None


def _require_local_host(request: Request) -> None:
    """A page whose own name has been pointed at 127.0.0.1 still sends that name as `Host`."""
    host = request.headers.get("host", "")
    name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
    if not keys.is_loopback(name):
        raise ForbiddenError(
            f"Without API keys the service answers only as localhost, not as {quoted(host)}.",
            code="forbidden_host",
        )


def _require_same_origin(request: Request) -> None:
    """A browser lets any page send a request, and adds a stored password, but names the page."""
    origin = request.headers.get("origin")
    try:
        is_same = origin is None or urlsplit(origin).netloc == request.headers.get("host")
    except ValueError:
        is_same = False
    if not is_same:
        detail = f"A web page at {quoted(origin)} may not call this service."
        raise ForbiddenError(detail, code="forbidden_origin")


# The owner of the request. Asking for one of these is what puts a route behind the access rules.
Reader = Annotated[str, Depends(_reader)]
Writer = Annotated[str, Depends(_writer)]
