"""Webhooks, as in the Standard Webhooks specification."""

from datetime import datetime
from typing import Literal

from schemas.base import Reply
from schemas.jobs import Job

DeliveryStatus = Literal["pending", "delivered", "failed"]


class Event(Reply):
    """The body of a webhook."""

    type: str
    """`job.succeeded`, `job.failed` or `job.cancelled`."""
    timestamp: datetime
    data: Job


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


class WebhookSecret(Reply):
    """What a receiver needs to check signatures."""

    secret: str
