"""Each table, with all its columns, against a direct calculation from its definition."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats

from tests.support.models import run
from tests.support.surveys import SPECS, survey

SURVEY = survey(90)
GINI = "welfare.multidimensional_gini"


def gini(y):
    y = np.asarray(y, float)
    return np.abs(y[:, None] - y).mean() / (2 * y.mean())


def test_poverty_in_a_simple_random_sample():
    spec = {"y": "y", "line": "0.5 + x/2", "by": ["w"], "confidence": 0.9}
    result = run("welfare.poverty", spec, SURVEY)
    ratio = np.minimum(SURVEY.y / (0.5 + SURVEY.x / 2), 1)
    parts = {"headcount": ratio < 1, "gap": 1 - ratio, "severity": (1 - ratio) ** 2}
    second = SURVEY.w == 2
    for name, values in (parts | {"watts": -np.log(ratio)}).items():
        error = stats.sem(values)
        whole = [values.mean(), error, *stats.t(89, values.mean(), error).interval(0.9)]
        whole += [90, (ratio < 1).sum(), 1, 1]
        assert result["measures"].loc["all", "all", name].tolist() == approx(whole)
        own = result["measures"].loc["w", "2", name]
        assert own.population_share == approx(second.mean())
        assert own.contribution == approx(values[second].sum() / values.sum())
        variance = sum(g.var(ddof=0) / len(g) for _, g in values.groupby(second)) * 90 / 89
        gap = values[second].mean() - values[~second].mean()
        t = gap / variance**0.5
        reference, *test = result["differences"].loc["w", "2", name]
        assert (reference, test) == (
            "1",
            approx([gap, variance**0.5, t, 2 * stats.t.sf(abs(t), 89)]),
        )
        if name in ("headcount", "gap"):
            assert [result.summary[name], result.summary[f"{name}_std_error"]] == approx(whole[:2])


def test_errors_at_a_line_that_moves_with_the_mean_are_those_of_the_jackknife():
    """Leaving out a millionth of a row at a time. The headcount has no such derivative."""
    y = SURVEY.y.to_numpy()

    def measures(w):
        ratio = np.minimum(y / (0.9 * np.average(y, weights=w)), 1)
        return np.average([1 - ratio, (1 - ratio) ** 2, -np.log(ratio)], axis=1, weights=w)

    u = np.array([measures(1 + h) - measures(1 - h) for h in 1e-6 * np.eye(90)]) / 2e-6
    line = {"method": "relative", "of": "mean", "share": 0.9}
    errors = run("welfare.poverty", {"y": "y", "line": line}, SURVEY)["measures"].std_error
    assert_allclose(errors[1:], np.sqrt(90 * u.var(axis=0, ddof=1)), rtol=1e-6)


def test_the_headcounts_error_at_a_share_of_the_median_follows_osier():
    """Osier (2009), with scipy's kernel density at Silverman's bandwidth."""
    y = SURVEY.y.to_numpy()
    quartiles = np.ptp(np.quantile(y, [0.25, 0.75], method="averaged_inverted_cdf"))
    bandwidth = 0.9 * min(y.std(), quartiles / 1.34) * 90**-0.2
    density, median = stats.gaussian_kde(y, bandwidth / y.std(ddof=1)), np.median(y)
    u = (y < 0.6 * median) - 0.6 * density(0.6 * median) / density(median) * (y <= median)
    result = run("welfare.poverty", SPECS["welfare.poverty"], SURVEY)
    assert result.summary["headcount_std_error"] == approx(stats.sem(u))


def test_a_calorie_line_is_taken_as_known_unless_it_is_resampled():
    line = {"method": "calorie", "calories": "2000 + 500*log(x)", "requirement": 2100}
    result = run("welfare.poverty", {"y": "y", "line": line, "weight": "w"}, SURVEY)
    b, a = np.polyfit(2000 + 500 * np.log(SURVEY.x), np.log(SURVEY.y), 1, w=SURVEY.w**0.5)
    names = ["calorie_intercept", "calorie_slope", "calorie_requirement", "line"]
    assert [result.summary[name] for name in names] == approx([a, b, 2100, np.exp(a + 2100 * b)])
    assert "line_treated_as_fixed" in result.warnings
    assert not run("welfare.poverty", {"y": "y", "line": line, "bootstrap": 2}, SURVEY).warnings


def test_inequality_by_the_textbook_formulas():
    result = run("welfare.inequality", {"y": "y", "by": ["region"], "n_quantiles": 5}, SURVEY)
    y = np.sort(SURVEY.y)
    r, held = y / y.mean(), np.cumsum(y) / y.sum()
    deciles = np.quantile(y, [0.1, 0.9], method="averaged_inverted_cdf")
    expected = {"mean": y.mean(), "median": np.median(y), "gini": gini(y)}
    expected |= {"ge(0)": -np.log(r).mean(), "ge(1)": np.mean(r * np.log(r)), "ge(2)": r.var() / 2}
    expected |= {f"atkinson({e})": 1 - stats.pmean(r, 1 - e) for e in (0.5, 1, 2)}
    expected |= {"p90_p10": deciles[1] / deciles[0], "s80_s20": y[72:].sum() / y[:18].sum()}
    expected |= {"palma": y[81:].sum() / y[:36].sum()}
    assert result["measures"].estimate["all", "all"].to_dict() == approx(expected)
    assert [result.summary["gini"], result.summary["mean"]] == approx([gini(y), y.mean()])

    lorenz = result["lorenz"].loc["all", "all"]
    assert_allclose(lorenz.population_share, [0.2, 0.4, 0.6, 0.8, 1])
    assert_allclose(lorenz.cumulative_share, held[17::18])
    assert_allclose(lorenz.share, y.reshape(5, 18).sum(axis=1) / y.sum())
    linearized = np.minimum(y - y[17:19].mean(), 0) - held[17] * y  # Kovacevic and Binder (1997)
    assert lorenz.std_error[1] == approx(stats.sem(linearized) / y.mean())

    groups = SURVEY.groupby("region").y
    within = sum(len(g) / 90 * g.sum() / y.sum() * gini(g) for _, g in groups)
    between = gini(groups.transform("mean"))
    parts = [gini(y), within, between, gini(y) - within - between]
    assert result["decomposition"].loc["region", "gini"].tolist() == approx(parts)


def test_mpi_indicators_and_dimensions():
    spec = SPECS["welfare.mpi"] | {"dimension_weights": {"y < 0.8": 1, "d": 3}, "by": ["w"]}
    result = run("welfare.mpi", spec | {"cutoffs": [0.9, 0.5]}, SURVEY)
    flags = np.array([SURVEY.y < 0.8, SURVEY.x < 1, SURVEY.x * SURVEY.y < 1])
    weights = np.array([0.25, 0.5, 0.25])
    censored = flags * (weights @ flags >= 0.5)
    score = weights @ censored

    def share(part):
        value = part.mean() / score.mean()
        return [value, stats.sem(part - value * score) / score.mean()]

    rows = (
        result["indicators"]
        .xs(("all", "0.5"), level=["by", "cutoff"])
        .drop(columns="dimension")
        .to_numpy()
    )
    for row, weight, own, poor in zip(rows, weights, flags, censored, strict=True):
        assert row == approx(
            [weight, own.mean(), poor.mean(), stats.sem(poor), *share(weight * poor)]
        )
    dimension = result["dimensions"].loc["all", "all", "0.5", "d"]
    assert dimension.tolist() == approx([0.75, *share(weights[1:] @ censored[1:])])
    second = SURVEY.w == 2
    group = result["measures"].loc["w", "2", "0.5", "mpi"]
    assert group.contribution == approx(score[second].sum() / score.sum())
    assert group.n_poor == np.count_nonzero(score[second])
    gap = result["differences"].estimate["w", "2", "0.5", "mpi"]
    assert gap == approx(score[second].mean() - score[~second].mean())
    assert [result.summary[key] for key in ("cutoff", "mpi")] == approx([0.5, score.mean()])


def test_the_multidimensional_gini_by_its_definition():
    result = run(GINI, {"variables": ["x", "y"], "time": "t"}, SURVEY.assign(t=1400))
    x = SURVEY[["x", "y"]].to_numpy()
    _, singular, vectors = np.linalg.svd(x / x.mean(axis=0))
    weights = vectors[0] / vectors[0].sum()
    score, total = x / x.mean(axis=0) @ weights, x.sum(axis=1)
    indices = [gini(score), gini(total), singular[0] ** 2 / (singular**2).sum()]
    assert result["measures"].estimate.tolist() == approx(indices)
    assert [result.summary["gini_multidimensional"], result.summary["gini_total"]] == approx(
        indices[:2]
    )
    concentration = 2 * np.cov(stats.rankdata(score) / 90, x.T, ddof=0)[0, 1:] / x.mean(axis=0)
    columns = [x.mean(axis=0), weights, [*map(gini, x.T)], concentration]
    assert_allclose(result["variables"].T, [*columns, weights * concentration / gini(score)])
    curves = [np.cumsum(np.sort(y))[8::9] / y.sum() for y in (score, total)]
    assert_allclose(result["lorenz"].T, [np.tile(np.arange(1, 11) / 10, 2), np.ravel(curves)])
    assert_allclose(result["correlations"].iloc[0], stats.pearsonr(*x.T))


def test_winsorizing_caps_each_attribute_at_its_own_quantile():
    caps = np.quantile(SURVEY[["x", "y"]], 0.95, axis=0, method="averaged_inverted_cdf")
    means = run(GINI, {"variables": ["x", "y"], "winsorize": 0.05}, SURVEY)["variables"]["mean"]
    assert_allclose(means, np.minimum(SURVEY[["x", "y"]], caps).mean())


@pytest.mark.parametrize(
    ("columns", "warning", "words", "has_index"),
    [
        ({"a": [1, 0, 1, 0], "b": [0, 1, 0, 1]}, "eigenvalue_tied", "the whole sample", False),
        ({"a": [1, 2, 3, 4], "b": [0, 0, 1, 2]}, "variable_absent", "b is 0 in every row", False),
        ({"a": [1, 2, 3, 4], "b": [5, 4, 3, 1]}, "nonpositive_correlation", "a with b", True),
        ({"a": [1] * 4, "b": [1] * 4, "c": [0, 1, 0, 99]}, "dominant_variable", "c has", True),
    ],
)
def test_attributes_that_make_the_index_doubtful(columns, warning, words, has_index):
    frame = pd.DataFrame(columns | {"g": [1, 1, 2, 2]})
    result = run(GINI, {"variables": list(columns), "by": ["g"]}, frame)
    assert words in result.warnings[warning]
    assert np.isfinite(result["measures"].estimate["g", "1", "gini_multidimensional"]) == has_index
