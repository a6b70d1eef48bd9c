"""The client for asyncio. Each method runs that of `Client` in a thread, so both behave alike."""

import asyncio
import contextvars
import functools
import threading
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

import httpx

from baravard.client.client import Client

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_CALLS_AT_ONCE = 100  # As many as httpx keeps connections for.
_POLL_SECONDS = 2  # Also the longest that a cancelled wait keeps its thread.

_abandoned: contextvars.ContextVar[threading.Event] = contextvars.ContextVar("abandoned")


def _awaitable(
    method: Callable[Concatenate[Client, Arguments], Answer],
) -> Callable[Concatenate["AsyncClient", Arguments], Coroutine[Any, Any, Answer]]:
    @functools.wraps(method)
    async def call(
        self: "AsyncClient", /, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Answer:
        context, abandoned = contextvars.copy_context(), threading.Event()
        context.run(_abandoned.set, abandoned)
        work = functools.partial(method, self._client, *args, **kwargs)
        try:
            return await asyncio.get_running_loop().run_in_executor(
                self._threads, context.run, work
            )
        finally:
            abandoned.set()

    return call


def _stop_if_abandoned(_: httpx.Request) -> None:
    """A thread cannot be cancelled, so it stops itself before its next request."""
    abandoned = _abandoned.get(None)
    if abandoned and abandoned.is_set():
        raise asyncio.CancelledError


class AsyncClient:
    """`Client` with methods to await. Cancelling a wait leaves the job running.

    An `on_progress` is called in another thread. A `Result` is the usual one, whose exports block.
    """

    def __init__(
        self,
        url: str | None = None,
        api_key: str | None = None,
        *,
        timeout: float = 300,
        retries: int = 4,
    ) -> None:
        self._client = Client(url, api_key, timeout=timeout, retries=retries)
        self._client._poll_seconds = min(self._client._poll_seconds, _POLL_SECONDS)
        self._client._connection.http.event_hooks["request"].append(_stop_if_abandoned)
        self._threads = ThreadPoolExecutor(_CALLS_AT_ONCE, "baravard")
        self.url = self._client.url

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Close its connections, once the calls in hand have ended."""
        await asyncio.to_thread(self._threads.shutdown, cancel_futures=True)
        self._client.close()

    models = _awaitable(Client.models)
    model = _awaitable(Client.model)
    upload = _awaitable(Client.upload)
    append = _awaitable(Client.append)
    save_table = _awaitable(Client.save_table)
    datasets = _awaitable(Client.datasets)
    dataset = _awaitable(Client.dataset)
    versions = _awaitable(Client.versions)
    rows = _awaitable(Client.rows)
    delete_dataset = _awaitable(Client.delete_dataset)
    request = _awaitable(Client.request)
    submit = _awaitable(Client.submit)
    run = _awaitable(Client.run)
    wait = _awaitable(Client.wait)
    job = _awaitable(Client.job)
    jobs = _awaitable(Client.jobs)
    children = _awaitable(Client.children)
    cancel = _awaitable(Client.cancel)
    submit_batch = _awaitable(Client.submit_batch)
    batch = _awaitable(Client.batch)
    wait_batch = _awaitable(Client.wait_batch)
    cancel_batch = _awaitable(Client.cancel_batch)
    result = _awaitable(Client.result)
    delete_result = _awaitable(Client.delete_result)
    diff = _awaitable(Client.diff)
    export_diff = _awaitable(Client.export_diff)
    export_comparison = _awaitable(Client.export_comparison)
    create_schedule = _awaitable(Client.create_schedule)
    schedules = _awaitable(Client.schedules)
    schedule = _awaitable(Client.schedule)
    edit_schedule = _awaitable(Client.edit_schedule)
    delete_schedule = _awaitable(Client.delete_schedule)
    run_schedule = _awaitable(Client.run_schedule)
    runs = _awaitable(Client.runs)
    latest = _awaitable(Client.latest)
    history = _awaitable(Client.history)
    export_history = _awaitable(Client.export_history)
    webhook_secret = _awaitable(Client.webhook_secret)
    deliveries = _awaitable(Client.deliveries)
