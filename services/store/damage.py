"""Jobs whose stored JSON cannot be read, as after a faulty disk or an edit by hand."""

import json
import logging

from sqlalchemy import Text, cast, select, update
from sqlalchemy.orm import Session

from schemas.jobs import UNFINISHED
from services.store import family
from services.store.tables import JobRow

log = logging.getLogger(__name__)

_OBJECTS = ("spec", "data", "options", "labels")


def find_damaged(session: Session) -> list[tuple[str, str | None]]:
    """The id and root of each unfinished job that has such a column."""
    unfinished = select(JobRow.id, JobRow.root_id).where(JobRow.status.in_(UNFINISHED))
    jobs = session.execute(unfinished).all()
    return [(job_id, root_id) for job_id, root_id in jobs if _damaged_columns(session, job_id)]


def clear_damage(session: Session, job_id: str, root_id: str | None) -> None:
    """Empty such columns, whose text goes to the log. The same transaction must end the job."""
    family.lock_root(session, root_id)
    if damaged := _damaged_columns(session, job_id):
        log.error("job_damaged", extra={"job_id": job_id, "columns": damaged})
        emptied: dict[str, dict[str, str]] = {name: {} for name in damaged}
        session.execute(update(JobRow).filter_by(id=job_id).values(emptied))


def _damaged_columns(session: Session, job_id: str) -> dict[str, str]:
    as_text = (cast(getattr(JobRow, name), Text).label(name) for name in _OBJECTS)
    row = session.execute(select(*as_text).where(JobRow.id == job_id)).mappings().first()
    texts = dict(row) if row else {}
    return {name: text for name, text in texts.items() if text is not None and not _is_object(text)}


def _is_object(text: str) -> bool:
    try:
        return isinstance(json.loads(text), dict)
    except (ValueError, RecursionError):
        return False
