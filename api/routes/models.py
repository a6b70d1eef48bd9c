"""The catalogue."""

from fastapi import Response

from api.access import Reader
from api.dependencies import router
from api.media import TextFormat, WantedLanguage, WantedText, offering, respond
from schemas.base import Page
from schemas.catalogue import ModelInfo, ModelSummary
from services.models.catalogue import find_model, summaries
from services.reports.reference import reference
from services.results import exports
from services.results.telling import model_voice

routes = router("/v1/models", "models")


@routes.get("")
def list_models(language: WantedLanguage, _: Reader) -> Page[ModelSummary]:
    """All the models, on one page."""
    models = summaries()
    for model in models:
        model.title = model_voice(model.name, language).sentence(model.title)
    return Page(items=models)


@routes.get("/{name}", response_model=ModelInfo, responses=offering(TextFormat))
def read_model(
    name: str, kind: WantedText, language: WantedLanguage, _: Reader
) -> ModelInfo | Response:
    """A model's spec, data roles, result tables and references, and an example that runs."""
    info, voice = find_model(name).info(), model_voice(name, language)
    if kind != "json":
        return respond(exports.write(reference(info, voice), kind, voice), kind, name)
    texts = {"title": voice.sentence(info.title), "description": voice.sentence(info.description)}
    return info.model_copy(update=texts | {"conventions": [*map(voice.sentence, info.conventions)]})
