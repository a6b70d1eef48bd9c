"""The catalogue."""

from api.access import Reader
from api.dependencies import router
from schemas.base import Page
from schemas.catalogue import ModelInfo, ModelSummary
from services.models.catalogue import all_models, find_model

routes = router("/v1/models", "models")


@routes.get("")
async def list_models(_: Reader) -> Page[ModelSummary]:
    """All the models, on one page."""
    return Page(items=[ModelSummary.model_validate(model) for model in all_models().values()])


@routes.get("/{name}")
def read_model(name: str, _: Reader) -> ModelInfo:
    """A model's spec, data roles, result tables and references, and an example that runs."""
    return find_model(name).info()
