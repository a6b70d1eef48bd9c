"""Every study's example runs through the service."""

import hashlib
import subprocess
import sys

import pytest
import yaml

from baravard.jobfile import read_job
from tests.support.stack import ROOT

STUDIES = sorted((ROOT / "examples").glob("*/study.yaml"))
JOBS = sorted(set((ROOT / "examples").glob("*/*.yaml")) - set(STUDIES))


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: path.parent.name)
def test_a_study_says_what_it_is_and_where_its_data_come_from(path):
    study = yaml.safe_load(path.read_bytes())
    assert set(study) == {
        "title",
        "citation",
        "data",
        "data_note",
        "reproduced",
        "repaired",
        "unchecked",
    }
    assert study["data"] in ("paper", "public", "simulated")
    assert path.with_name("job.yaml") in JOBS


@pytest.mark.parametrize("path", JOBS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_job_runs(embedded, path):
    api = embedded.api

    def upload(file, options):
        name = hashlib.sha256(file.read_bytes()).hexdigest()
        api.put(
            f"/v1/datasets/{name}", content=file.read_bytes(), params=options
        ).raise_for_status()
        return {"dataset": name}

    assert api.run(read_job(path, upload, lambda request: api.run(request)["id"]))["figures"]


def test_a_new_quarter_brings_a_signed_webhook_and_a_diff(stack):
    command = [sys.executable, ROOT / "examples/new_quarter.py", stack.url]
    output = subprocess.check_output(command, text=True)
    assert output.startswith("Rows: 31 -> 32\n")
    assert output.count(" errors)") == 3


@pytest.mark.slow
def test_a_new_month_leads_the_report_with_the_news_of_the_nowcast(stack):
    command = [sys.executable, ROOT / "examples/monthly-routine/run.py", stack.url]
    findings = subprocess.check_output(command, text=True).splitlines()
    assert "for 1403Q3 moved from" in findings[0]
    assert all("for 1403-08 came in at" in finding for finding in findings[1:4])
    assert any("Its lead over no change" in finding for finding in findings)
