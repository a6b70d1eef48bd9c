"""Job files: a job request in YAML or JSON that may also name files beside it.

data:
main: {file: firms.csv}                       # uploaded; further keys are upload options
sam: {job: regionalize.yaml, table: sam}      # that job is run first
spec:
source: {file: model.mod}                     # replaced by the file's text
"""

import contextlib
import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import yaml

from baravard.client.errors import ClientError
from baravard.client.files import file_text
from baravard.job_yaml import load_job_yaml

Upload = Callable[[Path, dict[str, Any]], dict[str, Any]]
Run = Callable[[dict[str, Any]], str]


def read_job(
    path: Path,
    upload: Upload,
    run: Run,
    data: Mapping[str, Any] | None = None,
    _within: tuple[Path, ...] = (),
) -> dict[str, Any]:
    """The request in a job file, with `data` in place of the file's own for those roles.

    `upload(file, options)` stores a file and gives its data source; `run(request)` gives the id of
    a result.
    """
    if path.resolve() in _within:
        raise ClientError(f"{path} takes its data from itself.", code="invalid_job_file")
    request = _load(path)
    for field, value in request["spec"].items():
        if isinstance(value, dict) and list(value) == ["file"]:
            request["spec"][field] = file_text(path.parent / str(value["file"]))
    request["data"] |= data or {}
    for role, source in request["data"].items():
        if isinstance(source, dict) and "file" in source:
            request["data"][role] = upload(path.parent / str(source.pop("file")), source)
        elif isinstance(source, dict) and "job" in source:
            earlier = path.parent / str(source.pop("job"))
            source["result"] = run(read_job(earlier, upload, run, None, (*_within, path.resolve())))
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
