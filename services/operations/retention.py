"""Deleting what is no longer needed."""

import contextlib
import logging
from datetime import datetime, timedelta

from sqlalchemy.exc import IntegrityError

from schemas.errors import ConflictError, NotFoundError
from services.datasets import versions
from services.service import Service
from services.store import datasets, deletion, queue

log = logging.getLogger(__name__)

_JOBS_AT_ONCE = 50  # A short transaction at a time, so that other writers get their turn.


def tidy(service: Service, moment: datetime) -> None:
    """Delete jobs and versions past their retention periods, and whatever nothing refers to."""
    if days := service.settings.retention_days:
        _delete_jobs(service, moment - timedelta(days=days))
    if days := service.settings.version_retention_days:
        _delete_versions(service, moment - timedelta(days=days))
    with service.database.write() as session:
        deletion.delete_empty_batches(session)
        queue.forget_workers(session, moment - timedelta(days=1))
    versions.delete_unused_tables(service)


def _delete_jobs(service: Service, before: datetime) -> None:
    last_number = 0
    while old := service.database.ask(deletion.expired, before, last_number, _JOBS_AT_ONCE):
        last_number = old[-1].number
        # If one has come into use this very moment, these stay until the next time.
        with contextlib.suppress(IntegrityError), service.database.write() as session:
            unused = [job.id for job in old if not any(deletion.readers_of(session, job.id))]
            for job_id in unused:
                deletion.delete_job(session, job_id)
            if unused:
                log.info("jobs_expired", extra={"count": len(unused)})


def _delete_versions(service: Service, before: datetime) -> None:
    for owner, name, version in service.database.ask(datasets.superseded_before, before):
        with contextlib.suppress(ConflictError, NotFoundError):
            versions.delete_version(service, owner, name, version)
            log.info("version_expired", extra={"dataset": name, "version": version})
