import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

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
    table = run(MODEL, spec | {"compare_models": ["gjr", "igarch"]}, stocks)["comparison"]
    options = {"variance": "gjr", "jumps": "filter", "breaks": "kappa2"}
    alone = run("volatility.garch", spec | options, stocks)
    assert table.bic["filtered_breaks", "gjr"] == approx(alone.summary["bic"])
    assert set(table.index[table.preferred]) == set(table.bic.groupby("version").idxmin())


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
