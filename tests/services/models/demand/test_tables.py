"""The tables that describe a fit, each against a direct calculation, and every warning."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats

from services.models.core.estimation.kept import KeptEstimates
from tests.support.demand import GOODS, NAMES, PRICES, SPENDING, households, yearly_budgets
from tests.support.models import run
from tests.support.windows import check_window

SURVEY, YEARS = households(120).assign(year=1900 + np.arange(120)), yearly_budgets()
SHARES = SURVEY[SPENDING].div(SURVEY.budget, axis=0)
EQUATIONS = [{"name": name, "y": f"x_{name}", "x": [f"p_{name}"]} for name in NAMES[:2]]
JOBS = {
    "demand.aids": ({"goods": GOODS, "time": "year", "x": ["size"]}, SURVEY),
    "demand.rotterdam": ({"goods": GOODS, "time": "year", "impose": "symmetry"}, YEARS),
    "demand.sur": ({"equations": EQUATIONS, "time": "year"}, SURVEY),
}


def job(model, table=None, **options):
    spec, usual = JOBS[model]
    return run(model, spec | options, usual if table is None else table)


@pytest.mark.parametrize("index", ["laspeyres", "tornqvist"])
def test_without_restrictions_a_share_equation_is_least_squares(index):
    ran = job(
        "demand.aids", impose="none", small_sample=True, price_index=index, energy_good="food"
    )
    log_prices, w = np.log(SURVEY[PRICES] / SURVEY[PRICES].mean()), SHARES.mean().to_numpy()
    weights = w if index == "laspeyres" else (w + SHARES.to_numpy()) / 2
    real = np.log(SURVEY.budget) - (weights * log_prices).sum(axis=1)
    x = log_prices.assign(const=1, real=real, size=SURVEY["size"])
    fits = [sm.OLS(SHARES[column], x).fit() for column in SPENDING]
    food = fits[0]
    assert_allclose(ran["coefficients"].xs("food").iloc[:, :2].T, [food.params, food.bse])
    fit = [[f.rsquared, f.scale**0.5, sm.stats.durbin_watson(f.resid)] for f in fits]
    assert_allclose(ran["equations"], fit)

    def derived(**slopes):
        return food.t_test(pd.Series(slopes).reindex(x.columns, fill_value=0)).sd.item()

    budget = ran["expenditure_elasticities"].loc["food"]
    assert [budget.estimate, budget.std_error] == approx(
        [1 + food.params.real / w[0], derived(real=1 / w[0])]
    )
    assert budget["type"] == "necessity"
    rebound = [1 - food.params.p_food / w[0] + food.params.real, derived(p_food=1 / w[0], real=-1)]
    assert [ran.summary["rebound"], ran.summary["rebound_std_error"]] == approx(rebound)
    effects = ran["rebound"][["efficiency_elasticity", "energy_saving"]].iloc[0]
    assert effects.tolist() == approx([rebound[0] - 1, 1 - rebound[0]])
    cross = ran["price_elasticities"].xs(("hicksian", "food", "fuel"))
    assert [cross.estimate, cross.std_error] == approx(
        [food.params.p_fuel / w[0] + w[1], derived(p_fuel=1 / w[0])]
    )
    assert cross["type"] == "substitute"

    residuals = np.column_stack([f.resid for f in fits[:3]])
    sums = np.array([f.params[PRICES].sum() for f in fits[:3]])
    spread = food.normalized_cov_params.loc[PRICES, PRICES].to_numpy().sum()
    wald = sums @ np.linalg.solve(residuals.T @ residuals / food.df_resid * spread, sums)
    assert ran["tests"].statistic["homogeneity"] == approx(wald)
    ratio = 120 * np.log(1 + wald / food.df_resid)
    assert ran["tests"].statistic["homogeneity_lr"] == approx(ratio)


def test_shares_are_described_as_pandas_does():
    expected = SHARES.agg(["mean", "median", "min", "max", "std"]).T.assign(zeros=0)
    assert_allclose(job("demand.aids")["shares"], expected)


@pytest.mark.parametrize("model", list(JOBS)[:2])
def test_the_slutsky_matrix_is_that_of_the_compensated_elasticities(model):
    ran = job(model)
    hicksian = ran["price_elasticities"].estimate.xs("hicksian").to_numpy().reshape(4, 4)
    slutsky = ran["expenditure_elasticities"][["mean_share"]].to_numpy() * hicksian
    expected = np.sort(np.linalg.eigvals(slutsky).real)[::-1]
    assert_allclose(ran["slutsky"].eigenvalue, expected, atol=1e-12)
    assert ran["groups"].n_obs.item() == {"demand.aids": 120, "demand.rotterdam": 39}[model]
    assert not {"not_concave", "positive_own_price"} & set(ran.warnings)


@pytest.mark.parametrize("model", list(JOBS)[:2])
def test_demand_that_rises_with_its_price_is_pointed_out(model):
    table = JOBS[model][1]
    ran = job(model, table.assign(x_fuel=table.x_fuel * table.p_fuel**1.5))
    assert "'fuel'" in ran.warnings["positive_own_price"]
    assert f"{ran['slutsky'].eigenvalue[1]:.3g}" in ran.warnings["not_concave"]


def test_the_residual_covariance_and_its_test():
    ran = job("demand.sur", method="ols")
    x = [sm.add_constant(SURVEY[price]) for price in PRICES]
    residuals = np.array([sm.OLS(SURVEY[SPENDING[i]], x[i]).fit().resid for i in range(2)])
    expected = [np.cov(residuals, ddof=0).ravel(), np.corrcoef(residuals).ravel()]
    assert_allclose(ran["residual_covariance"].T, expected)
    statistic = 120 * expected[1][1] ** 2
    test = ran["tests"].loc["diagonal_covariance"]
    assert [test.statistic, test.p_value] == approx([statistic, stats.chi2(1).sf(statistic)])


@pytest.mark.parametrize("model", JOBS)
def test_start_and_end_cut_the_sample(model):
    spec, table = JOBS[model]
    check_window(model, spec | ({"method": "translog"} if "x" in spec else {}), table, end=1980)


def test_five_yearly_budgets_need_their_step():
    ran = job("demand.rotterdam", YEARS.assign(year=5 * YEARS.year - 8000), time_step=5)
    assert_allclose(ran["coefficients"], job("demand.rotterdam")["coefficients"])


@pytest.mark.parametrize("model", JOBS)
def test_a_small_or_unsettled_fit_says_so(model, monkeypatch):
    monkeypatch.setattr("services.models.demand.estimator.MOST_ROUNDS", 1)
    ran = job(model, JOBS[model][1][:16], cluster="year")
    assert not ran.summary["converged"]
    assert {"not_converged", "few_observations", "few_clusters"} <= set(ran.warnings)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("demand.sur", {"covariance": "robust", "small_sample": True}),
        ("demand.aids", {"method": "translog", "by": ["area"]}),
        ("demand.aids", {"group_fit": "interacted", "by": ["area"], "cluster": "village"}),
        ("demand.rotterdam", {"method": "relative"}),
    ],
)
def test_what_is_kept_gives_back_the_table_of_coefficients(model, options):
    ran = job(model, **options)
    kept, table = KeptEstimates.read(ran.result.kept), ran["coefficients"]
    assert kept.names == [":".join(keys) for keys in table.index]
    again = kept.take(range(len(table))).table(0.95)
    for column in table:
        assert_allclose(again[column], table[column], rtol=1e-8)


def test_the_kept_covariance_reaches_across_equations():
    ran = job("demand.sur", hypotheses={"same": ["food[p_food] = fuel[p_fuel]"]})
    slopes = KeptEstimates.read(ran.result.kept).take([1, 3])
    wald = slopes.restriction_wald(-np.diff(slopes.values), np.array([[1.0, -1.0]]))
    assert wald == approx(ran["tests"].statistic["same"])


def test_classes_are_labelled_by_their_ranges():
    by_cuts = job("demand.aids", classes={"variable": "size", "cuts": [3, 5]}).result.labels
    assert by_cuts == {"class:1": "size < 3", "class:2": "3 ≤ size < 5", "class:3": "size ≥ 5"}
    by_rank = job("demand.aids", classes={"variable": "budget", "quantiles": [0.4]}).result.labels
    assert by_rank == {"class:1": "budget: 0–40%", "class:2": "budget: 40–100%"}
