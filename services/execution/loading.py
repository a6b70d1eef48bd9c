"""What a worker imports before it forks. None of this runs any numerics.

A model takes some tens of milliseconds to import, so each is left to its first job, and the start
does not grow with the catalogue. Compiling takes far longer, and no job may wait for that. So the
first start after the code has changed loads every model, and notes this beside Numba's cache.
"""

import contextlib
import hashlib
import importlib
import pkgutil
import sys
from pathlib import Path
from typing import Any

from schemas.pipelines import PIPELINE
from services.execution.envelope import library_versions
from services.execution.fingerprints import code_digest
from services.models import catalogue, core
from services.models.core.numerics.compiled import kernel


@kernel("void()")
def _probe() -> None:
    """Shows where Numba's cache is, and whether it serves this processor and this Numba."""


def prepare_worker() -> None:
    """Import what the models share, with its libraries, and compile whatever has not been."""
    for module in pkgutil.walk_packages(core.__path__, f"{core.__name__}."):
        importlib.import_module(module.name)
    importlib.import_module("pyarrow.pandas_compat")  # Arrow would leave this to the first table.
    library_versions()
    code_digest()
    if not is_compiled():
        load_models()
    for name in catalogue.added_names():  # The note does not cover another package's code.
        catalogue.find_model(name).load()


def load_models() -> None:
    """Import every model, which compiles the loops that are not in Numba's cache."""
    sources = _sources_digest()
    for name, model in catalogue.all_models().items():
        if name != PIPELINE:
            model.load()
    if note := _note():
        with contextlib.suppress(OSError):  # Then every start loads them all.
            note.write_text(sources, encoding="ascii")


def is_compiled() -> bool:
    """Whether Numba's cache holds the loops of every model of ours."""
    note = _note()
    if note is None or not _probe_statistics().cache_hits:
        return False
    try:
        return note.read_text(encoding="ascii") == _sources_digest()
    except OSError:
        return False


def _note() -> Path | None:
    folder = _probe_statistics().cache_path
    return Path(folder, f"models-compiled.{sys.implementation.cache_tag}") if folder else None


def _probe_statistics() -> Any:
    return _probe.stats  # type: ignore[attr-defined]


def _sources_digest() -> str:
    """Numba tells a changed file by its time and its size, and so does this."""
    digest = hashlib.sha256()
    for file in sorted(Path(catalogue.__file__).parent.rglob("*.py")):
        state = file.stat()
        digest.update(f"{file} {state.st_mtime_ns} {state.st_size}\n".encode())
    return digest.hexdigest()
