import os
import subprocess
import sys

import pandas as pd
import pytest
import typer

from baravard import ApiError
from baravard.cli import app
from tests.support.stack import ROOT
from tests.support.workflow import grunfeld

JOB = "model: panel.regression\nspec: {entity: firm, time: year, y: inv, x: [value, capital]}\n"


@pytest.fixture(autouse=True)
def job_file(folder):
    (folder / "job.yaml").write_text(JOB)


def test_an_example_runs_as_it_is_printed(baravard, tmp_path):
    assert "panel.gmm" in baravard("models")
    assert "max_instrument_lag" in baravard("models panel.gmm")
    (tmp_path / "example.json").write_text(baravard("models panel.gmm --example"))
    assert "lag(log(employment), 1)" in baravard("run example.json")


def test_results_in_every_form(baravard, tmp_path):
    first = baravard("run job.yaml --data firms.csv --json")["id"]
    (tmp_path / "job.yaml").write_text(JOB.replace(", capital", ""))
    second = baravard("run job.yaml --data main=firms.csv --no-wait").strip()
    assert baravard(f"result {second} --table coefficients").count("\n") == 2
    assert baravard(f"jobs {second} --json")["status"] == "succeeded"
    assert second in baravard("jobs --status succeeded --limit 1")
    assert "| (1) | (2) |" in baravard(f"result {first} {second}")
    assert "removed" in baravard(f"diff {first} {second}")
    baravard(f"result {first} --figure 1 -o plot.png")
    baravard(f"diff {first} {second} -o moved.html")
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    assert "<h1>What moved" in (tmp_path / "moved.html").read_text()


def test_a_schedule_follows_the_dataset_named_after_its_file(baravard, tmp_path):
    schedule = baravard("schedule create job.yaml --data firms.csv --json")["id"]
    baravard(f"schedule pause {schedule}")
    (tmp_path / "new.csv").write_text("firm;year;inv;value;capital\n1;1955;1,5;2;3")
    assert "1 added" in baravard(
        "upload new.csv --name firms --append --key firm,year -O decimal=,"
    )
    baravard(f"result {baravard(f'schedule run {schedule}')}")
    assert baravard(f"schedule latest {schedule} --json")["summary"]["n_obs"] == 201
    assert len(baravard(f"schedule runs {schedule} --json")) == 1
    assert "on new data" in baravard(f"schedule resume {schedule}")
    baravard(f"schedule delete {schedule}")
    assert schedule not in baravard("schedule list")


def test_a_job_file_holds_its_schedule_which_goes_by_its_name(baravard, folder):
    (folder / "watch.yaml").write_text("""
model: pipeline
spec:
  steps:
    - {name: a, model: panel.regression, spec: {y: inv, x: [value]},
       data: {main: {file: book.xlsx, sheet: 1395, where: firm > 1}}}
    - {name: b, model: panel.regression, spec: {y: inv, x: [value]},
       data: {main: {file: book.xlsx, sheet: 1396}}}
schedule:
  name: watched
  cron: 0 6 29 2 *
  timezone: Asia/Tehran
  alerts: [{name: grew, when: "`b.n_obs` > `old_b.n_obs`"}]
""")
    with pd.ExcelWriter("book.xlsx") as book:
        grunfeld()[:100].to_excel(book, sheet_name="1395", index=False)
        grunfeld()[:150].to_excel(book, sheet_name="1396", index=False)
    made = baravard("schedule create watch.yaml --no-on-new-data --json")
    assert (made["timezone"], made["on_new_data"]) == ("Asia/Tehran", False)
    first = baravard("schedule run watched").strip()
    baravard(f"result {first}")
    assert [job["name"] for job in baravard(f"jobs {first} --children --json")] == ["a", "b"]
    baravard("upload firms.csv --name book-2")
    baravard(f"result {baravard('schedule run watched')}")
    assert "alert grew" in baravard("schedule runs watched")
    history = baravard("schedule history watched --json")
    assert [(run["a.n_obs"], run["b.n_obs"]) for run in history] == [(80, 150), (80, 200)]
    baravard("schedule history watched --table b.coefficients -o runs.csv")
    assert list(pd.read_csv("runs.csv").term).count("value") == 2
    baravard("schedule delete watched")


def test_prepared_data_become_a_dataset_whose_versions_can_be_deleted(baravard, folder):
    for firm in (1, 2):
        operation = f"{{op: where, term: firm <= {firm}}}"
        (folder / "job.yaml").write_text(
            f"model: data.prepare\nspec: {{operations: [{operation}]}}"
        )
        baravard("run job.yaml -d firms.csv --save-as few")
    assert [version["n_rows"] for version in baravard("datasets few --json")] == [40, 20]
    baravard("datasets few --version 1 --delete")
    assert [version["version"] for version in baravard("datasets few --json")] == [2]
    baravard("datasets few --delete")
    with pytest.raises(ApiError, match="few"):
        baravard("datasets few")


@pytest.mark.parametrize(
    ("job", "line", "words"),
    [
        (JOB.replace("inv", "invv"), "run job.yaml -d firms.csv", "Did you mean 'inv'?"),
        (
            JOB.replace("value, capital", "firm"),
            "run job.yaml -d firms.csv",
            "No regressor is left",
        ),
        (JOB, "run job.yaml -d none.csv", "none.csv: No such file"),
        (JOB, "run job.yaml -d firms.csv -o report.pdf", "'.html'"),
        ("[1, 2", "run job.yaml", "neither JSON nor YAML"),
        (JOB + "data: {main: {job: job.yaml, table: t}}", "run job.yaml", "from itself"),
    ],
)
def test_an_error_is_its_own_words_and_status_1(baravard, tmp_path, job, line, words):
    (tmp_path / "job.yaml").write_text(job)
    command, environment = (
        [sys.executable, "-m", "baravard"],
        os.environ | {"PYTHONPATH": str(ROOT)},
    )
    done = subprocess.run(
        [*command, *line.split()], capture_output=True, text=True, env=environment
    )
    assert (done.returncode, done.stdout, "Traceback" in done.stderr) == (1, "", False)
    assert words in done.stderr


def test_every_help_has_an_example_and_none_imports_the_numerics():
    def commands(group):
        yield group
        for command in getattr(group, "commands", {}).values():
            yield from commands(command)

    leaves = [c for c in commands(typer.main.get_command(app)) if not hasattr(c, "commands")]
    assert len(leaves) > 20
    assert all("Example: " in command.epilog for command in leaves)
    command = [sys.executable, "-X", "importtime", "-m", "baravard", "--help"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
    assert not {"numpy", "pandas", "pyarrow", "sqlalchemy", "httpx"} & set(imported)
