"""`fit.predict`, held to statsmodels on Grunfeld's firms (R's plm), and to identities."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats
from statsmodels.genmod import families

from services.models.core.estimation.equation import Equation
from services.models.core.estimation.inference import Estimates
from services.models.core.estimation.kept import keep_estimates, keep_separate
from tests.support.models import public_data, refusal, run

PANEL = {"entity": "firm", "time": "year", "y": "inv"}
MEAN = ["prediction", "std_error", "ci_lower", "ci_upper"]


@pytest.fixture(scope="module")
def grunfeld():
    table = public_data("plm", "Grunfeld")
    lagged = table.groupby("firm").shift().add_prefix("last_")
    return table.join(lagged).assign(t=table.year - 1945, size=np.where(table.firm < 4, "a", "b"))


def predict(fit, rows, **spec):
    return run("fit.predict", spec, rows, fit=fit)


@pytest.fixture(scope="module")
def stored(grunfeld):
    """Makes the result of a model that kept this equation and these coefficients."""
    fit = run("panel.regression", {"y": "inv", "x": ["value"]}, grunfeld)

    def make(coefficients, x, **fields):
        equation = Equation(y="y", regressors=[{"term": term} for term in x], **fields)
        return replace(fit, result=replace(fit.result, kept=coefficients | equation.kept()))

    return make


def test_least_squares_with_dummies_as_in_statsmodels(grunfeld):
    old, new = grunfeld[grunfeld.year < 1950], grunfeld[grunfeld.year > 1952].iloc[::-3]
    x = ["log(value)", "C(size)", "capital * C(size)"]
    fit = run("panel.regression", {"y": "inv", "x": x, "covariance": "classical"}, old)
    peer = smf.ols("inv ~ np.log(value) + C(size) + I(capital * (size == 'b'))", old).fit()
    result = predict(fit, new, confidence=0.9)
    table = result["predictions"]
    assert_allclose(table[MEAN], peer.get_prediction(new).summary_frame(0.1).iloc[:, :4])
    residuals = new.inv - peer.predict(new)
    assert_allclose(table[["observed", "residual"]], np.column_stack([new.inv, residuals]))
    assert list(table.index) == list(range(1, len(new) + 1))
    figures = [result.summary[name] for name in ("rmse", "mean_residual", "mean_prediction")]
    assert figures == approx(
        [np.sqrt(np.mean(residuals**2)), residuals.mean(), peer.predict(new).mean()]
    )
    only_b = predict(fit, new[new["size"] == "b"].drop(columns="inv"))["predictions"]
    assert_allclose(only_b.prediction, peer.predict(new[new["size"] == "b"]))
    assert "residual" not in only_b


@pytest.mark.filterwarnings("ignore:The design matrix is rank-deficient")
def test_absorbed_effects_are_those_of_the_fit(grunfeld):
    old = grunfeld[grunfeld.firm < 10].sample(frac=0.9, random_state=1)
    spec = PANEL | {"x": ["value"], "effects": ["firm", ["size", "year"]]}
    new = grunfeld[grunfeld.year == 1940]
    result = predict(run("panel.regression", spec, old), new.assign(firm=new.firm.astype(float)))
    peer = smf.ols(
        "inv ~ value + C(firm) + C(cell)", old.assign(cell=old["size"] + old.year.astype(str))
    )
    expected = peer.fit().predict(new[:9].assign(cell=new["size"] + "1940"))
    table = result["predictions"]
    assert_allclose(table.prediction, [*expected, np.nan])
    assert table.std_error.isna().all()
    assert (list(table.entity), set(table.time)) == (list(range(1, 11)), {1940})
    assert (result.summary["sample_start"], result.summary["sample_end"]) == (1940, 1940)
    assert "'10' in firm" in result.warnings["unknown_level"]
    assert "prediction_not_unique" in result.warnings


def test_an_unseen_dummy_is_null_and_not_the_base_level(grunfeld):
    fit = run("panel.regression", {"y": "inv", "x": ["C(size)"]}, grunfeld)
    result = predict(fit, {"size": ["a", "c", None, "b"]})
    means = grunfeld.groupby("size").inv.mean()
    assert_allclose(result["predictions"].prediction, [means.a, np.nan, np.nan, means.b])
    assert "'c'" in result.warnings["unknown_level"]
    assert "(rows 3)" in result.warnings["undefined_predictions"]


def test_poisson_with_an_offset_as_in_statsmodels(grunfeld):
    spec = {"y": "inv", "x": ["log(value)"], "offset": "log(capital)"}
    fit, new = run("panel.poisson", spec, grunfeld), grunfeld[::17]
    model = smf.glm(
        "inv ~ np.log(value)", grunfeld, family=families.Poisson(), offset=np.log(grunfeld.capital)
    )
    peer = model.fit(cov_type="HC0")
    peer._results.cov_params_default *= 200 / 199
    expected = peer.get_prediction(new, offset=np.log(new.capital)).summary_frame()
    assert_allclose(predict(fit, new)["predictions"][MEAN], expected, rtol=1e-6)
    absorbed = predict(run("panel.poisson", spec | {"entity": "firm"}, grunfeld), grunfeld)
    assert_allclose(absorbed["predictions"].groupby("entity").residual.sum(), 0, atol=1e-4)


@pytest.mark.parametrize("spelling", ["{}", "{}Q1", "{}-12-31"])
def test_lags_and_a_trend_reach_back_into_the_fit(grunfeld, spelling):
    step = {"time_step": 4} if "Q" in spelling else {}
    dated = grunfeld.assign(year=grunfeld.year.map(spelling.format))
    old, new = dated[dated.t <= 5], dated[dated.t.isin([6, 7])]
    spec = PANEL | step | {"x": ["lag(inv)", "diff(value)"], "method": "pooled"}
    fit = run("panel.regression", spec | {"deterministic": "trend", "covariance": "robust"}, old)
    peer = smf.ols("inv ~ last_inv + I(value - last_value) + t", old).fit(
        cov_type="HC1", use_t=True
    )
    expected = peer.get_prediction(new).summary_frame().iloc[:, :4]
    assert_allclose(predict(fit, new)["predictions"][MEAN], expected)
    future = predict(fit, new[["firm", "year", "value"]])["predictions"].prediction
    assert_allclose(future, expected["mean"].where(new.t.to_numpy() == 6))
    bounded = predict(fit, dated, start=spelling.format(1951), end=spelling.format(1952))
    assert list(bounded["predictions"].index) == list(new.index + 1)
    assert_allclose(bounded["predictions"][MEAN], expected)


def test_new_rows_take_the_place_of_the_history(grunfeld):
    fit = run("panel.regression", PANEL | {"x": ["lag(value)"]}, grunfeld[grunfeld.t <= 5])
    rows = grunfeld[grunfeld.t.isin([5, 6])]
    plain, raised = (
        predict(fit, rows.assign(value=rows.value + change), start=1951)["predictions"].prediction
        for change in (0, 10)
    )
    assert_allclose(raised - plain, 10 * fit["coefficients"].estimate.iloc[0])


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("panel.regression", {"method": "first_difference", "x": ["value", "C(year)"]}),
        ("panel.regression", {"effects": ["firm", "year"]}),
        ("panel.pstr", {"transition": "t", "thresholds": 2, "time_effects": True}),
    ],
)
def test_the_residuals_of_the_fitted_rows_give_its_sum_of_squares(grunfeld, model, options):
    fit = run(model, PANEL | {"x": ["value", "lag(capital)"]} | options, grunfeld)
    result = predict(fit, grunfeld.sample(frac=1, random_state=0))
    assert (result["predictions"].residual ** 2).sum() == approx(fit.summary["ssr"])
    assert result.summary["n_predictions"] == fit.summary["n_obs"]


def test_difference_gmm_predicts_the_change(grunfeld):
    spec = PANEL | {"x": ["value"], "time_effects": True, "collapse": True, "steps": 1}
    fit = run("panel.gmm", spec, grunfeld)
    result, b = predict(fit, grunfeld, start=1954), fit["coefficients"].estimate
    changes = grunfeld[["firm", "last_inv", "value"]].groupby("firm").diff()[grunfeld.year == 1954]
    expected = changes @ b[:2].to_numpy() + b["year[1954]"] - b["year[1953]"]
    assert_allclose(result["predictions"].prediction, expected)
    assert result.summary["outcome"] == "diff(inv)"


def test_a_cubic_in_the_year_keeps_its_precision(grunfeld):
    one = grunfeld[grunfeld.firm == 1]
    peer = smf.ols("inv ~ t + I(t**2) + I(t**3)", one).fit(cov_type="HC1", use_t=True)
    fit = run("panel.regression", {"y": "inv", "x": ["year", "year^2", "year^3"]}, one)
    expected = peer.get_prediction(one).summary_frame().iloc[:, :4]
    assert_allclose(predict(fit, one)["predictions"][MEAN], expected, rtol=1e-6)


@pytest.mark.parametrize("link", ["Logit", "Probit", "CLogLog"])
def test_binary_links_as_in_statsmodels(grunfeld, stored, link):
    rows = grunfeld.assign(y=1 * (grunfeld.inv > 50))
    family = families.Binomial(getattr(families.links, link)())
    peer = smf.glm("y ~ t", rows, family=family).fit()
    estimates = Estimates(["const", "t"], peer.params.to_numpy(), peer.cov_params().to_numpy())
    fit = stored(keep_estimates(estimates), ["t"], link=link.lower())
    expected = peer.get_prediction(rows[:20]).summary_frame()
    assert_allclose(predict(fit, rows[:20])["predictions"][MEAN], expected)


def delta_method(function, values, covariance):
    steps = 1e-5 * np.eye(len(values))
    jacobian = np.column_stack(
        [(function(values + h) - function(values - h)) / 2e-5 for h in steps]
    )
    return np.column_stack([function(values), np.sqrt(np.diag(jacobian @ covariance @ jacobian.T))])


def test_a_tobit_predicts_the_censored_mean(stored):
    values, covariance = np.array([0.5, 2, 1.5]), np.eye(3) + 0.3
    x, shocks = np.array([-1.0, 1]), stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)[:, None]
    estimates = Estimates(["const", "x", "sigma"], values, covariance)
    fit = stored(
        keep_estimates(estimates), ["x"], censoring={"lower": -1, "upper": 3, "sigma": "sigma"}
    )
    expected = delta_method(
        lambda b: np.clip(b[0] + b[1] * x + b[2] * shocks, -1, 3).mean(axis=0), values, covariance
    )
    assert_allclose(predict(fit, {"x": x})["predictions"][MEAN[:2]], expected, rtol=1e-3)


def test_a_spatial_model_predicts_by_its_reduced_form(stored):
    w, x = np.array([[0, 1, 0], [0.5, 0, 0.5], [0.2, 0.8, 0]]), np.array([1.0, 4, 2])
    values, covariance = np.array([1, 2, -0.5, 0.4]), 0.1 * np.eye(4) + 0.02
    rows, columns = np.nonzero(w)
    spillovers = {"entities": ["a", "b", "c"], "rho": "rho", "lagged": {"W(x)": "x"}}
    spillovers |= {"rows": list(rows), "columns": list(columns), "weights": list(w[rows, columns])}
    kept = keep_estimates(Estimates(["const", "x", "W(x)", "rho"], values, covariance))
    fit = stored(kept, ["x"], entity=["place"], time="year", spillovers=spillovers)
    new = pd.DataFrame({"place": list("cbaab"), "year": [1, 1, 1, 2, 2], "x": [2, 4, 1, 1, 4]})
    expected = delta_method(
        lambda b: np.linalg.solve(np.eye(3) - b[3] * w, b[0] + b[1] * x + b[2] * w @ x),
        values,
        covariance,
    )
    table = predict(fit, new)["predictions"][MEAN[:2]]
    assert_allclose(table[:3], expected[::-1], rtol=1e-6)
    assert table[3:].isna().all(axis=None)


def test_several_fits_of_one_equation_each_predict(stored):
    fits = [
        keep_estimates(Estimates(["x"], np.array([b]), np.array([[b**2]])), quantile=quantile)
        for quantile, b in ((0.25, 1.0), (0.75, 3.0))
    ]
    fit = stored(keep_separate(fits, independent=False), ["x"], variants=["0.25", "0.75"])
    table = predict(fit, {"x": [2]})["predictions"]
    assert (
        table.prediction.to_dict() == table.std_error.to_dict() == {("0.25", 1): 2, ("0.75", 1): 6}
    )


def test_warnings_about_the_new_table(grunfeld):
    spec = PANEL | {"x": ["value - mean_by(value, year)"]}
    result = predict(run("panel.regression", spec, grunfeld), grunfeld, start=1001)
    assert {"terms_recomputed", "bound_outside_data"} == set(result.warnings)
    days = pd.DataFrame({"day": [f"2024-01-0{d}" for d in range(1, 7)], "y": [1, 3, None, 2, 7, 4]})
    fit = run("panel.regression", {"time": "day", "y": "y", "x": ["lag(y)"]}, days)
    result = predict(fit, days)
    assert "holidays" in result.warnings["rows_dropped"]
    assert (result["predictions"].residual[[2, 4, 5, 6]] ** 2).sum() == approx(fit.summary["ssr"])


def test_what_cannot_predict_is_refused_with_the_remedy(grunfeld, stored):
    fit = run("panel.regression", PANEL | {"x": ["value"]}, grunfeld)
    assert "lack 'value', 'firm'" in refusal("fit.predict", {}, {"year": [1]}, fit=fit).detail
    old = replace(fit, result=replace(fit.result, kept={}))
    assert refusal("fit.predict", {}, grunfeld, fit=old).code == "fit_not_kept"
    spec = {"entity": "firm", "time": "year", "variables": ["inv"], "method": "fixed"}
    counted = run("panel.regression", {"y": "inv", "x": [], "deterministic": "trend"}, grunfeld)
    declined = stored(fit.result.kept, ["value"], refusal="It has two matrices.")
    for unfit in (run("panel.var", spec, grunfeld), counted, declined):
        assert refusal("fit.predict", {}, grunfeld, fit=unfit).code == "cannot_predict"
