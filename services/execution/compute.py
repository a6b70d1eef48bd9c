"""One job's computation, from stored tables to a result that is ready to store."""

import importlib
import logging
import platform
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version

from pydantic_core import to_json

from schemas.base import Notice
from schemas.display import Display
from schemas.errors import BaravardError
from schemas.limits import Limits
from schemas.results import Provenance, ResultHead
from services.ingest.table import open_stored
from services.models.catalogue import all_models, find_model
from services.models.core.contract.context import Context
from services.models.runner import ModelResult, run_model, stored_messages, tell
from services.store.queue import Claim
from services.store.results import CHUNK_ROWS, Chunk

log = logging.getLogger(__name__)

OUT_OF_MEMORY = Notice(
    code="memory_limit",
    detail="The job needed more memory than the limit max_job_memory_bytes or the machine allows. "
    "Make it smaller, or have the operator raise BARAVARD_MAX_JOB_MEMORY_BYTES.",
)


@dataclass(frozen=True)
class Computed:
    """A result in the form in which it is stored."""

    head: str
    chunks: list[Chunk]


def load_models() -> None:
    """Import and compile every model, so that no job waits for it. This runs no numerics."""
    for model in all_models().values():
        model.load()
    importlib.import_module("pyarrow.pandas_compat")  # Arrow would leave this to the first table.
    _versions()


def compute(
    job: Claim, tables: dict[str, bytes], limits: Limits, progress: Callable[[float], None]
) -> Computed | Notice:
    """A job's result, or the error with which it fails."""
    try:
        return _compute(job, tables, Context(job.seed, limits, progress))
    except BaravardError as error:
        return Notice(code=error.code, detail=error.detail)
    except MemoryError:
        return OUT_OF_MEMORY
    except Exception as error:
        log.exception("job_crashed", extra={"job_id": job.id, "model": job.model})
        return Notice(
            code="internal_error",
            detail=f"The model met a {type(error).__name__} that it should have foreseen. "
            "The worker's log has the cause under this job's id.",
        )


def _compute(job: Claim, tables: dict[str, bytes], context: Context) -> Computed:
    started = time.perf_counter()
    model = find_model(job.model)
    data = {role: open_stored(blob).to_pandas(use_threads=False) for role, blob in tables.items()}
    spec = model.spec.model_validate(job.spec)
    result = run_model(model, data, spec, context)
    told = tell(model.report, result, spec)
    provenance = Provenance(
        data=job.data,
        seed=job.seed,
        versions=_versions(),
        compute_seconds=round(time.perf_counter() - started, 6),
    )
    head = ResultHead(
        id=job.id,
        model=job.model,
        spec=job.spec,
        subject=told.subject,
        findings=told.findings,
        messages=stored_messages(result, told),
        display=Display.model_construct(labels=result.labels),
        summary=result.summary,
        tables=result.heads,
        figures=result.figures,
        warnings=result.warnings,
        provenance=provenance,
    )
    return Computed(head.model_dump_json(), list(_chunks(result)))


def _chunks(result: ModelResult) -> Iterator[Chunk]:
    for name, table in result.heads.items():
        for start in range(0, table.n_rows, CHUNK_ROWS):
            yield Chunk.of(name, start, to_json(result.rows(name, start, start + CHUNK_ROWS)))


@cache
def _versions() -> dict[str, str]:
    packages = ("baravard", "numpy", "scipy", "pandas", "statsmodels", "numba", "casadi", "highspy")
    return {"python": platform.python_version()} | {name: version(name) for name in packages}
