"""EGARCH: ln h_t = w_t + sum alpha (|z| - sqrt(2/pi)) + sum gamma z + sum beta ln h, all lagged."""

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.volatility import kernels
from services.models.volatility.garch.recursion import (
    History,
    Inputs,
    Recursion,
    numbered,
    shared_out,
)

_PATHS = 50_000


class Egarch(Recursion):
    """Nelson (1991)."""

    positive_intercept = False

    def __init__(self, q: int, p: int) -> None:
        self.q, self.p = q, p
        self.names = numbered("alpha", q) + numbered("gamma", q) + numbered("beta", p)
        self.bounds = [(-np.inf, np.inf)] * len(self.names)

    def starts(self, variance: float) -> list[list[float]]:
        """High, middling and low persistence."""
        return [
            [np.log(variance) * (1 - sum(beta)), *alpha, *[0] * self.q, *beta]
            for totals in ((0.1, 0.98), (0.25, 0.85), (0.3, 0.3))
            for alpha, beta in shared_out(*totals, self.q, self.p)
        ]

    def path(self, own: Floats, inputs: Inputs) -> Floats:
        """Before the sample ln h is ln s, and the terms in z vanish."""
        p, initial, stack = self.p, inputs.initial, inputs.frame(self.p, len(own))
        stack[: len(initial), :p] = (initial / initial[0])[:, None]
        stack[0, :p] = np.log(initial[0])
        shocks, beta = np.split(own.copy(), [2 * self.q])
        kernels.egarch(stack, inputs.errors, inputs.signs, shocks.reshape(2, self.q), beta)
        h = np.exp(stack[0, p:])
        return np.vstack([h, stack[1:, p:] * h])

    def forecast(
        self, own: Floats, past: History, intercepts: Floats, rng: np.random.Generator
    ) -> Floats:
        """The first step is known; later ones are means over simulated paths."""
        alpha, gamma, beta = np.split(own, [self.q, 2 * self.q])
        shocks = list((past.errors / np.sqrt(past.variances))[::-1][: self.q])
        logs, expected = list(np.log(past.variances[::-1][: self.p])), []
        for intercept in intercepts:
            news = zip(alpha, gamma, shocks, strict=True)
            log = intercept + sum(a * (abs(z) - kernels.MEAN_ABSOLUTE) + g * z for a, g, z in news)
            log = log + sum(b * earlier for b, earlier in zip(beta, logs, strict=True))
            expected.append(np.mean(np.exp(log)))
            shocks = [past.law.draw(rng, _PATHS, past.shape), *shocks][: self.q]
            logs = [log, *logs][: self.p]
        return np.array(expected)

    def properties(self, own: Floats, past: History) -> dict[str, float]:
        """The persistence is that of ln h."""
        return {"persistence": own[2 * self.q :].sum()}
