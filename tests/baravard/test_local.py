"""Jobs in the caller's own process: `baravard.run`, and `baravard run` with no service."""

import io
import ipaddress
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from rich.progress import Progress
from sqlalchemy import event
from typer.testing import CliRunner

import baravard
from baravard import ApiError, ClientError, JobError
from baravard.cli import app
from baravard.cli.progress import follow
from baravard.local import LocalClient
from services.execution import compute
from tests.support.stack import ROOT
from tests.support.workflow import OLS, grunfeld, step

MODEL = "panel.regression"
PIPELINE = """
model: pipeline
data:
  firms: {file: firms.csv, where: year >= 1940}
spec:
  steps:
    - name: joined
      model: data.prepare
      data:
        main: {input: firms}
        kinds: {columns: {firm: [1, 2, 3], large: [yes, yes, no]}}
      spec: {operations: [{op: join, role: kinds, on: [firm], how: inner}]}
    - name: large
      model: panel.regression
      data: {main: {step: joined, table: data, where: large}}
      spec: {y: inv, x: [value, capital], covariance: classical}
    - name: early
      model: panel.regression
      data: {main: {file: firms.csv, separator: ",", where: year < 1940}}
      spec: {y: {file: outcome.txt}, x: [value, capital], covariance: classical}
  show: [joined, large, early]
schedule: {alerts: [{name: grew, when: "`large.n_obs` > `old_large.n_obs`"}]}
"""


def reference(condition="year > 0"):
    return smf.ols("inv ~ value + capital", grunfeld().query(condition)).fit()


def slope(envelope, table="coefficients"):
    return next(r["estimate"] for r in envelope["tables"][table]["rows"] if r["term"] == "value")


def test_a_notebook_gets_the_result_with_its_exports(tmp_path):
    source = {"file": grunfeld(), "where": "year >= 1940"}
    result = baravard.run(MODEL, source, OLS, display={"title": "Investment"})
    assert slope(result.envelope) == pytest.approx(reference("year >= 1940").params["value"])
    assert result.findings
    assert result.export("markdown").decode().startswith("# Investment")
    assert "ضریب" in result.export("markdown", lang="fa").decode()
    assert result.figure(1, "svg").count(b"<svg") == 1
    result.save(tmp_path / "t.csv", table="coefficients")
    result.save(tmp_path / "r.xlsx")
    written = pd.read_csv(tmp_path / "t.csv").estimate
    assert list(written) == pytest.approx(list(result.table("coefficients").estimate), rel=1e-14)
    assert len(pd.ExcelFile(tmp_path / "r.xlsx", engine="calamine").sheet_names) > 1
    with pytest.raises(ApiError, match="Unknown format 'pdf'"):
        result.export("pdf")
    with pytest.raises(ClientError, match="Name one of the result's tables"):
        result.save(tmp_path / "t.csv")


def test_a_result_feeds_later_runs_as_a_fit_and_as_a_table():
    fit = baravard.run(MODEL, grunfeld(), OLS)
    tested = baravard.run("fit.test", fit, {"hypotheses": {"equal": ["value = capital"]}})
    expected = reference().f_test("value = capital").fvalue
    assert tested.table("tests").statistic[0] == pytest.approx(expected)
    rows = fit.source("coefficients", where='term == "value"')
    kept = baravard.run("data.prepare", rows, {"operations": []})
    assert list(kept.table(kept.data_table()).estimate) == [slope(fit.envelope)]


def test_errors_and_warnings_are_those_of_the_client():
    with pytest.raises(ApiError, match="Did you mean 'inv'") as refused:
        baravard.run(MODEL, grunfeld(), OLS | {"y": "invv"})
    assert (refused.value.status, refused.value.errors[0].pointer) == (422, "/spec/y")
    with pytest.raises(ApiError, match="Did you mean 'sheet'"):
        baravard.run(MODEL, {"file": grunfeld(), "shet": 1}, OLS)
    with pytest.raises(JobError, match="No regressor is left"):
        baravard.run(MODEL, grunfeld(), {"entity": "firm", "y": "inv", "x": ["firm"]})
    table = "استان,x\nکل کشور,6\nتهران,1\nقم,2\nیزد,3".encode()
    with pytest.warns(UserWarning, match="کل کشور"):
        assert baravard.run("data.prepare", table, {"operations": []}).summary["n_rows"] == 3


def test_a_step_takes_a_frame_or_the_name_of_an_input():
    steps = [step("late", main="file"), step("few", main=grunfeld()[:60])]
    data = {"file": {"file": grunfeld(), "where": "year >= 1945"}}
    summary = baravard.run("pipeline", data, {"steps": steps}).summary
    assert (summary["late.n_obs"], summary["few.n_obs"]) == (100, 60)
    assert steps[0]["data"] == {"main": "file"}


def test_a_webhook_that_will_not_be_sent_is_said_and_an_interrupt_leaves_no_job():
    def interrupt(text):
        raise KeyboardInterrupt(text)

    client = LocalClient(interrupt)
    client._service.settings.webhook_networks = [ipaddress.ip_network("127.0.0.1")]
    with pytest.raises(KeyboardInterrupt, match="sends no webhook"):
        client.run(MODEL, grunfeld(), OLS, callback_url="http://127.0.0.1:9/hook")


def test_a_result_that_cannot_be_written_is_printed_since_nothing_keeps_it(folder, command):
    (folder / "job.yaml").write_text(f"model: {MODEL}\nspec: {{y: inv, x: [value, capital]}}")
    done = CliRunner().invoke(app, "run job.yaml -d firms.csv --table coeficients")
    assert "Did you mean 'coefficients'" in done.exception.detail
    assert f"{reference().params['value']:.4f}" in done.stdout


def test_a_row_lost_to_a_lag_is_only_a_note(folder, command):
    spec = "{entity: firm, time: year, y: inv, x: [lag(value)]}"
    (folder / "job.yaml").write_text(f"model: {MODEL}\nspec: {spec}")
    said = CliRunner().invoke(app, "run job.yaml -d firms.csv -o result.json").stderr
    assert "Note: 10 of 200 rows were dropped" in said
    assert "Warning: With only 10 clusters" in said


def test_one_file_holds_a_pipeline_with_its_files(command, folder):
    (folder / "job.yaml").write_text(PIPELINE)
    (folder / "outcome.txt").write_text("inv")
    found = command("run job.yaml --json -o joined.csv")
    large, early = reference("year >= 1940 and firm <= 2"), reference("year < 1940")
    assert slope(found, "large.coefficients") == pytest.approx(large.params["value"])
    assert slope(found, "early.coefficients") == pytest.approx(early.params["value"])
    assert f"{early.params['value']:.4f}"[:5] in command("run job.yaml")
    joined = pd.read_csv("joined.csv")
    assert (len(joined), joined.large.sum()) == (45, 30)


def test_another_file_keeps_the_condition_and_jobs_still_chain(command, folder):
    spec = "spec: {y: inv, x: [value, capital], covariance: classical}"
    (folder / "fit.yaml").write_text(
        f"model: {MODEL}\ndata: {{main: {{file: firms.csv, where: firm <= 5}}}}\n{spec}"
    )
    grunfeld().query("year > 1944").to_csv("late.csv", index=False)
    late = pd.read_csv(io.StringIO(command("run fit.yaml -d late.csv --table coefficients")))
    expected = reference("firm <= 5 and year > 1944").params["value"]
    assert late.set_index("term").estimate["value"] == pytest.approx(expected)
    (folder / "test.yaml").write_text(
        "model: fit.test\ndata: {fit: {job: fit.yaml}}\nspec: {combinations: {value: 2 * value}}"
    )
    doubled = slope(command("run test.yaml --json"))
    assert doubled == pytest.approx(2 * reference("firm <= 5").params["value"])


def test_the_bars_show_each_step():
    client, bars, seen = LocalClient(print), Progress(disable=True), []
    client.upload("firms", grunfeld())
    steps = [step("a", main={"input": "f"}), step("b", main={"input": "f", "where": "firm > 1"})]
    request = {"model": "pipeline", "data": {"f": {"dataset": "firms"}}, "spec": {"steps": steps}}
    move = follow(bars, client, request)

    def look(job):
        move(job)
        seen.append({t.description.strip(): t.fields["state"] for t in bars.tasks[1:]})

    client.wait(client.submit(**request), on_progress=look)
    assert ["queued", "running"] in [sorted(states.values()) for states in seen]
    assert seen[-1] == {"a": "succeeded", "b": "succeeded"}


def spin(*_):
    while True:
        time.sleep(0.001)


def swell(*_):
    spin(np.ones(2**24))


@pytest.mark.parametrize(
    ("limit", "value", "estimator", "code"),
    [("SECONDS", 0.1, spin, "time_limit"), ("MEMORY_BYTES", 2**25, swell, "memory_limit")],
)
def test_a_job_past_a_limit_is_stopped(monkeypatch, limit, value, estimator, code):
    with monkeypatch.context() as patch:
        patch.setenv(f"BARAVARD_MAX_JOB_{limit}", str(value))
        patch.setattr(compute, "run_model", estimator)
        with pytest.raises(JobError) as stopped:
            baravard.run(MODEL, grunfeld(), OLS)
    assert stopped.value.code == code
    assert baravard.run(MODEL, grunfeld(), OLS).summary["n_obs"] == 200


def test_an_interrupt_inside_a_query_cancels_the_job_and_loses_no_earlier_result():
    client = LocalClient(print)
    earlier = client.run(MODEL, grunfeld(), OLS)
    client.upload("firms", grunfeld())
    job = client.submit(model=MODEL, data={"main": {"dataset": "firms"}}, spec=OLS)
    interrupts = [KeyboardInterrupt()]

    @event.listens_for(client._service.database.engine, "do_execute")
    def interrupt(*_):
        if interrupts:
            raise interrupts.pop()

    with pytest.raises(KeyboardInterrupt):
        client.wait(job)
    assert client.cancel(job).status == "cancelled"
    assert b"capital" in earlier.csv("coefficients")


def test_the_command_ends_a_loop_that_cannot_be_interrupted(folder):
    (folder / "job.yaml").write_text("model: data.prepare\nspec: {operations: []}")
    script = f"""
import os, sys, time
sys.path.insert(0, {str(ROOT)!r})
os.environ["BARAVARD_MAX_JOB_SECONDS"] = "0.1"
from baravard.cli import main
from services.execution import compute
compute.run_model = lambda *_: time.sleep(600)
main()
"""
    line = [sys.executable, "-c", script, "run", "job.yaml", "-d", "firms.csv"]
    done = subprocess.run(line, capture_output=True, text=True, timeout=200)
    assert (done.returncode, done.stdout) == (1, "")
    assert "max_job_seconds of 0.1" in done.stderr
