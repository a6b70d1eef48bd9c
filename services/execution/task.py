"""One attempt at a job, as the process that computes it sees it."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from schemas.limits import MB, Limits
from schemas.plans import Options
from schemas.results import DataOrigin
from services.datasets.chunks import StoredTable
from services.execution.packing import unpack_arrays
from services.ingest.table import TypedTable
from services.models.core.contract.context import Context, EarlierResult
from services.results.reading import StoredResult
from services.store.database import Store
from services.store.queue import Claim

# Jobs come in crowds on the same few tables, and a hash always names the same table.
_CACHE_BYTES = 32 * MB
_cache: dict[str, TypedTable] = {}


@dataclass
class Task:
    """A job's request, and the means to read what it names."""

    job: Claim
    store: Store
    limits: Limits
    progress: Callable[[float], None]
    started: float = field(default_factory=time.perf_counter)

    @cached_property
    def options(self) -> Options:
        """The rest of the request."""
        return Options.model_validate(self.job.options or {})

    @cached_property
    def origins(self) -> dict[str, DataOrigin]:
        """Where each role's table or result comes from."""
        return {role: DataOrigin.model_validate(origin) for role, origin in self.job.data.items()}

    @cached_property
    def tables(self) -> dict[str, TypedTable]:
        """The table of each role that takes one, before any `where`."""
        origins = self.origins.items()
        return {role: self.table(o.sha256) for role, o in origins if not o.is_whole_result}

    @cached_property
    def results(self) -> dict[str, EarlierResult]:
        """The result of each role that takes a whole one."""
        origins = self.origins.items()
        return {
            role: _whole(self.result(str(o.result))) for role, o in origins if o.is_whole_result
        }

    def table(self, sha256: str) -> TypedTable:
        """A stored table."""
        if sha256 in _cache:
            return _cache[sha256]
        table = StoredTable.open(self.store, sha256).whole()
        if table.arrow.nbytes <= _CACHE_BYTES // 2:
            _cache[sha256] = table
            while len(_cache) > 100 or sum(t.arrow.nbytes for t in _cache.values()) > _CACHE_BYTES:
                del _cache[next(iter(_cache))]
        return table

    def result(self, job_id: str) -> StoredResult:
        """One of the owner's results."""
        return StoredResult.open(self.store, self.job.owner, job_id)

    def context(self) -> Context:
        """A fresh context for one run of the job's model."""
        types = {
            role: dict(zip(table.arrow.column_names, table.types, strict=True))
            for role, table in self.tables.items()
        }
        return Context(self.job.seed, self.limits, self.progress, types=types, results=self.results)


def _whole(result: StoredResult) -> EarlierResult:
    head, kept = result.head, result.kept()
    tables = {name: pd.DataFrame(result.columns(name)) for name in head.tables}
    return EarlierResult(
        head.model, head.spec, head.summary, tables, unpack_arrays(kept) if kept else {}
    )
