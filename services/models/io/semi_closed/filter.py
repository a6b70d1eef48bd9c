"""Spending whose response to income drifts (Chen, Dietzenbacher, Los and Yang 2016).

    c_t = alpha_t y_t + persistence c_(t-1) + noise_t,    alpha_t = alpha_(t-1) + drift_t

The state is one number, and the gains depend only on the ratio of the two variances. So the filter
runs on c and on its lag at once, persistence and the scale have closed forms, and the global
maximum is a search along one line. A general Kalman filter could not offer that.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from services.models.core.estimation.inference import NotApplicableError
from services.models.core.estimation.serial import ljung_box
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.derivatives import numerical_hessian
from services.models.core.numerics.ratios import ratio

_LJUNG_BOX_LAGS = 4


@dataclass(frozen=True)
class Parameters:
    """Those of the equations above."""

    persistence: float
    noise_variance: float
    drift_variance: float


@dataclass(frozen=True)
class Pass:
    """A run of the filter for several series and several pairs of variances."""

    means: Floats
    """(period, series, pair), from the second period."""
    variances: Floats
    """(period, pair)"""
    innovations: Floats
    """(period, series, pair), standardized, from the third period."""
    log_determinant: Floats
    """(pair): the sum of the logs of the innovations' variances."""


def run_filter(series: Floats, income: Floats, noise: Floats, drift: Floats) -> Pass:
    """Filter series_t = alpha_t y_t + noise, with the state fixed exactly by the first row."""
    means = np.empty((*series.shape, len(noise)))
    variances, spreads = np.empty((2, len(series), len(noise)))
    errors = np.empty_like(means)
    means[0], variances[0] = series[0, :, None] / income[0], noise / income[0] ** 2
    for t in range(1, len(series)):
        predicted = variances[t - 1] + drift
        spreads[t] = income[t] ** 2 * predicted + noise
        errors[t] = series[t, :, None] - means[t - 1] * income[t]
        means[t] = means[t - 1] + predicted * income[t] / spreads[t] * errors[t]
        variances[t] = predicted * noise / spreads[t]
    standardized = errors[1:] / np.sqrt(spreads[1:, None])
    return Pass(means, variances, standardized, np.log(spreads[1:]).sum(axis=0))


class Filtered:
    """The coefficient's path at given parameters, from the second period."""

    def __init__(self, spending: Floats, income: Floats, parameters: Parameters) -> None:
        self.parameters = parameters
        fresh = spending[1:] - parameters.persistence * spending[:-1]
        noise, drift = np.array([[parameters.noise_variance], [parameters.drift_variance]])
        run = run_filter(fresh[:, None], income[1:], noise, drift)
        self.means, self.variances = run.means.ravel(), run.variances.ravel()
        self.innovations = run.innovations.ravel()
        squares = np.sum(np.log(2 * np.pi) + self.innovations**2)
        self.log_likelihood = float(-(squares + run.log_determinant[0]) / 2)

    def smoothed(self) -> tuple[Floats, Floats]:
        """The means and variances given all periods."""
        means, variances = self.means.copy(), self.variances.copy()
        predicted = self.variances + self.parameters.drift_variance
        gains = ratio(self.variances, predicted)
        for t in reversed(range(len(means) - 1)):
            means[t] += gains[t] * (means[t + 1] - means[t])
            variances[t] += gains[t] ** 2 * (variances[t + 1] - predicted[t])
        return means, variances

    def ljung_box_p_value(self) -> float:
        """Of the standardized innovations; NaN if they are too few."""
        try:
            return ljung_box(self.innovations, _LJUNG_BOX_LAGS, _LJUNG_BOX_LAGS, "").p_value
        except NotApplicableError:
            return np.nan


def maximize_likelihood(spending: Floats, income: Floats) -> Parameters | None:
    """The global maximum, or None if the series leave nothing to estimate."""
    log_ratios = np.linspace(-30, 30, 301)
    for _ in range(6):
        likelihood = _profile(spending, income, log_ratios)[0]
        best, step = log_ratios[likelihood.argmax()], log_ratios[1] - log_ratios[0]
        log_ratios = np.linspace(best - step, best + step, 21)
    likelihood, found = _profile(spending, income, np.array([-np.inf, np.inf, best]))
    if not np.isfinite(likelihood.max()):
        return None
    # The likelihood flattens out towards a bound, so a bound that does as well is the maximum.
    return Parameters(*found[:, np.argmax(likelihood >= likelihood.max() - 1e-9)])


def _profile(spending: Floats, income: Floats, log_ratios: Floats) -> tuple[Floats, Floats]:
    """The best log-likelihood, less a constant, and its parameters at each ratio drift to noise."""
    noise, drift = expit(-log_ratios), expit(log_ratios) / np.mean(income[1:] ** 2)
    run = run_filter(np.column_stack([spending[1:], spending[:-1]]), income[1:], noise, drift)
    now, before = run.innovations[:, 0], run.innovations[:, 1]
    persistence = (now * before).sum(axis=0) / (before**2).sum(axis=0)
    scale = np.mean((now - persistence * before) ** 2, axis=0)
    rounding = 1e-24 * np.mean(spending**2)
    informative = (scale > rounding) & (np.mean(before**2, axis=0) > rounding)
    likelihood = -(len(now) * np.log(scale) + run.log_determinant) / 2
    found = np.array([persistence, scale * noise, scale * drift])
    return np.where(informative & np.isfinite(likelihood), likelihood, -np.inf), found


def persistence_std_error(spending: Floats, income: Floats, best: Parameters) -> float:
    """From the numerical Hessian, with a variance that lies at 0 held there."""
    variances = np.array([best.noise_variance, best.drift_variance])
    free = np.flatnonzero(variances)

    def log_likelihood(shift: Floats) -> float:
        moved = variances.copy()
        moved[free] *= np.exp(shift[1:])
        parameters = Parameters(best.persistence + shift[0], *moved)
        return Filtered(spending, income, parameters).log_likelihood

    hessian = numerical_hessian(
        log_likelihood, np.zeros(1 + len(free)), np.full(1 + len(free), 2e-4)
    )
    if not np.isfinite(hessian).all():
        return np.nan
    return float(np.sqrt(np.linalg.pinv(-hessian)[0, 0]))
