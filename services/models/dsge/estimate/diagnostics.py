"""What the draws say: intervals, convergence, densities and the marginal likelihood."""

import math

import numpy as np
from scipy import fft, linalg, ndimage, special

from services.models.core.numerics.arrays import Floats

_BINS = 512


def shortest_interval(draws: Floats, confidence: float) -> tuple[float, float]:
    """The narrowest range that holds a share of the draws."""
    ordered = np.sort(draws, axis=None)
    span = min(math.ceil(confidence * len(ordered)), len(ordered)) - 1
    first = np.argmin(ordered[span:] - ordered[: len(ordered) - span])
    return ordered[first], ordered[first + span]


def mixing(chains: Floats) -> tuple[float, float]:
    """R-hat and the effective number of draws of one parameter (chains, n), on half-chains.

    As in Gelman and others (2013), Bayesian Data Analysis, sections 11.4 and 11.5. Pairs of
    autocorrelations are added while positive, and made to fall (Geyer 1992).
    """
    n = chains.shape[1] // 2
    halves = np.vstack([chains[:, :n], chains[:, -n:]])
    centred = halves - halves.mean(axis=1, keepdims=True)
    size = fft.next_fast_len(2 * n)
    products = fft.irfft((abs(fft.rfft(centred, size)) ** 2).mean(axis=0), size)[:n]
    within = products[0] / (n - 1)
    pooled = products[0] / n + halves.mean(axis=1).var(ddof=1)
    correlations = 1 - (within - products / (n - 1)) / pooled
    pairs = correlations[: n - n % 2].reshape(-1, 2).sum(axis=1)
    time = 2 * np.minimum.accumulate(pairs).clip(0).sum() - 1
    return float(np.sqrt(pooled / within)), float(halves.size / np.maximum(time, 1))


def harmonic_marginal(draws: Floats, log_densities: Floats) -> float:
    """Geweke's (1999) modified harmonic mean, averaged over the truncations 0.1 to 0.9.

    1 / p(y) is the posterior mean of f / (prior times likelihood), where f is a normal fitted to
    the draws (n, k) and cut to the ellipsoid that holds a share p of it.
    """
    n, k = draws.shape
    centred = draws - draws.mean(axis=0)
    try:
        root = np.linalg.cholesky(centred.T @ centred / n)
    except np.linalg.LinAlgError:
        return math.nan
    distances = (linalg.solve_triangular(root, centred.T, lower=True) ** 2).sum(axis=0)
    normal = -(k * math.log(2 * math.pi) + distances) / 2 - np.log(root.diagonal()).sum()
    ratios = normal - log_densities
    estimates = [
        math.log(n * share) - special.logsumexp(ratios[distances < special.chdtri(k, 1 - share)])
        for share in np.arange(1, 10) / 10
    ]
    return float(np.mean(estimates))


def kernel_density(draws: Floats, values: Floats, lower: float, upper: float) -> Floats:
    """A Gaussian kernel estimate, with Silverman's bandwidth, reflected at the bounds."""
    bandwidth = 1.06 * draws.std() * draws.size**-0.2
    if not bandwidth > 1e-9 * abs(draws).max():
        return values * np.nan
    ends = max(draws.min() - 4 * bandwidth, lower), min(draws.max() + 4 * bandwidth, upper)
    heights, edges = np.histogram(draws, _BINS, ends, density=True)
    smooth = ndimage.gaussian_filter1d(heights, bandwidth / (edges[1] - edges[0]))
    inside = (ends[0] <= values) & (values <= ends[1])
    return np.asarray(np.interp(values, (edges[1:] + edges[:-1]) / 2, smooth) * inside)
