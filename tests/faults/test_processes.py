"""Kills, freezes, limits and cancellation, in both set-ups."""

import contextlib
import signal

import psutil
import pytest

from tests.faults.rig import Rig, trial
from tests.support.servers import Redis, eventually


@pytest.fixture(scope="module", params=["embedded", "distributed"])
def rig(request, tmp_path_factory):
    settings = {"max_job_seconds": 6, "max_job_memory_bytes": 200 * 2**20}
    with contextlib.ExitStack() as started:
        if request.param == "distributed":
            settings["database_url"] = request.getfixturevalue("postgres").new_database()
            settings["broker_url"] = started.enter_context(Redis()).url
        yield started.enter_context(Rig(tmp_path_factory.mktemp("rig"), **settings))


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("victim", ["model process", "pool child"])
def test_a_job_outlives_the_process_that_runs_it(rig, victim):
    job_id = rig.running(seconds=1.5)
    slot = rig.slot_of(job_id)
    (model,) = slot.children()
    (slot if victim == "pool child" else model).kill()
    rig.assert_ends_once(job_id)
    assert rig.api.job(job_id)["attempts"] == 2
    assert is_gone(model)


@pytest.mark.parametrize("part", ["worker", "api", "scheduler"])
def test_jobs_outlive_a_kill_of_a_part(rig, part):
    ids = [rig.running(seconds=1.5), rig.api.submit(trial(seconds=1))]
    victim = rig.part(part)
    family = victim.children(recursive=True)
    victim.kill()
    rig.revive(part)
    for job_id in ids:
        rig.assert_ends_once(job_id)
    assert all(map(is_gone, family))
    assert eventually(lambda: rig.part(part).pid != victim.pid)


def test_jobs_outlive_a_kill_of_everything(rig):
    ids = [rig.running(seconds=1.5), *(rig.api.submit(trial(seconds=0.6)) for _ in range(2))]
    rig.kill()
    rig.start()
    for job_id in ids:
        rig.assert_ends_once(job_id)


def test_a_worker_that_wakes_after_its_lease_writes_nothing(rig):
    job_id = rig.running(seconds=1.5)
    slot = rig.slot_of(job_id)
    slot.suspend()
    try:
        eventually(lambda: rig.events(event="attempt_lost", job_id=job_id))
    finally:
        slot.resume()  # Its model has finished meanwhile, so it wakes with a result in hand.
    assert eventually(lambda: rig.events(event="lease_gone", job_id=job_id))[0]["pid"] == slot.pid
    rig.assert_ends_once(job_id)
    assert rig.api.job(job_id)["attempts"] == 2


def test_a_job_that_always_kills_its_process_fails_and_holds_up_no_other(rig):
    fatal, other = rig.api.submit(trial(dies=True)), rig.api.submit(trial(seed=7))
    rig.assert_ends_once(other, seed=7)
    job = rig.api.job(fatal, wait=30)
    assert (job["status"], job["attempts"], job["error"]["code"]) == ("failed", 3, "worker_lost")
    assert 'baravard_job_retries_total{model="trial.job"}' in rig.api.get("/metrics").text


@pytest.mark.parametrize(
    ("spec", "code"),
    [
        ({"stuck": True}, "time_limit"),
        ({"megabytes": 400, "seconds": 5}, "memory_limit"),
        ({"megabytes": 10**9}, "memory_limit"),
        ({"raises": True}, "internal_error"),
    ],
)
def test_a_job_that_goes_wrong_fails_with_a_code_that_says_how(rig, spec, code):
    job = rig.api.job(rig.api.submit(trial(**spec)), wait=30)
    assert (job["status"], job["attempts"], job["error"]["code"]) == ("failed", 1, code)
    rig.assert_ends_once(rig.api.submit(trial()))


def test_cancel_stops_a_stuck_job_and_spares_the_next(rig):
    stuck = rig.running(stuck=True)
    (model,) = rig.slot_of(stuck).children()
    following = rig.api.submit(trial(seconds=1))
    assert rig.api.post(f"/v1/jobs/{stuck}/cancel").json()["status"] == "cancelled"
    eventually(lambda: is_gone(model), seconds=2)
    rig.api.post(f"/v1/jobs/{stuck}/cancel").raise_for_status()
    rig.assert_ends_once(following)
    assert [rig.api.job(job_id)["attempts"] for job_id in (stuck, following)] == [1, 1]


def test_a_short_job_passes_long_ones(rig):
    first = rig.running(stuck=True)
    batch = rig.api.post("/v1/batches", json={"jobs": [trial(stuck=True)] * 5}).json()
    rig.assert_ends_once(rig.api.submit(trial()))
    assert rig.api.job(first)["status"] == "running"
    assert rig.api.post(f"/v1/batches/{batch['id']}/cancel").json()["counts"]["cancelled"] == 5
    rig.api.post(f"/v1/jobs/{first}/cancel").raise_for_status()


def test_sigterm_hands_back_a_long_job_without_counting_the_attempt(rig):
    job_id = rig.running(seconds=3)
    worker = rig.part("worker")
    worker.send_signal(signal.SIGTERM)
    eventually(lambda: rig.events(event="job_handed_back", job_id=job_id))
    eventually(lambda: is_gone(worker))
    rig.revive("worker")
    rig.assert_ends_once(job_id)
    assert rig.api.job(job_id)["attempts"] == 1
