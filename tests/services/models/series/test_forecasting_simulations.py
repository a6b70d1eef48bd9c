"""Seeded simulations: tests hold their size, and forecast intervals cover.

Each range is the nominal rate, give or take three standard errors of the simulation.
"""

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from schemas.limits import Limits
from services.models.catalogue import find_model
from services.models.core.contract.context import Context
from services.models.series.accuracy.comparison import diebold_mariano
from tests.support.series import AIRLINE, months

pytestmark = pytest.mark.slow


def estimator(name, spec):
    model = find_model(name)
    checked, estimate = model.read_spec(spec, Limits()), model.load()
    return lambda columns, **more: estimate(
        {"main": pd.DataFrame(columns)} | more, checked, Context()
    )


def assert_rate(events, nominal):
    rates, error = np.mean(events, axis=0), np.sqrt(nominal * (1 - nominal) / len(events))
    print(rates)
    assert abs(rates - nominal).max() < 3 * error, rates


def covered(table, outcomes):
    return (np.array(table["lower"]) < outcomes) & (outcomes < np.array(table["upper"]))


@pytest.mark.parametrize(
    ("deterministic", "k", "bound"),
    [
        ("constant", 2, "i1"),
        ("trend", 1, "i0"),
        ("restricted_constant", 0, "i1"),
        ("restricted_trend", 0, "i1"),
    ],
)
def test_the_bounds_test_holds_its_size(deterministic, k, bound):
    rng, x = np.random.default_rng(1), list("ab"[:k])
    fit = estimator(
        "series.ardl", {"y": "y", "x": x, "lags": [1] * (k + 1), "deterministic": deterministic}
    )
    rejections = []
    for _ in range(1_000):
        shocks = rng.normal(size=(k + 1, 300))
        forcing = shocks[1:].cumsum(axis=1) if bound == "i1" else shocks[1:]
        table = fit({"y": shocks[0].cumsum(), **dict(zip(x, forcing, strict=True))}).tables[
            "bounds"
        ]
        beyond = np.divide(table["statistic"], table[f"critical_{bound}"]) > 1
        rejections.append(beyond[np.equal(table["significance"], 0.05)])
    assert_rate(rejections, 0.05)


@pytest.mark.parametrize("horizon", [1, 4])
def test_diebold_mariano_holds_its_size(horizon):
    shocks = np.random.default_rng(2).normal(size=(2, 4_000, 200 + horizon))
    first, second = signal.lfilter(np.ones(horizon), 1, shocks)[..., horizon:]
    assert_rate([diebold_mariano(gaps, horizon)[1] < 0.05 for gaps in first**2 - second**2], 0.05)


def test_arima_intervals_cover_in_levels():
    rng, hits = np.random.default_rng(3), []
    spec = {"y": "log(y)", "seasons": 12, "forecast": 12, "confidence": 0.9}
    fit = estimator("series.arima", spec | AIRLINE)
    ar, ma = (np.convolve([1, -a], [1, *[0] * 11, -b]) for a, b in ((1, 1), (0.4, 0.6)))
    for _ in range(600):
        y = np.exp(signal.lfilter(ma, ar, rng.normal(0, 0.03, 252)))
        hits.append(covered(fit({"y": y[:-12]}).tables["forecast_levels"], y[-12:])[[0, 5, 11]])
    assert_rate(hits, 0.9)


def test_bvar_intervals_cover():
    rng, hits = np.random.default_rng(4), []
    spec = {"variables": ["a", "b"], "lags": 2, "prior_mean": 0, "forecast": 4, "draws": 400}
    fit = estimator("series.bvar", spec | {"confidence": 0.9})
    for _ in range(600):
        a = signal.lfilter([1], [1, -0.6], rng.normal(size=124))
        b = signal.lfilter([1], [1, -0.3], 0.5 * np.roll(a, 1) + rng.normal(size=124))
        table = fit({"a": a[:-4], "b": b[:-4]}).tables["forecast"]
        hits.append(covered(table, np.r_[a[-4:], b[-4:]])[[0, 3, 4, 7]])
    assert_rate(hits, 0.9)


def test_nowcast_intervals_cover_at_the_true_parameters():
    """Each series is scaled so that its variance is 1, as the parameters take it to be."""
    rng, hits, weights = np.random.default_rng(5), [], [1, 2, 3, 2, 1]
    spec = {"time": "t", "variables": ["a", "b"], "quarterly": ["q"], "y": "q", "forecast": 2}
    fit = estimator("series.nowcast", spec | {"confidence": 0.9})
    common = weights @ 0.6 ** abs(np.subtract.outer(range(5), range(5))) @ weights / 0.64
    own = {"a": [0.6, 0, 1 - 0.36 / 0.64], "b": [0.5, 0, 1 - 0.25 / 0.64]}
    own["q"] = [0.1, 0, (1 - 0.01 * common) / 19]
    terms = ["factor1", "ar1", "variance"]
    rows = [(name, *pair) for name in own for pair in zip(terms, own[name], strict=True)]
    rows.append(("factor1", "lag(factor1, 1)", 0.6))
    parameters = pd.DataFrame(rows, columns=["equation", "term", "estimate"])
    for _ in range(400):
        factor = signal.lfilter([1], [1, -0.6], rng.normal(size=366))
        table = {k: v[0] * factor + rng.normal(0, v[2] ** 0.5, 366) for k, v in own.items()}
        table["q"] = signal.lfilter(weights, 1, table["q"])
        known = pd.DataFrame(table).assign(t=months(1990, 366))[6:362]
        forecast = fit(known, parameters=parameters).tables["forecast"]
        hits.append(covered(forecast, table["q"][[362, 365]]))
    assert_rate(hits, 0.9)
