"""Jobs that no attempt could bring to an end. Each is failed, so that it holds up no other."""

from schemas.base import Notice
from schemas.limits import MB
from services.execution.outcomes import Computed, Outcome
from services.jobs.ending import end_job
from services.store import damage
from services.store.database import Database

# PostgreSQL takes a value of over twice this size, but can then neither send it back nor dump it.
_LARGEST_ROW_BYTES = 256 * MB

UNDECODABLE = (ValueError, RecursionError)
"""What reading a damaged row raises."""

NOT_STORED = Notice(
    code="internal_error",
    detail="The database refused the job's outcome. The worker's log has the cause under this "
    "job's id.",
)
_DAMAGED = Notice(
    code="internal_error",
    detail="The job's request is damaged in the database. Submit it again.",
)
_TOO_WIDE = Notice(
    code="limit_exceeded",
    detail="The result's summary, or a stretch of one of its tables, is too large to store. Ask "
    "for fewer columns.",
)


def fail_damaged_jobs(database: Database) -> bool:
    """Fail the jobs whose rows cannot be read, and say whether there were any."""
    damaged = database.ask(damage.find_damaged)
    for job_id, root_id in damaged:
        with database.write() as session:
            damage.clear_damage(session, job_id, root_id)
            end_job(session, job_id, None, "failed", _DAMAGED, root_id=root_id)
    return bool(damaged)


def storable(outcome: Outcome) -> Outcome:
    """The outcome, or a failure in place of a result that could not be read back."""
    if not isinstance(outcome, Computed):
        return outcome
    sizes = [len(outcome.head.encode()), *(len(chunk.content) for chunk in outcome.chunks)]
    return _TOO_WIDE if max(sizes) > _LARGEST_ROW_BYTES else outcome
