import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize

from tests.support.demand import (
    GOODS,
    NAMES,
    PRICES,
    SPENDING,
    assert_obeys_theory,
    assert_same,
    yearly_budgets,
)
from tests.support.models import refusal, run

YEARS = yearly_budgets()
RELATIVE = {"method": "relative", "blocks": [["food", "other"]]}
TABLES = ["coefficients", "expenditure_elasticities", "price_elasticities"]


def rotterdam(table=YEARS, **options):
    return run("demand.rotterdam", {"goods": GOODS, "time": "year"} | options, table)


def divisia():
    shares = YEARS[SPENDING].div(YEARS[SPENDING].sum(axis=1), axis=0).rolling(2).mean()[1:]
    prices, spending = (np.diff(np.log(YEARS[c]), axis=0) for c in (PRICES, SPENDING))
    return shares.to_numpy(), prices, shares.to_numpy() * (spending - prices)


@pytest.mark.parametrize("good", ["food", "other"])
def test_under_homogeneity_each_equation_is_least_squares(good):
    _, prices, y = divisia()
    x = np.column_stack([prices[:, :3] - prices[:, 3:], y.sum(axis=1), np.ones(len(y))])
    peer = sm.OLS(y[:, NAMES.index(good)], x).fit()
    ran = rotterdam(YEARS[::-1], small_sample=True, deterministic="constant")
    ours = ran["coefficients"].xs(good).drop("price:other")
    expected = np.column_stack([peer.params, peer.bse, peer.pvalues])
    np.testing.assert_allclose(ours[["estimate", "std_error", "p_value"]], expected)
    fit = [peer.rsquared, peer.scale**0.5, sm.stats.durbin_watson(peer.resid)]
    np.testing.assert_allclose(ran["equations"].loc[good], fit)


@pytest.mark.parametrize("form", [{"impose": "symmetry"}, RELATIVE], ids=str)
def test_theory_holds_whatever_the_order_of_goods_and_the_units_of_prices(form):
    ran = rotterdam(**form)
    slutsky = assert_obeys_theory(ran)
    np.testing.assert_allclose(slutsky, slutsky.T)
    other = rotterdam(YEARS.assign(p_fuel=YEARS["p_fuel"] * 1e4), goods=GOODS[::-1], **form)
    assert_same(ran, other, TABLES)


def test_relative_prices_maximize_the_likelihood():
    _, prices, y = divisia()

    def log_determinant(parameters):
        phi, link, *mu = parameters
        mu = np.append(mu, 1 - sum(mu))
        nu = np.diag(phi * mu) - link * np.outer([1, 0, 0, -1], [1, 0, 0, -1])
        errors = y - np.outer(y.sum(axis=1), mu) - prices @ (nu - phi * np.outer(mu, mu))
        return np.linalg.slogdet(errors[:, :3].T @ errors[:, :3])[1]

    best = optimize.minimize(log_determinant, [-1, 0, 0.25, 0.25, 0.25], tol=1e-9).x
    ran = rotterdam(**RELATIVE)
    link = ran["relative_prices"].loc[("other", "food"), "estimate"]
    np.testing.assert_allclose([ran["flexibility"]["estimate"].item(), link], best[:2], atol=1e-5)
    assert ran["flexibility"]["ci_lower"].item() < -0.5 < ran["flexibility"]["ci_upper"].item()
    assert ran["tests"].loc["block_independence_lr", "df"] == 6 - 2


def test_blocks_need_fewer_periods_than_the_absolute_system():
    ran = rotterdam(YEARS[:7], method="relative")
    assert ran.summary["converged"]
    assert "block_independence_lr" in ran.warnings["test_skipped"]


def test_the_rest_is_recovered_from_the_total_and_the_general_price():
    shares, prices, _ = divisia()
    general = np.exp(np.append(0, (shares * prices).sum(axis=1).cumsum()))
    table = YEARS.assign(total=YEARS[SPENDING].sum(axis=1), cpi=general)
    derived = rotterdam(table, goods=GOODS[:3], total="total", general_price="cpi")
    assert_same(derived, rotterdam(goods=[*GOODS[:3], GOODS[3] | {"name": "rest"}]), TABLES)


def test_survey_rows_are_classed_and_averaged_within_each_period():
    rows = YEARS.loc[YEARS.index.repeat(4)].assign(weight=[2, 1, 1, 1] * 40)
    factors = (
        np.random.default_rng(0).uniform(1, 1.1, (160, 4)) * np.tile([1, 2, 3, 4], 40)[:, None]
    )
    rows[SPENDING] *= factors
    classes = {"variable": "x_food", "quantiles": [0.4]}
    ran = rotterdam(rows, weight="weight", classes=classes)
    assert "160 rows" in ran.warnings["rows_averaged"]
    repeated = rows.iloc[np.arange(160).repeat(rows["weight"])]
    assert_same(ran, rotterdam(repeated, classes=classes), TABLES)
    poor = ran["coefficients"].xs(("class", "1"), level=["by", "group"])
    pd.testing.assert_frame_equal(poor, rotterdam(rows[::4])["coefficients"])


def test_clusters_of_one_period_give_robust_errors():
    clustered, robust = rotterdam(cluster="year"), rotterdam(covariance="robust")
    ratio = clustered["coefficients"]["std_error"] / robust["coefficients"]["std_error"]
    np.testing.assert_allclose(ratio, (39 / 38) ** 0.5)


@pytest.mark.parametrize(
    ("table", "options", "named"),
    [
        (YEARS.drop(10), {}, "between '1959' and '1961'"),
        (YEARS.assign(x_rent=YEARS["x_rent"] * (YEARS.index != 3)), {}, "'rent' is not positive"),
        (YEARS.assign(p_fuel=YEARS["x_fuel"]), {}, "quantity of 'fuel' never varies"),
        (YEARS[:1], {}, "one period"),
        (YEARS[:5], {}, "too few"),
        (YEARS, {"total": "x_food", "general_price": "p_food"}, "'rest' is not positive"),
        (YEARS, {"general_price": "p_food"}, "`total`"),
        (YEARS, {"method": "relative", "blocks": [NAMES]}, "two `blocks`"),
        (YEARS, {"method": "relative", "blocks": [["food", "tea"]]}, "'tea'"),
        (YEARS, {"blocks": [NAMES[:2]]}, "'relative'"),
        (pd.concat([YEARS.assign(c=1), YEARS.assign(c=2)]), {"cluster": "c"}, "rows of a period"),
    ],
)
def test_bad_input_is_refused_by_name(table, options, named):
    spec = {"goods": GOODS, "time": "year"} | options
    assert named in refusal("demand.rotterdam", spec, table).detail
