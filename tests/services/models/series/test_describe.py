import numpy as np
import pytest
from pytest import approx
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch
from statsmodels.tsa.filters.hp_filter import hpfilter
from statsmodels.tsa.stattools import acf, pacf

from tests.support.models import refusal, run

MODEL = "series.describe"


def test_moments_and_tests_equal_scipy_and_statsmodels(macro):
    result = run(MODEL, {"variables": ["infl", "diff(unemp)"], "lags": 5}, macro)
    x = macro.unemp.diff().dropna().to_numpy()
    moments = result["descriptives"].loc["diff(unemp)"]
    assert [moments.n_obs, moments.skewness] == approx([202, stats.skew(x)])
    tests, arch = result["variable_tests"].loc["diff(unemp)"].statistic, het_arch(x - x.mean(), 5)
    assert tests.jarque_bera == approx(stats.jarque_bera(x).statistic)
    assert tests.ljung_box == approx(acorr_ljungbox(x, [5]).lb_stat[5])
    assert [tests.arch_lm, tests.arch_f] == approx([arch[0], arch[2]])
    correlogram = result["autocorrelations"].loc["diff(unemp)"]
    assert correlogram.acf.tolist() == approx(acf(x, nlags=5)[1:])
    assert correlogram.pacf.tolist() == approx(pacf(x, 5, "ldb")[1:])
    assert moments.excess_kurtosis == approx(stats.kurtosis(x))
    pair = result["correlations"].loc["infl", "diff(unemp)"]
    assert [pair.correlation, pair.p_value] == approx(stats.pearsonr(macro.infl[1:], x))


def test_the_levels_set_the_verdicts_and_the_margin(macro):
    spec = {"variables": ["diff(unemp)"], "significance": 1e-20, "confidence": 0.9}
    result = run(MODEL, spec, macro)
    tests = result["variable_tests"]
    assert tests.reject.equals(tests.p_value < 1e-20)
    assert result["autocorrelations"].margin.iloc[0] == approx(1.6448536 / np.sqrt(202))


def test_a_lagged_copy_of_a_cycle_peaks_at_a_positive_shift(macro):
    names = ["log(realgdp)", "lag(log(realgdp), 2)"]
    result = run(MODEL, {"variables": names, "hp_lambda": 1600}, macro)
    expected = hpfilter(np.log(macro.realgdp[2:].to_numpy()))[0]
    assert result["cycles"].cycle[names[0]].to_numpy() == approx(expected, abs=1e-9)
    levels = result["cycles"].loc[names[0]].sum(axis=1)
    assert levels.tolist() == approx(np.log(macro.realgdp[2:]).tolist())
    assert result["cross_correlations"].correlation[names[1]].idxmax() == 2
    other = hpfilter(np.log(macro.realgdp[:-2].to_numpy()))[0]
    moments = [other.std(ddof=1), other.std() / expected.std(), np.corrcoef(other, expected)[0, 1]]
    assert result["cycle_moments"].loc[names[1]].tolist() == approx([*moments, acf(other)[1]])


def test_a_test_that_needs_more_rows_is_skipped(macro):
    result = run(MODEL, {"variables": ["infl"], "lags": 8}, macro[:15])
    assert "needs 18 observations" in result.warnings["test_skipped"]


@pytest.mark.parametrize(
    ("change", "spec", "words"),
    [
        (lambda t: t.drop(index=50), {}, "missing between '1971Q2' and '1971Q4'"),
        (lambda t: t.iloc[[0, 1, 1, 2]], {}, "repeat a period: '1959Q2'"),
        (lambda t: t.assign(infl=t.infl.mask(t.index == 4)), {}, "'infl' is missing at '1960Q1'"),
        (lambda t: t.assign(infl=3.0), {}, "'infl' is constant"),
        (lambda t: t.assign(infl=t.infl * 1e200), {}, "Change their unit"),
        (lambda t: t, {"variables": ["log(infl)"]}, "not finite"),
        (lambda t: t, {"start": "2020Q1"}, "No row"),
        (lambda t: t[:8], {}, "Too few rows"),
    ],
)
def test_bad_series_are_refused_by_name(macro, change, spec, words):
    job = {"time": "quarter", "variables": ["infl"]} | spec
    assert words in refusal(MODEL, job, change(macro)).detail
