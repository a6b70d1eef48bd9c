"""`make release`: record the names, behaviour and stored form that later releases must honour."""

import contextlib
import json
import sqlite3
import tempfile
from importlib.metadata import version
from pathlib import Path
from unittest import mock

from fastapi.testclient import TestClient

from api.app import create_app
from migrations import migrate
from services.models.catalogue import all_models
from services.operations import keys
from services.service import Service
from services.settings import Settings
from tests.releases import behaviour, fields
from tests.releases.interface import interface, read_record, write_record
from tests.support.jobs import run_queued

NAMES = Path(__file__).parent / "names.json"
RECORDED = Path(__file__).parent / "recorded"
STORED = Path(__file__).parent / "stored"

ACCOUNTS = "حساب‌ها\nدوره,درآمد,مصرف\n1402Q1,10,7\n1402Q2,12,8.5\n1402Q3,11,\n1402Q4,15,10.2\n"
JOB = {
    "model": "panel.regression",
    "data": {"main": {"dataset": "accounts"}},
    "spec": {"time": "دوره", "y": "مصرف", "x": ["درآمد"]},
    "labels": {"team": "macro"},
}


def record_names():
    """Add to the record. Nothing is ever taken out of it."""
    released, groups = read_record(NAMES) if NAMES.exists() else {}, interface()
    write_record(NAMES, {g: groups[g] | released.get(g, set()) for g in {*groups, *released}})


def record_behaviour():
    """Keep what this version accepts and answers, unless it has been recorded."""
    folder = RECORDED / version("baravard")
    if folder.exists():
        return
    examples = {name: behaviour.record(model) for name, model in all_models().items()}
    folder.mkdir(parents=True)
    write_record(folder / "examples.json", examples)
    write_record(folder / "fields.json", fields.accepted())
    write_record(folder / "defaults.json", fields.defaults())


def record_database():
    """Fill a database, and keep it with the service's answers, unless its revision has one."""
    # The key and the webhook secret are all zeros, so that nobody takes them for real ones.
    with tempfile.TemporaryDirectory() as folder, mock.patch("secrets.token_bytes", bytes):
        service = Service(Settings(data_dir=folder, webhook_networks="127.0.0.1"))
        migrate(service.database)
        key = keys.create(service, "macro")[1]
        with TestClient(create_app(service), headers={"X-API-Key": key}) as api:
            paths = _fill(api, service)
            answers = {path: api.get(path).raise_for_status().json() for path in paths}
        with contextlib.closing(sqlite3.connect(Path(folder, "baravard.db"))) as database:
            (revision,) = database.execute("SELECT * FROM alembic_version").fetchone()
            dump = "\n".join(database.iterdump())
    if not (STORED / f"{revision}.sql").exists():
        (STORED / f"{revision}.sql").write_text(dump + "\n")
        known = json.dumps({"key": key, "answers": answers}, ensure_ascii=False)
        (STORED / f"{revision}.json").write_text(known + "\n")


def _fill(api, service):
    """One of all that can be stored, with a job left waiting. Gives the paths that read them."""

    def post(path, **body):
        return api.post(f"/v1/{path}", **body).raise_for_status().json()

    api.put("/v1/datasets/accounts", content=ACCOUNTS).raise_for_status()
    hooked = JOB | {"callback_url": "http://127.0.0.1:1/"}
    schedule = post("schedules", json={"name": "consumption", "job": hooked, "cron": "0 6 * * 1"})
    run = post(f"schedules/{schedule['id']}/runs")
    post("datasets/accounts/rows?key=دوره", content="دوره,درآمد,مصرف\n1403Q1,16,11\n")
    failing = JOB | {"spec": JOB["spec"] | {"y": "lag(مصرف, 9)"}}
    batch = post("batches", json={"jobs": [JOB, failing]}, headers={"Idempotency-Key": "once"})
    run_queued(service)
    post("jobs", json=JOB)
    return [
        *("/v1/datasets/accounts/versions", "/v1/datasets/accounts/rows?version=1"),
        *("/v1/jobs?label=team:macro", "/v1/schedules", f"/v1/batches/{batch['id']}"),
        *(f"/v1/results/{run['id']}", f"/v1/results/{run['id']}/diff/{batch['jobs'][0]['id']}"),
        *("/v1/webhooks/secret", "/v1/webhooks/deliveries"),
    ]


if __name__ == "__main__":
    record_names()
    record_behaviour()
    record_database()
