"""The figures behind `/metrics`. They live in the database, so any API process reports them all."""

import bisect
from collections.abc import Sequence
from datetime import datetime
from functools import cache
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.orm import Session

from schemas.jobs import UNFINISHED
from services.store.tables import DeliveryRow, JobRow, TallyRow

# Stored tallies refer to these upper bounds, in seconds, by position.
BUCKETS = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1_000.0, 3_000.0)


def add(session: Session, model: str, outcome: str, code: str = "", seconds: float = 0.0) -> None:
    """Count how an attempt ended."""
    key = {"model": model, "outcome": outcome, "code": code}
    values = key | {"bucket": bisect.bisect_left(BUCKETS, seconds), "count": 1, "seconds": seconds}
    connection = session.connection()
    connection.execute(_increment(connection.dialect.name), values)


def all_tallies(session: Session) -> Sequence[TallyRow]:
    """Every running total."""
    return session.scalars(select(TallyRow)).all()


def unfinished(session: Session) -> dict[str, tuple[int, datetime]]:
    """For `queued` and `running`, how many jobs there are and when the oldest was submitted."""
    query = select(JobRow.status, func.count(), func.min(JobRow.created_at))
    rows = session.execute(query.where(JobRow.status.in_(UNFINISHED)).group_by(JobRow.status))
    return {status: (count, oldest) for status, count, oldest in rows}


def pending_deliveries(session: Session) -> int:
    """How many webhooks are still on their way."""
    return session.scalar(select(func.count()).where(DeliveryRow.next_attempt_at.is_not(None))) or 0


@cache
def _increment(dialect: str) -> Any:
    new = sqlite.insert(TallyRow) if dialect == "sqlite" else postgresql.insert(TallyRow)
    sums = {"count": TallyRow.count + 1, "seconds": TallyRow.seconds + new.excluded.seconds}
    return new.on_conflict_do_update(index_elements=TallyRow.__table__.primary_key, set_=sums)
