from functools import partial

import numpy as np
import pytest
from scipy import optimize, special

from services.models.panel.pstr import scan, search
from tests.support.models import public_data, refusal, run
from tests.support.panels import INDEX, long_table

fit, refused = (partial(f, "panel.pstr") for f in (run, refusal))
SPEC = INDEX | {"y": "y", "x": ["x"], "transition": "q"}
GASOLINE = {"entity": "country", "time": "year", "y": "lgaspcar", "transition": "lincomep"}
GASOLINE["x"] = ["lincomep", "lrpmg", "lcarpcap"]


def simulate(slope, seed=0, noise=0.3, shape=(40, 12)):
    rng = np.random.default_rng(seed)
    x, q, other, error = rng.normal(size=(4, *shape))
    y = rng.normal(size=(shape[0], 1)) + slope(q) * x + noise * error
    return long_table(y=y, x=x, q=q, other=other)


def test_gasoline():
    """R PSTR 1.2.4 for the tests; R nls and sandwich for the estimates."""
    result = fit(GASOLINE, public_data("plm", "Gasoline"))
    assert result["linearity"].statistic["lincomep", 1, "f"] == pytest.approx(13.8380445)
    assert result["order_tests"].statistic["lincomep", 2, "lm"] == pytest.approx(9.30189833)
    assert result["constancy"].statistic[1, "lm"] == pytest.approx(128.726067, rel=1e-4)
    transition = result["transitions"][["estimate", "std_error"]].to_numpy().ravel()
    assert transition == pytest.approx([11.2171802, 6.43536837, -6.11808545, 0.06824616], rel=1e-3)
    regime = result["regimes"].loc[1, "lincomep"]
    assert [regime.estimate, regime.std_error] == pytest.approx([0.3654805, 0.163544], rel=1e-3)


def test_a_known_transition_is_a_linear_regression():
    table = simulate(special.expit)
    spec = SPEC | {"known_transitions": [{"gamma": 2, "c": [0.5]}], "covariance": "classical"}
    found = fit(spec | {"time_effects": True}, table)["coefficients"]
    terms = {"x": ["x", "C(t)", "x / (1 + exp(-2 * (q - 0.5)))"], "covariance": "classical"}
    expected = run("panel.regression", INDEX | {"y": "y"} | terms, table)["coefficients"]
    assert found.to_numpy() == pytest.approx(expected.to_numpy())


@pytest.mark.parametrize("seed", range(4))
def test_no_other_search_finds_a_lower_sum_of_squares(seed):
    table = simulate(lambda q: 0.15 * np.sin(5 * q), seed, noise=1, shape=(20, 8))
    y, x, q = (table[name].to_numpy().reshape(20, 8) for name in "yxq")

    def ssr(point):
        g = special.expit(np.exp(point[0]) / q.std(ddof=1) * (q - point[1]))
        *columns, outcome = ((v - v.mean(axis=1, keepdims=True)).ravel() for v in (x, x * g, y))
        return np.linalg.lstsq(np.transpose(columns), outcome)[1][0]

    bounds = [np.log([0.1, 100]), np.quantile(q, [0.05, 0.95])]
    other = optimize.differential_evolution(ssr, bounds, rng=0, tol=1e-6, popsize=25)
    assert fit(SPEC, table).summary["ssr"] <= other.fun * (1 + 1e-9)


def test_the_variable_and_two_thresholds_are_chosen():
    table = simulate(lambda q: special.expit(4 * (q + 0.8) * (q - 0.7)), noise=0.1)
    result = fit(SPEC | {"transition": ["other", "50 + 10 * q"], "thresholds": "auto"}, table)
    assert (result.summary["transition"], result.summary["thresholds"]) == ("50 + 10 * q", 2)
    assert result["transitions"].estimate.tolist() == pytest.approx([0.04, 42, 57], rel=0.1)


def test_a_second_transition_is_added_and_no_third():
    table = simulate(
        lambda q: special.expit(8 * (q + 0.8)) + special.expit(8 * (q - 0.9)), noise=0.1
    )
    spec = SPEC | {"transitions": "auto", "max_transitions": 3, "covariance": "classical"}
    result = fit(spec | {"significance": 0.2}, table)
    assert result["selection"].index.tolist() == [(1, 1), (1, 2)]
    thresholds = result["transitions"].estimate.xs("c1", level="parameter")
    assert thresholds.tolist() == pytest.approx([-0.8, 0.9], abs=0.05)
    assert result["regimes"].estimate.tolist() == pytest.approx([0, 1, 2], abs=0.05)


def test_the_marginal_effect_of_q_includes_the_transition():
    table = simulate(special.expit).assign(y=lambda d: d.y + d.q * special.expit(3 * d.q))
    result = fit(SPEC | {"x": ["x", "q"]}, table)
    (gamma, c), b = result["transitions"].estimate, result["coefficients"].estimate.to_numpy()

    def fitted(q):
        return b[1] * q + (b[2] * table.x + b[3] * q) * special.expit(gamma * (q - c))

    expected = (fitted(table.q + 1e-6) - fitted(table.q - 1e-6)) / 2e-6
    effects = result["observations"].xs("q", level="term").marginal_effect
    assert effects.tolist() == pytest.approx(expected.tolist(), abs=1e-7)


def test_doubtful_fits_say_so():
    step = fit(SPEC, simulate(lambda q: 1.0 * (q > 1.45), noise=0.01))
    assert {"parameter_at_bound", "thin_regime"} <= set(step.warnings)
    assert "linearity_not_rejected" in fit(SPEC, simulate(lambda q: 1)).warnings


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(search, "_ROUNDS", 0)
    assert "not_converged" in fit(SPEC | {"thresholds": 2}, simulate(special.expit)).warnings


def test_refusals():
    table = simulate(special.expit)
    assert "'0 * q' never varies" in refused(SPEC | {"transition": ["q", "0 * q"]}, table).detail
    assert "`trim`" in refused(SPEC | {"transition": "q > 2.2"}, table).detail
    assert "not in `x`" in refused(SPEC | {"switching": ["q"]}, table).detail
    far = {"known_transitions": [{"gamma": 5, "c": [-1e3]}]}
    assert refused(SPEC | far, table).code == "not_identified"
    assert "`trim` has no effect" in refused(SPEC | far | {"trim": 0.1}, table).detail
    assert "is auto" in refused(SPEC | {"max_transitions": 3}, table).detail


def test_the_grid_gives_the_same_sums_of_squares_in_one_tile_and_in_many(monkeypatch):
    grids = []

    def recording(*arguments):
        grids.append(scan.scan(*arguments))
        return grids[-1]

    monkeypatch.setattr(search, "scan", recording)
    firsts = []
    for rows in (10_000, 100):
        monkeypatch.setattr(scan, "_TILE_ROWS", rows)
        grids.clear()
        fit(SPEC, simulate(special.expit))
        firsts.append(grids[0])
    assert firsts[1] == pytest.approx(firsts[0], rel=1e-6)
