import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox

from services.models.core.estimation.kept import KeptEstimates
from tests.support.models import public_data, refusal, run

MODEL = "volatility.garch"
FTSE = {"y": "FTSE", "transform": "log_return_pct"}
# The errors of the DM/GBP benchmark of Fiorentini, Calzolari and Panattoni (1996).
BENCHMARK = {
    "classical": [0.00846212, 0.00285271, 0.0265228, 0.0335527],
    "robust": [0.00918935, 0.00649319, 0.0535317, 0.0724614],
    "opg": [0.00843359, 0.00132298, 0.0139737, 0.0165604],
}


@pytest.mark.parametrize("covariance", BENCHMARK)
def test_the_published_benchmark(covariance):
    returns = {"r": public_data("AER", "MarkPound").iloc[:, -1]}
    result = run(MODEL, {"y": "r", "covariance": covariance}, returns)
    assert_allclose(
        result["coefficients"].estimate, [-0.00619041, 0.0107613, 0.153134, 0.805974], 1e-5
    )
    assert_allclose(result["coefficients"].std_error, BENCHMARK[covariance], 1e-4)
    assert [result.summary["log_likelihood"], result.summary["converged"]] == approx(
        [-1106.60788, 1]
    )
    persistence = 0.153134 + 0.805974
    implied = [persistence, np.log(0.5) / np.log(persistence), 0.0107613 / (1 - persistence)]
    names = ["persistence", "half_life", "unconditional_variance"]
    assert [result.summary[name] for name in names] == approx(implied, 1e-4)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (
            {"variance": "gjr", "distribution": "t", "ar": 1},
            {"o": 1, "dist": "t", "mean": "AR", "lags": 1},
        ),
        (
            {"variance": "egarch", "distribution": "skew_t"},
            {"vol": "EGARCH", "o": 1, "dist": "skewt"},
        ),
        ({"arch_lags": 3, "garch_lags": 0}, {"p": 3, "q": 0}),
    ],
)
def test_estimates_and_forecasts_equal_the_arch_package(stocks, ours, theirs):
    result = run(MODEL, FTSE | ours | {"initial_variance": "backcast", "forecast": 4}, stocks)
    peer = arch_model(100 * np.diff(np.log(stocks.FTSE)), **theirs).fit(disp="off", tol=1e-10)
    assert result.summary["log_likelihood"] == approx(peer.loglikelihood, abs=1e-3)
    assert_allclose(result["coefficients"].estimate, peer.params, 2e-3, 2e-4)
    steps = 1 if ours.get("variance") == "egarch" else 4
    ahead = peer.forecast(horizon=steps)
    assert_allclose(result["forecast"].variance[:steps], ahead.residual_variance.iloc[-1], 1e-3)
    assert_allclose(result["forecast"]["mean"][:steps], ahead.mean.iloc[-1], atol=2e-4)


def test_figarch_finds_a_higher_peak_than_the_arch_package(stocks):
    spec = FTSE | {"variance": "figarch", "arch_lags": 0, "initial_variance": "backcast"}
    peer = arch_model(100 * np.diff(np.log(stocks.FTSE)), vol="FIGARCH", p=0, q=1).fit(disp="off")
    summary = run(MODEL, spec, stocks).summary
    assert summary["log_likelihood"] >= peer.loglikelihood - 1e-6
    assert summary["n_starts_agreeing"] < summary["n_starts"]


@pytest.mark.parametrize("variance", ["garch", "gjr", "igarch", "egarch", "figarch"])
def test_no_result_depends_on_units(stocks, variance):
    table = 100 * np.log(stocks).diff()[1:900]
    spec = {"y": "FTSE", "variance": variance, "distribution": "t", "ma": 1, "x": ["CAC"]}
    spec |= {"breaks": [400], "variance_x": ["lag(DAX)^2"]}
    plain = run(MODEL, spec, table)
    small = run(MODEL, spec, table.assign(FTSE=table.FTSE / 1e5, CAC=table.CAC * 1e6))
    assert [plain.summary["converged"], small.summary["converged"]] == [True, True]
    assert_allclose(small["series"].variance * 1e10, plain["series"].variance, 1e-3)
    dynamic = plain["coefficients"].drop(["omega"], level="term").index
    assert_allclose(*(r["coefficients"].statistic[dynamic] for r in (small, plain)), 0.01, 0.01)


def test_errors_survive_a_cubic_in_the_year(stocks):
    spec = FTSE | {"x": ["t", "t^2", "t^3"], "variance_x": ["t", "t^2"], "ar": 1, "ma": 1}
    spec |= {"forecast": 0, "variance": "gjr"}
    years = np.linspace(-20, 20, 900)
    raw, centred = (run(MODEL, spec, stocks[:900].assign(t=years + shift)) for shift in (2000, 0))
    assert raw.summary["converged"]
    assert raw.summary["log_likelihood"] == approx(centred.summary["log_likelihood"])
    same = [("mean", "t^3"), ("mean", "ar1"), ("variance", "t^2"), ("variance", "beta1")]
    assert_allclose(raw["coefficients"].loc[same], centred["coefficients"].loc[same], 1e-3, 1e-9)
    kept = KeptEstimates.read(raw.result.kept)
    assert kept.names == [":".join(keys) for keys in raw["coefficients"].index]
    assert_allclose(np.linalg.norm(kept.factor, axis=1), raw["coefficients"].std_error.fillna(0))


def test_jumps_are_replaced_breaks_dated_and_the_residuals_tested():
    y = np.random.default_rng(4).normal(size=600) * np.repeat([1, 3], 300)
    y[99] = 12
    table = {"day": np.arange(1001, 1601), "y": y}
    spec = {"y": "y", "time": "day", "jumps": "filter", "breaks": "kappa2", "ar": 1}
    result = run(MODEL, spec, table)
    jump, series = result["jumps"].loc[1100], result["series"]
    assert [jump.position, jump.value, jump.filtered] == [100, 12, series.value[1100]]
    assert jump.statistic == approx(12, 0.25)
    found = result["breaks"].loc[1]
    assert found.time == 1000 + found.position
    assert found.position == approx(300, 0.05)
    assert "breaks_estimated" in result.warnings
    z, tests = series.standardized, result["tests"]
    assert_allclose(z, series.residual / np.sqrt(series.variance))
    peer = acorr_ljungbox(z, [12], model_df=1).loc[12]
    assert tests.loc["ljung_box", ["statistic", "p_value"]].tolist() == approx(peer.tolist())
    assert tests.statistic.ljung_box_squared == approx(acorr_ljungbox(z**2, [12]).lb_stat[12])
    assert tests.statistic.jarque_bera == approx(stats.jarque_bera(z).statistic)


def test_a_chaotic_egarch_is_not_called_converged(stocks):
    spec = {"y": "FTSE", "variance": "egarch", "distribution": "t", "ma": 1, "x": ["CAC"]}
    spec |= {"breaks": [400], "variance_x": ["abs(DAX)"]}
    result = run(MODEL, spec, 100 * np.log(stocks).diff()[1:900])
    assert result["coefficients"].estimate["variance", "alpha1"] < 0
    assert "not_converged" in result.warnings
    assert not result.summary["converged"]


def test_an_estimate_on_a_bound_has_no_error(stocks):
    result = run(MODEL, FTSE | {"arch_lags": 2, "y": "DAX", "garch_lags": 2}, stocks)
    table = result["coefficients"].loc["variance"]
    assert (table.estimate == 0).any()
    assert table.std_error.isna().equals(table.estimate == 0)
    assert "parameter_at_bound" in result.warnings


def test_forecasts_read_the_future_and_keep_the_last_regime(stocks):
    spec = FTSE | {"x": ["lag(event)"], "variance_x": ["event"], "breaks": [900], "forecast": 2}
    table = stocks.assign(event=1 * (np.arange(len(stocks)) % 5 == 4))
    assert "no_forecast" in run(MODEL, spec, table).warnings
    result = run(MODEL, spec, table, future={"event": [0, 1]})
    mean, own = (result["coefficients"].estimate[part] for part in ("mean", "variance"))
    first, second = result["forecast"].variance
    assert result["forecast"]["mean"].tolist() == approx([mean.sum(), mean.const])
    assert second == approx(own.omega + own.break1 + own.event + (own.alpha1 + own.beta1) * first)


def test_a_factor_gives_dummies_in_both_equations_and_in_the_forecast(stocks):
    table, future = stocks.assign(day=np.resize(["a", "b", "c"], len(stocks))), {"day": ["c", "a"]}
    factor, typed = (
        run(MODEL, FTSE | {"x": x, "variance_x": x, "forecast": 2}, table, future=future)
        for x in (["C(day)"], ["day == 'b'", "day == 'c'"])
    )
    assert ("variance", "C(day)[c]") in factor["coefficients"].index
    assert_allclose(factor["coefficients"], typed["coefficients"])
    assert_allclose(factor["forecast"], typed["forecast"])


def test_simulated_egarch_forecasts_agree_with_the_arch_package(stocks):
    spec = FTSE | {"variance": "egarch", "initial_variance": "backcast"}
    peer = arch_model(100 * np.diff(np.log(stocks.FTSE)), vol="EGARCH", o=1).fit(disp="off")
    draws = np.random.default_rng(0).standard_normal
    ahead = peer.forecast(horizon=10, method="simulation", simulations=50_000, rng=draws)
    assert_allclose(run(MODEL, spec, stocks)["forecast"].variance, ahead.variance.iloc[-1], 0.01)


@pytest.mark.parametrize(
    ("frequency", "rule"), [("weekly", "W-FRI"), ("monthly", "ME")], ids=["weekly", "monthly"]
)
def test_a_frequency_keeps_the_last_price(stocks, frequency, rule):
    prices = stocks.FTSE.set_axis(pd.bdate_range("1991-07-01", periods=len(stocks)))
    prices[::7] = np.nan
    table = {"date": prices.index.strftime("%Y-%m-%d"), "FTSE": prices.to_numpy()}
    series = run(MODEL, FTSE | {"time": "date", "frequency": frequency}, table)["series"]
    expected = 100 * np.log(prices.resample(rule).last()).diff()[1:]
    assert series.index.tolist() == expected.index.strftime("%Y-%m-%d").tolist()
    assert_allclose(series.value, expected, atol=1e-10)


def test_a_mistyped_price_is_pointed_out(stocks):
    stocks.loc[99, "FTSE"] /= 10
    result = run(MODEL, FTSE | {"transform": "simple_return_pct"}, stocks)
    assert "'100'" in result.warnings["spike_reversal"]


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ({"y": "FTSE - 3000"}, "'FTSE - 3000' is a price that is not positive"),
        ({"y": "FTSE/FTSE"}, "is constant"),
        ({"x": ["DAX", "2*DAX"]}, "'2*DAX' is constant or collinear"),
        ({"time": "CAC"}, "repeat a period"),
        ({"breaks": [5000]}, "does not lie inside"),
        ({"frequency": "weekly"}, "column of dates"),
        ({"truncation": 50}, "no effect"),
        ({"variance": "igarch", "arch_lags": 2}, "order (1,1)"),
    ],
)
def test_refusals(stocks, spec, words):
    assert words in refusal(MODEL, FTSE | spec, stocks).detail
