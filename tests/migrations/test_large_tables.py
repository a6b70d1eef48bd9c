"""The first release's database, with what revision 0002 has to take apart, on both databases."""

import hashlib
import io
import json
import subprocess

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import sqlalchemy as sa
from fastapi.testclient import TestClient

from api.app import create_app
from migrations import migrate
from services.datasets.chunks import StoredTable
from services.execution.local import work_off
from services.ingest.table import TypedTable
from services.service import Service
from services.settings import Settings
from tests.releases.record import STORED
from tests.releases.test_promises import restore  # noqa: F401
from tests.support.jobs import problem
from tests.support.servers import program
from tests.support.workflow import Caller, estimates

N_ROWS = 600_000  # Over one slice of 32 MB, in 19 chunks.
KEY = json.loads((STORED / "0001.json").read_text())["key"]


@pytest.fixture(scope="module")
def large():
    draws = np.random.default_rng(0).standard_normal((8, N_ROWS))
    return TypedTable(pa.table({f"x{n}": x for n, x in enumerate(draws)}), ["number"] * 8)


INLINE = TypedTable(
    pa.table(
        {
            "quarter": ["1402Q1", None],
            "day": ["2024-01-31", "2024-02-29"],
            "code": ["2024-01", "2024-13"],
            "name": ["تهران", "b"],
            "n": [1, None],
            "flag": [True, False],
        }
    ),
    ["period", "date", "text", "text", "integer", "boolean"],
)


def as_released(table):
    pq.write_table(table.arrow, sink := io.BytesIO(), 2**16, compression="lz4")
    return {"sha256": table.sha256, "parquet": sink.getvalue()}


def add_to_release(database, large):
    """Gives the waiting job, which now reads `large`, and a result that a schedule reads."""
    with database.write() as session:
        connection, found = session.connection(), sa.MetaData()
        found.reflect(connection)
        blobs, versions, jobs, inputs, schedules = (
            found.tables[name]
            for name in ("blobs", "dataset_versions", "jobs", "job_inputs", "schedules")
        )
        unused = {"sha256": hashlib.sha256().hexdigest(), "parquet": b"never opened"}
        connection.execute(blobs.insert(), [as_released(large), as_released(INLINE), unused])
        version = connection.execute(versions.select().filter_by(version=1)).one()
        details = version.details | large.shape.model_dump(exclude_defaults=True)
        connection.execute(
            versions.update().filter_by(version=1).values(sha256=large.sha256, details=details)
        )
        waiting = connection.execute(jobs.select().filter_by(status="queued")).one()
        spec = waiting.spec | {"y": "x0", "x": ["x7"], "time": None}
        data = {"main": waiting.data["main"] | {"version": 1, "sha256": large.sha256}}
        connection.execute(jobs.update().filter_by(id=waiting.id).values(spec=spec, data=data))
        connection.execute(inputs.update().values(sha256=large.sha256))
        connection.execute(
            inputs.insert(), {"job_id": waiting.id, "role": "other", "sha256": INLINE.sha256}
        )
        result_id = connection.scalar(sa.select(jobs.c.id).filter_by(number=2))
        job = connection.scalar(sa.select(schedules.c.job))
        job["data"] = {"main": {"result": result_id, "table": "coefficients"}}
        connection.execute(schedules.update().values(job=job))
    return waiting.id, result_id


def dumped_and_restored(service, folder, request):
    folder.mkdir()
    if service.database.is_sqlite:
        service.database.back_up(folder / "baravard.db")
        return Service(Settings(data_dir=folder))
    url, dump = request.getfixturevalue("postgres").new_database(), folder / "dump"
    source = service.settings.database_address
    subprocess.run([program("pg_dump"), "-Fc", "-Z0", "--file", dump, source], check=True)
    subprocess.run([program("pg_restore"), "--dbname", url, dump], check=True)
    return Service(Settings(database_url=url))


def test_it_migrates_whole_and_can_be_dumped(restore, large, tmp_path, request):  # noqa: F811
    old = restore("0001")
    waiting, result_id = add_to_release(old.database, large)
    migrate(old.database)
    service = dumped_and_restored(old, tmp_path / "restored", request)

    stored = StoredTable.open(service.database, large.sha256)
    assert len(stored.spans) == 19
    assert stored.whole().arrow.equals(large.arrow)
    inline = StoredTable.open(service.database, INLINE.sha256).whole()
    assert (inline.types, inline.sha256) == (INLINE.types, INLINE.sha256)

    caller = Caller(TestClient(create_app(service), headers={"X-API-Key": KEY}))
    page = caller.get("datasets/accounts/rows", version=1, cursor=2**15 - 2, limit=4)
    assert page["items"] == large.arrow.slice(2**15 - 2, 4).to_pylist()
    problem(caller.api.delete(f"/v1/results/{result_id}"), 409)
    work_off(service)
    slope = np.polyfit(large.arrow["x7"], large.arrow["x0"], 1)[0]
    result = caller.get(f"results/{waiting}")
    assert estimates(result, "coefficients")["x7"] == pytest.approx(slope, rel=1e-9)
    service.database.engine.dispose()
