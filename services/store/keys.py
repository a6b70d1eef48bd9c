"""Queries on API keys."""

from collections.abc import Sequence

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from services.store.tables import KeyRow

_ANY = select(KeyRow.id).limit(1)
_VALID = select(KeyRow.owner, KeyRow.read_only).where(
    KeyRow.sha256 == bindparam("sha256"), KeyRow.revoked_at.is_(None)
)


def any_made(session: Session) -> bool:
    """Whether a key was ever made."""
    return session.connection().scalar(_ANY) is not None


def find_valid(session: Session, sha256: str) -> tuple[str, bool] | None:
    """The owner of a key that is in force, and whether it is read-only."""
    row = session.connection().execute(_VALID, {"sha256": sha256}).first()
    return (row.owner, row.read_only) if row else None


def all_keys(session: Session) -> Sequence[KeyRow]:
    """Every key, oldest first."""
    return session.scalars(select(KeyRow).order_by(KeyRow.created_at)).all()
