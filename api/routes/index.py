"""The page at the root."""

from fastapi import Response

from api.access import Reader
from api.dependencies import TheService, router
from api.media import offering, respond
from services.datasets import versions
from services.jobs import requests
from services.models.catalogue import summaries
from services.paging import Paging
from services.reports.overview import index
from services.results import exports
from services.schedules import editing

routes = router("", "operations")


@routes.get("/", response_class=Response, responses=offering("html"))
def read_index(service: TheService, owner: Reader) -> Response:
    """A read-only index for a browser: recent jobs, schedules, datasets and models."""
    page = index(
        summaries(),
        versions.list_datasets(service, owner, Paging(200)).items,
        requests.list_jobs(service, owner, Paging(30)).items,
        editing.list_schedules(service, owner, Paging(100)).items,
    )
    return respond(exports.write(page, "html"), "html")
