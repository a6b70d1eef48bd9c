"""A schedule over time: its history, and what a diff says moved."""

import csv
import io
import re

import numpy as np
import pandas as pd
import pytest

from services.execution.local import work_off
from services.reports.diff import diff
from services.results.reading import open_result
from services.schedules.history import History
from services.schedules.history_page import history_page
from tests.support.jobs import problem
from tests.support.reports import Source
from tests.support.workflow import OLS, estimates, grunfeld, pipeline, rows, step

VAR = {"time": "quarter", "variables": ["a", "b"], "lags": 1, "forecast": 3, "bootstrap": 0}


def run_on_each(caller, job, frames, dataset="firms"):
    """The results of a schedule that gets these versions in turn."""
    results = []
    for frame in frames:
        caller.upload(dataset, frame)
        if not results:
            caller.post("schedules", {"name": "study", "job": job})
        job_id = caller.post("schedules/study/runs")["id"]
        work_off(caller.service)
        results.append(caller.api.get(f"/v1/results/{job_id}").json())
    return results


def regression(**spec):
    return {"model": "panel.regression", "data": {"main": {"dataset": "firms"}}, "spec": OLS | spec}


def trending():
    quarters = pd.period_range("2010Q1", periods=42, freq="Q").astype(str)
    noise = np.random.default_rng(0).normal(0, 0.1, (2, 42))
    return pd.DataFrame({"quarter": quarters, "a": np.arange(42) + noise[0], "b": noise[1]})


def test_a_history_has_each_successful_runs_rows_in_pages_and_as_csv(caller):
    frames = grunfeld()[:100], grunfeld()[:1], grunfeld()
    first, _, last = run_on_each(caller, regression(), frames)
    items, cursor = [], {}
    while cursor is not None:
        page = caller.get("schedules/study/history", table="coefficients", limit=2, **cursor)
        items += page["items"]
        cursor = page["next_cursor"] and {"cursor": page["next_cursor"]}
    expected = [
        (r["id"], v, row["estimate"])
        for r, v in ((first, 1), (last, 3))
        for row in rows(r, "coefficients")
    ]
    assert [
        (item["result"], item["versions"]["main"], item["estimate"]) for item in items
    ] == expected
    assert items[0]["finished_at"] == caller.get(f"jobs/{first['id']}")["finished_at"]
    assert [item["n_obs"] for item in caller.get("schedules/study/history")["items"]] == [100, 200]

    reply = caller.api.get("/v1/schedules/study/history?table=coefficients&format=csv")
    lines = csv.DictReader(io.StringIO(reply.content.decode("utf-8-sig")))
    assert [(n["result"], int(n["versions.main"]), float(n["estimate"])) for n in lines] == expected
    problem(caller.api.get("/v1/schedules/study/history?table=coeficients"), 404, "unknown_table")


def test_a_diff_sets_each_forecast_against_that_of_the_same_quarter(memory_caller):
    job = pipeline(step("var", "series.var", VAR, main={"input": "series"}), series="series")
    old, new = run_on_each(memory_caller, job, [trending()[:40], trending()[:41]], "series")
    found = memory_caller.get(f"results/{old['id']}/diff/{new['id']}")
    before, after = (
        {(r["variable"], r["time"]): r["value"] for r in rows(x, "var.forecast")}
        for x in (old, new)
    )
    table = found["tables"]["var.forecast"]
    revisions = {
        tuple(row["key"].values()): row["columns"]["value"]["change"] for row in table["changed"]
    }
    assert revisions == pytest.approx(
        {key: after[key] - before[key] for key in before.keys() & after.keys()}
    )
    assert {row["time"] for row in table["added"]} == {"2020Q4"}
    assert found["headline"][0].startswith("var: The forecast of ")
    assert found["headline"][-1] == "The sample now ends in 2020Q1; it ended in 2019Q4."
    assert "steps" not in found["tables"]

    history = History.open(memory_caller.service, "default", "study", None)
    page = history_page(history, None, "en").decode()
    assert found["headline"][-1] in page
    assert page.count("<svg") == 2


def test_a_forecast_without_dates_is_not_matched_across_data(memory_caller):
    job = {
        "model": "series.var",
        "data": {"main": {"dataset": "series"}},
        "spec": VAR | {"time": None},
    }
    old, new = run_on_each(memory_caller, job, [trending()[:40], trending()[:41]], "series")
    for result in (old, new):  # As the first release stored them.
        head = open_result(memory_caller.service, "default", result["id"]).head
        head.tables["forecast"].columns.remove("time")
        forecast = [
            {n: v for n, v in row.items() if n != "time"} for row in rows(result, "forecast")
        ]
        result["source"] = Source(
            head.model_copy(update={"tables": {"forecast": head.tables["forecast"]}}),
            {"forecast": forecast},
        )
    table = diff(old["source"], new["source"]).tables["forecast"]
    assert (table.n_changed, table.n_added, table.n_removed) == (0, 6, 6)


def test_the_headline_has_the_largest_movement_first(memory_caller):
    doubled = grunfeld().assign(capital=lambda frame: frame.capital * 2)[:190]
    old, new = run_on_each(memory_caller, regression(), [grunfeld(), doubled])
    headline = memory_caller.get(f"results/{old['id']}/diff/{new['id']}", limit=1)["headline"]
    before, after = estimates(old)["capital"], estimates(new)["capital"]
    errors = (before - after) / rows(old, "coefficients")[2]["std_error"]
    assert headline[0] == (
        f"The estimate for capital moved from {before:.3f} to {after:.3f}, "
        f"by {errors:.2f} of its old standard errors."
    )


@pytest.mark.parametrize("is_uploaded_again", [False, True])
def test_a_paired_change_is_not_put_in_standard_errors(memory_caller, is_uploaded_again):
    survey = pd.DataFrame({"income": np.random.default_rng(1).lognormal(size=300)})

    def poverty(y, frame):
        data = {"main": memory_caller.upload("survey", frame)}
        return memory_caller.run(
            {"model": "welfare.poverty", "data": data, "spec": {"y": y, "line": 0.6}}
        )["id"]

    before = poverty("income", survey)
    after = (
        poverty("income", survey * 0.9) if is_uploaded_again else poverty("0.9 * income", survey)
    )
    found = memory_caller.get(f"results/{before}/diff/{after}")
    assert found["paired"]
    assert {row["change_in_std_errors"] for row in found["tables"]["measures"]["changed"]} == {None}
    page = memory_caller.api.get(f"/v1/results/{before}/diff/{after}?format=markdown").text
    assert "same observations" in page
    assert not re.search(r"\d (of its old )?standard errors", page)
