"""Deleting what is no longer needed."""

import contextlib
import logging
from datetime import datetime, timedelta

from sqlalchemy.exc import IntegrityError

from services.service import Service
from services.store import datasets, jobs, queue

log = logging.getLogger(__name__)

_JOBS_AT_ONCE = 200  # A short transaction at a time, so that other writers get their turn.


def tidy(service: Service, moment: datetime) -> None:
    """Delete jobs past the retention period, if there is one, and whatever nothing refers to."""
    if days := service.settings.retention_days:
        _delete_jobs(service, moment - timedelta(days=days))
    with service.database.write() as session:
        jobs.delete_empty_batches(session)
        queue.forget_workers(session, moment - timedelta(days=1))
    delete_unused_tables(service)


def delete_unused_tables(service: Service) -> None:
    """Free the tables of deleted datasets, and the inline tables of jobs that have ended."""
    # If one has come back into use this very moment, all stay until the next time.
    with contextlib.suppress(IntegrityError), service.database.write() as session:
        datasets.delete_unused_blobs(session)


def _delete_jobs(service: Service, before: datetime) -> None:
    while True:
        with service.database.write() as session:
            count = jobs.delete_old_jobs(session, before, _JOBS_AT_ONCE)
        if not count:
            return
        log.info("jobs_expired", extra={"count": count})
