"""The client's methods for schedules."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

from baravard.client.base import BaseClient, Identified, id_of
from baravard.client.connection import path
from baravard.client.result import Language, Result
from baravard.wire.jobs import Job
from baravard.wire.schedules import Schedule

if TYPE_CHECKING:
    import pandas as pd


class ScheduleMethods(BaseClient):
    """Schedules, their runs and their history."""

    def create_schedule(self, /, name: str, request: Mapping[str, Any], **fields: Any) -> Schedule:
        """Schedule a request, with `fields` such as `cron`, `timezone` and `alerts`."""
        body = {"name": name, "job": request, **fields}
        return Schedule(**self._send("POST", path("schedules"), body=body, repeatable=False).json())

    def schedules(self) -> list[Schedule]:
        """Schedules, newest first."""
        return [Schedule(**item) for item in self._items(path("schedules"))]

    def schedule(self, schedule: Identified) -> Schedule:
        """A schedule as it is now."""
        return Schedule(**self._get("schedules", id_of(schedule)))

    def edit_schedule(self, /, schedule: Identified, **fields: Any) -> Schedule:
        """Replace some fields of a schedule, such as `paused`."""
        return Schedule(
            **self._send("PATCH", path("schedules", id_of(schedule)), body=fields).json()
        )

    def delete_schedule(self, schedule: Identified) -> None:
        """Delete a schedule. Its runs stay."""
        self._send("DELETE", path("schedules", id_of(schedule)), repeatable=False)

    def run_schedule(self, schedule: Identified) -> Job:
        """Run a schedule now."""
        target = path("schedules", id_of(schedule), "runs")
        return Job(**self._send("POST", target, repeatable=False).json())

    def runs(self, schedule: Identified, *, limit: int | None = 100) -> list[Job]:
        """A schedule's runs, newest first."""
        items = self._items(path("schedules", id_of(schedule), "runs"), limit)
        return [Job(**item) for item in items]

    def latest(self, schedule: Identified) -> Result:
        """The result of a schedule's successful run on the newest data."""
        return Result(self._exporter, self._get("schedules", id_of(schedule), "latest"))

    def history(self, schedule: Identified, table: str | None = None) -> "pd.DataFrame":
        """A table's rows from every successful run, oldest first; by default the summaries."""
        import pandas as pd

        return pd.DataFrame(self._items(path("schedules", id_of(schedule), "history"), table=table))

    def export_history(
        self,
        schedule: Identified,
        format: Literal["json", "csv", "html"],
        table: str | None = None,
        *,
        lang: Language | None = None,
    ) -> bytes:
        """The same as a JSON list, as CSV, or as a page that draws it."""
        target = path("schedules", id_of(schedule), "history")
        if format == "json":
            return json.dumps(list(self._items(target, table=table)), ensure_ascii=False).encode()
        query = {"format": format, "table": table, "lang": lang}
        return self._send("GET", target, query=query).content
