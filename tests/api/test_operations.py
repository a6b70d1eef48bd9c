"""Batches, metrics, deleting, retention and backups."""

import itertools
import subprocess
from datetime import timedelta

from fastapi.testclient import TestClient
from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import func, select

from api.app import create_app
from migrations import migrate
from services.jobs.submission import prepare
from services.operations.retention import tidy
from services.service import Service
from services.settings import Settings
from services.store.base import now
from services.store.tables import BatchRow, BlobRow, ChunkRow
from tests.support.jobs import problem, run_queued, small_job
from tests.support.servers import program

BROKEN = small_job(spec={"entity": "firm", "y": "wage", "x": ["firm"]})


def count(service, table):
    with service.database.read() as session:
        return session.scalar(select(func.count()).select_from(table))


def test_a_batch_has_one_place_to_read_its_progress(api):
    request = {"jobs": [small_job(seed=1), BROKEN, small_job(seed=2)]}
    headers = {"Prefer": "wait=60", "Idempotency-Key": "batch"}
    reply = api.post("/v1/batches", json=request, headers=headers)
    batch = reply.json()
    assert (reply.status_code, batch["status"], batch["progress"]) == (202, "failed", 1)
    assert [job["status"] for job in batch["jobs"]] == ["succeeded", "failed", "succeeded"]
    assert api.get(reply.headers["location"]).json() == batch
    assert api.post("/v1/batches", json=request, headers=headers).json() == batch


def test_a_batch_is_all_or_none(local_api):
    request = {"jobs": [small_job(), small_job(spec={"y": "nope", "x": []})]}
    body = problem(local_api.post("/v1/batches", json=request), 422, "unknown_column")
    assert body["errors"][0]["pointer"] == "/jobs/1/spec/y"
    assert local_api.get("/v1/jobs").json()["items"] == []


def test_an_upload_during_a_batch_does_not_split_it_over_two_versions(local_api, monkeypatch):
    def upload_after(*arguments):
        prepared = prepare(*arguments)
        local_api.post("/v1/datasets/d/rows", content=f"x,y\n{next(numbers)},1\n")
        return prepared

    numbers = itertools.count(10)
    local_api.put("/v1/datasets/d", content="x,y\n1,2\n2,3\n3,5\n")
    monkeypatch.setattr("services.jobs.batches.prepare", upload_after)
    job = small_job(data={"main": {"dataset": "d"}}, spec={"y": "y", "x": ["x"]})
    jobs = local_api.post("/v1/batches", json={"jobs": [job, job]}).json()["jobs"]
    assert local_api.get("/v1/datasets/d").json()["version"] == 3
    run_queued(local_api.app.state.service)
    results = [local_api.get(f"/v1/results/{job['id']}").json() for job in jobs]
    assert [result["provenance"]["data"]["main"]["version"] for result in results] == [1, 1]


def test_metrics(service, local_api):
    local_api.post("/v1/batches", json={"jobs": [small_job(), small_job(), BROKEN]})
    run_queued(service)
    local_api.post("/v1/jobs", json=small_job())
    families = text_string_to_metric_families(local_api.get("/metrics").text)
    values = {(s.name, *s.labels.values()): s.value for f in families for s in f.samples}
    assert values["baravard_queue_depth",] == values["baravard_workers",] == 1
    assert values["baravard_oldest_queued_job_age_seconds",] > 0
    assert values["baravard_job_duration_seconds_count", "panel.regression"] == 2
    assert values["baravard_job_failures_total", "no_regressors", "panel.regression"] == 1


def test_deleting_a_result(service, local_api):
    job_id = local_api.post("/v1/jobs", json=small_job()).json()["id"]
    problem(local_api.delete(f"/v1/results/{job_id}"), 409, "job_unfinished")
    run_queued(service)
    assert local_api.delete(f"/v1/results/{job_id}").status_code == 204
    problem(local_api.get(f"/v1/results/{job_id}"), 404)
    assert count(service, ChunkRow) == 0


def test_retention_is_off_by_default_and_spares_what_is_still_needed(service, local_api):
    old = local_api.post("/v1/batches", json={"jobs": [small_job()]}).json()["jobs"][0]["id"]
    yearly = {"name": "s", "job": small_job(), "cron": "0 0 1 1 *"}
    schedule = local_api.post("/v1/schedules", json=yearly).json()["id"]
    runs = [local_api.post(f"/v1/schedules/{schedule}/runs").json()["id"] for _ in range(2)]
    run_queued(service)
    waiting = local_api.post("/v1/jobs", json=small_job()).json()["id"]

    def left_after(days):
        tidy(service, now() + timedelta(days=days))
        return [job["id"] for job in local_api.get("/v1/jobs").json()["items"]][::-1]

    assert left_after(1_000) == [old, *runs, waiting]
    service.settings.retention_days = 30
    assert left_after(29) == [old, *runs, waiting]
    assert left_after(31) == [runs[1], waiting]
    assert (count(service, BatchRow), count(service, BlobRow)) == (0, 1)
    run_queued(service)
    left_after(0)
    assert count(service, BlobRow) == 0


def test_a_backup_restores_results_and_waiting_jobs(request, service, local_api, tmp_path):
    done = local_api.post("/v1/jobs", json=small_job()).json()["id"]
    run_queued(service)
    waiting = local_api.post("/v1/jobs", json=small_job()).json()["id"]
    folder, url = tmp_path / "restored", None
    folder.mkdir()
    if service.database.is_sqlite:
        service.database.back_up(folder / "baravard.db")
    else:
        url, dump = request.getfixturevalue("postgres").new_database(), folder / "baravard.dump"
        source = service.settings.database_address
        subprocess.run([program("pg_dump"), "--format=custom", "--file", dump, source], check=True)
        subprocess.run([program("pg_restore"), "--dbname", url, dump], check=True)

    restored = Service(Settings(data_dir=folder, database_url=url))
    migrate(restored.database)
    run_queued(restored)
    api = TestClient(create_app(restored), base_url="http://localhost")
    assert api.get(f"/v1/results/{done}").json() == local_api.get(f"/v1/results/{done}").json()
    assert api.get(f"/v1/jobs/{waiting}").json()["status"] == "succeeded"
