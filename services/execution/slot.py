"""A worker slot: it claims jobs one after another, and sees each to its end."""

import contextlib
import logging
import math
import time
from collections import Counter

from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from schemas.base import Notice
from schemas.errors import BaravardError, StorageFullError, UnavailableError
from schemas.paths import under_root
from services.execution.compute import OUT_OF_MEMORY
from services.execution.dead_ends import NOT_STORED, UNDECODABLE, fail_damaged_jobs, storable
from services.execution.outcomes import (
    Bundled,
    Computed,
    HandedBack,
    Lost,
    Outcome,
    Waiting,
    past_time_limit,
    record,
)
from services.execution.pool import Pool
from services.execution.process import ModelProcess, ProcessDiedError, Request
from services.service import Service
from services.store import queue
from services.store.queue import Claim

log = logging.getLogger(__name__)

_WATCH_SECONDS = 0.05
_RENEW_SECONDS = 0.25  # Also the longest that a cancelled job runs on.
_SEEN_SECONDS = 1.0
_SAVE_SECONDS = 60.0
_OUTAGES = (UnavailableError, StorageFullError)
_WITH_CONTENT = (Computed, Bundled, Waiting)
_MOST_RINGS = 1_024


class Slot:
    """The part of a worker that lives in one process of Celery's pool."""

    def __init__(self, service: Service, pool: Pool) -> None:
        self._service, self._settings, self._pool = service, service.settings, pool
        self._process = ModelProcess(service.limits)
        self._has_place = self._is_computing = False
        self._seen = -math.inf
        self._outage: BaravardError | None = None
        self._outages_met: Counter[str] = Counter()

    def run_jobs(self) -> None:
        """Run jobs until none is waiting. After an outage the sweep rings again."""
        try:
            # The root is for the link in a webhook's body, which is written when a job ends.
            with contextlib.suppress(*_OUTAGES), under_root(self._settings.root_path):
                job = None if self._pool.is_stopping else self._first_claim()
                while job:
                    job = self._attempt(job)
        finally:
            self._pool.leave_place()

    def close(self) -> None:
        """End the slot's model process."""
        self._process.end()

    def _first_claim(self) -> Claim | None:
        while True:
            try:
                with self._service.database.write() as session:
                    self._mark_seen(session)
                    return self._claim(session)
            except UNDECODABLE:
                if not fail_damaged_jobs(self._service.database):
                    raise

    def _claim(self, session: Session) -> Claim | None:
        self._pool.leave_place()
        self._has_place = self._pool.take_place()
        return queue.claim(session, self._settings.lease_seconds, short_only=not self._has_place)

    def _attempt(self, job: Claim) -> Claim | None:
        """See a job to its end, and give the next one."""
        log.info(
            "job_started", extra={"job_id": job.id, "model": job.model, "attempt": job.attempts}
        )
        if not self._process.is_fit:
            self._replace_process()
        self._is_computing, self._outage = True, None
        try:
            self._process.start(job)
            outcome = self._unless_hopeless(job, storable(self._watch(job)))
        except ProcessDiedError:
            outcome = Lost()
        except BaseException:  # This process has been told to exit.
            self._process.end()
            self._record(job, HandedBack(), claims_next=False)
            raise
        if self._is_computing:
            self._process.end()
        following = self._record(job, outcome, claims_next=not self._pool.is_stopping)
        if not self._process.is_fit:
            self._replace_process()
        if self._is_unseen:
            with contextlib.suppress(*_OUTAGES):
                self._service.database.change(self._mark_seen)
        return following

    def _unless_hopeless(self, job: Claim, outcome: Outcome) -> Outcome:
        """An outage costs a job no attempt. But one that comes in every attempt is its own."""
        if not (self._outage and isinstance(outcome, HandedBack)):
            self._outages_met.pop(job.id, None)
            return outcome
        self._outages_met[job.id] += 1
        if self._outages_met[job.id] < max(self._settings.max_attempts, 2):
            return outcome
        del self._outages_met[job.id]
        return Notice(code=self._outage.code, detail=self._outage.detail)

    def _watch(self, job: Claim) -> Outcome:
        """Wait for the model, renewing the lease, until it answers or has to be stopped."""
        started = renewed = running_freely = time.monotonic()
        while (outcome := self._listen()) is None:
            moment = time.monotonic()
            if error := self._past_limit(moment - started):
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
        self._is_computing = False
        return outcome

    def _listen(self) -> Outcome | None:
        """Serve the model's requests for a moment, and give its outcome if it has one."""
        deadline = time.monotonic() + _WATCH_SECONDS
        while isinstance(heard := self._process.wait(max(deadline - time.monotonic(), 0)), Request):
            self._process.send(self._answer(heard))
            if time.monotonic() > deadline:
                return None
        return heard

    def _answer(self, request: Request) -> object:
        database = self._service.database
        try:
            run = database.change if request.writes else database.ask
            answer = run(request.query, *request.args, **request.kwargs)
        except BaravardError as error:
            if isinstance(error, _OUTAGES):
                self._outage = error
            return error
        except Exception as error:  # The job fails, where it would otherwise come back for ever.
            log.exception("query_failed")
            return RuntimeError(type(error).__name__)
        if request.writes:
            self._ring()
        return answer

    def _ring(self) -> None:
        """Wake other workers for the children that a job has added."""
        with contextlib.suppress(*_OUTAGES):
            self._service.doorbell.ring(
                self._service.database.ask(queue.count_waiting, _MOST_RINGS)
            )

    def _past_limit(self, seconds: float) -> Notice | None:
        limits = self._service.limits
        if seconds > limits.max_job_seconds:
            return past_time_limit(limits.max_job_seconds)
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

    def _record(self, job: Claim, outcome: Outcome, *, claims_next: bool) -> Claim | None:
        """Write an outcome, waiting out a short outage. After a long one, the job runs again.

        The next job is claimed in the same transaction, so a busy slot commits once for each.
        """
        deadline = time.monotonic() + _SAVE_SECONDS
        while True:
            try:
                with self._service.database.write() as session:
                    event = record(session, job, outcome, self._settings.max_attempts)
                    following = self._claim(session) if claims_next else None
            except IntegrityError:
                if isinstance(outcome, Lost):
                    raise
                outcome = Lost()  # A step that it was to reuse has just been deleted.
            except _OUTAGES as outage:
                if time.monotonic() > deadline or self._pool.is_stopping:
                    raise
                if isinstance(outage, StorageFullError) and isinstance(outcome, _WITH_CONTENT):
                    outcome = Notice(code=outage.code, detail=outage.detail)
                time.sleep(_RENEW_SECONDS)
            except Exception:
                if outcome is NOT_STORED:
                    raise
                log.exception("outcome_refused", extra={"job_id": job.id})
                # The fault may lie in the row of the next job, which is not this one's affair.
                if not fail_damaged_jobs(self._service.database):
                    outcome = NOT_STORED
            else:
                break
        log.info(event, extra={"job_id": job.id, "model": job.model})
        if isinstance(outcome, Waiting) and len(outcome.children) > 1:
            self._ring()
        return following

    @property
    def _is_unseen(self) -> bool:
        return time.monotonic() - self._seen > _SEEN_SECONDS

    def _mark_seen(self, session: Session) -> None:
        if self._is_unseen:
            queue.mark_seen(session, self._pool.name)
            self._seen = time.monotonic()

    def _replace_process(self) -> None:
        self._process.end()
        self._process = ModelProcess(self._service.limits)
