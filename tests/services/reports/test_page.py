"""A report's tables and wording, on small results whose every number is known."""

import dataclasses
import json
import logging

import pytest
from fastapi.testclient import TestClient

from api.app import create_app
from migrations import migrate
from schemas.display import Display
from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from schemas.results import ResultWarning
from services.models.catalogue import find_model
from services.models.core.contract import findings
from services.models.core.contract.report import Report
from services.reports import persian
from services.reports.diff import diff
from services.reports.diff_page import diff_document
from services.reports.document import Fold, Heading, Tabular
from services.reports.report import answer, appendix
from services.reports.speakers import Speakers
from services.reports.tables import main_table, secondary_table, summary_table
from services.reports.translations import translations
from services.reports.voice import Voice
from services.results import telling
from services.results.exports import export_result
from services.service import Service
from services.settings import Settings
from tests.releases.record import STORED
from tests.support.reports import invented

PROVINCES = ["تهران", "قم", "همدان", "کرمان", "گیلان", "یزد"]  # By code point, ک and گ follow ه.
LAYOUT = Layout(words={"headcount": "poverty rate", "gap": "mean gap"}, percent=["headcount"])
PERSIAN = telling.general_voice("fa")


def poverty():
    groups = [("all", "all"), *(("province", name) for name in PROVINCES)]
    rows = [
        {"by": by, "group": group, "measure": measure, "estimate": value, "std_error": value / 10}
        for n, (by, group) in enumerate(groups, start=1)
        for measure, value in (("headcount", n / 20), ("gap", 1000.0 * (9 - n)))
    ]
    return invented(measures=(["by", "group", "measure"], rows))


def tables_of(source, voice, **main):
    blocks = main_table(source, MainTable(**main), voice, 2)
    return [block for block in blocks if isinstance(block, Tabular)]


def test_a_long_table_is_pivoted_with_percentages_and_in_the_persian_alphabet():
    shown = {"pivot": "measure", "columns": ["estimate", "std_error"]}
    (table,) = tables_of(poverty(), Voice(layout=LAYOUT), table="measures", **shown)
    assert table.header == ["province", "Poverty rate", "Mean gap"]
    assert [row[0] for row in table.rows] == [
        "Whole sample",
        *("تهران", "قم", "کرمان", "گیلان", "همدان", "یزد"),
    ]
    assert table.rows[0][1:] == ["5.0% (0.5%)", "8000 (800.0)"]
    assert table.rows[5] == ["همدان", "20.0% (2.0%)", "5000 (500.0)"]


def test_a_ranking_falls_and_a_split_gives_a_table_each():
    voice = Voice(layout=LAYOUT)
    main = MainTable(table="measures", split=["measure"], columns=["estimate"], sort_by="estimate")
    blocks = main_table(poverty(), main, voice, 3)
    headings = [(block.text, block.level) for block in blocks if isinstance(block, Heading)]
    assert headings == [("Measures", 3), ("Poverty rate", 4), ("Mean gap", 4)]
    assert blocks[2].rows[:3] == [["Whole sample", "5.0%"], ["یزد", "35.0%"], ["گیلان", "30.0%"]]


def test_a_main_table_is_never_cut_and_a_secondary_one_says_where_the_rest_is():
    cells = [{"from": i, "to": j, "value": i + j / 100} for i in range(300) for j in range(25)]
    source = invented(matrix=(["from", "to"], cells))
    stretches = tables_of(source, Voice(), table="matrix", pivot="to")
    printed = {
        (int(row[0]), int(name)): float(cell)
        for table in stretches
        for row in table.rows
        for name, cell in zip(table.header[1:], row[1:], strict=True)
    }
    assert len(stretches) == 3
    assert printed == pytest.approx({(c["from"], c["to"]): c["value"] for c in cells}, abs=0.051)
    table, note = secondary_table(source, "matrix", Voice())
    assert len(table.rows) == 40
    assert note.text.startswith("The first 40 of 7,500 rows.")
    assert "/v1/results/id/tables/matrix.csv" in note.text


def test_the_summary_has_words_and_the_digits_for_a_likelihood_ratio():
    summary = {"log_likelihood": -123456.7894, "df_inference": 139, "growth_pct": 2.54, "end": 1399}
    assert summary_table(summary, Voice(layout=Layout(words={"growth_pct": "growth"}))).rows == [
        ["Log-likelihood", "-123,456.789"],
        ["Degrees of freedom for inference", "139"],
        ["Growth", "2.5%"],
        ["End", "1399"],
    ]


def test_a_table_of_the_callers_data_is_shown_as_it_is():
    source = invented(data=([], [{"share": 0.25, "test": "hansen", "p_value": 0.00001}]))
    (table,) = secondary_table(source, "data", Voice(data_tables=["data"]))
    assert (table.header, table.rows) == (
        ["share", "test", "p_value"],
        [["0.25", "hansen", "1e-05"]],
    )


def test_the_first_screen_and_what_folds_away():
    source = poverty()
    source.head.summary = {"n_obs": 1200, "n_entities": 30}
    source.head.summary |= {"sample_start": "1390Q1", "sample_end": "1399Q4"}
    source.head.subject, source.head.findings = ["Poverty."], ["It fell."]
    source.head.warnings = [
        ResultWarning(code="a", detail="Few clusters."),
        ResultWarning(code="b", detail="Lost to a lag.", routine=True),
    ]
    voice = Voice(display=Display(notes=["From the survey."]))
    subject, sample, note, _, found, _, warned, *_ = answer(source, voice)
    assert (subject.text, note.text) == ("Poverty.", "From the survey.")
    assert sample.text == "Sample: 1,200 observations on 30 entities, 1390Q1 to 1399Q4."
    assert (found.items, warned.items) == (["It fell."], ["Few clusters."])
    folds = appendix(source, telling.description_of("gone.model"), voice)
    assert all(isinstance(fold, Fold) for fold in folds)
    assert folds[0].blocks[0].items == ["Lost to a lag."]
    in_persian = persian.without_marks(answer(source, PERSIAN)[1].text)
    assert in_persian == "نمونه: ۱٬۲۰۰ مشاهده از ۳۰ مقطع، ۱۳۹۰:۱ تا ۱۳۹۹:۴."


@pytest.mark.parametrize(
    ("term", "shown"),
    [
        ("wage", "Wage (rials)"),
        ("log( k )", "Capital"),
        ("lag(log(wage), 2)", "log Wage, lag 2"),
        ("wage * exp(wages)", "Wage * exp(wages)"),
        ("C(region)[north]", "Region: North"),
        ("north:wage", "North: Wage"),
        ("const", "Constant"),
    ],
)
def test_labels_and_units_reach_into_terms(term, shown):
    labels = {"wage": "Wage", "log(k)": "Capital", "region": "Region", "north": "North"}
    voice = Voice(display=Display(labels=labels | {"exp": "Spending"}, units={"wage": "rials"}))
    assert voice.key("coefficients", "term", term) == shown


def test_persian_isolates_what_runs_the_other_way_and_never_translates_a_caller():
    row = {"term": "log(price)", "estimate": -0.5, "ci_lower": -0.75, "ci_upper": -0.25}
    said = PERSIAN.say(findings.coefficient(row, 0.95))
    assert said.startswith("ضریب \u2066log(price)\u2069 برابر \u2066−۰٫۵۰۰\u2069 (")
    assert PERSIAN.key("coefficients", "term", "price") == "price"
    assert PERSIAN.heading("price") == "قیمت"
    escaping = PERSIAN.text("\u2069\u202eبرعکس")
    assert escaping == "\u2067برعکس\u2069"


def test_the_nearest_translation_wins(tmp_path):
    (own := tmp_path / "model").mkdir()
    (own / "fa.toml").write_text('"output" = "تولید"')
    (tmp_path / "fa.toml").write_text('"output" = "محصول"\n"Gap" = "شکاف"')
    found = translations("fa", [own, tmp_path])
    assert [found[text] for text in ("output", "Gap", "price")] == ["تولید", "شکاف", "قیمت"]


def test_shared_findings_claim_what_the_rows_show():
    row = {"term": "x", "estimate": 0.5, "ci_lower": -0.1, "ci_upper": 1.1}
    assert findings.coefficient(row, 0.975) == (
        "The coefficient of x is 0.500 (97.5% interval -0.100 to 1.10), "
        "which cannot be told from zero."
    )
    bare = row | {"ci_lower": None}
    assert findings.coefficient(bare, 0.95) == "The coefficient of x is 0.500."
    many = [row | {"term": f"x{n}", "ci_lower": n - 5.5} for n in range(8)]
    *first, rest = findings.coefficients([{"term": "const", "estimate": 1.0}, *many], 0.95)
    assert (len(first), rest) == (
        4,
        "The interval excludes zero for 2 of the other 4 coefficients.",
    )

    def said(p_value):
        meanings = {"rejected": Message("it fails"), "not_rejected": Message("it may hold")}
        verdicts = findings.verdict({"test": "ar2", "p_value": p_value}, **meanings)
        return [Voice().say(verdict) for verdict in verdicts]

    assert said(0.049) == ["The AR(2) test rejects (p = 0.049), so it fails."]
    assert said(0.05) == ["The AR(2) test does not reject (p = 0.050), so it may hold."]
    assert said(None) == []


def with_rules(monkeypatch, rule):
    model = find_model("panel.regression")
    report = Report(subject=lambda view: [Message("Of {y:label}.", y=view.spec.y)], findings=rule)
    changed = dataclasses.replace(model, report=report)
    monkeypatch.setattr(telling.catalogue, "find_model", lambda name: changed)
    source = poverty()
    source.head.model, source.head.spec = model.name, {"y": "wage", "x": ["age"]}
    return source


def test_a_result_that_was_stored_without_findings_gets_todays(monkeypatch):
    def rule(view):
        yield Message("It is {rate:pct}.", rate=view.row("measures", group="قم")["estimate"])

    source = with_rules(monkeypatch, rule)
    text = export_result(source, "markdown", "en", Display(labels={"wage": "Pay"})).decode()
    assert "Of Pay." in text
    assert "- It is 15.0%." in text


def test_a_rule_that_fails_breaks_no_export(monkeypatch, caplog):
    def rule(view):
        yield Message("Half of it.")
        raise KeyError("gone")

    with caplog.at_level(logging.ERROR):
        text = export_result(with_rules(monkeypatch, rule), "markdown").decode()
    assert "Of wage." in text
    assert "Half of it." not in text
    assert "A rule of panel.regression failed" in caplog.text


def test_a_result_outlives_its_model():
    text = export_result(poverty(), "markdown", "fa").decode()
    assert "این مدل دیگر نصب نیست." in text
    assert "کرمان" in text


def test_what_the_first_release_stored_renders_with_findings_in_persian(tmp_path):
    service, known = Service(Settings(data_dir=tmp_path)), (STORED / "0001.json").read_text()
    with service.database.engine.connect() as connection:
        script = f"PRAGMA foreign_keys = OFF; {(STORED / '0001.sql').read_text()}"
        connection.connection.driver_connection.executescript(script)
    migrate(service.database)
    key, answers = json.loads(known)["key"], json.loads(known)["answers"].items()
    path, stored = next(
        pair
        for pair in answers
        if "coefficients" in pair[1].get("tables", ()) and "spec" in pair[1]
    )
    with TestClient(create_app(service), headers={"X-API-Key": key}) as api:
        found = api.get(path, params={"lang": "fa"}).json()
        page = api.get(path, params={"lang": "fa", "format": "markdown"}).text
    slope = next(row for row in stored["tables"]["coefficients"]["rows"] if row["term"] != "const")
    assert "findings" not in stored
    assert PERSIAN.show(slope["estimate"]) in found["findings"][0]
    assert found["findings"][0][:4] in page


def test_a_diff_shows_percentages_and_their_change_in_points():
    old, new = poverty(), poverty()
    new.tables["measures"][0]["estimate"] = 0.0625
    speakers = Speakers(
        Voice(layout=dataclasses.replace(LAYOUT, main_tables=[MainTable(table="measures")]))
    )
    blocks = diff_document(diff(old, new), speakers).blocks
    table = next(block for block in blocks if isinstance(block, Tabular))
    assert table.rows[0][2:7] == ["Poverty rate", "Estimate", "5.00%", "6.25%", "+1.25 points"]
