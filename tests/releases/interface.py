"""Every name that a program can depend on, in groups, as the code has it now."""

import ast
import inspect
import json
import re
import tempfile
from collections import defaultdict
from functools import cache, partial

import typer

import baravard
from api.app import create_app
from baravard import plugin
from baravard.cli import app as command_line
from schemas.jobs import JobRequest
from services.models.catalogue import all_models
from services.service import Service
from services.settings import Settings
from tests.support.stack import ROOT

SOURCE = ("api", "baravard", "schemas", "services", "workers")


def interface():
    """Names by group. `field=1` is a default, and `field:value` one of its choices."""
    groups = defaultdict(set)
    for source in (_http, _models, _commands, _client):
        for group, names in source():
            groups[group].update(names)
    groups["settings"] = set(Settings.model_fields)
    groups["error codes"] = error_codes()
    return groups


def error_codes():
    """The texts that are given or assigned as a `code` anywhere in the source."""
    files = (path for package in SOURCE for path in (ROOT / package).rglob("*.py"))
    nodes = (node for path in files for node in ast.walk(ast.parse(path.read_text())))
    parts = (part for node in nodes for given in _as_code(node) for part in ast.walk(given))
    texts = {str(part.value) for part in parts if isinstance(part, ast.Constant)}
    return {text for text in texts if re.fullmatch("[a-z_]+", text)} - {"code"}


def _as_code(node):
    match node:
        case ast.keyword(arg="code") | ast.Assign(targets=[ast.Name("code")]):
            return [node.value]
        case ast.Assign(targets=[ast.Tuple([_, ast.Name("code"), *_])], value=ast.Tuple(values)):
            return [values[1]]
        case ast.Call(func=ast.Attribute(attr="at" | "refuse"), args=[_, _, code]):
            return [code]
        case ast.Call(func=ast.Name("PydanticCustomError" | "UnsolvedError"), args=[code, *_]):
            return [code]
    return []


@cache
def openapi():
    with tempfile.TemporaryDirectory() as folder:
        return create_app(Service(Settings(data_dir=folder))).openapi()


def _http():
    document = openapi()
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            given = [p["name"] for p in operation.get("parameters", []) if p["in"] != "path"]
            yield f"{method.upper()} {path}", [operation["operationId"], *given]
    for name, schema in document["components"]["schemas"].items():
        if not name.startswith(("Spec.", "JobRequest")):
            yield f"body {name}", _fields(schema, {})
    yield "body JobRequest", JobRequest.model_fields


def _models():
    for name, model in all_models().items():
        schema = model.spec.model_json_schema()
        yield f"{name} spec", _fields(schema, schema.get("$defs", {}))
        yield f"{name} roles", model.roles
        yield f"{name} summary", model.summary
        yield f"{name} warnings", model.warnings
        for table, info in model.tables.items():
            yield f"{name} table {table}", [*info.keys, *info.columns]


def _fields(schema, definitions, prefix=""):
    """Inner fields are named by their path. A part that holds its own kind is opened once."""
    for name, field in schema.get("properties", {}).items():
        yield from _field(prefix + name, field)
        for form in forms_of(field):
            others = dict(definitions)
            if inner := others.pop(form.get("$ref", "").rpartition("/")[2], None):
                yield from _fields(inner, others, f"{prefix}{name}.")


def _field(name, field):
    default = field.get("default")
    yield name if default is None or isinstance(default, dict | list) else f"{name}={default}"
    yield from (f"{name}:{value}" for form in forms_of(field) for value in form.get("enum", []))


def forms_of(field):
    """A field's schema, with its alternatives and its items."""
    yield field
    inner = [field.get("items"), field.get("additionalProperties")]
    for form in [*field.get("anyOf", []), *field.get("oneOf", []), *inner]:
        if isinstance(form, dict):
            yield from forms_of(form)


def _commands(command=None, name="baravard"):
    command = command or typer.main.get_command(command_line)
    flags = (flag for p in command.params for flag in [*p.opts, *p.secondary_opts])
    yield name, [flag for flag in flags if flag.startswith("-")]
    for word, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{name} {word}")


def _client():
    yield "from baravard import", baravard.__all__
    yield "from baravard.plugin import", plugin.__all__
    yield "Client", _arguments(baravard.Client.__init__)
    for kind in (baravard.Client, baravard.Result):
        ours = [base for base in reversed(kind.__mro__) if base.__module__.startswith("baravard")]
        members = {name: member for base in [*ours, kind] for name, member in vars(base).items()}
        for name, member in members.items():
            if not name.startswith("_"):
                yield f"{kind.__name__}.{name}", _arguments(member) if callable(member) else []


def _arguments(function):
    """An argument that may be given by position has its place before its name."""
    for place, given in enumerate(inspect.signature(function).parameters.values()):
        if place:
            yield (
                f"{place}:{given.name}" if given.kind == given.POSITIONAL_OR_KEYWORD else given.name
            )


def read_record(path):
    """Groups as `write_record` left them."""
    return {group: set(names) for group, names in json.loads(path.read_text()).items()}


def write_record(path, groups):
    """JSON with a line for each group, so that a change is easy to read."""
    compact = partial(json.dumps, default=sorted, ensure_ascii=False, separators=(",", ":"))
    lines = (f"{json.dumps(group)}: {compact(groups[group])}" for group in sorted(groups))
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
