"""The laws of the standardized error, each with mean 0 and variance 1."""

import numpy as np
from scipy import integrate, special

from services.models.core.numerics.arrays import Floats

NU_RANGE, NU_START = (2.01, 500.0), 8.0


class Normal:
    """The standard normal law."""

    names: tuple[str, ...] = ()
    bounds: tuple[tuple[float, float], ...] = ()
    start: tuple[float, ...] = ()

    def log_density(self, z: Floats, shape: Floats) -> tuple[Floats, Floats, Floats]:
        """Its values, and their derivatives by z (n) and by the shape parameters (s, n)."""
        return -(z * z + np.log(2 * np.pi)) / 2, -z, np.empty((0, len(z)))

    def partial_moments(self, power: int, shape: Floats) -> tuple[float, float]:
        """E[z^power; z < 0] and E[z^power; z > 0], for the power 2 or 4."""
        return ((power - 1) / 2,) * 2

    def draw(self, rng: np.random.Generator, size: int, shape: Floats) -> Floats:
        """Random values."""
        return rng.normal(size=size)

    def lower_tail(self, probability: float, shape: Floats) -> tuple[float, float]:
        """The quantile q at this probability, and E[z; z < q]."""
        quantile = float(special.ndtri(probability))
        return quantile, -float(np.exp(-(quantile**2) / 2) / np.sqrt(2 * np.pi))


class Student(Normal):
    """Student's t with `nu` degrees of freedom, rescaled."""

    names: tuple[str, ...] = ("nu",)
    bounds: tuple[tuple[float, float], ...] = (NU_RANGE,)
    start: tuple[float, ...] = (NU_START,)

    def log_density(self, z: Floats, shape: Floats) -> tuple[Floats, Floats, Floats]:
        """As for the normal law."""
        nu = shape[0]
        constant, slope = t_constant(nu, 1)
        spread = 1 + z * z * (1 / (nu - 2))
        logs, by_z = np.log(spread), z * (-(nu + 1) / (nu - 2)) / spread
        by_nu = slope - 0.5 * logs - by_z * z * (0.5 / (nu - 2))
        return constant - (nu + 1) / 2 * logs, by_z, by_nu[None]

    def partial_moments(self, power: int, shape: Floats) -> tuple[float, float]:
        """As for the normal law; infinite unless nu exceeds the power."""
        nu = shape[0]
        return (0.5 if power == 2 else 1.5 * (nu - 2) / (nu - 4) if nu > 4 else np.inf,) * 2

    def draw(self, rng: np.random.Generator, size: int, shape: Floats) -> Floats:
        """Random values."""
        return np.asarray(rng.standard_t(shape[0], size) * np.sqrt(1 - 2 / shape[0]))

    def lower_tail(self, probability: float, shape: Floats) -> tuple[float, float]:
        """As for the normal law: E[z; z < q] = -f(q) (nu - 2 + q^2)/(nu - 1), for the density f."""
        nu = shape[0]
        quantile = float(special.stdtrit(nu, probability) * np.sqrt(1 - 2 / nu))
        density = np.exp(Student.log_density(self, np.array([quantile]), shape)[0][0])
        return quantile, float(-density * (nu - 2 + quantile**2) / (nu - 1))


class SkewedStudent(Student):
    """Hansen's (1994) law: b f((b z + a)/(1 -+ skew)) on each side of the mode, for f a t law."""

    names = ("nu", "skew")
    bounds = (NU_RANGE, (-0.999, 0.999))
    start = (NU_START, 0.0)

    def log_density(self, z: Floats, shape: Floats) -> tuple[Floats, Floats, Floats]:
        """As for the normal law."""
        (a, b), (da, db) = _location_and_scale(shape)
        side = np.where(b * z + a < 0, -1, 1)
        width = 1 + side * shape[1]
        u = (b * z + a) / width
        values, by_u, by_nu = super().log_density(u, shape)
        by_shape = by_u * (np.outer(db, z) + da[:, None]) / width + db[:, None] / b
        by_shape += np.vstack([by_nu, -by_u * u * side / width])
        return values + np.log(b), by_u * b / width, by_shape

    def partial_moments(self, power: int, shape: Floats) -> tuple[float, float]:
        """As for the t law, by quadrature."""
        if shape[0] <= power:
            return np.inf, np.inf

        def height(z: float) -> float:
            return float(z**power * np.exp(self.log_density(np.array([z]), shape)[0][0]))

        sides = ((-np.inf, 0), (0, np.inf))
        below, above = (integrate.quad(height, *side, full_output=True)[0] for side in sides)
        return below, above

    def draw(self, rng: np.random.Generator, size: int, shape: Floats) -> Floats:
        """Random values."""
        (a, b), skew = _location_and_scale(shape)[0], shape[1]
        sides = np.where(rng.random(size) < (1 - skew) / 2, skew - 1, skew + 1)
        return np.asarray((sides * abs(super().draw(rng, size, shape)) - a) / b)

    def lower_tail(self, probability: float, shape: Floats) -> tuple[float, float]:
        """As for the t law, of which b z + a is a stretched half on each side of the mode."""
        (a, b), skew = _location_and_scale(shape)[0], shape[1]
        if probability < (1 - skew) / 2:
            quantile, below = super().lower_tail(probability / (1 - skew), shape)
            quantile, below = quantile * (1 - skew), below * (1 - skew) ** 2
        else:
            quantile, above = super().lower_tail((1 - probability) / (1 + skew), shape)
            quantile, below = -quantile * (1 + skew), a + above * (1 + skew) ** 2
        return (quantile - a) / b, (below - a * probability) / b


LAWS = {"normal": Normal(), "t": Student(), "skew_t": SkewedStudent()}


def t_constant(nu: float, k: int) -> tuple[float, float]:
    """The log density at 0 of a t law in k dimensions with unit covariance, and its slope in nu."""
    value = special.gammaln((nu + k) / 2) - special.gammaln(nu / 2)
    slope = special.digamma((nu + k) / 2) - special.digamma(nu / 2) - k / (nu - 2)
    return value - k / 2 * np.log(np.pi * (nu - 2)), slope / 2


def _location_and_scale(shape: Floats) -> tuple[tuple[float, float], tuple[Floats, Floats]]:
    """Hansen's a and b, and their derivatives by nu and skew."""
    nu, skew = shape
    constant, slope = t_constant(nu, 1)
    per_skew = 4 * np.exp(constant) * (nu - 2) / (nu - 1)
    a = skew * per_skew
    b = np.sqrt(1 + 3 * skew**2 - a**2)
    da = np.array([a * (slope + 1 / (nu - 2) - 1 / (nu - 1)), per_skew])
    return (a, b), (da, (np.array([0, 3 * skew]) - a * da) / b)
