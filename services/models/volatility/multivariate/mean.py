"""The mean equations, fitted by OLS before the covariance."""

import numpy as np

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.core.contract.output import Columns, keyed, stack
from services.models.core.data.magnitudes import require_variation
from services.models.core.estimation.covariance import robust_factor
from services.models.core.estimation.inference import Estimates
from services.models.core.estimation.linear import least_squares
from services.models.core.numerics.arrays import Floats
from services.models.volatility.multivariate.spec import MultivariateSpec


def remove_mean(returns: Floats, spec: MultivariateSpec) -> tuple[Floats, Columns]:
    """The residuals (K, n - lags), and the table `mean_coefficients`."""
    (k, n), names = returns.shape, spec.variables
    p = spec.mean_lags
    per_series = 2 * k + 1 if spec.has_spillovers else 3
    least = p + p * (k if spec.mean == "var" else 1) + k * (per_series + k) + 10
    if n < least:
        detail = f"Too few rows: this model needs {least} returns, and there are {n}."
        raise ModelError(detail, code="too_few_rows")
    residuals, tables = [], []
    for i, name in enumerate(names):
        require_variation(returns[i, p:], name)
        sources = [
            (j, lag) for lag in range(1, p + 1) for j in range(k) if spec.mean == "var" or j == i
        ]
        x = np.column_stack([np.ones(n - p), *(returns[j, p - lag : -lag] for j, lag in sources)])
        terms = ["const", *(f"lag({names[j]}, {lag})" for j, lag in sources)]
        fit = least_squares(x, returns[i, p:])
        if not fit.kept.all():
            raise _collinear(terms[fit.kept.argmin()])
        factor = fit.root * np.sqrt(fit.ssr / (len(x) - len(terms)))
        if spec.covariance == "robust":
            factor = robust_factor(fit.root, x * fit.residuals[:, None])
        table = Estimates.from_factor(terms, fit.coefficients, factor).table(spec.confidence)
        tables.append(keyed(table, equation=name))
        residuals.append(fit.residuals)
    own = abs(np.diag(np.linalg.qr(np.transpose(residuals), mode="r")))
    # Nearer to collinear than this, the inverse of H_t has no digits left for a gradient.
    if (lost := own < 1e-5 * np.sqrt(n) * returns[:, p:].std(axis=1)).any():
        raise _collinear(names[lost.argmax()])
    return np.array(residuals), stack(tables)


def _collinear(term: str) -> ModelError:
    detail = f"{quoted(term)} is collinear with the other series or their lags. Leave one out."
    return ModelError(detail, code="collinear")
