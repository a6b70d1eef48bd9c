"""The findings of the time-series models, held to their tables on both sides of each verdict."""

import numpy as np
import pytest

from schemas.messages import Message
from tests.support.models import run

NAMES = ["tbilrate", "infl", "unemp"]
VAR = {"time": "quarter", "variables": NAMES, "lags": 2, "bootstrap": 0}
VECM = {"variables": ["lrm", "lry", "ibo", "ide"], "lags": 2, "bootstrap": 0, "rank": 1}


def said(result, words):
    """The one finding that holds these words."""
    (finding,) = [finding for finding in result.findings if words in finding]
    return finding


def interval(row):
    return Message("{a} (95% interval {b} to {c})", a=row.value, b=row.lower, c=row.upper)


def test_a_var_gives_the_last_variables_forecast_response_and_variance(macro):
    result = run("series.var", VAR | {"forecast": 4, "bootstrap": 200}, macro)
    assert interval(result["forecast"].loc["unemp", 4]) in said(result, "unemp for 2010Q3")
    path = result["irf"].loc["tbilrate", "unemp"]
    horizon = path.value.abs().idxmax()
    finding = said(
        result, f"shock to tbilrate, the response of unemp is largest at horizon {horizon}"
    )
    assert finding.endswith(f"{interval(path.loc[horizon])}.")
    shares = result["fevd"].share["unemp"][:, 10]
    assert f"account for {shares.unemp:.1%} of" in said(result, "At horizon 10")
    others = shares.drop("unemp")
    assert said(result, f"shocks to {others.idxmax()}").endswith(f"{others.max():.1%}.")


def test_a_response_within_its_band_or_fixed_at_zero_is_called_so():
    noise = dict(zip("ab", np.random.default_rng(3).normal(size=(2, 200)), strict=True))
    spec = {"variables": ["a", "b"], "lags": 1, "bootstrap": 200, "confidence": 0.999}
    assert "cannot be told from zero" in said(run("series.var", spec, noise), "After a shock")
    apart = {"exogenous_block": ["b"], "identification": "short_run", "a": [[1, None], [0, 1]]}
    assert said(run("series.var", spec | apart, noise), "A shock to a does not move b")


@pytest.mark.parametrize(
    ("significance", "verdicts"),
    [
        (0.999, ["have unequal", "data contradict", "does respond", "are autocorrelated"]),
        (1e-60, ["not rejected in any", "do not contradict", "may be taken", "no sign"]),
    ],
)
def test_a_vars_verdicts_follow_its_significance(macro, significance, verdicts):
    options = {"asymmetry": NAMES[:2], "exogenous_block": ["infl"], "identification": "short_run"}
    result = run("series.var", VAR | options | {"significance": significance}, macro)
    assert all(said(result, words) for words in verdicts)
    assert said(result, "shock to infl, the response of unemp")


def test_a_comparison_counts_the_damped_responses(macro):
    result = run("series.var", VAR | {"compare": {"start": 1985}}, macro)
    assert f"{result['comparison'].damped.sum()} of 9" in said(result, "compared scenario")


@pytest.mark.parametrize(
    ("significance", "rank", "adjustment"),
    [
        (1e-9, "no long-run relation", "No variable is found"),
        (0.05, "cointegration of rank 1", "corrected through lrm, for"),
        (0.999, "every reduced rank", "through lrm, lry, ibo and ide"),
    ],
)
def test_a_vecm_states_its_rank_relation_and_adjustment(denmark, significance, rank, adjustment):
    result = run("series.vecm", VECM | {"significance": significance}, denmark)
    assert said(result, rank)
    assert said(result, adjustment)
    beta = result["cointegrating_vector"].loc["ec1", "lry"]
    slope = Message("lrm moves by {b} (standard error {s})", b=-beta.estimate, s=beta.std_error)
    assert said(result, f"{slope} for a unit of lry")


def test_a_policy_states_where_the_other_variables_end(denmark):
    result = run("series.vecm", VECM | {"policy": {"instruments": ["ibo"]}}, denmark)
    change = result["policy_response"].value["ibo", "lry", 10]
    assert Message("lry by {change}", change=change) in said(result, "By horizon 10")


def test_unit_root_findings_group_the_series_by_verdict():
    e = np.random.default_rng(1).normal(size=300)
    walk = e.cumsum()
    table = {"e": e, "i1": walk, "i2": walk.cumsum(), "line": np.arange(300)}
    spec = {"variables": list(table), "tests": ["adf"]}
    result = run("series.unit_root", spec, table)
    assert said(result, "in levels for e.")
    assert said(result, "order 1 for i1:")
    assert said(result, "No test finds i2 stationary, even at difference 1")
    assert said(result, "No test could be computed for line")
    shifted = {"y": e + 3 * (np.arange(300) >= 150)}
    spec = {"variables": ["y"], "tests": ["kpss", "zivot_andrews"]}
    result = run("series.unit_root", spec, shifted)
    assert said(result, "disagree on y")
    assert said(result, f"break after {result['unit_root'].break_time.iloc[1]:.0f},")


def test_a_description_names_only_the_series_whose_tests_reject(macro):
    table = macro.assign(e=np.random.default_rng(0).standard_t(2, 203))
    result = run(
        "series.describe", {"variables": ["e", "infl", "tbilrate"], "significance": 1e-4}, table
    )
    assert Message("is {mean}, its", mean=macro.infl.mean()) in said(result, "mean of infl")
    assert said(result, f"{macro.infl.corr(macro.tbilrate):.2f}, between infl and tbilrate")
    assert said(result, "autocorrelation in infl and tbilrate.")
    assert said(result, "rejected for e.")
    assert said(
        run("series.describe", {"variables": ["e"], "significance": 1e-4}, table),
        "finds no autocorrelation",
    )
    cycles = run("series.describe", {"variables": ["unemp", "infl"], "hp_lambda": 1600}, table)
    assert said(cycles, f"infl is {cycles['cycle_moments'].relative_std_dev.infl:.2f} times")
