"""Dynare's priors, each given by the mean and standard deviation of the parameter itself.

With z = (x - location) / scale, every one of them has a log density of the form

    constant + a ln z + b ln(1 - z) - |z|^power - ln scale
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.compiled import kernel

_INSIDE = 1e-10  # A density may be infinite at the end of its support, so that end is left out.


class Form(NamedTuple):
    """The numbers of that formula, where a power of 0 drops its term, and the range of x."""

    location: float = 0
    scale: float = 1
    constant: float = 0
    a: float = 0
    b: float = 0
    power: float = 0
    lower: float = -math.inf
    upper: float = math.inf


@dataclass(frozen=True)
class Prior:
    """A prior as results describe it, and its density."""

    shape: str
    mean: float
    std_dev: float
    form: Form

    def densities(self, values: Floats) -> Floats:
        """The density at each value."""
        forms = as_matrix([self.form])
        return np.exp([log_prior(np.array([value]), forms) for value in values])


def make_prior(shape: str, fields: Mapping[str, float]) -> Prior:
    """The prior of a line of `estimated_params`. A ValueError says why there is none."""
    mean, sd = fields.get("mean", math.nan), fields.get("sd", math.nan)
    if shape == "uniform_pdf":
        return _uniform(mean, sd, fields)
    lower = fields.get("p3", -math.inf if shape == "normal_pdf" else 0)
    upper = fields.get("p4", 1 if shape == "beta_pdf" else math.inf)
    if not (lower < mean < upper and sd > 0):
        raise ValueError(f"it needs a mean between {lower:g} and {upper:g}, and a positive sd")
    if math.isinf(sd) and not shape.startswith("inv_gamma"):
        raise ValueError("only an inverse gamma may have an infinite sd")
    if shape == "normal_pdf":
        form = Form(mean, sd * math.sqrt(2), -math.log(math.pi) / 2, 0, 0, 2, lower, upper)
    elif shape == "beta_pdf":
        form = _beta(mean, sd, lower, upper)
    else:
        form = _ABOVE_ZERO[shape](mean - lower, sd)
        form = form._replace(location=lower, lower=lower + _INSIDE * (mean - lower), upper=upper)
    if not all(map(math.isfinite, form[:6])):
        raise ValueError("its mean and sd give no such density")
    return Prior(shape, mean, sd, form)


def as_matrix(forms: Sequence[Form]) -> Floats:
    """Forms as the rows that `log_prior` takes."""
    return np.array(forms, float)


@kernel("f8(f8[::1], f8[:,::1])")
def log_prior(point: Floats, forms: Floats) -> float:
    """The log density of independent priors; minus infinity outside their ranges."""
    total = 0.0
    for i in range(len(point)):
        location, scale, constant, a, b, power, lower, upper = forms[i]
        if not lower <= point[i] <= upper:
            return -math.inf
        z = (point[i] - location) / scale
        total += constant - math.log(scale)
        total += a * math.log(z) if a else 0.0
        total += b * math.log1p(-z) if b else 0.0
        total -= abs(z) ** power if power else 0.0
    return total


def _uniform(mean: float, sd: float, fields: Mapping[str, float]) -> Prior:
    lower, upper = mean - math.sqrt(3) * sd, mean + math.sqrt(3) * sd
    if "p3" in fields and "p4" in fields:
        lower, upper = fields["p3"], fields["p4"]
    if not 0 < (width := upper - lower) < math.inf:
        raise ValueError("it needs a mean and a positive sd, or both its ends")
    form = Form(lower, width, lower=lower, upper=upper)
    return Prior("uniform_pdf", lower + width / 2, width / math.sqrt(12), form)


def _beta(mean: float, sd: float, lower: float, upper: float) -> Form:
    width = upper - lower
    centre = (mean - lower) / width
    weight = centre * (1 - centre) / (sd / width) ** 2 - 1
    if not weight > 0:
        raise ValueError(f"its sd must be below {math.sqrt((mean - lower) * (upper - mean)):g}")
    a, b, margin = centre * weight, (1 - centre) * weight, _INSIDE * width
    return Form(
        lower, width, -special.betaln(a, b), a - 1, b - 1, 0, lower + margin, upper - margin
    )


def _gamma(mean: float, sd: float) -> Form:
    k = (mean / sd) ** 2
    return Form(scale=mean / k, constant=-math.lgamma(k), a=k - 1, power=1)


def _inverse_gamma(mean: float, sd: float) -> Form:
    k = 2 + (mean / sd) ** 2
    return Form(scale=mean * (k - 1), constant=-math.lgamma(k), a=-k - 1, power=-1)


def _root_inverse_gamma(mean: float, sd: float) -> Form:
    """2 (s/2)^(v/2) x^(-v-1) exp(-s / (2 x^2)) / Gamma(v/2), whose E x^2 is s / (v - 2)."""

    def scale(excess: float) -> float:  # sqrt(s / 2), for the mean, where v = 2 + excess.
        return float(mean * special.poch((1 + excess) / 2, 0.5))

    second = mean**2 + sd**2
    excess = 0 if math.isinf(sd) else _solve(lambda e: 2 * scale(e) ** 2 / e / second - 1, 60)
    v = 2 + excess
    return Form(scale=scale(excess), constant=math.log(2) - math.lgamma(v / 2), a=-v - 1, power=-2)


def _weibull(mean: float, sd: float) -> Form:
    spread = math.log1p((sd / mean) ** 2)
    k = _solve(lambda k: math.lgamma(1 + 2 / k) - 2 * math.lgamma(1 + 1 / k) - spread, 15)
    return Form(scale=mean / math.gamma(1 + 1 / k), constant=math.log(k), a=k - 1, power=k)


def _solve(gap: Callable[[float], float], reach: float) -> float:
    """The positive root of a monotone function, whose log lies within `reach` of 0."""
    try:
        return math.exp(optimize.brentq(lambda u: gap(math.exp(u)), -reach, reach, xtol=1e-14))
    except ValueError:
        raise ValueError("its sd is too far from its mean") from None


_ABOVE_ZERO: Mapping[str, Callable[[float, float], Form]] = {
    "gamma_pdf": _gamma,
    "weibull_pdf": _weibull,
    "inv_gamma_pdf": _root_inverse_gamma,
    "inv_gamma1_pdf": _root_inverse_gamma,
    "inv_gamma2_pdf": _inverse_gamma,
}
