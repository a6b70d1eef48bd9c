"""Requests and checks that tests of the service share."""

from services.models.catalogue import find_model


def small_job(**fields):
    return find_model("panel.regression").info().example | fields


def problem(reply, status, code=None):
    """The body of a response that must be a problem of this kind."""
    assert reply.status_code == status, reply.text
    assert reply.headers["content-type"] == "application/problem+json"
    body = reply.json()
    assert body["status"] == status
    assert body["code"] == (code or body["code"]), body
    return body
