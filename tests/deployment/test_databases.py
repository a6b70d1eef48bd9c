"""PostgreSQL behind PgBouncer, and SQLite as operators' machines have it."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest
from fastapi.testclient import TestClient
from sqlalchemy import func, select, text

from api.app import create_app
from migrations import migrate
from schemas.errors import UnavailableError
from services.service import Service
from services.settings import Settings
from services.store.database import Database
from tests.support.gateways import pgbouncer
from tests.support.jobs import small_job
from tests.support.servers import eventually
from tests.support.workflow import Caller

IDLE_LIMIT = text("SHOW idle_in_transaction_session_timeout")


@pytest.fixture
def pooled_url(postgres):
    with pgbouncer(postgres.new_database()) as url:
        yield url


def test_migrations_and_jobs_run_through_pgbouncer(pooled_url, tmp_path):
    service = Service(Settings(data_dir=tmp_path, database_url=pooled_url))
    migrate(service.database)
    with TestClient(create_app(service), base_url="http://localhost") as api:
        assert Caller(api).run(small_job())["summary"]["n_obs"] == 480
        # The driver would prepare a statement at its sixth use, in a session that others share.
        with ThreadPoolExecutor(4) as threads:
            statuses = set(threads.map(lambda _: api.get("/v1/jobs").status_code, range(40)))
    assert statuses == {200}
    with service.database.read() as session:
        assert session.scalar(text("SELECT count(*) FROM pg_prepared_statements")) == 0
        assert session.scalar(text("SELECT count(*) FROM pg_locks WHERE locktype='advisory'")) == 0
        assert session.scalar(IDLE_LIMIT) == "0"


@pytest.mark.parametrize("is_pooled", [False, True])
def test_a_frozen_process_loses_its_locks(request, postgres, monkeypatch, is_pooled):
    url = request.getfixturevalue("pooled_url") if is_pooled else postgres.new_database()
    monkeypatch.setattr("services.store.database._IDLE_SECONDS", 1)
    frozen, other = Database(url), Database(url)

    def take_lock(session):
        return session.scalar(select(func.pg_try_advisory_xact_lock(1)))

    def freeze_with_lock(session):
        assert take_lock(session)
        eventually(lambda: other.ask(take_lock))

    with pytest.raises(UnavailableError):
        frozen.change(freeze_with_lock)
    assert frozen.change(lambda session: session.scalar(IDLE_LIMIT)) == "1s"


def test_a_direct_connection_prepares_statements_and_keeps_the_urls_options(postgres):
    database = Database(
        postgres.new_database() + "?options=-cidle_in_transaction_session_timeout%3D77s"
    )
    with database.write() as session:
        assert {session.scalar(IDLE_LIMIT) for _ in range(8)} == {"77s"}
        assert session.scalar(text("SELECT count(*) FROM pg_prepared_statements")) > 0


def test_an_old_sqlite_is_named(monkeypatch):
    monkeypatch.setattr("sqlite3.sqlite_version_info", (3, 31, 1))
    with pytest.raises(UnavailableError, match=r"SQLite 3\.31\.1, and Baravard needs 3\.35"):
        Database("sqlite://")


@pytest.mark.parametrize("name", ["what?mode=ro", "a%41 #b", "داده@x:y"])
def test_the_database_is_in_the_data_directory_whatever_its_name(tmp_path, name):
    database = Service(Settings(data_dir=tmp_path / name)).database
    for connected in (database, pickle.loads(pickle.dumps(database))):
        file = connected.ask(lambda s: s.scalar(text("SELECT file FROM pragma_database_list")))
        assert file == str(tmp_path / name / "baravard.db")
    assert [path.name for path in tmp_path.iterdir()] == [name]
