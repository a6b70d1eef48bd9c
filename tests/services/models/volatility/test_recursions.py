"""Each recursion against a plain twin, and each exact gradient against differences."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats

from services.models.core.numerics.derivatives import numerical_gradient
from services.models.volatility.breaks import bounded
from services.models.volatility.garch.exponential import Egarch
from services.models.volatility.garch.fractional import Figarch
from services.models.volatility.garch.laws import LAWS
from services.models.volatility.garch.likelihood import Likelihood
from services.models.volatility.garch.linear import Garch, Igarch
from services.models.volatility.multivariate import likelihood as joint
from services.models.volatility.multivariate import structures
from services.models.volatility.multivariate.first_stage import Single

N = 60
Y, X, W = ERRORS = np.random.default_rng(0).normal(size=(3, N))


def plain_gjr(e, w, s, a1, a2, g1, g2, b1, b2):
    squares, falls, h = [s, s, *e**2], [s / 2, s / 2, *e**2 * (e < 0)], [s, s]
    for t in range(N):
        news = a1 * squares[t + 1] + a2 * squares[t] + g1 * falls[t + 1] + g2 * falls[t]
        h.append(w[t] + news + b1 * h[-1] + b2 * h[-2])
    return h[2:]


def plain_egarch(e, w, s, a1, a2, g1, g2, b1, b2):
    z, sizes, logs = [0, 0], [0, 0], [np.log(s)] * 2
    for t in range(N):
        news = a1 * sizes[-1] + a2 * sizes[-2] + g1 * z[-1] + g2 * z[-2]
        logs.append(w[t] + news + b1 * logs[-1] + b2 * logs[-2])
        z.append(e[t] / np.exp(logs[-1] / 2))
        sizes.append(abs(z[-1]) - np.sqrt(2 / np.pi))
    return np.exp(logs[2:])


def plain_figarch(e, w, s, phi, d, beta):
    delta, weights = d, [d - beta + phi]
    for k in range(2, 26):
        earlier, delta = delta, delta * (k - 1 - d) / k
        weights.append(beta * weights[-1] + delta - phi * earlier)
    squares = [s] * 25 + list(e**2)
    return [w[t] / (1 - beta) + np.dot(weights[::-1], squares[t : t + 25]) for t in range(N)]


RECURSIONS = {
    "gjr": (Garch(2, 2, asymmetric=True), [0.1, 0.05, 0.1, -0.02, 0.4, 0.2], plain_gjr),
    "igarch": (Igarch(), [0.2], lambda e, w, s, a: plain_gjr(e, w, s, a, 0, 0, 0, 1 - a, 0)),
    "egarch": (Egarch(2, 2), [0.2, 0.1, -0.1, 0.05, 0.5, 0.2], plain_egarch),
    "figarch": (Figarch(1, 1, 25), [0.2, 0.4, 0.5], plain_figarch),
}


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(("recursion", "own", "twin"), RECURSIONS.values(), ids=RECURSIONS)
def test_a_variance_and_its_scores(recursion, own, twin, law):
    design = np.array([np.ones(N), W**2])
    likelihood = Likelihood(Y, np.array([np.ones(N), X]), 2, design, recursion, LAWS[law], None)
    point = np.array([0.1, 0.2, 0.3, -0.1, 0.2, 0.05, *own, *[6, -0.3][: len(LAWS[law].names)]])
    e = [0, 0]
    for t in range(N):
        e.append(Y[t] - 0.1 - 0.2 * X[t] - 0.3 * e[-1] + 0.1 * e[-2])
    e = np.array(e[2:])
    expected = twin(e, 0.2 + 0.05 * W**2, np.mean(e**2), *own)
    assert_allclose(likelihood.history(point).variances, expected)
    gradient = numerical_gradient(lambda x: likelihood.evaluate(x)[0], point)
    assert_allclose(likelihood.evaluate(point)[1], gradient, 1e-6, 1e-7)
    assert_allclose(likelihood.scored(point)[1].sum(axis=1), gradient, 1e-6, 1e-7)


def test_three_weights_decide_whether_figarch_is_positive():
    figarch = Figarch(1, 1, 300)
    for own in np.random.default_rng(1).random((500, 3)) ** 0.5:
        assert (figarch.slack(own)[0].min() >= 0) == (figarch.weights(own)[0].min() >= 0)


def test_the_skewed_law_draws_from_its_density():
    law, shape = LAWS["skew_t"], np.array([12, -0.4])
    z = law.draw(np.random.default_rng(2), 400_000, shape)
    below, above = law.partial_moments(2, shape)
    assert below + above == approx(1)
    assert [z.mean(), np.mean(z**2 * (z < 0))] == approx([0, below], abs=0.01)


def test_the_jump_filter():
    y, zeta = np.where(np.arange(N) == 20, 9, Y), (0.5 + 0.2) * 0.5 ** np.arange(N)
    h, clipped, expected = 1.0, [], []
    for t in range(N):
        expected.append((y[t] - 0.1 - zeta[:t] @ clipped[::-1]) / np.sqrt(h))
        clipped.append(np.sqrt(h) * np.clip(expected[-1], -bounded.CLIP, bounded.CLIP))
        h = 0.1 + 0.1 * bounded.CLIP_FACTOR * clipped[-1] ** 2 + 0.8 * h
    run = bounded.BoundedFilter(np.array([0.1, 0.5, 0.2, 0.1, 0.1, 0.8]), y, 1)
    assert_allclose(run.errors / np.sqrt(run.variance), expected)


def test_the_jump_filters_gradient():
    y, point = Y * (1 + 4 * (W > 1)), np.array([0.1, 0.5, -0.2, 0.2, 0.1, -0.1, 0.1, 0.1, 0.8])
    expected = numerical_gradient(lambda x: bounded.BoundedFilter(x, y, 2).terms().sum(), point)
    assert_allclose(bounded.BoundedFilter(point, y, 2).gradient(), expected, 1e-6)


def test_a_series_alone_is_the_one_variable_case_of_constant_correlation():
    errors, point = Y / np.sqrt(np.mean(Y**2)), np.array([0.1, 0.7, 0.3])
    general = joint.Likelihood(structures.ConstantCorrelation(errors[None], full=False))
    value, scores = Single(errors).scored(point)
    assert value == approx(general.evaluate(point)[0])
    assert_allclose(scores, general.scores(point), atol=1e-6)


def plain_covariances(kind, constant, a, b):
    state = sample = ERRORS @ ERRORS.T / N
    c, r = np.zeros((3, 3)), np.eye(3)
    c[np.tril_indices(3)] = constant
    r[[0, 0, 1], [1, 2, 2]] = r[[1, 2, 2], [0, 0, 1]] = constant[3:]
    for e in ERRORS.T:
        spread = np.outer(*[np.sqrt(np.diag(state))] * 2)
        yield {"bekk": state, "ccc": r * spread, "dcc": state / spread}[kind]
        state = {
            "bekk": c @ c.T + a @ np.outer(e, e) @ a.T + b @ state @ b.T,
            "ccc": np.diag(constant[:3] + a @ e**2 + b @ np.diag(state)),
            "dcc": 0.1 * sample + 0.2 * np.outer(e, e) + 0.7 * state,
        }[kind]


@pytest.mark.parametrize("fat", [False, True])
@pytest.mark.parametrize("kind", ["ccc", "bekk", "dcc"])
def test_a_covariance_and_its_gradient(kind, fat):
    constant = np.array([0.3, 0.1, 0.4, 0.2, -0.1, 0.3])
    a, b = 0.1 * np.random.default_rng(3).random((2, 3, 3)) + np.multiply.outer(
        [0.1, 0.6], np.eye(3)
    )
    if kind == "dcc":
        structure, point = structures.DynamicCorrelation(ERRORS), np.array([0.2, 0.7])
    else:
        build = structures.Bekk if kind == "bekk" else structures.ConstantCorrelation
        structure = build(ERRORS, full=True)
        point = structure.pack(constant, a, b)
    likelihood, point = joint.Likelihood(structure, fat), np.append(point, [6] * fat)
    expected = sum(
        (
            stats.multivariate_t(None, h * 4 / 6, 6) if fat else stats.multivariate_normal(None, h)
        ).logpdf(e)
        for e, h in zip(ERRORS.T, plain_covariances(kind, constant, a, b), strict=True)
    )
    value, gradient = likelihood.evaluate(point)
    assert value == approx(expected)
    assert_allclose(gradient, likelihood.scores(point).sum(axis=1), 1e-5, 1e-6)
