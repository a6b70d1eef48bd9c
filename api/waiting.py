"""`Prefer: wait`. A waiting request is only a future: it holds no thread and no connection."""

import asyncio
import contextlib
import time

from starlette.concurrency import run_in_threadpool

from schemas.errors import UnavailableError
from schemas.jobs import UNFINISHED, Job
from services.jobs import requests
from services.service import Service

_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.002, 0.1


class Waiter:
    """Asks the database about all the jobs that are waited for in one query.

    It pauses for a tenth of the time since the newest request came, so that a short job is noticed
    at once and a long one costs next to nothing.
    """

    def __init__(self, service: Service) -> None:
        self._service = service
        self._waiting: dict[asyncio.Future[Job], str] = {}
        self._newest = 0.0
        self._arrival = asyncio.Event()
        self._polling: asyncio.Task[None] | None = None

    async def wait(self, owner: str, job: Job, seconds: float) -> Job:
        """The job as it is when it ends, or when the time is up."""
        if job.status not in UNFINISHED or not seconds:
            return job
        ended: asyncio.Future[Job] = asyncio.get_running_loop().create_future()
        self._waiting[ended], self._newest = job.id, time.monotonic()
        self._arrival.set()
        if self._polling is None or self._polling.done():
            self._polling = asyncio.create_task(self._poll())
        try:
            with contextlib.suppress(TimeoutError):
                return await asyncio.wait_for(ended, seconds)
        finally:
            del self._waiting[ended]
        # The job is accepted whatever has become of the database since, so its id must get out.
        with contextlib.suppress(UnavailableError):
            return await run_in_threadpool(requests.read, self._service, owner, job.id)
        return job

    async def _poll(self) -> None:
        while self._waiting:
            await self._pause()
            if not (ids := set(self._waiting.values())):
                return
            try:
                found = await run_in_threadpool(requests.ended_among, self._service, ids)
            except UnavailableError:
                await asyncio.sleep(_LONGEST_PAUSE)
                continue
            ended = {job.id: job for job in found}
            for future, job_id in self._waiting.items():
                if job_id in ended and not future.done():
                    future.set_result(ended[job_id])

    async def _pause(self) -> None:
        self._arrival.clear()
        with contextlib.suppress(TimeoutError):
            quiet = min((time.monotonic() - self._newest) / 10, _LONGEST_PAUSE)
            await asyncio.wait_for(self._arrival.wait(), quiet)
        # A crowd is asked after less often, or the asking would take the time that its jobs need.
        await asyncio.sleep(min(_SHORTEST_PAUSE * max(len(self._waiting), 1), _LONGEST_PAUSE / 2))
