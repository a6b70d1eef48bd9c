import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import signal, stats

from services.models.core.contract.context import Context
from services.models.volatility.breaks import icss
from services.models.volatility.breaks.jumps import critical_value
from services.models.volatility.breaks.memory import long_memory
from services.models.volatility.breaks.spec import BreaksSpec
from tests.support.models import refusal, run

MODEL = "volatility.breaks"


def test_planted_jumps_are_found_in_any_units():
    y = np.random.default_rng(0).normal(size=900) * np.repeat([1, 2, 1], 300)
    y[[99, 749]] = 9, -9
    plain, small = (run(MODEL, {"y": term}, {"y": y}) for term in ("y", "y/1e6 + 1"))
    assert {100, 750} <= set(plain["jumps"].position)
    assert small["breaks"].equals(plain["breaks"])
    assert_allclose(small["series"].statistic, plain["series"].statistic, atol=1e-3)


def test_the_search_mostly_finds_just_the_planted_breaks():
    samples = np.random.default_rng(0).normal(size=(100, 900)) * np.repeat([1, 2, 1], 300)
    searches = [icss.search(y**2, "kappa2", BreaksSpec(y="y"), Context()) for y in samples]
    pairs = np.array([found for found in searches if len(found) == 2])
    assert len(pairs) >= 85  # Each of three regimes has a chance of 5% to show a false break.
    assert np.median(abs(pairs - [300, 600])) <= 5


def test_the_statistics_follow_their_definitions(stocks):
    result = run(MODEL, {"y": "SMI", "transform": "log_return_pct"}, stocks)
    tests = result["tests"].loc["raw"]  # R ICSS, strucchange and sandwich
    assert_allclose(tests.statistic, [4.8206001, 2.45107492, 1.72784717], 1e-7)
    assert tests.bandwidth.kappa2 == 18


def test_the_tables_describe_the_returns_between_the_breaks(stocks):
    result = run(MODEL, {"y": "SMI", "transform": "log_return_pct"}, stocks)
    y = 100 * np.log(stocks.SMI).diff()[1:].set_axis(range(2, 1861))
    moments = [1859, y.mean(), y.median(), y.std(), y.min(), y.max(), stats.skew(y)]
    assert result["descriptives"].loc["raw"].tolist() == approx([*moments, stats.kurtosis(y)])
    regimes = result["regimes"].loc["raw"]
    assert regimes.end.tolist() == [*result["breaks"].time["raw"], 1860]
    assert regimes.start.tolist() == [2, *(regimes.end.iloc[:-1] + 1)]
    for regime in regimes.itertuples():
        own = y.loc[regime.start : regime.end] - y.mean()
        assert [regime.n_obs, regime.variance] == approx([len(own), np.mean(own**2)])
    # Geweke and Porter-Hudak's regression, on the first floor(sqrt(1859)) frequencies.
    periodogram = abs(np.fft.fft(abs(y - y.mean()))[1:44]) ** 2
    x = -np.log(4 * np.sin(np.pi * np.arange(1, 44) / 1859) ** 2)
    d, error = np.polyfit(x, np.log(periodogram), 1)[0], np.pi / np.sqrt(6 * 43 * x.var())
    gph = result["long_memory"].loc["raw", "absolute", "gph"]
    found = [gph.estimate, gph.std_error, gph.p_value, gph.n_frequencies]
    assert found == approx([d, error, 2 * stats.norm.sf(d / error), 43])


def test_the_jump_filter_recovers_a_garch_in_spite_of_jumps(simulate_garch):
    y = 0.5 + simulate_garch(np.random.default_rng(5), 4_000)
    y[::400] += 12
    found = run(MODEL, {"y": "y"}, {"y": y})["jump_model"].estimate
    assert found[["mu", "alpha1", "beta1"]].tolist() == approx([0.5, 0.1, 0.8], abs=0.05)


def test_the_jump_filter_recovers_an_arma_mean():
    y = signal.lfilter([1, 0.4], [1, -0.5], np.random.default_rng(6).normal(size=2_000))
    found = run(MODEL, {"y": "y", "ar": 1, "ma": 1}, {"y": y})["jump_model"].estimate
    assert found[["ar1", "ma1"]].tolist() == approx([0.5, 0.4], abs=0.07)


def test_a_search_that_is_cut_short_warns(stocks, monkeypatch):
    monkeypatch.setattr(icss, "_PASSES", 1)
    spec = {"y": "SMI", "transform": "log_return_pct", "method": "inclan_tiao"}
    assert "still moved" in run(MODEL, spec, stocks).warnings["not_converged"]


def test_the_critical_value_is_gumbels():
    largest = abs(np.random.default_rng(0).normal(size=(4_000, 1_000))).max(axis=1)
    assert np.mean(largest > critical_value(1_000, 0.05)) == approx(0.04, abs=0.012)


def test_long_memory_recovers_a_fractional_order():
    weights = np.cumprod([1, *((k - 0.7) / k for k in range(1, 4_000))])
    x = np.convolve(np.random.default_rng(1).normal(size=12_000), weights, "valid")
    for row in long_memory(x, 0.7, 0.9):
        assert row["estimate"] == approx(0.3, abs=2.5 * row["std_error"])
        assert row["ci_upper"] - row["ci_lower"] == approx(2 * 1.6448536 * row["std_error"])


def test_the_comparison_fits_as_the_garch_model_does(stocks):
    spec = {"y": "FTSE", "transform": "log_return_pct"}
    result = run(MODEL, spec | {"compare_models": ["gjr", "igarch"]}, stocks)
    table = result["comparison"]
    options = {"variance": "gjr", "jumps": "filter", "breaks": "kappa2"}
    alone = run("volatility.garch", spec | options, stocks)
    assert table.bic["filtered_breaks", "gjr"] == approx(alone.summary["bic"])
    coefficients = result["comparison_coefficients"].xs(("filtered_breaks", "gjr"))
    assert_allclose(coefficients, alone["coefficients"])
    assert "breaks_estimated" in result.warnings
    assert set(table.index[table.preferred]) == set(table.bic.groupby("version").idxmin())


def test_long_memory_without_frequencies_says_why_it_is_null():
    y = np.random.default_rng(0).normal(size=100)
    result = run(MODEL, {"y": "y", "memory_exponent": 0.01}, {"y": y})
    assert result["long_memory"].estimate.isna().all()
    assert "too few frequencies" in result.warnings["test_skipped"]


def test_a_pegged_price_is_refused():
    y = np.where(np.arange(300) % 10, 0, np.arange(300.0))
    assert "Over half" in refusal(MODEL, {"y": "y"}, {"y": y}).detail


@pytest.mark.slow
def test_the_jump_test_holds_its_size_and_finds_planted_jumps(simulate_garch):
    rng, false, found = np.random.default_rng(2), [], []
    for repeat in range(300):
        y = simulate_garch(rng, 1_000)
        false.append(run(MODEL, {"y": "y"}, {"y": y}).summary["n_jumps"] > 0)
        if repeat < 50:
            y[[199, 499, 799]] = 8, -8, 8
            positions = run(MODEL, {"y": "y"}, {"y": y})["jumps"].position
            found.append(np.isin([200, 500, 800], positions))
    print("size", np.mean(false), "power", np.mean(found))
    assert np.mean(false) == approx(0.05, abs=0.04)
    assert np.mean(found) > 0.95


@pytest.mark.slow
def test_the_break_tests_hold_their_size_and_find_planted_breaks(simulate_garch):
    rng, spec, rates = np.random.default_rng(3), BreaksSpec(y="y"), {}
    laws = {
        "normal": lambda: rng.normal(size=1_000),
        "t": lambda: rng.standard_t(6, 1_000),
        "garch": lambda: simulate_garch(rng, 1_000),
    }
    for name, draw in laws.items():
        samples = [draw() ** 2 for _ in range(1_000)]
        for method in icss.METHODS:
            rates[name, method] = np.mean(
                [icss.cusum(u, method, spec).p_value < 0.05 for u in samples]
            )
    shifted = (laws["t"]() * np.repeat([1, 1.6], 500) for _ in range(500))
    searches = [np.array(icss.search(y**2, "kappa2", spec, Context())) for y in shifted]
    power = np.mean([(abs(found - 500) <= 50).any() for found in searches])
    print(rates, "power", power)
    for valid in [
        *(("normal", method) for method in icss.METHODS),
        ("t", "kappa1"),
        ("t", "kappa2"),
    ]:
        assert rates[valid] == approx(0.05, abs=0.025)
    assert rates["garch", "kappa2"] < 0.15 < 0.3 < rates["garch", "kappa1"]
    assert power > 0.8
