"""What was released keeps working, and what it stored still opens."""

import json

import pytest
import sqlalchemy as sa
from alembic import command
from fastapi.testclient import TestClient

from api.app import create_app
from migrations import alembic_config, migrate
from services.service import Service
from services.settings import Settings
from tests.releases.interface import interface, read_record
from tests.releases.record import NAMES, STORED
from tests.support.jobs import run_queued


def test_no_released_name_choice_or_default_has_gone():
    now = interface()
    gone = {
        group: names - now.get(group, set()) or "all of it"
        for group, names in read_record(NAMES).items()
        if group not in now or not names <= now[group]
    }
    assert not gone


@pytest.fixture(params=["sqlite", "postgresql"])
def restore(request, tmp_path):
    """Gives a service on the database as a release left it."""

    def restored(revision):
        service = Service(Settings(data_dir=tmp_path))
        with service.database.engine.connect() as connection:
            driver = connection.connection.driver_connection
            script = (STORED / f"{revision}.sql").read_text()
            driver.executescript(f"PRAGMA foreign_keys = OFF; {script} PRAGMA foreign_keys = ON;")
        if request.param == "postgresql":
            url = request.getfixturevalue("postgres").new_database()
            old, service = service, Service(Settings(data_dir=tmp_path, database_url=url))
            copy_rows(old.database, service.database, revision)
        request.addfinalizer(service.database.engine.dispose)
        return service

    return restored


def copy_rows(source, target, revision):
    with source.engine.connect() as reading, target.write() as session:
        writing, found, made = session.connection(), sa.MetaData(), sa.MetaData()
        writing.exec_driver_sql("SET LOCAL TIME ZONE 'UTC'")
        command.upgrade(alembic_config(writing), revision)
        found.reflect(reading, only=lambda name, _: name != "alembic_version")
        made.reflect(writing)
        for table in found.sorted_tables:
            for row in reading.execute(table.select()).mappings():
                known = {name: value for name, value in row.items() if value is not None}
                writing.execute(made.tables[table.name].insert(), known)


@pytest.mark.parametrize("revision", sorted(path.stem for path in STORED.glob("*.sql")))
def test_a_released_database_opens_whole_and_its_waiting_job_runs(restore, revision):
    known, service = json.loads((STORED / f"{revision}.json").read_text()), restore(revision)
    migrate(service.database)
    with TestClient(create_app(service), headers={"X-API-Key": known["key"]}) as api:
        for path, answer in known["answers"].items():
            assert as_far_as(answer, api.get(path).json()) == answer, path
        (waiting,) = api.get("/v1/jobs?status=queued").json()["items"]
        run_queued(service)
        assert api.get(f"/v1/results/{waiting['id']}").json()["summary"]["n_obs"] == 4


def as_far_as(old, new):
    """A new answer without the fields that have been added since the old one."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {name: as_far_as(old[name], new[name]) for name in old if name in new}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [as_far_as(*pair) for pair in zip(old, new, strict=True)]
    return new
