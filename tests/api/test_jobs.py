import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.jobs import problem, small_job
from tests.support.models import public_data
from tests.support.servers import eventually
from tests.support.stack import inline

SPEC = {"entity": "firm", "time": "year", "y": "inv", "x": ["value", "capital"]}


def regression(source, **spec):
    return {"model": "panel.regression", "data": {"main": source}, "spec": SPEC | spec}


@pytest.fixture
def grunfeld(api):
    return api.upload(public_data("plm", "Grunfeld"), "grunfeld")


def test_a_job_goes_from_submission_to_its_result(stack, api, grunfeld):
    reply = api.post("/v1/jobs", json=regression(grunfeld), headers={"Prefer": "wait=30"})
    job = reply.json()
    assert (reply.status_code, reply.headers["location"]) == (202, f"/v1/jobs/{job['id']}")
    assert (job["status"], job["progress"], job["attempts"]) == ("succeeded", 1, 1)
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]

    result = api.get(f"/v1/results/{job['id']}").json()
    assert result["tables"]["coefficients"]["keys"] == ["term"]
    assert result["tables"]["coefficients"]["rows"][0]["estimate"] == pytest.approx(0.110123804)
    assert (result["spec"]["method"], result["spec"]["cluster"]) == ("fixed", ["firm"])
    stored = api.get("/v1/datasets/grunfeld").json()
    origin = result["provenance"]["data"]["main"]
    assert (origin["version"], origin["sha256"]) == (stored["version"], stored["sha256"])
    assert result["figures"][0]["table"] == "coefficients"
    assert eventually(lambda: stack.events(event="job_succeeded", job_id=job["id"]))


def test_inline_data_give_the_same_result_and_hash(api, grunfeld):
    stored = api.run(regression(grunfeld))
    sent = api.run(regression(inline(public_data("plm", "Grunfeld"))))
    assert sent["tables"] == stored["tables"]
    assert len({r["provenance"]["data"]["main"]["sha256"] for r in (sent, stored)}) == 1


def test_a_table_of_one_result_feeds_the_next_job(api, grunfeld):
    first = api.run(regression(grunfeld))
    source = {"result": first["id"], "table": "effects"}
    spec = {"y": "estimate", "x": ["level"]}
    second = api.run({"model": "panel.regression", "data": {"main": source}, "spec": spec})
    origin = second["provenance"]["data"]["main"]
    assert second["summary"]["n_obs"] == 10
    assert (origin["result"], origin["lineage"]) == (first["id"], first["provenance"]["data"])


def test_a_table_of_many_chunks_comes_back_whole(api):
    rows = range(50_000)
    columns = {"i": [n // 2 for n in rows], "y": [n % 7 for n in rows], "x": [n % 5 for n in rows]}
    spec = {"entity": "i", "y": "y", "x": ["x"]}
    result = api.run(
        {"model": "panel.regression", "data": {"main": {"columns": columns}}, "spec": spec}
    )
    assert [row["level"] for row in result["tables"]["effects"]["rows"]] == list(range(25_000))


def test_an_idempotency_key_makes_one_job_of_simultaneous_requests(api):
    key, request = {"Idempotency-Key": str(uuid.uuid4())}, small_job()
    with ThreadPoolExecutor(6) as pool:
        ids = set(pool.map(lambda _: api.submit(request, **key), range(6)))
    assert len(ids) == 1
    problem(
        api.post("/v1/jobs", json=small_job(seed=1), headers=key), 422, "idempotency_key_reused"
    )


def test_jobs_list_newest_first_by_label_and_in_pages(api):
    team = uuid.uuid4().hex
    ids = [api.submit(small_job(labels={"team": team})) for _ in range(3)]
    query = {"label": f"team:{team}", "model": "panel.regression", "limit": 2}
    first = api.get("/v1/jobs", params=query).json()
    second = api.get("/v1/jobs", params=query | {"cursor": first["next_cursor"]}).json()
    assert [job["id"] for job in first["items"] + second["items"]] == ids[::-1]
    assert second["next_cursor"] is None
    assert api.get("/v1/jobs", params=query | {"status": "failed"}).json()["items"] == []


@pytest.mark.parametrize(
    ("change", "code", "pointer", "words"),
    [
        ({"model": "panel.regresion"}, "unknown_model", "/model", "'panel.regression'"),
        ({"sed": 1}, "unknown_field", "/sed", "'seed'"),
        ({"data": {}}, "missing_role", "/data/main", "'main'"),
        ({"data": {"man": {"dataset": "grunfeld"}}}, "unknown_role", "/data/man", "'main'"),
        (
            {"data": {"main": {"dataset": "grunfel"}}},
            "unknown_dataset",
            "/data/main/dataset",
            "'grunfeld'",
        ),
        (
            {"spec": SPEC | {"covariants": "robust"}},
            "unknown_field",
            "/spec/covariants",
            "'covariance'",
        ),
        ({"spec": SPEC | {"x": ["log(valeu)"]}}, "unknown_column", "/spec/x/0", "'value'"),
        (
            {"spec": SPEC | {"effects": [["firm", "yeer"]]}},
            "unknown_column",
            "/spec/effects/0/1",
            "'year'",
        ),
        ({"spec": SPEC | {"y": "lg(inv)"}}, "invalid_term", "/spec/y", "'log'"),
        ({"spec": {"x": ["value"]}}, "invalid_request", "/spec/y", "required"),
    ],
)
def test_what_shows_before_computing_is_refused_by_name(
    api, grunfeld, change, code, pointer, words
):
    before = api.get("/v1/jobs?limit=1").json()["next_cursor"]
    body = problem(api.post("/v1/jobs", json=regression(grunfeld) | change), 422, code)
    assert body["errors"][0]["pointer"] == pointer
    assert words in body["detail"]
    assert api.get("/v1/jobs?limit=1").json()["next_cursor"] == before


def test_text_used_as_a_number_is_refused(api):
    frame = public_data("plm", "Grunfeld").assign(value="high")
    body = problem(api.post("/v1/jobs", json=regression(inline(frame))), 422, "not_numeric")
    assert "'value'" in body["detail"]


def test_what_only_computing_shows_fails_the_job(api, grunfeld):
    job = api.job(api.submit(regression(grunfeld, x=["firm"])), wait=30)
    assert (job["status"], job["error"]["code"]) == ("failed", "no_regressors")
    problem(api.get(f"/v1/results/{job['id']}"), 409, "no_result")
    problem(api.post(f"/v1/jobs/{job['id']}/cancel"), 409, "job_ended")


@pytest.mark.parametrize("path", ["/v1/jobs/none", "/v1/results/none", "/v1/models/none", "/none"])
def test_what_does_not_exist_is_a_problem(api, path):
    assert "none" in problem(api.get(path), 404)["detail"]


def test_a_waiting_request_can_have_the_result_in_its_answer(api):
    reply = api.post("/v1/jobs?include=result", json=small_job(), headers={"Prefer": "wait=60"})
    job = reply.json()
    assert (reply.status_code, reply.headers["Location"]) == (202, f"/v1/jobs/{job['id']}")
    assert api.get(f"/v1/jobs/{job['id']}?include=result").json() == job
    assert job.pop("result") == api.result(job["id"])
    assert job == api.job(job["id"])
