"""Redis and PostgreSQL failing under a running service, and a full disk."""

import contextlib
import json
import signal
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from fastapi.testclient import TestClient
from sqlalchemy import event

from api.app import create_app
from migrations import migrate
from services.service import Service
from services.settings import Settings
from tests.faults.rig import Rig, trial
from tests.support.jobs import problem, run_queued, small_job
from tests.support.servers import Postgres, Redis, eventually


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    with Postgres() as database, Redis() as broker:
        url = database.new_database().replace("baravard@", "baravard:hush-hush@")
        with Rig(tmp_path_factory.mktemp("rig"), database_url=url, broker_url=broker.url) as rig:
            rig.database, rig.broker = database, broker
            yield rig
            assert "hush-hush" not in rig.log


def test_redis_flushed(rig):
    ids = [rig.running(seconds=1), *(rig.api.submit(trial(seconds=0.6)) for _ in range(3))]
    assert rig.broker.command("FLUSHALL")
    for job_id in ids:
        rig.assert_ends_once(job_id)


def test_redis_restarted_in_mid_job(rig):
    job_id = rig.running(seconds=2)
    rig.broker.stop()
    rig.broker.start()
    rig.assert_ends_once(job_id)
    rig.assert_ends_once(rig.api.submit(trial()))
    assert rig.processes["worker"].poll() is None


def test_redis_down_at_submission(rig):
    rig.broker.stop()
    job_id = rig.api.submit(trial())
    eventually(lambda: "broker" in rig.api.get("/readyz").text)
    rig.broker.start()
    rig.assert_ends_once(job_id)


def test_redis_frozen(rig):
    rig.broker.process.send_signal(signal.SIGSTOP)
    try:
        job_id = rig.api.submit(trial())
        eventually(lambda: rig.api.get("/readyz").status_code == 503)
    finally:
        rig.broker.process.send_signal(signal.SIGCONT)
    rig.assert_ends_once(job_id)


def test_a_message_is_json_and_harmless_when_doubled(rig):
    rig.wait_until_ready()
    worker = rig.part("worker")
    worker.suspend()
    try:
        job_id = rig.api.submit(trial(seconds=0.3))
        message = eventually(lambda: rig.broker.command("LINDEX", "baravard", 0))
        assert json.loads(message)["content-type"] == "application/json"
        rig.broker.command("LPUSH", "baravard", message, message)
    finally:
        worker.resume()
    rig.assert_ends_once(job_id)
    assert len(rig.events(event="job_started", job_id=job_id)) == 1


def test_postgres_restarted(rig):
    job_id = rig.running(seconds=1.5)
    rig.database.stop()
    try:
        replies = [rig.api.post("/v1/jobs", json=trial()), rig.api.get("/readyz")]
        assert rig.api.get("/healthz").is_success
    finally:
        rig.database.start()
    for reply in replies:
        problem(reply, 503, "unavailable")
        assert reply.headers["retry-after"]
    rig.assert_ends_once(job_id)
    rig.assert_ends_once(rig.api.submit(trial()))


def test_a_full_disk_is_a_clear_error_and_damages_nothing(service, local_api):
    kept = local_api.post("/v1/jobs", json=small_job()).json()["id"]
    content = "x\n" + "\n".join(str(n**3) for n in range(50_000))
    with full_disk(service.database):
        problem(local_api.put("/v1/datasets/large", content=content), 507, "storage_full")
    assert not any(log.stat().st_size for log in service.settings.data_dir.glob("*-wal"))
    problem(local_api.get("/v1/datasets/large"), 404)
    assert local_api.put("/v1/datasets/large", content=content).json()["version"] == 1
    run_queued(service)
    assert local_api.get(f"/v1/results/{kept}").is_success


def test_sqlite_refuses_an_upload_that_only_its_log_has_room_for(tmp_path, monkeypatch):
    service = Service(Settings(data_dir=tmp_path))
    migrate(service.database)
    content = pd.Series(np.random.default_rng(0).random(125_000), name="x").to_csv(index=False)

    def upload(free_megabytes):
        usage = SimpleNamespace(free=2**23 + free_megabytes * 10**6)
        monkeypatch.setattr("shutil.disk_usage", lambda _: usage)
        return api.put("/v1/datasets/megabyte", content=content)

    app = create_app(service, uploads_in_process=True)
    with TestClient(app, base_url="http://localhost") as api:
        problem(upload(1.5), 507, "storage_full")
        assert upload(3).status_code == 201
        api.delete("/v1/datasets/megabyte").raise_for_status()
        assert upload(1.5).status_code == 201  # The pages that were freed are used again.


@contextlib.contextmanager
def full_disk(database):
    """Make the database itself raise the error of a full disk when it has to grow."""

    def cap(connection, *_):
        connection.execute("PRAGMA max_page_count = 1")

    def execute(statements):
        with database.engine.begin() as connection:
            connection.exec_driver_sql(statements)

    if database.is_sqlite:
        event.listen(database.engine, "checkout", cap)
        yield
        event.remove(database.engine, "checkout", cap)
        database.engine.dispose()
    else:
        execute(
            "CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END'"
        )
        execute("CREATE TRIGGER no_room BEFORE INSERT ON blobs EXECUTE FUNCTION f()")
        yield
        execute("DROP TRIGGER no_room ON blobs")
