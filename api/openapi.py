"""What FastAPI cannot infer for the OpenAPI document: each model's typed spec, and the problems."""

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from api.problems import PROBLEM
from schemas.errors import Problem
from services.models.catalogue import all_models
from services.models.core.entry import Model

_REFERENCE = "#/components/schemas/{model}"


def complete(document: dict[str, Any]) -> None:
    """Add to the document that FastAPI made."""
    schemas, models = document["components"]["schemas"], all_models()
    wanted: list[type[BaseModel]] = [Problem, *(model.spec for model in models.values())]
    references, found = models_json_schema(
        [(kind, "validation") for kind in wanted], ref_template=_REFERENCE
    )
    schemas |= found["$defs"]
    requests = {name: f"JobRequest.{name}" for name in models}
    for name, model in models.items():
        spec = references[model.spec, "validation"]
        schemas[requests[name]] = _request_schema(schemas["JobRequest"], model, spec)
    mapping = {name: _REFERENCE.format(model=request) for name, request in requests.items()}
    schemas["JobRequest"] = {
        "oneOf": [{"$ref": reference} for reference in mapping.values()],
        "discriminator": {"propertyName": "model", "mapping": mapping},
    }
    _declare_problems(document, references[Problem, "validation"])


def _request_schema(general: dict[str, Any], model: Model, spec: dict[str, Any]) -> dict[str, Any]:
    source = general["properties"]["data"]["additionalProperties"]
    data = {
        "type": "object",
        "properties": {n: source | {"description": r.description} for n, r in model.roles.items()},
        "required": [name for name, role in model.roles.items() if role.required],
        "additionalProperties": False,
    }
    typed = {"model": {"type": "string", "const": model.name}, "data": data, "spec": spec}
    described = {"title": model.name, "description": model.description}
    return general | described | {"properties": general["properties"] | typed}


def _declare_problems(document: dict[str, Any], problem: dict[str, Any]) -> None:
    content = {PROBLEM: {"schema": problem}}
    for path in document["paths"].values():
        for operation in path.values():
            operation["responses"].pop("422", None)
            operation["responses"] |= {
                "4XX": {"description": "Refused; `code` and `detail` say why.", "content": content},
                "5XX": {"description": "Unavailable for now.", "content": content},
            }
    for unused in ("HTTPValidationError", "ValidationError"):
        document["components"]["schemas"].pop(unused, None)
