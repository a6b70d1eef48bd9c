"""Size, power and coverage, in seeded simulations. `pytest -s` prints the figures."""

import numpy as np
import pandas as pd
import pytest
from scipy import special

from tests.support.models import run
from tests.support.panels import INDEX, autoregressive, long_table, vector_autoregressive

pytestmark = pytest.mark.slow


def rejections(model, spec, table, simulate, runs=500):
    """The share of runs in which each test rejects at 5%."""
    rng = np.random.default_rng(0)
    p_values = [run(model, INDEX | spec, simulate(rng))[table].p_value for _ in range(runs)]
    shares = (pd.concat(p_values, axis=1) < 0.05).mean(axis=1)
    print(model, spec, shares.round(3).to_string(), sep="\n")
    return shares


@pytest.mark.parametrize(("method", "large"), [("kao", (100, 150)), ("pedroni", (20, 500))])
def test_cointegration_tests_have_size_and_power(method, large):
    """All keep their size where the result gives no warning, and the ADF tests also before."""

    def shares(root, shape, runs):
        def simulate(rng):
            x = autoregressive(rng, 1, *shape)
            return long_table(x=x, y=x + autoregressive(rng, root, *shape))

        spec = {"y": "y", "x": ["x"], "method": method}
        return rejections("panel.cointegration", spec, "tests", simulate, runs)

    assert shares(1, large, 500).between(0.02, 0.09).all()
    assert shares(1, (20, 150), 500).filter(like="adf").between(0.02, 0.09).all()
    assert shares(0.8, (20, 60), 100).min() > 0.9


def test_unit_root_tests_have_size_and_power():
    def shares(root, runs):
        spec = {"variables": ["y"], "lags": 0, "max_difference": 0}
        simulate = lambda rng: long_table(y=autoregressive(rng, root, 20, 60))  # noqa: E731
        return rejections("panel.unit_root", spec, "unit_root", simulate, runs)["y", 0]

    walks, stationary, white = shares(1, 400), shares(0.8, 50), shares(0, 400)
    assert walks.drop(["llc", "hadri"]).between(0.02, 0.11).all()
    assert 0.02 < white.hadri < 0.11
    assert min(stationary.drop("hadri").min(), walks.hadri) > 0.9
    # The two of which the result warns.
    assert min(walks.llc, stationary.hadri) > 0.05


def test_causality_has_size_and_power():
    matrix = np.array([[0.5, 0.2], [0, 0.5]])
    shares = rejections(
        "panel.causality",
        {"variables": ["a", "b"]},
        "causality",
        lambda rng: vector_autoregressive(rng, matrix, 20, 40),
    )
    assert 0.02 < shares["a", "b"] < 0.09
    assert shares["b", "a"] > 0.9


def band_coverage(method, bands, *design):
    """The share of true responses, up to horizon 4, that 95% bands hold."""
    rng, matrix = np.random.default_rng(0), np.array([[0.5, 0.2], [0, 0.4]])
    truth = np.array([np.linalg.matrix_power(matrix, h) for h in range(5)]).T.ravel()
    spec = INDEX | {"variables": ["a", "b"], "method": method, "bands": bands, "horizon": 4}
    covered = []
    for seed in range(200):
        irf = run("panel.var", spec, vector_autoregressive(rng, matrix, *design), seed=seed)["irf"]
        covered.append((irf.lower <= truth) & (truth <= irf.upper))
    share = pd.concat(covered, axis=1).drop(("b", "a", 0)).mean(axis=None)  # That is 0 by order.
    print(method, bands, share)
    return share


@pytest.mark.parametrize("bands", ["entities", "monte_carlo"])
@pytest.mark.parametrize(("method", "effects"), [("gmm", 0.5), ("pooled", 0)])
def test_bands_cover_where_the_method_is_consistent(method, effects, bands):
    assert band_coverage(method, bands, 200, 15, effects) == pytest.approx(0.95, abs=0.04)


def test_bands_share_the_bias_of_fixed_effects_as_the_entry_says():
    assert band_coverage("fixed", "entities", 30, 400) == pytest.approx(0.91, abs=0.02)


def test_pstr_intervals_cover_and_linearity_tests_have_size():
    def simulate(rng, shift):
        x, q, error = rng.normal(size=(3, 60, 10))
        return long_table(x=x, q=q, y=x * (1 + shift * special.expit(3 * (q - 0.3))) + error / 2)

    spec = {"y": "y", "x": ["x"], "transition": "q"}
    known = spec | {"known_transitions": [{"gamma": 1, "c": [0]}]}
    sizes = rejections("panel.pstr", known, "linearity", lambda rng: simulate(rng, 0))
    assert sizes.between(0.02, 0.09).all()
    rng, truth = np.random.default_rng(0), [3, 0.3]
    tables = [run("panel.pstr", INDEX | spec, simulate(rng, 2))["transitions"] for _ in range(200)]
    coverage = np.mean([(t.ci_lower <= truth) & (t.ci_upper >= truth) for t in tables], axis=0)
    print("gamma and c", coverage)
    assert coverage == pytest.approx([0.95, 0.95], abs=0.04)
