"""Batches."""

import time

from fastapi import Response
from starlette.concurrency import run_in_threadpool

from api.access import Reader, Writer
from api.dependencies import IdempotencyKey, Patience, TheService, TheWaiter, router
from api.waiting import Waiter
from schemas.jobs import UNFINISHED, Batch, BatchRequest
from services.jobs import batches
from services.service import Service

routes = router("/v1/batches", "batches")


@routes.post("", status_code=202)
async def submit_batch(
    body: BatchRequest,
    response: Response,
    service: TheService,
    owner: Writer,
    waiter: TheWaiter,
    patience: Patience,
    idempotency_key: IdempotencyKey = None,
) -> Batch:
    """Queue many jobs at once, or none if any is refused."""
    batch = await run_in_threadpool(batches.submit, service, owner, body, idempotency_key)
    response.headers["Location"] = f"/v1/batches/{batch.id}"
    return await _when_ended(service, owner, batch, waiter, patience)


@routes.get("/{batch_id}")
async def read_batch(
    batch_id: str, service: TheService, owner: Reader, waiter: TheWaiter, patience: Patience
) -> Batch:
    """A batch's progress, and the state of each of its jobs."""
    batch = await run_in_threadpool(batches.read, service, owner, batch_id)
    return await _when_ended(service, owner, batch, waiter, patience)


@routes.post("/{batch_id}/cancel")
def cancel_batch(batch_id: str, service: TheService, owner: Writer) -> Batch:
    """Cancel the jobs of a batch that have not ended."""
    return batches.cancel(service, owner, batch_id)


async def _when_ended(
    service: Service, owner: str, batch: Batch, waiter: Waiter, seconds: float
) -> Batch:
    deadline = time.monotonic() + seconds
    while batch.status in UNFINISHED and (left := deadline - time.monotonic()) > 0:
        unfinished = [job for job in batch.jobs if job.status in UNFINISHED]
        # Jobs are taken from both ends of the queue, so the middle one is among the last to end.
        await waiter.wait(owner, unfinished[len(unfinished) // 2], left)
        batch = await run_in_threadpool(batches.read, service, owner, batch.id)
    return batch
