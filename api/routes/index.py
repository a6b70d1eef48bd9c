"""The page at the root."""

from fastapi import Response

from api.access import Reader
from api.dependencies import TheService, router
from api.media import WantedLanguage, offering, respond
from services.results import exports
from services.results.overview import overview

routes = router("", "operations")


@routes.get("/", response_class=Response, responses=offering("html"))
def read_index(service: TheService, owner: Reader, language: WantedLanguage) -> Response:
    """A read-only overview for a browser: schedules and their findings, jobs, datasets, models."""
    page = overview(service, owner, language)
    return respond(exports.write(page.document(), "html", page.voice), "html")
