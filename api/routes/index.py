"""The page at the root."""

from fastapi import Response

from api.access import Reader
from api.dependencies import TheService, router
from api.media import offering, respond
from services import datasets, exports, jobs, schedules
from services.models.catalogue import summaries
from services.paging import Paging
from services.reports.overview import index

routes = router("", "operations")


@routes.get("/", response_class=Response, responses=offering("html"))
def read_index(service: TheService, owner: Reader) -> Response:
    """A read-only index for a browser: recent jobs, schedules, datasets and models."""
    page = index(
        summaries(),
        datasets.list_datasets(service, owner, Paging(200)).items,
        jobs.list_jobs(service, owner, Paging(30)).items,
        schedules.list_schedules(service, owner, Paging(100)).items,
    )
    return respond(exports.write(page, "html"), "html")
