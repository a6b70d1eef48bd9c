"""What every recursion of the variance offers to the likelihood."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.volatility.garch.laws import Normal

Pullback = Callable[[Floats], Floats]
"""From a function's slopes by each h (n), its gradient by the parameters of `Recursion.path`."""


@dataclass(frozen=True)
class Inputs:
    """What drives the variance. In a stack, row 0 is a value and the others are its derivatives."""

    errors: Floats
    """(1 + m, n): e, by the m parameters of the mean."""
    initial: Floats
    """(1 + m): the value s of every e^2 and h before the sample, likewise."""
    intercept: Floats
    """(n): w_t."""
    design: Floats
    """(w, n): the regressors of w_t."""
    held_signs: Floats | None

    @property
    def signs(self) -> Floats:
        """(n): those of e, unless the Hessian holds them fixed."""
        return np.copysign(1, self.errors[0]) if self.held_signs is None else self.held_signs

    def squares(self, before: int) -> Floats:
        """The stack of e^2, with some periods before the sample."""
        stack = np.empty((len(self.errors), before + self.errors.shape[1]))
        stack[:, :before] = self.initial[:, None]
        np.multiply(self.errors, self.errors[0], out=stack[:, before:])
        stack[1:, before:] *= 2
        return stack

    def frame(self, before: int, n_own: int) -> Floats:
        """A stack by the mean's, the intercept's and some further parameters, holding w_t."""
        m, (w, n) = len(self.errors), self.design.shape
        stack = np.zeros((m + w + n_own, before + n))
        stack[0, before:], stack[m : m + w, before:] = self.intercept, self.design
        return stack


@dataclass(frozen=True)
class History:
    """The fitted sample, from which forecasts start."""

    errors: Floats
    variances: Floats
    initial: float
    law: Normal
    shape: Floats


class Recursion(ABC):
    """A variance equation, apart from its intercept."""

    names: list[str]
    bounds: list[tuple[float, float]]
    positive_intercept = True

    @abstractmethod
    def starts(self, variance: float) -> list[list[float]]:
        """Points (omega, own parameters) that imply about this variance."""

    @abstractmethod
    def path(self, own: Floats, inputs: Inputs) -> Floats:
        """The stack of h, by the mean's, the intercept's and its own parameters."""

    @abstractmethod
    def forecast(
        self, own: Floats, past: History, intercepts: Floats, rng: np.random.Generator
    ) -> Floats:
        """The expected h in the periods that have these intercepts."""

    def variances(self, own: Floats, inputs: Inputs) -> tuple[Floats, Pullback]:
        """The h alone, for a gradient that does not need each observation's share."""
        stack = self.path(own, inputs)
        return stack[0], lambda by_h: stack[1:] @ by_h

    def slack(self, own: Floats) -> tuple[Floats, Floats]:
        """What may not be negative beyond the bounds, and its Jacobian."""
        return np.empty(0), np.empty((0, len(own)))

    def reported(self) -> tuple[list[str], Floats, Floats]:
        """The coefficients shown, as names, a matrix on the own parameters, and an offset."""
        return self.names, np.eye(len(self.names)), np.zeros(len(self.names))

    def properties(self, own: Floats, past: History) -> dict[str, float]:
        """Those of `persistence`, `fourth_moment` and `d` that it has."""
        return {}


def numbered(name: str, count: int) -> list[str]:
    """`alpha1`, `alpha2` and so on."""
    return [f"{name}{number}" for number in range(1, count + 1)]


def shared_out(alpha: float, beta: float, q: int, p: int) -> list[tuple[list[float], list[float]]]:
    """Totals spread over q and p lags: evenly, and at higher orders also on the first or last."""

    def spread(total: float, count: int, place: int | None) -> list[float]:
        weights = np.ones(count) if place is None else 0.02 + np.eye(count)[place:][:1].ravel()
        return list(total * weights / weights.sum())

    places = [None, 0, -1] if max(p, q) > 1 else [None]
    return [(spread(alpha, q, place), spread(beta, p, place)) for place in places]
