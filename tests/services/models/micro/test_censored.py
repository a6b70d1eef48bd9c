"""Figures on Mroz's data are from R's AER 1.2-10 and gretl 2022c."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import norm
from statsmodels.tools.numdiff import approx_fprime, approx_hess

from services.models.micro.likelihood import Likelihood
from tests.support.models import public_data, refusal, run
from tests.support.windows import check_window

censored, refused = partial(run, "micro.censored"), partial(refusal, "micro.censored")
WORK = ["nwifeinc", "educ", "exper", "exper^2", "age", "kidslt6", "kidsge6"]
WAGE = {"y": "log(wage)", "x": WORK[1:4], "selected": "inlf", "selection_x": WORK}
HECKMAN = {"y": "y", "x": ["x"], "selected": "s", "selection_x": ["x", "z"], "method": "heckman_ml"}


def pair(ran, *key):
    return list(ran["coefficients"].loc[key][:2])


def simulated(seed=0, n=400):
    x, z, u, v = np.random.default_rng(seed).normal(size=(4, n))
    s = (0.3 + 0.5 * x + z + 0.8 * u + 0.6 * v > 0).astype(int)
    return pd.DataFrame({"x": x, "z": z, "s": s, "y": 1 + x + 2 * u, "t": 2000 + np.arange(n) % 10})


def assert_maximizes(ran, rows, clusters):
    """The estimates, likelihood and sandwich of a log-likelihood that is written out plainly."""
    point = ran["coefficients"].estimate.to_numpy()
    scores = pd.DataFrame(approx_fprime(point, rows, centered=True)).groupby(clusters).sum()
    bread = np.linalg.inv(approx_hess(point, lambda p: rows(p).sum()))
    covariance = bread @ scores.T.dot(scores).to_numpy() @ bread * len(scores) / (len(scores) - 1)
    assert list(scores.sum()) == approx(0 * point, abs=1e-5)
    assert rows(point).sum() == approx(ran.summary["log_likelihood"])
    assert list(ran["coefficients"].std_error) == approx(np.sqrt(np.diag(covariance)), rel=1e-4)


def test_tobit_on_hours():
    spec = {"y": "hours", "x": WORK, "covariance": "classical"}
    ran = censored(spec, public_data("wooldridge", "mroz"))
    assert (ran.summary["n_left"], ran.summary["log_likelihood"]) == approx((325, -3819.09456))
    assert pair(ran, "outcome", "educ") == approx([80.6456057, 21.5832366])
    assert pair(ran, "error", "sigma_error") == approx([1122.02167, 41.5791042])
    assert "428 of 753" in " ".join(ran.findings)


def test_heckman_on_wages():
    mroz = public_data("wooldridge", "mroz")
    ran = censored(WAGE | {"method": "heckman_two_step"}, mroz)
    assert pair(ran, "outcome", "inverse_mills") == approx([0.0322618497, 0.133624642], rel=1e-5)
    assert pair(ran, "selection", "educ") == approx([0.130904733, 0.0252541957], rel=1e-5)
    assert (ran.summary["sigma_error"], ran.summary["rho"]) == approx((0.663629, 0.0486143), 1e-5)
    ran = censored(WAGE | {"method": "heckman_ml", "covariance": "classical"}, mroz)
    assert pair(ran, "error", "rho") == approx([0.0266069568, 0.147077935], rel=1e-4)
    assert ran["tests"].statistic.iloc[0] == approx(0.0321679258, rel=1e-4)
    assert "no evidence of selection bias" in ran.findings[-1]


def test_two_limits_and_their_prediction():
    table = simulated()
    ran = censored({"y": "y", "x": ["x"], "left": -1, "right": 3}, table)
    y, x = table.y.clip(-1, 3).to_numpy(), table.x.to_numpy()

    def rows(p):
        z = (y - p[0] - p[1] * x) / p[2]
        inside = norm.logpdf(z) - np.log(p[2])
        return np.select([y == -1, y == 3], [norm.logcdf(z), norm.logcdf(-z)], inside)

    assert_maximizes(ran, rows, np.arange(400))
    const, slope, sigma = ran["coefficients"].estimate
    mean = norm(const + slope * x[0], sigma).expect(lambda value: np.clip(value, -1, 3))
    assert run("fit.predict", {}, table[:1], fit=ran).summary["mean_prediction"] == approx(mean)


def test_strong_selection_with_clusters():
    table = simulated()
    ran = censored(HECKMAN | {"cluster": "t"}, table)
    x, z, s, y, t = table.to_numpy().T

    def rows(p):
        u, w = (y - p[0] - p[1] * x) / p[5], p[2] + p[3] * x + p[4] * z
        seen = norm.logcdf((w + p[6] * u) / np.sqrt(1 - p[6] ** 2)) + norm.logpdf(u) - np.log(p[5])
        return np.where(s == 1, seen, norm.logcdf(-w))

    assert_maximizes(ran, rows, t)
    assert "few_clusters" in ran.warnings
    assert "would be biased" in ran.findings[-1]
    const, slope = ran["coefficients"].estimate[:2]
    predicted = run("fit.predict", {}, table, fit=ran)["predictions"].prediction
    assert list(predicted) == approx(const + slope * x)


def test_two_step_errors_under_strong_selection():
    """The formula of Greene (2018), section 19.4.3, from the reported probit."""
    table = simulated()
    ran = censored(HECKMAN | {"method": "heckman_two_step"}, table)
    estimates, (sigma, rho) = ran["coefficients"], map(ran.summary.get, ("sigma_error", "rho"))
    z, seen = np.column_stack([np.ones(400), table.x, table.z]), table.s.to_numpy() == 1
    g = estimates.estimate["selection"].to_numpy()
    probit = -np.linalg.inv(approx_hess(g, lambda g: norm.logcdf((2 * seen - 1) * (z @ g)).sum()))
    z = z[seen]
    mills = norm.pdf(z @ g) / norm.cdf(z @ g)
    x, delta = np.column_stack([z[:, :2], mills]), mills * (mills + z @ g)
    cross, bread = x.T * delta @ z, np.linalg.inv(x.T @ x)
    meat = x.T * (1 - rho**2 * delta) @ x + rho**2 * cross @ probit @ cross.T
    errors = sigma * np.sqrt(np.diag(bread @ meat @ bread))
    assert list(estimates.std_error["outcome"]) == approx(errors, rel=1e-5)


def test_only_selected_rows_need_an_outcome():
    table = simulated()
    table.loc[(table.s == 0) | (table.index == table.s.idxmax()), "y"] = np.nan
    ran = censored(HECKMAN | {"x": ["x", "z", "x + z"]}, table)
    assert (ran.summary["n_obs"], list(ran["dropped_rows"].n_rows)) == (399, [1])
    assert list(ran["dropped_terms"].index) == ["x + z"]
    assert {"no_exclusion", "rows_dropped", "terms_dropped"} <= set(ran.warnings)
    check_window("micro.censored", HECKMAN | {"time": "t"}, table, end=2007)


def test_no_maximum_is_claimed_at_a_correlation_of_one(monkeypatch):
    table = simulated().eval("s = z + y - x > 1")
    assert refused(HECKMAN, table).code == "not_converged"
    two_step = HECKMAN | {"method": "heckman_two_step", "y": "y + 9 * exp(-z)"}
    assert "parameter_at_bound" in censored(two_step, table).warnings
    outcomes, maximize = iter([{}, {}, {"converged": False, "value": 9}]), Likelihood.maximize
    monkeypatch.setattr(Likelihood, "maximize", lambda *a: replace(maximize(*a), **next(outcomes)))
    assert "local maximum" in censored(HECKMAN, simulated()).warnings["not_converged"]


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ({"y": "y", "x": ["x", "y < -2"]}, "by 'y < -2'"),
        ({"y": "y", "x": ["x"], "left": 99}, "Every value"),
        ({"y": "2 * x", "x": ["x"], "left": None}, "exactly"),
        (HECKMAN | {"selected": "2 * s"}, "must be 0 or 1"),
        (HECKMAN | {"selected": "x < 99"}, "0 in others"),
        (HECKMAN | {"left": 1}, "no effect"),
        (HECKMAN | {"method": "heckman_two_step", "cluster": "t"}, "only the `covariance`"),
    ],
)
def test_refusals(spec, cause):
    assert cause in refused(spec, simulated()).detail
