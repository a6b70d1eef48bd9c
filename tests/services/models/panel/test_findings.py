"""Findings say what the tables show, on both sides of each verdict."""

from dataclasses import replace

import pytest

from schemas.messages import Message
from services.models.catalogue import find_model
from services.models.runner import tell
from tests.support.examples import run_example
from tests.support.models import public_data, run

FIRMS = {"entity": "firm", "time": "year"}


def said(ran, table=None, **cells):
    """The findings as one text, after these columns of a table are set to one value each."""
    result, model = ran.result, find_model(ran.model)
    if table:
        count = result.heads[table].n_rows
        changed = result.columns[table] | {name: [cell] * count for name, cell in cells.items()}
        result = replace(result, columns=result.columns | {table: changed})
    return " ".join(tell(model.report, result, model.spec.model_validate(ran.spec)).findings)


def shown(row, columns=("estimate", "ci_lower", "ci_upper")):
    value, lower, upper = (float(row[name]) for name in columns)
    return Message("{a} (95% interval {b} to {c})", a=value, b=lower, c=upper)


@pytest.mark.parametrize(
    ("model", "table", "rejected", "not_rejected"),
    [
        (
            "panel.regression",
            "tests",
            ["the effects differ", "fixed effects should be used", "correlated across entities"],
            ["pooled regression may be enough", "no evidence against random effects"],
        ),
        (
            "panel.gmm",
            "tests",
            ["instruments appear invalid", "lags of 2 are not valid"],
            ["no evidence against the instruments", "no evidence of serial correlation"],
        ),
        ("panel.pstr", "linearity", ["Linearity is rejected"], ["Linearity is not rejected"]),
        ("panel.pstr", "remaining_nonlinearity", ["non-linearity remains"], []),
        ("panel.var", "granger", ["helps to predict"], ["No Granger test"]),
        ("panel.var", "tests", ["appear invalid"], ["no evidence against the instruments"]),
        ("panel.cointegration", "tests", ["move together", "5 of the 5"], ["0 of the 5"]),
        ("fit.test", "tests", ["is rejected"], ["is not rejected"]),
    ],
)
def test_a_verdict_follows_its_p_value(model, table, rejected, not_rejected):
    ran = run_example(model)
    for p_value, expected in ((0.049, rejected), (0.051, not_rejected)):
        text = said(ran, table, p_value=p_value)
        assert [words for words in rejected + not_rejected if words in text] == expected
    assert not [words for words in rejected if words in said(ran, table, p_value=None)]


def test_coefficients_are_told_with_their_intervals():
    gmm, poisson = run_example("panel.gmm"), run_example("panel.poisson")
    for table, words in (("coefficients", "The coefficient"), ("long_run", "long-run coefficient")):
        assert f"{words} of log(wage) is {shown(gmm[table].loc['log(wage)'])}" in said(gmm)
    effect = poisson["coefficients"].effect_pct["agreement"]
    assert f"{effect:.1f}% higher where agreement is 1" in said(poisson)
    assert "20.0% lower" in said(poisson, "coefficients", effect_pct=-20.0)


def test_a_turning_point_and_an_exact_fit_are_told():
    grunfeld = public_data("plm", "Grunfeld")
    spec = FIRMS | {
        "y": "inv",
        "x": ["value", "value^2"],
        "marginal_effects": [{"variable": "value"}],
    }
    ran = run("panel.regression", spec, grunfeld)
    at = shown(ran["turning_points"].iloc[0])
    assert f"peaks where value is {at}" in said(
        ran, "turning_points", inside_sample=True, shape="inverted_u"
    )
    assert "is lowest" in said(ran, "turning_points", inside_sample=True, shape="u")
    assert "outside the data" in said(ran, "turning_points", inside_sample=False)
    exact = said(run("panel.regression", FIRMS | {"y": "2 * value", "x": ["value"]}, grunfeld))
    assert exact.endswith("no standard errors. The coefficient of value is 2.00.")


def test_regimes_and_responses_are_told_from_their_tables():
    pstr, var = run_example("panel.pstr"), run_example("panel.var")
    low, high = (shown(row) for _, row in pstr["regimes"].iterrows())
    assert f"tends to {low} where debt is low, and to {high}" in said(pstr)
    assert f"near {shown(pstr['transitions'].loc[1, 'c1'])}" in said(pstr)
    path = var["irf"].loc["cash_flow", "investment"]
    peak = path.value.abs().idxmax()
    value = shown(path.loc[peak], ("value", "lower", "upper"))
    assert f"largest at horizon {peak}, where it is {value}" in said(var)


def test_only_a_large_statistic_speaks_for_causality():
    ran = run_example("panel.causality")
    for z_tilde, p_value, count in ((3.0, 0.003, 2), (-3.0, 0.003, 0), (1.0, 0.3, 0)):
        text = said(ran, "causality", z_tilde=z_tilde, p_value=p_value)
        assert (text.count("at least some"), text.count("no evidence")) == (count, 2 - count)


def test_the_order_of_integration_is_told():
    ran = run_example("panel.unit_root")
    income, gap = ran.findings
    assert list(ran["integration"].order.xs("ips", level="test")) == [1, 0]
    assert "I(1)" in income
    assert "stationary in at least some" in gap
    assert "neither" in said(ran, "integration", order=None)
    assert "Not all" not in said(ran, "integration", order=1)


def test_banks_and_predictions_are_told_from_their_tables():
    banks, predicted = run_example("panel.bank_stability"), run_example("fit.predict")
    scores = banks["entities"].mean_z_score
    assert f"bank {scores.idxmax()} has the highest" in said(banks)
    assert f"bank {scores.idxmin()} the lowest" in said(banks)
    assert said(banks, "periods", mean_z_score=None) == "No score could be computed."
    mean = predicted["predictions"].prediction.mean()
    assert f"6 of 6 rows have a prediction, and their mean is {mean:.2f}" in said(predicted)
