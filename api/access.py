"""Who may make a request: keys, the guard against web pages, and the rate limit."""

import base64
import time
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.concurrency import run_in_threadpool

from api.proxies import is_forwarded, public_host
from schemas.errors import ForbiddenError, TooManyError
from schemas.names import quoted
from services.operations import keys
from services.operations.keys import Caller
from services.service import Service
from services.settings import Settings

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
        _require_no_proxy(request, service.settings)
    if caller.is_anonymous or not sent:
        _require_same_origin(request, service.settings)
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


def _require_no_proxy(request: Request, settings: Settings) -> None:
    """A proxy on this machine makes every caller look local."""
    if is_forwarded(request, settings):
        raise ForbiddenError(
            "Without API keys the service answers nothing that comes through a proxy, or in "
            "HTTP/1.0 as from nginx. Make a key with `baravard keys create`, or set "
            "BARAVARD_ALLOW_ANONYMOUS=true if anyone who can connect may do anything.",
            code="forbidden_host",
        )


def _require_same_origin(request: Request, settings: Settings) -> None:
    """A browser lets any page send a request, and adds a stored password, but names the page."""
    origin = request.headers.get("origin")
    # No page can set `Sec-Fetch-Site`, and it holds whatever a proxy has made of `Host`.
    if origin is None or request.headers.get("sec-fetch-site") == "same-origin":
        return
    try:
        is_same = urlsplit(origin).netloc == public_host(request, settings)
    except ValueError:
        is_same = False
    if not (is_same or origin in settings.cors_origins):
        raise ForbiddenError(
            f"A web page at {quoted(origin)} may not call this service. If it should, the "
            "operator can name it in BARAVARD_CORS_ORIGINS.",
            code="forbidden_origin",
        )


# The owner of the request. Asking for one of these is what puts a route behind the access rules.
Reader = Annotated[str, Depends(_reader)]
Writer = Annotated[str, Depends(_writer)]
