"""Every promise of a job holds for a parent: a job in parts, a repeat and a pipeline."""

import contextlib

import numpy as np
import pytest

from tests.faults.rig import Rig, trial
from tests.support.servers import Redis, eventually

PARTS = 12


@pytest.fixture(scope="module", params=["embedded", "distributed"])
def rig(request, tmp_path_factory):
    settings = {"workers": 2, "max_job_seconds": 9}
    with contextlib.ExitStack() as started:
        if request.param == "distributed":
            settings["database_url"] = request.getfixturevalue("postgres").new_database()
            settings["broker_url"] = started.enter_context(Redis()).url
        yield started.enter_context(Rig(tmp_path_factory.mktemp("rig"), **settings))


def undisturbed(seed):
    """What the trial's two stages give, from NumPy's streams alone."""
    first, *streams = np.random.default_rng(seed).spawn(1 + PARTS)
    scale = first.random()
    return pytest.approx(
        scale * sum(n * own.random(2).sum() for n, own in enumerate(streams)), rel=1e-14
    )


def nested(seed, seconds=2.4):
    """A pipeline of a job in parts and a repeat."""
    steps = [
        {"name": "parts", "model": "trial.job", "spec": {"parts": PARTS, "seconds": seconds}},
        {
            "name": "runs",
            "model": "trial.job",
            "repeat": {"vary": {"seconds": [0.3 + n / 1000 for n in range(6)]}},
        },
    ]
    return {"model": "pipeline", "spec": {"steps": steps}, "seed": seed}


def children(rig, job_id, **query):
    return rig.api.get("/v1/jobs", params={"parent_id": job_id, **query}).json()["items"]


def descendants(rig, job_id):
    found = children(rig, job_id)
    return found + [job for child in found for job in descendants(rig, child["id"])]


def running_bundle(rig, job_id):
    def find():
        running = (job for job in descendants(rig, job_id) if job["status"] == "running")
        return next((job["id"] for job in running if job["name"].startswith("parts ")), None)

    bundle_id = eventually(find)
    eventually(lambda: rig.events(event="job_started", job_id=bundle_id))
    return bundle_id


def assert_as_undisturbed(rig, job_id, seed):
    result = rig.api.result(job_id)
    assert result["summary"]["parts.draw"] == undisturbed(seed)
    draws = [row["draw"] for row in result["tables"]["runs.repeats"]["rows"]]
    assert draws == [np.random.default_rng(seed).random()] * 6
    assert eventually(lambda: len(rig.events(event="job_succeeded", job_id=job_id))) == 1
    assert {job["status"] for job in descendants(rig, job_id)} == {"succeeded"}


def test_a_long_job_is_shared_and_gives_the_numbers_of_a_short_one(rig):
    short, long = (rig.api.run(trial(1, parts=PARTS, seconds=seconds)) for seconds in (0, 3))
    assert short["summary"]["draw"] == long["summary"]["draw"] == undisturbed(1)
    assert short["warnings"] == long["warnings"] != []
    assert not children(rig, short["id"])
    bundles = children(rig, long["id"])
    pids = {rig.events(event="job_started", job_id=job["id"])[0]["pid"] for job in bundles}
    assert len(pids) > 1
    assert rig.api.job(long["id"])["attempts"] == 1


def test_a_killed_worker_costs_only_its_bundle(rig):
    job_id = rig.api.submit(trial(2, parts=PARTS, seconds=3))
    bundle_id = running_bundle(rig, job_id)
    rig.slot_of(bundle_id).children()[0].kill()
    assert rig.api.result(job_id)["summary"]["draw"] == undisturbed(2)
    assert sum(job["attempts"] - 1 for job in children(rig, job_id)) <= 1


def test_a_parent_that_dies_while_its_bundles_run_computes_only_the_rest(rig):
    job_id = rig.api.submit(trial(3, parts=PARTS, seconds=7.2))
    eventually(lambda: children(rig, job_id))
    rig.slot_of(job_id).children()[0].kill()
    assert rig.api.result(job_id)["summary"]["draw"] == undisturbed(3)
    assert len({job["name"] for job in children(rig, job_id)}) <= PARTS


def test_a_pipeline_outlives_a_kill_of_everything(rig):
    job_id = rig.api.submit(nested(4))
    running_bundle(rig, job_id)
    job = rig.api.job(job_id)
    assert job["status"] in ("running", "queued")
    rig.kill()
    rig.start()
    assert_as_undisturbed(rig, job_id, 4)


def test_cancelling_a_parent_stops_all_its_descendants(rig):
    job_id = rig.api.submit(nested(5, seconds=8))
    running_bundle(rig, job_id)
    assert 0 < eventually(lambda: rig.api.job(job_id)["progress"]) < 1
    assert rig.api.post(f"/v1/jobs/{job_id}/cancel").json()["status"] == "cancelled"
    family = descendants(rig, job_id)
    assert {job["status"] for job in family} <= {"cancelled", "succeeded"}
    rig.assert_ends_once(rig.api.submit(trial()))
    assert descendants(rig, job_id) == family
    rig.api.delete(f"/v1/jobs/{job_id}").raise_for_status()
    assert {rig.api.get(f"/v1/jobs/{job['id']}").status_code for job in family} == {404}


def test_a_part_that_fails_gives_the_error_of_an_undivided_job(rig):
    ids = [rig.api.submit(trial(parts=PARTS, seconds=s, failing_part=7)) for s in (0, 2.4)]
    short, long = (rig.api.job(job_id, wait=60) for job_id in ids)
    assert (
        short["error"]
        == long["error"]
        == {"code": "no_solution", "detail": "Part 7 has no answer."}
    )
    assert "failed" in {job["status"] for job in children(rig, long["id"])}
