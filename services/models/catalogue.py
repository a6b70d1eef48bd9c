"""Every model of the service, gathered from the `catalogue` module of each family."""

import importlib
import pkgutil
from functools import cache

import services.models
from schemas.catalogue import ModelSummary
from schemas.errors import NotFoundError
from schemas.names import unknown
from services.models.core.entry import Model


@cache
def all_models() -> dict[str, Model]:
    """The models by name. Only their descriptions are imported, not their numerics."""
    packages = pkgutil.iter_modules(services.models.__path__)
    families = sorted(p.name for p in packages if p.ispkg and p.name != "core")
    catalogues = (importlib.import_module(f"services.models.{f}.catalogue") for f in families)
    return {model.name: model for catalogue in catalogues for model in catalogue.MODELS}


def summaries() -> list[ModelSummary]:
    """A line for each model."""
    return [ModelSummary.model_validate(model) for model in all_models().values()]


def find_model(name: str) -> Model:
    """The model of that name."""
    if name not in all_models():
        raise NotFoundError(unknown("model", name, all_models()), code="unknown_model")
    return all_models()[name]
