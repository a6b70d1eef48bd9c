"""Results."""

from typing import Annotated

from fastapi import Query, Response
from fastapi.responses import StreamingResponse

from api.access import Reader, Writer
from api.dependencies import TheService, router
from schemas.diffs import Diff
from schemas.results import Result
from services import jobs
from services.reports.diff import diff
from services.results import open_result

routes = router("/v1/results", "results")

JSON = "application/json"


@routes.get("/{result_id}", response_model=Result)
def read_result(result_id: str, service: TheService, owner: Reader) -> Response:
    """The result of a job that has succeeded, under the job's id."""
    result = open_result(service, owner, result_id)
    if result.is_small:
        return Response(b"".join(result.json()), media_type=JSON)
    return StreamingResponse(result.json(), media_type=JSON)


@routes.get("/{result_id}/diff/{other_id}")
def read_diff(
    result_id: str,
    other_id: str,
    service: TheService,
    owner: Reader,
    significance: Annotated[float, Query(gt=0, lt=1, description="For flips of p-values.")] = 0.05,
    limit: Annotated[int, Query(ge=1, le=100_000, description="The most rows in a list.")] = 1_000,
) -> Diff:
    """What moved from the first result to the second, key by key."""
    old, new = (open_result(service, owner, job_id) for job_id in (result_id, other_id))
    return diff(old, new, significance, limit)


@routes.delete("/{result_id}", status_code=204)
def delete_result(result_id: str, service: TheService, owner: Writer) -> None:
    """Delete a result, with its job."""
    jobs.delete(service, owner, result_id)
