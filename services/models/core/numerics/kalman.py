"""The Kalman filter and smoother of a linear Gaussian model, with missing values.

    y_t = Z_t a_t + e_t,        e_t ~ N(0, diag(h))
    a_(t+1) = T a_t + u_t,      u_t ~ N(0, Q),        a_1 ~ N(m_1, P_1)

A period's observations are taken one at a time (Koopman and Durbin 2000, Fast filtering and
smoothing for multivariate state space models), so nothing is inverted and a missing value is simply
passed over. Errors that are correlated belong in the state, and a constant is subtracted from y.
"""

import math
from dataclasses import dataclass

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.chandrasekhar import low_rank_likelihood
from services.models.core.numerics.compiled import inlined, kernel

_SETTLED = 1e-12  # Once no variance moves by more than this share, the gains are reused.
_KNOWN = 1e-13  # An observation left with less than this share of its variance holds no news.
_DOUBLINGS = 64
MANY_STATES = 48  # From here on, Chandrasekhar's recursions are faster.
_LOG_2PI = math.log(2 * math.pi)


@dataclass(slots=True)
class StateSpace:
    """A model of p series with m states. Arrays must be writable floats in C order."""

    transition: Floats  # T (m, m)
    state_covariance: Floats  # Q (m, m)
    design: Floats  # Z (p, m), or (n, p, m) if it changes with the period
    noise_variances: Floats  # h (p,)
    start_mean: Floats  # m_1 (m,)
    start_covariance: Floats  # P_1 (m, m)


@dataclass(frozen=True)
class Smoothed:
    """What all n periods of data say of each."""

    log_likelihood: float
    predicted: Floats  # (n, m): the state given the periods before it
    filtered: Floats  # (n, m): given its own period too
    states: Floats  # (n, m): given all periods
    covariances: Floats  # (n, m, m) of `states`
    scores: Floats
    """(n, m): r_(t-1). Whatever enters a_t with covariance C has the expectation C r_(t-1)."""


def log_likelihood(model: StateSpace, data: Floats, presample: int = 0) -> float:
    """The exact log density of the data (n, p), in which NaN is a missing value.

    The first `presample` periods are filtered but not counted. Data that the model holds to be
    impossible give minus infinity.
    """
    if len(model.transition) >= MANY_STATES and _has_low_rank(model, data):
        value = low_rank_likelihood(
            data,
            presample,
            model.transition,
            model.design,
            model.noise_variances,
            model.start_mean,
            model.start_covariance,
        )
        if not math.isnan(value):
            return value
    return _run(model, data, presample, 1)[0]


def _has_low_rank(model: StateSpace, data: Floats) -> bool:
    """Whether a few complete series, with a fixed design, start from the stationary covariance."""
    transition, start = model.transition, model.start_covariance
    if model.design.ndim == 3 or 4 * data.shape[1] > len(start) or not np.isfinite(data).all():
        return False
    change = transition @ start @ transition.T + model.state_covariance - start
    variances = np.abs(np.diag(start))
    sizes = np.sqrt(variances + 1e-18 * variances.max())
    return bool((np.abs(change) <= 1e-13 * np.outer(sizes, sizes)).all())


def smooth(model: StateSpace, data: Floats) -> Smoothed:
    """Filter forwards, then carry the score r and its variance N backwards.

    With K the gain, F the variance and v the error of an observation, and L = I - K z:
    r <- z' v / F + L' r and N <- z' z / F + L' N L. The state is a + P r, with variance P - P N P.
    """
    value, means, covariances, gains, errors = _run(model, data, 0, len(data))
    designs = np.broadcast_to(model.design, gains.shape)
    score, information = np.zeros(means.shape[1]), np.zeros(covariances.shape[1:])
    scores, states = np.empty_like(means), np.empty_like(means)
    for t in reversed(range(len(data))):
        for i in np.flatnonzero(errors[t, 1])[::-1]:
            z, gain, (error, precision) = designs[t, i], gains[t, i], errors[t, :, i]
            score = score + z * (error * precision - gain @ score)
            spread = information @ gain
            information += np.outer(z, z * (precision + gain @ spread) - spread)
            information -= np.outer(spread, z)
        scores[t], states[t] = score, means[t] + covariances[t] @ score
        covariances[t] -= covariances[t] @ information @ covariances[t]
        score = model.transition.T @ score
        information = model.transition.T @ information @ model.transition
    filtered = means + np.einsum("tim,ti->tm", gains, errors[:, 0] * (errors[:, 1] > 0))
    return Smoothed(value, means, filtered, states, covariances, scores)


def _run(
    model: StateSpace, data: Floats, presample: int, kept: int
) -> tuple[float, Floats, Floats, Floats, Floats]:
    """The likelihood, and the filter's record of `kept` periods: all of them, or 1."""
    p, m = model.design.shape[-2:]
    means, covariances = np.empty((kept, m)), np.empty((kept, m, m))
    gains, errors = np.zeros((kept, p, m)), np.zeros((kept, 2, p))
    value = _filter(
        data,
        presample,
        model.transition,
        model.state_covariance,
        model.design if model.design.ndim == 3 else model.design[None],
        model.noise_variances,
        model.start_mean.copy(),
        model.start_covariance.copy(),
        means,
        covariances,
        gains,
        errors,
    )
    return value, means, covariances, gains, errors


@inlined
def _add_congruent(left: Floats, middle: Floats, base: Floats, work: Floats, out: Floats) -> bool:
    """Set out = base + L M L', and say whether its diagonal stayed as it was."""
    np.dot(left, middle, work[0])
    np.dot(work[0], left.T, work[1])
    largest, moved = 0.0, 0.0
    for i in range(len(out)):
        new = work[1, i, i] + base[i, i]
        largest = max(largest, new)
        moved = max(moved, abs(new - out[i, i]) - _SETTLED * new)
        for j in range(len(out)):
            out[i, j] = base[i, j] + (work[1, i, j] + work[1, j, i]) / 2
    return moved <= 1e-18 * largest


@inlined
def _copy(source: Floats, target: Floats) -> None:
    for i in range(source.shape[0]):
        for j in range(source.shape[1]):
            target[i, j] = source[i, j]


@inlined
def _condition(
    z: Floats, noise: float, predicted: Floats, covariance: Floats, gain: Floats
) -> float:
    """Take one observation out of the covariance; set its gain P z / F, and give 1 / F or 0."""
    m = len(z)
    variance = scale = noise
    for k in range(m):
        gain[k] = 0.0
    for j in range(m):
        if z[j] != 0:
            scale += z[j] * z[j] * predicted[j, j]
            for k in range(m):
                gain[k] += z[j] * covariance[j, k]
    for j in range(m):
        variance += z[j] * gain[j]
    if not variance > max(_KNOWN * scale, 0.0):
        return 0.0
    for j in range(m):
        weight = gain[j] / variance
        for k in range(m):
            covariance[j, k] -= weight * gain[k]
    for k in range(m):
        gain[k] /= variance
    return 1 / variance


@inlined
def _correct(value: float, z: Floats, gain: Floats, precision: float, mean: Floats) -> float:
    """Move the mean by one observation, and give its forecast error."""
    error = value
    for j in range(len(z)):
        error -= z[j] * mean[j]
    if precision > 0:
        for j in range(len(z)):
            mean[j] += gain[j] * error
    return error


@inlined
def _advance(transition: Floats, mean: Floats, before: Floats) -> None:
    for j in range(len(mean)):
        before[j] = mean[j]
    for i in range(len(mean)):
        total = 0.0
        for j in range(len(mean)):
            total += transition[i, j] * before[j]
        mean[i] = total


@inlined
def _same_gaps(data: Floats, t: int) -> bool:
    changes = 0
    for i in range(data.shape[1]):
        changes += math.isnan(data[t, i]) != math.isnan(data[t - 1, i])
    return changes == 0


@kernel(
    "f8(f8[:,::1], i8, f8[:,::1], f8[:,::1], f8[:,:,::1], f8[::1], f8[::1], f8[:,::1],"
    " f8[:,::1], f8[:,:,::1], f8[:,:,::1], f8[:,:,::1])"
)
def _filter(
    data: Floats,
    presample: int,
    transition: Floats,
    shocks: Floats,
    designs: Floats,
    noise: Floats,
    mean: Floats,
    predicted: Floats,
    means: Floats,
    covariances: Floats,
    gains: Floats,
    errors: Floats,
) -> float:
    """The forward pass. Each observation leaves its error v and its precision 1 / F in `errors`."""
    m, recording = len(mean), len(means) == len(data)
    work, constants = np.empty((3, m, m)), np.empty(data.shape[1])
    covariance, total, settled = work[2], 0.0, False
    for t in range(len(data)):
        row, design = t if recording else 0, designs[t if len(designs) > 1 else 0]
        settled = settled and not recording and len(designs) == 1 and _same_gaps(data, t)
        if recording:
            _copy(predicted, covariances[t])
            for j in range(m):
                means[t, j] = mean[j]
        if not settled:
            _copy(predicted, covariance)
        for i in range(data.shape[1]):
            if math.isnan(data[t, i]):
                continue
            z, gain = design[i], gains[row, i]
            if not settled:
                errors[row, 1, i] = _condition(z, noise[i], predicted, covariance, gain)
                constants[i] = math.log(errors[row, 1, i]) - _LOG_2PI
            precision = errors[row, 1, i]
            error = errors[row, 0, i] = _correct(data[t, i], z, gain, precision, mean)
            if precision > 0:
                total += (t >= presample) * (constants[i] - error * error * precision) / 2
            elif not abs(error) <= 1e-9 * (1 + abs(data[t, i])):
                total = -math.inf
        _advance(transition, mean, work[0, 0])
        settled = settled or _add_congruent(transition, covariance, shocks, work, predicted)
    return total


@kernel("f8[:,::1](f8[:,::1], f8[:,::1])")
def stationary_covariance(transition: Floats, shocks: Floats) -> Floats:
    """The V of V = T V T' + Q for a stable T, by doubling: V <- V + T V T' and T <- T T."""
    m = len(transition)
    work = np.empty((4, m, m))
    total: Floats = work[2]
    power = work[3]
    _copy(shocks, total)
    _copy(transition, power)
    for step in range(_DOUBLINGS if m else 0):
        # A state at the end of a chain of lags stays still until the shocks have reached it.
        if _add_congruent(power, total, total, work, total) and 2**step >= m:
            break
        np.dot(power, power, work[0])
        _copy(work[0], power)
    return total
