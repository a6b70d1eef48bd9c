"""Requests and checks that tests of the service share."""

from services.execution.loading import prepare_worker
from services.execution.pool import Pool
from services.execution.slot import Slot
from services.models.catalogue import find_model


def small_job(**fields):
    return find_model("panel.regression").info().example | fields


def run_queued(service):
    """Do a worker's part in this process, until no job waits."""
    prepare_worker()
    slot = Slot(service, Pool(places=1))
    try:
        slot.run_jobs()
    finally:
        slot.close()


def problem(reply, status, code=None):
    """The body of a response that must be a problem of this kind."""
    assert reply.status_code == status, reply.text
    assert reply.headers["content-type"] == "application/problem+json"
    body = reply.json()
    assert body["status"] == status
    assert body["code"] == (code or body["code"]), body
    return body
