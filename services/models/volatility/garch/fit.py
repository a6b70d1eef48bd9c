"""A GARCH model fitted to returns: its design, starts, estimates and forecasts."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg

from schemas.errors import ModelError
from schemas.names import listing, quoted
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns
from services.models.core.estimation.inference import Estimates, HypothesisTest, inference
from services.models.core.estimation.linear import factor_of, independent_columns, triangular_factor
from services.models.core.estimation.serial import serial_tests
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.optimize import Maximum, maximize
from services.models.volatility.garch.exponential import Egarch
from services.models.volatility.garch.fractional import Figarch
from services.models.volatility.garch.laws import LAWS
from services.models.volatility.garch.likelihood import Likelihood
from services.models.volatility.garch.linear import Garch, Igarch
from services.models.volatility.garch.recursion import Recursion, numbered
from services.models.volatility.garch.spec import GarchSpec
from services.models.volatility.inference import covariance_of, criteria, errors_of
from services.models.volatility.kernels import recur

Named = Mapping[str, Floats]
_WELL_CONDITIONED = 100


class GarchFit:
    """The maximum-likelihood estimates. `breaks` count the returns before each step."""

    def __init__(
        self, y: Floats, regressors: Named, breaks: Sequence[int], spec: GarchSpec, context: Context
    ) -> None:
        self.spec, self._y, self._breaks = spec, y, breaks
        recursion, law, n = _recursion(spec), LAWS[spec.distribution], max(len(y) - spec.ar, 0)
        constant = ["const"] * (spec.deterministic == "constant")
        mean = [*constant, *numbered("ar", spec.ar), *spec.x]
        intercept = ["omega", *numbered("break", len(breaks)), *spec.variance_x]
        self.groups = [mean + numbered("ma", spec.ma), intercept, recursion.names, list(law.names)]
        self._require_room(n, recursion, context)
        lags = [y[spec.ar - lag : -lag] for lag in range(1, spec.ar + 1)]
        given = {name: values[spec.ar :] for name, values in regressors.items()}
        x = np.reshape([np.ones(n)] * len(constant) + lags + [given[t] for t in spec.x], (-1, n))
        steps = [np.arange(spec.ar, len(y)) >= position for position in breaks]
        design = np.array([np.ones(n), *steps, *(given[term] for term in spec.variance_x)])
        _require_independent(np.vstack([x, y[spec.ar :]]), [*mean, spec.y], "mean")
        _require_independent(design, intercept, "variance")
        (x, of_mean), (design, of_intercept) = _conditioned(x), _conditioned(design)
        rest = len(recursion.names) + len(law.names)
        self._basis = linalg.block_diag(of_mean, np.eye(spec.ma), of_intercept, np.eye(rest))
        """From the coordinates of the search to the parameters."""
        scale = np.linalg.norm(x, axis=1)
        ols = np.linalg.lstsq(x.T / scale, y[spec.ar :])[0] / scale
        squares = (y[spec.ar :] - ols @ x) ** 2
        initial = _initial(spec, squares)
        self.likelihood = Likelihood(y[spec.ar :], x, spec.ma, design, recursion, law, initial)
        self.maximum = self._search(ols, squares.mean(), context)
        self._parameters = self._basis @ self.maximum.point
        self.past = self.likelihood.history(self.maximum.point)
        self.standardized = self.past.errors / np.sqrt(self.past.variances)

    @property
    def names(self) -> list[str]:
        """The parameters, in the order of a point."""
        return [name for group in self.groups for name in group]

    @property
    def equations(self) -> list[str]:
        """The equation of each of `estimates`."""
        return [equation for equation, terms in self._reported().items() for _ in terms]

    @cached_property
    def estimates(self) -> Estimates:
        """The parameters as they are reported. One that is held on a bound has no variance."""
        found = self.maximum
        _, matrix, offset = self.likelihood.recursion.reported()
        scores = self.likelihood.scored(found.point)[1]
        covariance = covariance_of(found.directions, found.hessian, scores, self.spec.covariance)
        part = self.likelihood.parts[2]
        before, middle, after = np.split(self._basis, [part.start, part.stop])
        shown = np.vstack([before, matrix @ middle, after])
        values = shown @ found.point + np.pad(offset, (len(before), len(after)))
        names = [term for terms in self._reported().values() for term in terms]
        return Estimates.from_factor(names, values, shown @ factor_of(covariance))

    def coefficient_table(self) -> Columns:
        """The table `coefficients`."""
        found = self.estimates
        columns = inference(found.values, errors_of(found.covariance), self.spec.confidence)
        return {"equation": self.equations, "term": list(found.names)} | columns

    def summary(self) -> dict[str, Any]:
        """The criteria, and what the estimates imply. NaN stands for undefined."""
        _, intercept, own, _ = (self._parameters[part] for part in self.likelihood.parts)
        recursion, n_obs = self.likelihood.recursion, len(self.standardized)
        found = recursion.properties(own, self.past)
        persistence, fourth = found.get("persistence", np.nan), found.get("fourth_moment", np.nan)
        reverts = persistence < 1 and len(intercept) == 1 and recursion.positive_intercept
        totals = criteria(self.maximum.value, len(self.names), n_obs)
        return {
            "n_obs": n_obs,
            **totals,
            **{f"{name}_per_obs": totals[name] / n_obs for name in ("aic", "bic", "hq")},
            "d": found.get("d", np.nan),
            "persistence": persistence,
            "half_life": np.log(0.5) / np.log(persistence) if 0 < persistence < 1 else np.nan,
            "unconditional_variance": intercept[0] / (1 - persistence) if reverts else np.nan,
            "fourth_moment": fourth,
            "fourth_moment_exists": None if np.isnan(fourth) else fourth < 1,
            "converged": self.maximum.converged,
        }

    def tests(self, context: Context) -> dict[str, HypothesisTest]:
        """The tests on the standardized residuals."""
        spec = self.spec
        return serial_tests(self.standardized, spec.test_lags, context, spec.ar + spec.ma)

    def lower_tail(self, probability: float) -> tuple[float, float]:
        """The fitted law's quantile q of the standardized error, and E[z; z < q]."""
        shape = self._parameters[self.likelihood.parts[-1]]
        return LAWS[self.spec.distribution].lower_tail(probability, shape)

    def forecast(
        self, steps: int, future: Named, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """The expected y and h, given the regressors' next values."""
        spec, ones = self.spec, np.ones(steps)
        mean, intercept, own, _ = (self._parameters[part] for part in self.likelihood.parts)
        sizes = int(spec.deterministic == "constant"), spec.ar, len(spec.x)
        constant, ar, slopes, ma = np.split(mean, np.cumsum(sizes))
        drift = constant.sum() + slopes @ np.reshape([future[t] for t in spec.x], (-1, len(ones)))
        for step in range(min(len(ma), len(ones))):
            drift[step] += ma[step:] @ self.past.errors[::-1][: len(ma) - step]
        path = np.concatenate([self._y[len(self._y) - spec.ar :], drift])
        recur(path[None], ar.copy())
        design = [ones] * (1 + len(self._breaks)) + [future[term] for term in spec.variance_x]
        h = self.likelihood.recursion.forecast(own, self.past, intercept @ np.array(design), rng)
        return path[spec.ar :], h

    def _reported(self) -> dict[str, list[str]]:
        mean, intercept, _, shape = self.groups
        own = self.likelihood.recursion.reported()[0]
        return {"mean": mean, "variance": intercept + own, "distribution": shape}

    def _require_room(self, n: int, recursion: Recursion, context: Context) -> None:
        k = len(self.names)
        if n < 2 * k + 10:
            detail = f"Too few rows: {k} parameters need {2 * k + 10} returns, and there are {n}."
            raise ModelError(detail, code="too_few_rows")
        context.require("max_cells", 4 * k * n, "cells of derivatives")
        shown = self.groups[1] + recursion.reported()[0]
        for names in (self.groups[0], shown):
            if repeated := {name for name in names if names.count(name) > 1}:
                raise ModelError(f"A regressor has the name of a parameter: {listing(repeated)}.")

    def _search(self, ols: Floats, variance: float, context: Context) -> Maximum:
        likelihood, spec = self.likelihood, self.spec
        problem, flat = likelihood.problem(variance), [0] * (len(likelihood.design) - 1)

        def point(mean: Floats, omega: float, *own: float) -> Floats:
            return np.array([*mean, omega, *flat, *own, *likelihood.law.start])

        plain, options = np.pad(ols, (0, spec.ma)), likelihood.recursion.starts(variance)
        starts = [point(plain, *option) for option in options]
        # AR and MA terms that nearly cancel form a ridge, with peaks towards either end.
        for root in (0.8, -0.8) if spec.ar and spec.ma else ():
            basis = self._basis[likelihood.parts[0], likelihood.parts[0]]
            mean = basis @ plain
            mean[self.groups[0].index("ar1")] += root
            mean[len(ols)] = -root
            mean[0] *= 1 - root * (spec.deterministic == "constant")
            starts.append(point(linalg.solve_triangular(basis, mean), *options[0]))
        found = maximize(problem, starts, context.progress)
        omega = variance if likelihood.recursion.positive_intercept else np.log(variance)
        constant = point(plain, omega, *[0] * len(self.groups[2]))
        if problem.evaluate(constant)[0] > found.value:
            return maximize(problem, [*starts, constant])
        return found


def _recursion(spec: GarchSpec) -> Recursion:
    q, p = spec.arch_lags, spec.garch_lags
    match spec.variance:
        case "igarch":
            return Igarch()
        case "egarch":
            return Egarch(q, p)
        case "figarch":
            return Figarch(q, p, spec.truncation)
    return Garch(q, p, asymmetric=spec.variance == "gjr")


def _conditioned(rows: Floats) -> tuple[Floats, Floats]:
    """Regressors (k, n) on which a search keeps its precision, and T with b = T c.

    The Hessian comes from differences, and has no digits left on terms such as year and year^2.
    Each of those is freed of the ones before it, which leaves the first, a constant, as it is.
    """
    if len(rows) < 2:
        return rows, np.eye(len(rows))
    q, r = np.linalg.qr(rows.T)
    if np.linalg.cond(r / np.linalg.norm(r, axis=0)) < _WELL_CONDITIONED:
        return rows, np.eye(len(rows))
    freed = np.vstack([rows[:1], (q * np.diag(r)).T[1:]])
    return np.ascontiguousarray(freed), linalg.solve_triangular(r, np.diag(np.diag(r)))


def _initial(spec: GarchSpec, squares: Floats) -> float | None:
    if spec.initial_variance == "backcast":
        early = squares[:75]
        return float(np.average(early, weights=0.94 ** np.arange(len(early))))
    return None if spec.initial_variance == "sample" else spec.initial_variance


def _require_independent(rows: Floats, names: list[str], equation: str) -> None:
    kept = independent_columns(triangular_factor(rows.T))
    if not kept.all():
        raise ModelError(
            f"In the {equation} equation, {quoted(names[kept.argmin()])} is constant or collinear "
            "with the other terms. Leave out one of them.",
            code="collinear",
        )
