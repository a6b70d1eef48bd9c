"""What FastAPI cannot infer for the OpenAPI document: each model's typed spec, and the problems.

The document is also put in the form that generators of clients need.
"""

import json
from collections.abc import Collection, Iterator
from typing import Any

from pydantic import BaseModel

from api.problems import PROBLEM
from schemas.errors import Problem
from services.models.catalogue import all_models
from services.models.core.contract.entry import Model

_SCHEMAS = "#/components/schemas/"
_JSON_TYPES = {bool: "boolean", int: "integer", float: "number", str: "string", type(None): "null"}
_BYTES = {"type": "string", "format": "binary"}
_MALFORMED = {
    "description": "The HTTP server could not read the request, as when its URL is over 64 kB.",
    "content": {"text/plain": {"schema": {"type": "string"}}},
}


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
    _declare_included_result(schemas)
    _declare_files(document)
    for name, schema in schemas.items():
        for field in list(_fields(schema)):
            _simplify(field)
        schema["title"] = _title(name, mapping)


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
    return general | {"description": model.description, "properties": general["properties"] | typed}


def _declare_problems(document: dict[str, Any], problem: dict[str, Any]) -> None:
    content = {PROBLEM: {"schema": problem}}
    for path in document["paths"].values():
        for operation in path.values():
            operation["responses"].pop("422", None)
            operation["responses"] |= {
                "400": _MALFORMED,
                "4XX": {"description": "Refused; `code` and `detail` say why.", "content": content},
                "5XX": {"description": "Unavailable for now.", "content": content},
            }
    for webhook in document["webhooks"].values():
        webhook["post"]["responses"].pop("422", None)
    for unused in ("HTTPValidationError", "ValidationError"):
        document["components"]["schemas"].pop(unused, None)


def _declare_included_result(schemas: dict[str, Any]) -> None:
    """`Job` leaves its result untyped, so that a client can read one with new kinds of figures."""
    result = schemas["Job-Output"]["properties"]["result"]
    result["anyOf"] = [{"$ref": f"{_SCHEMAS}Result"}, {"type": "null"}]


def _declare_files(document: dict[str, Any]) -> None:
    """A generated client throws away an answer whose media type or schema it does not know."""
    operations = (operation for path in document["paths"].values() for operation in path.values())
    for operation in operations:
        content = operation["responses"].get("200", {}).get("content", {})
        if content and all(media_type.startswith("image/") for media_type in content):
            content["application/octet-stream"] = {}
        for media_type, form in content.items():
            is_text = media_type.startswith("text/")
            form.setdefault("schema", {"type": "string"} if is_text else _BYTES)


def _title(name: str, models: Collection[str]) -> str:
    """Generators name a class after its title, so no two may share one.

    They name a field's own class by adding the field to that title. A spec's parts therefore go
    without `Spec.`, or the part `Lags` and the field `lags` would meet.
    """
    is_part = name.startswith("Spec.") and name.removeprefix("Spec.") not in models
    return name.removeprefix("Spec.") if is_part else name


def _fields(schema: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The schemas inside one, at any depth."""
    inner = [*schema.get("properties", {}).values(), *schema.get("prefixItems", [])]
    inner += [*schema.get("anyOf", []), *schema.get("oneOf", [])]
    for field in [*inner, schema.get("items"), schema.get("additionalProperties")]:
        if isinstance(field, dict):
            yield field
            yield from _fields(field)


def _simplify(field: dict[str, Any]) -> None:
    """Say the same of a field in a form that a typed language can hold."""
    field.pop("title", None)  # It repeats the name, and would make all alternatives one class.
    for alternative in field.get("anyOf", []):
        # On a constant that does not match, generated code fails before it tries the next form.
        if "const" in alternative:
            alternative["enum"] = [alternative.pop("const")]
    kinds = dict.fromkeys(type(choice) for choice in field.get("enum", []))
    if len(kinds) > 1:
        choices = field.pop("enum")
        field["anyOf"] = [
            {"type": _JSON_TYPES[kind], "enum": [one for one in choices if type(one) is kind]}
            for kind in kinds
        ]
    if "anyOf" in field and isinstance(field.get("default"), dict):
        default = f"Default: `{json.dumps(field.pop('default'), ensure_ascii=False)}`."
        field["description"] = f"{field.get('description', '')} {default}".lstrip()
