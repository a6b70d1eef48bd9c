"""Random-walk Metropolis-Hastings on any log density."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from services.models.core.numerics.arrays import Floats

TARGET_ACCEPTANCE = 0.27
_BLOCK = 200  # Random numbers are drawn, and progress is reported, this many steps at a time.


@dataclass(frozen=True)
class Chain:
    """The draws that were kept."""

    draws: Floats  # (n, k)
    log_densities: Floats  # (n,)
    acceptance_rate: float
    scale: float


def run_chain(
    log_density: Callable[[Floats], float],
    mode: Floats,
    covariance: Floats,
    length: int,
    dropped: int,
    rng: np.random.Generator,
    progress: Callable[[float], None],
) -> Chain:
    """A chain whose proposals are normal, with a multiple of the covariance.

    The multiple starts at 2.38^2 / k and is tuned by Robbins and Monro's recursion in the draws
    that are dropped. It then stays fixed, so that the kept draws are a Markov chain.
    """
    root, k = np.asarray(np.linalg.cholesky(covariance), float), len(mode)
    point, value = _dispersed_start(log_density, mode, root, rng)
    draws, values = np.empty((length - dropped, k)), np.empty(length - dropped)
    scale, accepted = 2.38 / math.sqrt(k), 0
    for first in range(0, length, _BLOCK):
        progress(first / length)
        steps, hurdles = rng.standard_normal((_BLOCK, k)) @ root.T, -rng.exponential(size=_BLOCK)
        for i, step, hurdle in zip(range(first, length), steps, hurdles.tolist(), strict=False):
            proposal = point + scale * step
            gain = (proposed := log_density(proposal)) - value
            if gain > hurdle:
                point, value, accepted = proposal, proposed, accepted + (i >= dropped)
            if i < dropped:
                scale *= math.exp((math.exp(min(gain, 0)) - TARGET_ACCEPTANCE) / (i + 10) ** 0.6)
            else:
                draws[i - dropped], values[i - dropped] = point, value
    return Chain(draws, values, accepted / len(draws), scale)


def _dispersed_start(
    log_density: Callable[[Floats], float], mode: Floats, root: Floats, rng: np.random.Generator
) -> tuple[Floats, float]:
    """A point with some density: first tried twice as widely as the posterior, then ever nearer."""
    for width in 2 * 0.95 ** np.arange(100):
        point = mode + width * root @ rng.standard_normal(len(mode))
        if math.isfinite(value := log_density(point)):
            return point, value
    return mode, log_density(mode)
