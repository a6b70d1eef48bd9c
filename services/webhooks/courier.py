"""Sending webhooks. It runs in the scheduler, so a slow receiver never holds up a worker."""

import asyncio
import base64
import contextlib
import hmac
import socket
import ssl
from collections.abc import Awaitable, Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import httpx

from schemas.errors import StorageFullError, UnavailableError
from schemas.webhooks import Attempt
from services.service import Service
from services.store.base import now
from services.webhooks import guard, outbox
from services.webhooks.outbox import SECRET_PREFIX, Letter

Resolver = Callable[[str], Awaitable[Sequence[str]]]

_MOST_IN_FLIGHT = 200
# Look-ups have threads of their own, so that a slow name server delays no other chore.
_LOOKUPS = ThreadPoolExecutor(16, "lookup")


async def look_up(host: str) -> Sequence[str]:
    """A host's addresses."""
    loop = asyncio.get_running_loop()
    found = await loop.run_in_executor(
        _LOOKUPS, socket.getaddrinfo, host, None, 0, socket.SOCK_STREAM
    )
    return [str(address[4][0]) for address in found]


class Courier:
    """Delivers due webhooks side by side."""

    def __init__(self, service: Service, resolve: Resolver = look_up) -> None:
        self._service, self._resolve = service, resolve
        self._tls = ssl.create_default_context()
        self.in_flight: set[asyncio.Task[None]] = set()

    async def dispatch(self, moment: datetime) -> None:
        """Start the deliveries that are due, without waiting for them."""
        room = _MOST_IN_FLIGHT - len(self.in_flight)
        for letter in await asyncio.to_thread(outbox.take_due, self._service, moment, room):
            self.in_flight.add(task := asyncio.create_task(self._deliver(letter)))
            task.add_done_callback(self.in_flight.discard)

    async def _deliver(self, letter: Letter) -> None:
        status, error = None, None
        try:
            async with asyncio.timeout(self._service.settings.webhook_timeout_seconds):
                status = await self._post(letter)
        except TimeoutError:
            error = "The receiver did not answer in time."
        except (httpx.HTTPError, httpx.InvalidURL, OSError, ValueError) as fault:
            error = f"The receiver could not be reached ({type(fault).__name__})."
        refused = status is None and error is None
        attempt = Attempt(at=now(), status_code=status, error=guard.REFUSAL if refused else error)
        with contextlib.suppress(UnavailableError, StorageFullError):
            await asyncio.to_thread(
                outbox.record, self._service, letter.id, attempt, is_final=refused
            )

    async def _post(self, letter: Letter) -> int | None:
        """The receiver's status, or None if it has no address that webhooks may go to.

        The connection goes to the very address that was judged, so a name cannot resolve to one
        thing for the guard and to another for the request.
        """
        url, networks = httpx.URL(letter.url), self._service.settings.webhook_networks
        found = await self._resolve(url.raw_host.decode())
        addresses = [address for address in found if guard.is_allowed(address, networks)]
        for address in addresses[:-1]:
            with contextlib.suppress(httpx.ConnectError):
                return await self._post_to(address, url, letter)
        return await self._post_to(addresses[-1], url, letter) if addresses else None

    async def _post_to(self, address: str, url: httpx.URL, letter: Letter) -> int:
        client = httpx.AsyncClient(verify=self._tls, trust_env=False, timeout=None)
        request = client.stream(
            "POST",
            url.copy_with(host=address),
            content=letter.body,
            headers={"Host": url.netloc.decode()} | signed_headers(letter, now()),
            extensions={"sni_hostname": url.raw_host.decode()},
            follow_redirects=False,
        )
        async with client, request as response:
            return response.status_code


def signed_headers(letter: Letter, moment: datetime) -> dict[str, str]:
    """The headers of Standard Webhooks: an HMAC-SHA256 of `id.timestamp.body`."""
    timestamp = str(int(moment.timestamp()))
    key = base64.b64decode(letter.secret.removeprefix(SECRET_PREFIX))
    digest = hmac.digest(key, f"{letter.id}.{timestamp}.{letter.body}".encode(), "sha256")
    return {
        "Content-Type": "application/json",
        "webhook-id": letter.id,
        "webhook-timestamp": timestamp,
        "webhook-signature": f"v1,{base64.b64encode(digest).decode()}",
    }
