"""The parameters of the factor model: estimated by EM, or read from a table.

    x_it = l_i' f_t + u_it,   f_t = sum A_j f_(t-j) + e_t,   u_it = r_i u_i(t-1) + v_it

for standardized monthly series, with Var(e) = I. A quarterly series is the sum of five months of
the right-hand side, weighted by 1, 2, 3, 2, 1 (Mariano and Murasawa 2003).
"""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from schemas.terms import canonical
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns
from services.models.core.data.groups import column_of
from services.models.core.estimation.responses import roots
from services.models.core.numerics.arrays import Floats
from services.models.series.nowcast.spec import NowcastSpec

_MOST_ITERATIONS = 1_000
_REMEDY = "Give stationary series, such as growth rates, or use fewer `factors` or `lags`."


@dataclass(frozen=True)
class FactorParameters:
    """For N series and r factors."""

    loadings: Floats  # (N, r)
    lags: Floats  # (p, r, r)
    error_ar: Floats  # (N)
    error_variance: Floats  # (N)

    def table(self, spec: NowcastSpec) -> Columns:
        """The table `coefficients`."""
        own = np.column_stack([self.loadings, self.error_ar, self.error_variance])
        equations, terms = zip(*_keys(spec), strict=True)
        values = np.concatenate([own.ravel(), np.hstack(list(self.lags)).ravel()])
        return {"equation": equations, "term": terms, "estimate": values}

    def require_stationary(self, spec: NowcastSpec, code: str) -> None:
        """Refuse an explosive factor or error, from which no nowcast can be made."""
        radii = {"The factors": abs(roots(self.lags)[0])}
        for name, root in zip(spec.series, self.error_ar, strict=True):
            radii[f"The errors of {quoted(name)}"] = abs(root)
        for what, radius in radii.items():
            if radius >= 1:
                detail = f"{what} are explosive, with a root of {radius:.5g}. {_REMEDY}"
                raise ModelError(detail, code=code)


def factor_names(spec: NowcastSpec) -> list[str]:
    """`factor1`, `factor2`, and so on."""
    return [f"factor{number}" for number in range(1, spec.factors + 1)]


def read_parameters(frame: pd.DataFrame, spec: NowcastSpec) -> FactorParameters:
    """From a table like `coefficients`, which must have each of the model's and no other."""
    columns = [column_of(frame, name) for name in ("equation", "term", "estimate")]
    given = {
        (canonical(str(equation)), canonical(str(term))): value
        for equation, term, value in zip(*columns[:2], columns[2].astype(float), strict=True)
    }
    if len(given) < len(frame):
        raise ModelError("The role 'parameters' has a coefficient twice.", code="duplicate_rows")
    values = []
    for equation, term in _keys(spec):
        values.append(given.pop((canonical(equation), canonical(term)), np.nan))
        if not abs(values[-1]) < 1e6 or (term == "variance" and values[-1] <= 0):
            detail = f"The role 'parameters' has no usable {quoted(term)} of {quoted(equation)}."
            raise ModelError(detail, code="missing_value")
    if given:
        equation, term = next(iter(given))
        raise ModelError(
            f"The role 'parameters' has {quoted(term)} of {quoted(equation)}, which this model "
            "lacks. Give the series, `factors` and `lags` with which it was made.",
            code="unknown_name",
        )
    n, r = len(spec.series), spec.factors
    own, common = np.split(np.array(values), [n * (r + 2)])
    own, lags = own.reshape(n, r + 2), common.reshape(r, spec.lags, r).swapaxes(0, 1)
    parameters = FactorParameters(own[:, :r], lags, own[:, r], own[:, r + 1])
    parameters.require_stationary(spec, "invalid_data")
    return parameters


def fit_parameters(
    standardized: Floats, spec: NowcastSpec, context: Context
) -> tuple[FactorParameters, dict[str, object]]:
    """By statsmodels' EM algorithm (Banbura and Modugno 2014), with how it ended."""
    from statsmodels.tsa.statespace.dynamic_factor_mq import DynamicFactorMQ

    n, r = len(spec.series), spec.factors
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            model = DynamicFactorMQ(
                standardized,
                k_endog_monthly=len(spec.variables),
                factor_multiplicities=r,  # With `factors`, each would have a VAR of its own.
                factor_orders=spec.lags,
                standardize=False,
            )
            fit = model.fit(maxiter=_MOST_ITERATIONS, tolerance=spec.tolerance, disp=False)
        sizes = np.cumsum([n * r, r * r * spec.lags, r * (r + 1) // 2, n])
        loadings, common, cells, error_ar, variances = np.split(np.asarray(fit.params), sizes)
        root = np.zeros((r, r))
        root[np.tril_indices(r)] = cells
        # Turn the factors so that their shocks have covariance I and each raises y.
        root *= np.where(loadings.reshape(n, r)[spec.place] @ root < 0, -1, 1)
        lags = np.linalg.solve(root, common.reshape(r, spec.lags, r).swapaxes(0, 1) @ root)
        is_sound = np.isfinite(fit.params).all() and np.isfinite(lags).all() and variances.min() > 0
    except (ValueError, np.linalg.LinAlgError):
        is_sound = False
    if not is_sound:
        raise ModelError(f"The EM algorithm broke down. {_REMEDY}", code="not_converged")
    parameters = FactorParameters(loadings.reshape(n, r) @ root, lags, error_ar, variances)
    parameters.require_stationary(spec, "not_converged")
    iterations = int(fit.mle_retvals.iter)
    fell = any("decreased" in str(warning.message) for warning in caught)
    converged = iterations < _MOST_ITERATIONS and not fell
    if not converged:
        detail = Message(
            "EM stopped after {n} iterations without reaching `tolerance`, so the parameters are "
            "only approximate.",
            n=iterations,
        )
        context.warn("not_converged", detail)
    return parameters, {"converged": converged, "iterations": iterations}


def _keys(spec: NowcastSpec) -> list[tuple[str, str]]:
    factors = factor_names(spec)
    lags = [f"lag({name}, {lag})" for lag in range(1, spec.lags + 1) for name in factors]
    keys = [(name, term) for name in spec.series for term in (*factors, "ar1", "variance")]
    return keys + [(name, term) for name in factors for term in lags]
