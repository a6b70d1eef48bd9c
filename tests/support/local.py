"""Whole requests, pipelines and repeats among them, run by a service in this process."""

import json

from schemas.jobs import JobRequest
from schemas.limits import Limits
from services.execution.local import local_service, work_off
from services.jobs import requests
from services.results.reading import open_result

OWNER = "default"


def run_request(request, service=None):
    """The stored result of a request."""
    service = service or local_service(Limits())
    job = requests.submit(service, OWNER, JobRequest.model_validate(request))
    work_off(service)
    return open_result(service, OWNER, job.id)


def envelope_of(result):
    """A stored result as the API sends it."""
    body = result.json()
    return json.loads(body if isinstance(body, bytes) else b"".join(body))
