"""The likelihood of Hamilton's (1989) model, and its exact gradient.

    y_t = m_t + sum phi_j (y_(t-j) - m_(t-j)) + sigma(S_t) e_t,   m_t = x_t' b(S_t)

A state is a path of regimes (S_t, ..., S_(t-L)), numbered with S_t as the leading digit. The
gradient is that of the complete-data likelihood, averaged over the smoothed states (Fisher's
identity). statsmodels' likelihood is wrong for a switching variance with two or more lags.
"""

from dataclasses import dataclass

import numpy as np

from services.models.core.numerics.arrays import Floats, Mask
from services.models.core.numerics.compiled import kernel


@kernel("f8(f8[:, ::1], f8[:, ::1], f8[::1], f8[:, ::1], f8[:, ::1])")
def _filter_and_smooth(
    densities: Floats, transitions: Floats, initial: Floats, filtered: Floats, smoothed: Floats
) -> float:
    """Hamilton's filter and Kim's (1994) smoother. Gives the log-likelihood."""
    n, size = densities.shape
    regimes = len(transitions)
    tails = size // regimes
    predicted, total = np.zeros((n, size)), 0.0
    for state in range(size):
        predicted[0, state] = initial[state]
    for t in range(n):
        density = 0.0
        for state in range(size):
            density += predicted[t, state] * densities[t, state]
        total += np.log(density)
        for state in range(size):
            filtered[t, state] = predicted[t, state] * densities[t, state] / density
            smoothed[t, state] = filtered[t, state]
            for regime in range(regimes if t + 1 < n else 0):
                step = transitions[state // tails, regime] * filtered[t, state]
                predicted[t + 1, regime * tails + state // regimes] += step
    for t in range(n - 2, -1, -1):
        for state in range(size):
            ratio = 0.0
            for regime in range(regimes):
                following = regime * tails + state // regimes
                if predicted[t + 1, following] > 0:
                    gain = smoothed[t + 1, following] / predicted[t + 1, following]
                    ratio += transitions[state // tails, regime] * gain
            smoothed[t, state] *= ratio
    return total


@dataclass(frozen=True)
class Parameters:
    """A point of the search, unpacked."""

    slopes: Floats  # (k, R)
    ar: Floats
    sigma: Floats  # (R)
    transitions: Floats  # (from, to)


@dataclass(frozen=True)
class Evaluation:
    """The likelihood at one point, with each regime's probabilities (T, R)."""

    value: float
    gradient: Floats
    filtered: Floats
    smoothed: Floats


class SwitchingLikelihood:
    """y and x include the first `lags` rows, which are taken as given.

    A point holds the distinct slopes, phi, log sigma, and the probabilities of changing regime.
    """

    def __init__(
        self, y: Floats, x: Floats, switches: Mask, regimes: int, lags: int, *, own_variance: bool
    ) -> None:
        self.y, self.x, self.regimes, self.lags = y, x, regimes, lags
        widths = np.where(switches, regimes, 1)
        first = np.cumsum(widths) - widths
        self.slope_places = first[:, None] + np.outer(switches, np.arange(regimes))
        self.ar_places = widths.sum() + np.arange(lags)
        self.sigma_places = widths.sum() + lags + np.arange(regimes) * own_variance
        self.move_places = self.sigma_places[-1] + 1 + np.arange(regimes * (regimes - 1))
        self.size = int(self.move_places[-1] + 1)
        self._moves = ~np.eye(regimes, dtype=bool)
        depth = max(lags, 1) + 1
        self._paths = np.indices([regimes] * depth).reshape(depth, -1)
        self._in_regime = np.eye(regimes)[self._paths]  # (L + 1, states, R)

    def unpack(self, point: Floats) -> Parameters:
        """The parameters at a point."""
        transitions = np.zeros((self.regimes, self.regimes))
        transitions[self._moves] = point[self.move_places]
        transitions += np.diag(np.maximum(1 - transitions.sum(axis=1), 1e-12))
        sigma = np.exp(point[self.sigma_places])
        return Parameters(point[self.slope_places], point[self.ar_places], sigma, transitions)

    def evaluate(self, point: Floats) -> Evaluation:
        """The chain starts from its ergodic probabilities."""
        at, paths, p = self.unpack(point), self._paths, self.lags
        gaps = self.y[:, None] - self.x @ at.slopes
        rows = [slice(p - j, len(gaps) - j) for j in range(p + 1)]
        weights, sigma = np.concatenate([[1.0], -at.ar]), at.sigma[paths[0]]
        z = sum(weights[j] * gaps[rows[j]] @ self._in_regime[j].T for j in range(p + 1)) / sigma
        logs = -0.5 * z * z - np.log(sigma * np.sqrt(2 * np.pi))
        peaks = logs.max(axis=1, keepdims=True)
        balance = np.eye(self.regimes) - at.transitions + 1
        ergodic = np.asarray(np.linalg.solve(balance.T, np.ones(self.regimes)), float)
        initial = ergodic[paths[-1]] * at.transitions[paths[1:], paths[:-1]].prod(axis=0)
        filtered, smoothed = np.empty((2, *z.shape))
        densities = np.exp(logs - peaks)
        value = _filter_and_smooth(densities, at.transitions, initial, filtered, smoothed)

        gradient, pull, by_gap = np.zeros(self.size), smoothed * z / sigma, np.zeros_like(gaps)
        for j in range(p + 1):
            by_regime = pull @ self._in_regime[j]
            by_gap[rows[j]] += weights[j] * by_regime
            if j:
                gradient[self.ar_places[j - 1]] = np.vdot(by_regime, gaps[rows[j]])
        np.add.at(gradient, self.slope_places, self.x.T @ by_gap)
        np.add.at(gradient, self.sigma_places[paths[0]], (smoothed * (z * z - 1)).sum(axis=0))
        gradient[self.move_places] = self._by_moves(at.transitions, ergodic, smoothed)
        now = self._in_regime[0]
        return Evaluation(value + peaks.sum(), gradient, filtered @ now, smoothed @ now)

    def _by_moves(self, transitions: Floats, ergodic: Floats, smoothed: Floats) -> Floats:
        """Expected counts over probabilities, and the start's part: d pi = pi dP (I - P + 1)^-1."""
        paths, counts = self._paths, np.zeros_like(transitions)
        np.add.at(counts, (paths[1], paths[0]), smoothed[1:].sum(axis=0))
        for older, newer in zip(paths[1:], paths[:-1], strict=True):
            np.add.at(counts, (older, newer), smoothed[0])
        oldest = smoothed[0] @ self._in_regime[-1] / ergodic
        start = np.linalg.solve(np.eye(self.regimes) - transitions + 1, oldest)
        by_cell = counts / transitions + np.outer(ergodic, start)
        return np.asarray((by_cell - by_cell.diagonal()[:, None])[self._moves])
