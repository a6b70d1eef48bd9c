"""Reference figures are for the UK employment panel of Arellano and Bond (1991)."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from schemas.limits import Limits
from services.models.panel.gmm.equations import Equations
from tests.support.models import public_data, refusal, run

MODEL = "panel.gmm"
WAGE, CAPITAL, OUTPUT = "log(wage)", "log(capital)", "log(output)"
BASE = {"entity": "firm", "time": "year", "y": "log(emp)", "x": [WAGE, CAPITAL]}
LAGGED = [
    f"lag({v}, {j})" for v, j in [(WAGE, 1), (OUTPUT, 1), (CAPITAL, 1), (CAPITAL, 2), (OUTPUT, 2)]
]
TABLE_4A = BASE | {"lags": 2, "time_effects": True, "x": [WAGE, CAPITAL, OUTPUT, *LAGGED]}
TABLE_4B = TABLE_4A | {"x": TABLE_4A["x"][:5]}

# The spec, the instruments, the first lag with its error, and test statistics.
REFERENCES = {
    "table 4 a1, plm 2.6-2 and gretl 2022c": (
        TABLE_4A | {"steps": 1},
        *(41, 0.686225903, 0.144594053),
        {"ar1": -3.59959309, "ar2": -0.516028239, "wald": 408.285915, "sargan": 65.8180533},
    ),
    "table 4 a2, plm 2.6-2": (
        TABLE_4A | {"covariance": "classical"},
        *(41, 0.628708898, 0.0904542338),
        {"ar1": -2.99976983, "ar2": -0.415754073, "wald": 667.049759, "hansen": 31.3814162},
    ),
    "table 4 b with Windmeijer's errors, plm 2.6-2": (
        TABLE_4B,
        *(38, 0.474150601, 0.185398454),
        {"ar1": -1.53845015, "ar2": -0.279682923, "hansen": 30.1124666},
    ),
    "orthogonal deviations, pydynpd 0.2.2": (
        BASE | {"predetermined": [WAGE], "max_instrument_lag": 3, "transformation": "orthogonal"},
        *(34, 0.145923284, 0.118789283),
        {"ar1": -0.997820329, "ar2": -0.961402729, "hansen": 37.3167167},
    ),
    "collapsed system, gretl 2022c": (
        BASE
        | {"x": [WAGE, LAGGED[0], CAPITAL], "endogenous": [WAGE], "method": "system"}
        | {"max_instrument_lag": 5, "collapse": True},
        *(12, 0.613328588, 0.169146499),
        {"ar1": -3.23851077, "ar2": -0.878493167, "hansen": 17.5555123},
    ),
    "system with time effects, gretl 2022c": (
        BASE
        | {"predetermined": [WAGE], "instrument_lags": {"log(emp)": [2, 4], WAGE: [1, 3]}}
        | {"method": "system", "time_effects": True},
        *(62, 0.888065627, 0.0429717344),
        {"ar1": -2.66339844, "ar2": -1.01576456, "hansen": 80.0459771},
    ),
}


@pytest.fixture
def employment():
    return public_data("plm", "EmplUK")


@pytest.mark.parametrize("source", REFERENCES)
def test_published_and_peer_figures(employment, source):
    spec, n_instruments, estimate, error, tests = REFERENCES[source]
    result = run(MODEL, spec, employment)
    row = result["coefficients"].loc["lag(log(emp), 1)"]
    assert [row.estimate, row.std_error] == approx([estimate, error])
    assert result["tests"].statistic[list(tests)].to_dict() == approx(tests)
    assert result.summary["n_instruments"] == result["instruments"].n_columns.sum() == n_instruments


def test_long_run_effects_sum_a_variable_with_its_lags(employment):
    table = run(MODEL, TABLE_4B, employment)["long_run"]
    assert list(table.index) == [WAGE, CAPITAL, OUTPUT]
    assert_allclose(table.estimate[:2], [-0.498542759, 0.505726579])
    assert_allclose(table.std_error[:2], [0.149157411, 0.125251114])


def test_elimination_removes_the_weakest_term_first(employment):
    result = run(MODEL, TABLE_4A | {"eliminate": 0.05}, employment)
    assert list(result["elimination"].term[:2]) == LAGGED[2:4]
    assert result["coefficients"].estimate.iloc[0] == approx(0.34122848)
    assert "selected_model" in result.warnings
    kept = run(MODEL, TABLE_4A | {"eliminate": 0.05, "keep": [LAGGED[2]]}, employment)
    assert LAGGED[2] in kept["coefficients"].index


def test_both_transformations_agree_on_a_balanced_panel_with_all_lags(employment):
    """Arellano and Bover (1995) prove it."""
    spec, balanced = BASE | {"x": []}, employment[employment.year.between(1978, 1982)]
    differenced = run(MODEL, spec, balanced)["coefficients"]
    orthogonal = run(MODEL, spec | {"transformation": "orthogonal"}, balanced)["coefficients"]
    assert_allclose(orthogonal, differenced, rtol=1e-7)


@pytest.mark.parametrize("orthogonal", [False, True])
def test_the_first_step_weights_are_those_of_the_transformation(orthogonal):
    complete = np.array([[1, 1, 0, 1, 1, 1, 0]], bool).T
    equations = Equations(complete, orthogonal, system=True)
    mapping = np.hstack([equations.stack(unit[:, None]) for unit in np.eye(7)])
    products = np.zeros((14, 14))
    for row, other, value in equations.error_products():
        products[row, other] = products[other, row] = np.squeeze(value)
    assert_allclose(
        products * equations.present * equations.present.T, mapping @ mapping.T, atol=1e-12
    )


def test_an_outside_instrument_adds_a_column_and_a_fixed_trait_is_absorbed(employment):
    plain = run(MODEL, BASE, employment)
    result = run(
        MODEL, BASE | {"x": [WAGE, "sector", CAPITAL], "instruments": [OUTPUT]}, employment
    )
    assert result.summary["n_instruments"] == plain.summary["n_instruments"] + 1
    assert result["dropped_terms"].reason.to_dict() == {"sector": "absorbed"}


def test_a_short_panel_keeps_its_estimates_without_the_second_order_test(employment):
    result = run(MODEL, BASE, employment[employment.year.between(1979, 1982)])
    assert "ar2" in result.warnings["test_skipped"]
    assert "ar1" in result["tests"].index


@pytest.mark.parametrize("options", [{}, {"transformation": "orthogonal", "method": "system"}])
def test_a_mistyped_year_changes_only_the_row_that_has_it(employment, options):
    spec = BASE | options | {"max_instrument_lag": 4}
    stray = pd.concat([employment, employment[:1].assign(year=-1_000_000)])
    result, expected = (run(MODEL, spec, data) for data in (stray, employment))
    assert_allclose(result["coefficients"], expected["coefficients"])
    assert_allclose(result["tests"].statistic, expected["tests"].statistic)


def test_instrument_lags_count_the_periods_that_nobody_has(employment):
    spec = BASE | {"method": "system", "collapse": True, "instrument_lags": {"log(emp)": [3, 6]}}
    hole = employment.year.between(1979, 1981)
    absent = run(MODEL, spec, employment[~hole])
    blank = run(MODEL, spec, employment.assign(emp=employment.emp.mask(hole)))
    assert_allclose(absent["coefficients"], blank["coefficients"])


def test_more_instruments_than_entities_are_warned_of(employment):
    result = run(MODEL, BASE, employment[employment.firm % 10 == 0])
    assert {"too_many_instruments", "singular_weights"} <= set(result.warnings)


def test_lost_logs_come_with_advice(employment):
    result = run(MODEL, BASE | {"x": ["log(wage - 15)"]}, employment)
    assert "sqrt(z^2 + 1)" in result.warnings["rows_dropped"]


def test_instruments_are_counted_before_they_are_built(employment):
    error = refusal(MODEL, BASE, employment, limits=Limits(max_instruments=10))
    assert (error.code, "collapse" in error.detail) == ("limit_exceeded", True)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"x": ["lag(log(emp), 2)"]}, "`lags`"),
        ({"endogenous": [WAGE], "predetermined": [WAGE]}, "more than one"),
        ({"instrument_lags": {WAGE: [1, 2]}}, "is not y, endogenous"),
        ({"max_instrument_lag": 1}, "start at lag 2"),
        ({"keep": [WAGE]}, "without `eliminate`"),
        ({"lags": 8}, "two complete periods"),
        ({"lags": 2, "collapse": True, "max_instrument_lag": 2}, "do not identify"),
    ],
)
def test_bad_requests_are_refused(employment, change, words):
    assert words in refusal(MODEL, BASE | change, employment).detail
