"""The job life cycle on both databases, with no worker and with time as an argument."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from functools import partial

import pytest

from schemas.jobs import JobRequest
from services.execution.outcomes import Bundled, Waiting, record
from services.execution.sweep import sweep
from services.jobs import requests
from services.jobs.ending import end_job
from services.paging import Paging
from services.store import queue
from services.store.base import now
from services.store.jobs import NewJob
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


def with_children(service, owner, count):
    """A parent that waits for so many bundles."""
    submit(service, owner)
    parent = claim(service)
    columns = {"model": parent.model, "spec": {}, "data": {}, "seed": 0, "labels": {}}
    children = [
        NewJob(columns | {"name": str(n), "share": 1 / count, "is_bundle": True})
        for n in range(count)
    ]
    assert service.database.change(record, parent, Waiting(children), 5) == "job_waiting"
    return parent.id


def end_bundle(service, held):
    return service.database.change(record, held, Bundled({}), 5)


def test_a_waiting_parent_holds_no_worker_and_its_last_child_releases_it(service):
    parent_id = with_children(service, "a", 6)
    bundles = [claim(service) for _ in range(6)]
    assert claim(service) is None
    with ThreadPoolExecutor(5) as pool:
        list(pool.map(lambda held: end_bundle(service, held), bundles[1:]))
    assert claim(service) is None
    job = requests.read(service, "a", parent_id)
    assert (job.status, job.progress) == ("running", pytest.approx(5 / 6))
    assert [end_bundle(service, bundles[0]) for _ in range(2)] == ["job_succeeded", "lease_gone"]
    again = claim(service)
    assert (again.id, again.attempts) == (parent_id, 1)


def test_a_child_that_ends_before_its_parent_waits_is_not_missed(service):
    parent_id = with_children(service, "a", 2)
    first, second = claim(service), claim(service)
    requests.cancel(service, "a", first.id)
    parent = claim(service)
    end_bundle(service, second)
    service.database.change(record, parent, Waiting(), 5)
    assert claim(service).id == parent_id


def test_a_cancellation_races_with_the_ends_of_children_and_never_deadlocks(service):
    parent_id = with_children(service, "a", 8)
    acts = [partial(end_bundle, service, claim(service)) for _ in range(8)]
    acts.insert(3, partial(requests.cancel, service, "a", parent_id))
    with ThreadPoolExecutor(9) as pool:
        list(pool.map(lambda act: act(), acts))
    assert requests.read(service, "a", parent_id).status == "cancelled"
    assert claim(service) is None


def test_a_parent_of_many_neither_starves_another_owner_nor_floods_the_list(service):
    parent_id = with_children(service, "a", 1_000)
    late = submit(service, "b")
    assert late in [claim(service).id for _ in range(2)]
    assert [job.id for job in requests.list_jobs(service, "a", Paging()).items] == [parent_id]


def test_the_time_limit_holds_for_a_jobs_parts_together(service):
    parent_id = with_children(service, "a", 2)
    end_bundle(service, claim(service))
    service.limits.max_job_seconds = 1e-6
    sweep(service, now())
    assert requests.read(service, "a", parent_id).error.code == "time_limit"
    assert claim(service) is None
