"""Starting the runs of schedules.

A run is made in the transaction that holds the schedule's lock and clears its trigger. So two
schedulers never double it, a kill never loses it, and later runs never have older data.
"""

import logging
from datetime import datetime

from sqlalchemy.orm import Session

from schemas.base import Notice
from schemas.errors import (
    ConflictError,
    InputError,
    NotFoundError,
    StorageFullError,
    TooManyError,
    UnavailableError,
)
from schemas.jobs import Job, JobRequest, Trigger
from schemas.schedules import Alert, next_tick
from services.jobs import requests
from services.jobs.ending import end_job
from services.jobs.sources import Sources
from services.jobs.submission import enqueue, prepare, request_columns
from services.schedules.editing import require_schedule
from services.schedules.needs import previous_versions
from services.service import Service
from services.store import schedules as store
from services.store.jobs import NewJob, add_jobs
from services.store.tables import ScheduleRow

log = logging.getLogger(__name__)


def start_due_runs(service: Service, moment: datetime) -> None:
    """Run each schedule that has new data or a tick up to `moment`. Missed ticks make one run."""
    with service.database.read() as session:
        due = store.due_ids(session, moment)
    for schedule_id in due:
        try:
            _start_if_due(service, schedule_id, moment)
        except TooManyError:
            continue  # The owner's queue is full. The trigger stays, and is tried again.
        except (UnavailableError, StorageFullError):
            raise
        except Exception:
            log.exception("run_not_started", extra={"schedule_id": schedule_id})


def run_now(service: Service, owner: str, schedule_id: str) -> Job:
    """Run a schedule at once, even if it is paused."""
    with service.database.write() as session:
        row = require_schedule(session, owner, schedule_id, lock=True)
        job_id = _start(service, session, row, "manual")
    service.doorbell.ring()
    return requests.read(service, owner, job_id)


def _start_if_due(service: Service, schedule_id: str, moment: datetime) -> None:
    with service.database.write() as session:
        if row := store.lock_if_due(session, schedule_id, moment):
            _start(service, session, row, "new_data" if row.has_new_data else "cron")
            if row.cron and row.next_run_at and row.next_run_at <= moment:
                row.next_run_at = next_tick(row.cron, row.timezone, moment)
    service.doorbell.ring()


def _start(service: Service, session: Session, schedule: ScheduleRow, trigger: Trigger) -> str:
    """Queue the schedule's job on the latest data. If those break it, record a failed run."""
    request, owner = JobRequest.model_validate(schedule.job), schedule.owner
    marks = {"schedule_id": schedule.id, "trigger": trigger}
    sources = Sources(service, owner, previous_versions(session, schedule.id))
    alerts = [Alert.model_validate(alert) for alert in schedule.alerts]
    try:
        new = prepare(request, sources).as_job(alerts)
        (job,) = enqueue(service, session, owner, [new], **marks)
    except (InputError, NotFoundError, ConflictError) as error:
        refused = NewJob(request_columns(request) | {"spec": request.spec, "data": {}})
        (job,) = add_jobs(session, [refused], 0, owner=owner, **marks)
        end_job(session, job.id, None, "failed", Notice(code=error.code, detail=error.detail))
    schedule.has_new_data = False
    log.info("run_started", extra={"job_id": job.id, **marks})
    return str(job.id)
