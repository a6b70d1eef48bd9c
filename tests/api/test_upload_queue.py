"""Uploads as the real service reads them: in other processes, within one bound on memory."""

import contextlib
import gzip
import io
import resource
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from fastapi.testclient import TestClient

from api.app import create_app
from migrations import migrate
from schemas.limits import MB
from services.service import Service
from services.settings import Settings
from tests.support.jobs import problem
from tests.support.servers import eventually
from tests.support.stack import Stack

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="It sets Linux's limits.")

SMALL = "x,y\n1,2\n2,3\n3,5\n"
BOUND = 768 * MB


def gzip_of(megabytes):
    """A table of long labels, in about a thousandth of its size."""
    megabyte = gzip.compress((b"1," + b"a" * 1_021 + b"\n") * 1_024)
    ending = (b"1," + b"a" * 1_021 + b"\n") * 5_000
    return gzip.compress(b"x,y\n") + megabyte * (megabytes - 5) + gzip.compress(ending)


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    """The API alone."""
    stack = Stack(tmp_path_factory.mktemp("uploads"), max_upload_memory_bytes=BOUND)
    migrate(Service(Settings(data_dir=stack.settings["data_dir"])).database)
    stack.server = psutil.Process(stack.spawn("api").pid)

    def is_alive():
        with contextlib.suppress(Exception):
            return stack.api.get("/healthz").is_success

    try:
        eventually(is_alive, seconds=120)
        stack.api.put("/v1/datasets/small", content=SMALL).raise_for_status()
        yield stack
    finally:
        stack.__exit__()


def held(processes):
    total = 0
    for process in processes:
        with contextlib.suppress(psutil.Error):
            total += process.memory_info().rss
    return total


def test_four_small_gzips_at_once_stay_within_the_bound(stack):
    api, resting, peaks = stack.api, held([stack.server]), []
    files = [gzip_of(megabytes) for megabytes in (900, 10, 900, 11)]
    assert max(map(len, files)) < 3 * MB
    with ThreadPoolExecutor(4) as threads:
        sent = [
            threads.submit(api.put, f"/v1/datasets/g{n}", content=file)
            for n, file in enumerate(files)
        ]
        n_small = 0
        while not all(upload.done() for upload in sent):
            peaks.append((held([stack.server]), held(stack.server.children())))
            assert api.get("/healthz").is_success
            n_small += api.put("/v1/datasets/small", content=SMALL).status_code == 200
            time.sleep(0.25)
    replies = [upload.result() for upload in sent]
    for reply in replies[::2]:
        assert "max_upload_memory_bytes" in problem(reply, 413, "limit_exceeded")["detail"]
    assert [reply.json()["n_rows"] for reply in replies[1::2]] == [10_120, 11_144]
    problem(api.get("/v1/datasets/g0"), 404)
    assert n_small == len(peaks) > 1  # Each was answered while the large ones were being read.
    assert max(own for own, _ in peaks) < resting + 50 * MB
    assert max(readers for _, readers in peaks) < BOUND + 128 * MB  # It is watched, not fenced.


def test_a_small_file_that_swells_starts_again_and_is_appended_once(stack):
    labels = pa.DictionaryArray.from_arrays([0] * 50_000, ["a" * 1_000])
    pq.write_table(pa.table({"n": range(1, 50_001), "x": labels}), sink := io.BytesIO())
    stack.api.put("/v1/datasets/swells", content="n,x\n0,b\n").raise_for_status()
    first = set(stack.server.children())
    reply = stack.api.post("/v1/datasets/swells/rows", content=sink.getvalue())
    assert reply.status_code == 201, reply.text
    assert (reply.json()["version"], reply.json()["n_rows"]) == (2, 50_001)
    assert first - set(stack.server.children())


def test_a_machine_with_less_memory_than_the_bound_refuses_too(stack):
    stack.api.put("/v1/datasets/capped", content=gzip_of(5)).raise_for_status()
    for reader in stack.server.children():
        cap = reader.memory_info().vms + 20 * MB
        reader.rlimit(resource.RLIMIT_AS, (cap, cap))
    problem(stack.api.put("/v1/datasets/capped", content=gzip_of(150)), 413, "limit_exceeded")
    assert stack.api.get("/v1/datasets/capped").json()["version"] == 1


def test_a_reader_that_was_killed_is_replaced_and_errors_cross_over(stack):
    for reader in stack.server.children():
        reader.kill()
    reply = stack.api.put("/v1/datasets/form", files={"file": SMALL + "4,4\n" * 100_000})
    assert reply.json()["n_rows"] == 100_003
    problem(stack.api.put("/v1/datasets/bad", content="a,a\n1,2\n"), 422, "duplicate_columns")
    source = {"result": "none", "table": "data"}
    problem(stack.api.post("/v1/datasets/saved/versions", json=source), 404)


def test_a_full_queue_refuses_before_the_body_is_read(memory_caller):
    api, queue = memory_caller.api, memory_caller.api.app.state.uploads
    queue._free_bytes = 3 * MB
    refused = api.put("/v1/datasets/d", content=SMALL, headers={"Content-Length": str(4 * MB)})
    assert refused.headers["retry-after"]
    assert "Too many uploads" in problem(refused, 503)["detail"]
    problem(api.put("/v1/datasets/d", content=iter([b"1" * 4 * MB])), 503)
    assert api.put("/v1/datasets/d", content=SMALL).status_code == 201
    assert queue._free_bytes == 3 * MB


def test_a_temporary_directory_that_fails_is_named(tmp_path, monkeypatch):
    service = Service(Settings(data_dir=tmp_path))
    migrate(service.database)
    api = TestClient(create_app(service, uploads_in_process=True), base_url="http://localhost")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "gone"))
    content = SMALL + "4,4\n" * 100_000
    assert "TMPDIR" in problem(api.put("/v1/datasets/d", content=content), 507)["detail"]
    monkeypatch.setattr("tempfile.tempdir", None)
    monkeypatch.setattr("tempfile._candidate_tempdir_list", list)  # A read-only machine.
    assert api.put("/v1/datasets/d", content=content).status_code == 201
