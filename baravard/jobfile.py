"""Job files: a job request in YAML or JSON that may also name files beside it.

A table may be `{file: firms.csv}`, with `where` and any upload options, or `{job: earlier.yaml}`,
with a `table` of that job, which is run first. A field of the spec that is `{file: model.mod}` is
replaced by the file's text. All of this holds in a pipeline's steps too. `schedule` holds the
fields of the job's schedule, which only `baravard schedule create` reads.
"""

import contextlib
import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import yaml

from baravard.client.errors import ClientError
from baravard.client.files import file_text
from baravard.client.model_files import set_source
from baravard.client.requests import Upload, lift_tables, own_steps, stored
from baravard.job_yaml import load_job_yaml

Run = Callable[[dict[str, Any]], str]


def read_job(
    path: Path, upload: Upload, run: Run, data: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """The request in a job file, with the tables of `data` in place of the file's own.

    `upload(file, options)` stores a file and gives its data source; `run(request)` gives the id of
    a result.
    """
    results: dict[Path, str] = {}

    def read(file: Path, replaced: Mapping[str, Any], within: list[Path]) -> dict[str, Any]:
        if file.resolve() in within:
            raise ClientError(f"{file} takes its data from itself.", code="invalid_job_file")
        request = _request(file, replaced)
        for role, source in request["data"].items():
            if isinstance(source, dict) and "file" in source:
                found = source | {"file": file.parent / str(source["file"])}
                request["data"][role] = stored(found, upload)
            elif isinstance(source, dict) and "job" in source:
                earlier = file.parent / str(source["job"])
                if earlier.resolve() not in results:
                    results[earlier.resolve()] = run(read(earlier, {}, [*within, file.resolve()]))
                others = {name: value for name, value in source.items() if name != "job"}
                request["data"][role] = others | {"result": results[earlier.resolve()]}
        return request

    return read(path, data or {}, [])


def read_schedule(path: Path) -> dict[str, Any]:
    """The fields that a job file gives its schedule."""
    fields = _load(path).get("schedule") or {}
    if not isinstance(fields, dict) or "job" in fields:
        raise ClientError(
            f"In {path}, `schedule` must be a mapping of fields such as `cron` and `alerts`.",
            code="invalid_job_file",
        )
    return fields


def _request(path: Path, replaced: Mapping[str, Any]) -> dict[str, Any]:
    """A file's request with its texts read, and all its tables named in its own `data`."""
    request = _load(path)
    request.pop("schedule", None)
    if "alerts" in request:
        raise ClientError(f"In {path}, put `alerts` under `schedule`.", code="invalid_job_file")
    for part in [request, *own_steps(request)]:
        for field, value in list(part["spec"].items()):
            if not (isinstance(value, dict) and list(value) == ["file"]):
                continue
            if field == "source":
                set_source(part["spec"], path.parent / str(value["file"]))
            else:
                part["spec"][field] = file_text(path.parent / str(value["file"]))
    lift_tables(request)
    for role, source in replaced.items():
        # The condition is part of the analysis, so it outlives a change of file.
        own = request["data"].get(role)
        has_condition = isinstance(own, dict) and "where" in own
        request["data"][role] = ({"where": own["where"]} if has_condition else {}) | source
    return request


def _load(path: Path) -> dict[str, Any]:
    document = _parse(path)
    request: dict[str, Any] = {"data": {}, "spec": {}} | (
        document if isinstance(document, dict) else {}
    )
    if "model" not in request or not all(isinstance(request[n], dict) for n in ("data", "spec")):
        raise ClientError(
            f"{path} is no job: it needs `model`, and mappings for `data` and `spec`. "
            "`baravard models NAME --example` prints one.",
            code="invalid_job_file",
        )
    return request


def _parse(path: Path) -> Any:
    text = file_text(path)
    with contextlib.suppress(ValueError):  # YAML would read JSON's 1e-05 as text.
        return json.loads(text)
    try:
        return load_job_yaml(text)
    except (yaml.YAMLError, ValueError) as error:
        raise ClientError(
            f"{path} is neither JSON nor YAML: {error}", code="invalid_job_file"
        ) from None
