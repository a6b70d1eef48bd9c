"""Results."""

from fastapi import Response
from fastapi.responses import StreamingResponse

from api.dependencies import Reader, TheService, router
from schemas.results import Result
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
