"""What has become of a webhook."""

from datetime import datetime
from typing import Literal

from baravard.wire.base import Reply

DeliveryStatus = Literal["pending", "delivered", "failed"]


class Attempt(Reply):
    """One try at a delivery."""

    at: datetime
    status_code: int | None = None
    error: str | None = None
    """Why there was no answer."""


class Delivery(Reply):
    """A webhook and what has become of it."""

    id: str
    """The header `webhook-id`, the same in every attempt."""
    job_id: str
    url: str
    status: DeliveryStatus
    attempts: list[Attempt]
    next_attempt_at: datetime | None
    created_at: datetime
