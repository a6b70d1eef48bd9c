"""Queries on webhook deliveries and the secrets that sign them."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from services.store.database import upsert
from services.store.tables import DeliveryRow, SecretRow


def due(session: Session, moment: datetime, most: int) -> Sequence[DeliveryRow]:
    """The deliveries whose next attempt has come, locked if the session is a transaction."""
    query = select(DeliveryRow).where(DeliveryRow.next_attempt_at <= moment)
    first = query.order_by(DeliveryRow.next_attempt_at).limit(most)
    return session.scalars(first.with_for_update(skip_locked=True)).all()


def lock_delivery(session: Session, delivery_id: str) -> DeliveryRow | None:
    """A delivery, held against other writers until the commit."""
    return session.scalar(select(DeliveryRow).filter_by(id=delivery_id).with_for_update())


def list_deliveries(
    session: Session, equal: Mapping[str, str], before: int | None, limit: int
) -> Sequence[DeliveryRow]:
    """The deliveries whose columns have these values, newest first."""
    query = select(DeliveryRow).filter_by(**equal)
    if before is not None:
        query = query.where(DeliveryRow.number < before)
    return session.scalars(query.order_by(DeliveryRow.number.desc()).limit(limit)).all()


def settle_secret(session: Session, owner: str, fresh: str, *, replace: bool) -> str:
    """An owner's secret. It becomes `fresh` if there is none yet, or if it is to be replaced."""
    new = upsert(session, SecretRow).values(owner=owner, secret=fresh)
    kept = {"secret": fresh if replace else SecretRow.secret}
    statement = new.on_conflict_do_update(index_elements=["owner"], set_=kept)
    return session.scalars(statement.returning(SecretRow.secret)).one()
