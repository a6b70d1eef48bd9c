"""Figures are from gretl 2022c, and R's glm, polr, multinom, sandwich and marginaleffects 0.32."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from statsmodels.discrete.discrete_model import Logit

from tests.support.models import public_data, refusal, run
from tests.support.windows import check_window

choice, refused = partial(run, "micro.choice"), partial(refusal, "micro.choice")
METHODS = ["logit", "probit", "ordered_logit", "ordered_probit", "multinomial_logit"]


def pair(table, key):
    return list(table.loc[key][["estimate", "std_error"]])


def simulated(method="logit", n=300):
    rng = np.random.default_rng(0)
    x, d, g = rng.normal(size=n), rng.integers(2, size=n), rng.choice(list("abc"), n)
    latent = x - 0.5 * d + 0.5 * (g == "b") + rng.logistic(size=n)
    y = np.digitize(latent, [-0.5, 1] if "_" in method else [0])
    columns = {"x": x, "d": d, "g": g, "w": rng.integers(1, 4, n), "t": 2000 + np.arange(n) % 10}
    return pd.DataFrame(columns | {"y": np.array(["low", "mid", "top"])[y]})


def test_probit():
    x = ["nwifeinc", "educ", "exper", "exper^2", "age", "kidslt6", "city"]
    ran = choice({"y": "inlf", "x": x, "method": "probit"}, public_data("wooldridge", "mroz"))
    assert ran.summary["log_likelihood"] == approx(-401.645184)
    assert ran.summary["pseudo_r_squared"] == approx(0.219914379)
    assert pair(ran["coefficients"], "educ") == approx([0.128742838, 0.025600168], rel=1e-5)
    effects = ran["marginal_effects"].loc[1]
    assert pair(effects, "exper") == approx([0.025275287, 0.00222273176], rel=1e-4)
    assert pair(effects, "city") == approx([-0.000787809181, 0.0339845975], rel=1e-4)
    assert "exper^2" not in effects.index
    assert list(ran["tests"].loc["wald"][:2]) == approx([183.734409, 7], rel=1e-5)
    assert (
        "educ on the probability that inlf is '1' is, in percentage points, 3.88" in ran.findings[1]
    )


def test_ordered_logit():
    x = ["C(religion)", "C(degree)", "C(country)", "C(gender)", "age"]
    spec = {"y": "poverty", "x": x, "method": "ordered_logit", "covariance": "classical"}
    levels = ["Too Little", "About Right", "Too Much"]
    ran = choice(spec | {"levels": levels}, public_data("carData", "WVS"))
    assert pair(ran["coefficients"], "age") == approx([0.0111409835, 0.00156028339], rel=1e-4)
    assert pair(ran["thresholds"], "About Right") == approx([2.53248221, 0.110343764], rel=1e-4)
    effects = ran["marginal_effects"].xs("About Right")
    assert pair(effects, "age") == approx([0.00122490263, 0.000171290015], rel=2e-4)
    assert pair(effects, "C(country)[USA]") == approx([0.0518064053, 0.00620331593], rel=2e-4)


def test_multinomial_logit():
    spec = {"y": "vote", "x": ["age", "Blair", "Hague", "Europe", "C(gender)"]}
    ran = choice(spec | {"method": "multinomial_logit"}, public_data("carData", "BEPS"))
    blair = "Labour", "Blair"
    assert pair(ran["coefficients"], blair) == approx([0.95733362, 0.0741265318], rel=1e-5)
    assert pair(ran["marginal_effects"], blair) == approx([0.134263545, 0.00876160173], rel=1e-4)
    assert list(ran["tests"].loc["wald"][:2]) == approx([395.358275, 10], rel=1e-5)


def test_clustered_logit_equals_that_of_statsmodels():
    table = simulated()
    table.loc[0, "y"] = None
    ran = choice({"y": "y", "x": ["x", "2 * x", "d"], "cluster": "t"}, table)
    rows = table[1:].assign(const=1.0)
    options = {"groups": rows.t, "use_correction": False}
    fit = Logit(rows.y == "mid", rows[["const", "x", "d"]]).fit(
        disp=0, cov_type="cluster", cov_kwds=options
    )
    assert list(ran["coefficients"].std_error) == approx(list(fit.bse * np.sqrt(10 / 9)))
    assert list(ran["marginal_effects"].estimate) == approx(fit.get_margeff(dummy=True).margeff)
    assert {"few_clusters", "rows_dropped", "terms_dropped"} <= set(ran.warnings)
    assert (list(ran["dropped_rows"].n_rows), list(ran["dropped_terms"].index)) == ([1], ["2 * x"])
    assert "test_skipped" in choice({"y": "y", "x": ["x", "t"], "cluster": "d"}, table).warnings
    check_window("micro.choice", {"y": "y", "x": ["x"], "time": "t"}, table, end=2007)


@pytest.mark.parametrize("method", METHODS)
def test_a_weight_counts_as_so_many_rows(method):
    table = simulated(method)
    spec = {"y": "y", "x": ["x", "C(g)"], "method": method, "covariance": "classical"}
    weighted = choice(spec | {"weight": "w"}, table)
    repeated = choice(spec, table.loc[table.index.repeat(table.w)])
    for name in ("coefficients", "marginal_effects"):
        assert weighted[name].to_numpy() == approx(repeated[name].to_numpy(), rel=1e-5)
    assert weighted.summary["log_likelihood"] == approx(repeated.summary["log_likelihood"])


@pytest.mark.parametrize("method", METHODS)
def test_effects_are_changes_in_the_predictions(method):
    """On one row repeated, the error of a mean probability is also that of `fit.predict`."""
    table = simulated(method)
    ran = choice({"y": "y", "x": ["x", "d", "x^2", "x * d", "C(g)"], "method": method}, table)

    def predicted(**changes):
        return run("fit.predict", {}, table.assign(**changes), fit=ran)["predictions"]

    def means(**changes):
        return predicted(**changes).prediction.to_numpy().reshape(-1, len(table)).mean(axis=1)

    effects = ran["marginal_effects"].estimate.unstack()
    slope = (means(x=table.x + 1e-5) - means(x=table.x - 1e-5)) / 2e-5
    assert list(effects["x"]) == approx(slope, abs=1e-8)
    assert list(effects["d"]) == approx(means(d=1) - means(d=0))
    assert list(effects["C(g)[c]"]) == approx(means(g="c") - means(g="a"))
    rows = predicted()
    likelihood = rows.prediction.where(
        rows.observed == 1, 1 if "_" in method else 1 - rows.prediction
    )
    assert np.log(likelihood).sum() == approx(ran.summary["log_likelihood"])


@pytest.mark.parametrize("method", METHODS[2:])
def test_without_slopes_a_prediction_is_a_share_with_its_binomial_error(method):
    table = simulated(method)
    ran = choice({"y": "y", "x": [], "method": method, "covariance": "classical"}, table)
    rows = run("fit.predict", {}, table[:1], fit=ran)["predictions"]
    shares = table.y.value_counts(normalize=True).sort_index().to_numpy()
    assert list(rows.prediction) == approx(shares)
    assert list(rows.std_error) == approx(np.sqrt(shares * (1 - shares) / 300))
    assert (rows.ci_lower < rows.prediction).all()


def test_a_multinomial_effect_of_a_lone_dummy_is_a_difference_of_shares():
    table = simulated("multinomial_logit")
    spec = {"y": "y", "x": ["d"], "method": "multinomial_logit", "covariance": "classical"}
    shares = pd.crosstab(table.y, table.d, normalize="columns")
    errors = np.sqrt((shares * (1 - shares) / table.d.value_counts()).sum(axis=1))
    assert list(choice(spec, table)["marginal_effects"].std_error) == approx(list(errors))


@pytest.mark.parametrize("method", METHODS)
def test_separation_names_its_cause(method):
    table = simulated(method)
    rank = table.y.map({"low": 0, "mid": 1, "top": 2})
    table = table.assign(rare=(rank == 0) & (table.index < 9), tell=rank + table.w / 10)
    for cause in ("rare", "tell"):
        error = refused({"y": "y", "x": ["x", cause, "d"], "method": method}, table)
        assert (error.code, f"by '{cause}', so" in error.detail) == ("separation", True)


def test_a_far_out_row_is_no_separation_and_calendar_years_keep_their_digits():
    table = simulated()
    table.loc[0, ["x", "y"]] = 500, "mid"
    near = choice({"y": "y", "x": ["x", "t - 2004", "(t - 2004)^2"]}, table[1:])["coefficients"]
    far = choice({"y": "y", "x": ["x", "t", "t^2"]}, table)["coefficients"]
    assert list(far.estimate.iloc[[1, 3]]) == approx(list(near.estimate.iloc[[1, 3]]))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"y": "g"}, "has 3 values"),
        ({"y": "x > 99"}, "same value"),
        ({"levels": ["low", "high"]}, "'high'"),
        ({"y": "g", "method": "ordered_logit", "levels": ["a", "b"]}, "each value"),
        ({"covariance": "cluster"}, "go together"),
    ],
)
def test_refusals(change, cause):
    assert cause in refused({"y": "y", "x": ["x"]} | change, simulated()).detail


def test_blocks_of_rows_add_up(monkeypatch):
    spec = {"y": "y", "x": ["x", "d"], "method": "ordered_probit", "weight": "w"}
    whole = choice(spec, simulated("ordered_probit"))["coefficients"].to_numpy()
    monkeypatch.setattr("services.models.micro.likelihood._BLOCK_ROWS", 70)
    assert choice(spec, simulated("ordered_probit"))["coefficients"].to_numpy() == approx(whole)
