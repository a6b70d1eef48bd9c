"""The command's options for reports: the language, the labels and the regression table."""

import json

import docx
import pytest
from typer.testing import CliRunner

from baravard import Client, ClientError
from baravard.cli import app
from services.models.catalogue import find_model


@pytest.fixture(scope="module")
def pipeline(embedded):
    return embedded.api.run(find_model("pipeline").info().example)


@pytest.fixture
def baravard(embedded, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BARAVARD_URL", embedded.url)
    (tmp_path / "words.yaml").write_text("title: 1402\nlabels: {sales: فروش}")

    def call(line):
        done = CliRunner().invoke(app, line.split(), catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.stdout

    return call


def test_the_terminal_gives_the_findings_in_either_language(baravard, pipeline):
    step = pipeline["tables"]["steps"]["rows"][0]["result"]
    slope = pipeline["tables"]["within.coefficients"]["rows"][0]["estimate"]
    for result in (step, pipeline["id"]):
        assert f"The coefficient of log(sales) is {slope:.3f}" in baravard(f"result {result}")
        persian = baravard(f"result {result} --lang fa --display words.yaml")
        assert "ضریب لگاریتم فروش برابر" in persian
    assert (
        json.loads(baravard(f"result {step} --lang fa --json"))["tables"]["tests"]["title"]
        == "آزمون‌ها"
    )


def test_compare_takes_its_options_and_writes_word(baravard, pipeline, tmp_path):
    slope = pipeline["tables"]["within.coefficients"]["rows"][0]["estimate"]
    options = "--step within --label FE --rename log(sales)=Sales --digits 2 --statistic n_obs"
    fragment = baravard(f"compare {pipeline['id']} {options} --stars none --fragment")
    assert f"\nSales & {slope:.2f} " in fragment
    assert "\\midrule Observations & 240 \\\\\n\\bottomrule" in fragment
    baravard(f"compare {pipeline['id']} {options} --display words.yaml -o table.docx")
    file = docx.Document(tmp_path / "table.docx")
    assert file.paragraphs[0].text == "1402"
    assert [cell.text for cell in file.tables[0].columns[1].cells[:2]] == ["FE", f"{slope:.2f}***"]


def test_the_client_takes_mappings_and_lists_for_options(embedded, pipeline):
    with Client(embedded.url) as client:
        options = {"rename": {"log(sales)": "Sales"}, "stars": [0.001], "labels": ["FE"]}
        text = client.export_comparison([pipeline["id"]], "markdown", **options).decode()
        assert "| Sales |" in text
        assert "Significance: \\* p &lt; 0.001." in text
        with pytest.raises(ClientError, match="Did you mean 'digits'"):
            client.export_comparison([pipeline["id"]], "markdown", digit=2)
