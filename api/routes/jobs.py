"""Jobs."""

from typing import Annotated

from fastapi import Query, Response
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from api.access import Reader, Writer
from api.dependencies import IdempotencyKey, PageWanted, Patience, TheService, TheWaiter, router
from schemas.base import Page
from schemas.jobs import Job, JobRequest, Status
from services.jobs import requests

routes = router("/v1/jobs", "jobs")

Labels = Annotated[
    list[Annotated[str, Field(pattern=":")]] | None,
    Query(max_length=32, description="`name:value`. Repeat it to require several."),
]


@routes.post("", status_code=202)
async def submit_job(
    body: JobRequest,
    response: Response,
    service: TheService,
    owner: Writer,
    waiter: TheWaiter,
    patience: Patience,
    idempotency_key: IdempotencyKey = None,
) -> Job:
    """Queue a job. Once this has answered 202, the job will end exactly once."""
    job = await run_in_threadpool(requests.submit, service, owner, body, idempotency_key)
    response.headers["Location"] = f"/v1/jobs/{job.id}"
    return await waiter.wait(owner, job, patience)


@routes.get("")
def list_jobs(
    paging: PageWanted,
    service: TheService,
    owner: Reader,
    status: Status | None = None,
    model: str | None = None,
    label: Labels = None,
    parent_id: Annotated[str | None, Query(description="List this job's children.")] = None,
) -> Page[Job]:
    """Jobs, newest first. A job's steps and parts are listed only by `parent_id`."""
    labels = dict(pair.split(":", 1) for pair in label or [])
    return requests.list_jobs(
        service, owner, paging, labels, status=status, model=model, parent_id=parent_id
    )


@routes.get("/{job_id}")
async def read_job(
    job_id: str, service: TheService, owner: Reader, waiter: TheWaiter, patience: Patience
) -> Job:
    """A job's state."""
    job = await run_in_threadpool(requests.read, service, owner, job_id)
    return await waiter.wait(owner, job, patience)


@routes.post("/{job_id}/cancel")
def cancel_job(job_id: str, service: TheService, owner: Writer) -> Job:
    """Cancel a job that is queued or running."""
    return requests.cancel(service, owner, job_id)


@routes.delete("/{job_id}", status_code=204)
def delete_job(job_id: str, service: TheService, owner: Writer) -> None:
    """Delete a job that has ended, with its result."""
    requests.delete(service, owner, job_id)
