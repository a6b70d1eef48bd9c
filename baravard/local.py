"""The part of `Client` that running a job needs, on a service inside this process."""

import contextlib
import json
import os
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from baravard.client.errors import ApiError, ClientError, JobError
from baravard.client.files import TableFile, table_bytes
from baravard.client.requests import Source, job_request, own_steps, plain
from baravard.client.result import Format, Language, Picture, Result, Words
from schemas.datasets import DatasetVersion
from schemas.display import Display
from schemas.errors import BaravardError, InputError
from schemas.jobs import UNFINISHED, Job, JobRequest
from schemas.limits import Limits
from schemas.names import unknown
from schemas.uploads import UploadOptions
from services.datasets import uploads, versions
from services.execution.local import load_model, local_service, work_off
from services.execution.watchdog import GiveUp
from services.jobs import requests
from services.paging import Paging
from services.reports.formats.csv import to_csv
from services.results.envelopes import envelope
from services.results.reading import StoredResult, open_result
from services.store import queue
from services.store.queue import Claim

Given = TypeVar("Given", bound=BaseModel)

_OWNER = "default"
_PROGRESS_SECONDS = 0.1


class LocalClient:
    """Checks, computes and exports as the service does, and raises what `Client` raises.

    `give_up` is called from another thread if a job is past a limit and cannot be interrupted.
    """

    def __init__(self, warn: Callable[[str], None], give_up: GiveUp | None = None) -> None:
        self._service, self._warn, self._give_up = local_service(_limits()), warn, give_up
        self._lock = threading.RLock()  # The database has one connection.

    def run(
        self,
        model: str,
        data: Any = None,
        spec: Mapping[str, Any] | None = None,
        *,
        on_progress: Callable[[Job], None] | None = None,
        **fields: Any,
    ) -> Result:
        """Run a job under the limits of the moment, and let go of the tables that it was given."""
        names = []

        def upload(table: TableFile, options: dict[str, Any]) -> Source:
            version = self.upload(f"upload-{uuid.uuid4().hex[:16]}", table, **options)
            names.append(version.name)
            for notice in version.warnings:
                self._warn(notice.detail)
            return {"dataset": version.name, "version": version.version}

        with self._lock:
            self._service.limits = _limits()
            try:
                job = self.submit(**job_request(model, data, spec, fields, upload))
                return self.wait(job, on_progress=on_progress)
            finally:
                for name in names:
                    versions.delete(self._service, _OWNER, name)

    def upload(
        self, name: str, table: TableFile, *, on_progress: object = None, **options: Any
    ) -> DatasetVersion:
        """Store a table, with any upload options. Nothing is sent, so there is no progress."""
        content = table_bytes(table)
        with self._answering():
            self._service.limits.require("max_upload_bytes", len(content), "bytes in the file")
            chosen = _checked(UploadOptions, _as_query(options))
            return uploads.replace(self._service, _OWNER, name, content, chosen)[0]

    def submit(self, **request: Any) -> Job:
        """Check a request and queue it, and import the models that it needs."""
        with self._answering():
            checked = _checked(JobRequest, json.loads(json.dumps(request, default=plain)))
            job = requests.submit(self._service, _OWNER, checked)
        try:
            for part in [request, *own_steps(request)]:
                load_model(part["model"])
                if part.get("callback_url"):
                    self._warn("A job that runs without a service sends no webhook.")
        except BaseException:  # Compiling is slow enough to invite Ctrl-C.
            self.cancel(job)
            raise
        return job

    def wait(self, job: Job, *, on_progress: Callable[[Job], None] | None = None) -> Result:
        """Compute a job. If that is interrupted, the job is cancelled."""
        shown_id, shown_at = "", 0.0

        def watch(running: Claim, progress: float) -> None:
            nonlocal shown_id, shown_at
            is_due = running.id != shown_id or time.monotonic() - shown_at > _PROGRESS_SECONDS
            if on_progress and is_due:
                lease = self._service.settings.lease_seconds
                self._service.database.change(queue.renew, running, lease, progress)
                on_progress(requests.read(self._service, _OWNER, job.id))
                shown_id, shown_at = running.id, time.monotonic()

        with self._lock:
            try:
                work_off(self._service, watch, self._give_up)
            finally:
                ended = self.cancel(job)
            if ended.status != "succeeded":
                raise JobError(ended)
            return Result(self, json.loads(self.export(job.id, "json", None, None)))

    def cancel(self, job: Job) -> Job:
        """Cancel a job unless it has ended."""
        with self._answering():
            state = requests.read(self._service, _OWNER, job.id)
            is_unfinished = state.status in UNFINISHED
            return requests.cancel(self._service, _OWNER, job.id) if is_unfinished else state

    def children(self, job: Job) -> list[Job]:
        """A pipeline's steps that have been started, oldest first."""
        with self._answering():
            paging = Paging(self._service.limits.max_steps)
            return requests.list_jobs(self._service, _OWNER, paging, parent_id=job.id).items[::-1]

    def export(
        self, result_id: str, kind: Format, lang: Language | None, display: Words | None
    ) -> bytes:
        """A result as a report, a workbook or JSON."""
        with self._opened(result_id) as result:
            language, words = _language(lang), _display(display)
            if _one_of(kind, Format, "format") == "json":
                body = envelope(result, language, words)
                return body if isinstance(body, bytes) else b"".join(body)
            from services.results.exports import export_result

            return export_result(result, kind, language, words)

    def csv(self, result_id: str, table: str) -> bytes:
        """A result's table as CSV."""
        with self._opened(result_id) as result:
            result.table(table)
            return b"".join(to_csv(result, table))

    def figure(
        self,
        result_id: str,
        number: int,
        kind: Picture,
        lang: Language | None,
        display: Words | None,
    ) -> bytes:
        """A result's figure."""
        from services.results.exports import export_figure

        with self._opened(result_id) as result:
            _one_of(kind, Picture, "format")
            return export_figure(result, number, kind, _language(lang), _display(display))

    @contextlib.contextmanager
    def _opened(self, result_id: str) -> Iterator[StoredResult]:
        with self._answering():
            yield open_result(self._service, _OWNER, result_id)

    @contextlib.contextmanager
    def _answering(self) -> Iterator[None]:
        try:
            with self._lock:
                yield
        except BaravardError as error:
            raise ApiError(error.problem()) from None


def _limits() -> Limits:
    """Of the environment's settings only the limits apply, so no shared database is touched."""
    given = {name: os.environ.get(f"BARAVARD_{name.upper()}") for name in Limits.model_fields}
    try:
        return Limits.model_validate({name: text for name, text in given.items() if text})
    except ValidationError as error:
        faults = (f"BARAVARD_{str(f['loc'][0]).upper()}: {f['msg']}." for f in error.errors())
        raise ClientError(" ".join(faults)) from None


def _checked(kind: type[Given], given: Any, pointer: str = "") -> Given:
    try:
        return kind.model_validate(given)
    except ValidationError as error:
        raise InputError.from_validation(error.errors(), given, pointer) from None


def _as_query(options: Mapping[str, Any]) -> dict[str, Any]:
    """A query has only text, so `sheet: 1395` is a name, and `text: code` a list of one."""
    query = {}
    for name, value in options.items():
        values = value if isinstance(value, list | tuple) else [value]
        texts = [str(one).lower() if isinstance(one, bool) else str(one) for one in values]
        field = UploadOptions.model_fields.get(name)
        if value is not None and texts:
            query[name] = texts if field and field.default == [] else texts[-1]
    return query


def _one_of(value: str, choices: Any, name: str) -> str:
    if value not in get_args(choices):
        raise InputError.at(f"/{name}", unknown(name, value, get_args(choices)))
    return value


def _language(lang: Language | None) -> Language:
    _one_of(lang or "en", Language, "lang")
    return lang or "en"


def _display(display: Words | None) -> Display | None:
    return _checked(Display, dict(display), "/display") if display else None
