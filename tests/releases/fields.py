"""What each field accepts: its types and bounds, and whether it is required.

A field is recorded as its forms, such as `["integer minimum=0 maximum=1000", "null"]`, after the
word `required` if it is. Inner fields are named by their path, with `[]` for a container's items.
"""

import inspect
import math

import baravard
from schemas.jobs import JobRequest
from services.models.catalogue import all_models
from services.settings import Settings
from tests.releases.interface import openapi

_FLOORS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
_CEILINGS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")


def accepted():
    """The fields of every spec, request and the settings, by group."""
    schemas = {f"{name} spec": m.spec.model_json_schema() for name, m in all_models().items()}
    schemas["job"] = JobRequest.model_json_schema()
    schemas["settings"] = Settings.model_json_schema()
    groups = {name: _flatten(schema, schema.get("$defs", {})) for name, schema in schemas.items()}
    return groups | dict(_requests())


def defaults():
    """The defaults that no example's spec shows: of a job, the settings and the client."""
    found = {
        f"{kind.__name__}.{name}": field.default
        for kind in (JobRequest, Settings)
        for name, field in kind.model_fields.items()
    }
    for method, function in inspect.getmembers(baravard.Client, inspect.isfunction):
        if method == "__init__" or not method.startswith("_"):
            for name, given in inspect.signature(function).parameters.items():
                found[f"Client.{method}({name})"] = given.default
    return {name: value for name, value in found.items() if isinstance(value, int | float | str)}


def narrowed(released, now):
    """Each way in which something that a release accepted would now be refused."""
    for group, fields in released.items():
        current = now.get(group, {})
        for path, forms in fields.items():
            for form in forms:
                if form != "required" and not _is_covered(form, current.get(path, [])):
                    yield f"{group}: `{path}` no longer takes {form}"
        for path, forms in current.items():
            parent = path.rpartition(".")[0]
            was_reachable = not parent or any(p.startswith(f"{parent}.") for p in fields)
            if "required" in forms and was_reachable and "required" not in fields.get(path, []):
                yield f"{group}: `{path}` has become required"


def _requests():
    document = openapi()
    # A job's own fields are recorded once, and not again inside each request that holds one.
    definitions = {
        name: schema
        for name, schema in document["components"]["schemas"].items()
        if not name.startswith(("Spec.", "JobRequest"))
    }
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            given = [p for p in operation.get("parameters", []) if p["in"] != "path"]
            fields = {p["name"]: p["schema"] for p in given}
            if body := operation.get("requestBody", {}).get("content", {}).get("application/json"):
                fields["body"] = body["schema"]
            required = [p["name"] for p in given if p.get("required")]
            for name in {p["name"] for p in given} - set(required):  # Null is to leave it out.
                fields[name] = {"anyOf": [fields[name], {"type": "null"}]}
            schema = {"properties": fields, "required": required}
            yield f"{method.upper()} {path}", _flatten(schema, definitions)


def _flatten(schema, definitions):
    fields = {}
    for path, form in _inner_forms(schema, definitions, ""):
        if form not in fields.setdefault(path, []):
            fields[path].append(form)
    return fields


def _inner_forms(schema, definitions, prefix):
    for name, field in schema.get("properties", {}).items():
        if name in schema.get("required", []):
            yield prefix + name, "required"
        yield from _forms(field, definitions, prefix + name)


def _forms(schema, definitions, path):
    if "$ref" in schema:
        others = dict(definitions)  # A part that holds its own kind is opened once.
        inner = others.pop(schema["$ref"].rpartition("/")[2], {"type": "object"})
        yield from _forms(inner, others, path)
    elif alternatives := schema.get("anyOf") or schema.get("oneOf"):
        for alternative in alternatives:
            yield from _forms(alternative, definitions, path)
    else:
        bounds = [f"{name}={schema[name]}" for name in _FLOORS + _CEILINGS if name in schema]
        yield path, " ".join([schema.get("type", "any"), *bounds])
        yield from _inner_forms(schema, definitions, f"{path}.")
        for items in (schema.get("items"), schema.get("additionalProperties")):
            if isinstance(items, dict):
                yield from _forms(items, definitions, f"{path}[]")


def _is_covered(form, current_forms):
    kind, floor, ceiling = _read(form)
    wider_kinds = {kind, "any", "number" if kind == "integer" else kind}
    return any(
        other in wider_kinds and low <= floor and high >= ceiling
        for other, low, high in map(_read, current_forms)
    )


def _read(form):
    """A form's type, and the least and the greatest value or length that it admits."""
    kind, *bounds = form.split()
    floor, ceiling = -math.inf, math.inf
    for name, text in (bound.split("=") for bound in bounds):
        is_open = name.startswith("exclusive")
        if name in _FLOORS:
            floor = math.nextafter(float(text), math.inf) if is_open else float(text)
        else:
            ceiling = math.nextafter(float(text), -math.inf) if is_open else float(text)
    return kind, floor, ceiling
