"""The catalogue."""

from fastapi import Response

from api.access import Reader
from api.dependencies import router
from api.media import TextFormat, WantedText, offering, respond
from schemas.base import Page
from schemas.catalogue import ModelInfo, ModelSummary
from services.models.catalogue import find_model, summaries
from services.reports.reference import reference
from services.results import exports

routes = router("/v1/models", "models")


@routes.get("")
async def list_models(_: Reader) -> Page[ModelSummary]:
    """All the models, on one page."""
    return Page(items=summaries())


@routes.get("/{name}", response_model=ModelInfo, responses=offering(TextFormat))
def read_model(name: str, kind: WantedText, _: Reader) -> ModelInfo | Response:
    """A model's spec, data roles, result tables and references, and an example that runs."""
    info = find_model(name).info()
    return info if kind == "json" else respond(exports.write(reference(info), kind), kind, name)
