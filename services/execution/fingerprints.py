"""Telling whether a step has been computed before."""

import hashlib
import json
from functools import cache
from importlib import resources
from pathlib import Path

from schemas.results import DataOrigin
from services.execution.envelope import library_versions
from services.jobs.submission import Prepared
from services.models.catalogue import find_model

_OUR_CODE = ("schemas", "services")
_CODE_SUFFIXES = (".py", ".mod", ".csv")


def step_fingerprint(owner: str, step: Prepared) -> str:
    """A hash of all that decides a step's numbers, and of nothing else."""
    request = step.request
    package = find_model(request.model).package.partition(".")[0]
    deciding = [
        owner,
        request.model,
        step.spec,
        request.seed,
        request.repeat and request.repeat.model_dump(mode="json"),
        sorted([role, *_contents(given.origin)] for role, given in step.inputs.items()),
        [[one.origin.version, one.origin.sha256] for one in step.versions.get("main", [])],
        code_digest(),
        package in _OUR_CODE or _package_digest(package),
    ]
    return hashlib.sha256(json.dumps(deciding).encode()).hexdigest()


@cache
def code_digest() -> str:
    """A hash of our own source and the libraries' versions. A version number alone may lag."""
    parts = [library_versions(), *map(_package_digest, _OUR_CODE)]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def _contents(origin: DataOrigin) -> list[str]:
    return [origin.sha256, origin.input_where or "", origin.where or ""]


@cache
def _package_digest(package: str) -> str:
    digest = hashlib.sha256()
    files = Path(str(resources.files(package))).rglob("*") if package else ()
    for file in sorted(file for file in files if file.suffix in _CODE_SUFFIXES):
        digest.update(file.read_bytes())
    return digest.hexdigest()
