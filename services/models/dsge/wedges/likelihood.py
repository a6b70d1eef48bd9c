"""The exact likelihood of the growth model, which needs no filter.

The data Y_t = Ck k_t + Cs s_t have as many series as there are wedges, and investment tells how
capital moves. So the first period's capital k_0 is all that is hidden: given it, the states and
their shocks follow. Standardized, these are e + d k_0, and k_0 integrates out in closed form.
"""

import math

import numpy as np
from scipy.linalg import lapack

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.kalman import stationary_covariance
from services.models.dsge.wedges.measurement import deviations, implied_capital
from services.models.dsge.wedges.prototype import Process, Prototype


def log_likelihood(model: Prototype, process: Process, logs: Floats) -> float:
    """-(e'e - (e'd)^2 / d'd + ln d'd) / 2 and the Jacobians, from the stationary distribution."""
    rules, persistence = model.rules(process, model.wedges), process.persistence
    slopes, observed = rules.matrix(model.observed), deviations(model, rules, logs)
    to_states, log_slopes = _inverse(slopes[:, 1:])
    to_shocks, log_factor = _inverse(process.factor)
    to_start, log_start = _inverse(_start_factor(rules.slopes["capital"], process))

    states = (observed - implied_capital(model, observed)[:, None] * slopes[:, 0]) @ to_states.T
    shift = -to_states @ slopes[:, 0]  # What a unit of k_0 does to the first states.
    shocks = (states[1:] - states[:-1] @ persistence.T) @ to_shocks.T
    echo = to_shocks @ (model.kept * shift - persistence @ shift)
    echoes = model.kept ** np.arange(len(shocks))[:, None] * echo
    e = np.concatenate([to_start[:, 1:] @ states[0], shocks.ravel()])
    d = np.concatenate([to_start[:, 0] + to_start[:, 1:] @ shift, echoes.ravel()])

    errors = e - d * (e @ d) / (d @ d)
    jacobian = log_start + len(shocks) * log_factor + len(states) * log_slopes
    constant = logs.size * math.log(2 * math.pi)
    return float(-(errors @ errors + np.log(d @ d) + constant) / 2 - jacobian)


def _start_factor(capital_rule: Floats, process: Process) -> Floats:
    """The Cholesky factor of the stationary covariance of capital and the states."""
    transition, shocks = np.zeros((2, len(capital_rule), len(capital_rule)))
    transition[0], transition[1:, 1:] = capital_rule, process.persistence
    shocks[1:, 1:] = process.factor @ process.factor.T
    factor, failed = lapack.dpotrf(stationary_covariance(transition, shocks))
    return np.asarray(factor.T * (np.nan if failed else 1))


def _inverse(matrix: Floats) -> tuple[Floats, float]:
    """The inverse and ln |determinant|, or NaN. At this size NumPy's checks cost more than both."""
    factors, _, inverse, singular = lapack.dgesv(matrix, np.eye(len(matrix)))
    return inverse, np.nan if singular else float(np.log(abs(factors.diagonal())).sum())
