from functools import partial

import numpy as np
import pandas as pd
import pytest

from tests.support.models import public_data, refusal, run
from tests.support.panels import INDEX, vector_autoregressive

fit, refused = (partial(f, "panel.var") for f in (run, refusal))
A = np.array([[0.6, 0.2], [0, 0.5]])
SPEC = INDEX | {"variables": ["a", "b"], "bootstrap": 0}
GROWTH = {"entity": "state", "time": "year", "bootstrap": 0}
GROWTH["variables"] = ["100*diff(log(emp))", "100*diff(log(gsp))"]
METHODS = [
    {},
    {"steps": 1, "transformation": "first_difference"},
    {"collapse": False, "max_instrument_lag": 9},
    {"method": "fixed"},
    {"method": "pooled", "covariance": "classical"},
    {"method": "mean_group"},
]


@pytest.fixture
def panel():
    rng = np.random.default_rng(0)
    table = vector_autoregressive(rng, A, 40, 12)
    return table.assign(x=rng.normal(size=len(table))).sample(frac=0.95, random_state=0)


def test_one_step_equals_panelvar():
    """R panelvar 0.5.6 pvargmm."""
    spec = {"entity": "firm", "time": "year", "variables": ["log(emp)", "log(wage)"], "lags": 2}
    spec |= {"x": ["log(capital)"], "transformation": "first_difference", "steps": 1}
    result = fit(spec | {"max_instrument_lag": 4}, public_data("plm", "EmplUK"))
    table = result["coefficients"][:2]
    assert table.estimate.tolist() == pytest.approx([0.687895553, -0.955006817])
    assert table.std_error.tolist() == pytest.approx([0.525627861, 1.13013749])
    assert (result.summary["n_obs"], result.summary["n_instruments"]) == (611, 7)
    assert "unstable_dynamics" in result.warnings


@pytest.mark.parametrize(
    ("spec", "term", "figures"),
    [
        ({"method": "fixed", "lags": 2}, 0, [0.438922305, 0.0789956213]),
        ({"method": "mean_group", "time_effects": True}, 0, [0.423383992, 0.0687265001]),
    ],
)
def test_least_squares_equals_plm(spec, term, figures):
    """R plm 2.6-2, plm and pmg, equation by equation."""
    row = fit(GROWTH | spec, public_data("plm", "Produc"))["coefficients"].iloc[term]
    assert [row.estimate, row.std_error] == pytest.approx(figures)


@pytest.mark.parametrize("transformation", ["orthogonal", "first_difference"])
def test_one_variable_is_panel_gmm(panel, transformation):
    spec = INDEX | {"x": ["x"], "transformation": transformation, "max_instrument_lag": 4}
    single = run("panel.gmm", spec | {"y": "a", "collapse": True}, panel)
    system = fit(spec | {"variables": ["a"]}, panel)
    pd.testing.assert_frame_equal(system["coefficients"].loc["a"], single["coefficients"])
    assert system["tests"].statistic["hansen"] == pytest.approx(single["tests"].statistic["hansen"])


@pytest.mark.parametrize("options", METHODS)
def test_a_draw_is_a_refit_on_the_entities_drawn(panel, options):
    spec = SPEC | options | {"x": ["x"]}
    drawn = fit(spec | {"bootstrap": 1}, panel, seed=5)["irf"]
    picks = np.random.default_rng(5).spawn(1)[0].integers(40, size=40)
    resampled = pd.concat(panel[panel.id == old].assign(id=new) for new, old in enumerate(picks))
    assert drawn.lower.tolist() == pytest.approx(fit(spec, resampled)["irf"].value.tolist(), 1e-5)


@pytest.mark.parametrize("options", METHODS)
@pytest.mark.parametrize("bands", ["entities", "monte_carlo"])
def test_units_do_not_matter(panel, options, bands):
    spec = SPEC | options | {"bootstrap": 20, "bands": bands}
    plain, scaled = fit(spec, panel), fit(spec, panel.assign(b=panel.b * 1e9))
    pd.testing.assert_frame_equal(scaled["granger"], plain["granger"])
    own = [result["irf"].xs("a", level="response") for result in (plain, scaled)]
    pd.testing.assert_frame_equal(*own)


def test_responses_follow_from_the_coefficients(panel):
    spec = SPEC | {"identification": "generalized", "shock_unit": "unit", "shock_size": 2}
    result = fit(spec, panel)
    a = result["coefficients"].estimate.to_numpy().reshape(2, 2)
    sigma = result["residual_covariance"].covariance.to_numpy().reshape(2, 2)
    responses = result["irf"].value.xs(3, level="horizon")["b"].tolist()
    assert responses == pytest.approx(2 * a @ a @ a @ sigma[1] / sigma[1, 1])
    assert result["fevd"].share.groupby(["response", "horizon"]).sum().tolist() == pytest.approx(
        [1] * 20
    )


@pytest.mark.parametrize("method", ["gmm", "pooled"])
def test_the_chosen_order_is_refitted_on_all_its_rows(method):
    table = vector_autoregressive(np.random.default_rng(1), A, 300, 10, effects=0)
    spec = SPEC | {"method": method} | ({"max_instrument_lag": 6} if method == "gmm" else {})
    chosen = fit(spec | {"lags": "bic"}, table)
    assert chosen["lag_selection"].index.tolist() == [1, 2, 3]
    pd.testing.assert_frame_equal(chosen["coefficients"], fit(spec, table)["coefficients"])


def test_warnings_and_refusals(panel):
    assert {"too_many_instruments", "singular_weights"} <= set(
        fit(SPEC | METHODS[2], panel).warnings
    )
    assert "lags_discard_data" in fit(SPEC | {"method": "fixed", "lags": 6}, panel).warnings
    assert "fewer instruments" in refused(SPEC | {"lags": 2, "max_instrument_lag": 2}, panel).detail
    assert "'gmm'" in refused(SPEC | {"method": "fixed", "steps": 1}, panel).detail
    assert "lag(id, 1)" in refused(SPEC | {"variables": ["a", "id"]}, panel).detail
    assert refused(SPEC, pd.concat([panel, panel[:1]])).code == "duplicate_rows"
