"""A worker slot: it claims jobs one after another, and sees each to its end."""

import contextlib
import logging
import math
import time

from sqlalchemy.orm import Session

from schemas.base import Notice
from schemas.errors import StorageFullError, UnavailableError
from services.execution.compute import OUT_OF_MEMORY, Computed
from services.execution.outcomes import HandedBack, Lost, retry_or_fail
from services.execution.pool import Pool
from services.execution.process import ModelProcess, ProcessDiedError
from services.jobs.ending import end_job
from services.service import Service
from services.store import queue, results
from services.store.queue import Claim

log = logging.getLogger(__name__)

Outcome = Computed | Notice | HandedBack | Lost

_WATCH_SECONDS = 0.05
_RENEW_SECONDS = 0.25  # Also the longest that a cancelled job runs on.
_SEEN_SECONDS = 1.0
_SAVE_SECONDS = 60.0
_OUTAGES = (UnavailableError, StorageFullError)


class Slot:
    """The part of a worker that lives in one process of Celery's pool."""

    def __init__(self, service: Service, pool: Pool) -> None:
        self._service, self._settings, self._pool = service, service.settings, pool
        self._process = ModelProcess(service.limits)
        self._has_place = False
        self._seen = -math.inf

    def run_jobs(self) -> None:
        """Run jobs until none is waiting. After an outage the sweep rings again."""
        try:
            with contextlib.suppress(*_OUTAGES):
                while not self._pool.is_stopping and (claimed := self._claim()):
                    self._attempt(*claimed)
        finally:
            self._pool.leave_place()

    def close(self) -> None:
        """End the slot's model process."""
        self._process.end()

    def _claim(self) -> tuple[Claim, dict[str, bytes]] | None:
        self._pool.leave_place()
        self._has_place = self._pool.take_place()
        with self._service.database.write() as session:
            self._mark_seen(session)
            job = queue.claim(session, self._settings.lease_seconds, short_only=not self._has_place)
            return (job, queue.inputs_of(session, job.id)) if job else None

    def _attempt(self, job: Claim, tables: dict[str, bytes]) -> None:
        log.info(
            "job_started", extra={"job_id": job.id, "model": job.model, "attempt": job.attempts}
        )
        if not self._process.is_fit:
            self._replace_process()
        outcome: Outcome = HandedBack()  # What stands if this process is told to exit.
        try:
            self._process.start(job, tables)
            tables.clear()
            outcome = self._watch(job)
        except ProcessDiedError:
            outcome = Lost()
        finally:
            if not isinstance(outcome, Computed | Notice):
                self._process.end()
            self._record(job, outcome)
        if not self._process.is_fit:
            self._replace_process()

    def _watch(self, job: Claim) -> Outcome:
        """Wait for the model, renewing the lease, until it answers or has to be stopped."""
        started = renewed = running_freely = time.monotonic()
        while (outcome := self._process.wait(_WATCH_SECONDS)) is None:
            moment = time.monotonic()
            if error := self._past_limit(moment - started):
                self._process.end()
                return error
            if not self._pool.is_stopping:
                running_freely = moment
            elif moment - running_freely > self._settings.shutdown_seconds:
                return HandedBack()
            if not self._has_place and moment - started > self._settings.short_job_seconds:
                self._has_place = self._pool.take_place()
                if not self._has_place:
                    return HandedBack(is_long=True)
            if moment - renewed > _RENEW_SECONDS:
                if not self._renew(job):
                    return HandedBack()  # With the lease gone, this changes nothing.
                renewed = time.monotonic()
        return outcome

    def _past_limit(self, seconds: float) -> Notice | None:
        limits = self._service.limits
        if seconds > limits.max_job_seconds:
            return Notice(
                code="time_limit",
                detail=f"The job ran past the limit max_job_seconds of {limits.max_job_seconds:g}. "
                "Make it smaller, or have the operator raise BARAVARD_MAX_JOB_SECONDS.",
            )
        return OUT_OF_MEMORY if self._process.job_bytes > limits.max_job_memory_bytes else None

    def _renew(self, job: Claim) -> bool:
        try:
            with self._service.database.write() as session:
                self._mark_seen(session)
                return queue.renew(
                    session, job, self._settings.lease_seconds, self._process.progress
                )
        except _OUTAGES:
            return True  # The lease may well outlast the outage, so the work is worth keeping.

    def _record(self, job: Claim, outcome: Outcome) -> None:
        """Write an outcome, waiting out a short outage. After a long one, the job runs again."""
        deadline = time.monotonic() + _SAVE_SECONDS
        while True:
            try:
                with self._service.database.write() as session:
                    event = self._write(session, job, outcome)
            except _OUTAGES as outage:
                if time.monotonic() > deadline or self._pool.is_stopping:
                    raise
                if isinstance(outage, StorageFullError) and isinstance(outcome, Computed):
                    outcome = Notice(code=outage.code, detail=outage.detail)
                time.sleep(_RENEW_SECONDS)
            else:
                log.info(event, extra={"job_id": job.id, "model": job.model})
                return

    def _write(self, session: Session, job: Claim, outcome: Outcome) -> str:
        """Write an outcome if the lease is still ours, and name what happened."""
        match outcome:
            case Computed() if end_job(session, job.id, job.lease, "succeeded"):
                results.add_result(session, job.id, outcome.head, outcome.chunks)
                return "job_succeeded"
            case Notice() if end_job(session, job.id, job.lease, "failed", outcome):
                return "job_failed"
            case HandedBack() if queue.release(
                session, job, counted=False, is_long=outcome.is_long
            ):
                return "job_handed_back"
            case Lost():
                retry_or_fail(session, job, self._settings.max_attempts)
                return "process_died"
        return "lease_gone"

    def _mark_seen(self, session: Session) -> None:
        if time.monotonic() - self._seen > _SEEN_SECONDS:
            queue.mark_seen(session, self._pool.name)
            self._seen = time.monotonic()

    def _replace_process(self) -> None:
        self._process.end()
        self._process = ModelProcess(self._service.limits)
