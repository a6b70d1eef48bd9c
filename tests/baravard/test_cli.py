import json
import os
import subprocess
import sys

import pytest
import typer
from typer.testing import CliRunner

from baravard.cli import app
from tests.support.models import public_data
from tests.support.stack import ROOT

JOB = "model: panel.regression\nspec: {entity: firm, time: year, y: inv, x: [value, capital]}\n"


@pytest.fixture
def baravard(embedded, tmp_path, monkeypatch):
    """The command in this process, in a folder with a job and its data."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BARAVARD_URL", embedded.url)
    (tmp_path / "job.yaml").write_text(JOB)
    public_data("plm", "Grunfeld").to_csv("firms.csv", index=False)

    def call(line):
        done = CliRunner().invoke(app, line.split(), catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return json.loads(done.stdout) if "--json" in line else done.stdout

    return call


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
