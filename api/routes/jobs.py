"""Jobs."""

import contextlib
from itertools import chain
from typing import Annotated, Literal

from fastapi import Query, Response
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from api.access import Reader, Writer
from api.dependencies import IdempotencyKey, PageWanted, Patience, TheService, TheWaiter, router
from api.media import respond
from schemas.base import Page
from schemas.errors import BaravardError
from schemas.jobs import Job, JobRequest, Status
from services.jobs import requests
from services.results.envelopes import envelope
from services.results.reading import open_result
from services.service import Service

routes = router("/v1/jobs", "jobs")

Labels = Annotated[
    list[Annotated[str, Field(pattern=":")]] | None,
    Query(max_length=32, description="`name:value`. Repeat it to require several."),
]


Included = Annotated[
    Literal["result"] | None,
    Query(description="`result`: if the job has succeeded, answer with its result too."),
]


@routes.post("", status_code=202, response_model=Job)
async def submit_job(
    body: JobRequest,
    service: TheService,
    owner: Writer,
    waiter: TheWaiter,
    patience: Patience,
    idempotency_key: IdempotencyKey = None,
    include: Included = None,
) -> Response:
    """Queue a job. Once this has answered 202, the job will end exactly once."""
    job = await run_in_threadpool(requests.submit, service, owner, body, idempotency_key)
    response = await _answer(service, owner, await waiter.wait(owner, job, patience), include)
    response.status_code, response.headers["Location"] = 202, f"/v1/jobs/{job.id}"
    return response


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


@routes.get("/{job_id}", response_model=Job)
async def read_job(
    job_id: str,
    service: TheService,
    owner: Reader,
    waiter: TheWaiter,
    patience: Patience,
    include: Included = None,
) -> Response:
    """A job's state."""
    job = await run_in_threadpool(requests.read, service, owner, job_id)
    return await _answer(service, owner, await waiter.wait(owner, job, patience), include)


@routes.post("/{job_id}/cancel")
def cancel_job(job_id: str, service: TheService, owner: Writer) -> Job:
    """Cancel a job that is queued or running."""
    return requests.cancel(service, owner, job_id)


@routes.delete("/{job_id}", status_code=204)
def delete_job(job_id: str, service: TheService, owner: Writer) -> None:
    """Delete a job that has ended, with its result."""
    requests.delete(service, owner, job_id)


async def _answer(service: Service, owner: str, job: Job, include: str | None) -> Response:
    state = job.model_dump_json().encode()
    # The job is accepted whatever has become of its result since, so its id must get out.
    with contextlib.suppress(BaravardError):
        if include and job.status == "succeeded":
            result = await run_in_threadpool(
                lambda: envelope(open_result(service, owner, job.id), "en", None)
            )
            opening = state[:-1] + b',"result":'
            if isinstance(result, bytes):
                return respond(opening + result + b"}", "json")
            return respond(chain([opening], result, [b"}"]), "json")
    return respond(state, "json")
