"""Making, reading, editing and deleting schedules."""

from collections.abc import Iterator
from contextlib import contextmanager

from pydantic import ValidationError
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from schemas.base import Page
from schemas.errors import BaravardError, ConflictError, InputError, NotFoundError
from schemas.jobs import JobRequest
from schemas.names import listing, quoted
from schemas.schedules import Schedule, ScheduleChange, ScheduleRequest, next_tick
from services.jobs.sources import Sources
from services.jobs.submission import Prepared, prepare
from services.paging import Paging
from services.schedules.alerts import check_alerts
from services.service import Service
from services.store import schedules as store
from services.store.base import now
from services.store.tables import ScheduleRow


def create(service: Service, owner: str, request: ScheduleRequest) -> Schedule:
    """Store a schedule whose job would be accepted now. It first runs at its next trigger."""
    prepared = _check(service, owner, request.job)
    check_alerts(request.alerts, request.job, service.limits)
    row = ScheduleRow(owner=owner)
    _fill(row, request, new_timing=True)
    with _writing(service) as session:
        session.add(row)
        session.flush()
        _set_needs(session, row.id, request.job, prepared)
    return Schedule.model_validate(row)


def read(service: Service, owner: str, schedule_id: str) -> Schedule:
    """One of an owner's schedules."""
    with service.database.read() as session:
        return Schedule.model_validate(require_schedule(session, owner, schedule_id))


def list_schedules(service: Service, owner: str, paging: Paging) -> Page[Schedule]:
    """An owner's schedules, newest first."""
    with service.database.read() as session:
        rows = store.list_schedules(session, owner, paging.cursor, paging.to_fetch)
    return paging.page(rows, Schedule.model_validate, lambda row: row.number)


def edit(service: Service, owner: str, schedule_id: str, change: ScheduleChange) -> Schedule:
    """Replace some fields. The job is checked only if it is one of them."""
    read(service, owner, schedule_id)
    prepared = _check(service, owner, change.job) if change.job else None
    given = {name: getattr(change, name) for name in change.model_fields_set}
    with _writing(service) as session:
        row = require_schedule(session, owner, schedule_id, lock=True)
        stored = {name: getattr(row, name) for name in ScheduleRequest.model_fields}
        try:
            request = ScheduleRequest.model_validate(stored | given)
        except ValidationError as error:
            raise InputError.from_validation(error.errors(), given) from None
        if change.job or change.alerts:
            check_alerts(request.alerts, request.job, service.limits)
        timing = ("cron", "timezone", "paused")
        _fill(row, request, new_timing=any(getattr(request, n) != stored[n] for n in timing))
        if prepared:
            _set_needs(session, row.id, request.job, prepared)
    return Schedule.model_validate(row)


def delete(service: Service, owner: str, schedule_id: str) -> None:
    """Delete a schedule. Its runs stay, as ordinary jobs."""
    with service.database.write() as session:
        session.delete(require_schedule(session, owner, schedule_id, lock=True))


def latest_result_id(service: Service, owner: str, schedule_id: str) -> str:
    """The id of the successful run on the newest data."""
    with service.database.read() as session:
        if found := store.latest_success(session, require_schedule(session, owner, schedule_id).id):
            return found
    raise NotFoundError("No run of this schedule has succeeded yet.", code="no_result")


def require_schedule(
    session: Session, owner: str, schedule_id: str, *, lock: bool = False
) -> ScheduleRow:
    """The row of one of an owner's schedules, by its id or else by its name."""
    if row := store.find_schedule(session, owner, schedule_id, lock=lock):
        return row
    ids = store.ids_named(session, owner, schedule_id)
    if len(ids) > 1:
        raise ConflictError(
            f"Several schedules are named {quoted(schedule_id)}. Give an id: {listing(ids)}.",
            code="ambiguous_schedule",
        )
    if ids and (row := store.find_schedule(session, owner, ids[0], lock=lock)):
        return row
    raise NotFoundError(f"There is no schedule {quoted(schedule_id)}.", code="unknown_schedule")


def _fill(row: ScheduleRow, request: ScheduleRequest, *, new_timing: bool) -> None:
    for name, value in request:
        setattr(row, name, value)
    row.job = request.job.model_dump(mode="json", exclude_unset=True, warnings=False)
    row.alerts = [alert.model_dump() for alert in request.alerts]
    row.has_new_data = bool(row.has_new_data and request.on_new_data)
    if new_timing:
        cron = None if request.paused else request.cron
        row.next_run_at = next_tick(cron, request.timezone, now()) if cron else None


def _check(service: Service, owner: str, job: JobRequest) -> Prepared:
    try:
        return prepare(job, Sources(service, owner))
    except BaravardError as error:
        raise error.under("/job") from None


def _set_needs(session: Session, schedule_id: str, job: JobRequest, prepared: Prepared) -> None:
    """Note the datasets and results that a job reads, and which datasets it follows."""
    follows: dict[int, bool] = {}
    for role, given in prepared.inputs.items():
        if given.dataset_id is not None:
            follows[given.dataset_id] = follows.get(given.dataset_id) or not job.data[role].version
    store.set_needs(session, schedule_id, follows)
    results = {source.result for source in job.data.values() if source.result}
    store.set_results_needed(session, schedule_id, results)


@contextmanager
def _writing(service: Service) -> Iterator[Session]:
    try:
        with service.database.write() as session:
            yield session
    except IntegrityError:
        raise ConflictError(
            "A dataset or a result that the schedule names has just been deleted."
        ) from None
