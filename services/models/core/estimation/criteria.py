"""Information criteria."""

import numpy as np

from services.models.core.numerics.arrays import Floats

CRITERIA = ("aic", "bic", "hq")


def penalty(criterion: str, n_obs: int) -> float:
    """What `aic`, `bic` or `hq` adds to -2 lnL for each parameter."""
    return float({"aic": 2, "bic": np.log(n_obs), "hq": 2 * np.log(np.log(n_obs))}[criterion])


def total_criteria(log_likelihood: float, n_parameters: int, n_obs: int) -> dict[str, float]:
    """`aic`, `bic` and `hq`, as totals."""
    return {name: penalty(name, n_obs) * n_parameters - 2 * log_likelihood for name in CRITERIA}


def system_criteria(squares: Floats, n_obs: int, n_parameters: int) -> dict[str, float]:
    """The likelihood -T/2 (K + K ln 2pi + ln|E'E/T|) from E'E, and the criteria per observation."""
    log_det = np.linalg.slogdet(squares / n_obs)[1]
    value = -n_obs / 2 * (len(squares) * (1 + np.log(2 * np.pi)) + log_det)
    totals = total_criteria(value, n_parameters, n_obs)
    return {"log_likelihood": value} | {f"{c}_per_obs": totals[c] / n_obs for c in CRITERIA}
