"""Webhooks, as in the Standard Webhooks specification."""

from datetime import datetime

from baravard.wire.webhooks import Attempt as Attempt
from baravard.wire.webhooks import Delivery as Delivery
from baravard.wire.webhooks import DeliveryStatus as DeliveryStatus
from schemas.base import Reply
from schemas.jobs import Job


class Event(Reply):
    """The body of a webhook."""

    type: str
    """`job.succeeded`, `job.failed` or `job.cancelled`."""
    timestamp: datetime
    data: Job


class WebhookSecret(Reply):
    """What a receiver needs to check signatures."""

    secret: str
