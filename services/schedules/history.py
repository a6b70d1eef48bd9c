"""A schedule over time: one table, or the summary, from each of its successful runs."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from schemas.base import Page
from schemas.errors import NotFoundError
from schemas.jobs import Job
from schemas.names import unknown
from services.paging import Paging
from services.reports.matching import Row
from services.results.reading import StoredResult
from services.schedules.editing import require_schedule
from services.service import Service
from services.store import schedules as store
from services.store.database import Database

# A cursor is a run's number and a row's place in its table, as one number.
_MOST_ROWS = 10**8
_RUNS_AT_ONCE = 50


@dataclass(frozen=True)
class Run:
    """A successful run."""

    number: int
    job: Job
    result: StoredResult

    @property
    def versions(self) -> dict[str, int | None]:
        """The version of each role's dataset."""
        origins = self.result.head.provenance.data
        return {role: origin.version for role, origin in origins.items() if origin.dataset}

    def rows(self, table: str | None) -> Iterator[Row]:
        """A table's rows, if the run has that table; or the summary as one row."""
        if table is None:
            yield self.result.head.summary
        elif table in self.result.head.tables:
            yield from self.result.rows(table)


@dataclass(frozen=True)
class History:
    """The runs of one schedule, read as they are needed."""

    database: Database
    owner: str
    schedule_id: str
    name: str

    @classmethod
    def open(cls, service: Service, owner: str, schedule: str, table: str | None) -> "History":
        """The history of a schedule. A table that no run has is refused."""
        row = service.database.ask(require_schedule, owner, schedule)
        history = cls(service.database, owner, row.id, row.name)
        known: dict[str, None] = {}
        for run in history.runs() if table else ():
            known |= dict.fromkeys(run.result.head.tables)
            if table in known:
                return history
        if known:
            raise NotFoundError(unknown("table", table, known), code="unknown_table")
        return history

    def runs(self, first: int = 0) -> Iterator[Run]:
        """The runs from the number `first` on, oldest first."""
        while rows := self.database.ask(store.successes, self.schedule_id, first, _RUNS_AT_ONCE):
            for row in rows:
                with contextlib.suppress(NotFoundError):  # Retention has just deleted it.
                    result = StoredResult.open(self.database, self.owner, row.id)
                    yield Run(row.number, Job.model_validate(row), result)
            first = rows[-1].number + 1

    def latest_runs(self, count: int) -> list[Run]:
        """The last few runs, oldest first."""
        return list(self.runs(self.database.ask(store.number_of_success, self.schedule_id, count)))

    def page(self, table: str | None, paging: Paging) -> Page[dict[str, Any]]:
        """A stretch of the rows, each with its run."""
        found = list(islice(self._items(table, paging.cursor or 0), paging.to_fetch))
        return paging.page(found, lambda pair: pair[1], lambda pair: pair[0] + 1)

    def _items(self, table: str | None, cursor: int) -> Iterator[tuple[int, dict[str, Any]]]:
        for run in self.runs(cursor // _MOST_ROWS):
            about = {
                "result": run.job.id,
                "finished_at": run.job.finished_at,
                "versions": run.versions,
            }
            for position, row in enumerate(run.rows(table), start=run.number * _MOST_ROWS):
                if position >= cursor:
                    yield position, row | about
