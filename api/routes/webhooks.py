"""Webhooks: their secret, and the log of deliveries."""

from fastapi import APIRouter

from api.access import Reader, Writer
from api.dependencies import PageWanted, TheService, router
from schemas.base import Page
from schemas.webhooks import Delivery, DeliveryStatus, Event, WebhookSecret
from services.webhooks import outbox

routes = router("/v1/webhooks", "webhooks")
sent = APIRouter(tags=["webhooks"])


@sent.post("job_ended", status_code=204)
def receive_event(body: Event) -> None:
    """What a job's `callback_url` is sent when the job ends, signed as in Standard Webhooks."""


@routes.get("/secret")
def read_webhook_secret(service: TheService, owner: Writer) -> WebhookSecret:
    """The secret with which your webhooks are signed. A read-only key may not see it."""
    return WebhookSecret(secret=outbox.secret_of(service, owner))


@routes.post("/secret")
def replace_webhook_secret(service: TheService, owner: Writer) -> WebhookSecret:
    """Make a new secret, which signs every attempt from now on."""
    return WebhookSecret(secret=outbox.secret_of(service, owner, replace=True))


@routes.get("/deliveries")
def list_deliveries(
    paging: PageWanted,
    service: TheService,
    owner: Reader,
    job_id: str | None = None,
    status: DeliveryStatus | None = None,
) -> Page[Delivery]:
    """Deliveries with their attempts, newest first."""
    return outbox.list_deliveries(service, owner, paging, job_id=job_id, status=status)
