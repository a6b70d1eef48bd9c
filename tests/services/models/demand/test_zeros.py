"""Zero purchases and the compensating variation, on systems with planted parameters."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from tests.support.models import refusal, run

NAMES = ["fish", "bread", "other"]
A, B = np.array([0.2, 0.3, 0.5]), np.array([0.03, -0.04, 0.01])
G = np.array([[0.05, -0.01, -0.04], [-0.01, 0.06, -0.05], [-0.04, -0.05, 0.09]])
DENSITY = 0.015
SPEC = {
    "goods": [{"name": x, "price": f"p_{x}", "spending": x} for x in NAMES],
    "scale_prices": False,
}
CORRECTED = SPEC | {"zeros": "shonkwiler_yen", "selection": ["coast"]}


def planted(log_prices, real, coast):
    """The latent shares, and the probit's index for fish."""
    index = -0.1 - 0.8 * (log_prices[:, 0] - log_prices[:, 2]) + 0.6 * real + 0.9 * coast
    return A + log_prices @ G + np.outer(real, B), index


def survey(n, seed=0):
    """About half buy no fish, and a taste for it raises both the chance and the amount."""
    rng = np.random.default_rng(seed)
    log_prices, real = rng.normal(0, 0.2, (n, 3)), rng.normal(0, 0.5, n)
    coast, taste = rng.normal(size=(2, n))
    shares, index = planted(log_prices, real, coast)
    shares[:, 0] = (shares[:, 0] + DENSITY * taste) * (index + taste > 0)
    shares[:, 1] += rng.normal(0, 0.02, n)
    shares[:, 2] = 1 - shares[:, :2].sum(axis=1)
    spending = shares * np.exp(real + log_prices @ shares.mean(axis=0))[:, None]
    columns = [*NAMES, *(f"p_{x}" for x in NAMES)]
    table = pd.DataFrame(np.hstack([spending, np.exp(log_prices)]), columns=columns)
    return table.assign(real=real, coast=coast, psu=np.arange(n) // 5, w=rng.uniform(1, 2, n))


def expected_fish(table, by_real=0.0, by_price=0.0):
    log_prices = np.log(table.filter(like="p_").to_numpy()) + np.array([by_price, 0, 0])
    shares, t = planted(log_prices, table.real.to_numpy() + by_real, table.coast.to_numpy())
    return np.mean(stats.norm.cdf(t) * shares[:, 0] + DENSITY * stats.norm.pdf(t))


def test_the_correction_recovers_what_was_planted_and_ignoring_zeros_does_not():
    table = survey(12_000)
    ran, naive = run("demand.aids", CORRECTED, table), run("demand.aids", SPEC, table)
    truth = np.column_stack([G, A, B, [DENSITY, 0, 0]]).ravel()
    found = ran["coefficients"]
    assert (abs(found.estimate - truth) <= 3 * found.std_error + 1e-12).all()
    assert found.std_error.max() < 0.01
    assert abs(naive["coefficients"].estimate["fish", "const"] - A[0]) > 0.05
    assert "zero_shares" in naive.warnings
    assert "zero_shares" not in ran.warnings
    w = ran["shares"]["mean"]["fish"]
    by_real = (expected_fish(table, by_real=1e-5) - expected_fish(table)) / 1e-5
    by_price = (expected_fish(table, by_price=1e-5) - expected_fish(table)) / 1e-5
    for row, value in (
        (ran["expenditure_elasticities"].loc["fish"], 1 + by_real / w),
        (ran["price_elasticities"].loc["marshallian", "fish", "fish"], by_price / w - by_real - 1),
    ):
        assert abs(row.estimate - value) < 3 * row.std_error < 0.15


def test_the_first_step_is_the_probit_of_statsmodels():
    table = survey(1_500)
    ours = run("demand.aids", CORRECTED, table)["purchases"].loc["fish"]
    relative = np.log(table[["p_fish", "p_bread"]].div(table.p_other, axis=0))
    q = relative.assign(const=1, real=table.real, coast=table.coast)
    peer = sm.Probit(table.fish > 0, q).fit(disp=0, cov_type="HC0")
    np.testing.assert_allclose(ours.estimate, peer.params, rtol=1e-6)
    np.testing.assert_allclose(ours.std_error, peer.bse, rtol=1e-6)


def test_without_zeros_the_correction_changes_nothing():
    table = survey(1_500).query("fish > 0").assign(half=lambda t: t.psu % 2)
    options = {"weight": "w", "cluster": "psu", "by": ["half"]}
    ran, plain = (run("demand.aids", spec | options, table) for spec in (CORRECTED, SPEC))
    for name in ("expenditure_elasticities", "price_elasticities"):
        columns = ["estimate", "std_error"]
        np.testing.assert_allclose(ran[name][columns], plain[name][columns], rtol=1e-6)


def test_what_the_correction_cannot_do_is_refused():
    table = survey(300)
    assert "'linear'" in refusal("demand.aids", CORRECTED | {"method": "translog"}, table).detail
    assert (
        "'fish' has no maximum"
        in refusal("demand.aids", CORRECTED | {"selection": ["fish > 0"]}, table).detail
    )


@pytest.mark.slow
def test_the_errors_of_both_steps_match_the_spread_of_the_estimates():
    spec = CORRECTED | {"weight": "w"}
    rows = []
    for seed in range(200):
        ran = run("demand.aids", spec, survey(800, seed))
        rows.append(ran["coefficients"].loc["fish"][["estimate", "std_error"]].to_numpy().tolist())
        rows[-1].append(
            ran["price_elasticities"]
            .loc["marshallian", "fish", "bread"][["estimate", "std_error"]]
            .tolist()
        )
    estimates, errors = np.array(rows).T
    np.testing.assert_allclose(errors.mean(axis=1), estimates.std(axis=1), rtol=0.15)


@pytest.mark.parametrize("method", ["linear", "translog"])
def test_the_compensating_variation_is_that_of_the_planted_cost_function(method):
    def log_index(log_prices):
        return log_prices @ A + (log_prices @ G * log_prices).sum(axis=-1) / 2

    rng = np.random.default_rng(1)
    log_prices, real = rng.normal(0, 0.05, (4_000, 3)), rng.normal(0, 0.05, 4_000)
    log_prices, real = log_prices - log_prices.mean(axis=0), real - real.mean()
    noise = rng.normal(0, 0.001, (4_000, 3))
    shares = A + log_prices @ G + np.outer(real, B) + noise - noise.mean(axis=1, keepdims=True)
    spending = shares * np.exp(real + log_index(log_prices))[:, None]
    table = pd.DataFrame(
        np.hstack([spending, np.exp(log_prices)]), columns=[*NAMES, *(f"p_{x}" for x in NAMES)]
    )
    scenarios = [{"name": "fish", "prices": {"fish": 1, "bread": -0.2}}]
    scenarios.append({"name": "all", "prices": dict.fromkeys(NAMES, 0.1)})
    ran = run("demand.aids", SPEC | {"method": method, "price_scenarios": scenarios}, table)
    fish, inflation = (ran["compensating_variation"].loc[name] for name in ("fish", "all"))
    change = np.log([2, 0.8, 1])
    assert fish.estimate == pytest.approx(np.expm1(log_index(change)), abs=3e-4)
    assert fish.first_order == pytest.approx(0.2 - 0.2 * 0.3, abs=1e-4)
    assert fish.amount == pytest.approx(fish.estimate * spending.sum(axis=1).mean())
    assert fish.ci_lower < fish.estimate < fish.ci_upper < fish.estimate + 3e-4
    assert (inflation.estimate, inflation.std_error) == pytest.approx((0.1, 0), abs=1e-9)
    assert f"change by {100 * fish.estimate:.1f}"[:12] in ran.findings[0]
