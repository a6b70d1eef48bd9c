"""Malformed and oversized requests get a quick, named refusal, and never a 500."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from fastapi.testclient import TestClient

from api.access import RateLimit
from api.app import create_app
from migrations import migrate
from schemas.errors import TooManyError
from services.service import Service
from services.settings import Settings
from tests.support.jobs import problem, run_queued, small_job
from tests.support.stack import Stack

JSON = {"Content-Type": "application/json"}


def body(columns='{"x": [1, 2, 4], "y": [1, 3, 4]}', y='"y"'):
    data, spec = f'{{"main": {{"columns": {columns}}}}}', f'{{"y": {y}, "x": ["x"]}}'
    return f'{{"model": "panel.regression", "data": {data}, "spec": {spec}}}'


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    """A service whose API may take only 1 GB more than it has, and must answer in 10 seconds."""
    with Stack(tmp_path_factory.mktemp("capped")) as stack:
        stack.api.run(json.loads(body()))
        api = stack.part("api")
        api.rlimit(psutil.RLIMIT_DATA, (api.memory_info().data + 2**30,) * 2)
        stack.api.timeout = 10
        yield stack
        assert not stack.events(level="error")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "not valid JSON"),
        ("[1]", "dictionary"),
        (b"\xff\xfe{}", "not valid JSON"),
        (body('{"x": [NaN], "y": [1]}'), "null, not NaN"),
        (body(y='"a\\u0000"'), "NUL"),
        (body(y='"\\ud800"'), "surrogate"),
        (body('{"x": [1, 2], "y": [1]}'), "'y' has 1"),
        (body('{"x": [[1]], "y": [{"a": 1}]}'), "'x'"),
        (body("{}"), "no rows"),
        ("[" * 200_000, "max_json_depth"),
        (body(y=json.dumps("(" * 200_000)), "max_term_length"),
        (body(y=json.dumps("(" * 120 + "y" + "+1)" * 120)), "max_term_depth"),
        (body(y=json.dumps("__import__('os').getcwd()")), "Unknown function '__import__'"),
        (body(json.dumps({f"c{n}": [1] for n in range(20_001)})), "max_columns"),
    ],
    ids=range(14),
)
def test_a_malformed_job_is_a_422_that_names_the_cause(capped, content, words):
    assert (
        words in problem(capped.api.post("/v1/jobs", content=content, headers=JSON), 422)["detail"]
    )


def test_a_body_past_the_limit_is_refused_as_it_streams(capped):
    chunks = (b" " * 2**20 for _ in range(70))
    reply = capped.api.post("/v1/jobs", content=chunks, headers=JSON)
    assert "max_json_bytes" in problem(reply, 413)["detail"]


def test_too_many_dummies_fail_before_they_are_built(capped):
    columns = {"x": list(range(50_000)), "y": [1.5] * 50_000}
    request = json.loads(body(json.dumps(columns))) | {"spec": {"y": "y", "x": ["C(x)"]}}
    assert "max_dummies" in capped.api.job(capped.api.submit(request), wait=9)["error"]["detail"]


def test_odd_addresses_and_media_types(capped):
    problem(capped.api.get("/v1/jobs/a%00b"), 422)
    problem(capped.api.get("/v1/jobs?model=%00"), 422)
    problem(capped.api.get("/v1/jobs?cursor=" + "9" * 30), 422)
    problem(capped.api.post("/v1/jobs", content=body()), 415)
    problem(capped.api.delete("/v1/models"), 405)


def test_many_callers_wait_at_once_on_few_threads(capped):
    with ThreadPoolExecutor(60) as pool:
        batch = capped.api.post("/v1/batches", json={"jobs": [json.loads(body())] * 60}).json()
        jobs = list(pool.map(lambda job: capped.api.job(job["id"], wait=9), batch["jobs"]))
    assert {job["status"] for job in jobs} == {"succeeded"}


def test_schemathesis_finds_no_500_and_no_reply_outside_its_schema(tmp_path):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance"
    checks += ",response_schema_conformance"
    # With no scheduler, nothing is ever sent to a `callback_url` that the fuzzer makes up.
    stack = Stack(tmp_path)
    try:
        stack.cli("migrate").check_returncode()
        stack.spawn("api"), stack.spawn("worker")
        stack.wait_until_ready()
        stack.api.run(small_job())
        options = f"--seed 1 --max-examples 15 --phases fuzzing --checks {checks} --no-color"
        options += " --suppress-health-check all --generation-database none --warnings off"
        command = [Path(sys.executable).with_name("st"), "run", f"{stack.url}/openapi.json"]
        done = subprocess.run(
            [*command, *options.split()], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout[-6_000:]
    finally:
        stack.kill()


@pytest.fixture
def limited(tmp_path):
    def start(**limits):
        service = Service(Settings(data_dir=tmp_path, **limits))
        migrate(service.database)
        app = create_app(service, uploads_in_process=True)
        return service, TestClient(app, base_url="http://localhost")

    return start


@pytest.mark.parametrize(
    ("limit", "status"),
    [("max_upload_bytes", 413), ("max_rows", 422), ("max_columns", 422), ("max_cells", 422)],
)
def test_the_limits_of_an_upload_can_be_set(limited, limit, status):
    _, api = limited(**{limit: 1})
    assert limit in problem(api.put("/v1/datasets/d", content="a,b\n1,2\n3,4\n"), status)["detail"]


def test_the_limits_of_jobs_can_be_set(limited):
    service, api = limited(max_queued_jobs=1, max_batch_jobs=2, max_result_cells=10)
    job_id = api.post("/v1/jobs", json=small_job()).json()["id"]
    refused = api.post("/v1/jobs", json=small_job())
    assert "max_queued_jobs" in problem(refused, 429)["detail"]
    assert refused.headers["retry-after"]
    batch = {"jobs": [small_job()] * 3}
    assert "max_batch_jobs" in problem(api.post("/v1/batches", json=batch), 422)["detail"]
    run_queued(service)
    assert "max_result_cells" in api.get(f"/v1/jobs/{job_id}").json()["error"]["detail"]


def test_the_request_rate_is_limited_for_each_owner(limited):
    _, api = limited(max_requests_per_second=1)
    assert 429 in [api.get("/v1/jobs").status_code for _ in range(10)]
    limit = RateLimit(2)
    for owner, moment in [("a", 0), ("a", 0), ("b", 0), ("a", 0.5)]:
        limit.spend(owner, moment)
    with pytest.raises(TooManyError, match="max_requests_per_second"):
        limit.spend("a", 0.6)
