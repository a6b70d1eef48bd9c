"""The filter and smoother against statsmodels' multivariate ones."""

import numpy as np
import pytest
from scipy import linalg
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from services.models.core.numerics import kalman


def random_model(n, varying):
    rng = np.random.default_rng(3)
    transition, root = 0.3 * rng.normal(size=(4, 4)), rng.normal(size=(4, 3))
    design = rng.normal(size=(n, 3, 4) if varying else (3, 4))
    noise = np.array([0.0, 0.4, 0.1])
    model = kalman.StateSpace(transition, root @ root.T, design, noise, root[:, 0] * 1, np.eye(4))
    data = rng.normal(size=(n, 3))
    data[[0, 5, 150, 151], 1] = data[9] = data[170:, 0] = np.nan
    return model, data


def by_statsmodels(model, data):
    peer = KalmanSmoother(3, 4, tolerance=0)
    peer.bind(data.copy())
    peer["design"] = np.moveaxis(model.design, 0, -1) if model.design.ndim == 3 else model.design
    peer["obs_cov"], peer["selection"] = np.diag(model.noise_variances), np.eye(4)
    peer["transition"], peer["state_cov"] = model.transition, model.state_covariance
    peer.initialize_known(model.start_mean, model.start_covariance)
    return peer.smooth()


@pytest.mark.parametrize("varying", [False, True])
def test_it_agrees_with_statsmodels_when_values_are_missing(varying):
    model, data = random_model(300, varying)
    ours, peer = kalman.smooth(model, data), by_statsmodels(model, data)
    assert ours.log_likelihood == pytest.approx(peer.llf, rel=1e-10)
    assert kalman.log_likelihood(model, data, 7) == pytest.approx(peer.llf_obs[7:].sum(), rel=1e-10)
    for got, expected in [
        (ours.predicted, peer.predicted_state.T[:-1]),
        (ours.filtered, peer.filtered_state.T),
        (ours.states, peer.smoothed_state.T),
        (ours.covariances, peer.smoothed_state_cov.T),
        (ours.scores[1:] @ model.state_covariance, peer.smoothed_state_disturbance.T[:-1]),
    ]:
        np.testing.assert_allclose(got, expected, atol=1e-8)


def large_model(noise=0.1):
    rng, m = np.random.default_rng(5), kalman.MANY_STATES
    transition, root = rng.normal(size=(m, m)), rng.normal(size=(m, 5))
    transition *= 0.98 / abs(np.linalg.eigvals(transition)).max()
    start = kalman.stationary_covariance(transition, root @ root.T)
    design, noises = rng.normal(size=(3, m)), np.array([0, noise, 0.0])
    model = kalman.StateSpace(transition, root @ root.T, design, noises, rng.normal(size=m), start)
    return model, 30 * rng.normal(size=(400, 3))


def test_the_low_rank_recursions_give_the_full_filter_s_likelihood(monkeypatch):
    model, data = large_model()
    full = [kalman._run(model, data, presample, 1)[0] for presample in (0, 7)]
    monkeypatch.setattr(kalman, "_run", None)
    found = [kalman.log_likelihood(model, data, presample) for presample in (0, 7)]
    assert found == pytest.approx(full, rel=1e-11)


@pytest.mark.parametrize("obstacle", ["gap", "start", "repeated series"])
def test_a_large_model_takes_the_full_filter_where_it_must(obstacle):
    model, data = large_model(noise=0)
    if obstacle == "gap":
        data[9, 1] = np.nan
    elif obstacle == "start":
        model.start_covariance *= 1.001
    else:
        model.design[1], data[:, 1] = model.design[0], data[:, 0]
    assert kalman.log_likelihood(model, data) == kalman._run(model, data, 0, 1)[0]


def test_a_repeated_series_adds_nothing_and_a_contradiction_is_impossible():
    one = np.ones((1, 1))
    single = kalman.StateSpace(one / 2, one, one, np.zeros(1), np.zeros(1), one)
    double = kalman.StateSpace(one / 2, one, np.ones((2, 1)), np.zeros(2), np.zeros(1), one)
    series = np.array([[0.3], [-1.0], [0.7]])
    alone = kalman.log_likelihood(single, series)
    assert kalman.log_likelihood(double, np.hstack([series, series])) == pytest.approx(alone)
    assert kalman.log_likelihood(double, np.hstack([series, series + 0.1])) == -np.inf


def test_the_stationary_covariance_solves_the_lyapunov_equation():
    transition = np.eye(9, k=-1)
    transition[0, 0] = 0.9995
    shocks = np.diag(np.eye(9)[0])
    expected = linalg.solve_discrete_lyapunov(transition, shocks)
    np.testing.assert_allclose(kalman.stationary_covariance(transition, shocks), expected, 1e-10)
