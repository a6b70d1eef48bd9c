"""FIGARCH: h_t = w_t/(1 - beta) + sum of lambda_k e_(t-k)^2, over a truncated past."""

import numpy as np
from scipy import fft

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.compiled import kernel
from services.models.volatility.garch.recursion import History, Inputs, Pullback, Recursion
from services.models.volatility.kernels import recur

# As (phi, d, beta). The likelihood often has further peaks near d = 1 and near phi = beta = 1.
_STARTS = (
    *((0.05, 0.2, 0.1), (0.25, 0.4, 0.55), (0.1, 0.7, 0.68), (0.05, 0.97, 0.9)),
    *((0.0, 0.45, 0.35), (0.6, 0.2, 0.65), (0.95, 0.03, 0.88), (0.985, 0.25, 0.97)),
)


class Figarch(Recursion):
    """Baillie, Bollerslev and Mikkelsen (1996)."""

    def __init__(self, q: int, p: int, truncation: int) -> None:
        self._kept, self._length = np.array([q, 1, p], bool), truncation
        self.names = ["phi1"] * q + ["d"] + ["beta1"] * p
        self.bounds = [(0, 1)] * (q + 1) + [(0, 1 - 1e-6)] * p

    def weights(self, own: Floats) -> Floats:
        """The stack of lambda_1.., by phi, d and beta.

        With delta_k the weights of 1 - (1 - L)^d, lambda_k = beta lambda_(k-1) + delta_k - phi
        delta_(k-1), from lambda_0 = delta_0 = -1.
        """
        phi, d, beta = self._full(own).tolist()
        stack = _weights(phi, d, beta, self._length)
        return stack if len(own) == 3 else stack[np.append(True, self._kept)]

    def starts(self, variance: float) -> list[list[float]]:
        """Those of a spread of points that keep the weights positive."""
        points = []
        for own in np.unique(np.array(_STARTS)[:, self._kept], axis=0):
            weights = self.weights(own)[0]
            if weights.min() >= 0:
                omega = variance * (1 - self._full(own)[2]) * max(1 - weights.sum(), 0.05)
                points.append([omega, *own])
        return points

    def slack(self, own: Floats) -> tuple[Floats, Floats]:
        """The weights that decide the sign of all (Conrad and Haag 2006).

        From lag 2 to (1 + d)/(1 - phi) the forcing is negative and then positive, so a weight
        that falls below 0 in that stretch is still there at its end.
        """
        phi, d, beta = self._full(own).tolist()
        last = int(min(max((1 + d) / max(1 - phi, 1e-12), 2), self._length))
        stack = _weights(phi, d, beta, last).take([0, 1, -1], axis=1)
        return stack[0], stack[1:][self._kept].T

    def path(self, own: Floats, inputs: Inputs) -> Floats:
        """The sums are convolutions, so by FFT their cost hardly depends on the truncation."""
        (m, n), beta = inputs.errors.shape, self._full(own)[2]
        stack, weights = inputs.frame(0, len(own)) / (1 - beta), self.weights(own)
        if self._kept[2]:
            stack[-1] = stack[0] / (1 - beta)
        size = fft.next_fast_len(n + self._length, real=True)
        squares, filters = fft.rfft(inputs.squares(self._length), size), fft.rfft(weights, size)
        sums = fft.irfft(np.vstack([squares * filters[0], squares[0] * filters[1:]]), size)
        sums = sums[:, self._length - 1 :][:, :n]
        stack[:m] += sums[:m]
        stack[-len(own) :] += sums[m:]
        return np.asarray(stack)

    def variances(self, own: Floats, inputs: Inputs) -> tuple[Floats, Pullback]:
        """A gradient needs only sums over t, so it is two correlations with the slopes by h."""
        n, length, beta = len(inputs.intercept), self._length, self._full(own)[2]
        weights, squares = self.weights(own), inputs.squares(length)
        size = fft.next_fast_len(n + length, real=True)
        both = np.zeros((2, size))
        both[0, : length + n], both[1, :length] = squares[0], weights[0]
        spectra = fft.rfft(both)
        level = inputs.intercept / (1 - beta)
        h = level + fft.irfft(spectra[0] * spectra[1], size)[length - 1 :][:n]

        def pull_back(by_h: Floats) -> Floats:
            placed = np.zeros(size)
            placed[length - 1 :][:n] = by_h
            by_weights, by_squares = fft.irfft(fft.rfft(placed) * spectra.conj(), size)
            by_own = weights[1:] @ by_weights[:length]
            if self._kept[2]:
                by_own[-1] += level @ by_h / (1 - beta)
            by_mean = squares[1:] @ by_squares[: length + n]
            return np.concatenate([by_mean, inputs.design @ by_h / (1 - beta), by_own])

        return h, pull_back

    def forecast(
        self, own: Floats, past: History, intercepts: Floats, rng: np.random.Generator
    ) -> Floats:
        """A future e^2 is expected to be h."""
        known = np.concatenate([np.full(self._length, past.initial), past.errors**2])
        row = np.concatenate([known[-self._length :], intercepts / (1 - self._full(own)[2])])
        recur(row[None], self.weights(own)[0].copy())
        return row[self._length :]

    def properties(self, own: Floats, past: History) -> dict[str, float]:
        """The order of fractional integration."""
        return {"d": self._full(own)[1]}

    def _full(self, own: Floats) -> Floats:
        if len(own) == 3:
            return own
        full = np.zeros(3)
        full[self._kept] = own
        return full


@kernel("f8[:, ::1](f8, f8, f8, i8)")
def _weights(phi: float, d: float, beta: float, length: int) -> Floats:
    """The rows lambda and its slopes by phi, d and beta, with delta_k = delta_(k-1) (k-1-d)/k."""
    stack = np.empty((4, length))
    delta, delta_by_d = -1.0, 0.0
    weight, by_phi, by_d, by_beta = -1.0, 0.0, 0.0, 0.0
    for k in range(length):
        share = 1 / (k + 1)
        following = delta * ((k - d) * share)
        following_by_d = delta_by_d * ((k - d) * share) - delta * share
        by_beta = beta * by_beta + weight
        weight = beta * weight + (following - phi * delta)
        by_phi = beta * by_phi - delta
        by_d = beta * by_d + (following_by_d - phi * delta_by_d)
        stack[0, k], stack[1, k], stack[2, k], stack[3, k] = weight, by_phi, by_d, by_beta
        delta, delta_by_d = following, following_by_d
    return stack
