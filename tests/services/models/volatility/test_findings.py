"""The findings of the volatility models, held to their tables on both sides of each verdict."""

import numpy as np
import pytest

from schemas.messages import Message
from tests.support.models import run

PRICES = {"transform": "log_return_pct"}


def said(result, words):
    """The one finding that holds these words."""
    (finding,) = [finding for finding in result.findings if words in finding]
    return finding


def test_a_garch_states_its_persistence_forecast_and_fit(stocks):
    result = run("volatility.garch", PRICES | {"y": "FTSE"}, stocks)
    assert Message("after {n} periods", n=result.summary["half_life"]) in said(
        result, "Persistence"
    )
    alpha = result["coefficients"].estimate["variance", "alpha1"]
    assert said(result, Message("a weight of {alpha} (", alpha=alpha))
    first, last = np.sqrt(result["forecast"].variance[[1, 10]])
    assert said(result, Message("at {a} for the next period, and at {b} after 10", a=first, b=last))
    assert said(result, "no clustering")
    flat = run("volatility.garch", PRICES | {"y": "FTSE", "arch_lags": 0, "garch_lags": 0}, stocks)
    assert said(flat, "leaves some clustering")
    integrated = run("volatility.garch", PRICES | {"y": "FTSE", "variance": "igarch"}, stocks)
    assert said(integrated, "do not fade")


@pytest.mark.parametrize("variance", ["gjr", "egarch"])
def test_the_side_that_raises_volatility_more_turns_with_the_price(stocks, variance):
    spec = PRICES | {"variance": variance, "forecast": 0}
    assert said(run("volatility.garch", spec | {"y": "FTSE"}, stocks), "A fall raises")
    assert said(run("volatility.garch", spec | {"y": "1/FTSE"}, stocks), "A rise raises")
    strict = spec | {"y": "FTSE", "confidence": 1 - 1e-12}
    assert said(run("volatility.garch", strict, stocks), "not seen to differ")


def test_breaks_jumps_and_memory_are_stated_only_where_they_are_found():
    y = np.random.default_rng(0).normal(size=900)
    strict = {"significance": 0.001, "jump_significance": 0.001, "confidence": 0.999}
    calm = run("volatility.breaks", {"y": "y"} | strict, {"y": y})
    assert all(said(calm, words) for words in ("No return", "no break", "no significant long"))
    y[450:] *= 3
    y[99] = -15
    result = run("volatility.breaks", {"y": "y", "compare_models": ["garch", "igarch"]}, {"y": y})
    assert said(result, "-15.0, at 100")
    assert said(result, f"shifts after {result['breaks'].time['filtered', 1]}")
    assert said(result, "breaks alone can give that appearance")
    best = result["comparison"].bic["filtered_breaks"].idxmin()
    assert said(result, "filtered breaks").endswith(f"prefers {best}.")


def test_spillovers_and_correlations_are_stated_for_each_subsample(stocks):
    spec = PRICES | {"variables": ["DAX", "FTSE"], "forecast": 0}
    options = {"method": "extended_ccc", "split": [900], "covariance": "classical"}
    result = run("volatility.multivariate", spec | options, stocks)
    for name, part in result["subsamples"].iterrows():
        finding = next(
            f for f in result.findings if f.startswith(f"From {part.start} to {part.end},")
        )
        for (source, target), p_value in result["spillover"].p_value[name].items():
            assert (f"from {source} to {target}" in finding) == (p_value < 0.05)
    assert said(result, "From 901 to 1860, the correlation").endswith(
        f"is {result['correlations']['mean']['2'].iloc[0]:.2f}."
    )
    dcc = run("volatility.multivariate", spec, stocks[:600])
    row = dcc["correlations"].iloc[0]
    assert said(dcc, f"averages {row['mean']:.2f}, and moves between {row['min']:.2f} and")
