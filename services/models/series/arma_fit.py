"""Maximizing the likelihood of a regression with ARIMA errors, and the search over its orders.

The concentrated likelihood is a sum of squares, so Levenberg and Marquardt's method climbs it. AR
coefficients are searched as partial autocorrelations, which keeps them stationary (Jones 1980). MA
coefficients are free, and their roots are reflected out of the unit circle afterwards, which leaves
the likelihood as it is.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize

from schemas.errors import ModelError
from schemas.names import listing
from services.models.core.estimation.criteria import total_criteria
from services.models.core.estimation.inference import Estimates
from services.models.core.estimation.linear import column_norms, least_squares
from services.models.core.estimation.perfect_fit import is_rounding_noise
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.derivatives import numerical_gradient, numerical_hessian
from services.models.series.arma import ArimaRegression, ArmaOrders, Concentrated
from services.models.series.design import require_rows

LEAST_ROOT = 1.001
_MOST_PARTIAL = 0.99999
_ORIGIN = 5.0  # MINPACK's differences are relative, so the search is moved away from 0.
_MOST_GAIN = 1e-3  # At a maximum, a Newton step promises less log-likelihood than this.


@dataclass(frozen=True)
class ArimaFit:
    """The best point that was found for some orders."""

    model: ArimaRegression
    orders: ArmaOrders
    point: Floats
    """In the coordinates of the search."""
    at_best: Concentrated

    @property
    def coefficients(self) -> Floats:
        """Those of the four polynomials."""
        return _coefficients(self.orders, self.point)

    @property
    def criteria(self) -> dict[str, float]:
        """`aic`, `aicc` and `bic`. Their k counts the variance."""
        n, k = self.model.n_obs, sum(self.orders) + self.model.x.shape[1] + 1
        totals = total_criteria(self.at_best.log_likelihood, k, n)
        aicc = totals["aic"] + 2 * k * (k + 1) / (n - k - 1)
        return {"aic": totals["aic"], "aicc": aicc, "bic": totals["bic"]}

    @property
    def least_root(self) -> float:
        """The smallest modulus among the roots of the AR and MA polynomials in B."""
        ar, ma, seasonal_ar, seasonal_ma = self.orders.split(self.coefficients)
        regular, seasonal = (
            max(abs(np.roots([1, *part])).max(initial=1e-300) for part in pair)
            for pair in ((-ar, ma), (-seasonal_ar, seasonal_ma))
        )
        return float(1 / max(regular, seasonal ** (1 / self.model.differencing.seasons)))

    def estimates(self, names: Sequence[str]) -> tuple[Estimates, bool]:
        """The ARMA terms and then x, with inverse-Hessian errors; and whether this is a maximum.

        The inverse of the concentrated Hessian is the ARMA terms' block V. That of b is its GLS
        covariance plus J V J', for J the derivative of b by the ARMA terms.
        """
        point, best = self.coefficients, self.at_best
        labels, values = [*self.orders.names, *names], np.concatenate([point, best.slopes])
        gls = np.linalg.inv(best.triangle[:-1, :-1]) * np.sqrt(best.variance)
        if not len(point):
            return Estimates.from_factor(labels, values, gls), True

        def outputs(coefficients: Floats) -> Floats:
            fit = self.model.concentrate(self.orders, coefficients)
            if fit is None:
                return np.full(len(names) + 1, np.nan)
            return np.concatenate([[fit.log_likelihood], fit.slopes])

        steps = np.full(len(point), np.clip((self.least_root - 1) / 20, 1e-6, 1e-4))
        slopes = numerical_gradient(outputs, point, steps)
        hessian = numerical_hessian(lambda c: outputs(c)[0], point, steps)
        if not np.isfinite(hessian).all() or np.linalg.eigvalsh(hessian).max() >= 0:
            return Estimates.without_errors(labels, values), False
        root = np.linalg.inv(np.linalg.cholesky(-hessian)).T
        factor = linalg.block_diag(root, gls)
        factor[len(point) :, : len(point)] = slopes[:, 1:].T @ root
        gain = np.sum((slopes[:, 0] @ root) ** 2) / 2
        return Estimates.from_factor(labels, values, factor), bool(gain < _MOST_GAIN)


def require_estimable(model: ArimaRegression, names: Sequence[str]) -> None:
    """Refuse what no orders could fit: too few rows, collinear terms, or nothing to explain."""
    require_rows(model.n_obs, len(names) + 2)
    table, holes = model.table, model.n_holes
    norms = np.concatenate([np.ones(holes), column_norms(model.x)])
    y = table[:, -1]
    fit = least_squares(table[:, :-1], y, norms)
    if not fit.kept[:holes].all():
        detail = "y has too many holes for these differences, such as one season in every year."
        raise ModelError(detail, code="missing_value")
    if lost := [name for name, kept in zip(names, fit.kept[holes:], strict=True) if not kept]:
        raise ModelError(
            f"After any differencing, {listing(lost)} is zero or collinear with the terms before "
            "it. Leave it out.",
            code="collinear",
        )
    if is_rounding_noise(fit.ssr, float(np.sqrt(np.nansum(model.y**2))) + fit.terms_size, 0):
        detail = "The differences and the regressors explain y exactly, so no errors are left."
        raise ModelError(detail, code="perfect_fit")


def fit_orders(
    model: ArimaRegression, orders: ArmaOrders, nested: Sequence[ArimaFit] | None = None
) -> ArimaFit:
    """Climb from zero and from smaller models' fits, by default the pure AR and the pure MA."""
    require_rows(model.n_obs, sum(orders) + model.x.shape[1] + 2)
    if nested is None:
        pure = (orders._replace(ma=0, seasonal_ma=0), orders._replace(ar=0, seasonal_ar=0))
        nested = [] if orders in pure else [fit_orders(model, one) for one in pure]
    starts = [np.zeros(sum(orders)), *(_padded(fit, orders) for fit in nested if fit.point.any())]
    fits = [fit for start in starts if (fit := _climb(model, orders, start))]
    if not fits:
        raise ModelError("The likelihood is not finite at these orders.", code="not_converged")
    return max(fits, key=lambda fit: fit.at_best.log_likelihood)


def search_orders(
    model: ArimaRegression, choices: Sequence[Sequence[int]], progress: Callable[[float], None]
) -> list[ArimaFit]:
    """Fit every combination of orders that the sample allows, each from its best predecessor."""
    combinations = [ArmaOrders(*orders) for orders in itertools.product(*choices)]
    fits = {combinations[0]: fit_orders(model, combinations[0])}
    for number, orders in enumerate(combinations[1:], 1):
        progress(number / len(combinations))
        if model.n_obs > sum(orders) + model.x.shape[1] + 2:
            smaller = (ArmaOrders(*row) for row in (orders - np.eye(4, dtype=int)).tolist())
            nested = [fits[one] for one in smaller if one in fits]
            best = max(nested, key=lambda fit: fit.at_best.log_likelihood)
            fits[orders] = fit_orders(model, orders, [best])
    return list(fits.values())


def _climb(model: ArimaRegression, orders: ArmaOrders, start: Floats) -> ArimaFit | None:
    refused = np.full(len(model.table), 1e6 * abs(model.table[:, -1]).max())

    def scaled_residuals(moved: Floats) -> Floats:
        fit = model.concentrate(orders, _coefficients(orders, moved - _ORIGIN))
        return refused if fit is None else fit.residuals * fit.inflation

    point = start
    if len(start):
        found = optimize.leastsq(
            scaled_residuals,
            start + _ORIGIN,
            full_output=True,
            ftol=1e-10,
            maxfev=150 * (len(start) + 1),
            factor=0.1,
            diag=np.ones(len(start)),
        )
        ar, ma, seasonal_ar, seasonal_ma = orders.split(found[0] - _ORIGIN)
        point = np.concatenate([ar, _invertible(ma), seasonal_ar, _invertible(seasonal_ma)])
    best = model.concentrate(orders, _coefficients(orders, point))
    return ArimaFit(model, orders, point, best) if best else None


def _padded(fit: ArimaFit, orders: ArmaOrders) -> Floats:
    parts = zip(fit.orders.split(fit.point), orders, strict=True)
    return np.concatenate([np.pad(part, (0, count - len(part))) for part, count in parts])


def _coefficients(orders: ArmaOrders, point: Floats) -> Floats:
    ar, ma, seasonal_ar, seasonal_ma = orders.split(point)
    return np.concatenate([_stationary(ar), ma, _stationary(seasonal_ar), seasonal_ma])


def _stationary(free: Floats) -> Floats:
    """The AR coefficients whose partial autocorrelations are tanh of these (Durbin-Levinson)."""
    phi = _MOST_PARTIAL * np.tanh(free)
    for k in range(1, len(phi)):
        phi[:k] = phi[:k] - phi[k] * phi[k - 1 :: -1]
    return phi


def _invertible(theta: Floats) -> Floats:
    inverses = np.roots([1, *theta])
    outside = abs(inverses) > 1
    if not outside.any():
        return theta
    inverses[outside] = 1 / inverses[outside]
    return np.asarray(np.poly(inverses).real[1:])
