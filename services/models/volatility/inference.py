"""What every likelihood of the family reports: errors, criteria and doubts."""

from collections.abc import Sequence

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.estimation.covariance import sandwich
from services.models.core.estimation.criteria import total_criteria
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.optimize import Maximum


def covariance_of(directions: Floats, hessian: Floats, scores: Floats, kind: str) -> Floats:
    """The covariance within the free directions (k, m), from the Hessian in them and scores (k, n).

    A parameter that is held on a bound has a row of zeros. Away from a maximum all is NaN.
    """
    along = scores.T @ directions
    curvature = along.T @ along if kind == "opg" else -hessian
    finite = np.isfinite(curvature.sum() + along.sum())
    if not finite or (np.linalg.eigvals(curvature).real <= 1e-12).any():
        return np.full((len(directions), len(directions)), np.nan)
    bread = np.linalg.inv(curvature).astype(float)
    return directions @ (sandwich(bread, along) if kind == "robust" else bread) @ directions.T


def errors_of(covariance: Floats) -> Floats:
    """Standard errors, NaN for the parameters that were held fixed."""
    variances = np.diag(covariance)
    return np.sqrt(np.where(variances > 0, variances, np.nan))


def criteria(log_likelihood: float, n_parameters: int, n_obs: int) -> dict[str, float]:
    """The likelihood and the total information criteria."""
    totals = total_criteria(log_likelihood, n_parameters, n_obs)
    return {"log_likelihood": log_likelihood, "n_parameters": n_parameters} | totals


def warn_of_search(
    maximum: Maximum, names: Sequence[str], context: Context, *, bounds_are_routine: bool = False
) -> None:
    """Warn of a search that did not converge, and of estimates on a bound."""
    if not maximum.converged:
        detail = Message(
            "The best of {n} starts is not known to be a maximum: {fault}. The data may not "
            "identify so many parameters; try a simpler model.",
            n=maximum.n_starts,
            fault=maximum.fault,
        )
        context.warn("not_converged", detail)
    held = [name for name, fixed in zip(names, maximum.at_bound, strict=True) if fixed]
    if held:
        detail = Message(
            "On the edge of their range, and so without a standard error: {names}.", names=held
        )
        context.warn("parameter_at_bound", detail, routine=bounds_are_routine)
    if len(names) - len(maximum.hessian) > len(held):
        detail = Message(
            "The estimates lie on the edge of their joint range, and the errors assume so."
        )
        context.warn("parameter_at_bound", detail, routine=bounds_are_routine)


def warn_if_unstable(persistence: float, context: Context) -> None:
    """Warn of a variance that does not revert."""
    if persistence >= 1 - 1e-12:
        detail = Message(
            "Persistence is {value:.4g}, so the variance has no finite mean to revert to.",
            value=persistence,
        )
        context.warn("unstable_dynamics", detail)
