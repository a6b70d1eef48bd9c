"""Answering from behind a reverse proxy, and to the pages of other sites."""

import ipaddress
from urllib.parse import urlsplit

from fastapi import FastAPI, Request
from starlette.datastructures import MutableHeaders
from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from api.query import IGNORED_HEADER
from schemas.paths import rooted, under_root
from services.settings import Settings

_FORWARDING_HEADERS = (
    "forwarded",
    "via",
    "x-forwarded-for",
    "x-forwarded-host",
    "x-forwarded-proto",
    "x-real-ip",
)
_EXPOSED_HEADERS = ("Content-Disposition", "Location", "Retry-After", IGNORED_HEADER)


def add_middleware(app: FastAPI, settings: Settings) -> None:
    """Apply the settings `root_path` and `cors_origins`."""
    app.add_middleware(_UnderRoot, root=settings.root_path)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["*"],
            allow_headers=["*"],
            expose_headers=_EXPOSED_HEADERS,
        )


def is_forwarded(request: Request, settings: Settings) -> bool:
    """Whether a request shows any sign of a proxy.

    Left to its defaults, nginx adds no header and sends our own address as `Host`. What gives it
    away is HTTP/1.0, which no browser or current library speaks.
    """
    return (
        request.scope["http_version"] == "1.0"
        or any(name in request.headers for name in _FORWARDING_HEADERS)
        or _is_from_trusted_proxy(request, settings)
    )


def public_host(request: Request, settings: Settings) -> str | None:
    """The host that the caller addressed. Only a trusted proxy may say that it was another."""
    forwarded = request.headers.get("x-forwarded-host")
    if forwarded and _is_from_trusted_proxy(request, settings):
        return forwarded.partition(",")[0].strip()  # Each further proxy appends its own.
    return request.headers.get("host")


def _is_from_trusted_proxy(request: Request, settings: Settings) -> bool:
    if not (settings.trusted_proxies and request.client):
        return False
    try:
        peer = ipaddress.ip_address(request.client.host)
    except ValueError:
        return False
    return any(peer in network for network in settings.trusted_proxies)


class _UnderRoot:
    """Takes a path with or without the root, since some proxies strip it and others do not."""

    def __init__(self, app: ASGIApp, root: str) -> None:
        self._app, self._root = app, root

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return

        async def send_rooted(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if location := headers.get("location"):
                    # A redirect names the scheme and host that we see, which are not the proxy's.
                    path = urlsplit(location)._replace(scheme="", netloc="").geturl()
                    headers["location"] = rooted(path)
            await send(message)

        with under_root(self._root):
            if self._root:
                scope = {**scope, "root_path": self._root, "path": rooted(scope["path"])}
            await self._app(scope, receive, send_rooted)
