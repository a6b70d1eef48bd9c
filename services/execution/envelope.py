"""A model's result in the form in which it is stored."""

import platform
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pydantic_core import to_json

from schemas.datasets import ColumnType
from schemas.display import Display
from schemas.pipelines import PIPELINE
from schemas.results import Provenance, ResultHead, Storage
from services.datasets.chunks import pack
from services.execution.outcomes import Computed
from services.execution.packing import pack_arrays
from services.execution.task import Task
from services.ingest.table import TypedTable
from services.models.core.contract.output import Columns
from services.models.runner import ModelResult, Told, stored_messages
from services.results.telling import model_voice
from services.store.base import in_pieces
from services.store.results import CHUNK_ROWS, KEPT, Chunk

_ARROW_TYPES = {"integer": pa.int64(), "number": pa.float64(), "boolean": pa.bool_()}


@dataclass(frozen=True)
class Draft:
    """A result before it is packed. A pipeline's head has more tables than its own."""

    head: ResultHead
    own: ModelResult


def draft(task: Task, result: ModelResult, told: Told, spec: dict[str, Any] | None = None) -> Draft:
    """A result with all that its envelope says of the job."""
    job = task.job
    if job.model != PIPELINE:  # Its sentences are in the words of its steps' models already.
        say = model_voice(job.model).say
        told = Told(
            *([text.worded(say(text)) for text in texts] for texts in (told.subject, told.findings))
        )
    provenance = Provenance(
        data=task.origins,
        seed=job.seed,
        versions=library_versions(),
        compute_seconds=round(time.perf_counter() - task.started + job.spent_seconds, 6),
    )
    head = ResultHead(
        id=job.id,
        model=job.model,
        spec=job.spec if spec is None else spec,
        repeat=task.options.repeat,
        subject=told.subject,
        findings=told.findings,
        summary=result.summary,
        tables=result.heads,
        figures=result.figures,
        warnings=result.warnings,
        display=task.options.display.over(Display.model_construct(labels=result.labels)),
        provenance=provenance,
        messages=stored_messages(result, told),
    )
    return Draft(head, result)


def packed(found: Draft) -> Computed:
    """Tables of data take the form of datasets, so that the next job need not parse them.

    The others are JSON: they are mostly small, and a key may hold both numbers and labels.
    """
    head, own = found.head, found.own
    blobs = {
        name: pack(_typed(own.columns[name], types))
        for name, types in own.types.items()
        if name in own.heads
    }
    head.storage |= {name: Storage(sha256=blob.sha256) for name, blob in blobs.items()}
    kept = in_pieces(pack_arrays(own.kept)) if own.kept else []
    head.n_kept_pieces = len(kept)
    chunks = [chunk for name in own.heads if name not in blobs for chunk in _chunks(own, name)]
    chunks += [Chunk.of(KEPT, position, piece) for position, piece in enumerate(kept)]
    return Computed(head.model_dump_json(), chunks, list(blobs.values()))


@cache
def library_versions() -> dict[str, str]:
    """The versions of all that computes."""
    packages = ("baravard", "numpy", "scipy", "pandas", "statsmodels", "numba", "casadi", "highspy")
    return {"python": platform.python_version()} | {name: version(name) for name in packages}


def _chunks(result: ModelResult, name: str) -> Iterator[Chunk]:
    for start in range(0, result.heads[name].n_rows, CHUNK_ROWS):
        yield Chunk.of(name, start, to_json(result.rows(name, start, start + CHUNK_ROWS)))


def _typed(columns: Columns, types: dict[str, ColumnType]) -> TypedTable:
    arrays = {}
    for name, values in zip(columns, pa.table(columns).columns, strict=True):
        array = values.cast(_ARROW_TYPES.get(types[name], pa.string()))
        if types[name] == "number" and not pc.all(pc.is_finite(array), min_count=0).as_py():
            array = pc.if_else(pc.is_finite(array), array, None)
        arrays[name] = array
    return TypedTable(pa.table(arrays), [types[name] for name in arrays])
