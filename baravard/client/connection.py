"""Requests that are retried while that is safe, and problems as exceptions."""

import json
import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any
from urllib.parse import quote, urlsplit

import httpx
from pydantic import ValidationError

from baravard.client.errors import ApiError, ClientError
from baravard.client.requests import plain
from baravard.wire.errors import Problem

_WORTH_RETRYING = (429, 502, 503, 504)
_LONGEST_PAUSE_SECONDS = 10
_PIECE_BYTES = 2**20

OnProgress = Callable[[int, int], None]
"""Is told how many bytes or rows have been moved, and how many there are."""


def path(*parts: object) -> str:
    """A path under /v1, whatever characters its parts hold."""
    return "/v1/" + "/".join(quote(str(part), safe="") for part in parts)


class _CountedBody:
    """A body in pieces. Unlike a generator, it starts again when its request is retried."""

    def __init__(self, content: bytes, on_progress: OnProgress) -> None:
        self._content, self._on_progress = content, on_progress

    def __iter__(self) -> Iterator[bytes]:
        size = len(self._content)
        for start in range(0, size, _PIECE_BYTES):
            yield self._content[start : start + _PIECE_BYTES]
            self._on_progress(min(start + _PIECE_BYTES, size), size)


class Connection:
    """The HTTP side of a client."""

    def __init__(self, url: str, api_key: str | None, timeout: float, retries: int) -> None:
        is_local = urlsplit(url).hostname in ("localhost", "127.0.0.1", "::1")
        headers = {"Authorization": f"Bearer {api_key.strip()}"} if api_key else {}
        # A proxy in the environment could not reach this machine's loopback.
        self.http = httpx.Client(
            base_url=url, headers=headers, timeout=timeout, trust_env=not is_local
        )
        self._retries = retries

    def send(
        self,
        method: str,
        target: str,
        *,
        query: Mapping[str, Any] | None = None,
        body: Any = None,
        headers: Mapping[str, str] | None = None,
        repeatable: bool = True,
        on_progress: OnProgress | None = None,
    ) -> httpx.Response:
        """Send bytes or JSON. Unless it is `repeatable`, it is retried only if it never left."""
        sent = dict(headers or {})
        if body is not None and not isinstance(body, bytes):
            body = json.dumps(body, default=plain).encode()
            sent["Content-Type"] = "application/json"
        if on_progress:
            sent["Content-Length"] = str(len(body))
            body = _CountedBody(body, on_progress)
        given = {name: value for name, value in (query or {}).items() if value is not None}
        request = self.http.build_request(method, target, params=given, content=body, headers=sent)
        for attempt in range(self._retries + 1):
            may_retry, pause = attempt < self._retries, 0.25 * 2**attempt
            try:
                reply = self.http.send(request)
            except httpx.TransportError as error:
                if not (may_retry and (repeatable or isinstance(error, httpx.ConnectError))):
                    raise self._unreachable(error) from None
            else:
                if not (may_retry and repeatable and reply.status_code in _WORTH_RETRYING):
                    break
                asked = reply.headers.get("retry-after", "")
                pause = float(asked) if asked.isdecimal() else pause
            time.sleep(min(pause, _LONGEST_PAUSE_SECONDS))
        if not reply.is_success:
            raise ApiError(_problem(reply))
        return reply

    def items(self, target: str, most: int | None = None, **query: Any) -> Iterator[Any]:
        """The items of a list, up to `most`."""
        for page in self.pages(target, most, **query):
            yield from page

    def pages(self, target: str, most: int | None = None, **query: Any) -> Iterator[list[Any]]:
        """The same, as the service hands them over."""
        left = float("inf") if most is None else most
        while left > 0:
            page = self.send("GET", target, query=query | {"limit": min(left, 10_000)}).json()
            yield page["items"]
            query["cursor"] = page["next_cursor"]
            left = left - len(page["items"]) if page["next_cursor"] else 0

    def _unreachable(self, error: Exception) -> ClientError:
        address = self.http.base_url.copy_with(username=None, password=None)
        detail = f"Cannot reach {address} ({error}). Start `baravard serve`, or set BARAVARD_URL."
        return ClientError(detail, code="unreachable")


def _problem(reply: httpx.Response) -> Problem:
    try:
        return Problem.model_validate_json(reply.content)
    except ValidationError:
        detail = f"The server answered {reply.status_code} {reply.reason_phrase}."
        return Problem(
            title=reply.reason_phrase, status=reply.status_code, code="http_error", detail=detail
        )
