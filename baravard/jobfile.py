"""Job files: a job request in YAML or JSON that may also name files beside it.

data:
  main: {file: firms.csv}                       # uploaded; further keys are upload options
  sam: {job: regionalize.yaml, table: sam}      # that job is run first
spec:
  source: {file: model.mod}                     # replaced by the file's text
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import yaml

Upload = Callable[[Path, dict[str, Any]], dict[str, Any]]
Run = Callable[[dict[str, Any]], str]


def read_job(path: Path, upload: Upload, run: Run) -> dict[str, Any]:
    """The request in a job file.

    `upload(file, options)` stores a file and gives its data source; `run(request)` gives the id of
    a result.
    """
    request: dict[str, Any] = yaml.safe_load(path.read_bytes())
    for role, source in request.get("data", {}).items():
        if "file" in source:
            request["data"][role] = upload(path.parent / source.pop("file"), source)
        elif "job" in source:
            source["result"] = run(read_job(path.parent / source.pop("job"), upload, run))
    for field, value in request.get("spec", {}).items():
        if isinstance(value, dict) and list(value) == ["file"]:
            request["spec"][field] = (path.parent / value["file"]).read_text(encoding="utf-8")
    return request
