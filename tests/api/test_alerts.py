"""A schedule's alerts, its name, and the version that its last run read."""

import json
from ipaddress import ip_network

import numpy as np
import pandas as pd
import pytest
from sqlalchemy import select

from services.execution.local import work_off
from services.store.tables import DeliveryRow
from tests.support.jobs import problem
from tests.support.workflow import OLS, grunfeld, pipeline, step

JOB = {"model": "panel.regression", "data": {"main": {"dataset": "firms"}}, "spec": OLS}
MOVED = "abs(estimate - old_estimate) > 2 * old_std_error"


def run_now(caller, name="study"):
    job_id = caller.post(f"schedules/{name}/runs")["id"]
    work_off(caller.service)
    return caller.get(f"jobs/{job_id}")


@pytest.mark.parametrize("prefix", ["", "fit."])
def test_alerts_fire_on_a_change_and_reach_the_webhook(caller, prefix):
    caller.service.settings.webhook_networks = [ip_network("127.0.0.1")]
    caller.upload("firms", grunfeld())
    job = pipeline(step("fit", main={"input": "firms"}), firms="firms") if prefix else JOB
    alerts = [
        {
            "name": "capital",
            "table": f"{prefix}coefficients",
            "when": f'term == "capital" and {MOVED}',
        },
        {"name": "value", "table": f"{prefix}coefficients", "when": f'term == "value" and {MOVED}'},
        {"name": "good fit", "when": f"`{prefix}r_squared` > 0.8"},
    ]
    hooked = job | {"callback_url": "http://127.0.0.1:1/"}
    caller.post("schedules", {"name": "study", "job": hooked, "alerts": alerts})
    assert run_now(caller)["alerts"] == ["good fit"]
    caller.upload("firms", grunfeld().assign(capital=lambda frame: frame.capital * 2))
    assert run_now(caller)["alerts"] == ["capital", "good fit"]
    with caller.service.database.read() as session:
        body = session.scalar(select(DeliveryRow.body).order_by(DeliveryRow.number.desc()))
    assert json.loads(body)["data"]["alerts"] == ["capital", "good fit"]


def test_an_alert_sets_a_forecast_against_that_of_the_same_period(memory_caller):
    quarters = pd.period_range("2010Q1", periods=41, freq="Q").astype(str)
    noise = np.random.default_rng(0).normal(0, 0.01, (2, 41))
    frame = pd.DataFrame({"quarter": quarters, "a": np.arange(41) + noise[0], "b": noise[1]})
    spec = {"time": "quarter", "variables": ["a", "b"], "lags": 1, "forecast": 3, "bootstrap": 0}
    job = {
        "model": "series.var",
        "data": {"main": memory_caller.upload("series", frame[:40])},
        "spec": spec,
    }
    alerts = [
        {"name": "revised", "table": "forecast", "when": "abs(value - old_value) > 0.5"},
        {"name": "matched", "table": "forecast", "when": "old_horizon == horizon + 1"},
    ]
    memory_caller.post("schedules", {"name": "study", "job": job, "alerts": alerts})
    run_now(memory_caller)
    memory_caller.upload("series", frame)
    assert run_now(memory_caller)["alerts"] == ["matched"]


def test_an_alert_that_cannot_be_judged_says_so_in_the_result(memory_caller):
    memory_caller.upload("firms", grunfeld())
    alerts = [
        {"name": "absent", "table": "effects", "when": "estimate > 0"},
        {"name": "slip", "table": "coefficients", "when": 'term == "captal"'},
    ]
    memory_caller.post("schedules", {"name": "study", "job": JOB, "alerts": alerts})
    result = memory_caller.get(f"results/{run_now(memory_caller)['id']}")
    assert [warning["code"] for warning in result["warnings"]] == ["alert_failed"] * 2


@pytest.mark.parametrize(
    ("alert", "words"),
    [
        ({"table": "coeficients", "when": "estimate > 0"}, "Did you mean 'coefficients'"),
        ({"table": "coefficients", "when": "old_estimat > 0"}, "Did you mean 'old_estimate'"),
        ({"when": "n_obs >"}, "/alerts/0/when"),
    ],
)
def test_a_wrong_alert_is_refused(memory_caller, alert, words):
    memory_caller.upload("firms", grunfeld())
    schedule = {"name": "study", "job": JOB, "alerts": [{"name": "a"} | alert]}
    assert words in problem(memory_caller.api.post("/v1/schedules", json=schedule), 422)["detail"]


def test_a_name_that_two_schedules_have_is_refused_with_their_ids(memory_caller):
    memory_caller.upload("firms", grunfeld())
    ids = [memory_caller.post("schedules", {"name": "study", "job": JOB})["id"] for _ in range(2)]
    detail = problem(memory_caller.api.get("/v1/schedules/study"), 409, "ambiguous_schedule")[
        "detail"
    ]
    assert all(one in detail for one in ids)


def test_a_source_can_name_the_version_that_the_last_run_read(memory_caller):
    caller = memory_caller
    caller.upload("firms", grunfeld()[:100])
    job = pipeline(
        step("new", main={"input": "new"}),
        step("old", main={"input": "old"}),
        new="firms",
        old="firms",
    )
    job["data"]["old"]["version"] = "previous"
    caller.post("schedules", {"name": "study", "job": job})

    def sizes():
        summary = caller.get(f"results/{run_now(caller)['id']}")["summary"]
        return summary["old.n_obs"], summary["new.n_obs"]

    assert sizes() == (100, 100)
    for n_rows in (120, 140):
        caller.upload("firms", grunfeld()[:n_rows])
    problem(caller.api.delete("/v1/datasets/firms?version=1"), 409, "dataset_in_use")
    assert sizes() == (100, 140)
    assert sizes() == (140, 140)
