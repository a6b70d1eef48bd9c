"""`repeat` and `where`, against statsmodels on the same rows."""

from unittest import mock

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from schemas.messages import Message
from services.execution.repeats import running
from tests.support.jobs import problem
from tests.support.workflow import OLS, estimates, grunfeld, pipeline, rows, step

FIRMS = {"dataset": "firms"}


@pytest.fixture
def caller(memory_caller):
    memory_caller.upload("firms", grunfeld())
    return memory_caller


def regression(repeat=None, source=FIRMS, **spec):
    return {
        "model": "panel.regression",
        "data": {"main": source},
        "spec": OLS | spec,
        "repeat": repeat,
    }


def reference(query, formula="inv ~ value + capital"):
    params = smf.ols(formula, grunfeld().query(query)).fit().params
    return pytest.approx(params.rename({"Intercept": "const"}).to_dict())


def test_where_removes_rows_and_is_recorded(caller):
    condition = "year >= 1940 and firm not in (1, 2)"
    result = caller.run(regression(source=FIRMS | {"where": condition}))
    assert estimates(result) == reference("year >= 1940 and firm > 2")
    assert result["provenance"]["data"]["main"]["where"] == condition


def test_a_lag_in_where_follows_the_specs_entity_and_time(caller):
    source = FIRMS | {"where": "inv > lag(inv)"}
    result = caller.run(regression(source=source, entity="firm", time="year", method="pooled"))
    assert result["summary"]["n_obs"] == (grunfeld().groupby("firm").inv.diff() > 0).sum()


@pytest.mark.parametrize(
    ("repeat", "runs", "run", "query"),
    [
        ({"by": "firm"}, [*range(1, 11)], 3, "firm == 3"),
        ({"leave_out": "firm"}, [*range(1, 11)], 3, "firm != 3"),
        ({"window": 8, "step": 5}, [1944, 1949, 1954], 1949, "1942 <= year <= 1949"),
        ({"window": 19, "expanding": True}, [1953, 1954], 1953, "year <= 1953"),
    ],
)
def test_each_run_has_its_own_rows(caller, repeat, runs, run, query):
    result = caller.run(regression(repeat, entity="firm", time="year", method="pooled"))
    assert [row["run"] for row in rows(result, "repeats")] == runs
    assert result["summary"] == {"n_runs": len(runs), "n_failed": 0}
    assert result["tables"]["coefficients"]["keys"] == ["run", "term"]
    assert estimates(result, run=run) == reference(query)
    values = [row["estimate"] for row in rows(result, "coefficients") if row["term"] == "value"]
    assert Message("range from {low} (", low=min(values)) in result["findings"][0]


def test_no_window_sees_its_future(caller):
    result = caller.run(regression({"window": 10}, entity="firm", time="year", x=["lead(value)"]))
    assert {row["n_obs"] for row in rows(result, "repeats")} == {90}


def test_each_spec_of_a_grid_gets_its_own_defaults(caller):
    vary = {"method": ["pooled", "fixed"], "x": [["value"], ["value", "capital"]]}
    result = caller.run(regression({"vary": vary, "tables": ["coefficients"]}, entity="firm"))
    assert list(result["tables"]) == ["coefficients", "repeats"]
    assert estimates(result, run="method=pooled, x=[value]") == reference("inv > 0", "inv ~ value")
    within = smf.ols("inv ~ value + capital + C(firm)", grunfeld()).fit().params
    found = estimates(result, run="method=fixed, x=[value, capital]")
    assert found == pytest.approx(within[["value", "capital"]].to_dict())
    assert result["spec"]["y"] == "inv"
    assert "method" not in result["spec"]


def test_runs_over_the_versions_that_there_were_at_submission(caller):
    caller.upload("firms", grunfeld().query("firm > 5"))
    over_versions = step("fit", repeat={"versions": "all"}, main={"input": "firms"})
    requests = regression({"versions": "all"}), pipeline(over_versions, firms="firms")
    ids = [caller.post("jobs", request)["id"] for request in requests]
    problem(caller.api.delete("/v1/datasets/firms?version=1"), 409, "dataset_in_use")
    caller.upload("firms", grunfeld().query("firm > 7"))
    assert caller.run(regression({"versions": [3, 1]}))["summary"]["n_runs"] == 2
    for job_id, table in zip(ids, ("coefficients", "fit.coefficients"), strict=True):
        result = caller.get(f"results/{job_id}")
        assert estimates(result, table, run=1) == reference("firm > 0")
        assert estimates(result, table, run=2) == reference("firm > 5")
        assert not estimates(result, table, run=3)


def test_a_failed_run_warns_and_only_all_fail_the_job(caller):
    source = FIRMS | {"where": "firm != 2 or year == 1940"}
    result = caller.run(regression({"by": "firm"}, source))
    assert result["summary"] == {"n_runs": 10, "n_failed": 1}
    assert [w["code"] for w in result["warnings"] if "runs failed: 2." in w["detail"]] == [
        "runs_failed"
    ]
    assert [
        (r["run"], bool(r["error"])) for r in rows(result, "repeats") if r["status"] == "failed"
    ] == [(2, True)]
    job = caller.finish(regression({"by": "firm"}, FIRMS | {"where": "year == 1940"}))
    assert job["error"]["detail"].startswith("Every run failed. The run '1': ")


@pytest.mark.parametrize(
    ("repeat", "words"),
    [
        ({"by": "frm"}, "Did you mean 'firm'"),
        ({"by": "firm", "window": 3}, "Give one of"),
        ({"by": "firm", "step": 2}, "only to `window`"),
        ({"window": 5}, "`time`"),
        ({"by": "firm", "tables": ["coeficients"]}, "Did you mean 'coefficients'"),
        ({"vary": {"method": ["pooled", "fixed"]}}, "In the run 'method=fixed'"),
        ({"vary": {"y": ["inv", "invest"]}}, "In the run 'y=invest': Unknown column"),
        ({"vary": {"y": ["inv", "inv"]}}, "twice"),
        ({"vary": {name: [*range(100)] for name in "abcdef"}}, "max_runs"),
        ({"versions": [4]}, "no version 4"),
    ],
)
def test_a_wrong_repeat_is_refused_at_submission(caller, repeat, words):
    assert words in problem(caller.api.post("/v1/jobs", json=regression(repeat)), 422)["detail"]


def test_the_limit_on_runs_holds_for_groups_too(caller):
    caller.service.limits.max_runs = 9
    assert caller.finish(regression({"by": "firm"}))["error"]["code"] == "limit_exceeded"


@pytest.mark.parametrize("expanding", [False, True])
@pytest.mark.parametrize(
    "spec",
    [
        {"x": ["a", "b"], "covariance": "classical"},
        {"x": ["lag(y)", "diff(a, 2)", "lead(b)^2"], "covariance": "robust", "confidence": 0.9},
        {"x": ["a", "step"], "covariance": "robust", "intercept": False},
    ],
)
def test_windows_that_are_fitted_at_once_equal_those_fitted_one_by_one(
    caller, monkeypatch, spec, expanding
):
    frame = pd.DataFrame(np.random.default_rng(2).normal(size=(30, 3)), columns=[*"yab"])
    frame = frame.assign(year=range(1370, 1400), step=[0] * 15 + [1] * 15).sample(
        frac=1, random_state=1
    )
    source, repeat = (
        caller.upload("series", frame),
        {"window": 12, "step": 3, "expanding": expanding},
    )

    def run(tables):
        return caller.run(
            regression(repeat | {"tables": tables}, source, y="y", time="year", **spec)
        )

    slow = run(["coefficients", "tests"])
    usual_runs = mock.Mock(wraps=running.run_model)
    monkeypatch.setattr(running, "run_model", usual_runs)
    fast = run(["coefficients"])
    assert usual_runs.call_count < fast["summary"]["n_runs"]
    assert fast["warnings"] == slow["warnings"]
    for table in ("coefficients", "repeats"):
        found, expected = (pd.DataFrame(rows(result, table)) for result in (fast, slow))
        pd.testing.assert_frame_equal(found, expected, rtol=1e-9, atol=0)
