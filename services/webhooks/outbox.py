"""The deliveries in the database: which are due, what came of each attempt, and their secrets."""

import base64
import logging
import secrets
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from schemas.base import Page
from schemas.webhooks import Attempt, Delivery
from services.paging import Paging
from services.service import Service
from services.store import deliveries as store

log = logging.getLogger(__name__)

BACKOFF_SECONDS = (1, 5, 15, 60, 300, 1_800, 7_200, 18_000, 36_000, 86_400)
SECRET_PREFIX = "whsec_"


@dataclass(frozen=True)
class Letter:
    """A webhook that is ready to send."""

    id: str
    url: str = field(repr=False)
    body: str
    secret: str = field(repr=False)


def take_due(service: Service, moment: datetime, most: int) -> list[Letter]:
    """Take some due deliveries. If their sender dies, they come due again by themselves."""
    with service.database.read() as session:
        if not store.due(session, moment, min(most, 1)):
            return []
    again = moment + timedelta(seconds=service.settings.webhook_timeout_seconds + 5)
    with service.database.write() as session:
        rows = store.due(session, moment, most)
        owners = sorted({row.owner for row in rows})
        signing = {o: store.settle_secret(session, o, _new_secret(), replace=False) for o in owners}
        for row in rows:
            row.next_attempt_at = again
    return [Letter(row.id, row.url, row.body, signing[row.owner]) for row in rows]


def record(service: Service, delivery_id: str, attempt: Attempt, *, is_final: bool = False) -> None:
    """Log an attempt, and plan the next unless it succeeded or there is no point in another."""
    with service.database.write() as session:
        row = store.lock_delivery(session, delivery_id)
        if row is None or row.status != "pending":
            return
        tried = len(row.attempts)
        row.attempts, row.next_attempt_at = [*row.attempts, attempt.model_dump(mode="json")], None
        if attempt.status_code in range(200, 300):
            row.status = "delivered"
        elif is_final or attempt.status_code == 410 or tried == len(BACKOFF_SECONDS):
            row.status = "failed"
        else:
            row.next_attempt_at = attempt.at + timedelta(seconds=BACKOFF_SECONDS[tried])
    log.info(f"webhook_{row.status}", extra={"job_id": row.job_id, "delivery_id": row.id})


def list_deliveries(
    service: Service, owner: str, paging: Paging, **equal: str | None
) -> Page[Delivery]:
    """An owner's deliveries with these values where one is given, newest first."""
    given = {name: value for name, value in equal.items() if value is not None} | {"owner": owner}
    with service.database.read() as session:
        rows = store.list_deliveries(session, given, paging.cursor, paging.to_fetch)
    return paging.page(rows, Delivery.model_validate, lambda row: row.number)


def secret_of(service: Service, owner: str, *, replace: bool = False) -> str:
    """The secret that signs an owner's webhooks, made on first use."""
    with service.database.write() as session:
        return store.settle_secret(session, owner, _new_secret(), replace=replace)


def _new_secret() -> str:
    return SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()
