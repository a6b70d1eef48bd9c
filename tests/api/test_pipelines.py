"""Pipelines: their numbers, their reuse of steps, their failures, and their deletion."""

from datetime import timedelta

import pytest
import statsmodels.formula.api as smf
from sqlalchemy import func, select

from schemas.jobs import JobRequest
from services.execution.local import work_off
from services.jobs import requests
from services.operations.retention import tidy
from services.results.reading import open_result
from services.store.base import now
from services.store.tables import BlobRow, ChunkRow, JobRow, PieceRow, UseRow
from tests.support.jobs import problem
from tests.support.models import columns_of
from tests.support.workflow import OLS, estimates, grunfeld, pipeline, rows, step

JOIN = {"operations": [{"op": "join", "role": "assets", "on": ["firm", "year"]}]}
PANEL = {"step": "panel", "table": "data"}
STUDY = pipeline(
    step("panel", "data.prepare", JOIN, main={"input": "firms"}, assets={"input": "assets"}),
    step("early", main=PANEL | {"where": "year <= 1950"}),
    step("alone", spec=OLS | {"x": ["value"]}, main={"input": "firms"}),
    step("ask", "fit.test", {"hypotheses": {"equal": ["value = capital"]}}, fit={"step": "early"}),
    firms="firms",
    assets="assets",
)


def upload_both(caller):
    caller.upload("firms", grunfeld().drop(columns="capital"))
    caller.upload("assets", grunfeld()[["firm", "year", "capital"]])


def reused(result):
    return {row["step"] for row in rows(result, "steps") if row["reused"]}


def count(caller, table):
    with caller.service.database.read() as session:
        return session.scalar(select(func.count()).select_from(table))


def test_a_pipeline_gives_its_steps_numbers_and_lists_them_as_children(caller):
    upload_both(caller)
    result = caller.run(STUDY)
    fit = smf.ols("inv ~ value + capital", grunfeld().query("year <= 1950")).fit()
    assert estimates(result, "early.coefficients")["value"] == pytest.approx(fit.params["value"])
    (test,) = rows(result, "ask.tests")
    assert test["statistic"] == pytest.approx(fit.f_test("value = capital").fvalue)
    assert result["summary"]["early.n_obs"] == 160
    assert "panel.data" not in result["tables"]
    assert {figure["table"] for figure in result["figures"]} <= set(result["tables"])

    assert [job["id"] for job in caller.get("jobs")["items"]] == [result["id"]]
    children = {job["name"]: job for job in caller.get("jobs", parent_id=result["id"])["items"]}
    assert {name: job["id"] for name, job in children.items()} == {
        row["step"]: row["result"] for row in rows(result, "steps")
    }
    origin = caller.get(f"results/{children['early']['id']}")["provenance"]["data"]["main"]
    assert (origin["where"], origin["lineage"]["assets"]["dataset"]) == ("year <= 1950", "assets")
    assert caller.get(f"jobs/{result['id']}")["attempts"] == 1


def test_only_what_depends_on_a_changed_input_is_computed_again(memory_caller):
    caller = memory_caller
    upload_both(caller)
    first = caller.run(STUDY)
    n_chunks = count(caller, ChunkRow)
    again = caller.run(STUDY)
    assert (reused(first), reused(again)) == (set(), {"panel", "early", "alone", "ask"})
    assert again["summary"] == first["summary"]
    assert count(caller, ChunkRow) == n_chunks + 1  # Its table of steps, and no copy of theirs.

    assets = grunfeld()[["firm", "year", "capital"]]
    caller.upload("assets", assets.assign(capital=assets.capital * 2))
    changed = caller.run(STUDY)
    assert reused(changed) == {"alone"}
    old, new = (estimates(r, "early.coefficients")["capital"] for r in (first, changed))
    assert new == pytest.approx(old / 2)
    assert not reused(caller.run(STUDY | {"seed": 1}))


def test_a_step_is_reused_when_the_step_before_gives_the_same_table(memory_caller):
    def study(term):
        keep = {"operations": [{"op": "where", "term": term}]}
        prepare = step("panel", "data.prepare", keep, main={"input": "firms"})
        return pipeline(prepare, step("fit", main=PANEL), firms="firms")

    memory_caller.upload("firms", grunfeld())
    memory_caller.run(study("year > 1940"))
    assert reused(memory_caller.run(study("year >= 1941"))) == {"fit"}


def test_another_owners_step_is_never_reused(memory_caller):
    service = memory_caller.service
    data = {"firms": {"columns": columns_of(grunfeld())}}
    request = JobRequest(**pipeline(step("fit", main={"input": "firms"})) | {"data": data})
    for owner in ("one", "other"):
        job = requests.submit(service, owner, request)
        work_off(service)
        (row,) = open_result(service, owner, job.id).rows("steps")
        assert not row["reused"]


def test_an_inputs_condition_comes_before_the_steps(memory_caller):
    source = memory_caller.upload("firms", grunfeld()) | {"where": "firm > 2"}
    above_mean = {"input": "firms", "where": "inv > mean_by(inv, year)"}
    result = memory_caller.run(pipeline(step("fit", main=above_mean)) | {"data": {"firms": source}})
    small = grunfeld().query("firm > 2")
    assert (
        result["summary"]["fit.n_obs"]
        == (small.inv > small.groupby("year").inv.transform("mean")).sum()
    )


def test_a_step_that_fails_is_named_and_the_finished_ones_keep_their_results(caller):
    upload_both(caller)
    broken = STUDY["spec"]["steps"][0], step("fit", spec=OLS | {"x": ["captal"]}, main=PANEL)
    job = caller.finish(pipeline(*broken, firms="firms", assets="assets"))
    assert (job["status"], job["error"]["code"]) == ("failed", "unknown_column")
    assert job["error"]["detail"].startswith("Step 'fit': Unknown column 'captal'. Did you mean")
    (panel,) = caller.get("jobs", parent_id=job["id"])["items"]
    assert caller.get(f"results/{panel['id']}")["summary"]["n_rows"] == 200
    assert reused(caller.run(STUDY)) == {"panel"}


def test_a_failure_while_computing_cancels_the_other_steps(caller):
    caller.upload("firms", grunfeld())
    failing = step("first", main={"input": "firms", "where": "year > 3000"})
    job = caller.finish(pipeline(failing, step("second", main={"input": "firms"}), firms="firms"))
    assert job["error"]["code"] == "empty_table"
    assert job["error"]["detail"].startswith("Step 'first': No row")
    children = caller.get("jobs", parent_id=job["id"])["items"]
    assert {c["name"]: c["status"] for c in children} == {"first": "failed", "second": "cancelled"}


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        (
            [
                step("a", main={"step": "b", "table": "tests"}),
                step("b", main={"step": "a", "table": "tests"}),
            ],
            "cycle: 'a', which feeds 'b'",
        ),
        ([step("a", main={"step": "a", "table": "tests"})], "cycle"),
        (
            [
                step("panel", main={"input": "firms"}),
                step("b", main={"step": "pannel", "table": "tests"}),
            ],
            "Did you mean 'panel'",
        ),
        (
            [step("a", main={"step": "b", "table": "tests"}), step("b", main={"input": "firms"})],
            "comes after",
        ),
        ([step("a", main={"input": "firm"})], "Step 'a': Unknown input 'firm'"),
        (
            [step("a", main={"input": "firms"}), step("b", main={"step": "a", "table": "test"})],
            "Step 'b': Unknown table 'test'",
        ),
        ([step("a", main={"input": "firms"}), step("b", main={"step": "a"})], "takes a table"),
        (
            [step("a", spec=OLS | {"y": "invest"}, main={"input": "firms"})],
            "Step 'a': Unknown column",
        ),
        ([step("a", spec={"y": "inv"}, main={"input": "firms"})], "Step 'a': /spec/x"),
        ([step("a", main={"input": "firms", "where": "yeer > 1"})], "Did you mean 'year'"),
        ([step("a", main={"input": "firms"})] * 2, "more than once"),
        ([step("a", "pipeline")], "cannot be a pipeline"),
        ([step("a", main={"dataset": "firms"})], "pipeline's own `data`"),
        ([step(f"s{n}", main={"input": "firms"}) for n in range(101)], "max_steps"),
    ],
)
def test_a_wrong_pipeline_is_refused_at_submission(memory_caller, steps, words):
    memory_caller.upload("firms", grunfeld())
    reply = memory_caller.api.post("/v1/jobs", json=pipeline(*steps, firms="firms"))
    assert words in problem(reply, 422)["detail"]


def test_deleting_a_pipeline_spares_the_steps_that_a_later_one_reuses(caller):
    upload_both(caller)
    first, second, third = (caller.run(STUDY) for _ in range(3))
    step_id = rows(first, "steps")[0]["result"]
    problem(caller.api.delete(f"/v1/results/{step_id}"), 409, "result_in_use")
    for gone in (first, third):
        assert caller.api.delete(f"/v1/results/{gone['id']}").status_code == 204
        assert caller.get(f"results/{second['id']}") == second
    assert caller.get(f"jobs/{step_id}")["parent_id"] == second["id"]

    for path in (f"results/{second['id']}", "datasets/firms", "datasets/assets"):
        assert caller.api.delete(f"/v1/{path}").status_code == 204
    assert [count(caller, t) for t in (JobRow, UseRow, ChunkRow, BlobRow, PieceRow)] == [0] * 5


def test_retention_leaves_a_schedules_latest_run_whole_and_no_orphan(caller):
    upload_both(caller)
    caller.post("schedules", {"name": "study", "job": STUDY})
    for _ in range(3):
        caller.post("schedules/study/runs")
        work_off(caller.service)
    latest = caller.get("schedules/study/latest")
    caller.service.settings.retention_days = 1
    tidy(caller.service, now() + timedelta(days=2))
    assert caller.get("schedules/study/latest") == latest
    assert count(caller, JobRow) == 5


def test_a_result_that_a_schedule_or_a_waiting_job_reads_is_not_deleted(caller):
    fit = caller.run(
        {
            "model": "panel.regression",
            "data": {"main": caller.upload("firms", grunfeld())},
            "spec": OLS,
        }
    )
    test = {
        "model": "fit.test",
        "data": {"fit": {"result": fit["id"]}},
        "spec": {"combinations": {"sum": "value + capital"}},
    }
    caller.post("jobs", test)
    assert (
        "unfinished"
        in problem(caller.api.delete(f"/v1/results/{fit['id']}"), 409, "result_in_use")["detail"]
    )
    work_off(caller.service)
    caller.post("schedules", {"name": "weekly", "job": test, "cron": "0 6 * * 1"})
    assert (
        "'weekly'"
        in problem(caller.api.delete(f"/v1/jobs/{fit['id']}"), 409, "result_in_use")["detail"]
    )
    caller.service.settings.retention_days = 1
    tidy(caller.service, now() + timedelta(days=2))
    assert [job["id"] for job in caller.get("jobs")["items"]] == [fit["id"]]
    assert caller.api.delete("/v1/schedules/weekly").status_code == 204
    assert caller.api.delete(f"/v1/results/{fit['id']}").status_code == 204


def test_prepared_data_keep_their_types_and_can_be_saved_as_a_dataset(caller):
    content = "code,quarter,x\n01,1402Q1,1.5\n02,1402Q2,\n"
    source = caller.api.put("/v1/datasets/raw", content=content).json()
    keep = {"operations": [{"op": "keep", "columns": ["code", "quarter", "x"]}]}
    result = caller.run(
        pipeline(step("panel", "data.prepare", keep, main={"input": "raw"}), raw="raw")
    )
    saved = caller.post("datasets/clean/versions", {"result": result["id"], "table": "panel.data"})
    assert (saved["columns"], saved["sha256"]) == (source["columns"], source["sha256"])
    assert rows(result, "panel.data")[1] == {"code": "02", "quarter": "1402Q2", "x": None}


def test_the_lineage_of_a_long_chain_stays_short(memory_caller):
    source = memory_caller.upload("firms", grunfeld()[:5])
    twice = {"operations": [{"op": "stack", "roles": ["again"]}, {"op": "distinct"}]}
    tables = [{"input": "firms"}, *({"step": f"s{n}", "table": "data"} for n in range(39))]
    steps = [
        step(f"s{n}", "data.prepare", twice, main=table, again=table)
        for n, table in enumerate(tables)
    ]
    # A seed each, or every step would be the first one again.
    result = memory_caller.run(
        pipeline(*(one | {"seed": n} for n, one in enumerate(steps)), firms="firms")
    )
    last = memory_caller.api.get(f"/v1/results/{rows(result, 'steps')[-1]['result']}")
    assert 0 < last.text.count(f'"dataset":"{source["dataset"]}"') < 50


def test_findings_are_stored_in_the_words_of_their_model(memory_caller):
    memory_caller.upload("firms", grunfeld())
    fixed = step("fit", spec=OLS | {"entity": "firm", "time": "year"}, main={"input": "firms"})
    result = memory_caller.run(pipeline(fixed, firms="firms"))
    own = memory_caller.get(f"results/{rows(result, 'steps')[0]['result']}")["findings"]
    assert result["findings"] == [f"fit: {text}" for text in own]
    assert "Hausman" in " ".join(own)
