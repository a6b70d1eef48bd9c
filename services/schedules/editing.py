"""Making, reading, editing and deleting schedules."""

from collections.abc import Iterator
from contextlib import contextmanager

from pydantic import ValidationError
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from schemas.base import Page
from schemas.errors import BaravardError, ConflictError, InputError, NotFoundError
from schemas.jobs import JobRequest
from schemas.names import quoted
from schemas.schedules import Schedule, ScheduleChange, ScheduleRequest, next_tick
from services.jobs.submission import prepare
from services.paging import Paging
from services.service import Service
from services.store import schedules as store
from services.store.base import now
from services.store.tables import ScheduleRow


def create(service: Service, owner: str, request: ScheduleRequest) -> Schedule:
    """Store a schedule whose job would be accepted now. It first runs at its next trigger."""
    needs = _datasets_needed(service, owner, request.job)
    row = ScheduleRow(owner=owner)
    _fill(row, request, new_timing=True)
    with _writing(service) as session:
        session.add(row)
        session.flush()
        store.set_needs(session, row.id, needs)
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
    needs = _datasets_needed(service, owner, change.job) if change.job else None
    given = {name: getattr(change, name) for name in change.model_fields_set}
    with _writing(service) as session:
        row = require_schedule(session, owner, schedule_id, lock=True)
        stored = {name: getattr(row, name) for name in ScheduleRequest.model_fields}
        try:
            request = ScheduleRequest.model_validate(stored | given)
        except ValidationError as error:
            raise InputError.from_validation(error.errors(), given) from None
        timing = ("cron", "timezone", "paused")
        _fill(row, request, new_timing=any(getattr(request, n) != stored[n] for n in timing))
        if needs is not None:
            store.set_needs(session, row.id, needs)
    return Schedule.model_validate(row)


def delete(service: Service, owner: str, schedule_id: str) -> None:
    """Delete a schedule. Its runs stay, as ordinary jobs."""
    with service.database.write() as session:
        session.delete(require_schedule(session, owner, schedule_id, lock=True))


def latest_result_id(service: Service, owner: str, schedule_id: str) -> str:
    """The id of the successful run on the newest data."""
    with service.database.read() as session:
        require_schedule(session, owner, schedule_id)
        if found := store.latest_success(session, schedule_id):
            return found
    raise NotFoundError("No run of this schedule has succeeded yet.", code="no_result")


def require_schedule(
    session: Session, owner: str, schedule_id: str, *, lock: bool = False
) -> ScheduleRow:
    """The row of one of an owner's schedules."""
    if row := store.find_schedule(session, owner, schedule_id, lock=lock):
        return row
    raise NotFoundError(f"There is no schedule {quoted(schedule_id)}.", code="unknown_schedule")


def _fill(row: ScheduleRow, request: ScheduleRequest, *, new_timing: bool) -> None:
    for name, value in request:
        setattr(row, name, value)
    row.job = request.job.model_dump(mode="json", exclude_unset=True, warnings=False)
    row.has_new_data = bool(row.has_new_data and request.on_new_data)
    if new_timing:
        cron = None if request.paused else request.cron
        row.next_run_at = next_tick(cron, request.timezone, now()) if cron else None


def _datasets_needed(service: Service, owner: str, job: JobRequest) -> dict[int, bool]:
    """The datasets that a job reads, and for each whether it takes the latest version."""
    try:
        inputs = prepare(service, owner, job).inputs
    except BaravardError as error:
        raise error.under("/job") from None
    follows: dict[int, bool] = {}
    for role, given in inputs.items():
        if given.dataset_id is not None:
            follows[given.dataset_id] = follows.get(given.dataset_id) or not job.data[role].version
    return follows


@contextmanager
def _writing(service: Service) -> Iterator[Session]:
    try:
        with service.database.write() as session:
            yield session
    except IntegrityError:
        raise ConflictError("A dataset that the schedule names has just been deleted.") from None
