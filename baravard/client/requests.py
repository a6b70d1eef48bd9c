"""From a caller's files, frames and results to a job request that the service takes."""

import os
from collections.abc import Callable, Mapping
from typing import Any

from baravard.client.errors import ClientError
from baravard.client.files import file_text
from baravard.client.model_files import set_source
from baravard.client.result import Result
from baravard.wire.datasets import DatasetVersion
from baravard.wire.jobs import PIPELINE

Source = dict[str, Any]
Upload = Callable[[Any, dict[str, Any]], Source]
"""Stores a file or a DataFrame with some upload options, and gives its data source."""

_SOURCE_KEYS = {"dataset", "columns", "result", "file"}


def job_request(
    model: str, data: Any, spec: Mapping[str, Any] | None, fields: Mapping[str, Any], upload: Upload
) -> dict[str, Any]:
    """The request for the arguments of `Client.request`."""
    sources = _sources(_roles(model, data))
    request = {"model": model, "data": sources, "spec": _with_texts(spec or {}), **fields}
    for step in own_steps(request):
        inputs = {
            role: {"input": name}
            for role, name in step["data"].items()
            if isinstance(name, str) and name in sources
        }
        step["spec"], step["data"] = _with_texts(step["spec"]), _sources(step["data"] | inputs)
    lift_tables(request)
    request["data"] = {role: stored(source, upload) for role, source in request["data"].items()}
    return request


def own_steps(request: dict[str, Any]) -> list[dict[str, Any]]:
    """A pipeline's steps, replaced by copies that are safe to change.

    A malformed one is left as it is, for the service to refuse by name.
    """
    given = request["spec"].get("steps")
    if request["model"] != PIPELINE or not isinstance(given, list | tuple):
        return []
    steps, copies = list(given), []
    for position, step in enumerate(steps):
        if isinstance(step, Mapping):
            parts = {name: step.get(name, {}) for name in ("data", "spec")}
            if all(isinstance(part, Mapping) for part in parts.values()):
                steps[position] = {**step, **{name: dict(part) for name, part in parts.items()}}
                copies.append(steps[position])
    request["spec"]["steps"] = steps
    return copies


def lift_tables(request: dict[str, Any]) -> None:
    """Make each table that a step names itself an input of the pipeline, called `STEP.ROLE`."""
    for step in own_steps(request):
        for role, source in step["data"].items():
            if not isinstance(source, Mapping) or not source.keys() & {*_SOURCE_KEYS, "job"}:
                continue
            name = f"{step.get('name')}.{role}"
            if name in request["data"]:
                raise ClientError(f"The pipeline has two tables for '{name}'. Give only one.")
            request["data"][name], step["data"][role] = dict(source), {"input": name}


def stored(source: Source, upload: Upload) -> Source:
    """A source with its `file` uploaded. Keys that a dataset does not take are upload options."""
    if "file" not in source:
        return source
    options = dict(source)
    file, where, version = (options.pop(name, None) for name in ("file", "where", "version"))
    if version not in (None, "previous"):
        raise ClientError("Beside `file`, `version` can only be `previous`. Name a `dataset`.")
    given = {"where": where, "version": version}
    return {name: value for name, value in given.items() if value is not None} | upload(
        file, options
    )


def plain(value: Any) -> Any:
    """Arrays and NumPy's numbers as JSON's own, and dates as text."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _roles(model: str, data: Any) -> Mapping[str, Any]:
    if isinstance(data, Result):
        return {"fit": data}
    if not isinstance(data, Mapping):
        return {"main": data}
    # A pipeline's inputs have any names that the caller likes.
    is_source = model != PIPELINE and bool(_SOURCE_KEYS & data.keys())
    return {"main": data} if is_source else data


def _sources(roles: Mapping[str, Any]) -> dict[str, Source]:
    return {role: _source(table) for role, table in roles.items() if table is not None}


def _source(table: Any) -> Source:
    if isinstance(table, str):
        return {"dataset": table}
    if isinstance(table, Mapping):
        return dict(table)
    if isinstance(table, Result):
        return table.source()
    if isinstance(table, DatasetVersion):
        return {"dataset": table.name, "version": table.version}
    return {"file": table}


def _with_texts(spec: Mapping[str, Any]) -> dict[str, Any]:
    texts = {n: file_text(v) if isinstance(v, os.PathLike) else v for n, v in spec.items()}
    if isinstance(spec.get("source"), os.PathLike):
        set_source(texts, spec["source"])
    return texts
