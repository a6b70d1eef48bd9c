"""Fixtures: servers, an in-process service on each database, and the real one in each set-up."""

import os

# As in a worker. The tests run side by side, and spinning threads would slow them all.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from fastapi.testclient import TestClient
from hypothesis import settings

from api.app import create_app
from migrations import migrate
from schemas.limits import Limits
from services.execution.local import local_service
from services.service import Service
from services.settings import Settings
from tests.support.servers import Postgres, Redis
from tests.support.stack import Stack
from tests.support.workflow import Caller

pytest_plugins = ["tests.support.declared"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def service(request, tmp_path):
    """The use cases on an empty database, with no worker: whatever is submitted stays queued."""
    on_postgres = request.param == "postgresql"
    url = request.getfixturevalue("postgres").new_database() if on_postgres else None
    service = Service(Settings(data_dir=tmp_path, database_url=url))
    migrate(service.database)
    yield service
    service.database.engine.dispose()


@pytest.fixture
def local_api(service):
    """The API on that service, in this process."""
    app = create_app(service, uploads_in_process=True)
    with TestClient(app, base_url="http://localhost") as client:
        yield client


@pytest.fixture
def caller(local_api):
    """A caller of that API, on each database."""
    return Caller(local_api)


@pytest.fixture
def memory_caller():
    """The same on a database in memory, for what does not depend on the database."""
    with TestClient(create_app(local_service(Limits())), base_url="http://localhost") as client:
        yield Caller(client)


@pytest.fixture(scope="session")
def embedded(tmp_path_factory):
    """A running embedded service that tests share, so they must choose names of their own."""
    with Stack(tmp_path_factory.mktemp("embedded"), webhook_networks="127.0.0.1") as stack:
        yield stack


@pytest.fixture(scope="session")
def distributed(tmp_path_factory, postgres):
    """The same on PostgreSQL and Redis."""
    with Redis() as broker:
        servers = {"database_url": postgres.new_database(), "broker_url": broker.url}
        with Stack(
            tmp_path_factory.mktemp("distributed"), webhook_networks="127.0.0.1", **servers
        ) as stack:
            yield stack


@pytest.fixture(params=["embedded", "distributed"])
def stack(request):
    """Each set-up in turn."""
    return request.getfixturevalue(request.param)


@pytest.fixture
def api(stack):
    return stack.api
