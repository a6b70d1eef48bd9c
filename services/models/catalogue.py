"""Every model of the service: ours, found by their folders, and those that other packages add."""

import pkgutil
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path

from schemas.catalogue import ModelSummary
from schemas.errors import NotFoundError
from schemas.names import unknown
from schemas.pipelines import PIPELINE
from services.models.core.contract.entry import Model

ENTRY_POINTS = "baravard.models"


class CatalogueError(Exception):
    """An installed package declares a model that cannot be served."""


def all_models() -> dict[str, Model]:
    """The models by name. Only their entries are imported, not their numerics."""
    return {name: find_model(name) for name in _locations()}


def summaries() -> list[ModelSummary]:
    """A line for each model."""
    return [ModelSummary.model_validate(model) for model in all_models().values()]


def added_names() -> list[str]:
    """The models that other packages add."""
    return [name for name, place in _locations().items() if not place.startswith(f"{__package__}.")]


def find_model(name: str) -> Model:
    """The model of that name. No other model's entry is imported."""
    if name not in _locations():
        raise NotFoundError(unknown("model", name, _locations()), code="unknown_model")
    model = pkgutil.resolve_name(_locations()[name])
    if not isinstance(model, Model) or model.name != name:
        raise CatalogueError(f"{_locations()[name]} is not a Model with the name '{name}'.")
    return model


@cache
def _locations() -> dict[str, str]:
    """Where each model's entry is, as `module:attribute`."""
    folders = (entry.parent for entry in Path(__file__).parent.glob("*/*/entry.py"))
    names = (f"{f.parent.name}.{f.name}" for f in folders if f.parent.name != "core")
    found = {name: f"services.models.{name}.entry:MODEL" for name in (PIPELINE, *names)}
    for point in entry_points(group=ENTRY_POINTS):
        if point.name in found:
            raise CatalogueError(
                f"The model '{point.name}' is declared twice: by {found[point.name]} and by "
                f"{point.value}. Rename one of them, or uninstall its package."
            )
        found[point.name] = point.value
    return dict(sorted(found.items()))
