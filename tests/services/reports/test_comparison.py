"""Results side by side. Every printed number is held to the result that it came from."""

import io
import subprocess

import numpy as np
import openpyxl
import pytest

from schemas.comparisons import TableOptions
from schemas.display import Display
from schemas.errors import InputError
from services.results.exports import export_comparison, side_by_side
from tests.support.models import public_data
from tests.support.reports import example_of, source_of
from tests.support.servers import program


@pytest.fixture(scope="module")
def fits():
    firms = public_data("plm", "EmplUK")
    panel = {"entity": "firm", "time": "year", "y": "log(emp)"}
    specs = [
        ("panel.regression", {"x": ["log(wage)", "log(capital)"], "effects": ["firm", "year"]}),
        ("panel.regression", {"x": ["log( `wage` )", "output", "C(sector)"], "method": "random"}),
        ("panel.gmm", {"x": ["(log(wage))"], "lags": 1}),
    ]
    return [source_of(model, panel | spec, main=firms) for model, spec in specs]


def printed(sources, language="en", display=None, **options):
    return side_by_side(sources, TableOptions(**options), language, display).tabular()


def by_name(table):
    return {row[0]: row[1:] for row in table.rows if row[0]}


def row_of(source, table, **keys):
    return next(row for row in source.rows(table) if keys.items() <= row.items())


def test_equal_terms_share_a_row_however_they_were_spelled(fits):
    table = printed(fits, digits=5, stars="none")
    wages = [next(row for row in fit.rows("coefficients") if "wage" in row["term"]) for fit in fits]
    assert table.rows[0] == ["log(wage)", *(f"{row['estimate']:.5f}" for row in wages)]
    assert table.rows[1] == ["", *(f"({row['std_error']:.5f})" for row in wages)]
    assert sum("wage" in name for name in by_name(table)) == 1
    assert table.rows[table.rule_before - 2][0] == "Constant"


def test_the_foot_tells_effects_clusters_instruments_and_tests(fits):
    foot = by_name(printed(fits))
    assert foot["Fixed effects: firm"] == ["Yes", "No", "Yes"]
    assert foot["Fixed effects: year"] == ["Yes", "No", "No"]
    assert foot["Clustered by"] == ["firm"] * 3
    assert foot["Estimator"] == ["Fixed effects", "Random effects", "Difference GMM"]
    assert foot["Instruments"] == ["", "", str(fits[2].head.summary["n_instruments"])]
    statistics = side_by_side(fits, TableOptions()).data().statistics
    for test, place in (("hansen", 2), ("ar2", 2), ("hausman", 1)):
        p_value = row_of(fits[place], "tests", test=test)["p_value"]
        assert statistics[f"{test}_p_value"][place] == p_value
    assert foot["AR(2) test, p-value"] == ["", "", f"{statistics['ar2_p_value'][2]:.3f}"]


def test_keep_drop_order_and_the_rows_of_the_foot(fits):
    def names(**options):
        return list(by_name(printed(fits, statistic=["n_obs"], **options)))

    assert names(keep=["log (wage)", "const"]) == ["log(wage)", "Constant", "Observations"]
    assert names(drop=["C(sector)", "log*", "lag*"]) == ["output", "Constant", "Observations"]
    assert names(order=["const", "output"])[:3] == ["Constant", "output", "log(wage)"]


def test_renamed_terms_of_different_results_share_a_row(fits):
    table = printed(fits, rename=["log(capital)=Size", "output=Size"], stars="none", digits=4)
    capital = row_of(fits[0], "coefficients", term="log(capital)")["estimate"]
    output = row_of(fits[1], "coefficients", term="output")["estimate"]
    assert by_name(table)["Size"] == [f"{capital:.4f}", f"{output:.4f}", ""]


def test_stars_follow_their_levels(fits):
    p_value = row_of(fits[0], "coefficients", term="log(wage)")["p_value"]
    for levels, marks in (([2 * p_value, p_value / 2], 1), ([3 * p_value, 2 * p_value], 2)):
        table = printed(fits, stars=",".join(map(str, levels)))
        assert table.rows[0][1].count("*") == marks
        assert f"** p < {levels[1]:g}" in table.notes[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"keep": ["log(wag)"]}, "Did you mean 'log(wage)'"),
        ({"rename": ["nothing=x"]}, "Unknown term 'nothing'"),
        ({"rename": ["log(wage)=x", "log(capital)=x"]}, "Two terms of one result"),
        ({"rename": ["log(wage)=log(capital)"]}, "Two terms of one result"),
        ({"statistic": ["n_ob"]}, "Did you mean 'n_obs'"),
        ({"table": "long_run"}, "Unknown table 'long_run'"),
        ({"column": ["estimates"]}, "Did you mean 'estimate'"),
        ({"fragment": True}, "only to the format 'latex'"),
    ],
)
def test_an_option_that_cannot_work_is_refused(fits, options, cause):
    with pytest.raises(InputError) as caught:
        export_comparison(fits, "markdown", TableOptions(**options))
    assert cause in caught.value.detail


def test_any_results_of_one_model_can_be_compared(fits):
    poverty = example_of("welfare.poverty")
    options = TableOptions(table="measures")
    found = side_by_side([poverty, poverty], options).data()
    known = [row["estimate"] for row in poverty.rows("measures") if row["estimate"] is not None]
    assert [row.estimate for row in found.coefficients] == [[value] * 2 for value in known]
    assert side_by_side([poverty, poverty], TableOptions()).lines
    with pytest.raises(InputError, match="different models"):
        side_by_side([poverty, fits[0]], TableOptions())


def test_a_fragment_compiles_inside_a_paper(fits, tmp_path):
    options = TableOptions(fragment=True, label=["FE", "50% & more", r"\input{x}"])
    fragment = export_comparison(fits, "latex", options).decode()
    assert fragment.startswith(r"\begin{tabular}{lccc}")
    assert r"\input" not in fragment
    (tmp_path / "table.tex").write_text(fragment)
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{table}\end{document}"
    )
    command = [program("pdflatex"), "-interaction=batchmode", "-halt-on-error", "paper"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0


def test_in_persian_and_under_labels(fits):
    display = Display(labels={"wage": "دستمزد", "firm": "بنگاه"})
    english, persian = (printed(fits, language, display) for language in ("en", "fa"))
    assert "لگاریتم" in persian.rows[0][0]
    assert "دستمزد" in persian.rows[0][0]
    back = str.maketrans("۰۱۲۳۴۵۶۷۸۹٫", "0123456789.")
    assert [cell.translate(back) for cell in persian.rows[0][1:]] == english.rows[0][1:]
    assert not any(cell.isascii() for cell in persian.rows[0][1:])
    book = openpyxl.load_workbook(io.BytesIO(export_comparison(fits, "xlsx", TableOptions(), "fa")))
    assert book.active.sheet_view.rightToLeft
    wage = row_of(fits[0], "coefficients", term="log(wage)")
    assert np.isclose(book.active["C2"].value, wage["estimate"], rtol=1e-14)
