"""What all the client's methods stand on: the connection, and the ids of things."""

import os
from typing import TYPE_CHECKING, Any, Self

from baravard.client.connection import Connection, path
from baravard.client.exports import ServiceExporter
from baravard.client.result import Result
from baravard.wire.jobs import Batch, Job
from baravard.wire.schedules import Schedule

if TYPE_CHECKING:
    pass

DEFAULT_URL = "http://127.0.0.1:8000"

Identified = str | Job | Result | Schedule | Batch
"""A thing, or its id. A schedule may also be given by its name."""


class BaseClient:
    """An open connection to a service."""

    def __init__(
        self,
        url: str | None = None,
        api_key: str | None = None,
        *,
        timeout: float = 300,
        retries: int = 4,
    ) -> None:
        self.url = url or os.environ.get("BARAVARD_URL") or DEFAULT_URL
        key = api_key or os.environ.get("BARAVARD_API_KEY")
        self._connection = Connection(self.url, key, timeout, retries)
        self._exporter, self._poll_seconds = ServiceExporter(self._connection), min(30, timeout / 2)
        self._send, self._items = self._connection.send, self._connection.items

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close its connections."""
        self._connection.http.close()

    def _get(self, *parts: str, **query: Any) -> Any:
        return self._send("GET", path(*parts), query=query).json()


def id_of(thing: Identified) -> str:
    """The id of a thing that may be given as its id."""
    return thing if isinstance(thing, str) else thing.id
