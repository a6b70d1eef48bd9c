"""The client, with its methods for jobs and their results."""

import math
import time
import uuid
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from baravard.client.base import Identified, id_of
from baravard.client.connection import path
from baravard.client.datasets import DatasetMethods
from baravard.client.errors import ClientError, JobError, WaitTimeoutError
from baravard.client.exports import table_query
from baravard.client.requests import job_request
from baravard.client.result import Format, Language, Result
from baravard.client.schedules import ScheduleMethods
from baravard.wire.catalogue import ModelInfo, ModelSummary
from baravard.wire.diffs import Diff
from baravard.wire.jobs import UNFINISHED, Batch, Job, Status
from baravard.wire.names import unknown
from baravard.wire.webhooks import Delivery, DeliveryStatus

if TYPE_CHECKING:
    pass

Work = TypeVar("Work", Job, Batch)


class Client(DatasetMethods, ScheduleMethods):
    """A connection to a service.

    `url` defaults to BARAVARD_URL and then to the local service, and `api_key` to BARAVARD_API_KEY.
    A request that fails on the way is sent up to `retries` more times, and never makes a job twice.
    """

    def models(self) -> list[ModelSummary]:
        """The catalogue."""
        return [ModelSummary(**item) for item in self._items(path("models"))]

    def model(self, name: str) -> ModelInfo:
        """A model's spec, tables and example."""
        return ModelInfo(**self._get("models", name))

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
        ended = self._await(Job, path("jobs", id_of(job)), timeout, on_progress)
        if ended.status != "succeeded":
            raise JobError(ended)
        return self.result(ended)

    def job(self, job: Identified) -> Job:
        """A job's present state."""
        return Job(**self._get("jobs", id_of(job)))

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
        return [Job(**item) for item in self._items(path("jobs"), parent_id=id_of(job))][::-1]

    def cancel(self, job: Identified) -> Job:
        """Cancel a job that is queued or running."""
        return Job(**self._send("POST", path("jobs", id_of(job), "cancel")).json())

    def submit_batch(
        self, requests: Sequence[Mapping[str, Any]], *, idempotency_key: str | None = None
    ) -> Batch:
        """Queue many requests, all or none."""
        return Batch(**self._post_once("batches", {"jobs": list(requests)}, idempotency_key))

    def batch(self, batch: Identified) -> Batch:
        """A batch's present state."""
        return Batch(**self._get("batches", id_of(batch)))

    def wait_batch(
        self,
        batch: Identified,
        *,
        timeout: float | None = None,
        on_progress: Callable[[Batch], None] | None = None,
    ) -> Batch:
        """A batch once all its jobs have ended, whether or not they succeeded."""
        return self._await(Batch, path("batches", id_of(batch)), timeout, on_progress)

    def cancel_batch(self, batch: Identified) -> Batch:
        """Cancel the jobs of a batch that have not ended."""
        return Batch(**self._send("POST", path("batches", id_of(batch), "cancel")).json())

    def result(self, job: Identified) -> Result:
        """The result of a job that has succeeded."""
        return Result(self._exporter, self._get("results", id_of(job)))

    def delete_result(self, job: Identified) -> None:
        """Delete a job that has ended, with its result."""
        self._send("DELETE", path("results", id_of(job)), repeatable=False)

    def diff(self, old: Identified, new: Identified, *, significance: float = 0.05) -> Diff:
        """What moved from one result to another."""
        return Diff(
            **self._get("results", id_of(old), "diff", id_of(new), significance=significance)
        )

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
        return self._send(
            "GET", path("results", id_of(old), "diff", id_of(new)), query=query
        ).content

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
        query = {"result": [*map(id_of, results)], "label": list(labels), "format": format}
        query |= table_query(options)
        reply = self._send("GET", path("comparisons"), query=query)
        if ignored := reply.headers.get("Baravard-Ignored-Parameters"):
            route = self._send("GET", "/openapi.json").json()["paths"][path("comparisons")]["get"]
            known = [parameter["name"] for parameter in route["parameters"]]
            raise ClientError(unknown("option", ignored.split(", ")[0], known))
        return reply.content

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
        job_id = None if job is None else id_of(job)
        items = self._items(path("webhooks", "deliveries"), limit, job_id=job_id, status=status)
        return [Delivery(**item) for item in items]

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
