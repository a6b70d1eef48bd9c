"""The client's methods, one for each thing that the service does."""

import hashlib
import json
import math
import os
import time
import uuid
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Self, TypeVar

from baravard.client.connection import Connection, OnProgress, path
from baravard.client.errors import ClientError, JobError, WaitTimeoutError
from baravard.client.exports import ServiceExporter, table_query
from baravard.client.files import TableFile, table_bytes
from baravard.client.requests import Source, job_request
from baravard.client.result import Format, Language, Result
from baravard.wire.catalogue import ModelInfo, ModelSummary
from baravard.wire.datasets import DatasetVersion
from baravard.wire.diffs import Diff
from baravard.wire.jobs import UNFINISHED, Batch, Job, Status
from baravard.wire.names import unknown
from baravard.wire.schedules import Schedule
from baravard.wire.webhooks import Delivery, DeliveryStatus

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_URL = "http://127.0.0.1:8000"

Identified = str | Job | Result | Schedule | Batch
"""A thing, or its id. A schedule may also be given by its name."""
Work = TypeVar("Work", Job, Batch)


class Client:
    """A connection to a service.

    `url` defaults to BARAVARD_URL and then to the local service, and `api_key` to BARAVARD_API_KEY.
    A request that fails on the way is sent up to `retries` more times, and never makes a job twice.
    """

    def __init__(
        self,
        url: str | None = None,
        api_key: str | None = None,
        *,
        timeout: float = 300,
        retries: int = 4,
    ) -> None:
        self.url = url or os.environ.get("BARAVARD_URL") or DEFAULT_URL
        key = api_key or os.environ.get("BARAVARD_API_KEY")
        self._connection = Connection(self.url, key, timeout, retries)
        self._exporter, self._poll_seconds = ServiceExporter(self._connection), min(30, timeout / 2)
        self._send, self._items = self._connection.send, self._connection.items

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close its connections."""
        self._connection.http.close()

    def models(self) -> list[ModelSummary]:
        """The catalogue."""
        return [ModelSummary(**item) for item in self._items(path("models"))]

    def model(self, name: str) -> ModelInfo:
        """A model's spec, tables and example."""
        return ModelInfo(**self._get("models", name))

    def upload(
        self,
        /,
        name: str,
        table: TableFile,
        *,
        on_progress: OnProgress | None = None,
        **options: Any,
    ) -> DatasetVersion:
        """Store a path, a DataFrame or a file's bytes as a dataset, with any upload options."""
        target, content = path("datasets", name), table_bytes(table)
        reply = self._send("PUT", target, query=options, body=content, on_progress=on_progress)
        return DatasetVersion(**reply.json())

    def append(
        self,
        /,
        name: str,
        table: TableFile,
        key: str | Sequence[str] = (),
        *,
        on_progress: OnProgress | None = None,
        **options: Any,
    ) -> DatasetVersion:
        """Add rows to a dataset, revising those whose `key` it has."""
        query = options | {"key": (key if isinstance(key, str) else ",".join(key)) or None}
        target, content = path("datasets", name, "rows"), table_bytes(table)
        reply = self._send("POST", target, query=query, body=content, on_progress=on_progress)
        return DatasetVersion(**reply.json())

    def save_table(self, name: str, result: Identified, table: str = "data") -> DatasetVersion:
        """Store a table of a result as a dataset's next version."""
        body = {"result": _id(result), "table": table}
        reply = self._send("POST", path("datasets", name, "versions"), body=body)
        return DatasetVersion(**reply.json())

    def datasets(self) -> list[DatasetVersion]:
        """The latest version of each dataset."""
        return [DatasetVersion(**item) for item in self._items(path("datasets"))]

    def dataset(self, name: str, version: int | None = None) -> DatasetVersion:
        """A version of a dataset; by default the latest."""
        return DatasetVersion(**self._get("datasets", name, version=version))

    def versions(self, name: str) -> list[DatasetVersion]:
        """A dataset's versions, newest first."""
        return [DatasetVersion(**item) for item in self._items(path("datasets", name, "versions"))]

    def rows(
        self,
        name: str,
        version: int | None = None,
        *,
        limit: int | None = None,
        on_progress: OnProgress | None = None,
    ) -> "pd.DataFrame":
        """A dataset as it was stored, or its first rows."""
        import pandas as pd

        pinned, rows = self.dataset(name, version), []
        size = pinned.n_rows if limit is None else min(limit, pinned.n_rows)
        target = path("datasets", name, "rows")
        for page in self._connection.pages(target, limit, version=pinned.version):
            rows += page
            if on_progress:
                on_progress(len(rows), size)
        return pd.DataFrame(rows, columns=list(pinned.types))

    def delete_dataset(self, name: str, version: int | None = None) -> None:
        """Delete a dataset with all its versions, or one version."""
        self._send("DELETE", path("datasets", name), query={"version": version}, repeatable=False)

    def request(
        self, /, model: str, data: Any = None, spec: Mapping[str, Any] | None = None, **fields: Any
    ) -> dict[str, Any]:
        """A job request, with further `fields` such as `seed`, `repeat` and `display`.

        `data` is the table of the role `main`, a `Result` for the role `fit`, or a mapping from
        roles to these. A table is a dataset's name, a `Path` or DataFrame to upload, a source as
        the API takes it, or `{"file": path or frame}` with `where` and any upload options. A `Path`
        in `spec`, such as that of a `.mod` file, is replaced by its text. All this holds in a
        pipeline's steps too.
        """
        return job_request(model, data, spec, fields, self._upload_pinned)

    def submit(
        self,
        /,
        model: str,
        data: Any = None,
        spec: Mapping[str, Any] | None = None,
        *,
        idempotency_key: str | None = None,
        **fields: Any,
    ) -> Job:
        """Queue a job, given as for `request`."""
        request = self.request(model, data, spec, **fields)
        return Job(**self._post_once("jobs", request, idempotency_key))

    def run(
        self,
        /,
        model: str,
        data: Any = None,
        spec: Mapping[str, Any] | None = None,
        *,
        timeout: float | None = None,
        on_progress: Callable[[Job], None] | None = None,
        **fields: Any,
    ) -> Result:
        """Submit a job, and wait for its result."""
        key = fields.pop("idempotency_key", None)
        request, started = self.request(model, data, spec, **fields), time.monotonic()
        # A small job and its result take one request.
        seconds = min(1, self._poll_seconds, math.inf if timeout is None else max(timeout, 0))
        job = Job(**self._post_once("jobs", request, key, seconds))
        if job.result:
            return Result(self._exporter, job.result)
        left = None if timeout is None else timeout - (time.monotonic() - started)
        return self.wait(job, timeout=left, on_progress=on_progress)

    def wait(
        self,
        job: Identified,
        *,
        timeout: float | None = None,
        on_progress: Callable[[Job], None] | None = None,
    ) -> Result:
        """A job's result once it has one. Raises `JobError` if it fails or is cancelled."""
        ended = self._await(Job, path("jobs", _id(job)), timeout, on_progress)
        if ended.status != "succeeded":
            raise JobError(ended)
        return self.result(ended)

    def job(self, job: Identified) -> Job:
        """A job's present state."""
        return Job(**self._get("jobs", _id(job)))

    def jobs(
        self,
        *,
        status: Status | None = None,
        model: str | None = None,
        labels: Mapping[str, str] | None = None,
        limit: int | None = 100,
    ) -> list[Job]:
        """Jobs, newest first. With `limit=None`, all of them."""
        label = [f"{name}:{value}" for name, value in (labels or {}).items()]
        items = self._items(path("jobs"), limit, status=status, model=model, label=label)
        return [Job(**item) for item in items]

    def children(self, job: Identified) -> list[Job]:
        """The steps or parts that a job has started, oldest first. A reused step has no job."""
        return [Job(**item) for item in self._items(path("jobs"), parent_id=_id(job))][::-1]

    def cancel(self, job: Identified) -> Job:
        """Cancel a job that is queued or running."""
        return Job(**self._send("POST", path("jobs", _id(job), "cancel")).json())

    def submit_batch(
        self, requests: Sequence[Mapping[str, Any]], *, idempotency_key: str | None = None
    ) -> Batch:
        """Queue many requests, all or none."""
        return Batch(**self._post_once("batches", {"jobs": list(requests)}, idempotency_key))

    def batch(self, batch: Identified) -> Batch:
        """A batch's present state."""
        return Batch(**self._get("batches", _id(batch)))

    def wait_batch(
        self,
        batch: Identified,
        *,
        timeout: float | None = None,
        on_progress: Callable[[Batch], None] | None = None,
    ) -> Batch:
        """A batch once all its jobs have ended, whether or not they succeeded."""
        return self._await(Batch, path("batches", _id(batch)), timeout, on_progress)

    def cancel_batch(self, batch: Identified) -> Batch:
        """Cancel the jobs of a batch that have not ended."""
        return Batch(**self._send("POST", path("batches", _id(batch), "cancel")).json())

    def result(self, job: Identified) -> Result:
        """The result of a job that has succeeded."""
        return Result(self._exporter, self._get("results", _id(job)))

    def delete_result(self, job: Identified) -> None:
        """Delete a job that has ended, with its result."""
        self._send("DELETE", path("results", _id(job)), repeatable=False)

    def diff(self, old: Identified, new: Identified, *, significance: float = 0.05) -> Diff:
        """What moved from one result to another."""
        return Diff(**self._get("results", _id(old), "diff", _id(new), significance=significance))

    def export_diff(
        self,
        old: Identified,
        new: Identified,
        format: Format,
        *,
        significance: float = 0.05,
        lang: Language | None = None,
    ) -> bytes:
        """The same as a page or a text."""
        query = {"format": format, "significance": significance, "lang": lang}
        return self._send("GET", path("results", _id(old), "diff", _id(new)), query=query).content

    def export_comparison(
        self,
        /,
        results: Sequence[Identified],
        format: Format,
        *,
        labels: Sequence[str] = (),
        **options: Any,
    ) -> bytes:
        """Several results side by side, with `options` such as `drop`, `rename` and `lang`."""
        query = {"result": [*map(_id, results)], "label": list(labels), "format": format}
        query |= table_query(options)
        reply = self._send("GET", path("comparisons"), query=query)
        if ignored := reply.headers.get("Baravard-Ignored-Parameters"):
            route = self._send("GET", "/openapi.json").json()["paths"][path("comparisons")]["get"]
            known = [parameter["name"] for parameter in route["parameters"]]
            raise ClientError(unknown("option", ignored.split(", ")[0], known))
        return reply.content

    def create_schedule(self, /, name: str, request: Mapping[str, Any], **fields: Any) -> Schedule:
        """Schedule a request, with `fields` such as `cron`, `timezone` and `alerts`."""
        body = {"name": name, "job": request, **fields}
        return Schedule(**self._send("POST", path("schedules"), body=body, repeatable=False).json())

    def schedules(self) -> list[Schedule]:
        """Schedules, newest first."""
        return [Schedule(**item) for item in self._items(path("schedules"))]

    def schedule(self, schedule: Identified) -> Schedule:
        """A schedule as it is now."""
        return Schedule(**self._get("schedules", _id(schedule)))

    def edit_schedule(self, /, schedule: Identified, **fields: Any) -> Schedule:
        """Replace some fields of a schedule, such as `paused`."""
        return Schedule(**self._send("PATCH", path("schedules", _id(schedule)), body=fields).json())

    def delete_schedule(self, schedule: Identified) -> None:
        """Delete a schedule. Its runs stay."""
        self._send("DELETE", path("schedules", _id(schedule)), repeatable=False)

    def run_schedule(self, schedule: Identified) -> Job:
        """Run a schedule now."""
        target = path("schedules", _id(schedule), "runs")
        return Job(**self._send("POST", target, repeatable=False).json())

    def runs(self, schedule: Identified, *, limit: int | None = 100) -> list[Job]:
        """A schedule's runs, newest first."""
        items = self._items(path("schedules", _id(schedule), "runs"), limit)
        return [Job(**item) for item in items]

    def latest(self, schedule: Identified) -> Result:
        """The result of a schedule's successful run on the newest data."""
        return Result(self._exporter, self._get("schedules", _id(schedule), "latest"))

    def history(self, schedule: Identified, table: str | None = None) -> "pd.DataFrame":
        """A table's rows from every successful run, oldest first; by default the summaries."""
        import pandas as pd

        return pd.DataFrame(self._items(path("schedules", _id(schedule), "history"), table=table))

    def export_history(
        self,
        schedule: Identified,
        format: Literal["json", "csv", "html"],
        table: str | None = None,
        *,
        lang: Language | None = None,
    ) -> bytes:
        """The same as a JSON list, as CSV, or as a page that draws it."""
        target = path("schedules", _id(schedule), "history")
        if format == "json":
            return json.dumps(list(self._items(target, table=table)), ensure_ascii=False).encode()
        query = {"format": format, "table": table, "lang": lang}
        return self._send("GET", target, query=query).content

    def webhook_secret(self, *, replace: bool = False) -> str:
        """The secret that signs your webhooks; with `replace`, a new one."""
        reply = self._send("POST" if replace else "GET", path("webhooks", "secret"))
        return str(reply.json()["secret"])

    def deliveries(
        self,
        job: Identified | None = None,
        *,
        status: DeliveryStatus | None = None,
        limit: int | None = 100,
    ) -> list[Delivery]:
        """Webhooks with their attempts, newest first."""
        job_id = None if job is None else _id(job)
        items = self._items(path("webhooks", "deliveries"), limit, job_id=job_id, status=status)
        return [Delivery(**item) for item in items]

    def _get(self, *parts: str, **query: Any) -> Any:
        return self._send("GET", path(*parts), query=query).json()

    def _await(
        self,
        kind: type[Work],
        target: str,
        timeout: float | None,
        on_progress: Callable[[Work], None] | None,
    ) -> Work:
        """Ask the service to answer when the work ends, as often as it takes."""
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        longest = min(1 if on_progress else math.inf, self._poll_seconds)
        while True:
            seconds = min(longest, max(deadline - time.monotonic(), 0))
            reply = self._send("GET", target, headers={"Prefer": f"wait={seconds:.3f}"})
            state = kind(**reply.json())
            if state.status not in UNFINISHED:
                return state
            if time.monotonic() >= deadline:
                raise WaitTimeoutError(state)
            if on_progress:
                on_progress(state)

    def _post_once(self, resource: str, body: Any, key: str | None, wait: float = 0) -> Any:
        headers = {"Idempotency-Key": key or str(uuid.uuid4()), "Prefer": f"wait={wait:.3f}"}
        query = {"include": "result" if wait else None}
        return self._send("POST", path(resource), query=query, body=body, headers=headers).json()

    def _upload_pinned(self, table: TableFile, options: dict[str, Any]) -> Source:
        content = table_bytes(table)
        name = f"upload-{hashlib.sha256(content).hexdigest()[:16]}"
        return {"dataset": name, "version": self.upload(name, content, **options).version}


def _id(thing: Identified) -> str:
    return thing if isinstance(thing, str) else thing.id
