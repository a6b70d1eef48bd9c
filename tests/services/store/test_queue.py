"""The job life cycle on both databases, with no worker and with time as an argument."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

from schemas.jobs import JobRequest
from services.execution.sweep import sweep
from services.jobs import requests
from services.jobs.ending import end_job
from services.store import queue
from services.store.base import now
from tests.support.jobs import small_job


def submit(service, owner="a"):
    return requests.submit(service, owner, JobRequest(**small_job())).id


def claim(service, short_only=False):
    with service.database.write() as session:
        return queue.claim(session, lease_seconds=10, short_only=short_only)


def succeed(service, held):
    with service.database.write() as session:
        return end_job(session, held.id, held.lease, "succeeded")


def test_each_job_is_claimed_once_however_many_ask(service):
    ids = [submit(service) for _ in range(5)]
    with ThreadPoolExecutor(8) as pool:
        claims = list(pool.map(lambda _: claim(service), range(16)))
    assert sorted(held.id for held in claims if held) == sorted(ids)


def test_a_cancelled_job_is_never_claimed(service):
    job_id = submit(service)
    assert requests.cancel(service, "a", job_id).status == "cancelled"
    assert requests.cancel(service, "a", job_id).attempts == 0
    assert claim(service) is None


def test_only_the_holder_of_the_lease_ends_a_job(service):
    submit(service)
    first = claim(service)
    sweep(service, now())
    assert claim(service) is None
    sweep(service, now() + timedelta(seconds=11))
    second = claim(service)
    assert (second.id, second.attempts) == (first.id, 2)
    assert [succeed(service, held) for held in (first, second, second)] == [False, True, False]


def test_attempts_are_capped(service):
    job_id = submit(service)
    while claim(service):
        sweep(service, now() + timedelta(seconds=11))
    job = requests.read(service, "a", job_id)
    assert (job.status, job.error.code) == ("failed", "worker_lost")
    assert job.attempts == service.settings.max_attempts


def test_owners_take_turns(service):
    flood = [submit(service, "a") for _ in range(4)]
    late = [submit(service, "b") for _ in range(2)]
    order = [claim(service).id for _ in range(6)]
    assert order == [flood[0], late[0], flood[1], late[1], flood[2], flood[3]]


def test_the_slot_for_short_jobs_passes_over_those_found_long(service):
    job_id = submit(service)
    held = claim(service, short_only=True)
    with service.database.write() as session:
        queue.release(session, held, counted=False, is_long=True)
    assert claim(service, short_only=True) is None
    again = claim(service)
    assert (again.id, again.attempts) == (job_id, 1)
