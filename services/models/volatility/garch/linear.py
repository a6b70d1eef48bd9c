"""GARCH, GJR and IGARCH: h_t = w_t + sum (alpha + gamma [e < 0]) e^2 + sum beta h, all lagged."""

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.volatility.garch.recursion import (
    History,
    Inputs,
    Recursion,
    numbered,
    shared_out,
)
from services.models.volatility.kernels import recur


class Garch(Recursion):
    """Bollerslev (1986), and with `asymmetric` Glosten, Jagannathan and Runkle (1993)."""

    def __init__(self, q: int, p: int, *, asymmetric: bool = False) -> None:
        self.q, self.o, self.p = q, q * asymmetric, p
        self.names = numbered("alpha", q) + numbered("gamma", self.o) + numbered("beta", p)
        self.bounds = [(0, np.inf)] * q + [(-np.inf, np.inf)] * self.o + [(0, 1)] * p

    def starts(self, variance: float) -> list[list[float]]:
        """High, middling and low persistence."""
        return [
            [variance * (1 - sum(alpha + beta)), *alpha, *[0] * self.o, *beta]
            for totals in ((0.05, 0.93), (0.15, 0.75), (0.25, 0.25))
            for alpha, beta in shared_out(*totals, self.q, self.p)
        ]

    def slack(self, own: Floats) -> tuple[Floats, Floats]:
        """Each alpha + gamma."""
        rows = np.eye(self.o, len(own)) + np.eye(self.o, len(own), self.q)
        return rows @ own, rows

    def path(self, own: Floats, inputs: Inputs) -> Floats:
        """Every derivative obeys the recursion of h itself, under a forcing of its own."""
        (m, n), q, p = inputs.errors.shape, self.q, self.p
        stack, squares = inputs.frame(p, len(own)), inputs.squares(q)
        stack[:m, :p] = inputs.initial[:, None]
        sources = [squares]
        if self.o:
            sources.append(squares * np.concatenate([np.full(q, 0.5), inputs.signs < 0]))
        terms = [source[:, q - lag : q - lag + n] for source in sources for lag in range(1, q + 1)]
        first = len(stack) - len(own)
        for number, term in enumerate(terms):
            stack[:m, p:] += own[number] * term
            stack[first + number, p:] = term[0]
        beta = own[len(terms) :].copy()
        recur(stack[:1], beta)
        for lag in range(1, p + 1):
            stack[lag - 1 - p, p:] = stack[0, p - lag : p - lag + n]
        recur(stack[1:], beta)
        return stack[:, p:]

    def forecast(
        self, own: Floats, past: History, intercepts: Floats, rng: np.random.Generator
    ) -> Floats:
        """A future e^2 is expected to be h, of which E[z^2; z < 0] comes from falls."""
        alpha, gamma, beta = self._parts(own)
        below = past.law.partial_moments(2, past.shape)[0]
        squares, h = past.errors**2, past.variances
        falls = squares * (past.errors < 0)
        recent = [list(series[::-1][: self.q + self.p]) for series in (squares, falls, h)]
        expected = []
        for intercept in intercepts:
            pairs = zip((alpha, gamma, beta), recent, strict=True)
            expected.append(intercept + sum(w @ series[: len(w)] for w, series in pairs))
            for series, share in zip(recent, (1, below, 1), strict=True):
                series.insert(0, share * expected[-1])
        return np.array(expected)

    def properties(self, own: Floats, past: History) -> dict[str, float]:
        """With order (1,1) at most, also E[(beta + (alpha + gamma [z < 0]) z^2)^2]."""
        alpha, gamma, beta = (part.sum() for part in self._parts(own))
        arch = alpha + gamma * past.law.partial_moments(2, past.shape)[0]
        if max(self.p, self.q) > 1:
            return {"persistence": arch + beta}
        sides = zip((alpha + gamma, alpha), past.law.partial_moments(4, past.shape), strict=True)
        fourth = beta**2 + 2 * beta * arch + sum(w**2 * moment for w, moment in sides if w)
        return {"persistence": arch + beta, "fourth_moment": fourth}

    def _parts(self, own: Floats) -> list[Floats]:
        return np.split(own, [self.q, self.q + self.o])


class Igarch(Recursion):
    """GARCH(1,1) with beta = 1 - alpha (Engle and Bollerslev 1986)."""

    def __init__(self) -> None:
        self.names, self.bounds, self._free = ["alpha1"], [(0, 1)], Garch(1, 1)

    def starts(self, variance: float) -> list[list[float]]:
        """Slow to fast reactions."""
        return [[variance * alpha**2, alpha] for alpha in (0.03, 0.1, 0.4)]

    def path(self, own: Floats, inputs: Inputs) -> Floats:
        """That of GARCH, with the two derivatives joined."""
        stack = self._free.path(np.append(own, 1 - own), inputs)
        stack[-2] -= stack[-1]
        return stack[:-1]

    def forecast(
        self, own: Floats, past: History, intercepts: Floats, rng: np.random.Generator
    ) -> Floats:
        """That of GARCH."""
        return self._free.forecast(np.append(own, 1 - own), past, intercepts, rng)

    def reported(self) -> tuple[list[str], Floats, Floats]:
        """Beta is listed too."""
        return self._free.names, np.array([[1.0], [-1]]), np.array([0.0, 1])

    def properties(self, own: Floats, past: History) -> dict[str, float]:
        """Those of GARCH, with the persistence free of rounding."""
        return self._free.properties(np.append(own, 1 - own), past) | {"persistence": 1.0}
