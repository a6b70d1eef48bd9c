"""The reports of pipelines and repeats, held to the results of their steps and runs."""

import io
import json
import re

import openpyxl
import pytest

from schemas.comparisons import TableOptions
from schemas.errors import InputError
from schemas.limits import Limits
from services.execution.local import local_service
from services.models.catalogue import find_model
from services.reports.document import Fold, Heading, Tabular
from services.reports.persian import without_marks
from services.reports.report import answer
from services.results.envelopes import envelope
from services.results.exports import export_figure, export_result, pipeline_document, side_by_side
from services.results.steps import steps_of
from services.results.telling import voice_of
from tests.support.local import run_request


def request(title, sales):
    example = find_model("pipeline").info().example
    within, by_year = example["spec"]["steps"]
    within = within | {"display": {"title": title, "labels": {"sales": sales, "invest": "Own"}}}
    pooled = by_year | {"name": "pooled", "repeat": None}
    late = pooled | {"name": "late", "data": {"main": {"input": "firms", "where": "year > 2020"}}}
    spec = {"steps": [within, pooled, by_year, late], "show": ["within", "pooled", "by_year"]}
    return example | {"spec": spec, "display": {"title": "Study", "labels": {"invest": "Outlay"}}}


@pytest.fixture(scope="module")
def pipeline():
    """A second run, whose steps were stored under other words."""
    service = local_service(Limits())
    run_request(request("Old title", "Old sales"), service)
    return run_request(request("Within firms", "Turnover"), service)


def slope(source):
    return next(row for row in source.rows("coefficients") if row["term"] == "log(sales)")


def test_a_pipeline_opens_with_its_steps_findings_and_their_regressions(pipeline):
    document = pipeline_document(pipeline, steps_of(pipeline), voice_of(pipeline.head), "markdown")
    parts = [
        block.text for block in document.blocks if isinstance(block, Heading) and block.is_part
    ]
    assert (document.title, parts[0]) == ("Study", "Within firms")
    assert [part.partition(":")[0] for part in parts[1:3]] == ["pooled", "by_year"]
    assert re.match("Within firms: .*Turnover", document.blocks[1].items[0])
    steps, regressions, *_ = (block for block in document.blocks if isinstance(block, Tabular))
    assert [(row[0], *row[2:]) for row in steps.rows] == [
        (name, "firms", "yes") for name in ("within", "pooled", "by_year", "late")
    ]
    own = pipeline.steps()
    assert regressions.header == ["", "Within firms", "pooled"]
    assert regressions.rows[0][1:] == [
        f"{slope(own[n])['estimate']:.3f}***" for n in ("within", "pooled")
    ]
    (hidden,) = next(
        b for b in document.blocks if isinstance(b, Fold) and b.title == "Other steps"
    ).blocks
    assert "Only the rows where year > 2020." in [
        getattr(block, "text", "") for block in hidden.blocks
    ]


def test_a_steps_own_labels_go_over_the_pipelines_and_a_reused_step_gets_todays(pipeline):
    text = export_result(pipeline, "markdown").decode()
    within, pooled = (text.partition(f"\n## {title}")[2][:400] for title in ("Within", "pooled"))
    assert "regression of log Own" in within
    assert "regression of log Outlay" in pooled
    assert "log(sales)" in pooled
    assert not re.search("Old title|Old sales", text)


def test_a_repeat_has_a_row_for_each_run(pipeline):
    runs = pipeline.steps()["by_year"]
    estimates, summaries, _ = (
        b for b in answer(runs, voice_of(runs.head)) if isinstance(b, Tabular)
    )
    slopes = [row for row in runs.rows("coefficients") if row["term"] == "log(sales)"]
    assert estimates.header[0] == summaries.header[0] == "year"
    assert [row[:2] for row in estimates.rows] == [
        [str(row["run"]), f"{row['estimate']:.4f}*** ({row['std_error']:.4f})"] for row in slopes
    ]
    assert len(summaries.rows) == 6
    assert "Status" not in summaries.header


def test_every_form_of_a_pipeline_is_in_persian(pipeline):
    english, persian = (json.loads(envelope(pipeline, language, None)) for language in ("en", "fa"))
    assert len(persian["findings"]) == len(english["findings"])
    for text in persian["findings"]:
        assert not re.search(r"\b(the|of|is)\b", without_marks(text))
    assert persian["tables"]["within.coefficients"]["title"] == "ضرایب"
    assert not persian["tables"]["within.tests"]["rows"][0]["null_hypothesis"].isascii()
    book = openpyxl.load_workbook(io.BytesIO(export_result(pipeline, "xlsx", "fa")))
    pooled = slope(pipeline.steps()["pooled"])["estimate"]
    assert book["pooled ضرایب"]["B3"].value == pytest.approx(pooled, rel=1e-14)
    last = export_figure(pipeline, len(pipeline.head.figures), "svg", "fa").decode()
    assert "برآوردها در اجراهای مختلف" in last
    page = export_result(pipeline, "html", "fa").decode()
    assert page.count("<svg") == len(pipeline.head.figures) + 1
    assert "گام خط‌چین" in page


def test_a_pipeline_stands_for_its_steps_in_a_comparison(pipeline):
    own = pipeline.steps()
    assert side_by_side([pipeline], TableOptions()).data().results == [
        own[name].head.id for name in ("within", "pooled")
    ]
    chosen = side_by_side([pipeline], TableOptions(step=["late", "pooled"])).data()
    assert chosen.labels == ["late", "pooled"]
    assert chosen.coefficients[0].estimate == [slope(own[n])["estimate"] for n in chosen.labels]
    for results in ([pipeline], [own["late"]]):
        with pytest.raises(InputError, match="step"):
            side_by_side(results, TableOptions(step=["lat"]))
