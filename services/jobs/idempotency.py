"""`Idempotency-Key`: a request that is sent again gets what it made the first time."""

import hashlib
import json
from collections.abc import Callable
from typing import TypeVar

from pydantic import BaseModel
from sqlalchemy.exc import IntegrityError

from schemas.errors import ConflictError, InputError
from schemas.names import quoted
from services.service import Service
from services.store.jobs import Keyed, find_by_key

Made = TypeVar("Made")


def create_once(
    service: Service,
    table: type[Keyed],
    owner: str,
    key: str | None,
    request: BaseModel,
    create: Callable[[str | None], Made],
) -> Keyed | Made:
    """The row that this key has made, or else a new one from `create(request_hash)`.

    A unique index on the owner and the key settles a race between two copies of the request.
    """
    digest = _fingerprint(request) if key else None

    def earlier() -> Keyed | None:
        if not key:
            return None
        with service.database.read() as session:
            row = find_by_key(session, table, owner, key)
        if row and row.request_hash != digest:
            raise InputError(
                f"The Idempotency-Key {quoted(key)} went with another request. Use a new key.",
                code="idempotency_key_reused",
            )
        return row

    try:
        return earlier() or create(digest)
    except IntegrityError:
        if twin := earlier():
            return twin
        raise ConflictError(
            "A dataset or a result that the request names has just been deleted."
        ) from None


def _fingerprint(request: BaseModel) -> str:
    """A hash that ignores spacing, the order of fields, and fields left at their defaults."""
    given = request.model_dump(exclude_defaults=True, warnings=False)
    return hashlib.sha256(json.dumps(given, sort_keys=True, default=str).encode()).hexdigest()
