"""Estimates of the order of fractional integration from the lowest frequencies."""

from collections.abc import Iterator

import numpy as np
from scipy import optimize, special

from services.models.core.estimation.inference import critical_value
from services.models.core.numerics.arrays import Floats

WHITTLE_RANGE = (-0.5, 1.5)


def long_memory(x: Floats, exponent: float, confidence: float) -> Iterator[dict[str, object]]:
    """The rows of both methods, on the first floor(T^exponent) frequencies below pi."""
    m = min(int(len(x) ** exponent + 1e-9), (len(x) - 1) // 2)
    frequencies = np.linspace(1, m, m) * 2 * np.pi / len(x)
    periodogram = np.asarray(abs(np.fft.rfft(x - x.mean())[1 : m + 1]) ** 2, float)
    usable = m > 1 and periodogram.min() > 1e-24 * (x @ x)
    for method, estimator in (("gph", gph), ("local_whittle", local_whittle)):
        estimate, error = estimator(frequencies, periodogram) if usable else (np.nan, np.nan)
        margin = critical_value(confidence) * error
        yield {
            "method": method,
            "estimate": estimate,
            "std_error": error,
            "p_value": 2 * special.ndtr(-abs(estimate / error)),
            "ci_lower": estimate - margin,
            "ci_upper": estimate + margin,
            "n_frequencies": m,
        }


def gph(frequencies: Floats, periodogram: Floats) -> tuple[float, float]:
    """Geweke and Porter-Hudak's (1983) slope of the log periodogram on -2 ln(2 sin(f/2))."""
    r = -2 * np.log(2 * np.sin(frequencies / 2))
    r -= r.mean()
    return r @ np.log(periodogram) / (r @ r), np.pi / np.sqrt(6 * r @ r)


def local_whittle(frequencies: Floats, periodogram: Floats) -> tuple[float, float]:
    """Robinson's (1995) minimum of ln mean(f^2d I) - 2d mean(ln f), which is convex in d."""
    logs, shares = np.log(frequencies) - np.log(frequencies).mean(), periodogram / periodogram.sum()
    found = optimize.minimize_scalar(
        lambda d: np.exp(2 * d * logs) @ shares, bounds=WHITTLE_RANGE, options={"xatol": 1e-9}
    )
    return found.x, 1 / (2 * np.sqrt(len(logs)))
