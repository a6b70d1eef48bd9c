"""Another package adds a model through an entry point."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

from api.app import create_app
from services.service import Service
from services.settings import Settings
from tests.support.stack import Stack


@pytest.fixture
def site(tmp_path):
    """A folder into which the package has been installed."""
    offline = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation"]
    source, target = Path(__file__).with_name("tiny_plugin"), tmp_path / "site"
    install = [sys.executable, "-m", "pip", "install", *offline, "--target", target, source]
    subprocess.run(install, check=True, capture_output=True)
    return target


def test_an_added_model_runs_and_its_report_outlives_the_package(site, tmp_path):
    with Stack(tmp_path, python_path=[site]) as stack:
        result = stack.api.run(stack.api.get("/v1/models/tiny.mean").json()["example"])
    assert result["tables"]["means"]["rows"] == [{"variable": "x", "mean": 3}]

    without_it = Service(Settings(data_dir=stack.settings["data_dir"]))
    with TestClient(create_app(without_it), base_url="http://localhost") as api:
        assert api.get("/v1/models/tiny.mean").status_code == 404
        page = api.get(f"/v1/results/{result['id']}?format=html").raise_for_status().text
    assert "no longer installed" in page
    assert "<svg" in page


def test_a_doubled_name_is_an_error(site):
    (declared,) = site.glob("*.dist-info/entry_points.txt")
    declared.write_text("[baravard.models]\npanel.gmm = tiny.entry:MODEL\n")
    code = "from services.models.catalogue import all_models; all_models()"
    environment = os.environ | {"PYTHONPATH": str(site)}
    ran = subprocess.run(
        [sys.executable, "-c", code], env=environment, capture_output=True, text=True, check=False
    )
    assert "The model 'panel.gmm' is declared twice" in ran.stderr
