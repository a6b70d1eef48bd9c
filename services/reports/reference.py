"""A model's reference page, made from its catalogue entry."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from schemas.catalogue import ModelInfo, Role, TableInfo
from schemas.messages import Message
from services.reports.document import (
    Block,
    Bullets,
    Code,
    Document,
    Heading,
    Paragraph,
    Prose,
    Tabular,
    Text,
    section,
)
from services.reports.voice import Voice

Schema = Mapping[str, Any]

_TYPES = {"string": "text", "boolean": "true or false", "integer": "whole number"}
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


def reference(model: ModelInfo, voice: Voice | None = None) -> Document:
    """What the model is for, what it takes, and what it gives. Its fields are told in English."""
    voice = voice or Voice()
    ours = voice.translate
    roles = {name: _describe_role(role) for name, role in model.roles.items()}
    if model.other_roles:
        roles["…"] = f"Any other name. {_describe_role(model.other_roles)}"
    start = Message(
        "`baravard models {name} --example` prints this spec with data that it runs on.",
        name=model.name,
    )
    example = (
        Code(compact_json(model.example["spec"])),
        Paragraph(Prose(voice.fill(ours(start.template), start.parameters))),
    )
    tables = (
        b for name, table in model.tables.items() for b in _table(name, table, ours(table.title))
    )
    blocks = [
        Paragraph(Prose(ours(model.description))),
        *section(Message("Data"), _glossary(Message("role"), roles)),
        *section(Message("Spec"), *_spec(model.spec_schema)),
        *section(Message("Example"), *example),
        *section(Message("Summary"), _glossary(Message("name"), model.summary)),
        *section(Message("Tables"), *tables),
        *section(
            Message("Conventions"), Bullets([Prose(ours(text)) for text in model.conventions])
        ),
        *section(Message("Warnings"), _glossary(Message("code"), model.warnings)),
        *section(Message("References"), Bullets([*map(Prose, model.references)])),
    ]
    return Document(ours(model.title), model.name, blocks)


def compact_json(value: Any, indent: str = "") -> str:
    """JSON with a line for each field, and each list of plain values on one line."""
    inner, line = indent + "  ", json.dumps(value, ensure_ascii=False)
    if isinstance(value, dict) and value and (len(line) > 80 or not indent):
        fields = (f"{inner}{compact_json(k)}: {compact_json(v, inner)}" for k, v in value.items())
        return "{\n" + ",\n".join(fields) + f"\n{indent}}}"
    if isinstance(value, list) and len(line) > 80 and isinstance(value[0], dict):
        return "[\n" + ",\n".join(inner + compact_json(v, inner) for v in value) + f"\n{indent}]"
    return line


def _glossary(what: str, meanings: Mapping[str, str]) -> Tabular:
    rows: list[list[Text]] = [[Prose(f"`{name}`"), Prose(text)] for name, text in meanings.items()]
    return Tabular([what, Message("meaning")], rows)


def _describe_role(role: Role) -> str:
    columns = ", ".join(f"`{name}`" for name in role.columns)
    return (
        "Optional. " * (not role.required) + role.description + (columns and f" Needs {columns}.")
    )


def _table(name: str, table: TableInfo, title: str) -> list[Block]:
    keys = {key: f"Key. {meaning}" for key, meaning in table.keys.items()}
    further = {"…": table.further_columns} if table.further_columns else {}
    return [
        Heading(Prose(f"`{name}`: {title}"), 3),
        _glossary(Message("column"), keys | table.columns | further),
    ]


def _spec(schema: Schema) -> Iterator[Block]:
    yield _fields(schema)
    for name, part in schema.get("$defs", {}).items():
        if "properties" in part:
            yield from (
                Heading(name, 3),
                Paragraph(Prose(part.get("description", ""))),
                _fields(part),
            )


def _fields(schema: Schema) -> Tabular:
    rows: list[list[Text]] = []
    for name, field in schema["properties"].items():
        value = field.get("default")
        default = "" if value is None else f"`{json.dumps(value, ensure_ascii=False)}`"
        needed = "required" if name in schema.get("required", []) else default
        rows.append(
            [*map(Prose, (f"`{name}`", _kind(field), needed, field.get("description", "")))]
        )
    return Tabular(
        [Message("field"), Message("takes"), Message("default"), Message("meaning")], rows
    )


def _kind(field: Schema) -> str:
    """A JSON Schema's type in words."""
    if "$ref" in field:
        return str(field["$ref"]).rpartition("/")[2]
    if options := field.get("anyOf") or field.get("oneOf"):
        return " or ".join(dict.fromkeys(_kind(o) for o in options if o.get("type") != "null"))
    if "enum" in field or "const" in field:
        return ", ".join(f"`{value}`" for value in field.get("enum") or [field["const"]])
    if "prefixItems" in field:
        return f"[{', '.join(map(_kind, field['prefixItems']))}]"
    for key, container in (("items", "list"), ("additionalProperties", "map")):
        if isinstance(field.get(key), dict):
            inner = _kind(field[key])
            return f"{container} of ({inner})" if " or " in inner else f"{container} of {inner}"
    kind = field.get("format") or field.get("type", "anything")
    bounds = (f" {sign} {field[key]:g}" for key, sign in _BOUNDS.items() if key in field)
    return str(_TYPES.get(kind, kind)) + ",".join(bounds)
