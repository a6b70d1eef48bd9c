"""References: EViews and Stata 14, whose output and data are in the tests of statsmodels 0.15."""

import ast
import itertools
from importlib.resources import files

import numpy as np
import pandas as pd
from pytest import approx
from scipy import optimize, stats

from services.models.core.numerics.derivatives import numerical_gradient
from services.models.series.markov_switching.likelihood import SwitchingLikelihood
from tests.support.models import refusal, run

MODEL = "series.markov_switching"


def shipped(module, name):
    """A list of numbers in one of statsmodels' test modules, which cannot be imported here."""
    text = (files("statsmodels.tsa.regime_switching") / "tests" / f"{module}.py").read_text()
    for node in ast.parse(text).body:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == name:
            return np.array(
                ast.literal_eval(ast.unparse(node.value).replace("np.nan", "None")), float
            )
    raise LookupError(name)


def test_hamiltons_business_cycle():
    ran = run(
        MODEL, {"y": "growth", "lags": 4}, {"growth": shipped("test_markov_autoregression", "rgnp")}
    )
    assert ran.summary["log_likelihood"] == approx(-181.26339)
    assert ran.summary["converged"]
    estimates = [-0.358811, 1.163516, 0.013486, -0.057521, -0.246983, -0.212923]
    errors = [0.2645396, 0.0745187, 0.1199942, 0.137663, 0.1069103, 0.1105311]
    assert ran["coefficients"].estimate.tolist() == approx(estimates, abs=1e-4)
    assert ran["coefficients"].std_error.tolist() == approx(errors, rel=1e-3)
    moves = [0.754673, 0.245327, 0.095915, 0.904085]
    assert ran["transitions"].probability.tolist() == approx(moves, abs=1e-4)
    regimes = ran["regimes"]
    assert regimes.duration.tolist() == approx([4.07619218, 10.4258979], rel=1e-3)
    assert regimes.sigma_error.tolist() == approx([0.769004852] * 2, rel=1e-4)
    expansion = ran["probabilities"].loc[2]
    assert expansion.filtered.to_numpy() == approx(
        shipped("test_markov_autoregression", "hamilton_ar4_filtered"), abs=1e-3
    )
    assert expansion.smoothed.to_numpy() == approx(
        shipped("test_markov_autoregression", "hamilton_ar4_smoothed"), abs=1e-3
    )
    assert regimes.share[2] == approx(expansion.smoothed.mean())
    assert "regime 2 is the likeliest" in ran.findings[-1]


def test_a_switching_taylor_rule():
    table = {name: shipped("test_markov_regression", name) for name in ("fedfunds", "ogap", "inf")}
    x = ["lag(fedfunds, 1)", "ogap", "inf"]
    ran = run(MODEL, {"y": "fedfunds", "start": 5, "x": x, "switching": ["const", *x]}, table)
    assert ran.summary["log_likelihood"] == approx(-229.25614)
    first = ran["coefficients"].loc[1]
    assert first.estimate.tolist() == approx(
        [-0.0944924, 0.9292574, 0.0343072, 0.2125275], abs=1e-4
    )
    assert first.std_error.tolist() == approx(
        [0.1279231, 0.0270852, 0.0240138, 0.0297351], rel=1e-3
    )


def test_the_likelihood_is_the_sum_over_all_paths_and_has_its_gradient():
    rng = np.random.default_rng(0)
    y, x = rng.normal(size=6), np.column_stack([np.ones(6), rng.normal(size=6)])
    model = SwitchingLikelihood(y, x, np.array([True, False]), 3, 2, own_variance=True)
    point = rng.uniform(0.05, 0.4, model.size)
    at = model.unpack(point)
    ergodic = np.linalg.matrix_power(at.transitions, 500)[0]
    paths = np.array(list(itertools.product(range(3), repeat=6)))
    gaps = y - (x @ at.slopes)[np.arange(6), paths]
    errors = gaps[:, 2:] - at.ar[0] * gaps[:, 1:-1] - at.ar[1] * gaps[:, :-2]
    chances = ergodic[paths[:, 0]] * at.transitions[paths[:, :-1], paths[:, 1:]].prod(axis=1)
    total = chances @ stats.norm.pdf(errors, scale=at.sigma[paths[:, 2:]]).prod(axis=1)
    found = model.evaluate(point)
    assert found.value == approx(np.log(total))
    slopes = numerical_gradient(lambda p: model.evaluate(p).value, point)
    assert found.gradient == approx(slopes, abs=1e-6)


def test_three_variances_are_recovered_in_order_in_any_unit():
    sigma = np.repeat([9.0, 1, 3, 1, 3, 9, 3, 1], 60) * 1e6
    y = np.random.default_rng(0).normal(5e6, sigma)
    spec = {"y": "y", "regimes": 3, "switching": ["variance"], "starts": 4}
    ran = run(MODEL, spec, {"y": y})
    assert ran["regimes"].sigma_error.tolist() == approx([1e6, 3e6, 9e6], rel=0.1)
    assert ran["coefficients"].estimate["all", "const"] == approx(5e6, rel=0.03)
    assert "parameter_at_bound" in ran.warnings  # The calmest regime never leads to the wildest.


def stop_at_once(loss, start, **options):
    return optimize.OptimizeResult(fun=loss(start)[0], nit=0)


def test_warnings_and_refusals(macro, monkeypatch):
    table = pd.DataFrame({"t": range(2000, 2060), "y": np.random.default_rng(0).normal(size=60)})
    table = table.assign(z=macro.infl[:55]).astype({"t": "Int64"})
    table.loc[30, "y"], table.loc[0, "t"] = 15, None
    spec = {"time": "t", "y": "y", "x": ["z"], "start": 1001, "starts": 4}
    seen = run(MODEL, spec, table).warnings
    assert {"few_observations", "ragged_edge", "rows_dropped", "bound_outside_data"} <= set(seen)
    assert "not const" in str(refusal(MODEL, spec | {"switching": ["ar1"]}, table))
    assert refusal(MODEL, spec | {"x": ["2*y"]}, table).code == "perfect_fit"
    monkeypatch.setattr("scipy.optimize.minimize", stop_at_once)
    alike = run(MODEL, spec, table)
    assert "not_converged" in alike.warnings
    assert alike["coefficients"].std_error.isna().all()


def test_fit_test_compares_the_regimes():
    y = np.random.default_rng(0).normal(np.repeat([0, 5, 0, 5], 30))
    ran = run(MODEL, {"y": "y", "starts": 2}, {"y": y})
    asked = run("fit.test", {"hypotheses": {"h": "`2:const` = 0"}}, fit=ran)
    z = ran["coefficients"].statistic[2, "const"]
    assert asked["tests"].statistic.iloc[0] == approx(z**2)
