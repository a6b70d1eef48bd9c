"""What FastAPI cannot infer for the OpenAPI document: each model's typed spec, and the problems."""

from typing import Any

from pydantic import BaseModel

from api.problems import PROBLEM
from schemas.errors import Problem
from services.models.catalogue import all_models
from services.models.core.contract.entry import Model

_SCHEMAS = "#/components/schemas/"


def complete(document: dict[str, Any]) -> None:
    """Add to the document that FastAPI made."""
    schemas, mapping = document["components"]["schemas"], {}
    for name, model in all_models().items():
        spec = _add(schemas, model.spec, f"Spec.{name}")
        schemas[f"JobRequest.{name}"] = _request_schema(schemas["JobRequest"], model, spec)
        mapping[name] = f"{_SCHEMAS}JobRequest.{name}"
    schemas["JobRequest"] = {
        "oneOf": [{"$ref": reference} for reference in mapping.values()],
        "discriminator": {"propertyName": "model", "mapping": mapping},
    }
    _declare_problems(document, _add(schemas, Problem, "Problem"))


def _add(schemas: dict[str, Any], kind: type[BaseModel], name: str) -> dict[str, str]:
    """Add a class's schema, and refer to it. Its parts go under its name, so that none clash."""
    schema = kind.model_json_schema(ref_template=f"{_SCHEMAS}{name}.{{model}}")
    schemas |= {f"{name}.{part}": inner for part, inner in schema.pop("$defs", {}).items()}
    schemas[name] = schema
    return {"$ref": _SCHEMAS + name}


def _request_schema(general: dict[str, Any], model: Model, spec: dict[str, Any]) -> dict[str, Any]:
    source = general["properties"]["data"]["additionalProperties"]
    data = {
        "type": "object",
        "properties": {n: source | {"description": r.description} for n, r in model.roles.items()},
        "required": [name for name, role in model.roles.items() if role.required],
        "additionalProperties": source if model.other_roles else False,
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
    for webhook in document["webhooks"].values():
        webhook["post"]["responses"].pop("422", None)
    for unused in ("HTTPValidationError", "ValidationError"):
        document["components"]["schemas"].pop(unused, None)
