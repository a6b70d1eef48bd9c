"""Schedules on both databases. The scheduler's step is called with time as an argument."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

from schemas.schedules import next_tick
from services.jobs.ending import end_job
from services.schedules.triggers import start_due_runs
from services.store import queue
from services.store.base import now
from tests.support.jobs import problem, run_queued

JOB = {
    "model": "panel.regression",
    "data": {"main": {"dataset": "d"}},
    "spec": {"y": "y", "x": ["x"]},
}


class Scheduled:
    def __init__(self, service, api, **fields):
        self.service, self.api = service, api
        self.upload(4)
        reply = api.post("/v1/schedules", json={"name": "weekly", "job": JOB} | fields)
        assert reply.status_code == 201, reply.text
        self.path = reply.headers["location"]

    def upload(self, rows, header="x,y"):
        lines = (f"{n},{n * n}" for n in range(rows))
        assert self.api.put("/v1/datasets/d", content="\n".join([header, *lines])).is_success

    def tick(self, **later):
        start_due_runs(self.service, now() + timedelta(**later))
        run_queued(self.service)
        return self.api.get(f"{self.path}/runs").json()["items"]

    @property
    def latest(self):
        return self.api.get(f"{self.path}/latest").json()


@pytest.fixture
def schedule(service, local_api):
    return Scheduled(service, local_api)


def test_a_burst_of_uploads_ends_in_one_run_on_the_newest_data(schedule):
    schedule.upload(4)
    assert schedule.tick() == []
    for rows in (5, 6, 7):
        schedule.upload(rows)
    (run,) = schedule.tick()
    assert (run["trigger"], run["diff_url"]) == ("new_data", None)
    assert schedule.latest["summary"]["n_obs"] == 7
    assert len(schedule.tick()) == 1


def test_a_run_points_to_its_diff_against_the_one_before(schedule, local_api):
    for rows in (5, 8):
        schedule.upload(rows)
        runs = schedule.tick()
    diff = local_api.get(runs[0]["diff_url"]).json()
    assert (diff["old"], diff["new"]) == (runs[1]["id"], runs[0]["id"])
    assert diff["summary"]["n_obs"] == {"old": 5, "new": 8, "change": 3}


def test_a_sixth_cron_field_is_the_second_and_comes_first():
    noon = datetime(2024, 1, 1, 12, tzinfo=UTC)
    assert next_tick("*/30 * * * * *", "UTC", noon) == noon + timedelta(seconds=30)


def test_many_schedulers_make_one_run(service, local_api):
    schedule = Scheduled(service, local_api, cron="0 * * * *")
    schedule.upload(5)
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(start_due_runs, [service] * 12, [now() + timedelta(hours=1)] * 12))
    assert len(schedule.tick()) == 1


def test_latest_never_goes_back_to_older_data(service, schedule, local_api):
    local_api.post(f"{schedule.path}/runs")
    with service.database.write() as session:
        slow = queue.claim(session, lease_seconds=600, short_only=False)
    schedule.upload(9)
    schedule.tick()
    with service.database.write() as session:
        assert end_job(session, slow.id, slow.lease, "succeeded")
    assert schedule.latest["summary"]["n_obs"] == 9


def test_data_that_break_the_job_give_a_failed_run_and_keep_the_last_result(schedule):
    schedule.upload(5)
    schedule.tick()
    schedule.upload(6, header="x,why")
    failed, good = schedule.tick()
    assert (failed["status"], failed["error"]["code"]) == ("failed", "unknown_column")
    assert "'y'" in failed["error"]["detail"]
    assert schedule.latest["id"] == good["id"]


def test_missed_ticks_become_one_run(service, local_api):
    schedule = Scheduled(service, local_api, cron="0 6 * * *", on_new_data=False)
    schedule.upload(5)
    assert schedule.tick() == []
    assert [run["trigger"] for run in schedule.tick(days=30)] == ["cron"]
    assert len(schedule.tick(days=30)) == 1
    assert len(schedule.tick(days=31)) == 2


def test_a_paused_schedule_catches_up_when_it_is_resumed(schedule, local_api):
    assert local_api.patch(schedule.path, json={"paused": True}).json()["paused"]
    schedule.upload(5)
    assert schedule.tick() == []
    problem(local_api.get(f"{schedule.path}/latest"), 404, "no_result")
    edited = JOB | {"spec": {"y": "y", "x": ["x^2"]}}
    local_api.patch(schedule.path, json={"paused": False, "job": edited}).raise_for_status()
    schedule.tick()
    assert schedule.latest["spec"]["x"] == ["x^2"]


def test_a_dataset_that_is_needed_cannot_be_deleted_and_results_outlive_it(schedule, local_api):
    job_id = local_api.post(f"{schedule.path}/runs").json()["id"]
    detail = problem(local_api.delete("/v1/datasets/d"), 409, "dataset_in_use")["detail"]
    assert "'weekly'" in detail
    assert job_id in detail
    schedule.tick()
    result = schedule.latest
    assert [local_api.delete(p).status_code for p in (schedule.path, "/v1/datasets/d")] == [
        204,
        204,
    ]
    assert local_api.get("/v1/schedules").json()["items"] == []
    assert local_api.get(f"/v1/results/{job_id}").json() == result


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"cron": "61 * * * *"}, "bad minute"),
        ({"cron": "0 0 30 2 *"}, "no cron expression"),
        ({"timezone": "Asia/Teheran"}, "'Asia/Tehran'"),
        ({"timezone": "../x"}, "Unknown time zone"),
        ({"on_new_data": False}, "never run"),
        ({"name": None}, "/name"),
        ({"job": JOB | {"spec": {"y": "z", "x": []}}}, "In /job"),
    ],
)
def test_a_bad_edit_is_refused(schedule, local_api, change, words):
    assert words in problem(local_api.patch(schedule.path, json=change), 422)["detail"]


@pytest.mark.parametrize(
    ("zone", "start", "expected"),
    [
        ("Europe/Berlin", "2026-03-28 12:00", ["03-29 01:00", "03-30 00:30"]),  # 02:30 is skipped.
        ("Europe/Berlin", "2026-10-24 12:00", ["10-25 00:30", "10-26 01:30"]),  # It comes twice.
        ("Europe/Berlin", "2026-10-25 01:10", ["10-26 01:30"]),
        ("Asia/Tehran", "2026-03-20 12:00", ["03-20 23:00", "03-21 23:00"]),
    ],
)
def test_a_daily_tick_comes_once_when_the_clocks_change(zone, start, expected):
    moment = datetime.fromisoformat(start).replace(tzinfo=UTC)
    for tick in expected:
        moment = next_tick("30 2 * * *", zone, moment)
        assert f"{moment:%m-%d %H:%M}" == tick
